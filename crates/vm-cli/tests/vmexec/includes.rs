//! `.include`, `-I` and `-D`, in both commands.

use std::fs::{self, File};

use crate::sandbox::{Ended, Sandbox};

/// The names that the bytecode in `file` has for its sources.
fn names_in(sandbox: &Sandbox, file: &str) -> Vec<String> {
    let program = vm_bytecode::decode(&fs::read(sandbox.path(file)).unwrap()).unwrap();
    program.debug.as_ref().unwrap().files.iter().map(|file| file.name.clone()).collect()
}

#[test]
fn a_file_is_looked_for_beside_the_one_that_names_it_and_then_in_each_folder() {
    let sandbox = Sandbox::with(r#".include "sub/first.vm"; .include "c.vm""#)
        .and("sub/first.vm", r#".include "a.vm"; .include "b.vm""#)
        .and("sub/a.vm", "print 1")
        .and("a.vm", "print -1")
        .and("one/a.vm", "print -2")
        .and("one/b.vm", "print 2")
        .and("two/b.vm", "print -3")
        .and("two/c.vm", "print 3");
    sandbox.run("vmexec main.vm -I one -I absent -Itwo").prints("1\n2\n3\n");
    sandbox.run("vmasm main.vm -I two -I one").prints("");
    sandbox.run("vmexec main.vmb").prints("1\n-3\n3\n");
    sandbox.run("vmexec main.vm -I one").fails(1, "there is no such file");
}

#[test]
fn a_file_is_read_once_however_it_is_spelt() {
    let sandbox = Sandbox::with(r#".include "a.vm"; .include "./sub/../a.vm"; print 2"#)
        .and("a.vm", r#".include "sub/back.vm"; print 1"#)
        .and("sub/back.vm", r#".include "../main.vm"; .include "..//a.vm""#);
    sandbox.run("vmexec ./sub/../main.vm -I sub").prints("1\n2\n");
    sandbox.run("vmasm main.vm -I .").prints("");
    assert_eq!(names_in(&sandbox, "main.vmb"), ["main.vm", "a.vm", "sub/back.vm"]);
}

#[test]
fn bytecode_does_not_depend_on_where_it_is_made() {
    let main = r#".include "util.vm"; .include "far.vm"; .include "other.vm""#;
    let sandbox = Sandbox::with("")
        .and("app/main.vm", main)
        .and("app/util.vm", "print 1")
        .and("lib/far.vm", r#".include "util.vm""#)
        .and("lib/util.vm", "print 2")
        .and("more/other.vm", r#".include "util.vm""#)
        .and("more/util.vm", "print 3");
    sandbox.run("vmasm app/main.vm -g -I lib -I more -o first.vmb").prints("");
    let mut inside = sandbox.command("vmasm main.vm -g -o ../second.vmb -I");
    inside.arg(sandbox.path("lib")).args(["-I", "../more/"]).current_dir(sandbox.path("app"));
    Ended::from(inside.output().unwrap()).prints("");
    let [first, second] = ["first.vmb", "second.vmb"].map(|it| fs::read(sandbox.path(it)).unwrap());
    assert_eq!(first, second);
    assert_eq!(
        names_in(&sandbox, "first.vmb"),
        ["main.vm", "util.vm", "far.vm", "<I1>/util.vm", "other.vm", "<I2>/util.vm"]
    );
}

#[test]
fn errors_name_a_path_that_opens_the_file() {
    let sandbox = Sandbox::with("")
        .and("app/main.vm", r#".include "sub/a.vm"; .include "b.vm""#)
        .and("app/sub/a.vm", "pirnt 1")
        .and("lib/b.vm", "yield; pirnt 2");
    for command in ["vmasm", "vmexec"] {
        let ended = sandbox.run(&format!("{command} app/main.vm -I lib"));
        for path in [["app", "sub", "a.vm:1:1"].as_slice(), &["lib", "b.vm:2:1"]] {
            ended.fails(1, &path.join(std::path::MAIN_SEPARATOR_STR));
        }
    }
}

#[test]
fn nothing_tells_what_exists_outside() {
    for path in ["../private/key.vm", "../private", "../private/../app/own.vm"] {
        let sandbox = Sandbox::with("")
            .and("app/main.vm", &format!(".include \"{path}\""))
            .and("app/own.vm", "print 1");
        let absent = sandbox.run("vmexec app/main.vm");
        absent.fails(1, "leads out of the main file's folder");
        let sandbox = sandbox.and("private/key.vm", "print 7");
        assert_eq!(sandbox.run("vmexec app/main.vm").errors, absent.errors);
    }
    let sandbox = Sandbox::with("").and("app/main.vm", r#".include "../main.vm"; print 1"#);
    sandbox.run("vmexec app/main.vm -I .").prints("1\n");
}

#[test]
fn a_stream_includes_only_from_the_folders_that_are_given() {
    let sandbox = Sandbox::with(r#".include "a.vm""#).and("a.vm", "print 1");
    let piped = |line| {
        let source = File::open(sandbox.path("main.vm")).unwrap();
        Ended::from(sandbox.command(line).stdin(source).output().unwrap())
    };
    piped("vmexec -").fails(1, "`-I .`");
    piped("vmexec - -I .").prints("1\n");
}

#[test]
fn what_is_no_source_file_is_refused() {
    let long = "a/../".repeat(1000);
    for (path, words) in [
        ("sub", "not a regular file"),
        ("", "not a regular file"),
        ("main.vm/a.vm", "no such file"),
        ("a\\0b", "cannot include"),
        (&long, "too long"),
        ("huge.vm", "64 MiB"),
    ] {
        let sandbox = Sandbox::with(&format!(".include \"{path}\"")).and("sub/a.vm", "");
        if path == "huge.vm" {
            File::create(sandbox.path(path)).unwrap().set_len(1 << 30).unwrap();
        }
        sandbox.run("vmasm main.vm").fails(1, words);
    }
}

#[test]
fn an_included_file_is_not_overwritten() {
    let sandbox = Sandbox::with(r#".include "a.vm""#).and("a.vm", "print 1");
    for line in [
        "vmasm main.vm -o ./a.vm",
        "vmasm main.vm --depfile a.vm",
        "vmexec main.vm --trace a.vm",
        "vmexec main.vm --port 3=w:a.vm",
    ] {
        sandbox.run(line).fails(2, "would overwrite the program, a.vm");
        assert_eq!(sandbox.text_of("a.vm"), "print 1");
    }
}

#[test]
fn vmexec_defines_constants_of_source_only() {
    let sandbox = Sandbox::with(".const N 1; print N");
    sandbox.run("vmexec main.vm -D N=2 -DN=3").prints("3\n");
    sandbox.run("vmasm main.vm").prints("");
    sandbox.run("vmexec main.vmb -D N=2").fails(2, "main.vmb is bytecode");
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn links_lead_to_the_same_file() {
        let main = r#".include "soft.vm"; .include "hard.vm"; .include "whole.vm"; print 2"#;
        let sandbox = Sandbox::with("").and("app/main.vm", main).and("app/sub/a.vm", "print 1");
        symlink("sub/a.vm", sandbox.path("app/soft.vm")).unwrap();
        fs::hard_link(sandbox.path("app/sub/a.vm"), sandbox.path("app/hard.vm")).unwrap();
        let whole = sandbox.path("app/sub/a.vm").canonicalize().unwrap();
        symlink(whole, sandbox.path("app/whole.vm")).unwrap();
        symlink("app/main.vm", sandbox.path("start.vm")).unwrap();
        symlink("app", sandbox.path("alias")).unwrap();
        for main in ["app/main.vm", "start.vm", "alias/main.vm"] {
            sandbox.run(&format!("vmexec {main}")).prints("1\n2\n");
        }
    }

    #[test]
    fn a_link_does_not_lead_outside() {
        let sandbox = Sandbox::with("").and("app/main.vm", r#".include "link.vm""#);
        symlink("../key.vm", sandbox.path("app/link.vm")).unwrap();
        let dangling = sandbox.run("vmasm app/main.vm");
        dangling.fails(1, "leads out");
        assert_eq!(sandbox.and("key.vm", "x").run("vmasm app/main.vm").errors, dangling.errors);
    }

    #[test]
    fn a_fifo_or_a_loop_of_links_is_not_waited_for() {
        let sandbox = Sandbox::with(r#".include "fifo"; .include "loop""#);
        sandbox.run("mkfifo fifo").prints("");
        symlink("loop", sandbox.path("loop")).unwrap();
        let ended = sandbox.run("vmasm main.vm");
        ended.fails(1, "not a regular file");
        ended.fails(1, "too many levels");
    }

    #[test]
    fn no_file_passes_for_the_standard_library() {
        let sandbox = Sandbox::with(r#".include "./std:text""#).and("std:text", "print 1");
        sandbox.run("vmasm main.vm").prints("");
        assert_eq!(names_in(&sandbox, "main.vmb"), ["main.vm", "./std:text"]);
    }

    #[test]
    fn ten_thousand_files_need_few_descriptors() {
        let sandbox = (1..10_000).fold(Sandbox::with(r#".include "1.vm""#), |sandbox, number| {
            sandbox.and(&format!("{number}.vm"), &format!(".include \"{}.vm\"", number + 1))
        });
        let sandbox = sandbox.and("10000.vm", "print 1");
        let mut limited = sandbox.command("sh -c");
        limited.args(["ulimit -n 64; \"$0\" main.vm", env!("CARGO_BIN_EXE_vmexec")]);
        Ended::from(limited.output().unwrap()).prints("1\n");
    }
}
