//! The ports on which every deframer gives its frames. Both bundles suit a `#[flatten]` field.

use rxgen_hdl::prelude::*;

/// A count of the bytes that were corrected in a frame.
pub const CORRECTED: Format = unsigned(8);

/// Frames out of a module, from its own registers.
#[derive(Bundle)]
pub struct FrameOut {
    /// High for one clock, before a frame's first byte.
    pub start: OutputReg<bool>,
    /// The frame's bytes, with its check if it has one.
    pub bytes: StreamOut,
    /// With a byte: it ends the frame.
    pub last: OutputReg<bool>,
    /// With the last byte: the frame failed.
    pub failed: OutputReg<bool>,
}

/// A child's frames, passed out of its parent with no further register.
#[derive(Bundle)]
pub struct FrameThrough {
    /// High for one clock, before a frame's first byte.
    pub start: Output<bool>,
    /// The frame's bytes, with its check if it has one.
    pub bytes: StreamThrough,
    /// With a byte: it ends the frame.
    pub last: Output<bool>,
    /// With the last byte: the frame failed.
    pub failed: Output<bool>,
}

impl Default for FrameOut {
    fn default() -> Self {
        Self {
            start: OutputReg::default(),
            bytes: StreamOut::new(unsigned(8)),
            last: OutputReg::default().without_reset(),
            failed: OutputReg::default().without_reset(),
        }
    }
}

impl Default for FrameThrough {
    fn default() -> Self {
        Self {
            start: Output::default(),
            bytes: StreamThrough::new(unsigned(8)),
            last: Output::default(),
            failed: Output::default(),
        }
    }
}

impl FrameOut {
    #[hdl_gen]
    pub fn join(from: &mut Self, to: &mut FrameThrough) {
        to.start.next = from.start.val();
        Stream::join(&mut from.bytes, &mut to.bytes);
        to.last.next = from.last.val();
        to.failed.next = from.failed.val();
    }
}

impl FrameThrough {
    #[hdl_gen]
    pub fn join(from: &mut Self, to: &mut Self) {
        to.start.next = from.start.val();
        Stream::join(&mut from.bytes, &mut to.bytes);
        to.last.next = from.last.val();
        to.failed.next = from.failed.val();
    }
}
