"""Other people's bus masters behind one interface, and a driver that knows only the manifest."""

import json
import os
import random
import subprocess
from pathlib import Path

from cocotb.runner import check_results_file, get_runner
from cocotb.triggers import RisingEdge, Timer
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp
from cocotbext.spi import SpiBus, SpiConfig, SpiMaster
from cocotbext.wishbone.driver import WBOp, WishboneMaster

CLOCK_NS = 40


def simulate(bench, top, sources):
    runner = get_runner("icarus")
    runner.build(sources=sources, hdl_toplevel=top, timescale=("1ns", "1ps"), always=True)
    results = runner.test(Path(bench).stem, hdl_toplevel=top, seed=1, extra_env={"FOLDER": os.getcwd()})
    check_results_file(results)


def manifest():
    return json.loads(Path(os.environ["FOLDER"], "rx.json").read_text())


def signal(options):
    """A frame's bytes in hex, and the words of s_axis_tdata that carry it."""
    command = f"signal oqpsk --out a.cs16 --frames 1 --octets 7 --ebn0 20 --ppm 0 --gap 0.00005 --json {options}"
    sent = json.loads(subprocess.check_output([os.environ["RXGEN"], *command.split()], text=True))
    data = Path("a.cs16").read_bytes()
    return sent["psdu"], [int.from_bytes(data[n : n + 4], "little") for n in range(0, len(data), 4)]


class Axi:
    def __init__(self, dut):
        self.master = master = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), dut.clk, dut.rst)
        writer, reader = master.write_if, master.read_if
        for channel in [writer.aw_channel, writer.w_channel, writer.b_channel, reader.ar_channel, reader.r_channel]:
            channel.set_pause_generator(iter(lambda: random.random() < 0.4, None))
        writer.log.setLevel("WARNING")
        reader.log.setLevel("WARNING")
        self.errors = 0

    async def read(self, address, length):
        answer = await self.master.read(address, length)
        self.errors += answer.resp != AxiResp.OKAY
        return answer.data

    async def write(self, address, data):
        self.errors += (await self.master.write(address, data)).resp != AxiResp.OKAY


class Wishbone:
    def __init__(self, dut):
        names = dict(cyc="cyc_i", stb="stb_i", we="we_i", adr="adr_i", datwr="dat_i", datrd="dat_o", ack="ack_o")
        self.master = WishboneMaster(dut, "wb", dut.clk, timeout=30, signals_dict={**names, "sel": "sel_i"})

    async def read(self, address, length):
        answers = await self.master.send_cycle([WBOp(address + n, sel=15) for n in range(0, length, 4)])
        return b"".join(int(each.datrd).to_bytes(4, "little") for each in answers)[:length]

    async def write(self, address, data):
        lane = address % 4
        word, lanes = int.from_bytes(data, "little") << 8 * lane, (1 << len(data)) - 1 << lane
        await self.master.send_cycle([WBOp(address, word, sel=lanes)])


class Spi:
    """At the fastest clock that the slave takes, starting at any phase of its own."""

    def __init__(self, dut, mode):
        bus = SpiBus.from_prefix(dut, "spi", cs_name="cs_n")
        period_ns = 8 * CLOCK_NS
        self.master = SpiMaster(bus, SpiConfig(sclk_freq=1e9 / period_ns, cpol=mode == 3, cpha=mode == 3))

    async def exchange(self, data):
        await Timer(2 * CLOCK_NS + random.randrange(CLOCK_NS), "ns")
        await self.master.write(data, burst=True)
        return bytes(await self.master.read(len(data)))

    async def read(self, address, length):
        return (await self.exchange(address.to_bytes(2, "big") + bytes(1 + length)))[3:]

    async def write(self, address, data):
        await self.exchange((0x8000 | address).to_bytes(2, "big") + data)


class Driver:
    def __init__(self, bus, origin=0):
        self.bus, self.origin = bus, origin
        self.registers = {each["name"]: each for each in manifest()["registers"]}

    def address(self, name):
        return self.origin + self.registers[name]["address"]

    async def read(self, name):
        return int.from_bytes(await self.bus.read(self.address(name), 4), "little")

    async def write(self, name, value):
        await self.bus.write(self.address(name), (value % 2**32).to_bytes(4, "little"))

    async def tune(self, hz):
        await self.write("tune", round(hz / self.registers["tune"]["scale"]))

    async def take_frame(self):
        frame = await self.bus.read(self.address("frame_data"), await self.read("frame_length"))
        await self.write("frame_done", 1)
        return frame.hex()


async def pulse(clock, valid, put, words, spacing):
    """Gives each word for one clock, as an ADC does."""
    for word in words:
        put(word)
        for n in range(spacing):
            valid.value = n == 0
            await RisingEdge(clock)
    valid.value = 0
