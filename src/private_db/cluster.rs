//! Creates a Postgres data directory, and starts a Postgres server on it.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Error, Result, anyhow, ensure};
use tracing::info;

use super::account::Account;
use super::tether::Tethered;
use super::{create_private_folder, installation, lock};

/// The folder of Postgres's socket and data. Other OS users can't enter, so no password is needed.
pub const FOLDER: &str = "postgres";
const DATA: &str = "data";
/// A new database is built in this folder and then moved, so a half-made one is never used.
const DRAFT: &str = "draft";

const SETTINGS: [&str; 11] = [
    "listen_addresses=",
    // The socket's directory is given as a relative path, as socket paths have a length limit.
    "unix_socket_directories=..",
    "unix_socket_permissions=0700",
    "fsync=on",
    "shared_buffers=256MB",
    "timezone=UTC",
    "log_checkpoints=off",
    // These four settings keep statements, parameters and rejected rows out of Postgres's log.
    "log_min_error_statement=panic",
    "log_error_verbosity=terse",
    "log_parameter_max_length=0",
    "log_parameter_max_length_on_error=0",
];

pub fn exists(data_dir: &Path) -> Result<bool> {
    let found = data_dir.join(FOLDER).join(DATA).try_exists();
    found.with_context(|| format!("cannot look in {}; run as its owner", data_dir.display()))
}

/// Fails if the folder has no database, for commands such as `backup` that mustn't create one.
pub fn require(data_dir: &Path) -> Result<()> {
    let folder = data_dir.display();
    ensure!(exists(data_dir)?, "{folder} has no database; set GENIE_DATA_DIR to the data folder");
    Ok(())
}

/// Finds the programs of the Postgres version that made the database in `data_dir`, or the newest.
pub fn programs(data_dir: &Path) -> Result<PathBuf> {
    let version = fs::read_to_string(data_dir.join(FOLDER).join(DATA).join("PG_VERSION")).ok();
    installation::find(version.and_then(|text| text.trim().split('.').next()?.parse().ok()))
}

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
        Ok(Self {
            programs: programs(data_dir)?,
            account: Account::for_folder(&folder)?,
            log: data_dir.join("postgres.log"),
            folder,
        })
    }

    /// Starts Postgres and waits until it accepts connections, however long crash recovery takes.
    pub fn start(&self) -> Result<Tethered> {
        // Postgres processes inherit this folder lock, so acquiring it proves that no Postgres
        // process from an earlier run is still alive.
        let lock = lock::lock_folder(&self.folder)?;
        if !self.folder.join(DATA).exists() {
            self.create_draft(&lock)?;
            self.adopt_draft(&lock)?;
        }
        self.serve(DATA, &lock)
    }

    /// Creates a database, runs Postgres on it while `fill` runs, and keeps it if `fill` succeeds.
    pub fn create_filled(&self, fill: impl FnOnce() -> Result<()>) -> Result<()> {
        let lock = lock::lock_folder(&self.folder)?;
        self.create_draft(&lock)?;
        if let Err(failure) = self.serve(DRAFT, &lock).and_then(|_server| fill()) {
            fs::remove_dir_all(self.folder.join(DRAFT)).ok();
            return Err(failure);
        }
        self.adopt_draft(&lock)
    }

    fn serve(&self, data: &str, lock: &File) -> Result<Tethered> {
        let pid_file = self.folder.join(data).join("postmaster.pid");
        // Postgres won't start if the process id in an old lock file now belongs to another process.
        for stale in [&pid_file, &self.folder.join(".s.PGSQL.5432.lock")] {
            fs::remove_file(stale).ok();
        }
        let mut command = self.command("postgres", data, lock)?;
        command.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        let mut server = Tethered::spawn(command)?;
        while !is_ready(&pid_file) {
            ensure!(server.is_running(), self.failure("postgres"));
            thread::sleep(Duration::from_millis(10));
        }
        Ok(server)
    }

    fn create_draft(&self, lock: &File) -> Result<()> {
        info!(folder = %self.folder.display(), "creating the private database");
        let draft = self.folder.join(DRAFT);
        if draft.exists() {
            fs::remove_dir_all(&draft)?;
        }
        let mut command = self.command("initdb", DRAFT, lock)?;
        command.args(["--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C"]);
        ensure!(Tethered::spawn(command)?.wait()?.success(), self.failure("initdb"));
        Ok(())
    }

    fn adopt_draft(&self, lock: &File) -> Result<()> {
        fs::rename(self.folder.join(DRAFT), self.folder.join(DATA))?;
        Ok(lock.sync_all()?)
    }

    /// Builds the command for a Postgres program, which inherits `lock`, the locked data folder, as
    /// file descriptor 3. When Postgres runs as another OS user on Linux, it reaches the folder
    /// through that descriptor, because it may not be allowed into a parent such as `/root`.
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
            .envs(installation::environment())
            .env("LC_ALL", "C")
            .stdin(lock.try_clone()?)
            .stdout(log.try_clone()?)
            .stderr(log);
        if let Some(Account { uid, gid }) = self.account {
            command.uid(uid).gid(gid);
        }
        Ok(command)
    }

    fn failure(&self, program: &str) -> Error {
        let log = fs::read(&self.log).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let mut last_lines: Vec<_> = log.lines().rev().take(5).collect();
        last_lines.reverse();
        anyhow!("{program} failed; {} ends:\n{}", self.log.display(), last_lines.join("\n"))
    }
}

/// Whether `postmaster.pid` says that Postgres accepts connections, as `pg_ctl` also checks.
fn is_ready(pid_file: &Path) -> bool {
    fs::read(pid_file).is_ok_and(|status| status.trim_ascii_end().ends_with(b"\nready"))
}
