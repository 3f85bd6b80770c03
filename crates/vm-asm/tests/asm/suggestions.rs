//! A suggestion removes its diagnostic, and keeps the meaning of the line.

use std::collections::HashMap;

use proptest::prelude::*;
use proptest::sample::select;
use vm_asm::{Code, IncludeError, Includes, Options, Suggestion};
use vm_bytecode::BinaryOp;

use crate::{assemble, codes, listing, program, seeded};

fn applied(source: &str, suggestion: &Suggestion) -> String {
    let mut text = source.to_owned();
    for edit in suggestion.edits.iter().rev() {
        text.replace_range(edit.bytes.clone(), &edit.replacement);
    }
    text
}

/// `source` once the first `wanted` suggestion has been applied, as long as there is one.
fn fixed(source: &str, wanted: fn(&Suggestion) -> bool) -> String {
    let mut text = source.to_owned();
    for _ in 0..20 {
        let diagnostics = assemble(&text).diagnostics;
        match diagnostics.iter().flat_map(|it| &it.suggestions).find(|it| wanted(it)) {
            Some(suggestion) => text = applied(&text, suggestion),
            None => return text,
        }
    }
    panic!("the suggestions for {source:?} never end: {text:?}");
}

fn is_certain(suggestion: &Suggestion) -> bool {
    suggestion.is_certain
}

#[test]
fn plain_habits_are_mended_for_certain() {
    for (slip, meant) in [
        ("yield ; rest", "yield # rest"),
        ("yield; // rest", "yield# // rest"),
        ("yield;", "yield"),
        ("/* rest */", "# rest */"),
        ("loop:print 1", ":loop print 1"),
        ("loop\njump loop", ":loop\njump :loop"),
        ("end print 1\njump :end", ":end print 1\njump :end"),
        ("a-b:\njump a-b:", ":a-b\njump :a-b"),
        (":a mov r0, 4 # four", ":a set r0 4 # four"),
        ("mov r0, #-4", "set r0 -4"),
        ("add r1 r1 r0", "eval r1 + r1 r0"),
        ("sub r1, r2, #5", "eval r1 - r2 5"),
        ("eval r0 r1 - r2", "eval r0 - r1 r2"),
        ("eval r0 = r1 - r2", "eval r0 - r1 r2"),
        ("r0 -= r1", "eval r0 - r0 r1"),
        (":a beqz r0, a", ":a jz :a r0"),
        ("push 2 * 3", "push (2 * 3)"),
        ("puts 1 “a # b”", "puts 1 \"a # b\""),
        ("N equ 0FFh", ".const N 0xFF"),
        (
            ".proc f(a, b):\n:x jlt :x a b + 1\nret a\n.end f",
            ".proc :f a b\n:x jnz :x (a < (b + 1))\nreturn a\n.end",
        ),
    ] {
        assert_eq!(fixed(slip, is_certain), meant);
    }
}

#[test]
fn slips_in_a_routine_keep_their_meaning() {
    let within = |line: &str| format!(".proc :f a b\n{line}\n.end");
    for (slip, meant) in [
        ("assert a + 1 < b", "assert < (a + 1) b"),
        ("assert a > 0 && b > 0", "assert && (a > 0) (b > 0)"),
        ("assert ((a % 2 == 0))", "assert == (a % 2) 0"),
        ("assert !(a < b)", "assert != (!(a < b)) 0"),
        ("set a f(a -1, b)", "invoke a :f (a -1) b"),
        ("set a :f a b", "invoke a :f a b"),
        ("set a -= b - 1", "set a a - (b - 1)"),
    ] {
        assert_eq!(fixed(&within(slip), is_certain), within(meant));
    }
    for doubtful in ["a = b // 2", "assert 0 < a < b", "set a f(a)"].map(within) {
        assert_eq!(fixed(&doubtful, is_certain), doubtful);
    }
    assert!(assemble(within("inc g0")).diagnostics[0].help.as_ref().unwrap().contains("`gadd`"));
}

#[test]
fn a_name_that_is_cut_short_is_completed() {
    let mended = fixed(".include \"std:collections\"\npush :list.len", |_| true);
    assert!(mended.ends_with(":list.length"), "{mended}");
}

#[test]
fn guesses_are_not_certain() {
    for slip in [
        "pirnt 1",
        ":again jump :agian",
        ".const SIZE 1\npush SIZ",
        "set r0 7 // 2",
        "push 1; pop r0",
        "push 1; inc r0",
        "push 1; r0 = 2",
        "eval + r0 r1 r2",
        "/* one */ push 1",
        ": print 1",
        "gset r0 1",
        "store r0 g0",
        "movq r0, r1",
        "add r0 r1 #2",
        "add r0, 4(r1)",
        "send 1 r0",
        "print g0",
        ":count print count",
        "add r0 r1\n.proc :add a b\n.end",
        ":f .proc a\n.end",
    ] {
        assert_ne!(codes(slip), [], "{slip}");
        assert_eq!(fixed(slip, is_certain), slip);
    }
}

