//! Files that an embedder supplies.

use vm_asm::{Assembly, Code, IncludeError, Includes, MAX_SOURCE_BYTES, Options};

use crate::{codes, listing};

/// Files whose text is a function of their name.
struct Files<F>(F);

impl<F: Fn(&str) -> Option<String>> Includes for Files<F> {
    fn find(&mut self, path: &str, _: &str) -> Result<String, IncludeError> {
        Ok(path.trim_start_matches("./").to_owned())
    }

    fn read(&mut self, name: &str) -> Result<Vec<u8>, IncludeError> {
        self.0(name).map(String::into_bytes).ok_or_else(|| IncludeError::new("it is unknown"))
    }
}

/// The first file is the main one, and `;` ends a line.
fn assemble_all(files: &[(&str, &str)]) -> Assembly {
    let text_of = |name: &str| Some(files.iter().find(|it| it.0 == name)?.1.replace(';', "\n"));
    let main = text_of(files[0].0).unwrap();
    vm_asm::assemble_with(files[0].0, main, &Options::default(), &mut Files(text_of))
}

#[test]
fn a_file_is_read_once_in_the_place_that_first_names_it() {
    let assembly = assemble_all(&[
        ("main", r#"push 1; .include "left"; push 4; .include "right""#),
        ("left", r#".include "both"; push 3; .include "./main""#),
        ("right", r#".include "./both"; push LAST"#),
        ("both", ".const LAST 5; push 2"),
    ]);
    let expected = Vec::from_iter((1..=5).map(|value| format!("push {value}")));
    assert_eq!(listing(&assembly.program.unwrap()), expected);
}

#[test]
fn only_included_routines_that_something_uses_are_kept() {
    let assembly = assemble_all(&[
        ("main", r#".include "more"; table r0 T; push ADDRESS; .proc :own; .end"#),
        (
            "more",
            ".table T; :tabled; .end; .const ADDRESS :named
            .proc :tabled; invoke _ :invoked; .end; .proc :invoked; .end; .proc :named; .end
            .proc :idle; invoke _ :idler; .end; .proc :idler; invoke _ :idle; .end",
        ),
    ]);
    let debug = assembly.program.unwrap().into_inner().debug.unwrap();
    let names = Vec::from_iter(debug.routines.iter().map(|routine| &*routine.name));
    assert_eq!(names, ["tabled", "invoked", "named", "own"]);
}

#[test]
fn a_missing_file_is_the_only_error_and_shows_the_way_there() {
    let files = [("main", r#".include "a"; jump :in-b"#), ("a", r#".include "b""#)];
    let Assembly { diagnostics, files, .. } = assemble_all(&files);
    assert_eq!(Vec::from_iter(diagnostics.iter().map(|error| error.code)), [Code::Include]);
    let shown = diagnostics[0].labels.iter().map(|label| &files[label.position.file as usize].name);
    assert_eq!(Vec::from_iter(shown), ["a", "main"]);
}

#[test]
fn a_routine_ends_in_its_own_file() {
    let errors =
        assemble_all(&[("main", r#".include "a"; push 1"#), ("a", ".proc :f")]).diagnostics;
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.code)), [Code::Unclosed]);
}

#[test]
fn by_default_there_is_only_the_standard_library() {
    assert_eq!(codes(r#".include "Cargo.toml""#), [Code::Include]);
    assert_eq!(codes(r#".include "std:text""#), []);
}

#[test]
fn the_library_keeps_its_inner_names_to_itself() {
    let errors = |line: &str| codes(format!(".include \"std:collections\"\n{line}")).len();
    assert_eq!(["push :list.new", "push :_map.grow", "push _MAP_LENGTH"].map(errors), [0, 1, 1]);
}

#[test]
fn a_long_chain_of_files_is_followed_and_an_endless_one_is_cut() {
    let chain = |last: usize, filler: usize| {
        let text_of = |name: &str| {
            let next = (name.parse::<usize>().unwrap() + 1).min(last);
            Some(format!(".include \"{next}\"\npush {name} #{}", " ".repeat(filler)))
        };
        vm_asm::assemble_with("0", text_of("0").unwrap(), &Options::default(), &mut Files(text_of))
    };
    assert_eq!(chain(10_000, 0).program.unwrap().code.len(), 10_001);
    let errors = chain(usize::MAX, MAX_SOURCE_BYTES / 5).diagnostics;
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.code)), [Code::Limit]);
}
