//! Both profiles in floating point.

mod coherent;
mod dc;
mod deframer;
mod level;
mod partial;
mod search;

pub use self::coherent::CoherentModel;
pub use self::partial::PartialModel;
