//! What native code does to the process around it. These checks see or change the whole process,
//! so they are one test, in a program of their own.
#![cfg(all(target_os = "linux", feature = "jit"))]

use std::num::NonZero;

use vm_exec::{Capture, Ending, Engine, Host, Options, Outcome, StartError};

const COUNTDOWN: &str = "set r0 3000\n:loop eval r0 - r0 1\njnz :loop r0\nnative look\nprint r0";

/// The permissions of each mapping that has no file behind it.
fn anonymous_mappings() -> Vec<String> {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let fields = maps.lines().map(|line| Vec::from_iter(line.split_whitespace()));
    fields.filter(|fields| fields.len() == 5).map(|fields| fields[1].to_owned()).collect()
}

fn executable_mappings() -> Vec<String> {
    anonymous_mappings().into_iter().filter(|permissions| permissions.contains('x')).collect()
}

fn resident_pages() -> usize {
    let counts = std::fs::read_to_string("/proc/self/statm").unwrap();
    counts.split_whitespace().nth(1).unwrap().parse().unwrap()
}

/// Its output is the number of executable mappings near its end.
fn run(engine: Engine) -> Result<(Outcome, String), StartError> {
    let program = vm_asm::assemble("test.vm", COUNTDOWN, &Default::default()).program.unwrap();
    let mut options = Options::default();
    (options.engine, options.stress.slice) = (engine, NonZero::new(100));
    let output = Capture::new();
    let host = Host::new().capture(1, &output).native("look", |call| {
        let mappings = executable_mappings();
        assert!(mappings.iter().all(|permissions| !permissions.contains('w')), "{mappings:?}");
        call.registers[0] = mappings.len() as i64;
        Ok(())
    });
    let outcome = vm_exec::run(&program, &[], &options, host)?;
    assert!(matches!(outcome.ending, Ending::Exited(0)));
    Ok((outcome, String::from_utf8(output.take()).unwrap()))
}

#[test]
fn code_is_never_writable_is_freed_and_can_be_done_without() {
    for engine in [Engine::Jit, Engine::Auto] {
        assert_ne!(run(engine).unwrap().1, "0\n");
        assert_eq!(executable_mappings(), [""; 0]);
    }

    // A leak of even a page in each run would be 8 MB.
    let resident_after = |runs: usize| {
        (0..runs).for_each(|_| _ = run(Engine::Jit));
        resident_pages()
    };
    let (early, late) = (resident_after(200), resident_after(2_000));
    assert!(late < early + 256, "{early} pages, and then {late}");

    const REFUSE_EXEC_GAIN: libc::c_ulong = 1;
    // SAFETY: this call takes only numbers.
    if unsafe { libc::prctl(libc::PR_SET_MDWE, REFUSE_EXEC_GAIN, 0_u64, 0_u64, 0_u64) } != 0 {
        eprintln!("this kernel cannot deny executable memory, so that part is not checked");
        return;
    }
    let (outcome, output) = run(Engine::Auto).unwrap();
    assert_eq!((outcome.stats.compilations, output.as_str()), (0, "0\n"));
    let refusal = run(Engine::Jit).unwrap_err().to_string();
    assert_eq!(refusal, "the `jit` engine cannot run: the system does not allow executable memory");
}
