//! `--verify` and `--schedule`, and the programs that state their verdicts.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::sandbox::{Ended, Sandbox};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

fn json_of(ended: &Ended) -> Value {
    serde_json::from_str(&ended.output).unwrap_or_else(|_| panic!("{ended:?}"))
}

/// A `#?` line, and the `#=` line after it: see `tests/verify/README.md`.
fn check(sandbox: &Sandbox, claim: &str, outputs: Option<&str>) {
    let (verdict, words) = claim.split_once(' ').unwrap_or((claim, ""));
    let (mut defines, mut flags, mut arguments) = (String::new(), String::new(), String::new());
    let mut words = words.split_whitespace();
    while let Some(word) = words.next() {
        match word {
            "-D" => defines += &format!(" -D {}", words.next().unwrap()),
            "--endless" => flags += " --endless",
            _ if word.starts_with("--") => flags += &format!(" {word} {}", words.next().unwrap()),
            _ => arguments += &format!(" {word}"),
        }
    }
    sandbox.run(&format!("vmasm main.vm -o bare.vmb --strip --deny-warnings{defines}")).prints("");
    let ended =
        sandbox.run(&format!("vmexec main.vm{defines}{arguments} --verify --json{flags} -w 1"));
    let found = json_of(&ended);
    let status = match verdict {
        "safe" => 0,
        "incomplete" => 5,
        _ => 1,
    };
    assert_eq!((&found["verdict"], ended.status), (&json!(verdict), Some(status)), "{claim}");
    let stripped =
        json_of(&sandbox.run(&format!("vmexec bare.vmb{arguments} --verify --json{flags} -w 3")));
    for key in ["verdict", "states", "outputs", "schedule"] {
        assert_eq!(stripped[key], found[key], "{claim}");
    }

    if let Some(outputs) = outputs.map(str::trim) {
        let lines =
            |output: &str| String::from_iter(output.split_whitespace().map(|it| format!("{it}\n")));
        let listed =
            (outputs != "many").then(|| Vec::from_iter(outputs.split_terminator('|').map(lines)));
        assert_eq!(found["outputs"], json!(listed), "{claim}");
    }
    assert_eq!(found["schedule"].is_string(), status == 1);
    if let Some(schedule) = found["schedule"].as_str() {
        let replay = sandbox.run(&format!("vmexec bare.vmb{arguments} --schedule {schedule}"));
        match verdict {
            "exit" => assert!(replay.status != Some(0) && replay.errors.is_empty(), "{replay:?}"),
            _ => replay.fails(if verdict == "deadlock" { 4 } else { 1 }, &format!("{verdict}: ")),
        }
        sandbox.run(&format!("vmexec bare.vmb{arguments} --verify{flags}")).fails(1, schedule);
    }
}

/// Tells how many programs of the folder make claims.
fn check_folder(folder: &str) -> usize {
    let paths =
        fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let programs = paths.filter(|path| path.extension().is_some_and(|extension| extension == "vm"));
    let has_claims = |path: &std::path::PathBuf| {
        let (source, sandbox) = (fs::read_to_string(path).unwrap(), Sandbox::with(""));
        fs::write(sandbox.path("main.vm"), &source).unwrap();
        println!("{}", path.display());
        let nexts = source.lines().skip(1).chain([""]).map(|line| line.strip_prefix("#="));
        let claims = source
            .lines()
            .zip(nexts)
            .filter_map(|(line, next)| Some((line.strip_prefix("#? ")?, next)));
        claims.map(|(claim, outputs)| check(&sandbox, claim, outputs)).count() > 0
    };
    programs.filter(has_claims).count()
}

#[test]
fn the_classic_problems_have_their_known_verdicts() {
    assert!(check_folder("tests/verify/classics") + check_folder("examples") >= 24);
}

#[test]
fn the_standard_library_is_proved() {
    assert_eq!(check_folder("tests/verify/library"), 3);
}

#[test]
fn every_run_that_the_manual_allows_is_examined() {
    assert!(check_folder("tests/verify/machine") >= 20);
}

fn report(file: &str, words: &str) -> String {
    let sandbox = Sandbox::with("");
    let name = Path::new(file).file_name().unwrap().to_str().unwrap();
    fs::copy(Path::new(ROOT).join(file), sandbox.path(name)).unwrap();
    let ended = sandbox.run(&format!("vmexec {name} --verify {words}"));
    assert_eq!(ended.output, "");
    ended.errors
}

#[test]
fn failures_read_as_stories() {
    for name in ["double-checked", "dekker", "transfers", "reference-count", "abandoned-request"] {
        let report = report(&format!("tests/verify/classics/{name}.vm"), "-D BROKEN=1");
        insta::assert_snapshot!(format!("verify-{name}"), report);
    }
    insta::assert_snapshot!("verify-pp", report("tests/pp/nobody-sends.pp", ""));
}

