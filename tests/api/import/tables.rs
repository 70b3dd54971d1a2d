//! Tests how the import finds a table's header row, and chooses the column of email addresses.

use super::*;

const EMPTY: &str = "no address under “Email”";
const WHICH: &str = "Several columns";

#[test]
fn an_export_gives_one_address_one_repeat_and_its_bad_row() {
    let reading = Importer::start().text("\u{feff}Email\r\n$A\r\n\r\nbob@\r\nADA@EXAMPLE.COM\r\n");

    let reason = "This isn't an email address, such as ada@example.com.";
    let expected = json!({
        "addresses": [A],
        "skipped": [{"row": 4, "text": "bob@", "reason": reason}],
        "warnings": [{"message": "1 repeated address was dropped.", "addresses": []}],
        "columns": ["Email"],
        "column": "Email",
    });
    assert_eq!(reading, expected);
}

#[test]
fn the_address_column_is_found_under_any_header() {
    let importer = Importer::start();
    for text in [
        "Name,E-mail Address\n\"King, Ada\",$A\nBob,$B",
        "Guest list\n\nName;Email\nKing, Ada;$A\n;\nBob;$B",
        "Email list,,\nId,Name,Email\n1,Ada,$A\n2,Bob,$B",
        "sep=;\nCourriel;Nom\n$A;Ada\n$B;Bob",
        "```csv\nName,Email\nAda,$A\nBob,$B\n```",
        "Name|Email\nAda|$A\nBob|$B",
        "| Name | Email |\n|---|---|\n| Ada | $A |\n| Bob | $B |",
        "Name\tContact\nAda\t$A\nBob\t$B",
        "Notes,Email\n\"two\nlines, \"\"quoted\"\"\",$A\n5\" tall,$B",
        "Name,Email\n\"Ada,$A\n\"Bob\",$B",
        "Email\n\"\"\"King, Ada\"\" <$A>\"\n$B",
        "Name,Work email,Home email\nAda,$A,other@example.com\nBob,,$B",
        "Name,Email\nAda,$A\nEmail,Name\n$B,Bob",
        "Name,Parent email\nCy,$A\nDi,$B",
        "Ada,$A,Sales\nBob,$B,Legal",
    ] {
        importer.reads(text, &[A, B], &[]);
    }
    for text in [",,\n;;", "Name,Email"] {
        importer.reads(text, &[], &[]);
    }
}

#[test]
fn someone_elses_column_is_never_invited_silently() {
    let importer = Importer::start();
    for heading in ["Manager", "Manager's email", "managerEmail", "Invited by", "Buddy email"] {
        let reading = importer.reads(&format!("{heading},Email\n$X,$A\n$X,"), &[A], &[(3, EMPTY)]);
        assert_eq!(warned(&reading, heading), json!([]));
    }
    let mention = "$A,Sales\n$B,Legal\ncy@example.com,$X";
    warned(&importer.reads(mention, &[A, B, "cy@example.com"], &[]), "Column B");
    importer.reads("Employee,Manager email\n$A,$X", &[A], &[]);
    importer.reads("Email,Notes\n$A,ask $X", &[A], &[]);
    importer.reads("Email,Email of buddy\n,$X", &[], &[(2, EMPTY)]);
    importer.reads("Exported by,$X\nName,Email\nAda,$A", &[A], &[(1, "above the header")]);
    importer.reads("Name,Manager,Email\nRay, Bob,$X,\nAda,$X,$A", &[A], &[(2, "more cells")]);
    assert_eq!(warned(&importer.text("Name,Parent email\nCy,$A"), "other people's"), json!([A]));
}

#[test]
fn where_nothing_says_which_column_is_meant_none_is_guessed() {
    let importer = Importer::start();
    importer.reads("Mentor email,Mentee email\n$X,$A", &[], &[(2, WHICH)]);
    importer.reads("Mentor,Mentee\n$X,$A", &[], &[(2, WHICH)]);
    let reading = importer.reads("Ada,$A,$X\nBob,$B,$X", &[], &[(1, WHICH), (2, WHICH)]);
    assert_eq!(reading["columns"], json!(["Column B", "Column C"]));
    assert_eq!(reading["column"], Value::Null);
}

