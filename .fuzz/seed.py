#!/usr/bin/env python3
"""Fills fuzz/corpus from the test cases. `florac` must be on the PATH."""

import re
import subprocess
import tempfile
from pathlib import Path

FUZZ = Path(__file__).resolve().parent
CASES = FUZZ.parent / "tests" / "cases"
LARGEST = 4096
TARGETS = {
    ".P": ["prolog"],
    ".flr": ["flora"],
    ".ppl": ["pathlp", "preprocessor"],
    ".dl": ["datalog"],
    ".dfl": ["dfl"],
    ".fchr": ["fchr"],
}
# By the first byte of the target's input.
DATA = {
    0: 'id,name,pay\n1,"Lee, A","1,200.50"\n2,Kim,-3e2\n',
    1: "a\tb\n1\t2,5\n",
    2: '[1, "a", null]\n[2.5, {"k": [true]}, 3]\n',
    3: '@prefix e: <http://example.org/> .\ne:a a e:C ; e:p 1, "x"@en, [ e:q (1 2) ] .\n',
    4: "sep=;\r\nid;pay\r\nann;1.200,5\r\n",
    6: '[{"id": "a", "kids": [{"n": 1}], "tags": ["x"]}]',
}


def keep(target: str, name: str, contents: bytes) -> None:
    folder = FUZZ / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(contents)


def keep_objects(case: Path, scratch: Path) -> None:
    """An error ends a load, so each object gets only a few of the case's queries."""
    text = case.read_text(errors="replace")
    queries = [f"?- {query.rstrip('.')}.\n" for query in re.findall(r"(?m)^%\? (.*)$", text)]
    for first in range(0, min(len(queries), 12), 3):
        source = scratch / f"{case.parent.name}_{case.stem}_{first}{case.suffix}"
        source.write_text(text + "\n" + "".join(queries[first : first + 3]))
        subprocess.run(["florac", source.name], cwd=scratch, capture_output=True, check=False)
        compiled = source.with_suffix(".O")
        if compiled.exists() and compiled.stat().st_size <= 2 * LARGEST:
            keep("object", compiled.name, compiled.read_bytes())


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for case in sorted(CASES.rglob("*.*")):
            for target in TARGETS.get(case.suffix, []):
                keep(target, f"{case.parent.name}_{case.name}", case.read_bytes()[:LARGEST])
            if case.suffix in TARGETS:
                keep_objects(case, Path(scratch))
    for how, text in DATA.items():
        keep("data", str(how), bytes([how]) + text.encode())


if __name__ == "__main__":
    main()
