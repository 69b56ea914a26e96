use rxgen_hdl::prelude::*;
use rxgen_io::hackrf::stream::{
    BYTE_PERIODS, CHECK, CHECK_BYTES, FIELD_BYTES, FILLER, FIRST, FRAME, PACE_BIT, TRAILER,
};

/// The digits of a frame's byte come before those of the trailer.
const BYTE_DIGITS: usize = 2;

/// Sends frames to the HackRF Pro's microcontroller: four bits in each byte, and filler when it has none.
///
/// A byte's high bits mark it as a frame's first digit (a), a further one (b), or the trailer's (c).
/// The trailer is the fields, then a CRC-16 of all. Filler is 0x40, plus 16 times the pace, plus the
/// flags. A frame's last byte is taken only after its trailer, so the fields stay valid.
/// Latency: a digit goes into the first byte that starts 2 clocks or more after its offer.
#[derive(Module)]
pub struct Packer {
    /// A byte of the frame, as AXI4-Stream.
    pub tdata: Input,
    /// A byte is offered.
    pub tvalid: Input<bool>,
    /// That byte ends the frame.
    pub tlast: Input<bool>,
    /// High for one clock: the byte has been sent.
    pub tready: OutputReg<bool>,
    /// Top digit first.
    pub fields: Vec<Input>,
    /// The low four bits of the filler.
    pub flags: Input,
    /// From any clock. Each step doubles the time of a byte.
    pub pace: Input,
    /// From any clock. While it is low, host_clock stays low.
    pub listening: Input<bool>,
    /// It rises in the middle of each byte.
    pub host_clock: OutputReg<bool>,
    /// The byte on the microcontroller's port.
    pub host_data: OutputReg,
    unsettled_pace: Reg,
    settled_pace: Reg,
    /// Within a byte. It is counted in steps, so that a change of pace cuts none short.
    phase: Reg,
    later_phase: Wire,
    starts_byte: Reg<bool>,
    /// 0 and 1: the frame's byte. Then the fields, and the check.
    place: Reg,
    /// The digit for that place. As a wire it becomes one `case`, and no long chain of choices.
    chosen: Wire,
    digit: Reg,
    /// `digit` belongs to `place` and to the byte on offer.
    fresh: Reg<bool>,
    is_first: Reg<bool>,
    /// While it is sent, it takes in its own top digit, and so only shifts.
    check: Reg,
    steps: Table,
    top_bit: Const,
    last_place: Const,
    check_start: Const,
    first_mark: Const,
    frame_mark: Const,
    trailer_mark: Const,
    filler: Const,
    pace_bit: Const,
}

impl Packer {
    /// One clock lasts `adc_samples` of the ADC's samples, which is 1 or 2.
    pub fn new(adc_samples: usize) -> Self {
        let slowest = BYTE_PERIODS[BYTE_PERIODS.len() - 1];
        let phase = Format::up_to(slowest / adc_samples - 1);
        let last_place = BYTE_DIGITS + 2 * (FIELD_BYTES + CHECK_BYTES) - 1;
        let check_start = i64::from(CHECK.algorithm.init);
        Self {
            tdata: Input::new(unsigned(8)),
            tvalid: Input::default(),
            tlast: Input::default(),
            tready: OutputReg::default(),
            fields: several(2 * FIELD_BYTES, || Input::new(unsigned(4))),
            flags: Input::new(unsigned(PACE_BIT)),
            pace: Input::new(unsigned(2)),
            listening: Input::default(),
            host_clock: OutputReg::default(),
            host_data: OutputReg::data(unsigned(8)),
            unsettled_pace: Reg::data(unsigned(2)),
            settled_pace: Reg::data(unsigned(2)),
            phase: Reg::new(phase),
            later_phase: Wire::new(phase),
            starts_byte: Reg::default().reset_to(true),
            place: Reg::new(Format::up_to(last_place)),
            chosen: Wire::new(unsigned(4)),
            digit: Reg::data(unsigned(4)),
            fresh: Reg::default(),
            is_first: Reg::default().reset_to(true),
            check: Reg::new(unsigned(8 * CHECK_BYTES)).reset_to(check_start),
            steps: Table::new(BYTE_PERIODS.map(|period| (slowest / period) as i64)),
            top_bit: Const::count(phase.bits() - 1),
            last_place: Const::count(last_place),
            check_start: Const::hex(check_start),
            first_mark: Const::hex(FIRST.into()),
            frame_mark: Const::hex(FRAME.into()),
            trailer_mark: Const::hex(TRAILER.into()),
            filler: Const::hex(FILLER.into()),
            pace_bit: Const::count(PACE_BIT),
        }
    }
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        // The pace of the bytes.
        self.unsettled_pace.next = self.pace.val();
        self.settled_pace.next = self.unsettled_pace.val();
        self.later_phase.next = self.phase.val() + self.steps.at(self.settled_pace.val());
        self.phase.next = self.later_phase.val();
        let is_late = self.phase.val().get_bit(self.top_bit.val());
        self.starts_byte.next = is_late && !self.later_phase.val().get_bit(self.top_bit.val());
        self.host_clock.next = is_late && self.listening.val();

        // The next digit.
        let (place, digit, check) = (self.place.val(), self.digit.val(), self.check.val());
        self.chosen.next = check >> 12;
        for n in 0..2 {
            if place == n as i64 {
                self.chosen.next = self.tdata.val() >> (4 - 4 * n as i64);
            }
        }
        for n in 0..self.fields.len() {
            if place == 2 + n as i64 {
                self.chosen.next = self.fields[n].val();
            }
        }
        self.digit.next = self.chosen.val();

        let sending = self.starts_byte.val() && self.fresh.val();
        self.fresh.next = self.tvalid.val() && !sending && !self.tready.val();
        self.tready.next = false;
        if sending {
            let further_mark =
                if place < 2 { self.frame_mark.val() } else { self.trailer_mark.val() };
            let mark = if self.is_first.val() { self.first_mark.val() } else { further_mark };
            self.host_data.next = mark | digit;
            // Four steps of x^16 + x^12 + x^5 + 1.
            let feedback = (check >> 12) ^ digit;
            self.check.next = (check << 4) ^ (feedback << 12) ^ (feedback << 5) ^ feedback;
            self.place.next = place + 1;
            let ends_record = place == self.last_place.val();
            self.is_first.next = ends_record;
            if ends_record {
                self.check.next = self.check_start.val();
            }
            if ends_record || place == 1 && !self.tlast.val() {
                self.place.next = 0;
                self.tready.next = true;
            }
        } else if self.starts_byte.val() {
            self.host_data.next = self.filler.val()
                | (self.settled_pace.val() << self.pace_bit.val())
                | self.flags.val();
        }
    }
}
