//! From source to bytecode, and back.

use std::process::Output;

use assert_cmd::assert::OutputAssertExt;
use serde_json::{Value, json};

use crate::{Folder, GOOD, Printed};

#[test]
fn the_output_goes_beside_the_input_and_holds_only_its_base_name() {
    let folder = Folder::new();
    folder.vmasm("good.vm").success().stdout("").stderr("");
    folder.command("-o again.vmb").arg(folder.path("good.vm")).assert().success();
    assert_eq!(folder.read("good.vmb"), folder.read("again.vmb"));
    assert_eq!(folder.load("good.vmb").debug.as_ref().unwrap().files[0].name, "good.vm");
}

#[test]
fn options_reach_the_assembler() {
    let folder = Folder::new();
    folder.vmasm("good.vm -g -D N=-4").success();
    let program = folder.load("good.vmb");
    assert_eq!(program.show(0).to_string(), "print -4");
    assert_eq!(program.debug.as_ref().unwrap().files[0].text.as_deref(), Some(GOOD));
    folder.vmasm("good.vm --strip").success();
    assert_eq!(folder.load("good.vmb").debug, None);
}

#[test]
fn dashes_are_the_standard_streams() {
    let folder = Folder::new();
    let through = |arguments, input: Vec<u8>| {
        let mut vmasm = assert_cmd::Command::from_std(folder.command(arguments));
        let Output { stdout, .. } = vmasm.write_stdin(input).ok().unwrap();
        stdout
    };
    let bytecode = through("- --strip", GOOD.into());
    assert_eq!(through("good.vm --strip -o -", vec![]), bytecode);
    assert_eq!(through("- --strip", through("-d -", bytecode.clone())), bytecode);
}

#[test]
fn a_disassembly_shows_labels_and_addresses() {
    let folder = Folder::new();
    folder.vmasm("good.vm").success();
    let listing = folder.vmasm("-d good.vmb").success().out();
    assert_eq!(Vec::from_iter(listing.split_whitespace()), [":top", "print", "3", "#", "0"]);
    folder.vmasm("-d good.vmb -o listing.vm").success().stdout("");
    assert_eq!(folder.read("listing.vm"), listing.as_bytes());
}

#[test]
fn checks_and_failures_write_nothing() {
    let folder = Folder::new();
    folder.write("old.vmb", "old");
    folder.vmasm("good.vm --check").success();
    folder.vmasm("good.vm --check -o old.vmb").success();
    folder.vmasm("bad.vm -o old.vmb").code(1).stdout("").says("did you mean `print`?");
    folder.vmasm("warns.vm --deny-warnings -o old.vmb").code(1).says("--deny-warnings");
    assert_eq!((folder.read("old.vmb"), folder.file_count()), ("old".into(), 4));
    folder.vmasm("warns.vm -o old.vmb").success().says("warning[W004]");
    assert_eq!((folder.load("old.vmb").end(), folder.file_count()), (1, 4));
}

#[test]
fn each_failure_has_its_status_and_names_its_cause() {
    let folder = Folder::new();
    folder.vmasm("good.vm").success();
    folder.write("cut.vmb", &folder.read("good.vmb")[..30]);
    for (arguments, status, words) in [
        ("good.vmb -o other.vmb", 1, "vmasm -d"),
        ("", 2, "Usage"),
        ("good.vm --fast", 2, "--fast"),
        ("good.vm -g --strip", 2, "--strip"),
        ("good.vm -D N", 2, "NAME=VALUE"),
        ("good.vm -o ./good.vm", 2, "overwrite the input"),
        ("good.vmb", 2, "use `-d`"),
        ("absent.vm", 3, "cannot read absent.vm"),
        (". -o x.vmb", 3, "cannot read ."),
        ("good.vm -o absent/x.vmb", 3, "cannot write absent/x.vmb"),
        ("good.vm -o .", 3, "cannot write ."),
        ("-d good.vm", 3, "not bytecode"),
        ("-d cut.vmb", 3, "cut short"),
    ] {
        folder.vmasm(arguments).code(status).stdout("").says(words);
    }
    assert_eq!(folder.read("good.vm"), GOOD.as_bytes());
}

#[test]
fn short_and_json_messages_are_one_line_each() {
    let folder = Folder::new();
    let short = "bad.vm:2:4: error[E010]: unknown instruction `pirnt`\n";
    folder.vmasm("bad.vm --message-format short").code(1).stderr(short);
    let objects = |file: &str| {
        let printed = folder.vmasm(&format!("{file} --message-format json --color always")).err();
        Vec::from_iter(printed.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()))
    };
    let expected = json!({
        "severity": "error", "code": "E010", "message": "unknown instruction `pirnt`",
        "file": "bad.vm", "line": 2, "column": 4, "help": "did you mean `print`?",
        "suggestions": [{
            "message": "did you mean `print`?", "certain": false,
            "edits": [{
                "file": "bad.vm", "line": 2, "column": 4, "length": 5, "start": 10, "end": 15,
                "replacement": "print",
            }],
        }],
    });
    assert_eq!(objects("bad.vm"), [expected]);
    assert_eq!(objects("absent.vm")[0]["line"], Value::Null);
    folder.write("many.vm", "oops\n".repeat(130));
    let many = objects("many.vm");
    assert_eq!((many.len(), &many[100]["message"]), (101, &json!("30 more errors are not shown")));
}

