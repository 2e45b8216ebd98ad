//! The tables of suites, and the targets that they are held to.

use crate::Result;
use crate::cases::Case;
use crate::runs::{Figures, Measured};
use crate::two_faults;

/// A figure, which meets its target if it is at most the limit.
struct Target {
    what: String,
    measured: f64,
    limit: f64,
}

#[derive(Default)]
pub struct Targets(Vec<Target>);

impl Targets {
    /// Records a target on the largest of `values`, unless a filter has left none.
    pub fn at_most(&mut self, what: &str, limit: f64, values: impl IntoIterator<Item = f64>) {
        if let Some(measured) = values.into_iter().reduce(f64::max) {
            self.0.push(Target { what: what.to_owned(), measured, limit });
        }
    }

    /// Prints the targets, and returns whether all are met.
    pub fn print(&self) -> Result<bool> {
        println!("\n| figure | measured | target: at most | |\n|---|---|---|---|");
        if self.0.is_empty() {
            return Err("no case has those words".into());
        }
        let mut all_met = true;
        for Target { what, measured, limit } in &self.0 {
            let decimals = if *measured < 2.0 && measured.fract() > 0.0 { 3 } else { 0 };
            let is_met = measured <= limit;
            let mark = if is_met { "met" } else { "MISSED" };
            println!("| {what} | {measured:.decimals$} | {limit} | {mark} |");
            all_met &= is_met;
        }
        Ok(all_met)
    }

    /// Records the targets on time and memory that hold for every run.
    fn add_resource_limits(&mut self, runs: &[Measured]) {
        if runs.is_empty() {
            return;
        }
        let late_count = runs.iter().filter(|run| run.figures.timed_out).count();
        self.at_most("Cases that reached their timeout", 0.0, [late_count as f64]);
        let peaks = runs.iter().map(|run| run.figures.peak_mib);
        self.at_most("Peak memory in MiB, worst case", 4096.0, peaks);
    }
}

pub fn millions(count: f64) -> String {
    let millions = count / 1e6;
    if count < 1e4 {
        format!("{millions:.4}")
    } else if count < 1e6 {
        format!("{millions:.2}")
    } else {
        format!("{millions:.1}")
    }
}

fn seconds(figures: &Figures) -> String {
    let seconds = figures.seconds;
    if seconds < 10.0 { format!("{seconds:.1}") } else { format!("{seconds:.0}") }
}

/// Whether two cases differ in their separation at most, and so share a line of the table.
fn share_a_line(left: &Case, right: &Case) -> bool {
    left.faults == right.faults && left.strength == right.strength && left.model() == right.model()
}

/// Our rows beside the published ones, or else beside the local-lemma size in italics.
fn cell(Measured { case, figures }: &Measured) -> String {
    let their_rows = match case.published {
        Some(rows) => rows.to_string(),
        None => format!("*{}*", case.local_lemma_rows()),
    };
    let Figures { rows, peak_mib, .. } = figures;
    format!("**{rows}** / {their_rows}, {} s, {peak_mib:.0} MiB", seconds(figures))
}

/// Reports on the paper's cases.
pub fn table(runs: &[Measured], targets: &mut Targets) {
    println!(
        "| d | t | levels | million interactions | λ = 1 | λ = 2 | λ = 3 | λ = 4 |\n|---|---|---|---|---|---|---|---|"
    );
    for line in runs.chunk_by(|left, right| share_a_line(&left.case, &right.case)) {
        let cells = [1, 2, 3, 4].map(|separation| {
            line.iter().find(|run| run.case.separation == separation).map_or(String::new(), cell)
        });
        let case = line[0].case;
        println!(
            "| {} | {} | {} | {} | {} |",
            case.faults,
            case.strength,
            case.model(),
            millions(case.interactions()),
            cells.join(" | ")
        );
    }

    let is_beaten = |run: &&Measured| {
        runs.iter().any(|other| {
            share_a_line(&other.case, &run.case)
                && other.case.separation > run.case.separation
                && other.figures.rows < run.figures.rows
        })
    };
    let beaten = runs.iter().filter(is_beaten).count();
    println!(
        "\n{beaten} of {} cases have more rows than the same at a larger separation.",
        runs.len()
    );

    targets.add_resource_limits(runs);
    let smaller = runs.iter().filter(|run| run.case.interactions() <= 1e8);
    let times = smaller.map(|run| run.figures.seconds);
    targets.at_most("Seconds up to 100 million interactions, worst case", 180.0, times);
    add_size_targets(runs, targets);
}

fn add_size_targets(runs: &[Measured], targets: &mut Targets) {
    let mut to_published = Vec::new();
    let mut to_local_lemma = Vec::new();
    for Measured { case, figures } in runs {
        let rows = f64::from(figures.rows);
        match case.published {
            Some(published) => to_published.push(rows / f64::from(published)),
            None => to_local_lemma.push(rows / f64::from(case.local_lemma_rows())),
        }
    }
    targets.at_most("Rows over published, worst case", 1.0, to_published);

    let count = to_local_lemma.len();
    if count > 0 {
        let mean =
            (to_local_lemma.iter().map(|ratio| ratio.ln()).sum::<f64>() / count as f64).exp();
        let what = format!("Rows over the local-lemma size in the {count} new cases");
        targets.at_most(&format!("{what}, geometric mean"), 0.75, [mean]);
        targets.at_most(&format!("{what}, worst case"), 0.999, to_local_lemma);
    }
}

/// Reports on the cases past those of the paper.
pub fn more(runs: &[Measured], targets: &mut Targets) -> Result<()> {
    println!("| levels | t | d | λ | effort | rows | s | MiB |\n|---|---|---|---|---|---|---|---|");
    for Measured { case, figures } in runs {
        let Case { strength, faults, separation, .. } = case;
        let Figures { rows, peak_mib, .. } = figures;
        let model = case.model();
        let effort = if case.quick { "quick" } else { "normal" };
        println!(
            "| {model} | {strength} | {faults} | {separation} | {effort} | **{rows}** | {} | {peak_mib:.0} |",
            seconds(figures)
        );
        if let Some(limit) = case.most_seconds {
            targets.at_most(&format!("Seconds for {}", case.name()), limit, [figures.seconds]);
        }
        if let Some(limit) = case.most_rows {
            targets.at_most(&format!("Rows for {}", case.name()), limit.into(), [f64::from(*rows)]);
        }
    }
    targets.add_resource_limits(runs);
    for Measured { case, .. } in runs.iter().filter(|run| run.case.faults == 2) {
        let doubts = if two_faults::confirms(case)? { 0.0 } else { 1.0 };
        targets.at_most(&format!("Doubts of the plain check on {}", case.name()), 0.0, [doubts]);
    }
    Ok(())
}
