//! Arguments, options and exit statuses.

use std::fs::{self, File};

use crate::sandbox::{Ended, Sandbox};

#[test]
fn integers_fill_the_globals_with_options_on_either_side() {
    let sandbox = Sandbox::with("gcopy r3 g1; print r3");
    let ended = sandbox.run("vmexec -w 1 main.vm 1_000 -9223372036854775808 --dump-registers -3");
    assert_eq!(ended.output, "-9223372036854775808\n");
    assert_eq!(
        ended.errors,
        "r0=0 r1=0 r2=0 r3=-9223372036854775808 r4=0 r5=0 r6=0 r7=0\n\
         g0=1000 g1=-9223372036854775808 g2=-3 g3=0 g4=0 g5=0 g6=0 g7=0\n"
    );
}

#[test]
fn bytecode_is_known_by_its_name_or_its_start_and_may_be_piped_in() {
    let sandbox = Sandbox::with("print 7");
    sandbox.run("vmasm main.vm -o nameless").prints("");
    for name in ["main.vm", "nameless"] {
        sandbox.run(&format!("vmexec {name}")).prints("7\n");
        let piped =
            sandbox.command("vmexec -").stdin(File::open(sandbox.path(name)).unwrap()).output();
        Ended::from(piped.unwrap()).prints("7\n");
    }
    fs::copy(sandbox.path("main.vm"), sandbox.path("text.vmb")).unwrap();
    sandbox.run("vmexec text.vmb").fails(3, "`vmasm SOURCE` makes bytecode");
}

#[test]
fn a_program_that_cannot_be_loaded_does_not_start() {
    let sandbox = Sandbox::with("print 1; pirnt 2");
    fs::write(sandbox.path("empty.vmb"), "").unwrap();
    for (file, status, words) in [
        ("main.vm", 1, "main.vm:2:1"),
        ("missing.vm", 3, "cannot read missing.vm"),
        ("empty.vmb", 3, "cannot load empty.vmb"),
        (".", 3, "cannot read ."),
    ] {
        let ended = sandbox.run(&format!("vmexec {file}"));
        ended.fails(status, words);
        assert_eq!(ended.output, "");
    }
}

#[test]
fn halt_chooses_the_status_and_nothing_is_said() {
    let ended = Sandbox::with("print 1; halt 42").run("vmexec main.vm");
    assert_eq!((ended.status, &*ended.output, &*ended.errors), (Some(42), "1\n", ""));
}

/// Writes each word, and then `g1` and `g7`.
const ECHO: &str = ":next arg r1 r0; jz :done r1; puts 1 r1; putb 1 '|'; eval r0 + r0 1; jump :next; \
                    :done gcopy r0 g1; puti 1 r0; gcopy r0 g7; print r0";

#[test]
fn a_program_with_arg_takes_any_words() {
    let sandbox = Sandbox::with(ECHO);
    sandbox.run("vmexec main.vm a -w 1 -4 -- --stats -x").prints("a|-4|--stats|-x|-40\n");
    sandbox
        .run("vmexec main.vm 1 9223372036854775808 3 4 5 6 7 8 9")
        .prints("1|9223372036854775808|3|4|5|6|7|8|9|08\n");
    sandbox.run("vmexec main.vm a -x").fails(2, "unexpected argument");
    let explored = sandbox.run("vmexec main.vm --explore 3 word 5");
    assert!(explored.status == Some(0) && explored.errors.contains("word|5|50"), "{explored:?}");
}

#[cfg(unix)]
#[test]
fn a_word_may_be_empty_or_any_bytes() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let words = [OsStr::new(""), OsStr::from_bytes(b"\xFF")];
    let sandbox = Sandbox::with(ECHO);
    let ended = sandbox.command("vmexec main.vm").args(words).output().unwrap();
    assert_eq!(ended.stdout, b"|\xFF|00\n");
}

