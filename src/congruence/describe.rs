//! A case in words.

use super::index::SideId::{Probed, Stored};
use super::{LocalTable, Shape, Side, Trimmed};

/// What holds in the case, and what is stored and probed.
pub fn describe_case(trimmed: &Trimmed, shape: &Shape, mirrored: bool) -> String {
    let names = trimmed.search.equation().variables();
    let list = |mut variables: Vec<usize>| {
        variables.sort_unstable();
        Vec::from_iter(variables.iter().map(|&v| names[v].as_str())).join(", ")
    };
    let of_side = |side: &Side| list(side.summands().flat_map(|s| s.variables.clone()).collect());
    let [stored, probed] = shape.sides.each_ref().map(of_side);
    let work = if mirrored {
        format!("the side in ({stored}) is matched against itself")
    } else {
        format!("the side in ({stored}) is stored, that in ({probed}) probed")
    };
    let Some(pattern) = &shape.split.pattern else {
        return work;
    };
    let parts = trimmed.parts().iter().zip(&pattern.divisible);
    let divided = parts.filter(|&(_, &divisible)| divisible);
    match list(
        divided
            .flat_map(|(part, _)| part.variables.clone())
            .collect(),
    ) {
        none if none.is_empty() => format!("{} divides no part's variables: {work}", pattern.prime),
        some => format!("{} divides {some}: {work}", pattern.prime),
    }
}

impl LocalTable {
    /// The table in words, with the factor by which it cuts the tuples of both sides together.
    /// It takes its cut off `tuples`, so that the factors of several tables multiply.
    pub fn saving(&self, tuples: &mut [f64; 2]) -> (String, f64) {
        let [stored, probed] = self.sides.each_ref().map(|side| side.share());
        let words = format!(
            "modulo {}: {} of the residues, {:.3}% of the stored and {:.3}% of the probed side",
            self.modulus.value,
            self.residues.len(),
            100.0 * stored,
            100.0 * probed,
        );
        let before = tuples[Stored] + tuples[Probed];
        *tuples = [tuples[Stored] * stored, tuples[Probed] * probed];
        (
            words,
            before.max(1.0) / (tuples[Stored] + tuples[Probed]).max(1.0),
        )
    }
}
