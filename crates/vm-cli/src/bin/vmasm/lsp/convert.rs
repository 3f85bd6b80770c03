//! The answers of `vm-lsp` in the protocol's types.

use std::collections::HashMap;

use gen_lsp_types as lsp;
use vm_asm::{Code, Severity};
use vm_lsp::{
    Color, Colored, CompletionKind, Completions, Diagnostic, Edit, Heading, Location, Position,
    Range, Signature, SymbolKind,
};
use vm_report::terminal_safe;

use super::markup;
use super::uris::Uris;

/// Only the protocol's first types, which every theme knows.
pub(super) const TOKEN_TYPES: [(&[Color], &str); 10] = [
    (&[Color::Instruction], "keyword"),
    (&[Color::Directive], "macro"),
    (&[Color::Routine], "function"),
    (&[Color::Label], "enumMember"),
    (&[Color::Constant, Color::Variable], "variable"),
    (&[Color::Parameter], "parameter"),
    (&[Color::Number], "number"),
    (&[Color::Text], "string"),
    (&[Color::Operator], "operator"),
    (&[Color::Comment], "comment"),
];
pub(super) const TOKEN_MODIFIERS: [&str; 3] = ["declaration", "readonly", "defaultLibrary"];

pub(super) fn from_position(position: lsp::Position) -> Position {
    Position { line: position.line, column: position.character }
}

pub(super) fn range(range: Range) -> lsp::Range {
    let position = |it: Position| lsp::Position::new(it.line, it.column);
    lsp::Range::new(position(range.start), position(range.end))
}

pub(super) fn location(location: &Location, uris: &Uris) -> lsp::Location {
    lsp::Location::new(uris.uri(&location.file), range(location.range))
}

pub(super) fn text_edit(edit: Edit) -> lsp::TextEdit {
    lsp::TextEdit::new(range(edit.location.range), edit.text)
}

pub(super) fn workspace_edit(edits: Vec<Edit>, uris: &Uris) -> lsp::WorkspaceEdit {
    let mut by_file = HashMap::<_, Vec<_>>::new();
    for edit in edits {
        by_file.entry(edit.location.file.clone()).or_default().push(text_edit(edit));
    }
    let changes = by_file.into_iter().map(|(file, edits)| (uris.uri(&file), edits)).collect();
    lsp::WorkspaceEdit { changes: Some(changes), ..Default::default() }
}

pub(super) fn diagnostic(diagnostic: &Diagnostic, uris: &Uris) -> lsp::Diagnostic {
    let related = diagnostic.related.iter().map(|(place, remark)| {
        lsp::DiagnosticRelatedInformation::new(location(place, uris), remark.clone())
    });
    let is_idle = matches!(diagnostic.code, Code::Unreachable | Code::UnusedVariable);
    lsp::Diagnostic {
        range: range(diagnostic.range),
        severity: Some(match diagnostic.code.severity() {
            Severity::Error => lsp::DiagnosticSeverity::Error,
            _ => lsp::DiagnosticSeverity::Warning,
        }),
        code: Some(diagnostic.code.to_string().into()),
        code_description: None,
        source: Some("vmasm".to_owned()),
        message: Vec::from_iter(diagnostic.message.lines().map(terminal_safe)).join("\n").into(),
        tags: is_idle.then(|| vec![lsp::DiagnosticTag::Unnecessary]),
        related_information: Some(Vec::from_iter(related)).filter(|all| !all.is_empty()),
        data: None,
    }
}

pub(super) fn completions(found: Completions, as_markdown: bool) -> Vec<lsp::CompletionItem> {
    use lsp::CompletionItemKind as Kind;
    let items = found.items.into_iter().enumerate().map(|(index, item)| {
        let vm_lsp::Description { code, prose } = item.description;
        let compared = item.text.strip_prefix([':', '.']).filter(|_| !found.has_sigil);
        lsp::CompletionItem {
            kind: Some(match item.kind {
                CompletionKind::Statement => Kind::Keyword,
                CompletionKind::Symbol(SymbolKind::Routine(_)) | CompletionKind::Native => {
                    Kind::Function
                }
                CompletionKind::Symbol(SymbolKind::Label(_)) => Kind::Reference,
                CompletionKind::Symbol(SymbolKind::Constant(_) | SymbolKind::Table(_)) => {
                    Kind::Constant
                }
                CompletionKind::Symbol(_) | CompletionKind::Register => Kind::Variable,
                CompletionKind::Operator => Kind::Operator,
                CompletionKind::Path => Kind::File,
            }),
            detail: (!code.is_empty()).then(|| terminal_safe(&code).into()),
            documentation: (!prose.is_empty()).then(|| markup::prose(&prose, as_markdown).into()),
            sort_text: Some(format!("{index:08}")),
            filter_text: compared.map(str::to_owned),
            label: terminal_safe(&item.text).into(),
            text_edit: Some(lsp::TextEdit::new(range(found.range), item.text).into()),
            ..Default::default()
        }
    });
    items.collect()
}

