//! Chooses the order of the variables, and cuts the pages.

use num_traits::ToPrimitive;

use super::cost;
use super::definition::{Definition, Digit, LONGEST_PERIOD, MOST_DIGITS};
use super::progression::Counting;
use super::scope::Scope;
use super::step::{Guide, Prefix};
use super::survey::{Note, Survey};
use crate::Result;
use crate::engine::Proposal;
use crate::engine::shared::paging::{MOST_PAGES, pages_of_cost};
use crate::math::{Term, pairs_below};
use crate::plan::Tuning;
use crate::problem::{EngineChoice, Goal, Search};

/// For each order that is tried.
const DESCENTS: u32 = 8;
/// Of a box, the share that conditions and symmetries commonly leave.
const LEAST_LIKELY_SHARE: f64 = 0.01;
/// The best order gets more while they cost less than this share of the search, up to so many prefixes.
const PLANNING_SHARE: f64 = 0.002;
const MOST_VISITS: u32 = 100;
const MOST_LOPSIDED_VISITS: u32 = 10_000;
/// Each triples the time of a descent.
const MOST_EXACT_LEVELS: usize = 6;
/// Of a tree that is walked to be certain that it is finite.
const MOST_PREFIXES: u32 = 10_000;
/// Each page repeats the steps before a variable that has a digit. They may add the first share to the work; the second
/// if the pages would else be too long; and any if `min_pages` asks for it.
const REPEATED_SHARES: [f64; 3] = [0.05, 0.5, f64::INFINITY];

/// Whether `auto` will hardly take this engine: its one equation leaves no line or conic, and has so many terms that
/// a full survey would take longer than another engine's search.
pub fn is_unpromising(search: &Search) -> bool {
    let ([equation], count) = (search.system().equations(), search.ranges().len()) else {
        return false;
    };
    let degree_in = |variables: &[usize]| {
        let of_term = |term: &Term| variables.iter().map(|&v| term.exponents[v]).sum::<u32>();
        equation.terms().iter().map(of_term).max()
    };
    (search.engine() == EngineChoice::Auto && search.is_small())
        && (count > 2 && equation.terms().len() > 3)
        && (0..count).all(|v| degree_in(&[v]) > Some(1))
        && pairs_below(count).all(|(v, w)| degree_in(&[v, w]) > Some(2))
}

/// Of finding the roots in the longest range, for each tuple of the others.
fn cost_without_narrowing(start: &Prefix) -> f64 {
    let lengths = || (0..start.ranges.len()).map(|variable| start.length(variable));
    lengths().product::<f64>() / lengths().fold(1.0, f64::max) * cost::ROOTS.get()
}

