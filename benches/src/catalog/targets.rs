//! The figures that the project holds itself to.

use self::Bound::{AtLeast, AtMost};
use super::Metric::{self, Lateness, Memory, Time};
use super::Suite::{Concurrent, Sequential, Verifying};
use super::contenders::DEFAULT_ENGINE;
use super::figures::{Figure, Group, Names};

#[derive(Debug)]
pub(crate) struct Target {
    pub(crate) figure: Figure,
    pub(crate) bound: Bound,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bound {
    AtMost(f64),
    AtLeast(f64),
}

const LUA_INTERPRETERS: Names = &["lua5.4", "luajit-joff"];
const KERNELS: Group = Group::Named(&["collatz", "lcg", "primes", "calls", "sieve", "trees"]);
const PROGRAMS: Group = Group::Named(&[
    "matmul",
    "wc",
    "upper",
    "bytecode",
    "handlers",
    "records",
    "closures",
    "fannkuch",
    "queens",
    "quicksort",
    "hash-map",
    "array-sieve",
    "rare-side",
]);

pub(crate) const TARGETS: &[Target] = &[
    // The interpreter.
    ratio("collatz", "direct", LUA_INTERPRETERS, AtMost(0.8)),
    ratio("lcg", "direct", LUA_INTERPRETERS, AtMost(0.8)),
    ratio("primes", "direct", LUA_INTERPRETERS, AtMost(0.8)),
    ratio("calls", "direct", LUA_INTERPRETERS, AtMost(0.9)),
    ratio("sieve", "direct", LUA_INTERPRETERS, AtMost(0.9)),
    ratio("trees", "direct", LUA_INTERPRETERS, AtMost(0.9)),
    ratio("fib", "go", &["direct"], AtLeast(12.0)),
    // The default engine beside compilers.
    ratio("collatz", DEFAULT_ENGINE, &["c"], AtMost(1.3)),
    ratio("lcg", DEFAULT_ENGINE, &["c"], AtMost(1.3)),
    ratio("primes", DEFAULT_ENGINE, &["c"], AtMost(1.3)),
    mean(KERNELS, DEFAULT_ENGINE, "luajit", AtMost(0.8)),
    ratio("collatz", DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio("lcg", DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio("primes", DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio("calls", DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio("sieve", DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio("trees", DEFAULT_ENGINE, &["luajit"], AtMost(1.4)),
    ratio("startup", DEFAULT_ENGINE, &["lua5.4"], AtMost(2.0)),
    ratio("calls", DEFAULT_ENGINE, &["go"], AtMost(1.0)),
    worst(Group::Suites(&[Sequential, Concurrent]), DEFAULT_ENGINE, "direct", AtMost(1.15)),
    // Ordinary programs, in both ways to write them.
    mean(PROGRAMS, DEFAULT_ENGINE, "c", AtMost(1.5)),
    worst(PROGRAMS, DEFAULT_ENGINE, "c", AtMost(2.5)),
    worst(PROGRAMS, DEFAULT_ENGINE, "luajit", AtMost(1.0)),
    mean(PROGRAMS, "routines", "c", AtMost(1.5)),
    worst(PROGRAMS, "routines", "c", AtMost(2.5)),
    worst(PROGRAMS, "routines", "luajit", AtMost(1.0)),
    // Routines beside the same program in plain assembly.
    ratio("collatz", "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio("lcg", "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio("primes", "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio("calls", "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio("sieve", "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    ratio("trees", "routines", &[DEFAULT_ENGINE], AtMost(1.15)),
    // P-code beside the same program in `.vm`.
    ratio("calls", "p-code", &[DEFAULT_ENGINE], AtMost(2.5)),
    ratio("ackermann", "p-code", &[DEFAULT_ENGINE], AtMost(2.5)),
    ratio("nested-loops", "p-code", &[DEFAULT_ENGINE], AtMost(2.5)),
    ratio("array-sum", "p-code", &[DEFAULT_ENGINE], AtMost(2.5)),
    // The scheduler.
    ratio("fib", "go", &[DEFAULT_ENGINE], AtLeast(25.0)),
    ratio("skynet", "go", &[DEFAULT_ENGINE], AtLeast(4.0)),
    ratio("ring", "go", &[DEFAULT_ENGINE], AtLeast(4.0)),
    ratio("pipe", "go", &[DEFAULT_ENGINE], AtLeast(5.0)),
    ratio("forest", "go", &[DEFAULT_ENGINE], AtLeast(1.5)),
    ratio("replies", "go", &[DEFAULT_ENGINE], AtLeast(3.0)),
    ratio("sleepers", "go", &[DEFAULT_ENGINE], AtLeast(3.0)),
    Target {
        figure: Figure::Each { workload: "select", contender: DEFAULT_ENGINE },
        bound: AtMost(0.5),
    },
    // The second core.
    second_core("forest"),
    second_core("stages"),
    second_core("pool"),
    ratio("fib", "1-worker", &["2-workers"], AtLeast(1.5)),
    ratio("loops", "1-worker", &["2-workers"], AtLeast(1.8)),
    ratio("skynet", "2-workers", &["1-worker"], AtMost(1.2)),
    ratio("ring", "2-workers", &["1-worker"], AtMost(1.2)),
    ratio("pipe", "2-workers", &["1-worker"], AtMost(1.2)),
    // The collector. Two worst cases differ by chance, so equal pauses are given some room.
    beside_go("pause", Lateness, 1.0),
    beside_go("pause", Memory, 1.5),
    beside_go("pause-replace", Lateness, 1.0),
    beside_go("pause-replace", Memory, 1.5),
    beside_go("pause-parked", Lateness, 1.0),
    Target {
        figure: Figure::Growth {
            metric: Lateness,
            large: "pause-parked",
            small: "pause",
            contender: DEFAULT_ENGINE,
        },
        bound: AtMost(1.5),
    },
    // Memory.
    peak("fib-35", DEFAULT_ENGINE, 32.0),
    peak("parked", DEFAULT_ENGINE, 200.0),
    peak("trees", DEFAULT_ENGINE, 48.0),
    // Exploring: ten thousand seeds in a second.
    Target {
        figure: Figure::Each { workload: "tellers", contender: "explore" },
        bound: AtMost(100.0),
    },
    // The assembler. Linear is ten times the time for ten times the lines, and some cache misses.
    ratio("1m-lines", "vmasm", &["gnu-as"], AtMost(1.25)),
    peak("1m-lines", "vmasm", 500.0),
    Target {
        figure: Figure::Growth {
            metric: Time,
            large: "1m-lines",
            small: "100k-lines",
            contender: "vmasm",
        },
        bound: AtMost(13.0),
    },
    // The verifier. SPIN has more than a million states on all of these but the election.
    worst(Group::Suites(&[Verifying]), "verify", "spin", AtMost(1.0)),
    worst(
        Group::Named(&["adders", "bakery", "diners", "tickets", "jobs"]),
        "verify",
        "spin",
        AtMost(0.5),
    ),
    Target {
        figure: Figure::WorstRatio {
            metric: Memory,
            group: Group::Suites(&[Verifying]),
            contender: "verify",
            rival: "spin",
        },
        bound: AtMost(1.0),
    },
    // An editor.
    Target {
        figure: Figure::Late { workload: "edit-plain", contender: "lsp" },
        bound: AtMost(50.0),
    },
    Target {
        figure: Figure::Late { workload: "edit-routines", contender: "lsp" },
        bound: AtMost(50.0),
    },
];

const fn ratio(
    workload: &'static str,
    contender: &'static str,
    rivals: Names,
    bound: Bound,
) -> Target {
    Target { figure: Figure::Ratio { metric: Time, workload, contender, rivals }, bound }
}

const fn mean(group: Group, contender: &'static str, rival: &'static str, bound: Bound) -> Target {
    Target { figure: Figure::MeanRatio { group, contender, rival }, bound }
}

const fn worst(group: Group, contender: &'static str, rival: &'static str, bound: Bound) -> Target {
    Target { figure: Figure::WorstRatio { metric: Time, group, contender, rival }, bound }
}

const fn beside_go(workload: &'static str, metric: Metric, limit: f64) -> Target {
    let figure = Figure::Ratio { metric, workload, contender: DEFAULT_ENGINE, rivals: &["go"] };
    Target { figure, bound: AtMost(limit) }
}

const fn second_core(workload: &'static str) -> Target {
    Target { figure: Figure::SecondCore { workload }, bound: AtLeast(85.0) }
}

const fn peak(workload: &'static str, contender: &'static str, megabytes: f64) -> Target {
    Target { figure: Figure::Peak { workload, contender }, bound: AtMost(megabytes) }
}

impl Bound {
    pub(crate) fn admits(self, value: f64) -> bool {
        match self {
            AtMost(limit) => value <= limit,
            AtLeast(limit) => value >= limit,
        }
    }
}
