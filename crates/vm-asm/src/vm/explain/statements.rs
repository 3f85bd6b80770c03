//! Lines that start with no instruction of ours, and lines that hold two.

use vm_bytecode::{BinaryOp, MAX_INSTRUCTIONS, Opcode};

use super::characters::bad_token;
use super::directives;
use super::form::{form_help, rewritten};
use super::operand_kind::{MOVES, is_unknown_word};
use crate::diagnostic::{Code, Report, closest, quote, shorten};
use crate::source::Span;
use crate::vm::resolve::{Argument, Scope, foreign_definition};
use crate::vm::syntax::{
    Directive, Keyword, Kind, Lexer, Mnemonic, Statement, Token, glued_run, span_of,
};

/// Whether `token` is a mnemonic or a directive, and names nothing else.
pub(super) fn starts_statement(scope: Scope<'_>, token: Token) -> bool {
    let word = token.span.of(scope.text);
    Directive::named(word).is_some()
        || (Mnemonic::named(word).is_some() && scope.name(word).is_none())
}

pub(super) fn too_long(span: Span) -> Report {
    let message =
        format!("the program is longer than the limit of {MAX_INSTRUCTIONS} instructions");
    Report::new(Code::Limit, message, span, "one too many")
}

pub(super) fn two_statements(text: &str, second: Token) -> Report {
    let message = "two instructions on one line";
    Report::new(Code::TwoStatements, message, second.span, "the second starts here")
        .help(format!("put {} on a line of its own", quote(second.span.of(text))))
}

pub(super) fn unknown_statement(
    scope: Scope<'_>,
    statement: Statement,
    arguments: &[Argument],
) -> Report {
    let tokens = &Vec::from_iter(Lexer::new(scope.text, statement.span))[..];
    let arguments = if statement.is_whole { arguments } else { &[] };
    let (text, first) = (scope.text, tokens[0]);
    let word = first.span.of(text);
    let defined = tokens.get(1).and_then(|&second| foreign_definition(text, first, second));
    let const_help = || {
        let name = shorten(defined.map_or("SIZE", |name| name.of(text)));
        format!("define a constant with `.const NAME value`, as in `.const {name} 100`")
    };

    let help = match first.kind {
        Kind::Directive => {
            let message = format!("unknown directive {}", quote(word));
            let label = "not a directive";
            let known = || Directive::ALL.iter().map(|directive| directive.word());
            let help = match word.to_lowercase().as_str() {
                ".text" | ".data" | ".section" | ".global" | ".globl" | ".org" => {
                    "remove this line: a program is one list of instructions, run from the top"
                        .into()
                }
                ".ascii" | ".asciz" | ".string" | ".byte" | ".word" => {
                    "numbers go in a `.table`; other data is made at run time, by `string`, `array` and `buffer`".to_owned()
                }
                ".func" | ".function" | ".fn" | ".sub" | ".routine" | ".macro" => directives::form_help(Directive::Proc),
                ".endp" | ".endproc" | ".endfunc" | ".endm" => "a routine ends with `.end`".to_owned(),
                ".local" | ".let" => directives::form_help(Directive::Var),
                ".import" | ".use" => directives::form_help(Directive::Include),
                _ => match closest(word, known()).filter(|&similar| similar != Directive::Const.word()) {
                    Some(similar) => format!("did you mean `{similar}`?"),
                    None if defined.is_some() => const_help(),
                    None => format!("the directives are {}", Vec::from_iter(known().map(quote)).join(", ")),
                },
            };
            return Report::new(Code::UnknownDirective, message, first.span, label).help(help);
        }
        Kind::Word if defined == Some(first.span) && scope.is_routine() => {
            format!("give a variable a value with `set`, as in `set {} 1`", shorten(word))
        }
        Kind::Word if defined.is_some() => const_help(),
        Kind::Word | Kind::Operator(BinaryOp::Mod) => instead(scope, tokens, arguments),
        _ => {
            let report = bad_token(text, &tokens[..1]);
            return report.unwrap_or_else(|| no_mnemonic(text, first));
        }
    };
    let span = if defined.is_some() { first.span } else { name_span(text, tokens) };
    let message = format!("unknown instruction {}", quote(span.of(text)));
    Report::new(Code::UnknownInstruction, message, span, "not an instruction").help(help)
}

/// The first word of a line with whatever clings to it, as in `b.eq` or `my-loop`.
fn name_span(text: &str, tokens: &[Token]) -> Span {
    let run = span_of(glued_run(tokens));
    if vm_bytecode::is_name(run.of(text)) { run } else { tokens[0].span }
}

fn no_mnemonic(text: &str, first: Token) -> Report {
    let help = match first.kind {
        Kind::Local(_) | Kind::Global(_) => {
            "the instruction comes first: `set r0 5` loads a value, `eval r0 + r1 r2` computes one"
        }
        Kind::Number => "lines have no numbers; mark a place with a label, as in `:loop`",
        Kind::Operator(_) => {
            "an operator needs `eval`, as in `eval r0 + r1 r2`; a comment starts with `#`"
        }
        _ => "a statement fits on one line, and a comment starts with `#`",
    };
    let message = format!("a line cannot start with {}", quote(first.span.of(text)));
    Report::new(Code::UnknownInstruction, message, first.span, "expected an instruction").help(help)
}

