//! Tests the forward-auth route, which another reverse proxy calls to authorize a request.
//! `scripts/test-apps` also tests the route with real nginx and Caddy.

use super::*;

fn visited() -> (App, Genie, String) {
    let app = App::start();
    let genie = app.genie();
    let pass = app.visitor().enter(&genie.invite("ada@example.com", None).token);
    (app, genie, pass)
}

#[test]
fn any_method_and_sub_path_passes_with_exactly_200_and_every_identity_header() {
    let (app, genie, pass) = visited();

    for (method, name, rest) in [
        ("GET", &genie.id, ""),
        ("POST", &genie.url_name, "?visitors=query"),
        ("PROPFIND", &genie.id, "/"),
        ("DELETE", &genie.id, "/.genie/a/path?and=query"),
    ] {
        let path = format!("/guard/{name}/auth{rest}");
        let answer = app.visitor().bearer(&pass).send(method, &path, "");

        answer.ok();
        assert_eq!(answer.headers["x-genie-email"], "ada@example.com");
        assert_eq!(answer.headers["x-genie-visitor"].len(), 32);
        for removed in ["authorization", "cookie", "x-genie-pass"] {
            assert_eq!(answer.headers[removed], "");
        }
        app.visitor().send(method, &path, "").fails("UNAUTHORIZED");
    }
}

#[test]
fn a_refusal_is_401_or_403_and_has_no_location() {
    let (app, genie, pass) = visited();
    let path = format!("/guard/{}/auth", genie.id);
    let proxy = app.visitor().header("x-forwarded-host", "chat.example.com");
    let browser = proxy.header("cookie", &format!("a=1; {}", cookie(&genie, &pass)));
    let write = browser.header("x-forwarded-method", "POST");

    let page = proxy.header("accept", "text/html").get(&path);
    assert!(text(&page.with_status(401)).contains("at-guard.js"));
    assert!(!page.headers.contains_key("location"));
    let preflight =
        proxy.header("origin", "https://a.example").header("access-control-request-method", "POST");
    preflight.send("OPTIONS", &path, "").fails("UNAUTHORIZED");

    write.header("origin", "http://evil.example.com").get(&path).fails("FORBIDDEN");
    browser.header("x_genie_email", "forged").get(&path).fails("FORBIDDEN");
    assert_eq!(
        write.header("origin", "http://chat.example.com").get(&path).headers["cookie"],
        "a=1"
    );
    browser.get(&format!("/guard/{NO_SUCH_ID}/auth")).fails("UNAUTHORIZED");
    browser.get("/guard/no-such-name/auth").fails("AGENT_NOT_FOUND");
}

#[test]
fn a_forwarded_upgrade_ends_its_connection_rather_than_spoiling_it() {
    let (app, genie, pass) = visited();
    let (line, pass) = (format!("GET /guard/{}/auth", genie.id), format!("X-Genie-Pass: {pass}"));

    let mut proxy = Wire::asking(&app.server.url, &line, &[&WEBSOCKET[..], &[&pass]].concat());

    let answer = proxy.head();
    assert_eq!((answer.status(), answer.one("connection")), (200, "close"));
    proxy.closes();
}
