use std::sync::atomic::Ordering::SeqCst;

use super::toy::{BATCHES, ODD_PAGE, Quirk, REHEARSED_SHARE, Toy, Watch};
use super::*;
use crate::Error;
use crate::plan::Plan;

const PAGES: u64 = 12;

type Watched = (Arc<dyn Engine>, Arc<Watch>);

fn toy(pages: u64, workers: usize, quirk: Quirk) -> Watched {
    let text = "equation = 'x^2+y^2 = z^2'\nbound = 13";
    toy_for(text, pages, workers, quirk)
}

fn toy_for(text: &str, pages: u64, workers: usize, quirk: Quirk) -> Watched {
    let plan = Plan::parse(text).unwrap();
    let toy = Toy::new(plan.question.search(), pages, workers, quirk);
    let watch = Arc::clone(&toy.watch);
    (Arc::new(toy), watch)
}

fn ample_room() -> Allowance {
    Allowance::new(1 << 30, 0, 3)
}

/// How it ended, and the pages in order, without their timing.
fn run(engine: &Arc<dyn Engine>, stop: &Stop) -> (Result<Option<StopReason>>, Vec<PageRecord>) {
    let mut records = Vec::new();
    let ending = process(engine, 0..PAGES, ample_room(), stop, |finished| {
        records.extend_from_slice(finished);
        Ok(())
    });
    records.sort_by_key(|record| record.page);
    records.iter_mut().for_each(|record| record.cpu_millis = 0);
    (ending, records)
}

fn undisturbed() -> Vec<PageRecord> {
    run(&toy(PAGES, 1, Quirk::None).0, &Stop::default()).1
}

fn assert_true_but_for_the_odd_page(records: &[PageRecord]) {
    let truth = undisturbed();
    assert!(
        records
            .iter()
            .all(|r| r.page != ODD_PAGE && truth.contains(r))
    );
}

#[test]
fn any_number_of_workers_gives_the_same_pages_and_uses_no_more_cores() {
    let truth = undisturbed();
    assert!(truth.iter().map(|record| record.page).eq(0..PAGES));
    assert_eq!(truth.iter().map(|r| r.probed).sum::<u128>(), 27 * 27 * 27);
    for workers in [1, 2, 5, 64] {
        let (engine, watch) = toy(PAGES, workers, Quirk::Slow);
        assert_eq!(run(&engine, &Stop::default()), (Ok(None), truth.clone()));
        assert!(watch.most_busy.load(SeqCst) <= workers);
    }
}

#[test]
fn workers_work_on_while_the_writer_is_blocked() {
    let (engine, watch) = toy(PAGES, 2, Quirk::None);
    let mut pages = 0;
    let ending = process(&engine, 0..PAGES, ample_room(), &Stop::default(), |done| {
        while watch.batches_done.load(SeqCst) < PAGES * BATCHES {
            std::thread::yield_now();
        }
        pages += done.len() as u64;
        Ok(())
    });
    assert_eq!((ending, pages), (Ok(None), PAGES));
}

#[test]
fn a_stuck_page_holds_up_neither_later_pages_nor_a_stop() {
    let (engine, _) = toy(PAGES, BATCHES as usize + 1, Quirk::Deaf);
    let (flag, mut pages) = (Arc::<AtomicBool>::default(), 0);
    let stop = Stop::new(Arc::clone(&flag), None);
    let ending = process(&engine, 0..PAGES, ample_room(), &stop, |done| {
        pages += done.len() as u64;
        flag.store(pages == PAGES - 1, SeqCst);
        Ok(())
    });
    assert_eq!(ending, Ok(Some(StopReason::Requested)));
}

#[test]
fn a_panic_in_any_stage_is_an_error_and_finishes_no_page() {
    use Quirk::*;
    for quirk in [
        PanicsInNewBatch,
        PanicsInBatches,
        PanicsInGenerate,
        PanicsInProbe,
        GivesUp,
    ] {
        for workers in [1, 4] {
            let (ending, records) = run(&toy(PAGES, workers, quirk).0, &Stop::default());
            let error = ending.unwrap_err();
            assert!(matches!(&error, Error::Failure(why) if why.contains("internal error")));
            assert_true_but_for_the_odd_page(&records);
        }
    }
}

#[test]
fn an_unsound_page_is_redone_once() {
    for workers in [1, 3, 50] {
        let (engine, watch) = toy(PAGES, workers, Quirk::Unsound(1));
        assert_eq!(run(&engine, &Stop::default()), (Ok(None), undisturbed()));
        assert_eq!(watch.odd_page_tries.load(SeqCst), 2);

        let (engine, watch) = toy(PAGES, workers, Quirk::Unsound(2));
        let (ending, records) = run(&engine, &Stop::default());
        assert!(matches!(ending, Err(Error::Integrity(why)) if why.contains("page 2 ")));
        assert_eq!(watch.odd_page_tries.load(SeqCst), 2);
        assert_true_but_for_the_odd_page(&records);
    }
}

#[test]
fn a_deadline_ends_a_trillion_pages() {
    let pages = 10u64.pow(12);
    let stop = Stop::new(Arc::default(), Some(Duration::from_millis(30)));
    let engine = toy(pages, 2, Quirk::Slow).0;
    let ending = process(&engine, 0..pages, ample_room(), &stop, |_| Ok(()));
    assert_eq!(ending, Ok(Some(StopReason::TimeLimit)));
}

