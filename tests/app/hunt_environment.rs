//! Checks what reaches a test: its levels, as variables and as placeholders, and none of our secrets.

use serde_json::{Value, json};

use crate::commands::{Ran, run};
use crate::hunt_client::{hunt_path, next_tests};
use crate::lab::{Lab, causes, confirmed};
use crate::server::Server;

const SPECIAL_NAMES: [&str; 8] =
    ["LD_LIBRARY_PATH", "TMPDIR", "GIT_DIR", "HOME", "CI", "user", "_JAVA_OPTIONS", "https_proxy"];

#[test]
fn a_users_model_sets_the_variable_that_it_names() {
    let server = Server::start();
    for name in SPECIAL_NAMES {
        let lab = Lab::new(&format!("{name}: /a, /b\nos: x, y"), &format!("[ \"${name}\" != /b ]"));
        for flags in [String::new(), format!("--server {}", server.address)] {
            let (status, report) = lab.json(&flags);
            assert_eq!(
                (status, causes(&report, "causes")),
                (1, vec![confirmed(&json!({name: "/b"}).to_string())])
            );
        }
    }
}

#[test]
fn a_servers_model_reaches_such_a_variable_only_through_a_placeholder() {
    let server = Server::start();
    let hunt = server.post_and_wait("/hunts", "LD_LIBRARY_PATH: /a, /b\nos: x, y");
    let link = format!("--server {}{}", server.address, hunt_path(&hunt));
    let lab = Lab::new("", "echo \"$LD_LIBRARY_PATH\" >> seen; [ \"$1\" != /b ]");

    let refused = Ran::from(lab.command(&link, &["sh", "test.sh"]).output().unwrap());
    refused.assert_exit(2, "cannot reach the test");
    assert_eq!(lab.start_count(), 0);

    let mut command = lab.command(&link, &["sh", "test.sh", "{LD_LIBRARY_PATH}"]);
    let ran = Ran::from(command.env_remove("LD_LIBRARY_PATH").output().unwrap());
    assert!(ran.stdout.contains("Confirmed cause: LD_LIBRARY_PATH=/b"), "{}", ran.stderr);
    assert_eq!(lab.read("seen").trim(), "");
}

#[test]
fn a_factor_that_cannot_reach_the_test_is_an_error_before_any_run() {
    for (model, argument, cause) in [
        ("RANDOM: 1, 2\nos: x, y", "-", "a shell overwrites the variable RANDOM"),
        ("LOCARRAY_TEST_ID: 1, 2\nos: x, y", "-", "locarray itself needs"),
        ("tls: on, off\nos: x, y", "--tls={tsl}", "did you mean {tls}?"),
    ] {
        let lab = Lab::new(model, "");
        let ran = lab.run_with("", &["sh", "test.sh", argument]);
        ran.assert_exit(2, cause);
        assert_eq!(lab.start_count(), 0);
    }
    let lab = Lab::new("tls: on, off\nos: x, y", "[ \"$1\" = '{tsl}' ]");
    assert_eq!(lab.run_with("", &["sh", "test.sh", "{{tsl}}"]).status, 0);
}

