//! Functions of the host.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use vm_exec::{Cause, Engine, Host, Options, StartError};

use crate::harness::{Run, assemble, options, setups};

#[test]
fn a_native_reads_and_writes_all_registers() {
    let program = assemble("set r0 1; set r7 8; native double; print r0; print r7");
    for options in setups() {
        let host = Host::new().native("double", |call| {
            call.registers = call.registers.map(|value| 2 * value);
            Ok(())
        });
        assert_eq!(Run::of(&program, &options, host).success(), "2\n16\n");
    }
}

#[test]
fn an_error_is_a_fault_and_changes_no_register() {
    let program = assemble("set r0 1; native refuse; print 2");
    for options in setups() {
        let host = Host::new().native("refuse", |call| {
            call.registers[0] = 9;
            Err("not today".into())
        });
        let run = Run::of(&program, &options, host);
        assert_eq!(
            *run.cause(),
            Cause::Native { name: "refuse".into(), message: "not today".into() }
        );
        assert_eq!((run.fault().unwrap().address, run.outcome.registers[0]), (1, 1));
        assert_eq!(run.output, "");
    }
}

#[test]
fn a_panic_ends_every_worker_and_reaches_the_caller() {
    let program = assemble(
        "spawn r0 :spin; spawn r0 :spin; spawn r0 :fail; recv r0
         :fail sleep 5; native explode
         :spin jump :spin",
    );
    for options in setups() {
        let host = Host::new().native("explode", |_| std::panic::resume_unwind(Box::new(42_u8)));
        let panic = catch_unwind(AssertUnwindSafe(|| Run::of(&program, &options, host)));
        assert_eq!(panic.unwrap_err().downcast_ref(), Some(&42_u8));
    }
}

#[test]
fn an_unknown_native_is_refused_before_anything_runs() {
    let program = assemble("native known; tstop; native unknown");
    let host = Host::new().native("known", |_| panic!("the program has started"));
    let refusal = vm_exec::run(&program, &[], &Options::default(), host).unwrap_err();
    assert!(
        matches!(refusal, StartError::UnknownNative { name, address: 2, .. } if name == "unknown")
    );
}

#[test]
fn a_native_sees_the_bytes_of_buffers_and_strings_only() {
    let program = assemble(
        "string r0 \"hi\"; buffer r1 1; bset r1 0 7; array r2 1; eval r3 + r1 1000; native look",
    );
    let host = Host::new().native("look", |call| {
        let seen = [0, 1, 2, 3].map(|index| call.bytes(call.registers[index]));
        assert_eq!(seen, [Some(b"hi".to_vec()), Some(vec![7]), None, None]);
        call.registers[7] = 1;
        Ok(())
    });
    assert_eq!(Run::of(&program, &Options::default(), host).outcome.registers[7], 1);
}

#[test]
fn the_clock_of_natives_is_that_of_sleep() {
    let host = Host::new().native("millis", |call| {
        call.registers[0] = call.elapsed().as_millis().try_into()?;
        Ok(())
    });
    let program = assemble("sleep 20; native millis; assert >= r0 20");
    Run::of(&program, &Options::default(), host).success();
}

#[test]
fn many_threads_may_call_one_native() {
    let program = assemble(
        "tself r7; set r1 500
         :start spawna r0 :child; eval r1 - r1 1; jnz :start r1
         :gather recv r0; eval r1 + r1 1; eval r0 < r1 500; jnz :gather r0; tstop
         :child native add; send r7 0",
    );
    for options in setups() {
        let total = Arc::new(AtomicI64::new(0));
        let shared = total.clone();
        let host = Host::new().native("add", move |call| {
            shared.fetch_add(call.registers[1], Ordering::Relaxed);
            Ok(())
        });
        Run::of(&program, &options, host).success();
        assert_eq!(total.load(Ordering::Relaxed), 500 * 501 / 2);
        assert_eq!(Arc::strong_count(&total), 1, "the run still holds the function");
    }
}

#[test]
fn a_native_may_wait_for_rayon_on_any_worker() {
    let program = assemble(
        "spawn r0 :call; spawn r0 :call; spawn r0 :call; :call native delegate; jz :call r0; halt 0",
    );
    for workers in [2, 3] {
        let caller = std::thread::current().id();
        let host = Host::new().native("delegate", move |call| {
            let (sender, answer) = std::sync::mpsc::channel();
            rayon::spawn(move || sender.send(rayon::join(|| 1, || 2)).unwrap());
            assert_eq!(answer.recv()?, (1, 2));
            call.registers[0] = (std::thread::current().id() != caller).into();
            Ok(())
        });
        Run::of(&program, &options(Engine::Direct, workers), host).success();
    }
}
