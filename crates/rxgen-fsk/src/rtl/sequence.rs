//! The sequence detector, for an index under 1.
//!
//! ```text
//! phases -+- filter on the carrier - timing
//!         +- branches - survivors - traceback - decisions
//!               ^-----------+
//! ```

use rxgen_hdl::prelude::*;
use rxgen_receiver::deref_to_ports;

use super::bit_clock::BitClock;
use super::branches::Branches;
use super::decider::{Decider, DeciderPorts};
use super::formats::{CLOCKS_PER_SAMPLE, FREQUENCY, SHOWN};
use super::survivors::Survivors;
use super::tone_filter::ToneFilter;
use super::traceback::{Traceback, USUAL_GROWTH};
use crate::method::Method;
use crate::trellis::has_long_memory;

/// The least that the usual growth is among those that are shown.
const LEAST_SHOWN: f64 = 48.0;

/// Decides bits on a trellis of two states, whose survivors each keep a phase reference.
///
/// The less noise there is, the shorter their memory, and the more error of the index or of the
/// frequency they bear. A skew is how far a bit turned the reference, in 1/256 of a turn.
///
/// Phases come at least 8 clocks apart. Latency from a tick: `Method::late_bits`, and 50 clocks.
#[derive(Module)]
pub struct SequenceDetector {
    #[flatten]
    ports: DeciderPorts,
    carrier: Reg,
    slicer: ToneFilter,
    branches: Branches,
    survivors: Survivors,
    traceback: Traceback,
    shown: Vec<Narrow>,
    has_long_memory: Const<bool>,
}

impl Decider for SequenceDetector {
    fn new(method: Method) -> Self {
        Self {
            ports: DeciderPorts::default(),
            carrier: Reg::new(FREQUENCY),
            slicer: ToneFilter::new(method, method.timing_half_window()),
            branches: Branches::new(
                method,
                (ToneFilter::LATENCY + BitClock::LATENCY) / CLOCKS_PER_SAMPLE,
            ),
            survivors: Survivors::new(method),
            traceback: Traceback::default(),
            shown: several(2, || Narrow::new((USUAL_GROWTH / LEAST_SHOWN).log2() as usize, SHOWN)),
            has_long_memory: Const::new(has_long_memory(method)),
        }
    }

    fn latency(_: Method) -> usize {
        ToneFilter::LATENCY + Branches::LAST_LATENCY + Survivors::LATENCY + Traceback::LATENCY
    }
}

deref_to_ports!(SequenceDetector, DeciderPorts);

impl Logic for SequenceDetector {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;
        let branches = &mut self.branches;
        let survivors = &mut self.survivors;
        let traceback = &mut self.traceback;

        // Timing. Both tones have the same trim.
        self.carrier.next = ports.centre.val() + ports.trims[0].val();
        Stream::join(&mut ports.phases, &mut self.slicer.phases);
        self.slicer.weight.next = ports.weight.val();
        self.slicer.frequency.next = self.carrier.val();
        ports.timing.valid.next = self.slicer.energy.valid.val();
        ports.timing.data.next = self.slicer.skew.val();

        // The memory.
        let noisy = ports.noisy.val();
        survivors.long_memory.next = noisy && ports.engaged.val() && self.has_long_memory.val();
        survivors.short_memory.next = ports.clean.val();
        survivors.adapting.next = ports.adapting.val();
        ports.boosted.next = !noisy;

        // The trellis.
        Stream::join(&mut ports.phases, &mut branches.phases);
        branches.weight.next = ports.weight.val();
        branches.frequency.next = self.carrier.val();
        branches.tick.next = ports.tick.val();
        branches.lead.next = survivors.lead.val();
        survivors.done.next = branches.done.val();
        survivors.magnitude.next = branches.magnitude.val();
        survivors.turn.next = branches.turn.val();
        for n in 0..2 {
            branches.angles[n].next = survivors.angles[n].val();
            branches.sizes[n].next = survivors.sizes[n].val();
            traceback.choices[n].next = survivors.choices[n].val();
            traceback.margins[n].next = survivors.margins[n].val();
            traceback.growths[n].next = survivors.growths[n].val();
            self.shown[n].next = survivors.growths[n].val();
            ports.energies[n].next = self.shown[n].val();
        }
        traceback.renewed.next = survivors.renewed.val();
        traceback.best.next = survivors.best.val();
        traceback.noisy.next = noisy;
        Stream::join(&mut traceback.decisions, &mut ports.decisions);
        ports.faint.next = traceback.faint.val();
        ports.newest.next = survivors.best.val();
        ports.skew.next = survivors.best_turn.val();
    }
}
