use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::folder::{Folder, fails};

/// Returns a snapshot of the contents and metadata of every file under `path`. It includes `ctime`,
/// which changes on any write and on any change of owner or mode.
fn describe(path: &Path) -> Vec<String> {
    let file = fs::metadata(path).unwrap();
    let facts = (file.uid(), file.mode(), file.ctime(), file.ctime_nsec(), fs::read(path).ok());
    let mut lines = vec![format!("{} {facts:?}", path.display())];
    for entry in fs::read_dir(path).into_iter().flatten() {
        lines.extend(describe(&entry.unwrap().path()));
    }
    lines.sort();
    lines
}

#[test]
fn data_of_a_postgres_that_is_not_installed_gets_the_steps_and_is_never_touched() {
    let folder = Folder::new();
    fs::create_dir_all(folder.data("postgres/data")).unwrap();
    fs::write(folder.data("postgres/data/PG_VERSION"), "99\n").unwrap();
    fs::write(folder.data("postgres/data/postmaster.pid"), "left by a crash").unwrap();
    let before = describe(&folder.data(""));

    for command in ["serve", "migrate", "rotate-key", "backup b", "owner add --email a@example.com"]
    {
        let args: Vec<_> = command.split(' ').collect();
        let message = fails(&mut folder.command(&args), "Install Postgres 99");
        assert!(message.contains("genie-access restore FILE"), "{message}");
        assert_eq!(describe(&folder.data("")), before, "{command}");
    }
}
