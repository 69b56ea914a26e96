//! The `model` engine.

use anyhow::Result;
use num_complex::Complex64;
use rxgen_receiver::{Core, Drive, Engine, Event, Inlet, Model, Sample, port_word};

pub struct ModelEngine {
    model: Box<dyn Model>,
    inlet: Inlet,
}

impl ModelEngine {
    pub fn new(core: &dyn Core) -> Self {
        Self { model: core.model(), inlet: core.inlet() }
    }
}

impl Engine for ModelEngine {
    fn feed(&mut self, samples: &[Sample], events: &mut Vec<Event>) -> Result<()> {
        let Self { model, inlet } = self;
        for instant in samples.chunks_exact(inlet.words()) {
            let (antennas, side) = instant.split_at(inlet.antennas);
            side.iter().for_each(|&word| model.side(port_word(word)));
            for &[re, im] in antennas {
                model.step(Complex64::new(re.into(), im.into()), events);
            }
        }
        Ok(())
    }

    fn drive(&mut self, drive: Drive) -> Result<()> {
        self.model.drive(drive);
        Ok(())
    }
}
