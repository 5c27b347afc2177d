//! What the engines' tests share: random searches, a brute force, and a plain page loop.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::cost::retuned_in;
use super::{Batch, Control, Engine, Layout, Resources, Stage, Tally};
use crate::equation::Tuple;
use crate::plan::Plan;
use crate::problem::{EngineChoice, Search, Solution};
use crate::simd::Kernel;

pub fn plan(text: &str) -> Plan {
    Plan::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn search_of(text: &str) -> Search {
    plan(text).question.search().clone()
}

pub fn layout_for(plan: &Plan) -> crate::Result<Layout> {
    super::lay_out(plan.question.search(), &plan.tuning)
}

pub fn resources(kernel: Kernel) -> Resources {
    Resources {
        threads: 1,
        memory: 1 << 30,
        kernel,
    }
}

pub fn with_control<T>(work: impl FnOnce(&Control) -> T) -> T {
    work(&Control {
        stop: &AtomicBool::new(false),
        max_solutions: usize::MAX,
    })
}

pub fn run_page(engine: &dyn Engine, batch: &mut dyn Batch, page: u64) -> Tally {
    let mut tally = Tally::default();
    for index in 0..engine.batches(page) {
        with_control(|control| {
            batch.generate(page, index, control).unwrap();
            tally.add(batch.fill_and_probe(page, index, control).unwrap());
        });
    }
    tally
}

/// Runs every page, and checks the audits and the counts.
pub fn run_pages(engine: &dyn Engine, pages: u64) -> Tally {
    let mut batch = engine.new_batch();
    let mut total = Tally::default();
    for page in 0..pages {
        let mut tally = run_page(engine, &mut *batch, page);
        assert_eq!(tally.fault(), None, "page {page}");
        // What is audited depends on the batches, and so on the memory.
        tally.audit = Default::default();
        total.add(tally);
    }
    assert_eq!(engine.expected_counts().unwrap(), total.counts);
    total.solutions.sort();
    total.solutions.dedup();
    total
}

/// Insists that the first few pages fail their audit whichever stage is broken.
pub fn assert_audit_sees(stages: &[Stage], build: &dyn Fn() -> Box<dyn Engine>, pages: u64) {
    for &stage in stages {
        let is_caught = stage.broken_in(|| {
            let engine = build();
            (0..pages).any(|page| {
                run_page(&*engine, &mut *engine.new_batch(), page)
                    .fault()
                    .is_some()
            })
        });
        assert!(is_caught, "{stage:?}");
    }
}

pub fn run_layout(search: &Search, layout: &Layout, kernel: Kernel) -> Tally {
    let engine = super::build(search, layout, resources(kernel)).unwrap();
    run_pages(engine.as_ref(), layout.pages)
}

/// Runs a layout on every kernel; their tallies must agree.
pub fn run_on_each_kernel(search: &Search, layout: &Layout) -> Tally {
    run_on(search, layout, Kernel::available())
}

fn run_on(search: &Search, layout: &Layout, kernels: Vec<Kernel>) -> Tally {
    let on = |kernel| run_layout(search, layout, kernel);
    // All but the first run under other costs, which must change no tally either.
    let retuned = |(seed, kernel)| match seed {
        0 => on(kernel),
        _ => retuned_in(seed, || on(kernel)),
    };
    let mut tallies = Vec::from_iter((0..).zip(kernels).map(retuned));
    assert!(
        tallies.iter().all(|tally| *tally == tallies[0]),
        "kernels or costs disagree"
    );
    tallies.remove(0)
}

/// Runs a plan on each kernel; their tallies must agree.
pub fn run_plan(plan: &Plan) -> Tally {
    let layout = layout_for(plan).unwrap();
    // The other engines have the same loops for AVX-512 as for AVX2.
    let is_new =
        |kernel: &Kernel| layout.engine == EngineChoice::Sieve || kernel.name() != "avx512";
    run_on(
        plan.question.search(),
        &layout,
        Kernel::available().into_iter().filter(is_new).collect(),
    )
}

/// Every tuple of the orbits of the solutions.
pub fn expanded(search: &Search, solutions: &[Solution<'_>]) -> BTreeSet<Tuple> {
    solutions
        .iter()
        .flat_map(|found| search.instance().group.orbit(found.values.small().unwrap()))
        .collect()
}

/// Of the form with these coefficients of pⁿ, pⁿ⁻¹q, …, qⁿ.
pub fn value_of(coefficients: &[i128], [p, q]: [i128; 2]) -> i128 {
    (0..)
        .zip(coefficients)
        .map(|(i, c)| c * p.pow(coefficients.len() as u32 - 1 - i) * q.pow(i))
        .sum()
}

/// The coefficients of such a form times ap + bq.
pub fn times_linear(form: &[i128], [a, b]: [i128; 2]) -> Vec<i128> {
    (0..=form.len())
        .map(|i| a * form.get(i).unwrap_or(&0) + b * form.get(i.wrapping_sub(1)).unwrap_or(&0))
        .collect()
}

/// The lines of a plan's table of ranges.
pub fn ranges_text(names: &[char], ranges: &[(i128, i128)]) -> String {
    let line = |(name, (low, high)): (&char, &(i128, i128))| format!("{name} = [{low}, {high}]\n");
    names.iter().zip(ranges).map(line).collect()
}

/// A coefficient with the exponents of a part's one or two variables.
type Monomial = (i128, [u32; 2]);

/// A random search, described apart from the product's own types.
#[derive(Debug, Clone)]
pub struct Problem {
    /// Each with its number of variables.
    parts: Vec<(usize, Vec<Monomial>)>,
    constant: i128,
    ranges: Vec<(i128, i128)>,
    primitive: bool,
    trivial: bool,
}

const NAMES: [char; 8] = ['a', 'b', 'c', 'd', 'f', 'g', 'h', 'k'];

impl Problem {
    /// About `volume` tuples, rich in symmetries and in solutions.
    pub fn random(rng: &mut Rng, volume: f64) -> Problem {
        let degree = rng.bool().then(|| rng.u32(1..=4));
        let count = [2, 3, 3, 4, 4, 4, 4, 5, 6, 6][rng.usize(..10)];
        let mut parts: Vec<(usize, Vec<Monomial>)> = Vec::new();
        let mirrored = count % 2 == 0 && rng.u8(..3) == 0;
        while parts.len() < count {
            let width: usize = parts.iter().map(|part| part.0).sum();
            let copied = match parts.len() {
                done if mirrored && done >= count / 2 => Some((done - count / 2, -1)),
                done if done > 0 && rng.bool() => {
                    Some((rng.usize(..done), rng.choice([1, 1, -1]).unwrap()))
                }
                _ => None,
            };
            parts.push(
                match copied.filter(|&(source, _)| parts[source].0 == 1 || width < 4) {
                    Some((source, sign)) => {
                        let terms = parts[source].1.iter().map(|&(c, e)| (sign * c, e));
                        (parts[source].0, terms.collect())
                    }
                    None => random_part(rng, degree, width == 0),
                },
            );
        }
        let width: usize = parts.iter().map(|part| part.0).sum();
        let side = volume.powf(1.0 / width as f64).min(300.0) as i128;
        let common = [(-side / 2, side / 2), (0, side), (1, side)][rng.usize(..3)];
        let all_alike = rng.u8(..3) > 0;
        let ranges = Vec::from_iter((0..width).map(|_| {
            let low = rng.i128(-side..=side / 2);
            if all_alike || rng.bool() {
                common
            } else {
                (low, low + rng.i128(0..=side))
            }
        }));
        let mut problem = Problem {
            parts,
            constant: 0,
            ranges,
            primitive: rng.u8(..4) > 0,
            trivial: rng.u8(..3) == 0,
        };
        if degree.is_none() && !mirrored && rng.bool() {
            let point = Vec::from_iter(
                problem
                    .ranges
                    .iter()
                    .map(|&(low, high)| rng.i128(low..=high)),
            );
            problem.constant = -problem.values(&point).sum::<i128>();
        }
        problem
    }

    pub fn plan_text(&self, extra: &str) -> String {
        let (mut equation, mut first) = (String::new(), 0);
        for (width, terms) in &self.parts {
            for (coefficient, exponents) in terms {
                equation += &format!(" {coefficient:+}");
                for (name, exponent) in NAMES[first..first + width].iter().zip(exponents) {
                    equation += &format!("*{name}^{exponent}").replace(&format!("*{name}^0"), "");
                }
            }
            first += width;
        }
        let ranges = ranges_text(&NAMES, &self.ranges);
        let Problem {
            constant,
            primitive,
            trivial,
            ..
        } = self;
        format!(
            "equation = \"{equation} {constant:+} = 0\"\nbound = 1000\nprimitive = {primitive}\n\
             trivial = {trivial}\n{extra}\n[ranges]\n{ranges}"
        )
    }

    /// The value of each part, and the constant.
    fn values(&self, tuple: &[i128]) -> impl Iterator<Item = i128> {
        let mut first = 0;
        let of_parts = self.parts.iter().map(move |(width, terms)| {
            let (x, y) = (tuple[first], tuple[first + width - 1]);
            first += width;
            terms
                .iter()
                .map(|(c, e)| c * x.pow(e[0]) * y.pow(e[1]))
                .sum()
        });
        of_parts.chain([self.constant])
    }

    fn is_reported(&self, tuple: &[i128]) -> bool {
        let monomials = self.parts.iter().flat_map(|part| &part.1);
        let degrees: BTreeSet<u32> = monomials.map(|(_, e)| e[0] + e[1]).collect();
        let homogeneous = self.constant == 0 && degrees.len() == 1;
        let coprime = tuple.iter().fold(0, |gcd, &x| num_integer::gcd(gcd, x)) == 1;
        let parts: Vec<i128> = self.values(tuple).filter(|&value| value != 0).collect();
        let cancels = |subset: usize| {
            (0..parts.len())
                .map(|i| parts[i] * (subset >> i & 1) as i128)
                .sum::<i128>()
                == 0
        };
        let is_trivial = (1..(1 << parts.len()) - 1).any(cancels)
            || homogeneous && tuple.len() >= 3 && tuple.iter().filter(|&&x| x != 0).count() <= 2;
        (coprime || !homogeneous || !self.primitive) && (self.trivial || !is_trivial)
    }

    /// Every tuple to report, by trying them all.
    pub fn brute_force(&self) -> BTreeSet<Tuple> {
        let mut tuple: Tuple = self.ranges.iter().map(|range| range.0).collect();
        let mut solutions = BTreeSet::new();
        loop {
            if self.values(&tuple).sum::<i128>() == 0 && self.is_reported(&tuple) {
                solutions.insert(tuple.clone());
            }
            let Some(place) = (0..tuple.len()).find(|&v| tuple[v] < self.ranges[v].1) else {
                return solutions;
            };
            tuple[place] += 1;
            (0..place).for_each(|v| tuple[v] = self.ranges[v].0);
        }
    }
}

fn random_part(rng: &mut Rng, degree: Option<u32>, may_be_binary: bool) -> (usize, Vec<Monomial>) {
    let top = degree.unwrap_or(rng.u32(1..=4));
    let binary = may_be_binary && top > 1 && rng.u8(..3) == 0;
    let lower = (degree.is_none() && top > 1 && rng.bool()).then(|| rng.u32(1..top));
    let cross = rng.u32(1..top.max(2));
    let mut exponents = vec![[top, 0]];
    exponents.extend(lower.map(|lower| [lower, 0]));
    if binary {
        exponents.extend([[top - cross, cross], [0, top]]);
    }
    let mut coefficient =
        || rng.choice([1, 1, 1, 2, 3, 4, 5]).unwrap() * rng.choice([1, -1]).unwrap();
    (
        1 + usize::from(binary),
        exponents.into_iter().map(|e| (coefficient(), e)).collect(),
    )
}
