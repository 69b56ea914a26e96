//! What a front end is asked to do.

/// What a receiver needs of the spectrum around its channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// The gain is flat, to 0.2 dB, within this distance of the channel's centre.
    pub pass_hz: f64,
    /// From this distance on, signals are rejected.
    pub stop_hz: f64,
    /// By how much, if the ADC has the bits to make that worth while.
    pub rejection_db: f64,
    /// The bit rate, which sets the pace of the DC canceller.
    pub bit_rate: f64,
    /// The receiver works beside a tone in the channel that is far stronger than the signal.
    pub bears_tones: bool,
    /// The band is so wide that a neighbour can pass, which the receiver then rejects itself.
    pub admits_neighbours: bool,
}

impl Band {
    /// The ADC's DC gets through the filter of a channel that is this far from it.
    pub fn admits_dc(&self, tune_hz: f64) -> bool {
        // In the last tenth before the stop band, the filter already takes 40 dB.
        tune_hz.abs() < self.stop_hz - 0.1 * (self.stop_hz - self.pass_hz)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub input_rate: f64,
    /// Of I and of Q.
    pub input_bits: usize,
    /// Each channel's distance from the ADC's centre.
    pub tunes_hz: Vec<f64>,
    pub output_rate: f64,
    /// The fewest clocks between the samples that the receiver takes. At least 4.
    pub output_clocks: usize,
    pub band: Band,
    /// False builds the filter from adders alone.
    pub multipliers: bool,
}
