//! Programs that end well unless the collector loses an object.

use std::num::NonZero;

use arbitrary::Unstructured;
use vm_exec::{Cause, Ending, Engine, Host, Options};

use crate::mutators::mutators;

const ENGINES: [Engine; 4] = [Engine::Switch, Engine::Direct, Engine::Auto, Engine::Jit];

/// The first bytes choose the engine, the workers, how it collects and the length of a turn.
pub fn check_heap(bytes: &[u8]) {
    let [engine, workers, mode, slice, rest @ ..] = bytes else { return };
    let Ok(source) = mutators(&mut Unstructured::new(rest)) else { return };
    let assembly = vm_asm::assemble("heap.vm", source.replace(';', "\n"), &Default::default());
    let mut options = Options::default();
    options.engine = ENGINES[usize::from(*engine) % ENGINES.len()];
    options.workers = NonZero::new(1 + usize::from(*workers) % 4);
    options.stress.slice = NonZero::new(u32::from(*slice));
    match mode % 4 {
        0 => options.max_memory = 16 << 10 << (mode / 4 % 12),
        _ => options.stress.audit_collector = true,
    }
    let outcome = vm_exec::run(&assembly.program.unwrap(), &[], &options, Host::new()).unwrap();
    match outcome.ending {
        Ending::Exited(0) => {}
        Ending::Fault(fault) if mode % 4 == 0 && matches!(fault.cause, Cause::Limit(_)) => {}
        ending => panic!("{ending:?}\n{source}"),
    }
}
