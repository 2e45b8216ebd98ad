//! The tables of sizes, and the targets that they are held to.

use locarray::Effort;

use crate::Result;
use crate::cases::Case;
use crate::runs::{Budget, Results};

/// Seeds for the figures that depend much on luck.
const SEEDS: u64 = 5;
/// A model whose best suite has only a special structure, which must be found on purpose.
const FOLD_OVER: (&str, u32, u32, u32) = ("2^12", 3, 2, 24);

pub struct Report<'a> {
    pub results: &'a Results,
    pub seconds: f64,
    /// Each target, what was measured, and whether that meets it.
    pub targets: Vec<(String, String, bool)>,
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

pub fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

pub fn ratio(rows: u32, other: u32) -> f64 {
    f64::from(rows) / f64::from(other)
}

impl Report<'_> {
    /// Records a target on `values`, unless a filter has left none.
    pub fn at_most(&mut self, limit: f64, measure: fn(&[f64]) -> f64, values: &[f64], what: &str) {
        if !values.is_empty() {
            let measured = measure(values);
            self.targets.push((
                format!("{what} ({})", values.len()),
                format!("{measured:.3} | {limit}"),
                measured <= limit,
            ));
        }
    }

    /// Returns each case with our rows.
    pub fn uniform<'c>(&mut self, cases: &'c [Case]) -> Result<Vec<(&'c Case, u32)>> {
        let rows =
            |case| Ok((case, self.results.get(case, Budget::Seconds(self.seconds), 0)?.rows));
        let sizes: Vec<(&Case, u32)> = cases.iter().map(rows).collect::<Result<_>>()?;

        let mut sorted = sizes.clone();
        sorted.sort_by_key(|(case, _)| {
            (case.faults, case.strength, case.levels.chars().next(), case.factor_count())
        });
        println!(
            "| d | t | levels | λ = 1 | λ = 2 | λ = 3 | λ = 4 |\n|---|---|---|---|---|---|---|"
        );
        for group in sorted.chunk_by(|(a, _), (b, _)| {
            (a.faults, a.strength, &a.levels) == (b.faults, b.strength, &b.levels)
        }) {
            let cell =
                |separation| match group.iter().find(|(case, _)| case.separation == separation) {
                    Some((case, rows)) => {
                        let others = [case.published, case.prototype].into_iter().flatten();
                        format!(
                            "**{rows}**{}",
                            others.map(|other| format!(" / {other}")).collect::<String>()
                        )
                    }
                    None => String::new(),
                };
            let Case { faults, strength, levels, .. } = group[0].0;
            println!(
                "| {faults} | {strength} | {levels} | {} |",
                [1, 2, 3, 4].map(cell).join(" | ")
            );
        }

        let ratios = |other: fn(&Case) -> Option<u32>| -> Vec<f64> {
            sizes.iter().filter_map(|(case, rows)| Some(ratio(*rows, other(case)?))).collect()
        };
        let to_published = ratios(|case| case.published);
        self.at_most(1.0, largest, &to_published, "Rows over published, worst case");
        self.at_most(0.55, geometric_mean, &to_published, "Rows over published, mean");
        let two_faults = ratios(|case| case.published.filter(|_| case.faults == 2));
        self.at_most(0.72, geometric_mean, &two_faults, "Rows over published at d = 2, mean");
        let to_prototype = ratios(|case| case.prototype.filter(|_| case.faults == 1));
        self.at_most(0.98, geometric_mean, &to_prototype, "Rows over the prototype at d = 1, mean");
        let asks_less = |less: &Case, more: &Case| {
            let [own, other] =
                [less, more].map(|case| (case.strength, case.faults, case.levels.chars().next()));
            own == other
                && less.separation <= more.separation
                && less.factor_count() <= more.factor_count()
        };
        let excess = |(case, rows): &(&Case, u32)| {
            let others = sizes.iter().filter(|(other, _)| asks_less(case, other));
            largest(&others.map(|(_, other)| ratio(*rows, *other)).collect::<Vec<_>>())
        };
        let excesses: Vec<f64> = sizes.iter().map(excess).filter(|&own| own > 1.0).collect();
        println!(
            "\n{} of {} cases have more rows than one with more factors or separation, by {:.0}% at worst.",
            excesses.len(),
            sizes.len(),
            100.0 * (largest(&excesses) - 1.0).max(0.0)
        );
        Ok(sizes)
    }

    /// For the cases at t = 2 and d = 1.
    pub fn efforts(&mut self, cases: &[Case]) -> Result<()> {
        let [mut normal_s, mut normal_rows, mut quick_s, mut quick_rows] =
            [const { Vec::new() }; 4];
        for case in cases {
            let timed = self.results.get(case, Budget::Seconds(self.seconds), 0)?;
            let normal = self.results.get(case, Budget::Effort(Effort::Normal), 0)?;
            normal_s.push(normal.seconds);
            normal_rows.push(ratio(normal.rows, timed.rows));
            if case.factor_count() <= 50 {
                let quick = self.results.get(case, Budget::Effort(Effort::Quick), 0)?;
                quick_s.push(quick.seconds);
                quick_rows.extend(case.published.map(|published| ratio(quick.rows, published)));
            }
        }
        self.at_most(3.0, largest, &normal_s, "`normal` at t = 2, d = 1: seconds, worst case");
        self.at_most(
            1.03,
            geometric_mean,
            &normal_rows,
            "`normal`: rows over the timed result, mean",
        );
        self.at_most(0.2, largest, &quick_s, "`quick` up to 50 factors: seconds, worst case");
        self.at_most(1.0, largest, &quick_rows, "`quick`: rows over published, worst case");
        let over = normal_rows.iter().filter(|&&ratio| ratio > 1.03).count();
        let worst = 100.0 * (largest(&normal_rows) - 1.0);
        if !cases.is_empty() {
            println!(
                "\n`normal` is more than 3% above the timed result in {over} of {} cases, by {worst:.0}% at worst.",
                cases.len()
            );
        }
        Ok(())
    }

    pub fn annealing(&mut self, cases: &[(Case, f64)]) -> Result<()> {
        println!(
            "\n| levels | t | annealing's rows | its seconds | our seconds to match | times sooner | our rows | prototype |"
        );
        println!("|---|---|---|---|---|---|---|---|");
        let (mut shares, mut to_prototype) = (Vec::new(), Vec::new());
        for (case, their_seconds) in cases {
            let matched = |seed| {
                Ok(self
                    .results
                    .get(case, Budget::Effort(Effort::Normal), seed)?
                    .matched_after
                    .unwrap_or(f64::INFINITY))
            };
            let slowest = largest(&(0..SEEDS).map(matched).collect::<Result<Vec<f64>>>()?);
            let rows = self.results.get(case, Budget::Seconds(self.seconds), 0)?.rows;
            let [theirs, prototype] =
                [case.published, case.prototype].map(Option::unwrap_or_default);
            let (levels, strength, sooner) = (&case.levels, case.strength, their_seconds / slowest);
            println!(
                "| {levels} | {strength} | {theirs} | {their_seconds} | {slowest:.3} | {sooner:.0} | **{rows}** | {prototype} |"
            );
            shares.push(1.0 / sooner);
            to_prototype.push(ratio(rows, prototype));
        }
        self.at_most(0.01, largest, &shares, "Time to match annealing over its time, worst case");
        self.at_most(
            1.0,
            largest,
            &to_prototype,
            "Rows over the prototype on annealing's cases, worst case",
        );
        Ok(())
    }

    pub fn systems(&mut self, cases: &[(Case, &str)], seconds: f64) -> Result<()> {
        println!("\n| system | levels | our rows | prototype |\n|---|---|---|---|");
        let mut to_prototype = Vec::new();
        for (case, name) in cases {
            let (rows, prototype) = (
                self.results.get(case, Budget::Seconds(seconds), 0)?.rows,
                case.prototype.unwrap_or_default(),
            );
            println!("| {name} | {} | **{rows}** | {prototype} |", case.levels);
            to_prototype.push(ratio(rows, prototype));
        }
        self.at_most(
            1.0,
            largest,
            &to_prototype,
            "Rows over the prototype on real systems, worst case",
        );
        Ok(())
    }

    pub fn fold_over(&mut self) -> Result<()> {
        let (levels, strength, separation, rows) = FOLD_OVER;
        let case = Case {
            levels: levels.to_owned(),
            strength,
            faults: 1,
            separation,
            published: None,
            prototype: None,
        };
        let size =
            |seed| Ok(self.results.get(&case, Budget::Effort(Effort::Quick), seed)?.rows.into());
        let sizes = (0..4 * SEEDS).map(size).collect::<Result<Vec<f64>>>()?;
        self.at_most(
            rows.into(),
            largest,
            &sizes,
            "Rows for 2^12 at t = 3, λ = 2 with `quick`, worst seed",
        );
        Ok(())
    }
}
