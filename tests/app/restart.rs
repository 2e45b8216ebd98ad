//! Checks that a server loses no job when it is killed or stopped, or when its disk fails.

use std::collections::BTreeSet;

use locarray::{Format, Request, Runner};
use reqwest::Method;
use serde_json::{Value, json};

use crate::server::{
    Server, endless_request, job_path, locarray, location, long_search, problem, quick_request,
};

#[test]
fn after_a_kill_results_remain_and_unfinished_jobs_run_again() {
    let mut server = Server::start();
    let done = server.submit(&quick_request());
    let running = server.submit(&endless_request());
    let queued = server.submit(&quick_request());
    let job = server.finished(&done);
    let suite = |server: &Server, path: &str| server.get(&format!("{path}/array")).text().unwrap();
    let before = suite(&server, &done);
    let first_run = server.running(&running);

    server.restart();
    assert_eq!(server.json(&done), job);
    assert_eq!(suite(&server, &done), before);
    assert!(server.running(&running)["started_at"].as_str() > first_run["started_at"].as_str());

    server.post(&format!("{running}/cancel"), "");
    server.finished(&queued);
    assert_eq!(suite(&server, &queued), before);
}

#[cfg(unix)]
#[test]
fn a_termination_signal_ends_streams_and_leaves_the_job_to_run_again() {
    let mut server = Server::start();
    let path = server.submit(&long_search());
    server.holding_a_suite(&path);
    let mut events = crate::events::follow(&server, &path);

    crate::server::send_signal("TERM", server.process.child.id());
    assert!(events.all(|event| event.name == "progress"));
    assert!(server.process.child.wait().unwrap().success());

    server.restart();
    assert!(server.running(&path)["finished_at"].is_null());
}

#[test]
fn a_second_server_is_refused_and_leaves_the_jobs_alone() {
    let server = Server::start();
    let path = server.submit(&endless_request());
    let started = server.running(&path)["started_at"].clone();

    for (address, cause) in
        [(&*server.address, "cannot listen on"), ("127.0.0.1:0", "another server is using it")]
    {
        let second = locarray()
            .current_dir(&server.folder)
            .args(["serve", "--bind", address])
            .output()
            .unwrap();
        assert_eq!(second.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&second.stderr).contains(cause));
    }
    assert_eq!(server.json(&path)["started_at"], started);
}

/// Each round ends with a kill while its jobs run, and sends the last of them again afterwards.
#[test]
fn two_hundred_jobs_through_twenty_kills_each_end_once_with_the_rows_of_an_unbroken_run() {
    let mut server = Server::with(&[("WORKERS", "2"), ("QUICK_WORKERS", "1"), ("THREADS", "1")]);
    let request =
        |seed: usize| json!({"levels": "3^7", "effort": "quick", "seed": seed}).to_string();
    let submit = |server: &Server, seed: usize| {
        let call = server
            .request(Method::POST, "/jobs")
            .header("idempotency-key", seed)
            .body(request(seed));
        location(&call.send().unwrap())
    };
    let mut paths = Vec::new();
    let mut lost = 0;
    for round in 0..20 {
        paths.extend((10 * round..10 * round + 10).map(|seed| submit(&server, seed)));
        // The last six jobs are not waited for, so that the kill meets some of them.
        for path in paths.iter().rev().skip(6) {
            server.finished(path);
        }
        server.restart();
        lost += server.process.log().matches("its worker was lost").count();
        assert_eq!(submit(&server, paths.len() - 1), paths[paths.len() - 1]);
    }

    assert!(lost > 0, "no kill met a running job");
    for (seed, path) in paths.iter().enumerate() {
        assert_eq!(server.finished(path)["status"], "succeeded");
        let same_request = Request::from_json(request(seed)).unwrap();
        let suite = Runner::new().threads(1).generate(&same_request).unwrap().suite;
        let mut csv = Vec::new();
        suite.write(Format::Csv, &mut csv).unwrap();
        assert_eq!(server.suite(path).as_bytes(), csv);
    }
    let listed = server.json("/jobs?limit=500");
    let oldest_first: Vec<_> =
        listed["jobs"].as_array().unwrap().iter().rev().map(job_path).collect();
    assert_eq!(oldest_first, paths);
    assert_eq!(paths.iter().collect::<BTreeSet<_>>().len(), 200);
}

