//! One line of the list of what rxgen can emit.

use anyhow::Result;
use rxgen_front_end::Plan;
use rxgen_hdl::Module;

use crate::core::Core;
use crate::setting::Setting;
use crate::settings::Settings;
use crate::transmitter::Transmitter;

/// A core or a block, by name.
#[derive(Debug)]
pub struct Entry {
    pub name: &'static str,
    pub settings: &'static [Setting],
    pub(crate) recipe: Recipe,
    pub(crate) completion: Completion,
}

/// Fills in the defaults that depend on other settings, and refuses what cannot work together.
type Completion = fn(&mut Settings) -> Result<()>;

#[derive(Debug)]
pub(crate) enum Recipe {
    Receiver(fn(&Settings) -> Box<dyn Core>),
    /// With its receiver.
    Transmitter(fn() -> Box<dyn Transmitter>, &'static Entry),
    Block(fn(&Settings) -> Box<dyn Module>),
    /// A block that is one channel of this plan.
    FrontEnd(fn(&Settings) -> Plan),
}

impl Entry {
    pub const fn core(
        name: &'static str,
        settings: &'static [Setting],
        build: fn(&Settings) -> Box<dyn Core>,
    ) -> Self {
        Self { name, settings, recipe: Recipe::Receiver(build), completion: |_| Ok(()) }
    }

    pub const fn transmitter(
        name: &'static str,
        receiver: &'static Self,
        build: fn() -> Box<dyn Transmitter>,
    ) -> Self {
        let recipe = Recipe::Transmitter(build, receiver);
        Self { name, settings: &[], recipe, completion: |_| Ok(()) }
    }

    pub const fn block(
        name: &'static str,
        settings: &'static [Setting],
        build: fn(&Settings) -> Box<dyn Module>,
    ) -> Self {
        Self { name, settings, recipe: Recipe::Block(build), completion: |_| Ok(()) }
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
        let is_bare = !self.name.contains('-');
        self.name.replace('-', "_") + if is_bare { "_rx" } else { "" }
    }

    pub fn defaults(&self) -> Settings {
        Settings::defaults(self.settings)
    }
}
