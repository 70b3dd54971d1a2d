mod backup;
mod banner;
mod database;
mod first_owner;
mod guard;
mod logging;
mod mail;
mod migrate;
mod owner;
mod rotate_key;
mod running;
mod seed;
mod serve;
mod sign_in;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use actix_web::rt::System;
use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::config::Config;
use crate::domain::email::Email;
use crate::http::openapi;

#[derive(Parser)]
#[command(
    version,
    about,
    after_help = "Settings come from the environment and .env; see docs/configuration.md.\n\
                  With no DATABASE_URL, a private Postgres runs in GENIE_DATA_DIR (default .genie)."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Run the HTTP service that decides who may use each Genie (the default command)
    Serve,
    /// Run the service, and a reverse proxy that lets only a Genie's permitted users reach an app
    #[command(override_usage = "genie-access guard [OPTIONS] <UPSTREAM>\n       \
                                genie-access guard --config <FILE>")]
    Guard(Box<guard::GuardArgs>),
    /// Bring the database's schema up to date, and exit
    Migrate,
    /// Save the built-in Postgres database (used without DATABASE_URL) and its secrets to one file
    Backup {
        /// The backup file to create, which must not exist yet
        file: PathBuf,
    },
    /// Restore a backup into GENIE_DATA_DIR, which must not hold a database yet
    Restore {
        /// A file that the `backup` command made
        file: PathBuf,
    },
    /// Encrypt all stored secrets again with GENIE_SECRET_KEY or, if it is unset, a new random key
    RotateKey,
    /// Print the OpenAPI description of this service's HTTP API
    Openapi {
        /// Describe each action as an operation of its own, to generate a typed client from
        #[arg(long)]
        per_action: bool,
    },
    /// Test the settings for sending email
    #[command(subcommand)]
    Mail(MailCommand),
    /// Manage the people who own Genies
    #[command(subcommand)]
    Owner(OwnerCommand),
}

#[derive(Subcommand)]
enum MailCommand {
    /// Send a test email now, and say whether it was accepted for delivery
    Test {
        /// The email address to send the test email to
        #[arg(value_parser = Email::parse)]
        address: Email,
    },
}

#[derive(Subcommand)]
enum OwnerCommand {
    /// Create an account that may own Genies, unless it exists, and print a new API key for it
    Add(owner::NewOwner),
    /// Print a link that signs an owner in to the running service's console, once, within 15 minutes
    SignIn {
        /// The email address of the account to sign in as [default: the first owner's]
        #[arg(long, value_name = "ADDRESS", value_parser = Email::parse)]
        email: Option<Email>,
    },
}

pub fn run() -> ExitCode {
    let outcome = execute(Cli::parse().command.unwrap_or(Command::Serve));
    if let Err(error) = &outcome {
        logging::enqueue(format!("error: {error:#}\n").as_bytes());
    }
    logging::with_timeout(logging::flush);
    outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Serve => configured(serve::run),
        Command::Guard(options) => configured(async |config| guard::run(config, *options).await),
        Command::Migrate => configured(migrate::run),
        Command::Backup { file } => configured(async |config| backup::save(&config, &file).await),
        Command::Restore { file } => configured(async |config| backup::restore(&config, &file)),
        Command::RotateKey => configured(rotate_key::run),
        Command::Mail(MailCommand::Test { address }) => {
            configured(async |config| mail::test(config, address).await)
        }
        Command::Openapi { per_action } => {
            let document =
                if per_action { openapi::per_action() } else { openapi::single_endpoint() };
            Ok(writeln!(io::stdout(), "{document:#}")?)
        }
        Command::Owner(OwnerCommand::Add(owner)) => {
            configured(async |config| owner::add(config, owner).await)
        }
        Command::Owner(OwnerCommand::SignIn { email }) => {
            configured(async |config| sign_in::print_link(&config, email).await)
        }
    }
}

fn configured(command: impl AsyncFnOnce(Config) -> Result<()>) -> Result<()> {
    let config = Config::load()?;
    logging::start(&config.log_filter);
    let private_folder = config.database_url.is_none().then(|| config.data_dir.clone());
    System::new().block_on(command(config)).map_err(|error| match private_folder {
        Some(folder) => database::explain_private(&error, &folder),
        None => error,
    })
}
