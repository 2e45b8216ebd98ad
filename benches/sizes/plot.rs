//! Our size against the published one, on logarithmic axes, as SVG.

use crate::report::Size;

const SIDE: f64 = 440.0;
const MARGIN: f64 = 60.0;
const TICKS: [u32; 9] = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000];
/// Strength, faults and colour. The colours stay apart under the common kinds of colour blindness.
const SERIES: [(u32, u32, &str); 5] =
    [(2, 1, "#0072b2"), (3, 1, "#e69f00"), (4, 1, "#009e73"), (5, 1, "#cc79a7"), (2, 2, "#000000")];

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

/// Where a pair of sizes lies. Both axes run from 8 to 6,000 rows.
fn place(published: f64, ours: f64) -> Point {
    let along = |rows: f64| SIDE * (rows / 8.0).ln() / (6000.0f64 / 8.0).ln();
    Point { x: MARGIN + along(published), y: 20.0 + SIDE - along(ours) }
}

fn line(from: Point, to: Point, style: &str) -> String {
    format!(
        r#"<line x1="{:.1}" y1="{:.1}" x2="{:.1}" y2="{:.1}" {style}/>"#,
        from.x, from.y, to.x, to.y
    )
}

fn text(Point { x, y }: Point, anchor: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
}

fn dot(Point { x, y }: Point, colour: &str) -> String {
    format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{colour}" fill-opacity="0.75"/>"#)
}

pub fn svg(sizes: &[Size]) -> String {
    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="520" height="510" font-family="sans-serif" font-size="12">"#.to_owned(),
        "<title>Rows of locarray's suites against the best in the LocAG paper's tables</title>".to_owned(),
        r#"<rect width="520" height="510" fill="white"/>"#.to_owned(),
    ];
    for tick in TICKS {
        let rows = f64::from(tick);
        let foot = place(rows, 8.0);
        let left = place(8.0, rows);
        parts.push(line(foot, place(rows, 6000.0), r##"stroke="#e4e4e4""##));
        parts.push(line(left, place(6000.0, rows), r##"stroke="#e4e4e4""##));
        parts.push(text(Point { x: foot.x, y: foot.y + 16.0 }, "middle", &tick.to_string()));
        parts.push(text(Point { x: left.x - 6.0, y: left.y + 4.0 }, "end", &tick.to_string()));
    }
    parts.push(line(place(8.0, 8.0), place(6000.0, 6000.0), r##"stroke="#555""##));
    parts.push(line(
        place(16.0, 8.0),
        place(6000.0, 3000.0),
        r##"stroke="#555" stroke-dasharray="4 4""##,
    ));
    parts.push(text(place(2300.0, 2700.0), "end", "same size"));
    parts.push(text(place(5900.0, 3150.0), "end", "half"));
    parts.push(text(Point { x: MARGIN + SIDE / 2.0, y: 500.0 }, "middle", "best published rows"));
    parts.push(format!(
        r#"<g transform="rotate(-90)">{}</g>"#,
        text(Point { x: -20.0 - SIDE / 2.0, y: 16.0 }, "middle", "our rows")
    ));

    for (place_in_key, (strength, faults, colour)) in (0..).zip(SERIES) {
        let y = 44.0 + 18.0 * f64::from(place_in_key);
        parts.push(dot(Point { x: MARGIN + 24.0, y: y - 4.0 }, colour));
        parts.push(text(
            Point { x: MARGIN + 34.0, y },
            "start",
            &format!("t = {strength}, d = {faults}"),
        ));
        for &Size { case, rows } in sizes {
            if case.strength == strength
                && case.faults == faults
                && let Some(published) = case.published
            {
                parts.push(dot(place(published.into(), rows.into()), colour));
            }
        }
    }
    parts.join("\n") + "\n</svg>\n"
}
