//! Reads and writes the protocol's messages.
//!
//! The reader of `lsp-server` gives up at the first bad message, and allocates whatever length a
//! header claims. This one allocates only for bytes that arrive, and goes on at the next header.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use skelgen_text::MAX_SOURCE_BYTES;

/// Room for the largest file with its escapes.
const LONGEST_MESSAGE: usize = 2 * MAX_SOURCE_BYTES;
/// Of a line between messages, only so many bytes at its end are kept.
const LONGEST_HEADER: usize = 256;

/// What is no message, and how to answer it.
#[derive(Debug)]
pub struct Malformed {
    /// The request's `id`, or null.
    id: Value,
    code: ErrorCode,
    why: String,
}

impl Malformed {
    fn unreadable(why: impl ToString) -> Self {
        Self { id: Value::Null, code: ErrorCode::ParseError, why: why.to_string() }
    }

    /// Writes the error response, which `Message` cannot express if it has no `id`.
    pub fn answer(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.why });
        let text = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
        output.flush()
    }
}

/// The messages of a stream, until it ends or cannot be read.
pub struct Reader<R> {
    input: R,
    /// What has been read of the current line, or of the current message.
    buffer: Vec<u8>,
}

/// What a line gives as its `Content-Length`. The header may follow the rest of a message that was
/// longer than announced.
fn announced(line: &[u8]) -> Option<&[u8]> {
    const NAME: &[u8] = b"content-length:";
    let line = &line[line.len().saturating_sub(LONGEST_HEADER)..];
    let at = line.windows(NAME.len()).rposition(|window| window.eq_ignore_ascii_case(NAME))?;
    Some(line[at + NAME.len()..].trim_ascii())
}

fn number(digits: &[u8]) -> Option<usize> {
    str::from_utf8(digits).ok()?.parse().ok()
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let text = String::from_utf8_lossy(body);
    let value: Value = serde_json::from_str(&text).map_err(Malformed::unreadable)?;
    let id = value.get("id").filter(|id| id.is_number() || id.is_string()).cloned();
    let message = match (value.get("method"), value.get("id")) {
        (Some(_), Some(_)) => serde_json::from_value(value).map(Message::Request),
        (Some(_), None) => serde_json::from_value(value).map(Message::Notification),
        (None, _) => serde_json::from_value(value).map(Message::Response),
    };
    message.map_err(|why| Malformed {
        id: id.unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        why: why.to_string(),
    })
}

impl<R: BufRead> Reader<R> {
    pub fn new(input: R) -> Self {
        Self { input, buffer: Vec::new() }
    }

    /// Reads on to the end of the line, but at most `limit` bytes. `None` at the end of the stream.
    fn read_on(&mut self, limit: usize) -> Option<()> {
        let count = self.input.by_ref().take(limit as u64).read_until(b'\n', &mut self.buffer);
        count.ok().filter(|count| *count > 0).map(drop)
    }

    fn keep_from(&mut self, start: usize) {
        self.buffer.drain(..start.max(self.buffer.len().saturating_sub(LONGEST_HEADER)));
    }

    /// Skips to the end of the next headers that have a length, and gives that if it is a number.
    fn headers(&mut self) -> Option<Option<usize>> {
        let mut length = None;
        loop {
            while !self.buffer.ends_with(b"\n") {
                self.keep_from(0);
                self.read_on(LONGEST_HEADER)?;
            }
            let is_blank = self.buffer.trim_ascii().is_empty();
            length = announced(&self.buffer).map(number).or(length);
            self.buffer.clear();
            if is_blank && length.is_some() {
                return length;
            }
        }
    }
}

impl<R: BufRead> Iterator for Reader<R> {
    type Item = Result<Message, Malformed>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(length) = self.headers()?.filter(|length| *length <= LONGEST_MESSAGE) else {
            let why = format!("`Content-Length` must be a number up to {LONGEST_MESSAGE}");
            return Some(Err(Malformed::unreadable(why)));
        };
        let mut last_line = 0;
        while self.buffer.len() < length {
            last_line = self.buffer.len();
            self.read_on(length - last_line)?;
            // No line of JSON ends like a header, so the message was shorter than announced.
            if self.buffer.ends_with(b"\n")
                && announced(&self.buffer[last_line..]).and_then(number).is_some()
            {
                break;
            }
        }
        let message = parse(&self.buffer);
        // A bad message may have taken the start of the next one's header.
        self.keep_from(if message.is_ok() { self.buffer.len() } else { last_line });
        Some(message)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use proptest::prelude::*;
    use proptest::sample::{Index, select};
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const BODY: &str = r#"{"id":1,"method":"m","params":{"text":"σ\nContent-Length: 5"}}"#;
    const LAST: &str = "Content-Length: 17\r\n\r\n{\"method\":\"last\"}";

