"""Writes fixtures/ from what a release does. The files there are from commit 1dd067d:

    git worktree add ../release 1dd067d
    cargo build --manifest-path ../release/Cargo.toml
    python3 tests/release/make_fixtures.py ../release/target/debug/rxgen

Never remake them with a later rxgen: they are what it must live up to. Each test's file gives its
fixture's format.
"""

import itertools
import json
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Json = Any
# The settings that were chosen, and the manifest.
Design = tuple[Json, Json]

RXGEN = Path(sys.argv[1]).resolve()
FIXTURES = Path(__file__).resolve().parent / "fixtures"

# Random draws of settings for each core, and for each block.
CORE_DRAWS, BLOCK_DRAWS = 12, 2

# Where a port, a rate or a dependent default changes, or a setting's end needs several others.
CORNERS = """
fsk deviation=10560
fsk deviation=10561
fsk deviation=21120
fsk deviation=21121
fsk deviation=38400 framing=g3ruh
gmsk framing=ais block=16 passes=4 samples_per_bit=2
gmsk framing=ais precoding=ccsds passes=1 samples_per_bit=8
gmsk block=8 passes=4 samples_per_bit=2
gmsk framing=ccsds length=1 derandomise=true
gmsk framing=ccsds length=2048 samples_per_bit=8
burst branches=3 strobe=true
oqpsk profile=partial correlators=8
oqpsk profile=partial correlators=32
ofdm-cfo front_end=none block=8 candidates=8 max_offset_hz=6000
"""

STORED_MANIFESTS = """
oqpsk --set profile=partial --set cca_threshold_dbfs=-60
oqpsk-tx
gmsk --set framing=ais
fsk --set sync=00d4 --set deviation=20k
burst --set branches=2 --set strobe=true
burst-tx
ofdm-cfo --set front_end=lte-uplink --set coarse_hz=300
gmsk-pll --set bitrate=1M
fsk-estimator --set max_offset_hz=300
at86rf215-aligner --set invert=true
"""

# Each is stored as two shards and as the whole result.
STORED_SWEEPS = {
    "frames": "oqpsk --set profile=partial --engine model --ebn0 7,10 --frames 120 --octets 8",
    "fading": "burst --engine model --cnr 6 --frames 110 --doppler 20 --ramp 10 --offset 50",
    "crystals": "fsk --engine rtl,model --ebn0 9 --ppm 0,40 --offsets either --frames 3 --seed 7",
    "bits": "gmsk --set bt=0.25 --engine model --ebn0 4 --bits 3000 --frames 3",
    "offsets": "ofdm-cfo --set front_end=none --engine model --snr 5 --frames 150",
}

