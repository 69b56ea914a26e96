use rxgen_hdl::prelude::*;

use crate::transfer::{LANE_BITS, STROBES, TransferOut, WORD};

/// The ports of a Wishbone slave with 32 bits of data.
#[derive(Bundle)]
pub struct WishbonePins {
    /// Wishbone B4 classic, on clk and rst. A cycle is in progress.
    pub cyc_i: Input<bool>,
    /// A transfer is asked for. It holds until acknowledged.
    pub stb_i: Input<bool>,
    /// It is a write.
    pub we_i: Input<bool>,
    /// Its byte address; the low two bits are ignored.
    pub adr_i: Input,
    /// A one for each byte that is written.
    pub sel_i: Input,
    /// The word to write.
    pub dat_i: Input,
    /// With the acknowledgement: the word that was read, or zeros where there is no register.
    pub dat_o: Output,
    /// High for one clock, which ends the transfer, whatever its address.
    pub ack_o: Output<bool>,
}

impl WishbonePins {
    pub fn new(address_bits: usize) -> Self {
        Self {
            cyc_i: Input::default(),
            stb_i: Input::default(),
            we_i: Input::default(),
            adr_i: Input::new(unsigned(address_bits)),
            sel_i: Input::new(STROBES),
            dat_i: Input::new(WORD),
            dat_o: Output::new(WORD),
            ack_o: Output::default(),
        }
    }

    /// Makes a child's pins its parent's.
    #[hdl_gen]
    pub fn join(outer: &mut Self, inner: &mut Self) {
        inner.cyc_i.next = outer.cyc_i.val();
        inner.stb_i.next = outer.stb_i.val();
        inner.we_i.next = outer.we_i.val();
        inner.adr_i.next = outer.adr_i.val();
        inner.sel_i.next = outer.sel_i.val();
        inner.dat_i.next = outer.dat_i.val();
        outer.dat_o.next = inner.dat_o.val();
        outer.ack_o.next = inner.ack_o.val();
    }
}

/// A Wishbone B4 classic slave. A master may abandon a cycle. It adds no latency.
#[derive(Module)]
pub struct WishboneSlave {
    #[flatten]
    pub pins: WishbonePins,
    pub transfer: TransferOut,
    lane_bits: Const,
}

impl WishboneSlave {
    pub fn new(address_bits: usize) -> Self {
        Self {
            pins: WishbonePins::new(address_bits),
            transfer: TransferOut::new(address_bits),
            lane_bits: Const::count(LANE_BITS),
        }
    }
}

impl Logic for WishboneSlave {
    #[hdl_gen]
    fn update(&mut self) {
        let (pins, transfer) = (&mut self.pins, &mut self.transfer);
        transfer.request.next = pins.cyc_i.val() && pins.stb_i.val();
        transfer.is_write.next = pins.we_i.val();
        transfer.address.next = pins.adr_i.val() >> self.lane_bits.val();
        transfer.write_data.next = pins.dat_i.val();
        transfer.strobes.next = pins.sel_i.val();
        pins.dat_o.next = transfer.read_data.val();
        pins.ack_o.next = transfer.done.val();
    }
}
