use crate::actions::prelude::*;
use crate::rules::tokens;
use anyhow::Context as _;
use qrcode::QrCode;
use qrcode::render::svg;

#[derive(Serialize, JsonSchema)]
pub struct Picture {
    /// The share link's QR code, as an SVG document. Whoever has it can get access to the Genie.
    svg: String,
}

pub async fn get_qr_code(cx: &Context<'_>, conn: &Conn, params: &ByRowId) -> Result<Picture> {
    let target = Target::Grant(params.id);
    let (genie, link) = try_join!(
        ownership::read(conn, cx.actor()?, target),
        store::grants::find(conn, Some(params.id.0))
    )?;
    let Link { grant, state, .. } = link.ok_or_else(|| target.missing())?;
    if state == LinkState::Expired {
        return Err(Error::invalid("This link has expired. Give it a later `expires_at` first."));
    }

    let token = tokens::token_of(&grant, &cx.services.keyring).ok_or_else(|| {
        Error::invalid(
            "This link's stored token is damaged, so it can't be shown. Make a new link.",
        )
    })?;
    let link = genie.links(&cx.services.links).with(&token);
    let code = QrCode::new(link.expose()).ok().context("the link doesn't fit a QR code")?;
    Ok(Picture { svg: code.render::<svg::Color>().min_dimensions(512, 512).build() })
}
