use rxgen_dsp::Delay;
use rxgen_hdl::prelude::*;
use rxgen_receiver::deref_to_ports;

use super::decider::{Decider, DeciderPorts};
use super::detector::ToneDetector;
use super::formats::SOFT;
use crate::method::Method;

/// About the size of a clean decision.
const USUAL_SOFT: f64 = 32.0;

/// Decides each bit alone, by the tone detector's value at the bit clock's tick.
///
/// Phases come at least 8 clocks apart. A tick follows its value by 1 to 7 clocks. Latency: that of
/// the tone detector, and `Method::late_bits` from a tick.
#[derive(Module)]
pub struct Slicer {
    #[flatten]
    ports: DeciderPorts,
    detector: ToneDetector,
    /// The value on the scale of a decision, rounded down so that it keeps its sign.
    limited: Narrow,
    /// Where the decisions run behind the bit clock. Each word is a value above its `faint`.
    waiting: Option<Delay>,
    /// The word to decide, and the newest value's sign.
    word: Reg,
    is_upper: Reg<bool>,
    soft_shift: Const,
    /// A tone whose broad filter has a smaller shown energy is weak. 0 without such a filter.
    weak_energy: Const,
}

impl Decider for Slicer {
    fn new(method: Method) -> Self {
        let usual = ToneDetector::usual_energy(method);
        let whole = usual * (1 + method.broad_share()) as f64;
        let soft_shift = (whole / USUAL_SOFT).log2().round() as usize;
        let weak = usual * method.broad_share() as f64;
        let lag = method.timing_lag_bits() * method.values_per_bit();
        Self {
            ports: DeciderPorts::default(),
            detector: ToneDetector::new(method),
            waiting: (lag > 0).then(|| Delay::new(SOFT.widened(1), lag)),
            word: Reg::data(SOFT.widened(1)),
            is_upper: Reg::default().without_reset(),
            limited: Narrow::new(0, SOFT),
            soft_shift: Const::count(soft_shift),
            weak_energy: Const::new(weak as i64 >> ToneDetector::shown_shift(method)),
        }
    }

    fn latency(method: Method) -> usize {
        ToneDetector::latency(method)
    }
}

deref_to_ports!(Slicer, DeciderPorts);

impl Logic for Slicer {
    #[hdl_gen]
    fn update(&mut self) {
        let (ports, detector) = (&mut self.ports, &mut self.detector);
        Stream::join(&mut ports.phases, &mut detector.phases);
        detector.weight.next = ports.weight.val();
        detector.centre.next = ports.centre.val();
        for n in 0..2 {
            detector.trims[n].next = ports.trims[n].val();
            ports.energies[n].next = detector.energies[n].val();
        }
        Stream::join(&mut detector.soft, &mut ports.timing);
        self.limited.next = detector.soft.data.val() >> self.soft_shift.val();
        let word = (self.limited.val() << 1) | detector.faint.val().to_bits();
        if let Some(waiting) = &mut self.waiting {
            waiting.values.valid.next = detector.soft.valid.val();
            waiting.values.data.next = word;
        }
        if detector.soft.valid.val() {
            self.word.next =
                if let Some(waiting) = &self.waiting { waiting.oldest.val() } else { word };
            self.is_upper.next = detector.soft.data.val() >= 0;
        }

        let is_upper = self.is_upper.val();
        ports.decisions.valid.next = ports.tick.val();
        ports.decisions.data.next = self.word.val() >> 1;
        ports.faint.next = self.word.val().get_bit(0);
        ports.newest.next = is_upper;
        ports.skew.next = if is_upper { detector.skews[1].val() } else { detector.skews[0].val() };
        let energy = if is_upper { detector.energies[1].val() } else { detector.energies[0].val() };
        ports.boosted.next = energy < self.weak_energy.val();
    }
}
