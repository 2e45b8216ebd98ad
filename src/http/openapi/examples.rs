//! The document's examples. Where they can be, they are the product's own answers, so they cannot
//! drift from it; only ids and times are made up.

use serde_json::{Value, json};

use crate::formats::{Format, Measurements, TestResults};
use crate::jobs::Problem;
use crate::model::{Request, Spec};
use crate::runner::{Outcome, Runner};

pub(crate) const EVENTS: &str = "\
event: progress
data: {\"status\":\"running\",\"stage\":\"first_suite\",\"elapsed_s\":0.001,\"best_rows\":null,\"stages\":[…]}

event: result
data: {\"id\":\"…\",\"status\":\"succeeded\",\"result\":{…},\"array\":{\"factors\":[…],\"rows\":[…]}}
id: result

";

pub(crate) const MODEL_FILE: &str = "\
os: linux, macos
browser: firefox, safari
tls: true, false

IF [os] = \"linux\" THEN [browser] <> \"safari\";
";

pub(crate) fn request() -> Value {
    json!({
        "factors": {"os": ["linux", "macos"], "browser": ["firefox", "safari"], "tls": [true, false]},
        "constraints": ["IF [os] = \"linux\" THEN [browser] <> \"safari\";"],
    })
}

pub(crate) fn estimate() -> Value {
    json!(Runner::new().threads(1).estimate(&parsed_request()).ok())
}

fn parsed_request() -> Request {
    Request::from_json(request().to_string()).unwrap_or_default()
}

fn outcome() -> Option<Outcome> {
    Runner::new().threads(1).generate(&parsed_request()).ok()
}

pub(crate) fn queued_job() -> Value {
    let request = parsed_request();
    json!({
        "id": "0b9c6f0e-3f5b-4c52-9d6e-7a1f2c8e4b10",
        "name": null,
        "status": "queued",
        "request": Spec::new(&request).ok().map(|spec| spec.resolve(&request)),
        "timeout_s": 3600,
        "progress": null,
        "result": null,
        "warnings": [],
        "error": null,
        "created_at": "2026-01-05T09:30:00.000Z",
        "started_at": null,
        "finished_at": null,
    })
}

pub(crate) fn finished_job() -> Value {
    let mut job = queued_job();
    if let Some(Outcome { mut summary, .. }) = outcome() {
        summary.elapsed_s = 0.001 * summary.stages.len() as f64;
        for stage in &mut summary.stages {
            stage.elapsed_s = 0.001;
        }
        job["status"] = json!("succeeded");
        job["progress"] = json!({
            "stage": "verification",
            "elapsed_s": summary.elapsed_s,
            "best_rows": summary.row_count,
            "stages": summary.stages,
        });
        job["result"] = json!(summary);
        job["started_at"] = json!("2026-01-05T09:30:00.002Z");
        job["finished_at"] = json!("2026-01-05T09:30:00.009Z");
    }
    job
}

pub(crate) fn suite_text(format: Format) -> String {
    let mut text = Vec::new();
    if let Some(outcome) = outcome() {
        // Writing to memory does not fail.
        let _ = outcome.suite.write(format, &mut text);
    }
    String::from_utf8_lossy(&text).into_owned()
}

pub(crate) fn suite_json() -> Value {
    serde_json::from_str(&suite_text(Format::Json)).unwrap_or_default()
}

pub(crate) fn verify_request() -> Value {
    json!({"levels": "2^3", "strength": 1, "rows": [[0, 0, 0], [0, 1, 1], [1, 1, 1]]})
}

pub(crate) fn verdict() -> Value {
    json!(Runner::new().threads(1).verify(verify_request().to_string(), &Request::new()).ok())
}

pub(crate) const JUNIT: &str = r#"<testsuite>
  <testcase name="test_row[t001]"/>
  <testcase name="test_row[t002]"><failure/></testcase>
</testsuite>
"#;

pub(crate) fn locate_request() -> Value {
    json!({"suite": "os,tls,cache\nlinux,on,warm\nlinux,off,cold\nmacos,on,cold\nmacos,off,warm\n", "strength": 1, "failed": ["t002", "t004"]})
}

pub(crate) fn diagnosis() -> Value {
    json!(
        Runner::new()
            .threads(1)
            .locate(locate_request().to_string(), &TestResults::new(), &Request::new())
            .ok()
    )
}

pub(crate) fn screen_request() -> Value {
    let rows = "linux,warm,2\nlinux,cold,10\nmacos,warm,2\nmacos,cold,10\n".repeat(3);
    json!({"suite": format!("os,cache,seconds\n{rows}"), "response": "seconds"})
}

pub(crate) fn screening() -> Value {
    /// The last digits of a fit are noise, and may differ between machines.
    fn round(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(round),
            Value::Object(members) => members.values_mut().for_each(round),
            Value::Number(number) if number.is_f64() => {
                *value = json!(number.as_f64().map(|float| (float * 1e6).round() / 1e6));
            }
            _ => {}
        }
    }
    let screening = Runner::new().threads(1).screen(
        screen_request().to_string(),
        &Measurements::new(),
        &Request::new(),
    );
    let mut screening = json!(screening.ok());
    round(&mut screening);
    screening
}

pub(crate) fn problem() -> Value {
    json!(Request::from_json(r#"{"strength": 9}"#).err().map(Box::<Problem>::from))
}
