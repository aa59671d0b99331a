#!/usr/bin/env python3
"""WordNet's 82,115 noun synsets as a FLORA knowledge base.

Needs Debian's wordnet-base (WordNet 3.0, Princeton University).
`wordnet.py DIR` writes DIR/wordnet.flr: the hierarchy, the words, the part-of links, a few
defaults and rules, and, as `%?` and `%=` lines, queries with answers computed here in Python.
"""

import os
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

Links = dict[str, list[str]]

DATA = Path(os.environ.get("WNSEARCHDIR", "/usr/share/wordnet")) / "data.noun"


def quote(word: str) -> str:
    return "'" + word.replace("'", "''") + "'"


class Nouns:
    def __init__(self) -> None:
        self.words: Links = {}
        self.kind_of: Links = defaultdict(list)
        self.instance_of: Links = defaultdict(list)
        self.part_of: Links = defaultdict(list)
        links = {"@": self.kind_of, "@i": self.instance_of, "#p": self.part_of}
        for line in DATA.read_text().splitlines():
            if line.startswith(" "):
                continue
            fields = line.split(" | ")[0].split()
            synset, end = "n" + fields[0], 4 + 2 * int(fields[3], 16)
            self.words[synset] = list(dict.fromkeys(fields[4:end:2]))
            for at in range(end + 1, end + 1 + 4 * int(fields[end]), 4):
                if fields[at] in links:
                    links[fields[at]][synset].append("n" + fields[at + 1])
        self.above = cache(lambda s: self.reach(self.kind_of, s))

    @staticmethod
    def reach(links: Links, start: str) -> set[str]:
        seen: set[str] = set()
        frontier = {start}
        while frontier:
            frontier = {t for s in frontier for t in links.get(s, ())} - seen
            seen |= frontier
        return seen

    def classes_of(self, individual: str) -> set[str]:
        direct = self.instance_of[individual]
        return set(direct).union(*map(self.above, direct))

    def spell(self, subclass: str, member: str, word: str) -> str:
        rows = [subclass.format(s, t) for s, ts in self.kind_of.items() for t in ts]
        rows += [member.format(s, t) for s, ts in self.instance_of.items() for t in ts]
        rows += [word.format(s, quote(w)) for s, ws in self.words.items() for w in ws]
        return "\n".join(rows) + "\n"


ANIMAL, BIRD, RATITE, PENGUIN, BAT = "n00015388", "n01503061", "n01517565", "n02055803", "n02139199"
CITY, EUROPE = "n08524735", "n09275473"
FLIES = {ANIMAL: "no", BIRD: "yes", RATITE: "no", PENGUIN: "no", BAT: "yes"}


def knowledge_base(nouns: Nouns) -> str:
    def flies(synset: str) -> str | None:
        sources = FLIES.keys() & (nouns.above(synset) | {synset})
        nearest = [s for s in sources if not any(s in nouns.above(t) for t in sources)]
        return FLIES[nearest[0]] if len(nearest) == 1 else None

    cities = [o for o in nouns.instance_of if CITY in nouns.classes_of(o)]
    questions = {
        f"N = count{{C; C::{BIRD}}}": sum(BIRD in nouns.above(s) for s in nouns.words) + 1,
        "N = count{O; O:_}": sum(len(nouns.classes_of(o)) for o in nouns.instance_of),
        "N = count{C; C[flies*->yes]}": sum(flies(s) == "yes" for s in nouns.words),
        f"N = count{{C; C::{BIRD}, C[flies*->no]}}":
            sum(flies(s) == "no" for s in nouns.words if BIRD in nouns.above(s)),
        "N = count{X; X[within->>_]}":
            sum(len(nouns.reach(nouns.part_of, s)) for s in nouns.part_of),
        f"N = count{{X; X:{CITY}[within->>{EUROPE}]}}":
            sum(EUROPE in nouns.reach(nouns.part_of, o) for o in cities),
        f"N = count{{X; X:{CITY}, tnot(placed(X))}}": sum(o not in nouns.part_of for o in cities),
    }
    text = "".join(f"%? {query}.\n%= N = {answer}\n" for query, answer in questions.items())
    text += "%? _C[word->>emu; flies*->F].\n%= F = no\n"
    text += "".join(f"{synset}[flies*->{value}].\n" for synset, value in FLIES.items())
    text += """X[within->>Y] :- X[partOf->>Y].
X[within->>Y] :- X..within[partOf->>Y].
:- table placed/1.
placed(X) :- X[partOf->>_].
"""
    text += "".join(f"{s}[partOf->>{{{','.join(ts)}}}].\n" for s, ts in nouns.part_of.items())
    return text + nouns.spell("{}::{}.", "{}:{}.", "{}[word->>{}].")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    Path(sys.argv[1], "wordnet.flr").write_text(knowledge_base(Nouns()))
