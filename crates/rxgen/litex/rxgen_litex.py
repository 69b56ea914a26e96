"""Any core from rxgen as a LiteX module.

    core = RxgenCore(platform, "hdl-out/oqpsk_rx.json", sample_domain="adc")
    core.add_to(soc, "zigbee", origin=0x9000_0000)
    soc.comb += adc.source.connect(core.sink, keep={"valid", "data"})

Written by rxgen, under MIT OR Apache-2.0. It is the same for every core.
"""

import json
from pathlib import Path

from litex.gen import LiteXModule
from litex.soc.integration.soc import SoCRegion
from litex.soc.interconnect import axi, stream, wishbone
from litex.soc.interconnect.csr_eventmanager import EventManager, EventSourceLevel
from migen import C, Cat, ClockSignal, Instance, Record, ResetSignal, Signal

FORMAT_VERSION = 1
# Samples that can wait between two clocks.
CROSSING_DEPTH = 16
AXI_CHANNELS = {
    "aw": ["valid", "ready", "addr"],
    "w": ["valid", "ready", "data", "strb"],
    "b": ["valid", "ready", "resp"],
    "ar": ["valid", "ready", "addr"],
    "r": ["valid", "ready", "data", "resp"],
}


class RxgenCore(LiteXModule):
    """The core that a manifest describes, in the clock domain sys. Its Verilog lies beside that file.

    sink       s_axis: `data`, and any `user`. It belongs to `sample_domain`.
    source     m_axis: `data`, `last`, and any `user`, `id` and `meta_*`. Ready unless something drives that.
    ports      Every port's signal, by name. An input that nothing drives is zero.
    bus        With bus=wishbone or axi-lite: that slave interface. Otherwise None.
    spi        With bus=spi: `clk`, `cs_n`, `mosi` and `miso`.
    ev         With a mailbox: the event `frame`, which lasts while the core's irq does.
    registers  The manifest's, by name.
    """

    def __init__(self, platform, manifest, sample_domain="sys"):
        path = Path(manifest).resolve()
        described = json.loads(path.read_text(encoding="utf-8"))
        if described.get("format_version") != FORMAT_VERSION or "ports" not in described:
            raise ValueError(f"{manifest} is not a manifest from `rxgen emit`, in format {FORMAT_VERSION}")
        module = described["module"]
        self.registers = {each["name"]: each for each in described.get("registers", [])}
        self.ports = {
            port["name"]: Signal((port["bits"], port["signed"]), name=f"{module}_{port['name']}")
            for port in described["ports"]
        }
        if "s_axis_tdata" not in self.ports:
            raise ValueError(f"{module} is a block, and has no streams to wrap")
        # Samples a second, times the clocks that each needs.
        self.least_clock_hz = described["sample_rate"] * described["clocks_per_sample"]
        self._inputs = {port["name"] for port in described["ports"] if port["direction"] == "input"}

        platform.add_source(str(path.with_name(f"{module}.v")))
        self.comb += [self.ports["clk"].eq(ClockSignal()), self.ports["rst"].eq(ResetSignal())]
        directed = {("i_" if name in self._inputs else "o_") + name: each for name, each in self.ports.items()}
        self.specials += Instance(module, **directed)
        self._add_sink(sample_domain)
        self._add_source()
        self._add_bus()
        if "irq" in self.ports:
            self.ev = EventManager()
            self.ev.frame = EventSourceLevel(name="frame", description="A frame waits in the mailbox.")
            self.ev.finalize()
            self._join("irq", self.ev.frame.trigger)

    def add_to(self, soc, name, origin=None):
        """Makes it the SoC's module `name`, with any registers at `origin` and any interrupt."""
        if soc.sys_clk_freq < self.least_clock_hz:
            raise ValueError(
                f"{name} needs a clock of {self.least_clock_hz / 1e6:g} MHz, and sys has {soc.sys_clk_freq / 1e6:g}"
            )
        soc.add_module(name=name, module=self)
        if self.bus is not None:
            size = 1 << len(self.ports.get("wb_adr_i", self.ports.get("s_axi_araddr")))
            soc.bus.add_slave(name=name, slave=self.bus, region=SoCRegion(origin, size, cached=False))
        if "irq" in self.ports and soc.irq.enabled:
            soc.irq.add(name, use_loc_if_exists=True)

    def _join(self, name, signal):
        """Connects a port in its own direction, if the core has it."""
        if name in self.ports:
            port = self.ports[name]
            self.comb += port.eq(signal) if name in self._inputs else signal.eq(port)

    def _fields(self, prefix):
        """For a stream's payload: each field's name and its port's."""
        fields = {field: f"{prefix}_t{field}" for field in ["data", "user", "id"]}
        if prefix == "m_axis":
            fields.update({name: name for name in self.ports if name.startswith("meta_")})
        return {field: name for field, name in fields.items() if name in self.ports}

    def _endpoint(self, prefix):
        fields = self._fields(prefix)
        layout = [(field, (len(self.ports[name]), self.ports[name].signed)) for field, name in fields.items()]
        endpoint = stream.Endpoint(layout)
        for field, name in fields.items():
            self._join(name, getattr(endpoint, field))
        for field in ["valid", "ready", "last"]:
            self._join(f"{prefix}_t{field}", getattr(endpoint, field))
        return endpoint

    def _add_sink(self, domain):
        self.sink = inside = self._endpoint("s_axis")
        if domain != "sys":
            self.crossing = stream.ClockDomainCrossing(inside.description, domain, "sys", CROSSING_DEPTH)
            self.comb += self.crossing.source.connect(inside)
            self.sink = self.crossing.sink

    def _add_source(self):
        self.source = self._endpoint("m_axis")
        self.source.ready.reset = 1

    def _add_bus(self):
        self.bus = None
        if "wb_adr_i" in self.ports:
            self.bus = bus = wishbone.Interface(data_width=32, address_width=32, addressing="word")
            self._join("wb_adr_i", Cat(C(0, 2), bus.adr))
            for port, field in [("dat_i", "dat_w"), ("dat_o", "dat_r"), ("ack_o", "ack")]:
                self._join(f"wb_{port}", getattr(bus, field))
            for field in ["cyc", "stb", "we", "sel"]:
                self._join(f"wb_{field}_i", getattr(bus, field))
        if "s_axi_araddr" in self.ports:
            self.bus = bus = axi.AXILiteInterface(data_width=32, address_width=32)
            for channel, fields in AXI_CHANNELS.items():
                for field in fields:
                    self._join(f"s_axi_{channel}{field}", getattr(getattr(bus, channel), field))
        if "spi_sclk" in self.ports:
            self.spi = Record([("clk", 1), ("cs_n", 1), ("mosi", 1), ("miso", 1)])
            self.spi.cs_n.reset = 1
            for port, field in [("sclk", "clk"), ("cs_n", "cs_n"), ("mosi", "mosi"), ("miso", "miso")]:
                self._join(f"spi_{port}", getattr(self.spi, field))
