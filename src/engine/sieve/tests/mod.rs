//! A search that finds almost nothing proves little, so each stage is tested on its own, and the
//! whole on equations that are chosen or made to have solutions.

mod against_hash;
mod buffer_limits;
mod coverage;
mod joined_sublists;
mod plain_probe;
mod planted;
mod stages;
mod stored_choice;

use super::case::Rectangle;
use super::clean::Clean;
use super::input::BufferLimits;
use super::right_variable::RightVariable::{self, W, Y};
use super::*;
use crate::engine::testing::*;
use crate::problem::EngineChoice;
use crate::simd::Kernel;

/// a, b and c.
type Triple = [i64; 3];

const SWINNERTON_DYER: Triple = [1, -2, 4];
const EULER: Triple = [1, 1, 1];

fn plan_text([a, b, c]: Triple, bound: u64, extra: &str) -> String {
    format!("equation = \"{a}x^4 - {a}z^4 = {b}y^4 {c:+}w^4\"\nbound = {bound}\n{extra}")
}

fn search(triple: Triple, bound: u64) -> Search {
    search_of(&plan_text(triple, bound, ""))
}

/// With so little memory that no table of clean numbers is made for a large bound.
fn engine(search: &Search, kernel: Kernel) -> SieveEngine {
    engine_for(search, &layout_of(search), kernel)
}

fn engine_for(search: &Search, layout: &Layout, kernel: Kernel) -> SieveEngine {
    let resources = Resources {
        memory: 96 << 20,
        ..resources(kernel)
    };
    let (search, layout) = &layout.searched(search).unwrap();
    SieveEngine::new(search, Family::of(search).unwrap(), layout, resources).unwrap()
}

fn layout_of(search: &Search) -> Layout {
    layout::propose(&Family::of(search).unwrap(), &Default::default()).named(EngineChoice::Sieve)
}

/// The pairs (u, v) that the generator leaves in a rectangle.
fn candidates(engine: &SieveEngine, case: &SieveCase, rectangle: &Rectangle) -> Vec<(u64, u64)> {
    let (mut generator, mut found) = (generate::Generator::default(), Vec::new());
    let positions = generate::positions_per_line(case, rectangle);
    let mut strikes = strikes::Strikes::new(&engine.primes, case, positions);
    with_control(|control| generator.start(&engine.clean, case, rectangle, control)).unwrap();
    while let Some(line) = generator.next_line(engine.kernel, case, rectangle, &mut strikes) {
        let u = |&position: &u32| line.origin + u64::from(position) * case.step();
        found.extend(line.positions.iter().map(|position| (u(position), line.v)));
    }
    found
}

/// What a batch finds in a portion of a rectangle.
fn findings<'a>(
    batch: &mut batch::SieveBatch<'a>,
    prepared: &'a PreparedCase,
    rectangle: &Rectangle,
    portion: Rectangle,
) -> input::Findings {
    with_control(|control| batch.start(prepared, rectangle, portion, 0, 0, control)).unwrap();
    with_control(|control| batch.probe(1, control)).unwrap().0
}

/// Straight from the definition.
fn is_bad([a, b, c]: Triple, prime: u64) -> bool {
    let p = prime as i64;
    let has_root = || (0..p).any(|y| (b % p * (y * y % p * (y * y % p) % p) + c) % p == 0);
    prime > 2 && a % p != 0 && b % p != 0 && c % p != 0 && !has_root()
}
