//! The table of API actions. A row gives an action's parameters, who may call it, how it is run
//! (see `run.rs`), its handler function, and the error codes specific to it. A row may also name
//! the queue in which the action waits for a database connection, which decides its timeout.

pub mod catalogue;

mod run;
mod table;

use self::run::{rarely_slow, slow};
pub use crate::actions::Options;
use crate::actions::reply::Reply;
use crate::actions::shapes::{ByRowId, ByUuid, ListByGenie, NoParameters};
use crate::actions::{
    accounts, activity, admissions, agent_users, genies, grants, moving_in, people, requests,
    signing_in,
};
use crate::auth::Identified;
use crate::domain::caller::Audience;
use crate::domain::error::{Code, Result};
use crate::domain::paging::Paging;
use crate::services::Services;

table::actions! {
    /// Lists the users given access to a Genie directly (with no share link), even if it expired.
    All(ListByGenie) for Profiles
        => call agent_users::all, [AgentNotFound];
    /// Lists a Genie's share links. An expired link is listed without its `token` and `url`.
    List(grants::List) for Profiles
        => call grants::list [in grants::List::queue], [AgentNotFound];
    /// Lists the same users of a Genie as the `all` action, but under the JSON key `access`.
    ListTeamAccess(ListByGenie) for Profiles
        => call agent_users::list_team_access, [AgentNotFound];
    /// Creates a share link, a URL that gives whoever opens it access to a Genie.
    Create(grants::Create) for Profiles
        => call grants::create, [AgentNotFound];
    /// Changes a share link's use limit, expiry, allowance, label or rules about email addresses.
    Update(grants::Update) for Profiles
        => call grants::update, [];
    /// Deletes a share link, and revokes the access to a Genie that visitors got through it.
    Delete(ByRowId) for Profiles
        => call grants::delete, [];
    /// Changes the expiry or allowance of the access that a user was given directly, not by a link.
    UpdateUser(agent_users::UpdateUser) for Profiles
        => call agent_users::update_user, [AgentNotFound];
    /// Revokes a user's access to a Genie, whether given directly, by invitation or by share link.
    DeleteUser(agent_users::DeleteUser) for Profiles
        => call agent_users::delete_user, [AgentNotFound];
    /// Lists the requests for access to a Genie.
    Requests(requests::ListRequests) for Profiles
        => read requests::requests [in requests::ListRequests::queue], [AgentNotFound];
    /// Approves a request for access to a Genie and emails the requester a link, or denies it.
    Resolve(requests::Resolve) for Profiles
        => call requests::resolve, [];

    /// Exchanges a share link's token for `pass`, the visitor's access token for later visits.
    Redeem(admissions::Redeem) for Anyone
        => call admissions::redeem [in admissions::Redeem::queue], [GeniePrivate, AgentNotFound];
    /// Says whether a user, or a visitor with an access token from `redeem`, may use a Genie now.
    Check(admissions::Check) for Checkers
        => check admissions::check, [AgentNotFound];
    /// Runs up to 100 checks of whether someone may use a Genie, with one database query.
    CheckMany(admissions::CheckMany) for Checkers
        => check admissions::check_many, [];
    /// Checks a visitor's access, and counts usage (such as messages) against their budget.
    Spend(admissions::Spend) for Backends
        => check admissions::spend [in admissions::Spend::queue], [AgentNotFound];
    /// Replaces the amount that a `spend` with `hold` reserved with the amount that was used.
    Settle(admissions::Settle) for Backends
        => check admissions::settle [in admissions::Settle::queue], [AgentNotFound];
    /// Says how much a visitor may still spend, and when that resets. It spends nothing.
    Balance(admissions::GetBalance) for Checkers
        => check admissions::balance, [AgentNotFound];
    /// Lists the Genies that the caller may use now, and the caller's pending requests for access.
    MyAccess(admissions::GetMyAccess) for Profiles
        => read admissions::my_access, [];
    /// Emails a visitor a verification code, for a share link that needs a verified email address.
    RequestCode(admissions::RequestCode) for Anyone
        => write admissions::request_code [in admissions::RequestCode::queue], [GeniePrivate, AgentNotFound];
    /// Returns one share link, as the `list` action shows it.
    GetGrant(ByRowId) for Profiles
        => read grants::get_grant, [];
    /// Draws a share link's URL as a QR code.
    GetQrCode(ByRowId) for Profiles
        => read grants::get_qr_code, [];
    /// Lists the visitors who got access to a Genie through one share link.
    ListAdmissions(admissions::ListAdmissions) for Profiles
        => read admissions::list_admissions, [];
    /// Revokes the access that one visitor got from a share link, without lowering its use count.
    DeleteAdmission(ByRowId) for Profiles
        => write admissions::delete_admission, [];

    /// Asks a private Genie's owner for access. The response reveals nothing about the requester.
    RequestAccess(requests::RequestAccess) for Anyone
        => write requests::request_access [in requests::RequestAccess::queue], [AgentNotFound];
    /// Emails a person their personal link to a Genie again, without revealing if they have one.
    ResendLink(requests::ResendLink) for Anyone
        => write requests::resend_link [in requests::ResendLink::queue], [AgentNotFound];
    /// Invites people to a Genie by emailing each a personal link that gives them access.
    Invite(requests::Invite) for Profiles
        => call requests::invite, [AgentNotFound];
    /// Gives a user access to a Genie directly, without a share link and without emailing them.
    AddUser(agent_users::AddUser) for Profiles
        => call agent_users::add_user, [AgentNotFound];

    /// Lists each person given access to a Genie, with their last visit and how much they used it.
    ListPeople(people::ListPeople) for Profiles
        => read people::list_people [in people::ListPeople::queue], [AgentNotFound];
    /// Returns one person as the `list-people` action shows them, or null if they have no access.
    GetPerson(people::GetPerson) for Profiles
        => read people::get_person, [AgentNotFound];
    /// Counts the people given access to a Genie: all, active, invited, and those who lost access.
    CountPeople(people::CountPeople) for Profiles
        => read people::count_people [in slow], [AgentNotFound];
    /// Revokes all access to a Genie held by an email address or its user, and can block them.
    RevokeAddress(people::RevokeAddress) for Profiles
        => write people::revoke_address, [AgentNotFound];
    /// Lists the email addresses that are blocked from a Genie.
    ListBlocks(people::ListBlocks) for Profiles
        => read people::list_blocks [in people::ListBlocks::queue], [AgentNotFound];
    /// Lets a blocked email address use a Genie's share links and ask for access again.
    UnblockAddress(people::UnblockAddress) for Profiles
        => call people::unblock_address, [AgentNotFound];
    /// Says which of the given email addresses already have access to a Genie, and which are blocked.
    PreviewInvite(people::PreviewInvite) for Profiles
        => read people::preview_invite, [AgentNotFound];
    /// Extracts email addresses to invite to a Genie from a file or pasted text. It stores nothing.
    ReadAddresses(people::ReadAddresses) for Profiles
        => call people::read_addresses, [];

    /// Looks up a Genie's public details, without counting towards any share link's use limit.
    GetGenie(genies::GetGenie) for Anyone
        => read genies::get_genie, [AgentNotFound];
    /// Creates a Genie, or changes the settings of an existing one.
    SaveGenie(genies::SaveGenie) for ProfilesAndService
        => write genies::save_genie [in genies::SaveGenie::queue], [AgentNotFound];
    /// Lists the Genies that the caller owns, or all Genies for an administrator using `adminMode`.
    ListGenies(Paging) for Profiles
        => read genies::list_genies, [];
    /// Deletes a Genie and its data. Its events stay for 30 days, without their personal data.
    DeleteGenie(genies::DeleteGenie) for Profiles
        => write genies::delete_genie, [AgentNotFound];
    /// Adds the share links, users and access requests that another service exported to a Genie.
    Import(moving_in::Import) for Service
        => write moving_in::import [in moving_in::Import::queue], [AgentNotFound];

    /// Lists who changed what, for one Genie or all, newest first or as a feed that misses nothing.
    Events(activity::ListEvents) for ProfilesAndService
        => call activity::events [in activity::ListEvents::queue], [AgentNotFound];
    /// Reports a Genie's usage by day and its top visitors, or a month's total for each visitor.
    Usage(activity::GetUsage) for Profiles
        => read activity::usage [in slow], [AgentNotFound];
    /// Registers a URL to which the events of one Genie, or of all, are posted with a signature.
    CreateWebhook(activity::CreateWebhook) for ProfilesAndService
        => write activity::create_webhook, [AgentNotFound];
    /// Lists a Genie's webhooks, or the caller's webhooks for all Genies.
    ListWebhooks(activity::ListWebhooks) for ProfilesAndService
        => read activity::list_webhooks, [AgentNotFound];
    /// Sends a webhook one `webhook.tested` event, which is not retried.
    TestWebhook(ByUuid) for ProfilesAndService
        => write activity::test_webhook, [];
    /// Deletes a webhook, together with the records of its past and pending HTTP calls.
    DeleteWebhook(ByUuid) for ProfilesAndService
        => write activity::delete_webhook, [];
    /// Lists a Genie's outgoing emails and webhook calls with their status, 100 a page by default.
    ListDeliveries(activity::ListDeliveries) for ProfilesAndService
        => read activity::list_deliveries [in rarely_slow], [AgentNotFound];
    /// Says whether this service's outgoing email is being sent, is paused or is turned off.
    GetMailStatus(NoParameters) for Anyone
        => read activity::get_mail_status, [];
    /// Retries one outgoing email or webhook call now, if it has failed or is waiting to be sent.
    RetryDelivery(ByRowId) for ProfilesAndService
        => write activity::retry_delivery, [];
    /// Retries all of a Genie's outgoing emails and webhook calls that could not be delivered.
    RetryDeliveries(activity::RetryDeliveries) for ProfilesAndService
        => write activity::retry_deliveries [in slow], [AgentNotFound];

    /// Returns the user profile of whoever makes this API call.
    Me(NoParameters) for Profiles
        => read accounts::me, [];
    /// Creates or updates a user's profile, such as their email address, name and role.
    SaveProfile(accounts::SaveProfile) for Service
        => write accounts::save_profile, [];
    /// Ends a person's access to every Genie, and erases their name and email address.
    DeleteProfile(accounts::DeleteProfile) for Service
        => write accounts::delete_profile [in slow], [];
    /// Creates an API key that authenticates as the calling user.
    CreateKey(accounts::CreateKey) for Profiles
        => write accounts::create_key, [];
    /// Lists the caller's API keys.
    ListKeys(Paging) for Profiles
        => read accounts::list_keys, [];
    /// Revokes one of the caller's API keys.
    DeleteKey(ByUuid) for Profiles
        => write accounts::delete_key, [];

    /// Emails a user a sign-in link, without revealing whether the email address is registered.
    RequestSignIn(signing_in::RequestSignIn) for Anyone
        => write signing_in::request_sign_in, [];
    /// Exchanges the one-time code that `request-sign-in` emailed for a 7-day login session.
    SignIn(signing_in::SignIn) for Anyone
        => write signing_in::sign_in, [];
    /// Ends the caller's login session, or all their sessions if they call with an API key or JWT.
    SignOut(NoParameters) for Profiles
        => write signing_in::sign_out, [];
}
