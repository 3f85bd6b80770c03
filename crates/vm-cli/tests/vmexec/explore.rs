//! `--explore`, and replaying what it found.

use std::fs;
use std::io::Write;

use crate::sandbox::{Ended, Sandbox};

/// Ends with `end` in the schedules where the child is first, and else with status 0.
fn racing_to(end: &str) -> String {
    format!("spawn r1 :child; gcopy r0 g0; jnz :end r0; tstop; :child gset g0 1; tstop; :end {end}")
}

fn explore(source: &str, options: &str) -> Ended {
    let ended = Sandbox::with(source).run(&format!("vmexec main.vm --explore {options}"));
    assert_eq!(ended.output, "");
    ended
}

/// One outcome of a listing.
struct Listed<'a> {
    count: usize,
    status: i32,
    replay: &'a str,
    output: String,
}

fn outcomes(listing: &str) -> Vec<Listed<'_>> {
    fn parse(block: &str) -> Option<Listed<'_>> {
        let mut lines = block.lines();
        let (facts, replay) = lines.next()?.split_once("; replay with ")?;
        let output = lines.map_while(|line| line.get(6..)?.strip_prefix(" │ "));
        Some(Listed {
            count: facts.split_once(": ")?.1.split(' ').next()?.parse().ok()?,
            status: facts.rsplit(' ').next()?.parse().ok()?,
            replay,
            output: output.flat_map(|line| [line, "\n"]).collect(),
        })
    }
    listing.split("\n\n").filter_map(parse).collect()
}

#[test]
fn only_one_outcome_that_is_a_success_gives_status_0() {
    for (source, status, summary) in [
        ("print 1", 0, "explored 50 seeds: 1 outcome\n"),
        ("halt 3", 1, "explored 50 seeds: 1 outcome; 50 seeds failed\n"),
        (&racing_to("print 1"), 1, "explored 50 seeds: 2 outcomes\n"),
        (&racing_to("puti 2 1"), 1, "standard error:\n"),
    ] {
        explore(source, "50").fails(status, summary);
    }
}

#[test]
fn each_seed_replays_its_outcome_with_ids_clock_and_random() {
    let sandbox = Sandbox::with(
        "spawna r1 :child; spawna r1 :child; spawna r1 :child; print r1; array r1 1; print r1
        native clock; print r0; native random; print r0; eval r0 % r0 3; halt r0; :child array r1 1",
    );
    let listing = sandbox.run("vmexec main.vm --explore 12").errors;
    assert_eq!(outcomes(&listing).len(), 12, "{listing}");
    for listed in outcomes(&listing) {
        let replay = sandbox.run(&format!("vmexec main.vm {}", listed.replay));
        assert_eq!((replay.status, replay.output), (Some(listed.status), listed.output));
    }
}

#[test]
fn every_kind_of_ending_is_an_outcome_that_replays() {
    for (end, limit, status, words) in [
        ("assert == r0 0", "", 1, "assertion failed: 1 == 0"),
        ("recv r0", "", 4, "thread 1 (main) is waiting for a message"),
        ("jump :end", "--fuel 1000", 5, "out of fuel after about 1000"),
        ("array r0 1_000_000", "--max-memory 1M", 5, "out of memory"),
        ("spawn r0 :child", "--max-threads 2", 5, "too many threads"),
    ] {
        let sandbox = Sandbox::with(&racing_to(end));
        let ended = sandbox.run(&format!("vmexec main.vm --explore 40 {limit}"));
        ended.fails(1, words);
        let [good, bad] = &outcomes(&ended.errors)[..] else { panic!("{ended:?}") };
        assert_eq!((good.count + bad.count, good.status, bad.status), (40, 0, status));
        sandbox.run(&format!("vmexec main.vm {limit} {}", bad.replay)).fails(status, words);
    }
}

#[test]
fn the_timeout_is_for_each_seed() {
    let ended = explore(":again print r0; eval r0 + r0 1; jump :again", "3 --timeout 0.02");
    ended.fails(1, "outcome 1: 3 seeds, status 5");
    ended.fails(1, "the time limit of 0.02 s");
}

#[test]
fn a_seed_that_uses_up_the_default_fuel_says_how_to_replay_it() {
    // Large objects burn fuel quickly.
    let sandbox = Sandbox::with(":again array r0 100_000; jump :again");
    let ended = sandbox.run("vmexec main.vm --explore 1 --max-memory 16M");
    ended.fails(1, "replay with --seed 1 --fuel 50000000\n");
}

