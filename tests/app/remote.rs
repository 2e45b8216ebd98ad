//! Tests commands with `--server`: hunts that machines share, and a proxy on the way.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};

use serde_json::Value;

use crate::commands::{Ran, run};
use crate::hunt_client::{MODEL, assert_found_both, hunt_path};
use crate::lab::Lab;
use crate::server::{Server, locarray, wait_until};

/// The tested script. It adds a line to the file `starts`, and waits while the file `hold` exists.
const TEST: &str = r#"
    echo "$LOCARRAY_TEST_ID $MACHINE" >> starts
    while [ -e hold ]; do sleep 0.05; done
    [ "$os $tls" = "mac off" ] && { echo 'no handshake'; exit 1; }
    [ "$db $zip" != "lite yes" ]"#;

/// Starts `locarray run` as the machine with this name.
fn machine(lab: &Lab, name: &str, flags: &str) -> Child {
    let mut command = lab.command(&format!("--json {flags}"), &["sh", "-c", TEST]);
    command.env("MACHINE", name).spawn().unwrap()
}

fn report(machine: Child) -> Value {
    let ran = Ran::from(machine.wait_with_output().unwrap());
    assert_eq!(ran.status, 1, "{}", ran.stderr);
    ran.json()
}

#[test]
fn machines_with_one_name_share_a_hunt_and_run_no_test_twice() {
    let server = Server::start();
    let lab = Lab::new(MODEL, "");
    lab.write("hold", "");
    let flags = format!("model --server {} --hunt build-17", server.address);
    let first = machine(&lab, "a", &flags);
    wait_until(|| lab.start_count() == 1);
    let second = machine(&lab, "b", &flags);
    wait_until(|| lab.start_count() == 2);
    std::fs::remove_file(lab.path("hold")).unwrap();

    let reports = [first, second].map(report);
    for report in &reports {
        assert_found_both(report);
    }
    let starts = lab.read("starts");
    let mut ids: Vec<&str> = starts.lines().map(|line| &line[..4]).collect();
    ids.sort_unstable();
    assert!(ids.windows(2).all(|pair| pair[0] != pair[1]));
    assert_eq!(reports[0]["runs"], ids.len());
    let hunts = server.json("/hunts")["hunts"].take();
    assert!(hunts[1].is_null());
    assert!(hunts[0]["causes"].to_string().contains("no handshake"));
}

#[test]
fn the_tests_of_a_killed_machine_go_to_another_that_joins_by_the_link() {
    let server = Server::with(&[("LEASE_SECONDS", "2")]);
    let lab = Lab::new(MODEL, "");
    let link =
        format!("http://{}/#{}", server.address, hunt_path(&server.post_and_wait("/hunts", MODEL)));
    lab.write("hold", "");
    let mut lost = machine(&lab, "a", &format!("--server {link}"));
    wait_until(|| lab.start_count() == 1);
    lost.kill().unwrap();
    std::fs::remove_file(lab.path("hold")).unwrap();
    lost.wait().unwrap();

    assert_found_both(&report(machine(&lab, "b", &format!("--server {link} --jobs 2"))));
    assert!(lab.read("starts").lines().any(|line| line == "t001 b"));
}

/// Starts a mock proxy, and returns its address and a receiver of the head of each call.
///
/// It gives the `answers` in turn and then repeats the last. `ROUTE` in an answer becomes the call's route.
fn proxy(answers: Vec<String>) -> (String, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (sender, heads) = channel();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for (place, stream) in listener.incoming().enumerate() {
            let mut stream = BufReader::new(stream.unwrap());
            let mut head = String::new();
            // The head ends at an empty line.
            while stream.read_line(&mut head).unwrap() > "\r\n".len() {}
            let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
            let mut body = vec![0; length.map_or(0, |digits| digits.parse().unwrap())];
            stream.read_exact(&mut body).unwrap();
            let answer = &answers[place.min(answers.len() - 1)];
            let answer = answer.replace("ROUTE", head.split(' ').nth(1).unwrap());
            let _ = sender.send(head);
            write!(
                stream.get_mut(),
                "HTTP/1.1 {answer}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n"
            )
            .unwrap();
        }
    });
    (address, heads)
}

fn generate(server: &str) -> Ran {
    run(&["generate", "--levels", "2^3", "--server", server], "")
}

#[test]
fn the_first_call_outlasts_a_busy_proxy_and_a_redirect_keeps_its_body() {
    let server = Server::start();
    let moved = format!("301 Moved\r\nlocation: http://{}ROUTE", server.address);
    let (address, heads) =
        proxy(vec!["502 Bad Gateway".into(), "429 Slow Down\r\nretry-after: 0".into(), moved]);
    let ran = generate(&address);
    assert!(ran.stdout.starts_with("test_id,F1,F2,F3\n"), "{}", ran.stderr);
    let heads: Vec<_> = heads.try_iter().take(3).collect();
    assert!(heads[0].contains("idempotency-key"));
    assert!(heads.iter().all(|head| *head == heads[0]));
    assert_eq!(server.json("/jobs")["jobs"].as_array().unwrap().len(), 1);
}

#[test]
fn a_token_does_not_follow_a_redirect_to_another_site() {
    let (other, heads) = proxy(vec!["401 Unauthorized".into()]);
    let (address, _) = proxy(vec![format!("307 Moved\r\nlocation: http://{other}ROUTE")]);
    let mut command = locarray();
    command
        .env("LOCARRAY_TOKEN", "secret")
        .args(["generate", "--levels", "2^3", "--server", &address]);
    let ran = Ran::from(command.output().unwrap());
    assert!(ran.stderr.contains("a token goes only to the URL in `--server`"), "{}", ran.stderr);
    assert!(!heads.recv().unwrap().contains("secret"));
}

#[test]
fn no_message_shows_a_password() {
    for (answer, cause) in [
        ("403 Forbidden", "answered 403"),
        ("200 OK", "is not a locarray server"),
        ("302 Found\r\nlocation: /login?next=ROUTE", "redirects to /login"),
        ("302 Found\r\nlocation: ROUTE", "redirects more than"),
    ] {
        let (address, _) = proxy(vec![answer.into()]);
        let ran = generate(&format!("http://me:hunter2@{address}"));
        assert!(ran.stderr.contains(cause), "{}", ran.stderr);
        assert!(!ran.stderr.contains("hunter2"), "{}", ran.stderr);
    }
    let ran = generate("ftp://me:hunter2@localhost");
    assert_eq!(ran.status, 2);
    assert!(!ran.stderr.contains("hunter2"));
}
