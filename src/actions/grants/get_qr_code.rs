use anyhow::Context as _;
use diesel::sql_types::Text;
use qrcode::QrCode;
use qrcode::render::svg;

use crate::access::listing::Listing;
use crate::actions::prelude::*;
use crate::domain::keyring::Sealed;
use crate::domain::paging::Window;

#[derive(Serialize, JsonSchema)]
pub struct Picture {
    /// An SVG document. Like the link, it lets its holder in.
    svg: String,
}

#[derive(QueryableByName)]
#[diesel(table_name = agent_access_grants)]
struct LiveLink {
    agent_id: GenieId,
    token_sealed: Sealed,
    #[diesel(sql_type = Text)]
    url_name: String,
}

pub async fn get_qr_code(cx: &Context<'_>, params: &ByRowId) -> Result<Picture> {
    let row = "SELECT id AS position, agent_id, token_sealed, genie.url_name
               FROM agent_access_grants WHERE id = $1 AND live(expires_at)";
    let (mut found, _) =
        Listing::of(cx, Thing::Grant(params.id), Window::new(None, None), row)?.load().await?;
    let link: LiveLink = found.pop().ok_or_else(|| {
        Error::invalid("This link has expired. Give it a later `expires_at` first.")
    })?;

    let token = cx.services.keyring.open_secret(&link.token_sealed)?;
    let url = cx.services.links.to(link.agent_id, &link.url_name).with(&token);
    let code = QrCode::new(url.expose()).ok().context("the link doesn't fit a QR code")?;
    Ok(Picture { svg: code.render::<svg::Color>().min_dimensions(512, 512).build() })
}
