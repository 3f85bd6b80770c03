//! The verifier against itself without reductions, and against real runs.

use std::collections::{BTreeSet, HashMap, HashSet};

use vm_bytecode::VerifiedProgram;
use vm_exec::verify::{Defect, Obstacle, Outputs, Proof, Verdict};
use vm_exec::{Capture, Ending, Engine, Pause, Scheduler, Session};

use super::{generator, host, verify};
use crate::harness::{assemble, options, property_config};

const DEFECTS: [Defect; 5] =
    [Defect::Fault, Defect::Deadlock, Defect::Exit, Defect::Race, Defect::Livelock];

/// All the ways in which a program fails, and what the runs that end write.
#[derive(Debug, PartialEq)]
struct Behaviour {
    defects: HashSet<Defect>,
    /// Known only if some defect is missing.
    proof: Option<Proof>,
}

fn defect_of(ending: &Ending) -> Option<Defect> {
    match ending {
        Ending::Fault(_) => Some(Defect::Fault),
        Ending::Deadlock => Some(Defect::Deadlock),
        Ending::Exited(1..) => Some(Defect::Exit),
        Ending::Race(_) => Some(Defect::Race),
        Ending::Livelock => Some(Defect::Livelock),
        Ending::Exited(0) | Ending::OutOfFuel => None,
        other => panic!("{other:?}"),
    }
}

/// Nothing if there are too many states. Each failure is replayed from the text of its schedule.
fn behaviour(program: &VerifiedProgram, unreduced: bool) -> Option<Behaviour> {
    let mut found = Behaviour { defects: HashSet::new(), proof: None };
    let mut options = options(Engine::Switch, 1);
    for only in [None].into_iter().chain(DEFECTS.map(Some)) {
        let result = verify(program, &options, |scope| {
            (scope.only, scope.unreduced, scope.max_states) = (only, unreduced, Some(20_000));
        });
        match result.verdict {
            Verdict::Safe(proof) if only.is_none() => {
                return Some(Behaviour { proof: Some(proof), ..found });
            }
            // What is written before a failure is no part of any verdict.
            Verdict::Safe(_) => {}
            Verdict::Failed(failure) => {
                options.schedule = Some(failure.schedule.to_string().parse().unwrap());
                let mut session = Session::new(program, &[], &options, host()).unwrap();
                while session.advance(3, |_| false) != Pause::Ended {}
                assert_eq!(defect_of(&session.finish().ending), Some(failure.defect));
                assert!(only.is_none_or(|only| only == failure.defect), "{only:?} {failure:?}");
                found.defects.insert(failure.defect);
            }
            Verdict::Incomplete { obstacle: Obstacle::States, .. } => return None,
            incomplete => panic!("{incomplete:?}"),
        }
    }
    Some(found)
}

/// Shows the program if a check of it fails.
struct Witness(u64, String);

impl Drop for Witness {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}:\n{}", self.0, self.1.replace("; ", "\n"));
        }
    }
}

fn programs(
    count: u32,
    steps: usize,
    chance: bool,
) -> impl Iterator<Item = (VerifiedProgram, Witness)> {
    (0..count.into()).map(move |seed| {
        let source = generator::program(seed, steps, chance);
        (assemble(&source), Witness(seed, source))
    })
}

#[test]
fn reductions_lose_nothing_and_real_runs_add_nothing() {
    let count = 2 * property_config(2000).cases;
    let mut census = HashMap::<Option<Defect>, u32>::new();
    for (program, _witness) in programs(count, 4, true) {
        let Some(whole) = behaviour(&program, true) else { continue };
        assert_eq!(behaviour(&program, false).as_ref(), Some(&whole));
        for kind in
            whole.defects.iter().copied().map(Some).chain(whole.proof.as_ref().map(|_| None))
        {
            *census.entry(kind).or_default() += 1;
        }

        let mut options = options(Engine::Switch, 1);
        (options.scheduler, options.fuel) = (Scheduler::Random, Some(500));
        for seed in 1..=12 {
            options.seed = seed;
            let output = Capture::new();
            let host = vm_exec::Host::new().replay(0, &known_input()).capture(1, &output);
            let ending = vm_exec::run(&program, &[], &options, host).unwrap().ending;
            // A thread that is woken by the end of one that vanishes could as well have come late.
            let is_known =
                |defect| whole.defects.contains(&defect) || whole.defects.contains(&Defect::Fault);
            assert!(defect_of(&ending).is_none_or(is_known), "{ending:?} {whole:?}");
            if let (Ending::Exited(0), Some(Proof { outputs: Outputs::Listed(all), .. })) =
                (&ending, &whole.proof)
            {
                assert!(all.contains(&output.take()), "seed {seed}");
            }
        }
    }
    for kind in DEFECTS.map(Some).into_iter().chain([None]) {
        assert!(census.get(&kind).is_some_and(|&seen| seen * 200 >= count), "{census:?}");
    }
}

/// It has been read to its end, so no run needs an OS thread for it.
fn known_input() -> vm_exec::Recording {
    static INPUT: std::sync::OnceLock<vm_exec::Recording> = std::sync::OnceLock::new();
    let record = || {
        let recording = vm_exec::Recording::new(&b"\x01\x02"[..]);
        let drain = assemble("getb r0 0; getb r0 0; getb r0 0");
        vm_exec::run(
            &drain,
            &[],
            &options(Engine::Switch, 1),
            vm_exec::Host::new().replay(0, &recording),
        )
        .unwrap();
        recording
    };
    INPUT.get_or_init(record).clone()
}

/// Makes every run there is, with real queues of blocked threads. Nothing if there are too many.
fn all_real_runs(program: &VerifiedProgram) -> Option<(bool, BTreeSet<Vec<u8>>)> {
    let (mut fails, mut outputs) = (false, BTreeSet::new());
    let mut pending = vec![Vec::new()];
    for _ in 0..1500 {
        let Some(mut order) = pending.pop() else { return Some((fails, outputs)) };
        let output = Capture::new();
        let host = vm_exec::Host::new().replay(0, &known_input()).capture(1, &output);
        let mut session = Session::new(program, &[], &options(Engine::Switch, 1), host).unwrap();
        session.advance(0, |_| false);
        while session.next_thread().is_some() {
            let step = session.steps() as usize;
            if step == order.len() {
                let threads = Vec::from_iter(session.threads());
                let mut ready = threads.into_iter().filter(|&thread| session.switch_to(thread));
                let first = ready.next().unwrap();
                pending.extend(ready.map(|other| [&order[..], &[other]].concat()));
                order.push(first);
            }
            assert!(session.switch_to(order[step]));
            session.advance(1, |_| false);
        }
        fails |= defect_of(&session.finish().ending).is_some();
        outputs.insert(output.take());
    }
    None
}

#[test]
fn the_verdict_is_that_of_making_every_run() {
    let mut compared = 0;
    for (program, _witness) in programs(property_config(2000).cases / 10, 2, false) {
        let Some((fails, outputs)) = all_real_runs(&program) else { continue };
        let found = behaviour(&program, false).unwrap();
        assert_eq!(found.defects.iter().any(|&defect| defect != Defect::Race), fails);
        if let Some(proof) = found.proof {
            assert_eq!(proof.outputs, Outputs::Listed(Vec::from_iter(outputs)));
            compared += 1;
        }
    }
    assert!(compared >= 20, "{compared}");
}
