//! Judges from its heading whether an imported column holds the email addresses of the invitees.

use std::collections::HashMap;
use std::sync::LazyLock;

use heck::ToSnakeCase;
use unicode_normalization::UnicodeNormalization;

use super::list::could_be_tld;

const MAX_BYTES: usize = 300;

/// How likely an imported column is to hold the email address of each row's person, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Own,
    Spare,
    /// A column headed "Username" or similar, where Google Forms puts a respondent's email address.
    Login,
    SomeEmail,
    Unknown,
    SomeoneElse,
}

#[derive(Clone, Copy, PartialEq)]
enum Word {
    Email,
    /// A word in a column heading, such as "address", that adds nothing to the word for email.
    Filler,
    /// A word in a column heading, such as "work", that doesn't change whose email address it is.
    Own,
    /// A word in a column heading, such as "secondary", that marks a person's extra email address.
    Spare,
    Login,
    SomeoneElse,
    OtherHeading,
    /// A word such as "no", which shows that a table cell like "No email" is not a column heading.
    Remark,
}

const VOCABULARY: [(Word, &str); 8] = [
    (
        Word::Email,
        "email emails mail mails emailaddress emailadresse emailadres mailadresse mailadres \
         courriel correo epost epostadress sahkoposti posta почта メール メールアドレス 邮箱 电子邮件 이메일",
    ),
    (
        Word::Filler,
        "address addresses adresse adres adress direccion endereco indirizzo de electronico \
         electronique elettronica электронная primary main your value id s e 1",
    ),
    (
        Word::Own,
        "work business user member employee student attendee guest invitee participant recipient \
         customer contact person students pupil pupils child learner staff school university \
         college campus office company corporate",
    ),
    (Word::Spare, "secondary alternate alternative other personal home private backup 2 3"),
    (Word::Login, "username login nutzername benutzername"),
    (
        Word::SomeoneElse,
        "manager managers supervisor boss lead parent guardian assistant emergency referrer \
         referred sponsor approver owner teacher spouse billing reports by cc bcc sender from \
         colleague colleagues coworker friend friends vorgesetzter responsable parents guardians \
         mother father carer caregiver teachers tutor eltern",
    ),
    (
        Word::OtherHeading,
        "name names first last full firstname lastname surname given family vorname nachname nom \
         prenom nombre naam department team role title phone notes",
    ),
    (Word::Remark, "no not none without missing pending unknown tbd needs ask bounced"),
];

fn meaning(word: &str) -> Option<Word> {
    static MEANINGS: LazyLock<HashMap<&str, Word>> = LazyLock::new(|| {
        let each = |(kind, words): (Word, &'static str)| words.split(' ').map(move |it| (it, kind));
        VOCABULARY.into_iter().flat_map(each).collect()
    });
    MEANINGS.get(word).copied()
}

/// Splits a column heading into lower-case words without accents. Overlong text gives no words.
pub fn words_of(heading: &str) -> Vec<String> {
    if heading.len() > MAX_BYTES {
        return Vec::new();
    }
    let plain: String =
        heading.nfd().filter(|it| !('\u{300}'..='\u{36f}').contains(it)).nfc().collect();
    let snake = plain.replace('1', " 1 ").replace('2', " 2 ").to_snake_case();
    let joined = format!("_{snake}").replace("_e_mail", "_email").replace("_e_post", "_epost");
    joined.split('_').filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn meanings(heading: &str) -> Vec<Option<Word>> {
    words_of(heading).iter().map(|word| meaning(word)).collect()
}

fn mentions_email(heading: &str, words: &[Option<Word>]) -> bool {
    // Text such as `ada.mail.com` is an email address that lost its `@`, not a column heading.
    let is_domain = heading.rsplit_once('.').is_some_and(|(_, ending)| could_be_tld(ending, 3));
    !is_domain && words.contains(&Some(Word::Email)) && !words.contains(&Some(Word::Remark))
}

/// Whether a column heading says that the column holds email addresses, no matter whose.
pub fn names_email(heading: &str) -> bool {
    let words = meanings(heading);
    mentions_email(heading, &words)
        || (words.contains(&Some(Word::Login)) && rank_of(heading) == Rank::Login)
}

pub fn rank_of(heading: &str) -> Rank {
    let words = meanings(heading);
    let has = |kind| words.contains(&Some(kind));
    let only = |kinds: &[Word]| {
        words.iter().all(|word| word.is_some_and(|it| it == Word::Filler || kinds.contains(&it)))
    };
    if has(Word::SomeoneElse) {
        Rank::SomeoneElse
    } else if has(Word::Login) && only(&[Word::Login, Word::Own]) {
        Rank::Login
    } else if !mentions_email(heading, &words) {
        Rank::Unknown
    } else if only(&[Word::Email, Word::Own]) {
        Rank::Own
    } else if only(&[Word::Email, Word::Own, Word::Spare]) {
        Rank::Spare
    } else {
        Rank::SomeEmail
    }
}

/// Whether a column heading says which email address it means, as "Staff email" does and "Email
/// address" doesn't.
pub fn is_qualified(heading: &str) -> bool {
    meanings(heading).contains(&Some(Word::Own))
}

pub fn is_heading(cell: &str) -> bool {
    let words = words_of(cell);
    words.iter().any(|word| word.len() > 2)
        && words.iter().all(|word| meaning(word).is_some_and(|it| it != Word::Remark))
}

/// Cheaply checks whether `text` might contain a word for "email". Any non-ASCII text might.
pub fn may_name_email(text: &str) -> bool {
    let text = text.to_lowercase();
    !text.is_ascii() || ["mail", "post", "courriel", "correo"].iter().any(|it| text.contains(it))
}
