//! A slave before a small register file.

use rxgen_bus::*;
use rxgen_hdl::prelude::*;

pub const STORED: Location =
    Location { name: "word", comment: "", address: 0x04, bits: 12, reset: 0x5a5 };
pub const WINDOW: Window = Window { address: 0x10, length: 4, place: 0 };

#[derive(Module)]
pub struct Endpoint {
    pub axi: Option<AxiLitePins>,
    pub wb: Option<WishbonePins>,
    pub spi: Option<SpiPins>,
    /// The memory behind the window.
    pub available: Input<bool>,
    pub octet: Input,
    pub place: Output,
    /// The stored register.
    pub value: Output,
    /// The SPI slave's transfer. A job is its address, and below that whether it is a write.
    request: Output<bool>,
    done: Output<bool>,
    job: Output,
    axi_slave: Option<AxiLiteSlave>,
    wb_slave: Option<WishboneSlave>,
    spi_slave: Option<SpiSlave>,
    file: RegisterFile,
}

impl Endpoint {
    pub fn new(protocol: Protocol) -> Self {
        let address_bits = if protocol == Protocol::Spi { SpiSlave::ADDRESS_BITS } else { 8 };
        let layout = Layout {
            address_bits,
            stored: vec![STORED],
            windows: vec![WINDOW],
            ..Layout::default()
        };
        let [axi, wb, spi] =
            [Protocol::AxiLite, Protocol::Wishbone, Protocol::Spi].map(|each| each == protocol);
        Self {
            axi: axi.then(|| AxiLitePins::new(address_bits)),
            wb: wb.then(|| WishbonePins::new(address_bits)),
            spi: spi.then(SpiPins::default),
            available: Input::default(),
            octet: Input::new(unsigned(8)),
            place: Output::new(unsigned(2)),
            value: Output::new(unsigned(STORED.bits)),
            request: Output::default(),
            done: Output::default(),
            job: Output::new(unsigned(SpiSlave::ADDRESS_BITS - 1)),
            axi_slave: axi.then(|| AxiLiteSlave::new(address_bits)),
            wb_slave: wb.then(|| WishboneSlave::new(address_bits)),
            spi_slave: spi.then(SpiSlave::default),
            file: RegisterFile::new(&layout),
        }
    }
}

impl Logic for Endpoint {
    #[hdl_gen]
    fn update(&mut self) {
        self.request.next = false;
        self.job.next = 0;
        if let Some(pins) = &mut self.axi
            && let Some(slave) = &mut self.axi_slave
        {
            AxiLitePins::join(pins, &mut slave.pins);
            TransferOut::join(&mut slave.transfer, &mut self.file.transfer);
        }
        if let Some(pins) = &mut self.wb
            && let Some(slave) = &mut self.wb_slave
        {
            WishbonePins::join(pins, &mut slave.pins);
            TransferOut::join(&mut slave.transfer, &mut self.file.transfer);
        }
        if let Some(pins) = &mut self.spi
            && let Some(slave) = &mut self.spi_slave
        {
            SpiPins::join(pins, &mut slave.pins);
            TransferOut::join(&mut slave.transfer, &mut self.file.transfer);
            self.request.next = slave.transfer.request.val();
            self.job.next =
                (slave.transfer.address.val() << 1) | slave.transfer.is_write.val().to_bits();
        }
        if let Some(memory) = &mut self.file.memory {
            memory.is_available.next = self.available.val();
            memory.octet.next = self.octet.val();
            self.place.next = memory.place.val();
        }
        self.done.next = self.file.transfer.done.val();
        self.value.next = self.file.stored[0].val();
    }
}
