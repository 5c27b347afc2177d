//! The names that Python, SymPy, Sage, PARI/GP, Mathematica and LaTeX have for the functions of one argument.

use super::alphabet::{Gap, is_letter};
use super::syntax::Function;
use super::tokens::Token;

/// In lower case, and without `_`.
const NAMES: [(Function, &str); 7] = [
    (Function::Factorial, "factorial"),
    (Function::Fibonacci, "fibonacci fib"),
    (Function::Lucas, "lucas lucasl"),
    (Function::Phi, "phi totient eulerphi"),
    (Function::Sigma, "sigma divisorsigma"),
    (Function::Tau, "tau numdiv divisorcount numberofdivisors"),
    (Function::Sqrt, "sqrt"),
];
const GREEK: [(char, Function); 3] = [
    ('φ', Function::Phi),
    ('σ', Function::Sigma),
    ('τ', Function::Tau),
];
/// They look like some of the above, but mean something else.
const FALSE_FRIENDS: [(&str, &str); 4] = [
    (
        "isqrt sqrtint",
        "it rounds down; for r = isqrt(x) write r^2 <= x < (r + 1)^2, r >= 0",
    ),
    ("lucasnumber", "write fibonacci(n) or lucas(n)"),
    ("ramanujantau", "`tau` is the number of divisors"),
    (
        "subfactorial doublefactorial",
        "only the plain factorial is",
    ),
];
const MODULES: [&str; 3] = ["math.", "sympy.", "sp."];

fn is_among(names: &str, word: &str) -> bool {
    let bare = word.to_lowercase().replace('_', "");
    names.split(' ').any(|name| name == bare)
}

pub fn function_named(word: &str) -> Option<Function> {
    let known = NAMES.iter().find(|(_, names)| is_among(names, word));
    known.map(|known| known.0)
}

/// Why a function with this name is refused.
pub fn false_friend(word: &str) -> Option<String> {
    let word = word.trim_end_matches(|c: char| c.is_ascii_digit());
    let (_, advice) = FALSE_FRIENDS
        .iter()
        .find(|(names, _)| is_among(names, word))?;
    Some(format!("`{word}` is not read: {advice}"))
}

/// Of the `math.` in `math.comb(n, k)`.
pub fn module_length(chars: &[char]) -> Option<usize> {
    let stands_here = |module: &&str| {
        super::alphabet::starts_with(chars, module)
            && super::alphabet::letters(&chars[module.len()..]).len() > 2
    };
    MODULES.into_iter().find(stands_here).map(str::len)
}

/// Spells φ, σ and τ out where they are functions. They are variables too, and φ(n + 1) alone is a product. So it takes
/// a φ(n) or σ(6), which no product looks like, and then each letter is a function that always has a bracket after it.
pub fn with_greek_functions(tokens: Vec<Token>) -> Vec<Token> {
    let sign = |place: usize| tokens.get(place).map_or(' ', |token| token.sign);
    let is_bracketed = |letter: char| {
        (0..tokens.len()).all(|place| sign(place) != letter || sign(place + 1) == '(')
    };
    let letters = Vec::from_iter(GREEK.into_iter().filter(|greek| is_bracketed(greek.0)));
    let function_of = |sign: char| letters.iter().find(|greek| greek.0 == sign);
    let is_call = |place: usize| {
        let index = (place + 3..).take_while(|&at| matches!(sign(at), '0'..='9' | '_' | '{' | '}'));
        function_of(sign(place)).is_some()
            && (place == 0 || sign(place - 1) != '^')
            && (is_letter(sign(place + 2)) || sign(place + 2).is_ascii_digit())
            && sign(place + 3 + index.count()) == ')'
    };
    if !(0..tokens.len()).any(is_call) {
        return tokens;
    }
    let spelt = tokens
        .iter()
        .flat_map(|&token| match function_of(token.sign) {
            None => vec![token],
            Some((_, function)) => {
                Vec::from_iter(function.name().char_indices().map(|(place, sign)| Token {
                    sign,
                    gap: if place == 0 {
                        token.gap.max(Gap::Space)
                    } else {
                        Gap::None
                    },
                    is_padded: place == 0 && token.is_padded,
                    length: 0,
                    ..token
                }))
            }
        });
    spelt.collect()
}
