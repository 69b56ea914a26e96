use rxgen_dsp::Pacer;
use rxgen_front_end::rtl::Tuner;
use rxgen_front_end::shapes::MixerShape;
use rxgen_hdl::prelude::*;

use crate::core::Core;

/// Of the CORDIC. Its spurs are 77 dB down.
const STEPS: usize = 12;
const SAMPLE_BITS: usize = 16;

/// Tunes the samples of a receiver that has no front end. It keeps them as far apart as they came.
///
/// Latency: that of a `Tuner`, and so none until it has first been tuned.
#[derive(Module)]
pub struct TunedInlet {
    /// One for each antenna, as in s_axis_tdata.
    pub tdata: Vec<Input>,
    /// s_axis_tuser, if the core has it.
    pub tuser: Vec<Input>,
    /// A sample is offered.
    pub tvalid: Input<bool>,
    /// The last sample has had all its clocks, so the next can be taken.
    pub tready: Output<bool>,
    /// Signed, as a share of the sample rate.
    pub tune: Input,
    /// The tuned samples, in the form of `tdata`.
    pub tuned: Vec<Output>,
    /// With those: their `tuser`.
    pub tuned_user: Vec<Output>,
    /// High for one clock with those.
    pub tuned_valid: Output<bool>,
    pacer: Pacer,
    tuners: Vec<Tuner>,
    /// The last sample's tuser. The next sample comes only after that has left its tuner.
    held_user: Vec<Reg>,
}

impl TunedInlet {
    pub fn new(core: &dyn Core, tune: Format) -> Self {
        let (inlet, clocks, word) =
            (core.inlet(), core.clocks_per_sample(), unsigned(2 * SAMPLE_BITS));
        let shape = MixerShape::exact(SAMPLE_BITS, tune.bits(), STEPS, clocks);
        let sides = inlet.side_bits.min(1);
        assert!(
            sides == 0 || Tuner::latency(&shape) < clocks,
            "tuser would run ahead of its sample"
        );
        Self {
            tdata: several(inlet.antennas, || Input::new(word)),
            tuser: several(sides, || Input::new(unsigned(inlet.side_bits))),
            tvalid: Input::default(),
            tready: Output::default(),
            tune: Input::new(tune),
            tuned: several(inlet.antennas, || Output::new(word)),
            tuned_user: several(sides, || Output::new(unsigned(inlet.side_bits))),
            tuned_valid: Output::default(),
            pacer: Pacer::new(clocks),
            tuners: several(inlet.antennas, || Tuner::new(shape)),
            held_user: several(sides, || Reg::new(unsigned(inlet.side_bits))),
        }
    }
}

impl Logic for TunedInlet {
    #[hdl_gen]
    fn update(&mut self) {
        let taken = self.tvalid.val() && self.pacer.tready.val();
        self.pacer.tvalid.next = self.tvalid.val();
        self.pacer.tdata.next = 0;
        self.tready.next = self.pacer.tready.val();
        for n in 0..self.tuners.len() {
            let tuner = &mut self.tuners[n];
            tuner.tune.next = self.tune.val();
            tuner.samples.valid.next = taken;
            tuner.samples.data.next = self.tdata[n].val() + J * (self.tdata[n].val() >> 16);
            let sample = tuner.tuned.data.val();
            self.tuned[n].next = (sample.im << 16) | (sample.re & 0xffff);
        }
        self.tuned_valid.next = self.tuners[0].tuned.valid.val();
        for n in 0..self.tuser.len() {
            self.tuned_user[n].next =
                if taken { self.tuser[n].val() } else { self.held_user[n].val() };
            self.held_user[n].next = self.tuned_user[n].val();
        }
    }
}
