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
            let located = (0..count).map(|index| {
                let [i, o] = match staircase {
                    Some(staircase) => staircase.locate(index),
                    None => locate_in_rectangle([columns, rows], index),
                };
                assert_eq!(out[index], (inner[i] + outer[o]) % FINGERPRINT_PRIME);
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
            let (mut filter, mut passed, mut repeated) =
                (BloomFilter::new(), Vec::new(), Vec::new());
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

#[test]
fn residues_in_16_bit_lanes_equal_wide_arithmetic() {
    let mut rng = fastrand::Rng::with_seed(9);
    for kernel in Kernel::available() {
        for moduli in [[9, 13, 17, 29], [3, 89, 91, 241], [29, 241, 233, 35]] {
            let axes = [
                (rng.u64(..1 << 41), 1),
                (rng.u64(..1 << 41), 1 << rng.u32(..40)),
            ];
            let offsets = [0, 1].map(|_| random_list(&mut rng, BLOCK, 1 << 30));
            let [us, vs] = offsets.each_ref().map(|list| Offsets::new(list));
            let reducer = Reducer::new(moduli.into_iter(), axes);
            let (mut left_residues, mut powers) = ([[0; BLOCK]; 4], [[0; BLOCK]; 4]);
            kernel.vectorised(|| reducer.left_residues(&us, &vs, &mut left_residues));
            kernel.vectorised(|| reducer.fourth_powers(&us, &mut powers));
            for (residue_block, modulus) in moduli.map(u128::from).into_iter().enumerate() {
                for place in 0..BLOCK {
                    let [u, v] = [0, 1].map(|axis| {
                        let (origin, factor) = axes[axis];
                        u128::from(origin + u64::from(offsets[axis][place])) * u128::from(factor)
                            % modulus
                    });
                    assert_eq!(
                        u128::from(left_residues[residue_block][place]),
                        u * v * (u * u + v * v) % modulus
                    );
                    assert_eq!(u128::from(powers[residue_block][place]), u.pow(4) % modulus);
                }
            }
        }
    }
}

#[test]
fn the_floating_root_passes_every_fourth_power_and_little_else() {
    let mut rng = fastrand::Rng::with_seed(10);
    let mut of_any_size = |most_bits: u32| {
        let bits = rng.u32(..=most_bits);
        (rng.u64(..1 << bits) as f64).powi(4)
    };
    // The first term is as far off as the test allows, and may dwarf the difference.
    let errors = [1.0 - 2f64.powi(-50), 1.0, 1.0 + 2f64.powi(-50)]
        .into_iter()
        .cycle();
    let (minuends, subtrahends): (Vec<f64>, Vec<f64>) = (errors.take(30_000))
        .map(|error| (of_any_size(41), 3.0 * of_any_size(41), error))
        .map(|(power, term, error)| ((power + term) * error, term))
        .unzip();
    let strangers = Vec::from_iter((0..30_000).map(|_| 1e32 * rng.f64()));
    for kernel in Kernel::available() {
        let mut places = Vec::new();
        kernel.select_fourth_powers(&minuends, &subtrahends, &mut places);
        assert_eq!(places.len(), minuends.len());
        kernel.select_fourth_powers(&strangers, &[1e30; 30_000], &mut places);
        assert!(places.len() < 10);
    }
}

#[test]
fn progressions_of_any_length_equal_a_plain_loop() {
    let mut rng = fastrand::Rng::with_seed(11);
    for _ in 0..400 {
        let moduli = Vec::from_iter(
            (0..rng.usize(..=MOST_ROWS)).map(|_| (2 * rng.u32(1..128) + 1, rng.f64())),
        );
        let (mut bytes, mut starts, mut phases) =
            (PeriodicRows::default(), [0; MOST_ROWS], [0; MOST_ROWS]);
        let rows = Vec::from_iter(moduli.iter().enumerate().map(|(row, &(period, _))| {
            let passes = Vec::from_iter((0..period).map(|_| rng.u8(..10) > 0));
            (starts[row], phases[row]) = (bytes.end(), rng.u32(..period));
            bytes.push(&passes, 1);
            passes
        }));
        let length = rng.u64(..8192) >> rng.u32(..8);
        let passes = |k: &u64| {
            rows.iter()
                .zip(phases)
                .all(|(row, phase)| row[(8 * phase as usize + *k as usize) % row.len()])
        };
        for kernel in Kernel::available() {
            let mut found = Vec::new();
            let mut report = |k: u64| {
                found.push(k);
                Ok::<(), ()>(())
            };
            kernel
                .vectorised(|| {
                    Periods::new(&moduli).sieve(&bytes, &starts, phases, length, &mut report)
                })
                .unwrap();
            assert_eq!(found, Vec::from_iter((0..length).filter(passes)));
        }
    }
}

#[test]
fn powers_side_by_side_equal_single_ones() {
    let mut rng = fastrand::Rng::with_seed(12);
    for _ in 0..300 {
        let most = [10, 1 << 20, 1 << 33, MOST_DOUBLE][rng.usize(..4)];
        let moduli = [(); SIDE_BY_SIDE].map(|()| [most - 1, rng.u64(2..most) | 1][rng.usize(..2)]);
        let [bases, exponents] = [(); 2].map(|()| {
            moduli.map(|m| [0, m - 1, m / 2, MOST_DOUBLE - 1, rng.u64(..m)][rng.usize(..8).min(4)])
        });
        let [m, b, e] = [moduli, bases, exponents].map(|numbers| numbers.map(|n| n as f64));
        for kernel in Kernel::available() {
            let fused = ManyModuli::<true>::new(kernel, m);
            let plain = ManyModuli::<false>::new(kernel, m);
            for powers in [
                fused.power(&fused.reduce(&b), &e),
                plain.power(&plain.reduce(&b), &e),
            ] {
                for (i, power) in powers.into_iter().enumerate() {
                    let expected =
                        crate::math::pow_mod(bases[i] % moduli[i], exponents[i], moduli[i]);
                    assert_eq!(power.rem_euclid(m[i]), expected as f64);
                    assert!(3.0 * power.abs() < 2.0 * m[i]);
                }
            }
        }
    }
}

#[test]
fn places_by_masks_equal_a_plain_filter() {
    let (mut rng, mut places) = (fastrand::Rng::with_seed(14), Vec::new());
    for _ in 0..300 {
        let items = Vec::from_iter((0..rng.usize(..200)).map(|_| rng.u8(..10)));
        let least = rng.u8(..=10);
        places_where(&items, |item| item >= least, &mut places);
        let expected = (0..items.len() as u32).filter(|&i| items[i as usize] >= least);
        assert_eq!(places, Vec::from_iter(expected));
    }
}

#[test]
fn division_in_floating_point_is_exact_beside_each_multiple() {
    let mut rng = fastrand::Rng::with_seed(13);
    let most = 2 * MOST_DOUBLE as i64 - 1;
    for _ in 0..50_000 {
        let modulus = (rng.i64(0..=most / 2) >> rng.u32(..48)).max(rng.i64(1..200));
        let multiple = rng.i64(1 - most..most) / modulus * modulus;
        let double = DoubleModulus::new(modulus as f64);
        for number in multiple - 1..=multiple + 1 {
            assert_eq!(
                double.quotient(number as f64),
                number.div_euclid(modulus) as f64
            );
            assert_eq!(
                whole(double.remainder(number as f64)),
                number.rem_euclid(modulus) as u64
            );
        }
    }
}

#[test]
fn tables_over_a_plane_equal_a_plain_loop() {
    use periodic::{plane::*, plane_tables::*};
    let mut rng = fastrand::Rng::with_seed(12);
    let (mut tables, mut batch) = (RowTables::default(), bytemuck::zeroed_box::<TileBatch>());
    let mut chunks_found = 0;
    for round in 0..4 * TILE_VECTORS {
        let stride = [1, 131, 137 * 139][rng.usize(..3)];
        let mut periods =
            Vec::from_iter(crate::math::primes_up_to(MOST_PERIOD as u64).map(|p| p as usize));
        rng.shuffle(&mut periods);
        periods.truncate(rng.usize(..=MOST_TABLES));
        let shape = Shape {
            stride: stride as u64,
            word_bytes: [1, 8][round / TILE_VECTORS % 2],
            tile_vectors: round % TILE_VECTORS + 1,
            pair_period: rng.usize(..2 * MOST_PAIR_PERIOD),
        };
        let (early, late) = periods.split_at(rng.usize(periods.len() / 2..=periods.len()));
        tables.arrange(shape, early.iter().copied(), late.iter().copied());
        // For each row, whether the point (a, b) passes.
        let passes = Vec::from_iter(
            periods
                .iter()
                .map(|&p| Vec::from_iter((0..p * p).map(|_| rng.u8(..4) > 0))),
        );
        let does_pass = |row: usize, point: [i64; 2]| {
            let [a, b] = point.map(|c| c.rem_euclid(periods[row] as i64) as usize);
            passes[row][a * periods[row] + b]
        };
        for (row, &period) in periods.iter().enumerate() {
            // What lies beyond a period must not matter.
            let mut own = Periodic([[rng.u64(..); MOST_PERIOD + 1]; 3]);
            for a in 0..period {
                let line = Vec::from_iter(
                    (0..period).map(|b| does_pass(row, [a as i64 * stride, b as i64 * stride])),
                );
                for b in 0..period + 63 {
                    let word = &mut own.0[b / 64][a];
                    *word = *word & !(1 << (b % 64)) | u64::from(line[b % period]) << (b % 64);
                }
            }
            tables.set_row(period, &own);
        }
        let (bits, [first, line]) = (
            8 * shape.word_bytes,
            [(); 2].map(|()| rng.i64(-1 << 36..1 << 36)),
        );
        let offsets = Vec::from_iter((0..rng.usize(..20)).map(|_| rng.u16(..=MOST_OFFSET as u16)));
        let mask = (rng.u64(..) | rng.u64(..)) >> (64 - bits);
        let mut expected = Vec::new();
        for &offset in &offsets {
            for byte in (0..shape.tile_vectors * VECTOR_BYTES).step_by(8) {
                let is_left = |bit: &usize| {
                    let (word, across) = ((8 * byte + bit) / bits, bit % bits);
                    let point = [
                        first + i64::from(offset) + word as i64 * stride,
                        line + across as i64 * stride,
                    ];
                    mask >> across & 1 == 1 && (0..periods.len()).all(|row| does_pass(row, point))
                };
                let left = (0..64)
                    .filter(is_left)
                    .fold(0u64, |left, bit| left | 1 << bit);
                expected.extend((left != 0).then_some((left, offset, byte as u16)));
            }
        }
        let tiles = Tiles {
            first,
            offsets: &offsets,
            vectors: shape.tile_vectors,
            mask,
        };
        for kernel in Kernel::available() {
            let mut found = vec![Chunk::default(); offsets.len() * TILE_BYTES / 8];
            kernel.fill_tables(&mut tables, line);
            let count = kernel.and_tables(&tables, &tiles, &mut batch, &mut found);
            let found = found[..count]
                .iter()
                .map(|own| (own.bits, own.offset, own.byte));
            assert!(
                found.eq(expected.clone()),
                "{} {round} {periods:?}",
                kernel.name()
            );
        }
        chunks_found += expected.len();
    }
    assert!(chunks_found > 2000, "{chunks_found}");
}