# Run in this order in one folder. The empty line is `rxgen` alone.
COMMANDS = """
--help
-h
--version
-V
help emit
emit -h

list
list gmsk --set framing=ais
completions bash
completions elvish
completions fish
completions powershell
completions zsh
emit oqpsk-tx --out rtl --testbench --fusesoc
emit gmsk-pll --set bitrate=1M
emit oqpsk --config hdl-out/oqpsk_rx.json --out rtl
list oqpsk --schema --config hdl-out/oqpsk_rx.json
signal oqpsk --out a.sigmf-meta --frames 1 --octets 5 --ebn0 20 --json
decode oqpsk a.sigmf-meta --json
decode oqpsk a.sigmf-data --engine rtl --json --all --frequency 2.405G --annotate notes.sigmf-meta --pcap a.pcap
decode oqpsk a.sigmf-meta --engine model --plot a.svg --output a.txt --config hdl-out/oqpsk_rx.json
signal oqpsk-tx --out tx.sigmf --frames 1 --payload 020007 --gap 0.0001 --level -12 --json
decode oqpsk tx.sigmf --engine model --json
signal oqpsk --out wide --format cs8 --rate 10M --offset -2500k --frames 1 --ppm -30 --offsets exact --ramp -5 --seed 2
decode oqpsk wide --format cs8 --rate 1e7 --offset -2.5MHz --gain -3 --engine model --json
signal oqpsk --out tiny.cs16 --frames 1 --octets 5 --gap 0 --config hdl-out/oqpsk_rx.json
decode oqpsk tiny.cs16 --rate 4Msps --swap-iq --engine rtl --vcd tiny.vcd
signal gmsk --out stream.wav --bits 2000 --ppm 10 --offsets within --json
decode gmsk stream.wav --engine model --output stream.bits
decode gmsk stream.wav --engine model --json
signal gmsk --out ccsds.wav --set framing=ccsds --set length=20 --frames 1 --ppm 10 --offsets either --json
decode gmsk ccsds.wav --set framing=ccsds --set length=20 --engine model --json
signal gmsk --out ais.wav --set framing=ais --frames 1 --json
decode gmsk ais.wav --set framing=ais --engine model --json
signal fsk --out sync_433.92M_250k.cu8 --rate 250k --frames 1 --ebn0 25 --json
decode fsk sync_433.92M_250k.cu8 --engine model --json
signal fsk --out g3ruh.wav --set framing=g3ruh --frames 1 --json
decode fsk g3ruh.wav --set framing=g3ruh --engine model --json
signal burst --out 1.wav --out 2.wav --set branches=2 --set strobe=true --frames 1 --gap 0.01 --cnr 25 --doppler 1 --json
decode burst 1.wav 2.wav --set branches=2 --set strobe=true --strobes 9000,10000 --engine model
decode burst 1.wav 2.wav --set branches=2 --set strobe=true --strobes 400+800 --engine model
decode burst 1.wav 2.wav --set branches=2 --engine model --json
signal burst-tx --out tx.wav --frames 1 --json
signal ofdm-cfo --out cell.cs16 --snr 20 --frames 4 --json
decode ofdm-cfo cell.cs16 --rate 1.92M --frequency 806M --engine model --json
signal ofdm-cfo --out up.wav --set front_end=lte-uplink --set block=36 --frames 1 --json
decode ofdm-cfo up.wav --set front_end=lte-uplink --set block=36 --engine model --json
signal ofdm-cfo --out blocks.cf32 --set front_end=none --frames 1 --snr 20 --json
decode ofdm-cfo blocks.cf32 --set front_end=none --engine model --json
sweep oqpsk --ebn0 15 --frames 2 --octets 5 --json --config hdl-out/oqpsk_rx.json
sweep gmsk --engine model --ebn0 3 --bits 3000 --frames 1 --ppm 0 --json
sweep gmsk --set framing=ais --engine model --ebn0 20 --frames 2 --json
sweep fsk --engine rtl,model --ebn0 20 --ppm -10:10:20 --offsets exact --frames 1 --output fsk.json --plot fsk.svg
sweep burst --engine model --cnr 25 --doppler 1 --ramp 1 --offset -10 --seed 3 --frames 2 --json
sweep ofdm-cfo --set front_end=lte-uplink --set block=36 --engine model --snr 20 --frames 2 --json
sweep oqpsk --engine model --ebn0 15,16 --frames 1 --shard 1/2 --output 1.shard
sweep oqpsk --engine model --ebn0 15,16 --frames 1 --shard 0/2 --output 2.shard
merge 2.shard 1.shard --json --output merged.json --plot merged.svg
"""

# With no tool to be found, a command that needs one ends with status 1. That shows its options to be
# accepted, as wrong usage gives 2.
FAILING_COMMANDS = """
merge 1.shard
decode oqpsk a.sigmf-meta --engine verilog
decode oqpsk a.sigmf-meta --engine board --port absent
decode oqpsk absent.wav
sweep oqpsk --engine verilog --frames 1
synth oqpsk --board icebreaker --out built --clock 25M --json --config hdl-out/oqpsk_rx.json
synth oqpsk --board ulx3s --part 85k:CABGA381:7 --radio at86rf215 --invert --swap-iq --set profile=partial
synth burst-tx --board icebreaker
synth fsk --part hx8k:ct256 --pins absent.pcf --oscillator 12M --active-low
flash absent.bin --board icebreaker
flash oqpsk --board ulx3s --permanent
no-such-command
emit no-such-core
emit oqpsk --no-such-option
emit oqpsk --set no_such_setting=1
emit oqpsk --set threshold=high
decode oqpsk
"""

