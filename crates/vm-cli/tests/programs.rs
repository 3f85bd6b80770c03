//! Runs every program that states what it expects through the real binaries, in every engine, on
//! several workers and under every scheduler. `tests/programs/README.md` describes the comments
//! that state it.

use std::path::Path;
use std::process::{ExitCode, Output};
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use assert_cmd::Command;
use libtest_mimic::{Arguments, Trial};
use tempfile::TempDir;
use walkdir::WalkDir;

const FOLDERS: &[&str] = &["tests/programs", "examples"];
const PAGES: &[&str] = &["docs/library.md", "docs/routines.md", "docs/tutorial.md"];
const ENGINES: &[&str] = &[
    "switch",
    "call",
    "indirect",
    "direct",
    "auto",
    #[cfg(feature = "jit")]
    "jit",
];

const SETUPS: &[Setup] = &[
    Setup { workers: 1, stress: None },
    Setup { workers: 2, stress: None },
    Setup { workers: 4, stress: None },
    Setup { workers: 2, stress: Some(Stress { slice: 3, audits: false }) },
];

/// What the rounds of a stress test go through.
const STRESS_WORKERS: [u32; 4] = [1, 2, 4, 16];
const STRESS_SLICES: [u32; 7] = [3, 1, 2, 5, 8, 20, 100];

/// The repeatable schedulers, each with whether it lets others run beside any thread that spins.
const SCHEDULERS: &[(&str, bool)] = &[
    ("--scheduler=fifo", false),
    ("--scheduler=round-robin", true),
    ("--scheduler=priority", true),
    ("--seed=1", true),
    ("--seed=2", true),
    ("--seed=3", true),
];

/// The name that every program runs under: its own could hold the word that a report must have.
const FILE: &str = "program.vm";
const BYTECODE: &str = "program.vmb";
/// Ends a run that hangs, with a list of its threads.
const TIMEOUT: Duration = Duration::from_secs(60);

const FAULT_STATUS: i32 = 1;
const LIMIT_STATUS: i32 = 5;

