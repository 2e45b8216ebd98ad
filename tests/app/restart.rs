use serde_json::Value;

use crate::server::{Server, endless_request, locarray, long_search, quick_request};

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
    let path = server.submit(&long_search());
    server.holding_a_suite(&path);
    let events = crate::events::follow(&server, &path);

    crate::server::signal(&server.process, "TERM");
    assert!(events.map(|(name, _)| name).all(|name| name == "progress"));
    assert!(server.process.wait().unwrap().success());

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
    assert_eq!(server.get(&path).json::<Value>().unwrap()["started_at"], started);
}

#[test]
fn a_database_in_the_first_format_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("locarray.db"), include_bytes!("stores/format-1.db"))
        .unwrap();
    let server = Server::start_in(folder);
    let job = &server.get("/jobs").json::<serde_json::Value>().unwrap()["jobs"][0];
    assert_eq!([&job["name"], &job["status"]], ["first format", "succeeded"]);
    let suite = server.get(&format!("/jobs/{}/array?format=csv", job["id"].as_str().unwrap()));
    assert_eq!(
        suite.text().unwrap(),
        "test_id,os,n,one\nt001,linux,1.50,true\nt002,é,1.50,true\nt003,linux,2,true\nt004,é,2,true\n"
    );
}
