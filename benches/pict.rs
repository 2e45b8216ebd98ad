//! `locarray pict` beside PICT, as whole commands: `cargo bench --bench pict -- PICT FOLDER…`.
//!
//! `PICT` is the path of that program, and the folders hold models. Those that it refuses are left
//! out. Without arguments, only the wide factors are measured.

use std::ops::AddAssign;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use locarray::{Effort, Kind, Request, Runner};

const WIDE: [&str; 5] =
    ["60^2 5 2", "101^2 5 2", "200^2 100 50 20 2^5", "1000 100 7 3^10", "1000^3 5"];
const REPEATS: usize = 3;

/// The rows, and the least seconds of a few runs.
#[derive(Clone, Copy, Default)]
struct Cost {
    rows: usize,
    seconds: f64,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.rows += other.rows;
        self.seconds += other.seconds;
    }
}

/// The quickest of a few runs of a program on a model, or `None` if it refuses the model.
fn measure(program: &Path, arguments: &[&str], model: &Path) -> Option<Cost> {
    let mut runs = Vec::new();
    for _ in 0..REPEATS {
        let started = Instant::now();
        let output = Command::new(program).args(arguments).arg(model).output().ok()?;
        let seconds = started.elapsed().as_secs_f64();
        if !output.status.success() {
            return None;
        }
        // The first line is the header.
        let rows = String::from_utf8_lossy(&output.stdout).lines().count() - 1;
        runs.push(Cost { rows, seconds });
    }
    runs.into_iter().min_by(|left, right| left.seconds.total_cmp(&right.seconds))
}

fn compare(pict: &Path, folders: &[PathBuf]) -> std::io::Result<()> {
    println!(
        "| models | count | PICT's rows | ours | PICT's s | ours | more rows than PICT |\n|---|---|---|---|---|---|---|"
    );
    for folder in folders {
        let mut count = 0;
        let mut their_total = Cost::default();
        let mut our_total = Cost::default();
        let mut larger = Vec::new();
        for entry in folder.read_dir()? {
            let model = entry?.path();
            if model.extension().is_none_or(|extension| extension != "txt" && extension != "pict") {
                continue;
            }
            let Some(theirs) = measure(pict, &[], &model) else { continue };
            let ours = measure(Path::new(env!("CARGO_BIN_EXE_locarray")), &["pict"], &model);
            let ours = ours.unwrap_or_else(|| panic!("{} was refused", model.display()));
            count += 1;
            their_total += theirs;
            our_total += ours;
            if ours.rows > theirs.rows {
                let name = model.file_stem().unwrap_or_default().to_string_lossy();
                larger.push(format!("{name}: {} for {}", ours.rows, theirs.rows));
            }
        }
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        println!(
            "| {name} | {count} | {} | {} | {:.2} | {:.2} | {} |",
            their_total.rows,
            our_total.rows,
            their_total.seconds,
            our_total.seconds,
            larger.join(", ")
        );
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<PathBuf> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .map(PathBuf::from)
        .collect();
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