#[test]
fn a_level_can_leave_its_variable_unset() {
    let lab = Lab::new("LANG: (unset), , C\nos: x, y", "[ \"${LANG+set}\" = set ]");
    let mut command = lab.command("model --json", &["sh", "test.sh"]);
    let report: Value =
        serde_json::from_slice(&command.env("LANG", "fr").output().unwrap().stdout).unwrap();
    assert_eq!(causes(&report, "causes"), [confirmed(r#"{"LANG":"(unset)"}"#)]);
    assert!(
        report["causes"][0]["example"]["command"].as_str().unwrap().starts_with("env -u LANG os=")
    );
}

#[test]
fn in_a_script_a_level_stays_text_within_any_quotes() {
    let level = "a  'b' \"c\" $(touch hit); `touch hit` * \\";
    let lab = Lab::new(
        &json!({"factors": {"word": [level], "empty": [""], "n": [1, 2]}}).to_string(),
        "",
    );
    let script = r#"
        word=overwritten # It's only a comment.
        printf '%s\n' {word} {empty} "{word}" '{word}' $'{word}' "$(printf %s '{word}')" "`printf %s '{word}'`" \'{word} > seen
        cat >> seen <<END
It's {word}
END
        echo $(( {n} << 1 )) '{word}' >> seen
    "#;
    let ran = lab.run_with("--script", &["bash", "-euc", script]);
    assert_eq!(ran.status, 0, "{}", ran.stdout);
    let seen = lab.read("seen").replace(level, "LEVEL").replace(['2', '4'], "N");
    assert_eq!(seen, "LEVEL\n".repeat(6) + "'LEVEL\nIt's LEVEL\nN LEVEL\n");
    assert!(!lab.path("hit").exists());

    for command in [&["bash", "-c", "true", "_", "{word}"][..], &["python3", "-c", "'{word}'"]] {
        lab.run_with("--script", command).assert_exit(2, "must end in a shell's -c");
    }
    let literal = lab.run_with("--script", &["bash", "-c", "cat <<'END'\n{word}\nEND"]);
    literal.assert_exit(2, "here-document");
}

#[test]
fn paths_from_the_home_folder_are_levels_like_any_other() {
    const MODEL: &str = "source: /tmp, ~/one, ~\ntarget: /tmp, ~bob/two, ~\\three\nport: 80, ~0\n";
    let lab = Lab::new(MODEL, "[ \"$source $target\" != '~/one ~bob/two' ]");
    let bug = json!({"source": "~/one", "target": "~bob/two"});
    assert_eq!(causes(&lab.report(""), "causes"), [confirmed(&bug.to_string())]);

    let rows_with_two_marks =
        |suite: &str| suite.lines().filter(|row| row.matches('~').count() > 1).count();
    let suite = run(&["generate", "-", "--kind", "covering", "--format", "tsv"], MODEL).stdout;
    assert!(suite.contains("\t~\t~\\three\t"), "{suite}");
    assert!(suite.contains("~/one\t~bob/two"), "{suite}");
    let hunt = Server::start().post_and_wait("/hunts", MODEL);
    let has_bug = |test: &Value| {
        test["values"]["source"] == "~/one" && test["values"]["target"] == "~bob/two"
    };
    assert!(next_tests(&hunt).iter().any(has_bug));

    let as_pict = run(&["pict", lab.path("model").to_str().unwrap()], "");
    assert_eq!((as_pict.status, rows_with_two_marks(&as_pict.stdout)), (0, 0));
}

#[test]
fn our_secrets_reach_neither_the_test_nor_any_kept_output() {
    let server = Server::with(&[("TOKENS", "first-secret")]);
    let lab = Lab::new(
        "os: x, y\ndb: a, b",
        "env | grep LOCARRAY_ > environment; cat copied; [ $os = x ]",
    );
    lab.write("copied", "first-secret second-secret third-secret\n");
    for flags in ["--state s.json".to_owned(), format!("--server {}", server.address)] {
        let words = format!("model {flags} --output-dir logs --report r.json");
        let mut command = lab.command(&words, &["sh", "test.sh", "first-secret"]);
        command
            .env("LOCARRAY_TOKEN", "first-secret")
            .env("LOCARRAY_TOKENS", "x1, second-secret name=ci");
        command.env("LOCARRAY_DATABASE_URL", "postgres://me:third-secret@localhost/db");
        let ran = Ran::from(command.output().unwrap());
        assert_eq!(ran.status, 1, "{}", ran.stderr);
        assert!(ran.stdout.contains("| *** *** ***"), "{}", ran.stderr);
        assert!(lab.read("environment").lines().all(|line| line.starts_with("LOCARRAY_TEST_ID=")));
        let kept = [
            ran.stdout,
            ran.stderr,
            lab.read("r.json"),
            lab.read("s.json"),
            lab.read("logs/t001.log"),
        ];
        assert!(!kept.concat().contains("-secret"));
    }

    // The server hides the token of any other client too.
    let call = |method, path: &str, body: &str| {
        let request =
            server.request(method, path).bearer_auth("first-secret").header("prefer", "wait=100");
        request.body(body.to_owned()).send().unwrap().text().unwrap()
    };
    let hunt = call(reqwest::Method::POST, "/hunts", "a: 1, 2\nb: 1, 2");
    let path = hunt_path(&serde_json::from_str(&hunt).unwrap());
    let outcome = r#"{"failed": ["t001"], "details": {"t001": {"output": "AUTH=first-secret"}}}"#;
    call(reqwest::Method::POST, &format!("{path}/outcomes"), outcome);
    assert!(call(reqwest::Method::GET, &format!("{path}/runs"), "").contains("AUTH=***"));
    assert!(!call(reqwest::Method::GET, "/hunts", "").contains("-secret"));
}
