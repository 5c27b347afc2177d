//! A stored run with solutions beyond 128 bits, through the program and the library.

mod common;

use common::*;
use diosearch::Run;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/large-values");

#[test]
fn every_format_has_all_digits() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(STORED.as_ref(), DIR);
    let [y, half] = [4, 2].map(|digit| format!("-{digit}{:038}", 0));
    for (format, row) in [
        ("text", format!("(38, {y}, -4, {half})\n")),
        ("csv", format!("\n38,{y},-4,{half}\n")),
        ("gp", format!("[38,{y},-4,{half}]")),
        (
            "jsonl",
            format!("{{\"k\":38,\"y\":{y},\"x\":-4,\"half\":{half}}}\n"),
        ),
    ] {
        let output = sandbox.output(&format!("solutions {DIR} --format {format}"));
        assert!(output.contains(&row), "{output}");
    }
    sandbox
        .call(&format!("verify {DIR} --sample 0"))
        .expect(0, "exactly 13 solutions");
    sandbox.output(&format!("report {DIR} --out page.html"));
    let page = std::fs::read_to_string(sandbox.path("page.html")).unwrap();
    assert!(page.contains(&format!("<td>{y}</td>")));
}

#[test]
fn the_library_truncates_no_value() {
    let run = Run::open(STORED).unwrap();
    assert_eq!(run.rows().last().unwrap()[1], Some(format!("4{:038}", 0)));
    assert_eq!(run.solutions().nth(8), Some(vec![38, 10i128.pow(38), 1]));
    assert!(
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| run.solutions().count())).is_err()
    );
}
