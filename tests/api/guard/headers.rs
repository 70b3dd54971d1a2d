//! Tests which HTTP headers the guard's proxy sends on to the app, and back to the visitor.

use super::*;

#[test]
fn one_person_is_one_visitor_with_their_address_whichever_pass_they_show() {
    let guarded = Guarded::start(&[]);
    let Guarded { app, genie, grant, .. } = &guarded;
    let identity = |pass: &str| {
        let request = guarded.passes("GET /", &[&format!("X-Genie-Pass: {pass}")]);
        ["x-genie-visitor", "x-genie-email"].map(|name| request.one(name).to_owned())
    };
    let ada = app.person("ada");
    let (hers, invited) =
        (genie.invite(&ada.email, None), genie.invite("jörg@grünwald.example", None));

    let [id, email] = identity(&guarded.pass);
    assert_eq!(email, format!("{id}@visitor.invalid"));
    assert_eq!(identity(&guarded.pass)[0], id);
    assert_ne!(identity(&app.visitor().enter(&grant.token))[0], id);

    let of_profile = identity(&genie.pass_for(&ada));
    assert_eq!(of_profile[1], "ada@example.com");
    assert_eq!(identity(&app.visitor().enter(&hers.token)), of_profile);

    let of_address = identity(&app.visitor().enter(&invited.token));
    assert_eq!(of_address[1], "j%C3%B6rg@xn--grnwald-o2a.example");
    assert_eq!(identity(&app.visitor().enter(&invited.token)), of_address);
    assert_eq!(identity(&genie.pass_for(&genie.owner))[1], genie.owner.email);
}

#[test]
fn a_clients_version_of_a_trusted_header_never_reaches_the_app_nor_removes_ours() {
    let guarded = Guarded::start(&[]);
    let forged = [
        "X-Genie-Visitor: forged",
        "x_genie_visitor: forged",
        "X-Genie_Email: forged",
        "X.Genie.Email: forged",
        "X-Forwarded-For: forged",
        "X_Forwarded_Host: forged",
        "Forwarded: for=forged",
        "X-Real-IP: forged",
        "X-Original-URL: /forged",
        "X-HTTP-Method-Override: forged",
        "X-Private: forged",
        "Connection: X-Private, X-Genie-Visitor, x-genie-email, X-Forwarded-For, Host",
    ];

    let request = guarded.passes("GET /", &[&forged[..], &[&guarded.by_header()]].concat());

    assert!(!request.mentions("forged"), "{request:?}");
    assert_eq!(request.one("x-genie-visitor").len(), 32);
    assert!(request.one("x-genie-email").ends_with(".invalid"));
    assert_eq!(request.one("x-forwarded-for"), "127.0.0.1");
}

#[test]
fn the_apps_own_cookies_and_bearer_pass_byte_for_byte_but_no_guards_do() {
    let guarded = Guarded::start(&[]);
    let other = guarded.app.genie();
    let others_pass = guarded.app.visitor().enter(&other.grant(json!({})).token);
    let own = r#"_xsrf=2|a%20b|"c,d";  plain;é=="#;
    let cookies = format!("Cookie: {}; {own}; {}", guarded.cookie(), cookie(&other, &others_pass));

    for bearer in ["Bearer eyJ.own.token", &format!("Bearer {}", "a".repeat(64)), "Basic YTpi"] {
        let request = guarded.passes("GET /", &[&cookies, &format!("Authorization: {bearer}")]);
        assert_eq!((request.one("cookie"), request.one("authorization")), (own, bearer));
    }
    let request =
        guarded.passes("GET /", &[&cookies, &format!("Authorization: Bearer {others_pass}")]);
    assert!(!request.mentions(&others_pass));
    assert!(guarded.passes("GET /", &[&guarded.by_cookie()]).all("cookie").is_empty());
}

#[test]
fn the_app_cannot_set_our_cookie_or_fill_a_shared_cache() {
    let guarded = Guarded::start(&[]);
    let ours = format!("Set-Cookie: {}", cookie(&guarded.genie, "x"));
    let set = ["Set-Cookie: a=1", &ours, "Set-Cookie: b=2", "Cache-Control: public, max-age=9"];

    let (_, answer) = guarded.exchange("GET /", &[&guarded.by_header()], &set);

    assert_eq!(answer.all("set-cookie"), ["a=1", "b=2"]);
    assert_eq!(answer.one("cache-control"), "max-age=9, private");
}

#[test]
fn a_web_app_is_told_its_public_host_scheme_and_port() {
    let origin = "Origin: https://chat.example.com:8443";
    let by_flag = (Guarded::start(&["--public-url", "https://chat.example.com:8443"]), vec![]);
    let by_tunnel = vec!["Host: Chat.example.com:8443", "X-Forwarded-Proto: https"];

    for (guarded, headers) in [by_flag, (Guarded::start(&[]), by_tunnel)] {
        let pass = guarded.by_header();
        let request = guarded.passes("GET /", &[&headers[..], &[origin, &pass]].concat());

        assert_eq!(request.one("host"), "chat.example.com:8443");
        assert_eq!(request.one("x-forwarded-host"), "chat.example.com:8443");
        assert_eq!(request.one("x-forwarded-proto"), "https");
        assert_eq!(request.one("origin"), "https://chat.example.com:8443");
    }
}

#[test]
fn a_model_or_mcp_server_sees_its_own_host_and_its_redirects_stay_public() {
    for (kind, line) in
        [("ollama", "POST /api/chat"), ("openai", "GET /v1/models"), ("mcp", "POST /mcp")]
    {
        let guarded = Guarded::start(&["--app", kind, "--public-url", "https://ai.example.com"]);
        let own_host = guarded.upstream.url.trim_start_matches("http://");
        let headers = [&guarded.by_header(), "Origin: https://ai.example.com"];
        let moved_to = |url: &str| {
            guarded
                .exchange(line, &headers, &[&format!("Location: {url}")])
                .1
                .one("location")
                .to_owned()
        };

        let request = guarded.passes(line, &headers);
        assert_eq!((request.one("host"), request.all("origin")), (own_host, vec![]));

        for start in
            [&guarded.upstream.url, &format!("https://{own_host}"), "http://ai.example.com"]
        {
            assert_eq!(moved_to(&format!("{start}/mcp/?a=1")), "https://ai.example.com/mcp/?a=1");
        }
        assert_eq!(moved_to("https://id.example.com/login"), "https://id.example.com/login");
        assert_eq!(moved_to("/mcp/"), "/mcp/");
    }
}

#[test]
fn the_apps_own_429_reaches_the_client_with_its_advice_on_retrying() {
    let guarded = Guarded::start(&["--app", "openai"]);
    let mut client = guarded.ask("POST /v1/chat/completions", &[&guarded.by_header()]);

    let mut app = guarded.upstream.accept();
    app.head();
    app.answer(429, &["x-should-retry: false", "Content-Length: 0"]);

    let answer = client.head();
    assert_eq!((answer.status(), answer.one("x-should-retry")), (429, "false"));
}

#[test]
fn headers_beyond_the_limits_are_refused() {
    let guarded = Guarded::start(&[]);
    let pass = guarded.by_header();

    guarded.passes("GET /", &[&pass, &format!("Cookie: a={}", "a".repeat(60_000))]);
    assert_eq!(guarded.refusal("GET /", &[&pass, &format!("A: {}", "a".repeat(70_000))]), 431);
    assert_eq!(guarded.refusal("GET /", &[vec![pass.as_str()], vec!["A: a"; 101]].concat()), 431);
}
