//! The repeatable schedulers keep the order that each promises, and repeat exactly.

use std::io::{self, Read};
use std::time::Duration;

use vm_exec::{Capture, Ending, Host, Options, Pause, Recording, Scheduler, Session};

use crate::harness::{Run, assemble};

const SCHEDULERS: [Scheduler; 4] =
    [Scheduler::Fifo, Scheduler::RoundRobin, Scheduler::Priority, Scheduler::Random];

fn options(scheduler: Scheduler, seed: u64) -> Options {
    let mut options = Options::default();
    (options.scheduler, options.seed) = (scheduler, seed);
    options
}

fn host() -> Host {
    Host::new()
        .native("clock", |call| {
            call.registers[0] = call.elapsed().as_nanos().try_into()?;
            Ok(())
        })
        .native("random", |call| {
            call.registers[0] = call.random();
            Ok(())
        })
}

fn output(scheduler: Scheduler, source: &str) -> String {
    Run::of(&assemble(source), &options(scheduler, 1), host()).success().to_owned()
}

/// The main thread spawns three at `:child`, with 1, 2 and 3 in `r0`, and waits for them.
fn three_children(before_waiting: &str, child: &str) -> String {
    format!(
        "set r0 1; spawn r1 :child; set r0 2; spawn r2 :child; set r0 3; spawn r3 :child
        {before_waiting}; twait r1; twait r2; twait r3; tstop; :child {child}"
    )
}

#[test]
fn fifo_runs_a_thread_until_it_blocks_however_long_that_takes() {
    let child = "puti 1 r0; set r4 100_000; :loop eval r4 - r4 1; jnz :loop r4; puti 1 r0";
    assert_eq!(output(Scheduler::Fifo, &three_children("puti 1 0", child)), "0112233");
}

#[test]
fn fifo_goes_by_age_and_not_by_the_order_of_waking() {
    let source = three_children("sleep 1; send r3 0; send r1 0; send r2 0", "recv r4; puti 1 r0");
    assert_eq!(output(Scheduler::Fifo, &source), "123");
}

#[test]
fn fifo_goes_by_age_and_not_by_id() {
    let source = "spawn r1 :child; set r0 1; spawn r2 :child; tdel r1; set r0 2; spawn r1 :child
        twait r1; tstop; :child puti 1 r0";
    assert_eq!(output(Scheduler::Fifo, source), "12");
}

#[test]
fn fifo_yields_to_the_next_younger_thread_and_wraps_round() {
    let source = three_children("puti 1 0; yield; puti 1 0; yield", "puti 1 r0; yield; puti 1 r0");
    assert_eq!(output(Scheduler::Fifo, &source), "01230123");
    assert_eq!(output(Scheduler::Fifo, "yield; puti 1 7"), "7");
}

#[test]
fn round_robin_takes_short_turns_whatever_the_priorities() {
    let child = format!("recv r4; {}", "puti 1 r0;".repeat(30));
    let source = three_children("tprio r3 10; sleep 1; send r1 0; send r2 0; send r3 0", &child);
    let output = output(Scheduler::RoundRobin, &source);
    assert_eq!(output, "111112222233333".repeat(6));
}

#[test]
fn priority_runs_the_highest_first_and_equals_in_turns() {
    let start = "sleep 1; tself r4; tprio r4 10; send r1 0; send r2 0; send r3 0; tprio r3 6";
    let source = three_children(start, &format!("recv r4; {}", "puti 1 r0;".repeat(10)));
    assert_eq!(output(Scheduler::Priority, &source), "333333333311111222221111122222");
}

#[test]
fn priority_switches_as_soon_as_another_thread_is_higher() {
    let child = ":child puti 1 1";
    for change in ["tprio r1 6", "tself r2; tprio r2 4"] {
        let source = format!("spawn r1 :child; {change}; puti 1 0; tstop; {child}");
        assert_eq!(output(Scheduler::Priority, &source), "10", "{change}");
    }
}

#[test]
fn the_clock_counts_instructions_and_skips_ahead_when_all_wait() {
    let source = "native clock; print r0; native clock; print r0; spawn r1 :child
        sleep 7_200_000; native clock; eval r0 / r0 1_000_000; print r0; tstop
        :child sleep 3_600_000; print -1";
    for scheduler in SCHEDULERS {
        assert_eq!(output(scheduler, source), "0\n20\n-1\n7200000\n", "{scheduler:?}");
    }
}

#[test]
fn a_sleeper_wakes_beside_a_thread_that_spins() {
    let source = "spawn r1 :spin; sleep 1; print 1; tstop; :spin jump :spin";
    for scheduler in [Scheduler::RoundRobin, Scheduler::Priority, Scheduler::Random] {
        assert_eq!(output(scheduler, source), "1\n");
    }
}

/// Prints all that could differ between runs, while threads come and go and garbage is collected.
const REVEALING: &str = "
    chan r5 1; chan r6 1; push r5; push r6; tuple r4 2
    :next geti r1 r2 0; jz :done r2
    spawna r3 :child; spawna r3 :child; print r3; swap r5 r6
    cselect r0 r2 r4; print r2; cselect r0 r2 r4; print r0
    native clock; print r0; jump :next
    :done tstop
    :child array r2 r1; print r2; native random; eval r2 % r0 2; sleep r2
    csend r5 r0; push r0";

