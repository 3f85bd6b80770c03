//! `--flame-graph`.

use std::fs;

use crate::sandbox::Sandbox;

#[test]
fn shows_the_calls_however_the_run_ends_and_prints_no_profile() {
    let sandbox = Sandbox::with("invoke r0 :spin; .proc :spin; :again jump :again; .end");
    for options in ["", "--engine direct", "--seed 1"] {
        let ended =
            sandbox.run(&format!("vmexec main.vm --timeout 0.5 --flame-graph f.svg {options}"));
        assert!(ended.status == Some(5) && !ended.errors.contains("profile:"), "{ended:?}");
        assert!(sandbox.text_of("f.svg").contains("<title>:spin "), "{options}");
    }
}

#[test]
fn a_short_run_gets_a_picture_and_a_warning() {
    let sandbox = Sandbox::with("print 1");
    let ended = sandbox.run_briefly("vmexec main.vm --flame-graph - --profile --trace t.json");
    ended.fails(0, "the flame graph says little: the run's work gave only");
    assert!(ended.output.starts_with("1\n<?xml") && ended.output.ends_with("</svg>\n"));
    assert!(sandbox.text_of("t.json").contains("traceEvents"));
}

#[test]
fn a_file_that_cannot_or_must_not_be_written_is_refused_before_the_run() {
    let sandbox = Sandbox::with("print 1; .include \"part.vm\"").and("part.vm", "print 2");
    for (options, status, words) in [
        ("absent/f.svg", 3, "cannot write absent/f.svg"),
        ("./main.vm", 2, "the flame graph would overwrite the program"),
        ("part.vm", 2, "the flame graph would overwrite the program"),
        ("new --port 3=w:./new", 2, "which is port 3"),
        ("new --trace ./new", 2, "which is the trace"),
        ("- --trace -", 2, "which is the trace"),
        ("new --explore 5", 2, "`--flame-graph` is about one run"),
        ("new --debug", 2, "cannot be used with"),
    ] {
        let ended = sandbox.run(&format!("vmexec main.vm --flame-graph {options}"));
        ended.fails(status, words);
        assert_eq!(ended.output, "");
    }
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn one_file_that_fails_does_not_cost_the_other() {
    let sandbox = Sandbox::with("print 1");
    let full = "cannot write /dev/full";
    sandbox.run("vmexec main.vm --flame-graph /dev/full --trace t.json").fails(3, full);
    sandbox.run("vmexec main.vm --flame-graph f.svg --trace /dev/full").fails(3, full);
    assert!(sandbox.path("t.json").exists() && sandbox.path("f.svg").exists());
}
