use proptest::prelude::*;

use super::*;

const GUARD: &str = "[[guard]]\nupstream = \"127.0.0.1:1\"\nlisten = \"127.0.0.1:2\"\n";

fn parse(text: &str) -> Result<Vec<Entry>, String> {
    let find_key = |name: &str| Ok((name == "MODEL_KEY").then(|| "sk-12345678".to_owned()));
    let file = File { name: "apps.toml", text, find_key: &find_key };
    file.entries().map_err(|error| format!("{error:#}"))
}

#[test]
fn every_flag_is_a_key_that_takes_the_type_of_its_value() {
    let samples = HashMap::from([
        ("genie", "'chat'"),
        ("app", "'Open-WebUI'"),
        ("public-url", "'https://chat.example.com'"),
        ("allow", "'/a'"),
        ("deny", "['/a', '/b']"),
        ("count", "['POST /ask']"),
        ("model", "'--help'"),
        ("max-output-tokens", "1_000"),
        ("at-once", "0x10"),
        ("no-script", "true"),
    ]);
    let keys: Vec<String> = command().get_arguments().map(key_of).collect();

    for key in keys.iter().filter(|key| REQUIRED.iter().all(|(required, _)| required != key)) {
        let sample = samples.get(key.as_str()).unwrap_or_else(|| panic!("{key} has no sample"));
        assert_eq!(parse(&format!("{GUARD}{key} = {sample}")).err(), None);
    }
}

#[test]
fn a_mistake_is_named_with_its_line_and_without_its_value() {
    for (line, cause) in [
        ("genie = hunter2", "text needs quotes"),
        ("genie = “hunter2”", "straight quotes"),
        ("genie = \"hunter2", "isn't valid TOML"),
        ("listen = 'hunter2'", "give a key once"),
        ("lisen = 'hunter2'", "Did you mean `listen`?"),
        ("colour = 'hunter2'", "no `colour`. It takes: upstream, genie,"),
        ("config = 'hunter2'", "no `config`"),
        ("upstream-key = 'hunter2'", "whose name goes in `upstream-key-env`"),
        ("genie = ['hunter2']", "`genie` must be one text"),
        ("genie = 'hunter2!'", "`genie` is invalid: must be 1 to 200 letters"),
        ("app = 'hunter2'", "one of: web, gradio, open-webui"),
        ("allow = ['/a', 'hunter2']", "`allow` is invalid: it must be a path"),
        ("allow = [['hunter2']]", "or a list"),
        ("allow = []", "`allow` is an empty list"),
        ("genie\u{a0}= 'hunter2'", "no-break space"),
        ("model = ''", "can't be empty"),
        ("at_once = 'hunter2'", "`at_once` must be a whole number"),
        ("at-once = 2.5", "must be a whole number"),
        ("at-once = 0", "`at-once` is invalid: it must be a whole number from 1"),
        ("at-once = -1", "`at-once` is invalid: it must be a whole number from 1"),
        ("max-output-tokens = 0", "is not in 1..="),
        ("no-script = 'hunter2'", "true or false"),
        ("upstream-key-env = 'sk-hunter2'", "never the key itself"),
        ("upstream-key-env = 'hf_hunter2'", "never the key itself"),
        ("upstream-key-env = ''", "must be the name of a variable"),
        ("upstream-key-env = '$MODEL_KEY'", "must be the name of a variable"),
        ("upstream-key-env = 'OTHER_KEY'", "names OTHER_KEY, which isn't set"),
    ] {
        let message = parse(&format!("{GUARD}{line}\n")).err().unwrap();
        assert!(message.starts_with("apps.toml, line 4: ") && message.contains(cause), "{message}");
        assert!(!message.contains("hunter") && !message.contains("--"), "{message}");
    }
}

