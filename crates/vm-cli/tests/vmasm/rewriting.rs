//! `--fmt` and `--fix`. The layout and the fixes themselves are tested with the assembler.

use std::fs;

use crate::{Folder, Printed};

const TIDY: &str = ".const N 3\n:top\n    print N\n";

#[test]
fn files_are_formatted_in_place_and_checking_only_names_them() {
    let folder = Folder::new();
    folder.write("tidy.vm", TIDY);
    folder.vmasm("--fmt --check good.vm tidy.vm warns.vm").code(1).stdout("good.vm\nwarns.vm\n");
    assert_eq!(folder.text("good.vm"), crate::GOOD);

    let written_at = || fs::metadata(folder.path("tidy.vm")).unwrap().modified().unwrap();
    let before = written_at();
    folder.vmasm("--fmt good.vm tidy.vm warns.vm").success().stdout("").stderr("");
    assert_eq!((folder.text("good.vm"), written_at()), (TIDY.into(), before));
    folder.vmasm("--fmt --check good.vm tidy.vm warns.vm").success().stdout("");
    assert_eq!(folder.file_count(), 4);
}

#[test]
fn a_file_that_cannot_be_formatted_is_left_and_the_others_are_done() {
    let (folder, bad) = (Folder::new(), "yield\n:é pirnt 1\n");
    folder.vmasm("--fmt bad.vm good.vm").code(1).says("unknown instruction `pirnt`");
    assert_eq!((folder.text("bad.vm"), folder.text("good.vm")), (bad.into(), TIDY.into()));
    folder.vmasm("--fmt --check bad.vm").code(1).stdout("").says("left as it is");
    folder.vmasm("--fmt bad.vm missing.vm").code(3).says("cannot read missing.vm");
    folder.write("main.pp", "DEF MAIN 0");
    folder.vmasm("--fmt main.pp").code(2).says("only `.vm` source");
}

#[test]
fn a_filter_always_gives_the_text_back() {
    let folder = Folder::new();
    folder.filter("--fmt -", crate::GOOD).success().stdout(TIDY);
    folder.filter("--fmt -", "push (1").code(1).stdout("push (1");
    folder.filter("--fmt --check -", crate::GOOD).code(1).stdout("<stdin>\n");
    folder.filter("--fix -", "mov r0, 4").success().stdout("set r0 4");
    folder.filter("--fix -", "pirnt 4").code(1).stdout("pirnt 4");
}

#[test]
fn fixing_reports_what_is_left_and_writes_no_bytecode() {
    let folder = Folder::new();
    folder.write("habits.vm", "top: mov r0, 4 ; four\r\npirnt r0\r\n");
    let errors = folder.vmasm("--fix habits.vm").code(1).stdout("").err();
    assert!(errors.starts_with("fixed 3 mistakes in habits.vm\nerror[E010]"), "{errors}");
    assert_eq!(folder.text("habits.vm"), ":top set r0 4 # four\r\npirnt r0\r\n");

    folder.write("habits.vm", "mov r0, 4\nhalt 300");
    folder.vmasm("--fix habits.vm --message-format short").success().says("habits.vm:2:6: warning");
    folder.vmasm("--fix habits.vm --deny-warnings").code(1);
    assert_eq!(folder.file_count(), 4);
}

#[test]
fn included_files_are_fixed_too_unless_one_cannot_be_written() {
    let folder = Folder::new();
    folder.write("main.vm", "jmp done\n.include \"lib/end.vm\"\n");
    folder.write("lib/end.vm", "done: print 1\n");
    let writable = fs::metadata(folder.path("lib/end.vm")).unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    fs::set_permissions(folder.path("lib/end.vm"), read_only).unwrap();
    folder.vmasm("--fix main.vm").code(3).says("read-only");
    assert!(folder.text("main.vm").starts_with("jmp done"));

    fs::set_permissions(folder.path("lib/end.vm"), writable).unwrap();
    folder.vmasm("--fix main.vm").success().says("end.vm");
    assert_eq!(folder.text("main.vm"), "jump :done\n.include \"lib/end.vm\"\n");
    assert_eq!(folder.text("lib/end.vm"), ":done print 1\n");
}

#[test]
fn options_that_do_not_go_together_are_refused() {
    let folder = Folder::new();
    for line in [
        "good.vm warns.vm",
        "--fix good.vm warns.vm",
        "--fix --fmt good.vm",
        "--fix --check good.vm",
        "--fmt good.vm -o other.vm",
        "--fmt",
        "--info -d good.vm",
        "--lsp good.vm",
    ] {
        folder.vmasm(line).code(2).stdout("");
    }
    assert_eq!((folder.file_count(), &*folder.text("good.vm")), (3, crate::GOOD));
}

#[cfg(target_os = "linux")]
#[test]
fn links_and_modes_stay_and_a_full_disk_loses_nothing() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use assert_cmd::assert::OutputAssertExt;

    let folder = Folder::new();
    fs::set_permissions(folder.path("good.vm"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("good.vm", folder.path("link.vm")).unwrap();
    folder.vmasm("--fmt link.vm").success();
    assert!(folder.path("link.vm").is_symlink() && folder.text("good.vm") == TIDY);
    assert_eq!(fs::metadata(folder.path("good.vm")).unwrap().permissions().mode() & 0o777, 0o640);
    folder.vmasm("--fmt /dev/null").code(3).says("not a regular file");

    for (tool, line) in [("--fmt", "yield\n"), ("--fix", "inc r0\n")] {
        folder.write("long.vm", line.repeat(1000));
        let script = format!("ulimit -f 8; exec \"$0\" {tool} long.vm");
        let mut limited = std::process::Command::new("sh");
        limited.args(["-c", &script, env!("CARGO_BIN_EXE_vmasm")]).current_dir(&folder.0);
        limited.assert().code(3).says("cannot write long.vm");
        assert_eq!((folder.text("long.vm"), folder.file_count()), (line.repeat(1000), 5));
    }
}
