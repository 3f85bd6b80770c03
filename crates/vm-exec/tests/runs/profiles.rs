//! The time in a profile. A host function that naps is slow beyond any doubt.

use std::time::Duration;

use vm_bytecode::{Address, Instr, VerifiedProgram};
use vm_exec::{Activity, CallStack, Engine, Host, Options, Origin, Scheduler, Session, Timing};

use crate::harness::{ENGINES, Run, assemble, options};

const NAP: Duration = Duration::from_millis(200);

/// What a profile must have seen of a nap, however busy the machine is.
const GLIMPSE: Duration = Duration::from_millis(10);

/// Gets past the instructions that are counted exactly, and so to the real engine.
const WARM_UP: &str = "set r0 600_000; :warm eval r0 - r0 1; jnz :warm r0";

fn profiled(engine: Engine, scheduler: Scheduler) -> Options {
    let mut options = options(engine, 2);
    (options.scheduler, options.profile) = (scheduler, true);
    options
}

fn setups() -> impl Iterator<Item = Options> {
    let on_workers = ENGINES.iter().map(|&engine| profiled(engine, Scheduler::Steal));
    on_workers.chain([profiled(Engine::Switch, Scheduler::Fifo)])
}

fn run(program: &VerifiedProgram, options: &Options) -> (Run, Timing) {
    let host = Host::new().native("nap", |_| {
        std::thread::sleep(NAP);
        Ok(())
    });
    let mut run = Run::of(program, options, host);
    let timing = run.outcome.timing.take().expect("there is a thread for the sampler");
    let by_stack: Duration = timing.stacks.iter().map(|&(_, time)| time).sum();
    assert_eq!(by_stack, timing.instructions.iter().sum());
    (run, timing)
}

fn label(program: &VerifiedProgram, name: &str) -> Address {
    let labels = &program.debug.as_ref().unwrap().labels;
    labels.iter().find(|label| label.name == name).unwrap().address
}

/// The calls under which the program napped.
fn stack_of_nap(program: &VerifiedProgram, options: &Options) -> CallStack {
    let (_, timing) = run(program, options);
    let nap = program.code.iter().position(|instr| matches!(instr, Instr::Native { .. })).unwrap();
    assert!(timing.instructions[nap] > GLIMPSE, "{options:?}: {timing:?}");
    let is_nap = |(stack, _): &(CallStack, _)| stack.address as usize == nap + 1;
    timing.stacks.into_iter().find(is_nap).unwrap().0
}

fn time_of(activity: Activity, timing: &Timing) -> Duration {
    timing.activities.iter().filter(|(it, _)| *it == activity).map(|&(_, time)| time).sum()
}

#[test]
fn time_goes_to_the_slow_instruction_and_its_calls() {
    let program = assemble(&format!(
        "{WARM_UP}; :spawning spawn r1 :child; twait r1; tstop
        :child call :quick; :outer call :middle; tstop
        :middle call :slow; :quick ret
        :slow native nap; ret"
    ));
    for options in setups() {
        let stack = stack_of_nap(&program, &options);
        assert_eq!(stack.origin, Origin::SpawnedAt(label(&program, "spawning")));
        assert_eq!(stack.calls, ["outer", "middle"].map(|name| label(&program, name)));
    }
}

#[test]
fn recursion_is_folded_however_deep() {
    let program = assemble(
        "set r0 100_000; :start call :even; tstop
        :even eval r0 - r0 1; jz :bottom r0; :ping call :odd; ret
        :odd call :even; ret
        :bottom call :slow; ret; :slow native nap; ret",
    );
    let stack = stack_of_nap(&program, &profiled(Engine::Auto, Scheduler::Steal));
    let calls = ["start", "ping", "odd", "ping", "odd", "bottom"];
    assert_eq!(stack.calls, calls.map(|name| label(&program, name)));
    assert_eq!(stack.origin, Origin::Main);
}

#[test]
fn a_deep_stack_that_does_not_fold_keeps_its_innermost_calls() {
    let calls =
        String::from_iter((0..1000).map(|depth| format!("call :c{depth}; ret; :c{depth} ")));
    let program = assemble(&format!("{calls} native nap; ret"));
    let stack = stack_of_nap(&program, &profiled(Engine::Auto, Scheduler::Steal));
    assert_eq!(stack.calls, Vec::from_iter((872..1000).map(|depth| 2 * depth)));
    assert_eq!(stack.origin, Origin::Unknown);
}

#[test]
fn sleeping_and_collecting_are_told_apart_from_instructions() {
    let options = &mut profiled(Engine::Auto, Scheduler::Steal);
    let (_, timing) = run(&assemble("sleep 200"), options);
    assert!(time_of(Activity::Idle, &timing) > GLIMPSE, "{timing:?}");

    (options.stress.collect_always, options.timeout) = (true, Some(NAP));
    let (_, timing) = run(&assemble("array r0 100_000; :more array r1 1; jump :more"), options);
    assert!(time_of(Activity::Collecting, &timing) > GLIMPSE, "{timing:?}");
}

#[test]
fn the_pauses_of_a_session_are_idle() {
    let program = assemble(":spin jump :spin");
    let options = profiled(Engine::Switch, Scheduler::Fifo);
    let mut session = Session::new(&program, &[], &options, Host::new()).unwrap();
    session.advance(10, |_| false);
    std::thread::sleep(NAP);
    assert!(time_of(Activity::Idle, &session.finish().timing.unwrap()) > GLIMPSE);
}

/// Each sample pauses an engine at a call, a return or a wait.
#[test]
fn samples_change_no_result() {
    let program = assemble(
        "chan r7 0; spawn r1 :server; set r6 300
        :ask csend r7 16; crecv r0 r1 r7; eval r5 + r5 r0; eval r6 - r6 1; jnz :ask r6
        print r5; tstop
        :server crecv r0 r1 r7; call :fib; csend r7 r0; jump :server
        :fib eval r1 < r0 2; jnz :done r1; push r0; eval r0 - r0 1; call :fib
        pop r1; push r0; eval r0 - r1 2; call :fib; pop r1; eval r0 + r0 r1; :done ret",
    );
    for options in setups() {
        assert_eq!(run(&program, &options).0.success(), format!("{}\n", 300 * 987));
    }
}

#[test]
fn a_repeatable_run_is_the_same_with_a_profile() {
    let program = assemble(
        "spawn r1 :add; spawn r2 :add; twait r1; twait r2; gcopy r0 g0; print r0; tstop
        :add set r3 50_000; :more gcopy r0 g0; eval r0 + r0 1; gcopy g0 r0
        eval r3 - r3 1; jnz :more r3",
    );
    let mut options = profiled(Engine::Switch, Scheduler::RoundRobin);
    let [first, second] = [(); 2].map(|()| run(&program, &options).0);
    options.profile = false;
    let plain = Run::of(&program, &options, Host::new());
    assert_eq!([first.success(), second.success()], [plain.success(); 2]);
    assert_eq!(first.outcome.profile, second.outcome.profile);
    assert_eq!(plain.outcome.timing, None);
}

#[test]
fn bulk_work_is_not_counted_as_many_instructions() {
    let program = assemble(&format!(
        "{WARM_UP}; set r1 20_000; :more buffer r0 100_000; eval r1 - r1 1; jnz :more r1"
    ));
    let (run, _) = run(&program, &profiled(Engine::Direct, Scheduler::Steal));
    let count = run.outcome.profile.unwrap()[label(&program, "more") as usize + 1];
    assert!((5_000..100_000).contains(&count), "{count}");
}
