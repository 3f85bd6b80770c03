//! Messages on the standard streams.
//!
//! The reader of `lsp-server` allocates whatever length a header claims, and gives up at the first
//! message that it cannot parse. So only its writer is used.

use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use lsp_server::{ErrorCode, Message};
use serde_json::json;
use vm_asm::MAX_SOURCE_BYTES;
use vm_cli::Stream;

/// Room for the largest source with its escapes.
const MOST_MESSAGE_BYTES: u64 = 4 * MAX_SOURCE_BYTES as u64;
const MOST_HEADER_BYTES: u64 = 4096;

/// A message, why one cannot be understood, or why there will be no more.
type Received = io::Result<serde_json::Result<Message>>;

pub(super) struct Transport {
    incoming: Receiver<Received>,
    peeked: Option<Received>,
}

impl Transport {
    /// A thread reads ahead, so that a client which writes before it reads cannot block both sides.
    pub(super) fn start() -> io::Result<Self> {
        let (sender, incoming) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let mut input = BufReader::new(Stream::new(io::stdin()));
            while let Some(body) = read_body(&mut input).transpose() {
                let is_last = body.is_err();
                if sender.send(body.map(parse)).is_err() || is_last {
                    break;
                }
            }
        })?;
        Ok(Self { incoming, peeked: None })
    }

    /// The next message that can be understood. Any before it are refused.
    pub(super) fn receive(&mut self) -> io::Result<Option<Message>> {
        while let Some(received) = self.peeked.take().or_else(|| self.incoming.recv().ok()) {
            match received? {
                Ok(message) => return Ok(Some(message)),
                Err(error) => refuse(&error)?,
            }
        }
        Ok(None)
    }

    /// Whether a notification of this method is waiting.
    pub(super) fn next_is(&mut self, method: &str) -> bool {
        self.peeked = self.peeked.take().or_else(|| self.incoming.try_recv().ok());
        matches!(&self.peeked, Some(Ok(Ok(Message::Notification(next)))) if next.method == method)
    }

    pub(super) fn send(&self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut BufWriter::new(Stream::new(io::stdout())))
    }
}

/// A `Response` cannot have the null id that this needs.
fn refuse(error: &serde_json::Error) -> io::Result<()> {
    let code = if error.is_data() { ErrorCode::InvalidRequest } else { ErrorCode::ParseError };
    let error = json!({ "code": code as i32, "message": error.to_string() });
    let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    let mut output = Stream::new(io::stdout());
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let invalid = |why: &str| io::Error::new(ErrorKind::InvalidData, why);
    let (mut header, mut length) = (input.take(MOST_HEADER_BYTES), None);
    loop {
        let mut line = String::new();
        if header.read_line(&mut line)? == 0 && header.limit() == MOST_HEADER_BYTES {
            return Ok(None);
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse::<u64>().ok();
            }
            None if line.trim().is_empty() => break,
            Some(_) => {}
            None => return Err(invalid("a message does not start with a header")),
        }
    }
    let length = length.ok_or_else(|| invalid("a message has no `Content-Length`"))?;
    if length > MOST_MESSAGE_BYTES {
        return Err(invalid("a message is too long"));
    }
    let mut body = Vec::new();
    match input.take(length).read_to_end(&mut body)? as u64 == length {
        true => Ok(Some(body)),
        false => Err(invalid("a message is cut short")),
    }
}

/// An editor's text need not be Unicode. To drop the message would leave us with an older text.
fn parse(mut body: Vec<u8>) -> serde_json::Result<Message> {
    serde_json::from_slice(&body).or_else(|_| {
        replace_lone_surrogates(&mut body);
        // As long as what it stands for, whichever way columns are counted.
        let pieces =
            body.utf8_chunks().map(|it| it.valid().to_owned() + &"?".repeat(it.invalid().len()));
        serde_json::from_str(&String::from_iter(pieces))
    })
}

fn replace_lone_surrogates(json: &mut [u8]) {
    const ESCAPE: usize = r"\uD800".len();
    let unit = |json: &[u8], at: usize| {
        let digits = json.get(at..at + ESCAPE)?.strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        at += match (unit(json, at), json[at]) {
            (Some(0xD800..0xDC00), _)
                if matches!(unit(json, at + ESCAPE), Some(0xDC00..0xE000)) =>
            {
                2 * ESCAPE
            }
            (Some(0xD800..0xE000), _) => {
                json[at..at + ESCAPE].copy_from_slice(br"\uFFFD");
                ESCAPE
            }
            (_, b'\\') => 2,
            _ => 1,
        };
    }
}
