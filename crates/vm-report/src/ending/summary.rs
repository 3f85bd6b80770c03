//! What `--dump-registers` and `--stats` print.

use std::time::Duration;

use vm_exec::{Outcome, Stats};

/// The main thread's registers, and the global ones.
pub fn registers(outcome: &Outcome) -> String {
    let line = |prefix: char, values: &[i64; 8]| {
        let fields =
            values.iter().enumerate().map(|(index, value)| format!("{prefix}{index}={value}"));
        Vec::from_iter(fields).join(" ") + "\n"
    };
    line('r', &outcome.registers) + &line('g', &outcome.globals)
}

/// Counts and times, one a line.
pub fn stats(stats: &Stats) -> String {
    let time = |time: Duration| format!("{:.3} ms", time.as_secs_f64() * 1000.0);
    [
        ("threads:", stats.threads.to_string()),
        ("peak threads:", stats.peak_threads.to_string()),
        ("steals:", stats.steals.to_string()),
        ("collections:", stats.collections.to_string()),
        ("compilations:", stats.compilations.to_string()),
        ("compile time:", time(stats.compile_time)),
        ("wall time:", time(stats.wall_time)),
    ]
    .map(|(name, value)| format!("{name:<14}{value}\n"))
    .concat()
}
