//! The assembler's diagnostics, in each format.

use serde::Serialize;
use vm_asm::{Assembly, Code, Diagnostic, Severity};

use super::safe_text::replace_unsafe;
use super::{Console, Mark, MessageFormat, Report, SourceText, Tone, terminal_safe};
use crate::files::Input;

/// Every object has the same keys, but for `help`. What a message lacks is null.
#[derive(Default, Serialize)]
pub(super) struct JsonMessage<'a> {
    pub(super) severity: &'a str,
    pub(super) code: Option<&'a str>,
    pub(super) message: &'a str,
    pub(super) file: Option<&'a str>,
    pub(super) line: Option<u32>,
    pub(super) column: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) help: Option<&'a str>,
}

impl<'a> JsonMessage<'a> {
    pub(super) fn new(severity: &'a str, message: &'a str) -> Self {
        Self { severity, message, ..Self::default() }
    }

    pub(super) fn line(&self) -> String {
        let json = serde_json::to_string(self).expect("strings and numbers always serialize");
        // JSON itself only asks for the lowest control characters to be escaped.
        format!(
            "{}\n",
            replace_unsafe(&json, |character| format!("\\u{:04x}", u32::from(character)))
        )
    }
}

impl Console {
    /// Prints the errors or warnings that came of assembling `input`, whose files have `names`.
    pub fn diagnostics(&self, input: &Input, names: &[String], assembly: &Assembly) {
        let Some(first) = assembly.diagnostics.first() else { return };
        let name = input.to_string();
        let files = names.iter().zip(&assembly.files);
        let sources =
            Vec::from_iter(files.map(|(name, file)| SourceText::new(name, file.text.as_deref())));
        for diagnostic in &assembly.diagnostics {
            // The lack of a `MAIN` is no one file's fault.
            let is_general = diagnostic.code == Code::NoMain && diagnostic.labels.is_empty();
            let file = if is_general { &name } else { &names[diagnostic.position.file as usize] };
            self.print(&match self.format {
                MessageFormat::Human => human(diagnostic, file, &sources),
                MessageFormat::Short => short(diagnostic, file),
                MessageFormat::Json => json(diagnostic, file),
            });
        }
        if assembly.omitted > 0 {
            let (count, severity) = (assembly.omitted, first.code.severity());
            let (plural, verb) = if count == 1 { ("", "is") } else { ("s", "are") };
            let message = format!("{count} more {severity}{plural} {verb} not shown");
            self.print(&match self.format {
                MessageFormat::Json => {
                    JsonMessage { file: Some(&name), ..JsonMessage::new("note", &message) }.line()
                }
                _ => format!("note: {message}\n"),
            });
        }
    }
}

fn heading(diagnostic: &Diagnostic) -> String {
    format!("{}[{}]", diagnostic.code.severity(), diagnostic.code)
}

fn human(diagnostic: &Diagnostic, file: &str, sources: &[SourceText<'_>]) -> String {
    let marks = Vec::from_iter(diagnostic.labels.iter().map(|label| Mark {
        source: &sources[label.position.file as usize],
        position: label.position,
        message: &label.message,
    }));
    let file = marks.is_empty().then_some(("file", file));
    let help = diagnostic.help.as_deref().map(|help| ("help", help));
    let report = Report {
        tone: match diagnostic.code.severity() {
            Severity::Error => Tone::Error,
            _ => Tone::Warning,
        },
        heading: &heading(diagnostic),
        message: &diagnostic.message,
        marks: &marks,
        notes: &Vec::from_iter(file.into_iter().chain(help)),
    };
    report.render() + "\n"
}

fn short(diagnostic: &Diagnostic, file: &str) -> String {
    let Diagnostic { position, message, .. } = diagnostic;
    let (file, heading) = (terminal_safe(file), heading(diagnostic));
    format!("{file}:{}:{}: {heading}: {message}\n", position.line, position.column)
}

fn json(diagnostic: &Diagnostic, file: &str) -> String {
    let message = JsonMessage {
        severity: &diagnostic.code.severity().to_string(),
        code: Some(diagnostic.code.as_str()),
        message: &diagnostic.message,
        file: Some(file),
        line: Some(diagnostic.position.line),
        column: Some(diagnostic.position.column),
        help: diagnostic.help.as_deref(),
    };
    message.line()
}
