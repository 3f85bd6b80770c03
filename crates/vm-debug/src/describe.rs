//! Values and waits in a few words. Whoever shows the text must make it harmless.

use std::fmt::{self, Display, Write};

use vm_exec::{ObjectKind, Session, Waiting};

/// No name or instruction is quoted at greater length, in bytes.
const LONGEST_QUOTE: usize = 400;

/// How many items of an object, or channels of a `cselect`, are listed.
const SHOWN_ITEMS: usize = 64;

/// The start of `text`, at a cost that does not grow with the rest.
pub fn clipped(text: impl Display) -> String {
    struct Clip(String);
    impl Write for Clip {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let fitting = text.floor_char_boundary(LONGEST_QUOTE - self.0.len());
            self.0.push_str(&text[..fitting]);
            if fitting == text.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }
    let mut clip = Clip(String::new());
    if write!(clip, "{text}").is_err() {
        clip.0.push('…');
    }
    clip.0
}

/// A number, or for a handle its object, such as `array#3[10]`.
pub fn value(session: &Session<'_>, value: i64) -> String {
    match session.object(value, 0) {
        Some(object) => format!("{}#{}[{}]", object.kind, object.number, object.length),
        None => value.to_string(),
    }
}

/// What else there is to say of a value: its bits, or what its object holds.
pub fn detail(session: &Session<'_>, number: i64) -> String {
    let Some(object) = session.object(number, SHOWN_ITEMS) else { return format!("{number:#x}") };
    let more = if object.length > object.items.len() { "…" } else { "" };
    if matches!(object.kind, ObjectKind::Buffer | ObjectKind::String) {
        let bytes = Vec::from_iter(object.items.iter().map(|&byte| byte as u8));
        return format!("\"{}\"{more}", bytes.escape_ascii());
    }
    let items = Vec::from_iter(object.items.iter().map(|&item| value(session, item)));
    format!("[{}]{more}", items.join(", "))
}

/// Channels go by the numbers that [`value`] gives them.
pub fn activity(waiting: &Waiting) -> String {
    match waiting {
        Waiting::Thread(id) => format!("waits for thread {id}"),
        Waiting::Message => "waits for a message".to_owned(),
        Waiting::Send(channel) => format!("waits to send #{channel}"),
        Waiting::Receive(channel) => format!("waits to receive #{channel}"),
        Waiting::Select(channels) => {
            let shown = channels.iter().take(SHOWN_ITEMS).map(|channel| format!(" #{channel}"));
            format!("waits to select{}", String::from_iter(shown))
        }
        Waiting::Timer => "sleeps".to_owned(),
        Waiting::Input(port) | Waiting::Output(port) => format!("waits for port {port}"),
        _ => "ready".to_owned(),
    }
}