#[test]
fn wrong_usage_says_what_is_expected() {
    let sandbox = Sandbox::with("print 1");
    sandbox.run("vmexec").fails(2, "Usage: vmexec");
    for (arguments, words) in [
        ("1 2 3 4 5 6 7 8 9", "only 8 fit"),
        ("ten", "'ten' for '[INTEGER]...': expected a decimal integer"),
        ("9223372036854775808", "integers go from"),
        ("--workers 0", "at least 1"),
        ("-w 1025", "the most is 1024"),
        ("--engine steam", "possible values"),
        ("--timeout 0", "positive number of seconds"),
        ("--timeout nan", "positive number of seconds"),
        ("--fuel 1.5", "whole number"),
        ("--max-threads 0", "at least 1"),
        ("--max-memory 5T", "such as 512M"),
        ("--port 3", "N=r:PATH"),
        ("--port 3=x:file", "N=r:PATH"),
        ("--port 1=w:file", "use 3 or more"),
        ("--port 3=w:a --port 3=w:b", "granted twice"),
        ("--stat", "--stats"),
    ] {
        sandbox.run(&format!("vmexec main.vm {arguments}")).fails(2, words);
    }
}

#[test]
fn limits_that_are_not_reached_change_nothing() {
    let sandbox = Sandbox::with("spawn r0 :end; twait r0; print 1; :end");
    for arguments in [
        "--engine switch --workers 3",
        "--engine direct -w 1024",
        "--timeout 1e300",
        "--fuel 18446744073709551615",
        "--max-threads 2",
        "--max-threads 18446744073709551615",
        "--max-memory 99999999999G",
    ] {
        sandbox.run(&format!("vmexec main.vm {arguments}")).prints("1\n");
    }
}

#[test]
fn sizes_have_binary_units() {
    let sandbox = Sandbox::with("buffer r0 (1 << 40)");
    for (size, shown) in
        [("100001", "100001 bytes"), ("64k", "64 KiB"), ("3MB", "3 MiB"), ("1G", "1 GiB")]
    {
        sandbox.run(&format!("vmexec main.vm --max-memory {size}")).fails(5, shown);
    }
}

#[test]
fn stats_and_registers_follow_the_report_of_a_failed_run() {
    let ended = Sandbox::with("spawn r1 :end; twait r1; pop r0; :end")
        .run("vmexec main.vm --stats --dump-registers");
    let last_lines =
        Vec::from_iter(ended.errors.lines().skip_while(|line| !line.starts_with("r0=0 r1=2 ")));
    ended.fails(1, "stack underflow");
    assert_eq!(
        last_lines[2..6],
        ["threads:      2", "peak threads: 2", "steals:       0", "collections:  0"]
    );
    assert!(
        last_lines
            .last()
            .is_some_and(|line| line.starts_with("wall time:") && line.ends_with(" ms"))
    );
}

#[test]
fn the_natives_tell_the_time_and_draw_numbers() {
    let source = "sleep 2; native clock; assert >= r0 2_000_000; \
                  native random; assert >= r0 0; copy r1 r0; native random; assert != r0 r1";
    Sandbox::with(source).run("vmexec main.vm").prints("");
}

#[test]
fn reports_are_coloured_only_on_request_when_they_go_to_a_pipe() {
    let sandbox = Sandbox::with("pop r0");
    for (when, coloured) in [("auto", false), ("never", false), ("always", true)] {
        let errors = sandbox.run(&format!("vmexec main.vm --color {when}")).errors;
        assert_eq!(errors.contains('\x1b'), coloured, "{errors}");
    }
}

#[test]
fn help_version_and_completions_need_no_program() {
    let sandbox = Sandbox::with("");
    sandbox.run("vmexec --version").prints(concat!("vmexec ", env!("CARGO_PKG_VERSION"), "\n"));
    for (arguments, words) in [("--help", "Examples:"), ("--completions bash", "--max-memory")] {
        let ended = sandbox.run(&format!("vmexec {arguments}"));
        assert!(ended.status == Some(0) && ended.output.contains(words), "{ended:?}");
    }
}
