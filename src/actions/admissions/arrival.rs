//! Loads what is stored about a visitor who sent a share link's token or their own access token.

use crate::actions::prelude::*;
use crate::domain::error::Reason;
use crate::domain::secret::Secret;
use crate::rules::entering::Arrival;
use crate::store::checks::{self, Question};
use crate::store::genies::{self, Named};
use crate::store::{admissions, grants};

/// The parts of an API call that identify a visitor and the Genie that they want to use.
#[derive(Clone, Copy, Default)]
pub(super) struct VisitorInput<'a> {
    pub id: Option<GenieId>,
    pub token: Option<&'a Secret>,
    pub pass: Option<&'a Secret>,
    pub email: Option<&'a Email>,
    pub signed_in: Option<Uuid>,
}

/// Loads the Genie, share link and existing access of a visitor in one database round trip. The
/// caller must fill in `claim` (the visitor's email address and its proof) and `is_blocked`.
pub(super) async fn load(conn: &Conn, input: VisitorInput<'_>) -> Result<Arrival> {
    let (digest, id) = (input.token.map(Secret::digest), input.id);
    let (token, pass) = (digest.as_ref(), input.pass.map(Secret::digest));
    let about_pass = Question { genie: id, pass, wants_person: true, ..Question::default() };
    let about_profile = Question { genie: id, user_id: input.signed_in, ..Question::default() };
    let (genie, link, by_pass, by_profile, earlier) = try_join!(
        genies::find(conn, Named { id, token: token.filter(|_| id.is_none()), url_name: None }),
        grants::with_token(conn, token),
        checks::ask_alone(conn, about_pass, token),
        checks::ask_alone(conn, about_profile, token),
        admissions::to_come_back_by(conn, token, input.email, input.signed_in),
    )?;
    let grant = link.as_ref().map(|link| &link.grant);
    let genie = match genie {
        Some(genie) if grant.is_none_or(|grant| grant.agent_id == genie.id) => genie,
        None if id.is_some() && grant.is_none() => return Err(Error::no_genie()),
        _ => return Err(Error::private(Reason::Invalid)),
    };
    let by_this_link =
        earlier.iter().filter(|earlier| grant.is_some_and(|grant| grant.id == earlier.grant_id));
    let (ways_of_pass, person_of_pass) =
        by_pass.map(|access| (access.ways, access.person)).unwrap_or_default();
    Ok(Arrival {
        earlier_admission: by_this_link.map(|earlier| earlier.id).min(),
        genie,
        signed_in: input.signed_in,
        showed_token: token.is_some(),
        link,
        ways_of_pass,
        person_of_pass,
        ways_of_profile: by_profile.map(|access| access.ways).unwrap_or_default(),
        claim: None,
        is_blocked: false,
    })
}
