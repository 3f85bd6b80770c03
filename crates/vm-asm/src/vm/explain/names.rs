//! Labels, constants and registers that do not exist, or exist twice.

use vm_bytecode::is_name;

use crate::diagnostic::{Code, Report, case_note, quote, shorten};
use crate::source::Span;
use crate::vm::lexer::LabelDefinition;
use crate::vm::symbols::Scope;

fn quote_label(name: &str) -> String {
    format!("`:{}`", shorten(name))
}

pub(in crate::vm) fn unknown_label(scope: &Scope<'_>, span: Span) -> Report {
    let name = &span.of(scope.text)[1..];
    let message = format!("unknown label {}", quote_label(name));
    let report = Report::new(Code::UnknownLabel, message, span, "not defined in this file");
    let subtraction = name.rsplit_once('-').filter(|(label, rest)| {
        let is_value =
            rest.bytes().all(|byte| byte.is_ascii_digit()) || scope.constant(rest).is_some();
        is_value && !rest.is_empty() && scope.label(label).is_some()
    });
    if let Some((label, rest)) = subtraction {
        let spaced = quote(&format!("(:{label} - {rest})"));
        report.help(format!(
            "a `-` can be part of a name; to subtract, put a blank before it: {spaced}"
        ))
    } else if scope.constant(name).is_some() {
        report.help(format!("a constant has no colon: write {}", quote(name)))
    } else if let Some(similar) = scope.label_like(name)
        && let Some(label) = scope.label(similar)
    {
        let help = format!("did you mean {}?{}", quote_label(similar), case_note(name, similar));
        report.label(label.definition, "this label has a similar name").help(help)
    } else {
        report.help(format!("define it with {} at the start of a line", quote_label(name)))
    }
}

pub(in crate::vm) fn unknown_constant(scope: &Scope<'_>, span: Span) -> Report {
    if let Some(report) = missing_colon(scope, span).or_else(|| unknown_register(scope.text, span))
    {
        return report;
    }
    let name = span.of(scope.text);
    let message = format!("unknown constant {}", quote(name));
    let report = Report::new(Code::UnknownConstant, message, span, "not defined in this file");
    if let Some(similar) = scope.constant_like(name) {
        let help = format!("did you mean {}?{}", quote(similar), case_note(name, similar));
        match scope.constant(similar).and_then(|constant| constant.name) {
            Some(definition) => report.label(definition, "this constant has a similar name"),
            None => report,
        }
        .help(help)
    } else if let Some(similar) = scope.label_like(name) {
        report.help(format!("did you mean the label {}?", quote_label(similar)))
    } else {
        let name = shorten(name);
        report.help(format!("define it with `.const {name} 1`, or pass `-D {name}=1` to `vmasm`"))
    }
}

/// If what stands at `span` is a label but for its colon.
pub(super) fn missing_colon(scope: &Scope<'_>, span: Span) -> Option<Report> {
    let name = span.of(scope.text);
    let label = scope.label(name)?;
    let message = format!("the label {} is used without its colon", quote(name));
    let report = Report::new(Code::LabelSyntax, message, span, "this is read as a constant")
        .label(label.definition, "the label is defined here");
    Some(report.help(format!("write {}", quote_label(name))))
}

/// If the word at `span` looks like a register, of this machine or of another.
pub(super) fn unknown_register(text: &str, span: Span) -> Option<Report> {
    const FOREIGN: [&str; 16] = [
        "ax", "bx", "cx", "dx", "eax", "ebx", "ecx", "edx", "rax", "rbx", "rcx", "rdx", "rsi",
        "rdi", "sp", "pc",
    ];
    let word = span.of(text);
    let numbered = |prefixes: [char; 2]| {
        let digits = word.strip_prefix(prefixes).unwrap_or_default();
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let help = if numbered(['g', 'G']) {
        "the global registers are `g0` to `g7`"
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

pub(in crate::vm) fn misplaced_colon(text: &str, label: LabelDefinition) -> Report {
    let message = "a label is written with one colon, right before its name";
    Report::new(Code::LabelSyntax, message, label.whole, "the colon is misplaced")
        .help(format!("write {}", quote_label(label.name.of(text))))
}

/// The constant `user` names `used` at `span`, while `used` waits for `user`.
pub(in crate::vm) fn cycle(scope: &Scope<'_>, user: usize, used: usize, span: Span) -> Report {
    let name = quote(span.of(scope.text));
    let message = format!("the constant {name} depends on itself, in a cycle");
    let names = scope.constants[user].name.zip(scope.constants[used].name);
    match names.filter(|_| user != used) {
        Some((user, used)) => {
            let user = quote(user.of(scope.text));
            Report::new(Code::Cycle, message, span, format!("{user} needs {name}"))
                .label(used, format!("{name} needs {user}"))
                .help("break the cycle: give one of them a value that does not use the other")
        }
        None => Report::new(Code::Cycle, message, span, "used in its own definition")
            .help("a constant never changes: give the new value another name"),
    }
}

pub(in crate::vm) fn constant_name(message: String, span: Span) -> Report {
    Report::new(Code::Name, message, span, "not a valid name")
        .help("the form is `.const NAME value`, as in `.const MAX_SIZE 100`")
}

pub(in crate::vm) fn incomplete_constant(span: Span, name: Option<&str>) -> Report {
    let message = match name {
        Some(name) => format!("the constant {} has no value", quote(name)),
        None => "`.const` needs a name and a value".to_owned(),
    };
    let name = shorten(name.unwrap_or("SIZE"));
    Report::new(Code::OperandCount, message, span, "nothing follows this")
        .help(format!("the form is `.const NAME value`, as in `.const {name} 100`"))
}

pub(in crate::vm) fn native_name(text: &str, mnemonic: Span, operands: Option<Span>) -> Report {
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
