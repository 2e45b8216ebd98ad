//! The tables of sizes, and the targets that they are held to.

use locarray::Effort;

use crate::Result;
use crate::cases::Case;
use crate::runs::{Budget, Results};

/// Seeds for the figures that depend much on luck.
const SEEDS: u64 = 5;
/// The rows of the fold-over of a Hadamard matrix of order 12.
const FOLD_OVER_ROWS: f64 = 24.0;

/// A figure, which meets its target if it is at most the limit.
pub struct Target {
    pub what: String,
    pub measured: f64,
    pub limit: f64,
}

/// A case, and the size of our suite for it.
#[derive(Clone, Copy)]
pub struct Size<'a> {
    pub case: &'a Case,
    pub rows: u32,
}

pub struct Report<'a> {
    pub results: &'a Results,
    pub seconds: f64,
    pub targets: Vec<Target>,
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

/// Cases of one series differ only in their number of factors and their separation. The uniform
/// cases have fewer than ten levels, so the first character tells how many.
fn series(case: &Case) -> impl Ord + use<> {
    (case.faults, case.strength, case.levels.chars().next())
}

/// Prints a line for each model, with a column for each separation.
fn print_table(sizes: &[Size]) {
    let line_of = |size: &Size| (series(size.case), size.case.factor_count());
    let mut sorted = sizes.to_vec();
    sorted.sort_by_key(line_of);
    println!("| d | t | levels | λ = 1 | λ = 2 | λ = 3 | λ = 4 |\n|---|---|---|---|---|---|---|");
    for line in sorted.chunk_by(|left, right| line_of(left) == line_of(right)) {
        let cell = |separation| {
            let Some(Size { case, rows }) =
                line.iter().find(|size| size.case.separation == separation)
            else {
                return String::new();
            };
            let mut figures = vec![format!("**{rows}**")];
            for their_rows in [case.published, case.prototype].into_iter().flatten() {
                figures.push(their_rows.to_string());
            }
            figures.join(" / ")
        };
        let Case { faults, strength, levels, .. } = line[0].case;
        println!("| {faults} | {strength} | {levels} | {} |", [1, 2, 3, 4].map(cell).join(" | "));
    }
}

/// Prints how many cases got more rows than a harder case, whose suite would have served them too.
fn print_inversions(sizes: &[Size]) {
    let asks_less = |less: &Case, more: &Case| {
        series(less) == series(more)
            && less.separation <= more.separation
            && less.factor_count() <= more.factor_count()
    };
    let mut excesses = Vec::new();
    for size in sizes {
        let harder = sizes.iter().filter(|other| asks_less(size.case, other.case));
        if let Some(least_rows) = harder.map(|other| other.rows).min()
            && least_rows < size.rows
        {
            excesses.push(ratio(size.rows, least_rows));
        }
    }
    println!(
        "\n{} of {} cases have more rows than one with more factors or separation, by {:.0}% at worst.",
        excesses.len(),
        sizes.len(),
        100.0 * (largest(&excesses) - 1.0).max(0.0)
    );
}

impl Report<'_> {
    /// Records a target on `values`, unless a filter has left none.
    pub fn at_most(&mut self, limit: f64, measure: fn(&[f64]) -> f64, values: &[f64], what: &str) {
        if !values.is_empty() {
            let what = format!("{what} ({})", values.len());
            self.targets.push(Target { what, measured: measure(values), limit });
        }
    }

    /// Reports on the uniform cases under the time budget, and returns our sizes.
    pub fn uniform<'c>(&mut self, cases: &'c [Case]) -> Result<Vec<Size<'c>>> {
        let mut sizes = Vec::new();
        for case in cases {
            let rows = self.results.get(case, Budget::Seconds(self.seconds), 0)?.rows;
            sizes.push(Size { case, rows });
        }
        print_table(&sizes);

        let ratios = |their_rows: fn(&Case) -> Option<u32>| -> Vec<f64> {
            sizes.iter().filter_map(|size| Some(ratio(size.rows, their_rows(size.case)?))).collect()
        };
        let to_published = ratios(|case| case.published);
        self.at_most(1.0, largest, &to_published, "Rows over published, worst case");
        self.at_most(0.55, geometric_mean, &to_published, "Rows over published, mean");
        let two_faults = ratios(|case| case.published.filter(|_| case.faults == 2));
        self.at_most(0.72, geometric_mean, &two_faults, "Rows over published at d = 2, mean");
        let to_prototype = ratios(|case| case.prototype.filter(|_| case.faults == 1));
        self.at_most(0.98, geometric_mean, &to_prototype, "Rows over the prototype at d = 1, mean");
        print_inversions(&sizes);
        Ok(sizes)
    }

    /// Reports on the efforts `normal` and `quick`. The cases must have t = 2 and d = 1.
    pub fn efforts(&mut self, cases: &[Case]) -> Result<()> {
        let mut normal_s = Vec::new();
        let mut normal_rows = Vec::new();
        let mut quick_s = Vec::new();
        let mut quick_rows = Vec::new();
        for case in cases {
            let timed = self.results.get(case, Budget::Seconds(self.seconds), 0)?;
            let normal = self.results.get(case, Budget::Effort(Effort::Normal), 0)?;
            normal_s.push(normal.seconds);
            normal_rows.push(ratio(normal.rows, timed.rows));
            if case.factor_count() <= 50 {
                let quick = self.results.get(case, Budget::Effort(Effort::Quick), 0)?;
                quick_s.push(quick.seconds);
                if let Some(published) = case.published {
                    quick_rows.push(ratio(quick.rows, published));
                }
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

    /// Reports how soon the search matches simulated annealing, whose seconds come with each case.
    pub fn annealing(&mut self, cases: &[(Case, f64)]) -> Result<()> {
        println!(
            "\n| levels | t | annealing's rows | its seconds | our seconds to match | times sooner | our rows | prototype |"
        );
        println!("|---|---|---|---|---|---|---|---|");
        let mut shares = Vec::new();
        let mut to_prototype = Vec::new();
        for (case, their_seconds) in cases {
            let mut slowest = 0f64;
            for seed in 0..SEEDS {
                let figures = self.results.get(case, Budget::Effort(Effort::Normal), seed)?;
                slowest = slowest.max(figures.matched_after.unwrap_or(f64::INFINITY));
            }
            let rows = self.results.get(case, Budget::Seconds(self.seconds), 0)?.rows;
            let theirs = case.published.unwrap_or_default();
            let prototype = case.prototype.unwrap_or_default();
            let sooner = their_seconds / slowest;
            let Case { levels, strength, .. } = case;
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
            let rows = self.results.get(case, Budget::Seconds(seconds), 0)?.rows;
            let prototype = case.prototype.unwrap_or_default();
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

    /// Reports on a model whose best suite has a special structure, which must be sought on purpose.
    pub fn fold_over(&mut self) -> Result<()> {
        let case = Case {
            levels: "2^12".to_owned(),
            strength: 3,
            faults: 1,
            separation: 2,
            published: None,
            prototype: None,
        };
        let size =
            |seed| Ok(self.results.get(&case, Budget::Effort(Effort::Quick), seed)?.rows.into());
        let sizes = (0..4 * SEEDS).map(size).collect::<Result<Vec<f64>>>()?;
        self.at_most(
            FOLD_OVER_ROWS,
            largest,
            &sizes,
            "Rows for 2^12 at t = 3, λ = 2 with `quick`, worst seed",
        );
        Ok(())
    }
}
