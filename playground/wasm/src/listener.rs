//! What the page hears while a job is under way.

use std::sync::{Arc, Mutex};

use tsify::{Ts, Tsify};
use vm_exec::Host;
use vm_report::Failure;
use vm_report::diagnostics::MessageFormat;
use wasm_bindgen::prelude::*;

use crate::styled::Report;

/// Output is handed over between turns, or when there is this much.
const CHUNK_BYTES: usize = 64 << 10;

#[wasm_bindgen(typescript_custom_section)]
const LISTENER: &str = r"
export interface Listener {
    /** Takes what went to ports 1 and 2. The bytes are lent only for the call. */
    output(bytes: Uint8Array): void;
    report(report: Report): void;
    progress(words: string): void;
    /** Called often during a run. Returns after so long, which is mostly 0. */
    rest(milliseconds: number): void;
}";

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Listener")]
    #[derive(Clone)]
    pub(crate) type Listener;

    #[wasm_bindgen(method)]
    fn output(this: &Listener, bytes: &[u8]);

    #[wasm_bindgen(method)]
    fn report(this: &Listener, report: Ts<Report>);

    #[wasm_bindgen(method)]
    pub(crate) fn progress(this: &Listener, words: &str);

    #[wasm_bindgen(method)]
    fn rest(this: &Listener, milliseconds: f64);
}

impl Listener {
    pub(crate) fn say(&self, text: &str) {
        if !text.is_empty() {
            self.report(for_page(&Report::of(text)));
        }
    }

    pub(crate) fn fail(&self, failure: &Failure) {
        self.say(&failure.render(MessageFormat::Human));
    }

    /// Has `run` use `host` with this for its ports 1 and 2, and to wait.
    pub(crate) fn attend<T>(&self, host: Host, run: impl FnOnce(Host) -> T) -> T {
        let outbox = Arc::new(Outbox { listener: self.clone(), bytes: Mutex::default() });
        let (for_writes, for_rests) = (outbox.clone(), outbox.clone());
        let host = host.tap(1, move |bytes| for_writes.add(bytes, CHUNK_BYTES)).alias(2, 1);
        let result = run(host.rest(move |time| {
            for_rests.flush();
            for_rests.listener.rest(time.as_secs_f64() * 1000.0);
        }));
        outbox.flush();
        result
    }
}

/// Spares a program that writes byte by byte a call into JavaScript for each.
struct Outbox {
    listener: Listener,
    bytes: Mutex<Vec<u8>>,
}

impl Outbox {
    /// Hands all over, if that comes to `enough`.
    fn add(&self, more: &[u8], enough: usize) {
        let mut bytes = self.bytes.lock().expect("a panic aborts");
        bytes.extend_from_slice(more);
        if bytes.len() >= enough {
            self.listener.output(&bytes);
            bytes.clear();
        }
    }

    fn flush(&self) {
        self.add(&[], 1);
    }
}

pub(crate) fn for_page<T: Tsify + serde::Serialize>(value: &T) -> Ts<T> {
    value.into_ts().expect("it is plain data, with no number beyond 2^53")
}
