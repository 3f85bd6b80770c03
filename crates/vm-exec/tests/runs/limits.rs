//! The limits on fuel, threads and memory.

use vm_exec::{Cause, Ending, Engine, Host, Limit};

use crate::harness::{Run, assemble, options, setups};

#[test]
fn fuel_stops_a_run_after_about_that_many_instructions() {
    const FUEL: i64 = 100_000;
    let program = assemble(":again eval r0 + r0 2; jump :again");
    for mut options in setups() {
        options.fuel = Some(FUEL as u64);
        let outcome = Run::of(&program, &options, Host::new()).outcome;
        assert!(matches!(outcome.ending, Ending::OutOfFuel));
        assert!((outcome.registers[0] - FUEL).abs() < FUEL / 20, "{outcome:?}");
    }
}

#[test]
fn fuel_runs_out_in_loops_of_every_kind() {
    let loops = [
        "addr r0; jump r0",
        ":again yield; jump :again",
        ":again sleep 0; jump :again",
        ":again gcopy g0 g1; jump :again",
        ":again array r0 1000; jump :again",
        "closure r0 :again 0; :again apply r0",
        "spawna r0 :again; recv r0; :again spawna r0 :again",
        "tself r0; spawn r0 :echo; send r0 0; :echo recv r1; send r0 0; jump :echo",
    ];
    for program in loops.map(assemble) {
        for mut options in setups() {
            options.fuel = Some(2_000);
            let run = Run::of(&program, &options, Host::new());
            assert!(matches!(run.outcome.ending, Ending::OutOfFuel), "{run:?}");
        }
    }
}

#[test]
fn exactly_as_many_threads_as_allowed_can_exist() {
    let program = assemble(":again spawn r0 :end; twait r0; eval r1 + r1 1; jump :again; :end");
    for mut options in setups() {
        for limit in [1, 2, 63, 64, 65, 1000] {
            options.max_threads = limit;
            let run = Run::of(&program, &options, Host::new());
            assert_eq!(*run.cause(), Cause::Limit(Limit::Threads(limit)));
            assert_eq!(run.outcome.registers[1], limit as i64 - 1);
        }
    }
}

#[test]
fn whatever_a_program_hoards_meets_the_memory_limit() {
    const LIMIT: usize = 256 << 10;
    let hoards = [
        "push 1",
        "call :again",
        "push r1; tuple r1 1",
        "array r2 100; aset r2 0 r1; copy r1 r2",
        "chan r2 1; csend r2 r1; copy r1 r2",
        "send r6 1",
        "csend r7 1",
        "spawn r1 :end",
        "spawna r1 :sleep",
        "print 1234567890",
    ];
    for hoard in hoards {
        let program = assemble(&format!(
            "tself r6; chan r7 (1 << 60); :again {hoard}; jump :again; :sleep sleep 1_000_000; :end"
        ));
        for mut options in setups() {
            options.max_memory = LIMIT;
            let run = Run::of(&program, &options, Host::new());
            assert_eq!(*run.cause(), Cause::Limit(Limit::Memory(LIMIT)), "{hoard}");
        }
    }
}

#[test]
fn garbage_does_not_count() {
    let program = assemble(
        "set r0 2000
         :again spawn r1 :child; send r1 1; twait r1; tdel r1; eval r0 - r0 1; jnz :again r0; tstop
         :child array r2 1000; aset r2 0 r2; chan r3 9; csend r3 r3; push r3",
    );
    for mut options in setups() {
        options.max_memory = 256 << 10;
        Run::of(&program, &options, Host::new()).success();
    }
}

/// If a collection took back the first of several allocations, these would start over for ever.
#[test]
fn an_instruction_that_allocates_several_times_finishes_or_meets_the_limit() {
    let select = "set r7 300; array r0 r7
                  :next eval r7 - r7 1; chan r1 0; aset r0 r7 r1; jnz :next r7
                  cselect r1 r2 r0";
    let apply = "set r7 512; :next push r7; eval r7 - r7 1; jnz :next r7; closure r0 :end 512
                 array r1 1000; spawn r2 :child; recv r0; :child apply r0; :end";
    for (source, most, step) in [(select, 200 << 10, 2 << 10), (apply, 48 << 10, 32)] {
        let (program, mut options) = (assemble(source), setups().next().unwrap());
        let mut finishes = |limit: usize| {
            options.max_memory = limit;
            let run = Run::of(&program, &options, Host::new());
            matches!(run.outcome.ending, Ending::Deadlock) || {
                assert_eq!(*run.cause(), Cause::Limit(Limit::Memory(limit)));
                false
            }
        };
        let least = (16 << 10..most).step_by(step).position(&mut finishes);
        assert!(least.is_some_and(|tries| tries > 0), "{least:?}");
    }
}

/// Each collection walks the whole thread table, so a large one must make them rare.
#[test]
fn collections_are_rare_after_many_threads_have_come_and_gone() {
    let collections = |threads: u32| {
        let source = format!(
            "set r0 {threads}; :start spawna r1 :child; push r1; eval r0 - r0 1; jnz :start r0
             set r0 {threads}; :stop pop r1; tdel r1; eval r0 - r0 1; jnz :stop r0
             set r0 2_000_000; :make tuple r1 0; eval r0 - r0 1; jnz :make r0; tstop
             :child recv r0"
        );
        Run::on_one_worker(&source, |_| {}).outcome.stats.collections
    };
    let (few_threads, many_threads) = (collections(1), collections(150_000));
    assert!(many_threads < few_threads / 2, "{many_threads} against {few_threads}");
}

/// Each program counts in `r7` the rounds that it gets through after its fuel is as good as gone.
#[test]
fn fuel_is_seen_while_unwinding_and_between_bulk_instructions() {
    let fill = "set r0 40000; :fill push 0; eval r0 - r0 1; jnz :fill r0";
    let bulk = "array r1 100000; eval r7 + r7 1;".repeat(40);
    let programs = [
        ("set r0 50000; call :down; halt 0; :down jz :up r0; eval r0 - r0 1; call :down; eval r7 + r7 1; :up ret".to_owned(), 12_000),
        (format!("{fill}; closure r1 :body 40000; :again apply r1; eval r7 + r7 1; jump :again; :body drop 40000; ret"), 5),
        (format!(":again {bulk} jump :again"), 8),
    ];
    for (source, most_rounds) in programs {
        for mut options in setups() {
            options.fuel = Some(170_000);
            let outcome = Run::of(&assemble(&source), &options, Host::new()).outcome;
            assert!(matches!(outcome.ending, Ending::OutOfFuel), "{outcome:?}");
            assert!((1..=most_rounds).contains(&outcome.registers[7]), "{options:?} {outcome:?}");
        }
    }
}

#[test]
fn no_engine_needs_much_of_the_native_stack() {
    let straight = "array r5 2;".repeat(300);
    let program = assemble(&format!(
        "set r0 20; :again {straight} eval r0 - r0 1; jnz :again r0
         set r0 5000; :short array r5 2; eval r0 - r0 1; jnz :short r0"
    ));
    for engine in [Engine::Direct, Engine::Indirect, Engine::Call] {
        let run = || _ = Run::of(&program, &options(engine, 1), Host::new()).success();
        let small = std::thread::Builder::new().stack_size(512 << 10);
        std::thread::scope(|scope| small.spawn_scoped(scope, run).unwrap().join().unwrap());
    }
}
