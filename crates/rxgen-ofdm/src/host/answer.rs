//! A question to the core, and what its answer means.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_lte::{Cell, Mib};
use rxgen_receiver::Frame;
use rxgen_receiver::offsets::{Detail, Finding, Origin, StationId};

use crate::method::{FrontEnd, Method, SLOT_SECONDS};
use crate::protocol::{Packet, Side, TURN, UNIT_SCORE};

/// What a front end hands to the core for one estimate.
#[derive(Clone, Debug, Default)]
pub struct Question {
    /// At the front end's rate.
    pub sample: u64,
    pub terms: Vec<Complex64>,
    pub side: Side,
    /// What the front end has already removed.
    pub coarse_hz: Option<f64>,
    /// Without the coarse offset: what the references alone say. It wraps at 1 kHz.
    pub reference_hz: Option<f64>,
    pub cell: Option<Cell>,
}

pub fn station(cell_id: usize) -> StationId {
    StationId { key: "cell_id", number: cell_id as u64 }
}

impl Question {
    /// Adds the phase that the references advance by in a slot.
    pub fn set_reference(&mut self, turns: f64) {
        self.side.reference_phase = (turns * TURN).round() as i64 as u16;
        self.reference_hz = Some(turns / SLOT_SECONDS);
    }

    /// `method` is that of the `ofdm-cfo` which gave `frame`. None if the frame is no answer.
    pub fn answered(&self, frame: &Frame, method: Method) -> Option<Finding> {
        let finding = self.finding(&Packet::from_bytes(&frame.bytes)?, frame, method);
        // A cell whose broadcast channel is hopeless keeps the cell search's offset, refined by its references.
        let falls_back = self.cell.is_some() && !frame.ok && method.host.coarse_hz.is_none();
        let cfo_hz = finding.reference_hz.filter(|_| falls_back).unwrap_or(finding.cfo_hz);
        Some(Finding { cfo_hz, ..finding })
    }

    /// From the search's packet, and the frame that holds it.
    pub fn finding(&self, packet: &Packet, frame: &Frame, method: Method) -> Finding {
        let whole = |hz: f64| self.coarse_hz.unwrap_or(0.0) + hz;
        Finding {
            origin: self.cell.map_or(Origin::Sample(self.sample), cell_origin),
            cfo_hz: whole(frame.cfo_hz),
            core_hz: whole(f64::from(packet.winner) * method.hz_per_unit()),
            coarse_hz: self.coarse_hz,
            reference_hz: self.reference_hz.map(whole),
            flagged: !frame.ok,
            checked: self.cell.is_some_and(|cell| cell.message.is_some()),
            // An uplink is silent in most subframes.
            is_void: !frame.ok && matches!(method.host.front_end, FrontEnd::LteUplink { .. }),
            lqi: frame.lqi,
            detail: self.side.verbose.then(|| self.detail(packet, method)),
        }
    }

    fn detail(&self, packet: &Packet, method: Method) -> Detail {
        let hz = |angle: i64| angle as f64 * method.hz_per_unit();
        let angles = method.angles(self.side.references, self.side.reference_phase);
        let scored = angles.into_iter().zip(&packet.scores).filter(|&(_, &score)| score > 0);
        Detail {
            before: self.constellation(0),
            after: self.constellation(packet.estimate),
            scores: scored
                .map(|(angle, &score)| (hz(angle), f64::from(score) / UNIT_SCORE))
                .collect(),
            winner_hz: hz(packet.winner.into()),
        }
    }

    /// The symbols, once this angle is taken out.
    fn constellation(&self, angle: i16) -> Vec<Complex64> {
        let turn = Complex64::cis(TAU * f64::from(angle) / TURN);
        let against = if self.side.still { Complex64::ONE } else { turn };
        let symbol = |terms: &[Complex64]| {
            terms[0] * turn.conj() + terms.get(1).map_or(Complex64::ZERO, |term| term * against)
        };
        let symbols = self.terms.chunks(1 + usize::from(self.side.paired)).map(symbol);
        symbols.filter(|symbol| *symbol != Complex64::ZERO).collect()
    }
}

fn cell_origin(cell: Cell) -> Origin {
    let prefix = if cell.timing.numerology.extended_prefix { "extended" } else { "normal" };
    let (duplex, blocks) = (cell.timing.duplex.name(), cell.message.and_then(Mib::resource_blocks));
    let fields = [
        ("ports", cell.ports.into()),
        ("prefix", prefix.into()),
        ("duplex", duplex.into()),
        ("mib", cell.message.map(|message| format!("{:06x}", message.0)).into()),
        ("resource_blocks", blocks.into()),
    ];
    let width = blocks.map_or("unconfirmed".to_owned(), |blocks| format!("{blocks:>3} blocks"));
    Origin::Station {
        id: station(cell.id),
        fields: fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
        text: format!(
            "cell {:<3}  {}  {}-port  {prefix} prefix  {width}",
            cell.id,
            duplex.to_uppercase(),
            cell.ports
        ),
    }
}