#[test]
fn after_a_kill_a_job_bound_by_time_goes_on_from_its_best_suite_and_its_clock() {
    let mut server = Server::start();
    let path = server.submit(&long_search());
    let seconds = |job: &Value| job["progress"]["elapsed_s"].as_f64().unwrap_or(0.0);
    let seen = server
        .until(&path, |job| seconds(job) > 1.0 && job["progress"]["improvements"][2].is_object());
    // Progress and the suite are saved twice a second.
    server.until(&path, |job| seconds(job) > seconds(&seen) + 3.0);

    server.restart();
    let resumed = server.holding_a_suite(&path);
    let first_stage = &resumed["progress"]["stages"][0];
    assert_eq!(first_stage["name"], "verification");
    assert!(first_stage["best_rows"].as_u64() <= seen["progress"]["best_rows"].as_u64());
    assert!(seconds(&resumed) >= seconds(&seen));
    assert_eq!(resumed["progress"]["improvements"][0], seen["progress"]["improvements"][0]);
    assert_eq!(
        server.post("/verify", server.suite(&path)).json::<Value>().unwrap()["verified"],
        true
    );
}

#[cfg(unix)]
#[test]
fn a_job_fails_after_five_crashes_and_clean_shutdowns_do_not_count() {
    let mut server = Server::start();
    let path = server.submit(&endless_request());
    let clean_shutdowns = 6;
    let crashes = 5;
    for restart in 0..clean_shutdowns + crashes {
        assert!(server.until(&path, |job| job["status"] != "queued")["finished_at"].is_null());
        if restart < clean_shutdowns {
            crate::server::send_signal("TERM", server.process.child.id());
            assert!(server.process.child.wait().unwrap().success());
        }
        server.restart();
    }
    assert_eq!(server.json(&path)["error"]["type"], "urn:locarray:problem:crashed");
    assert_eq!(server.finished(&server.submit(&quick_request()))["status"], "succeeded");
}

#[cfg(unix)]
#[test]
fn while_its_file_is_gone_the_server_accepts_no_job() {
    let server = Server::start();
    let home = server.folder.path().join("locarray.db");
    let away = server.folder.path().join("moved.db");
    std::fs::rename(&home, &away).unwrap();
    let refused = problem(server.post("/jobs", quick_request().to_string()), 503, "unavailable");
    assert!(refused["detail"].as_str().unwrap().contains("moved"));
    problem(server.get("/readyz"), 503, "unavailable");

    std::fs::rename(&away, &home).unwrap();
    assert_eq!(server.get("/readyz").status(), 200);
    assert_eq!(server.finished(&server.submit(&quick_request()))["status"], "succeeded");
}

/// A limit on the size of its files makes writes fail as a full disk does.
#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_503_and_a_result_waits_until_there_is_room() {
    use rustix::process::{Pid, Resource, Rlimit, prlimit};
    let mut command = std::process::Command::new("sh");
    command.env_clear().args(["-c", "trap '' XFSZ; exec \"$0\"", env!("CARGO_BIN_EXE_locarray")]);
    let server = Server::start_in(tempfile::tempdir().unwrap(), &[], command);
    let limit = |current| {
        prlimit(
            Some(Pid::from_child(&server.process.child)),
            Resource::Fsize,
            Rlimit { current, maximum: None },
        )
        .unwrap()
    };
    let path = server.submit(&json!({"levels": "3^30", "time_budget_s": 3}));
    server.running(&path);

    limit(Some(1));
    let refused = server.post("/jobs", quick_request().to_string());
    assert!(refused.headers().contains_key("retry-after"));
    problem(refused, 503, "unavailable");
    problem(server.get("/readyz"), 503, "unavailable");
    assert_eq!(server.get("/healthz").status(), 200);
    crate::server::wait_until(|| server.process.log().contains("trying again"));

    limit(None);
    assert_eq!(server.finished(&path)["status"], "succeeded");
    assert_eq!(server.get("/readyz").status(), 200);
    assert_eq!(server.json("/jobs")["jobs"].as_array().unwrap().len(), 1);
}
