//! `--bundle`, and the executables that it writes.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, symlink};

use memchr::memmem;
use object::LittleEndian as LE;
use object::elf::{FileHeader64, PT_INTERP, ProgramHeader64};
use object::pod::{from_bytes, slice_from_bytes};
use rustix::process::Signal;

use crate::sandbox::{Ended, Sandbox, await_text};
use crate::system::{send, set_mode, terminal, unprivileged};

const SQUARE: &str = "gcopy r0 g0; eval r0 * r0 r0; print r0";
const ECHO: &str = ":next arg r1 r0; jz :end r1; puts 1 r1; putb 1 10; eval r0 + r0 1; \
                    jump :next; :end tstop";
const DAMAGED: &str = "the program in it is missing or damaged";

/// The bundle is `app`.
fn bundled(source: &str, options: &str) -> Sandbox {
    let sandbox = Sandbox::with(source);
    sandbox.run(&format!("vmexec main.vm --bundle app {options}")).prints("");
    sandbox
}

fn bytes_of(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    fs::read(sandbox.path(name)).unwrap()
}

fn names_in(sandbox: &Sandbox) -> String {
    sandbox.run("ls -A").output.replace('\n', " ")
}

/// Another process makes the executable. One that this has open, and a child of another test
/// inherits for a moment, would be too busy to run.
fn run_bytes(sandbox: &Sandbox, bytes: &[u8], words: &str) -> Ended {
    fs::write(sandbox.path("bytes"), bytes).unwrap();
    sandbox.run("install bytes changed").prints("");
    sandbox.run(&format!("./changed {words}"))
}

fn dynamic_loader(executable: &[u8]) -> &str {
    let header: &FileHeader64<LE> = from_bytes(executable).unwrap().0;
    let table = &executable[header.e_phoff.get(LE) as usize..];
    let segments: &[ProgramHeader64<LE>] =
        slice_from_bytes(table, header.e_phnum.get(LE).into()).unwrap().0;
    let name = segments.iter().find(|segment| segment.p_type.get(LE) == PT_INTERP).unwrap();
    let bytes = &executable[name.p_offset.get(LE) as usize..][..name.p_filesz.get(LE) as usize - 1];
    str::from_utf8(bytes).unwrap()
}

#[test]
fn all_of_the_command_line_goes_to_the_program() {
    let sandbox = bundled(ECHO, "");
    let words = ["--help", "--", "-w", "0", "", "-V", "--bundle", "x", "--color=always", "a b"];
    let ended = Ended::from(sandbox.command("./app").args(words).output().unwrap());
    ended.prints(&(words.join("\n") + "\n"));
    sandbox.run("./app").prints("");
    let raw = sandbox.command("./app").arg(OsStr::from_bytes(b"\xff")).output().unwrap();
    assert_eq!(raw.stdout, b"\xff\n");
}

#[test]
fn a_program_without_arg_takes_only_integers() {
    let sandbox = bundled(SQUARE, "");
    sandbox.run("./app -12").prints("144\n");
    sandbox.run("./app 1 2 3 4 5 6 7 8 9").fails(2, "9 arguments are given");
    sandbox.run("./app \x1b[2J").fails(2, r"invalid argument `\u{1b}[2J`");
    let ended = sandbox.run("./app --help");
    ended.fails(2, "this program takes only integers, up to 8");
    assert!(!ended.errors.contains("vmexec"), "{ended:?}");
}

#[test]
fn it_takes_what_vmexec_takes() {
    let sandbox = Sandbox::with(".const N 1; .include \"lib.vm\"")
        .and("shelf/lib.vm", "print N")
        .and("other.txt", "DEF MAIN 0; LOAD 9; PRINT; LOAD 0; RETURN; END");
    sandbox.run("vmasm main.vm -I shelf").prints("");
    for (words, output) in
        [("main.vm -I shelf -D N=7", "7\n"), ("main.vmb", "1\n"), ("other.txt --from pp", "9\n")]
    {
        sandbox.run(&format!("vmexec {words} --bundle app")).prints("");
        sandbox.run("./app").prints(output);
    }
}