    fn framed(length: impl std::fmt::Display, body: &str) -> String {
        format!("Content-Length: {length}\r\n\r\n{body}")
    }

    /// The method of each message, or the code of the error that answers it.
    fn methods(messages: impl Iterator<Item = Result<Message, Malformed>>) -> Vec<String> {
        let name = |read| match read {
            Ok(Message::Request(request)) => request.method,
            Ok(Message::Notification(notification)) => notification.method,
            Ok(Message::Response(_)) => "response".into(),
            Err(Malformed { code, id, .. }) => format!("{code:?} {id}"),
        };
        messages.map(name).collect()
    }

    fn read(stream: &str) -> Vec<String> {
        methods(Reader::new(format!("{stream}{LAST}").as_bytes()))
    }

    #[test]
    fn headers_may_vary() {
        let headers = format!("content-length:{}\nContent-Type: any\n\n{BODY}\r\n", BODY.len());
        assert_eq!(read(&headers), ["m", "last"]);
    }

    #[test]
    fn a_wrong_length_costs_one_message() {
        for length in (0..BODY.len() + 100).filter(|length| *length != BODY.len()) {
            assert_eq!(read(&framed(length, BODY)), ["ParseError null", "last"], "{length}");
        }
        for length in ["100000000", "18446744073709551615", "1e99", "-1", ""] {
            assert_eq!(read(&framed(length, BODY)), ["ParseError null", "last"], "{length}");
        }
    }

    #[test]
    fn json_that_is_no_message_is_answered_under_its_id() {
        let read = |body: &str| read(&framed(body.len(), body)).remove(0);
        assert_eq!(read(r#"{"id":7,"method":3}"#), "InvalidRequest 7");
        assert_eq!(read("null"), "InvalidRequest null");
        assert_eq!(read(&"[".repeat(100_000)), "ParseError null");
    }

    fn mutated(mut stream: Vec<u8>, changes: Vec<(Index, usize, Vec<u8>)>) -> Vec<u8> {
        for (place, removed, inserted) in changes {
            let start = place.index(stream.len() + 1);
            stream.splice(start..stream.len().min(start + removed), inserted);
        }
        stream
    }

    fn insertion() -> impl Strategy<Value = Vec<u8>> {
        let pieces = [
            "",
            "\r\n",
            "\n\n",
            "9",
            "99999",
            "999999999999",
            "Content-Length: ",
            "\"",
            "[",
            "\\u",
        ];
        let piece = (select(pieces.to_vec()), select(vec![1, 1, 1, 2, 700]));
        prop_oneof![
            piece.prop_map(|(piece, count)| piece.repeat(count).into_bytes()),
            prop::collection::vec(any::<u8>(), 1..4)
        ]
    }

    proptest! {
        #![proptest_config(Config {
            cases: 1000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn a_mutated_stream_is_read_to_its_last_message_in_little_memory(
            changes in prop::collection::vec((any::<Index>(), 0..6_usize, insertion()), 1..6)
        ) {
            let mut stream = mutated(framed(BODY.len(), BODY).repeat(3).into_bytes(), changes);
            stream.extend(LAST.bytes());
            let (most_memory, (sender, receiver)) = (2 * stream.len(), std::sync::mpsc::channel());
            std::thread::spawn(move || {
                let mut reader = Reader::new(&stream[..]);
                sender.send((methods(&mut reader), reader.buffer.capacity()))
            });
            let (methods, memory) = receiver.recv_timeout(Duration::from_secs(60)).unwrap();
            prop_assert_eq!(methods.last().map(String::as_str), Some("last"));
            prop_assert!(memory <= most_memory, "{} bytes", memory);
        }
    }
}
