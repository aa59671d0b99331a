"""The benchmark programs. Each defines main/0, which prints one line: its result.

A workload comes in several spellings of the same work: `P` (portable tabled Prolog), `flr` (FLORA),
`ppl` (PathLP) and `ergo` (for ErgoAI). Its expected result is computed here, in Python.
`seed` changes the generated data; `scale` multiplies the size.
"""

import random
from argparse import ArgumentTypeError

from . import frames, load, shapes_frames, shapes_prolog, slg, wam
from .common import Workload

__all__ = ["ALL", "GROUPS", "Workload", "build", "known", "select"]

_MAKERS = {
    "wam": [wam.nrev, wam.tak, wam.queens, wam.search_tree],
    "slg": [slg.closure_left, slg.closure_right, slg.same_generation, slg.join, slg.win_cycle,
            slg.edit_distance, slg.update_and_ask],
    "frames": [frames.frames_reach, frames.frames_defaults, frames.frames_wordnet],
    "load": [load.million_facts, load.hello],
    "shapes": [shapes_prolog.points_to, shapes_prolog.chart_parser, shapes_prolog.meta_interpreter,
               shapes_prolog.derivatives, shapes_prolog.chain_left, shapes_prolog.chain_right,
               shapes_frames.university, shapes_frames.variable_method,
               shapes_frames.deep_hierarchy, shapes_frames.planner, shapes_frames.hilog],
}
GROUPS = {group: [make.__name__ for make in makers] for group, makers in _MAKERS.items()}
ALL = {make.__name__: make for makers in _MAKERS.values() for make in makers}


def known(name: str) -> str:
    """Checks a name on a command line."""
    if name not in GROUPS and name not in ALL:
        raise ArgumentTypeError(f"`{name}` is none of {', '.join([*GROUPS, *ALL])}")
    return name


def select(names: list[str]) -> list[str]:
    """The workloads that these names of workloads and groups stand for. No name means all."""
    return list(dict.fromkeys(w for name in names or GROUPS for w in GROUPS.get(name, [name])))


def build(name: str, seed: int, scale: float) -> Workload:
    return ALL[name](random.Random(f"{name}/{seed}"), scale)
