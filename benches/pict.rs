//! `locarray pict` beside PICT, as whole commands: `cargo bench --bench pict -- PICT FOLDER…`.
//!
//! `PICT` is the path of that program, and the folders hold models. Those that it refuses are left
//! out. Without arguments, only the wide factors are measured.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use locarray::{Effort, Kind, Request, Runner};

const WIDE: [&str; 5] =
    ["60^2 5 2", "101^2 5 2", "200^2 100 50 20 2^5", "1000 100 7 3^10", "1000^3 5"];
const REPEATS: usize = 3;

/// The rows, and the least seconds of a few runs.
fn measure(program: &Path, before: &[&str], model: &Path) -> Option<(usize, f64)> {
    let once = |_| {
        let started = Instant::now();
        let output = Command::new(program)
            .args(before)
            .arg(model)
            .output()
            .ok()
            .filter(|own| own.status.success())?;
        Some((
            output.stdout.iter().filter(|&&byte| byte == b'\n').count() - 1,
            started.elapsed().as_secs_f64(),
        ))
    };
    (0..REPEATS)
        .map(once)
        .collect::<Option<Vec<_>>>()?
        .into_iter()
        .min_by(|a, b| a.1.total_cmp(&b.1))
}

fn compare(pict: &Path, folders: &[PathBuf]) -> std::io::Result<()> {
    println!(
        "| models | count | PICT's rows | ours | PICT's s | ours | more rows than PICT |\n|---|---|---|---|---|---|---|"
    );
    for folder in folders {
        let (mut count, mut sums, mut larger) = (0, [(0, 0.0); 2], Vec::new());
        for entry in folder.read_dir()? {
            let model = entry?.path();
            if model.extension().is_none_or(|own| own != "txt" && own != "pict") {
                continue;
            }
            let Some(theirs) = measure(pict, &[], &model) else { continue };
            let ours = measure(Path::new(env!("CARGO_BIN_EXE_locarray")), &["pict"], &model);
            let ours = ours.unwrap_or_else(|| panic!("{} was refused", model.display()));
            count += 1;
            for (sum, own) in sums.iter_mut().zip([theirs, ours]) {
                *sum = (sum.0 + own.0, sum.1 + own.1);
            }
            let name = model.file_stem().unwrap_or_default().to_string_lossy();
            larger.extend(
                (ours.0 > theirs.0).then(|| format!("{name}: {} for {}", ours.0, theirs.0)),
            );
        }
        let ([theirs, ours], name) =
            (sums, folder.file_name().unwrap_or_default().to_string_lossy());
        println!(
            "| {name} | {count} | {} | {} | {:.2} | {:.2} | {} |",
            theirs.0,
            ours.0,
            theirs.1,
            ours.1,
            larger.join(", ")
        );
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<PathBuf> =
        std::env::args().skip(1).filter(|own| own != "--bench").map(PathBuf::from).collect();
    if let Some((pict, folders)) = paths.split_first() {
        compare(pict, folders)?;
    }
    println!("\n| levels | rows | lower bound | s |\n|---|---|---|---|");
    for levels in WIDE {
        let request = Request::new().levels(levels).kind(Kind::Covering).effort(Effort::Quick);
        let summary = Runner::new().threads(1).generate(&request)?.summary;
        println!(
            "| {levels} | {} | {} | {:.2} |",
            summary.row_count, summary.lower_bound, summary.elapsed_s
        );
    }
    Ok(())
}
