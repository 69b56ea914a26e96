//! A core or a block, ready to be built.

use anyhow::{Result, bail};
use crc::{CRC_32_ISO_HDLC, Crc};
use rxgen_front_end::Plan;
use rxgen_front_end::rtl::FrontEnd;
use rxgen_hdl::Module;

use crate::core::Core;
use crate::entry::{Entry, Recipe};
use crate::front;
use crate::ports::Receiver;
use crate::registers::{self, Controlled, Map};
use crate::settings::Settings;
use crate::transmitter::Transmitter;

/// An entry with its settings chosen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    pub entry: &'static Entry,
    pub settings: Settings,
}

impl Design {
    /// Fails if the settings cannot work together.
    pub fn new(entry: &'static Entry, mut settings: Settings) -> Result<Self> {
        if let Some(preset) = entry.preset {
            (preset.adapt)(&mut settings, &entry.defaults())?;
        }
        (entry.completion)(&mut settings)?;
        if let Recipe::Receiver(build) = entry.recipe {
            let core = build(&settings);
            front::check(&*core, &settings)?;
            registers::check(&*core, &settings)?;
        }
        Ok(Self { entry, settings })
    }

    /// With each `KEY=VALUE` applied.
    pub fn assigned(entry: &'static Entry, assignments: &[&str]) -> Result<Self> {
        let mut settings = entry.defaults();
        assignments.iter().try_for_each(|assignment| settings.assign(assignment))?;
        Self::new(entry, settings)
    }

    pub fn with_defaults(entry: &'static Entry) -> Self {
        Self::new(entry, entry.defaults()).expect("the defaults work together")
    }

    /// The other end of a link: that entry, with the values of the settings that both have.
    pub fn counterpart(&self, entry: &'static Entry) -> Result<Self> {
        let mut settings = entry.defaults();
        for &shared in entry.settings.iter().filter(|&&setting| self.settings.has(setting)) {
            settings.assign(&format!("{}={}", shared.key, self.settings.text(shared)))?;
        }
        Self::new(entry, settings)
    }

    /// For a transmitter, the design that receives it. Any other design is its own.
    pub fn receiving_end(&self) -> Result<Self> {
        self.entry.receiver().map_or_else(|| Ok(self.clone()), |entry| self.counterpart(entry))
    }

    /// Those of the settings, as `KEY=VALUE`, that the others and the defaults do not imply.
    pub fn needed_assignments(&self) -> Vec<String> {
        let all: Vec<String> = self.settings.assignments().collect();
        let mut needed: Vec<&str> = all.iter().map(String::as_str).collect();
        for place in (0..needed.len()).rev() {
            let others = [&needed[..place], &needed[place + 1..]].concat();
            let remade = Self::assigned(self.entry, &others);
            if remade.is_ok_and(|design| design.settings.assignments().eq(all.iter().cloned())) {
                needed = others;
            }
        }
        needed.into_iter().map(str::to_owned).collect()
    }

    pub fn core(&self) -> Result<Box<dyn Core>> {
        match self.entry.recipe {
            Recipe::Receiver(build) => Ok(front::attach(build(&self.settings), &self.settings)),
            Recipe::Transmitter(_, receiver) => {
                bail!("`{}` is a transmitter; its receiver is `{}`", self.entry.name, receiver.name)
            }
            Recipe::Block(_) | Recipe::FrontEnd(_) => {
                bail!("`{}` is a block, which can only be emitted", self.entry.name)
            }
        }
    }

    /// The receiver as it is behind its front end, for a board that brings its own.
    pub fn bare_core(&self) -> Result<Box<dyn Core>> {
        match self.entry.recipe {
            Recipe::Receiver(build) => Ok(build(&self.settings)),
            _ => self.core(),
        }
    }

    /// None without a bus.
    pub fn registers(&self) -> Option<Map> {
        let protocol = registers::protocol(&self.settings)?;
        let words: Vec<String> =
            [self.entry.name.to_owned()].into_iter().chain(self.settings.assignments()).collect();
        let signature = Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(words.join(" ").as_bytes());
        Map::new(&*self.core().ok()?, protocol, signature)
    }

    /// The top module of a receiver: its core's, or with a bus the one around that.
    pub fn receiver(&self) -> Result<Box<dyn Receiver>> {
        let core = self.core()?;
        Ok(match self.registers() {
            Some(map) => Box::new(Controlled::new(&*core, &map)),
            None => core.rtl(),
        })
    }

    pub fn transmitter(&self) -> Option<Box<dyn Transmitter>> {
        let Recipe::Transmitter(build, _) = self.entry.recipe else { return None };
        Some(build(&self.settings))
    }

    /// The plan of a core's front end, or of the block that is one.
    pub fn front_end(&self) -> Option<Plan> {
        match self.entry.recipe {
            Recipe::FrontEnd(plan) => Some(plan(&self.settings)),
            _ => self.core().ok()?.front_end().cloned(),
        }
    }

    /// For a core or a front end: its sample rate, and the clocks that each sample takes.
    pub fn pace(&self) -> Option<(f64, usize)> {
        if let Some(plan) = self.front_end() {
            return Some((plan.request.input_rate, plan.clocks_per_sample()));
        }
        let core = self.receiving_end().ok()?.core().ok()?;
        let clocks = self.transmitter().map(|transmitter| transmitter.clocks_per_sample());
        Some((core.sample_rate(), clocks.unwrap_or(core.clocks_per_sample())))
    }

    pub fn module(&self) -> Box<dyn Module> {
        match self.entry.recipe {
            Recipe::Receiver(_) => self.receiver().expect("the entry is a receiver"),
            Recipe::Transmitter(build, _) => build(&self.settings),
            Recipe::Block(build) => build(&self.settings),
            Recipe::FrontEnd(plan) => Box::new(FrontEnd::new(&plan(&self.settings), 0)),
        }
    }
}
