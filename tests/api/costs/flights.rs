//! Parses the Postgres wire protocol to group a client's statements into network round trips.

use std::collections::HashMap;

/// The SQL statements of one round trip: all that a client sent before any response reached it.
pub type Flight = Vec<String>;

/// The parser's state for one unencrypted Postgres connection.
#[derive(Default)]
pub struct Conversation {
    /// The bytes received so far of a protocol message that is still incomplete.
    partial: Vec<u8>,
    /// The SQL text of each prepared statement, keyed by the statement's name.
    prepared: HashMap<String, String>,
    unanswered: Flight,
}

impl Conversation {
    pub fn client_sent(&mut self, bytes: &[u8]) {
        let mut received = std::mem::take(&mut self.partial);
        received.extend(bytes);
        let mut rest = received.as_slice();
        while let Some((tag, body)) = take_message(&mut rest) {
            let statement = self.statement_in(tag, body);
            self.unanswered.extend(statement);
        }
        self.partial = rest.to_vec();
    }

    /// Records that the server responded, which ends the current round trip. Returns the statements
    /// of that round trip, or `None` if no statement was awaiting a response.
    pub fn server_answered(&mut self) -> Option<Flight> {
        Some(std::mem::take(&mut self.unanswered)).filter(|flight| !flight.is_empty())
    }

    fn statement_in(&mut self, tag: u8, body: &[u8]) -> Option<String> {
        let mut fields = body.split(|&byte| byte == 0).map(String::from_utf8_lossy);
        let mut field = || fields.next().unwrap().into_owned();
        match tag {
            0 | b'p' => Some("(connecting)".to_owned()),
            b'Q' => Some(field()),
            b'P' => {
                let (name, text) = (field(), field());
                self.prepared.insert(name, text.clone());
                Some(text)
            }
            b'B' => {
                let (_portal, name) = (field(), field());
                Some(self.prepared[&name].clone())
            }
            // Other message types add no round trip: they either accompany a message handled above,
            // or close a prepared statement, which the client doesn't wait for.
            _ => None,
        }
    }
}

/// Removes one complete Postgres message from `bytes`, and returns its tag and body. A message is a
/// tag byte, a length that includes itself, and a body. Startup messages have no tag, so their
/// first byte is the length's high byte, which is 0.
fn take_message<'a>(bytes: &mut &'a [u8]) -> Option<(u8, &'a [u8])> {
    let tag = *bytes.first()?;
    let (length, rest) = bytes[usize::from(tag != 0)..].split_first_chunk()?;
    let (body, rest) = rest.split_at_checked(u32::from_be_bytes(*length) as usize - 4)?;
    *bytes = rest;
    Some((tag, body))
}

#[test]
fn a_pipeline_is_one_flight_however_its_bytes_arrive() {
    let pipeline = b"Q\0\0\0\x0aBEGIN\0P\0\0\0\x11s\0SELECT 1\0\0\0S\0\0\0\x04";
    let mut conversation = Conversation::default();

    pipeline.chunks(3).for_each(|bytes| conversation.client_sent(bytes));
    assert_eq!(conversation.server_answered().unwrap(), ["BEGIN", "SELECT 1"]);
    assert_eq!(conversation.server_answered(), None);

    conversation.client_sent(b"B\0\0\0\x0d\0s\0\0\0\0\0\0\0");
    assert_eq!(conversation.server_answered().unwrap(), ["SELECT 1"]);
}
