//! An SVG chart: how long each contender takes, as a multiple of the default engine's time.

use std::fmt::{self, Write};

use crate::catalog::{DEFAULT_ENGINE, Metric, Suite, WORKLOADS};
use crate::results::Results;

/// Each with its colour, from a palette that colour-blind readers can tell apart.
const SERIES: [(&str, &str); 6] = [
    ("direct", "#0072b2"),
    ("c", "#555555"),
    ("luajit", "#e69f00"),
    ("lua5.4", "#d55e00"),
    ("go", "#009e73"),
    ("erlang", "#cc79a7"),
];

const WIDTH: f64 = 760.0;
const LEFT: f64 = 150.0;
const TOP: f64 = 56.0;
const BAR: f64 = 13.0;
const GROUP_GAP: f64 = 12.0;

/// The axis is logarithmic, from 2 to the first power to 2 to the second.
const POWERS: (i32, i32) = (-3, 9);

fn x_of(ratio: f64) -> f64 {
    let (low, high) = (f64::from(POWERS.0), f64::from(POWERS.1));
    LEFT + (ratio.log2().clamp(low, high) - low) / (high - low) * (WIDTH - LEFT - 50.0)
}

pub(crate) fn svg(results: &Results) -> Result<String, fmt::Error> {
    let mut bars = String::new();
    let bottom = draw_bars(&mut bars, results)?;
    let mut svg = String::new();
    writeln!(
        svg,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom}" font-family="sans-serif" font-size="11" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="10" y="22" font-size="14">Time as a multiple of vmexec's with default flags. Left of the line is faster than vmexec.</text>"##
    )?;
    for power in POWERS.0..=POWERS.1 {
        let ratio = 2_f64.powi(power);
        let (x, stroke) = (x_of(ratio), if power == 0 { "#222" } else { "#e4e4e4" });
        writeln!(svg, r#"<path d="M{x:.1} {}V{bottom}" stroke="{stroke}"/>"#, TOP - 6.0)?;
        writeln!(
            svg,
            r#"<text x="{x:.1}" y="{}" text-anchor="middle">{ratio}</text>"#,
            TOP - 12.0
        )?;
    }
    Ok(svg + &bars + "</svg>\n")
}

/// Tells where the chart ends.
fn draw_bars(svg: &mut String, results: &Results) -> Result<f64, fmt::Error> {
    let is_shown = |suite: &Suite| matches!(suite, Suite::Sequential | Suite::Concurrent);
    let mut y = TOP;
    for workload in WORKLOADS.iter().filter(|workload| workload.suites.iter().any(is_shown)) {
        let time = |contender: &str| results.get(workload.name, contender, Metric::Time);
        let Some(baseline) = time(DEFAULT_ENGINE) else { continue };
        writeln!(
            svg,
            r#"<text x="10" y="{}" font-weight="bold">{}</text>"#,
            y + 10.0,
            workload.name
        )?;
        for (contender, colour) in SERIES {
            let Some(ratio) = time(contender).map(|time| time / baseline) else { continue };
            let (from, to) = (x_of(ratio.min(1.0)), x_of(ratio.max(1.0)));
            let (text_y, width, height) = (y + 10.0, to - from, BAR - 2.0);
            writeln!(
                svg,
                r#"<text x="{}" y="{text_y}" text-anchor="end">{contender}</text>
<rect x="{from:.1}" y="{y}" width="{width:.1}" height="{height}" fill="{colour}"/>
<text x="{:.1}" y="{text_y}">{ratio:.2}</text>"#,
                LEFT - 10.0,
                to + 4.0,
            )?;
            y += BAR;
        }
        y += GROUP_GAP;
    }
    Ok(y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Measurement;

    #[test]
    fn a_bar_reaches_from_the_line_to_its_ratio() {
        let mut results = Results::default();
        for (contender, seconds) in [(DEFAULT_ENGINE, 0.5), ("c", 0.25), ("go", 2.0)] {
            results.record("lcg", contender, Measurement { seconds, megabytes: 1.0 });
        }
        let (svg, doubling) = (svg(&results).unwrap(), x_of(2.0) - x_of(1.0));
        assert!(svg.contains(&format!(r#"x="{:.1}" y="56" width="{doubling:.1}""#, x_of(0.5))));
        assert!(svg.contains(&format!(
            r#"x="{:.1}" y="69" width="{:.1}""#,
            x_of(1.0),
            2.0 * doubling
        )));
        assert!(svg.contains(">4.00<") && !svg.contains("collatz"));
    }
}