fn main() -> Result<ExitCode> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut trials = Vec::new();
    for folder in FOLDERS {
        for entry in WalkDir::new(root.join(folder)).sort_by_file_name() {
            let path = entry?.into_path();
            if path.extension().is_some_and(|extension| extension == "vm") {
                let name = path.strip_prefix(&root)?.display().to_string();
                trials.push(trial(name, fs::read_to_string(path)?));
            }
        }
    }
    for page in PAGES {
        let blocks = vm_blocks(&fs::read_to_string(root.join(page))?);
        ensure!(!blocks.is_empty(), "{page} has no programs");
        trials.extend(blocks.into_iter().map(|(line, text)| trial(format!("{page}:{line}"), text)));
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

fn trial(name: String, text: String) -> Trial {
    Trial::test(name, move || {
        Program::parse(&text)
            .and_then(|program| program.test())
            .map_err(|error| format!("{error:#}").into())
    })
}

/// The `vm` code blocks of a Markdown page, each with the line of its opening fence.
fn vm_blocks(page: &str) -> Vec<(usize, String)> {
    let mut blocks = Vec::new();
    let mut lines = (1..).zip(page.lines());
    while let Some((start, _)) = lines.find(|(_, line)| *line == "```vm") {
        let body = lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```");
        blocks.push((start, body.collect::<Vec<_>>().join("\n")));
    }
    blocks
}

#[derive(Clone, Copy)]
struct Setup {
    workers: u32,
    stress: Option<Stress>,
}

#[derive(Clone, Copy)]
struct Stress {
    slice: u32,
    /// Whether marking goes on all the time and is checked, or each allocation collects.
    audits: bool,
}

#[derive(Default)]
struct Program {
    /// Without comment lines and the fault's mark, but with every instruction on the same line as before.
    source: String,
    arguments: Vec<String>,
    flags: Vec<String>,
    stdin: String,
    heavy: bool,
    needs_preemption: bool,
    needs_steal: bool,
    expected: Expected,
}

#[derive(Default, PartialEq)]
struct Expected {
    stdout: String,
    stderr_holds: Vec<String>,
    status: Option<i32>,
    fault_line: Option<usize>,
}

/// What the engines must agree on, beyond what a program states.
#[derive(Debug, PartialEq)]
struct FinalState {
    registers: Vec<String>,
    fault_place: Option<String>,
}

impl Program {
    fn parse(text: &str) -> Result<Self> {
        let mut program = Self::default();
        for (number, line) in (1..).zip(text.lines()) {
            let code = program.read_line(number, line).with_context(|| format!("line {number}"))?;
            program.source.extend([code, "\n"]);
        }
        ensure!(program.expected != Expected::default(), "the program expects nothing");
        Ok(program)
    }

    /// Takes in what a line states, and gives the part of it that is to run.
    fn read_line<'line>(&mut self, number: usize, line: &'line str) -> Result<&'line str> {
        let trimmed = line.trim_start();
        if let Some(text) = trimmed.strip_prefix("#>") {
            self.expected.stdout.extend([text.strip_prefix(' ').unwrap_or(text), "\n"]);
        } else if let Some(directive) = trimmed.strip_prefix("#@") {
            self.read_directive(directive.trim_start())?;
        } else if let Some((code, mark)) = line.split_once("#!") {
            let word = mark.strip_prefix(" fault").context("`#!` is followed by `fault`")?.trim();
            ensure!(self.expected.fault_line.is_none(), "a run has only one fault");
            ensure!(word.is_empty() || !code.contains(word), "any report would quote `{word}`");
            self.expected.fault_line = Some(number);
            self.expected.stderr_holds.push(word.to_owned());
            return Ok(code);
        } else if !trimmed.starts_with('#') {
            return Ok(line);
        }
        Ok("")
    }

    fn read_directive(&mut self, directive: &str) -> Result<()> {
        let (name, value) = directive.split_once(' ').unwrap_or((directive, ""));
        let words = value.split_whitespace().map(str::to_owned);
        match (name, value) {
            ("args", _) => self.arguments.extend(words),
            ("flags", _) => self.flags.extend(words),
            ("stdin", _) => self.stdin.extend([value, "\n"]),
            ("status", _) => self.expected.status = Some(value.parse()?),
            ("stderr", _) if !value.is_empty() => self.expected.stderr_holds.push(value.to_owned()),
            ("heavy", "") => self.heavy = true,
            ("needs", "preemption") => self.needs_preemption = true,
            ("needs", "steal") => self.needs_steal = true,
            _ => bail!("`#@ {directive}` means nothing"),
        }
        Ok(())
    }

    fn test(&self) -> Result<()> {
        let folder = TempDir::new()?;
        fs::write(folder.path().join(FILE), &self.source)?;
        fs::write(folder.path().join("input.txt"), &self.stdin)?;
        let assembled = Command::new(env!("CARGO_BIN_EXE_vmasm"))
            .args(["-g", "--deny-warnings", FILE, "-o", BYTECODE])
            .current_dir(folder.path())
            .output()?;
        ensure!(assembled.status.success(), "{}", String::from_utf8_lossy(&assembled.stderr));

        if let Ok(rounds) = env::var("VM_STRESS_ROUNDS") {
            return self.stress(rounds.parse()?, folder.path());
        }
        if env::var_os("VM_TEST_BRIEFLY").is_some() {
            return self.run_on_every_engine(SETUPS[1], folder.path()).map(drop);
        }
        for &setup in SETUPS {
            let repeats_the_first =
                self.sets("--workers") && setup.workers > 1 && setup.stress.is_none();
            if repeats_the_first {
                continue;
            }
            let states = self.run_on_every_engine(setup, folder.path())?;
            // With more workers, handles depend on which of them ran the thread.
            if setup.workers == 1 && self.is_repeatable() {
                let agree = states.iter().all(|(_, state)| *state == states[0].1);
                ensure!(agree, "the engines disagree: {states:#?}");
                ensure!(states[0].1.registers.len() == 2, "no registers were dumped");
            }
        }
        self.run_audited(folder.path())?;
        self.test_schedulers(folder.path())
    }

    /// The engines differ little in this, so one of each kind will do.
    fn run_audited(&self, folder: &Path) -> Result<()> {
        for engine in [ENGINES[0], ENGINES[ENGINES.len() - 1]] {
            let stress = Some(Stress { slice: 3, audits: true });
            let options = self.options(engine, Setup { workers: 2, stress });
            self.run(&options, folder).with_context(|| options.join(" "))?;
        }
        Ok(())
    }

    fn run_on_every_engine(&self, setup: Setup, folder: &Path) -> Result<Vec<(&str, FinalState)>> {
        let run = |&engine| {
            let options = self.options(engine, setup);
            Ok((engine, self.run(&options, folder).with_context(|| options.join(" "))?))
        };
        ENGINES.iter().map(run).collect()
    }

    /// Runs a program with several threads again and again, each round in another way.
    fn stress(&self, rounds: usize, folder: &Path) -> Result<()> {
        let rounds = if self.spawns() && !self.needs_steal { rounds } else { 0 };
        for (round, engine) in (0..rounds).zip(ENGINES.iter().cycle()) {
            for workers in STRESS_WORKERS {
                let slice = STRESS_SLICES[round % STRESS_SLICES.len()];
                let stress = Some(Stress { slice, audits: round % 5 < 3 });
                let options = self.options(engine, Setup { workers, stress });
                self.run(&options, folder).with_context(|| options.join(" "))?;
            }
        }
        Ok(())
    }

    fn spawns(&self) -> bool {
        let source = self.source.to_lowercase();
        source.contains("spawn") || source.contains("launch")
    }

    fn test_schedulers(&self, folder: &Path) -> Result<()> {
        if self.needs_steal || self.sets("--scheduler") {
            return Ok(());
        }
        // Without a second thread, they all do the same.
        let count = if self.spawns() { SCHEDULERS.len() } else { 1 };
        for &(scheduler, preempts) in &SCHEDULERS[..count] {
            if preempts || !self.needs_preemption {
                let mut options = self.options(ENGINES[0], SETUPS[0]);
                options.push(scheduler.to_owned());
                self.run(&options, folder).context(scheduler)?;
            }
        }
        Ok(())
    }

    /// Threads, host functions, choices and limits may each leave other registers
    /// from run to run. So may collections, whose timing shows in the bits of handles.
    fn is_repeatable(&self) -> bool {
        let source = self.source.to_lowercase();
        !["spawn", "launch", "native", "cselect", "choose"]
            .iter()
            .any(|mnemonic| source.contains(mnemonic))
            && self.expected.status != Some(LIMIT_STATUS)
            && !self.sets("--max-memory")
    }

    fn sets(&self, flag: &str) -> bool {
        self.flags.iter().any(|own| own == flag)
    }

    fn options(&self, engine: &str, setup: Setup) -> Vec<String> {
        let mut options = vec![format!("--engine={engine}"), "--dump-registers".to_owned()];
        for (flag, value) in [("--workers", setup.workers.into()), ("--timeout", TIMEOUT.as_secs())]
        {
            if !self.sets(flag) {
                options.push(format!("{flag}={value}"));
            }
        }
        if let Some(Stress { slice, audits }) = setup.stress {
            // Native code overdraws a turn by up to twenty instructions, which would hide the shares.
            let slice = if self.needs_steal { slice.max(200) } else { slice };
            options.push(format!("--stress-slice={slice}"));
            let collector = if audits { "--stress-audit" } else { "--stress-collect" };
            options.extend((!self.heavy).then(|| collector.to_owned()));
        }
        options.extend(self.flags.iter().cloned());
        options
    }

    fn execute(&self, options: &[String], folder: &Path) -> Result<Output> {
        let executor = env::var_os("VM_TEST_EXECUTOR");
        Ok(Command::new(executor.unwrap_or(env!("CARGO_BIN_EXE_vmexec").into()))
            .args(options)
            .arg(BYTECODE)
            .args(&self.arguments)
            .current_dir(folder)
            .write_stdin(self.stdin.as_str())
            // For a run so stuck that its own timeout does not end it.
            .timeout(TIMEOUT * 2)
            .output()?)
    }

    fn run(&self, options: &[String], folder: &Path) -> Result<FinalState> {
        let mut output = self.execute(options, folder)?;
        if env::var_os("VM_TEST_UNDER_WINE").is_some() && has_wine_crashed(&output) {
            eprintln!("Wine has crashed, so the run is repeated");
            output = self.execute(options, folder)?;
        }
        let stderr = String::from_utf8_lossy(&output.stderr);
        let (registers, report): (Vec<&str>, Vec<&str>) =
            stderr.lines().partition(|line| line.starts_with("r0=") || line.starts_with("g0="));
        let report = report.join("\n");
        if let Err(error) = self.expected.check(&output, &report) {
            bail!("{error}\n{stderr}");
        }
        Ok(FinalState {
            registers: registers.into_iter().map(str::to_owned).collect(),
            fault_place: first_place(&report).map(str::to_owned),
        })
    }
}

