//! The request to end a live run early, as Ctrl-C makes it.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

static IS_REQUESTED: AtomicBool = AtomicBool::new(false);
static HAS_PIPE: AtomicBool = AtomicBool::new(false);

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
