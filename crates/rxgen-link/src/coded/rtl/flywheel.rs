use rxgen_hdl::prelude::*;

use super::matcher::{ERRORS, INVERSION};
use crate::ccsds::MARKER_BITS;
use crate::coded::format::{DUE_ERRORS, LIKELY_ERRORS, MOST_BLIND, SEQUEL_BITS};

/// Watches the bits after a frame of fixed length, where the next marker is due.
///
/// The next frame opens there however damaged its marker is. What stands there also bears on the frame
/// before: a marker that has moved or changed its inversion shows a slip during it. Latency: 1 clock.
#[derive(Module)]
pub struct Flywheel {
    /// High for one clock with each bit, as from the matcher.
    pub compared: Input<bool>,
    /// With a bit: in how many places the last 32 differ from the marker.
    pub errors: Input,
    /// With a bit: the inversion under which they differ least.
    pub inversion: Input,
    /// High for one clock: a frame has ended.
    pub ended: Input<bool>,
    /// With `ended`: the wrong bits in that frame's marker.
    pub frame_errors: Input,
    /// That marker's inversion. It holds until another marker is seen.
    pub frame_inversion: Input,
    /// The next bit ends a marker, whatever it is.
    pub due: OutputReg<bool>,
    /// High for one clock: the next two are known, and hold until the next frame has ended.
    pub settled: OutputReg<bool>,
    /// The frame fails.
    pub condemned: OutputReg<bool>,
    /// It fails if its first byte was corrected.
    pub suspect: OutputReg<bool>,
    watching: Reg<bool>,
    /// Bits since its end.
    count: Reg,
    /// Its marker had no error.
    was_clean: Reg<bool>,
    /// Frames in a row, up to that one, whose marker was not seen.
    blind: Reg,
    due_count: Const,
    last_count: Const,
    likely_errors: Const,
    due_errors: Const,
    most_blind: Const,
}

impl Default for Flywheel {
    fn default() -> Self {
        Self {
            compared: Input::default(),
            errors: Input::new(ERRORS),
            inversion: Input::new(INVERSION),
            ended: Input::default(),
            frame_errors: Input::new(ERRORS),
            frame_inversion: Input::new(INVERSION),
            due: OutputReg::default(),
            settled: OutputReg::default(),
            condemned: OutputReg::default(),
            suspect: OutputReg::default(),
            watching: Reg::default(),
            count: Reg::new(Format::up_to(SEQUEL_BITS)),
            was_clean: Reg::default(),
            blind: Reg::new(Format::up_to(MOST_BLIND)),
            due_count: Const::count(MARKER_BITS - 1),
            last_count: Const::count(SEQUEL_BITS - 1),
            likely_errors: Const::new(LIKELY_ERRORS.into()),
            due_errors: Const::new(DUE_ERRORS.into()),
            most_blind: Const::count(MOST_BLIND),
        }
    }
}

impl Logic for Flywheel {
    #[hdl_gen]
    fn update(&mut self) {
        let (count, errors, blind) = (self.count.val(), self.errors.val(), self.blind.val());
        let (is_due, is_early) = (count == self.due_count.val(), count < self.due_count.val());
        self.due.next = self.watching.val() && is_due && blind != self.most_blind.val();

        let is_marker =
            errors <= self.likely_errors.val() || is_due && errors <= self.due_errors.val();
        let confirms = is_marker && is_due && self.inversion.val() == self.frame_inversion.val();
        let has_changed = is_marker && !confirms;
        self.settled.next = false;
        if self.ended.val() {
            let is_blind = self.frame_errors.val() > self.due_errors.val();
            self.watching.next = true;
            self.count.next = 0;
            self.was_clean.next = self.frame_errors.val() == 0;
            self.blind.next = if is_blind { blind + 1 } else { 0 };
        } else if self.watching.val() && self.compared.val() {
            let is_settled = is_marker || count == self.last_count.val();
            self.count.next = count + 1;
            self.watching.next = !is_settled;
            self.settled.next = is_settled;
            self.condemned.next =
                blind != 0 && !confirms || has_changed && (is_early || !self.was_clean.val());
            self.suspect.next = has_changed;
        }
    }
}