pub fn propose(search: &Search, tuning: &Tuning) -> Result<Proposal> {
    let scope = Scope::new(search);
    let (counting, mut start) = (Counting::new(search, &scope), Prefix::empty(search, &scope));
    let count = start.ranges.len();
    let open = |prefix: &Prefix| {
        Vec::from_iter((0..count).filter(|&v| prefix.ranges[v].reach().is_none()))
    };
    let was_open = !open(&start).is_empty();
    if count > 2 {
        // If the box is empty, the first step finds that again.
        let mut narrow = start.clone();
        let Prefix {
            equations,
            ranges,
            unfixed,
        } = &mut narrow;
        let outcome = (0..2).try_for_each(|_| {
            scope.narrower.by_lines(equations, ranges, *unfixed)?;
            scope.narrower.by_sizes(equations, ranges, *unfixed)
        });
        start = outcome.map_or(start, |()| narrow);
    }
    let (orders, open) = (orders(&scope, &start), open(&start));
    let visit_cost = (1.0 + start.terms()) * cost::NARROWING.get();
    let is_worth = |visits: u32, cost: f64| f64::from(visits) * visit_cost < PLANNING_SHARE * cost;
    let is_unpromising = is_unpromising(search);
    let mut best: Option<Result<Survey>> = None;
    for order in &orders {
        // The least of several rough estimates of a lopsided tree is only the luckiest.
        if matches!(&best, Some(Ok(best)) if !open.is_empty() || !is_worth(count as u32, best.cost()))
        {
            break;
        }
        let mut survey = Survey::new(search, Guide::new(&scope, order, &start), counting.as_ref());
        match survey.descend(
            &start,
            if count > 2 && !is_unpromising {
                DESCENTS
            } else {
                1
            },
        ) {
            Ok(()) if matches!(&best, Some(Ok(best)) if best.cost() <= survey.cost()) => {}
            Ok(()) => best = Some(Ok(survey)),
            Err(error) => _ = best.get_or_insert(Err(error)),
        }
    }
    let mut survey = best.expect("there is an order")?;
    // A single descent that ends in a narrow corner, as of a ≤ b ≤ c ≤ d, makes any search look cheap.
    if is_unpromising && survey.cost() < LEAST_LIKELY_SHARE * cost_without_narrowing(&start) {
        survey.descend(&start, DESCENTS)?;
    }
    let most = if survey.may_be_lopsided() {
        MOST_LOPSIDED_VISITS
    } else {
        MOST_VISITS
    };
    // A deep and lopsided tree hides its size from descents that are left to chance.
    if count > 4 && survey.may_be_lopsided() && survey.is_sample {
        survey = Survey::new(
            search,
            Guide::new(&scope, survey.order(), &start),
            counting.as_ref(),
        );
        survey.exact_levels = (count - 3).min(MOST_EXACT_LEVELS);
        survey.descend(&start, 1)?;
    }
    let is_shortcut = |note: &Note| matches!(note, Note::Curve(..) | Note::Divisors(_));
    while count > 2
        && (!is_unpromising || survey.longest_path.iter().any(is_shortcut))
        && survey.is_sample
        && survey.visits < most
        && is_worth(survey.visits, survey.cost())
    {
        survey.descend(&start, survey.descents)?;
    }
    // With a limit, an open box is tried in place of rounds that would have found the answer.
    let counts = |&v: &usize| search.is_rewritten() || !search.instance().is_free(v);
    if search.instance().rules.goal == Goal::First && survey.is_sample && open.iter().any(counts) {
        survey.exhaust(&start, MOST_PREFIXES)?;
    }
    let reason = match survey.longest_path[..] {
        _ if open.is_empty() => None,
        [] if !survey.is_sample => None,
        [Note::Curve(..)] if !survey.is_sample => survey.why_finite,
        [Note::Roots(_)] => Some("a polynomial has finitely many roots"),
        _ => Some("each variable is confined by those before it"),
    };
    let cost = survey.cost() + cost::SET_UP.get();
    let definition = Definition {
        order: if survey.order().is_sorted() {
            Vec::new()
        } else {
            survey.order().to_vec()
        },
        digits: digits(&survey, &start, pages_of_cost(cost, tuning), tuning),
        finite: reason.filter(|_| was_open).map(String::from),
    };
    Ok(Proposal::new(&definition, definition.pages(), cost))
}

