//! Excerpts from untrusted text at untrusted positions.

use anstream::adapter::strip_str;
use vm_bytecode::Position;
use vm_report::{Mark, Report, SourceText, Tone};

fn mark<'a>(source: &'a SourceText<'a>, [line, column, length]: [u32; 3]) -> Mark<'a> {
    Mark { source, position: Position { file: 0, line, column, length }, message: "here" }
}

fn colored(marks: &[Mark<'_>]) -> String {
    let notes = &[("note", "in thread\n1")];
    Report { tone: Tone::Error, heading: "fault", message: "over\x07flow", marks, notes }.render()
}

#[test]
fn any_position_in_any_text_gives_a_short_and_harmless_report() {
    let text =
        format!("a\x1b]0;b\x07\r\x0B\x0C\u{85}\u{2028}\u{202E}\t名 \n\n \n{}", "é".repeat(9000));
    let edges = [0, 1, 2, 3, 4, 5, 15, 16, 90, 91, 121, 9000, 9001, u32::MAX];
    for text in [Some(text.as_str()), Some(""), None] {
        let source = SourceText::new("x\x1b[2J.vm", text);
        for line in [0, 1, 2, 3, 4, 5, u32::MAX] {
            for (column, length) in
                edges.into_iter().flat_map(|edge| [0, 7, u32::MAX].map(|length| (edge, length)))
            {
                let report =
                    colored(&[mark(&source, [line, column, length]), mark(&source, [1, 3, 9])]);
                assert!(
                    !report
                        .contains(['\x07', '\r', '\x0B', '\x0C', '\u{85}', '\u{2028}', '\u{202E}'])
                );
                assert!(!report.contains("\x1b]") && !report.contains("\x1b[2J"));
                let plain = strip_str(&report).to_string();
                assert!(plain.contains(&format!(".vm:{line}:{column}")), "{plain}");
                assert_eq!(plain.matches("here").count(), 2, "{plain}");
                assert!(plain.lines().all(|line| line.chars().count() < 150), "{plain}");
            }
        }
    }
}

#[test]
fn marks_are_grouped_by_file_and_named_where_they_cannot_be_shown() {
    let long = format!("{}\t:名前 call :f │ ret\n", "yield # é\n".repeat(9999));
    let main = SourceText::new("main.vm", Some(&long));
    let library = SourceText::new("library.vm", Some(":f pop r0"));
    let absent = SourceText::new("absent.vm", None);
    let marks = [
        mark(&main, [10_000, 6, 7]),
        mark(&library, [1, 4, 6]),
        mark(&absent, [3, 1, 4]),
        mark(&main, [7, 1, 5]),
        mark(&library, [2, 1, 1]),
    ];
    insta::assert_snapshot!(strip_str(&colored(&marks)).to_string());
}

#[test]
fn text_without_width_gets_its_underline_and_its_arrow() {
    for (text, [column, length], shown, underline) in [
        ("ab\u{200E}c", [3, 1], "ab\u{FFFD}c", "  ┬"),
        ("\u{200F}\u{61C}", [1, 2], "\u{FFFD}\u{FFFD}", "─┬"),
        ("ab\u{301}c", [3, 1], "ab◌\u{301}c", "  ┬"),
        ("a \u{200D}\u{FE0F}", [3, 2], "a ◌\u{200D}\u{FE0F}", "  ┬"),
        ("\tm\u{301} e\u{301}x", [5, 3], "    m\u{301} e\u{301}x", "      ─┬"),
    ] {
        let source = SourceText::new("main.vm", Some(text));
        let report = strip_str(&colored(&[mark(&source, [1, column, length])])).to_string();
        let rows = Vec::from_iter(report.lines().filter_map(|line| Some(line.split_once("│ ")?.1)));
        assert_eq!(rows[..2], [shown, underline], "{report}");
        assert!(rows[2].trim_start().starts_with('╰'), "{report}");
    }
}