#[test]
fn a_file_of_the_wrong_shape_is_told_the_right_one() {
    for (text, start) in [
        ("", "line 1: there is no guard"),
        ("# Later.\nguard = []", "line 1: there is no guard"),
        ("\n[guard]\nlisten = '127.0.0.1:2'", "line 2: each app needs a line [[guard]]"),
        ("[guard]\n[guard]", "line 2: each app needs a line [[guard]]"),
        ("\n[[guards]]", "line 2: `guards` is outside any guard"),
        ("app = 'web'\n[[guard]]", "line 1: `app` is outside any guard"),
        ("guard = ['127.0.0.1:1']", "line 1: each app needs"),
        ("\n[[guard]]\nupstream = 'a'", "line 2: this guard needs a line such as listen ="),
        ("[[guard]]\nupstream = '7860'", "line 2: `upstream` is invalid: it must look like"),
        ("[[guard]]\nat-once = 1\nat_once = 1", "line 3: `at_once` is also at line 2"),
        ("[[guard]]\ndeny = [\n'/a',\n'b',\n]", "line 4: `deny` is invalid"),
        (
            "[[guard]]\nupstream = 'https://me:pw@a'",
            "line 2: `upstream` is invalid: it can have no",
        ),
    ] {
        let message = parse(text).err().unwrap();
        assert!(message.starts_with(&format!("apps.toml, {start}")), "{message}");
    }
}

#[test]
fn the_mistakes_of_all_tables_are_reported_together_and_in_order() {
    let message = parse(&format!("{GUARD}genie = 1\napp = 1\n{GUARD}deny = 1")).err().unwrap();

    let places: Vec<_> = message.lines().map(|line| line.split(':').next().unwrap()).collect();
    assert_eq!(places, ["apps.toml, line 4", "apps.toml, line 5", "apps.toml, line 9"]);
}

proptest! {
    #![proptest_config(crate::domain::seeded())]

    #[test]
    fn every_way_to_write_a_table_reads_alike_and_a_mistake_keeps_its_line(
        ports in prop::collection::vec((1..u16::MAX, any::<bool>()), 1..4),
        order in Just(vec![0, 1, 2, 3]).prop_shuffle(),
        dash in "[-_]",
        quote in "['\"]",
        gap in "[ \t]{0,2}",
        line_end in "( # é)?(\n|\r\n|\n\n)",
        spoiled in any::<prop::sample::Index>(),
    ) {
        let mut lines = Vec::new();
        for (port, has_key) in &ports {
            let keys = [
                format!("upstream{gap}={gap}{quote}localhost:{port}{quote}"),
                format!("listen{gap}={gap}{quote}127.0.0.1:{port}{quote}"),
                format!("public{dash}url{gap}={gap}{quote}https://a{port}.example.com{quote}"),
                match has_key {
                    true => format!("upstream{dash}key{dash}env = {quote}MODEL_KEY{quote}"),
                    false => format!("no{dash}script = false"),
                },
            ];
            lines.push("[[guard]]".to_owned());
            lines.extend(order.iter().filter_map(|&index| keys.get(index).cloned()));
        }
        let text = |lines: &[String]| -> String {
            lines.iter().map(|line| format!("{gap}{line}{line_end}")).collect()
        };

        let entries = parse(&text(&lines)).unwrap();
        prop_assert_eq!(entries.len(), ports.len());
        for (Entry { flags, key, .. }, (port, has_key)) in entries.iter().zip(&ports) {
            prop_assert_eq!((flags.upstream.port, flags.listen.port()), (*port, *port));
            prop_assert_eq!(&flags.public_url.as_ref().unwrap().host, &format!("a{port}.example.com"));
            prop_assert_eq!(key.is_some(), *has_key);
        }

        let index = spoiled.index(lines.len()) + 1;
        let line = text(lines.split_at(index).0).matches('\n').count() + 1;
        lines.insert(index, "deny = 7".to_owned());
        let message = parse(&text(&lines)).err().unwrap();
        prop_assert!(message.starts_with(&format!("apps.toml, line {line}: `deny`")), "{}", message);
    }

    #[test]
    fn any_refusal_has_a_line(
        text in "(\\[\\[guard\\]\\]|\\[guard\\]|upstream|listen|deny| = |'a:1'|[\\[\\]{},.\"'\n\ré1])*",
    ) {
        if let Err(message) = parse(&text) {
            prop_assert!(message.starts_with("apps.toml, line "), "{}", message);
        }
    }
}
