//! Our size against the published one, on logarithmic axes, as SVG.

use crate::cases::Case;

const SIDE: f64 = 440.0;
const MARGIN: f64 = 60.0;
const TICKS: [u32; 9] = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000];
/// Strength, faults and colour. The colours stay apart under the common kinds of colour blindness.
const SERIES: [(u32, u32, &str); 5] =
    [(2, 1, "#0072b2"), (3, 1, "#e69f00"), (4, 1, "#009e73"), (5, 1, "#cc79a7"), (2, 2, "#000000")];

fn place(published: f64, ours: f64) -> (f64, f64) {
    let along = |rows: f64| SIDE * (rows / 8.0).ln() / (6000.0f64 / 8.0).ln();
    (MARGIN + along(published), 20.0 + SIDE - along(ours))
}

pub fn svg(sizes: &[(&Case, u32)]) -> String {
    let line = |(x1, y1): (f64, f64), (x2, y2): (f64, f64), style: &str| {
        format!(r#"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" {style}/>"#)
    };
    let text = |(x, y): (f64, f64), anchor: &str, text: &str| {
        format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
    };
    let dot = |(x, y): (f64, f64), colour: &str| {
        format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{colour}" fill-opacity="0.75"/>"#)
    };
    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="520" height="510" font-family="sans-serif" font-size="12">"#.to_owned(),
        "<title>Rows of locarray's suites against the best in the LocAG paper's tables</title>".to_owned(),
        r#"<rect width="520" height="510" fill="white"/>"#.to_owned(),
    ];
    for tick in TICKS {
        let rows = f64::from(tick);
        let (foot, left) = (place(rows, 8.0), place(8.0, rows));
        parts.push(line(foot, place(rows, 6000.0), r##"stroke="#e4e4e4""##));
        parts.push(line(left, place(6000.0, rows), r##"stroke="#e4e4e4""##));
        parts.push(text((foot.0, foot.1 + 16.0), "middle", &tick.to_string()));
        parts.push(text((left.0 - 6.0, left.1 + 4.0), "end", &tick.to_string()));
    }
    parts.push(line(place(8.0, 8.0), place(6000.0, 6000.0), r##"stroke="#555""##));
    parts.push(line(
        place(16.0, 8.0),
        place(6000.0, 3000.0),
        r##"stroke="#555" stroke-dasharray="4 4""##,
    ));
    parts.push(text(place(2300.0, 2700.0), "end", "same size"));
    parts.push(text(place(5900.0, 3150.0), "end", "half"));
    parts.push(text((MARGIN + SIDE / 2.0, 500.0), "middle", "best published rows"));
    parts.push(format!(
        r#"<g transform="rotate(-90)">{}</g>"#,
        text((-20.0 - SIDE / 2.0, 16.0), "middle", "our rows")
    ));

    for (place_in_key, (strength, faults, colour)) in (0..).zip(SERIES) {
        let y = 44.0 + 18.0 * f64::from(place_in_key);
        parts.push(dot((MARGIN + 24.0, y - 4.0), colour));
        parts.push(text((MARGIN + 34.0, y), "start", &format!("t = {strength}, d = {faults}")));
        for (case, rows) in
            sizes.iter().filter(|(case, _)| (case.strength, case.faults) == (strength, faults))
        {
            parts.extend(
                case.published
                    .map(|published| dot(place(published.into(), f64::from(*rows)), colour)),
            );
        }
    }
    parts.join("\n") + "\n</svg>\n"
}
