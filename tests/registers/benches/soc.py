"""Builds a LiteX SoC around rx.json, an oqpsk core, and drives it where a CPU and an ADC would."""

import csv
import os
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from masters import Driver, Wishbone, pulse, signal, simulate

ORIGIN = 0x9000_0000
OUTPUTS = dict(wb_dat_o=32, wb_ack_o=1, irq=1, last_byte=8)
INPUTS = dict(clk=1, rst=1, adc_clk=1, adc_valid=1, adc_data=32)
MASTER = dict(wb_cyc_i="cyc", wb_stb_i="stb", wb_we_i="we", wb_sel_i="sel", wb_dat_i="dat_w")


def build(others):
    """`others` are the manifests of further cores, which only have to elaborate."""
    sys.path.insert(0, os.getcwd())
    from litex.build.generic_platform import Pins
    from litex.build.sim import SimPlatform
    from litex.gen.fhdl import verilog
    from litex.soc.integration import export
    from litex.soc.integration.soc_core import SoCMini
    from litex.soc.interconnect import wishbone
    from migen import ClockDomain, If
    from rxgen_litex import RxgenCore

    widths = dict(**OUTPUTS, **INPUTS, wb_cyc_i=1, wb_stb_i=1, wb_we_i=1, wb_sel_i=4, wb_dat_i=32, wb_adr_i=32)
    platform = SimPlatform("SIM", [(name, 0, Pins(bits)) for name, bits in widths.items()])
    pin = {name: platform.request(name) for name in widths}
    soc = SoCMini(platform, clk_freq=26e6)
    soc.cd_sys, soc.cd_adc = ClockDomain("sys"), ClockDomain("adc")
    soc.comb += [soc.cd_sys.clk.eq(pin["clk"]), soc.cd_adc.clk.eq(pin["adc_clk"])]
    soc.comb += [soc.cd_sys.rst.eq(pin["rst"]), soc.cd_adc.rst.eq(pin["rst"])]
    master = wishbone.Interface(data_width=32, address_width=32, addressing="word")
    soc.bus.add_master(name="bench", master=master)
    soc.comb += [getattr(master, field).eq(pin[name]) for name, field in MASTER.items()]
    soc.comb += [master.adr.eq(pin["wb_adr_i"][2:]), pin["wb_dat_o"].eq(master.dat_r), pin["wb_ack_o"].eq(master.ack)]

    core = RxgenCore(platform, "rx.json", sample_domain="adc")
    core.add_to(soc, "radio", origin=ORIGIN)
    soc.comb += [core.sink.valid.eq(pin["adc_valid"]), core.sink.data.eq(pin["adc_data"]), pin["irq"].eq(core.ev.irq)]
    soc.sync += If(core.source.valid & core.source.last, pin["last_byte"].eq(core.source.data))
    for manifest in others:
        RxgenCore(platform, manifest).add_to(soc, Path(manifest).stem)
    soc.finalize()
    Path("csr.csv").write_text(export.get_csr_csv(soc.csr_regions, soc.constants, soc.mem_regions))
    verilog.convert(soc, ios=set(pin.values()), name="soc", platform=platform, regular_comb=False).write("soc.v")
    return ["soc.v", *(source[0] for source in platform.sources)]


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def frames_reach_the_stream_and_then_the_bus(dut):
    dut.adc_valid.value = dut.adc_data.value = 0
    bus = Wishbone(dut)
    driver = Driver(bus, ORIGIN)
    cocotb.start_soon(Clock(dut.clk, 38_462, "ps").start())
    cocotb.start_soon(Clock(dut.adc_clk, 125_000, "ps").start())
    dut.rst.value = 1
    await ClockCycles(dut.adc_clk, 3)
    dut.rst.value = 0
    await ClockCycles(dut.adc_clk, 3)
    assert await driver.read("signature") == driver.registers["signature"]["reset"]

    def put(word):
        dut.adc_data.value = word

    psdu, words = signal("--offset=500k")
    await driver.tune(500e3)
    await pulse(dut.adc_clk, dut.adc_valid, put, words, spacing=2)
    assert f"{int(dut.last_byte.value):02x}" == psdu[-2:] and await driver.read("good_frames") == 1

    await driver.write("frames_to_bus", 1)
    await pulse(dut.adc_clk, dut.adc_valid, put, words, spacing=2)
    assert dut.irq.value == 0
    rows = csv.reader(Path(os.environ["FOLDER"], "csr.csv").read_text().splitlines())
    await bus.write(next(int(row[2], 16) for row in rows if row[1:2] == ["radio_ev_enable"]), b"\x01\0\0\0")
    await ClockCycles(dut.clk, 3)
    assert dut.irq.value == 1 and await driver.take_frame() == psdu
    assert await driver.read("frames_waiting") == 0 and dut.irq.value == 0


if __name__ == "__main__":
    simulate(__file__, "soc", build(sys.argv[1:]))
