"""Programs of other shapes, which show whether a gain is general. All engines run the same text."""

import math
import random
from collections import defaultdict

from .common import Workload, lines, prolog, scaled


def points_to(rng: random.Random, scale: float) -> Workload:
    """Andersen's analysis with fields, of packages that pass some values on to the next."""
    variables, fields = 250, 8
    news: list[tuple[int, int]] = []
    copies: list[tuple[int, int]] = []
    loads: list[tuple[int, int, int]] = []
    stores: list[tuple[int, int, int]] = []
    packages = scaled(20, scale)
    for package in range(packages):
        own = range(package * variables, (package + 1) * variables)
        own_fields = range(package * fields, (package + 1) * fields)
        news += [(v, v) for v in rng.sample(own, 40)]
        copies += [(rng.choice(own), rng.choice(own)) for _ in range(300)]
        if package % 4:
            copies += [(rng.choice(own), rng.choice(own) - variables) for _ in range(5)]
        for accesses in (loads, stores):
            accesses += [(rng.choice(own), rng.choice(own), rng.choice(own_fields))
                         for _ in range(60)]

    targets: dict[int, set[int]] = defaultdict(set, {v: {site} for v, site in news})
    held: dict[tuple[int, int], set[int]] = defaultdict(set)
    size, previous = 0, -1
    while size != previous:
        for to, source in copies:
            targets[to] |= targets[source]
        for source, base, field in stores:
            for site in targets[base]:
                held[site, field] |= targets[source]
        for to, base, field in loads:
            targets[to] = targets[to].union(*(held[site, field] for site in targets[base]))
        size, previous = sum(map(len, targets.values())), size
    return prolog("shapes", size, """
:- table points_to/2, holds/3.
points_to(V,H) :- new(V,H).
points_to(V,H) :- copy(V,W), points_to(W,H).
points_to(V,H) :- load(V,Base,F), points_to(Base,O), holds(O,F,H).
holds(O,F,H) :- store(F,Base,W), points_to(Base,P), P == O, points_to(W,H).
main :- tally((variable(V), points_to(V,_)),N), say(N).
""" + lines("variable(v{}).", zip(range(packages * variables)))
        + lines("new(v{},h{}).", news) + lines("copy(v{},v{}).", copies)
        + lines("load(v{},v{},f{}).", loads) + lines("store(f{2},v{1},v{0}).", stores))


# `N` is the number, singular or plural, in which the parts of a rule agree.
GRAMMAR = [
    ("s", "np(N) vp(N)"), ("s", "s conj s"),
    ("np(N)", "det(N) nominal(N)"), ("np(pl)", "nominal(pl)"), ("np(N)", "np(N) pp"),
    ("np(N)", "np(N) rel vp(N)"), ("np(pl)", "object conj object"),
    ("object", "np(sg)"), ("object", "np(pl)"),
    ("nominal(N)", "noun(N)"), ("nominal(N)", "adj nominal(N)"),
    ("vp(N)", "verb(N)"), ("vp(N)", "verb(N) object"), ("vp(N)", "vp(N) pp"),
    ("vp(N)", "vp(N) conj vp(N)"), ("pp", "prep object"),
]
LEXICON = {
    "det(sg)": "the a", "det(pl)": "the some", "adj": "old light green",
    "noun(sg)": "ship light watch fish", "noun(pl)": "ships lights watches fish",
    "verb(sg)": "ships lights watches sees", "verb(pl)": "ship light watch fish see",
    "prep": "with near under", "conj": "and", "rel": "that",
}