impl Expected {
    fn check(&self, output: &Output, report: &str) -> Result<()> {
        let status = self.status.unwrap_or(self.fault_line.map_or(0, |_| FAULT_STATUS));
        ensure!(output.status.code() == Some(status), "{}, not {status}", output.status);
        ensure!(
            output.stdout == self.stdout.as_bytes(),
            "the output is {:?}, not {:?}",
            String::from_utf8_lossy(&output.stdout),
            self.stdout
        );
        for words in &self.stderr_holds {
            ensure!(report.contains(words), "the report lacks `{words}`");
        }
        if let Some(line) = self.fault_line {
            let named = first_place(report).and_then(|place| place.split(':').next());
            ensure!(named == Some(&line.to_string()), "the fault is not at line {line}");
        }
        if status == 0 && self.stderr_holds.is_empty() {
            ensure!(report.is_empty(), "there is an unexpected report");
        }
        Ok(())
    }
}

/// Wine 8 does now and then, if a process ends just as one of its threads does. A crash of the
/// program under it is no signal, but an exit status.
fn has_wine_crashed(output: &Output) -> bool {
    ["SIGSEGV", "SIGKILL"].iter().any(|signal| output.status.to_string().contains(signal))
}

/// The `line:column` that a report names first.
fn first_place(report: &str) -> Option<&str> {
    let (_, rest) = report.split_once(&format!("{FILE}:"))?;
    rest.split(|character: char| !character.is_ascii_digit() && character != ':').next()
}
