//! A question to the core, and what its answer means.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_lte::Cell;
use rxgen_receiver::Frame;
use rxgen_receiver::offsets::{Detail, Finding, Origin, StationId};

use crate::method::{FrontEnd, Method};
use crate::protocol::{Packet, Side, TURN, UNIT_SCORE};

/// What a front end hands to the core for one estimate.
#[derive(Clone, Debug)]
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
    /// `method` is that of the core which gave `frame`. None if the frame is no answer.
    pub fn answered(&self, frame: &Frame, method: Method) -> Option<Finding> {
        let packet = Packet::from_bytes(&frame.bytes)?;
        let whole = |hz: f64| self.coarse_hz.unwrap_or(0.0) + hz;
        // A cell whose broadcast channel is hopeless keeps the cell search's offset, refined by its references.
        let fallback = self
            .reference_hz
            .filter(|_| self.cell.is_some() && !frame.ok && method.host.coarse_hz.is_none());
        Some(Finding {
            origin: self.cell.map_or(Origin::Sample(self.sample), cell_origin),
            cfo_hz: whole(fallback.unwrap_or(frame.cfo_hz)),
            core_hz: whole(f64::from(packet.winner) * method.hz_per_unit()),
            coarse_hz: self.coarse_hz,
            reference_hz: self.reference_hz.map(whole),
            flagged: !frame.ok,
            checked: false,
            // An uplink is silent in most subframes.
            is_void: !frame.ok && matches!(method.host.front_end, FrontEnd::LteUplink { .. }),
            lqi: frame.lqi,
            detail: self.side.verbose.then(|| self.detail(&packet, method)),
        })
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
        let symbol = |terms: &[Complex64]| {
            terms[0] * turn.conj() + terms.get(1).map_or(Complex64::ZERO, |term| term * turn)
        };
        self.terms.chunks(1 + usize::from(self.side.paired)).map(symbol).collect()
    }
}

fn cell_origin(cell: Cell) -> Origin {
    let prefix = if cell.numerology.extended_prefix { "extended" } else { "normal" };
    let fields = [("ports".to_owned(), cell.ports.into()), ("prefix".to_owned(), prefix.into())];
    Origin::Station {
        id: station(cell.id),
        fields: fields.into_iter().collect(),
        text: format!("cell {:<3}  {}-port  {prefix} prefix", cell.id, cell.ports),
    }
}
