//! That a rectangle too large for the probe's buffers or ids loses nothing by being taken in parts.

use super::*;

/// The comparison with plain congruences has too few candidates to fill a buffer.
#[test]
fn the_findings_do_not_depend_on_the_buffer_limits() {
    let mut engine = engine(&search(SWINNERTON_DYER, 10_000_000), Kernel::detect());
    let has_extra_five_branch =
        |prepared: &PreparedCase| prepared.strategy.bucketing.has_extra_five_branch();
    let number = engine.cases.iter().position(has_extra_five_branch).unwrap();
    engine.cases[number].strategy.splits_extra_five = true;
    let PreparedCase { case, forecast, .. } = &engine.cases[number];
    // Shares are made of whole blocks, so each of the 625 buckets in use must have more than one.
    let wanted = 1.5 * 625.0 * buckets::BUCKET_BLOCK as f64;
    let u = 0..case.u_range(1).end / 2;
    let height = (wanted / forecast.density) as u64 / u.end;
    assert!(height < case.v_end(&u));
    let rectangle = Rectangle { u, v: 0..height };

    engine.capacity = 2 * wanted as usize;
    let mut find = |buffer_limits: BufferLimits| {
        engine.buffer_limits = buffer_limits;
        let (mut batch, prepared) = (batch::SieveBatch::new(&engine), &engine.cases[number]);
        findings(&mut batch, prepared, &rectangle, rectangle.clone())
    };
    let expected = find(BufferLimits::USUAL);
    assert!(expected.recovered == 1 && expected.checksum != 0);
    let small = BufferLimits {
        sorted: buckets::BUCKET_BLOCK,
        listed: 600,
        visitors: 50,
        kept: None,
    };
    assert_eq!(find(small), expected);
}

/// Real pages have that many from a bound of about 5·10⁸ on.
#[test]
fn a_rectangle_with_more_positions_than_ids_has_the_findings_of_its_portions() {
    let engine = engine(&search([7, 3, -10], 100_000), Kernel::detect());
    let height = |prepared: &&PreparedCase| prepared.case.v_end(&(0..u64::MAX));
    let prepared = engine.cases.iter().max_by_key(height).unwrap();
    let step = prepared.case.step();
    // The longest lines use up the ids soonest, and cost little as most of each is outside the box.
    let rectangle = Rectangle {
        u: 0..generate::MOST_POSITIONS * step,
        v: 0..height(&prepared),
    };
    let pairs = candidates(&engine, &prepared.case, &rectangle);
    let lines = pairs.chunk_by(|a, b| (a.0 % step, a.1) == (b.0 % step, b.1));
    assert!(lines.count() as u64 * generate::MOST_POSITIONS > 1 << 32);
    assert!(pairs.len() < engine.capacity, "memory would run out first");

    let mut batch = batch::SieveBatch::new(&engine);
    let mut checksum =
        |portion: Rectangle| findings(&mut batch, prepared, &rectangle, portion).checksum;
    let portions = (0..8).map(|index| checksum(rectangle.portion(index, 8)));
    let expected = portions.fold(0, u64::wrapping_add);
    assert_ne!(expected, 0);
    assert_eq!(checksum(rectangle.clone()), expected);
}

/// Too few candidates survive in the test above for it to notice one line too many.
#[test]
fn every_line_up_to_the_last_has_ids_of_its_own() {
    for position_bits in [0, 13, 14, generate::MOST_POSITIONS.ilog2()] {
        let mut lines = generate::LineIds {
            step: 1,
            position_bits,
            ..Default::default()
        };
        let last_position = (1 << position_bits) - 1;
        while !lines.is_full() {
            let v = lines.offsets.len() as u32;
            let id = lines.push([0, v]) + last_position;
            assert_eq!(lines.pair(id), [last_position, v].map(u64::from));
        }
        assert!(lines.offsets.len() >= 1 << 14);
    }
}
