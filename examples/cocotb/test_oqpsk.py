"""Drives oqpsk_rx with cocotbext-axi, in Icarus.

Run it in an empty folder, with rxgen on the path: python test_oqpsk.py
"""

import json
import subprocess
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.runner import check_results_file, get_runner
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


def rxgen(arguments: str) -> str:
    return subprocess.check_output(["rxgen", *arguments.split()], text=True)


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def receives_a_frame(dut: Any) -> None:
    sent = json.loads(rxgen("signal oqpsk --out frame.cs16 --frames 1 --octets 8 --ebn0 15 --json"))
    cocotb.start_soon(Clock(dut.clk, 40, units="ns").start())
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst)
    source.log.setLevel("WARNING")
    dut.cca_threshold.value = 0
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0

    # A cs16 file is s_axis_tdata words, low byte first. tready sets the pace.
    await source.send(Path("frame.cs16").read_bytes())
    frame = await sink.recv(compact=False)
    assert frame.tdata.hex() == sent["psdu"]
    assert frame.tuser[-1] == 0


if __name__ == "__main__":
    rxgen("emit oqpsk --out .")
    runner = get_runner("icarus")
    runner.build(sources=["oqpsk_rx.v"], hdl_toplevel="oqpsk_rx", timescale=("1ns", "1ps"))
    check_results_file(runner.test(test_module=Path(__file__).stem, hdl_toplevel="oqpsk_rx"))
