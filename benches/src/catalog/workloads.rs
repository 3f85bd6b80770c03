//! The programs that are timed. Their sources are `workloads/PROGRAM/PROGRAM.EXTENSION`.

use std::path::{Path, PathBuf};

use super::Suite::{
    self, Assembler, Concurrent, Dispatch, Exploring, Memory, PCode, Routines, Scaling, Sequential,
    Startup,
};

#[derive(Debug)]
pub(crate) struct Workload {
    pub(crate) name: &'static str,
    /// Names the sources; workloads that differ only in size share them.
    pub(crate) program: &'static str,
    pub(crate) input: Input,
    /// What every contender must print.
    pub(crate) expected: &'static str,
    pub(crate) suites: &'static [Suite],
    /// Multiplies `--runs`, for a program so short that a few runs measure only noise.
    pub(crate) repeats: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Input {
    /// The source is a program that takes these arguments.
    Arguments(&'static [u64]),
    /// The source is a template, ending in `.in`, that is repeated to this many lines.
    Lines(usize),
}

pub(super) const EXPLORED_SEEDS: u64 = 50_000;

pub(crate) const WORKLOADS: &[Workload] = &[
    run("collatz", &[500_000], "62134795", &[Sequential, Dispatch, Routines]),
    run("lcg", &[50_000_000], "5674", &[Sequential, Dispatch, Routines]),
    run("primes", &[1_500_000], "114155", &[Sequential, Dispatch, Routines]),
    run("calls", &[37], "24157817", &[Sequential, Dispatch, Routines, PCode]),
    run("sieve", &[400, 100_000], "9592", &[Sequential, Dispatch, Routines]),
    run("trees", &[200, 14], "6553400", &[Sequential, Dispatch, Routines]),
    run("ackermann", &[3, 10], "8189", &[PCode]),
    run("nested-loops", &[25], "244140625", &[PCode]),
    run("array-sum", &[2_000, 100_000], "9999900000000", &[PCode]),
    run("fib", &[30], "832040", &[Concurrent, Scaling]),
    run("skynet", &[1_000_000], "499999500000", &[Concurrent, Scaling]),
    run("ring", &[503, 5_000_000], "181", &[Concurrent, Scaling]),
    run("pipe", &[10_000_000, 128], "50000005000000", &[Concurrent, Scaling]),
    run("parked", &[1_000_000], "1000000", &[Concurrent, Memory]),
    run("loops", &[4, 25_000_000], "227274", &[Scaling]),
    Workload { program: "fib", ..run("fib-35", &[35], "9227465", &[Memory]) },
    Workload { repeats: 50, ..run("startup", &[], "1", &[Startup]) },
    // The argument is the number of seeds. Exploring succeeds only if they all agree.
    run("tellers", &[EXPLORED_SEEDS], "", &[Exploring]),
    assemble("100k-lines", 100_000),
    assemble("1m-lines", 1_000_000),
];

const fn run(
    name: &'static str,
    arguments: &'static [u64],
    expected: &'static str,
    suites: &'static [Suite],
) -> Workload {
    let input = Input::Arguments(arguments);
    Workload { name, program: name, input, expected, suites, repeats: 1 }
}

const fn assemble(name: &'static str, lines: usize) -> Workload {
    Workload { program: "assemble", input: Input::Lines(lines), ..run(name, &[], "", &[Assembler]) }
}

impl Workload {
    /// The source with the first of `extensions` that there is one for.
    pub(crate) fn source(&self, extensions: &[&str]) -> Option<PathBuf> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("workloads").join(self.program);
        let suffix = match self.input {
            Input::Arguments(_) => "",
            Input::Lines(_) => ".in",
        };
        extensions
            .iter()
            .map(|extension| extension.replace("{arch}", std::env::consts::ARCH))
            .map(|extension| folder.join(format!("{}.{extension}{suffix}", self.program)))
            .find(|path| path.exists())
    }
}
