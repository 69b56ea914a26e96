use rxgen_dsp::MovingSum;
use rxgen_hdl::prelude::*;

use crate::method::Method;

/// The sum over half a bit, as if it had 4 phasors, and over a whole one.
const HALF: Format = signed(7);
const WHOLE: Format = signed(HALF.bits() + 1);
/// The low bits that a change loses, and the bits of each part's size after that.
const DROPPED_BITS: usize = 3;
const SIZE: Format = unsigned(4);
/// A direction's length is limited to this.
const LONGEST: f64 = 60.0;
const DIRECTION: Format = signed(7);

/// Finds the line between two tones' phasors, from the changes between neighbouring bits.
///
/// The mean phasor of a bit lies on that line whatever the data and the timing, so each change lies
/// along it. A bare tone, DC and filtered noise shift both bits alike, and cancel. Each change keeps
/// its length, and has its angle doubled so that both senses add up.
///
/// Sums come at least 2 clocks apart. Latency: 4 clocks.
#[derive(Module)]
pub struct Chord {
    /// Two for each bit: the sum of the phasors of a short lag, as if there were 4.
    pub halves: StreamIn<Iq>,
    /// Its angle is twice that of the carrier's phasor. It holds until the next.
    pub sum: StreamThrough<Iq>,
    /// Bit n: a half came n + 1 clocks ago.
    stage: Reg,
    previous: Reg<Iq>,
    /// The sums over one bit that end now, half a bit ago, and a bit ago.
    wholes: Vec<Reg<Iq>>,
    /// The change over a bit. Each part stands for itself plus a half.
    change: Reg<Iq>,
    sizes: Vec<Narrow>,
    /// The change's parts differ in sign.
    is_mirrored: Reg<bool>,
    /// For each pair of sizes: the imaginary part of the direction above the real one.
    directions: Rom,
    window: MovingSum<Iq>,
    dropped_bits: Const,
    size_bits: Const,
    direction_bits: Const,
}

impl Chord {
    /// Clocks from a half to the sum that includes it: `wholes`, `change`, the table and the window.
    pub const LATENCY: usize = 3 + MovingSum::<Iq>::LATENCY;

    /// `amplitude` is that of a bare tone's half. A change by half of the distance between the tones
    /// adds as much.
    pub fn new(method: Method, amplitude: f64) -> Self {
        let entry = |address: i64| {
            let [re, im] = [address & SIZE.max(), address >> SIZE.bits()].map(|n| n as f64 + 0.5);
            let size = re.hypot(im);
            let change =
                size * f64::from(1 << DROPPED_BITS) / (2.0 * amplitude * method.half_chord());
            let length =
                (amplitude * change * (change / method.chord_knee()).min(1.0)).min(LONGEST);
            // The least change is no change, and has no direction.
            let scale = if address == 0 { 0.0 } else { -length / (size * size) };
            let [re, im] = [re * re - im * im, 2.0 * re * im].map(|x| (scale * x).round() as i64);
            im << DIRECTION.bits() | unsigned(DIRECTION.bits()).wrap(re)
        };
        let window = MovingSum::new(DIRECTION, 2 * method.window_bits());
        Self {
            halves: StreamIn::new(HALF),
            sum: StreamThrough::new(window.sum.data.format()),
            stage: Reg::new(unsigned(3)),
            previous: Reg::new(HALF),
            wholes: several(3, || Reg::new(WHOLE)),
            change: Reg::data(signed(WHOLE.bits() + 1 - DROPPED_BITS)),
            sizes: several(2, || Narrow::new(0, SIZE)),
            is_mirrored: Reg::default().without_reset(),
            directions: Rom::new((0..1 << (2 * SIZE.bits())).map(entry)),
            window,
            dropped_bits: Const::count(DROPPED_BITS),
            size_bits: Const::count(SIZE.bits()),
            direction_bits: Const::count(DIRECTION.bits()),
        }
    }
}

impl Logic for Chord {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.next = (self.stage.val() << 1) | self.halves.valid.val().to_bits();
        if self.halves.valid.val() {
            self.previous.next = self.halves.data.val();
            self.wholes[0].next = self.halves.data.val() + self.previous.val();
            self.wholes[1].next = self.wholes[0].val();
            self.wholes[2].next = self.wholes[1].val();
        }
        self.change.next = (self.wholes[0].val() - self.wholes[2].val()) >> self.dropped_bits.val();

        // The table has the first quadrant. Inverting the bits of a part mirrors it exactly.
        let change = self.change.val();
        self.sizes[0].next = if change.re < 0 { !change.re } else { change.re };
        self.sizes[1].next = if change.im < 0 { !change.im } else { change.im };
        self.directions.address.next =
            (self.sizes[1].val() << self.size_bits.val()) | self.sizes[0].val();
        self.is_mirrored.next = (change.re < 0) != (change.im < 0);

        let re = self.directions.data.val();
        let im = re >> self.direction_bits.val();
        self.window.values.valid.next = self.stage.val().get_bit(2);
        self.window.values.data.next = re + J * if self.is_mirrored.val() { -im } else { im };
        Stream::join(&mut self.window.sum, &mut self.sum);
    }
}
