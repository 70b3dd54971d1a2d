use proptest::prelude::*;
use serde_json::Value;
use uuid::Uuid;

use super::changes::AdmissionRange;
use super::granting::{self, Invitation, Terms};
use super::roster::{Allocated, Roster};
use super::{addresses, revoking, spellings};
use crate::domain::allowance_params::GivenAllowance;
use crate::domain::caller::{Actor, Credential};
use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::keyring::Keyring;
use crate::domain::links::Links;
use crate::domain::time::Timestamp;
use crate::mail_templates::MailKind;
use crate::records::Genie;

const GENIE: GenieId = GenieId(Uuid::nil());
const ADA: Uuid = Uuid::from_u128(1);
const OWNER: Uuid = Uuid::from_u128(2);
const THIS_YEAR: u16 = 2030;

fn year(year: u16) -> Timestamp {
    format!("{year}-01-01T00:00:00Z").try_into().unwrap()
}

fn address(name: &str) -> Email {
    Email::parse(&format!("{name}@example.com")).unwrap()
}

fn owner() -> Actor {
    let (role, credential) = ("standard_user".to_owned().try_into().unwrap(), Credential::ApiKey);
    Actor { id: OWNER, role, email: None, full_name: None, credential, admin_mode: false }
}

/// Simulates a new transaction: reloads `last`'s rows, giving the test user Ada `adas_address`.
fn next<'a>(last: &Roster<'a>, adas_address: &str) -> Roster<'a> {
    let grants: Vec<_> = (1..100).filter_map(|id| last.grant(id)).collect();
    let allocated = Allocated {
        now: year(THIS_YEAR),
        admission_id: grants.iter().map(|grant| grant.admissions_after).max().unwrap_or(0) + 1,
        grant_ids: (grants.last().map_or(1, |grant| grant.id + 1)..100).collect(),
    };
    let mut roster =
        Roster::new(GENIE, &[(ADA, Some(address(adas_address)))], allocated, last.keyring);
    grants.into_iter().for_each(|grant| roster.include_grant(grant));
    last.agent_user(ADA).into_iter().for_each(|ada| roster.include_agent_user(ada));
    roster
}

fn with_roster(test: impl FnOnce(Roster)) {
    let keyring = Keyring::new(&[1; 32], &[]).unwrap();
    let allocated = Allocated { now: year(THIS_YEAR), admission_id: 1, grant_ids: Vec::new() };
    test(next(&Roster::new(GENIE, &[], allocated, &keyring), "ada"));
}

fn invite(roster: &mut Roster, name: &str, expires_at: Option<Timestamp>) {
    let genie = Genie::new(GENIE, OWNER, "Helper".into(), "helper".into(), year(2000));
    let (giver, links) = (&owner(), &Links::new("https://example.com", None));
    let invitation = Invitation {
        kind: MailKind::Invitation,
        allowance: &GivenAllowance::default(),
        genie: &genie,
        giver,
        expires_at,
        require_email: None,
        note: None,
        links,
    };
    granting::invite(roster, &invitation, &[address(name)]).unwrap();
}

fn events(roster: &Roster) -> Vec<Value> {
    roster.changes.events.iter().map(|event| serde_json::to_value(event).unwrap()).collect()
}

fn event_types(roster: &Roster) -> Vec<String> {
    events(roster).iter().map(|event| event["type"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn inviting_a_profile_yields_its_rows_their_events_and_its_mail() {
    with_roster(|mut roster| {
        invite(&mut roster, "ada", None);

        assert_eq!((roster.changes.agent_users.len(), roster.changes.grants.len()), (1, 1));
        assert_eq!(event_types(&roster), ["user.added", "grant.created"]);
        assert!(matches!(&roster.changes.mail[..], [mail] if mail.to == address("ada")));
    });
}

#[test]
fn granting_lapsed_access_again_ends_all_that_it_issued() {
    with_roster(|mut roster| {
        invite(&mut roster, "ada", None);
        let (ada, old) = (roster.agent_user(ADA).unwrap(), roster.grant(1).unwrap());
        granting::change_terms(
            &mut roster,
            ada,
            Terms { expires_at: Some(year(2001)), allowance: None },
        );
        let mut roster = next(&roster, "ada");

        granting::add_user(&mut roster, ADA, OWNER, None, &GivenAllowance::default()).unwrap();

        assert_ne!(roster.grant(1).unwrap().token_digest, old.token_digest);
        assert!(matches!(&roster.changes.ended_passes[..], [ada] if ada.user_id == ADA));
        let ranges = roster.changes.ended_ranges;
        assert!(matches!(ranges[..], [AdmissionRange { after: 0, through: 1, .. }]));
    });
}

proptest! {
    #![proptest_config(crate::domain::seeded())]

    #[test]
    fn a_profile_and_its_grants_stay_one_access_and_each_row_has_one_event(
        steps in prop::collection::vec((0..7, 0..3_usize, prop::option::of(2028..2034_u16)), 1..25),
    ) {
        with_roster(|mut roster| {
            let mut adas_address = "ada";
            for (step, name, expiry) in steps {
                let (name, expires_at) = (["ada", "desk", "work"][name], expiry.map(year));
                adas_address = if step == 0 { name } else { adas_address };
                roster = next(&roster, adas_address);
                match (step, roster.grant_for(&address(name)), roster.agent_user(ADA)) {
                    (0, ..) => addresses::take(&mut roster, ADA).unwrap(),
                    (1, ..) if roster.is_live(expires_at) => invite(&mut roster, name, expires_at),
                    (2, ..) => drop(granting::add_user(&mut roster, ADA, OWNER, expires_at, &GivenAllowance::default()).unwrap()),
                    (3, _, Some(ada)) => drop(granting::change_terms(&mut roster, ada, Terms { expires_at, allowance: None })),
                    (4, Some(grant), _) => {
                        let after = crate::records::Grant { expires_at, ..grant.clone() };
                        granting::update_grant(&mut roster, &grant, after).unwrap();
                    }
                    (5, Some(grant), _) => revoking::delete_grant(&mut roster, &grant),
                    (6, ..) if name != adas_address => addresses::erase(&mut roster, &address(name)).unwrap(),
                    _ => {}
                }

                let expiry = roster.agent_user(ADA).map(|ada| ada.expires_at);
                assert!(roster.grants_bound_to(ADA).iter().all(|grant| Some(grant.expires_at) == expiry));
                assert!(roster.unbound_grant_of(ADA).is_none_or(|grant| !roster.is_live(grant.expires_at)));
                let row = |event: &Value| format!("{}{}", event["data"]["before"]["id"], event["data"]["after"]["id"]);
                let rows: std::collections::HashSet<_> = events(&roster).iter().map(row).collect();
                assert_eq!(rows.len(), roster.changes.events.len());
            }
        });
    }
}

#[test]
fn merging_two_invitations_withdraws_neither_ones_mail_and_keeps_other_withdrawals() {
    with_roster(|mut roster| {
        ["bob", "old", "new"].into_iter().for_each(|name| invite(&mut roster, name, None));
        let mut roster = next(&roster, "ada");

        revoking::revoke_address(&mut roster, &address("bob"), &[]).unwrap();
        spellings::unite(&mut roster, &address("old"), &address("new")).unwrap();

        assert_eq!(roster.changes.merged_grants.len(), 1);
        let withdrawn = roster.changes.withdrawn_mail.iter().map(|mail| mail.to.as_str());
        assert_eq!(Vec::from_iter(withdrawn), ["bob@example.com"]);
    });
}
