//! Reads verification codes from the service's mail, and chooses the digits that a simulated
//! visitor submits.

use std::fs;

use super::*;

/// The strictest of the service's hourly limits on mailed verification codes. The test resets the
/// quotas after this many codes, so that it is never refused.
const CODES_IN_AN_HOUR: usize = 5;

pub struct MailedCode {
    token: Token,
    address: Address,
    digits: String,
}

impl Driver<'_> {
    pub(super) fn receive_code(&mut self, token: Token, address: Address) {
        let digits = eventually("the code's mail", || self.take_code_mailed_to(address));
        self.codes.push(MailedCode { token, address, digits });
        if self.codes.len().is_multiple_of(CODES_IN_AN_HOUR) {
            self.app.db.sql("DELETE FROM quota_uses");
        }
    }

    /// Returns the verification code that was mailed to `address`, if one has arrived. Each mail to
    /// that address is deleted once read, so that no mail is parsed twice.
    fn take_code_mailed_to(&self, address: Address) -> Option<String> {
        let to = format!("To: {}", self.email(address));
        fs::read_dir(self.app.mail_folder()).into_iter().flatten().find_map(|entry| {
            let path = entry.unwrap().path();
            path.extension().filter(|extension| *extension == "eml")?;
            let eml = fs::read_to_string(&path).ok().filter(|eml| eml.contains(&to))?;
            fs::remove_file(path).unwrap();
            Mail::parse(eml.as_bytes()).code()
        })
    }

    /// Returns the verification code that the visitor submits. If the step calls for a wrong code,
    /// the digits are made to differ from the valid code, so that they can't match by chance.
    pub(super) fn digits(&self, visit: Visit, typed: Typed) -> String {
        let is_theirs =
            |it: &MailedCode| (Some(it.token), Some(it.address)) == (visit.token, visit.email);
        let newest = self.codes.iter().rposition(is_theirs);
        let meant = match typed {
            Typed::Mailed(code) if Some(code.0) == newest => {
                return self.codes[code.0].digits.clone();
            }
            Typed::Mailed(code) => &self.codes[code.0].digits,
            Typed::Guess => "000000",
        };
        let is_wrong = |digits: &&str| newest.is_none_or(|it| self.codes[it].digits != *digits);
        [meant, "000000", "000001"].into_iter().find(is_wrong).unwrap().to_owned()
    }
}