#[test]
fn two_plausible_columns_are_asked_about() {
    let importer = Importer::start();
    for (first, second) in [
        ("Work email", "School email"),
        ("Home email", "Personal email"),
        ("Home email", "Acme email"),
        ("Home email", "Employee"),
        ("Username", "Where should we email you?"),
        ("Mentor email", "Mentee"),
    ] {
        let text = filled(&format!("Name,{first},{second}\nAda,$X,$A\nBob,,$B"));

        let reading = importer.reads(&text, &[], &[(2, WHICH), (3, WHICH)]);

        assert_eq!(
            (&reading["columns"], &reading["column"]),
            (&json!([first, second]), &json!(null))
        );
        warned(&reading, &format!("“{first}”, “{second}”"));
        let picked = importer.call(json!({"text": text, "column": second})).ok();
        assert_eq!(picked["addresses"], json!([A, B]));
    }
    let noted = importer.text("Notes,Parent email\n,$A\n,$B\n$X,cy@example.com");
    assert_eq!((&noted["addresses"], &noted["column"]), (&json!([]), &json!(null)));
}

#[test]
fn columns_that_never_disagree_are_not_asked_about() {
    Importer::start().reads("Email,Your email\n$A,ADA@example.com\n,$B", &[A, B], &[]);
}

#[test]
fn one_unclear_table_holds_back_the_whole_file_until_its_column_is_picked() {
    let importer = Importer::start();
    let text = filled("Name,Email\nAda,$A\n\nWork email,School email\n$X,$B");

    assert_eq!(importer.reads(&text, &[], &[(5, WHICH)])["column"], Value::Null);
    let picked = importer.call(json!({"text": text, "column": "School email"})).ok();
    assert_eq!(picked["addresses"], json!([A, B]));
}

#[test]
fn an_address_at_a_school_or_firm_comes_before_one_at_home() {
    let importer = Importer::start();
    for own in ["School email", "University e-mail", "Company email", "Pupil's email"] {
        for text in [
            format!("Name,{own},Home email\nAda,$A,$X\nBob,$B,"),
            format!("Name,Home email,{own}\nAda,$X,$A\nBob,,$B"),
        ] {
            assert_eq!(importer.reads(&text, &[A, B], &[])["column"], own);
        }
    }
}

#[test]
fn the_owner_can_pick_a_column() {
    let importer = Importer::start();
    let pick =
        |text: &str, column: &str| importer.call(json!({"text": filled(text), "column": column}));
    let spare = "Email,Home email,Manager\n$A,,$X\n,$B,$X";

    assert_eq!(pick("Ada,$A,$X\nBob,$B,$X", "Column B").ok()["addresses"], json!([A, B]));
    assert_eq!(pick("Email,Email\n$A,$B", "Email (Column B)").ok()["addresses"], json!([B]));
    let manager = pick(spare, "Manager").ok();
    assert_eq!((&manager["addresses"], &manager["column"]), (&json!([BOSS]), &json!("Manager")));
    assert_eq!(pick(spare, "Email").ok(), importer.text(spare));
    assert_eq!(warned(&importer.text(spare), "is empty"), json!([B]));
    pick(spare, "Phone").rejects("Email, Home email, Manager");
}

#[test]
fn a_row_without_its_address_is_named() {
    let importer = Importer::start();
    importer.reads("Name,Email\nCy,\nAda,$A", &[A], &[(2, EMPTY)]);
    importer.reads("Name,Email,Prefers\nCy,,Email\nAda,$A,Post", &[A], &[(2, EMPTY)]);
    importer.reads("Email,Team\n$A,\"\n$B,\"", &[], &[(2, "stray quotation mark")]);

    let many = importer.text(&format!("Name,Email\n{}", "Cy,\n".repeat(1500)));
    assert_eq!((rows(&many["skipped"]).len(), warned(&many, "1500")), (1000, json!([])));
}

#[test]
fn a_guess_that_could_invite_someone_else_is_warned_of_or_not_made() {
    let importer = Importer::start();

    let grid = importer.text("$A\t$X\n$B\tchief@example.com");
    assert_eq!(warned(&grid, "every column"), json!([]));
    assert_eq!(grid["columns"], json!(["Column A", "Column B"]));
    let ragged = importer.text("Student emails\nAda,$A,$X\nBob,$B");
    assert_eq!(warned(&ragged, "a name and several addresses"), json!([A, BOSS]));
    importer.reads(
        "Email\nAda Mary King@example.com\nBob Ray Bob@example.com",
        &[B],
        &[(2, "begins and ends")],
    );
}
