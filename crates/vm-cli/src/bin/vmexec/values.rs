//! Parsers for the values of options.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap_lex::OsStrExt;
use vm_exec::{Options, Schedule};

pub(crate) fn count(text: &str) -> Result<u64, String> {
    text.replace('_', "").parse().map_err(|_| "expected a whole number, such as 1000".to_owned())
}

pub(crate) fn positive(text: &str) -> Result<NonZero<usize>, String> {
    NonZero::new(count(text)?.try_into().unwrap_or(usize::MAX))
        .ok_or("it must be at least 1".into())
}

pub(crate) fn workers(text: &str) -> Result<NonZero<usize>, String> {
    let most = Options::MAX_WORKERS;
    Some(positive(text)?).filter(|count| count.get() <= most).ok_or(format!("the most is {most}"))
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| seconds.is_finite() && *seconds > 0.0);
    let seconds = seconds.ok_or("expected a positive number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub(crate) fn schedule(text: &str) -> Result<Schedule, String> {
    text.parse().map_err(|_| "expected a schedule as `--verify` prints it".to_owned())
}

pub(crate) fn size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let (number, shift) = positive(number.trim_end())
        .ok()
        .zip(shift)
        .ok_or("expected a positive whole number of bytes, or of K, M or G, such as 512M")?;
    Ok(number.get().saturating_mul(1 << shift))
}

/// The value of one `--port`.
#[derive(Clone, Debug)]
pub(crate) struct Grant {
    pub(crate) port: u32,
    pub(crate) access: Access,
    pub(crate) path: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    Write,
}

impl Grant {
    pub(crate) fn parse(word: OsString) -> Result<Self, &'static str> {
        const FORM: &str = "write it as N=r:PATH or N=w:PATH, such as 3=w:out.txt";
        let (port, rest) = word.split_once("=").ok_or(FORM)?;
        let (access, path) =
            rest.split_once(":").filter(|(_, path)| !path.is_empty()).ok_or(FORM)?;
        let access = match access.to_str() {
            Some("r") => Access::Read,
            Some("w") => Access::Write,
            _ => return Err(FORM),
        };
        match port.to_str().and_then(|port| port.parse().ok()).ok_or(FORM)? {
            ..3 => Err("ports 0, 1 and 2 are standard input, output and error; use 3 or more"),
            port => Ok(Self { port, access, path: path.into() }),
        }
    }
}
