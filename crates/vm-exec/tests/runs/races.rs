//! The `random` scheduler finds known bugs, also behind other work, and none in their corrections.
//!
//! With `COUNT_HITS=1`, `--release` and `--nocapture`, this prints how many seeds show each bug.

use vm_bytecode::VerifiedProgram;
use vm_exec::{Ending, Host, Options, Scheduler};

use crate::harness::{Run, assemble};

/// A program that faults or deadlocks in some schedules. `…` marks where other work may stand.
struct Bug {
    source: &'static str,
    /// Replacements that make it right.
    fix: &'static [(&'static str, &'static str)],
}

/// What a thread does at each `…`, with `r6` and `r7`.
#[derive(Clone, Copy, Debug)]
enum Work {
    Nothing,
    /// 100,000 instructions.
    Local,
    /// 1,000 rounds on a global that all threads count in.
    Shared,
}

impl Work {
    fn insert_into(self, source: &str) -> VerifiedProgram {
        let routine = match self {
            Self::Nothing => return assemble(&source.replace('…', "")),
            Self::Local => "set r6 50_000; :more eval r6 - r6 1",
            Self::Shared => "set r6 1000; :more gadd r7 g7 1; gcopy r7 g6; eval r6 - r6 1",
        };
        let source = source.replace('…', "call :work");
        assemble(&format!("{source}; tstop; :work {routine}; jnz :more r6; ret"))
    }
}

const SEEDS: u64 = 1000;

fn run(program: &VerifiedProgram, seed: u64) -> Run {
    let mut options = Options::default();
    (options.scheduler, options.seed, options.fuel) = (Scheduler::Random, seed, Some(50_000_000));
    Run::of(program, &options, Host::new())
}

fn check(name: &str, Bug { source, fix }: &Bug) {
    let corrected = fix.iter().fold(source.to_string(), |source, (wrong, right)| {
        assert!(source.contains(wrong), "{wrong}");
        source.replace(wrong, right)
    });
    // Several hits show that finding a bug is no luck. Long work allows for fewer runs.
    for (work, wanted_hits, clean_seeds) in
        [(Work::Nothing, 15, SEEDS), (Work::Local, 1, 3), (Work::Shared, 3, 20)]
    {
        let program = work.insert_into(source);
        let shows = |seed: &u64| {
            matches!(run(&program, *seed).outcome.ending, Ending::Fault(_) | Ending::Deadlock)
        };
        let enough = std::env::var_os("COUNT_HITS").map_or(wanted_hits, |_| usize::MAX);
        let hits = (1..=SEEDS).filter(shows).take(enough).count();
        println!("{name}, behind {work:?}: {hits} hits");
        assert!(hits >= wanted_hits, "{name} behind {work:?}");

        let program = work.insert_into(&corrected);
        (1..=clean_seeds).for_each(|seed| _ = run(&program, seed).success());
    }
}

macro_rules! bugs {
    ($($name:ident: $source:expr, fixed by $fix:expr;)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name), &Bug { source: $source, fix: &$fix });
        }
    )*};
}

