//! Tests SMTP encryption and authentication, using the `genie-access mail test` command.

use tempfile::TempDir;

use super::server::MailServer;
use crate::programs::program;
use crate::support::certificates::Authority;
use crate::support::*;

const HOST: &str = "127.0.0.1";
const TLS_MODES: [(&str, &str); 2] = [("--starttls", "smtp"), ("--implicit-tls", "smtps")];

/// Runs `genie-access mail test` with trace logging, and returns its stdout and stderr together, as
/// `Ok` if the command succeeded and as `Err` otherwise.
fn mail_test(url: &str, trusted: &Authority) -> Result<String, String> {
    let folder = TempDir::new().unwrap();
    let output = program(env!("CARGO_BIN_EXE_genie-access"))
        .current_dir(&folder)
        .args(["mail", "test", "ada@example.com"])
        .envs([("GENIE_MAIL", url), ("SSL_CERT_FILE", &trusted.root), ("RUST_LOG", "trace")])
        .output()
        .unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    if output.status.success() { Ok(printed) } else { Err(printed) }
}

#[test]
fn a_local_server_needs_no_tls() {
    let server = MailServer::start(&[]);

    let printed = mail_test(&server.url(), &Authority::create()).unwrap();

    assert!(printed.contains("accepted a mail to ada@example.com"), "{printed}");
    assert_eq!(column(&server.offered(), "recipients"), json!([["ada@example.com"]]));
}

#[test]
fn starttls_and_implicit_tls_encrypt_the_mail() {
    let authority = Authority::create();
    for (mode, scheme) in TLS_MODES {
        let server = MailServer::with_tls(mode, &authority.certify(HOST), &[]);

        mail_test(&format!("{scheme}://{}", server.address), &authority).unwrap();

        assert_eq!(column(&server.offered(), "encrypted"), json!([true]), "{mode}");
    }
}

#[test]
fn a_certificate_from_a_stranger_or_for_another_name_is_refused() {
    let (trusted, stranger) = (Authority::create(), Authority::create());
    for (identity, reason) in [
        (stranger.certify(HOST), "UnknownIssuer"),
        (trusted.certify("mail.example.com"), "not valid for name"),
    ] {
        for (mode, scheme) in TLS_MODES {
            let server = MailServer::with_tls(mode, &identity, &[]);

            let url = format!("{scheme}://{}", server.address);
            let printed = mail_test(&url, &trusted).unwrap_err();

            assert!(printed.contains(reason), "{printed}");
            assert!(server.offered().is_empty());
        }
    }
}

#[test]
fn required_tls_refuses_a_server_without_starttls() {
    let server = MailServer::start(&[]);

    let url = format!("{}?tls=required", server.url());
    let printed = mail_test(&url, &Authority::create()).unwrap_err();

    assert!(printed.contains("STARTTLS is not supported"), "{printed}");
    assert!(server.offered().is_empty());
}

#[test]
fn a_percent_encoded_password_logs_in_and_no_password_is_printed() {
    let authority = Authority::create();
    let login = ["--login", "me@example.com", "sesame@:/?#% é"];
    let server = MailServer::with_tls("--starttls", &authority.certify(HOST), &login);
    let try_password = |password: &str| {
        mail_test(&format!("smtp://me%40example.com:{password}@{}", server.address), &authority)
    };

    let right = try_password("sesame%40%3A%2F%3F%23%25%20%C3%A9").unwrap();
    let wrong = try_password("sesame").unwrap_err();
    let unencoded = try_password("sesame/#").unwrap_err();

    assert_eq!(column(&server.offered(), "authenticated"), json!([true]));
    assert!(wrong.contains("535") && wrong.contains("credentials invalid"), "{wrong}");
    assert!(unencoded.contains("GENIE_MAIL") && unencoded.contains("percent-"), "{unencoded}");
    for printed in [right, wrong, unencoded] {
        assert!(!printed.contains("sesame"), "{printed}");
    }
}

#[test]
fn a_server_that_is_down_is_reported() {
    let server = MailServer::down(&[]);

    let printed = mail_test(&server.url(), &Authority::create()).unwrap_err();

    assert!(printed.contains("not sent") && printed.contains("Connection refused"), "{printed}");
}
