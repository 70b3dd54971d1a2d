//! Tests the guard before a provider that needs the owner's key, and speaks https.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::thread;

use rustls::crypto::aws_lc_rs;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::*;
use crate::lifecycle::fails;
use crate::support::certificates::{Authority, Identity};

const KEY: &str = "sk-the/owners-secret-key";

fn paid(base_path: &str) -> Guarded {
    Guarded::with(App::start(), base_path, &[("GENIE_UPSTREAM_KEY", KEY)], &["--app", "openai"])
}

#[test]
fn a_links_token_as_the_key_is_told_to_open_the_link_in_the_same_words_as_an_unknown_token() {
    let guarded = paid("/v1");
    let refusal =
        |key| guarded.guard.visitor().bearer(key).post(CHAT, &hello()).fails("UNAUTHORIZED");
    let unknown = "0".repeat(guarded.grant.token.len());

    let message = refusal(&guarded.grant.token);

    assert!(message.contains("open the link") && message.contains("API key"), "{message}");
    assert_eq!(refusal(&unknown), message);
}

#[test]
fn the_provider_gets_the_key_at_its_base_path_and_nothing_about_the_guest() {
    let guarded = paid("/api/paas/v4/");
    assert!(guarded.guard.process.logs().contains("nothing bounds their total cost"));
    let about_guest = [
        &format!("Authorization: Bearer {}", guarded.pass),
        &format!("Cookie: theirs=guest; {}", guarded.cookie()),
        "User-Agent: guest",
        "X-Forwarded-For: 192.0.2.1",
        "OpenAI-Project: guest",
        "Referer: https://guest.example",
    ];

    let chat = guarded.passes(&format!("POST {CHAT}?beta=true&key={}", guarded.pass), &about_guest);
    let messages =
        guarded.call_as(&format!("x-api-key: {}", guarded.pass), "/v1/messages", hello());

    assert_eq!(chat.line, "POST /api/paas/v4/chat/completions?beta=true&key= HTTP/1.1");
    assert_eq!(chat.one("authorization"), format!("Bearer {KEY}"));
    let mut names: Vec<_> = chat.headers.iter().map(|(name, _)| name.as_str()).collect();
    names.sort();
    assert_eq!(
        names,
        ["authorization", "content-length", "content-type", "host", "user-agent", "via"]
    );
    assert!(!chat.mentions("guest") && !messages.head.mentions(&guarded.pass));
    assert_eq!(messages.head.one("x-api-key"), KEY);
}

#[test]
fn the_key_reaches_no_guest_log_or_database_however_the_provider_repeats_it() {
    let guarded = paid("/v1");
    let (elsewhere, (start, end)) = (WiredApp::listen(), KEY.split_at(9));
    let quoting = format!("{KEY} or {}", KEY.replace('/', "\\/"));
    let answered = |status, headers: &[&str], body: &str| {
        let Call { mut guest, mut model, .. } = guarded.call(CHAT, hello());
        model.answer_with(status, headers, body);
        let head = guest.head();
        (head.status(), format!("{head:?} {}", guest.body(&head)))
    };
    let moved = format!("Location: {}/?key={KEY}", elsewhere.url);
    let of_account = [&format!("X-Request-Id: {KEY}"), "OpenAI-Organization: owners-secret"];

    let answers = [
        answered(401, &[], "Incorrect key: sk-***owners-secret"),
        answered(307, &[&moved], ""),
        answered(200, &["Content-Encoding: br"], "owners-secret"),
        answered(429, &of_account, &quoting),
        (
            200,
            guarded.call(CHAT, hello()).stream(&[format!("data: {start}"), format!("{end}\n\n")]),
        ),
    ];

    assert_eq!(answers.each_ref().map(|(status, _)| *status), [502, 502, 502, 429, 200]);
    assert!(answers[0].1.contains("refused the key") && answers[3].1.contains("* or *"));
    let Call { mut guest, mut model, .. } = guarded.call(CHAT, hello());
    model.send(format!("HTTP/1.1 400 {KEY}\r\nContent-Length: 0\r\n\r\n"));
    assert_eq!(guest.head().line, "HTTP/1.1 400 Bad Request");
    let seen = answers.map(|(_, seen)| seen).concat();
    let logs = eventually("the log", || {
        Some(guarded.guard.process.logs())
            .filter(|logs| logs.matches("guarded request").count() == 6)
    });
    assert!(![seen, logs, guarded.app.db.dump()].concat().contains("owners-secret"));
    assert!(elsewhere.is_untouched());
}

