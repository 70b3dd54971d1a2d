//! Tests the CORS headers that let a web page on another origin call the API.

use crate::support::*;

const ASKED: &str =
    "authorization, apikey, x-client-info, content-type, idempotency-key, x-never-heard-of";

fn preflight(app: &App, origin: &str) -> Reply {
    let browser =
        app.visitor().header("origin", origin).header("access-control-request-method", "POST");
    browser.header("access-control-request-headers", ASKED).send(
        "OPTIONS",
        "/functions/v1/genie-access",
        "",
    )
}

#[test]
fn a_preflight_for_any_headers_is_allowed_with_no_credential() {
    let reply = preflight(&App::start(), "https://app.example.com");

    reply.ok();
    assert_eq!(reply.headers["access-control-allow-origin"], "*");
    assert_eq!(reply.headers["access-control-allow-headers"], ASKED);
    assert!(reply.headers["access-control-allow-methods"].to_str().unwrap().contains("POST"));
    assert!(!reply.headers.contains_key("access-control-allow-credentials"));
}

#[test]
fn a_page_can_read_errors_with_their_request_id_and_retry_after() {
    let app = App::start();
    let page = app.visitor().header("origin", "https://app.example.com");

    for reply in [
        page.call("me", json!({})),
        page.get("/genie-access"),
        page.get("/nowhere"),
        page.send("POST", "/v1", "{"),
    ] {
        assert_eq!(reply.headers["access-control-allow-origin"], "*");
        let exposed = reply.headers["access-control-expose-headers"].to_str().unwrap();
        assert!(exposed.contains("retry-after") && exposed.contains("x-request-id"), "{exposed}");
    }
}

#[test]
fn a_list_of_origins_keeps_other_pages_out() {
    let app = App::start_with(&[(
        "GENIE_CORS_ORIGINS",
        "https://App.example.com/, http://localhost:3000",
    )]);

    for origin in ["https://app.example.com", "http://localhost:3000"] {
        assert_eq!(preflight(&app, origin).headers["access-control-allow-origin"], origin);
    }
    let other = preflight(&app, "https://other.example.com");
    other.rejects("origin");
    assert!(!other.headers.contains_key("access-control-allow-origin"));
}

#[test]
fn an_app_or_an_extension_may_be_an_allowed_origin() {
    let origins =
        ["capacitor://localhost", "chrome-extension://abcdefghijklmnop", "tauri://localhost"];
    let app = App::start_with(&[("GENIE_CORS_ORIGINS", &origins.join(","))]);
    let allowed_for = |origin: &str| {
        let reply = app.visitor().header("origin", origin).get("/healthz");
        reply
            .headers
            .get("access-control-allow-origin")
            .map(|value| value.to_str().unwrap().to_owned())
    };

    for origin in origins {
        assert_eq!(allowed_for(origin).as_deref(), Some(origin));
    }
    assert_eq!([allowed_for("null"), allowed_for("ionic://localhost")], [None, None]);
}
