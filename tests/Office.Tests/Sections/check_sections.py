"""check_sections.py EXPORT: open every SEG-Y file with segyio, and compare it and the RSF grids with velocity.csv."""
import csv
import shlex
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import segyio
from segyio import BinField, TraceField

COLUMNS = {"v-stack": "v_stack_mps", "v-rms": "v_rms_mps", "v-int": "v_int_mps", "v-int-depth": "v_int_mps"}
export = Path(sys.argv[1])
functions = defaultdict(list)
with (export / "velocity.csv").open(newline="") as table:
    for row in csv.DictReader(table):
        functions[int(row["cdp"])].append(row)


def column(cdp, name):
    return np.array([float(row[name]) for row in functions[cdp]])


def compare(stem, cdp, axis, trace, metres):
    """The axis is in seconds, or in the survey's unit of depth."""
    expected = column(cdp, COLUMNS[stem])
    at = column(cdp, "depth_m") / metres if stem == "v-int-depth" else column(cdp, "time_s")
    inside = at <= axis[-1] + 1e-9
    assert inside.sum() >= len(at) - 1, (stem, "is shorter than the table")
    np.testing.assert_allclose(np.interp(at[inside], axis, trace * metres), expected[inside], rtol=2e-3 if stem == "v-int-depth" else 1e-4)


for path in sorted(export.glob("*.sgy")):
    binary = dict(line.split() for line in subprocess.check_output(["segyio-catb", path], text=True).splitlines())
    assert (binary["rev"], binary["format"]) == ("256", "5"), path
    with segyio.open(path, ignore_geometry=True) as file:
        text = bytes(file.text[0]).decode("ascii")
        assert all(word in text for word in ("PRELIMINARY", "Line: ", "Datum: ", "Method: ", "181-184", "SEG Y REV1")), path
        metres = {1: 1, 2: 0.3048}[file.bin[BinField.MeasurementSystem]]
        cdps = file.attributes(TraceField.CDP)[:]
        assert (cdps > 0).all() and (np.diff(cdps) >= 0).all() and np.isfinite(file.trace.raw[:]).all(), path
        for header, trace in zip(file.header, file.trace):
            cdp, scalar = header[TraceField.CDP], header[TraceField.SourceGroupScalar]
            if cdp in functions:
                place = np.array([header[TraceField.CDP_X], header[TraceField.CDP_Y]]) * (1 / -scalar if scalar < 0 else scalar)
                np.testing.assert_allclose(place, [column(cdp, "x")[0], column(cdp, "y")[0]], rtol=0, atol=0.011)
            if path.stem in COLUMNS:
                compare(path.stem, cdp, file.samples / (1 if path.stem == "v-int-depth" else 1000), trace, metres)
        if path.stem in COLUMNS:
            assert list(cdps) == list(functions), path
        print(path.name, file.tracecount, len(file.samples), f"{file.samples[1]:g}", metres)

for path in sorted(export.glob("*.rsf")):
    keys = dict(word.split("=", 1) for word in shlex.split(path.read_text()) if "=" in word)
    grid = np.fromfile(export / keys["in"], "f4").reshape(int(keys["n2"]), int(keys["n1"]))
    numbers = int(keys["first_cdp"]) + int(keys["cdp_step"]) * np.arange(len(grid))
    assert set(functions) <= set(numbers), path
    for cdp, trace in zip(numbers, grid):
        if cdp in functions:
            compare(path.stem, cdp, float(keys["d1"]) * np.arange(len(trace)), trace, 0.3048 if keys["unit"] == "ft/s" else 1)
    print(path.name, len(grid))
