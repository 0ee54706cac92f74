"""Compares two exports of one line, made on different processors. Usage: compare_exports.py ONE OTHER"""
import csv
import json
import math
import sys
from pathlib import Path

# Sums are taken in another order at another vector width, and the solver then stops at a slightly different model.
RMS_PERCENT, WORST_PERCENT = 0.1, 0.5

one, other = (Path(path) for path in sys.argv[1:])
faults = []

for name in ("fold.csv", "traces.csv"):
    if (one / name).read_bytes() != (other / name).read_bytes() or len((one / name).read_text().splitlines()) < 2:
        faults.append(f"{name} differs or is empty")


def alerts(folder):
    return sorted((a["kind"], a["severity"], a["raisedAtFfid"], a["ffids"]) for a in json.loads((folder / "alerts.json").read_text()))


def model(folder):
    with open(folder / "velocity.csv", encoding="utf-8-sig") as table:
        return {(row["x"], row["y"], row["time_s"]): row for row in csv.DictReader(table)}


if alerts(one) != alerts(other) or not alerts(one):
    faults.append(f"the alerts differ or are none: {alerts(one)} and {alerts(other)}")
print(f"{len(alerts(one))} alerts")

first, second = model(one), model(other)
if first.keys() != second.keys() or not any(float(row["confidence"]) > 0.5 for row in first.values()):
    sys.exit("The models have different grids, or no confidence anywhere.")
for column in ("v_rms_mps", "v_stack_mps"):
    errors = [100 * abs(float(second[at][column]) / float(row[column]) - 1) for at, row in first.items()]
    rms = math.sqrt(sum(error * error for error in errors) / len(errors))
    print(f"{column}: {len(errors)} values differ by {rms:.4f}% RMS and {max(errors):.4f}% at most")
    if not (rms <= RMS_PERCENT and max(errors) <= WORST_PERCENT):
        faults.append(f"{column} may differ by {RMS_PERCENT}% RMS and {WORST_PERCENT}% at most")
sys.exit("\n".join(faults) or None)
