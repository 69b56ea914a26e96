use rxgen_hdl::prelude::*;

/// A tapped delay line in block RAM, read a few taps on each clock.
///
/// With sample n, tap i is `x[n - (i + 1) SPACING]`; the sample itself is no tap. After each sample
/// the taps come out on successive clocks, called beats, newest first. With L taps on each beat,
/// beat b holds the taps from b L on. Each RAM word holds one beat, so one read port serves them all.
///
/// The line powers up full of zeros. Reset leaves the old samples in it, out of order, until new
/// ones replace them.
///
/// Samples come at least as many clocks apart as there are beats, and at least 3. Latency to the
/// first beat: 2 clocks.
#[derive(Module)]
pub struct DelayLine {
    /// In any format: they are only stored.
    pub samples: StreamIn<Iq>,
    /// High during each beat.
    pub valid: OutputReg<bool>,
    /// The number of the beat, from 0.
    pub beat: OutputReg,
    /// The taps of this beat, newest first, in the format of the samples.
    pub taps: Vec<Output<Iq>>,
    newest: Reg<Iq>,
    /// Where the word that starts with `newest` goes.
    head: Reg,
    cursor: Reg,
    reading: Reg<bool>,
    read_beat: Reg,
    words: WideRam<Iq>,
    /// Samples from one tap to the next, and from one beat to the next.
    spacing: Const,
    stride: Const,
    last_beat: Const,
}

impl DelayLine {
    /// Clocks from a sample to its first beat: one to find the word, and one to read it.
    pub const LATENCY: usize = 2;

    /// A line of `taps` taps that lie `spacing` samples apart, of which `taps_per_beat` come out at
    /// once. `taps` is rounded up to whole beats. More taps on a beat take fewer clocks and a wider
    /// RAM.
    ///
    /// # Panics
    ///
    /// If `taps`, `spacing` or `taps_per_beat` is 0.
    ///
    /// # Example
    ///
    /// Six taps at every second sample, in two beats of three:
    ///
    /// ```
    /// use rxgen_dsp::DelayLine;
    /// use rxgen_hdl::{Simulator, prelude::*};
    ///
    /// let mut line = Simulator::new(DelayLine::new(signed(8), 6, 2, 3));
    /// let mut beats: Vec<Vec<i64>> = Vec::new();
    /// for n in 1..=20 {
    ///     beats.clear();
    ///     for clock in 0..3 {
    ///         line.samples.offer((clock == 0).then_some(Iq::new(n, 0)));
    ///         line.clock();
    ///         if line.valid.val() {
    ///             beats.push(line.taps.iter().map(|tap| tap.val().re).collect());
    ///         }
    ///     }
    /// }
    /// assert_eq!(beats, [[18, 16, 14], [12, 10, 8]]);
    /// ```
    pub fn new(format: Format, taps: usize, spacing: usize, taps_per_beat: usize) -> Self {
        for (name, count) in
            [("taps", taps), ("spacing", spacing), ("taps_per_beat", taps_per_beat)]
        {
            assert!(count > 0, "a delay line's `{name}` must be at least 1");
        }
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
        let storing = self.valid.val() && self.beat.val() == 0;
        self.words.write_enable.next = storing;
        self.words.write_address.next = self.head.val();
        self.words.write_data[0].next = self.newest.val();
        for lane in 1..self.taps.len() {
            self.words.write_data[lane].next = self.words.read_data[lane - 1].val();
        }
        if storing {
            self.head.next = self.head.val() + 1;
        }
    }
}
