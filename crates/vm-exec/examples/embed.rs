//! Runs a script that nobody vouches for, with a function of the host and within limits.

use std::error::Error;
use std::time::Duration;

use vm_exec::{Capture, Ending, Host, Options};

const SCRIPT: &str = "
        gcopy r1 g0             # the argument: a discount in percent
        eval r1 - 100 r1
:next   geti r0 r2 0            # an article's number
        jz :done r2
        native price
        eval r0 * r0 r1
        eval r0 / r0 100
        print r0
        jump :next
:done
";

fn main() -> Result<(), Box<dyn Error>> {
    print!("{}", receipt()?);
    Ok(())
}

fn receipt() -> Result<String, Box<dyn Error>> {
    let assembly = vm_asm::assemble("receipt.vm", SCRIPT, &vm_asm::Options::default());
    let program = assembly.program.ok_or("the script has errors")?;

    let output = Capture::new();
    let host = Host::new().input(0, &b"2 1 7"[..]).capture(1, &output).native("price", |call| {
        call.registers[0] = match call.registers[0] {
            1 => 250,
            2 => 1200,
            other => return Err(format!("there is no article {other}").into()),
        };
        Ok(())
    });

    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(10));
    options.max_memory = 16 << 20;

    let outcome = vm_exec::run(&program, &[20], &options, host)?;
    let ending = match outcome.ending {
        Ending::Exited(status) => format!("status {status}"),
        Ending::Fault(fault) => fault.to_string(),
        other => format!("{other:?}"),
    };
    Ok(format!("{}{ending}\n", String::from_utf8(output.take())?))
}

#[cfg(test)]
#[test]
fn the_manual_shows_this_example_and_what_it_prints() {
    let page = include_str!("../../../docs/embedding.md");
    let (example, _) = include_str!("embed.rs").split_once("\n#[cfg(test)]").unwrap();
    assert!(page.contains(&format!("```rust\n{example}```")));
    assert!(page.contains(&format!("```text\n{}```", receipt().unwrap())));
}
