//! The registers as a page of Markdown.

use super::changeover::Changeover;
use super::map::{Map, Register};

impl Map {
    pub fn table(&self, module: &str) -> String {
        let (bus, bits) = (<&str>::from(self.protocol), self.address_bits());
        let timing = match self.mailbox {
            Some(_) => format!(
                "A change takes effect between frames. A signal that gives none holds it up for about {} of the \
                 channel's samples.",
                Changeover::patience_samples(self.adjustments.notice_samples)
            ),
            None => "There are no frames, so a change takes effect at once.".to_owned(),
        };
        let rows: String = self.registers.iter().map(Register::row).collect();
        format!(
            "\
# Registers of `{module}`

Bus: {bus}. Addresses count bytes, in {bits} bits. Each register is the low bits of a word of 32.
{timing}

| Address | Name | Bits | Access | Reset | Value | Meaning |
|---|---|---|---|---|---|---|
{rows}"
        )
    }
}

impl Register {
    fn row(&self) -> String {
        let Self { name, address, bits, reset, description, .. } = self;
        let mut value = Vec::new();
        value.extend(self.signed.then(|| "signed".to_owned()));
        value.extend(self.range.map(|[least, most]| format!("{least} to {most}")));
        value.extend(self.words.map(|words| format!("{words} words")));
        value.extend(self.scale.map(|scale| {
            let step = crate::scale::Scale { offset: 0.0, ..scale }.shown(1);
            let zero =
                if scale.offset == 0.0 { String::new() } else { format!("{} + ", scale.offset) };
            format!("{zero}{step} x value, in {}", scale.unit)
        }));
        let (access, value) = (self.access.in_words(), value.join("; "));
        format!(
            "| `{address:#05x}` | `{name}` | {bits} | {access} | `{reset:#x}` | {value} | {description} |\n"
        )
    }
}
