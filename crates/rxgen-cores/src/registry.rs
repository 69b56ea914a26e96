//! Everything that rxgen can emit.

use anyhow::{Context, Result, bail};
use rxgen_hdl::Module;

use crate::core::Core;
use crate::ports::Transmitter;
use crate::settings::{Setting, Settings, nearest, quoted};
use crate::{at86rf215, burst, fsk, gmsk, ofdm, oqpsk};

/// One list for each receiver: the core, then its blocks.
pub const REGISTRY: &[&[Entry]] = &[
    oqpsk::ENTRIES,
    gmsk::ENTRIES,
    fsk::ENTRIES,
    burst::ENTRIES,
    ofdm::ENTRIES,
    at86rf215::ENTRIES,
];

/// A core or a block, by name.
#[derive(Debug)]
pub struct Entry {
    pub name: &'static str,
    pub settings: &'static [Setting],
    recipe: Recipe,
    completion: Completion,
}

/// Fills in the defaults that depend on other settings, and refuses what cannot work together.
type Completion = fn(&mut Settings) -> Result<()>;

#[derive(Debug)]
enum Recipe {
    Receiver(fn(&Settings) -> Box<dyn Core>),
    /// With the name of its receiver.
    Transmitter(fn() -> Box<dyn Transmitter>, &'static str),
    Block(fn(&Settings) -> Box<dyn Module>),
}

impl Entry {
    pub(crate) const fn core(
        name: &'static str,
        settings: &'static [Setting],
        build: fn(&Settings) -> Box<dyn Core>,
    ) -> Self {
        Self { name, settings, recipe: Recipe::Receiver(build), completion: |_| Ok(()) }
    }

    pub(crate) const fn transmitter(
        name: &'static str,
        receiver: &'static str,
        build: fn() -> Box<dyn Transmitter>,
    ) -> Self {
        let recipe = Recipe::Transmitter(build, receiver);
        Self { name, settings: &[], recipe, completion: |_| Ok(()) }
    }

    pub(crate) const fn block(
        name: &'static str,
        settings: &'static [Setting],
        build: fn(&Settings) -> Box<dyn Module>,
    ) -> Self {
        Self { name, settings, recipe: Recipe::Block(build), completion: |_| Ok(()) }
    }

    pub(crate) const fn completed_by(self, completion: Completion) -> Self {
        Self { completion, ..self }
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        REGISTRY.iter().copied().flatten()
    }

    pub fn find(name: &str) -> Result<&'static Self> {
        Self::all().find(|entry| entry.name == name).with_context(|| {
            let nearest = nearest(name, Self::all().map(|entry| entry.name)).unwrap_or_default();
            format!("no core or block is called {}; the nearest is `{nearest}`", quoted(name))
        })
    }

    pub fn is_core(&self) -> bool {
        !matches!(self.recipe, Recipe::Block(_))
    }

    /// For a transmitter: the core that receives it.
    pub fn receiver(&self) -> Option<&'static Self> {
        let Recipe::Transmitter(_, name) = self.recipe else { return None };
        Self::find(name).ok()
    }

    /// The name of the top Verilog module, and of the emitted files.
    pub fn module_name(&self) -> String {
        let is_bare = !self.name.contains('-');
        self.name.replace('-', "_") + if is_bare { "_rx" } else { "" }
    }

    pub fn defaults(&self) -> Settings {
        Settings::defaults(self.settings)
    }
}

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
        (entry.completion)(&mut settings)?;
        Ok(Self { entry, settings })
    }

    /// The entry called `name`, with each `KEY=VALUE` applied.
    pub fn named(name: &str, assignments: &[&str]) -> Result<Self> {
        let entry = Entry::find(name)?;
        let mut settings = entry.defaults();
        assignments.iter().try_for_each(|assignment| settings.assign(assignment))?;
        Self::new(entry, settings)
    }

    pub fn with_defaults(entry: &'static Entry) -> Self {
        Self::new(entry, entry.defaults()).expect("the defaults work together")
    }

    pub fn core(&self) -> Result<Box<dyn Core>> {
        match self.entry.recipe {
            Recipe::Receiver(build) => Ok(build(&self.settings)),
            Recipe::Transmitter(_, receiver) => {
                bail!("`{}` is a transmitter; its receiver is `{receiver}`", self.entry.name)
            }
            Recipe::Block(_) => {
                bail!("`{}` is a block, which can only be emitted", self.entry.name)
            }
        }
    }

    pub fn transmitter(&self) -> Option<Box<dyn Transmitter>> {
        let Recipe::Transmitter(build, _) = self.entry.recipe else { return None };
        Some(build())
    }

    /// For a core: its sample rate, and the clocks that each sample takes.
    pub fn pace(&self) -> Option<(f64, usize)> {
        let receiver = self.entry.receiver().map(Self::with_defaults);
        let core = receiver.as_ref().unwrap_or(self).core().ok()?;
        let clocks = self.transmitter().map(|transmitter| transmitter.clocks_per_sample());
        Some((core.sample_rate(), clocks.unwrap_or(core.clocks_per_sample())))
    }

    pub fn module(&self) -> Box<dyn Module> {
        match self.entry.recipe {
            Recipe::Receiver(build) => build(&self.settings).rtl(),
            Recipe::Transmitter(build, _) => build(),
            Recipe::Block(build) => build(&self.settings),
        }
    }
}
