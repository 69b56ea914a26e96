use rxgen_front_end::rtl::{Decimator, Resampler, Stage};
use rxgen_front_end::shapes::StageShape;
use rxgen_hdl::prelude::*;
use rxgen_io::hackrf::stream::SOFT_BITS;
use rxgen_receiver::{Product, Receiver};

use super::equaliser::Equaliser;
use super::layout::Layout;
use super::packer::Packer;
use super::tuner::Tuner;

/// From the tuner's samples to the HackRF Pro's host port: the channel's filters, a core and its frames.
///
/// A record's fields are the signature (2 bytes), m_axis_tuser (1), meta_cfo (2), meta_rssi (1),
/// meta_lqi (1), meta_timestamp (4) and meta_corrected (1). Soft bits have only the signature.
///
/// Latency: that of the filters, the core and the packer, one after another.
#[derive(Module)]
pub struct Radio {
    /// Signed, at 16 MS/s.
    pub samples: StreamIn<Iq>,
    /// The tuner's, for the filler.
    pub status: Input,
    /// From any clock. Each step doubles the time of a byte.
    pub pace: Input,
    /// From any clock. While it is low, host_clock stays low.
    pub listening: Input<bool>,
    /// It rises in the middle of each byte.
    pub host_clock: Output<bool>,
    /// The byte on the microcontroller's port.
    pub host_data: Output,
    stages: Vec<Box<dyn Stage>>,
    equaliser: Option<Equaliser>,
    channel: Wire<Iq>,
    core: Box<dyn Receiver>,
    /// For a core without frames: the soft bits in this record so far.
    soft_bits: Option<Reg>,
    /// Changes with each overflow.
    dropped: Reg<bool>,
    packer: Packer,
    signature: Const,
    last_soft_bit: Const,
}

impl Radio {
    pub fn new(layout: &Layout) -> Self {
        let stage = |shape: &StageShape| -> Box<dyn Stage> {
            match shape {
                StageShape::Decimator(shape) => Box::new(Decimator::new(*shape)),
                StageShape::Resampler(shape) => Box::new(Resampler::new(shape)),
                _ => unreachable!("a layout has no mixer and no DC canceller"),
            }
        };
        let has_frames = matches!(layout.core.product(), Product::Frames(_));
        Self {
            samples: StreamIn::new(signed(Tuner::BITS)),
            status: Input::new(unsigned(3)),
            pace: Input::new(unsigned(2)),
            listening: Input::default(),
            host_clock: Output::default(),
            host_data: Output::new(unsigned(8)),
            stages: layout.stages.iter().map(stage).collect(),
            equaliser: layout.is_equalised.then(Equaliser::default),
            channel: Wire::new(signed(16)),
            core: layout.core.rtl(),
            soft_bits: (!has_frames).then(|| Reg::new(Format::up_to(SOFT_BITS - 1))),
            dropped: Reg::default(),
            packer: Packer::new(if layout.is_on_half_clock { 2 } else { 1 }),
            signature: Const::hex(layout.signature.into()),
            last_soft_bit: Const::count(SOFT_BITS - 1),
        }
    }
}

impl Logic for Radio {
    #[hdl_gen]
    fn update(&mut self) {
        // The filters.
        self.stages[0].samples.valid.next = self.samples.valid.val();
        self.stages[0].samples.data.next = self.samples.data.val();
        for n in 1..self.stages.len() {
            self.stages[n].samples.valid.next = self.stages[n - 1].results.valid.val();
            self.stages[n].samples.data.next = self.stages[n - 1].results.data.val();
        }
        let core = &mut self.core;
        let last = self.stages.len() - 1;
        if let Some(equaliser) = &mut self.equaliser {
            Stream::join(&mut self.stages[last].results, &mut equaliser.samples);
            core.s_axis_tvalid.next = equaliser.results.valid.val();
            self.channel.next = equaliser.results.data.val();
        } else {
            core.s_axis_tvalid.next = self.stages[last].results.valid.val();
            self.channel.next = self.stages[last].results.data.val();
        }
        let channel = self.channel.val();
        core.s_axis_tdata[0].next = (channel.im << 16) | (channel.re & 0xffff);
        for n in 0..core.controls.len() {
            core.controls[n].next = 0;
        }

        // The records.
        let packer = &mut self.packer;
        core.m_axis_tready.next = packer.tready.val();
        packer.tdata.next = core.m_axis_tdata.val();
        packer.tvalid.next = core.m_axis_tvalid.val();
        for n in 0..packer.fields.len() {
            packer.fields[n].next = 0;
        }
        for n in 0..4 {
            packer.fields[n].next = self.signature.val() >> (12 - 4 * n as i64);
        }
        if let Some(soft_bits) = &mut self.soft_bits {
            packer.tlast.next = soft_bits.val() == self.last_soft_bit.val();
            if packer.tready.val() {
                soft_bits.next = soft_bits.val() + 1;
            }
        } else {
            packer.tlast.next = core.m_axis_tlast.val();
            packer.fields[5].next = core.m_axis_tuser.val().to_bits();
            for n in 0..4 {
                packer.fields[6 + n].next = core.meta_cfo.val() >> (12 - 4 * n as i64);
            }
            for n in 0..2 {
                packer.fields[10 + n].next = core.meta_rssi.val() >> (4 - 4 * n as i64);
                packer.fields[12 + n].next = core.meta_lqi.val() >> (4 - 4 * n as i64);
            }
            for n in 0..8 {
                packer.fields[14 + n].next = core.meta_timestamp.val() >> (28 - 4 * n as i64);
            }
            if let Some(corrected) = &core.meta_corrected {
                for n in 0..2 {
                    packer.fields[22 + n].next = corrected.val() >> (4 - 4 * n as i64);
                }
            }
        }

        // The host port.
        self.dropped.next = self.dropped.val() ^ core.overflow.val();
        packer.flags.next = self.status.val() | (self.dropped.val().to_bits() << 3);
        packer.pace.next = self.pace.val();
        packer.listening.next = self.listening.val();
        self.host_clock.next = packer.host_clock.val();
        self.host_data.next = packer.host_data.val();
    }
}
