import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]


def test_the_manual(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    exec("\n".join(blocks), {})  # noqa: S102
    assert sorted(capsys.readouterr().out.splitlines()[-2:]) == ["noor 15", "piet 7"]


def test_partitions_are_checked_on_a_dask_cluster():
    script = ROOT / "examples/dask/check_orders.py"
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    faults = [(n, "no customer") for n in range(0, 40_000, 1000)]
    faults += [(n, "over the limit") for n in range(40_000) if n % 2010 > 2000 and n % 7 < 3]
    assert printed.stdout.splitlines() == [f"order {n}: {fault}" for n, fault in sorted(faults)]
