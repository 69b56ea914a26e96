//! The ports that every receiver has.

use std::ops::DerefMut;

use rxgen_dsp::FrameBuffer;
use rxgen_hdl::Named;
use rxgen_hdl::prelude::*;
use rxgen_link::CORRECTED;

use crate::further::FurtherPorts;
use crate::registers::Steering;
use crate::sample::Inlet;

/// The top module of a receiver.
pub trait Receiver: Module + DerefMut<Target = ReceiverPorts> + Send {}

/// Lets a core's kernel name the fields of its flattened `ports` directly.
#[macro_export]
macro_rules! deref_to_ports {
    ($receiver:ty) => {
        $crate::deref_to_ports!($receiver, $crate::ReceiverPorts);
    };
    ($receiver:ty, $ports:ty $(, where $parameter:ident: $bound:path)?) => {
        impl$(<$parameter: $bound>)? std::ops::Deref for $receiver {
            type Target = $ports;

            fn deref(&self) -> &Self::Target {
                &self.ports
            }
        }

        impl$(<$parameter: $bound>)? std::ops::DerefMut for $receiver {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.ports
            }
        }
    };
}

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

impl Monitor {
    /// Passes on all but `valid`, which a gated child holds high while it waits.
    #[hdl_gen]
    pub fn join(from: &Self, to: &mut Self) {
        to.point.next = from.point.val();
        to.phase.next = from.phase.val();
        to.cfo.next = from.cfo.val();
        to.timing.next = from.timing.val();
        to.locked.next = from.locked.val();
    }
}

/// The ports of a [`Receiver`], for a `#[flatten]` field.
#[derive(Bundle)]
pub struct ReceiverPorts {
    /// I in bits 15:0, Q in bits 31:16, two's complement.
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
    /// The frame's channel: its place in tune_hz, from 0.
    pub m_axis_tid: Option<Output>,
    /// Carrier offset, signed.
    pub meta_cfo: Output,
    /// Level.
    pub meta_rssi: Output,
    /// Link quality, from 0 (noise) to 255.
    pub meta_lqi: Output,
    /// Start of the preamble, in samples since reset. It wraps.
    pub meta_timestamp: Output,
    /// The bytes that Reed-Solomon corrected, parity included.
    pub meta_corrected: Option<Output>,
    /// High for one clock when a stalled consumer costs a whole frame.
    pub overflow: Output<bool>,
    /// High while a preamble, or without one a signal, is being received.
    pub status_preamble: Output<bool>,
    /// High while a frame's bytes are being received.
    pub status_frame: Output<bool>,
    /// High while the channel is in use, by any measure that the core has.
    pub status_busy: Output<bool>,
    /// The core's further outputs that are numbers, such as `energy`, each under its own name.
    pub readings: Named<Output>,
    /// The core's further inputs, such as `cca_threshold`, each under its own name.
    pub controls: Named<Input>,
    /// The core's verdicts that the channel is in use, such as `cca_energy`, each under its own name.
    pub assessments: Named<OutputReg<bool>>,
    pub monitor: Option<Monitor>,
    pub steering: Option<Steering>,
}

impl Default for ReceiverPorts {
    fn default() -> Self {
        Self::new(Inlet::default(), &FurtherPorts::default())
    }
}

impl ReceiverPorts {
    pub fn new(Inlet { antennas, side_bits }: Inlet, further: &FurtherPorts) -> Self {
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
            m_axis_tid: None,
            meta_cfo: Output::new(signed(16)),
            meta_rssi: Output::new(unsigned(8)),
            meta_lqi: Output::new(unsigned(8)),
            meta_timestamp: Output::new(unsigned(32)),
            meta_corrected: further.corrects.then(|| Output::new(CORRECTED)),
            overflow: Output::default(),
            status_preamble: Output::default(),
            status_frame: Output::default(),
            status_busy: Output::default(),
            readings: further.named_readings(),
            controls: further.named_controls(),
            assessments: further.named_assessments(),
            monitor: further.monitor.map(|_| Monitor::default()),
            steering: None,
        }
    }

    /// Passes on the outputs that every receiver has, but for the handshakes.
    #[hdl_gen]
    pub fn join(inner: &Self, outer: &mut Self) {
        outer.m_axis_tdata.next = inner.m_axis_tdata.val();
        outer.m_axis_tlast.next = inner.m_axis_tlast.val();
        outer.m_axis_tuser.next = inner.m_axis_tuser.val();
        outer.meta_cfo.next = inner.meta_cfo.val();
        outer.meta_rssi.next = inner.meta_rssi.val();
        outer.meta_lqi.next = inner.meta_lqi.val();
        outer.meta_timestamp.next = inner.meta_timestamp.val();
        outer.overflow.next = inner.overflow.val();
        outer.status_preamble.next = inner.status_preamble.val();
        outer.status_frame.next = inner.status_frame.val();
        outer.status_busy.next = inner.status_busy.val();
    }
}

/// `Outlet::join(&mut self.buffer, &mut self.ports)` puts a frame buffer behind `m_axis`.
pub struct Outlet;

impl Outlet {
    #[hdl_gen]
    pub fn join(buffer: &mut FrameBuffer, ports: &mut ReceiverPorts) {
        buffer.tready.next = ports.m_axis_tready.val();
        ports.m_axis_tdata.next = buffer.tdata.val();
        ports.m_axis_tvalid.next = buffer.tvalid.val();
        ports.m_axis_tlast.next = buffer.tlast.val();
        ports.m_axis_tuser.next = buffer.tuser.val();
    }
}

/// The registers behind the meta ports.
#[derive(Bundle)]
pub struct HeldMeta {
    pub cfo: Reg,
    pub rssi: Reg,
    pub lqi: Reg,
    pub timestamp: Reg,
}

impl HeldMeta {
    #[hdl_gen]
    pub fn join(held: &Self, ports: &mut ReceiverPorts) {
        ports.meta_cfo.next = held.cfo.val();
        ports.meta_rssi.next = held.rssi.val();
        ports.meta_lqi.next = held.lqi.val();
        ports.meta_timestamp.next = held.timestamp.val();
    }
}

impl Default for HeldMeta {
    fn default() -> Self {
        let ports = ReceiverPorts::default();
        let [cfo, rssi, lqi, timestamp] =
            [&ports.meta_cfo, &ports.meta_rssi, &ports.meta_lqi, &ports.meta_timestamp]
                .map(|port| Reg::data(port.format()));
        Self { cfo, rssi, lqi, timestamp }
    }
}
