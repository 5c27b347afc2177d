//! The engine's account of how it searched: pages, cases, congruences and lemmas.

use super::markup::{facts, prose, section};
use crate::engine::{CaseNote, Explanation};
use crate::run::RunState;
use crate::run::words::rounded;

pub fn render(run: &RunState) -> String {
    let body = match &run.notes.method {
        Some(method) => account(method),
        None => "<p>The run stopped before its engine had described the method.</p>\n".into(),
    };
    section("Method", &body)
}

fn account(method: &Explanation) -> String {
    let mut rows = vec![("Approach", method.reason.clone())];
    match method.obstruction {
        Some(modulus) => rows.push(("Obstruction", format!("modulo {modulus}"))),
        None => rows.push(("Pages", method.paging.clone())),
    }
    rows.extend(method.lemmas.iter().map(|lemma| ("Lemma", lemma.clone())));
    if method.lemmas.is_empty() {
        rows.push(("Lemmas", "the result relies on none".into()));
    }
    let cases: String = method.cases.iter().map(case).collect();
    facts("facts", &rows) + &cases
}

fn case(case: &CaseNote) -> String {
    let mut html = format!("<h3>{}</h3>\n", prose(&case.title));
    if case.savings.is_empty() {
        return html;
    }
    html += "<table class=\"savings\">\n<tr><th>condition</th><th>divides the work by</th></tr>\n";
    for (congruence, factor) in &case.savings {
        let (congruence, factor) = (prose(congruence), rounded(*factor));
        html += &format!("<tr><td>{congruence}</td><td>{factor}</td></tr>\n");
    }
    html + "</table>\n"
}
