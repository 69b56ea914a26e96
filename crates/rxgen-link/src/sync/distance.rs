use rxgen_hdl::prelude::*;

use super::format::SyncWord;
use super::rtl::HALF_BITS;

/// Wrong bits are first counted in groups that fit one look-up table.
const GROUP_BITS: usize = 4;

/// Says whether few enough bits differ from a sync word. Latency: 1 clock.
#[derive(Module)]
pub struct WordDistance {
    /// The newer and the older half of the word, with a one for each wrong bit.
    pub wrong: Vec<Input>,
    /// At run time: how many may be wrong.
    pub allowed: Option<Input>,
    /// No more bits were wrong, a clock ago, than are allowed.
    pub is_close: Output<bool>,
    /// The wrong bits in each group of four.
    counts: Vec<Reg>,
    /// The sum of the counts before each group, and of all.
    sums: Vec<Wire>,
    ones: Table,
    group_bits: Const,
    group_mask: Const,
    groups_in_half: Const,
    allowed_errors: Const,
}

impl WordDistance {
    /// Clocks from the bits to the answer.
    pub const LATENCY: usize = 1;

    pub fn new(sync: SyncWord) -> Self {
        let (groups, group_mask) = (sync.bits.div_ceil(GROUP_BITS), unsigned(GROUP_BITS).max());
        Self {
            wrong: several(2, || Input::new(unsigned(HALF_BITS))),
            allowed: None,
            is_close: Output::default(),
            counts: several(groups, || Reg::new(Format::up_to(GROUP_BITS))),
            sums: several(groups + 1, || Wire::new(Format::up_to(sync.bits))),
            ones: Table::new((0..=group_mask).map(|group| group.count_ones().into())),
            group_bits: Const::count(GROUP_BITS),
            group_mask: Const::hex(group_mask),
            groups_in_half: Const::count(HALF_BITS / GROUP_BITS),
            allowed_errors: Const::count(sync.errors),
        }
    }
}

impl Logic for WordDistance {
    #[hdl_gen]
    fn update(&mut self) {
        self.sums[0].next = 0;
        for n in 0..self.counts.len() {
            let group = self.wrong[n / self.groups_in_half.index()].val()
                >> (self.group_bits.val() * (n % self.groups_in_half.index()) as i64);
            self.counts[n].next = self.ones.at(group & self.group_mask.val());
            self.sums[n + 1].next = self.sums[n].val() + self.counts[n].val();
        }
        self.is_close.next = self.sums[self.counts.len()].val()
            <= (if let Some(allowed) = &self.allowed {
                allowed.val()
            } else {
                self.allowed_errors.val()
            });
    }
}
