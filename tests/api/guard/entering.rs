//! Tests which visitors the guard's proxy lets through, and which credentials it accepts.

use super::*;

#[test]
fn a_pass_admits_by_either_header_or_the_cookie_until_the_very_next_request() {
    let guarded = Guarded::start(&[]);
    let bearer = format!("Authorization: bearer {}", guarded.pass);
    let ways = [guarded.by_header(), bearer, guarded.by_cookie()];

    for way in &ways {
        assert!(!guarded.passes("GET /chat?a=1", &[way]).mentions(&guarded.pass));
    }
    guarded.genie.delete(&guarded.grant);

    for way in &ways {
        assert_eq!(guarded.refusal("GET /chat", &[way]), 401);
    }
}

#[test]
fn nothing_else_admits() {
    let guarded = Guarded::start(&[]);
    let elsewhere = guarded.app.visitor().enter(&guarded.app.genie().grant(json!({})).token);

    for shown in [&elsewhere, &guarded.grant.token, &guarded.genie.owner.new_key(), SERVICE_KEY] {
        guarded.guard.visitor().bearer(shown).get("/").fails("UNAUTHORIZED");
    }
    assert!(guarded.upstream.is_untouched());
}

#[test]
fn a_navigation_gets_the_visitors_page_and_anything_else_the_envelope_but_never_a_redirect() {
    let guarded = Guarded::start(&[]);
    let browser = guarded.guard.visitor().header("accept", "text/html,*/*");

    let page = browser.get("/deep/page?next=//evil.example");
    assert!(text(&page.with_status(401)).contains("/.genie/assets/visitor/at-guard.js"));
    assert_eq!(page.headers["cache-control"], "no-store");
    browser.header("sec-fetch-mode", "cors").get("/poll").fails("UNAUTHORIZED");
    guarded.guard.visitor().get("/manifest.json").fails("UNAUTHORIZED");
}

#[test]
fn a_stale_tab_uses_up_nobodys_limit_and_each_visitor_has_their_own() {
    let limits = [("GENIE_VISITOR_RATE_LIMIT", "3"), ("GENIE_TRUSTED_PROXIES", "127.0.0.1")];
    let guarded = Guarded::on(App::start_with(&limits), &[]);
    let from = |address| guarded.guard.visitor().header("x-forwarded-for", address);
    let look_up =
        |address| from(address).post("/.genie/genie-access", &json!({"action": "get-genie"}));

    for _ in 0..30 {
        from("192.0.2.1").get("/poll").fails("UNAUTHORIZED");
    }

    guarded.passes("GET /", &[&guarded.by_header(), "X-Forwarded-For: 192.0.2.1"]);
    assert_eq!([(); 4].map(|()| look_up("192.0.2.1").status), [200, 200, 200, 429]);
    look_up("192.0.2.2").ok();
}

#[test]
fn the_guard_takes_only_a_visitors_actions_on_its_own_genie() {
    let guarded = Guarded::start(&[]);
    let (genie, other) = (&guarded.genie, guarded.app.genie());
    let owner = guarded.guard.visitor().bearer(&genie.owner.new_key());
    let call = |body: Value| owner.post("/.genie/genie-access", &body);

    assert_eq!(call(json!({"action": "get-genie"})).ok()["genie"]["id"], genie.id);
    call(json!({"action": "redeem", "token": guarded.grant.token})).ok();
    call(json!({"action": "request-access", "email": "ada@example.com"})).ok();
    assert_eq!(genie.requests().len(), 1);

    for action in ["list", "create", "me", "request-sign-in", "sign-in"] {
        call(json!({"action": action})).fails("FORBIDDEN");
    }
    call(json!({"action": "check", "userId": genie.owner.id})).fails("UNAUTHORIZED");
    call(json!({"action": "get-genie", "id": other.id})).rejects("id");
    call(json!({"action": "get-genie", "url_name": other.url_name})).fails("AGENT_NOT_FOUND");
    call(json!({"action": "redeem", "token": other.grant(json!({})).token})).turned_away("invalid");
}

#[test]
fn no_path_of_the_guard_leads_to_the_console_or_the_rest_of_the_service() {
    let guarded = Guarded::start(&[]);

    for path in ["console", "metrics", "../console", "../../../console", "%2e%2e/auth", "/console"]
    {
        let mut visitor = guarded.ask(&format!("GET /.genie/{path}"), &[]);
        assert_eq!(visitor.head().status(), 200);
        visitor.receives("visitor/at-guard.js");
    }
    assert_eq!(guarded.refusal("POST /.genie/../../../genie-access", &[]), 405);
    for alias in ["genie-access/me", "genie-access/get-genie", "../../../genie-access/me"] {
        assert_eq!(guarded.refusal(&format!("POST /.genie/{alias}"), &[]), 405);
    }
}

