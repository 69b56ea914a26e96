use rxgen_hdl::prelude::*;

/// A tapped delay line in block RAM, read a few taps on each clock.
///
/// Tap i is the sample from (i + 1) x spacing samples ago. After each sample the taps come out on
/// successive clocks, called beats, newest first. Each RAM word holds the taps of one beat. Reset
/// leaves the old samples in place.
///
/// Samples come at least as many clocks apart as there are beats, and at least 3. Latency to the
/// first beat: 2 clocks.
#[derive(Module)]
pub struct DelayLine {
    pub samples: StreamIn<Iq>,
    /// High during each beat.
    pub valid: OutputReg<bool>,
    /// Counts from 0.
    pub beat: OutputReg,
    /// The taps of this beat, newest first, in the format of the samples.
    pub taps: Vec<Output<Iq>>,
    newest: Reg<Iq>,
    /// Where the word that starts with `newest` goes.
    head: Reg,
    cursor: Reg,
    reading: Reg<bool>,
    read_beat: Reg,
    storing: Wire<bool>,
    words: WideRam<Iq>,
    spacing: Const,
    stride: Const,
    last_beat: Const,
}

impl DelayLine {
    pub const LATENCY: usize = 2;

    /// `taps` is rounded up to whole beats. `spacing` is in samples.
    pub fn new(format: Format, taps: usize, spacing: usize, taps_per_beat: usize) -> Self {
        let beats = taps.div_ceil(taps_per_beat);
        let stride = taps_per_beat * spacing;
        let address = Format::up_to(spacing + (beats - 1) * stride + 1);
        Self {
            samples: StreamIn::new(format),
            valid: OutputReg::default(),
            beat: OutputReg::data(Format::up_to(beats - 1)),
            taps: several(taps_per_beat, || Output::new(format)),
            newest: Reg::data(format),
            head: Reg::new(address),
            cursor: Reg::data(address),
            reading: Reg::default(),
            read_beat: Reg::data(Format::up_to(beats - 1)),
            storing: Wire::default(),
            words: WideRam::new(address.bits(), taps_per_beat, format),
            spacing: Const::count(spacing),
            stride: Const::count(stride),
            last_beat: Const::count(beats - 1),
        }
    }
}

impl Logic for DelayLine {
    #[hdl_gen]
    fn update(&mut self) {
        if self.samples.valid.val() {
            self.newest.next = self.samples.data.val();
            self.cursor.next = self.head.val() - self.spacing.val();
            self.read_beat.next = 0;
            self.reading.next = true;
        } else if self.reading.val() {
            self.cursor.next = self.cursor.val() - self.stride.val();
            self.read_beat.next = self.read_beat.val() + 1;
            self.reading.next = self.read_beat.val() != self.last_beat.val();
        }
        self.words.read_enable.next = self.reading.val();
        self.words.read_address.next = self.cursor.val();
        self.valid.next = self.reading.val();
        self.beat.next = self.read_beat.val();
        for lane in 0..self.taps.len() {
            self.taps[lane].next = self.words.read_data[lane].val();
        }

        // The new word is the first beat's, moved along by one tap.
        self.storing.next = self.valid.val() && self.beat.val() == 0;
        self.words.write_enable.next = self.storing.val();
        self.words.write_address.next = self.head.val();
        self.words.write_data[0].next = self.newest.val();
        for lane in 1..self.taps.len() {
            self.words.write_data[lane].next = self.words.read_data[lane - 1].val();
        }
        if self.storing.val() {
            self.head.next = self.head.val() + 1;
        }
    }
}