#[test]
fn a_label_reaches_the_first_new_instruction_and_the_comment_stays() {
    let mended = fixed("\t:a jge :a r4 10 # again", |_| true);
    assert_eq!(mended, "\t:a eval r7 >= r4 10\n\t   jnz :a r7 # again");
}

#[test]
fn a_scratch_register_is_one_that_nothing_needs() {
    let mended = |source: &str| fixed(source, |_| true);
    assert!(mended("print g0\n.reg last r7\ntget r0 r1 r6").starts_with("gcopy r5 g0\nprint r5"));
    // The new thread must see the old `r0`.
    assert_eq!(mended("spawn r0 g0"), "gcopy r7 g0\nspawn r0 r7");
    assert!(mended(".reg n r1\naget n r1 g0").ends_with("gcopy r7 g0\naget n r1 r7"));
    for crowded in [
        "print g0\nacas r1 r2 r3 r4 r5\nswap r6 r7",
        "print g0\ncall :f\n.proc :f a b c d e f g h\n.end",
    ] {
        let error = &assemble(crowded).diagnostics[0];
        assert_eq!(error.suggestions, []);
        assert!(error.help.as_ref().unwrap().contains("`.proc`"));
    }
}

#[test]
fn an_edit_counts_from_the_start_of_its_own_file() {
    struct Library;
    impl Includes for Library {
        fn find(&mut self, path: &str, _: &str) -> Result<String, IncludeError> {
            Ok(path.to_owned())
        }

        fn read(&mut self, _: &str) -> Result<Vec<u8>, IncludeError> {
            Ok("yield\r\n:é mov r0, 4".into())
        }
    }
    let assembly =
        vm_asm::assemble_with("main", ".include \"lib\"", &Options::default(), &mut Library);
    let edit = &assembly.diagnostics[0].suggestions[0].edits[0];
    let place = edit.position;
    assert_eq!((place.file, place.line, place.column, place.length), (1, 2, 4, 9));
    assert_eq!(&assembly.files[1].text.as_ref().unwrap()[edit.bytes.clone()], "mov r0, 4");
}

#[test]
fn an_error_is_shown_even_if_its_cause_is_too_far_on() {
    assert_eq!(codes("jump :loop\n".repeat(50) + "loop yield"), [Code::UnknownInstruction]);
    assert_eq!(codes("jump :loop\n".repeat(500) + "loop yield"), [Code::UnknownLabel]);
}

#[test]
fn huge_lines_get_no_huge_suggestions() {
    let (sum, name) = (" + r1".repeat(100_000), "x".repeat(1 << 20));
    for source in [
        format!("set r0 1{sum}"),
        format!("mov r0, 1{sum}"),
        format!("{name}:"),
        format!("eval r0 {name} + 1\n.const {name} 1"),
    ] {
        let errors = assemble(source).diagnostics;
        assert!((1..1000).contains(&format!("{errors:?}").len()));
        assert_eq!(errors[0].suggestions, []);
    }
}

/// The registers, by name.
type State = HashMap<String, i64>;

/// The effect of straight code on `state`, and what it pushes.
fn run(instructions: &[String], state: &mut State) -> Vec<i64> {
    let mut stack = Vec::new();
    for instruction in instructions {
        let value = |word: &str| word.parse().unwrap_or_else(|_| state[word]);
        let (dest, result) = match Vec::from_iter(instruction.split(' '))[..] {
            ["set" | "gset" | "copy" | "gcopy", dest, source] => (dest, value(source)),
            ["neg", dest, source] => (dest, -value(source)),
            ["inv", dest, source] => (dest, !value(source)),
            ["not", dest, source] => (dest, (value(source) == 0).into()),
            ["eval", dest, symbol, left, right] => {
                let op = BinaryOp::ALL.iter().find(|op| op.symbol() == symbol).unwrap();
                (dest, op.apply(value(left), value(right)).unwrap())
            }
            ["push", source] => {
                stack.push(value(source));
                continue;
            }
            _ => panic!("{instruction} was not meant"),
        };
        state.insert(dest.to_owned(), result);
    }
    stack
}

/// The registers that the slips use. The others are free to change.
const START: [(&str, i64); 6] =
    [("r0", 2), ("r1", -3), ("r7", 5), ("r5", 0), ("g0", 7), ("g1", -11)];

/// The text of an operand, and its value at the start.
fn operand() -> impl Strategy<Value = (String, i64)> {
    let atom = select([&START[..], &[("4", 4), ("-6", -6)]].concat());
    atom.prop_map(|(text, value)| (text.to_owned(), value)).prop_recursive(2, 4, 2, |inner| {
        let binary =
            (inner.clone(), operator(), inner.clone()).prop_map(|(left, (_, op), right)| {
                (format!("({} {op} {})", left.0, right.0), op.apply(left.1, right.1).unwrap())
            });
        let unary = (0..3_usize, inner).prop_map(|(which, (text, value))| {
            (
                format!("({}{text})", ["-", "~", "!"][which]),
                [-value, !value, (value == 0).into()][which],
            )
        });
        prop_oneof![3 => binary, 1 => unary]
    })
}

