"""Drives rx_ad9361.v, around an oqpsk core, from two unrelated clocks."""

import random

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from masters import Axi, Driver, pulse, signal, simulate

# 4 MS/s, at two clocks a sample. The core needs a period under 41,666 ps.
ADC_PS = 125_000
TOP_BITS = 0xFFF0FFF0


async def start(dut, adc_ps, core_ps):
    dut.adc_valid_i0.value = dut.cca_threshold.value = 0
    dut.m_axis_tready.value = 1
    bus = Axi(dut)
    cocotb.start_soon(Clock(dut.adc_clk, adc_ps, "ps").start())
    cocotb.start_soon(Clock(dut.clk, core_ps, "ps").start())
    await reset(dut)
    return Driver(bus)


async def reset(dut):
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    await ClockCycles(dut.adc_clk, 2)


async def send(dut, words, spacing):
    def put(word):
        # The top four bits may be anything, as before the driver turns sign extension on.
        dut.adc_data_i0.value = word >> 4 & 0xFFF | random.getrandbits(4) << 12
        dut.adc_data_q0.value = word >> 20 | random.getrandbits(4) << 12

    await RisingEdge(dut.adc_clk)
    await pulse(dut.adc_clk, dut.adc_valid_i0, put, words, spacing)


async def cross(dut, spacing):
    """What was sent, what the core took, and the overruns."""
    words, taken, overruns = [random.getrandbits(32) & TOP_BITS for _ in range(150)], [], []

    async def watch():
        while True:
            await RisingEdge(dut.clk)
            if dut.core.s_axis_tvalid.value and dut.core.s_axis_tready.value:
                taken.append(int(dut.core.s_axis_tdata.value))
            if dut.adc_overrun.value:
                overruns.append(len(taken))

    watcher = cocotb.start_soon(watch())
    await send(dut, words, spacing)
    await ClockCycles(dut.clk, 70)
    watcher.kill()
    return words, taken, overruns


@cocotb.test()
async def every_sample_crosses_from_a_slow_clock_and_after_a_reset(dut):
    await start(dut, 2 * ADC_PS, 41_622)
    for _ in range(2):
        words, taken, overruns = await cross(dut, spacing=1)
        assert taken == words and not overruns
        await reset(dut)


@cocotb.test()
async def every_sample_crosses_from_a_fast_clock(dut):
    await start(dut, 15_626, 41_622)
    words, taken, overruns = await cross(dut, spacing=16)
    assert taken == words and not overruns


@cocotb.test()
async def a_clock_that_is_too_slow_loses_samples_and_says_where(dut):
    await start(dut, ADC_PS, 57_302)
    words, taken, overruns = await cross(dut, spacing=2)
    places = [words.index(word) for word in taken]
    gaps = [n for n in range(1, len(places)) if places[n] != places[n - 1] + 1]
    assert places == sorted(places) and gaps and gaps == [n for n in overruns if n < len(places)]


@cocotb.test()
async def a_frame_reaches_the_bus(dut):
    driver = await start(dut, ADC_PS, 38_462)
    psdu, words = signal("")
    await driver.write("frames_to_bus", 1)
    await send(dut, words, spacing=2)
    assert dut.irq.value == 1 and await driver.read("frame_ok") == 1
    level = driver.registers["level"]
    assert abs(level["offset"] + level["scale"] * await driver.read("level") + 26) < 2
    assert await driver.take_frame() == psdu


if __name__ == "__main__":
    simulate(__file__, "rx_ad9361", ["rx.v", "rx_ad9361.v"])
