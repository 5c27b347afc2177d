//! Every command that the README and the cookbook show with its output gives that output, and the
//! README's results are those of docs/results.md.

use std::collections::HashMap;

use crate::common::*;

fn check_transcripts(page: &str) -> usize {
    let blocks = page.split("```console\n$ diosearch ").skip(1);
    let check = |block: &str| {
        let (arguments, output) = block.split("```").next().unwrap().split_once('\n').unwrap();
        let sandbox = Sandbox::new();
        let ended = Running::start(&mut sandbox.script(&format!("\"$0\" {arguments}"))).wait();
        assert_eq!(
            ended.expect(0, "by a complete search").stdout,
            output,
            "{arguments}"
        );
    };
    blocks.map(check).count()
}

#[test]
fn the_cookbook_is_right() {
    assert!(check_transcripts(include_str!("../../docs/cookbook.md")) >= 12);
}

#[test]
fn the_tour_is_right() {
    assert!(check_transcripts(include_str!("../../README.md")) >= 3);
}

/// The rows of the table under `heading`, each as a map from the head of a column to its cell.
fn table<'a>(page: &'a str, heading: &str) -> Vec<HashMap<&'a str, &'a str>> {
    let lines = page.split_once(heading).expect(heading).1.lines();
    let mut rows = lines
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'))
        .map(|line| line.trim_matches('|').split('|').map(str::trim));
    let heads = rows.next().unwrap();
    rows.skip(1)
        .map(|row| heads.clone().zip(row).collect())
        .collect()
}

#[test]
fn the_readme_quotes_the_results() {
    let results = table(include_str!("../../docs/results.md"), "## Finished runs");
    let quoted = table(include_str!("../../README.md"), "## Results and speed");
    assert!(!quoted.is_empty());
    for row in quoted {
        let result = results.iter().find(|result| result["name"] == row["name"]);
        for (column, cell) in &row {
            assert_eq!(result.expect(row["name"])[column], *cell, "{row:?}");
        }
    }
}
