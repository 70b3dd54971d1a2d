//! Postgres's files, and the commands that create and serve them.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, thread};

use anyhow::{Error, Result, anyhow, ensure};
use tracing::info;

use super::account::Account;
use super::tether::Tethered;
use super::{claim, create_private_folder, installation};

/// Holds the socket and `data/`. Nobody else can enter it, so connecting needs no password.
pub const FOLDER: &str = "postgres";
const PID_FILE: &str = "data/postmaster.pid";

const SETTINGS: [&str; 11] = [
    "listen_addresses=",
    // Relative, as a socket's path has a length limit.
    "unix_socket_directories=..",
    "unix_socket_permissions=0700",
    "fsync=on",
    "shared_buffers=256MB",
    "timezone=UTC",
    "log_checkpoints=off",
    // These four keep statements, parameters and rejected rows out of the log.
    "log_min_error_statement=panic",
    "log_error_verbosity=terse",
    "log_parameter_max_length=0",
    "log_parameter_max_length_on_error=0",
];

pub struct Cluster {
    folder: PathBuf,
    log: PathBuf,
    programs: PathBuf,
    account: Option<Account>,
}

impl Cluster {
    pub fn open(data_dir: &Path) -> Result<Self> {
        let folder = data_dir.join(FOLDER);
        create_private_folder(&folder)?;
        let version = fs::read_to_string(folder.join("data/PG_VERSION")).ok();
        Ok(Self {
            programs: installation::find(version.and_then(|text| text.trim().parse().ok()))?,
            account: Account::for_folder(&folder)?,
            log: data_dir.join("postgres.log"),
            folder,
        })
    }

    /// Returns once the server accepts connections, however long its crash recovery takes.
    pub fn start(&self) -> Result<Tethered> {
        // Every Postgres process inherits this lock, so holding it proves that none is left.
        let lock = claim::lock_folder(&self.folder)?;
        if !self.folder.join("data").exists() {
            self.create(&lock)?;
        }
        // Postgres would trust these, though their process id may be someone else's by now.
        for stale in [PID_FILE, ".s.PGSQL.5432.lock"] {
            fs::remove_file(self.folder.join(stale)).ok();
        }
        let mut command = self.command("postgres", "data", &lock)?;
        command.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        let mut server = Tethered::spawn(command)?;
        while !self.is_ready() {
            ensure!(server.is_running(), self.failure("postgres"));
            thread::sleep(Duration::from_millis(10));
        }
        Ok(server)
    }

    /// Works in a draft folder, so that an interrupted first start leaves no half-made database.
    fn create(&self, lock: &File) -> Result<()> {
        info!(folder = %self.folder.display(), "creating the private database");
        let draft = self.folder.join("draft");
        if draft.exists() {
            fs::remove_dir_all(&draft)?;
        }
        let mut command = self.command("initdb", "draft", lock)?;
        command.args(["--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C"]);
        ensure!(Tethered::spawn(command)?.wait()?.success(), self.failure("initdb"));
        fs::rename(draft, self.folder.join("data"))?;
        Ok(lock.sync_all()?)
    }

    /// The program gets the locked folder as descriptor 3. On Linux that is also how another
    /// account reaches it when a parent, such as root's home, is closed to that account.
    fn command(&self, program: &str, data: &str, lock: &File) -> Result<Command> {
        let by_descriptor = self.account.is_some() && cfg!(target_os = "linux");
        let folder = if by_descriptor { Path::new("/proc/self/fd/3") } else { &self.folder };
        let log = File::options().create(true).append(true).open(&self.log)?;
        let mut command = Command::new("/bin/sh");
        command
            .args(["-c", r#"exec "$0" "$@" 3<&0 </dev/null"#])
            .arg(self.programs.join(program))
            .arg("-D")
            .arg(folder.join(data))
            .current_dir("/")
            .env_clear()
            .envs(env::vars_os().filter(|(name, _)| name == "PATH" || name == "LD_LIBRARY_PATH"))
            .env("LC_ALL", "C")
            .stdin(lock.try_clone()?)
            .stdout(log.try_clone()?)
            .stderr(log);
        if let Some(Account { uid, gid }) = self.account {
            command.uid(uid).gid(gid);
        }
        Ok(command)
    }

    /// The status line that `pg_ctl` also waits for.
    fn is_ready(&self) -> bool {
        fs::read(self.folder.join(PID_FILE))
            .is_ok_and(|status| status.trim_ascii_end().ends_with(b"\nready"))
    }

    fn failure(&self, program: &str) -> Error {
        let log = fs::read(&self.log).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let mut last_lines: Vec<_> = log.lines().rev().take(5).collect();
        last_lines.reverse();
        anyhow!("{program} failed; {} ends:\n{}", self.log.display(), last_lines.join("\n"))
    }
}
