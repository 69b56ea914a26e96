//! What comes to light while a recording is opened and read.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use anyhow::Error;

/// Its clones share one record, so it can be consulted while the recording is being read.
#[derive(Clone, Default)]
pub struct Journal(Rc<RefCell<Entries>>);

#[derive(Default)]
struct Entries {
    warnings: Vec<String>,
    warnings_taken: usize,
    fault: Option<Error>,
    waited: Duration,
}

impl Journal {
    /// Those since the last call. Each is given once, however often the file is read.
    pub fn take_warnings(&self) -> Vec<String> {
        let entries = &mut *self.0.borrow_mut();
        let first = std::mem::replace(&mut entries.warnings_taken, entries.warnings.len());
        entries.warnings[first..].to_vec()
    }

    /// The error that ended a live recording. Its reader reported a plain end, so that all before
    /// the error could be used.
    pub fn take_fault(&self) -> Option<Error> {
        self.0.borrow_mut().fault.take()
    }

    /// The time spent waiting for a pipe's writer.
    pub fn waited(&self) -> Duration {
        self.0.borrow().waited
    }

    pub(crate) fn warn(&self, text: String) {
        let warnings = &mut self.0.borrow_mut().warnings;
        if !warnings.contains(&text) {
            warnings.push(text);
        }
    }

    /// For input that ends too early. An interrupt does that on purpose.
    pub(crate) fn warn_of_cut(&self, what: &str) {
        if !crate::interrupt::is_requested() {
            self.warn(format!("{what} is cut off; it is read as far as it goes"));
        }
    }

    /// For [`Self::take_fault`].
    pub fn fail(&self, fault: Error) {
        self.0.borrow_mut().fault = Some(fault);
    }

    pub(crate) fn add_wait(&self, time: Duration) {
        self.0.borrow_mut().waited += time;
    }
}