def chart_parser(rng: random.Random, scale: float) -> Workload:
    """Every stretch of a text that is a sentence, by an ambiguous and left-recursive grammar."""
    rules = defaultdict(list)
    for head, body in dict.fromkeys((head.replace("N", number), body.replace("N", number))
                                    for head, body in GRAMMAR for number in ("sg", "pl")):
        rules[head].append(body.split())

    def phrase(category: str, depth: int) -> list[str]:
        if category in LEXICON:
            return [rng.choice(LEXICON[category].split())]
        body = rng.choice(rules[category]) if depth > 0 else rules[category][0]
        return [word for part in body for word in phrase(part, depth - 1)]

    text: list[str] = []
    for _ in range(scaled(150, scale)):
        sentence: list[str] = []
        while not 100 <= len(sentence) <= 120:
            sentence = phrase("s", 9)
        text += [*sentence, "stop"]

    ends: dict[tuple[str, int], set[int]] = defaultdict(set)
    for start in reversed(range(len(text))):
        found = [(c, start + 1) for c, words in LEXICON.items() if text[start] in words.split()]
        while found:
            category, end = found.pop()
            if end in ends[category, start]:
                continue
            ends[category, start].add(end)
            for head, bodies in rules.items():
                for _, *rest in (body for body in bodies if body[0] == category):
                    reached = {end}
                    for part in rest:
                        reached = set().union(*(ends[part, at] for at in reached))
                    found += [(head, at) for at in reached - ends[head, start]]
    return prolog("shapes", sum(len(ends["s", start]) for start in range(len(text))), """
:- table spans/3.
spans(Category,I,J) :- word(I,W), lexicon(W,Category), J is I+1.
spans(Category,I,J) :- rewrites(Category,Parts), sequence(Parts,I,J).
sequence([],I,I).
sequence([Part|Parts],I,K) :- spans(Part,I,J), sequence(Parts,J,K).
main :- tally((word(I,_), spans(s,I,_)),N), say(N).
""" + lines("rewrites({},[{}]).", ((head, body.replace(" ", ",")) for head, body in GRAMMAR))
        + lines("lexicon({},{}).", ((w, c) for c, words in LEXICON.items() for w in words.split()))
        + lines("word({},{}).", enumerate(text)))


def meta_interpreter(rng: random.Random, scale: float) -> Workload:
    """An interpreter over clause/2 that counts the steps of a proof. It runs quicksort."""
    items = [rng.randrange(1000) for _ in range(200)]

    def steps(part: list[int]) -> int:
        if not part:
            return 1
        pivot, *rest = part
        low, high = [x for x in rest if x <= pivot], [x for x in rest if x > pivot]
        return 1 + (len(rest) + 1) + steps(low) + steps(high)

    return prolog("shapes", steps(items), f"""
:- dynamic quicksort/3, split/4.
quicksort([],L,L).
quicksort([P|T],L0,L) :- split(T,P,Low,High), quicksort(Low,L0,[P|L1]), quicksort(High,L1,L).
split([],_,[],[]).
split([X|T],P,[X|Low],High) :- at_most(X,P), split(T,P,Low,High).
split([X|T],P,Low,[X|High]) :- above(X,P), split(T,P,Low,High).
prove(true,N,N) :- !.
prove((A,B),N0,N) :- !, prove(A,N0,N1), prove(B,N1,N).
prove(at_most(X,Y),N,N) :- !, X =< Y.
prove(above(X,Y),N,N) :- !, X > Y.
prove(Goal,N0,N) :- clause(Goal,Body), N1 is N0+1, prove(Body,N1,N).
items({items}).
run(N) :- items(L), prove(quicksort(L,_,[]),0,N), !.
main :- times({int(600 * scale)}, run(_)), run(N), say(N).
""")


