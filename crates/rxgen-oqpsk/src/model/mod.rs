//! Both profiles in floating point.

mod coherent;
mod dc;
mod deframer;
mod level;
mod notch;
mod partial;
mod search;

pub use self::coherent::CoherentModel;
pub use self::notch::Notched;
pub use self::partial::PartialModel;