#[test]
fn endings_are_reported_as_by_vmexec() {
    for (source, options, status) in [
        ("print 1; eval r0 / 1 r0", "", 1),
        ("recv r0", "", 4),
        ("halt 42", "", 42),
        ("sleep 1000000", "--timeout 0.05", 5),
        (":again jump :again", "--fuel 1000 --engine switch -w 1", 5),
        ("array r0 1000000", "--max-memory 1M", 5),
        ("spawn r0 :idle; :idle recv r0", "--max-threads 1", 5),
        ("choose r0 1000000000; print r0", "--seed 3 --seed 7 --dump-registers", 0),
    ] {
        let sandbox = bundled(source, options);
        let (ended, usual) =
            (sandbox.run("./app"), sandbox.run(&format!("vmexec main.vm {options}")));
        assert_eq!(ended.status, Some(status), "{ended:?}");
        assert_eq!((ended.output, ended.errors), (usual.output, usual.errors));
    }
}

#[test]
fn a_signal_ends_it_in_good_order() {
    let sandbox = bundled("print 1; sleep 1000000", "");
    let mut child = sandbox.start("./app");
    await_text(&mut child.stdout, "1\n");
    send(&child, Signal::TERM);
    Ended::after(child).dies_of(Signal::TERM.as_raw(), "SIGTERM");
}

#[test]
fn ports_are_opened_when_and_where_it_runs() {
    let sandbox = bundled("geti r0 r1 3; puti 4 r0", "--port 3=r:in --port 4=w:out");
    assert_eq!(names_in(&sandbox), "app main.vm ");
    sandbox.run("./app").fails(3, "cannot read in for port 3");
    let sandbox = sandbox.and("there/in", "31");
    sandbox.run("env -C there ../app").prints("");
    assert_eq!(sandbox.text_of("there/out"), "31");
    sandbox.run("mv app out").prints("");
    sandbox.run("./out").fails(2, "port 4 would overwrite the program");
}

#[test]
fn it_holds_no_path_of_the_machine_that_made_it() {
    let sandbox = Sandbox::with(".include \"sub/lib.vm\"").and("sub/lib.vm", "pop r0");
    sandbox.run("vmexec main.vm --bundle first").prints("");
    let [main, second] = ["main.vm", "second"].map(|name| sandbox.path(name).display().to_string());
    sandbox.run(&format!("vmexec {main} --bundle {second} --color always")).prints("");
    assert!(bytes_of(&sandbox, "first") == bytes_of(&sandbox, "second"));
    sandbox.run("./second").fails(1, " sub/lib.vm:1:1");
}

#[test]
fn it_runs_however_it_is_reached() {
    let sandbox = bundled(SQUARE, "").and("bin/.keep", "");
    sandbox.run("cp app bin/vmexec").prints("");
    symlink("../app", sandbox.path("bin/link")).unwrap();
    fs::remove_file(sandbox.path("main.vm")).unwrap();
    let loader = dynamic_loader(&bytes_of(&sandbox, "app")).to_owned();
    for line in ["bin/vmexec", "env -i PATH=bin link", &format!("{loader} ./app")] {
        sandbox.run(&format!("{line} 5")).prints("25\n");
    }
}

#[test]
fn it_need_not_be_readable() {
    let sandbox = bundled(SQUARE, "");
    set_mode(&sandbox, "app", 0o111);
    Ended::from(unprivileged(&sandbox, "./app 5").output().unwrap()).prints("25\n");
}

#[test]
fn a_program_that_is_longer_than_a_pipe_arrives_whole() {
    let text = "0123456789".repeat(30_000);
    bundled(&format!("puts 1 \"{text}\""), "").run("./app").prints(&text);
}

#[test]
fn it_survives_the_tools_that_rewrite_executables() {
    let sandbox = bundled(SQUARE, "");
    for tool in ["strip app -o", "strip --strip-all app -o", "strip -g app -o", "objcopy app"] {
        sandbox.run(&format!("{tool} changed")).prints("");
        sandbox.run("./changed 5").prints("25\n");
    }
}

#[test]
fn vmexec_may_be_stripped_or_started_by_the_loader() {
    let sandbox = Sandbox::with(SQUARE);
    sandbox.run("strip vmexec -o small").prints("");
    let loader = dynamic_loader(&bytes_of(&sandbox, "small")).to_owned();
    for maker in ["./small", &format!("{loader} ./small")] {
        sandbox.run(&format!("{maker} main.vm --bundle small")).fails(2, "vmexec itself");
        sandbox.run(&format!("{maker} main.vm --bundle app")).prints("");
        sandbox.run("./app 5").prints("25\n");
    }
}

