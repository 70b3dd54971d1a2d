//! Detects commits by parsing Postgres's responses rather than the client's queries, so that it
//! doesn't matter how the client sent the commit.

/// A Postgres message starts with this many bytes: one for its type, and four for its length.
const HEADER: usize = 5;
/// This many bytes of each message are kept, which is enough for the header and any command tag.
const KEPT: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Commit {
    /// A `COMMIT` ended a transaction.
    Explicit,
    /// A statement outside a transaction returned rows. It counts as a commit, because its command
    /// tag doesn't show whether it also wrote.
    Automatic,
}

/// Finds the commits in one connection's responses, which may arrive split at any byte.
#[derive(Default)]
pub struct Scanner {
    /// The first bytes of the Postgres message that is being read.
    head: Vec<u8>,
    /// The number of bytes of the current message that have been read.
    seen: usize,
    has_begun: bool,
    after_rows: bool,
}

impl Scanner {
    /// Reads the next bytes from Postgres, and returns the commits whose responses end in them.
    pub fn scan(&mut self, mut bytes: &[u8]) -> Vec<Commit> {
        let mut commits = Vec::new();
        while !bytes.is_empty() {
            // Postgres declines a TLS request with the single byte `N`, which unlike other messages
            // has no length field.
            if !self.has_begun && bytes[0] == b'N' {
                bytes = &bytes[1..];
                continue;
            }
            self.has_begun = true;
            let (part, rest) = bytes.split_at(bytes.len().min(self.length() - self.seen));
            self.head.extend(part.iter().take(KEPT - self.head.len()));
            self.seen += part.len();
            bytes = rest;
            if self.seen == self.length() {
                commits.extend(self.finish_message());
            }
        }
        commits
    }

    /// Returns the current message's length, or a header's length until the header has been read.
    fn length(&self) -> usize {
        let stated = |bytes: &[u8]| u32::from_be_bytes(bytes.try_into().unwrap()) as usize;
        self.head.get(1..HEADER).map_or(HEADER, |bytes| 1 + stated(bytes))
    }

    fn finish_message(&mut self) -> Option<Commit> {
        let (kind, body) = (self.head[0], &self.head[HEADER..]);
        let commit = match (kind, body) {
            (b'C', b"COMMIT\0") => Some(Commit::Explicit),
            (b'Z', b"I") if self.after_rows => Some(Commit::Automatic),
            _ => None,
        };
        match kind {
            b'C' => self.after_rows = counts_rows(body),
            b'E' | b'Z' => self.after_rows = false,
            _ => {}
        }
        self.head.clear();
        self.seen = 0;
        commit
    }
}

fn counts_rows(tag: &[u8]) -> bool {
    matches!(tag, [.., b'0'..=b'9', 0]) && !tag.ends_with(b" 0\0")
}

/// Encodes messages in Postgres's wire format. Each is given as its type letter and then its body.
fn stream(messages: &[&str]) -> Vec<u8> {
    let framed = |message: &&str| {
        let (kind, body) = message.as_bytes().split_at(1);
        [kind, &u32::try_from(4 + body.len()).unwrap().to_be_bytes(), body].concat()
    };
    messages.iter().flat_map(framed).collect()
}

#[test]
fn commits_are_found_however_the_answers_are_split() {
    let long_row = format!("D{}", "x".repeat(200));
    let answers = [
        b"N".to_vec(),
        stream(&["R\0\0\0\0", "ZI", "CBEGIN\0", "ZT", "CINSERT 0 1\0", "2", "CCOMMIT\0", "ZI"]),
        stream(&["2", &long_row, "CSELECT 10\0", "ZI"]),
    ]
    .concat();
    for size in 1..=answers.len() {
        let mut scanner = Scanner::default();
        let found: Vec<_> = answers.chunks(size).flat_map(|bytes| scanner.scan(bytes)).collect();
        assert_eq!(found, [Commit::Explicit, Commit::Automatic], "in parts of {size}");
    }
}

#[test]
fn what_commits_nothing_is_passed_over() {
    let answers: [&[&str]; 5] = [
        &["CSET\0", "ZI"],
        &["CUPDATE 0\0", "ZI"],
        &["CBEGIN\0", "CUPDATE 1\0", "ZT", "CROLLBACK\0", "ZI"],
        &["CINSERT 0 1\0", "Ea deferred constraint", "ZI"],
        &["DC\0\0\0\x0bCOMMIT\0", "CSELECT 1\0", "ZT"],
    ];
    for messages in answers {
        assert_eq!(Scanner::default().scan(&stream(messages)), [], "{messages:?}");
    }
}
