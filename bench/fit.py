#!/usr/bin/env python3
"""Time `minimize fit` against numpy.loadtxt plus scipy.optimize.curve_fit, on one decay curve in a CSV file.

usage: fit.py MINIMIZE [ROWS...]

Our time is the whole process, with no start. SciPy's leaves out Python's start and its imports, and it
gets a start within a factor of 2. Each time is the least of five runs, taken in turn.
"""

import json
import os
import subprocess
import sys
import tempfile
import time

import numpy as np
from scipy.optimize import curve_fit

RUNS = 5


def decay(t, a, b, c):
    return a * np.exp(-b * t) + c


def write_table(path, rows):
    t = np.linspace(0, 10, rows)
    y = decay(t, 5, 0.7, 1) + np.random.default_rng(1).normal(0, 0.05, rows)
    np.savetxt(path, np.c_[t, y], fmt="%.9g", delimiter=",", header="t,y", comments="")


def run_ours(binary, path):
    # Through GNU time, since a child of this process would count NumPy's memory as its own.
    command = ["/usr/bin/time", "-f", "%M"] if os.path.exists("/usr/bin/time") else []
    began = time.perf_counter()
    done = subprocess.run(command + [binary, "fit", "y = a*exp(-b*t) + c", "--data", path, "--json"], capture_output=True, check=True)
    return time.perf_counter() - began, json.loads(done.stdout)["x"], float(done.stderr or "nan") / 1024


def run_scipy(path):
    began = time.perf_counter()
    t, y = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    found, _ = curve_fit(decay, t, y, p0=[3, 1, 0.5])
    return time.perf_counter() - began, found.tolist()


def main(binary, *sizes):
    print("rows       minimize  memory   SciPy     ratio")
    for rows in map(int, sizes or (100_000, 1_000_000)):
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "decay.csv")
            write_table(path, rows)
            ours, theirs = map(min, zip(*[(run_ours(binary, path), run_scipy(path)) for _ in range(RUNS)]))
        if not np.allclose(ours[1], theirs[1], rtol=1e-6):
            sys.exit(f"the fits differ: {ours[1]} and {theirs[1]}")
        print(f"{rows:<10} {ours[0]:.3f} s   {ours[2]:4.0f} MB  {theirs[0]:.3f} s   {theirs[0] / ours[0]:.1f}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
