//! That the survivors, which a checksum covers, follow from the stored definition alone.

use serde_json::json;

use super::*;
use crate::engine::audit::scramble;
use crate::engine::cost::retuned_in;

/// A hash of how the cases are probed under a definition in the form of release 0.2.0.
fn hash_of_old_choices(triple: Triple, bound: u64, pages: u64) -> u64 {
    let search = search(triple, bound);
    let cases = SieveCase::all(&Family::of(&search).unwrap());
    let cases = Vec::from_iter(cases.iter().map(|case| {
        let (fives, width) = (case.five.divides, case.step() << 13);
        json!({"scale": case.scale, "fives": fives, "strip": width, "weight": 1000})
    }));
    let layout = Proposal::new(&json!({"cases": cases}), pages, 0.0).named(EngineChoice::Sieve);
    hash_of_choices(&engine_for(&search, &layout, Kernel::detect()))
}

fn hash_of_choices(engine: &SieveEngine) -> u64 {
    let choices = engine.cases.iter().flat_map(|prepared| {
        let strategy = &prepared.strategy;
        let moduli = strategy.key_tables.iter().chain(&strategy.rows);
        let rest = [
            strategy.bucketing.buckets,
            strategy.splits_extra_five.into(),
        ];
        moduli.map(|table| table.modulus).chain(rest)
    });
    choices.fold(0, |hash, number| scramble(hash ^ number))
}

/// The values come from the code of that release. Never change them: the published runs would not verify.
#[test]
fn a_definition_that_stores_no_choice_is_probed_as_release_0_2_0_did() {
    let hashes = retuned_in(1, || {
        [
            hash_of_old_choices(SWINNERTON_DYER, 1_000_000_000, 3000),
            hash_of_old_choices(EULER, 1_000_000_000, 300),
            hash_of_old_choices([7, 3, -10], 3_000_000, 100),
        ]
    });
    let of_release = [
        1983365923776841979,
        15849912773950903460,
        12496158465790644642,
    ];
    assert_eq!(hashes, of_release);
}

#[test]
fn costs_change_the_choice_of_a_new_run_but_not_the_tally_of_a_stored_one() {
    let search = search(SWINNERTON_DYER, 300_000);
    let build = |layout: &Layout| engine_for(&search, layout, Kernel::detect());
    let choices = |layout: &Layout| hash_of_choices(&build(layout));
    let tally = |layout: &Layout| run_pages(&build(layout), layout.pages);
    let (usual, retuned) = (layout_of(&search), |seed| {
        retuned_in(seed, || layout_of(&search))
    });
    let seed = (1..20).find(|&seed| choices(&retuned(seed)) != choices(&usual));
    let (seed, expected) = (seed.expect("the choice follows the costs"), tally(&usual));
    assert_ne!(tally(&retuned(seed)).checksum, expected.checksum);
    assert_eq!(retuned_in(seed, || tally(&usual)), expected);
}

#[test]
fn an_unknown_choice_is_refused() {
    let search = search(EULER, 20_000);
    let mut layout = layout_of(&search);
    let mut definition: serde_json::Value = layout.read().unwrap();
    definition["cases"][0]["probe"]["key_moduli"] = json!([11]);
    layout.definition = definition.to_string();
    let refusal = SievePlanner.build(&search, &layout, resources(Kernel::detect()));
    assert!(refusal.err().unwrap().to_string().contains("unknown way"));
}
