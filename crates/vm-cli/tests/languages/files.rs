//! Programs that state what they expect, in comments that `tests/pp/README.md` describes.

use std::fs;
use std::num::NonZero;

use vm_asm::Language;
use vm_bytecode::VerifiedProgram;
use vm_exec::{Ending, Options, Scheduler};

use crate::{ENGINES, assemble, line_of, options, repository, run};

const SEEDS: u64 = 200;

#[derive(Debug, Default, PartialEq)]
struct Expected {
    output: String,
    /// The line, and words of the cause or of its explanation.
    fault: Option<(usize, String)>,
    deadlock: bool,
    r0: Option<i64>,
}

#[derive(Default)]
struct Case {
    arguments: Vec<i64>,
    only_fifo: bool,
    heavy: bool,
    expected: Expected,
}

impl Case {
    fn parse(text: &str, comment: char) -> Self {
        let mut case = Self::default();
        for (number, line) in (1..).zip(text.lines()) {
            let remark = line.split_once(comment).map_or("", |(_, remark)| remark);
            match Vec::from_iter(remark.split_whitespace())[..] {
                [">", ref lines @ ..] => {
                    case.expected.output.extend(lines.iter().flat_map(|line| [line, "\n"]));
                }
                ["!", "fault", ref words @ ..] => {
                    case.expected.fault = Some((number, words.join(" ")))
                }
                ["@", "args", ref numbers @ ..] => {
                    case.arguments.extend(numbers.iter().map(|word| word.parse::<i64>().unwrap()));
                }
                ["@", "r0", value] => case.expected.r0 = Some(value.parse().unwrap()),
                ["@", "deadlock"] => case.expected.deadlock = true,
                ["@", "fifo"] => case.only_fifo = true,
                ["@", "heavy"] => case.heavy = true,
                ["@" | "!", ..] => panic!("`{remark}` means nothing"),
                _ => {}
            }
        }
        assert_ne!(case.expected, Expected::default(), "the program expects nothing");
        case
    }

    fn setups(&self, language: Language) -> Vec<Options> {
        let under = |scheduler, seed| options(|it| (it.scheduler, it.seed) = (scheduler, seed));
        let mut setups = vec![under(Scheduler::Fifo, 1)];
        if self.only_fifo {
            return setups;
        }
        for &engine in ENGINES {
            for (workers, stress) in [(1, false), (2, false), (4, false), (2, true)] {
                setups.push(options(|it| {
                    (it.engine, it.workers) = (engine, NonZero::new(workers));
                    it.stress.slice = NonZero::new(3).filter(|_| stress);
                    it.stress.collect_always = stress && language == Language::Pp;
                }));
            }
        }
        if self.heavy {
            setups.retain(|setup| setup.workers == NonZero::new(1));
        } else if language == Language::Pp {
            setups.extend([under(Scheduler::RoundRobin, 1), under(Scheduler::Priority, 1)]);
            setups.extend((1..=SEEDS).map(|seed| under(Scheduler::Random, seed)));
        }
        setups
    }

    fn observe(&self, program: &VerifiedProgram, setup: &Options) -> Expected {
        let ran = run(program, &self.arguments, setup);
        assert_eq!(ran.errors, "");
        let r0 = self.expected.r0.map(|_| ran.outcome.registers[0]);
        let mut seen = Expected { output: ran.output, r0, ..Expected::default() };
        match ran.outcome.ending {
            Ending::Exited(0) => {}
            Ending::Deadlock => seen.deadlock = true,
            Ending::Fault(fault) => {
                let explanation = program.debug.as_ref().unwrap().explain(fault.address);
                let said = explanation.map_or(fault.cause.to_string(), str::to_owned);
                let words = self.expected.fault.iter().find(|(_, words)| said.contains(words));
                let words = words.map_or(said, |(_, words)| words.clone());
                seen.fault = Some((line_of(program, fault.address), words));
            }
            other => panic!("{other:?} with {setup:?}"),
        }
        seen
    }
}

fn check_folder(folder: &str, language: Language, comment: char) {
    let paths = fs::read_dir(repository().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let paths = Vec::from_iter(paths.filter(|path| Language::of_path(path) == Some(language)));
    assert!(!paths.is_empty());
    for path in paths {
        println!("{}", path.display());
        let text = fs::read_to_string(&path).unwrap();
        let (case, assembly) = (Case::parse(&text, comment), assemble(language, &text));
        let is_warned_of = |line| case.expected.fault.as_ref().is_some_and(|fault| fault.0 == line);
        let diagnostics = &assembly.diagnostics;
        assert!(
            diagnostics.iter().all(|it| is_warned_of(it.position.line as usize)),
            "{diagnostics:#?}"
        );
        let program = assembly.program.unwrap();
        for setup in case.setups(language) {
            assert_eq!(case.observe(&program, &setup), case.expected, "{setup:?}");
        }

        // The same code, however an editor has saved it.
        let spaced = text.trim_end().replace(' ', " \t\u{A0}").replace('\n', " \r\n");
        let utf16 = Vec::from_iter(spaced.encode_utf16().flat_map(u16::to_le_bytes));
        let legacy = [format!("{comment} caf").as_bytes(), b"\xE9\r", text.as_bytes()].concat();
        for contents in [format!("\u{FEFF}{spaced}").into_bytes(), utf16, legacy] {
            assert_eq!(assemble(language, contents).program.unwrap().code, program.code);
        }
    }
}

#[test]
fn pp_programs_do_what_they_state() {
    check_folder("tests/pp", Language::Pp, '#');
}

#[test]
fn pcode_programs_do_what_they_state() {
    check_folder("tests/vimes", Language::Vimes, ';');
}