#[test]
fn a_browser_trades_a_token_or_a_pass_for_a_cookie_that_no_script_can_read() {
    let guarded = Guarded::start(&[]);
    let page = guarded.guard.visitor().header("origin", &guarded.guard.url);

    let traded = page.post("/.genie/session", &json!({"pass": guarded.pass}));
    assert_eq!(traded.ok(), json!({}));
    let attributes = "Path=/; Max-Age=34560000; HttpOnly; SameSite=Lax";
    assert_eq!(traded.headers["set-cookie"], format!("{}; {attributes}", guarded.cookie()));

    let returning = page.header("cookie", &guarded.cookie());
    let again = returning.post("/.genie/session", &json!({"token": guarded.grant.token}));
    assert_eq!(again.headers["set-cookie"], traded.headers["set-cookie"]);
    assert_eq!(guarded.genie.listed(&guarded.grant)["use_count"], 1);

    page.post("/.genie/session", &json!({"pass": "0".repeat(64)})).turned_away("invalid");
    let left = returning.send("DELETE", "/.genie/session", "");
    assert!(left.headers["set-cookie"].to_str().unwrap().contains("=; Path=/; Max-Age=0"));
    let foreign = returning.header("origin", "http://127.0.0.1:1");
    foreign.post("/.genie/session", &json!({"pass": guarded.pass})).fails("FORBIDDEN");
    foreign.send("DELETE", "/.genie/session", "").fails("FORBIDDEN");
}

#[test]
fn over_https_only_a_cookie_that_no_sibling_could_have_set_counts() {
    let guarded = Guarded::start(&["--public-url", "https://Chat.example.com:443"]);
    let page = guarded.guard.visitor().header("origin", "https://chat.example.com");

    let traded = page.post("/.genie/session", &json!({"pass": guarded.pass}));

    let set = traded.headers["set-cookie"].to_str().unwrap();
    assert!(set.starts_with(&format!("__Host-{}", guarded.cookie())) && set.ends_with("; Secure"));
    guarded.passes("GET /", &[&format!("Cookie: __Host-{}", guarded.cookie())]);
    assert_eq!(guarded.refusal("GET /", &[&guarded.by_cookie()]), 401);
}

