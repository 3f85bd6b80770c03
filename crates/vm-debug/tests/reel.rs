//! Sliding through a run.

use std::io;

use vm_debug::Setup;
use vm_debug::listing::Listing;
use vm_debug::travel::{Ports, Reel};
use vm_exec::{Ending, Options};

fn reel(source: &str, landmarks: &[u64]) -> Reel<'static> {
    let program = vm_asm::assemble("main.vm", source, &Default::default()).program.unwrap();
    let (program, options) = (Box::leak(Box::new(program)), Options::default());
    let setup = Setup { program, integers: Vec::new(), words: Vec::new(), options };
    Reel::new(setup, Ports::new(io::empty()), landmarks.iter().copied().collect()).unwrap()
}

fn line_at(reel: &mut Reel<'_>, stop: usize) -> Option<u32> {
    reel.seek(stop);
    let address = reel.session().inspect(|moment| moment.address)?;
    Some(Listing::new(reel.setup().program).position(address)?.line)
}

#[test]
fn it_stops_at_the_lines_of_the_main_file_in_either_direction() {
    let mut reel =
        reel(".include \"std:sync\"\nprint 1\ninvoke r0 :lock.new\nprint 2\nhalt 3", &[]);
    let lines = [Some(2), Some(3), Some(4), Some(5), None];
    assert_eq!((reel.position(), reel.last(), reel.is_whole()), (0, 4, true));
    for stop in [0, 1, 2, 3, 4, 3, 1, 4, 0] {
        assert_eq!(line_at(&mut reel, stop), lines[stop]);
        assert_eq!(reel.position(), stop);
        assert_eq!(reel.output(), ["", "1\n", "1\n", "1\n2\n", "1\n2\n"][stop].as_bytes());
        assert_eq!(reel.outcome().is_some(), stop == 4);
    }
}

#[test]
fn a_landmark_is_a_stop_within_a_line() {
    let mut reel = reel(".include \"std:sync\"\ninvoke r0 :lock.new\nprint 2", &[3]);
    reel.seek(reel.stop_after(3));
    assert_eq!((reel.position(), reel.session().steps()), (1, 3));
}

#[test]
fn a_deadlock_is_the_last_stop() {
    let mut reel = reel("recv r0", &[]);
    reel.seek(usize::MAX);
    assert!(matches!(reel.outcome().unwrap().ending, Ending::Deadlock));
}

#[test]
fn an_endless_run_is_surveyed_as_far_as_it_is_followed() {
    let mut reel = reel(":again\neval r0 + r0 1\njump :again", &[]);
    let last = reel.last();
    reel.seek(last + 1);
    assert_eq!((reel.position(), reel.last(), reel.is_whole()), (last + 1, 2 * last, false));
    assert_eq!(reel.session().thread(1, 0..0).unwrap().registers[0], last as i64 / 2 + 1);
}
