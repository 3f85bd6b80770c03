//! Labels, constants and registers that do not exist, or exist twice.

use vm_bytecode::is_name;

use super::routines::{foreign_label, foreign_name};
use crate::diagnostic::{Code, Report, case_note, quote, shorten};
use crate::source::Span;
use crate::vm::library;
use crate::vm::resolve::{DISCARD, Meaning, Scope};
use crate::vm::syntax::{Directive, Kind, LabelDefinition, Lexer};

pub(super) fn quote_label(name: &str) -> String {
    format!("`:{}`", shorten(name))
}

pub(super) fn unknown_label(scope: Scope<'_>, span: Span) -> Option<Report> {
    let name = &span.of(scope.text)[1..];
    let mut everywhere = scope.symbols.within_budget(scope.symbols.labels.keys());
    match everywhere.find(|&(_, other)| other == name) {
        Some((owner, _)) if scope.symbols.scope(owner).is_routine() => {
            foreign_label(scope.symbols.scope(owner), span)
        }
        _ => Some(undefined_label(scope, span)),
    }
}

fn undefined_label(scope: Scope<'_>, span: Span) -> Report {
    let name = &span.of(scope.text)[1..];
    let message = format!("unknown label {}", quote_label(name));
    let report = Report::new(Code::UnknownLabel, message, span, "not defined in this file");
    let subtraction = name.rsplit_once('-').filter(|(label, rest)| {
        let is_value = rest.bytes().all(|byte| byte.is_ascii_digit()) || scope.name(rest).is_some();
        is_value && !rest.is_empty() && scope.label(label).is_some()
    });
    if let Some((label, rest)) = subtraction {
        let spaced = quote(&format!("(:{label} - {rest})"));
        report.help(format!(
            "a `-` can be part of a name; to subtract, put a blank before it: {spaced}"
        ))
    } else if let Some(found) = scope.name(name) {
        report.help(format!("a {} has no colon: write {}", found.meaning.noun(), quote(name)))
    } else if let Some(part) = library::part_with(name) {
        report.help(format!("it is in the standard library: add `.include \"{part}\"`"))
    } else if let Some(similar) = scope.label_like(name)
        && let Some(label) = scope.label(similar)
    {
        let help = format!("did you mean {}?{}", quote_label(similar), case_note(name, similar));
        report.label(label.definition, "this label has a similar name").help(help)
    } else {
        report.help(format!("define it with {} at the start of a line", quote_label(name)))
    }
}

pub(super) fn unknown_name(scope: Scope<'_>, span: Span) -> Report {
    let particular = missing_colon(scope, span).or_else(|| unknown_register(scope, span));
    if let Some(report) = particular.or_else(|| foreign_name(scope, span)) {
        return report;
    }
    let name = span.of(scope.text);
    let report = match scope.is_routine() {
        true => {
            let message = format!("unknown variable {}", quote(name));
            Report::new(Code::UnknownVariable, message, span, "not declared in this routine")
        }
        false => {
            let message = format!("unknown constant {}", quote(name));
            Report::new(Code::UnknownConstant, message, span, "not defined in this file")
        }
    };
    if let Some((similar, found)) = scope.name_like(name).and_then(|it| Some((it, scope.name(it)?)))
    {
        let help = format!("did you mean {}?{}", quote(similar), case_note(name, similar));
        let remark = match found.meaning {
            Meaning::Local(_) | Meaning::Global(_) => "this name is similar".to_owned(),
            meaning => format!("this {} has a similar name", meaning.noun()),
        };
        found.definition.into_iter().fold(report, |report, at| report.label(at, &remark)).help(help)
    } else if let Some(similar) = scope.label_like(name) {
        report.help(format!("did you mean the label {}?", quote_label(similar)))
    } else if name == DISCARD {
        report.help("`_` only stands for a result that is discarded, and has no value")
    } else if scope.is_routine() {
        let name = shorten(name);
        report.help(format!(
            "declare it with `.var {name}`, or make it a constant with `.const {name} 1`"
        ))
    } else {
        let name = shorten(name);
        report.help(format!("define it with `.const {name} 1`, or pass `-D {name}=1` to `vmasm`"))
    }
}