FORMATS = "cf32 cs16 cs8 cu8 wav sigmf"
EXTENSIONS = "fc32 cfile complex sc16 ci16 complex32s sc8 ci8 complex16s complex16u wave rf64"


def run(arguments: str, folder: str = ".") -> subprocess.CompletedProcess[str]:
    environment = {"PATH": "", "RXGEN_TOOLCHAIN": "native"}
    command = [str(RXGEN), *arguments.split()]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def compact(value: Json) -> str:
    return json.dumps(value, separators=(",", ":"))


def write(name: str, lines: Iterable[str]) -> None:
    (FIXTURES / name).parent.mkdir(parents=True, exist_ok=True)
    (FIXTURES / name).write_text("".join(line + "\n" for line in lines))


def manifest_of(arguments: str) -> Json:
    """None if the settings are refused."""
    with tempfile.TemporaryDirectory() as folder:
        if run(f"emit {arguments} --out .", folder).returncode != 0:
            return None
        return json.loads(next(Path(folder).glob("*.json")).read_text())


def pairs(settings: Json) -> list[str]:
    return [f"{key}={compact(value).strip(chr(34))}" for key, value in settings.items()]


def ends(schema: Json) -> Json:
    """Every choice of a discrete setting, and the ends of a range."""
    if "anyOf" in schema:
        return ["auto", *ends(schema["anyOf"][1])]
    if "pattern" in schema:
        return ["d4", "1acffc1d930b51de"]
    if "minimum" in schema:
        return [schema["minimum"], schema["maximum"]]
    return schema.get("enum", [False, True])


def draw(chance: random.Random, schema: Json) -> Json:
    if "minimum" not in schema:
        return chance.choice(ends(schema))
    low, high = ends(schema)
    value = low * (high / low) ** chance.random() if low > 0 else chance.uniform(low, high)
    return round(value) if schema["type"] == "integer" else float(f"{value:.3g}")


def designs(name: str, schemas: Json) -> Iterable[Design]:
    """The chosen settings and the manifest of each design that is pinned for a core or a block."""

    def first_accepted(candidates: Iterable[Json]) -> list[Design]:
        for chosen in candidates:
            manifest = manifest_of(" --set ".join([name, *pairs(chosen)]))
            if manifest:
                return [(chosen, manifest)]
        return []

    found = first_accepted([{}])
    defaults, is_core = found[0][1]["settings"], "sample_rate" in found[0][1]
    extremes = [(key, value) for key, schema in schemas.items() for value in ends(schema)]
    extremes = [(key, value) for key, value in extremes if value != defaults[key]]
    for key, value in extremes:
        # Some values are accepted only beside one or two others.
        others = [other for other in extremes if other[0] != key]
        company = (group for size in range(3) for group in itertools.combinations(others, size))
        found += first_accepted({key: value, **dict(group)} for group in company)
    for line in CORNERS.strip().splitlines():
        if line.split()[0] == name:
            [corner] = first_accepted([dict(pair.split("=") for pair in line.split()[1:])])
            found.append(corner)
    chance = random.Random(name)
    for _ in range(CORE_DRAWS if is_core else BLOCK_DRAWS) if len(schemas) > 1 else []:
        some = lambda: chance.sample(list(schemas), min(len(schemas), 5))
        tries = ({key: draw(chance, schemas[key]) for key in some()} for _ in range(1000))
        found += first_accepted(tries)
    return {tuple(sorted(pairs(design[0]))): design for design in found}.values()