#[test]
fn the_other_languages_are_verified() {
    assert!(report("tests/pp/race-to-start.pp", "").contains("`T` is already running"));
    assert!(report("tests/pp/messages-in-order.pp", "").starts_with("safe"));
    assert!(report("tests/vimes/assertion.asm", "").contains("assertion failed: 2 == 3"));
    assert!(report("tests/vimes/arrays.asm", "").starts_with("safe"));
}

#[test]
fn a_proof_says_what_it_covers() {
    let sandbox = Sandbox::with("choose r0 11; print r0; tstop; print 1; print 2");
    let ended = sandbox.run("vmexec main.vm --verify");
    ended.fails(0, "11 different ones\n  \"0\\n\"\n  \"1\\n\"\n  \"2\\n\"");
    ended.fails(0, "not reached: main.vm, lines 4 to 5\n");
    sandbox.run("vmasm main.vm --strip -o bare.vmb");
    sandbox.run("vmexec bare.vmb --verify").fails(0, "not reached: addresses 3 to 4\n");
}

#[test]
fn a_search_that_grows_names_the_variable() {
    let sandbox = Sandbox::with(
        "invoke _ :count; .proc :count; .var laps; :lap set laps laps + 1; choose _ 1; jump :lap; .end",
    );
    let ended = sandbox.run("vmexec main.vm --verify --max-states 500");
    ended.fails(5, "incomplete: there are more states than `--max-states` allows");
    ended.fails(5, "keeps growing: `laps` of the thread at main.vm:");
}

#[test]
fn text_from_the_program_stays_text() {
    let sandbox = Sandbox::with("choose r0 2; puts 1 \"\x1b[2J\\xFF\"; print r0")
        .and("bad.vm", "puts 1 \"\x1b[2J\"; halt 1");
    for line in ["main.vm", "main.vm --json", "bad.vm"] {
        let ended = sandbox.run(&format!("vmexec {line} --verify"));
        let all = ended.output + &ended.errors;
        assert!(all.contains("[2J") && !all.contains('\x1b'), "{all}");
    }
}

#[test]
fn granted_files_are_read_and_never_written() {
    let sandbox =
        Sandbox::with("geti r0 r1 3; puti 4 r0; print r0").and("in", "42").and("out", "kept");
    let found =
        json_of(&sandbox.run("vmexec main.vm --verify --json --port 3=r:in --port 4=w:out"));
    assert_eq!((&found["outputs"], &*sandbox.text_of("out")), (&json!(["42\n"]), "kept"));
}

#[test]
fn a_schedule_is_traced_and_a_foreign_one_refused() {
    let sandbox = Sandbox::with("spawn r1 :fail; twait r1; :fail puti 3 1; assert == r0 1")
        .and("out", "kept");
    let found = json_of(&sandbox.run("vmexec main.vm --verify --json --port 3=w:out"));
    let replay =
        format!("vmexec main.vm --port 3=w:out --schedule {}", found["schedule"].as_str().unwrap());
    sandbox.run(&format!("{replay} 7")).fails(2, "does not fit");
    sandbox.run("vmexec main.vm --schedule nonsense").fails(2, "expected a schedule");
    assert_eq!(sandbox.text_of("out"), "kept");
    sandbox.run(&format!("{replay} --trace t.json")).fails(1, "assertion failed");
    assert!(sandbox.text_of("t.json").contains("thread 2 :fail") && sandbox.text_of("out") == "1");
}

#[test]
fn flags_that_do_not_go_together_are_refused() {
    let sandbox = Sandbox::with("print 1");
    for flags in [
        "--json",
        "--endless",
        "--max-states 5",
        "--verify --explore 5",
        "--verify --seed 1",
        "--verify --stats",
    ] {
        sandbox.run(&format!("vmexec main.vm {flags}")).fails(2, "--verify");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_shows_progress_and_ctrl_c_tells_how_far_it_got() {
    use std::io::Read;

    let sandbox = Sandbox::with(":again gadd r0 g0 1; choose r1 2; jump :again");
    let (mut screen, line) = crate::system::terminal();
    let mut command = sandbox.signalable("vmexec main.vm --verify --color never");
    let mut child = command.env("TERM", "xterm").stderr(line).spawn().unwrap();
    drop(command);
    let mut start = [0; 12];
    screen.read_exact(&mut start).unwrap();
    assert_eq!(&start, b"\rverifying: ");
    crate::system::send(&child, rustix::process::Signal::INT);
    let mut rest = Vec::new();
    // A terminal's end is an error.
    _ = screen.read_to_end(&mut rest);
    let rest = String::from_utf8(rest).unwrap();
    assert!(rest.contains("Ctrl-C ended the search") && rest.contains("no failure in"), "{rest}");
    assert!(!child.wait().unwrap().success());
}