/// If what stands at `span` is a label but for its colon.
pub(super) fn missing_colon(scope: Scope<'_>, span: Span) -> Option<Report> {
    let name = span.of(scope.text);
    let label = scope.label(name)?;
    let message = format!("the label {} is used without its colon", quote(name));
    let report = Report::new(Code::LabelSyntax, message, span, "this is read as a constant")
        .label(label.definition, "the label is defined here");
    Some(report.help(format!("write {}", quote_label(name))))
}

/// If the word at `span` looks like a register, of this machine or of another.
pub(super) fn unknown_register(scope: Scope<'_>, span: Span) -> Option<Report> {
    const FOREIGN: [&str; 16] = [
        "ax", "bx", "cx", "dx", "eax", "ebx", "ecx", "edx", "rax", "rbx", "rcx", "rdx", "rsi",
        "rdi", "sp", "pc",
    ];
    let word = span.of(scope.text);
    let numbered = |prefixes: [char; 2]| {
        let digits = word.strip_prefix(prefixes).unwrap_or_default();
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let help = if numbered(['g', 'G']) {
        "the global registers are `g0` to `g7`"
    } else if scope.is_routine() {
        return None;
    } else if numbered(['r', 'R']) {
        "the local registers are `r0` to `r7`; keep more values on the stack with `push` and `pop`"
    } else if FOREIGN.contains(&word) {
        "the registers are `r0` to `r7` (local) and `g0` to `g7` (global)"
    } else {
        return None;
    };
    let message = format!("there is no register {}", quote(word));
    Some(Report::new(Code::UnknownRegister, message, span, "unknown register").help(help))
}

pub(super) fn misplaced_colon(text: &str, label: LabelDefinition) -> Report {
    let message = "a label is written with one colon, right before its name";
    Report::new(Code::LabelSyntax, message, label.whole, "the colon is misplaced")
        .help(format!("write {}", quote_label(label.name.of(text))))
}

/// The constant defined at `user` names that at `used`, at `span`, while that waits for it.
pub(super) fn cycle(text: &str, user: Span, used: Span, span: Span) -> Report {
    let name = quote(used.of(text));
    let message = format!("the constant {name} depends on itself, in a cycle");
    if user == used {
        return Report::new(Code::Cycle, message, span, "used in its own definition")
            .help("a constant never changes: give the new value another name");
    }
    let user = quote(user.of(text));
    Report::new(Code::Cycle, message, span, format!("{user} needs {name}"))
        .label(used, format!("{name} needs {user}"))
        .help("break the cycle: give one of them a value that does not use the other")
}

/// Says why `name` cannot be that of a `what`, if so.
pub(in crate::vm) fn why_no_name(name: &str, what: &str) -> Option<String> {
    let whole = Span::new(0, name.len());
    let token = Lexer::new(name, whole).next().filter(|token| token.span == whole);
    let reason = match token.map(|token| token.kind) {
        Some(Kind::Word) if name == DISCARD && what != "constant" => "it discards a result",
        Some(Kind::Word) => return None,
        Some(Kind::Local(_) | Kind::Global(_)) => "it is a register",
        Some(Kind::Operator(_)) => "it is an operator",
        Some(Kind::Number) => "it starts with a digit",
        _ => "a name is made of letters, digits and `_`",
    };
    let what = what.trim_end_matches("'s name");
    Some(format!("{} cannot be the name of a {what}: {reason}", quote(name)))
}

pub(super) fn no_name(text: &str, span: Span, what: &str, directive: Directive) -> Report {
    let message = why_no_name(span.of(text), what).unwrap_or_default();
    Report::new(Code::Name, message, span, "not a valid name")
        .help(super::directives::form_help(directive))
}

pub(super) fn native_name(text: &str, mnemonic: Span, operands: Option<Span>) -> Report {
    let message = "`native` takes one name, that of a host function";
    let Some(span) = operands else {
        return Report::new(Code::OperandCount, message, mnemonic, "the name is missing")
            .help("the form is `native function`, as in `native clock`");
    };
    let first_word = span.of(text).split_whitespace().next().unwrap_or_default();
    let name = Some(first_word.trim_matches(['"', '\'', ':', ',', '(', ')']));
    let line = format!("native {}", name.filter(|name| is_name(name)).unwrap_or("clock"));
    Report::new(Code::Name, message, span, "not a name")
        .help(format!("write {}; arguments and results are in `r0` to `r7`", quote(&line)))
}
