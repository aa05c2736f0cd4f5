#!/usr/bin/env python3
"""Time the README's first command against the same job as a SciPy script, each as a whole process.

usage: startup.py MINIMIZE

Each time is the median of 21 runs, taken in turn.
"""

import statistics
import subprocess
import sys
import time

SCRIPT = "from scipy.optimize import minimize; print(minimize(lambda x: (x[0]**2 - x[1])**2 + (x[0] - 1)**2, [-1.2, 1]).x)"


def seconds(command):
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def main(binary):
    commands = [binary, "-f", "(x1^2-x2)^2+(x1-1)^2", "-x0", "-1.2,1"], [sys.executable, "-c", SCRIPT]
    ours, theirs = map(statistics.median, zip(*(map(seconds, commands) for _ in range(21))))
    print(f"minimize {ours * 1e3:.1f} ms   SciPy {theirs * 1e3:.0f} ms {theirs / ours:6.1f} times ours")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
