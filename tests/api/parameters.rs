//! Tests parsing a request's parameters: the alternative spellings that are accepted, and the input
//! that is rejected.

use crate::support::*;

#[test]
fn parameters_may_be_flat_or_nested_in_either_case_and_as_text() {
    let app = App::start();
    let genie = app.genie();
    let id = &genie.id;
    let bodies = [
        json!({"action": "create", "id": id, "max_uses": 10}),
        json!({"resource": "genie-access", "action": "create", "id": id, "data": {"max_uses": 10}}),
        json!({"action": "create", "id": null, "data": {"agentId": id, "maxUses": 10.0}}),
        json!({"action": "create", "agent_id": id, "max_uses": "10", "admin_mode": "false"}),
        json!({"action": " CREATE ", "id": format!(" {} ", id.to_uppercase()), "maxUses": " 10 "}),
        json!({"action": "create", "id": id, "max_uses": 10, "data": {"maxUses": 10}}),
        json!({"action": "create", "id": id, "max_uses": 10, "resource": null, "data": null, "adminMode": null}),
    ];

    for body in bodies {
        let answer = genie.owner.post("/genie-access", &body).created();
        assert_eq!(answer["grant"]["max_uses"], 10, "{body}");
    }
}

#[test]
fn a_grant_id_may_be_text_or_a_number() {
    let app = App::start();
    let genie = app.genie();
    let id = genie.grant(json!({})).id;

    for given in [json!(id), json!(id.to_string()), json!(id as f64)] {
        assert_eq!(genie.owner.call("update", json!({"id": given})).ok()["grant"]["id"], id);
    }
}

#[test]
fn an_action_that_names_its_own_ids_ignores_id() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let request = genie.ask(&ada.email);

    genie
        .owner
        .call("resolve", json!({"id": "x", "request_id": request, "solution": "approved"}))
        .ok();
    genie.call_about(&ada, "update-user", json!({"id": NO_SUCH_ID})).ok();
    genie.call_about(&ada, "delete-user", json!({"id": 7})).ok();
}

