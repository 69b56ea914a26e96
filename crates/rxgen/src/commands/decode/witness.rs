//! Watches a recording go by, for the plot and for the hints. A pipe cannot be read again.

use std::cell::RefCell;
use std::rc::Rc;

use num_complex::Complex64;
use rxgen_lab::decode::Tap;
use rxgen_receiver::Event;
use rxgen_scan::{Excerpt, Part};

use super::charts::Spectrum;

/// Its clones share what they have seen.
#[derive(Clone)]
pub struct Witness {
    /// Dropped at the first result, after which no hint is needed.
    excerpt: Rc<RefCell<Option<Excerpt>>>,
    spectrum: Option<Rc<RefCell<Spectrum>>>,
}

impl Witness {
    pub fn new(plots: bool) -> Self {
        let excerpt = Rc::new(RefCell::new(Some(Excerpt::default())));
        Self { excerpt, spectrum: plots.then(Rc::default) }
    }

    /// The first antenna's samples, as they are stored.
    pub fn see(&self, samples: &[Complex64]) {
        self.excerpt.borrow_mut().iter_mut().for_each(|excerpt| excerpt.push(samples));
        self.spectrum.iter().for_each(|spectrum| spectrum.borrow_mut().push(samples));
    }

    pub fn tap(&self) -> Tap {
        let witness = self.clone();
        Box::new(move |samples| witness.see(samples))
    }

    pub fn hear(&self, event: &Event) {
        if matches!(event, Event::Frame(frame) if frame.ok) {
            self.excerpt.take();
        }
    }

    pub fn spectrum(&self) -> Spectrum {
        self.spectrum.as_ref().map(|spectrum| spectrum.take()).unwrap_or_default()
    }

    pub fn excerpt(&self) -> Part {
        self.excerpt.take().unwrap_or_default().finish()
    }
}
