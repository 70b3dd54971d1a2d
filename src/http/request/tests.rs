use proptest::prelude::*;
use serde_json::{Value, json};

use super::Request;
use crate::dispatch::catalogue::CATALOGUE;
use crate::domain::error::Error;
use crate::domain::user_id::UserIds;

const GENIE: &str = "3f2b8c1e-5d47-4a9b-8e60-1c2d3e4f5a6b";

fn meaning(body: &[u8], is_form: bool) -> Result<Value, String> {
    meaning_at(None, body, is_form)
}

fn meaning_at(alias: Option<&str>, body: &[u8], is_form: bool) -> Result<Value, String> {
    match Request::read_at(alias, body, is_form, UserIds::Uuid)
        .and_then(|request| request.into_action(|_| Ok(None)))
    {
        Ok(action) => Ok(serde_json::to_value(action).unwrap()),
        Err(Error::Refused(refusal)) => Err(refusal.message),
        Err(error) => panic!("bad input must be refused, not fail: {error:?}"),
    }
}

fn read(body: Value) -> Result<Value, String> {
    meaning(body.to_string().as_bytes(), false)
}

#[test]
fn a_refusal_names_the_field() {
    for (mut body, expected) in [
        (
            json!({"max_use": 1}),
            "`max_use` is not a field of this action. Did you mean `max_uses`?",
        ),
        (json!({"max_uses": 1, "data": {"maxUses": 2}}), "`max_uses` is given twice"),
        (json!({"max_uses": -1}), "`max_uses` must be a whole number from 0 to 2147483647"),
        (json!({"max_uses": 1.5}), "`max_uses` must be a whole number"),
        (json!({"max_uses": "1.000"}), "`max_uses` must be a whole number"),
        (json!({"max_uses": true}), "`max_uses` must be a whole number"),
        (json!({"expires_at": 1896080400}), "`expires_at` must be an ISO 8601 time"),
        (json!({"label": "a\0b"}), "`label` must not contain a NUL"),
        (json!({"data": [1]}), "`data` must be an object"),
    ] {
        body["action"] = "create".into();
        body["id"] = GENIE.into();
        let message = read(body).unwrap_err();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_name_is_suggested_only_for_a_word_that_is_close_to_it() {
    let hint = |body| {
        let message = read(body).unwrap_err();
        Some(message.split_once("Did you mean `")?.1.split_once('`')?.0.to_owned())
    };
    for (field, expected) in [
        ("lable", Some("label")),
        ("MAX-USES", Some("max_uses")),
        ("expires", Some("expires_at")),
        ("domain", Some("domains")),
        ("use_count", None),
        ("credits", None),
        ("url", None),
        ("", None),
    ] {
        assert_eq!(hint(json!({"action": "create", field: 1})).as_deref(), expected, "{field}");
    }
    for (action, expected) in [
        ("craete", Some("create")),
        ("listGenies", Some("list-genies")),
        ("list-users", None),
        ("refund", None),
    ] {
        assert_eq!(hint(json!({"action": action})).as_deref(), expected, "{action}");
    }
}

#[test]
fn a_repeated_json_key_is_refused_only_when_its_values_differ() {
    let body = |second| format!(r#"{{"action":"update","id":1,"max_uses":5,"max_uses":{second}}}"#);
    assert!(meaning(body("\"5\"").as_bytes(), false).is_ok());
    assert!(meaning(body("null").as_bytes(), false).unwrap_err().contains("twice"));
}

#[test]
fn on_an_update_absent_null_and_empty_are_three_things() {
    let update =
        |field: &str, value: Value| read(json!({"action": "update", "id": "7", field: value}));
    let nothing = read(json!({"action": "update", "id": 7}));
    assert_eq!(update("label", json!("")), nothing);
    assert_ne!(update("expires_at", Value::Null), nothing);
    assert_eq!(update("expires_at", json!(" Never ")), update("expires_at", Value::Null));
    assert!(update("expires_at", json!("")).unwrap_err().contains("ambiguous"));
    assert!(update("max_uses", json!(" ")).unwrap_err().contains("ambiguous"));
}

#[test]
fn a_list_may_come_as_text_or_as_form_items() {
    let invite = |emails: Value| read(json!({"action": "invite", "id": GENIE, "emails": emails}));
    let clean = invite(json!(["a@b.io", "c@d.io"]));
    assert!(clean.is_ok());
    assert_eq!(invite(json!("\u{feff}a@b.io;\r\nc@d.io\r\n")), clean);
    assert_eq!(invite(json!(r#"["a@b.io", "c@d.io"]"#)), clean);
    let form = format!("action=invite&id={GENIE}&data[emails][]=a%40b.io&data[emails][]=c%40d.io");
    assert_eq!(meaning(form.as_bytes(), true), clean);
}

#[derive(Clone, Debug)]
enum Wire {
    Json,
    JsonTypedAsForm,
    Utf8WithMark,
    Utf16,
    Form,
}

fn encode(fields: Vec<(String, Value)>, nested: Vec<bool>, wire: &Wire) -> (Vec<u8>, bool) {
    let mut form = url::form_urlencoded::Serializer::new(String::new());
    let mut body = json!({"resource": "genie-access", "adminMode": null, "data": {}});
    for ((key, value), nested) in fields.into_iter().zip(nested) {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        form.append_pair(&if nested { format!("data[{key}]") } else { key.clone() }, &text);
        (if nested { &mut body["data"] } else { &mut body })[key] = value;
    }
    match wire {
        Wire::Json => (body.to_string().into(), false),
        Wire::JsonTypedAsForm => (format!("\n{body:#}").into(), true),
        Wire::Utf8WithMark => (format!("\u{feff}{body}").into(), true),
        Wire::Utf16 => {
            (format!("\u{feff}{body}").encode_utf16().flat_map(u16::to_le_bytes).collect(), false)
        }
        Wire::Form => (form.finish().into(), true),
    }
}

fn any_json() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        Just(json!(GENIE)),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        ".{0,12}".prop_map(Value::from),
    ];
    leaf.prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
            prop::collection::vec(("id|pass|.{0,4}", inner), 0..3).prop_map(Value::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(crate::domain::seeded())]

    #[test]
    fn every_accepted_spelling_equals_the_clean_request(
        uses in 0..i32::MAX,
        label in "[a-zé&=+%]{1,8}",
        picks in prop::collection::vec(0..12_usize, 8),
        nested in prop::collection::vec(any::<bool>(), 5),
        wire in prop::sample::select(vec![Wire::Json, Wire::JsonTypedAsForm, Wire::Utf8WithMark, Wire::Utf16, Wire::Form]),
    ) {
        let mut picks = picks.into_iter();
        let mut one_of = |choices: Value| choices[picks.next().unwrap() % choices.as_array().unwrap().len()].clone();
        let fields = [
            (json!("action"), one_of(json!(["create", " CREATE "]))),
            (one_of(json!(["id", "agentId", "agent_id"])), one_of(json!([GENIE, format!(" {} ", GENIE.to_uppercase())]))),
            (one_of(json!(["max_uses", "maxUses"])), one_of(json!([uses, f64::from(uses), format!(" {uses} "), format!("{uses}.0")]))),
            (one_of(json!(["expires_at", "expiresAt"])), one_of(json!(["2030-01-31", "2030-01-31 23:59:59+00", "2030-02-01T00:59:59+01:00"]))),
            (json!("label"), one_of(json!([label, format!("\t{label} ")]))),
        ];
        let fields = fields.map(|(key, value)| (key.as_str().unwrap().to_owned(), value));
        let (body, is_form) = encode(fields.into(), nested, &wire);

        let clean = json!({"action": "create", "id": GENIE, "max_uses": uses, "expires_at": "2030-01-31T23:59:59Z", "label": label, "require_email": null, "domains": null, "allowance_period": null});
        prop_assert_eq!(meaning(&body, is_form), Ok(clean.clone()));
        prop_assert_eq!(meaning_at(Some("create"), &body, is_form), Ok(clean));
    }

    #[test]
    fn any_bytes_are_refused_with_a_message(body: Vec<u8>, is_form: bool) {
        prop_assert!(!meaning(&body, is_form).unwrap_err().is_empty());
    }

    #[test]
    fn any_value_in_any_field_is_read_or_refused_by_name(value in any_json()) {
        for spec in super::specs(UserIds::Uuid) {
            for field in &spec.fields {
                if let Err(message) = read(json!({"action": spec.entry.name, "id": GENIE, &field.name: value})) {
                    prop_assert!(message.starts_with('`'), "{}", message);
                }
            }
        }
    }
}

#[test]
fn every_catalogued_name_is_an_action_that_the_enum_knows() {
    for entry in CATALOGUE.iter() {
        let outcome =
            serde_json::from_value::<crate::dispatch::Action>(json!({"action": entry.name}));
        assert!(
            !outcome.is_err_and(|error| error.to_string().contains("unknown variant")),
            "{}",
            entry.name
        );
    }
}
