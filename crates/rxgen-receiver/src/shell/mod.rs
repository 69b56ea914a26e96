//! The top module of every receiver that takes samples.
//!
//! ```text
//! s_axis - pacers - chain, gated - frame buffer, or queue of soft bits - m_axis
//!                        +------- metadata, status and monitor
//! ```

mod chain;
mod comments;
mod plan;

use rxgen_dsp::{Fifo, FrameBuffer, Pacer};
use rxgen_hdl::Comments;
use rxgen_hdl::prelude::*;

pub use self::chain::{Chain, ChainPorts};
pub use self::plan::{Following, Plan};
use crate::core::{Core, Product};
use crate::deref_to_ports;
use crate::ports::{HeldMeta, Monitor, Outlet, Receiver, ReceiverPorts};
use crate::registers::{Changeover, Keeper, Steering};

/// Soft bits that can wait for a stalled consumer.
const QUEUED_BITS: usize = 255;

/// Gives a signal path its pacing, its output buffer and its metadata.
///
/// Latency, beside the chain's own: 1 clock from a sample to the chain, and 2 from the chain's byte to
/// its offer.
#[derive(Module)]
pub struct Shell<C: Chain> {
    #[flatten]
    ports: ReceiverPorts,
    comments: Comments,
    pacers: Vec<Pacer>,
    /// s_axis_tuser, as late as the pacers' samples.
    side: Option<Reg>,
    chain: Gated<C>,
    buffer: Option<FrameBuffer>,
    queue: Option<Fifo>,
    held: HeldMeta,
    held_corrected: Option<Reg>,
    /// With registers: their values in force, the moment to renew those, and whether the chain is
    /// between a start and its last byte.
    keeper: Option<Keeper>,
    changeover: Option<Changeover>,
    is_reading: Option<Reg<bool>>,
    /// Without frames, a change waits only for `hold`.
    is_pending: Option<Reg<bool>>,
    /// The first knobs, which stand behind further inputs.
    backed_controls: Const,
    cfo_follows: Const<bool>,
    rssi_follows: Const<bool>,
    lqi_follows: Const<bool>,
    follows_while_waiting: Const<bool>,
}

impl<C: Chain> Shell<C> {
    pub fn new(core: &dyn Core, plan: Plan, chain: C) -> Self {
        let (inlet, Plan { heading, comments, following }) = (core.inlet(), plan);
        // A corrected frame's bytes come after its signal.
        let corrects = chain.corrected.is_some();
        let following = if corrects { Following::default() } else { following };
        let adjustments = chain.adjustments().cloned();
        let (buffer, queue) = match core.product() {
            Product::Frames(link) => {
                let built = *link.frames.octets.end();
                let longest = adjustments.as_ref().map_or(built, |all| all.longest_frame(built));
                let buffer = FrameBuffer::new(longest);
                (Some(if corrects { buffer.with_withdrawal() } else { buffer }), None)
            }
            _ => (None, Some(Fifo::new(unsigned(8), QUEUED_BITS))),
        };
        let framed = adjustments.as_ref().filter(|_| buffer.is_some());
        Self {
            ports: ReceiverPorts {
                steering: adjustments.as_ref().map(Steering::new),
                ..ReceiverPorts::new(inlet, &core.further_ports())
            },
            keeper: adjustments.as_ref().map(Keeper::new),
            changeover: framed.map(|all| Changeover::new(all.notice_samples)),
            is_reading: framed.map(|_| Reg::default()),
            is_pending: (adjustments.is_some() && framed.is_none()).then(Reg::default),
            backed_controls: Const::count(
                adjustments.as_ref().map_or(0, |all| all.behind_controls.len()),
            ),
            comments: Comments {
                module: Some(heading),
                ports: [comments::of(core), comments].concat(),
            },
            pacers: several(inlet.antennas, || Pacer::new(core.clocks_per_sample())),
            side: chain.side.as_ref().map(|port| Reg::new(port.format())),
            held_corrected: chain.corrected.as_ref().map(|port| Reg::data(port.format())),
            chain: Gated::new(chain),
            buffer,
            queue,
            held: HeldMeta::default(),
            cfo_follows: Const::new(following.cfo),
            rssi_follows: Const::new(following.rssi),
            lqi_follows: Const::new(following.lqi),
            follows_while_waiting: Const::new(following.while_waiting),
        }
    }
}

deref_to_ports!(Shell<C>, ReceiverPorts, where C: Chain);

impl<C: Chain> Receiver for Shell<C> {}

impl<C: Chain> Logic for Shell<C> {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;

        // Pacing.
        for n in 0..self.pacers.len() {
            self.pacers[n].tdata.next = ports.s_axis_tdata[n].val();
            self.pacers[n].tvalid.next = ports.s_axis_tvalid.val();
            Stream::join(&mut self.pacers[n].samples, &mut self.chain.samples[n]);
        }
        if let Some(side) = &mut self.side
            && let Some(chain_side) = &mut self.chain.side
        {
            side.next = ports.s_axis_tuser[0].val();
            chain_side.next = side.val();
        }
        for n in 0..self.chain.controls.len() {
            self.chain.controls[n].next = ports.controls[n].val();
        }
        if let Some(keeper) = &self.keeper {
            let backed = self.backed_controls.index();
            for n in 0..backed {
                if ports.controls[n].val() == 0 {
                    self.chain.controls[n].next = keeper.kept[n].val();
                }
            }
            for n in 0..self.chain.knobs.len() {
                self.chain.knobs[n].next = keeper.kept[backed + n].val();
            }
        }
        let running = self.pacers[0].running.val();
        ports.s_axis_tready.next = self.pacers[0].tready.val();
        self.chain.clock_enable.next = running;
        let filling = if let Some(buffer) = &self.buffer { buffer.filling.val() } else { false };
        self.chain.filling.next = filling;

