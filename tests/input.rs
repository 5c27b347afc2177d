//! Bad input, as the program reports it.

use std::path::Path;
use std::process::Command;

/// The message of a command that must end with exit 2 and nothing on stdout.
fn refusal(directory: &Path, arguments: &[&str]) -> String {
    let mut program = Command::new(env!("CARGO_BIN_EXE_diosearch"));
    let output = program
        .current_dir(directory)
        .args(arguments)
        .output()
        .unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{arguments:?}: {message}");
    assert!(output.stdout.is_empty(), "{arguments:?}");
    message
}

#[test]
fn bad_flags_are_usage_errors() {
    for (arguments, cause) in [
        (
            &["x^3+y^3+z^3=3xyz", "--bound", "9", "--engine", "h"][..],
            "x*y*z",
        ),
        (&["(a+b+c+d)^9999=z", "--bound", "9"], "degree"),
        (&["-x^2=y^3", "--bound", "2.5"], "whole number"),
        (&["x^2=y^3", "--bound", "-5"], "negative"),
        (&["x^2=y^3"], "--bound"),
        (&["x^2=y^3", "--bound", "9", "--range", "y=9..1"], "empty"),
        (
            &["x^2=y^3", "--bound", "9", "--domain", "postive"],
            "positive",
        ),
    ] {
        let message = refusal(&std::env::temp_dir(), &[&["solve"], arguments].concat());
        assert!(message.contains(cause), "{arguments:?}: {message}");
    }
}

#[test]
fn the_caret_stays_under_the_spot() {
    let message = refusal(
        &std::env::temp_dir(),
        &["solve", "x^2 + ? = y", "--bound", "9"],
    );
    let lines: Vec<&str> = message.lines().collect();
    assert_eq!(lines[2].find('^'), lines[1].find('?'), "{message}");
}

#[test]
fn a_bad_plan_is_named_and_starts_no_run() {
    let directory = tempfile::tempdir().unwrap();
    let plan = "equation = 'x^2 = y^3'\nbound = 9\ntrival = true\n";
    std::fs::write(directory.path().join("typo.toml"), plan).unwrap();
    let message = refusal(directory.path(), &["run", "--plan", "typo.toml"]);
    assert!(
        message.contains("typo.toml: line 3") && message.contains("`trivial`"),
        "{message}"
    );
    assert_eq!(std::fs::read_dir(&directory).unwrap().count(), 1);
}

#[test]
fn a_missing_bound_is_answered_with_advice_that_works() {
    let search = ["solve", "y^2 = x^3 + 17", "--range", "x=-9..60"];
    let message = refusal(&std::env::temp_dir(), &search);
    assert!(message.contains("`--range y=any`"), "{message}");
    let mut program = Command::new(env!("CARGO_BIN_EXE_diosearch"));
    let advised = program.args(search).args(["--range", "y=any"]);
    let solutions = String::from_utf8(advised.output().unwrap().stdout).unwrap();
    assert!(solutions.contains("(375, 52)"), "{solutions}");
}
