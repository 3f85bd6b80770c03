//! Descriptions as a client shows them. A comment stays text: it cannot make a link or an image.

use gen_lsp_types::{MarkupContent, MarkupKind};
use vm_lsp::Description;
use vm_report::terminal_safe;

pub(super) fn description(description: &Description, as_markdown: bool) -> MarkupContent {
    let code = terminal_safe(&description.code);
    let mut content = prose(&description.prose, as_markdown);
    let code =
        if as_markdown { format!("```vm\n{}\n```", code.replace('`', "'")) } else { code.into() };
    content.value = format!("{code}\n\n{}", content.value).trim_end().to_owned();
    content
}

pub(super) fn prose(text: &str, as_markdown: bool) -> MarkupContent {
    let paragraphs = text.split("\n\n").map(terminal_safe);
    let paragraphs = paragraphs.map(|it| if as_markdown { markdown(&it) } else { it.into_owned() });
    let kind = if as_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    MarkupContent { kind, value: Vec::from_iter(paragraphs).join("\n\n") }
}

/// Only code in single backquotes keeps a meaning.
fn markdown(paragraph: &str) -> String {
    let has_code = paragraph.matches('`').count().is_multiple_of(2) && !paragraph.contains("``");
    let (mut escaped, mut is_code) = (String::new(), false);
    for character in paragraph.chars() {
        if character == '`' && has_code {
            is_code = !is_code;
        } else if !is_code && "\\`*_[]<>#&~|".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
