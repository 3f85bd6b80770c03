//! Profiles and flame graphs of samples that are made up.

use std::time::Duration;

use vm_asm::Language;
use vm_bytecode::{Address, Instr, Opcode, Program, VerifiedProgram};
use vm_exec::{Activity, CallStack, Origin, Scheduler, Timing};
use vm_report::profile::{flame_graph, flame_graph_warning, render};

const PLAIN: &str = "call :outer; spawn r1 :child; set r2 :inner; call r2; tstop
:outer call :inner; ret
:inner eval r0 / r0 3
:again call :inner; ret
:child ret";

fn assemble(language: Language, source: &str) -> VerifiedProgram {
    let mut options = vm_asm::Options::default();
    options.language = language;
    let name = format!("main.{}", language.extension());
    let assembly = vm_asm::assemble(&name, source.replace("; ", "\n"), &options);
    assembly.program.unwrap_or_else(|| panic!("{:?}", assembly.diagnostics))
}

fn changed(program: VerifiedProgram, change: impl FnOnce(&mut Program)) -> VerifiedProgram {
    let mut program = program.into_inner();
    change(&mut program);
    program.verify().unwrap()
}

fn addresses(program: &VerifiedProgram, opcode: Opcode) -> Vec<Address> {
    let is_it = |&address: &Address| program.code[address as usize].opcode() == opcode;
    (0..program.end()).filter(is_it).collect()
}

/// Each stack is its origin, its calls and then its address, and its milliseconds.
fn timing(program: &VerifiedProgram, stacks: &[(Origin, &[Address], u64)]) -> Timing {
    let mut timing = Timing::default();
    timing.instructions = vec![Duration::ZERO; program.end() as usize + 1];
    for &(origin, places, milliseconds) in stacks {
        let (mut stack, time) = (CallStack::default(), Duration::from_millis(milliseconds));
        let (&address, calls) = places.split_last().unwrap();
        (stack.origin, stack.calls, stack.address) = (origin, calls.to_vec(), address);
        timing.samples += milliseconds;
        timing.instructions[address as usize] += time;
        timing.stacks.push((stack, time));
    }
    timing
}

fn plain_timing(program: &VerifiedProgram) -> Timing {
    let mut timing = timing(
        program,
        &[
            (Origin::Main, &[0, 5, 8, 8, 7], 40),
            (Origin::Main, &[0, 6], 10),
            (Origin::Main, &[3, 7], 15),
            (Origin::SpawnedAt(1), &[10], 10),
            (Origin::Unknown, &[7], 5),
        ],
    );
    let activities = [(Activity::Collecting, 20), (Activity::Idle, 900), (Activity::Profiling, 7)];
    timing.activities = activities.map(|(it, time)| (it, Duration::from_millis(time))).into();
    timing
}

/// The tip of each box, after those of the boxes below it.
fn tips(program: &VerifiedProgram, timing: &Timing) -> Vec<String> {
    let picture = flame_graph(program, "main", Some(timing));
    let tips = picture.split("<title>").filter_map(|rest| rest.split_once("</title>"));
    tips.map(|(tip, _)| tip.to_owned()).collect()
}

#[test]
fn the_tables_are_in_order_of_time() {
    let program = assemble(Language::Vm, PLAIN);
    let counts = [1, 1, 1, 1, 1, 1, 1, 20, 50, 23, 0, 0];
    let report = render(&program, &counts, Some(&plain_timing(&program)), Scheduler::Steal);
    insta::assert_snapshot!(anstream::adapter::strip_str(&report).to_string());
}

#[test]
fn without_enough_samples_there_is_no_column_of_time() {
    let program = assemble(Language::Vm, "print 1");
    let mut few = timing(&program, &[(Origin::Main, &[0], 19)]);
    few.activities.push((Activity::Idle, Duration::from_millis(300)));
    for (timing, words) in [(Some(&few), "to time, and 300 ms idle"), (None, "no OS thread")] {
        let report = render(&program, &[1, 1], timing, Scheduler::Fifo);
        assert!(report.contains(words) && report.contains("count  line"), "{report}");
        assert!(flame_graph_warning(timing).contains("says little"));
    }
    assert!(flame_graph(&program, "main", None).ends_with("</svg>\n"));
}

#[test]
fn plain_code_is_drawn_by_the_labels_that_were_called() {
    let program = assemble(Language::Vm, PLAIN);
    insta::assert_snapshot!(flame_graph(&program, "main.vm", Some(&plain_timing(&program))));
}

#[test]
fn a_stripped_file_is_drawn_by_address() {
    let program = changed(assemble(Language::Vm, PLAIN), |program| program.debug = None);
    let tips = tips(&program, &plain_timing(&program));
    for tip in ["address 5 50.0%, 50 ms", "(called from address 3) 15.0%, 15 ms"] {
        assert!(tips.contains(&tip.to_owned()), "{tips:?}");
    }
}

#[test]
fn every_language_names_its_calls() {
    let routines = "invoke r0 :work; .proc :work; :inside return 1; .end";
    let pp = "DEF MAIN 0; DECLARE R; LOADF WORK; LOADV R; CALL; LOAD 0; RETURN; END
        DEF WORK 0; LOAD 1; RETURN; END";
    for (language, source, name) in [
        (Language::Vm, routines, ":work "),
        (Language::Pp, pp, ":WORK "),
        (Language::Vimes, "CAL work OPR HLT work: LIT 1 OPR RET", ":work "),
    ] {
        let program = assemble(language, source);
        let debug = program.debug.as_ref().unwrap();
        let start = debug.labels.iter().find(|label| label.name.eq_ignore_ascii_case("work"));
        let start = start.unwrap().address;
        let calls_it = |&call: &Address| {
            program.code[call as usize] == Instr::Call { target: vm_bytecode::Target::Fixed(start) }
        };
        let call = addresses(&program, Opcode::Call).into_iter().find(calls_it);
        let call = call.unwrap_or_else(|| addresses(&program, Opcode::Apply)[0]);
        let tips = tips(&program, &timing(&program, &[(Origin::Main, &[call, start + 1], 50)]));
        assert!(tips.last().unwrap().starts_with(name), "{language:?}: {tips:?}");
    }
}

#[test]
fn names_stay_text() {
    let name = "</text><script>&\u{0}\u{1b}\u{FFFF}\u{202E}";
    let program = changed(assemble(Language::Vm, PLAIN), |program| {
        let debug = program.debug.as_mut().unwrap();
        debug.labels.iter_mut().for_each(|label| label.name = name.repeat(100));
        debug.files[0].name = name.into();
    });
    let picture = flame_graph(&program, name, Some(&plain_timing(&program)));
    assert!(picture.contains("&lt;/text&gt;&lt;script&gt;&amp;") && picture.len() < 10_000);
    assert!(
        !picture.contains("<script") && !picture.contains(['\0', '\u{1b}', '\u{FFFF}', '\u{202E}'])
    );
    let is_entity = |rest: &str| ["lt;", "gt;", "amp;"].iter().any(|name| rest.starts_with(name));
    assert!(picture.split('&').skip(1).all(is_entity), "{picture}");
}