fn numbers() -> Vec<u8> {
    String::from_iter((0..150).map(|index| format!("{} ", index * 97 % 3000))).into_bytes()
}

/// What the revealing program prints and how it ends, when run `steps` at a time.
fn reveal(mut options: Options, host: Host, steps: u64) -> String {
    options.max_memory = 1 << 20;
    let (program, capture) = (assemble(REVEALING), Capture::new());
    let mut session = Session::new(&program, &[], &options, host.capture(1, &capture)).unwrap();
    // A request to stop divides a run too.
    while session.advance(steps, |next| steps == 7 && next.address % 3 == 0) != Pause::Ended {}
    let outcome = session.finish();
    assert!(matches!(outcome.ending, Ending::Exited(0)), "{outcome:?}");
    assert!(outcome.stats.collections > 2, "{outcome:?}");
    let output = String::from_utf8(capture.take()).unwrap();
    format!("{output} {} steps, {} collections", session.steps(), outcome.stats.collections)
}

fn setups() -> impl Iterator<Item = Options> {
    let seeds = (2..6).map(|seed| options(Scheduler::Random, seed));
    SCHEDULERS.map(|scheduler| options(scheduler, 1)).into_iter().chain(seeds)
}

fn reading(input: impl Read + Send + 'static) -> Host {
    host().input(0, input)
}

#[test]
fn a_run_repeats_however_it_is_divided_into_steps() {
    let mut seen = Vec::new();
    for options in setups() {
        let run = |steps| reveal(options.clone(), reading(io::Cursor::new(numbers())), steps);
        let whole = run(u64::MAX);
        for steps in [u64::MAX, 1, 7, 1000] {
            assert!(run(steps) == whole, "{steps} at a time, {options:?}");
        }
        if options.scheduler == Scheduler::Random {
            assert!(!seen.contains(&whole), "two seeds are alike");
            seen.push(whole);
        }
    }
}

/// Gives three bytes at a time, and once keeps the run waiting.
struct Trickle(io::Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.position() == 300 {
            std::thread::sleep(Duration::from_millis(120));
        }
        self.0.read(&mut buffer[..3])
    }
}

#[test]
fn a_run_repeats_however_its_input_arrives() {
    let trickle = || Trickle(io::Cursor::new(numbers()));
    let recording = Recording::new(trickle());
    for options in setups() {
        let run = |host| reveal(options.clone(), host, u64::MAX);
        let prompt = run(reading(io::Cursor::new(numbers())));
        assert!(run(reading(trickle())) == prompt, "{options:?}");
        assert!(run(host().replay(0, &recording)) == prompt, "{options:?}");
    }
}

#[test]
fn a_recording_gives_read_the_same_pieces_every_time() {
    let program = assemble("buffer r0 3; :more read r1 0 r0; puti 1 r1; jnz :more r1");
    let recording = Recording::new(b"ab".chain(&b"cdef"[..]).chain(&b"g"[..]));
    for scheduler in SCHEDULERS {
        let run = Run::of(&program, &options(scheduler, 1), host().replay(0, &recording));
        assert_eq!(run.success(), "23110");
    }
}

#[test]
fn the_seed_fixes_what_is_chosen() {
    let program = assemble("choose r0 1_000_000_000_000; print r0");
    for scheduler in SCHEDULERS {
        let [first, again, other] =
            [1, 1, 2].map(|seed| Run::of(&program, &options(scheduler, seed), host()).output);
        assert!(first == again && first != other, "{first} {again} {other}");
    }
}

#[test]
fn a_time_limit_lasts_its_time_on_the_simulated_clock() {
    let waits = "chan r2 0; push r2; tuple r3 1
                 recvfor r0 r1 1000; csendfor r0 r2 1 2000; cselectfor r0 r1 r3 4000
                 native clock; eval r0 / r0 1_000_000; print r0";
    for scheduler in SCHEDULERS {
        assert_eq!(Run::of(&assemble(waits), &options(scheduler, 1), host()).success(), "7000\n");
    }
}

/// Takes its time over the first piece, so that the run has to wait for it.
struct SlowStart(std::sync::mpsc::Sender<Vec<u8>>, Option<Duration>);

impl io::Write for SlowStart {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.take().into_iter().for_each(std::thread::sleep);
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_run_repeats_however_slowly_its_output_is_taken() {
    let child = "buffer r5 20_000; set r4 8
        :loop puts 1 r5; native clock; print r0; eval r4 - r4 1; jnz :loop r4";
    let program = assemble(&three_children("", child));
    for options in setups() {
        let (sender, pieces) = std::sync::mpsc::channel();
        let slow = host().output(1, SlowStart(sender, Some(Duration::from_millis(60))));
        vm_exec::run(&program, &[], &options, slow).unwrap();
        let prompt = Run::of(&program, &options, host());
        let written = Vec::from_iter(pieces.try_iter().flatten());
        assert!(written == prompt.success().as_bytes(), "{options:?}");
    }
}
