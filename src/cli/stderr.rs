//! The thread that writes to stderr.
//!
//! Ctrl-S or a full pipe can block a write for ever. So other threads only queue their messages,
//! and a search goes on, saves and stops whether or not anyone reads them.

use std::io::{self, Write};
use std::sync::{LazyLock, OnceLock};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::pipeline::Stop;

/// A stderr that takes nothing for this long is blocked. Together with the time that workers get to
/// halt, it keeps the answer to a signal under two seconds.
const BLOCKED: Duration = Duration::from_millis(500);

enum Message {
    Text(Vec<u8>),
    Bar {
        share: Option<(u64, u64)>,
        text: String,
    },
    ClearBar,
    /// Is dropped once all before it is written.
    Marker(Sender<()>),
}

/// Unbounded, since the search says a few lines a minute at most. `None` if no thread could start.
static QUEUE: LazyLock<Option<Sender<Message>>> = LazyLock::new(|| {
    let (queue, messages) = crossbeam_channel::unbounded();
    let write_all = move || {
        let mut screen = Screen::default();
        messages.iter().for_each(|message| screen.show(message));
    };
    let thread = thread::Builder::new().name("stderr".into());
    thread.spawn(write_all).ok().map(|_| queue)
});

static STOP: OnceLock<Stop> = OnceLock::new();

fn send(message: Message) {
    match (&*QUEUE, message) {
        (Some(queue), message) => drop(queue.send(message)),
        (None, text @ Message::Text(_)) => Screen::default().show(text),
        (None, _) => {}
    }
}

pub fn write(text: impl Into<Vec<u8>>) {
    send(Message::Text(text.into()));
}

/// Whether stderr is a terminal that can redraw a line.
pub fn can_show_bar() -> bool {
    !ProgressDrawTarget::stderr().is_hidden()
}

/// With no `share`, only the text shows. Skipped if stderr is behind, since the next one replaces it.
pub fn show_bar(share: Option<(u64, u64)>, text: String) {
    if QUEUE.as_ref().is_some_and(Sender::is_empty) {
        send(Message::Bar { share, text });
    }
}

pub fn clear_bar() {
    send(Message::ClearBar);
}

/// Once `stop` has a reason, nothing waits for a blocked stderr.
pub fn give_up_on(stop: Stop) {
    let _ = STOP.set(stop);
}

/// Waits until all that is queued is written, unless stderr is blocked and a stop is due.
/// Says whether it was written.
pub fn flush() -> bool {
    wait(|| STOP.get().is_some_and(|stop| stop.reason().is_some()))
}

/// Waits until all that is queued is written, unless stderr is blocked.
pub fn flush_unless_blocked() {
    wait(|| true);
}

fn wait(gives_up: impl Fn() -> bool) -> bool {
    let (marker, written) = crossbeam_channel::bounded(0);
    send(Message::Marker(marker));
    while written.recv_timeout(BLOCKED) == Err(RecvTimeoutError::Timeout) {
        if gives_up() {
            return false;
        }
    }
    true
}

/// For more text than the queue should hold: each write waits like `flush`.
pub struct Paced;

impl Write for Paced {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.flush()?;
        write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        flush().then_some(()).ok_or(io::ErrorKind::TimedOut.into())
    }
}

#[derive(Default)]
struct Screen {
    bar: Option<ProgressBar>,
}

impl Screen {
    fn show(&mut self, message: Message) {
        match message {
            Message::Text(text) => {
                // A search must not end because nobody reads its messages.
                let print = || drop(io::stderr().write_all(&text));
                match &self.bar {
                    Some(bar) => bar.suspend(print),
                    None => print(),
                }
            }
            Message::Bar { share, text } => {
                let bar = self.bar.get_or_insert_with(ProgressBar::no_length);
                let (done, total) = share.unwrap_or_default();
                bar.set_style(look(share.is_some()));
                bar.set_message(text);
                bar.update(|state| {
                    state.set_len(total);
                    state.set_pos(done);
                });
            }
            Message::ClearBar => {
                if let Some(bar) = self.bar.take() {
                    bar.finish_and_clear();
                }
            }
            Message::Marker(marker) => drop(marker),
        }
    }
}

fn look(has_share: bool) -> ProgressStyle {
    let look = ProgressStyle::with_template(match has_share {
        true => "{bar:24.cyan/dim} {wide_msg}",
        false => "{wide_msg}",
    });
    look.expect("the template is valid").progress_chars("━╸─")
}
