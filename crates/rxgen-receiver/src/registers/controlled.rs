//! The top module of a receiver with a bus.
//!
//! ```text
//! s_axis - (tuners) - receiver -+- m_axis
//!              ^        ^   |   +- mailbox - irq
//!            dials    knobs tally     |
//!              +--------+---+---------+- register file - slave - bus
//! ```

use rxgen_bus::{
    AxiLitePins, AxiLiteSlave, Layout, Location, Mailbox, Protocol, RegisterFile, SpiPins,
    SpiSlave, TransferOut, WishbonePins, WishboneSlave,
};
use rxgen_hdl::CommentsOf;
use rxgen_hdl::prelude::*;

use super::dial::Dial;
use super::inlet::TunedInlet;
use super::map::Map;
use super::tally::Tally;
use crate::core::Core;
use crate::deref_to_ports;
use crate::ports::{Monitor, Receiver, ReceiverPorts};

/// Where the registers stand among the file's stored or shown ones. Nothing reads that of a missing one.
#[derive(Bundle)]
struct Places {
    hold: Const,
    frames_to_bus: Const,
    checked_only: Const,
    interrupt_enable: Const,
    /// The tunings and then the knobs are the last of the stored ones.
    tunes: Const,
    identity: Const,
    signature: Const,
    pending: Const,
    level: Const,
    offset: Const,
    busy: Const,
    level_now: Const,
    good_frames: Const,
    failed_frames: Const,
    dropped: Const,
    frames_waiting: Const,
    readings: Const,
}

impl Places {
    fn of(layout: &Layout, readings: usize) -> Self {
        let among = |all: &[Location], start: &str| {
            Const::count(all.iter().position(|each| each.name.starts_with(start)).unwrap_or(0))
        };
        let (stored, shown) =
            (|name| among(&layout.stored, name), |name| among(&layout.shown, name));
        Self {
            hold: stored("hold"),
            frames_to_bus: stored("frames_to_bus"),
            checked_only: stored("checked_only"),
            interrupt_enable: stored("interrupt_enable"),
            tunes: stored("tune"),
            identity: shown("identity"),
            signature: shown("signature"),
            pending: shown("pending"),
            level: shown("level"),
            offset: shown("offset"),
            busy: shown("busy"),
            level_now: shown("level_now"),
            good_frames: shown("good_frames"),
            failed_frames: shown("failed_frames"),
            dropped: shown("dropped"),
            frames_waiting: shown("frames_waiting"),
            readings: Const::count(layout.shown.len() - readings),
        }
    }
}

/// A receiver with its registers and their bus.
///
/// Latency: the receiver's. Without a front end, that of a `TunedInlet` comes before it.
#[derive(Module)]
pub struct Controlled {
    #[flatten]
    ports: ReceiverPorts,
    inherited: CommentsOf,
    pub s_axi: Option<AxiLitePins>,
    pub wb: Option<WishbonePins>,
    pub spi: Option<SpiPins>,
    /// High while a frame waits in the mailbox, if the register interrupt_enable is 1.
    pub irq: Option<OutputReg<bool>>,
    axi_slave: Option<AxiLiteSlave>,
    wishbone_slave: Option<WishboneSlave>,
    spi_slave: Option<SpiSlave>,
    registers: RegisterFile,
    /// One for each channel.
    dials: Vec<Dial>,
    /// Without a front end, which would tune.
    inlet: Option<TunedInlet>,
    receiver: Box<dyn Receiver>,
    tally: Tally,
    /// Not named mailbox, which is a type in SystemVerilog.
    inbox: Option<Mailbox>,
    /// Frames go to the mailbox. That changes only while none is on its way out.
    is_to_bus: Reg<bool>,
    is_inside_frame: Reg<bool>,
    place: Places,
    identity: Const,
    signature: Const,
}

