//! An SVG chart: a row for each workload, with each peer's figure as a multiple of the default engine's.

use std::fmt::{self, Write};

use crate::catalog::{DEFAULT_ENGINE, Suite};
use crate::results::Results;

/// Each with a colour and an outline, so that either tells them apart.
const PEERS: [(&str, &str, &str); 4] = [
    ("c", "#555555", "m-4-4h8v8h-8z"),
    ("luajit", "#e69f00", "m0-5 5 9h-10z"),
    ("go", "#009e73", "m-4 0a4 4 0 0 0 8 0a4 4 0 0 0-8 0"),
    ("erlang", "#cc79a7", "m0-5 5 5-5 5-5-5z"),
];

const WIDTH: f64 = 760.0;
const LEFT: f64 = 130.0;
const RIGHT: f64 = WIDTH - 20.0;
const TOP: f64 = 70.0;
const ROW: f64 = 16.0;

/// The axis is logarithmic, from 2 to the first power to 2 to the second.
const POWERS: (i32, i32) = (-6, 8);

fn x_of(ratio: f64) -> f64 {
    let (low, high) = (f64::from(POWERS.0), f64::from(POWERS.1));
    LEFT + (ratio.log2().clamp(low, high) - low) / (high - low) * (RIGHT - LEFT)
}

pub(crate) fn svg(results: &Results) -> Result<String, fmt::Error> {
    let mut rows = String::new();
    let bottom = draw_rows(&mut rows, results)?;
    let mut svg = String::new();
    writeln!(
        svg,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom}" font-family="sans-serif" font-size="11" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<path d="M{LEFT} {TOP}H{:.1}V{bottom}H{LEFT}z" fill="#fdf0ec"/>
<text x="10" y="22" font-size="14">Each peer as a multiple of vmexec with default flags. In the shaded part, vmexec loses.</text>"##,
        x_of(1.0)
    )?;
    draw_legend(&mut svg)?;
    draw_axis(&mut svg, bottom)?;
    Ok(svg + &rows + "</svg>\n")
}

fn draw_legend(svg: &mut String) -> fmt::Result {
    let mut x = LEFT;
    for (peer, colour, outline) in PEERS {
        writeln!(svg, r#"<path d="M{x} 40{outline}" fill="{colour}"/>"#)?;
        writeln!(svg, r#"<text x="{}" y="44">{peer}</text>"#, x + 10.0)?;
        x += 70.0;
    }
    Ok(())
}

fn draw_axis(svg: &mut String, bottom: f64) -> fmt::Result {
    for power in POWERS.0..=POWERS.1 {
        let (x, y) = (x_of(2_f64.powi(power)), TOP - 6.0);
        let stroke = if power == 0 { "#222" } else { "#e4e4e4" };
        let (over, number) = (if power < 0 { "1/" } else { "" }, 1 << power.abs());
        writeln!(svg, r#"<path d="M{x:.1} {TOP}V{bottom}" stroke="{stroke}"/>"#)?;
        writeln!(svg, r#"<text x="{x:.1}" y="{y}" text-anchor="middle">{over}{number}</text>"#)?;
    }
    Ok(())
}

/// Tells where the chart ends.
fn draw_rows(svg: &mut String, results: &Results) -> Result<f64, fmt::Error> {
    let mut y = TOP;
    for suite in [Suite::Sequential, Suite::Concurrent, Suite::Pauses] {
        y += ROW;
        let (title, metric) = (suite.title(), suite.metric());
        writeln!(
            svg,
            r#"<text x="10" y="{y}" font-weight="bold">{title}: {}</text>"#,
            metric.name()
        )?;
        y += ROW;
        for workload in suite.workloads().map(|workload| workload.name) {
            let Some(baseline) = results.get(workload, DEFAULT_ENGINE, metric) else { continue };
            writeln!(svg, r#"<text x="10" y="{}">{workload}</text>"#, y + 4.0)?;
            writeln!(svg, r##"<path d="M{LEFT} {y}H{RIGHT}" stroke="#e4e4e4"/>"##)?;
            for (peer, colour, outline) in PEERS {
                let Some(figure) = results.get(workload, peer, metric) else { continue };
                let x = x_of(figure / baseline);
                writeln!(svg, r#"<path d="M{x:.1} {y}{outline}" fill="{colour}" opacity=".85"/>"#)?;
            }
            y += ROW;
        }
    }
    Ok(y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peer_is_marked_at_its_ratio() {
        let times = [("lcg", DEFAULT_ENGINE, 0.5), ("lcg", "c", 0.25), ("lcg", "go", 2.0)];
        let svg = svg(&Results::of(&times)).unwrap();
        for (ratio, (_, _, outline)) in [(0.5, PEERS[0]), (4.0, PEERS[2])] {
            assert!(svg.contains(&format!("M{:.1} {}{outline}", x_of(ratio), TOP + 2.0 * ROW)));
        }
        assert!(!svg.contains("collatz"));
    }
}
