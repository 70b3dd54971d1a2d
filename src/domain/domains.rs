//! A share link can be restricted to visitors whose email addresses are in certain domains.

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::pg::{Pg, PgValue};
use diesel::sql_types::{Array, Nullable, Text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::email::Email;
use super::newtype::described_as;

/// A domain name, normalized like the domain of an `Email` so that the two can be compared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Domain(String);

described_as!(Domain, { "type": "string", "format": "idn-hostname" });

impl TryFrom<String> for Domain {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let name = text.strip_prefix('@').unwrap_or(&text);
        let address = Email::parse(&format!("a@{name}")).ok().filter(|_| !name.contains('@'));
        address
            .map(|address| Self(address.domain().to_owned()))
            .ok_or("must be a whole domain, such as example.com. List each subdomain by itself")
    }
}

/// The email domains whose addresses may use a share link. An empty list allows every domain.
#[derive(Clone, Debug, Default, PartialEq, Serialize, JsonSchema, FromSqlRow)]
#[schemars(inline)]
pub struct Domains(Vec<String>);

impl Domains {
    pub fn of(listed: &[Domain]) -> Self {
        let mut names: Vec<String> = Vec::new();
        for Domain(name) in listed {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        Self(names)
    }

    pub fn names(&self) -> &[String] {
        &self.0
    }

    pub fn admit(&self, email: &Email) -> bool {
        self.0.is_empty() || self.0.iter().any(|name| name == email.domain())
    }
}

impl FromSql<Array<Nullable<Text>>, Pg> for Domains {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        FromSql::<Array<Text>, Pg>::from_sql(value).map(Self)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn a_domain_admits_its_own_addresses_in_any_spelling_and_no_neighbour(
            name in "[a-zäé]{1,8}\\.[a-z]{2,4}",
            other in "[a-z]{1,4}",
        ) {
            let domains = Domains::of(&[format!("@{}", name.to_uppercase()).try_into().unwrap()]);
            let admits = |domain: String| domains.admit(&Email::parse(&format!("ada@{domain}")).unwrap());

            prop_assert!(admits(url::Host::parse(&name).unwrap().to_string()));
            for neighbour in [[&*other, ".", &name], [&other, "", &name], [&name, ".", &other]] {
                prop_assert!(!admits(neighbour.concat()));
            }
        }
    }
}
