//! Tests importing email addresses from pasted text.

use super::*;

#[test]
fn one_person_is_found_however_they_are_written() {
    let importer = Importer::start();
    #[rustfmt::skip]
    let forms = [
        "Ada King <$A>", "\"King, Ada\" <$A>", "King, Ada <$A>", "<$A>", "\"$A\"", "'$A'", "“$A”",
        "mailto:$A?subject=Hi", "MAILTO:ada%40example.com", "$A <$A>", "'$A' <$A>", "$A<mailto:$A>",
        "[$A](mailto:$A)", "Ada [mailto:$A]", "Ada ($A)", "$A (King, Ada)", "Ada: $A", "Ada - $A",
        "- $A", "1. $A", "• $A", "Ada,$A", "\u{202a}$A\u{202c}\u{a0}", "$A;", "\"$X\" <$A>",
        "Ada\t$A\tSales", "Ada King $A", "Ada $A", "$A Ada King", "To: $A <$A>", "$A.",
        "Cc: Ada K (Navy) <$A>", "Ada L <$A<mailto:$A>>", "Ada L <$A <mailto:$A> >", "$A <mailto:$A>",
        "\"King, Ada\" <$A<mailto:$A>>", "Ada ($A<mailto:$A>)", "Ada King $A<MAILTO:Ada@example.com>",
    ];
    for text in forms {
        assert_eq!(importer.reads(text, &[A], &[])["columns"], json!([]));
    }
    importer.reads("o’neil@example.com", &["o'neil@example.com"], &[]);
}

#[test]
fn several_people_are_found_however_they_are_separated() {
    let importer = Importer::start();
    for separator in [",", ", ", ";", "; ", "\t", " ", "\n", "\r", "\r\n", ",\n", "，"] {
        importer.reads(&format!("$A{separator}$B"), &[A, B], &[]);
        importer.reads(&format!("\"King, Ada\" <$A>{separator}Bob <$B>"), &[A, B], &[]);
    }
    importer.reads("To: King, Ada <$A<mailto:$A>>; Ray, Bob <$B<mailto:$B>>", &[A, B], &[]);
    importer.reads("$A<mailto:$A> $B <mailto:$B>", &[A, B], &[]);
    importer.reads("To: King, Ada <$A>; Ray, Bob <$B>", &[A, B], &[]);
    importer.reads("To: $X <$X>; Ada <$A>\nCc: Bob R (Navy) <$B>", &[BOSS, A, B], &[]);
    importer.reads("King, Ada <$A>; Bob <$B>\nCy <$X>; Ray, Bob <$B>", &[A, B, BOSS], &[]);
}

#[test]
fn no_part_of_a_broken_address_is_invited() {
    let importer = Importer::start();
    #[rustfmt::skip]
    let broken = [
        "ada king@example.com", "ada,king@example.com", "ada@example.co,uk", "ada@example.co m",
        "ada@@example.com", "ada@example..com", "ada@example.combob@example.com", "ada @example.com",
        "Ada <ada,king@example.com>", "Ada <ada@example.com", "ada(king)@example.com",
        "ada\u{200b}king@example.com", "'ada@example.com", "Ada|ada@example.com",
        "ada–king@example.com", "ada:king@example.com", "ada.example.com", "ada at example dot com",
        "Ada king@example.com", "Ada <$A<mailto:$X>>", "Ada <mc$A<mailto:$A>>",
    ];
    for entry in broken {
        for start in ["$B\n", "Email\n$B\n", "Name,Email\nBob,$B\nAda,"] {
            let text = format!("{start}{entry}");
            let reading = importer.text(&text);
            assert_eq!(reading["addresses"], json!([B]), "{text:?}");
            assert_eq!(reading["skipped"][0]["row"], text.lines().count(), "{text:?}");
        }
    }
}

#[test]
fn a_person_without_an_address_is_named() {
    let importer = Importer::start();
    for text in ["Cy Young\n$A", "Cy,no email\nAda,$A", "cy.mail.example.com\n$A"] {
        importer.reads(text, &[A], &[(1, "no address here")]);
    }
    importer.reads("Ada <$A>; Cy Young; Bob <$B>", &[A, B], &[(1, "no address here")]);
    importer.reads("$A, cy.example.com, $B", &[A, B], &[(1, "isn't an email address")]);
}

#[test]
fn a_long_run_of_one_character_does_not_stall_it() {
    let importer = Importer::start();
    for run in ["\"", "<", "(", " ", "a", "a,", "a.", "@", "a@b<mailto:a@b>"] {
        let reading = importer.text(&format!("$A\nx{}x@", run.repeat(100_000)));
        assert_eq!(reading["addresses"][0], A);
        assert!(text(&reading["skipped"][0]["text"]).chars().count() <= 201);
    }
}
