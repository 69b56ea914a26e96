"""Drives rx.v, an oqpsk core with any bus, from its manifest."""

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, Combine
from masters import CLOCK_NS, Axi, Driver, Spi, Wishbone, manifest, pulse, signal, simulate

NOWHERE = 0x7FC


async def start(dut, spi_mode):
    described = manifest()
    for port in described["ports"]:
        if port["direction"] == "input":
            getattr(dut, port["name"]).value = port["name"] == "spi_cs_n"
    cocotb.start_soon(Clock(dut.clk, CLOCK_NS, "ns").start())
    kind = described["settings"]["bus"]
    bus = Spi(dut, spi_mode) if kind == "spi" else Axi(dut) if kind == "axi-lite" else Wishbone(dut)
    dut.m_axis_tready.value = 1
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    await ClockCycles(dut.clk, 2)
    return bus, Driver(bus)


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def registers_are_as_described(dut):
    bus, driver = await start(dut, spi_mode=3)
    await bus.write(NOWHERE, b"\xff" * 4)
    assert await bus.read(NOWHERE, 4) == bytes(4)
    await driver.write("identity", 0)
    for name, register in driver.registers.items():
        assert await driver.read(name) == register["reset"], name
    for name, register in driver.registers.items():
        for word in [0xFFFFFFFF, 0x5A3C96A6] if register["access"] == "rw" else []:
            await driver.write(name, word)
            assert await driver.read(name) == word % 2 ** register["bits"], name

    tune = driver.address("tune")
    await driver.write("tune", 0x12345)
    if isinstance(bus, Spi):
        # Half a word is not written, addresses do not alias, and words follow each other.
        await bus.write(tune, b"\xff\xff")
        await bus.write(tune + 0x4000, b"\xff" * 4)
        assert await driver.read("tune") == 0x12345
        await bus.write(driver.address("cca_threshold"), bytes([7, 0, 0, 0, 9, 1, 0, 0]))
        assert [await driver.read("cca_threshold"), await driver.read("threshold")] == [7, 0x109]
    else:
        await bus.write(tune + 1, b"\xab")
        assert await driver.read("tune") == 0x1AB45
    if isinstance(bus, Axi):
        reads = [cocotb.start_soon(driver.read("identity")) for _ in range(20)]
        await Combine(*reads, *[cocotb.start_soon(driver.write("tune", n)) for n in range(20)])
        assert {read.result() for read in reads} == {driver.registers["identity"]["reset"]}
        assert await driver.read("tune") == 19 and bus.errors == 2


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def a_frame_off_the_centre_comes_through_the_bus(dut):
    _, driver = await start(dut, spi_mode=0)
    psdu, words = signal("--offset=-500k")
    await driver.tune(-480e3)
    await driver.write("frames_to_bus", 1)
    assert dut.irq.value == 0

    def put(word):
        dut.s_axis_tdata.value = word

    await pulse(dut.clk, dut.s_axis_tvalid, put, words, manifest()["clocks_per_sample"])
    assert dut.irq.value == 1 and await driver.read("good_frames") == 1
    assert abs((await driver.read("offset") - 2**16) * driver.registers["offset"]["scale"] + 20e3) < 3e3
    assert await driver.take_frame() == psdu
    assert await driver.read("frames_waiting") == 0 and dut.irq.value == 0


if __name__ == "__main__":
    simulate(__file__, "rx", ["rx.v"])
