//! The steps that take the radio from reset to receiving.

use super::status::RadioState;
use super::tuning::Tuning;

const WRITE_FLAG: u16 = 0x8000;

// Registers of the whole chip.
const SUB_GHZ_INTERRUPTS: u16 = 0x00;
const INTERRUPTS_2400: u16 = 0x01;
const LINK_DRIVE: u16 = 0x0a;
const LINK_MODE: u16 = 0x0b;
const PART_NUMBER: u16 = 0x0d;

// Registers of each radio, from its base.
const SUB_GHZ_BASE: u16 = 0x100;
const BASE_2400: u16 = 0x200;
const STATE: u16 = 0x02;
const COMMAND: u16 = 0x03;
const CHANNEL_MIDDLE: u16 = 0x05;
const CHANNEL_TOP: u16 = 0x06;
const CHANNEL_LOW: u16 = 0x07;
/// Writing it applies the three before it.
const CHANNEL_MODE: u16 = 0x08;
const BANDWIDTH: u16 = 0x09;
const SAMPLING: u16 = 0x0a;
const GAIN_CONTROL: u16 = 0x0b;
const GAIN_TARGET: u16 = 0x0c;
const SYNTHESISER: u16 = 0x21;

// Commands. Each is also the state that it leads to.
const OFF: u8 = 2;
const PREPARE: u8 = 3;
const RECEIVE: u8 = 5;

/// Bit 7 is never set, but a radio in reset and a bare pull-up both read as all ones.
const AWAKE: Bits = Bits { value: 0x01, mask: 0x81 };
/// The AT86RF215 is 0x34, and the AT86RF215IQ 0x35.
const RIGHT_PART: Bits = Bits { value: 0x34, mask: 0xfe };
const LOCKED: Bits = Bits { value: 0x02, mask: 0x02 };
/// 4 mA around 1.2 V, as standard LVDS. Bit 6 is a status.
const STANDARD_LVDS: Bits = Bits { value: 0x32, mask: 0xbf };
/// I/Q mode on both radios, with the clock's edges in the middle of the bits. Bit 7 is a status.
const IQ_MODE: Bits = Bits { value: 0x12, mask: 0x7f };
/// The low five bits read as the present gain.
const TARGET_MINUS_30_DBFS: Bits = Bits { value: 0x60, mask: 0xe0 };
const TARGET_MINUS_21_DBFS: Bits = Bits { value: 0x00, mask: 0xe0 };
const GAIN_CONTROL_ON: u8 = 0x01;
/// It measures before the digital filter, and need not wait for that.
const MEASURE_EARLY: u8 = 0x40;
/// Bit 7 is reserved, bit 3 clears itself, and bit 2 is a status.
const GAIN_CONTROL_MASK: u8 = 0x73;

/// A register's value, of which only the bits in `mask` count.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    pub value: u8,
    pub mask: u8,
}

/// Any write, then a read that must give `wanted`. Accesses are the 24 bits on the wire.
pub(super) struct Step {
    pub write: Option<i64>,
    pub read: i64,
    pub wanted: Bits,
    /// What it means if the read never does.
    pub fault: RadioState,
}

/// The last step watches the lock, and is repeated for ever.
pub(super) fn steps(tuning: &Tuning) -> Vec<Step> {
    let (interrupts, base) = match tuning.is_2400() {
        true => (INTERRUPTS_2400, BASE_2400),
        false => (SUB_GHZ_INTERRUPTS, SUB_GHZ_BASE),
    };
    let access = |address: u16, value: u8| i64::from(address) << 8 | i64::from(value);
    let read = |address: u16, wanted: Bits, fault: RadioState| Step {
        write: None,
        read: access(address, 0),
        wanted,
        fault,
    };
    let after = |address: u16, value: u8, check: Step| Step {
        write: Some(access(WRITE_FLAG | address, value)),
        ..check
    };
    let set = |address: u16, bits: Bits| {
        after(address, bits.value, read(address, bits, RadioState::Stuck))
    };
    let set_own = |register: u16, value: u8| set(base + register, Bits { value, mask: u8::MAX });
    let enter = |state: u8| {
        let check = read(base + STATE, Bits { value: state, mask: u8::MAX }, RadioState::Stuck);
        after(base + COMMAND, state, check)
    };
    let lock = || read(base + SYNTHESISER, LOCKED, RadioState::NoLock);
    let [_, top, middle, low] = tuning.channel.to_be_bytes();
    // Where bits are so short that the quickest measure is used, the gain is still falling after a strong
    // frame's preamble. It then falls sooner, and less far at once.
    let (source, target) = match tuning.averaging {
        0 => (MEASURE_EARLY, TARGET_MINUS_21_DBFS),
        _ => (0, TARGET_MINUS_30_DBFS),
    };
    let gain_control = source | tuning.averaging << 4 | GAIN_CONTROL_ON;
    vec![
        read(interrupts, AWAKE, RadioState::Missing),
        read(PART_NUMBER, RIGHT_PART, RadioState::WrongPart),
        enter(OFF),
        set(LINK_DRIVE, STANDARD_LVDS),
        set(LINK_MODE, IQ_MODE),
        set_own(BANDWIDTH, tuning.bandwidth),
        set_own(SAMPLING, tuning.cut << 5 | tuning.divisor),
        set(base + GAIN_CONTROL, Bits { value: gain_control, mask: GAIN_CONTROL_MASK }),
        set(base + GAIN_TARGET, target),
        set_own(CHANNEL_MIDDLE, middle),
        set_own(CHANNEL_TOP, top),
        set_own(CHANNEL_LOW, low),
        set_own(CHANNEL_MODE, tuning.mode << 6),
        after(base + COMMAND, PREPARE, lock()),
        enter(RECEIVE),
        lock(),
    ]
}
