//! The sentence that a finished search has earned.

use super::RunState;
use super::words::counted;
use crate::checkpoint::MethodText;

impl RunState {
    /// What was established; `None` unless the whole search is done and has passed its checks.
    pub fn claim(&self) -> Option<String> {
        if !(self.is_finished() && self.is_complete()) {
            return None;
        }
        let how_many = match self.solution_count() {
            0 => "no solution".into(),
            count => format!("exactly {}", counted(count, "solution")),
        };
        let off = match self.checks_off() {
            off if off.is_empty() => String::new(),
            off => format!(" [checks that were off: {}]", off.join("; ")),
        };
        Some(format!(
            "{} has {how_many} with {} [{}], {}{off}; digest {}.",
            self.search.equation(),
            self.search.describe_box(),
            self.search.describe_rules(),
            self.grounds(self.notes.method.as_ref()?),
            self.digest
        ))
    }

    fn grounds(&self, method: &MethodText) -> String {
        let search = match method.obstruction {
            Some(modulus) => format!("by an obstruction modulo {modulus}, without a search"),
            None => format!(
                "by a complete search of {} with the {} engine",
                counted(self.header.pages, "page"),
                self.header.engine
            ),
        };
        let statements = method.lemmas.iter();
        let statements: Vec<_> = statements
            .map(|lemma| format!("\"{}\"", lemma.trim_end_matches('.')))
            .collect();
        match &statements[..] {
            [] if method.obstruction.is_some() => search,
            [] => format!("{search}, relying on no lemma"),
            [only] => format!("{search}, relying on the lemma {only}"),
            several => format!("{search}, relying on the lemmas {}", several.join(" and ")),
        }
    }
}