#[test]
fn colour_is_off_in_a_pipe_unless_asked_for() {
    let folder = Folder::new();
    for (arguments, colored) in [
        ("bad.vm", false),
        ("bad.vm --color never", false),
        ("bad.vm --color always", true),
        ("--wrong --color=always", true),
        ("--wrong", false),
    ] {
        assert_eq!(folder.vmasm(arguments).err().contains('\x1b'), colored, "{arguments}");
    }
}

#[test]
fn it_describes_itself() {
    let folder = Folder::new();
    assert!(folder.vmasm("--version").success().out().contains(env!("CARGO_PKG_VERSION")));
    assert!(folder.vmasm("--completions bash").success().out().contains("--deny-warnings"));
    folder.write("fib.vm", GOOD);
    folder.write("sieve.vm", GOOD);
    let help = folder.vmasm("--help").success().out();
    let examples = Vec::from_iter(help.lines().filter_map(|line| line.strip_prefix("  vmasm ")));
    assert!(!examples.is_empty());
    for example in examples {
        folder.vmasm(example.split_once("   ").unwrap().0).success();
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::OsStr;
    use std::fs::{self, File, Permissions};
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::Command;
    use std::{io, thread};

    use assert_cmd::assert::OutputAssertExt;

    use super::{Folder, GOOD, Printed};

    #[test]
    fn the_input_is_safe_under_any_name() {
        let folder = Folder::new();
        symlink("good.vm", folder.path("soft")).unwrap();
        fs::hard_link(folder.path("good.vm"), folder.path("hard")).unwrap();
        let open = || File::options().read(true).append(true).open(folder.path("good.vm")).unwrap();
        folder.vmasm("good.vm -o soft").code(2);
        folder.vmasm("soft -o hard").code(2);
        folder.command("- -o good.vm").stdin(open()).assert().code(2);
        folder.command("good.vm -o -").stdout(open()).assert().code(2);
        assert_eq!(folder.read("good.vm"), GOOD.as_bytes());
    }

    #[test]
    fn a_link_stays_a_link_and_its_file_keeps_its_permissions() {
        let folder = Folder::new();
        let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
        symlink("real.vmb", folder.path("link.vmb")).unwrap();
        folder.vmasm("good.vm -o link.vmb").success();
        assert_eq!(mode("real.vmb"), mode("good.vm"));
        fs::set_permissions(folder.path("real.vmb"), Permissions::from_mode(0o640)).unwrap();
        folder.vmasm("good.vm -o link.vmb -D N=9").success();
        assert!(folder.path("link.vmb").is_symlink());
        assert_eq!(
            (folder.load("real.vmb").show(0).to_string(), mode("real.vmb")),
            ("print 9".into(), 0o640)
        );
        symlink("loop", folder.path("loop")).unwrap();
        folder.vmasm("good.vm -o loop").code(3);
    }

    #[test]
    fn a_fifo_is_written_to_and_stays() {
        let folder = Folder::new();
        Command::new("mkfifo").arg(folder.path("fifo")).assert().success();
        thread::scope(|scope| {
            let reader = scope.spawn(|| folder.load("fifo"));
            folder.vmasm("good.vm -o fifo").success();
            assert_eq!(reader.join().unwrap().end(), 1);
        });
        assert!(fs::metadata(folder.path("fifo")).unwrap().file_type().is_fifo());
    }

    #[test]
    fn an_open_descriptor_is_written_to_where_it_stands() {
        let folder = Folder::new();
        folder.vmasm("good.vm").success();
        for name in ["/dev/stdout", "/dev/fd/1"] {
            folder.write("log", "before");
            let log = File::options().append(true).open(folder.path("log")).unwrap();
            folder.command("good.vm -o").arg(name).stdout(log).assert().success();
            assert_eq!(folder.read("log"), ["before".into(), folder.read("good.vmb")].concat());
        }
    }

    #[test]
    fn a_full_disk_is_reported_and_a_closed_pipe_is_not() {
        let folder = Folder::new();
        folder.vmasm("good.vm").success();
        for arguments in ["good.vm -o -", "-d good.vmb", "--completions zsh"] {
            let full = File::options().write(true).open("/dev/full").unwrap();
            folder.command(arguments).stdout(full).assert().code(3).says("no space left");
            let (_, closed) = io::pipe().unwrap();
            folder.command(arguments).stdout(closed).assert().success().stderr("");
        }
        let (_, closed) = io::pipe().unwrap();
        folder.command("bad.vm").stderr(closed).assert().code(1);
    }

    #[test]
    fn an_endless_input_is_refused() {
        Folder::new().vmasm("/dev/zero --check").code(1).says("64 MiB");
    }

    #[test]
    fn a_path_may_hold_any_bytes() {
        let folder = Folder::new();
        let path = folder.0.path().join(OsStr::from_bytes(b"caf\xE9 \x1b[2J\n\xC2\x9B.vm"));
        fs::write(&path, "halt 256").unwrap();
        for format in ["human", "short", "json"] {
            let run =
                folder.command("--color always --message-format").arg(format).arg(&path).assert();
            let printed = run.success().err();
            assert!(
                printed.contains("caf\u{FFFD} ")
                    && !printed.contains("\x1b[2J")
                    && !printed.contains('\u{9B}')
            );
        }
        assert!(path.with_extension("vmb").exists());
    }
}