/// The operator that other assemblers have an instruction of this name for.
pub(super) fn foreign_operator(word: &str) -> Option<BinaryOp> {
    Some(match word.to_ascii_lowercase().as_str() {
        "add" | "addi" | "plus" | "inc" => BinaryOp::Add,
        "sub" | "subi" | "minus" | "dec" => BinaryOp::Sub,
        "mul" | "imul" | "mult" => BinaryOp::Mul,
        "div" | "idiv" | "sdiv" => BinaryOp::Div,
        "rem" => BinaryOp::Rem,
        "mod" => BinaryOp::Mod,
        "and" | "andi" => BinaryOp::And,
        "or" | "ori" | "orr" => BinaryOp::Or,
        "xor" | "xori" | "eor" => BinaryOp::Xor,
        "shl" | "sal" | "sll" | "lsl" => BinaryOp::Shl,
        "sar" | "sra" | "asr" => BinaryOp::Shr,
        "shr" | "srl" | "lsr" => BinaryOp::LogicalShr,
        "lt" | "slt" => BinaryOp::Lt,
        "gt" => BinaryOp::Gt,
        "le" => BinaryOp::Le,
        "ge" => BinaryOp::Ge,
        "eq" => BinaryOp::Eq,
        "ne" => BinaryOp::Ne,
        _ => return None,
    })
}

/// Our instruction for what others call `word`.
fn foreign_synonym(word: &str) -> Option<Opcode> {
    Some(match word {
        "jmp" | "goto" | "b" | "br" | "bra" | "j" => Opcode::Jump,
        "beqz" | "cbz" | "jumpz" => Opcode::Jz,
        "bnez" | "cbnz" | "jumpnz" => Opcode::Jnz,
        "jal" | "jsr" | "bl" | "gosub" => Opcode::Call,
        "rts" => Opcode::Ret,
        "exit" | "hlt" | "quit" | "end" => Opcode::Halt,
        "stop" => Opcode::Tstop,
        "wait" => Opcode::Twait,
        "kill" => Opcode::Tkill,
        "fork" | "go" | "start" => Opcode::Spawn,
        "out" | "echo" | "println" | "printf" => Opcode::Print,
        "in" | "input" => Opcode::Geti,
        "xchg" => Opcode::Swap,
        "receive" => Opcode::Recv,
        _ => return None,
    })
}

/// What to write in place of an unknown instruction.
fn instead(scope: Scope<'_>, tokens: &[Token], arguments: &[Argument]) -> String {
    let text = scope.text;
    let name = name_span(text, tokens);
    let word = shorten(name.of(text)).to_lowercase();
    if let Some(op) = foreign_operator(&word) {
        return format!("compute with `eval`: write `{}`", as_eval(text, &word, op, arguments));
    }
    let mnemonics = |fitting: bool| {
        let opcodes =
            Opcode::ALL.iter().filter(move |&&opcode| !fitting || scope.all_fit(opcode, arguments));
        opcodes
            .map(|opcode| opcode.mnemonic())
            .chain(Keyword::ALL.iter().map(|keyword| keyword.word()))
    };
    let is_prose =
        arguments.iter().filter(|&&argument| is_unknown_word(scope, argument)).count() > 2;
    match word.as_str() {
        "mov" | "move" | "movq" | "movl" | "mv" | "ld" | "ldr" | "li" | "load" | "store" | "st" => {
            match MOVES.into_iter().find(|&opcode| scope.all_fit(opcode, arguments)) {
                Some(opcode) => format!(
                    "write {}; `set` loads a constant, `copy` a local register, `gcopy` a global one",
                    rewritten(text, opcode, arguments)
                ),
                None => "use `set r0 5` for a constant, `copy r0 r1` for a local register, \
                         `gcopy r0 g0` for a global one"
                    .to_owned(),
            }
        }
        "cmp" | "test" | "if" | "je" | "jne" | "jl" | "jle" | "jg" | "jge" | "jeq" | "jlt"
        | "jgt" | "beq" | "bne" | "blt" | "ble" | "bgt" | "bge" => {
            "compare into a register, then jump on it: `eval r2 < r0 r1`, then `jnz :label r2`"
                .into()
        }
        "nop" => "remove it; `copy r0 r0` fills an address and does nothing".to_owned(),
        _ => {
            if let Some(opcode) = foreign_synonym(&word) {
                format!("here it is called `{}`: {}", opcode.mnemonic(), form_help(scope, opcode))
            } else if let Some(similar) = closest(&word, mnemonics(true))
                .or_else(|| closest(&word, mnemonics(false)).filter(|_| !is_prose))
            {
                format!("did you mean `{similar}`?")
            } else if name == span_of(tokens) {
                format!("if this is a label, write `:{}`", shorten(name.of(text)))
            } else if scope.label(name.of(text)).is_some() {
                let is_routine = scope.label(name.of(text)).is_some_and(|it| it.routine.is_some());
                let call = if is_routine || scope.is_routine() { "invoke _" } else { "call" };
                format!("to run the code at that label, write `{call} :{}`", shorten(name.of(text)))
            } else {
                "the manual lists the instructions; to make this line a comment, start it with `#`"
                    .into()
            }
        }
    }
}

fn as_eval(text: &str, word: &str, op: BinaryOp, arguments: &[Argument]) -> String {
    let operands = arguments.iter().take(4).map(|argument| shorten(argument.span().of(text)));
    match &Vec::from_iter(operands)[..] {
        [dest] if matches!(word, "inc" | "dec") => format!("eval {dest} {op} {dest} 1"),
        [dest, right] => format!("eval {dest} {op} {dest} {right}"),
        [dest, left, right] => format!("eval {dest} {op} {left} {right}"),
        _ => format!("eval r0 {op} r1 r2"),
    }
}
