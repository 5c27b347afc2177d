//! Matches a word against the known ones, and helps with a misspelt one.

/// The word without the letter case and separators that people vary.
pub fn folded(word: &str) -> String {
    word.chars()
        .filter(|c| !matches!(c, '-' | '_') && !c.is_whitespace())
        .flat_map(char::to_lowercase)
        .collect()
}

/// The known word that `word` spells.
pub fn recognise(word: &str, known: &[&'static str]) -> Option<&'static str> {
    known
        .iter()
        .copied()
        .find(|name| folded(name) == folded(word))
}

/// "did you mean ...?" if a known word is close, else all of them.
pub fn suggest(word: &str, known: &[&str]) -> String {
    let word = folded(word);
    let distance = |name: &&&str| {
        let name = folded(name);
        let shortened = word.len() >= 2 && name.starts_with(&word);
        if shortened {
            1
        } else {
            strsim::damerau_levenshtein(&word, &name)
        }
    };
    match known.iter().min_by_key(distance) {
        Some(name) if distance(&name) <= name.len().div_ceil(3) => {
            format!("did you mean `{name}`?")
        }
        _ => format!("the choices are {}", known.join(", ")),
    }
}
