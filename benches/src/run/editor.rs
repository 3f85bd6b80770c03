//! Plays an editor to a language server, and times its diagnostics.

use std::fs;
use std::io::BufReader;
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use wait4::Wait4;

use crate::results::Measurement;

/// It is wrong until its last character is typed.
const TYPED: &str = "assert == (6 * 7) (40 + 2)";

/// Types a line into the middle of `source`. The lateness is the longest time from the start of
/// sending a change to the end of reading its diagnostics.
pub(super) fn run(command: &mut Command, source: &Path) -> Result<Measurement> {
    let (text, start) = (fs::read_to_string(source)?, Instant::now());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (input, output) = child.stdin.take().zip(child.stdout.take()).context("it has no pipes")?;
    let mut server = Server { input, output: BufReader::new(output) };
    let uri = format!("file://{}", source.display());
    server.ask("initialize", json!({ "capabilities": {} }))?;
    let opened = json!({ "uri": uri, "languageId": "vm", "version": 0, "text": text });
    server.diagnose("textDocument/didOpen", json!({ "textDocument": opened }))?;

    // After an instruction that others follow, so that the new one can be reached.
    let middle = text.len() / 2;
    let found = middle + text[middle..].find("    eval").context("there is no place to type")?;
    let (before, after) = text.split_at(found);
    let mut slowest = 0.0_f64;
    for typed in 1..=TYPED.len() {
        let change = json!({
            "textDocument": { "uri": uri, "version": typed },
            "contentChanges": [{ "text": format!("{before}    {}\n{after}", &TYPED[..typed]) }],
        });
        let sent = Instant::now();
        let count = server.diagnose("textDocument/didChange", change)?;
        slowest = slowest.max(sent.elapsed().as_secs_f64());
        ensure!(
            (count == 0) == (typed == TYPED.len()),
            "{count} diagnostics for {:?}",
            &TYPED[..typed]
        );
    }
    server.ask("shutdown", Value::Null)?;
    drop(server);
    let end = child.wait4()?;
    ensure!(end.status.success(), "it ended with {}", end.status);
    let (seconds, megabytes) = (start.elapsed().as_secs_f64(), end.rusage.maxrss as f64 / 1e6);
    Ok(Measurement { seconds, megabytes, lateness: Some(slowest) })
}

struct Server {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Server {
    fn ask(&mut self, method: &str, params: Value) -> Result<()> {
        self.exchange(Request::new(0.into(), method.to_owned(), params).into()).map(drop)
    }

    /// How many diagnostics follow this notification.
    fn diagnose(&mut self, method: &str, params: Value) -> Result<usize> {
        let found = match self.exchange(Notification::new(method.to_owned(), params).into())? {
            Message::Notification(news) => news.params["diagnostics"].as_array().map(Vec::len),
            _ => None,
        };
        found.context("it sent something other than diagnostics")
    }

    fn exchange(&mut self, message: Message) -> Result<Message> {
        message.write(&mut self.input)?;
        Message::read(&mut self.output)?.context("it has ended")
    }
}
