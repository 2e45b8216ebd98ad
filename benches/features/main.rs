//! Large models with rules, beside the best known sizes.
//!
//! ```sh
//! cargo bench --bench features -- PART DATA [--seconds S] [--threads N] [--jobs N] [MODEL…]
//! ```
//!
//! `PART` is `covering`, `locating`, `industrial`, `proxy` or `hunt`. `docs/internals/rules.md` says what
//! the folder `DATA` must hold. Each result and its suite are kept in `target/tmp/features`, and a run
//! that is broken off goes on from there; delete that folder to measure afresh.

mod case;
mod hunt;

use std::collections::HashMap;
use std::path::Path;
use std::process::ExitCode;

use case::{Case, Measured};
use rayon::prelude::*;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
type Line = HashMap<String, String>;

/// Past this, the table of a locating suite passes the limit on memory, or nearly does.
const MOST_LOCATED_FACTORS: f64 = 1_500.0;

fn lines(path: &Path) -> Result<Vec<Line>> {
    Ok(csv::Reader::from_path(path)?.deserialize().collect::<std::result::Result<_, _>>()?)
}

fn number(line: &Line, column: &str) -> Option<f64> {
    line.get(column)?.parse().ok()
}

/// Each case with its published figures.
fn cases(part: &str, data: &Path, usual: &Case) -> Result<Vec<(Case, Line)>> {
    let case = |line: Line, files: &[(&str, &str)]| {
        let (name, strength) = (line["model"].clone(), number(&line, "t").unwrap_or(2.0) as u32);
        let files =
            files.iter().map(|(folder, end)| data.join(folder).join(format!("{name}.{end}")));
        (Case { files: files.collect(), name, strength, ..usual.clone() }, line)
    };
    let features = || -> Result<_> {
        let sizes = lines(&data.join("feature-models/sizes.csv"))?.into_iter();
        Ok(sizes.map(|line| case(line, &[("feature-models", "dimacs.gz")])))
    };
    Ok(match part {
        "covering" => features()?.collect(),
        "locating" => features()?
            .filter(|(_, line)| number(line, "variables") < Some(MOST_LOCATED_FACTORS))
            .map(|(case, _)| (Case { locates: true, ..case }, Line::new()))
            .collect(),
        "industrial" => lines(&data.join("covering/constrained.csv"))?
            .into_iter()
            .map(|line| case(line, &[("casa", "model"), ("casa", "constraints")]))
            .filter(|(case, _)| case.strength > 2)
            .collect(),
        "proxy" => {
            let files = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/proxy.pict")];
            vec![(
                Case {
                    name: "proxy".to_owned(),
                    files,
                    strength: 4,
                    locates: true,
                    ..usual.clone()
                },
                Line::new(),
            )]
        }
        _ => return Err(format!("there is no part {part}").into()),
    })
}

fn report(results: &[(Case, Line, Measured)]) {
    println!(
        "| model | t | rows | best known | lower bound | published | s | estimated | MiB | estimated |"
    );
    println!("|{}", "---|".repeat(10));
    for (case, line, own) in results {
        let published = |column| line.get(column).map_or("", String::as_str);
        let expected_s = own.estimated_s.map_or(String::new(), |own| format!("{own:.1}"));
        println!(
            "| {} | {} | {} | {} | {} | {} | {:.1} | {expected_s} | {} | {} |",
            case.name,
            case.strength,
            own.rows,
            published("best_rows"),
            own.lower_bound,
            published("lower_bound"),
            own.seconds,
            own.mebibytes,
            own.estimated_mebibytes
        );
    }
    for strength in 2..=4 {
        for column in ["best_rows", "lower_bound"] {
            let ours =
                |own: &Measured| if column == "best_rows" { own.rows } else { own.lower_bound };
            let own = results.iter().filter(|(case, ..)| case.strength == strength);
            let ratios: Vec<f64> = own
                .filter_map(|(_, line, own)| Some(ours(own) as f64 / number(line, column)?))
                .collect();
            if !ratios.is_empty() {
                let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
                println!(
                    "\nAt strength {strength}, ours over `{column}` is {mean:.3} in geometric mean."
                );
            }
        }
    }
}

fn main() -> Result<ExitCode> {
    let mut arguments = std::env::args().skip(1).filter(|own| own != "--bench");
    let (Some(part), Some(data)) = (arguments.next(), arguments.next()) else {
        return Err("give a part and the folder of the data".into());
    };
    match &part[..] {
        case::MEASURE => return case::measure(&data).map(|()| ExitCode::SUCCESS),
        hunt::BE_TESTED => return hunt::be_tested(&data),
        "hunt" => {
            return hunt::measure(&Path::new(&data).join("feature-models/busybox-1.29.dimacs.gz"));
        }
        _ => {}
    }
    let (mut usual, mut jobs, mut names) = (Case::default(), 1, Vec::new());
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().unwrap_or_default();
        match &argument[..] {
            "--seconds" => usual.seconds = Some(value().parse()?),
            "--threads" => usual.threads = value().parse()?,
            "--jobs" => jobs = value().parse()?,
            _ => names.push(argument),
        }
    }
    let mut all = cases(&part, Path::new(&data), &usual)?;
    all.retain(|(case, _)| names.is_empty() || names.contains(&case.name));
    let run = |(case, line): (Case, Line)| case.result().map(|own| (case, line, own));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build()?;
    let results =
        pool.install(|| all.into_par_iter().with_max_len(1).map(run).collect::<Result<Vec<_>>>())?;
    report(&results);
    Ok(ExitCode::SUCCESS)
}
