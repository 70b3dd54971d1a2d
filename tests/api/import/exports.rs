//! Tests importing email addresses from the file layouts that particular products export.

use super::*;

#[test]
fn google_forms_heads_the_respondent_username() {
    let text =
        "Timestamp,Username,Email of a colleague to tell\n2030/01/01,$A,$X\n2030/01/02,$B,$X";

    let reading = Importer::start().reads(text, &[A, B], &[]);

    assert_eq!(reading["column"], "Username");
    assert_eq!(warned(&reading, "colleague"), json!([]));
}

#[test]
fn people_who_declined_wait_or_unsubscribed_can_be_left_out() {
    let importer = Importer::start();
    let luma = "name,email,approval_status\nAda,$A,approved\nBob,$B,declined\nCy,$X,waitlist";

    let reading = importer.reads(luma, &[A, B, BOSS], &[]);

    assert_eq!(warned(&reading, "declined"), json!([B]));
    assert_eq!(warned(&reading, "waitlist"), json!([BOSS]));
    for (heading, wanted, unwanted) in [
        ("Status", "subscribed", "Unsubscribed"),
        ("Accepts Email Marketing", "yes", "no"),
        ("Email Opt Out", "FALSE", "TRUE"),
        ("UNSUB_TIME", "", "2030-01-01"),
    ] {
        let reading = importer.text(&format!("Email,{heading}\n$A,{wanted}\n$B,{unwanted}"));
        assert_eq!(warned(&reading, heading), json!([B]));
    }
}

#[test]
fn a_second_table_is_read_by_its_own_header() {
    let zoom = "Meeting ID,Topic,User Email,Participants\n7,Launch,$X,2\n\n\
                Name (Original Name),User Email,Join Time,Guest\nAda,$A,9:00,No\nBob,$B,9:05,Yes";

    let importer = Importer::start();

    let reading = importer.reads(zoom, &[BOSS, A, B], &[]);

    importer.reads(&zoom.replace('\n', ",\n"), &[BOSS, A, B], &[]);
    assert_eq!(warned(&reading, "row 1"), json!([BOSS]));
    assert_eq!(warned(&reading, "row 4"), json!([A, B]));
}

#[test]
fn a_contact_gives_one_address() {
    let importer = Importer::start();
    let google = "First Name,E-mail 1 - Label,E-mail 1 - Value\nAda,* Work,$A ::: $X\nBob,Home,$B";
    let outlook = "First Name,E-mail Address,E-mail Type,E-mail Display Name\n\
                   Ada,/o=Firm/ou=Group/cn=Recipients/cn=ada,EX,Ada K ($A)\nBob,$B,SMTP,Bob ($B)";
    let cards = "BEGIN:VCARD\r\nFN:Ada\r\nEMAIL;TYPE=HOME:$X\r\nitem1.EMAIL;type=pref:ada@exam\r\n ple.com\r\n\
                 NOTE:ask $X\r\nEND:VCARD\r\nbegin:vcard\r\nFN:Cy\r\nend:vcard\r\n\
                 BEGIN:VCARD\r\nEMAIL;ENCODING=QUOTED-PRINTABLE:bob=40exa=\r\nmple.com\r\nEND:VCARD";

    assert_eq!(warned(&importer.reads(google, &[A, B], &[]), "several addresses"), json!([]));
    assert_eq!(importer.reads(outlook, &[A, B], &[])["warnings"], json!([]));
    assert_eq!(importer.reads(cards, &[A, B], &[(8, "no address")])["columns"], json!([]));
}
