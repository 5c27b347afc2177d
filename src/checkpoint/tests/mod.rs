mod damage;
mod fuzz;
mod locks;

use std::collections::BTreeSet;

use super::faulty_disk::{Fault, FaultyDisk};
use super::*;

fn header(pages: u64) -> Header {
    Header {
        search: "{}".into(),
        tuning: "{}".into(),
        variables: 2,
        engine: "hash".into(),
        pages,
        definition: "{}".into(),
        shard: Shard::WHOLE,
    }
}

/// Every third page has solutions; the numbers have the size that long runs give them.
fn record(page: u64) -> PageRecord {
    let mut solutions =
        [vec![-i128::MAX, page.into()], vec![7, i128::MAX]].map(crate::problem::Solution::from);
    if page % 1000 == 6 {
        solutions[1].values = [i128::MIN.into(), 7.into()].into_iter().collect();
    }
    let origin = |number: u64| Origin {
        build: format!("0.2.0+{number:012}"),
        borders: u64::MAX - number,
    };
    PageRecord {
        origin: (page % 7000 >= 5).then(|| origin(page / 3000).into()),
        page,
        counted: Vec::from_iter((page % 1000 == 4).then_some((page, u128::MAX))),
        revision: 1,
        stored: 900_000_000 + u128::from(page),
        probed: 30_000_000_000 + u128::from(page),
        checksum: page.wrapping_mul(0x9e37_79b9_7f4a_7c15),
        cpu_millis: 2500,
        solutions: solutions[..if page.is_multiple_of(3) { 2 } else { 0 }]
            .iter()
            .cloned()
            .collect(),
    }
}

/// A run with one commit for each page.
fn saved_run(pages: u64) -> FaultyDisk {
    let (disk, notes) = (FaultyDisk::empty(), Notes::default());
    let mut store = Store::create(&disk, &header(pages), &notes).unwrap();
    for page in 0..pages {
        store.commit(&[record(page)], &notes).unwrap();
    }
    disk
}

fn records_on(disk: &FaultyDisk) -> Vec<PageRecord> {
    read(disk).unwrap().unwrap().records().collect()
}

#[test]
fn records_and_notes_come_back_as_written() {
    let notes = Notes {
        saved_at: 1_800_000_000,
        threads: Some(3),
        expected: Some(Expected {
            revision: 2,
            counts: Some((u128::MAX, 0)),
        }),
        ..Notes::default()
    };
    let disk = FaultyDisk::empty();
    assert!(read(&disk).unwrap().is_none());
    let records: Vec<_> = [9, 0, 999_999_999_999, 4].map(record).into();
    let mut store = Store::create(&disk, &header(10u64.pow(12)), &notes).unwrap();
    store.commit(&records, &notes).unwrap();
    let contents = read(&disk).unwrap().unwrap();
    assert_eq!(contents.records().collect::<Vec<_>>(), records);
    assert_eq!((contents.notes, contents.damage.len()), (notes, 0));
}

#[test]
fn a_page_may_hold_any_number_of_solutions() {
    let (disk, notes) = (FaultyDisk::empty(), Notes::default());
    let rich = [PageRecord {
        solutions: (0..300_000).map(|x| vec![x, -x].into()).collect(),
        ..record(0)
    }];
    let mut store = Store::create(&disk, &header(1), &notes).unwrap();
    store.commit(&rich, &notes).unwrap();
    assert!(records_on(&disk) == rich);
}

#[test]
fn a_commit_writes_as_much_late_as_early() {
    let written_for_page = |page| {
        let (disk, notes) = (FaultyDisk::empty(), Notes::default());
        let mut store = Store::create(&disk, &header(60_000), &notes).unwrap();
        let earlier: Vec<_> = (0..page).map(record).collect();
        store.commit(&earlier, &notes).unwrap();
        let before = disk.files();
        store.commit(&[record(page)], &notes).unwrap();
        let after = disk.files();
        assert!(after[JOURNAL].starts_with(&before[JOURNAL]));
        after[JOURNAL].len() - before[JOURNAL].len() + after[SNAPSHOT].len()
    };
    assert_eq!(written_for_page(301), written_for_page(50_002));
}

#[test]
fn twenty_thousand_pages_are_packed_into_two_thirds_of_a_megabyte() {
    let (disk, notes) = (FaultyDisk::empty(), Notes::default());
    let bare = |page| PageRecord {
        solutions: PageSolutions::default(),
        ..record(page)
    };
    let records: Vec<_> = (0..20_000).map(bare).collect();
    Store::create(&disk, &header(20_000), &notes).unwrap();
    let mut files = disk.files();
    let framing = frame::Framing::pages(&encoding::encode(&header(20_000)));
    for record in &records {
        let mut payload = encoding::Records::default();
        payload.push(record);
        framing.append(files.get_mut(JOURNAL).unwrap(), &payload.bytes);
    }
    let disk = FaultyDisk::with_files(files);
    Store::open(&disk, &read(&disk).unwrap().unwrap()).unwrap();
    assert!(records_on(&disk) == records);
    assert!(disk.files().values().map(Vec::len).sum::<usize>() < 666_000);
}

