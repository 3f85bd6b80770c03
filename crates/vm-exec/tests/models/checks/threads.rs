//! A thread's life: stopping, waiting, reading and deleting.

use crate::race::{check, check_three};

#[test]
fn a_waiter_sees_all_that_the_thread_did() {
    check(
        "spawn r1 :worker; spawn r2 :waiter; yield; twait r2; tstop
         :worker set r3 7; native put; tstop
         :waiter twait r1; tget r3 r1 r3; native get; print r3; print r0",
        &["7 1"],
    );
}

#[test]
fn every_waiter_is_woken() {
    check_three(
        "spawn r1 :worker; spawn r2 :waiter; spawn r3 :waiter; yield; twait r2; twait r3; tstop
         :waiter twait r1; print 1
         :worker tstop",
        &["1 1"],
    );
}

#[test]
fn a_late_waiter_joins_an_early_one() {
    check(
        "spawn r1 :worker; yield; spawn r2 :waiter; yield
         spawn r3 :waiter; send r1 0; yield; twait r2; twait r3; tstop
         :worker recv r0; tstop
         :waiter twait r1; print 1",
        &["1 1"],
    );
}

#[test]
fn a_reader_never_sees_the_next_thread_of_the_slot() {
    check(
        "set r3 7; spawn r1 :end; yield; spawn r0 :reader; spawn r0 :deleter; yield; tstop
         :reader tget r0 r1 r3; print r0; tstop
         :deleter tdel r1; set r3 8; spawn r2 :end; eval r2 & r2 0xFFFF; assert == r2 r1
         :end",
        &["7", "thread 2 has been deleted"],
    );
}

#[test]
fn of_two_deleters_one_wins() {
    check(
        "spawn r1 :end; yield; spawn r0 :deleter; spawn r0 :deleter; yield; tstop
         :deleter tdel r1; print 1
         :end",
        &["1 thread 2 has been deleted"],
    );
}

#[test]
fn deleting_takes_over_the_stacks_of_a_thread_that_has_just_stopped() {
    check(
        "spawn r1 :worker; spawn r2 :deleter; yield; twait r2; tstop
         :worker push 1; tstop
         :deleter tdel r1; spawn r1 :heir; twait r1; tstop
         :heir pop r0",
        &["stack underflow: 1 wanted, but the stack is empty"],
    );
}

#[test]
fn a_wait_for_a_detached_thread_is_in_time_or_faults() {
    check(
        "spawna r1 :worker; spawn r2 :waiter; yield; twait r2; tstop
         :worker native put; tstop
         :waiter twait r1; native get; print r0",
        &["1", "thread 2 has been deleted"],
    );
}

#[test]
fn a_thread_that_deletes_itself_is_never_seen_stopped() {
    check(
        "spawn r1 :worker; spawn r2 :waiter; yield; twait r2; tstop
         :worker tself r0; tdel r0
         :waiter tprio r1 3; twait r1; tget r0 r1 r0; print r0",
        &["thread 2 has been deleted"],
    );
}

#[test]
fn additions_to_a_global_are_not_lost() {
    check(
        "spawn r0 :adder; spawn r0 :adder; yield; gcopy r0 g0; print r0; tstop
         :adder gadd r0 g0 1",
        &["2"],
    );
}
