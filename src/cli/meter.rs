//! Progress: a bar on a terminal, a plain line now and then in a log, and a status for systemd.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use sd_notify::NotifyState;

use super::output::say;
use super::pace::Pace;
use crate::pipeline::process_cpu_time;
use crate::run::Progress;
use crate::run::words::{counted, duration, grouped, percent, rounded};

/// Work that ends sooner than this shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(300);
const BAR_PAUSE: Duration = Duration::from_millis(100);
const SYSTEMD_PAUSE: Duration = Duration::from_secs(1);
/// The pause between log lines doubles from the first to the longest.
const FIRST_LOG_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_LOG_PAUSE: Duration = Duration::from_secs(600);

pub struct Meter {
    started: Instant,
    pace: Pace,
    logged: String,
    quiet: bool,
    /// Only on a terminal.
    bar: Option<ProgressBar>,
    /// When, after the start, the next display and the next status for systemd are due.
    display_due: Duration,
    systemd_due: Duration,
}

impl Meter {
    pub fn start(progress: Progress, quiet: bool) -> Meter {
        let look = ProgressStyle::with_template("{bar:24.cyan/dim} {wide_msg}")
            .expect("the template is valid")
            .progress_chars("━╸─");
        let bar = ProgressBar::no_length().with_style(look);
        let bar = Some(bar.with_finish(ProgressFinish::AndClear)).filter(|bar| !bar.is_hidden());
        Meter {
            started: Instant::now(),
            pace: Pace::start(progress, process_cpu_time()),
            logged: String::new(),
            quiet,
            display_due: bar.as_ref().map_or(FIRST_LOG_PAUSE, |_| BAR_DELAY),
            systemd_due: Duration::ZERO,
            bar,
        }
    }

    /// Whether the work may yet end before anyone at a terminal would notice it.
    pub fn is_holding_back(&self) -> bool {
        self.bar.is_some() && self.started.elapsed() < BAR_DELAY
    }

    /// Lets `print` write lines without tearing the bar.
    pub fn suspend(&self, print: impl FnOnce()) {
        match &self.bar {
            Some(bar) if bar.length().is_some() => bar.suspend(print),
            _ => print(),
        }
    }

    /// Cheap enough to call at any rate. `detail` ends the line.
    pub fn update(&mut self, progress: Progress, detail: impl Fn() -> String) {
        self.update_at(self.started.elapsed(), progress, detail);
    }

    fn update_at(&mut self, elapsed: Duration, progress: Progress, detail: impl Fn() -> String) {
        self.pace.note(progress, elapsed, process_cpu_time);
        let Progress { done, total, .. } = progress;
        if elapsed >= self.systemd_due {
            self.systemd_due = elapsed + SYSTEMD_PAUSE;
            tell_systemd(&(self.line(done, total) + &detail()));
        }
        if self.quiet || elapsed < self.display_due {
            return;
        }
        let line = self.line(done, total) + &detail();
        if let Some(bar) = &self.bar {
            bar.set_message(line);
            bar.update(|state| {
                state.set_len(total);
                state.set_pos(done);
            });
            self.display_due = elapsed + BAR_PAUSE;
        } else if line != self.logged || elapsed >= self.display_due + LONGEST_LOG_PAUSE {
            say(&line);
            self.logged = line;
            self.display_due = elapsed + elapsed.min(LONGEST_LOG_PAUSE);
        }
    }

    fn line(&self, done: u64, total: u64) -> String {
        let (share, pages) = (percent(done, total), counted(total, "page"));
        let line = format!("{share}, {} of {pages}", grouped(done));
        let Some(rate) = self.pace.pages_per_second() else {
            return line;
        };
        let left = duration((total - done) as f64 / rate);
        match rate {
            ..1.0 => format!("{line}, {left} left at {}/page", duration(1.0 / rate)),
            _ => format!("{line}, {left} left at {}/s", rounded(rate)),
        }
    }
}

/// Sets the line that `systemctl status` shows. Without systemd it does nothing.
pub fn tell_systemd(status: &str) {
    let one_line = status.replace('\n', " ");
    // A search does not depend on its supervisor listening.
    let _ = sd_notify::notify(&[NotifyState::Ready, NotifyState::Status(&one_line)]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_page_neither_slows_the_pace_nor_repeats_a_line() {
        let progress = |done: u64| Progress {
            done,
            total: 10,
            page_seconds: 50.0 * done as f64,
            lanes: 1,
        };
        let mut meter = Meter {
            bar: None,
            ..Meter::start(progress(4), false)
        };
        let mut update = |seconds: u64, done: u64| {
            meter.update_at(Duration::from_secs(seconds), progress(done), String::new);
            (meter.logged.clone(), meter.display_due.as_secs())
        };
        assert_eq!(update(5, 4), update(40, 4));
        let (line, due) = update(50, 5);
        assert!(line.ends_with("4.2 min left at 50.0 s/page"), "{line}");
        assert_eq!(update(600, 5), (line.clone(), due));
        assert_eq!(update(700, 5), (line, 1300));
    }
}
