//! Writes log lines several at a time, as a write for each would be a tenth of the cost of a check.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::Duration;

use tracing::{Level, Metadata};
use tracing_subscriber::fmt::MakeWriter;

/// A process that is killed loses the lines of this last moment, but no warning or error.
const LONGEST_WAIT: Duration = Duration::from_millis(10);
/// A pipe on Linux takes this much in one piece, which keeps other processes' output out of a line.
const MOST_BYTES: usize = 4096;

static UNWRITTEN: Mutex<Vec<u8>> = Mutex::new(Vec::new());

pub struct Buffered {
    flusher: Thread,
}

pub struct Line<'a> {
    flusher: &'a Thread,
    is_urgent: bool,
}

impl Buffered {
    pub fn start() -> Self {
        let flusher = thread::spawn(|| {
            loop {
                thread::park();
                thread::sleep(LONGEST_WAIT);
                flush();
            }
        });
        Self { flusher: flusher.thread().clone() }
    }
}

impl<'a> MakeWriter<'a> for Buffered {
    type Writer = Line<'a>;

    fn make_writer(&'a self) -> Line<'a> {
        Line { flusher: &self.flusher, is_urgent: true }
    }

    fn make_writer_for(&'a self, event: &Metadata) -> Line<'a> {
        Line { flusher: &self.flusher, is_urgent: *event.level() <= Level::WARN }
    }
}

impl Write for Line<'_> {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut unwritten = unwritten();
        if unwritten.len() + line.len() > MOST_BYTES {
            write_out(&mut unwritten);
        }
        unwritten.extend_from_slice(line);
        if self.is_urgent {
            write_out(&mut unwritten);
        } else {
            self.flusher.unpark();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        flush();
        Ok(())
    }
}

pub fn flush() {
    write_out(&mut unwritten());
}

fn write_out(unwritten: &mut Vec<u8>) {
    io::stderr().write_all(unwritten).ok();
    unwritten.clear();
}

fn unwritten() -> MutexGuard<'static, Vec<u8>> {
    UNWRITTEN.lock().unwrap_or_else(PoisonError::into_inner)
}