#[test]
fn a_mistyped_or_contradicted_field_is_refused_by_name_and_makes_no_link() {
    let app = App::start();
    let genie = app.genie();
    let twice = format!(r#"{{"action":"create","id":"{}","max_uses":1,"max_uses":0}}"#, genie.id);

    genie.call("create", json!({"max_usage": 1})).rejects("max_usage");
    genie.call("create", json!({"data": {"limit_uses": 1}})).rejects("limit_uses");
    genie.call("create", json!({"max_uses": 1, "maxUses": 0})).rejects("max_uses");
    genie.call("create", json!({"max_uses": 1, "data": {"max_uses": 0}})).rejects("max_uses");
    genie.call("create", json!({"agentId": NO_SUCH_ID})).rejects("id");
    genie.call("create", json!({"data": [1]})).rejects("data");
    genie.owner.send("POST", "/genie-access", twice).rejects("max_uses");
    genie.owner.call("me", json!({"colour": "red"})).rejects("colour");

    assert!(genie.grants().is_empty());
}

#[test]
fn a_body_is_json_whatever_its_content_type_says() {
    let app = App::start();
    let ada = app.person("ada");

    for content_type in
        ["text/plain;charset=UTF-8", "application/x-www-form-urlencoded", "image/png"]
    {
        ada.header("content-type", content_type).send("POST", "/v1", r#" {"action":"me"}"#).ok();
    }
}

#[test]
fn a_form_is_read_only_when_it_is_sent_as_one() {
    let app = App::start();
    let genie = app.genie();
    let form = format!("action=create&id={}&label=Caf%C3%A9+link", genie.id);
    let send = |content_type| {
        genie.owner.header("content-type", content_type).send("POST", "/genie-access", form.clone())
    };

    assert_eq!(send("application/x-www-form-urlencoded").created()["grant"]["label"], "Café link");
    send("text/plain").fails("VALIDATION_ERROR");
}

#[test]
fn a_byte_order_mark_names_the_encoding() {
    let app = App::start();
    let genie = app.genie();
    let marked =
        format!("\u{feff}{}", json!({"action": "create", "id": genie.id, "label": "Café"}));
    let bodies: [Vec<u8>; 3] = [
        marked.bytes().collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];

    for body in bodies {
        assert_eq!(
            genie.owner.send("POST", "/genie-access", body).created()["grant"]["label"],
            "Café"
        );
    }
}

#[test]
fn a_body_that_is_not_one_json_object_with_an_action_is_refused() {
    let app = App::start();
    let ada = app.person("ada");
    let too_deep =
        format!(r#"{{"action":"me","id":{}{}}}"#, "[".repeat(50_000), "]".repeat(50_000));
    let not_utf8 = b"{\"action\":\"create-key\",\"name\":\"\xff\"}";

    for body in ["", "{", "{}", "[]", "null", "\"me\"", r#"{"action":"me"} extra"#, &too_deep] {
        ada.send("POST", "/genie-access", body).fails("VALIDATION_ERROR");
    }
    ada.send("POST", "/genie-access", not_utf8).fails("VALIDATION_ERROR");
}

#[test]
fn a_time_may_come_in_any_unambiguous_form_and_goes_out_in_utc() {
    let app = App::start();
    let genie = app.genie();
    let times = [
        ("2090-01-31T09:00:00.000Z", "2090-01-31T09:00:00Z"),
        ("2090-01-31T14:30:00+05:30", "2090-01-31T09:00:00Z"),
        ("2090-01-31T04:00:00-0500", "2090-01-31T09:00:00Z"),
        ("2090-01-31 09:00:00+00", "2090-01-31T09:00:00Z"),
        ("2090-01-31 09:00:00", "2090-01-31T09:00:00Z"),
        ("2090-01-31T09:00", "2090-01-31T09:00:00Z"),
        (" 2090-01-31 ", "2090-01-31T23:59:59Z"),
        ("9999-12-31", "9999-12-31T23:59:59Z"),
        ("1970-01-01T00:00:00Z", "1970-01-01T00:00:00Z"),
    ];

    for (given, meant) in times {
        let answer = genie.call("create", json!({"expires_at": given})).created();
        assert_eq!(answer["grant"]["expires_at"], meant, "{given}");
    }
}

#[test]
fn a_date_with_one_meaning_is_read_and_one_with_two_is_refused() {
    let app = App::start();
    let genie = app.genie();

    for date in ["2031/03/14", "14 March 2031", "Mar 14, 2031"] {
        let answer = genie.call("create", json!({"expires_at": date})).created();
        assert_eq!(answer["grant"]["expires_at"], "2031-03-14T23:59:59Z", "{date}");
    }
    genie.call("create", json!({"expires_at": "04/03/2031"})).rejects("expires_at");
}

fn multipart(fields: &[(&str, &str)]) -> String {
    let part = |(name, value): &(&str, &str)| {
        format!("--edge\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n")
    };
    fields.iter().map(part).collect::<String>() + "--edge--\r\n"
}

#[test]
fn a_multipart_body_is_read_as_a_form() {
    let app = App::start();
    let genie = app.genie();
    let send = |content_type: &str, body: &str| {
        genie.owner.header("content-type", content_type).send("POST", "/genie-access", body)
    };
    let fields = [
        ("action", "create"),
        ("id", &genie.id),
        ("data[max_uses]", "3"),
        ("label", "Zoë & co = 100%"),
    ];
    let (body, with_boundary) = (multipart(&fields), "multipart/form-data; boundary=edge");

    let grant = &send(with_boundary, &body).created()["grant"];

    assert_eq!((&grant["max_uses"], &grant["label"]), (&json!(3), &json!("Zoë & co = 100%")));
    send("multipart/form-data", &body).rejects("boundary");
    send(with_boundary, &body[..body.len() - 12]).rejects("cut short");
    send(with_boundary, r#"{"action":"me"}"#).ok();
}

#[test]
fn json_with_something_around_it_is_refused_with_the_cause() {
    let app = App::start();
    let json = r#"{"action":"list-genies"}"#;

    for content_type in ["application/x-www-form-urlencoded", "application/json"] {
        for (body, cause) in [
            (format!("```json\n{json}\n```"), "Markdown fence"),
            (format!("'{json}'"), "inside quotes"),
            (format!("Here is the request: {json}"), "other text before"),
        ] {
            app.visitor()
                .header("content-type", content_type)
                .send("POST", "/genie-access", body)
                .rejects(cause);
        }
    }
}
