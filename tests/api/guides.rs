//! Runs every guide in `docs/guides/` against a first start of the service. A guide's `sh` blocks run
//! as one script, which must print the values in its `json` blocks. Text that ends in `…` there
//! stands for any text with that start, such as an id or a token.

use std::fs;

use serde_json::Deserializer;

use crate::lifecycle::Folder;
use crate::moving_in::HostedApi;
use crate::support::*;
use crate::walkthrough::{blocks, run};

/// Starts the stand-ins that a guide needs, and returns them with the variables that its reader is
/// told to set.
fn prepare(guide: &str) -> (Vec<StandIn>, Vec<(&'static str, String)>) {
    match guide {
        "move-in.md" => {
            let HostedApi { server, variables } = HostedApi::of_the_guide();
            (vec![server], variables)
        }
        _ => Default::default(),
    }
}

fn values(json: &str) -> Vec<Value> {
    let values: Result<_, _> = Deserializer::from_str(json).into_iter().collect();
    values.unwrap_or_else(|error| panic!("{error} in: {json}"))
}

/// Shortens the texts in `printed` that the guide shortens in `shown`.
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
            fields.iter_mut().for_each(|(name, field)| shorten(field, &shown[name]));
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
        let (_stand_ins, variables) = prepare(name.to_str().unwrap());
        let folder = Folder::new();
        let printed = run(&blocks(&page, "sh").concat(), &folder, &folder.serve(), &variables);

        let shown = json!(values(&blocks(&page, "json").concat()));
        let mut printed = json!(values(&printed));
        shorten(&mut printed, &shown);
        assert_ne!(shown, json!([]), "{name:?} shows no answer");
        assert_eq!(printed, shown, "{name:?}");
    }
}

#[test]
fn only_text_that_starts_as_shown_is_shortened() {
    let mut printed = json!([{"id": "abc", "url": "ftp://x", "count": 1, "name": "Ada"}]);

    shorten(&mut printed, &json!([{"id": "…", "url": "http://…", "count": "…", "name": "A"}]));

    assert_eq!(printed, json!([{"id": "…", "url": "ftp://x", "count": 1, "name": "Ada"}]));
}
