//! What goes into a core.

use num_complex::Complex64;

/// I and Q, as a core's input port takes them.
pub type Sample = [i16; 2];

/// What a core takes at each instant.
///
/// In a list of samples, an instant is one for each antenna, then any `s_axis_tuser` as a further one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inlet {
    pub antennas: usize,
    /// The width of `s_axis_tuser`: at most 32, and 0 for no such port.
    pub side_bits: usize,
}

impl Default for Inlet {
    fn default() -> Self {
        Self { antennas: 1, side_bits: 0 }
    }
}

impl Inlet {
    /// The length of an instant.
    pub fn words(self) -> usize {
        self.antennas + self.side_bits.min(1)
    }

    /// Quantises samples, whose antennas take turns, and adds any `s_axis_tuser` that the core takes.
    /// `side` gets the number of each instant among these.
    pub fn instants(
        self,
        samples: &[Complex64],
        mut side: impl FnMut(usize) -> u32,
    ) -> Vec<Sample> {
        let mut words = Vec::with_capacity(samples.len() / self.antennas * self.words());
        for (index, antennas) in samples.chunks_exact(self.antennas).enumerate() {
            words.extend(antennas.iter().copied().map(quantise));
            if self.side_bits > 0 {
                let word = side(index);
                words.push([word as i16, (word >> 16) as i16]);
            }
        }
        words
    }

    pub fn silence(self, instants: usize) -> Vec<Sample> {
        vec![[0, 0]; instants * self.words()]
    }
}

/// As an ideal ADC would: 1 is full scale, and anything larger clips.
#[inline]
pub fn quantise(value: Complex64) -> Sample {
    [value.re, value.im].map(|part| (part * 32768.0 + 0.5_f64.copysign(part)) as i16)
}

/// A sample as `s_axis_tdata`.
#[inline]
pub fn port_word([re, im]: Sample) -> u32 {
    u32::from(re as u16) | u32::from(im as u16) << 16
}