def derivatives(rng: random.Random, scale: float) -> Workload:
    """Third derivatives of random polynomials, simplified, then evaluated modulo a prime."""
    prime, point, order = 1_000_003, rng.randrange(2, 1000), 3

    def product(a: list[int], b: list[int]) -> list[int]:
        return [sum(a[i] * b[k - i] for i in range(k + 1)) % prime for k in range(order + 1)]

    def formula(leaves: int) -> tuple[str, list[int]]:
        """Its text, and its Taylor series at the point."""
        if leaves == 1:
            constant = rng.randrange(2, 10)
            return rng.choice([("x", [point, 1, 0, 0]), (str(constant), [constant, 0, 0, 0])])
        if rng.random() < 0.15:
            text, a = formula(leaves - 1)
            return f"({text}^3)", product(a, product(a, a))
        split, sign = rng.randrange(1, leaves), rng.choice("+-*")
        (left, a), (right, b) = formula(split), formula(leaves - split)
        sums = [x + y if sign == "+" else x - y for x, y in zip(a, b)]
        return f"({left} {sign} {right})", product(a, b) if sign == "*" else sums

    formulas = [formula(30) for _ in range(40)]
    expected = sum(series[order] * math.factorial(order) % prime for _, series in formulas)
    return prolog("shapes", expected, f"""
d(U+V,X,D) :- !, d(U,X,A), d(V,X,B), add(A,B,D).
d(U-V,X,D) :- !, d(U,X,A), d(V,X,B), sub(A,B,D).
d(U*V,X,D) :- !, d(U,X,A), d(V,X,B), mul(A,V,P), mul(U,B,Q), add(P,Q,D).
d(U^N,X,D) :- !, d(U,X,A), M is N-1, raise(U,M,P), mul(N,P,Q), mul(Q,A,D).
d(X,X,1) :- !.
d(_,_,0).
add(0,B,B) :- !.
add(A,0,A) :- !.
add(A,B,A+B).
sub(A,0,A) :- !.
sub(A,B,A-B).
mul(0,_,0) :- !.
mul(_,0,0) :- !.
mul(1,B,B) :- !.
mul(A,1,A) :- !.
mul(A,B,A*B).
raise(U,1,U) :- !.
raise(U,N,U^N).
nth_derivative(0,F,F) :- !.
nth_derivative(N,F,D) :- d(F,x,G), M is N-1, nth_derivative(M,G,D).
value(U+V,X,R) :- !, value(U,X,A), value(V,X,B), R is (A+B) mod {prime}.
value(U-V,X,R) :- !, value(U,X,A), value(V,X,B), R is (A-B) mod {prime}.
value(U*V,X,R) :- !, value(U,X,A), value(V,X,B), R is A*B mod {prime}.
value(U^N,X,R) :- !, value(U,X,A), power(N,A,R).
value(x,X,X) :- !.
value(N,_,N).
power(1,A,A) :- !.
power(N,A,R) :- M is N-1, power(M,A,P), R is P*A mod {prime}.
total([],N,N).
total([V|T],A,N) :- B is A+V, total(T,B,N).
result(R) :- formula(F), nth_derivative({order},F,D), value(D,{point},R).
main :- times({int(60 * scale)}, result(_)), findall(R,result(R),L), total(L,0,N), say(N).
""" + lines("formula({}).", formulas))


def chain(rng: random.Random, scale: float) -> tuple[int, int, str]:
    """Ten million nodes in a scattered order: (their number, the last, the rule for a link).

    Links are computed, as reading so many would take the peers far longer than following them.
    """
    nodes = scaled(10_000_000, scale)
    stride = rng.randrange(nodes // 4, nodes)
    while math.gcd(stride, nodes) != 1:
        stride += 1
    last = (nodes - 1) * stride % nodes
    return nodes, last, f"link(X,Y) :- X =\\= {last}, Y is (X+{stride}) mod {nodes}.\n"


def chain_left(rng: random.Random, scale: float) -> Workload:
    """One table, in which each answer leads to one more."""
    nodes, _, link = chain(rng, scale)
    return prolog("shapes", nodes, link + """
:- table reach/2.
reach(X,X).
reach(X,Z) :- reach(X,Y), link(Y,Z).
main :- tally(reach(0,_),N), say(N).
""")


def chain_right(rng: random.Random, scale: float) -> Workload:
    """A table for each node, and all of them under way at once."""
    nodes, last, link = chain(rng, scale)
    return prolog("shapes", nodes - 1, link + f"""
:- table distance/2.
distance({last},0).
distance(X,N) :- link(X,Y), distance(Y,M), N is M+1.
main :- distance(0,N), say(N).
""")
