//! Writes each outgoing mail to an `.eml` file instead of sending it.

use std::path::Path;

use anyhow::Context;
use tokio::fs;
use tokio::io::AsyncWriteExt;

use super::content::Outgoing;

pub async fn write(folder: &Path, mail: &Outgoing<'_>) -> anyhow::Result<()> {
    let bytes = mail.to_mime()?.formatted();
    // The file is named by the mail's id, so a retry overwrites it. The mail is written to a
    // temporary file and then renamed, so that a reader never sees a partial mail.
    let path = folder.join(format!("{}.eml", mail.id));
    let draft = path.with_extension("part");
    let save = async {
        // Other OS users mustn't read the mail, as it may hold a link that gives access to a Genie.
        fs::DirBuilder::new().recursive(true).mode(0o700).create(folder).await?;
        let mut file = fs::File::options()
            .write(true)
            .create(true)
            .truncate(true)
            .mode(0o600)
            .open(&draft)
            .await?;
        file.write_all(&bytes).await?;
        file.flush().await?;
        file.sync_all().await?;
        fs::rename(&draft, &path).await
    };
    save.await.context("can't write to the mail folder")
}
