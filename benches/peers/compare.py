#!/usr/bin/env python3
"""Runs the workloads on Flora and on every peer that is installed, side by side.

Each figure is a whole process: the best wall time of --runs, and its peak memory. Programs are
compiled beforehand, except in the group `load`. A wrong result counts as a failure, not a time.
Peers: `swipl` on PATH, and the executables that $XSB and $ERGO (runergo) name.
"""

import argparse
import json
import math
import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import workloads
from workloads import Workload

Commands = tuple[list[str] | None, list[str]]
Engine = Callable[[Workload, str, Namespace], Commands]
Figures = dict[str, Any]


def flora(work: Workload, spelling: str, options: Namespace) -> Commands:
    """Each engine writes its files and returns (command to compile, command to run)."""
    name = f"w.{spelling}"
    Path(name).write_text(work.sources[spelling] + work.facts.get(spelling, ""))
    florac, florarun = (str(options.bin / tool) for tool in ("florac", "florarun"))
    query = [*options.florarun_flag, "-q", "main"]
    if work.group == "load":
        return None, [florarun, name, *query]
    return [florac, *options.florac_flag, name], [florarun, "w.O", *query]


def xsb(work: Workload, spelling: str, options: Namespace) -> Commands:
    source = work.sources["P"]
    if "as incremental" in source:  # XSB keeps tables fresh only through these two
        source = source.replace("assertz(", "incr_assertz(").replace("retract(", "incr_retract(")
        source = ":- import incr_assertz/1, incr_retract/1 from increval.\n" + source
    Path("w.P").write_text(source)
    goal = ""
    if work.facts:
        Path("facts.P").write_text(work.facts["P"])
        goal = "".join(f"index({p},{arg})," for p, arg in work.fact_indexes.items())
        goal += "load_dync(facts),"
    start = [os.environ["XSB"], "--nobanner", "--quietload", "--noprompt", "-e"]
    return [*start, "compile(w),halt."], [*start, goal + "[w],main,halt."]


def swipl(work: Workload, spelling: str, options: Namespace) -> Commands:
    Path("w.pl").write_text(work.sources["P"] + work.facts.get("P", ""))
    start = ["swipl", "-O", "-q", "--stack-limit=8g", "--table-space=8g", "-t", "halt"]
    if work.group == "load":
        return None, [*start, "-g", "main", "w.pl"]
    return [*start, "-g", "qcompile(w)"], [*start, "-g", "load_files('w.qlf'),main"]


def ergo(work: Workload, spelling: str, options: Namespace) -> Commands:
    Path("w.flr").write_text(work.sources["ergo"] + work.facts.get("ergo", ""))
    start = [os.environ["ERGO"], "--nobanner", "--quietload", "--noprompt", "-e"]
    return [*start, "compile{w},\\halt."], [*start, "[w],%main,\\halt."]


def timed(command: list[str], limit: float) -> tuple[float, float, str]:
    """Returns (seconds, peak MiB, output); the seconds are infinite past the limit."""
    with tempfile.TemporaryFile("w+", errors="replace") as out:
        begun = time.perf_counter()
        child = subprocess.Popen(["/usr/bin/time", "-f%M", "-o", "peak", *command], stdout=out,
                                 stderr=out, stdin=subprocess.DEVNULL, start_new_session=True)
        watchdog = threading.Timer(limit, os.killpg, (child.pid, signal.SIGKILL))
        watchdog.start()
        child.wait()
        seconds = time.perf_counter() - begun
        watchdog.cancel()
        if seconds >= limit:
            return math.inf, 0, ""
        out.seek(0)
        return seconds, int(Path("peak").read_text().split()[-1]) / 1024, out.read()


def measure(engine: Engine, spelling: str, work: Workload, options: Namespace) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        compile_command, run_command = engine(work, spelling, options)
        compile_s = timed(compile_command, options.limit)[0] if compile_command else 0
        if compile_s == math.inf:
            return {"failed": "compile timeout"}
        runs = []
        for _ in range(options.runs):
            seconds, mib, output = timed(run_command, options.limit)
            if seconds == math.inf:
                return {"failed": "timeout"}
            if str(work.expected) not in output.split():
                print(f"expected {work.expected}, got: {output[-300:]}", file=sys.stderr)
                return {"failed": "wrong result"}
            runs.append((seconds, mib))
        return {"s": min(runs)[0], "mib": min(runs)[1], "compile_s": compile_s}


def contenders(work: Workload, options: Namespace) -> dict[str, tuple[Engine, str]]:
    found: dict[str, tuple[Engine, str]] = {}
    if (options.bin / "florarun").exists():
        found["flora"] = (flora, "flr" if "flr" in work.sources else "P")
        if "flr" in work.sources and work.group != "load":
            found["flora-P"] = (flora, "P")
        if "ppl" in work.sources:
            found["flora-ppl"] = (flora, "ppl")
    if "XSB" in os.environ:
        found["xsb"] = (xsb, "P")
    if shutil.which("swipl"):
        found["swipl"] = (swipl, "P")
    if "ERGO" in os.environ and "ergo" in work.sources:
        found["ergo"] = (ergo, "ergo")
    return {name: c for name, c in found.items() if not options.only or name in options.only}


def speedup(row: dict[str, Figures]) -> float | None:
    """Flora against the fastest Prolog peer; None where either is missing."""
    peers = [row[p]["s"] for p in ("xsb", "swipl") if "s" in row.get(p, {})]
    return min(peers) / row["flora"]["s"] if peers and "s" in row.get("flora", {}) else None


def print_means(results: dict[str, Figures]) -> None:
    """A mean over a part of a group says so."""
    for group, names in workloads.GROUPS.items():
        ratios = [results[n]["speedup"] for n in names if results.get(n, {}).get("speedup")]
        if ratios:
            part = f" of {len(ratios)} out of {len(names)}" if len(ratios) < len(names) else ""
            print(f"{group:6} geometric mean{part} => {statistics.geometric_mean(ratios):.2f}x")


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", type=workloads.known,
                        help="workloads or groups (default: all)")
    parser.add_argument("--bin", type=lambda p: Path(p).resolve(), default="target/release")
    parser.add_argument("--only", type=lambda s: s.split(","), help="engines, such as flora,xsb")
    for tool in ("florac", "florarun"):
        parser.add_argument(f"--{tool}-flag", action="append", default=[],
                            help=f"passed on, as in --{tool}-flag=--x")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1)
    parser.add_argument("--limit", type=float, default=120, help="seconds for one process")
    parser.add_argument("--json", type=lambda p: Path(p).resolve(), help="also write figures here")
    options = parser.parse_args()
    results: dict[str, Figures] = {}
    for name in workloads.select(options.names):
        work = workloads.build(name, options.seed, options.scale)
        row = {who: measure(*how, work, options) for who, how in contenders(work, options).items()}
        cells = [f"{who} {r['s']:.3f}s {r['mib']:.0f}M" if "s" in r else f"{who} {r['failed']}"
                 for who, r in row.items()]
        ratio = speedup(row)
        print(f"{work.group:6} {name:16}", " | ".join(cells),
              f"=> {ratio:.2f}x" if ratio else "", flush=True)
        results[name] = {"group": work.group, "speedup": ratio, **row}
    print_means(results)
    if options.json:
        options.json.write_text(json.dumps(results, indent=1))
    return any("failed" in row.get("flora", {}) for row in results.values())


if __name__ == "__main__":
    sys.exit(main())
