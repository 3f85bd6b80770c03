//! The wording and the look of what `vmexec` says when a run goes wrong.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

const DIVIDES_BY_ZERO: &str = "    set r0 10
    spawn r1 :worker
    twait r1
    tstop
:worker
    set r2 3
    call :descend
    tstop
:descend
    jz :bottom r2
    eval r2 - r2 1
    call :descend
    ret
:bottom
    eval r3 / r0 r2   # r2 has run down to 0
    ret
";

const DEADLOCKS: &str = "    chan r7 0
    set r0 10
:more
    spawna r1 :producer
    eval r0 - r0 1
    jnz :more r0
    chan r6 0
    spawna r1 :consumer
    push r6
    chan r6 0
    spawna r1 :consumer
    push r6
    tuple r5 2
    spawna r1 :selector
    spawn r1 :listener
    twait r1
:producer
    csend r7 1
:consumer
    crecv r0 r1 r6
:selector
    cselect r0 r1 r5
:listener
    recv r0
";

/// A run as a terminal would show it, with its status.
fn transcript(sandbox: &Sandbox, line: &str) -> String {
    let ended = sandbox.run(line);
    format!("$ {line}\n{}{}[status {}]\n\n", ended.output, ended.errors, ended.status.unwrap())
}

/// The run of `source` itself, and of bytecode with less and less to tell about it.
fn at_every_level_of_detail(source: &str) -> String {
    let sandbox = Sandbox::with(source);
    let from_bytecode = |flags: &str, name: &str| {
        sandbox.run(&format!("vmasm main.vm {flags} -o {name}")).prints("");
        transcript(&sandbox, &format!("vmexec {name}"))
    };
    let from_source = transcript(&sandbox, "vmexec main.vm");
    assert_eq!(from_bytecode("-g", "full.vmb").replacen("full.vmb", "main.vm", 1), from_source);
    from_source + &from_bytecode("", "usual.vmb") + &from_bytecode("--strip", "stripped.vmb")
}

fn transcripts(cases: &[(&str, &str)]) -> String {
    let one = |(source, flags): &(&str, &str)| {
        transcript(&Sandbox::with(source), format!("vmexec main.vm {flags}").trim_end())
    };
    cases.iter().map(one).collect()
}

#[test]
fn fault() {
    assert_snapshot!(at_every_level_of_detail(DIVIDES_BY_ZERO));
}

#[test]
fn deadlock() {
    assert_snapshot!(at_every_level_of_detail(DEADLOCKS));
}

#[test]
fn unknown_native() {
    assert_snapshot!(at_every_level_of_detail("print 1; native time"));
}

#[test]
fn causes() {
    let sources = [
        "print 1; set r0 (1 << 62); eval r0 * r0 2",
        "set r1 64; eval r0 << 1 r1",
        "set r0 3; assert == r0 4",
        "set r0 99; jump r0",
        "set r0 -1; sleep r0",
        "twait r0",
        "spawn r0 :end; tdel r0; tget r1 r0 r1; :end",
        "push 1; drop 2",
        "push 1; push 2; sget r0 2",
        "array r0 3; aget r1 r0 3",
        "aget r0 r1 0",
        "push 1; tuple r0 1; aset r0 0 2",
        "string r0 \"a\"; bset r0 0 98",
        "chan r0 1; cclose r0; csend r0 1",
        "chan r0 1; cclose r0; cclose r0",
        "getb r0 3",
        "set r0 0; putb r0 1",
        "tself r0; twait r0",
        "closure r0 :end 0; call r0; :end",
        "array r0 1; jump r0",
        "set r0 :end; apply r0; :end",
    ];
    let not_a_number = ("geti r0 r1 3", "--port 3=r:main.vm");
    let cases = &[&sources.map(|source| (source, ""))[..], &[not_a_number]].concat();
    assert_snapshot!(transcripts(cases));
}

#[test]
fn limits() {
    let cases = &[
        ("spawn r0 :spin; sleep 1000000; :spin jump :spin", "--timeout 0.3"),
        ("spawn r0 :spin; twait r0; :spin jump :spin", "--fuel 5000"),
        (":more spawn r0 :end; jump :more; :end", "--max-threads 100"),
        ("array r0 1000000", "--max-memory 1M"),
        (":deeper call :deeper", ""),
        (":more push 1; push 1; push 1; push 1; jump :more", ""),
    ];
    assert_snapshot!(transcripts(cases));
}

#[test]
fn long_lists_are_cut_short() {
    let calls = "set r1 41; :ping eval r0 / 1 r1; eval r1 - r1 1; call :pong; :pong call :ping";
    let places =
        String::from_iter((0..22).map(|n| format!("spawn r0 :next{n}; recv r0; :next{n}; ")));
    let [calls, places] = [calls, &(places + "recv r0")].map(|source| {
        let sandbox = Sandbox::with(source);
        assert_eq!(sandbox.run("vmasm main.vm").status, Some(0));
        sandbox.run("vmexec main.vmb").errors
    });
    assert_eq!(calls.matches("called from: main.vm:").count(), 32);
    assert!(calls.ends_with("not shown: 50 earlier calls\n"), "{calls}");
    assert_eq!(places.matches("is waiting for a message").count(), 20);
    assert!(places.ends_with("not shown: 3 threads at 3 other places\n"), "{places}");
}

#[test]
fn a_long_path_is_given_whole_wherever_a_place_is_named() {
    let (sandbox, name) = (Sandbox::with("call :inner; :inner pop r0"), "long".repeat(40) + ".vm");
    std::fs::rename(sandbox.path("main.vm"), sandbox.path(&name)).unwrap();
    let ended = sandbox.run(&format!("vmexec {name}"));
    ended.fails(1, &format!(" {name}:2:8\n"));
    ended.fails(1, &format!("called from: {name}:1:1\n"));
}

#[test]
fn input_that_a_fault_quotes_cannot_steer_the_terminal() {
    let sandbox = Sandbox::with("geti r0 r1 3");
    std::fs::write(sandbox.path("input"), "\x1b[2J\x07").unwrap();
    let ended = sandbox.run("vmexec main.vm --port 3=r:input --color always");
    ended.fails(1, r"\u{1b}[2J\u{7}");
}
