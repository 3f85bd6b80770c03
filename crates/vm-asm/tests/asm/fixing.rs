//! `fix` applies all that is certain, to the bytes as they were saved.

use proptest::prelude::*;
use vm_asm::{IncludeError, Includes, Language, Options};

use crate::{assemble, saving, seeded, suggestions};

struct Nothing;

impl Includes for Nothing {
    fn find(&mut self, _: &str, _: &str) -> Result<String, IncludeError> {
        Err(IncludeError::new("there are no files"))
    }

    fn read(&mut self, _: &str) -> Result<Vec<u8>, IncludeError> {
        Err(IncludeError::new("there are no files"))
    }
}

fn fixed_as(language: Language, source: &[u8]) -> Vec<u8> {
    let mut options = Options::default();
    options.language = language;
    let changed = vm_asm::fix(&[("test", source)], &options, &mut Nothing).pop();
    changed.map_or_else(|| source.into(), |file| file.contents)
}

fn fixed(source: &str) -> String {
    String::from_utf8(fixed_as(Language::Vm, source.as_bytes())).unwrap()
}

#[test]
fn a_program_for_another_assembler_becomes_ours_however_it_was_saved() {
    let theirs = "; Adds up 😀¤¤\n  mov r0, 4\nloop: add r1 r1 r0 ; ¤ é\n  eval r0 r0 - 1\n  jnz loop r0\n\tpirnt r1";
    let ours = "# Adds up 😀¤¤\n  set r0 4\n:loop eval r1 + r1 r0 # ¤ é\n  eval r0 - r0 1\n  jnz :loop r0\n\tpirnt r1";
    for save in saving::ways() {
        assert_eq!(fixed_as(Language::Vm, &save(theirs)), save(ours));
    }
}

#[test]
fn errors_that_stay_do_not_hide_those_behind_them() {
    let stubborn = "pirnt 1\n".repeat(500);
    let source = stubborn.clone() + &"mov r0, 4 ; four\n".repeat(5000);
    assert_eq!(fixed(&source), stubborn + &"set r0 4 # four\n".repeat(5000));
}

#[test]
fn a_line_is_fixed_as_often_as_it_takes() {
    let table = |minus: &str| format!(".table T {} .end", format!("{minus}1 ").repeat(60));
    assert_eq!(fixed(&table("−")), table("-"));
}

#[test]
fn a_file_in_another_language_is_not_translated() {
    let pcode = "; p-code\nLIT 1\nOPR ADD\nLIT 2\nOPR RET\n";
    assert_eq!(fixed(pcode), pcode);
}

#[test]
fn a_byte_that_is_no_character_is_never_lost() {
    let source = b"mov r0, '\xE9'\nmov r1, 1";
    assert_eq!(fixed_as(Language::Vm, source), b"mov r0, '\xE9'\nset r1 1");
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn nothing_certain_is_left_of_any_nonsense(source in suggestions::nonsense()) {
        let mended = fixed(&source);
        let mut left = assemble(&mended).diagnostics.into_iter().flat_map(|it| it.suggestions);
        prop_assert!(left.all(|suggestion| !suggestion.is_certain), "{}", mended);
    }
}
