//! Folders, names and `--from` in both commands, and the transcripts of the manual.

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use tempfile::TempDir;

use crate::random_pcode::rom;
use crate::repository;

const MAIN: &[u8] = b"DEF MAIN 0\nDECLARE A\nLOADF HALF\nLOADV A\nLOAD 8\nCALL\nLOADV A\nPRINT\nLOAD 0\nRETURN\nEND";
const HALF: &[u8] = b"DEF HALF 1\nLOAD ARG_0\nLOAD ARG_0\nLOAD 2\nDIV\nLOAD ARG_0\nRETURN\nEND";

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
    folder
}

/// Each command line with what it prints, and its status unless that is 0.
fn transcript<'a>(folder: &Path, lines: impl IntoIterator<Item = &'a str>) -> String {
    let run = |line: &str| {
        let mut words = line.split(' ');
        let binary = match words.next() {
            Some("vmasm") => env!("CARGO_BIN_EXE_vmasm"),
            _ => env!("CARGO_BIN_EXE_vmexec"),
        };
        let ended = Command::new(binary).args(words).current_dir(folder).output().unwrap();
        let printed = String::from_utf8([ended.stdout, ended.stderr].concat()).unwrap();
        let failure = ended.status.code().filter(|&status| status != 0);
        let status = failure.map(|status| format!("[status {status}]\n")).unwrap_or_default();
        format!("$ {line}\n{printed}{status}")
    };
    lines.into_iter().map(run).collect()
}

#[test]
fn a_folder_is_its_pp_files() {
    let folder = folder_with(&[
        ("v1.2/MAIN.pp", MAIN),
        ("v1.2/half.PP", HALF),
        ("v1.2/empty.pp", b""),
        ("v1.2/notes.txt", b"DEF"),
        ("v1.2/._MAIN.pp", b"\0\x05"),
        ("v1.2/old.pp/MAIN.pp", MAIN),
        ("other/notes.txt", b""),
    ]);
    let lines = [
        "vmexec v1.2",
        "vmasm v1.2/",
        "vmexec v1.2.vmb",
        "vmasm v1.2/old.pp/.. -o v1.2/half.PP",
        "vmasm v1.2/MAIN.pp --message-format short",
        "vmexec other",
        "vmexec v1.2 --from vimes",
    ];
    insta::assert_snapshot!(transcript(folder.path(), lines));
}

#[test]
fn faults_and_waits_are_told_in_the_terms_of_the_language() {
    let folder = folder_with(&[
        ("join.pp", b"DEF MAIN 0\nLOADT MAIN\nJOIN\nLOAD 0\nRETURN\nEND"),
        ("far.asm", b"LIT 5000000 EXT GET"),
    ]);
    let lines = ["vmexec join.pp", "vmexec far.asm", "vmasm far.asm", "vmexec far.vmb"];
    insta::assert_snapshot!(transcript(folder.path(), lines));
}

#[test]
fn errors_and_faults_across_files_show_each_place() {
    let half = String::from_utf8_lossy(HALF);
    let (two, zero) = (half.replace("HALF 1", "HALF 2"), half.replace("LOAD 2", "LOADV ARG_0"));
    let main = String::from_utf8_lossy(MAIN).replace("LOAD 8", "LOAD 0");
    let folder = folder_with(&[
        ("count/MAIN.pp", MAIN),
        ("count/HALF.pp", two.as_bytes()),
        ("twice/MAIN.pp", MAIN),
        ("twice/HALF.pp", HALF),
        ("twice/copy.pp", HALF),
        ("headless/HALF.pp", HALF),
        ("binary/MAIN.pp", MAIN),
        ("binary/junk.pp", b"\x7FELF\x02\x01\0\0"),
        ("fault/MAIN.pp", main.as_bytes()),
        ("fault/HALF.pp", zero.as_bytes()),
    ]);
    let lines = [
        "vmasm count",
        "vmasm twice",
        "vmasm twice --message-format json",
        "vmasm headless",
        "vmasm binary",
        "vmexec fault",
        "vmasm fault",
        "vmexec fault.vmb",
    ];
    insta::assert_snapshot!(transcript(folder.path(), lines));
}

#[test]
fn a_name_or_from_chooses_the_language_and_a_wrong_one_gets_a_hint() {
    let (pcode, image) = (b"; seven\nLIT 7\nEXT DOT", rom(&[0, 7, 9, 1]));
    let folder = folder_with(&[
        ("seven.ASM", pcode),
        ("seven.rom", &image),
        ("pcode.txt", pcode),
        ("pcode.rom", pcode),
        ("image.asm", &image),
        ("both.vm", &[MAIN, b"\n", HALF].concat()),
        ("native.asm", b":top set r0 7\nprint r0\n"),
        ("cut.rom", &image[..12]),
        ("zero.rom", &rom(&[0, 7, 2, 0, 1, 5])),
    ]);
    let lines = [
        "vmexec seven.ASM",
        "vmexec seven.rom",
        "vmexec pcode.txt",
        "vmasm pcode.txt --from vimes",
        "vmexec pcode.vmb",
        "vmexec pcode.rom",
        "vmexec image.asm",
        "vmexec image.asm --from vimes-rom",
        "vmexec both.vm",
        "vmexec both.vm --from pp",
        "vmasm native.asm",
        "vmexec --from vm native.asm",
        "vmasm cut.rom",
        "vmexec zero.rom",
        "vmasm zero.rom",
        "vmexec zero.vmb",
    ];
    insta::assert_snapshot!(transcript(folder.path(), lines));
}

#[test]
fn the_manual_shows_the_examples_and_what_they_print() {
    for (page, example) in [("pp.md", "relay/DOUBLE.pp"), ("vimes.md", "sieve.asm")] {
        let page = fs::read_to_string(repository().join("docs").join(page)).unwrap();
        let example = fs::read_to_string(repository().join("examples").join(example)).unwrap();
        assert!(page.contains(&example));
        let (shown, _) = page.split_once("```console\n").unwrap().1.split_once("```").unwrap();
        let lines = shown.lines().filter_map(|line| line.strip_prefix("$ "));
        assert_eq!(transcript(&repository(), lines), shown);
    }
}
