//! What the numbers on a core's ports mean.

use rxgen_dsp::{Cordic, LevelControl, Logarithm};
use serde::Serialize;

/// A port's value means `offset + scale x value`, in `unit`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Scale {
    pub unit: &'static str,
    pub scale: f64,
    pub offset: f64,
}

impl Scale {
    /// For a port whose value needs no conversion.
    pub const fn direct(unit: &'static str) -> Self {
        Self { unit, scale: 1.0, offset: 0.0 }
    }

    pub fn apply(self, value: i64) -> f64 {
        self.offset + self.scale * value as f64
    }

    /// The port's value that is nearest to this quantity.
    pub fn count(self, quantity: f64) -> f64 {
        ((quantity - self.offset) / self.scale).round()
    }

    /// What a value means, to four digits unless that is a whole number.
    pub(crate) fn shown(self, value: i64) -> f64 {
        let exact = self.apply(value);
        if exact.fract() == 0.0 {
            return exact;
        }
        format!("{exact:.3e}").parse().unwrap_or(exact)
    }
}

/// The scales of the meta ports that differ between receivers.
#[derive(Clone, Copy, Debug)]
pub struct MetaScales {
    pub cfo: Scale,
    pub rssi: Scale,
    pub lqi: Scale,
}

impl MetaScales {
    /// For a `meta_lqi` with no physical unit.
    pub const PLAIN_LQI: Scale = Scale::direct("LQI");

    /// For a `meta_rssi` that is the top 8 bits of a level control's gain, inverted. `held_power` is
    /// that of the control's output.
    pub fn new(cfo_step_hz: f64, held_power: f64) -> Self {
        // Fixed digits keep the files the same with every maths library.
        let tidy = |db: f64| (db * 1e4).round() / 1e4;
        let held_dbfs = 10.0 * (held_power / 32768_f64.powi(2)).log10();
        let offset = tidy(held_dbfs - LevelControl::gain_db(255.5 * 16.0));
        Self {
            cfo: Scale { unit: "Hz", scale: cfo_step_hz, offset: 0.0 },
            rssi: Scale { unit: "dBFS", scale: tidy(16.0 * LevelControl::GAIN_STEP_DB), offset },
            lqi: Self::PLAIN_LQI,
        }
    }

    /// For a `meta_rssi` that is the `Logarithm` of a `Cordic`'s magnitude, after this gain.
    pub fn logarithmic(cfo_step_hz: f64, gain: f64) -> Self {
        let offset = Logarithm::offset_db(32768.0 * gain * Cordic::GAIN);
        Self {
            cfo: Scale { unit: "Hz", scale: cfo_step_hz, offset: 0.0 },
            rssi: Scale { unit: "dBFS", scale: Logarithm::DB_PER_EIGHTH, offset },
            lqi: Self::PLAIN_LQI,
        }
    }

    /// Each meta port's name and scale.
    pub fn by_port(self) -> [(&'static str, Scale); 4] {
        [
            ("meta_cfo", self.cfo),
            ("meta_rssi", self.rssi),
            ("meta_lqi", self.lqi),
            ("meta_timestamp", Scale::direct("samples")),
        ]
    }
}
