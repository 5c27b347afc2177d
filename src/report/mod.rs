//! A run as one HTML page that needs no script and no other file.

mod coverage;
mod file;
mod growth;
mod markup;
mod method;
mod plot;
mod solutions;
mod summary;
mod sweep;
mod table;

use std::path::Path;

use self::markup::{escape, formula};
use crate::Result;
use crate::run::Combined;

const STYLE: &str = include_str!("style.css");

/// An equation longer than this gets smaller type.
const LONG_EQUATION: usize = 60;

pub fn write(combined: &Combined, out: &Path) -> Result<()> {
    file::save(&render(combined), out)
}

/// The page is made to be published, so it names no directory and no machine.
pub fn render(combined: &Combined) -> String {
    let run = &combined.run;
    let equation = run.question.equation().to_string();
    let size = if equation.len() > LONG_EQUATION {
        "long"
    } else {
        "short"
    };
    let sections = [
        summary::render(run),
        match run.question.spec().parameters.is_empty() {
            false => (run.question.table())
                .map_or_else(|| sweep::render(run), |own| table::render(run, own)),
            true if run.question.is_single() => growth::render(run),
            true => String::new(),
        },
        solutions::render(run),
        coverage::render(combined),
        method::render(run),
    ];
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header>
<p class="kicker">Integer solutions of</p>
<h1 class="{size}">{heading}</h1>
<p class="box">with {search_box}</p>
</header>
<main>
{sections}</main>
<footer>Written by diosearch {version}. With the run directory,
<code>diosearch verify DIR --all</code> recomputes every page.</footer>
</body>
</html>
"#,
        title = escape(&equation),
        heading = formula(&equation),
        search_box = formula(&run.question.describe_box()),
        sections = sections.concat(),
        version = env!("CARGO_PKG_VERSION"),
    )
}
