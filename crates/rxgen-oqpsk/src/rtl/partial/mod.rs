//! Non-coherent detection: decides each symbol by the energy in four partial correlations.

mod chain;
mod chip_clock;
mod despreader;
mod energy;
mod formats;
mod offset_correction;

pub use self::chain::PartialChain;
pub use self::chip_clock::ChipClock;
pub use self::despreader::Despreader;
pub use self::energy::PartialEnergy;
pub use self::offset_correction::OffsetCorrection;
