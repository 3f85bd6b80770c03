//! `--profile`.

use crate::sandbox::Sandbox;

const PAGE: &str = include_str!("../../../../docs/profiling.md");

/// Three instructions run `g0` times, and then two run half as often.
const LOOPS: &str = "gcopy r0 g0; eval r1 / r0 2
:hot eval r2 + r2 3 # \u{1b}[2J
eval r0 - r0 1; jnz :hot r0
:warm eval r1 - r1 1; jnz :warm r1";

#[test]
fn shows_as_much_of_the_source_as_the_file_has() {
    let sandbox = Sandbox::with(LOOPS);
    sandbox.run("vmasm main.vm").prints("");
    sandbox.run("vmasm main.vm --strip -o stripped.vmb").prints("");
    let profiles = ["main.vm", "main.vmb", "stripped.vmb"].map(|file| {
        sandbox.run_briefly(&format!("vmexec {file} 100 --profile --scheduler fifo")).errors
    });
    insta::assert_snapshot!(profiles.join("\n"));
}

#[test]
fn shares_are_right_in_every_engine_and_scheduler() {
    let sandbox = Sandbox::with(LOOPS);
    let engines = ["auto", "switch", "call", "indirect", "direct"].into_iter();
    let engines = engines.chain(cfg!(feature = "jit").then_some("jit"));
    // The first are sampled; the others are exact, and need no long run.
    let sampled = engines.map(|engine| format!("2_000_000 --engine {engine}"));
    let exact = ["fifo", "round-robin", "priority", "random"];
    for options in sampled.chain(exact.map(|scheduler| format!("1000 --scheduler {scheduler}"))) {
        let profile = sandbox.run(&format!("vmexec main.vm --profile {options}")).errors;
        let row = profile.lines().find(|line| line.ends_with("  :hot")).unwrap();
        let share: f64 = row.split_once('%').unwrap().0.trim().parse().unwrap();
        assert!((74.0..76.0).contains(&share), "{options}: {profile}");
    }
}

#[test]
fn follows_the_report_of_a_run_that_went_wrong() {
    Sandbox::with("recv r0").run("vmexec main.vm --profile").fails(4, "main.vm:1  recv r0");
    Sandbox::with("").run("vmexec main.vm --profile").fails(0, "the end");
}

/// Its figures differ from run to run, and so does the order of its rows.
#[test]
fn the_page_shows_rows_that_the_command_prints() {
    let block =
        |language| PAGE.split("```").find_map(|block| block.strip_prefix(language)).unwrap();
    let (command, shown) = block("console\n$ ").split_once('\n').unwrap();
    let report = Sandbox::with(block("vm\n")).run(command).errors;
    let words = |row: &str| {
        let is_figure = |word: &&str| word.starts_with(|first: char| first.is_ascii_digit());
        Vec::from_iter(row.split_whitespace().filter(|word| !is_figure(word))).join(" ")
    };
    let printed = Vec::from_iter(report.lines().map(words));
    // An activity that no sample found is left out.
    for row in shown.lines().take_while(|row| !row.contains("running instructions")) {
        assert!(printed.contains(&words(row)), "{row}\n{report}");
    }
}
