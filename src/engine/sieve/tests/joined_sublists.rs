//! That no survivor depends on which values are moved to a joined sublist.

use serde_json::json;

use super::super::joining::Kept;
use super::super::strategy::ProbeStrategy;
use super::*;

#[test]
fn the_findings_do_not_depend_on_what_is_joined() {
    for (triple, bound, key_moduli) in [
        (SWINNERTON_DYER, 30_000_000, &[13, 17][..]),
        (EULER, 3_000_000, &[9]),
        ([7, 3, -10], 1_000_000, &[3, 13, 17]),
        // The last modulus divides a, and so tells nothing.
        ([3, 1, 2], 300_000, &[3]),
    ] {
        let mut engine = engine(&search(triple, bound), Kernel::detect());
        let candidates = |number: &usize| engine.cases[*number].forecast.candidates as u64;
        let number = (0..engine.cases.len()).max_by_key(candidates).unwrap();
        let PreparedCase { case, forecast, .. } = &engine.cases[number];
        let u = 0..(case.u_range(1).end / 2).min(20_000 * case.step());
        let height = ((3000.0 / forecast.density) as u64).div_ceil(u.end);
        let first_v = case.v_end(&u) / 2;
        let rectangle = Rectangle {
            u,
            v: first_v..first_v + height.max(100),
        };
        let choice = json!({"key_moduli": key_moduli, "extra_five": false});
        let strategy = ProbeStrategy::new(case, &serde_json::from_value(choice).unwrap());
        engine.cases[number].strategy = strategy.unwrap();

        let mut find = |kept: Option<Kept>| {
            engine.buffer_limits.kept = kept;
            let (mut batch, prepared) = (batch::SieveBatch::new(&engine), &engine.cases[number]);
            findings(&mut batch, prepared, &rectangle, rectangle.clone())
        };
        let expected = find(Some(Kept::All));
        assert!(expected.recovered == 1 && expected.checksum != 0);
        for kept in [Some(Kept::WholeVectors), Some(Kept::Nothing)] {
            assert_eq!(find(kept), expected, "{triple:?} {kept:?}");
        }
    }
}
