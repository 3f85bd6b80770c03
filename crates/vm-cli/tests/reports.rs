//! The wording and the look of diagnostics.
//!
//! In each file of `reports/`, a line that must get a diagnostic ends in `#! CODE words`, where
//! the words are part of its message or help. No other line may get one. What `vmasm` prints
//! for the file is kept as a snapshot.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;
use vm_asm::{Code, IncludeError, Includes, Language, Options};
use vm_report::diagnostics::MessageFormat;

struct Case {
    name: String,
    language: Language,
    source: String,
    expected: Vec<Expected>,
}

struct Expected {
    line: u32,
    code: String,
    words: String,
}

fn cases() -> Vec<Case> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reports");
    fs::read_dir(folder).unwrap().map(|entry| read_case(&entry.unwrap().path())).collect()
}

fn read_case(path: &Path) -> Case {
    let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
    let language = Language::of_path(path).unwrap();
    let mut case = Case { name, language, source: String::new(), expected: Vec::new() };
    for (line, text) in (1..).zip(fs::read_to_string(path).unwrap().lines()) {
        let (statement, expectation) = text.split_once("#! ").unwrap_or((text, ""));
        case.source.extend([statement.trim_end(), "\n"]);
        if let Some((code, words)) = expectation.split_once(' ') {
            case.expected.push(Expected { line, code: code.into(), words: words.into() });
        }
    }
    assert!(!case.expected.is_empty(), "{} expects nothing", case.name);
    case
}

fn diagnostics(language: Language, source: impl AsRef<[u8]>) -> Vec<vm_asm::Diagnostic> {
    let mut options = Options::default();
    options.language = language;
    vm_asm::assemble("case", source, &options).diagnostics
}

fn printed(language: Language, source: impl Into<Vec<u8>>) -> String {
    let mut vmasm = cargo_bin_cmd!("vmasm");
    let arguments = ["-", "--check", "--color=never", "--from", language.name()];
    let output = vmasm.args(arguments).write_stdin(source).output();
    String::from_utf8(output.unwrap().stderr).unwrap()
}

#[test]
fn each_file_gets_exactly_the_diagnostics_that_it_expects() {
    for Case { name, language, source, expected } in cases() {
        let found = diagnostics(language, source);
        assert_eq!(
            Vec::from_iter(found.iter().map(|found| (found.position.line, found.code.as_str()))),
            Vec::from_iter(expected.iter().map(|wanted| (wanted.line, wanted.code.as_str()))),
            "in {name}"
        );
        for (found, Expected { line, words, .. }) in found.iter().zip(&expected) {
            let help = found.help.as_ref().unwrap_or_else(|| panic!("{name}:{line} has no help"));
            let said = format!("{} {help}", found.message);
            assert!(said.contains(words), "{name}:{line}: {words:?} is not in {said:?}");
        }
    }
}

#[test]
fn each_suggestion_removes_its_diagnostic_and_adds_none() {
    let mut count = 0;
    for Case { name, language, source, .. } in cases() {
        let before = diagnostics(language, &source);
        for (diagnostic, suggestion) in
            before.iter().flat_map(|it| it.suggestions.iter().map(move |own| (it, own)))
        {
            let mut text = source.clone();
            for edit in suggestion.edits.iter().rev() {
                text.replace_range(edit.bytes.clone(), &edit.replacement);
            }
            let after = diagnostics(language, &text);
            let mut left =
                Vec::from_iter(before.iter().filter(|it| *it != diagnostic).map(|it| &it.message));
            for found in after.iter().filter(|it| it.code.severity() == diagnostic.code.severity())
            {
                let known = left.iter().position(|&message| *message == found.message);
                left.remove(known.unwrap_or_else(|| {
                    panic!("in {name}, after {:?}: {}", suggestion.message, found.message)
                }));
            }
            count += 1;
        }
    }
    assert!(count > 100, "only {count} suggestions");
}

#[test]
fn reports_look_as_recorded() {
    for Case { name, language, source, .. } in cases() {
        insta::assert_snapshot!(name, printed(language, source));
    }
}

#[test]
fn a_missing_include_is_shown_with_the_way_there() {
    struct Chain;
    impl Includes for Chain {
        fn find(&mut self, path: &str, _: &str) -> Result<String, IncludeError> {
            Ok(path.to_owned())
        }

        fn read(&mut self, name: &str) -> Result<Vec<u8>, IncludeError> {
            match name {
                "shapes.vm" => Ok(".include \"circle.vm\"".into()),
                "circle.vm" => Ok("\n.include \"pi.vm\"".into()),
                _ => Err(IncludeError::new("there is no such file")),
            }
        }
    }
    let source = ".include \"shapes.vm\"\nprint PI";
    let assembly = vm_asm::assemble_with("main.vm", source, &Options::default(), &mut Chain);
    let names = Vec::from_iter(assembly.files.iter().map(|file| file.name.clone()));
    let report = vm_report::diagnostics::render("main.vm", &names, &assembly, MessageFormat::Human);
    insta::assert_snapshot!("include-chain", anstream::adapter::strip_str(&report).to_string());
}

/// Sources that cannot be kept as small text files.
fn awkward_sources() -> [Vec<u8>; 5] {
    [
        b"\x7FELF\x02\x01\x01\0\0\0".into(),
        b"\x89VMB\r\n\x1a\n".into(),
        b"puts 1 \"caf\xE9\" # d\xE9j\xE0 vu".into(),
        format!("print {}1{}", "(".repeat(300), ")".repeat(300)).into(),
        format!("\t:名前 set r0 {0} MISSING + {0} 1 / 0", "1 + ".repeat(500)).into(),
    ]
}

#[test]
fn reports_of_awkward_sources_look_as_recorded() {
    insta::assert_snapshot!(
        "awkward",
        awkward_sources().map(|source| printed(Language::Vm, source)).concat()
    );
}

#[test]
fn the_json_in_the_manual_is_what_vmasm_prints() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/diagnostics.md");
    let page = fs::read_to_string(page).unwrap();
    let block = |start| page.split_once(start).unwrap().1.split_once("```").unwrap().0;
    let mut vmasm = cargo_bin_cmd!("vmasm");
    vmasm.args(["-", "--check", "--message-format=json"]).write_stdin(block("```text\n"));
    let printed: Value = serde_json::from_slice(&vmasm.output().unwrap().stderr).unwrap();
    assert_eq!(printed, serde_json::from_str::<Value>(block("```json\n")).unwrap());
}

#[test]
fn every_code_is_in_a_snapshot() {
    let sources = (cases().into_iter().map(|case| (case.language, case.source.into_bytes())))
        .chain(awkward_sources().map(|source| (Language::Vm, source)));
    let shown: HashSet<Code> = sources
        .flat_map(|(language, source)| diagnostics(language, source))
        .map(|diagnostic| diagnostic.code)
        .collect();
    for code in Code::ALL {
        assert!(shown.contains(code), "no case shows {code}");
    }
}
