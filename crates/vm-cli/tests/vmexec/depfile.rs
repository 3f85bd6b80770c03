//! `vmasm --depfile`.

use std::env;
use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, SystemTime};

use crate::sandbox::{Ended, Sandbox};

const PAGE: &str = include_str!("../../../../docs/commands.md");

#[test]
fn lists_each_file_and_nothing_that_is_built_in() {
    let sandbox = Sandbox::with(r#".include "std:text"; .include "a b#$.vm"; .include "c.vm""#)
        .and("a b#$.vm", "print 1")
        .and("lib/c.vm", "print 2");
    sandbox.run("vmasm main.vm -I lib -o out.vmb --depfile out.d").prints("");
    let rules = "out.vmb: main.vm a\\ b\\#$$.vm lib/c.vm\n\na\\ b\\#$$.vm:\n\nlib/c.vm:\n";
    assert_eq!(sandbox.text_of("out.d"), rules);
}

#[test]
fn is_refused_where_it_could_not_be_right() {
    let sandbox = Sandbox::with("print 1").and("bad.vm", "pirnt 1").and("a=b.vm", "print 1");
    for (words, status, message) in [
        ("main.vm --depfile out.d -o -", 2, "an output that is a file"),
        ("main.vm --depfile out.d --check", 2, "cannot be used with"),
        ("main.vm --depfile ./main.vmb", 2, "would overwrite the output"),
        ("main.vm --depfile main.vm", 2, "would overwrite the program"),
        ("main.vm --depfile absent/out.d", 3, "cannot write"),
        ("bad.vm --depfile out.d", 1, "pirnt"),
        ("a=b.vm --depfile out.d -o main.vmb", 3, "no way to name `a=b.vm`"),
    ] {
        sandbox.run(&format!("vmasm {words}")).fails(status, message);
        assert!(!sandbox.path("out.d").exists() && !sandbox.path("main.vmb").exists(), "{words}");
    }
}

#[test]
fn the_makefile_of_the_manual_remakes_what_has_changed() {
    if Sandbox::with("").command("make --version").output().is_err() {
        return;
    }
    let makefile = PAGE.split("```").find_map(|block| block.strip_prefix("make\n")).unwrap();
    let commands = Path::new(env!("CARGO_BIN_EXE_vmasm")).parent().unwrap();
    let path = format!("{}:{}", commands.display(), env::var("PATH").unwrap());
    for name in ["plain.vm", "a b.vm", "#1.vm", "$(x).vm", "50%.vm", "a:b.vm", "[a]*.vm", "a\\ b"] {
        let include = format!(".include \"{}\"", name.replace('\\', "\\\\"));
        let sandbox = Sandbox::with(&include).and(name, "print 1").and("Makefile", makefile);
        let make = || {
            let mut make = sandbox.command("make --no-print-directory main.vmb");
            let ended =
                Ended::from(make.env("PATH", &path).env_remove("MAKEFLAGS").output().unwrap());
            assert_eq!((ended.status, &*ended.errors), (Some(0), ""), "{name}");
            ended.output.contains("vmasm")
        };
        let age = |name, seconds| {
            let file = File::options().write(true).open(sandbox.path(name)).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(seconds)).unwrap();
        };
        assert!(make(), "{name}");
        assert!(!make(), "{name}");
        age("main.vm", 20);
        age("main.vmb", 10);
        assert!(make(), "{name}");
        fs::remove_file(sandbox.path(name)).unwrap();
        fs::write(sandbox.path("main.vm"), "print 2").unwrap();
        assert!(make(), "{name}");
    }
}
