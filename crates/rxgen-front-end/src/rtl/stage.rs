//! What all stages have in common.

use std::ops::DerefMut;

use rxgen_hdl::prelude::*;

/// A module with one stream in and one out.
pub trait Stage: Module + DerefMut<Target = StagePorts> + Send {}

impl<S: Module + DerefMut<Target = StagePorts> + Send> Stage for S {}

/// The ports of a [`Stage`], for a `#[flatten]` field.
#[derive(Bundle)]
pub struct StagePorts {
    /// From the stage before. Signed.
    pub samples: StreamIn<Iq>,
    /// For the next stage. Signed.
    pub results: StreamOut<Iq>,
    /// For a mixer that is tuned at run time: what its phase gains with each sample.
    pub rate: Option<Input>,
    /// For a DC canceller behind one, high for one clock: the DC is new, and must be learnt quickly.
    pub relearn: Option<Input<bool>>,
}

impl StagePorts {
    pub(super) fn new(input_bits: usize, output_bits: usize) -> Self {
        Self {
            samples: StreamIn::new(signed(input_bits)),
            results: StreamOut::new(signed(output_bits)),
            rate: None,
            relearn: None,
        }
    }
}

/// Makes a [`Stage`] of a module with the flattened field `ports`.
macro_rules! stage {
    ($module:ty) => {
        impl std::ops::Deref for $module {
            type Target = StagePorts;

            fn deref(&self) -> &StagePorts {
                &self.ports
            }
        }

        impl std::ops::DerefMut for $module {
            fn deref_mut(&mut self) -> &mut StagePorts {
                &mut self.ports
            }
        }
    };
}

pub(super) use stage;
