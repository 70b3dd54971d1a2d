use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use proptest::prelude::*;

use super::super::settings;
use super::*;
use crate::db::Database;
use crate::domain::seeded;

fn escape(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

fn addresses(url: &str) -> Vec<String> {
    let addresses = settings::addresses(&mut Parameters::parse(url).unwrap()).unwrap();
    addresses.iter().map(ToString::to_string).collect()
}

fn complaint(url: &str) -> Option<String> {
    Database::at(url, None).err().map(|error| format!("{error:#}"))
}

#[test]
fn hosts_may_be_names_addresses_or_socket_folders() {
    assert_eq!(addresses("postgres://a,[::1]:7,[::2]/db"), ["a:5432", "[::1]:7", "[::2]:5432"]);
    assert_eq!(addresses("postgres://%2Frun%2Fpg:7/db"), ["/run/pg/.s.PGSQL.7"]);
    assert_eq!(addresses("postgres://u@/db?host=/run/p:r:i"), ["/run/p:r:i/.s.PGSQL.5432"]);
    assert_eq!(addresses("postgres://unused?host=a,b&port=7"), ["a:7", "b:7"]);
}

#[test]
fn what_providers_add_is_accepted() {
    for query in [
        "sslmode=require&channel_binding=require&options=endpoint%3Dep-1",
        "pgbouncer=true&connection_limit=1&supa=base-pooler.x&schema=public",
        "ssl=true&sslnegotiation=direct&gssencmode=disable&connect_timeout=15",
        "keepalives=1&keepalives_idle=30&keepalives_interval=5&keepalives_count=2",
    ] {
        assert_eq!(complaint(&format!("postgresql://u.ref:p@db.example/app?{query}")), None);
    }
}

#[test]
fn a_mistake_is_named() {
    for (rest, named) in [
        ("h?sslmod=require", "parameter sslmod is not supported"),
        ("h?sslmode=yes", "sslmode must be one of disable, allow"),
        ("h?sslmode=require&sslrootcert=system", "needs sslmode=verify-full"),
        ("h?sslnegotiation=direct", "needs sslmode=require"),
        ("h?sslcert=client.crt", "sslcert and sslkey"),
        ("h?target_session_attrs=prefer-standby", "could be stale"),
        ("h?host=a,b,c&port=1,2", "3 hosts and 2 ports"),
        ("h:70000", "port"),
        ("[::1", "IPv6"),
        ("/db", "no host"),
        ("u:50%@h", "%25"),
        ("u:a/b@h", "%2F"),
    ] {
        let said = complaint(&format!("postgres://{rest}")).unwrap();
        assert!(said.contains(named), "{rest}: {said}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn escaped_parts_come_back_as_they_were(parts in prop::array::uniform4(".{1,12}")) {
        let [user, password, dbname, options] = parts.each_ref().map(|part| escape(part));
        let url = format!("postgres://{user}:{password}@a:1,[::1]/{dbname}?options={options}");
        let mut parameters = Parameters::parse(&url).unwrap();
        let read = ["user", "password", "dbname", "options"]
            .map(|name| parameters.value::<String>(name).unwrap().unwrap());
        prop_assert_eq!(read, parts);
        prop_assert_eq!(addresses(&url), ["a:1", "[::1]:5432"]);
    }

    #[test]
    fn an_unescaped_password_is_never_quoted_or_taken_for_a_host(
        password in r"(SECRET|[@/?&=:,%#\[\]é1]){1,8}",
    ) {
        let url = format!("postgres://user:{password}@host/db");
        match complaint(&url) {
            Some(said) => prop_assert!(!said.contains("SECRET"), "{}", said),
            None => prop_assert_eq!(addresses(&url), ["host:5432"]),
        }
    }
}
