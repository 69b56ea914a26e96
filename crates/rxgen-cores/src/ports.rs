//! The ports that every receiver has, and every transmitter.

use std::ops::DerefMut;

use rxgen_dsp::{Cordic, LevelControl, Logarithm};
use rxgen_hdl::prelude::*;
use serde::Serialize;

use crate::core::Inlet;

/// The top module of a receiver.
pub trait Receiver: Module + DerefMut<Target = ReceiverPorts> + Send {
    /// For a core with tracking loops.
    fn monitor(&self) -> Option<&Monitor> {
        None
    }
}

/// The top module of a transmitter.
pub trait Transmitter: Module + DerefMut<Target = TransmitterPorts> + Send {
    /// The most clocks from a sample being taken to the offer of the frame's next.
    fn clocks_per_sample(&self) -> usize;

    /// Samples before the point that a receiver reports as the frame's start.
    fn lead_samples(&self) -> usize;

    /// The RMS level of a frame, in counts.
    fn level(&self) -> f64;
}

/// Lets a core's kernel name the fields of its flattened `ports` directly.
macro_rules! deref_to_ports {
    ($receiver:ty) => {
        deref_to_ports!($receiver, $crate::ports::ReceiverPorts);
    };
    ($receiver:ty, $ports:ty) => {
        impl std::ops::Deref for $receiver {
            type Target = $ports;

            fn deref(&self) -> &Self::Target {
                &self.ports
            }
        }

        impl std::ops::DerefMut for $receiver {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.ports
            }
        }
    };
}
pub(crate) use deref_to_ports;

/// A view into a receiver's loops, as the ports `monitor_*`.
#[derive(Bundle)]
pub struct Monitor {
    /// High for one clock with each bit.
    pub valid: Output<bool>,
    /// The detector's output, signed.
    pub point: Output<Iq>,
    /// The carrier's phase, in 1/4096 of a turn.
    pub phase: Output,
    /// The carrier offset, on the scale of meta_cfo.
    pub cfo: Output,
    /// The sampling instant, in 1/4096 of a bit.
    pub timing: Output,
    /// The loops are locked to a signal. Valid on every clock.
    pub locked: Output<bool>,
}

impl Default for Monitor {
    fn default() -> Self {
        Self {
            valid: Output::default(),
            point: Output::new(signed(8)),
            phase: Output::new(unsigned(12)),
            cfo: Output::new(signed(16)),
            timing: Output::new(unsigned(12)),
            locked: Output::default(),
        }
    }
}

#[derive(Bundle)]
pub struct ReceiverPorts {
    /// I in bits 15:0, Q in bits 31:16, two's complement. Each further antenna adds 32 bits above.
    pub s_axis_tdata: Bus,
    /// Side information with the sample, as the header describes.
    pub s_axis_tuser: Bus,
    /// A sample is offered.
    pub s_axis_tvalid: Input<bool>,
    /// Already high at each offer, if offers are clocks_per_sample apart.
    pub s_axis_tready: Output<bool>,
    /// A byte of the frame, check included.
    pub m_axis_tdata: Output,
    /// A byte is offered.
    pub m_axis_tvalid: Output<bool>,
    /// The consumer takes the byte.
    pub m_axis_tready: Input<bool>,
    /// The last byte of a frame. The meta ports are valid with it.
    pub m_axis_tlast: Output<bool>,
    /// With tlast: the frame failed its check or was cut short.
    pub m_axis_tuser: Output<bool>,
    /// Carrier offset, signed.
    pub meta_cfo: OutputReg,
    /// Level.
    pub meta_rssi: OutputReg,
    /// Link quality, from 0 (noise) to 255.
    pub meta_lqi: OutputReg,
    /// Start of the preamble, in samples since reset. It wraps.
    pub meta_timestamp: OutputReg,
    /// High for one clock when a stalled consumer costs a whole frame.
    pub overflow: Output<bool>,
    /// High while a preamble, or without one a signal, is being received.
    pub status_preamble: Output<bool>,
    /// High while a frame's bytes are being received.
    pub status_frame: Output<bool>,
    /// High while the channel is in use, by any measure that the core has.
    pub status_busy: Output<bool>,
}

impl Default for ReceiverPorts {
    fn default() -> Self {
        Self::new(Inlet::default())
    }
}

