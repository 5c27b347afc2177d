//! Every kernel against a plain version.

use std::collections::HashSet;

use super::*;

fn random_list(rng: &mut fastrand::Rng, len: usize, below: u32) -> Vec<u32> {
    let edge_or_any = |_| match rng.u8(..8) {
        0 => below - 1,
        1 => 0,
        _ => rng.u32(..below),
    };
    (0..len).map(edge_or_any).collect()
}

#[test]
fn outer_sums_hold_each_admitted_pair_once_where_locate_says() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..1500 {
        let (columns, rows) = (rng.usize(1..40), rng.usize(1..20));
        let inner = random_list(&mut rng, columns + LANES, FINGERPRINT_PRIME);
        let outer = random_list(&mut rng, rows, FINGERPRINT_PRIME);
        let mut inner_ids = random_list(&mut rng, columns + LANES, 200);
        let mut outer_ids = random_list(&mut rng, rows, 100);
        inner_ids[..columns].sort();
        outer_ids.sort();
        let staircase = rng.bool().then_some(Staircase {
            inner_ids: Padded::new(&inner_ids, 0, columns),
            outer_ids: &outer_ids,
            shifts: [2, 1],
        });
        let expected: HashSet<[usize; 2]> = (0..columns)
            .flat_map(|i| (0..rows).map(move |o| [i, o]))
            .filter(|&[i, o]| staircase.is_none() || inner_ids[i] / 4 <= outer_ids[o] / 2)
            .collect();
        for kernel in Kernel::available() {
            let mut out = vec![0; columns * rows + LANES];
            let count =
                kernel.outer_sum(Padded::new(&inner, 0, columns), &outer, staircase, &mut out);
            assert_eq!(count, expected.len());
            let located = (0..count).map(|position| {
                let [i, o] = match staircase {
                    Some(staircase) => staircase.locate(position),
                    None => locate_in_rectangle([columns, rows], position),
                };
                assert_eq!(out[position], (inner[i] + outer[o]) % FINGERPRINT_PRIME);
                [i, o]
            });
            assert_eq!(located.collect::<HashSet<_>>(), expected);
        }
    }
}

#[test]
fn filters_lose_nothing_and_kernels_agree() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let lengths = [rng.usize(..700), rng.usize(..700)];
        let [stored, probed] = lengths.map(|len| {
            let spread = |small: u32| small.wrapping_mul(0x9e37_79b1) >> 1;
            Vec::from_iter(random_list(&mut rng, len, 5000).into_iter().map(spread))
        });
        let outcomes = Kernel::available().into_iter().map(|kernel| {
            let (mut filter, mut passed, mut repeated) = (Filter::new(), Vec::new(), Vec::new());
            filter.reset(stored.len());
            kernel.insert(&mut filter, &stored);
            kernel.select(&filter, &probed, &mut passed);
            filter.reset(stored.len());
            kernel.insert_and_select(&mut filter, &stored, &mut repeated);
            (passed, repeated)
        });
        let outcomes: Vec<_> = outcomes.collect();
        let (passed, repeated) = &outcomes[0];
        assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]));
        for (index, value) in probed.iter().enumerate() {
            assert!(!stored.contains(value) || passed.contains(&(index as u32)));
        }
        for (index, value) in stored.iter().enumerate() {
            assert!(!stored[..index].contains(value) || repeated.contains(&(index as u32)));
        }
        assert!(
            passed.len() <= 20 + probed.len() / 2,
            "the filter rejects too little"
        );
    }
}