fn operator() -> impl Strategy<Value = (&'static str, BinaryOp)> {
    use BinaryOp::*;
    select(&[("add", Add), ("sub", Sub), ("mul", Mul), ("xor", Xor), ("lt", Lt)])
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_mended_computation_gives_its_result_and_changes_nothing_else(
        (dest, _) in select(&START),
        (left, left_value) in operand(),
        (word, op) in operator(),
        (right, right_value) in operand(),
        manner in 0..7_usize,
    ) {
        let slip = &[
            format!("eval {dest} {op} {left} {right}"),
            format!("eval {dest} {left} {op} {right}"),
            format!("{word} {dest}, {left}, {right}"),
            format!("mov {dest}, {left} {op} {right}"),
            format!("set {dest} {left} {op} {right}"),
            format!("{dest} = {left} {op} {right}"),
            format!("push {left} {op} {right}"),
        ][manner];
        let source = format!("{slip}\npush r0\npush r1\npush r5\npush r7");
        let mended = fixed(&source, |_| true);
        let errors = assemble(&mended).diagnostics;
        // Too long a rewrite is not offered, but none is left half done.
        if !errors.is_empty() {
            prop_assert!(slip.matches(['g', '(']).count() > 4 && mended == source, "{}\n{:?}", mended, errors);
            return Ok(());
        }
        prop_assert!(assemble(&source).diagnostics.len() <= 1);

        let result = op.apply(left_value, right_value).unwrap();
        let mut state = State::from_iter(START.map(|(name, value)| (name.to_owned(), value)));
        let stack = run(&listing(&program(&mended)), &mut state);
        let pushes = slip.starts_with("push");
        prop_assert_eq!(&stack[..stack.len() - 4], &[result][..pushes.into()], "{}", mended);
        for (name, before) in START {
            let expected = if name == dest && !pushes { result } else { before };
            prop_assert_eq!(state[name], expected, "{} after {}", name, mended);
        }
    }

    #[test]
    fn in_a_routine_the_same_slips_are_mended_for_certain(
        (left, _) in operand(),
        (word, op) in operator(),
        (right, _) in operand(),
        manner in 0..6_usize,
    ) {
        let (slip, meant) = &[
            (format!("eval r0 {left} {op} {right}"), format!("eval r0 {op} {left} {right}")),
            (format!("{word} r0, {left}, {right}"), format!("eval r0 {op} {left} {right}")),
            (format!("mov g0, {left} {op} {right}"), format!("gset g0 {left} {op} {right}")),
            (format!("aset r0 {left} {op} {right} r1"), format!("aset r0 ({left} {op} {right}) r1")),
            (format!("invoke r0 :g({left}, {right})"), format!("invoke r0 :g {left} {right}")),
            (format!("bge {left}, {right}, top"), format!("jnz :top ({left} >= {right})")),
        ][manner];
        let routine = |line: &str| {
            let line = ["0", "1", "5", "7"].iter().fold(line.to_owned(), |line, digit| {
                line.replace(&format!("r{digit}"), &format!("v{digit}"))
            });
            format!(".proc :f v0 v1 v5 v7\n:top {line}\n.end\n.proc :g a b\n.end")
        };
        let mended = fixed(&routine(slip), is_certain);
        prop_assert_eq!(listing(&program(mended)), listing(&program(routine(meant))));
    }

    #[test]
    fn the_edits_for_any_nonsense_fit_its_text(source in nonsense()) {
        let assembly = assemble(&source);
        prop_assert!(assembly.program.is_some() || !assembly.diagnostics.is_empty());
        for suggestion in assembly.diagnostics.iter().flat_map(|it| &it.suggestions) {
            prop_assert!(suggestion.edits.is_sorted_by(|one, next| one.bytes.end <= next.bytes.start));
            for edit in &suggestion.edits {
                let before = &source[..edit.bytes.start];
                let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
                let place = (edit.position.line as usize, edit.position.column as usize);
                prop_assert_eq!(place, (before.split('\n').count(), column));
                prop_assert!(!source[edit.bytes.clone()].contains('\n'));
            }
            prop_assert_ne!(&applied(&source, suggestion), &source);
        }
        fixed(&source, is_certain);
    }
}

/// Lines of any words, before a routine and in it.
pub(crate) fn nonsense() -> impl Strategy<Value = String> {
    let starts = "mov add jge jmp call ret spawn eval set gset print aget invoke return join table a f r0 \
                  end loop .proc .func .var .reg .end .table .include .equ";
    let pieces = "r0 r1 g0 a f :f :a a: _ 1 -1 \"s\" 'c' ( ) , + - ~ < = : ; // /* */ #1 % “ ” é invoke loop";
    let words = |all: &'static str| select(Vec::from_iter(all.split(' ')));
    let piece =
        (select(&[" ", " ", ""]), words(pieces)).prop_map(|(gap, piece)| [gap, piece].concat());
    let line = (words(starts), prop::collection::vec(piece, 0..5))
        .prop_map(|(start, rest)| format!("{start} {}\n", rest.concat()));
    let lines = prop::collection::vec(line, 0..3).prop_map(|lines| lines.concat());
    (lines.clone(), lines).prop_map(|(plain, body)| format!("{plain}.proc :f a\n{body}.end"))
}
