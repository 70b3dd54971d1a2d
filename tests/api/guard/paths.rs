//! Tests which of an app's URL paths the guard's proxy lets a visitor other than the owner use.

use super::*;

#[track_caller]
fn judge(flags: &[&str], allowed: &[&str], refused: &[&str]) {
    let guarded = Guarded::start(flags);
    let owner = format!("X-Genie-Pass: {}", guarded.genie.pass_for(&guarded.genie.owner));

    for line in allowed {
        assert_eq!(guarded.passes(line, &[&guarded.by_header()]).line, format!("{line} HTTP/1.1"));
    }
    for line in refused {
        assert_eq!(guarded.refusal(line, &[&guarded.by_header()]), 403, "{line}");
    }
    guarded.passes(refused[0], &[&owner]);
}

#[test]
fn an_ollama_guest_only_chats() {
    judge(
        &["--app", "ollama"],
        &["HEAD /", "GET /api/tags", "POST /api/chat?x=1", "POST /v1/chat/completions"],
        &[
            "DELETE /api/delete",
            "POST /api/pull",
            "POST /api/create",
            "POST /api/pull?/api/chat",
            "POST /api/chat/../pull",
            "POST /api/chat%2F..%2Fpull",
            "POST /API/PULL",
            "POST //api/pull",
            "POST http://localhost/api/pull",
        ],
    );
}

#[test]
fn an_openai_guest_only_chats() {
    judge(
        &["--app", "openai", "--allow", "/v1/embeddings"],
        &[
            "GET /v1/models",
            "GET /v1/models/org%2Fname",
            "POST /v1/responses",
            "POST /v1/embeddings",
        ],
        &[
            "GET /v1/files",
            "DELETE /v1/models/mine",
            "GET /v1/chat/completions",
            "GET /v1/responses/someone-elses",
            "GET /v1/models/../files",
            "GET /v1/models/%2e%2e/files",
            "GET /v1/models/%252e%252e%252ffiles",
            "GET /v1/models/..;/files",
            "GET /v1/models/..%5Cfiles",
            "POST /v1/embeddings-admin",
        ],
    );
}

#[test]
fn an_mcp_guest_only_uses_the_protocol() {
    judge(
        &["--app", "mcp"],
        &["POST /mcp", "GET /mcp/", "DELETE /mcp", "GET /sse", "POST /messages/?session_id=1"],
        &["GET /admin", "POST /mcp/admin"],
    );
}

#[test]
fn a_client_whose_base_url_lacks_the_base_path_is_told_what_to_add() {
    for (kind, path, base, closed) in [
        ("openai", "/chat/completions", "/v1", "/v1/files"),
        ("ollama", "/chat/completions", "/v1", "/api/pull"),
        ("mcp", "/", "/mcp", "/admin"),
    ] {
        let guarded = Guarded::start(&["--app", kind]);
        let guest = guarded.guard.visitor().bearer(&guarded.pass);
        let refusal = |path| guest.post(path, &json!({})).fails("FORBIDDEN");

        assert!(refusal(path).contains(&format!("base URL must end in `{base}`")), "{kind}");
        assert!(!refusal(closed).contains("base URL"), "{kind}");
        assert!(guarded.upstream.is_untouched());
    }
}

#[test]
fn a_denied_path_is_denied_in_every_spelling() {
    judge(
        &["--deny", "/admin/"],
        &["GET /", "GET /administrator", "GET /chat?next=/admin", "GET /files/100%25%20sure.txt"],
        &[
            "GET /admin",
            "GET /admin/users",
            "GET /admin?x=/chat",
            "GET /ADMIN",
            "GET /%61dmin",
            "GET /%2561dmin",
            "GET //admin",
            "GET /./admin",
            "GET /chat/../admin",
            "GET /admin;x",
            "GET /admin.",
            "GET /admin%00",
            "GET /%5Cadmin",
        ],
    );
}

#[test]
fn an_mcp_client_is_told_that_there_is_no_oauth() {
    let guarded = Guarded::start(&["--app", "mcp"]);

    for client in [guarded.guard.visitor(), guarded.guard.visitor().bearer(&guarded.pass)] {
        for probe in
            ["oauth-protected-resource/mcp", "oauth-authorization-server", "openid-configuration"]
        {
            client.get(&format!("/.well-known/{probe}")).fails("NOT_FOUND");
        }
    }
}

#[test]
fn a_browser_at_an_app_without_pages_is_led_to_its_key() {
    let guarded = Guarded::start(&["--app", "ollama"]);

    let answer = guarded.ask("GET /", &[&NAVIGATION[..], &[&guarded.by_cookie()]].concat()).head();

    assert_eq!(answer.one("location"), "/.genie/key");
}