/// The few that are worth a survey, the most promising first. Each leaves two variables of an equation for a curve.
fn orders(scope: &Scope, start: &Prefix) -> Vec<Vec<usize>> {
    let mut rising = Vec::from_iter(0..start.ranges.len());
    if rising.len() <= 2 {
        return vec![rising];
    }
    let lengths = Vec::from_iter(rising.iter().map(|&v| start.length(v).min(1e25)));
    let occurring = start
        .equations
        .iter()
        .fold(0, |bits, e| bits | e.variable_bits());
    rising.sort_by_key(|&v| {
        let above = std::cmp::Reverse(scope.narrower.variables_above(v));
        (occurring >> v & 1 == 0, lengths[v] as u128, above)
    });
    // The prefixes before the curve, the same with the values of a curve that is likely to be searched, and the order.
    let mut all: Vec<(f64, f64, Vec<usize>)> = Vec::new();
    for equation in &start.equations {
        let (own, rest): (Vec<usize>, Vec<usize>) = rising
            .iter()
            .partition(|&v| equation.variable_bits() >> v & 1 == 1);
        for (i, j) in pairs_below(own.len()) {
            let pair = [i.max(j), i.min(j)].map(|place| own[own.len() - 1 - place]);
            let outer = Vec::from_iter(own.iter().copied().filter(|v| !pair.contains(v)));
            let prefixes: f64 = outer.iter().map(|&v| lengths[v]).product();
            let is_at_most = |degree: u8, of: &[usize]| {
                (equation.0.keys())
                    .all(|exponents| of.iter().map(|&v| exponents[v]).sum::<u8>() <= degree)
            };
            let is_known = is_at_most(2, &pair) || pair.iter().any(|&v| is_at_most(1, &[v]));
            let values = if is_known {
                prefixes
            } else {
                prefixes * lengths[pair[0]]
            };
            all.push((prefixes, values, [&outer[..], &pair, &rest].concat()));
        }
    }
    let fewest = all
        .iter()
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|own| own.2.clone());
    all.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut orders = Vec::from_iter(all.into_iter().take(2).map(|own| own.2));
    let last = fewest.unwrap_or(rising);
    orders.extend((!orders.contains(&last)).then_some(last));
    orders
}

/// Inner variables come first, as their classes share out a lopsided tree most evenly.
fn digits(survey: &Survey, start: &Prefix, pages: u64, tuning: &Tuning) -> Vec<Digit> {
    if pages == 1 {
        return Vec::new();
    }
    let (pages, levels) = (pages.min(MOST_PAGES / 2), &survey.levels);
    let mut listed = Vec::from_iter((0..start.ranges.len()).filter(|&v| levels[v].length() >= 2.0));
    listed.sort_by(|&a, &b| levels[a].cost_below.total_cmp(&levels[b].cost_below));
    let mut digits: Vec<Digit> = Vec::new();
    let mut raise =
        |variable: usize, wanted: u64, most: f64, stretch: &dyn Fn(u64) -> Option<u128>| {
            let own = digits.iter().position(|digit| digit.variable == variable);
            let modulus_now = own.map_or(1, |own| digits[own].modulus);
            let others = digits.iter().map(|digit| digit.modulus).product::<u64>() / modulus_now;
            let modulus = wanted.div_ceil(others).min(most as u64);
            if modulus > modulus_now
                && let Some(stretch) = stretch(modulus)
            {
                let digit = Digit {
                    variable,
                    stretch,
                    modulus,
                };
                match own {
                    Some(own) => digits[own] = digit,
                    None => digits.extend((digits.len() < MOST_DIGITS).then_some(digit)),
                }
            }
        };
    for share in REPEATED_SHARES {
        let wanted = match share.is_finite() {
            true => pages,
            false => pages.min(tuning.page_prime.or(tuning.min_pages).unwrap_or(1)),
        };
        for &variable in &listed {
            let repeated = (survey.total_cost - levels[variable].cost_below).max(1.0);
            let most = levels[variable]
                .length()
                .min(share * survey.total_cost / repeated);
            raise(variable, wanted, most, &|_| Some(1));
        }
        // Each page gets one stretch of a curve, wherever the range begins.
        if let Some(variable) = survey.dense.filter(|v| !listed.contains(v)) {
            raise(variable, wanted, start.length(variable), &|modulus| {
                let (low, high) = start.ranges[variable].ends()?;
                let stretch = ((high - low) / (modulus - 1)).to_u128()?.checked_add(1)?;
                (stretch.checked_mul(modulus.into())? <= LONGEST_PERIOD).then_some(stretch)
            });
        }
    }
    digits
}
