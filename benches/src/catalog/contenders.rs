//! Our engines and their peers.

use super::Suite::{
    self, Assembler, Concurrent, Dispatch, Editing, Exploring, Memory, PCode, Pauses, Scaling,
    Sequential, Startup, Verifying,
};

/// The contender that runs as `vmexec` does without flags.
pub(crate) const DEFAULT_ENGINE: &str = "auto";

/// One way to run workloads.
///
/// Commands are split at blanks and run in an empty folder. These words are replaced:
/// `{vmexec}` and `{vmasm}` by our binaries, `{source}` by the source's path, `{program}` by its
/// name, `{output}` by a path to build to, and `{arguments}` by the workload's arguments.
/// `-m{arguments}` puts `-m` before each.
#[derive(Debug)]
pub(crate) struct Contender {
    pub(crate) name: &'static str,
    /// Of the sources that it takes, the best first. `{arch}` is this processor's architecture.
    pub(crate) extensions: &'static [&'static str],
    /// Prints its version, and so shows that it is installed.
    pub(crate) version: &'static str,
    /// These run once, and are not timed.
    pub(crate) build: &'static [&'static str],
    pub(crate) run: &'static str,
    /// How many processes run at once. The time is until the last has ended.
    pub(crate) processes: usize,
    pub(crate) suites: &'static [Suite],
}

/// In the order of the columns; a table's ratios are to its first.
pub(crate) const CONTENDERS: &[Contender] = &[
    vmexec(
        DEFAULT_ENGINE,
        "{vmexec} {source} {arguments}",
        &[Sequential, PCode, Concurrent, Pauses, Memory, Startup],
    ),
    Contender {
        extensions: &["routines.vm"],
        ..vmexec("routines", "{vmexec} {source} {arguments}", &[Sequential])
    },
    Contender {
        extensions: &["asm"],
        ..vmexec("p-code", "{vmexec} {source} {arguments}", &[PCode])
    },
    vmexec(
        "direct",
        "{vmexec} --engine direct {source} {arguments}",
        &[Sequential, Dispatch, Concurrent, Pauses],
    ),
    vmexec("indirect", "{vmexec} --engine indirect {source} {arguments}", &[Dispatch]),
    vmexec("call", "{vmexec} --engine call {source} {arguments}", &[Dispatch]),
    vmexec("switch", "{vmexec} --engine switch {source} {arguments}", &[Dispatch]),
    vmexec("jit", "{vmexec} --engine jit {source} {arguments}", &[Dispatch]),
    vmexec("1-worker", "{vmexec} --workers 1 {source} {arguments}", &[Scaling, Memory]),
    vmexec("2-workers", "{vmexec} --workers 2 {source} {arguments}", &[Scaling, Memory]),
    // What this machine's second core gives to two runs that share nothing.
    Contender {
        processes: 2,
        ..vmexec("2-processes", "{vmexec} --workers 1 {source} {arguments}", &[Scaling])
    },
    vmexec("explore", "{vmexec} {source} --explore {arguments}", &[Exploring]),
    // SPIN is asked nothing about livelocks either.
    vmexec("verify", "{vmexec} {source} --verify --endless --json", &[Verifying]),
    vmexec("verify-1", "{vmexec} {source} --verify --endless --json --workers 1", &[Verifying]),
    Contender {
        name: "spin",
        extensions: &["pml"],
        version: "spin -V",
        build: &["spin -a {source}", "gcc -O2 -DSAFETY -o {output} pan.c"],
        run: "{output} -n -m{arguments}",
        processes: 1,
        suites: &[Verifying],
    },
    Contender {
        name: "c",
        extensions: &["c"],
        version: "gcc --version",
        build: &["gcc -O2 -o {output} {source}"],
        run: "{output} {arguments}",
        processes: 1,
        suites: &[Sequential],
    },
    luajit("luajit", &["ffi.lua", "jit.lua", "lua"], "luajit {source} {arguments}", &[Sequential]),
    // Without the compiler, the foreign function interface is much slower than a table.
    luajit("luajit-joff", &["jit.lua", "lua"], "luajit -joff {source} {arguments}", &[Dispatch]),
    Contender {
        name: "lua5.4",
        extensions: &["lua"],
        version: "lua5.4 -v",
        build: &[],
        run: "lua5.4 {source} {arguments}",
        processes: 1,
        suites: &[Dispatch, Startup],
    },
    Contender {
        name: "go",
        extensions: &["go"],
        version: "go version",
        build: &["go build -o {output} {source}"],
        run: "{output} {arguments}",
        processes: 1,
        suites: &[Sequential, Concurrent, Pauses],
    },
    Contender {
        name: "erlang",
        extensions: &["erl"],
        version: "erl -version",
        build: &["erlc {source}"],
        // The default limit on processes is too low for fib, skynet and parked.
        run: "erl -noshell +P 4000000 -run {program} main {arguments} -s erlang halt",
        processes: 1,
        suites: &[Sequential, Concurrent],
    },
    Contender {
        name: "vmasm",
        extensions: &["vm"],
        version: "{vmasm} --version",
        build: &[],
        run: "{vmasm} --deny-warnings {source} -o {output}",
        processes: 1,
        suites: &[Assembler],
    },
    Contender {
        name: "lsp",
        extensions: &["vm"],
        version: "{vmasm} --version",
        build: &[],
        run: "{vmasm} --lsp",
        processes: 1,
        suites: &[Editing],
    },
    Contender {
        name: "gnu-as",
        extensions: &["{arch}.s"],
        version: "as --version",
        build: &[],
        run: "as {source} -o {output}",
        processes: 1,
        suites: &[Assembler],
    },
];

/// It is given source, as Lua is, so its times include assembling.
const fn vmexec(name: &'static str, run: &'static str, suites: &'static [Suite]) -> Contender {
    let version = "{vmexec} --version";
    Contender { name, extensions: &["vm"], version, build: &[], run, processes: 1, suites }
}

const fn luajit(
    name: &'static str,
    extensions: &'static [&'static str],
    run: &'static str,
    suites: &'static [Suite],
) -> Contender {
    Contender { name, extensions, version: "luajit -v", build: &[], run, processes: 1, suites }
}
