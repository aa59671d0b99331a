#!/usr/bin/env python3
"""Times a million rows from CSV against the same facts as source, and a million answers in Python
against `florarun` printing them. The package `flora` must be installed.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from workloads.common import lines

ROWS = 1_000_000
QUERY = "sale(Sale, Customer, Amount)"
IN_PYTHON = f"""
import flora
assert len(list(flora.Engine().load("sales.O").query("{QUERY}"))) == {ROWS}
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=lambda p: Path(p).resolve(), default="target/release")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    florarun, rng = str(options.bin / "florarun"), random.Random(1)
    rows = [(n, rng.randrange(ROWS // 10), rng.randrange(1000)) for n in range(ROWS)]
    last = ["-q", "sale(s{},c{},{})".format(*rows[-1])]
    commands = {
        "load from source": ([florarun, "sales.P", *last], 1),
        "load from CSV": ([florarun, "--facts", "sale=sales.csv", *last], 1),
        "print as text": ([florarun, "sales.O", "-q", QUERY], 4 * ROWS + 1),
        "print as CSV": ([florarun, "sales.O", "-q", QUERY, "--format", "csv"], ROWS + 1),
        "print as JSON": ([florarun, "sales.O", "-q", QUERY, "--format", "json"], ROWS),
        "list in Python": ([sys.executable, "-c", IN_PYTHON], 0),
    }

    def seconds(command: list[str], expected_lines: int) -> float:
        with open("output", "w") as output:
            start = time.perf_counter()
            subprocess.run(command, stdout=output, check=True)
            taken = time.perf_counter() - start
        printed = Path("output").read_text()
        if printed.count("\n") != expected_lines or "No." in printed:
            sys.exit(f"{command} gave: {printed[-300:]}")
        return taken

    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("sales.P").write_text(lines("sale(s{},c{},{}).", rows))
        Path("sales.csv").write_text("sale,customer,amount\n" + lines("s{},c{},{}", rows))
        subprocess.run([options.bin / "florac", "sales.P"], check=True)
        for name, (command, expected_lines) in commands.items():
            print(f"{name:18}{min(seconds(command, expected_lines) for _ in range(options.runs)):.2f} s")


if __name__ == "__main__":
    main()
