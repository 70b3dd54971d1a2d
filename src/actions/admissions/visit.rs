//! Loading what a visitor's call is about.

use crate::actions::prelude::*;
use crate::db::Conn;
use crate::domain::error::Reason;
use crate::domain::secret::Secret;
use crate::rules::entering::Visit;
use crate::store::genies::{self, Named};
use crate::store::{admissions, grants, verdict};

/// What a visitor has shown.
#[derive(Clone, Copy, Default)]
pub(super) struct Shown<'a> {
    pub id: Option<GenieId>,
    pub token: Option<&'a Secret>,
    pub pass: Option<&'a Secret>,
    pub email: Option<&'a Email>,
    pub signed_in: Option<Uuid>,
}

/// The caller fills in the visit's `claim`.
pub(super) async fn load(conn: &Conn, shown: Shown<'_>) -> Result<Visit> {
    let (token, pass) = (shown.token.map(Secret::digest), shown.pass.map(Secret::digest));
    let (token, id) = (token.as_ref(), shown.id);
    let (genie, grant, ways_of_pass, ways_of_profile, admission_of_address, now) = try_join!(
        genies::find(conn, Named { id, token: token.filter(|_| id.is_none()), url_name: None }),
        grants::with_token(conn, token),
        verdict::of_visitor(conn, (token, id), None, pass.as_ref()),
        verdict::of_visitor(conn, (token, id), shown.signed_in, None),
        admissions::of_address(conn, token, (shown.email, shown.signed_in)),
        clock::now(conn),
    )?;
    match genie {
        Some(genie) if grant.as_ref().is_none_or(|grant| grant.agent_id == genie.id) => Ok(Visit {
            now,
            genie,
            showed_token: token.is_some(),
            grant,
            ways_of_pass,
            ways_of_profile,
            claim: None,
            admission_of_address,
        }),
        None if id.is_some() && grant.is_none() => Err(Error::no_genie()),
        _ => Err(Error::private(Reason::Invalid)),
    }
}