impl Controlled {
    pub fn new(core: &dyn Core, map: &Map) -> Self {
        let receiver = core.adjustable_rtl().expect("a core with a map has knobs");
        let (layout, further, bits) = (map.layout(), core.further_ports(), map.address_bits());
        let mut ports = ReceiverPorts::new(core.inlet(), &further);
        ports.m_axis_tid = receiver.m_axis_tid.as_ref().map(|port| Output::new(port.format()));
        let place = Places::of(&layout, further.readings.len());
        let constant = |place: Const| Const::hex(layout.shown[place.index()].reset.into());
        let pass_hz =
            core.front_end().map_or(core.half_bandwidth_hz(), |plan| plan.request.band.pass_hz);
        let [has_axi, has_wishbone, has_spi] =
            [Protocol::AxiLite, Protocol::Wishbone, Protocol::Spi].map(|each| each == map.protocol);
        Self {
            inherited: CommentsOf::new(&*receiver),
            s_axi: has_axi.then(|| AxiLitePins::new(bits)),
            wb: has_wishbone.then(|| WishbonePins::new(bits)),
            spi: has_spi.then(SpiPins::default),
            irq: map.mailbox.map(|_| OutputReg::default()),
            axi_slave: has_axi.then(|| AxiLiteSlave::new(bits)),
            wishbone_slave: has_wishbone.then(|| WishboneSlave::new(bits)),
            spi_slave: has_spi.then(SpiSlave::default),
            registers: RegisterFile::new(&layout),
            dials: map.tunes.iter().map(|tune| Dial::new(tune, pass_hz)).collect(),
            inlet: core.front_end().is_none().then(|| TunedInlet::new(core, map.tunes[0].format)),
            receiver,
            tally: Tally::new(map.tunes.len(), ports.meta_rssi.format(), ports.meta_cfo.format()),
            inbox: map.mailbox.map(Mailbox::new),
            is_to_bus: Reg::default(),
            is_inside_frame: Reg::default(),
            identity: constant(place.identity),
            signature: constant(place.signature),
            place,
            ports,
        }
    }
}

deref_to_ports!(Controlled);

impl Receiver for Controlled {}

