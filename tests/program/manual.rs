//! Every command that the manual shows with its output gives that output, its links lead somewhere, and the
//! README's results are those of docs/results.md.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::common::*;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Each with its text.
fn pages() -> Vec<(PathBuf, String)> {
    let folders = ["", "docs", "docs/methods", "docs/developers", "checkpoints"];
    let entries = folders.map(|folder| fs::read_dir(root().join(folder)).unwrap());
    let paths = entries
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let pages = paths.filter(|path| path.extension().is_some_and(|own| own == "md"));
    Vec::from_iter(pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())))
}

#[test]
fn each_transcript_is_right() {
    let (sandbox, mut checked) = (Sandbox::new(), 0);
    std::os::unix::fs::symlink(root().join("checkpoints"), sandbox.path("checkpoints")).unwrap();
    for (_, page) in pages() {
        let blocks = page.split("```console\n").skip(1);
        let blocks = blocks.map(|block| block.split("```").next().unwrap());
        for call in blocks.flat_map(|block| block.split("$ diosearch ").skip(1)) {
            let (arguments, rest) = call.split_once('\n').unwrap();
            let output = rest.split_inclusive('\n').take_while(|line| *line != "\n");
            let ended = Running::start(&mut sandbox.script(&format!("\"$0\" {arguments}"))).wait();
            assert!(!ended.stderr.contains("warning"), "{}", ended.stderr);
            assert_eq!(
                ended.expect(0, "").stdout,
                String::from_iter(output),
                "{arguments}"
            );
            checked += 1;
        }
    }
    assert!(checked >= 25);
}

/// Of each heading, as GitHub spells it.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase();
        let kept = words.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
        kept.replace(' ', "-")
    };
    headings.map(anchor).collect()
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for (path, page) in pages() {
        let links = page
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            let has_anchor =
                || anchors(&fs::read_to_string(&target).unwrap()).contains(&anchor.into());
            if !target.exists() || !anchor.is_empty() && !has_anchor() {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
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
