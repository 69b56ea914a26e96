//! What the shell knows of the signal path inside it.

use std::ops::DerefMut;

use rxgen_hdl::Named;
use rxgen_hdl::prelude::*;
use rxgen_link::CORRECTED;

use crate::core::Core;
use crate::ports::Monitor;
use crate::registers::{Adjustments, Knob};

/// A receiver's signal path, from samples to bytes. Its clock runs for exactly `clocks_per_sample`
/// cycles after each sample, so it sees them evenly spaced.
pub trait Chain: Module + DerefMut<Target = ChainPorts> + Send {}

impl<C: Module + DerefMut<Target = ChainPorts> + Send> Chain for C {}

/// The ports of a [`Chain`], for a `#[flatten]` field.
#[derive(Bundle)]
pub struct ChainPorts {
    /// One stream for each antenna, all in step.
    pub samples: Vec<StreamIn<Iq>>,
    /// s_axis_tuser, with the samples.
    pub side: Option<Input>,
    /// The core's further inputs, each under its own name.
    pub controls: Named<Input>,
    /// In an adjustable chain: its knobs, which change only between frames.
    pub knobs: Vec<Input>,
    /// A chain that reads its knobs before `start` adds this. While it is high, they do not change.
    pub needs_knobs: Option<Output<bool>>,
    /// The output buffer is taking a frame: from start to its last byte, unless it is dropped.
    pub filling: Input<bool>,
    /// High for one clock, before a frame's first byte.
    pub start: Output<bool>,
    /// A frame's bytes, or soft bits.
    pub bytes: StreamThrough,
    /// With a byte: it ends the frame.
    pub last: Output<bool>,
    /// With the last byte: the frame failed its check or was cut short.
    pub failed: Output<bool>,
    /// In a core that corrects, high for one clock in place of a frame's bytes: it was none.
    pub withdrawn: Option<Output<bool>>,
    /// With the bytes, for meta_corrected.
    pub corrected: Option<Output>,
    /// For meta_cfo.
    pub cfo: Output,
    /// For meta_rssi.
    pub rssi: Output,
    /// For meta_lqi.
    pub lqi: Output,
    /// For meta_timestamp.
    pub timestamp: Output,
    /// With a byte: the metadata that follow a frame are fit to be taken.
    pub settled: Output<bool>,
    /// For status_preamble.
    pub in_preamble: Output<bool>,
    /// For status_frame.
    pub in_frame: Output<bool>,
    /// For status_busy.
    pub busy: Output<bool>,
    /// The core's further outputs that are numbers, each under its own name.
    pub readings: Named<Output>,
    /// The core's verdicts that the channel is in use, each under its own name.
    pub assessments: Named<Output<bool>>,
    pub monitor: Option<Monitor>,
    _adjustments: Option<Adjustments>,
}

impl ChainPorts {
    pub fn of(core: &dyn Core) -> Self {
        let (inlet, further) = (core.inlet(), core.further_ports());
        Self {
            samples: several(inlet.antennas, || StreamIn::new(signed(16))),
            side: (inlet.side_bits > 0).then(|| Input::new(unsigned(inlet.side_bits))),
            controls: further.named_controls(),
            knobs: Vec::new(),
            needs_knobs: None,
            filling: Input::default(),
            start: Output::default(),
            bytes: StreamThrough::new(unsigned(8)),
            last: Output::default(),
            failed: Output::default(),
            withdrawn: further.corrects.then(Output::default),
            corrected: further.corrects.then(|| Output::new(CORRECTED)),
            cfo: Output::new(signed(16)),
            rssi: Output::new(unsigned(8)),
            lqi: Output::new(unsigned(8)),
            timestamp: Output::new(unsigned(32)),
            settled: Output::default(),
            in_preamble: Output::default(),
            in_frame: Output::default(),
            busy: Output::default(),
            readings: further.named_readings(),
            assessments: further.named_assessments(),
            monitor: further.monitor.map(|_| Monitor::default()),
            _adjustments: None,
        }
    }

    /// With the core's knobs. The shell around such a chain has `steering`.
    pub fn adjustable(core: &dyn Core) -> Option<Self> {
        let adjustments = core.adjustments()?;
        let knobs = adjustments.knobs.iter().map(Knob::input).collect();
        Some(Self { knobs, _adjustments: Some(adjustments), ..Self::of(core) })
    }

    pub fn adjustments(&self) -> Option<&Adjustments> {
        self._adjustments.as_ref()
    }
}
