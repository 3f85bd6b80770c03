//! `format` gives one layout, and changes nothing else.

use proptest::prelude::*;
use proptest::sample::select;
use vm_asm::{Code, DebugLevel, Options};

use crate::{saving, seeded, suggestions};

#[track_caller]
fn formatted(source: &str) -> String {
    let format =
        |text: &[u8]| vm_asm::format("test.vm", text).unwrap_or_else(|it| panic!("{it:#?}"));
    let once = format(source.as_bytes());
    assert_eq!(String::from_utf8_lossy(&format(&once)), String::from_utf8_lossy(&once));
    String::from_utf8(once).unwrap()
}

fn meaning(source: &str) -> Option<vm_bytecode::VerifiedProgram> {
    let mut options = Options::default();
    options.debug = DebugLevel::Stripped;
    vm_asm::assemble("test.vm", source, &options).program
}

const UNTIDY: &str = "

   # About the constant. 😀¤\x20
  .CONST SIZE 1<<3#eight ¤
\t:a :b\tEVAL R0,+,R0,-1,\t# first
\t\t\t\t\t# and more of it



        # Indented.
jump:a
# At the margin.
 .Proc :f x , y
.var z
.table T 1,2 .END
.table U
-SIZE ( :a - 1 )  # a row
  # between rows
 'a' .end
:c set z - x*( y MOD G1 )- ~ 0xFF
 # Before the end.
:d .end
native my-host.fn";

const TIDY: &str = "\
# About the constant. 😀¤
.const SIZE 1 << 3          #eight ¤
:a
:b
    eval r0 + r0 -1         # first
                            # and more of it

    # Indented.
    jump :a
# At the margin.
.proc :f x y
    .var z
    .table T 1 2 .end
    .table U
        -SIZE (:a - 1)      # a row
        # between rows
        'a'
    .end
:c
    set z -x * (y mod g1) - ~0xFF
    # Before the end.
:d
.end
    native my-host.fn
";

#[test]
fn there_is_one_layout_however_a_file_is_saved() {
    assert_eq!(formatted(UNTIDY), TIDY);
    assert!(meaning(UNTIDY).is_some() && meaning(UNTIDY) == meaning(TIDY));
    for save in saving::ways() {
        assert_eq!(vm_asm::format("test.vm", save(UNTIDY)).unwrap(), save(TIDY));
        assert_eq!(vm_asm::format("test.vm", save(TIDY)).unwrap(), save(TIDY));
    }
}

#[test]
fn each_line_keeps_its_own_end() {
    assert_eq!(
        formatted("yield \r\n:a yield\n\r\nyield\ryield"),
        "    yield\r\n:a\n    yield\n\r\n    yield\r    yield\r"
    );
    assert_eq!(formatted(" \n\n"), "");
}

#[test]
fn comments_of_a_paragraph_share_a_column_on_the_screen() {
    let long = "x".repeat(60);
    let source = format!(
        "yield # a\nputs 1 \"漢字漢字漢字漢字漢字\" # b\nputs 1 \"{long}\" # c\n\nyield # d"
    );
    let tidy = format!(
        "    yield{}# a\n    puts 1 \"漢字漢字漢字漢字漢字\"   # b\n    puts 1 \"{long}\" # c\n\n    yield{}# d\n",
        " ".repeat(27),
        " ".repeat(19),
    );
    assert_eq!(formatted(&source), tidy);
}

#[test]
fn only_errors_of_syntax_are_in_the_way() {
    for (source, code) in [
        ("push (1", Code::Expression),
        ("pirnt 1", Code::UnknownInstruction),
        ("eval r0 + 5-1", Code::BareExpression),
        ("set r0, #5", Code::OperandCount),
        ("yield ; rest", Code::Comment),
        ("loop:", Code::LabelSyntax),
        (".proc :f", Code::Unclosed),
        ("yield\0", Code::NotText),
    ] {
        let errors = vm_asm::format("test.vm", "jump :nowhere\n".repeat(200) + source).unwrap_err();
        assert_eq!(Vec::from_iter(errors.diagnostics.iter().map(|it| it.code)), [code], "{source}");
    }
    let elsewhere = ".include \"lib.vm\"\n.include \"std:text\"\n.table T len .end\n";
    assert_eq!(formatted(&format!("{elsewhere}push  X")), format!("{elsewhere}    push X\n"));
}

#[test]
fn what_would_no_longer_be_text_is_left() {
    let errors = vm_asm::format("test.vm", "\n".repeat(9000) + "# \0").unwrap_err();
    assert_eq!(errors.diagnostics[0].code, Code::NotText);
}

/// `TIDY` with any gaps where it has blanks, and with comments and empty lines strewn in.
fn scattered() -> impl Strategy<Value = String> {
    let code = Vec::from_iter(TIDY.lines().filter_map(|line| line.split('#').next()));
    let gaps = prop::collection::vec(select(&[" ", "\t", "   ", "\u{A0}", "\u{FEFF} "]), 8);
    let ends =
        select(&["\n", " \n\n\n", "#a\n", "\t# b \n", "\n# c\n", " # d\n\t\t# e\n", "\n\t\t# f\n"]);
    prop::collection::vec((gaps, ends), code.len()).prop_map(move |choices| {
        let line = |(line, (gaps, end)): (&&str, (Vec<&str>, &str))| {
            let words = line.split_whitespace().zip(gaps.into_iter().cycle());
            String::from_iter(words.flat_map(|(word, gap)| [gap, word]).chain([end]))
        };
        code.iter().zip(choices).map(line).collect()
    })
}

fn comments(source: &str) -> Vec<&str> {
    source.lines().filter_map(|line| Some(line[line.find('#')?..].trim_end())).collect()
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn code_and_comments_survive_any_layout(source in scattered()) {
        let tidy = formatted(&source);
        prop_assert_eq!(meaning(&tidy), meaning(TIDY));
        prop_assert_eq!(comments(&tidy), comments(&source));
    }

    #[test]
    fn nonsense_is_left_or_keeps_its_errors(source in suggestions::nonsense()) {
        for line in source.lines().filter(|line| vm_asm::format("test.vm", line).is_ok()) {
            let tidy = formatted(line);
            prop_assert_eq!((crate::codes(&tidy), meaning(&tidy)), (crate::codes(line), meaning(line)), "{}", tidy);
        }
    }
}
