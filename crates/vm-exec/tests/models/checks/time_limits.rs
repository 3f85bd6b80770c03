//! A timer against a sender, a receiver and a close. Every model also checks that no timer is left.

use crate::race::{check, check_three};

/// `main` starts with channels in `r6` and `r7`, listed in `r5`, and its `waiter` blocked, in `r4`.
fn program(waiter: &str, main: &str) -> String {
    format!(
        ".const LONG 1_000_000_000
         chan r6 0; chan r7 0; push r6; push r7; tuple r5 2; spawn r4 {waiter}; yield
         {main}; tstop
         :receive recvfor r0 r1 LONG; print r0; print r1; tstop
         :receive-twice recvfor r0 r1 LONG; recvfor r1 r2 LONG; print r0; print r1; tstop
         :receive-and-look recvfor r0 r1 LONG; recv r2; print r0; print r1; print r2; tstop
         :offer csendfor r0 r6 10 LONG; tstop
         :select cselectfor r0 r1 r5 LONG; print r0; print r1; tstop
         :expire native expire; tstop
         :post send r4 5; tstop
         :take cselectfor r0 r1 r5 0; tstop
         :try-second csendfor r0 r7 11 0; tstop
         :close-first cclose r6; tstop"
    )
}

#[test]
fn a_message_reaches_the_register_or_the_mailbox_and_never_both() {
    let main = "spawn r0 :expire; spawn r0 :post; yield; send r4 6; twait r4";
    check(&program(":receive-and-look", main), &["5 1 6", "0 0 5"]);
}

/// The first wait is ended by the timer or the message, and the second by whichever is left.
#[test]
fn a_timer_that_lost_is_gone_before_the_next_wait() {
    let main = "spawn r0 :expire; spawn r0 :post; yield; native expire; twait r4";
    check(&program(":receive-twice", main), &["5 0", "0 5"]);
}

#[test]
fn a_timer_may_fire_while_its_thread_is_still_blocking() {
    let main = "tkill r4; spawn r4 :select; spawn r0 :expire; yield; native expire; twait r4
                csendfor r0 r6 1 0; csendfor r1 r7 1 0; print r0; print r1";
    check(&program(":receive", main), &["0 -2 0 0"]);
}

#[test]
fn a_value_is_received_just_if_its_sender_is_told_so() {
    let main = "spawn r0 :expire; spawn r1 :take; yield; twait r4; twait r1
                tget r0 r4 r0; print r0; tget r0 r1 r0; print r0; cselectfor r0 r1 r5 0; print r1";
    check(&program(":offer", main), &["1 10 -2", "0 0 -2"]);
}

#[test]
fn a_sender_that_gave_up_does_not_hide_the_next() {
    let main = "spawn r3 :patient; yield; spawn r0 :expire; spawn r1 :take; yield; twait r4
                tget r0 r4 r0; print r0; tget r0 r1 r0; print r0; tstop
                :patient csend r6 20";
    check(&program(":offer", main), &["1 10", "0 20"]);
}

#[test]
fn a_sender_gives_up_or_faults_when_its_channel_closes() {
    let main = "spawn r0 :expire; spawn r0 :close-first; yield; twait r4; tget r0 r4 r0; print r0";
    check(&program(":offer", main), &["0", "send on a closed channel"]);
}

#[test]
fn a_selector_gets_a_value_just_if_its_sender_is_told_so() {
    let main = "spawn r0 :expire; spawn r1 :try-second; yield; twait r4; tget r0 r1 r0; print r0
                csendfor r0 r6 1 0; print r0";
    check(&program(":select", main), &["11 1 1 0", "0 -2 0 0"]);
}

#[test]
fn a_selector_is_released_once_by_its_timer_or_the_last_close() {
    let main = "cclose r7; spawn r0 :expire; spawn r0 :close-first; yield; twait r4";
    check(&program(":select", main), &["0 -1", "0 -2"]);
}

#[test]
fn two_limits_that_meet_agree_on_what_happened() {
    let main = "tkill r4; spawn r4 :select; spawn r3 :offer; spawn r0 :expire; yield
                native expire; twait r4; twait r3; tget r0 r3 r0; print r0";
    check_three(&program(":receive", main), &["10 0 1", "0 -2 0"]);
}
