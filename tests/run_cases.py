#!/usr/bin/env python3
"""Runs cases on any build of the commands: run_cases.py [--bin DIR] [FOLDER or FILE ...]

A case is a program whose comments say what to ask and what must come back:
  %: FLAGS     extra arguments for florarun
  %? QUERY     passed with -q; a file's queries run in order, in one process
  %= ANSWER    one answer, its bindings joined by ", ", with " (undefined)" after an undefined one;
               or the verdict alone: yes, no, undefined
  %! TEXT      the run ends here with status 1, and TEXT is on standard error
  %~ TEXT      TEXT is on standard error
  %$ COMMAND   a shell command instead, run beside the file with the binaries on PATH
  %> TEXT      a line of that command's output; such lines come in this order, among any others
Cases with queries run three ways: from source, compiled, and compiled without optimization.
Files without such comments are helpers of their neighbours.
"""

import argparse
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

VERDICTS = {"Yes.": "yes", "No.": "no", "Undefined.": "undefined"}
WAYS = {"source": None, "compiled": [], "unoptimized": ["--no-specialize", "--no-factor"]}
SECONDS, BYTES = 60, 4 << 30


def run(command, folder, bin_dir):
    return subprocess.run(
        command, cwd=folder, text=True, errors="replace", capture_output=True, timeout=SECONDS,
        check=False, stdin=subprocess.DEVNULL,
        env={**os.environ, "PATH": f"{bin_dir}:{os.environ['PATH']}"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (BYTES, BYTES)))


def answers_by_query(stdout):
    results, answers, bindings = [], [], []
    for line in stdout.splitlines():
        if line and line not in VERDICTS:
            bindings.append(line)
            continue
        if bindings:
            answers.append(", ".join(bindings).replace(", (undefined)", " (undefined)"))
            bindings = []
        if line in VERDICTS:
            results.append(sorted(answers) or [VERDICTS[line]])
            answers = []
    return results


def steps(marks, opener, follower):
    """Pairs each `opener` line with the `follower` lines under it."""
    found = []
    for kind, text in marks:
        if kind == opener:
            found.append((text, []))
        elif kind == follower:
            found[-1][1].append(text)
    return found


def check_queries(name, marks, florac_flags, folder, bin_dir):
    of_kind = {kind: [text for k, text in marks if k == kind] for kind in ":!~"}
    queries = steps(marks, "?", "=")
    stderr, status, got = "", 0, []
    if florac_flags is not None:
        compiled = run(["florac", *florac_flags, name], folder, bin_dir)
        stderr, status, name = compiled.stderr, compiled.returncode, Path(name).stem + ".O"
    if status == 0:
        arguments = " ".join(of_kind[":"]).split() + [a for q, _ in queries for a in ("-q", q)]
        ran = run(["florarun", name, *arguments], folder, bin_dir)
        stderr, status, got = stderr + ran.stderr, ran.returncode, answers_by_query(ran.stdout)
    for index, (query, expected) in enumerate(queries):
        actual = got[index] if index < len(got) else []
        if actual != sorted(expected):
            yield f"{query}  expected {sorted(expected)}, got {actual[:12]} {stderr[-300:]}"
            return
    if status != (1 if of_kind["!"] else 0):
        yield f"exit status {status}: {stderr[-300:]}"
    for text in of_kind["!"] + of_kind["~"]:
        if text.lower() not in stderr.lower():
            yield f"standard error lacks {text!r}: {stderr[-300:]}"


def check_commands(marks, folder, bin_dir):
    for command, expected in steps(marks, "$", ">"):
        ran = run(["sh", "-c", f"exec 2>&1; {command}"], folder, bin_dir)
        remaining = (line.strip() for line in ran.stdout.splitlines())
        for line in expected:
            if line not in remaining:
                yield f"{command}  lacks {line!r} in: {ran.stdout[-300:]}"
                return


def faults(case, marks, bin_dir):
    kinds = {kind for kind, _ in marks}
    ways = (list(WAYS) if kinds & {"?", "!"} else []) + (["commands"] if "$" in kinds else [])
    for way in ways:
        with tempfile.TemporaryDirectory() as folder:
            for neighbour in case.parent.glob(case.stem + "*"):
                if neighbour.suffix != ".O":
                    shutil.copyfile(neighbour, Path(folder, neighbour.name))
            try:
                found = list(check_commands(marks, folder, bin_dir) if way == "commands" else
                             check_queries(case.name, marks, WAYS[way], folder, bin_dir))
            except (subprocess.TimeoutExpired, FileNotFoundError) as error:
                found = [str(error)[:200]]
        if found:
            return [f"({way}) {fault}" for fault in found]
    return []


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[Path(__file__).parent / "cases"])
    parser.add_argument("--bin", type=lambda p: Path(p).resolve(), default="target/release")
    options = parser.parse_args()
    passed = failed = 0
    for path in options.paths:
        for case in [path] if path.is_file() else sorted(path.rglob("*.*")):
            marks = re.findall(r"(?m)^%([:?=!~$>]) (.*?)\r?$", case.read_text(errors="replace"))
            if not marks:
                continue
            found = faults(case.resolve(), marks, options.bin)
            for fault in found:
                print(f"FAIL {case}: {fault}")
            passed, failed = passed + (not found), failed + bool(found)
    print(f"{passed} passed, {failed} failed")
    return failed > 0 or passed == 0


if __name__ == "__main__":
    sys.exit(main())
