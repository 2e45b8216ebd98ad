//! How soon a run can be stopped, in each stage of requests near the size limits:
//! `cargo bench --bench stop -- [TEXT]`, where the text chooses the requests that have it.
//!
//! A stop takes effect at the next poll of the observer, and then the run's memory is freed. So the
//! worst case for a stage is its longest gap between polls, plus that freeing. The benchmark prints
//! both, on one thread, and exits with 1 if their sum reaches a second.

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use locarray::{Error, Observer, Progress, Request, Runner};

/// How long each request runs before it is stopped.
const RUN_TIME: Duration = Duration::from_secs(20);

const PROXY: &str = include_str!("../examples/proxy.pict");

const REQUESTS: [&str; 17] = [
    r#"{"levels": "2^40", "t": 5, "lambda": 4, "time_budget_s": 60}"#,
    r#"{"levels": "3^100", "t": 4, "time_budget_s": 60}"#,
    r#"{"levels": "2^80", "t": 4, "lambda": 3, "time_budget_s": 60}"#,
    r#"{"levels": "3^100", "d": 2, "time_budget_s": 60}"#,
    r#"{"levels": "3^60", "d": 2, "kind": "detecting", "time_budget_s": 60}"#,
    r#"{"levels": "2^70", "t": 4, "time_budget_s": 60}"#,
    r#"{"levels": "3^40", "d": 2, "time_budget_s": 60}"#,
    r#"{"levels": "2^14", "d": 3, "time_budget_s": 60}"#,
    r#"{"levels": "3^1500", "lambda": 2, "time_budget_s": 60}"#,
    r#"{"levels": "70^12", "time_budget_s": 60}"#,
    r#"{"levels": "9^60", "lambda": 4, "time_budget_s": 60}"#,
    r#"{"levels": "2^90", "t": 4, "algorithm": "locag", "initial": "lll"}"#,
    r#"{"levels": "2^80", "t": 4, "algorithm": "locag", "initial": "ipog"}"#,
    r#"{"levels": "3^50", "d": 2, "algorithm": "locag"}"#,
    r#"{"levels": "2^19", "d": 3, "algorithm": "locag"}"#,
    r#"{"levels": "3^3000", "lambda": 2, "algorithm": "locag"}"#,
    r#"{"levels": "70^12", "algorithm": "locag"}"#,
];

/// Records the longest gap between two polls in each stage, and stops the run at the deadline.
struct Gaps {
    deadline: Instant,
    state: Mutex<State>,
}

struct State {
    stage: String,
    polled: Instant,
    longest: BTreeMap<String, Duration>,
}

impl Observer for Gaps {
    fn progress(&self, progress: &Progress) {
        self.state.lock().expect("no poll panics").stage.clone_from(&progress.stage);
    }

    fn should_stop(&self) -> bool {
        let state = &mut *self.state.lock().expect("no poll panics");
        let now = Instant::now();
        let longest = state.longest.entry(state.stage.clone()).or_default();
        *longest = (now - state.polled).max(*longest);
        state.polled = now;
        now > self.deadline
    }
}

fn main() -> Result<ExitCode, Error> {
    let chosen = std::env::args().skip(1).find(|text| text != "--bench").unwrap_or_default();
    let mut worst = Duration::ZERO;
    let mut requests = vec![
        ("examples/proxy.pict", Request::new().faults(2).model(PROXY)),
        ("examples/proxy.pict", Request::new().strength(4).model(PROXY)),
    ];
    for json in REQUESTS {
        requests.push((json, Request::from_json(json)?));
    }
    for (name, request) in requests {
        if !name.contains(&chosen) {
            continue;
        }
        let state =
            State { stage: String::new(), polled: Instant::now(), longest: BTreeMap::new() };
        let gaps = Gaps { deadline: Instant::now() + RUN_TIME, state: Mutex::new(state) };
        match Runner::new().threads(1).observer(&gaps).generate(&request) {
            Ok(_) | Err(Error::Stopped) => {}
            Err(error) => return Err(error),
        }
        let state = gaps.state.into_inner().expect("no poll panics");
        let freeing = state.polled.elapsed();
        println!("{name}");
        for (stage, gap) in &state.longest {
            println!("  {stage:20} {:4} ms", gap.as_millis());
            worst = worst.max(*gap + freeing);
        }
        println!("  {:20} {:4} ms", "(freeing memory)", freeing.as_millis());
    }
    println!("Worst: {} ms (target: under 1000).", worst.as_millis());
    Ok(if worst < Duration::from_secs(1) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
