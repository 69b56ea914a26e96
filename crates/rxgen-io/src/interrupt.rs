//! The request to end a live run early, as Ctrl-C makes it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

static IS_REQUESTED: AtomicBool = AtomicBool::new(false);
static HAS_PIPE: AtomicBool = AtomicBool::new(false);
/// Counts the starts and the ends of writes, so it is odd during one.
static WRITE_EDGES: AtomicU64 = AtomicU64::new(0);

/// A pipe has been opened, which a request can end without loss.
pub fn has_pipe() -> bool {
    HAS_PIPE.load(Relaxed)
}

pub(crate) fn note_pipe() {
    HAS_PIPE.store(true, Relaxed);
}

/// Every pipe now ends after what has already arrived, also while its writer is stalled. Reading a
/// file fails.
pub fn request() {
    IS_REQUESTED.store(true, Relaxed);
}

pub fn is_requested() -> bool {
    IS_REQUESTED.load(Relaxed)
}

/// Runs a write that may wait for a reader for ever. See [`write_in_progress`].
pub fn watching<T>(write: impl FnOnce() -> T) -> T {
    WRITE_EDGES.fetch_add(1, Relaxed);
    let outcome = write();
    WRITE_EDGES.fetch_add(1, Relaxed);
    outcome
}

/// A number for the write that is under way. If that stays the same, the run cannot finish.
pub fn write_in_progress() -> Option<u64> {
    Some(WRITE_EDGES.load(Relaxed)).filter(|edges| edges % 2 == 1)
}
