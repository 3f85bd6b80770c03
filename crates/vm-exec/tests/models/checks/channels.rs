//! `csend`, `crecv` and `cclose`.

use crate::race::{check, check_three};

const CAPACITIES: [u32; 2] = [0, 1];

#[test]
fn values_arrive_in_order_and_after_what_came_before() {
    for capacity in CAPACITIES {
        let source = format!(
            "chan r7 {capacity}; spawn r1 :sender; spawn r2 :receiver; yield; twait r1; twait r2; tstop
             :sender native put; csend r7 5; csend r7 6; tstop
             :receiver crecv r2 r1 r7; native get; crecv r3 r1 r7; print r2; print r3; print r0"
        );
        check(&source, &["5 6 1"]);
    }
}

#[test]
fn one_value_goes_to_one_of_two_receivers() {
    check_three(
        "chan r7 0; spawn r1 :receiver; spawn r2 :receiver; spawn r0 :sender; yield
         twait r1; twait r2; tget r1 r1 r3; tget r2 r2 r3; print r1; print r2; tstop
         :sender csend r7 5; cclose r7; tstop
         :receiver crecv r3 r4 r7",
        &["5 0", "0 5"],
    );
}

#[test]
fn two_senders_share_the_buffer() {
    check_three(
        "chan r7 1; spawn r1 :first; spawn r2 :second; spawn r3 :receiver; yield
         twait r1; twait r2; twait r3; crecv r0 r1 r7; print r0; tstop
         :first csend r7 5; tstop
         :second csend r7 6; tstop
         :receiver crecv r0 r1 r7; print r0",
        &["5 6", "6 5"],
    );
}

#[test]
fn closing_releases_a_receiver() {
    check(
        "chan r7 0; spawn r1 :receiver; spawn r0 :closer; yield; twait r1; tstop
         :closer native put; cclose r7; tstop
         :receiver set r2 9; crecv r2 r3 r7; native get; print r2; print r3; print r0",
        &["0 0 1"],
    );
}

#[test]
fn a_send_is_before_the_close_or_faults() {
    let source = |capacity: u32| {
        format!(
            "chan r7 {capacity}; spawn r1 :sender; spawn r0 :closer; yield
             twait r1; crecv r0 r1 r7; print r0; tstop
             :closer cclose r7; tstop
             :sender csend r7 5"
        )
    };
    check(&source(0), &["send on a closed channel"]);
    check(&source(1), &["5", "send on a closed channel"]);
}

#[test]
fn a_blocked_sender_is_served_or_faults_but_not_both() {
    check(
        "chan r7 0; spawn r1 :sender; yield; spawn r0 :receiver; spawn r0 :closer; yield; tstop
         :sender csend r7 5; tstop
         :closer cclose r7; tstop
         :receiver crecv r0 r1 r7; print r0",
        &["5", "0 send on a closed channel"],
    );
}

#[test]
fn of_two_closers_one_faults() {
    check(
        "chan r7 0; spawn r0 :closer; spawn r0 :closer; yield; tstop
         :closer cclose r7; print 1",
        &["1 the channel is already closed"],
    );
}
