//! `--trace`.

use std::fs;

use serde_json::Value;

use crate::sandbox::Sandbox;

const FORKING: &str = "spawn r1 :child; twait r1; tstop; :child sleep 1; set r0 1";

fn read(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.text_of("t.json")).unwrap()
}

fn entries<'a>(trace: &'a Value, category: &'a str) -> impl Iterator<Item = &'a Value> {
    trace["traceEvents"].as_array().unwrap().iter().filter(move |entry| entry["cat"] == category)
}

fn names<'a>(trace: &'a Value, category: &'a str) -> Vec<&'a str> {
    entries(trace, category).map(|entry| entry["name"].as_str().unwrap()).collect()
}

fn trace_of(source: &str, options: &str) -> Value {
    let sandbox = Sandbox::with(source);
    sandbox.run(&format!("vmexec main.vm --trace t.json {options}")).prints("");
    read(&sandbox)
}

#[test]
fn names_tracks_slices_spawns_and_wakes() {
    for (options, tracks) in [
        ("-w 2", &["vmexec", "worker 0", "worker 1", "compiler"][..]),
        ("--scheduler fifo", &["vmexec", "worker 0", "compiler"]),
    ] {
        let trace = trace_of(FORKING, options);
        let named = entries(&trace, "__metadata").map(|entry| &entry["args"]["name"]);
        assert_eq!(Vec::from_iter(named), tracks);
        assert!(names(&trace, "run").contains(&"thread 2 :child"), "{trace}");
        assert_eq!(names(&trace, "spawn"), ["spawn thread 2"]);
        assert!(names(&trace, "wake").contains(&"wake thread 2"), "{trace}");
        assert!(entries(&trace, "run").all(|slice| slice["ph"] == "X" && slice["dur"].is_f64()));
        assert_eq!(trace["otherData"]["droppedEvents"], 0);
    }
}

#[test]
fn has_every_steal_collection_and_compilation() {
    let sandbox = Sandbox::with(
        "spawn r1 :work; spawn r2 :work; twait r1; twait r2; tstop
        :work set r3 50_000; :more array r0 100; eval r3 - r3 1; jnz :more r3",
    );
    let engine = if cfg!(feature = "jit") { "jit" } else { "direct" };
    let stats =
        sandbox.run(&format!("vmexec main.vm -w 2 --engine {engine} --stats --trace t.json"));
    let trace = read(&sandbox);
    for category in ["steal", "collection", "compilation"] {
        let (name, count) = (format!("{category}s:"), entries(&trace, category).count());
        stats.fails(0, &format!("{name:<14}{count}\n"));
    }
    assert!(entries(&trace, "collection").count() > 0);
    assert_eq!(entries(&trace, "compilation").any(|entry| entry["tid"] == 3), engine == "jit");
}

#[test]
fn is_whole_however_the_run_ends() {
    for (source, options, status) in [
        ("assert == r0 1", "", 1),
        ("recv r0", "", 4),
        (":spin jump :spin", "--timeout 0.2", 5),
        (":spin jump :spin", "--fuel 1000 --seed 1", 5),
    ] {
        let sandbox = Sandbox::with(source);
        sandbox.run(&format!("vmexec main.vm --trace t.json {options}")).fails(status, "");
        assert!(!names(&read(&sandbox), "run").is_empty(), "{source}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn is_whole_after_ctrl_c() {
    let sandbox = Sandbox::with("print 1; :spin jump :spin");
    let mut child = sandbox.start("vmexec main.vm --trace t.json");
    crate::sandbox::await_text(&mut child.stdout, "1\n");
    sandbox.run(&format!("kill -INT {}", child.id())).prints("");
    crate::sandbox::Ended::after(child).dies_of(libc::SIGINT, "interrupted");
    assert!(!names(&read(&sandbox), "run").is_empty());
}

#[test]
fn says_when_events_were_dropped() {
    let sandbox = Sandbox::with(
        "set r2 150_000; :more spawn r1 :end; twait r1; eval r2 - r2 1; jnz :more r2; :end",
    );
    sandbox
        .run("vmexec main.vm -w 1 --engine direct --trace t.json")
        .fails(0, "the trace is full: 400000 events");
    let text = sandbox.text_of("t.json");
    assert!(!text.contains(r#""droppedEvents":0"#) && text.contains("the trace is full"));
    serde_json::from_str::<serde::de::IgnoredAny>(&text).unwrap();
}

#[test]
fn a_file_that_cannot_or_must_not_be_written_is_refused_before_the_run() {
    let sandbox = Sandbox::with("print 1");
    fs::write(sandbox.path("data"), "precious").unwrap();
    for (options, status, words) in [
        ("--trace absent/t.json --port 3=w:data", 3, "cannot write absent/t.json"),
        ("--trace .", 3, "cannot write ."),
        ("--trace ./main.vm", 2, "would overwrite the program"),
        ("--trace data --port 3=r:./data", 2, "which is port 3"),
        ("--trace new --port 3=w:./new", 2, "which is port 3"),
        ("--trace data --port 3=r:absent", 3, "cannot read absent"),
    ] {
        let ended = sandbox.run(&format!("vmexec main.vm {options}"));
        ended.fails(status, words);
        assert_eq!(ended.output, "");
    }
    assert_eq!([sandbox.text_of("main.vm"), sandbox.text_of("data")], ["print 1", "precious"]);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}