def modules() -> None:
    settings, lines = [], []
    port_lists: dict[str, int] = {}
    for name in re.findall(r"^  (\S+)", run("list").stdout, re.MULTILINE):
        schemas = json.loads(run(f"list {name} --schema").stdout)["properties"]
        del schemas["$schema"]
        for schema in schemas.values():
            del schema["description"]
        for chosen, manifest in designs(name, schemas):
            ports = " ".join(
                f"{port['name']}:{port['direction'][0]}{'us'[port['signed']]}{port['bits']}"
                for port in manifest["ports"]
            )
            derived = {
                key: value
                for key, value in manifest["settings"].items()
                if key not in chosen and value != schemas[key]["default"]
                # A word that another setting overrides.
                or key in chosen and isinstance(value, str) and value != chosen[key]
            }
            facts = [port_lists.setdefault(ports, len(port_lists) + 1)]
            facts += [manifest[key] for key in ["sample_rate", "clocks_per_sample"] if key in manifest]
            columns = [[name, *pairs(chosen)], pairs(derived), [str(fact) for fact in facts]]
            lines.append("|".join(" ".join(column) for column in columns))
        settings.append(compact({"name": name, "module": manifest["module"], "settings": schemas}))
    write("settings.jsonl", settings)
    write("designs.txt", lines)
    write("ports.txt", port_lists)


def stored_files() -> None:
    """As the release wrote them, less the white space."""
    for arguments in STORED_MANIFESTS.strip().splitlines():
        manifest = manifest_of(arguments)
        write(f"manifests/{manifest['module']}.json", [compact(manifest)])
    for name, arguments in STORED_SWEEPS.items():
        for part, shard in [("1", "--shard 1/2"), ("2", "--shard 2/2"), ("whole", "")]:
            write(f"sweeps/{name}-{part}.json", run(f"sweep {arguments} {shard} --json").stdout.splitlines())


def example(value: Json) -> Json:
    """The same fields and types in less space."""
    if isinstance(value, dict):
        return {key: example(field) for key, field in value.items() if key != "settings"}
    if isinstance(value, list):
        return [example(item) for item in value[:1]]
    return {str: "", int: 0, float: 0.5}.get(type(value), value)


def json_in(text: str) -> Json:
    """An example of the first JSON object in the text, if it starts with one."""
    try:
        value = json.JSONDecoder().raw_decode(text)[0]
    except ValueError:
        return None
    return example(value) if isinstance(value, dict) else None


def commands() -> None:
    lines, failing = COMMANDS.strip().splitlines(), FAILING_COMMANDS.strip().splitlines()
    short = "fsk --frames 1 --octets 1"
    for name in FORMATS.split():
        lines += [f"signal {short} --out as-{name} --format {name}"]
        lines += [f"decode fsk as-{name}{'.sigmf-data' * (name == 'sigmf')} --format {name} --rate 76800 --engine model"]
    lines += [f"signal {short} --out a.{extension}" for extension in EXTENSIONS.split()]
    # The refusal of an unknown device lists each family's in brackets.
    for devices in re.findall(r"\(([^)]*)\)", run("synth fsk --part none:none").stderr):
        failing += [
            f"synth fsk --part {device}:any --pins absent --oscillator 12M"
            for device in devices.split(", ")
        ]
    lines += failing

    for command in re.findall(r"^  ([a-z]+) ", run("--help").stdout, re.MULTILINE):
        used = {word for line in lines if line.startswith(command) for word in line.split()}
        options = re.findall(r"^ +(?:-\w, )?(--[\w-]+)", run(f"help {command}").stdout, re.MULTILINE)
        unused = set(options) - used - {"--help", "--version"}
        assert used and not unused, f"no command tries {command} {unused}"

    records = []
    seen: set[Path] = set()
    with tempfile.TemporaryDirectory() as folder:
        for line in lines:
            done = run(line, folder)
            assert (done.returncode != 0) == (line in failing), f"{line}: {done.stderr}"
            record: Json = {"run": line, "status": done.returncode, "prints": json_in(done.stdout), "writes": {}}
            for path in sorted(set(Path(folder).rglob("*")) - seen):
                if path.is_file():
                    is_json = path.suffix in [".json", ".sigmf-meta"] and path.parent.name != "hdl-out"
                    name = str(path.relative_to(folder))
                    record["writes"][name] = json_in(path.read_text()) if is_json else None
                    seen.add(path)
            records.append(compact({key: value for key, value in record.items() if value not in (None, {})}))
    write("commands.jsonl", records)


modules()
stored_files()
commands()
