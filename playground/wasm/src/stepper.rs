//! Moving through a run.

use serde::Serialize;
use tsify::{Ts, Tsify};
use vm_debug::travel::Reel;
use vm_report::ending;
use wasm_bindgen::prelude::*;

use crate::job::INTERRUPTER;
use crate::listener::for_page;
use crate::scene::{Camera, Scene};
use crate::styled::Report;

/// So much of the latest output is shown.
const OUTPUT_BYTES: usize = 16 << 10;

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Stop {
    position: usize,
    last: usize,
    /// Whether the run goes on beyond the last stop.
    goes_on: bool,
    scene: Scene,
    output: String,
    ending: Option<Ending>,
}

#[derive(Serialize, Tsify)]
struct Ending {
    status: u8,
    report: Report,
}

#[wasm_bindgen]
pub struct Stepper {
    reel: Reel<'static>,
    camera: Camera<'static>,
}

impl Stepper {
    pub(crate) fn new(reel: Reel<'static>) -> Self {
        Self { camera: Camera::new(reel.setup().program), reel }
    }
}

#[wasm_bindgen]
impl Stepper {
    /// The position of a step of the lanes.
    #[wasm_bindgen(js_name = positionOf)]
    pub fn position_of(&self, moment: f64) -> usize {
        self.reel.stop_after(moment as u64)
    }

    pub fn seek(&mut self, position: usize) -> Ts<Stop> {
        let Self { reel, camera } = self;
        reel.seek(position);
        let failing = match reel.outcome().map(|outcome| &outcome.ending) {
            Some(vm_exec::Ending::Fault(fault)) => vec![fault.thread],
            Some(vm_exec::Ending::Race(race)) => race.accesses.map(|it| it.thread).into(),
            _ => Vec::new(),
        };
        let scene = camera.shoot(reel.session(), &failing);
        let (setup, output) = (reel.setup(), reel.output());
        let ending = reel.outcome().map(|outcome| Ending {
            status: ending::status(&outcome.ending),
            report: Report::of(&ending::render(
                setup.program,
                &setup.options,
                outcome,
                INTERRUPTER,
            )),
        });
        let output = &output[output.len().saturating_sub(OUTPUT_BYTES)..];
        for_page(&Stop {
            position: reel.position(),
            last: reel.last(),
            goes_on: !reel.is_whole(),
            scene,
            output: String::from_utf8_lossy(output).into_owned(),
            ending,
        })
    }
}
