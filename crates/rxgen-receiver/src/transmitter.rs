//! What a transmitter is.

use std::ops::DerefMut;

use rxgen_hdl::prelude::*;

/// The top module of a transmitter.
pub trait Transmitter: Module + DerefMut<Target = TransmitterPorts> + Send {
    /// The most clocks from a sample being taken to the offer of the frame's next.
    fn clocks_per_sample(&self) -> usize;

    /// Samples before the point that a receiver reports as the frame's start.
    fn lead_samples(&self) -> usize;

    /// The RMS level of a frame, in counts.
    fn level(&self) -> f64;
}

/// The ports of a [`Transmitter`], for a `#[flatten]` field.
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
