//! The benchmark's baseline for tables: the loop that one would write by hand.
//!
//! `plain_table PROBLEM N` prints the b-file of the counts for n = 1..N.

use std::io::{BufWriter, Result, Write, stdout};

/// xy + xz + yz = n with x ≥ y ≥ z ≥ 0.
fn products(counts: &mut [u32]) {
    let end = counts.len();
    for z in (0..).take_while(|z| 3 * z * z < end) {
        for y in (z.max(1)..).take_while(|y| y * y + 2 * y * z < end) {
            let mut n = y * y + 2 * y * z;
            while n < end {
                counts[n] += 1;
                n += y + z;
            }
        }
    }
}

/// x² + y² + z² = n with 0 ≤ x ≤ y ≤ z.
fn squares(counts: &mut [u32]) {
    let end = counts.len();
    for x in (0..).take_while(|x| 3 * x * x < end) {
        for y in (x..).take_while(|y| x * x + 2 * y * y < end) {
            let mut z = y;
            while x * x + y * y + z * z < end {
                counts[x * x + y * y + z * z] += 1;
                z += 1;
            }
        }
    }
}

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let last = arguments.get(1).and_then(|last| last.parse::<usize>().ok());
    let (count, last): (fn(&mut [u32]), _) = match (arguments.first().map(String::as_str), last) {
        (Some("products"), Some(last)) => (products, last),
        (Some("squares"), Some(last)) => (squares, last),
        _ => {
            eprintln!("usage: plain_table products|squares N");
            return Ok(());
        }
    };
    let mut counts = vec![0; last + 1];
    count(&mut counts);
    let mut out = BufWriter::new(stdout().lock());
    for (n, count) in counts.iter().enumerate().skip(1) {
        writeln!(out, "{n} {count}")?;
    }
    out.flush()
}
