//! `table`: one tuple for the whole run.

use vm_bytecode::{Instr, TableId, VerifiedProgram};
use vm_exec::{Cause, Host, Limit, ObjectKind, Options};

use crate::harness::{Run, assemble, setups};

/// In `source`, `tuple dest N` stands for `table dest` of the `N`th of `tables`.
fn with_tables(source: &str, tables: &[&[i64]]) -> VerifiedProgram {
    let mut program = assemble(source).into_inner();
    for instr in &mut program.code {
        if let Instr::Tuple { dest, count } = *instr {
            *instr = Instr::Table { dest, name: TableId(count) };
        }
    }
    program.tables = tables.iter().map(|table| table.to_vec()).collect();
    program.verify().unwrap()
}

#[test]
fn a_hot_loop_reads_each_table_and_allocates_no_more() {
    let program = with_tables(
        "set r7 30_000
         :again tuple r0 2; eval r1 % r7 6; aget r1 r0 r1; eval r2 + r2 r1
         tuple r0 1; aget r1 r0 0; eval r2 + r2 r1; eval r7 - r7 1; jnz :again r7
         tuple r0 0; len r0 r0; print r2; print r0",
        &[&[], &[10], &[1, 2, 3, 4, 5, 6]],
    );
    for mut options in setups() {
        options.stress.collect_always = true;
        let run = Run::of(&program, &options, Host::new());
        assert_eq!(run.success(), "405000\n0\n");
        assert!(run.outcome.stats.collections <= 3, "{run:?}");
    }
}

#[test]
fn a_table_survives_collections_with_no_handle_to_it() {
    let program = with_tables(
        "tuple r0 0; inv r7 r0; set r0 0; array r1 1; array r1 1
         tuple r0 0; inv r7 r7; assert == r0 r7; aget r0 r0 0; print r0",
        &[&[42]],
    );
    for mut options in setups() {
        options.stress.collect_always = true;
        assert_eq!(Run::of(&program, &options, Host::new()).success(), "42\n");
    }
}

#[test]
fn all_threads_get_the_same_tuple() {
    let program = with_tables(
        "spawn r1 :take; spawn r2 :take; yield; tuple r0 0; twait r1; twait r2
         tget r1 r1 r0; tget r2 r2 r0; assert == r0 r1; assert == r0 r2; len r0 r0; print r0; tstop
         :take tuple r0 0",
        &[&vec![7; 200_000]],
    );
    for options in setups() {
        assert_eq!(Run::of(&program, &options, Host::new()).success(), "200000\n");
    }
}

#[test]
fn a_table_is_read_only_and_counts_as_memory() {
    let program = with_tables("tuple r0 0; aset r0 0 1", &[&vec![7; 200_000]]);
    let mut options = Options::default();
    let run = Run::of(&program, &options, Host::new());
    assert!(matches!(run.cause(), Cause::WrongKind { found: ObjectKind::Tuple, .. }), "{run:?}");
    options.max_memory = 1 << 20;
    let run = Run::of(&program, &options, Host::new());
    assert_eq!(run.cause(), &Cause::Limit(Limit::Memory(1 << 20)));
}
