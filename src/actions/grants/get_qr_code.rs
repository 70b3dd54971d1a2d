use crate::actions::prelude::*;
use crate::db::Conn;
use crate::rules::tokens;
use anyhow::Context as _;
use qrcode::QrCode;
use qrcode::render::svg;

#[derive(Serialize, JsonSchema)]
pub struct Picture {
    /// An SVG document. Like the link, it lets its holder in.
    svg: String,
}

pub async fn get_qr_code(cx: &Context<'_>, params: &ByRowId) -> Result<Picture> {
    let actor = cx.actor()?;
    let load = async |conn: &Conn| {
        try_join!(
            ownership::read(conn, actor, Target::Grant(params.id)),
            store::grants::find(conn, params.id),
            clock::now(conn),
        )
    };
    let (genie, grant, now) = cx.read(load).await?;
    if !now.is_before(grant.expires_at) {
        return Err(Error::invalid("This link has expired. Give it a later `expires_at` first."));
    }

    let token = tokens::token_of(&grant, &cx.services.keyring)?;
    let link = genie.links(&cx.services.links).with(&token);
    let code = QrCode::new(link.expose()).ok().context("the link doesn't fit a QR code")?;
    Ok(Picture { svg: code.render::<svg::Color>().min_dimensions(512, 512).build() })
}