impl ReceiverPorts {
    pub fn new(Inlet { antennas, side_bits }: Inlet) -> Self {
        Self {
            s_axis_tdata: Bus::new(antennas, 32),
            s_axis_tuser: Bus::new(side_bits.min(1), side_bits),
            s_axis_tvalid: Input::default(),
            s_axis_tready: Output::default(),
            m_axis_tdata: Output::new(unsigned(8)),
            m_axis_tvalid: Output::default(),
            m_axis_tready: Input::default(),
            m_axis_tlast: Output::default(),
            m_axis_tuser: Output::default(),
            meta_cfo: OutputReg::data(signed(16)),
            meta_rssi: OutputReg::data(unsigned(8)),
            meta_lqi: OutputReg::data(unsigned(8)),
            meta_timestamp: OutputReg::data(unsigned(32)),
            overflow: Output::default(),
            status_preamble: Output::default(),
            status_frame: Output::default(),
            status_busy: Output::default(),
        }
    }
}

#[derive(Bundle)]
pub struct TransmitterPorts {
    /// A byte of the frame, as the receiver gives it.
    pub s_axis_tdata: Input,
    /// A byte is offered.
    pub s_axis_tvalid: Input<bool>,
    /// The core takes the byte.
    pub s_axis_tready: Output<bool>,
    /// The last byte of a frame.
    pub s_axis_tlast: Input<bool>,
    /// I in bits 15:0, Q in bits 31:16, two's complement.
    pub m_axis_tdata: OutputReg,
    /// A sample is offered. Within a frame, at most clocks_per_sample after the last was taken.
    pub m_axis_tvalid: OutputReg<bool>,
    /// The consumer takes the sample.
    pub m_axis_tready: Input<bool>,
    /// The last sample of a frame.
    pub m_axis_tlast: OutputReg<bool>,
}

impl Default for TransmitterPorts {
    fn default() -> Self {
        Self {
            s_axis_tdata: Input::new(unsigned(8)),
            s_axis_tvalid: Input::default(),
            s_axis_tready: Output::default(),
            s_axis_tlast: Input::default(),
            m_axis_tdata: OutputReg::data(unsigned(32)),
            m_axis_tvalid: OutputReg::default(),
            m_axis_tready: Input::default(),
            m_axis_tlast: OutputReg::default(),
        }
    }
}

/// A port's value means `offset + scale x value`, in `unit`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Scale {
    pub unit: &'static str,
    pub scale: f64,
    pub offset: f64,
}

impl Scale {
    /// For a port whose value needs no conversion.
    pub const fn direct(unit: &'static str) -> Self {
        Self { unit, scale: 1.0, offset: 0.0 }
    }

    pub fn apply(self, value: i64) -> f64 {
        self.offset + self.scale * value as f64
    }
}

/// The scales of the meta ports that differ between receivers.
#[derive(Clone, Copy, Debug)]
pub struct MetaScales {
    pub cfo: Scale,
    pub rssi: Scale,
}

impl MetaScales {
    /// For a `meta_rssi` that is the top 8 bits of a level control's gain, inverted. `held_power` is
    /// that of the control's output.
    pub(crate) fn new(cfo_step_hz: f64, held_power: f64) -> Self {
        // Fixed digits keep the files the same with every maths library.
        let tidy = |db: f64| (db * 1e4).round() / 1e4;
        let held_dbfs = 10.0 * (held_power / 32768_f64.powi(2)).log10();
        let offset = tidy(held_dbfs - LevelControl::gain_db(255.5 * 16.0));
        Self {
            cfo: Scale { unit: "Hz", scale: cfo_step_hz, offset: 0.0 },
            rssi: Scale { unit: "dBFS", scale: tidy(16.0 * LevelControl::GAIN_STEP_DB), offset },
        }
    }

    /// For a `meta_rssi` that is the `Logarithm` of a `Cordic`'s magnitude, after this gain.
    pub(crate) fn logarithmic(cfo_step_hz: f64, gain: f64) -> Self {
        const DB_PER_EIGHTH: f64 = 0.7526;
        let full_scale = 8.0 * (32768.0 * gain * Cordic::GAIN).log2() - Logarithm::BIAS;
        let offset = (-full_scale * DB_PER_EIGHTH * 100.0).round() / 100.0;
        Self {
            cfo: Scale { unit: "Hz", scale: cfo_step_hz, offset: 0.0 },
            rssi: Scale { unit: "dBFS", scale: DB_PER_EIGHTH, offset },
        }
    }

    /// Each meta port's name and scale.
    pub fn by_port(self) -> [(&'static str, Scale); 4] {
        [
            ("meta_cfo", self.cfo),
            ("meta_rssi", self.rssi),
            ("meta_lqi", Scale::direct("LQI")),
            ("meta_timestamp", Scale::direct("samples")),
        ]
    }
}
