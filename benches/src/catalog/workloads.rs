//! The programs that are timed. Their sources are `workloads/PROGRAM/PROGRAM.EXTENSION`.

use std::path::{Path, PathBuf};

use super::Suite::{
    self, Assembler, Concurrent, Dispatch, Editing, Exploring, Memory, PCode, Pauses, Scaling,
    Sequential, Startup, Verifying,
};

#[derive(Debug)]
pub(crate) struct Workload {
    pub(crate) name: &'static str,
    /// Names the sources; workloads that differ only in size share them.
    pub(crate) program: &'static str,
    pub(crate) input: Input,
    pub(crate) expected: Expected,
    pub(crate) suites: &'static [Suite],
    /// Multiplies `--runs`, for a program so short that a few runs measure only noise.
    pub(crate) repeats: u32,
    /// How often it does the one thing that it is about, if its figure is the time for each.
    pub(crate) operations: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Input {
    /// The source is a program that takes these arguments.
    Arguments(&'static [u64]),
    /// The source is a template, ending in `.in`, that is repeated to this many lines.
    Lines(usize),
    /// The source is a template, ending in `.in`, whose marked parts are repeated.
    Copies { copies: usize, arguments: &'static [u64] },
    /// The source is a program that reads this many bytes of text from standard input.
    Text(usize),
}

/// What every contender must print.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Expected {
    Text(&'static str),
    /// Too much to spell out: this is its FNV-1a hash.
    Hash(u64),
    /// Any number, which is the workload's figure in microseconds.
    Lateness,
    /// That a whole search has found nothing wrong.
    Proof,
    /// It is a language server, and must tell when a line that is being typed is wrong.
    Diagnostics,
}

const EXPLORED_SEEDS: u64 = 50_000;
const SELECTS: u64 = 200_000;
const TEXT: Input = Input::Text(40_000_000);

pub(crate) const WORKLOADS: &[Workload] = &[
    run("collatz", &[500_000], "62134795", &[Sequential, Dispatch]),
    run("lcg", &[50_000_000], "5674", &[Sequential, Dispatch]),
    run("primes", &[1_500_000], "114155", &[Sequential, Dispatch]),
    run("calls", &[37], "24157817", &[Sequential, Dispatch, PCode]),
    run("sieve", &[400, 100_000], "9592", &[Sequential, Dispatch]),
    run("trees", &[200, 14], "6553400", &[Sequential, Dispatch]),
    run("matmul", &[600], "5257574308050", &[Sequential]),
    Workload { input: TEXT, ..run("wc", &[], "623979\n5695268\n40000000", &[Sequential]) },
    Workload {
        input: TEXT,
        expected: Expected::Hash(0x83c5_0f10_0390_b337),
        ..run("upper", &[], "", &[Sequential])
    },
    run("bytecode", &[3_000_000], "1000195988287", &[Sequential]),
    Workload {
        input: Input::Copies { copies: 2048, arguments: &[2_000, 10_000] },
        ..run("handlers", &[], "10444897255403", &[Sequential])
    },
    run("records", &[500_000], "3198474106540", &[Sequential]),
    run("closures", &[10_000, 1_000], "192552500000", &[Sequential]),
    run("fannkuch", &[10], "38\n22169434", &[Sequential]),
    run("queens", &[13], "73712", &[Sequential]),
    run("quicksort", &[1_500_000], "1865369484", &[Sequential]),
    run("hash-map", &[5_000_000], "200000\n62493047", &[Sequential]),
    run("array-sieve", &[600, 100_000], "9592", &[Sequential]),
    run("rare-side", &[300_000_000], "4407757", &[Sequential]),
    run("ackermann", &[3, 10], "8189", &[PCode]),
    run("nested-loops", &[25], "244140625", &[PCode]),
    run("array-sum", &[2_000, 100_000], "9999900000000", &[PCode]),
    run("fib", &[30], "832040", &[Concurrent, Scaling]),
    run("skynet", &[1_000_000], "499999500000", &[Concurrent, Scaling]),
    run("ring", &[503, 5_000_000], "181", &[Concurrent, Scaling]),
    run("pipe", &[10_000_000, 128], "50000005000000", &[Concurrent, Scaling]),
    run("parked", &[1_000_000], "1000000", &[Concurrent]),
    run("forest", &[4, 50, 14], "6550400", &[Concurrent, Scaling]),
    run("stages", &[40_000, 2_000], "42950086695456", &[Concurrent, Scaling]),
    run("pool", &[4, 80_000, 2_000], "85903612575808", &[Concurrent, Scaling]),
    run("replies", &[16, 50_000], "40000800000", &[Concurrent]),
    run("sleepers", &[200_000, 10], "5000000", &[Concurrent]),
    Workload {
        operations: Some(SELECTS),
        ..run("select", &[SELECTS], "20000100000", &[Concurrent])
    },
    pause("pause", &[10_000_000, 0]),
    pause("pause-replace", &[10_000_000]),
    Workload { program: "pause", ..pause("pause-parked", &[10_000_000, 1_000_000]) },
    run("loops", &[4, 25_000_000], "227274", &[Scaling]),
    Workload { program: "fib", ..run("fib-35", &[35], "9227465", &[Memory]) },
    Workload { repeats: 50, ..run("startup", &[], "1", &[Startup]) },
    // The argument is the number of seeds. Exploring succeeds only if they all agree.
    Workload {
        operations: Some(EXPLORED_SEEDS),
        ..run("tellers", &[EXPLORED_SEEDS], "", &[Exploring])
    },
    model("adders", &[100]),
    model("bakery", &[200]),
    model("diners", &[3_400_000]),
    model("tickets", &[2_500_000]),
    model("jobs", &[200]),
    model("election", &[200]),
    assemble("100k-lines", 100_000),
    assemble("1m-lines", 1_000_000),
    edit("edit-plain", "assemble"),
    edit("edit-routines", "routines"),
];

const fn run(
    name: &'static str,
    arguments: &'static [u64],
    expected: &'static str,
    suites: &'static [Suite],
) -> Workload {
    let (input, expected) = (Input::Arguments(arguments), Expected::Text(expected));
    Workload { name, program: name, input, expected, suites, repeats: 1, operations: None }
}

const fn pause(name: &'static str, arguments: &'static [u64]) -> Workload {
    Workload { expected: Expected::Lateness, ..run(name, arguments, "", &[Pauses]) }
}

/// SPIN sets room aside for the `depth` of its search, so each model has just enough.
const fn model(name: &'static str, depth: &'static [u64; 1]) -> Workload {
    Workload { expected: Expected::Proof, ..run(name, depth, "", &[Verifying]) }
}

const fn assemble(name: &'static str, lines: usize) -> Workload {
    Workload { program: "assemble", input: Input::Lines(lines), ..run(name, &[], "", &[Assembler]) }
}

const fn edit(name: &'static str, program: &'static str) -> Workload {
    let (input, expected) = (Input::Lines(10_000), Expected::Diagnostics);
    Workload { program, input, expected, ..run(name, &[], "", &[Editing]) }
}

impl Workload {
    /// The source with the first of `extensions` that there is one for.
    pub(crate) fn source(&self, extensions: &[&str]) -> Option<PathBuf> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("workloads").join(self.program);
        let suffix = match self.input {
            Input::Arguments(_) | Input::Text(_) => "",
            Input::Lines(_) | Input::Copies { .. } => ".in",
        };
        extensions
            .iter()
            .map(|extension| extension.replace("{arch}", std::env::consts::ARCH))
            .map(|extension| folder.join(format!("{}.{extension}{suffix}", self.program)))
            .find(|path| path.exists())
    }
}
