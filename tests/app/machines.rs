//! A hunt that machines share tells them apart, and trusts no old outcome without a control run.

use serde_json::json;

use crate::commands::Ran;
use crate::hunt_client::{accepted, hunt_path, next_tests, test_id};
use crate::lab::{Lab, MODEL};
use crate::server::{Server, wait_until};

#[test]
fn a_finished_hunt_refuses_another_command_and_checks_the_same_one() {
    let server = Server::start();
    let flags = format!("--server {} --hunt build-17", server.address);
    let lab = Lab::new(MODEL, "[ ! -e broken ]");
    // A command that never ran does not become the hunt's.
    assert_eq!(lab.run_with(&flags, &["./mistyped"]).status, 2);
    assert_eq!(lab.run(&flags).status, 0);
    let old_runs = lab.start_count();

    let other = lab.run_with(&flags, &["false"]);
    other.assert_exit(2, "another command");

    let (status, report) = lab.json(&flags);
    assert_eq!(
        (status, lab.start_count(), &report["old_runs"]),
        (0, old_runs + 1, &json!(old_runs))
    );

    lab.write("broken", "");
    let changed = lab.run(&flags);
    changed.assert_exit(2, "the program has changed");
    assert_eq!(server.json("/hunts")["hunts"][0]["result"], "failed");
}

#[test]
fn a_hunt_that_has_ended_refuses_a_script_that_has_changed() {
    let server = Server::start();
    let flags = format!("--server {} --hunt build-17", server.address);
    let lab = Lab::new(MODEL, "");
    assert_eq!(lab.status(&flags), 0);
    lab.write("test.sh", "[ $os != mac ]");
    lab.run(&flags).assert_exit(2, "the tested program has changed");
}

#[test]
fn a_sound_machine_takes_over_a_hunt_that_a_bad_one_has_ended() {
    let server = Server::with(&[("LEASE_SECONDS", "2")]);
    let flags = format!("--server {} --hunt build-17", server.address);
    let lab = Lab::new(MODEL, "[ -e mended ]");
    assert_eq!(lab.status(&format!("{flags} --runner bad")), 1);
    lab.write("mended", "");
    let (status, report) = lab.json(&format!("{flags} --runner good"));
    assert_eq!((status, &report["finished"], &report["causes"]), (1, &json!(true), &json!([])));
    assert_eq!(report["doubted_runners"], json!(["bad"]));
}

/// How `locarray run` ended on each of two machines.
struct Machines {
    good: Ran,
    bad: Ran,
}

/// Lets two machines share a hunt. Every test on the bad one ends with `bad_status`.
fn with_a_bad_machine(bad_status: u8) -> Machines {
    let server = Server::start();
    // The good machine's first test lasts until the bad one has run some.
    let script = format!(
        "[ $MACHINE = good ] || {{ echo >> bad; echo no disk; exit {bad_status}; }}
         until [ $(cat bad | wc -l) -ge 3 ]; do sleep 0.01; done"
    );
    let lab = Lab::new(MODEL, &script);
    lab.write("bad", "");
    let start = |name: &str| {
        let words = format!(
            "model --json --allow-flaky --server {} --hunt shared --runner {name}",
            server.address
        );
        lab.command(&words, &["sh", "test.sh"]).env("MACHINE", name).spawn().unwrap()
    };
    let good = start("good");
    wait_until(|| lab.start_count() == 1);
    let bad = start("bad");
    Machines {
        good: good.wait_with_output().unwrap().into(),
        bad: bad.wait_with_output().unwrap().into(),
    }
}

#[test]
fn a_machine_that_fails_every_test_is_named_and_neither_ends_with_0() {
    let Machines { good, bad } = with_a_bad_machine(1);
    assert_eq!(bad.status, 2, "{}", bad.stderr);
    assert!(bad.stderr.contains("on the machine bad"), "{}", bad.stderr);
    assert!(bad.stderr.contains("| no disk"), "{}", bad.stderr);
    let report = good.json();
    assert_eq!((good.status, &report["finished"]), (1, &json!(true)));
    assert_eq!([&report["causes"], &report["flaky"]], [&json!([]); 2]);
    assert_eq!(report["broken_runners"][0]["runner"], "bad");
    assert!(report["summary"].as_str().unwrap().contains("on the machine bad"));
}

#[test]
fn the_tests_of_a_machine_that_skips_them_all_are_run_by_another() {
    let Machines { good, bad } = with_a_bad_machine(125);
    let report = good.json();
    assert_eq!((good.status, bad.status, &report["skips"]), (0, 2, &json!([])));
    assert_eq!(report["broken_runners"][0]["runner"], "bad");
}

#[test]
fn a_machine_that_leaves_before_its_control_run_is_named_and_holds_nobody_up() {
    let server = Server::with(&[("LEASE_SECONDS", "2")]);
    let hunt = server.post_and_wait("/hunts", MODEL);
    let path = hunt_path(&hunt);
    let claimed = accepted(server.post(&format!("{path}/claims?runner=gone&count=3"), ""));
    let failed: Vec<&str> = claimed["tests"].as_array().unwrap().iter().map(test_id).collect();
    server.post_and_wait(&format!("{path}/outcomes?failed={}", failed.join(",")), "");
    let second = server
        .post_and_wait(&format!("{path}/outcomes?round=1&others_passed=true&runner=stays"), "");
    assert_eq!(next_tests(&second)[0]["runner"], "gone");

    let (status, report) =
        Lab::new(MODEL, "").json(&format!("--allow-flaky --server {}{path}", server.address));
    assert_eq!(
        (status, &report["finished"], &report["doubted_runners"]),
        (1, &json!(true), &json!(["gone"]))
    );
    assert_eq!(server.json(&format!("{path}/runs"))["rows"][0]["runner"], "gone");
}