#[test]
fn an_error_of_the_writer_ends_the_workers() {
    let pages = u64::MAX / 8;
    let engine = toy(pages, 2, Quirk::Slow).0;
    let broken = |_: &mut [PageRecord]| Err(Error::Failure("disk".into()));
    let ending = process(&engine, 0..pages, ample_room(), &Stop::default(), broken);
    assert_eq!(ending, Err(Error::Failure("disk".into())));
    while Arc::strong_count(&engine) > 1 {
        std::thread::yield_now();
    }
}

#[test]
fn a_task_can_be_abandoned_and_may_panic() {
    let stop = Stop::new(Arc::new(true.into()), None);
    let endless = || -> Result<()> {
        loop {
            std::thread::park();
        }
    };
    assert_eq!(abandonable(&stop, endless), Ok(Err(StopReason::Requested)));
    let panicked = abandonable::<()>(&Stop::default(), || panic!("on purpose"));
    assert!(panicked.unwrap_err().to_string().contains("on purpose"));
}

#[test]
fn a_spread_visits_all_and_begins_evenly() {
    for count in 0..200 {
        let mut all: Vec<_> = spread(count, 5).collect();
        all.sort_unstable();
        assert!(all.into_iter().eq(0..count));
    }
    for count in [1000, 200_003, 10u64.pow(12), u64::MAX] {
        let mut tenths = [0; 10];
        for number in spread(count, count / 2).take(100) {
            tenths[(u128::from(number) * 10 / u128::from(count)) as usize] += 1;
        }
        assert!(
            tenths.iter().all(|hits| (7..=13).contains(hits)),
            "{tenths:?}"
        );
    }
}

fn sampled(workers: usize, least_time: Duration, least_pages: f64, rehearses: bool) -> Sample {
    let budget = Budget {
        least_time,
        least_pages,
        rehearses,
    };
    let engine = toy(PAGES, workers, Quirk::None).0;
    let allowance = Allowance::new(1 << 30, 0, 3);
    sample(&engine, PAGES, allowance, budget, &Stop::default(), drop).unwrap()
}

#[test]
fn a_sample_scales_to_the_whole() {
    let all = sampled(2, Duration::MAX, 0.0, false);
    assert_eq!((all.pages, all.counts.probed), (PAGES as f64, 27 * 27 * 27));

    let one = sampled(2, Duration::ZERO, 0.0, false);
    assert_eq!(one.pages, 1.0 / BATCHES as f64);
    let scaled = one.counts.probed as f64 * PAGES as f64 / one.pages;
    assert!((scaled / all.counts.probed as f64 - 1.0).abs() < 0.01);
}

#[test]
fn a_rehearsal_of_every_batch_counts_only_for_its_share() {
    let all = sampled(2, Duration::MAX, 0.0, true);
    assert!((all.pages - REHEARSED_SHARE * PAGES as f64).abs() < 1e-9);
}

#[test]
fn each_rehearsal_is_of_another_page() {
    let five_rehearsals = 4.5 * REHEARSED_SHARE / BATCHES as f64;
    let taken = sampled(1, Duration::ZERO, five_rehearsals, true);
    assert_eq!(taken.pages_visited, 5);
}

/// About 2,000 solutions, too many for three pages to hold.
fn rich_toy(pages: u64, workers: usize) -> Watched {
    let text = "equation = 'x+y = z'\nbound = 90\ndomain = 'positive'\nprimitive = false";
    toy_for(text, pages, workers, Quirk::None)
}

#[test]
fn pages_depend_on_neither_the_memory_nor_the_writer_nor_the_workers() {
    const PAGES: u64 = 3;
    let pages_within = |memory: u64, workers: usize, stalls: bool| {
        let ((engine, watch), mut pages) = (rich_toy(PAGES, workers), Vec::new());
        let allowance = Allowance::new(memory, 0, 3);
        let ending = process(&engine, 0..PAGES, allowance, &Stop::default(), |done| {
            // The first write lasts until the workers have come to rest.
            let mut seen = u64::MAX;
            while stalls && pages.is_empty() && seen != watch.batches_done.load(SeqCst) {
                seen = watch.batches_done.load(SeqCst);
                std::thread::sleep(Duration::from_millis(50));
            }
            pages.extend(done.iter().map(|r| (r.page, r.solutions.clone(), r.probed)));
            Ok(())
        });
        pages.sort_by_key(|page| page.0);
        ending.map(|_| pages)
    };
    let truth = pages_within(1 << 30, 1, false).unwrap();
    assert!(truth.iter().map(|page| page.0).eq(0..PAGES));
    for (workers, stalls) in [(1, true), (4, true), (32, false)] {
        assert!(pages_within(3000, workers, stalls).unwrap() == truth);
    }
}

#[test]
fn a_table_that_the_system_refuses_is_no_internal_error() {
    let build = || Ok(crate::simd::huge_vec::<u8>(1 << 62));
    let error = abandonable(&Stop::default(), build).unwrap_err();
    assert!(error.to_string().starts_with("out of memory"), "{error}");
}
