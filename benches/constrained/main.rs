//! The search against published sizes for real constrained models, each run on one thread. It prints
//! the table of `docs/internals/benchmarks.md`, and exits with 1 if a target is missed.
//!
//! ```text
//! cargo bench --bench constrained -- FOLDER [--seconds 30] [--jobs 1] [--fresh]
//! ```
//!
//! `FOLDER` holds each model in CASA's format, as `NAME.model` and `NAME.constraints`; that page says
//! where they are from. Suites are kept in the target folder, and a second run makes only those that
//! are missing, unless it is `--fresh`. `--jobs` runs that many at once.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use locarray::{Format, Kind, Request, Runner, Verdict};
use serde::Deserialize;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Deserialize)]
struct Published {
    model: String,
    levels: String,
    valid_pairs: u64,
    indistinguishable_pairs: u64,
    locating_published: Option<u64>,
    locating_reported: Option<u64>,
    detecting_published: Option<u64>,
}

struct Bench {
    models: PathBuf,
    suites: PathBuf,
    seconds: f64,
    jobs: usize,
    fresh: bool,
}

impl Bench {
    fn from_arguments() -> Result<Self> {
        let suites = Path::new(env!("CARGO_TARGET_TMPDIR")).join("constrained");
        let mut bench =
            Self { models: PathBuf::new(), suites, seconds: 30.0, jobs: 1, fresh: false };
        let mut given = std::env::args().skip(1);
        while let Some(argument) = given.next() {
            let mut value = || given.next().ok_or_else(|| format!("{argument} needs a value"));
            match argument.as_str() {
                "--seconds" => bench.seconds = value()?.parse()?,
                "--jobs" => bench.jobs = value()?.parse()?,
                "--fresh" => bench.fresh = true,
                // Cargo adds this one.
                "--bench" => {}
                flag if flag.starts_with("--") => return Err(format!("unknown flag {flag}").into()),
                folder => bench.models = folder.into(),
            }
        }
        Ok(bench)
    }

    /// The verdict on a suite built in that many `seconds` or else at the default effort.
    fn run(&self, name: &str, kind: Kind, seconds: Option<f64>) -> Result<Verdict> {
        let read = |extension: &str| {
            let path = self.models.join(name).with_extension(extension);
            std::fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))
        };
        let request =
            Request::new().model(&read("model")?).constraint(&read("constraints")?).kind(kind);
        let budget = seconds.map_or("normal".to_owned(), |seconds| format!("{seconds}s"));
        let (path, runner) =
            (self.suites.join(format!("{name}-{kind:?}-{budget}.csv")), Runner::new().threads(1));
        if !path.exists() {
            let budgeted = seconds.into_iter().fold(request.clone(), Request::time_budget_s);
            let (outcome, mut csv) = (runner.generate(&budgeted)?, Vec::new());
            eprintln!(
                "{name} {kind:?}: {} rows in {:.1} s",
                outcome.summary.row_count, outcome.summary.elapsed_s
            );
            outcome.suite.write(Format::Csv, &mut csv)?;
            std::fs::write(&path, csv)?;
        }
        let verdict = runner.verify(std::fs::read(&path)?, &request)?;
        if verdict.verified {
            Ok(verdict)
        } else {
            Err(format!("{} does not verify", path.display()).into())
        }
    }
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

fn main() -> Result<ExitCode> {
    let bench = Bench::from_arguments()?;
    if bench.fresh && bench.suites.exists() {
        std::fs::remove_dir_all(&bench.suites)?;
    }
    std::fs::create_dir_all(&bench.suites)?;
    let mut table = csv::Reader::from_reader(include_str!("published.csv").as_bytes());
    let cases: Vec<Published> = table.deserialize().collect::<csv::Result<_>>()?;
    let measure = |case: &Published| -> Result<[Verdict; 3]> {
        let run = |kind, seconds| bench.run(&case.model, kind, seconds);
        let timed = Some(bench.seconds);
        Ok([run(Kind::Locating, None)?, run(Kind::Locating, timed)?, run(Kind::Detecting, timed)?])
    };
    std::thread::scope(|scope| {
        for job in 0..bench.jobs {
            let (measure, own) = (&measure, cases.iter().skip(job).step_by(bench.jobs));
            // The pass below reads the suites back, and meets any error again.
            scope.spawn(move || own.map(measure).all(|verdicts| verdicts.is_ok()));
        }
    });
    let results: Vec<[Verdict; 3]> = cases.iter().map(measure).collect::<Result<_>>()?;

    println!(
        "| model | levels | valid pairs | twin pairs | locating: published | reported | ours, `normal` | ours | detecting: published | ours |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|");
    let (mut ratios, mut counts_agree) = ([const { Vec::new() }; 3], true);
    for (case, [normal, locating, detecting]) in cases.iter().zip(&results) {
        let (valid, twins) =
            (locating.valid_interactions, locating.indistinguishable.interaction_pair_count);
        counts_agree &= (valid, twins) == (case.valid_pairs, case.indistinguishable_pairs);
        let theirs = [case.locating_published, case.locating_reported, case.detecting_published];
        let ours = [locating.row_count, locating.row_count, detecting.row_count];
        for ((ratios, theirs), ours) in ratios.iter_mut().zip(theirs).zip(ours) {
            ratios.extend(theirs.map(|theirs| ours as f64 / theirs as f64));
        }
        let [published, reported, detects] =
            theirs.map(|rows| rows.map_or(String::new(), |rows| rows.to_string()));
        println!(
            "| {} | {} | {valid} | {twins} | {published} | {reported} | {} | {} | {detects} | {} |",
            case.model, case.levels, normal.row_count, locating.row_count, detecting.row_count
        );
    }

    let worst = ratios.each_ref().map(|ratios| ratios.iter().copied().fold(0.0, f64::max));
    println!("\nThe counts of pairs agree with the reference: {counts_agree}");
    for ((what, ratios), worst) in
        ["locating, published", "locating, reported", "detecting, published"]
            .iter()
            .zip(&ratios)
            .zip(worst)
    {
        println!(
            "Our rows over {what} ({} models): geometric mean {:.3}, worst {worst:.3}",
            ratios.len(),
            geometric_mean(ratios)
        );
    }
    let met =
        counts_agree && worst[0] <= 1.0 && geometric_mean(&ratios[1]) < 1.0 && worst[2] <= 1.0;
    Ok(if met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
