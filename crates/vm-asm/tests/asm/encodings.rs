//! Files as editors save them.

use vm_asm::Code;

use crate::{assemble, codes, program};

const SOURCE: &str = "# 合計 😀\n:größe set r0 'é'\n\n  puts 1 \"😀\" # end\njump :größe\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_program() {
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{FEFF}"] {
            let text = format!("{mark}{}", SOURCE.replace('\n', line_end));
            assert_eq!(program(&text), program(SOURCE));
            assert_eq!(program(utf16(&text, u16::to_le_bytes)), program(SOURCE));
            assert_eq!(program(utf16(&text, u16::to_be_bytes)), program(SOURCE));
        }
    }
}

#[test]
fn blanks_and_endings_make_no_difference() {
    for text in [
        SOURCE.replace(' ', "\t"),
        SOURCE.replace(' ', "\u{A0}"),
        SOURCE.replace(' ', "\u{3000}"),
        SOURCE.trim_end().to_owned(),
        format!("{SOURCE}\x1A"),
        format!("{SOURCE}\u{FEFF}# a second file\n"),
    ] {
        assert_eq!(program(&text), program(SOURCE), "{text:?}");
    }
}

#[test]
fn a_comment_may_hold_any_code_page() {
    let legacy = b"# \xE9t\xE9 \x93\r\npush 1 # \x83\x5C\r# \xFF\npush 2";
    assert_eq!(program(legacy), program("#\npush 1\n#\npush 2"));
}

#[test]
fn an_undecodable_byte_elsewhere_is_named_once_a_line() {
    let errors = assemble(b"# \xE9\n:caf\xE9 jump :caf\xE9\rputs 1 \"#\x80\"").diagnostics;
    let found =
        errors.iter().map(|error| (error.position.line, error.position.column, &*error.message));
    assert_eq!(
        Vec::from_iter(found),
        [(2, 5, "the byte 0xE9 is not valid UTF-8"), (3, 10, "the byte 0x80 is not valid UTF-8")]
    );
}

#[test]
fn a_true_replacement_character_is_text() {
    assert_eq!(program("puts 1 \"\u{FFFD}\"").texts, ["\u{FFFD}".as_bytes()]);
}

#[test]
fn broken_utf16_is_an_error_outside_comments() {
    let with_surrogate = |text| [utf16(text, u16::to_le_bytes), vec![0x00, 0xD8]].concat();
    assert_eq!(codes(with_surrogate("push 1 # ")), []);
    assert_eq!(codes(with_surrogate("push 1 ")), [Code::Encoding]);
    assert_eq!(codes(b"r\0e\0t"), [Code::Encoding]);
}

#[test]
fn utf32_is_refused_whole() {
    let units = "\u{FEFF}push 1\n".chars().map(u32::from);
    assert_eq!(codes(Vec::from_iter(units.flat_map(u32::to_le_bytes))), [Code::NotText]);
}
