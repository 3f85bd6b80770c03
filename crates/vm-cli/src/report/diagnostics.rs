//! The assembler's diagnostics, in each format.

use serde::Serialize;
use vm_asm::{Assembly, Diagnostic, Severity};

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
    /// Prints the errors or warnings that came of assembling `input`.
    pub fn diagnostics(&self, input: &Input, assembly: &Assembly) {
        let Some(first) = assembly.diagnostics.first() else { return };
        let name = input.to_string();
        let source = SourceText::new(&name, assembly.files[0].text.as_deref());
        for diagnostic in &assembly.diagnostics {
            self.print(&match self.format {
                MessageFormat::Human => human(diagnostic, &source),
                MessageFormat::Short => short(diagnostic, &name),
                MessageFormat::Json => json(diagnostic, &name),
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

fn human(diagnostic: &Diagnostic, source: &SourceText<'_>) -> String {
    let marks = Vec::from_iter(diagnostic.labels.iter().map(|label| Mark {
        source,
        position: label.position,
        message: &label.message,
    }));
    let file = marks.is_empty().then_some(("file", source.name));
    let help = diagnostic.help.as_deref().map(|help| ("help", help));
    let report = Report {
        tone: match diagnostic.code.severity() {
            Severity::Error => Tone::Error,
            Severity::Warning => Tone::Warning,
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
