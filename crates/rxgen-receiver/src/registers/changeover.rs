use rxgen_hdl::prelude::*;

use super::onset::OnsetDetector;

/// A signal that gives no frame holds a change up for this many times the samples in which it is noticed.
const PATIENCE: usize = 8;
/// A change waits for no more frames than this.
const MOST_FRAMES: usize = 3;

/// Picks the moment at which a receiver takes the registers' changes.
///
/// That is when no frame is open, the level has not just risen, and the receiver either hears nothing or
/// has had a frame from what it hears. So that a busy channel cannot put it off for ever, it is at the
/// latest the end of the third frame, or after a long time without any. Before the first sample it is at
/// once. Latency: 2 clocks.
#[derive(Module)]
pub struct Changeover {
    /// The receiver's.
    pub samples: StreamIn<Iq>,
    /// High for one clock with each change.
    pub changed: Input<bool>,
    /// Changes must wait, and count as new when this falls.
    pub hold: Input<bool>,
    /// The receiver hears what may become a frame.
    pub is_engaged: Input<bool>,
    /// A frame is being read.
    pub is_open: Input<bool>,
    /// High for one clock with a frame's last byte.
    pub ended: Input<bool>,
    /// High for one clock: now.
    pub applying: OutputReg<bool>,
    /// From a change until it is in force.
    pub pending: OutputReg<bool>,
    onset: OnsetDetector,
    has_begun: Reg<bool>,
    /// The receiver has been engaged ever since a frame ended. Some stay so long after the signal.
    has_delivered: Reg<bool>,
    /// Since the change: frames that have ended, and samples with none open.
    frames: Reg,
    waited: Reg,
    most_frames: Const,
    patience_bit: Const,
}

impl Changeover {
    /// `notice_samples` is as in [`Adjustments`](super::Adjustments).
    pub fn new(notice_samples: usize) -> Self {
        let patience = Self::patience_samples(notice_samples);
        Self {
            samples: StreamIn::new(signed(16)),
            changed: Input::default(),
            hold: Input::default(),
            is_engaged: Input::default(),
            is_open: Input::default(),
            ended: Input::default(),
            applying: OutputReg::default(),
            pending: OutputReg::default(),
            onset: OnsetDetector::new(notice_samples),
            has_begun: Reg::default(),
            has_delivered: Reg::default(),
            frames: Reg::new(Format::up_to(MOST_FRAMES)),
            waited: Reg::new(Format::up_to(patience)),
            most_frames: Const::count(MOST_FRAMES),
            patience_bit: Const::count(patience.ilog2() as usize),
        }
    }

    /// The longest that a change waits while no frame is open.
    pub fn patience_samples(notice_samples: usize) -> usize {
        PATIENCE * notice_samples.next_power_of_two()
    }
}

impl Logic for Changeover {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.onset.samples);
        self.has_begun.next = self.has_begun.val() || self.samples.valid.val();
        let (frames, is_open) = (self.frames.val(), self.is_open.val());
        let is_waiting = self.pending.val() && !self.hold.val() && !self.applying.val();
        if !is_waiting {
            self.frames.next = 0;
        } else if self.ended.val() {
            self.frames.next = frames + 1;
        }
        let is_overdue = self.waited.val().get_bit(self.patience_bit.val());
        if !is_waiting {
            self.waited.next = 0;
        } else if self.samples.valid.val() && !is_open && !is_overdue {
            self.waited.next = self.waited.val() + 1;
        }

        self.has_delivered.next =
            self.ended.val() || self.has_delivered.val() && self.is_engaged.val();
        let is_lull =
            !self.onset.has_risen.val() && (!self.is_engaged.val() || self.has_delivered.val());
        let is_time = !self.has_begun.val()
            || !is_open && (is_lull || is_overdue)
            || frames == self.most_frames.val();
        self.applying.next = is_waiting && is_time;
        self.pending.next = self.changed.val() || self.pending.val() && !self.applying.val();
    }
}