#[test]
fn without_its_program_it_does_not_become_vmexec() {
    let sandbox = bundled(&format!("puts 1 \"{}\"", "x".repeat(20_000)), "--fuel 12345");
    sandbox.run("strip app").prints("");
    let whole = bytes_of(&sandbox, "app");
    let payload = memmem::rfind(&whole, b"--fuel=12345").unwrap();
    // The code that fills a slot has the mark too, with no length after it.
    let length_at = |at: usize| u64::from_le_bytes(whole[at + 16..at + 24].try_into().unwrap());
    let mut marks = memmem::find_iter(&whole, b"\x89VMslot\xfe");
    let slot = marks.find(|&at| (20_000..50_000).contains(&length_at(at))).unwrap();
    let changed = |change: &dyn Fn(&mut Vec<u8>)| {
        let mut bytes = whole.clone();
        change(&mut bytes);
        run_bytes(&sandbox, &bytes, "main.vm").fails(3, DAMAGED);
    };
    for kept in [0, 10, 10_000] {
        changed(&|bytes| bytes.truncate(payload + kept));
    }
    for place in [payload + 8, payload + 10_000].into_iter().chain((8..32).map(|at| slot + at)) {
        changed(&|bytes| bytes[place] ^= 1);
    }
    for filling in [0, 0xff] {
        changed(&|bytes| bytes[slot..slot + 32].fill(filling));
    }
    assert_eq!(sandbox.run("objcopy --remove-section .vmprog app").status, Some(0));
    sandbox.run("./app --help").fails(3, DAMAGED);
}

#[test]
fn what_cannot_work_is_refused_and_writes_nothing() {
    let sandbox = Sandbox::with(SQUARE).and("host.vm", "native time").and("wrong.vm", "jump :x");
    let refuses = |words: &str, status, reason| {
        sandbox.run(&format!("vmexec --bundle app {words}")).fails(status, reason);
        assert_eq!(names_in(&sandbox), "host.vm main.vm wrong.vm ");
    };
    for option in ["debug", "explore 5", "verify", "json", "trace t", "profile", "flame-graph f"] {
        refuses(&format!("main.vm --{option}"), 2, "cannot be used with");
    }
    refuses("main.vm 5", 2, "takes no arguments for the program");
    refuses("main.vm --scheduler steal --seed 1", 2, "does not repeat");
    refuses("main.vm --port 3=r:a --port 3=r:b", 2, "granted twice");
    refuses("main.vm --port 3=r:app", 2, "which is port 3");
    refuses("host.vm", 3, "unknown host function `time`");
    refuses("wrong.vm", 1, "unknown label");
    if !cfg!(feature = "jit") {
        refuses("main.vm --engine jit", 2, "lacks the `jit` feature");
    }
    let (_keyboard, line) = terminal();
    let ended = sandbox.command("vmexec main.vm --bundle -").stdout(line).output().unwrap();
    Ended::from(ended).fails(2, "not written to a terminal");
}

#[test]
fn the_programs_own_files_are_spared() {
    let sandbox = Sandbox::with(".include \"lib.vm\"").and("lib.vm", "print 1");
    sandbox.run("vmasm main.vm").prints("");
    symlink("lib.vm", sandbox.path("link")).unwrap();
    for words in
        ["main.vm --bundle ./main.vm", "main.vm --bundle link", "main.vmb --bundle main.vmb"]
    {
        sandbox.run(&format!("vmexec {words}")).fails(2, "the bundle would overwrite the program");
    }
    sandbox.run("vmexec main.vm").prints("1\n");
    sandbox.run("vmexec main.vmb").prints("1\n");
}

#[test]
fn an_old_file_is_replaced_whole_or_not_at_all() {
    let sandbox = Sandbox::with("print 1; getb r0 0").and("app", "old").and("new.vm", "print 2");
    set_mode(&sandbox, "app", 0o444);
    sandbox.run("vmexec main.vm --bundle app").fails(3, "it is read-only");
    set_mode(&sandbox, "app", 0o4640);
    sandbox.run("prlimit --fsize=100000 vmexec main.vm --bundle app").fails(3, "file too large");
    assert_eq!((&*sandbox.text_of("app"), &*names_in(&sandbox)), ("old", "app main.vm new.vm "));

    sandbox.run("vmexec main.vm --bundle app").prints("");
    assert_eq!(fs::metadata(sandbox.path("app")).unwrap().mode() & 0o7777, 0o750);
    let mut running = sandbox.start("./app");
    await_text(&mut running.stdout, "1\n");
    sandbox.run("vmexec new.vm --bundle app").prints("");
    sandbox.run("./app").prints("2\n");
    Ended::from(running.wait_with_output().unwrap()).prints("");
}
