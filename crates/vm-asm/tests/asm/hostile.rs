//! Any source gets a result or a clear refusal. These run on a test thread's small stack, and
//! are large enough that quadratic work would never end.

use proptest::prelude::*;
use vm_asm::{Code, MAX_DIAGNOSTICS, MAX_SOURCE_BYTES};
use vm_bytecode::{MAX_INSTRUCTIONS, Opcode};

use crate::{assemble, codes, listing, program, seeded};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[track_caller]
fn assert_limit(source: impl AsRef<[u8]>, limit: &str) {
    let errors = assemble(source).diagnostics;
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.code)), [Code::Limit]);
    assert!(errors[0].message.contains(limit), "{}", errors[0].message);
}

#[test]
fn nesting_is_allowed_up_to_its_limit() {
    let nested = |depth| format!("push {}1{}", "(1 * ".repeat(depth), ")".repeat(depth));
    let negated = |depth| format!("set r0 {}1", "-".repeat(depth));
    assert_eq!(listing(&program(nested(256))), ["push 1"]);
    assert_eq!(listing(&program(negated(256))), ["set r0 1"]);
    for depth in [257, 100_000] {
        assert_limit(nested(depth), "256");
        assert_limit(negated(depth), "256");
        assert_limit(format!(".const A {}", "(".repeat(depth)), "256");
    }
}

/// Each level of these goes through every precedence.
#[test]
fn the_deepest_expression_fits_the_stack() {
    let level = "(x || x && x < x | x ^ x & x << x + x * -";
    let source = format!(".proc :f x\nreturn {}x{}\n.end", level.repeat(256), ")".repeat(256));
    assert!(program(source).code.len() > 256 * 10);
}

#[test]
fn a_routine_may_have_many_variables() {
    const COUNT: usize = 10_000;
    let body = lines(COUNT, |index| format!(".var v{index}\ninvoke v{index} :f v{}", index / 2));
    let sum = lines(COUNT, |index| format!("print v{index}"));
    let program = program(format!(".proc :f _\n{body}{sum}.end"));
    assert_eq!(program.debug.as_ref().unwrap().routines[0].variables.len(), COUNT);
    let misspelt = lines(COUNT, |index| format!(".var value{index}\nprint vaule{index}"));
    assert_eq!(assemble(format!(".proc :f\n{misspelt}.end")).omitted, COUNT - MAX_DIAGNOSTICS);
}

/// Each jump leads to the line before it, so what is live spreads as slowly as it can.
#[test]
fn a_routine_may_be_long_and_tangled() {
    const COUNT: usize = 100_000;
    let names = String::from_iter((0..70).map(|index| format!(" v{index}")));
    let line = |index: usize| match index % 3 {
        0 => format!(":l{index} jnz :l{} (v{} + 1)", index.saturating_sub(3), index % 70),
        1 => format!(":l{index} jnz v{} v0", index % 70),
        _ => format!("set v{} :l{}", index % 70, index - 1),
    };
    assert!(
        program(format!(".proc :f\n.var{names}\n{}.end", lines(COUNT, line))).code.len() > COUNT
    );
}

#[test]
fn routines_may_be_many_and_invoke_each_other_in_a_chain() {
    let routine = |index| format!(".proc :f{index} x\ninvoke x :f{} x\n.end", (index + 1) % 30_000);
    assert_eq!(program(lines(30_000, routine)).debug.as_ref().unwrap().routines.len(), 30_000);
    assert_eq!(assemble(".proc :f\n".repeat(100_000)).diagnostics.len(), MAX_DIAGNOSTICS);
}

#[test]
fn a_long_sum_is_folded() {
    assert_eq!(listing(&program(format!("set r0 0{}", " + 1".repeat(200_000)))), ["set r0 200000"]);
}

#[test]
fn a_long_chain_of_constants_is_followed() {
    let chain = lines(100_000, |index| format!(".const C{index} C{} + 1", index + 1));
    assert_eq!(listing(&program(format!("{chain}.const C100000 0\npush C0"))), ["push 100000"]);
    assert_eq!(codes(format!("{chain}.const C100000 C0")), [Code::Cycle]);
}

