//! The registers that do not depend on a core's knobs. Each group is in the order of its addresses.

use rxgen_bus::{MailboxShape, WORD, WORD_BYTES};
use rxgen_hdl::Simulator;
use rxgen_hdl::prelude::*;
use rxgen_link::CORRECTED;

use super::knob::Knob;
use super::map::{Access, Register};
use super::tally::COUNT;
use crate::core::{Core, Product};
use crate::further::Quantity;
use crate::ports::{Receiver, ReceiverPorts};
use crate::scale::Scale;

/// "rxg1" in ASCII. The digit counts changes to the addresses that all cores share.
const IDENTITY: u32 = u32::from_be_bytes(*b"rxg1");
const FLAG: Format = unsigned(1);
/// In which the ports settle after reset. No read is quicker.
const SETTLING_CLOCKS: usize = 2;

fn shown(name: &'static str, comment: &'static str, format: Format) -> Register {
    Register::new(Access::ReadOnly, Knob::new(name, comment, format, 0))
}

fn switch(name: &'static str, comment: &'static str, reset: bool) -> Register {
    Register::new(Access::ReadWrite, Knob::new(name, comment, FLAG, reset.into()))
}

fn scaled(scale: Scale, register: Register) -> Register {
    Register { scale: Some(scale), ..register }
}

/// A register that shows a port as it is now.
fn live(name: &'static str, comment: &'static str, port: &Output) -> Register {
    Register::new(Access::ReadOnly, Knob::new(name, comment, port.format(), port.val()))
}

/// After reset, and before any sample.
pub fn idle_receiver(core: &dyn Core) -> Simulator<Box<dyn Receiver>> {
    let mut receiver = Simulator::new(core.rtl());
    (0..SETTLING_CLOCKS).for_each(|_| receiver.clock());
    receiver
}

pub fn status(core: &dyn Core, idle: &ReceiverPorts, signature: u32) -> Vec<Register> {
    let (scales, rssi, cfo) = (core.meta_scales(), &idle.meta_rssi, &idle.meta_cfo);
    let constant = |name, comment, reset| Register { reset, ..shown(name, comment, WORD) };
    let [level, offset] = match core.product() {
        Product::Frames(_) => [
            shown("level", "The level of the latest good frame.", rssi.format()),
            shown(
                "offset",
                "The carrier offset of the latest good frame, from the tuning.",
                cfo.format(),
            ),
        ],
        _ => [
            live("level", "The signal's level.", rssi),
            live("offset", "The carrier offset, from the tuning.", cfo),
        ],
    };
    let busy = shown("busy", "1 while the port status_busy is high.", FLAG);
    let mut registers = vec![
        constant("identity", "The letters rxg1, from the top byte down.", IDENTITY),
        constant("signature", "A checksum of the core's name and settings.", signature),
        switch(
            "hold",
            "While 1, changes wait. When it returns to 0 they take effect together.",
            false,
        ),
        shown("pending", "1 while a change waits for its moment between frames.", FLAG),
        scaled(scales.rssi, level),
        scaled(scales.cfo, offset),
        Register { reset: idle.status_busy.val().into(), ..busy },
    ];
    if matches!(core.product(), Product::Frames(_)) && core.tunes_hz().len() == 1 {
        let comment =
            "The port meta_rssi: the receiver's latest measure, or that of a frame on its way out.";
        registers.push(scaled(scales.rssi, live("level_now", comment, rssi)));
    }
    registers
}

pub fn traffic(mailbox: Option<MailboxShape>) -> Vec<Register> {
    let Some(shape) = mailbox else {
        return vec![shown(
            "dropped_bits",
            "Soft bits that a stalled consumer has cost. It wraps.",
            COUNT,
        )];
    };
    let done =
        Knob::new("frame_done", "Write 1 to remove the oldest frame from the mailbox.", FLAG, 0);
    vec![
        shown("good_frames", "Frames that passed their check, to either output. It wraps.", COUNT),
        shown("failed_frames", "Frames that failed it, or were cut short. It wraps.", COUNT),
        shown(
            "dropped_frames",
            "Frames that a stalled consumer or a full mailbox has cost. It wraps.",
            COUNT,
        ),
        switch("frames_to_bus", "1 sends frames to the mailbox, and no longer to m_axis.", false),
        switch("checked_only", "1 keeps failed frames out of the mailbox.", false),
        switch("interrupt_enable", "1 raises irq while a frame waits in the mailbox.", true),
        shown("frames_waiting", "The frames in the mailbox.", Format::up_to(shape.slots())),
        Register::new(Access::WriteOnly, done),
    ]
}

/// One for each word of a mailbox's label.
pub fn label(core: &dyn Core, shape: MailboxShape) -> Vec<Register> {
    let (scales, ports) = (core.meta_scales(), ReceiverPorts::default());
    let (length, channel) =
        (Format::up_to(shape.longest_frame), Format::up_to(core.tunes_hz().len() - 1));
    let comment = "Its time, as meta_timestamp gives it.";
    vec![
        shown(
            "frame_length",
            "The bytes of the oldest frame in the mailbox, or 0 if there is none.",
            length,
        ),
        shown("frame_ok", "1 if it passed its check.", FLAG),
        shown("frame_channel", "Its channel's place in tune_hz.", channel),
        scaled(scales.rssi, shown("frame_level", "Its level.", ports.meta_rssi.format())),
        scaled(scales.cfo, shown("frame_offset", "Its carrier offset.", ports.meta_cfo.format())),
        scaled(scales.lqi, shown("frame_quality", "Its link quality.", ports.meta_lqi.format())),
        scaled(
            Scale::direct("samples"),
            shown("frame_timestamp", comment, ports.meta_timestamp.format()),
        ),
        shown(
            "frame_corrected",
            "Its bytes that Reed-Solomon corrected, if it has that code.",
            CORRECTED,
        ),
    ]
}

pub fn frame_data(shape: MailboxShape) -> Register {
    let comment = "The oldest frame's bytes, four to a word, lowest first. Those past its length mean nothing.";
    Register {
        words: Some(shape.longest_frame.div_ceil(WORD_BYTES)),
        ..shown("frame_data", comment, WORD)
    }
}

/// The core's further outputs.
pub fn readings(core: &dyn Core, idle: &ReceiverPorts) -> Vec<Register> {
    let reading = |(quantity, port): (&Quantity, &Output)| {
        scaled(quantity.scale, live(quantity.name, quantity.comment, port))
    };
    core.further_ports().readings.iter().zip(idle.readings.iter()).map(reading).collect()
}
