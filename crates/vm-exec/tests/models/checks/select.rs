//! `cselect`, on the channels in `r6` and `r7`.

use crate::race::{check, check_three};

/// A program whose `main` starts with the two channels listed in `r5` and may spawn these routines.
fn program(main: &str) -> String {
    format!(
        "chan r6 0; chan r7 0; push r6; push r7; tuple r5 2
         {main}; tstop
         :select cselect r0 r1 r5; print r0; print r1; tstop
         :select-twice cselect r0 r1 r5; cselect r2 r3 r5; print r0; print r2; tstop
         :select-and-get cselect r0 r1 r5; native get; print r0; tstop
         :send-first csend r6 10; tstop
         :send-second csend r7 11; tstop
         :put-and-close-first native put
         :close-first cclose r6; tstop
         :close-second cclose r7; tstop"
    )
}

#[test]
fn a_send_is_not_missed_while_the_selector_joins_the_queues() {
    let main = "spawn r0 :select; spawn r1 :send-second; yield; twait r0; twait r1";
    check(&program(main), &["11 1"]);
}

#[test]
fn one_of_two_senders_is_served_and_the_other_keeps_its_value() {
    let main = "spawn r0 :select; yield; spawn r1 :send-first; spawn r2 :send-second; yield
                twait r0; cselect r0 r3 r5; print r0; twait r1; twait r2";
    check(&program(main), &["10 0 11", "11 1 10"]);
}

#[test]
fn a_second_select_is_not_confused_with_the_first() {
    let main = "spawn r0 :select-twice; spawn r1 :send-first; spawn r2 :send-second; yield
                twait r0; twait r1; twait r2";
    check_three(&program(main), &["10 11", "11 10"]);
}

#[test]
fn a_closed_channel_is_passed_over() {
    let racers = "spawn r1 :close-first; spawn r1 :send-second; yield; twait r0; twait r1";
    check(&program(&format!("spawn r0 :select; yield; {racers}")), &["11 1"]);
    check_three(&program(&format!("spawn r0 :select; {racers}")), &["11 1"]);
}

#[test]
fn the_last_close_releases_the_selector() {
    let main = "spawn r0 :select; spawn r1 :close-first; spawn r1 :close-second; yield; twait r0";
    check_three(&program(main), &["0 -1"]);
}

#[test]
fn a_released_selector_sees_what_came_before_each_close() {
    let main = "spawn r0 :select-and-get; yield
                spawn r1 :put-and-close-first; spawn r1 :close-second; yield; twait r0";
    check(&program(main), &["1"]);
}

#[test]
fn selectors_that_list_channels_in_opposite_orders_do_not_lock_each_other_out() {
    let main = "spawn r0 :select; push r7; push r6; tuple r5 2; spawn r1 :select; yield
                cclose r6; cclose r7; twait r0; twait r1";
    check(&program(main), &["0 -1 0 -1"]);
}