bugs! {
    lost_update_of_a_global:
        "spawn r1 :add; spawn r2 :add; twait r1; twait r2; gcopy r0 g0; assert == r0 2; tstop
        :add …; gcopy r0 g0; eval r0 + r0 1; gcopy g0 r0",
        fixed by [("gcopy r0 g0; eval r0 + r0 1; gcopy g0 r0", "gadd r0 g0 1")];

    lost_update_of_a_cell:
        "array r3 1; spawn r1 :add; spawn r2 :add; twait r1; twait r2
        aget r0 r3 0; assert == r0 2; tstop
        :add …; aget r0 r3 0; eval r0 + r0 1; aset r3 0 r0",
        fixed by [
            (":add …;", ":add …; :lock gcas r5 g1 0 1; jz :lock r5;"),
            ("aset r3 0 r0", "aset r3 0 r0; gset g1 0"),
        ];

    two_locks_in_opposite_orders:
        "chan r2 1; chan r3 1; spawn r0 :both; swap r2 r3; spawn r1 :both; twait r0; twait r1; tstop
        :both …; csend r2 1; csend r3 1; crecv r0 r1 r3; crecv r0 r1 r2",
        fixed by [("swap r2 r3;", "")];

    three_locks_in_a_circle:
        "chan r2 1; chan r3 1; chan r4 1; spawn r0 :both; push r0
        swap r2 r3; swap r3 r4; spawn r0 :both; swap r2 r4; swap r2 r3; spawn r1 :both
        twait r0; twait r1; pop r0; twait r0; tstop
        :both …; csend r2 1; csend r3 1; crecv r0 r1 r3; crecv r0 r1 r2",
        fixed by [("swap r2 r4; swap r2 r3;", "swap r2 r4;")];

    wait_for_a_thread_that_deletes_itself:
        "spawna r1 :child; twait r1; tstop; :child …; gset g0 1",
        fixed by [("spawna", "spawn")];

    wait_that_is_late_only_if_the_child_is_quick:
        "spawna r1 :child; …; twait r1; tstop; :child …; …; gset g0 1",
        fixed by [("spawna", "spawn")];

    three_switches_between_globals:
        "spawn r1 :other; …; gset g0 1; gcopy r2 g1; gset g0 2; twait r1; tget r3 r1 r3
        eval r2 == r2 1; eval r3 == r3 2; eval r2 && r2 r3; assert == r2 0; tstop
        :other …; gcopy r0 g0; gcopy g1 r0; gcopy r3 g0",
        fixed by [("spawn r1 :other;", "spawn r1 :other; twait r1;")];

    three_switches_with_work_between_them:
        "spawn r1 :other; …; gcas r0 g0 0 1; …; gcas r0 g0 2 3; twait r1
        gcopy r0 g0; assert != r0 4; tstop
        :other …; gcas r0 g0 1 2; gcas r0 g0 3 4",
        fixed by [("gcas r0 g0 1 2; gcas r0 g0 3 4", "gcas r0 g0 1 2")];

    three_switches_in_a_cell:
        "array r3 1; spawn r1 :writer; …; aget r0 r3 0; aget r2 r3 0; twait r1
        eval r0 * r0 10; eval r0 + r0 r2; assert != r0 12; tstop
        :writer …; aset r3 0 1; aset r3 0 2; aset r3 0 3",
        fixed by [("aset r3 0 1; aset r3 0 2;", "")];

    three_switches_between_senders:
        "chan r3 4; set r0 1; spawn r1 :send; set r0 2; spawn r2 :send; twait r1; twait r2; cclose r3
        :take eval r4 * r4 10; crecv r0 r5 r3; eval r4 + r4 r0; jnz :take r5
        assert != r4 12120; tstop
        :send …; csend r3 r0; csend r3 r0",
        fixed by [("spawn r1 :send;", "spawn r1 :send; twait r1;")];

    three_switches_among_three_threads:
        "spawn r1 :first; spawn r2 :second; …; gcas r0 g0 2 3; twait r1; twait r2
        gcopy r0 g0; assert != r0 4; tstop
        :first …; gcas r0 g0 0 1; gcas r0 g0 3 4; tstop
        :second …; gcas r0 g0 1 2",
        fixed by [("spawn r1 :first;", "spawn r1 :first; twait r1;")];

    update_that_is_unguarded_only_in_round_50:
        "spawn r1 :add; spawn r2 :add; twait r1; twait r2; gcopy r0 g0; assert == r0 120; tstop
        :add …; set r4 60
        :round eval r5 - r4 10; jz :plain r5; gadd r0 g0 1; jump :next
        :plain gcopy r0 g0; eval r0 + r0 1; gcopy g0 r0
        :next eval r4 - r4 1; jnz :round r4",
        fixed by [("jz :plain r5", "jz :next 1")];

    kill_between_two_local_instructions:
        "spawn r1 :pair; tkill r1; tget r2 r1 r2; tget r3 r1 r3; assert == r2 r3; tstop
        :pair set r2 1; set r3 1",
        fixed by [("tkill", "twait")];
}

#[test]
fn spinning_ends_soon_and_counting_while_spinning_ends() {
    let hand_over_200_times = |spin: &str| {
        assemble(&format!(
            "spawn r1 :wait; set r2 1
            :wait {spin}; gcopy r0 g0; eval r0 != r0 r2; jnz :wait r0
            gadd r0 g0 1; eval r2 + r2 2; eval r0 < r2 200; jnz :wait r0"
        ))
    };
    for (spin, seeds, fuel) in [("", 200, 20_000), ("eval r3 + r3 1", 4, 10_000_000)] {
        let program = hand_over_200_times(spin);
        for seed in 1..=seeds {
            let mut options = Options::default();
            (options.scheduler, options.seed, options.fuel) = (Scheduler::Random, seed, Some(fuel));
            Run::of(&program, &options, Host::new()).success();
        }
    }
}
