"""Programs of other shapes, in F-logic. `P` is the same work written by hand in tabled Prolog."""

import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Iterator

from .common import HELPERS, Workload, closure_size, lines, random_edges, scaled

TOTAL = """
total([],N,N).
total([V|T],A,N) :- B is A+V, total(T,B,N).
"""

Pairs = dict[str, list[tuple[str, str]]]


def campuses(rng: random.Random, count: int) -> tuple[dict[str, str], Pairs]:
    """The class of each object, and the (object, value) pairs of each property."""
    kind: dict[str, str] = {}
    pairs: Pairs = defaultdict(list)

    def new(of: str, number: int) -> list[str]:
        names = [f"{of[0]}{len(kind) + n}" for n in range(number)]
        kind.update(dict.fromkeys(names, of))
        return names

    universities = new("university", 10)
    for n, department in enumerate(new("department", count)):
        pairs["unit_of"].append((department, universities[n // 20 % len(universities)]))
        pairs["unit_of"] += [(group, department) for group in new("research_group", 15)]
        professors = new("full_professor", 8) + new("associate_professor", 12)
        faculty = professors + new("lecturer", 6)
        pairs["heads"].append((faculty[0], department))
        pairs["employed_by"] += [(teacher, department) for teacher in faculty[1:]]
        for degree in ("bachelor_from", "doctor_from"):
            pairs[degree] += [(teacher, rng.choice(universities)) for teacher in faculty]
        basic, advanced = new("basic_course", 40), new("graduate_course", 30)
        pairs["teaches"] += [(rng.choice(faculty), course) for course in basic + advanced]
        undergraduates, graduates = new("undergraduate", 300), new("graduate", 100)
        for students, courses in ((undergraduates, basic), (graduates, advanced)):
            for student in students:
                pairs["enrolled_in"].append((student, department))
                pairs["takes"] += [(student, c) for c in rng.sample(courses, rng.randrange(1, 5))]
        pairs["bachelor_from"] += [(student, rng.choice(universities)) for student in graduates]
        pairs["advisor"] += [(s, rng.choice(professors)) for s in graduates + undergraduates[:60]]
        authors = professors + graduates[:20]
        for paper in new("article", 150):
            pairs["author"] += [(paper, a) for a in rng.sample(authors, rng.randrange(1, 4))]
    return kind, pairs


def university(rng: random.Random, scale: float) -> Workload:
    """An ontology in the manner of LUBM, with eight questions that are asked of every subject."""
    kind, pairs = campuses(rng, scaled(80, scale))
    parent, home = dict(pairs["unit_of"]), dict(pairs["enrolled_in"])
    teacher = {course: person for person, course in pairs["teaches"]}
    advisor = dict(pairs["advisor"])
    expected = sum([
        len(pairs["takes"]),
        sum(s in home and parent[home[s]] == u for s, u in pairs["bachelor_from"]),
        sum(kind[person].endswith("professor") for _, person in pairs["author"]),
        len(home) + len(pairs["employed_by"]) + len(pairs["heads"]),
        sum(advisor.get(student) == teacher[course] for student, course in pairs["takes"]),
        sum(of == "research_group" for of in kind.values()),
        len(pairs["heads"]),
        len({*pairs["bachelor_from"], *pairs["doctor_from"]}),
    ])
    by_class = sorted((of, name) for name, of in kind.items())
    triples = [(name, *pair) for name, rows in pairs.items() for pair in rows]
    return Workload("shapes", expected, {
        "flr": """
full_professor::professor. associate_professor::professor. professor::faculty. lecturer::faculty.
faculty::employee. employee::person. undergraduate::student. student::person. graduate::person.
university::organization. department::organization. research_group::organization.
basic_course::course. graduate_course::course. article::publication.
X:student :- X:graduate[takes->>_:course].
X:chair :- X:professor[heads->>_:department].
X[works_for->>O] :- X[employed_by->>O] ; X[heads->>O].
X[member_of->>O] :- X[enrolled_in->>O] ; X[works_for->>O].
X[degree_from->>U] :- X[bachelor_from->>U] ; X[doctor_from->>U].
U[alumnus->>X] :- X[degree_from->>U].
X[part_of->>O] :- X[unit_of->>O].
X[part_of->>O] :- Y[part_of->>O], X[unit_of->>Y].
answer(X) :- C:course, X[takes->>C], X:student.
answer(X) :- X:graduate[member_of->>D; bachelor_from->>U], D:department[unit_of->>U].
answer(X) :- P:professor, X[author->>P], X:publication.
answer(X) :- D:department, X[member_of->>D], X:person.
answer(X) :- X:student[advisor->>P], P:faculty[teaches->>C], X[takes->>C].
answer(X) :- U:university, X[part_of->>U], X:research_group.
answer(X) :- U:university, D[part_of->>U], X[works_for->>D], X:chair.
answer(X) :- _:university[alumnus->>X], X:person.
main :- N = count{X; answer(X)}, writeln(N).
""",
        "P": """
:- table student/1, degree_from/2, part_of/2.
professor(X) :- full_professor(X) ; associate_professor(X).
faculty(X) :- professor(X) ; lecturer(X).
person(X) :- faculty(X) ; undergraduate(X) ; graduate(X).
course(X) :- basic_course(X) ; graduate_course(X).
publication(X) :- article(X).
student(X) :- undergraduate(X).
student(X) :- graduate(X), takes(X,C), course(C).
chair(X) :- professor(X), heads(X,D), department(D).
works_for(X,O) :- employed_by(X,O) ; heads(X,O).
member_of(X,O) :- enrolled_in(X,O) ; works_for(X,O).
degree_from(X,U) :- bachelor_from(X,U) ; doctor_from(X,U).
alumnus(U,X) :- degree_from(X,U).
part_of(X,O) :- unit_of(X,O).
part_of(X,O) :- part_of(Y,O), unit_of(X,Y).
answer(X) :- course(C), takes(X,C), student(X).
answer(X) :- graduate(X), member_of(X,D), bachelor_from(X,U), department(D), unit_of(D,U).
answer(X) :- professor(P), author(X,P), publication(X).
answer(X) :- department(D), member_of(X,D), person(X).
answer(X) :- student(X), advisor(X,P), faculty(P), teaches(P,C), takes(X,C).
answer(X) :- university(U), part_of(X,U), research_group(X).
answer(X) :- university(U), part_of(D,U), works_for(X,D), chair(X).
answer(X) :- university(U), alumnus(U,X), person(X).
main :- tally(answer(_),N), say(N).
""" + HELPERS,
    }, facts={
        "flr": lines("{1}:{0}.", by_class) + lines("{1}[{0}->>{2}].", triples),
        "P": lines("{}({}).", by_class) + lines("{}({},{}).", triples),
    }, fact_indexes={f"{name}/2": "[1,2]" for name in pairs})


def variable_method(rng: random.Random, scale: float) -> Workload:
    """Objects with fifty methods: where neighbours agree, and what refers to each object."""
    count = 1 + scaled(2000, scale)
    objects = [[f"v{rng.randrange(5)}" for _ in range(45)]
               + [f"o{rng.randrange(count)}" for _ in range(5)] for _ in range(count)]
    near = random_edges(rng, count, count * min(count // 2, 20))
    expected = 5 * count + sum(v == w for a, b in near for v, w in zip(objects[a], objects[b]))
    frames = [(o, "; ".join(f"m{m}->{v}" for m, v in enumerate(values)))
              for o, values in enumerate(objects)]
    triples = [(o, m, v) for o, values in enumerate(objects) for m, v in enumerate(values)]
    return Workload("shapes", expected, {
        "flr": """
main :- Agreed = count{M; A[near->>B], A[M->V], B[M->V]},
        Used = count{M; O:item, _[M->O]}, writeln(Agreed + Used).
""",
        "P": """
main :- tally((near(A,B), value(A,M,V), value(B,M,V)),Agreed),
        tally((value(_,_,O), item(O)),Used), N is Agreed+Used, say(N).
""" + HELPERS,
    }, facts={
        "flr": lines("o{}:item[{}].", frames) + lines("o{}[near->>o{}].", near),
        "P": lines("item(o{}).", frames) + lines("value(o{},m{},{}).", triples)
        + lines("near(o{},o{}).", near),
    }, fact_indexes={"value/3": "[1+2,1]"})


def deep_hierarchy(rng: random.Random, scale: float) -> Workload:
    """A thousand levels of four classes, with two or three parents each: members and defaults."""
    width, classes = 4, 4000
    parents = {c: rng.sample(range(c - c % width - width, c - c % width), rng.randrange(2, 4))
               for c in range(width, classes)}
    members = [(o, rng.randrange(classes)) for o in range(scaled(5000, scale))]
    defaults = {c: rng.randrange(1, 10) for c in rng.sample(range(classes), scaled(300, scale))}
    asked_classes = rng.sample(range(classes), min(classes, scaled(100, scale)))
    asked_objects = rng.sample(members, scaled(100, scale))

    # Sets of classes are bit masks.
    above, sources = [0] * classes, [set[int]() for _ in range(classes)]
    for c in range(classes):
        for parent in parents.get(c, ()):
            above[c] |= above[parent] | 1 << parent
        near = set[int]().union(*(sources[parent] for parent in parents.get(c, ())))
        lowest = {d for d in near if not any(above[e] >> d & 1 for e in near)}
        sources[c] = {c} if c in defaults else lowest
    asked = sum(1 << c for c in asked_classes)
    expected = sum(((above[c] | 1 << c) & asked).bit_count() for _, c in members)
    expected += sum(above[c].bit_count() + 1 for _, c in asked_objects)
    expected += sum(defaults[min(sources[c])] for _, c in members if len(sources[c]) == 1)

    links = [(c, parent) for c in parents for parent in parents[c]]
    questions = lines("asked_class(c{}).", zip(asked_classes))
    questions += lines("asked_object(o{}).", asked_objects)
    return Workload("shapes", expected, {
        "flr": """
main :- Members = count{O; asked_class(C), O:C}, Classes = count{C; asked_object(O), O:C},
        Ranks = sum{V; _[rank->V]}, writeln(Members + Classes + Ranks).
""" + questions,
        "P": """
:- table up/2, down/2, overrides/2, offered/2, source/2, class_rank/2.
up(C,C).
up(C,E) :- up(C,D), sub(D,E).
down(C,C).
down(C,E) :- down(C,D), sub(E,D).
overrides(C,D) :- C \\== D, up(C,E), E == D.
offered(C,D) :- sub(C,P), source(P,D).
source(C,D) :- ( default(C,_) -> D = C ; offered(C,D), \\+ ( offered(C,E), overrides(E,D) ) ).
class_rank(C,V) :- findall(D,source(C,D),Sources), Sources = [Only], default(Only,V).
main :- tally((asked_class(C), down(C,D), member_of(_,D)),Members),
        tally((asked_object(O), member_of(O,D), up(D,_)),Classes),
        findall(V,(member_of(_,D), class_rank(D,V)),L), total(L,0,Ranks),
        N is Members+Classes+Ranks, say(N).
""" + questions + TOTAL + HELPERS,
    }, facts={
        "flr": lines("c{}::c{}.", links) + lines("o{}:c{}.", members)
        + lines("c{}[rank*->{}].", defaults.items()),
        "P": lines("sub(c{},c{}).", links) + lines("member_of(o{},c{}).", members)
        + lines("default(c{},{}).", defaults.items()),
    }, fact_indexes={"sub/2": "[1,2]", "member_of/2": "[1,2]"})


def planner(rng: random.Random, scale: float) -> Workload:
    """All shortest plans that restack six blocks on four places, by iterative deepening.

    F-logic changes the world with transactions. Prolog passes it along as two lists.
    """
    blocks, places = [f"b{n}" for n in range(6)], [f"p{n}" for n in range(4)]
    World = tuple[str, ...]  # what each block is on

    def clear(world: World) -> list[str]:
        return [thing for thing in blocks + places if thing not in world]

    def moves(world: World) -> Iterator[World]:
        for block, to in itertools.permutations(clear(world), 2):
            if block in blocks:
                yield tuple(to if b == block else on for b, on in zip(blocks, world))

    start: World = ("p0", "b0", "p1", "b2", "p2", "b4")
    plans, seen = Counter([start]), {start}
    for _ in range(5):
        previous, plans = plans, Counter()
        for world, count in previous.items():
            plans.update({after: count for after in moves(world) if after not in seen})
        seen |= plans.keys()
    goals = rng.choices(sorted(plans), k=scaled(10, scale))

    def on(world: World) -> str:
        return ",".join(f"on({block},{below})" for block, below in zip(blocks, world))

    return Workload("shapes", sum(plans[goal] for goal in goals), {
        "flr": """
B[#move(To)] :- B[clear], B[on->From], To[clear], To \\== B,
                del(B[on->From], To[clear]), ins(B[on->To], From[clear]).
T[#plan(0,[])] :- \\+ ( T[wants@(B)->Below], \\+ B[on->Below] ).
T[#plan(N,[move(B,To)|Moves])] :- N > 0, B[#move(To)], T[#plan(N-1,Moves)].
shortest(T,N,Count) :- Found = count{Plan; T[#plan(N,Plan)]},
                       ( Found > 0 -> Count = Found ; shortest(T,N+1,Count) ).
main :- N = sum{Count; T:task, shortest(T,0,Count)}, writeln(N).
""" + lines("{}[on->{}].", zip(blocks, start)) + lines("{}[clear].", zip(clear(start)))
        + lines("t{}:task.", enumerate(goals))
        + lines("t{}[wants@({})->{}].",
                ((n, *pair) for n, goal in enumerate(goals) for pair in zip(blocks, goal))),
        "P": f"""
pick([X|T],X,T).
pick([H|T],X,[H|R]) :- pick(T,X,R).
has([H|T],X) :- ( H == X -> true ; has(T,X) ).
move(B,To,world(On0,Clear0),world([on(B,To)|On],[B,From|Clear])) :-
    pick(Clear0,B,Clear1), pick(On0,on(B,From),On), pick(Clear1,To,Clear).
reached([],_).
reached([Wanted|Others],On) :- has(On,Wanted), reached(Others,On).
plan(0,Goal,world(On,_),[]) :- reached(Goal,On).
plan(N,Goal,W0,[move(B,To)|Moves]) :- N > 0, move(B,To,W0,W), M is N-1, plan(M,Goal,W,Moves).
shortest(Goal,N,Count) :- start(W), tally(plan(N,Goal,W,_),Found),
                          ( Found > 0 -> Count = Found ; M is N+1, shortest(Goal,M,Count) ).
main :- findall(Count,(task(Goal), shortest(Goal,0,Count)),L), total(L,0,N), say(N).
start(world([{on(start)}],[{",".join(clear(start))}])).
""" + lines("task([{}]).", zip(map(on, goals))) + TOTAL + HELPERS,
    })


def hilog(rng: random.Random, scale: float) -> Workload:
    """A closure that takes its relation as an argument, against the first-order one."""
    edges = random_edges(rng, 1000, scaled(6000, scale))
    data = lines("edge(n{},n{}).", edges)
    return Workload("shapes", closure_size(edges), {
        "flr": """
:- table closure(_)/2.
closure(R)(X,Y) :- closure(R)(X,Z), R(Z,Y).
closure(R)(X,Y) :- R(X,Y).
main :- N = count{X; closure(edge)(X,_)}, writeln(N).
""" + data,
        "P": """
:- table path/2.
path(X,Y) :- path(X,Z), edge(Z,Y).
path(X,Y) :- edge(X,Y).
main :- tally(path(_,_),N), say(N).
""" + data + HELPERS,
    })