#[test]
fn the_key_is_shown_only_to_a_tab_of_its_own() {
    let guarded = Guarded::start(&["--app", "openai"]);
    let cookie = guarded.by_cookie();

    let mut tab = guarded.ask("GET /.genie/key", &[&NAVIGATION[..], &[&cookie]].concat());
    assert_eq!(tab.head().one("cross-origin-opener-policy"), "same-origin");
    tab.receives(&format!(r#"data-base-path="/v1" data-key="{}""#, guarded.pass));

    for by_script in
        [["Sec-Fetch-Mode: cors", "Accept: text/html"], [NAVIGATION[1], "Sec-Fetch-Dest: iframe"]]
    {
        assert_eq!(guarded.refusal("GET /.genie/key", &[&by_script[..], &[&cookie]].concat()), 403);
    }
    assert_eq!(guarded.refusal("GET /.genie/key", &NAVIGATION), 401);
}

#[test]
fn a_cookie_admits_writes_upgrades_and_readable_answers_only_from_the_apps_own_origin() {
    let guarded = Guarded::start(&["--public-url", "http://chat.example.com"]);
    let (cookie, own) = (guarded.by_cookie(), "Origin: http://CHAT.example.com");
    let foreign = [
        "Origin: http://evil.example.com",
        "Origin: http://chat.example.com:8000",
        "Origin: https://chat.example.com",
        "Origin: http://chat.example.com.evil.example",
        "Origin: null",
    ];

    for origin in foreign {
        assert_eq!(guarded.refusal("POST /send", &[&cookie, origin]), 403, "{origin}");
        assert_eq!(guarded.refusal("GET /history", &[&cookie, origin]), 403, "{origin}");
        assert_eq!(guarded.refusal("GET /ws", &[&WEBSOCKET[..], &[&cookie, origin]].concat()), 403);
    }
    assert_eq!(guarded.refusal("DELETE /chat", &[&cookie]), 403);
    assert_eq!(guarded.refusal("GET /ws", &[&WEBSOCKET[..], &[&cookie]].concat()), 403);

    guarded.passes("POST /send", &[&cookie, own]);
    guarded.passes("POST /send", &[&cookie, "Origin: null", "Sec-Fetch-Site: same-origin"]);
    guarded.passes("GET /", &[&cookie, "Sec-Fetch-Site: cross-site"]);
    guarded.passes("POST /send", &[&guarded.by_header(), foreign[0]]);
}

#[test]
fn a_public_genie_lets_everyone_in_and_keeps_them_apart() {
    let guarded = Guarded::start(&[]);
    let id = |headers: &[&str]| guarded.passes("GET /", headers).one("x-genie-visitor").to_owned();
    let while_private = id(&[&guarded.by_header()]);
    guarded.genie.call("save-genie", json!({"is_public": true})).ok();

    let (first, answer) = guarded.exchange("GET /", &NAVIGATION, &[]);
    let mark = format!("Cookie: {}", answer.one("set-cookie").split(';').next().unwrap());

    assert_eq!(id(&[&mark]), first.one("x-genie-visitor"));
    assert_ne!(id(&[]), id(&[]));
    assert_eq!(id(&[&guarded.by_header()]), while_private);
    guarded.genie.delete(&guarded.grant);
    assert_ne!(id(&[&guarded.by_header()]), while_private);
    guarded.genie.call("save-genie", json!({"is_public": false})).ok();
    assert_eq!(guarded.refusal("GET /", &[&mark]), 401);
}

#[test]
fn an_app_that_is_down_is_a_502_for_those_who_are_in() {
    let Guarded { guard, upstream, pass, app: _app, .. } = Guarded::start(&[]);
    drop(upstream);
    let visitor = guard.visitor().bearer(&pass);

    assert!(visitor.get("/").fails_with(502, "INTERNAL_ERROR").contains("isn't answering"));
    let page = visitor.header("accept", "text/html").get("/").with_status(502);
    assert!(text(&page).contains("This app isn’t available"));
    guard.visitor().get("/").fails("UNAUTHORIZED");
    assert!(!guard.process.logs().contains(&pass));
}

#[test]
fn no_link_turns_a_browser_that_is_in_into_another_visitor() {
    let guarded = Guarded::start(&[]);
    let page = guarded.guard.visitor().header("origin", &guarded.guard.url);
    let other = guarded.genie.grant(json!({}));
    let others_pass = guarded.app.visitor().enter(&other.token);
    let cookie_after = |shown: Value| {
        let answer = page.header("cookie", &guarded.cookie()).post("/.genie/session", &shown);
        answer.headers["set-cookie"].to_str().unwrap().to_owned()
    };

    assert!(cookie_after(json!({"pass": others_pass})).contains(&guarded.pass));
    assert!(cookie_after(json!({"token": other.token})).contains(&guarded.pass));
    assert_eq!(guarded.genie.listed(&other)["use_count"], 1);

    guarded.genie.delete(&guarded.grant);
    assert!(cookie_after(json!({"pass": others_pass})).contains(&others_pass));
}

#[test]
fn only_a_link_that_gives_more_time_or_more_to_spend_replaces_a_browsers_pass() {
    let guarded = Guarded::start(&[]);
    let genie = &guarded.genie;
    genie.update(&guarded.grant, json!({"expires_at": "2090-01-01", "allowance": 10}));
    let page = guarded.guard.visitor().header("origin", &guarded.guard.url);
    let page = page.header("cookie", &guarded.cookie());
    let replaces = |token: &str| {
        let shown = json!({"token": token});
        let announced = page.post("/.genie/link", &shown).ok()["gives_more"].take();
        let answer = page.post("/.genie/session", &shown);
        let is_replaced = !answer.headers["set-cookie"].to_str().unwrap().contains(&guarded.pass);
        assert_eq!(announced, is_replaced);
        is_replaced
    };
    let shared = |terms: Value| genie.grant(terms).token;
    let personal = |email: &str, allowance: u32| {
        let terms = json!({"emails": [email], "expires_at": "2089-01-01", "allowance": allowance});
        genie.call("invite", terms).ok();
        let grants = rows(&genie.call("list", json!({})).ok()["grants"]);
        text(&grants.iter().find(|grant| grant["email"] == email).unwrap()["token"])
    };

    assert!(!replaces(&guarded.grant.token));
    assert!(!replaces(&shared(json!({"expires_at": PAST}))));
    assert!(!replaces(&shared(json!({"expires_at": "2089-01-01", "allowance": 99}))));
    assert!(!replaces(&personal("less@example.com", 10)));
    assert!(!replaces(&shared(json!({"allowance": 0}))));
    assert!(replaces(&personal("more@example.com", 11)));
    assert!(replaces(&shared(json!({"expires_at": "2091-01-01"}))));
    assert!(replaces(&shared(json!({}))));
    let foreign = json!({"token": guarded.app.genie().grant(json!({})).token});
    page.post("/.genie/link", &foreign).turned_away("invalid");
}

#[test]
fn a_program_that_accepts_html_is_refused_rather_than_led_to_the_key_page() {
    let guarded = Guarded::start(&["--app", "openai"]);
    let html = "Accept: text/html, image/gif, image/jpeg, */*; q=0.2";
    for name in ["Authorization: Bearer", "X-Genie-Pass:", "X-Api-Key:"] {
        let pass = format!("{name} {}", guarded.pass);
        assert_eq!(guarded.refusal("GET /v1/files", &[html, &pass]), 403, "{name}");
    }
    let (cookie, origin) = (guarded.by_cookie(), format!("Origin: {}", guarded.guard.url));
    assert_eq!(guarded.refusal("DELETE /v1/files", &[html, &cookie, &origin]), 403);
    assert_eq!(guarded.refusal("GET /v1/files", &[html, &cookie]), 302);
}

#[test]
fn a_pass_that_is_repeated_in_another_header_stays_from_the_app() {
    let guarded = Guarded::start(&[]);
    let repeated = format!("X-Api-Key: {}", guarded.pass);

    assert!(!guarded.passes("GET /", &[&guarded.by_header(), &repeated]).mentions(&guarded.pass));
}