impl Logic for Controlled {
    #[hdl_gen]
    fn update(&mut self) {
        let (ports, receiver) = (&mut self.ports, &mut self.receiver);
        let (registers, tally, place) = (&mut self.registers, &mut self.tally, &self.place);

        // The bus.
        if let Some(pins) = &mut self.s_axi
            && let Some(slave) = &mut self.axi_slave
        {
            AxiLitePins::join(pins, &mut slave.pins);
            TransferOut::join(&mut slave.transfer, &mut registers.transfer);
        }
        if let Some(pins) = &mut self.wb
            && let Some(slave) = &mut self.wishbone_slave
        {
            WishbonePins::join(pins, &mut slave.pins);
            TransferOut::join(&mut slave.transfer, &mut registers.transfer);
        }
        if let Some(pins) = &mut self.spi
            && let Some(slave) = &mut self.spi_slave
        {
            SpiPins::join(pins, &mut slave.pins);
            TransferOut::join(&mut slave.transfer, &mut registers.transfer);
        }

        // Samples.
        if let Some(inlet) = &mut self.inlet {
            inlet.tune.next = self.dials[0].tune.val();
            inlet.tvalid.next = ports.s_axis_tvalid.val();
            ports.s_axis_tready.next = inlet.tready.val();
            receiver.s_axis_tvalid.next = inlet.tuned_valid.val();
            for n in 0..ports.s_axis_tdata.len() {
                inlet.tdata[n].next = ports.s_axis_tdata[n].val();
                receiver.s_axis_tdata[n].next = inlet.tuned[n].val();
            }
            for n in 0..ports.s_axis_tuser.len() {
                inlet.tuser[n].next = ports.s_axis_tuser[n].val();
                receiver.s_axis_tuser[n].next = inlet.tuned_user[n].val();
            }
        } else {
            ports.s_axis_tready.next = receiver.s_axis_tready.val();
            receiver.s_axis_tvalid.next = ports.s_axis_tvalid.val();
            for n in 0..ports.s_axis_tdata.len() {
                receiver.s_axis_tdata[n].next = ports.s_axis_tdata[n].val();
            }
            for n in 0..ports.s_axis_tuser.len() {
                receiver.s_axis_tuser[n].next = ports.s_axis_tuser[n].val();
            }
        }
        for n in 0..ports.controls.len() {
            receiver.controls[n].next = ports.controls[n].val();
        }

        // Tunings and knobs.
        if let Some(steering) = &mut receiver.steering {
            let (first_tune, channels) = (place.tunes.index(), self.dials.len());
            steering.hold.next = registers.stored[place.hold.index()].val() == 1;
            steering.changed.next = false;
            for n in first_tune..registers.stored.len() {
                if registers.written[n].val() {
                    steering.changed.next = true;
                }
            }
            for n in 0..steering.knobs.len() {
                steering.knobs[n].next = registers.stored[first_tune + channels + n].val();
            }
            registers.shown[place.pending.index()].next = 0;
            for n in 0..channels {
                self.dials[n].wanted.next = registers.stored[first_tune + n].val();
                self.dials[n].applying.next = steering.applying[n].val();
                self.dials[n].taken.next = ports.s_axis_tvalid.val() && ports.s_axis_tready.val();
                tally.overflows[n].next = steering.overflows[n].val();
                if steering.pending[n].val() {
                    registers.shown[place.pending.index()].next = 1;
                }
            }
            for n in 0..steering.tunes.len() {
                steering.tunes[n].next = self.dials[n].tune.val();
                steering.leaps[n].next = self.dials[n].leapt.val();
            }
        }

        // Frames go to one of the two outputs, whole.
        let (offered, last) = (receiver.m_axis_tvalid.val(), receiver.m_axis_tlast.val());
        let (failed, is_to_bus) = (receiver.m_axis_tuser.val(), self.is_to_bus.val());
        let ready = if let Some(mailbox) = &self.inbox
            && is_to_bus
        {
            mailbox.tready.val()
        } else {
            ports.m_axis_tready.val()
        };
        let ended = offered && ready && last;
        receiver.m_axis_tready.next = ready;
        ports.m_axis_tvalid.next = offered && !is_to_bus;
        if let Some(mailbox) = &mut self.inbox
            && let Some(memory) = &mut registers.memory
            && let Some(irq) = &mut self.irq
        {
            let is_leaving = (offered || self.is_inside_frame.val()) && !ended;
            self.is_inside_frame.next = is_leaving;
            if !is_leaving {
                self.is_to_bus.next = registers.stored[place.frames_to_bus.index()].val() == 1;
            }
            mailbox.tvalid.next = offered && is_to_bus;
            mailbox.tdata.next = receiver.m_axis_tdata.val();
            mailbox.tlast.next = last;
            mailbox.discard.next =
                failed && registers.stored[place.checked_only.index()].val() == 1;
            // In the order of the registers from frame_ok on.
            mailbox.label[0].next = (!failed).to_bits();
            mailbox.label[1].next = if let Some(id) = &receiver.m_axis_tid { id.val() } else { 0 };
            mailbox.label[2].next = receiver.meta_rssi.val();
            mailbox.label[3].next = receiver.meta_cfo.val() & 0xffff;
            mailbox.label[4].next = receiver.meta_lqi.val();
            mailbox.label[5].next = receiver.meta_timestamp.val();
            mailbox.label[6].next =
                if let Some(corrected) = &receiver.meta_corrected { corrected.val() } else { 0 };
            let has_frame = mailbox.waiting.val() != 0;
            mailbox.place.next = memory.place.val();
            mailbox.remove.next = registers.commands[0].val();
            memory.octet.next = mailbox.octet.val();
            memory.is_available.next = has_frame;
            irq.next = has_frame && registers.stored[place.interrupt_enable.index()].val() == 1;
            registers.shown[place.frames_waiting.index()].next = mailbox.waiting.val();
        }

        // What the registers show.
        tally.ended.next = ended;
        tally.has_failed.next = failed;
        tally.rssi.next = receiver.meta_rssi.val();
        tally.cfo.next = receiver.meta_cfo.val();
        registers.shown[place.identity.index()].next = self.identity.val();
        registers.shown[place.signature.index()].next = self.signature.val();
        registers.shown[place.busy.index()].next = receiver.status_busy.val().to_bits();
        registers.shown[place.dropped.index()].next = tally.dropped.val();
        if self.inbox.is_some() {
            registers.shown[place.level.index()].next = tally.level.val();
            registers.shown[place.offset.index()].next = tally.offset.val();
            registers.shown[place.good_frames.index()].next = tally.good.val();
            registers.shown[place.failed_frames.index()].next = tally.failed.val();
            if self.dials.len() == 1 {
                registers.shown[place.level_now.index()].next = receiver.meta_rssi.val();
            }
        } else {
            registers.shown[place.level.index()].next = receiver.meta_rssi.val();
            registers.shown[place.offset.index()].next = receiver.meta_cfo.val();
        }
        for n in 0..ports.readings.len() {
            registers.shown[place.readings.index() + n].next = receiver.readings[n].val();
            ports.readings[n].next = receiver.readings[n].val();
        }

        // The other ports are the receiver's own.
        ReceiverPorts::join(receiver, ports);
        for n in 0..ports.assessments.len() {
            ports.assessments[n].next = receiver.assessments[n].val();
        }
        if let Some(port) = &mut ports.m_axis_tid
            && let Some(id) = &receiver.m_axis_tid
        {
            port.next = id.val();
        }
        if let Some(port) = &mut ports.meta_corrected
            && let Some(corrected) = &receiver.meta_corrected
        {
            port.next = corrected.val();
        }
        if let Some(monitor) = &mut ports.monitor
            && let Some(inside) = &receiver.monitor
        {
            monitor.valid.next = inside.valid.val();
            Monitor::join(inside, monitor);
        }
    }
}
