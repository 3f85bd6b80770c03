//! What correct source means.

use vm_asm::{Code, DebugLevel, Define, Options};
use vm_bytecode::{Label, Position};

use crate::{assemble, codes, listing, program};

#[test]
fn each_spelling_gives_its_instruction() {
    for (written, plain) in [
        ("EVAL R0, MOD, r1,2,", "eval r0 mod r1 2"),
        ("\teval\u{A0}r0 - -1 -2# no blank", "eval r0 - -1 -2"),
        ("eval r0 -r1 r2", "eval r0 - r1 r2"),
        ("eval r0 -% 1 2", "eval r0 -% 1 2"),
        ("assert != !0 ~0", "assert != 1 -1"),
        ("gset, G7, 1 -2", "gset g7 -1"),
        ("push(1+2)", "push 3"),
        ("push -(1 + 2)", "push -3"),
        ("push 010", "push 10"),
        ("push 1_000", "push 1000"),
        ("push (0XfF + 0o17 + 0b1_01)", "push 275"),
        ("push -0x10", "push -16"),
        ("push 0xFFFFFFFFFFFFFFFF", "push -1"),
        ("push -9223372036854775808", "push -9223372036854775808"),
        ("push '#'", "push 35"),
        ("push 'é'", "push 233"),
        (r"push '\''", "push 39"),
        (r"push '\xFF'", "push 255"),
        (r#"puts 1 "a#;\"\x41\u{e9}\0\xFF""#, r#"puts 1 "a#;\"Aé\0\xFF""#),
        ("native my-lib.fn_2", "native my-lib.fn_2"),
        ("native r0", "native r0"),
        (":F-fib.2 jump:F-fib.2", "jump :F-fib.2"),
        (":先頭 :नमस्ते jump :先頭", "jump :नमस्ते"),
        ("jump 1", "jump 1"),
        (":a push (:b - :a)\n:b", "push 1"),
        (".CONST größe 2\npush -größe", "push -2"),
        (".const len 3\n.const LEN, len * 2\npush LEN", "push 6"),
    ] {
        assert_eq!(listing(&program(written)), [plain], "{written}");
    }
}

#[test]
fn a_file_without_instructions_is_a_program() {
    for source in ["", "\n", "# nothing", ":end", ".const A 1"] {
        assert_eq!(program(source).end(), 0);
    }
}

#[test]
fn constants_may_use_what_comes_later() {
    let source = "push AREA\n.const AREA SIDE * SIDE\n.const SIDE :end + 1\nyield\n:end";
    assert_eq!(listing(&program(source))[0], "push 9");
}

#[test]
fn defines_add_and_override_constants() {
    let mut options = Options::default();
    options.defines = ["A=1", "A=-2", "EXTRA = 1 << 4"].map(|text| text.parse().unwrap()).into();
    let source = ".const A 100\n.const B A * 3\npush (B + EXTRA)";
    let program = vm_asm::assemble("test.vm", source, &options).program.unwrap();
    assert_eq!(listing(&program), ["push 10"]);
}

#[test]
fn a_bad_define_says_why() {
    for (text, reason) in [
        ("SIZE", "NAME=VALUE"),
        ("=1", "letters"),
        ("R0=1", "register"),
        ("A=", "must be a number"),
        ("A=1#2", "must be a number"),
        ("A=1/0", "zero"),
        ("A=B", "unknown constant"),
        ("A=1 +", "missing"),
    ] {
        let message = text.parse::<Define>().unwrap_err().to_string();
        assert!(message.contains(reason), "{text}: {message}");
    }
}

#[test]
fn debug_information_follows_the_level() {
    let source = "# é\r\n:é\tprint 'é', # one\r\n:end";
    let debug_at = |level| {
        let mut options = Options::default();
        options.debug = level;
        vm_asm::assemble("é.vm", source, &options).program.unwrap().into_inner().debug
    };
    assert_eq!(debug_at(DebugLevel::Stripped), None);
    let debug = debug_at(DebugLevel::Positions).unwrap();
    assert_eq!((debug.files[0].name.as_str(), &debug.files[0].text), ("é.vm", &None));
    assert_eq!(debug.positions, [Position { file: 0, line: 2, column: 4, length: 9 }]);
    let label = |name: &str, address| Label { name: name.into(), address };
    assert_eq!(debug.labels, [label("é", 0), label("end", 1)]);
    let kept = debug_at(DebugLevel::Source).unwrap().files.remove(0).text;
    assert_eq!(kept, Some(source.replace('\r', "")));
}

#[test]
fn equal_strings_and_host_functions_are_stored_once() {
    let program = program("puts 1 \"a\"\nstring r0 \"\\x61\"\nnative f\nnative f");
    assert_eq!((program.texts.len(), program.natives.len()), (1, 1));
}

#[test]
fn one_mistake_gives_one_error() {
    for (source, code) in [
        (".const A 1 / 0\n.const B A + 1\npush (8 / B)\njump A", Code::Arithmetic),
        (".const A (\npush A", Code::Expression),
        (".const A B\n.const B C + C\n.const C A + A\npush B", Code::Cycle),
        ("top: jump :top", Code::LabelSyntax),
        ("top\njump :top", Code::UnknownInstruction),
        ("oops r0\njump 2", Code::UnknownInstruction),
        ("set r0 1 / (MISSING * 0)", Code::UnknownConstant),
        ("set r0 1 < 2 < 3 < 4", Code::Expression),
        ("tstop\nprint r9", Code::UnknownRegister),
    ] {
        assert_eq!(codes(source), [code], "{source}");
    }
}

#[test]
fn each_wrong_operand_of_a_line_is_reported() {
    let columns = assemble("eval g0 + r9 :gone ; sum").diagnostics;
    assert_eq!(Vec::from_iter(columns.iter().map(|error| error.position.column)), [6, 11, 14, 20]);
}
