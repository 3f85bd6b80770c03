//! Putting a run's figures into the manual.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// All that follows this line of the page is the benchmark's.
const MARKER: &str = "<!-- The benchmark writes the rest of this page. -->\n";

pub(crate) fn publish(markdown: &str, chart: &str) -> Result<()> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let page = docs.join("performance.md");
    let text = fs::read_to_string(&page).context("cannot read the performance page")?;
    let (prose, _) = text.split_once(MARKER).context("the performance page lacks its marker")?;
    fs::write(page, format!("{prose}{MARKER}\n{markdown}"))?;
    Ok(fs::write(docs.join("performance.svg"), chart)?)
}
