//! What the models of all deframers have in common.

/// What the demodulator knows of the signal at one bit.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    /// There is one, so a frame may open.
    pub found: bool,
    /// It is too weak to trust.
    pub faded: bool,
}

/// A frame that has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Received<H> {
    /// What was given with the bit that opened it.
    pub header: H,
    /// With the check, if the framing has one.
    pub bytes: Vec<u8>,
    pub ok: bool,
    /// For a framing with Reed-Solomon: the bytes that were corrected, parity included.
    pub corrected: Option<u8>,
}

/// The model of a deframer. `H` is what a receiver wants to remember from a frame's start.
pub trait Reader<H>: Send {
    /// Takes the next bit, and keeps `header` if that bit opens a frame.
    fn push(&mut self, bit: bool, signal: Signal, header: H) -> Option<Received<H>>;

    /// The same for a soft bit, whose size only a convolutional code has a use for. Positive means 0,
    /// and a clean signal gives about 1 or -1.
    fn push_soft(&mut self, soft: f64, signal: Signal, header: H) -> Option<Received<H>> {
        self.push(soft < 0.0, signal, header)
    }

    /// The bits are known to belong to a transmission.
    fn is_locked(&self) -> bool;

    /// A preamble has come, and its sync word is awaited.
    fn is_hunting(&self) -> bool {
        false
    }

    /// A preamble has just begun, so any before it was false.
    fn is_renewed(&self) -> bool {
        false
    }
}
