use rxgen_hdl::prelude::*;

use crate::transfer::{LANE_BITS, STROBES, TransferOut, WORD};

const PROTECTION: Format = unsigned(3);
const RESPONSE: Format = unsigned(2);
const SLAVE_ERROR: i64 = 0b10;

/// The ports of an AXI4-Lite slave with 32 bits of data.
#[derive(Bundle)]
pub struct AxiLitePins {
    /// AXI4-Lite, on clk and rst. The byte address of a write; its low two bits are ignored.
    pub awaddr: Input,
    /// Ignored.
    pub awprot: Input,
    /// A write address is offered.
    pub awvalid: Input<bool>,
    /// It is taken, together with its data.
    pub awready: Output<bool>,
    /// The word to write.
    pub wdata: Input,
    /// A one for each byte of it that counts.
    pub wstrb: Input,
    /// The word is offered.
    pub wvalid: Input<bool>,
    /// It is taken.
    pub wready: Output<bool>,
    /// OKAY, or SLVERR where there is no register.
    pub bresp: Output,
    /// The write's response is offered.
    pub bvalid: Output<bool>,
    /// The master takes it.
    pub bready: Input<bool>,
    /// The byte address of a read; its low two bits are ignored.
    pub araddr: Input,
    /// Ignored.
    pub arprot: Input,
    /// A read address is offered.
    pub arvalid: Input<bool>,
    /// It is taken.
    pub arready: Output<bool>,
    /// The word that was read.
    pub rdata: Output,
    /// OKAY, or SLVERR with a word of zeros where there is no register.
    pub rresp: Output,
    /// The word is offered.
    pub rvalid: Output<bool>,
    /// The master takes it.
    pub rready: Input<bool>,
}

impl AxiLitePins {
    pub fn new(address_bits: usize) -> Self {
        Self {
            awaddr: Input::new(unsigned(address_bits)),
            awprot: Input::new(PROTECTION),
            awvalid: Input::default(),
            awready: Output::default(),
            wdata: Input::new(WORD),
            wstrb: Input::new(STROBES),
            wvalid: Input::default(),
            wready: Output::default(),
            bresp: Output::new(RESPONSE),
            bvalid: Output::default(),
            bready: Input::default(),
            araddr: Input::new(unsigned(address_bits)),
            arprot: Input::new(PROTECTION),
            arvalid: Input::default(),
            arready: Output::default(),
            rdata: Output::new(WORD),
            rresp: Output::new(RESPONSE),
            rvalid: Output::default(),
            rready: Input::default(),
        }
    }

    /// Makes a child's pins its parent's.
    #[hdl_gen]
    pub fn join(outer: &mut Self, inner: &mut Self) {
        inner.awaddr.next = outer.awaddr.val();
        inner.awprot.next = outer.awprot.val();
        inner.awvalid.next = outer.awvalid.val();
        inner.wdata.next = outer.wdata.val();
        inner.wstrb.next = outer.wstrb.val();
        inner.wvalid.next = outer.wvalid.val();
        inner.bready.next = outer.bready.val();
        inner.araddr.next = outer.araddr.val();
        inner.arprot.next = outer.arprot.val();
        inner.arvalid.next = outer.arvalid.val();
        inner.rready.next = outer.rready.val();
        outer.awready.next = inner.awready.val();
        outer.wready.next = inner.wready.val();
        outer.bresp.next = inner.bresp.val();
        outer.bvalid.next = inner.bvalid.val();
        outer.arready.next = inner.arready.val();
        outer.rdata.next = inner.rdata.val();
        outer.rresp.next = inner.rresp.val();
        outer.rvalid.next = inner.rvalid.val();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Job {
    Idle,
    Writing,
    Reading,
}

/// An AXI4-Lite slave. It takes an address and its data only as their transfer ends, so it stores neither.
///
/// A response that waits keeps only its own direction waiting, and gives the other its turn.
/// Latency: 1 clock before the transfer, and 1 from its end to the response.
#[derive(Module)]
pub struct AxiLiteSlave {
    #[flatten]
    pub pins: AxiLitePins,
    pub transfer: TransferOut,
    job: Reg<Job>,
    /// A response waits, and it is an error.
    has_written: Reg<bool>,
    write_failed: Reg<bool>,
    has_read: Reg<bool>,
    read_failed: Reg<bool>,
    slave_error: Const,
    lane_bits: Const,
}

impl AxiLiteSlave {
    pub fn new(address_bits: usize) -> Self {
        Self {
            pins: AxiLitePins::new(address_bits),
            transfer: TransferOut::new(address_bits),
            job: Reg::default(),
            has_written: Reg::default(),
            write_failed: Reg::default(),
            has_read: Reg::default(),
            read_failed: Reg::default(),
            slave_error: Const::new(SLAVE_ERROR),
            lane_bits: Const::count(LANE_BITS),
        }
    }
}

impl Logic for AxiLiteSlave {
    #[hdl_gen]
    fn update(&mut self) {
        let (pins, transfer) = (&mut self.pins, &mut self.transfer);
        let (writing, reading) = (self.job.val() == Job::Writing, self.job.val() == Job::Reading);
        let done = transfer.done.val();
        let address = if writing { pins.awaddr.val() } else { pins.araddr.val() };
        transfer.request.next = writing || reading;
        transfer.is_write.next = writing;
        transfer.address.next = address >> self.lane_bits.val();
        transfer.write_data.next = pins.wdata.val();
        transfer.strobes.next = pins.wstrb.val();

        if writing || reading {
            if done {
                self.job.next = Job::Idle;
            }
        } else if pins.awvalid.val() && pins.wvalid.val() && !self.has_written.val() {
            self.job.next = Job::Writing;
        } else if pins.arvalid.val() && !self.has_read.val() {
            self.job.next = Job::Reading;
        }

        if writing && done {
            self.has_written.next = true;
            self.write_failed.next = transfer.is_unknown.val();
        } else if pins.bready.val() {
            self.has_written.next = false;
        }
        if reading && done {
            self.has_read.next = true;
            self.read_failed.next = transfer.is_unknown.val();
        } else if pins.rready.val() {
            self.has_read.next = false;
        }

        pins.awready.next = writing && done;
        pins.wready.next = writing && done;
        pins.bvalid.next = self.has_written.val();
        pins.bresp.next = if self.write_failed.val() { self.slave_error.val() } else { 0 };
        pins.arready.next = reading && done;
        pins.rvalid.next = self.has_read.val();
        pins.rresp.next = if self.read_failed.val() { self.slave_error.val() } else { 0 };
        pins.rdata.next = transfer.read_data.val();
    }
}