pub(super) fn signature(signature: Signature, as_markdown: bool) -> lsp::SignatureHelp {
    let (mut label, mut parameters) = (signature.word, Vec::new());
    // These offsets count UTF-16 units whatever is agreed for positions.
    let length = |text: &str| text.encode_utf16().count() as u32;
    let mut end = length(&label);
    for operand in signature.operands.iter().map(|operand| terminal_safe(operand)) {
        let start = end + 1;
        end = start + length(&operand);
        label.extend([" ", &operand]);
        parameters.push(lsp::ParameterInformation::new((start, end).into(), None));
    }
    let active = lsp::ActiveParameter::Int(signature.active as u32);
    let documentation = markup::prose(&signature.prose, as_markdown).into();
    let only = lsp::SignatureInformation::new(label, Some(documentation), Some(parameters), None);
    lsp::SignatureHelp {
        signatures: vec![only],
        active_signature: Some(0),
        active_parameter: Some(active),
    }
}

pub(super) fn nested_outline(headings: Vec<Heading>) -> Vec<lsp::DocumentSymbol> {
    let symbol = |heading: Heading| {
        let detail = heading.detail.map(|detail| terminal_safe(&detail).into_owned());
        let (kind, children) = (symbol_kind(&heading.kind), nested_outline(heading.children));
        let (whole, name) = (range(heading.extent), range(heading.range));
        lsp::DocumentSymbol::new(
            heading.name,
            detail,
            kind,
            None,
            None,
            whole,
            name,
            Some(children),
        )
    };
    headings.into_iter().map(symbol).collect()
}

pub(super) fn flat_outline(headings: &[Heading], uri: &lsp::Uri) -> Vec<lsp::SymbolInformation> {
    let symbol = |heading: &Heading, owner: Option<&Heading>| {
        let (name, kind) = (heading.name.clone(), symbol_kind(&heading.kind));
        let base =
            lsp::BaseSymbolInformation::new(name, kind, None, owner.map(|it| it.name.clone()));
        lsp::SymbolInformation::new(
            None,
            lsp::Location::new(uri.clone(), range(heading.extent)),
            base,
        )
    };
    let mut symbols = Vec::new();
    for outer in headings {
        symbols.push(symbol(outer, None));
        symbols.extend(outer.children.iter().map(|inner| symbol(inner, Some(outer))));
    }
    symbols
}

fn symbol_kind(kind: &SymbolKind) -> lsp::SymbolKind {
    match kind {
        SymbolKind::Routine(_) => lsp::SymbolKind::Function,
        SymbolKind::Label(_) => lsp::SymbolKind::Key,
        SymbolKind::Constant(_) => lsp::SymbolKind::Constant,
        SymbolKind::Table(_) => lsp::SymbolKind::Array,
        _ => lsp::SymbolKind::Variable,
    }
}

/// Each token's place counts from that of the one before.
pub(super) fn semantic_tokens(colors: &[Colored]) -> lsp::SemanticTokens {
    let mut last = Position::default();
    let data = colors.iter().filter_map(|&Colored { range, color, is_definition, is_built_in }| {
        let before = std::mem::replace(&mut last, range.start);
        let modifiers = [is_definition, color == Color::Constant, is_built_in];
        Some(lsp::SemanticToken {
            delta_line: last.line - before.line,
            delta_start: last.column - if last.line == before.line { before.column } else { 0 },
            length: range.end.column - range.start.column,
            token_type: TOKEN_TYPES.iter().position(|(colors, _)| colors.contains(&color))? as u32,
            token_modifiers_bitset: modifiers
                .iter()
                .rfold(0, |bits, &is_set| bits << 1 | u32::from(is_set)),
        })
    });
    lsp::SemanticTokens { result_id: None, data: data.collect() }
}
