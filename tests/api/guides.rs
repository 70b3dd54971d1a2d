//! Runs every guide in `docs/guides/` against a first start of the service. A guide's `sh` blocks run
//! as one script, which must print the values in its `json` blocks. Text that ends in `…` there
//! stands for any text with that start, such as an id or a token. An `http` block shows a request
//! that one of the guide's stand-ins must receive.

use std::collections::HashMap;
use std::fs;

use serde_json::Deserializer;

use crate::lifecycle::Folder;
use crate::moving_in::HostedApi;
use crate::support::*;
use crate::walkthrough::{FirstTerminal, blocks, run};

const PROVIDER_KEY: &str = "sk-the-owners-key";

/// Starts the stand-ins that a guide needs, and returns them with the variables that its reader is
/// told to set.
fn prepare(guide: &str) -> (Vec<StandIn>, Vec<(&'static str, String)>) {
    match guide {
        "move-in.md" => {
            let HostedApi { server, variables } = HostedApi::of_the_guide();
            (vec![server], variables)
        }
        "paid-model.md" => {
            let provider = paid_provider();
            let variables = vec![
                ("PROVIDER_URL", format!("{}/v1", provider.url)),
                ("PROVIDER_KEY", PROVIDER_KEY.to_owned()),
                ("MODEL", "small".to_owned()),
            ];
            (vec![provider], variables)
        }
        "saas.md" => {
            let receiver = StandIn::answering(Canned::json(200, json!({})));
            let variables = vec![("HOOK_URL", format!("{}/hook", receiver.url))];
            (vec![receiver], variables)
        }
        _ => Default::default(),
    }
}

/// Starts a stand-in for a paid provider, which answers only a chat that has the owner's key and
/// names the model.
fn paid_provider() -> StandIn {
    StandIn::start(|call| {
        if call.headers.get("authorization") != Some(&format!("Bearer {PROVIDER_KEY}")) {
            return Canned::json(401, json!({"error": {"message": "Incorrect API key."}}));
        }
        if call.path != "/v1/chat/completions" || call.json()["model"] != "small" {
            return Canned::json(404, json!({"error": {"message": "No such model."}}));
        }
        let message = json!({"role": "assistant", "content": "Hello!"});
        let completion = json!({
            "id": "chatcmpl-1", "object": "chat.completion", "model": "small",
            "choices": [{"index": 0, "message": message, "finish_reason": "stop"}],
            "usage": {"prompt_tokens": 9, "completion_tokens": 3, "total_tokens": 12},
        });
        let headers = vec![("content-type", "application/json".to_owned())];
        Canned { headers, ..Canned::json(200, completion) }
    })
}

/// Waits for a stand-in's first request, and asserts that it has the path, headers and body that
/// the `http` block `request` shows.
fn assert_received(stand_ins: &[StandIn], request: &str) {
    let (head, body) = request.split_once("\n\n").unwrap();
    let (path, headers) = head.strip_prefix("POST ").unwrap().split_once('\n').unwrap();
    let headers: HashMap<_, _> =
        headers.lines().map(|line| line.split_once(": ").unwrap()).collect();
    let shown = json!({"path": path, "headers": headers, "body": values(body)});

    let mut call =
        eventually("the guide's request", || stand_ins.iter().flat_map(StandIn::received).next());
    call.headers.retain(|name, _| headers.contains_key(name.as_str()));
    let mut received = json!({"path": call.path, "headers": call.headers, "body": [call.json()]});
    shorten(&mut received, &shown);
    assert_eq!(received, shown);
}

fn values(json: &str) -> Vec<Value> {
    let values: Result<_, _> = Deserializer::from_str(json).into_iter().collect();
    values.unwrap_or_else(|error| panic!("{error} in: {json}"))
}

/// Shortens the texts in `printed` that the guide shortens in `shown`. A numeric id becomes the
/// guide's example, as the API doesn't promise which number a new row gets.
fn shorten(printed: &mut Value, shown: &Value) {
    match (printed, shown) {
        (Value::String(whole), Value::String(short))
            if short.strip_suffix('…').is_some_and(|start| whole.starts_with(start)) =>
        {
            whole.clone_from(short);
        }
        (Value::Array(items), _) => {
            items.iter_mut().enumerate().for_each(|(index, item)| shorten(item, &shown[index]));
        }
        (Value::Object(fields), _) => {
            for (name, field) in fields {
                let is_id = name == "id" || name.ends_with("_id");
                match &shown[name] {
                    example if is_id && example.is_u64() && field.is_u64() => {
                        field.clone_from(example)
                    }
                    shown => shorten(field, shown),
                }
            }
        }
        _ => {}
    }
}

#[test]
fn every_guide_prints_what_it_shows() {
    let guides = glob::glob(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/guides/*.md")).unwrap();
    // The class guide installs a whole server, so tests/clients/apps/deploy runs it.
    let guides: Vec<_> = guides.flatten().filter(|path| !path.ends_with("class.md")).collect();
    assert!(!guides.is_empty());

    for path in guides {
        let (name, page) = (path.file_name().unwrap(), fs::read_to_string(&path).unwrap());
        let (stand_ins, variables) = prepare(name.to_str().unwrap());
        let folder = Folder::new();
        let mut commands = blocks(&page, "sh");
        let terminal = FirstTerminal::open(&mut commands, &folder, &variables);
        let script = terminal.with_real_addresses(&commands.concat());
        let printed = run(&script, &folder, &terminal.server, &variables);

        let shown = json!(values(&terminal.with_real_addresses(&blocks(&page, "json").concat())));
        let mut printed = json!(values(&printed));
        shorten(&mut printed, &shown);
        assert_ne!(shown, json!([]), "{name:?} shows no answer");
        assert_eq!(printed, shown, "{name:?}");
        blocks(&page, "http").iter().for_each(|request| assert_received(&stand_ins, request));
    }
}

#[test]
fn only_text_that_starts_as_shown_is_shortened() {
    let mut printed = json!([{"id": "abc", "url": "ftp://x", "count": 1, "name": "Ada"}]);

    shorten(&mut printed, &json!([{"id": "…", "url": "http://…", "count": "…", "name": "A"}]));

    assert_eq!(printed, json!([{"id": "…", "url": "ftp://x", "count": 1, "name": "Ada"}]));
}

#[test]
fn only_a_number_that_is_an_id_may_differ_from_the_one_shown() {
    let mut printed = json!({"id": 9, "event_id": 9, "user_id": null, "spent": 9});

    shorten(&mut printed, &json!({"id": 1, "event_id": 1, "user_id": 1, "spent": 1}));

    assert_eq!(printed, json!({"id": 1, "event_id": 1, "user_id": null, "spent": 9}));
}
