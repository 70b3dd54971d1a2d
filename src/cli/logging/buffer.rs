//! Queues log lines for a thread that writes them in batches. Writing each line directly would make
//! a permission check about 10% costlier, and block API calls whenever stderr isn't being read.

use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::Duration;

use nix::sys::stat::{SFlag, fstat};
use tracing::{Level, Metadata, warn};
use tracing_subscriber::fmt::MakeWriter;

use crate::http::DROPPED_LOG_LINES;

/// How long log lines are buffered before being written. A killed process loses the buffered lines.
const FLUSH_DELAY: Duration = Duration::from_millis(10);
/// Linux writes this many bytes to a pipe atomically, so other processes can't split a log line.
const CHUNK_BYTES: usize = 4096;
const MAX_CHUNKS: usize = 256;

static QUEUE: Mutex<Vec<Vec<u8>>> = Mutex::new(Vec::new());

pub struct LogBuffer {
    flusher: Thread,
    /// Whether stderr is a regular file, to which a write never waits for a reader as a pipe's can.
    is_file: bool,
}

pub struct LineWriter<'a>(&'a LogBuffer, Level);

impl LogBuffer {
    pub fn start() -> Self {
        let flusher = thread::spawn(|| {
            let mut reported = 0;
            loop {
                thread::park();
                thread::sleep(FLUSH_DELAY);
                let total = DROPPED_LOG_LINES.load(Relaxed);
                if flush() && total > reported {
                    warn!(total, "log lines were dropped, because stderr didn't take them");
                    reported = total;
                }
            }
        });
        let kind = fstat(io::stderr()).map(|stat| stat.st_mode & SFlag::S_IFMT.bits());
        Self { flusher: flusher.thread().clone(), is_file: kind == Ok(SFlag::S_IFREG.bits()) }
    }
}

impl<'a> MakeWriter<'a> for LogBuffer {
    type Writer = LineWriter<'a>;

    fn make_writer(&'a self) -> LineWriter<'a> {
        LineWriter(self, Level::ERROR)
    }

    fn make_writer_for(&'a self, event: &Metadata) -> LineWriter<'a> {
        LineWriter(self, *event.level())
    }
}

impl Write for LineWriter<'_> {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let Self(buffer, level) = *self;
        let chunks = enqueue(line);
        if buffer.is_file && (level <= Level::WARN || chunks > MAX_CHUNKS / 2) {
            flush();
        } else {
            // Waking the flusher thread is cheap, as `unpark` does nothing slow if it is awake.
            buffer.flusher.unpark();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Queues a log line, or drops it if the queue is full. Returns the queue's prior length in chunks.
pub fn enqueue(line: &[u8]) -> usize {
    let mut queue = queue();
    let chunks = queue.len();
    match queue.last_mut() {
        Some(chunk) if chunk.len() + line.len() <= CHUNK_BYTES => chunk.extend_from_slice(line),
        _ if chunks < MAX_CHUNKS => queue.push(line.to_vec()),
        _ => _ = DROPPED_LOG_LINES.fetch_add(1, Relaxed),
    }
    chunks
}

/// Writes the queued log lines, however long that blocks, and returns whether all were written.
pub fn flush() -> bool {
    // Locking stderr before emptying the queue keeps lines in order when two threads flush.
    let mut stderr = io::stderr().lock();
    let mut chunks = std::mem::take(&mut *queue());
    chunks.retain(|chunk| stderr.write_all(chunk).is_err());
    let unwritten = chunks.iter().flatten().filter(|byte| **byte == b'\n').count();
    DROPPED_LOG_LINES.fetch_add(unwritten as u64, Relaxed);
    chunks.is_empty()
}

fn queue() -> MutexGuard<'static, Vec<Vec<u8>>> {
    QUEUE.lock().unwrap_or_else(PoisonError::into_inner)
}
