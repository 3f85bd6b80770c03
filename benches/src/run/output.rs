//! Checks what a program printed.

use std::io::{self, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};

use crate::catalog::Expected;

/// More than any expected text, and little enough to quote.
const MOST_TEXT: u64 = 200;

/// Gives the lateness in seconds, if that is what the program prints.
pub(super) fn check(output: impl Read, expected: Expected) -> Result<Option<f64>> {
    match expected {
        Expected::Text(expected) => {
            let printed = text(output)?;
            ensure!(printed == expected, "it printed {printed:?} and not {expected:?}");
            Ok(None)
        }
        Expected::Hash(expected) => {
            let hash = hash(output)?;
            ensure!(hash == expected, "its output has the hash {hash:#x} and not {expected:#x}");
            Ok(None)
        }
        Expected::Proof => {
            let printed = io::read_to_string(output)?;
            let is_cut_short = printed.contains("too small") || printed.contains("not completed");
            let says_safe =
                printed.contains(r#""verdict":"safe""#) || printed.contains("errors: 0");
            ensure!(says_safe && !is_cut_short, "it proved nothing: {printed}");
            Ok(None)
        }
        Expected::Diagnostics => bail!("a language server has to be talked to"),
        Expected::Lateness => {
            let printed = text(output)?;
            let microseconds: u32 = printed
                .parse()
                .with_context(|| format!("it printed {printed:?} and not a lateness"))?;
            Ok(Some(f64::from(microseconds) / 1e6))
        }
    }
}

fn text(output: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    output.take(MOST_TEXT).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).trim().to_owned())
}

/// FNV-1a.
fn hash(output: impl Read) -> io::Result<u64> {
    BufReader::new(output).bytes().try_fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
        Ok((hash ^ u64::from(byte?)).wrapping_mul(0x100_0000_01b3))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_only_what_is_expected() {
        for (expected, right, wrong, lateness) in [
            (Expected::Text("1\n2"), "1\n2\n", "1\n", None),
            (Expected::Hash(0xaf63_dc4c_8601_ec8c), "a", "b", None),
            (Expected::Proof, "errors: 0", "max search depth too small\nerrors: 0", None),
            (Expected::Lateness, "2500\n", "", Some(0.0025)),
        ] {
            assert_eq!(check(right.as_bytes(), expected).unwrap(), lateness);
            assert!(check(wrong.as_bytes(), expected).is_err());
        }
    }
}
