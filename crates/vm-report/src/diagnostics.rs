//! The assembler's diagnostics, in each format.

use serde::Serialize;
use vm_asm::{Assembly, Code, Diagnostic, Edit, Severity, Suggestion};

use crate::safe_text::replace_unsafe;
use crate::{Mark, Report, SourceText, Tone, terminal_safe};

/// How diagnostics are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessageFormat {
    /// With excerpts of the source.
    Human,
    /// One line each.
    Short,
    /// One JSON object a line.
    Json,
}

/// Every object has the same keys, but for `help` and `suggestions`. What a message lacks is null.
#[derive(Default, Serialize)]
pub(crate) struct JsonMessage<'a> {
    pub(crate) severity: &'a str,
    pub(crate) code: Option<&'a str>,
    pub(crate) message: &'a str,
    pub(crate) file: Option<&'a str>,
    pub(crate) line: Option<u32>,
    pub(crate) column: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) help: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) suggestions: Vec<JsonSuggestion<'a>>,
}

#[derive(Serialize)]
pub(crate) struct JsonSuggestion<'a> {
    message: &'a str,
    certain: bool,
    edits: Vec<JsonEdit<'a>>,
}

#[derive(Serialize)]
struct JsonEdit<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    length: u32,
    start: usize,
    end: usize,
    replacement: &'a str,
}

impl<'a> JsonMessage<'a> {
    pub(crate) fn new(severity: &'a str, message: &'a str) -> Self {
        Self { severity, message, ..Self::default() }
    }

    pub(crate) fn line(&self) -> String {
        json_line(self)
    }
}

pub(crate) fn json_line(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("strings and numbers always serialize");
    // JSON itself only asks for the lowest control characters to be escaped.
    format!("{}\n", replace_unsafe(&json, |character| format!("\\u{:04x}", u32::from(character))))
}

/// The errors or warnings that came of assembling the program `name`, whose files have `names`.
///
/// Any further files go by the names that the assembler has for them.
pub fn render(name: &str, names: &[String], assembly: &Assembly, format: MessageFormat) -> String {
    let Some(first) = assembly.diagnostics.first() else { return String::new() };
    let own_names = assembly.files.iter().skip(names.len()).map(|file| &file.name);
    let names = &Vec::from_iter(names.iter().chain(own_names).cloned());
    let files = names.iter().zip(&assembly.files);
    let sources =
        Vec::from_iter(files.map(|(name, file)| SourceText::new(name, file.text.as_deref())));
    let mut text = String::from_iter(assembly.diagnostics.iter().map(|diagnostic| {
        // The lack of a `MAIN` is no one file's fault.
        let is_general = diagnostic.code == Code::NoMain && diagnostic.labels.is_empty();
        let file = if is_general { name } else { &names[diagnostic.position.file as usize] };
        match format {
            MessageFormat::Human => human(diagnostic, file, &sources),
            MessageFormat::Short => short(diagnostic, file),
            MessageFormat::Json => json(diagnostic, file, names),
        }
    }));
    if assembly.omitted > 0 {
        let (count, severity) = (assembly.omitted, first.code.severity());
        let (plural, verb) = if count == 1 { ("", "is") } else { ("s", "are") };
        let message = format!("{count} more {severity}{plural} {verb} not shown");
        text += &match format {
            MessageFormat::Json => {
                JsonMessage { file: Some(name), ..JsonMessage::new("note", &message) }.line()
            }
            _ => format!("note: {message}\n"),
        };
    }
    text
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
    let message = terminal_safe(message);
    format!("{file}:{}:{}: {heading}: {message}\n", position.line, position.column)
}

fn json(diagnostic: &Diagnostic, file: &str, names: &[String]) -> String {
    let message = JsonMessage {
        severity: &diagnostic.code.severity().to_string(),
        code: Some(diagnostic.code.as_str()),
        message: &diagnostic.message,
        file: Some(file),
        line: Some(diagnostic.position.line),
        column: Some(diagnostic.position.column),
        help: diagnostic.help.as_deref(),
        suggestions: diagnostic.suggestions.iter().map(|it| json_suggestion(it, names)).collect(),
    };
    message.line()
}

fn json_suggestion<'a>(suggestion: &'a Suggestion, names: &'a [String]) -> JsonSuggestion<'a> {
    let edits = suggestion.edits.iter().map(|Edit { position, bytes, replacement, .. }| JsonEdit {
        file: &names[position.file as usize],
        line: position.line,
        column: position.column,
        length: position.length,
        start: bytes.start,
        end: bytes.end,
        replacement,
    });
    JsonSuggestion {
        message: &suggestion.message,
        certain: suggestion.is_certain,
        edits: edits.collect(),
    }
}
