//! Runs a program under loom, and collects every result that it can have.
//!
//! The main thread runs alone. When it yields, each thread that is ready gets a worker of its own,
//! and they race until all have stopped or blocked. A thread that is woken runs on its waker's
//! worker, as under the real scheduler. Then the main thread goes on, and prints what came of it.
//!
//! In a program, `;` separates instructions. `native put` sets a flag with no ordering of its own,
//! as a write to an array does, and `native get` reads it into `r0`. `native expire` has its
//! worker fire every timer that is set.

use std::collections::BTreeSet;
use std::sync::{self, Arc};

use vm_bytecode::{Instr, VerifiedProgram};

use crate::base::{Micros, Outlook, ThreadId};
use crate::engine::{STEPS, Step};
use crate::host::Host;
use crate::machine::{Machine, World};
use crate::ops::{Core, Exit, Flow, Need};
use crate::port::Capture;
use crate::sync::{AtomicI64, Ordering::Relaxed, ThreadBuilder};
use crate::types::options::Options;
use crate::types::outcome::{Ending, Stats};

/// Runs `model` in every way that takes at most this many preemptions.
pub(crate) fn explore(preemptions: usize, model: impl Fn() + Send + Sync + 'static) {
    let mut explorer = loom::model::Builder::new();
    explorer.preemption_bound = explorer.preemption_bound.or(Some(preemptions));
    explorer.max_branches = 10_000;
    let model = Arc::new(model);
    explorer.check(move || {
        let model = model.clone();
        start(move || model()).join().unwrap();
    });
}

pub(crate) fn start<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> loom::thread::JoinHandle<T> {
    ThreadBuilder::new().spawn(work).unwrap()
}

/// Checks that the program can have each of these results, and no other. A result is the numbers
/// that it printed, and then how it ended unless that was well.
pub(crate) fn check(source: &str, results: &[&str]) {
    check_with(Host::new, 2, source, results);
}

/// The same for three racers. With a second preemption, each would take many seconds.
pub(crate) fn check_three(source: &str, results: &[&str]) {
    check_with(Host::new, 1, source, results);
}

pub(crate) fn check_with(host: fn() -> Host, preemptions: usize, source: &str, results: &[&str]) {
    let assembly = vm_asm::assemble("model.vm", source.replace(';', "\n"), &Default::default());
    let program = assembly.program.unwrap_or_else(|| panic!("{:#?}", assembly.diagnostics));
    let program: &VerifiedProgram = Box::leak(Box::new(program));
    for (name, step) in STEPS {
        let seen = Arc::new(sync::Mutex::new(BTreeSet::new()));
        let found = seen.clone();
        explore(preemptions, move || {
            let result = run(program, host(), step);
            found.lock().unwrap().insert(result);
        });
        let expected = BTreeSet::from_iter(results.iter().map(ToString::to_string));
        assert_eq!(*seen.lock().unwrap(), expected, "with the {name} operations");
    }
}

fn run(program: &'static VerifiedProgram, host: Host, step: Step) -> String {
    let (options, capture) = (Options::default(), Capture::new());
    let host = with_flag(host.capture(1, &capture).native("expire", |_| Ok(())));
    let machine = Arc::new(Machine::new(program, &[], &options, host).unwrap());
    let mut world = World::new(&options);
    let mut ready = vec![ThreadId::MAIN];
    while let Some(racers) = run_alone(&machine, &mut world, step, ready) {
        (world, ready) = race(&machine, world, step, racers);
    }
    let ending = match machine.conclude(&mut world, Stats::default()).ending {
        Ending::Exited(0) => String::new(),
        Ending::Fault(fault) => fault.cause.to_string(),
        other => format!("{other:?}"),
    };
    let leak = if machine.timers.earliest().is_some() { " and a timer is left" } else { "" };
    let text = String::from_utf8(capture.take()).unwrap() + &ending + leak;
    text.trim().replace('\n', " ")
}

fn with_flag(host: Host) -> Host {
    let flag = Arc::new(AtomicI64::new(0));
    let same_flag = flag.clone();
    host.native("put", move |_| {
        flag.store(1, Relaxed);
        Ok(())
    })
    .native("get", move |call| {
        call.registers[0] = same_flag.load(Relaxed);
        Ok(())
    })
}

/// Runs threads until the core has none, or one exits for a reason of its own and is left on top.
fn run_ready(core: &mut Core<'_>, step: Step) -> Exit {
    while let Some(id) = core.ready.pop() {
        if core.enter(id) {
            let exit =
                std::iter::repeat_with(|| step_in_time(core, step)).find_map(Result::err).unwrap();
            if exit != Exit::Suspended {
                core.ready.push(id);
                return exit;
            }
        }
    }
    Exit::Suspended
}

/// A host function cannot reach its worker, so `native expire` is carried out here.
fn step_in_time(core: &mut Core<'_>, step: Step) -> Flow {
    let program = core.machine.program;
    if let Some(Instr::Native { function }) = program.code.get(core.thread.pc() as usize)
        && program.natives[function.0 as usize] == "expire"
    {
        core.fire_timers_due_at(Micros::MAX);
    }
    let flow = step(core);
    core.publish();
    flow
}

/// Runs with the world stopped until the main thread yields, and gives the threads that are ready.
fn run_alone(
    machine: &Machine<'_>,
    world: &mut World,
    step: Step,
    mut ready: Vec<ThreadId>,
) -> Option<Vec<ThreadId>> {
    while !machine.has_ended() {
        let mut core = Core::solitary(machine, world, 0);
        core.ready = ready;
        core.poll();
        let exit = run_ready(&mut core, step);
        let need = core.need;
        ready = std::mem::take(&mut core.ready);
        drop(core);
        match (exit, need) {
            (Exit::Yielded, _) => return ready.pop().map(|_main| ready),
            (Exit::Stalled, Need::Room(shortage)) => world.relieve(shortage, machine).unwrap(),
            _ => await_ports(machine),
        }
    }
    None
}

fn await_ports(machine: &Machine<'_>) {
    let outlook = || if machine.ports.has_waiters() { Outlook::Bell } else { Outlook::Nothing };
    if machine.idle.sleep(|| false, outlook).is_err() {
        machine.end(Ending::Deadlock);
    }
}

/// Gives back the threads that are still ready: the main one, and above it any that stalled.
fn race(
    machine: &Arc<Machine<'static>>,
    world: World,
    step: Step,
    racers: Vec<ThreadId>,
) -> (World, Vec<ThreadId>) {
    let world = Arc::new(world);
    let mut jobs = racers.into_iter().map(|racer| {
        let (machine, world) = (machine.clone(), world.clone());
        move || {
            let mut core = Core::shared(&machine, &world, 0);
            core.ready.push(racer);
            run_ready(&mut core, step);
            std::mem::take(&mut core.ready)
        }
    });
    // Loom allows few threads, so this one is a worker too.
    let own_job = jobs.next().expect("the main thread yields to someone");
    let workers = Vec::from_iter(jobs.map(start));
    let mut ready = [vec![ThreadId::MAIN], own_job()].concat();
    drop(own_job);
    ready.extend(workers.into_iter().flat_map(|worker| worker.join().unwrap()));
    (Arc::into_inner(world).unwrap(), ready)
}
