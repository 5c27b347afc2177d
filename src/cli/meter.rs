//! Progress: a bar on a terminal, a plain line now and then in a log, and a status for systemd.

use std::time::{Duration, Instant};

use super::output::say;
use super::pace::Pace;
use super::stderr;
use super::systemd::tell_systemd;
use crate::pipeline::process_cpu_time;
use crate::run::Progress;
use crate::run::words::{duration, rounded};

/// Work that ends sooner than this shows no bar.
pub const BAR_DELAY: Duration = Duration::from_millis(300);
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
    has_bar: bool,
    /// When, after the start, the next display and the next status for systemd are due.
    display_due: Duration,
    systemd_due: Duration,
}

impl Meter {
    pub fn start(progress: Progress, quiet: bool) -> Meter {
        let has_bar = stderr::can_show_bar();
        Meter {
            started: Instant::now(),
            pace: Pace::start(progress, process_cpu_time()),
            logged: String::new(),
            quiet,
            display_due: if has_bar { BAR_DELAY } else { FIRST_LOG_PAUSE },
            systemd_due: Duration::ZERO,
            has_bar,
        }
    }

    /// Whether this is a terminal, and the work began less than `time` ago.
    pub fn is_on_terminal_within(&self, time: Duration) -> bool {
        self.has_bar && self.started.elapsed() < time
    }

    /// Cheap enough to call at any rate. `detail` ends the line.
    pub fn update(&mut self, progress: Progress, detail: impl Fn() -> String) {
        self.update_at(self.started.elapsed(), progress, detail);
    }

    fn update_at(&mut self, elapsed: Duration, progress: Progress, detail: impl Fn() -> String) {
        self.pace.note(progress, elapsed, process_cpu_time);
        if elapsed >= self.systemd_due {
            self.systemd_due = elapsed + SYSTEMD_PAUSE;
            tell_systemd(&(self.line(progress) + &detail()));
        }
        if self.quiet || elapsed < self.display_due {
            return;
        }
        let line = self.line(progress) + &detail();
        if self.has_bar {
            stderr::show_bar(progress.share(), line);
            self.display_due = elapsed + BAR_PAUSE;
        } else if line != self.logged || elapsed >= self.display_due + LONGEST_LOG_PAUSE {
            say(&line);
            self.logged = line;
            self.display_due = elapsed + elapsed.min(LONGEST_LOG_PAUSE);
        }
    }

    fn line(&self, progress: Progress) -> String {
        let line = progress.to_string();
        let Some((done, total)) = progress.share() else {
            return line;
        };
        let Some(rate) = self.pace.pages_per_second().filter(|_| done < total) else {
            return line;
        };
        let left = duration((total - done) as f64 / rate);
        match rate {
            ..1.0 => format!("{line}, {left} left at {}/page", duration(1.0 / rate)),
            _ => format!("{line}, {left} left at {}/s", rounded(rate)),
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        stderr::clear_bar();
    }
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
            workers: 1,
            growing_height: None,
        };
        let mut meter = Meter::start(progress(4), false);
        meter.has_bar = false;
        let mut update = |seconds: u64, done: u64| {
            meter.update_at(Duration::from_secs(seconds), progress(done), String::new);
            (meter.logged.clone(), meter.display_due.as_secs())
        };
        assert_eq!(update(5, 4), update(40, 4));
        let (line, due) = update(50, 5);
        assert!(line.ends_with("4.2 min left at 50.0 s/page"), "{line}");
        assert_eq!(update(600, 5), (line.clone(), due));
        assert_eq!(update(700, 5), (line, 1300));
        assert_eq!(update(1300, 10).0, "100.0%, 10 of 10 pages");
    }
}
