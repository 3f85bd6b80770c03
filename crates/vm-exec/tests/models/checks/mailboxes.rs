//! `send` and `recv`.

use crate::race::{check, check_three};

#[test]
fn messages_arrive_in_order_and_after_what_came_before() {
    check(
        "spawn r1 :receiver; spawn r0 :sender; yield; twait r1; tstop
         :sender native put; send r1 5; send r1 6; tstop
         :receiver recv r2; native get; recv r3; print r2; print r3; print r0",
        &["5 6 1"],
    );
}

#[test]
fn two_senders_wake_a_receiver_once_and_lose_nothing() {
    check_three(
        "spawn r1 :receiver; spawn r0 :first; spawn r0 :second; yield; twait r1; tstop
         :first send r1 5; tstop
         :second send r1 6; tstop
         :receiver recv r2; recv r3; print r2; print r3",
        &["5 6", "6 5"],
    );
}

#[test]
fn a_message_to_a_stopping_thread_never_reaches_the_next_of_its_slot() {
    check(
        "spawna r1 :end; spawn r0 :sender; yield
         spawn r2 :heir; eval r3 & r2 0xFFFF; assert == r3 r1; send r2 6; twait r2; tstop
         :sender send r1 5; tstop
         :heir recv r0; print r0
         :end",
        &["6"],
    );
}

#[test]
fn a_message_to_a_deleted_thread_never_reaches_the_next_of_its_slot() {
    check(
        "spawn r1 :end; yield; spawn r0 :sender; spawn r0 :deleter; yield; tstop
         :sender send r1 5; tstop
         :deleter tdel r1; spawn r2 :heir; send r2 6; tstop
         :heir recv r0; print r0
         :end",
        &["6"],
    );
}
