//! What the real program prints for odd names, long questions and searches without a known end.

use crate::common::*;

#[test]
fn names_stay_text_in_json_and_csv() {
    let solve = |name: &str, format: &str| {
        Sandbox::new().output(&format!(
            "solve {name}^2+2y^2=11 --variables {name},y --bound 5 --format {format}"
        ))
    };
    let row: serde_json::Value = serde_json::from_str(&solve("\\alpha", "jsonl")).unwrap();
    assert_eq!(row, serde_json::json!({"\\alpha": 3, "y": 1}));
    assert_eq!(solve("@SUM(A1)", "csv"), "'@SUM(A1),y\n3,1\n");
}

#[test]
fn the_count_has_a_column_name_of_its_own() {
    let solve = "solve x^2+y^2=count --variables x,y,count --for count=25 --count --bound 5 --all";
    let output = Sandbox::new().output(&format!("{solve} --format jsonl"));
    assert_eq!(output, "{\"count\":25,\"count_\":12}\n");
}

#[test]
fn the_columns_are_named_off_a_terminal_too_unless_it_is_to_be_quiet() {
    let (sandbox, solve) = (Sandbox::new(), "solve y^2=x^3+17 --bound 9");
    let ended = sandbox.call(solve).expect(0, "Solutions (y, x):\n");
    assert!(ended.stdout.lines().all(|line| line.starts_with('(')));
    assert!(
        !sandbox
            .call(&format!("{solve} --quiet"))
            .stderr
            .contains("Solutions")
    );
}

#[test]
fn no_message_is_as_long_as_a_long_question() {
    let sum = Vec::from_iter((1..400).map(|term| format!("{term}x"))).join("+");
    let odd = Vec::from_iter((0..400).map(|half| (2 * half + 1).to_string())).join(",");
    for (arguments, words) in [
        (format!("y^2={sum}"), "more characters"),
        (format!("y^2=x --where {sum}>0"), "more characters"),
        (format!("y^2=x --first --sort {sum}"), "more characters"),
        (format!("y=x+n --for n={odd}"), "more characters"),
        (
            "y=x+a*b --for a=7..30 --for b=1..20".into(),
            "no solution for 476 values: (a, b) = (7, 2), ",
        ),
    ] {
        let ended = Sandbox::new()
            .call(&format!("solve {arguments} --bound 5 --all"))
            .expect(0, words);
        assert!(
            ended.stderr.lines().all(|line| line.len() < 1000),
            "{ended:?}"
        );
    }
}

#[test]
fn a_stop_of_first_names_no_percentage() {
    let sandbox = Sandbox::with_plan("equation = 'x^3 + y^3 + z^3 = 29'\nfirst = true");
    let stopped = sandbox
        .call(&format!("{RUN} --max-pages 1"))
        .expect(75, "box of height");
    assert!(!(stopped.stderr + &sandbox.output("status")).contains('%'));
}

#[test]
fn no_color_beats_clicolor_force() {
    let sandbox = Sandbox::with_plan(&SMALL_PLAN.replace("1500", "200"));
    for arguments in [RUN, "status", "--help", "resume nowhere"] {
        for no_color in ["", "1"] {
            let mut command = sandbox.command(arguments);
            command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color);
            let ended = Running::start(&mut command).wait();
            let has_colour = (ended.stdout + &ended.stderr).contains('\x1b');
            assert_eq!(has_colour, no_color.is_empty(), "{arguments}");
        }
    }
}
