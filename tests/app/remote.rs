//! Commands with `--server`: hunts that machines share, and a proxy on the way.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};

use serde_json::Value;
use tempfile::TempDir;

use crate::commands::{Ran, run};
use crate::server::{Server, eventually, locarray};
use crate::tester::{MODEL, assert_found_both, path_of};

/// Each start is a line in the file `starts`.
const TEST: &str = r#"
    echo "$LOCARRAY_TEST_ID $MACHINE" >> starts
    while [ -e hold ]; do sleep 0.05; done
    [ "$os $tls" = "mac off" ] && { echo 'no handshake'; exit 1; }
    [ "$db $zip" != "lite yes" ]"#;

fn machine(folder: &TempDir, name: &str, flags: &[&str]) -> Child {
    std::fs::write(folder.path().join("model"), MODEL).unwrap();
    let mut command = locarray();
    command.args(["run", "--json"]).args(flags).args(["--", "sh", "-c", TEST]);
    command.current_dir(folder).env("TMPDIR", folder.path()).env("MACHINE", name);
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn report(machine: Child) -> Value {
    let ran = Ran::from(machine.wait_with_output().unwrap());
    assert_eq!(ran.status, 1, "{}", ran.stderr);
    serde_json::from_str(&ran.stdout).unwrap()
}

fn starts(folder: &TempDir) -> Vec<String> {
    let text = std::fs::read_to_string(folder.path().join("starts")).unwrap_or_default();
    text.lines().map(str::to_owned).collect()
}

#[test]
fn machines_with_one_name_share_a_hunt_and_run_no_test_twice() {
    let (server, folder) = (Server::start(), TempDir::new().unwrap());
    let hold = folder.path().join("hold");
    std::fs::write(&hold, "").unwrap();
    let flags = ["model", "--server", &server.address, "--hunt", "build-17"];
    let first = machine(&folder, "a", &flags);
    eventually(|| (starts(&folder).len() == 1).then_some(()));
    let second = machine(&folder, "b", &flags);
    eventually(|| (starts(&folder).len() == 2).then_some(()));
    std::fs::remove_file(hold).unwrap();

    let reports = [first, second].map(report);
    reports.iter().for_each(assert_found_both);
    let mut ids = Vec::from_iter(starts(&folder).iter().map(|line| line[..4].to_owned()));
    ids.sort();
    assert!(ids.windows(2).all(|pair| pair[0] != pair[1]) && reports[0]["runs"] == ids.len());
    let hunts = server.json("/hunts")["hunts"].take();
    assert!(hunts[1].is_null() && hunts[0]["causes"].to_string().contains("no handshake"));
}

#[test]
fn the_tests_of_a_killed_machine_go_to_another_that_joins_by_the_link() {
    let (server, folder) = (Server::with(&[("LEASE_SECONDS", "2")]), TempDir::new().unwrap());
    let link = format!("http://{}/#{}", server.address, path_of(&server.tell("/hunts", MODEL)));
    let hold = folder.path().join("hold");
    std::fs::write(&hold, "").unwrap();
    let mut lost = machine(&folder, "a", &["--server", &link]);
    eventually(|| (starts(&folder).len() == 1).then_some(()));
    lost.kill().unwrap();
    std::fs::remove_file(hold).unwrap();
    lost.wait().unwrap();

    assert_found_both(&report(machine(&folder, "b", &["--server", &link, "--jobs", "2"])));
    assert!(starts(&folder).contains(&"t001 b".to_owned()));
}

/// Answers each call with the next of `answers`, or else the last, in which `ROUTE` is the call's own.
/// Gives its address, and the heads of the calls.
fn proxy(answers: Vec<String>) -> (String, Receiver<String>) {
    let (listener, (sender, heads)) = (TcpListener::bind("127.0.0.1:0").unwrap(), channel());
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for (place, stream) in listener.incoming().enumerate() {
            let (mut stream, mut head) = (BufReader::new(stream.unwrap()), String::new());
            while stream.read_line(&mut head).unwrap() > 2 {}
            let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
            stream.read_exact(&mut vec![0; length.map_or(0, |own| own.parse().unwrap())]).unwrap();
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
    let heads = Vec::from_iter(heads.try_iter().take(3));
    assert!(heads[0].contains("idempotency-key") && heads.iter().all(|head| *head == heads[0]));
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
        let ran = generate(&format!("http://me:hunter2@{}", proxy(vec![answer.into()]).0));
        assert!(ran.stderr.contains(cause) && !ran.stderr.contains("hunter2"), "{}", ran.stderr);
    }
    let ran = generate("ftp://me:hunter2@localhost");
    assert!(ran.status == 2 && !ran.stderr.contains("hunter2"));
}
