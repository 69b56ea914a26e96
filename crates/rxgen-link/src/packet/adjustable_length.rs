use rxgen_hdl::prelude::*;

use super::format::PacketFormat;
use crate::parameter::{Parameter, named};

/// The length byte's place and meaning.
#[derive(Bundle)]
pub struct LengthRule {
    /// The byte, counted from 0, that gives the length.
    pub at: Input,
    /// What a packet has beyond that byte's value.
    pub plus: Input,
    is_known: Reg<bool>,
    total: Reg,
    is_out_of_range: Reg<bool>,
    /// The bytes of the check, and the fewest of a packet whose check covers anything.
    check_bytes: Const,
    least_checked: Const,
}

/// A `LengthCounter` whose lengths are inputs. They hold while a packet is open. Latency: 1 clock.
#[derive(Module)]
pub struct AdjustableLength {
    /// The packet's bytes, dewhitened.
    pub bytes: StreamIn,
    /// A packet is being received. Otherwise the count waits at its start.
    pub open: Input<bool>,
    /// The most bytes in a packet. Without a length byte, each has that many.
    pub most: Input,
    pub rule: Option<LengthRule>,
    /// All of the packet's bytes have come.
    pub complete: Output<bool>,
    /// Its length byte is out of range, or lies beyond the most bytes.
    pub refused: Output<bool>,
    count: Reg,
}

impl AdjustableLength {
    pub(crate) fn new(format: PacketFormat, parameters: &[Parameter]) -> Self {
        let input = |name| named(parameters, name).expect("a packet has this parameter").input();
        let most = input("length");
        let check_bytes = format.check.map_or(0, |check| check.sum.octets());
        Self {
            bytes: StreamIn::new(unsigned(8)),
            open: Input::default(),
            rule: format.length.byte.map(|_| LengthRule {
                at: input("length_at"),
                plus: input("length_plus"),
                is_known: Reg::default(),
                total: Reg::data(most.format()),
                is_out_of_range: Reg::default(),
                check_bytes: Const::count(check_bytes),
                least_checked: Const::count(
                    format.check.map_or(0, |check| check.from) + 1 + check_bytes,
                ),
            }),
            complete: Output::default(),
            refused: Output::default(),
            count: Reg::new(most.format()),
            most,
        }
    }
}

impl Logic for AdjustableLength {
    #[hdl_gen]
    fn update(&mut self) {
        let (count, most) = (self.count.val(), self.most.val());
        if !self.open.val() {
            self.count.next = 0;
        } else if self.bytes.valid.val() {
            self.count.next = count + 1;
        }
        if let Some(rule) = &mut self.rule {
            let total = self.bytes.data.val() + rule.plus.val();
            if !self.open.val() {
                rule.is_known.next = false;
                rule.is_out_of_range.next = false;
            } else if self.bytes.valid.val() && count == rule.at.val() {
                rule.is_known.next = true;
                rule.total.next = total;
                rule.is_out_of_range.next = total > most
                    || total <= rule.at.val() + rule.check_bytes.val()
                    || total < rule.least_checked.val();
            }
            self.complete.next = rule.is_known.val() && count == rule.total.val();
            self.refused.next = rule.is_out_of_range.val() || !rule.is_known.val() && count == most;
        } else {
            self.complete.next = count == most;
            self.refused.next = false;
        }
    }
}