#[test]
fn of_many_bad_lines_the_first_are_reported_and_the_rest_counted() {
    let assembly = assemble("pirnt 1\n".repeat(500_000) + ".const A A");
    let reported = assembly.diagnostics.iter().map(|error| error.position.line as usize);
    assert!(reported.eq(1..=MAX_DIAGNOSTICS));
    assert_eq!(assembly.omitted, 500_001 - MAX_DIAGNOSTICS);
}

#[test]
fn many_unknown_labels_among_many_known_ones_are_reported() {
    let assembly = assemble(lines(100_000, |index| format!(":place{index} jump :plcae{index}")));
    assert_eq!(assembly.omitted, 100_000 - MAX_DIAGNOSTICS);
    assert_eq!(assembly.diagnostics[0].help.as_deref(), Some("did you mean `:place0`?"));
}

#[test]
fn a_huge_line_is_assembled_or_gets_a_short_message() {
    let filler = "x".repeat(10 << 20);
    assert_eq!(program(format!("puts 1 \"{filler}\" # {filler}")).texts[0].len(), filler.len());
    for start in ["", "jump :", "push 1", "push \"", ".const A-"] {
        let errors = assemble(format!("{start}{}", &filler[..1 << 20])).diagnostics;
        assert_eq!(errors.len(), 1);
        assert!(format!("{errors:?}").len() < 1000, "after {start:?}");
    }
}

#[test]
fn too_much_source_is_refused() {
    assert_limit(vec![0; MAX_SOURCE_BYTES + 1], "64 MiB");
    assert_limit("ret\n".repeat(MAX_INSTRUCTIONS + 1), "4000000");
}

#[test]
fn a_binary_file_gets_one_error() {
    assert_eq!(codes(Vec::from_iter((0..=255).cycle().skip(1).take(100_000))), [Code::NotText]);
}

/// Lines that start well, more often than not, and go on with anything.
fn token_soup() -> impl Strategy<Value = Vec<u8>> {
    let pieces = "r0 r1 g0 r9 1 0 -1 0x 'a' \"s\" \" ' \\ \\u{ \\x :a :b a: A B .const .x ( ) , + - \
                  * / % mod < == ~ ! = ; // # é − “ \u{1b} \u{200B} \r mov add equ print \
                  _ x T .end \"std:text\"";
    let piece = prop::sample::select(Vec::from_iter(pieces.split(' ').map(str::as_bytes)));
    let gap = prop_oneof![30 => Just(&b" "[..]), 10 => Just(&b""[..]), 1 => Just(&b"\xE9"[..])];
    let starts = Opcode::ALL.iter().map(|opcode| opcode.mnemonic());
    let start = prop_oneof![
        prop::sample::select(Vec::from_iter(starts)),
        prop::sample::select(&["", ".const", ".const A", ".const B", "set r0", "eval r0", ":a"]),
        prop::sample::select(&[
            ".proc",
            ".proc :a x",
            ".var",
            ".end",
            ".table T",
            ".reg x",
            ".include",
            "invoke _",
            "invokec x",
            "launch r0",
            "join",
            "return",
            "set x",
        ]),
    ];
    let line = (start, prop::collection::vec((gap, piece), 0..6)).prop_map(|(start, rest)| {
        let rest = rest.into_iter().flat_map(|(gap, piece)| [gap, piece]);
        Vec::from_iter([start.as_bytes()].into_iter().chain(rest)).concat()
    });
    prop::collection::vec(line, 1..6).prop_map(|lines| lines.join(&b'\n'))
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn nonsense_gives_a_program_or_errors_that_point_into_it(source in token_soup()) {
        let assembly = assemble(&source);
        prop_assert!(assembly.program.is_some() || !assembly.diagnostics.is_empty());
        let lines = Vec::from_iter(assembly.files[0].text.as_deref().unwrap().split('\n'));
        for diagnostic in &assembly.diagnostics {
            let help = diagnostic.help.as_deref().unwrap();
            for label in &diagnostic.labels {
                let place = label.position;
                let width = lines[place.line as usize - 1].chars().count() as u32;
                prop_assert!(place.length > 0 && place.column - 1 + place.length <= width);
                let said = [&diagnostic.message, &label.message, help].concat();
                prop_assert!(!said.contains(char::is_control), "{said:?}");
            }
        }
    }
}