#[test]
fn the_key_is_never_sent_to_a_web_app() {
    let app = App::start();
    let flags = ["guard", "127.0.0.1:1", "--genie", &app.genie().url_name];

    fails(app.command().env("GENIE_UPSTREAM_KEY", KEY).args(flags), "only to an API");
    fails(app.command().env("GENIE_UPSTREAM_KEY", "Bearer sk-12345").args(flags), "the key alone");
}

/// Answers one request over TLS with `body`. The thread's result is the request's head.
fn https_provider(
    Identity { certificate, key }: &Identity,
    content_type: &str,
    body: &str,
) -> (u16, thread::JoinHandle<String>) {
    let answer = format!(
        "HTTP/1.1 200 OK\r\nContent-Type: {content_type}\r\nTransfer-Encoding: chunked\r\n\r\n\
         {:x}\r\n{body}\r\n0\r\n\r\n",
        body.len()
    );
    let (certificate, key) =
        (CertificateDer::from_pem_file(certificate), PrivateKeyDer::from_pem_file(key));
    let config = ServerConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()));
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = config.with_single_cert(vec![certificate.unwrap()], key.unwrap()).unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let serve = move || {
        let session = ServerConnection::new(Arc::new(config)).unwrap();
        let mut stream = StreamOwned::new(session, listener.accept().unwrap().0);
        let mut request = BufReader::new(&mut stream);
        let lines = request.by_ref().lines().map_while(Result::ok);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let length = head.iter().find_map(|it| it.strip_prefix("content-length: ")?.parse().ok());
        request.read_exact(&mut vec![0; length.unwrap_or(0)]).unwrap();
        stream.write_all(answer.as_bytes()).ok();
        head.join("\n")
    };
    (port, thread::spawn(serve))
}

#[test]
fn an_https_provider_gets_the_key_only_with_a_trusted_certificate_for_its_name() {
    let (app, trusted, other) = (App::start(), Authority::create(), Authority::create());
    let genie = app.genie();
    let pass = app.visitor().enter(&genie.grant(json!({})).token);

    for (identity, status) in [
        (trusted.certify("localhost"), 200),
        (trusted.certify("api.example.com"), 502),
        (other.certify("localhost"), 502),
    ] {
        let (port, provider) = https_provider(&identity, "application/json", "{}");
        let mut command = app.command();
        command.envs([("GENIE_UPSTREAM_KEY", KEY), ("SSL_CERT_FILE", &trusted.root)]);
        let flags = ["--genie", &genie.url_name, "--app", "openai"];
        let guard = Guard::spawn(command, &format!("https://localhost:{port}/v1"), &flags);

        let guest = guard.visitor().bearer(&pass).header("anthropic-version", "2023-06-01");
        assert_eq!(guest.get("/v1/models").status, status);

        let head = provider.join().unwrap();
        assert_eq!(head.contains(&format!("x-api-key: {KEY}")), status == 200, "{head}");
        assert!(!head.contains("authorization"));
    }
}

#[test]
fn a_stream_from_an_https_provider_is_metered_at_its_own_figure() {
    let (app, trusted) = (App::start(), Authority::create());
    let genie = app.genie();
    genie.call("save-genie", json!({"unit": "tokens", "visitor_daily_limit": 10_000})).ok();
    let pass = app.visitor().enter(&genie.grant(json!({})).token);
    let last = event(with(usage(12, 30), json!({"choices": []})));
    let stream = format!("{}{last}data: [DONE]\n\n", word("Hi"));
    let (port, provider) =
        https_provider(&trusted.certify("localhost"), "text/event-stream", &stream);
    let mut command = app.command();
    command.envs([("GENIE_UPSTREAM_KEY", KEY), ("SSL_CERT_FILE", &trusted.root)]);
    let flags = ["--genie", &genie.url_name, "--app", "openai", "--model", "small"];
    let guard = Guard::spawn(command, &format!("https://localhost:{port}/api/v1"), &flags);

    let call = with(hello(), json!({"stream": true}));
    let reply = guard.visitor().bearer(&pass).send("POST", CHAT, call.to_string());

    assert_eq!(reply.status, 200);
    let head = provider.join().unwrap();
    assert!(head.starts_with("POST /api/v1/chat/completions "), "{head}");
    assert!(head.contains(&format!("authorization: Bearer {KEY}")), "{head}");
    eventually("the call to be settled", || {
        (genie.call("balance", json!({"pass": pass})).ok()["remaining"] == 9958).then_some(())
    });
}