/// Continues to 120 pages, and notes how many the store has confirmed.
fn work(disk: &FaultyDisk, confirmed: &mut usize) -> crate::Result<()> {
    let notes = Notes::default();
    let (mut store, done) = match read(disk)? {
        Some(contents) => (Store::open(disk, &contents)?.0, contents.records().count()),
        None => (Store::create(disk, &header(120), &notes)?, 0),
    };
    let records: Vec<_> = (done as u64..120).map(record).collect();
    // Groups this large take several frames.
    for group in records.chunks(50) {
        store.commit(group, &notes)?;
        *confirmed = group[group.len() - 1].page as usize + 1;
    }
    Ok(())
}

#[test]
fn power_loss_at_any_operation_keeps_every_confirmed_page() {
    let all: Vec<_> = (0..120).map(record).collect();
    // The second start has a journal that gets packed when it is opened.
    let (packable, notes) = (FaultyDisk::empty(), Notes::default());
    let mut store = Store::create(&packable, &header(120), &notes).unwrap();
    for record in all[..100].chunks(1) {
        store.commit(record, &notes).unwrap();
    }
    for (start, already) in [(FaultyDisk::empty(), 0), (packable.clone(), 100)] {
        for (operations, seed) in (0..40).flat_map(|n| (0..20).map(move |seed| (n, seed))) {
            let random = &mut fastrand::Rng::with_seed(100 * operations + seed);
            let (mut disk, mut confirmed) = (start.clone(), already);
            // The second loss of power strikes the recovery from the first.
            for operations in [operations, random.u64(..16)] {
                disk.fail_after(operations, Fault::PowerLoss);
                assert_eq!(work(&disk, &mut confirmed).is_err(), disk.has_failed());
                disk = disk.after_reboot(random);
                let contents = read(&disk).unwrap();
                let kept: Vec<_> = contents.iter().flat_map(Contents::records).collect();
                assert!(kept.len() >= confirmed && all.starts_with(&kept), "{seed}");
                assert!(contents.is_none_or(|contents| contents.damage.is_empty()));
            }
            work(&disk, &mut confirmed).unwrap();
            assert!(records_on(&disk) == all);
        }
    }
}

#[test]
fn the_digest_ignores_order_and_timing_but_nothing_else() {
    let digest = |records: &[PageRecord]| {
        let mut digest = Digest::default();
        records.iter().for_each(|record| digest.add(record));
        digest.to_string()
    };
    let with = |change: fn(&mut PageRecord)| {
        let mut changed = record(3);
        change(&mut changed);
        digest(&[changed, record(1)])
    };
    let plain = digest(&[record(1), record(3)]);
    assert_eq!(with(|record| record.cpu_millis += 1), plain);
    let others = BTreeSet::from([
        with(|record| record.page += 1),
        with(|record| record.stored += 1),
        with(|record| record.probed += 1),
        with(|record| record.checksum ^= 1),
        with(|record| {
            record
                .solutions
                .edit(|all| all[0].values = all[0].values.times(2))
        }),
        digest(&[record(1)]),
        plain,
    ]);
    assert_eq!(others.len(), 7);
}

#[test]
fn a_page_set_agrees_with_a_plain_set() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut set, mut plain) = (PageSet::default(), BTreeSet::new());
    for _ in 0..400 {
        let (number, from, width) = (random.u64(..100), random.u64(..100), random.u64(..30));
        assert_eq!(set.contains(number), plain.contains(&number));
        assert_eq!(set.insert(number), plain.insert(number));
        let window = from..from + width;
        assert_eq!(
            set.count_in(window.clone()),
            plain.range(window).count() as u64
        );
        assert!(set.ranges().into_iter().flatten().eq(plain.iter().copied()));
        let absent = (0..from).filter(|number| !plain.contains(number));
        assert!(set.gaps(from).into_iter().flatten().eq(absent));
    }
    assert!(set.ranges().len() < 10);
}

#[test]
fn shards_divide_the_pages_between_them() {
    for (pages, count) in [(0, 3), (2, 5), (10, 1), (100, 7)] {
        let mut all = Vec::new();
        for shard in (0..count).map(|index| Shard { index, count }) {
            all.extend((0..shard.share_of(pages)).map(|slot| shard.page_at(slot)));
            assert_eq!(shard.to_string().parse(), Ok(shard));
        }
        all.sort_unstable();
        assert!(all.into_iter().eq(0..pages));
    }
    for bad in ["8/8", "0/0", "-1/4", "3", "a/b", ""] {
        assert!(bad.parse::<Shard>().is_err(), "{bad}");
    }
}

/// No real file system fails late on request, but a pipe takes every write and refuses a sync.
#[test]
fn a_real_file_is_synced_through_the_descriptor_that_wrote_it() {
    let (_reader, writer) = std::io::pipe().unwrap();
    let mut file: Box<dyn disk::Writer> =
        Box::new(std::fs::File::from(std::os::fd::OwnedFd::from(writer)));
    file.write_all(b"accepted").unwrap();
    assert!(file.finish().is_err());
}
