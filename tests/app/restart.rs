use serde_json::Value;

use crate::server::{Server, endless_request, locarray, quick_request};

#[test]
fn after_a_kill_results_remain_and_unfinished_jobs_run_again() {
    let mut server = Server::start();
    let [done, running, queued] = [quick_request(), endless_request(), quick_request()]
        .map(|request| server.submit(&request));
    let job = server.finished(&done);
    let suite = |server: &Server, path: &str| server.get(&format!("{path}/array")).text().unwrap();
    let before = suite(&server, &done);
    let first_run = server.running(&running);

    server.restart();
    assert_eq!(server.get(&done).json::<Value>().unwrap(), job);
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
    let path = server.submit(&endless_request());
    server.running(&path);
    let events = crate::events::follow(&server, &path);

    let kill = format!("kill -TERM {}", server.process.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert!(events.map(|(name, _)| name).all(|name| name == "progress"));
    assert!(server.process.wait().unwrap().success());

    server.restart();
    assert!(server.running(&path)["finished_at"].is_null());
}

#[test]
fn a_second_server_on_the_same_port_leaves_the_jobs_alone() {
    let server = Server::start();
    let path = server.submit(&endless_request());
    let started = server.running(&path)["started_at"].clone();

    let second = locarray()
        .current_dir(&server.folder)
        .args(["serve", "--bind", &server.address])
        .output()
        .unwrap();
    assert_eq!(second.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&second.stderr).contains("cannot listen on"));
    assert_eq!(server.get(&path).json::<Value>().unwrap()["started_at"], started);
}
