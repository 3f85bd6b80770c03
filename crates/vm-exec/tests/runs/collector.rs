//! The heap, and marking beside the program.

use std::num::NonZero;

use arbitrary::Unstructured;
use proptest::collection::vec;
use proptest::prelude::*;
use vm_exec::{Cause, Ending, Host, Limit};

use crate::harness::{ENGINES, Run, assemble, options, property_config, setups};
use crate::mutators::mutators;

proptest! {
    #![proptest_config(property_config(60))]

    #[test]
    fn no_object_is_lost_while_threads_rewire_the_heap(
        bytes in vec(any::<u8>(), 300),
        slice in 1..60_u32,
        workers in 1..4_usize,
    ) {
        let program = assemble(&mutators(&mut Unstructured::new(&bytes)).unwrap());
        for &engine in ENGINES {
            let mut options = options(engine, workers);
            (options.stress.slice, options.stress.audit_collector) = (NonZero::new(slice), true);
            Run::of(&program, &options, Host::new()).success();
        }
    }
}

/// The array is marked in stretches and the threads in batches, all while they are in use.
#[test]
fn a_large_heap_survives_collections_that_go_on_beside_it() {
    let program = assemble(
        ".const CELLS 60_000; .const THREADS 6_000
         array r0 CELLS; set r1 CELLS
         :fill eval r1 - r1 1; push r1; tuple r2 1; aset r0 r1 r2; jnz :fill r1
         set r1 THREADS; chan r6 0
         :start push r1; tuple r2 1; spawna r3 :keep; eval r1 - r1 1; jnz :start r1
         set r1 150_000
         :swap choose r2 CELLS; choose r3 CELLS; aget r4 r0 r2; aget r5 r0 r3
         aget r4 r4 0; push r4; tuple r4 1; aset r0 r3 r4; aset r0 r2 r5; array r7 40
         eval r1 - r1 1; jnz :swap r1
         set r1 CELLS; set r5 0
         :sum eval r1 - r1 1; aget r2 r0 r1; aget r2 r2 0; eval r5 + r5 r2; jnz :sum r1
         print r5; set r1 THREADS; set r5 0
         :wake crecv r2 r3 r6; aget r2 r2 0; eval r5 + r5 r2; eval r1 - r1 1; jnz :wake r1
         print r5; tstop
         :keep csend r6 r2",
    );
    for options in setups() {
        let run = Run::of(&program, &options, Host::new());
        assert_eq!(run.success(), "1799970000\n18003000\n");
        assert!(run.outcome.stats.collections > 1, "{run:?}");
    }
}

/// The cells hold what the header of a next object would, were it there.
#[test]
fn no_handle_points_into_an_object() {
    for offset in [1, 2, 3, 8, 16, 1 << 13, 1_i64 << 32] {
        let program = assemble(&format!(
            "array r0 16; eval r1 + r0 {offset}; eval r2 & r0 (-1 << 36); eval r2 | r2 (1 << 32 | 9)
             set r3 16; :fill eval r3 - r3 1; aset r0 r3 r2; jnz :fill r3
             aget r2 r1 0"
        ));
        for options in setups() {
            let run = Run::of(&program, &options, Host::new());
            assert!(matches!(run.cause(), Cause::NoSuchObject { .. }), "{offset}: {run:?}");
        }
    }
}

/// Its neighbour keeps its block, and nothing wants the block swept.
#[test]
fn a_hidden_handle_is_dead_whenever_marking_has_ended_since() {
    for (rounds, length) in (1..=6).zip([1, 1000].repeat(3)).chain([(1, 1000), (2, 1)]) {
        let program = assemble(&format!(
            "array r0 {length}; array r1 {length}; inv r0 r0
             set r2 {rounds}; :litter buffer r3 5_000_000; eval r2 - r2 1; jnz :litter r2
             inv r0 r0; aget r2 r0 0"
        ));
        for options in setups() {
            let run = Run::of(&program, &options, Host::new());
            assert!(run.outcome.stats.collections > 0, "{run:?}");
            assert!(matches!(run.cause(), Cause::NoSuchObject { .. }), "{run:?}");
        }
    }
}

/// Where a header has the shape and the colour, a handle has zeros.
#[test]
fn no_handle_can_choose_a_shape_or_a_colour() {
    for (length, bits) in
        [1, 5000].into_iter().flat_map(|length| (1..16).map(move |it| (length, it)))
    {
        let program =
            assemble(&format!("buffer r0 {length}; eval r0 ^ r0 ({bits} << 32); aget r1 r0 0"));
        for &engine in ENGINES {
            let run = Run::of(&program, &options(engine, 1), Host::new());
            assert!(matches!(run.cause(), Cause::NoSuchObject { .. }), "{bits}: {run:?}");
        }
    }
}

#[test]
fn the_room_between_survivors_is_used_again() {
    // One in fifty is kept, so that no block ever runs empty.
    let source = "set r0 400_000
                  :make array r2 3; eval r3 % r0 50; jnz :next r3; aset r2 0 r1; copy r1 r2
                  :next eval r0 - r0 1; jnz :make r0";
    Run::on_one_worker(source, |options| options.max_memory = 512 << 10).success();
}

#[test]
fn the_room_of_one_size_serves_another() {
    let source = "set r4 1
                  :size set r1 0; eval r0 / 37_500 r4
                  :make array r2 r4; aset r2 0 r1; copy r1 r2; eval r0 - r0 1; jnz :make r0
                  eval r4 * r4 3; eval r0 < r4 30_000; jnz :size r0";
    Run::on_one_worker(source, |options| options.max_memory = 1 << 20).success();
}

/// A header has 32 bits for the length. The pages in between are never touched.
#[test]
#[cfg(target_pointer_width = "64")]
fn an_object_may_have_more_than_four_billion_items() {
    let program = assemble(
        "buffer r0 (1 << 32 | 5); len r1 r0; print r1; set r2 (1 << 32) - 3
         :fill eval r3 & r2 7; bset r0 r2 r3; bget r3 r0 r2; puti 1 r3; eval r2 + r2 1; jump :fill",
    );
    for mut options in setups() {
        options.max_memory = 5 << 30;
        let run = Run::of(&program, &options, Host::new());
        if matches!(&run.outcome.ending, Ending::Fault(it) if it.cause == Cause::Limit(Limit::SystemMemory))
        {
            return;
        }
        assert_eq!(run.output, "4294967301\n56701234");
        assert!(matches!(run.cause(), Cause::Index { length: 4_294_967_301, .. }), "{run:?}");
    }
}