#[test]
fn the_listing_is_the_same_on_any_number_of_workers_and_counts_every_seed() {
    let source = "native random; eval r0 % r0 2500; print r0; assert != r0 7";
    let listing = explore(source, "3000 -w 1").errors;
    for workers in [2, 7] {
        assert!(explore(source, &format!("3000 -w {workers}")).errors == listing);
    }
    assert_eq!(outcomes(&listing).iter().map(|listed| listed.count).sum::<usize>(), 3000);
    assert!(outcomes(&listing).len() <= 1002);
    assert!(listing.contains("other outcomes: ") && listing.contains("more than 1000 outcomes"));
}

#[test]
fn output_is_made_safe_and_cut_to_where_it_differs() {
    let race = "spawn r1 :child; gcopy r0 g0; jump :go; :child gset g0 1; tstop; :go";
    let count = |name: &str, what: &str| {
        format!("set r2 500; :{name} {what}; eval r2 - r2 1; jnz :{name} r2")
    };
    let listings = [
        format!("{}; print r0; {}", count("a", "print r2"), count("b", "print r2")),
        format!("{}; puti 1 r0; {}", count("a", "puts 1 \"é\""), count("b", "puts 1 \"ü\"")),
        "puts 1 \"\\x1b[2J\\xff\\r\\u{202e}\"; print r0".to_owned(),
        "print 7; print 8; print 9; buffer r3 2_000_000; puts 1 r3; putb 1 10; print r0".to_owned(),
    ]
    .map(|rest| explore(&format!("{race} {rest}"), "10 --max-memory 3M").errors);
    insta::assert_snapshot!(listings.join("\n"));
}

#[test]
fn more_output_than_memory_is_no_limit() {
    let source = "buffer r0 100_000; set r1 50; :more puts 1 r0; eval r1 - r1 1; jnz :more r1";
    explore(source, "2 --max-memory 1M").fails(0, "5000000 bytes in all");
}

#[test]
fn every_seed_reads_the_same_input() {
    let sandbox = Sandbox::with(
        ":more geti r0 r1 0; eval r2 + r2 r0; jnz :more r1; geti r0 r1 3; print r2; print r0",
    );
    fs::write(sandbox.path("in.txt"), "42").unwrap();
    let mut child = sandbox.start("vmexec main.vm --explore 6 --port 3=r:in.txt");
    child.stdin.take().unwrap().write_all(&b"1000000 ".repeat(20_000)).unwrap();
    let ended = Ended::after(child);
    ended.fails(0, "1 outcome");
    assert_eq!(outcomes(&ended.errors)[0].output, "20000000000\n42\n");
}

#[test]
fn input_that_the_program_does_not_ask_for_is_not_awaited() {
    Ended::after(Sandbox::with("print 1").start("vmexec main.vm --explore 5"))
        .fails(0, "1 outcome");
}

#[test]
fn granted_files_are_compared_and_never_touched() {
    let sandbox = Sandbox::with(&racing_to("puti 3 1; puti 4 2"));
    fs::write(sandbox.path("old.txt"), "precious").unwrap();
    let ended = sandbox.run("vmexec main.vm --explore 30 --port 3=w:old.txt --port 4=w:new.txt");
    ended.fails(1, "port 4:\n     1 │ 2\n");
    assert_eq!(sandbox.text_of("old.txt"), "precious");
    assert!(!sandbox.path("new.txt").exists());
    sandbox.run("vmexec main.vm --explore 3 --port 3=r:absent").fails(3, "cannot read absent");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_lists_what_was_found() {
    let sandbox = Sandbox::with(
        "native random; eval r0 % r0 50; jnz :end r0; :read getb r0 0; jump :read; :end",
    );
    let mut child = sandbox.start("vmexec main.vm --explore 1_000_000 -w 1");
    // More than a pipe holds, so some seed has begun to read.
    child.stdin.as_mut().unwrap().write_all(&[0; 100_000]).unwrap();
    sandbox.run(&format!("kill -INT {}", child.id())).prints("");
    let ended = Ended::after(child);
    ended.dies_of(libc::SIGINT, "of 1000000 seeds: 1 outcome\n");
    assert!(outcomes(&ended.errors)[0].count > 0);
}

#[test]
fn contradictions_are_refused_and_harmless_options_are_not() {
    let sandbox = Sandbox::with("");
    for (options, words) in [
        ("--scheduler steal --seed 1", "takes no `--seed`"),
        ("--explore 5 --scheduler fifo", "needs the `random` scheduler"),
        ("--explore 5 --seed 1", "`--seed` is about one run"),
        ("--explore 5 --trace t.json", "`--trace` is about one run"),
        ("--explore 5 --profile", "`--profile` is about one run"),
        ("--explore 0", "at least 1"),
    ] {
        sandbox.run(&format!("vmexec main.vm {options}")).fails(2, words);
    }
    for options in [
        "--seed 1 -w 4 --engine direct",
        "--seed 1 --scheduler fifo",
        "--explore 2 --scheduler random --engine direct",
    ] {
        sandbox.run(&format!("vmexec main.vm {options}")).fails(0, "");
    }
}
