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
        (&["x^2=y^3", "--count"], "give a bound"),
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
fn a_condition_in_the_equation_is_the_same_search_as_with_where() {
    let directory = tempfile::tempdir().unwrap();
    for keys in [
        "equation = 'x^2 + y^2 == 325 && 0 < x <= y'",
        "equation = 'x^2 + y^2 = 325'\nwhere = '0 < x <= y'",
    ] {
        std::fs::write(
            directory.path().join("plan.toml"),
            format!("{keys}\nbound = 18"),
        )
        .unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_diosearch"))
            .current_dir(&directory)
            .args(["run", "--plan", "plan.toml"])
            .output()
            .unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{message}");
        assert!(
            message.contains("x^2 + y^2 = 325 ") && message.contains("where 0 < x <= y"),
            "{message}"
        );
    }
}

#[test]
fn a_control_character_is_refused_and_not_shown() {
    for arguments in [
        &["x + y = z \\tag{\x1b[2J}"][..],
        &["x + y = z\u{9b}2J"],
        &["x + y = z", "--where", "x > 0 \\tag{\x1b[2J}"],
        &["x + y = z", "--show", "v = x \\label{\x1b[2J}"],
        &["x + y = z", "--sort", "x \\tag{\x1b[2J}"],
        &["x + y = z", "--variables", "x,y,z\x1b[2J"],
    ] {
        let message = refusal(
            &std::env::temp_dir(),
            &[&["solve", "--bound", "3"], arguments].concat(),
        );
        assert!(!message.contains(['\x1b', '\u{9b}']), "{message:?}");
    }
}

#[test]
fn an_error_repeats_no_control_character_of_a_flag() {
    let arguments = ["solve", "x = y", "--range", "\x1b[2Jz=1..2"];
    let message = refusal(&std::env::temp_dir(), &arguments);
    assert!(
        message.contains("[2Jz") && !message.contains('\x1b'),
        "{message:?}"
    );
}
