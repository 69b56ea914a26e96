//! One line of the list of what rxgen can emit.

use anyhow::Result;
use rxgen_front_end::Plan;
use rxgen_hdl::Module;

use crate::core::Core;
use crate::setting::Setting;
use crate::settings::Settings;
use crate::transmitter::Transmitter;

/// A core, a preset or a block, by name.
#[derive(Debug)]
pub struct Entry {
    pub name: &'static str,
    pub settings: &'static [Setting],
    pub(crate) recipe: Recipe,
    pub(crate) completion: Completion,
    pub preset: Option<Preset>,
}

/// A core with other defaults, under the name of what it then receives.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub name: &'static str,
    pub help: &'static str,
    pub core: &'static Entry,
    /// `KEY=VALUE`, with spaces between them.
    pub settings: &'static str,
    /// Fits the preset's values to those that the user chose, before the core sees them. `usual` holds
    /// the preset's alone.
    pub adapt: fn(settings: &mut Settings, usual: &Settings) -> Result<()>,
}

/// Fills in the defaults that depend on other settings, and refuses what cannot work together.
type Completion = fn(&mut Settings) -> Result<()>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Recipe {
    Receiver(fn(&Settings) -> Box<dyn Core>),
    /// With its receiver, which has all of its settings.
    Transmitter(fn(&Settings) -> Box<dyn Transmitter>, &'static Entry),
    Block(fn(&Settings) -> Box<dyn Module>),
    /// A block that is one channel of this plan.
    FrontEnd(fn(&Settings) -> Plan),
}

impl Entry {
    pub(crate) const fn new(
        name: &'static str,
        settings: &'static [Setting],
        recipe: Recipe,
    ) -> Self {
        Self { name, settings, recipe, completion: |_| Ok(()), preset: None }
    }

    pub const fn core(
        name: &'static str,
        settings: &'static [Setting],
        build: fn(&Settings) -> Box<dyn Core>,
    ) -> Self {
        Self::new(name, settings, Recipe::Receiver(build))
    }

    pub const fn transmitter(
        name: &'static str,
        settings: &'static [Setting],
        receiver: &'static Self,
        build: fn(&Settings) -> Box<dyn Transmitter>,
    ) -> Self {
        Self::new(name, settings, Recipe::Transmitter(build, receiver))
    }

    pub const fn block(
        name: &'static str,
        settings: &'static [Setting],
        build: fn(&Settings) -> Box<dyn Module>,
    ) -> Self {
        Self::new(name, settings, Recipe::Block(build))
    }

    pub const fn preset(preset: Preset) -> Self {
        Self { name: preset.name, preset: Some(preset), ..*preset.core }
    }

    pub const fn completed_by(self, completion: Completion) -> Self {
        Self { completion, ..self }
    }

    pub fn is_core(&self) -> bool {
        matches!(self.recipe, Recipe::Receiver(_) | Recipe::Transmitter(..))
    }

    /// For a transmitter: the core that receives it.
    pub fn receiver(&self) -> Option<&'static Self> {
        let Recipe::Transmitter(_, receiver) = self.recipe else { return None };
        Some(receiver)
    }

    /// The usual name of the top Verilog module, and of the emitted files.
    pub fn module_name(&self) -> String {
        let is_bare = self.is_core() && !self.name.contains('-');
        self.name.replace('-', "_") + if is_bare { "_rx" } else { "" }
    }

    pub fn defaults(&self) -> Settings {
        let mut settings = Settings::defaults(self.settings);
        for assignment in self.preset.iter().flat_map(|preset| preset.settings.split_whitespace()) {
            settings.preset(assignment).expect("a preset's settings are its core's");
        }
        settings
    }
}