        // The output. The chain's pulses stay high while it waits for a sample.
        let chain = &self.chain;
        let byte_valid = chain.bytes.valid.val() && running;
        if let Some(buffer) = &mut self.buffer {
            buffer.start.next = chain.start.val() && running;
            buffer.bytes.valid.next = byte_valid;
            buffer.bytes.data.next = chain.bytes.data.val();
            buffer.last.next = chain.last.val();
            buffer.failed.next = chain.failed.val();
            if let Some(withdraw) = &mut buffer.withdraw
                && let Some(withdrawn) = &chain.withdrawn
            {
                withdraw.next = withdrawn.val() && running;
            }
            Outlet::join(buffer, ports);
            // A frame that may yet be withdrawn is lost only with its bytes.
            ports.overflow.next = if chain.withdrawn.is_some() {
                byte_valid && chain.last.val() && !filling
            } else {
                buffer.overflow.val()
            };
        }
        if let Some(queue) = &mut self.queue {
            queue.words.valid.next = byte_valid;
            queue.words.data.next = chain.bytes.data.val();
            queue.ready.next = ports.m_axis_tready.val();
            ports.m_axis_tdata.next = queue.data.val();
            ports.m_axis_tvalid.next = queue.valid.val();
            ports.m_axis_tlast.next = false;
            ports.m_axis_tuser.next = false;
            ports.overflow.next = byte_valid && queue.full.val();
        }

        // Metadata, which hold until the consumer has taken their frame.
        let vacant = if let Some(buffer) = &self.buffer { !buffer.occupied.val() } else { true };
        let following = filling
            && chain.bytes.valid.val()
            && (running || self.follows_while_waiting.val())
            && chain.settled.val()
            && !chain.last.val();
        if vacant {
            self.held.timestamp.next = chain.timestamp.val();
        }
        if vacant || following && self.cfo_follows.val() {
            self.held.cfo.next = chain.cfo.val();
        }
        if vacant || following && self.rssi_follows.val() {
            self.held.rssi.next = chain.rssi.val();
        }
        if vacant || following && self.lqi_follows.val() {
            self.held.lqi.next = chain.lqi.val();
        }
        HeldMeta::join(&self.held, ports);
        if let Some(held) = &mut self.held_corrected
            && let Some(corrected) = &chain.corrected
            && let Some(port) = &mut ports.meta_corrected
        {
            if filling {
                held.next = corrected.val();
            }
            port.next = held.val();
        }

        // Status.
        ports.status_preamble.next = chain.in_preamble.val();
        ports.status_frame.next =
            if chain.corrected.is_some() { filling } else { chain.in_frame.val() };
        ports.status_busy.next = chain.busy.val();
        for n in 0..chain.assessments.len() {
            ports.assessments[n].next = chain.assessments[n].val();
            if ports.assessments[n].val() {
                ports.status_busy.next = true;
            }
        }
        for n in 0..chain.readings.len() {
            ports.readings[n].next = chain.readings[n].val();
        }
        if let Some(monitor) = &mut ports.monitor
            && let Some(inside) = &chain.monitor
        {
            monitor.valid.next = inside.valid.val() && running;
            Monitor::join(inside, monitor);
        }

        // Registers. A corrected frame's bytes come after its signal, and say nothing of that.
        if let Some(steering) = &mut ports.steering
            && let Some(keeper) = &mut self.keeper
        {
            if let Some(changeover) = &mut self.changeover
                && let Some(is_reading) = &mut self.is_reading
            {
                let (started, ended) =
                    (chain.start.val() && running, byte_valid && chain.last.val());
                is_reading.next = started || is_reading.val() && !ended;
                let is_open =
                    if chain.corrected.is_some() { chain.in_frame.val() } else { is_reading.val() };
                let is_needed =
                    if let Some(needs) = &chain.needs_knobs { needs.val() } else { false };
                Stream::join(&mut self.pacers[0].samples, &mut changeover.samples);
                changeover.changed.next = steering.changed.val();
                changeover.hold.next = steering.hold.val();
                changeover.is_engaged.next =
                    chain.in_preamble.val() || chain.in_frame.val() || chain.busy.val();
                changeover.is_open.next = is_open || is_needed;
                changeover.ended.next = ended;
                steering.pending[0].next = changeover.pending.val();
                steering.applying[0].next = changeover.applying.val();
            }
            if let Some(is_pending) = &mut self.is_pending {
                is_pending.next = steering.changed.val() || is_pending.val() && steering.hold.val();
                steering.pending[0].next = is_pending.val();
                steering.applying[0].next = is_pending.val() && !steering.hold.val();
            }
            steering.overflows[0].next = ports.overflow.val();
            keeper.applying.next = steering.applying[0].val();
            for n in 0..steering.knobs.len() {
                keeper.wanted[n].next = steering.knobs[n].val();
            }
        }
    }
}
