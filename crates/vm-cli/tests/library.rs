//! The standard library beside its page, and what `tests/programs/std` cannot state: exact bytes of
//! input, and several runs of one program.

use std::collections::BTreeSet;
use std::fs;

use assert_cmd::Command;
use tempfile::TempDir;

const PAGE: &str = include_str!("../../../docs/library.md");
const PARTS: [(&str, &str); 3] = [
    ("std:text", include_str!("../../vm-asm/std/text.vm")),
    ("std:collections", include_str!("../../vm-asm/std/collections.vm")),
    ("std:sync", include_str!("../../vm-asm/std/sync.vm")),
];
const TOP_WORDS: &str = include_str!("../../../examples/top-words.vm");

/// Puts each line of the input in brackets.
const BRACKET_LINES: &str = r#"
.include "std:text"
:next   invoke r0 :text.read-line 0
        jz :done r0
        putb 1 '['
        puts 1 r0
        putb 1 ']'
        jump :next
:done
"#;

/// Gives the status, the output and the errors.
fn run(source: &str, arguments: &str, input: &str) -> (i32, String, String) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("main.vm"), source).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_vmexec"))
        .args(["main.vm", "--"])
        .args(arguments.split_whitespace())
        .current_dir(&folder)
        .write_stdin(input)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[track_caller]
fn output_of(source: &str, arguments: &str, input: &str) -> String {
    let (status, output, errors) = run(source, arguments, input);
    assert_eq!((status, errors.as_str()), (0, ""));
    output
}

#[test]
fn the_page_has_each_public_routine_with_its_parameters_under_its_part() {
    for (part, source) in PARTS {
        let headers = source.lines().filter_map(|line| line.strip_prefix(".proc "));
        let public = BTreeSet::from_iter(headers.filter(|header| !header.starts_with(":_")));
        let heading = format!("`{part}`\n");
        let section = PAGE.split("\n## ").find(|section| section.starts_with(&heading)).unwrap();
        let rows = section.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
        assert!(!public.is_empty());
        assert_eq!(BTreeSet::from_iter(rows), public, "{part}");
    }
}

/// Warnings in an included file could go unseen, so each part is checked as a main file.
#[test]
fn the_parts_have_no_warnings() {
    let folder = TempDir::new().unwrap();
    for (_, source) in PARTS {
        fs::write(folder.path().join("part.vm"), source).unwrap();
        Command::new(env!("CARGO_BIN_EXE_vmasm"))
            .args(["--check", "--deny-warnings", "part.vm"])
            .current_dir(&folder)
            .assert()
            .success();
    }
}

#[test]
fn a_line_ends_at_lf_or_crlf_or_the_end_of_the_input() {
    for (input, lines) in [
        ("", ""),
        ("\n", "[]"),
        ("\r\n\n", "[][]"),
        ("one\ntwo", "[one][two]"),
        ("one\r\ntwo\r\n", "[one][two]"),
        ("a\rb\r\r\n", "[a\rb\r]"),
        ("last\r", "[last\r]"),
        ("\0é\n", "[\0é]"),
    ] {
        assert_eq!(output_of(BRACKET_LINES, "", input), lines, "{input:?}");
    }
}

#[test]
fn a_line_may_be_long() {
    let line = "0123456789".repeat(20_000);
    let output = output_of(BRACKET_LINES, "", &format!("{line}\r\nend"));
    assert!(output == format!("[{line}][end]"));
}

#[test]
fn top_words_counts_the_same_on_any_number_of_threads() {
    // Many pieces, which are cut in the middle of words.
    let input = "Alpha, beta; ALPHA gamma-ray\r\nalpha café beta\n".repeat(3_000);
    let expected = "   9000   37.5%  alpha\n   6000   25.0%  beta\n   3000   12.5%  café\n   \
                    3000   12.5%  gamma\n   3000   12.5%  ray\n";
    for arguments in ["", "--threads 1", "--threads 16"] {
        assert_eq!(output_of(TOP_WORDS, arguments, &input), expected, "{arguments}");
    }
}

#[test]
fn top_words_takes_input_without_words_or_line_ends() {
    assert_eq!(output_of(TOP_WORDS, "", ""), "");
    assert_eq!(output_of(TOP_WORDS, "", " ...\n"), "");
    let word = "x".repeat(40_000);
    assert!(output_of(TOP_WORDS, "", &word) == format!("      1  100.0%  {word}\n"));
}

#[test]
fn top_words_explains_its_options() {
    let usage = output_of(TOP_WORDS, "--help", "");
    assert!(usage.starts_with("usage: top-words"));
    for (arguments, complaint) in [
        ("--most 3", "--most is not an option"),
        ("--top", "--top needs a number above 0"),
        ("--top many", "--top needs a number above 0"),
        ("--top 3 --threads 0", "--threads needs a number above 0"),
    ] {
        let errors = format!("top-words: {complaint}\n{usage}");
        assert_eq!(run(TOP_WORDS, arguments, ""), (2, String::new(), errors));
    }
}
