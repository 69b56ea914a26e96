use rxgen_hdl::prelude::*;

pub const COUNT: Format = unsigned(32);

/// Counts frames, and keeps the level and the offset of the latest good one.
///
/// Latency: 1 clock, and 2 for a dropped frame.
#[derive(Module)]
pub struct Tally {
    /// High for one clock: a frame's last byte leaves the receiver, with the three inputs below.
    pub ended: Input<bool>,
    /// The frame failed its check or was cut short.
    pub has_failed: Input<bool>,
    /// The frame's meta_rssi.
    pub rssi: Input,
    /// The frame's meta_cfo.
    pub cfo: Input,
    /// For each channel, high for one clock with each frame that it drops.
    pub overflows: Vec<Input<bool>>,
    /// Good frames since reset. Like the other counts, it wraps.
    pub good: OutputReg,
    /// Failed frames since reset.
    pub failed: OutputReg,
    /// Frames that a channel has dropped since reset.
    pub dropped: OutputReg,
    /// The `rssi` of the latest good frame.
    pub level: OutputReg,
    /// The `cfo` of the latest good frame.
    pub offset: OutputReg,
    /// The overflows of the channels before each; and of all, a clock later.
    sums: Vec<Wire>,
    losses: Reg,
}

impl Tally {
    pub fn new(channels: usize, rssi: Format, cfo: Format) -> Self {
        Self {
            ended: Input::default(),
            has_failed: Input::default(),
            rssi: Input::new(rssi),
            cfo: Input::new(cfo),
            overflows: several(channels, Input::default),
            good: OutputReg::new(COUNT),
            failed: OutputReg::new(COUNT),
            dropped: OutputReg::new(COUNT),
            level: OutputReg::new(rssi),
            offset: OutputReg::new(cfo),
            sums: several(channels + 1, || Wire::new(Format::up_to(channels))),
            losses: Reg::new(Format::up_to(channels)),
        }
    }
}

impl Logic for Tally {
    #[hdl_gen]
    fn update(&mut self) {
        if self.ended.val() && self.has_failed.val() {
            self.failed.next = self.failed.val() + 1;
        }
        if self.ended.val() && !self.has_failed.val() {
            self.good.next = self.good.val() + 1;
            self.level.next = self.rssi.val();
            self.offset.next = self.cfo.val();
        }
        self.sums[0].next = 0;
        for n in 0..self.overflows.len() {
            self.sums[n + 1].next = self.sums[n].val() + self.overflows[n].val().to_bits();
        }
        self.losses.next = self.sums[self.overflows.len()].val();
        self.dropped.next = self.dropped.val() + self.losses.val();
    }
}
