//! The tables of suites, and the targets that they are held to.

use crate::Result;
use crate::cases::Case;
use crate::runs::Figures;
use crate::two_faults;

#[derive(Default)]
pub struct Targets(Vec<(String, f64, f64)>);

impl Targets {
    /// Records a target on the largest of `values`, unless a filter has left none.
    pub fn at_most(&mut self, what: &str, limit: f64, values: impl IntoIterator<Item = f64>) {
        let worst = values.into_iter().reduce(f64::max);
        self.0.extend(worst.map(|worst| (what.to_owned(), worst, limit)));
    }

    /// Returns whether all are met.
    pub fn print(&self) -> Result<bool> {
        println!("\n| figure | measured | target: at most | |\n|---|---|---|---|");
        for (what, measured, limit) in &self.0 {
            let measured_text = format!(
                "{measured:.*}",
                if *measured < 2.0 && measured.fract() > 0.0 { 3 } else { 0 }
            );
            println!(
                "| {what} | {measured_text} | {limit} | {} |",
                if measured <= limit { "met" } else { "MISSED" }
            );
        }
        let met = self.0.iter().map(|(_, measured, limit)| measured <= limit).reduce(|a, b| a && b);
        Ok(met.ok_or("no case has those words")?)
    }

    fn of_every_run(&mut self, runs: &[(Case, Figures)]) {
        let late = runs.iter().filter(|(_, figures)| figures.timed_out).count();
        self.at_most("Cases that reached their timeout", 0.0, runs.first().map(|_| late as f64));
        self.at_most(
            "Peak memory in MiB, worst case",
            4096.0,
            runs.iter().map(|(_, figures)| figures.peak_mib),
        );
    }
}

pub fn millions(count: f64) -> String {
    format!(
        "{:.*}",
        if count < 1e4 {
            4
        } else if count < 1e6 {
            2
        } else {
            1
        },
        count / 1e6
    )
}

fn seconds(figures: &Figures) -> String {
    format!("{:.*}", usize::from(figures.seconds < 10.0), figures.seconds)
}

pub fn table(runs: &[(Case, Figures)], targets: &mut Targets) {
    println!(
        "| d | t | levels | million interactions | λ = 1 | λ = 2 | λ = 3 | λ = 4 |\n|---|---|---|---|---|---|---|---|"
    );
    let line = |case: &Case| (case.faults, case.strength, case.model());
    for group in runs.chunk_by(|(a, _), (b, _)| line(a) == line(b)) {
        let cells = [1, 2, 3, 4].map(|separation| {
            let run = group.iter().find(|(case, _)| case.separation == separation);
            run.map_or(String::new(), |(case, figures)| {
                let other = case.published.map_or_else(
                    || format!("*{}*", case.local_lemma_rows()),
                    |rows| rows.to_string(),
                );
                format!(
                    "**{}** / {other}, {} s, {:.0} MiB",
                    figures.rows,
                    seconds(figures),
                    figures.peak_mib
                )
            })
        });
        let ((faults, strength, model), count) = (line(&group[0].0), group[0].0.interactions());
        println!(
            "| {faults} | {strength} | {model} | {} | {} |",
            millions(count),
            cells.join(" | ")
        );
    }

    let is_beaten = |(case, figures): &&(Case, Figures)| {
        let asks_more =
            |other: &Case| line(other) == line(case) && other.separation > case.separation;
        runs.iter().any(|(other, own)| asks_more(other) && own.rows < figures.rows)
    };
    let beaten = runs.iter().filter(is_beaten).count();
    println!(
        "\n{beaten} of {} cases have more rows than the same at a larger separation.",
        runs.len()
    );

    targets.of_every_run(runs);
    let smaller = runs.iter().filter(|(case, _)| case.interactions() <= 1e8);
    targets.at_most(
        "Seconds up to 100 million interactions, worst case",
        180.0,
        smaller.map(|(_, figures)| figures.seconds),
    );
    let over = |figures: &Figures, rows: u32| f64::from(figures.rows) / f64::from(rows);
    let published = runs.iter().filter_map(|(case, figures)| Some(over(figures, case.published?)));
    targets.at_most("Rows over published, worst case", 1.0, published);
    let unsolved = runs.iter().filter(|(case, _)| case.published.is_none());
    let ratios: Vec<f64> =
        unsolved.map(|(case, figures)| over(figures, case.local_lemma_rows())).collect();
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let what = format!("Rows over the local-lemma size in the {} new cases", ratios.len());
    targets.at_most(&format!("{what}, geometric mean"), 0.75, ratios.first().map(|_| mean));
    targets.at_most(&format!("{what}, worst case"), 0.999, ratios);
}

pub fn more(runs: &[(Case, Figures)], targets: &mut Targets) -> Result<()> {
    println!("| levels | t | d | λ | effort | rows | s | MiB |\n|---|---|---|---|---|---|---|---|");
    for (case, figures) in runs {
        let (Case { strength, faults, separation, .. }, Figures { rows, peak_mib, .. }) =
            (case, figures);
        let (model, effort) = (case.model(), if case.quick { "quick" } else { "normal" });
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
    targets.of_every_run(runs);
    for (case, _) in runs.iter().filter(|(case, _)| case.faults == 2) {
        let doubts = f64::from(!two_faults::confirms(case)?);
        targets.at_most(&format!("Doubts of the plain check on {}", case.name()), 0.0, [doubts]);
    }
    Ok(())
}
