//! Tests the import of email addresses on random files, which are generated from fixed seeds.

use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::*;

const NAMES: [&str; 7] = ["Ada", "King, Ada", "Ada \"A\" King", "Zoé; Z", "two\nlines", "中文", ""];

fn for_all_seeds(property: impl Fn(&Importer, &mut StdRng)) {
    let importer = Importer::start();
    (0..300).for_each(|seed| property(&importer, &mut StdRng::seed_from_u64(seed)));
}

fn pick<'a>(random: &mut StdRng, among: &[&'a str]) -> &'a str {
    among.choose(random).unwrap()
}

#[test]
fn each_row_of_an_export_is_invited_or_named() {
    for_all_seeds(|importer, random| {
        let (separator, quotes_all) = (pick(random, &[",", ";", "\t"]), random.random_bool(0.5));
        let mut order = [0, 1, 2];
        order.shuffle(random);
        let cell =
            |text: &str| match quotes_all || text.contains(['"', '\n']) || text.contains(separator)
            {
                true => format!("\"{}\"", text.replace('"', "\"\"")),
                false => text.to_owned(),
            };
        let line = |cells: [&str; 3]| order.map(|index| cell(cells[index])).join(separator);
        let mut lines: Vec<String> = pick(random, &["", "Guest list", "Guests, by team\n\n"])
            .lines()
            .map(Into::into)
            .collect();
        lines.push(line([
            "Name",
            pick(random, &["Email", "E-MAIL", "email_address"]),
            "Manager email",
        ]));
        let (mut good, mut bad_rows) = (Vec::new(), Vec::new());
        for _ in 0..random.random_range(1..13) {
            if random.random_ratio(1, 6) {
                lines.push(pick(random, &["", &line([""; 3])]).into());
            }
            let it = format!("person{}@example.com", random.random_range(0..8));
            let broken =
                ["", "none", &format!("ada {it}"), &it.replace('@', ""), &it.replace('.', ",")];
            let whole =
                [&*it, &it.to_uppercase(), &format!(" {it} "), &format!("\"King, Ada\" <{it}>")];
            let is_broken = random.random_ratio(1, 4);
            let address = pick(random, if is_broken { &broken } else { &whole });
            lines.push(line([pick(random, &NAMES), address, BOSS]));
            if is_broken {
                bad_rows.push(json!(lines.len()));
            } else if !good.contains(&it) {
                good.push(it.clone());
            }
        }
        let text = pick(random, &["", "\u{feff}"]).to_owned()
            + &lines.join(pick(random, &["\n", "\r\n", "\r"]));
        let is_wide = random.random_bool(0.5);

        let reading = importer
            .file(if is_wide { utf16(&text, u16::to_le_bytes) } else { text.clone().into() })
            .ok();

        let mut skipped = rows(&column(&rows(&reading["skipped"]), "row"));
        skipped.dedup();
        assert_eq!((&reading["addresses"], skipped), (&json!(good), bad_rows), "{text:?}");
    });
}

#[test]
fn a_pasted_list_gives_its_people_in_order_whatever_mix_of_forms_it_has() {
    for_all_seeds(|importer, random| {
        let people: Vec<_> =
            (0..random.random_range(1..11)).map(|n| format!("p{n}@example.com")).collect();
        let entry = |person: &String| {
            let form = pick(random, &["$", "Ada <$>", "\"King, Ada\" <$>", "mailto:$", "<$>"]);
            form.replace('$', person)
                + pick(random, &[",", ", ", "; ", "\t", "\n", ",\n", "\r\n\r\n"])
        };
        let text: String = people.iter().map(entry).collect();

        importer.reads(&text, &people.iter().map(String::as_str).collect::<Vec<_>>(), &[]);
    });
}

#[test]
fn any_text_gives_addresses_that_read_as_themselves_and_an_at_sign_never_gives_nothing() {
    let letters = "@\",;\t\n <>():.|é".split_inclusive(|_| true);
    let pieces: Vec<_> = letters.chain(["ada", "example.com", A, "mailto:"]).collect();
    for_all_seeds(|importer, random| {
        let text: String = (0..random.random_range(1..20)).map(|_| pick(random, &pieces)).collect();

        let reading = importer.file(&text).ok();

        let addresses: Vec<_> =
            rows(&reading["addresses"]).iter().map(crate::support::text).collect();
        if addresses.is_empty() {
            assert!(!text.contains('@') || reading["skipped"] != json!([]), "{text:?}");
        } else {
            assert_eq!(importer.text(&addresses.join("\n"))["addresses"], json!(addresses));
        }
    });
}
