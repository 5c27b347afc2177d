use num_bigint::BigInt;
use num_rational::BigRational;

use super::*;
use crate::error::caught;
use crate::problem::Integers;

/// Near the places where the length of a key changes.
fn integer(rng: &mut fastrand::Rng) -> BigInt {
    let shift = [0, 6, 8, 16, 64, 120, 127, 128, 136, 2100][rng.usize(..10)];
    (BigInt::from(rng.i8(-2..3)) << shift) + rng.i8(-2..3)
}

fn key_of(put: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = Vec::new();
    put(&mut bytes);
    bytes
}

#[test]
fn keys_compare_as_their_numbers_and_give_them_back() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let tuples = [(); 2].map(|()| Integers::from_iter([integer(rng), integer(rng)]));
        let keys = (tuples.each_ref()).map(|tuple| key_of(|out| key::put_tuple(out, tuple)));
        assert_eq!(keys[0].cmp(&keys[1]), tuples[0].cmp(&tuples[1]));
        assert_eq!(key::tuple_in(&keys[0]), tuples[0]);

        let values =
            [(); 2].map(|()| BigRational::new(rng.i8(-30..30).into(), rng.i8(1..20).into()));
        let keys = (values.each_ref()).map(|value| key_of(|out| key::put_fraction(out, value)));
        assert_eq!(keys[0].cmp(&keys[1]), values[0].cmp(&values[1]));
        let mut rest = &keys[0][..];
        key::skip_fraction(&mut rest);
        assert!(rest.is_empty());
    }
}

#[test]
fn any_memory_gives_each_key_once_and_in_order() {
    let mut rng = fastrand::Rng::with_seed(2);
    let keys = Vec::from_iter((0..30_000).map(|_| {
        let length = [1, 7, 8, 9, 254, 255, 256][rng.usize(..7)];
        Vec::from_iter((0..length).map(|_| rng.u8(..3)))
    }));
    let expected = std::collections::BTreeSet::from_iter(keys.clone());
    for bytes in [0, 1 << 20, u64::MAX] {
        let mut sorter = Sorter::default();
        for (place, key) in keys.iter().enumerate() {
            sorter.keep_within(bytes);
            sorter.push(key);
            if place == 20_000 {
                assert!(sorter.merge().next_key().is_some());
            }
        }
        assert_eq!(sorter.has_spilled(), bytes < u64::MAX);
        assert!(sorter.merge().map(<[u8]>::to_vec).eq(expected.clone()));
    }
}

#[test]
fn any_memory_gives_the_order_of_a_plain_stable_sort() {
    // (a·2ᵇ + c)/d: many are equal, and many differ only in their last bits.
    let value = |tuple: &[i128]| {
        let above = (BigInt::from(tuple[0]) << tuple[1]) + tuple[2];
        (tuple[3] != 0).then(|| BigRational::new(above, tuple[3].into()))
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let tuples = Vec::from_iter((0..4000).map(|_| {
        let shift = [0, 1, 78, 79, 80, 81, 300][rng.usize(..7)];
        let (a, c, d) = (rng.i128(-3..4), rng.i128(-2..3), rng.i128(0..5));
        vec![a, shift, c, d, rng.i128(0..1000)]
    }));
    let mut expected = tuples.clone();
    expected.sort_by_cached_key(|tuple| (tuple[3] == 0, value(tuple)));
    for bytes in [0, u64::MAX] {
        let all = tuples.iter().cloned().map(Integers::from);
        let listed = sorted(all, |tuple| value(&tuple.clamped()), bytes);
        assert!(
            listed.eq(expected.iter().cloned().map(Integers::from)),
            "{bytes}"
        );
    }
}

#[test]
fn a_file_that_cannot_be_read_is_an_error_and_no_short_list() {
    let list = Sorted::new(0, |put| (0..100_000u32).for_each(|n| put(&n.to_be_bytes())));
    let count = || caught(|| Ok(Merge::of([&list]).map(|_| ()).count()));
    assert_eq!(count(), Ok(100_000));
    list.spool.damage();
    let message = count().unwrap_err().to_string();
    assert!(message.starts_with("cannot read a temporary file in /"));
}
