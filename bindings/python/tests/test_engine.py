import datetime
import gc
import os
import signal
import sqlite3
import threading
import weakref

import flora
import numpy
import pandas
import polars
import pytest
from flora import Engine, Term, Truth, Variable


def values(answers, name="X"):
    return [answer[name] for answer in answers]


def test_values_come_back_as_they_went_in():
    engine = Engine()
    huge = -(10**5000)
    for value in ["it's é", "", "007", 3, huge, 2.5, [], [1, ["a"]], Term("f", (1, Term("g", ("x",))))]:
        [back] = values(engine.query("X = Y", Y=value))
        assert back == value and type(back) is type(value)
    given = [True, None, (1, 2), datetime.date(2026, 3, 1), numpy.int32(4), numpy.array([0.5])]
    assert values(engine.query("X = Y", Y=given)) == [["true", "null", [1, 2], "2026-03-01", 4, [0.5]]]
    assert values(engine.query("X = [_A, _, _A]")) == [[Variable(0), Variable(1), Variable(0)]]


def test_what_can_be_no_value_is_refused():
    engine, cyclic = Engine(), []
    cyclic.append(cyclic)
    with pytest.raises(ValueError, match="nested"):
        engine.query("X = 1", X=cyclic)
    with pytest.raises(TypeError, match="dict"):
        engine.query("X = 1", X={})
    with pytest.raises(flora.Error, match="no variable `y`"):
        engine.query("X = 1", y=1)
    with pytest.raises(TypeError, match="row 1 is a str"):
        engine.add_facts("p", ["ab"])


def test_answers_have_truth_values():
    engine = Engine().load_text(":- table p/1. p(1) :- tnot p(1). p(2).")
    assert [(it["X"], it.truth) for it in engine.query("p(X)")] == [(2, Truth.TRUE), (1, Truth.UNDEFINED)]
    assert [bool(engine.query("p(X)", X=n)) for n in (1, 2, 3)] == [False, True, False]


def test_queries_nest_and_interleave():
    engine = Engine().add_facts("n", [(1,), (2,), (3,)])
    sums = [a["X"] + b["Y"] for a in engine.query("n(X)") for b in engine.query("n(Y), Y > X", X=a["X"])]
    assert sums == [3, 4, 5]
    pairs = zip(engine.query("n(X)"), engine.query("n(X), X > 1"), strict=False)
    assert [(a["X"], b["X"]) for a, b in pairs] == [(1, 2), (2, 3)]


def test_a_query_has_its_effect_at_once_and_prints_to_sys_stdout(capsys):
    engine = Engine()
    engine.query("assert(p(1)), writeln(done)")
    engine.load_text("?- p(X).")
    assert capsys.readouterr().out == "done\nX = 1\n\nYes.\n"


def test_errors_and_warnings_name_their_places():
    with pytest.raises(flora.CompileError) as raised:
        Engine().load_text("a.\nb[c->].", name="rules")
    assert raised.value.place[:2] == ("rules", 2)
    with pytest.raises(flora.Error) as raised:
        Engine().query("throw(oops(1))")
    assert raised.value.ball == Term("oops", (1,))
    with pytest.raises(flora.Halted) as raised:
        Engine().query("halt(4)")
    assert raised.value.status == 4
    with pytest.warns(flora.FloraWarning, match="singleton"):
        Engine().load_text("p(X) :- q. q.")


def test_functions_and_generators_are_predicates():
    engine, closed = Engine(), []

    @engine.register(outputs=2)
    def halves(number, divisor=2):
        return divmod(number, divisor) if number else None

    @engine.register
    def naturals():
        try:
            yield from range(10**9)
        finally:
            closed.append(True)

    assert list(engine.query("halves(7, Q, R)")) == [{"Q": 3, "R": 1}]
    assert not engine.query("halves(0, _, _)")
    assert values(engine.query("once((naturals(X), X > 2))")) == [3]
    assert closed == [True]


def test_exceptions_of_functions_are_caught_or_chained():
    engine = Engine()
    engine.register(lambda n: 1 / n, name="inverse")
    engine.register(lambda: engine.query("true"), name="reenter")
    caught = engine.query("catch(inverse(0, _), error(foreign_error(X), _), true)")
    assert values(caught) == ["ZeroDivisionError: division by zero"]
    with pytest.raises(flora.Error) as raised:
        engine.query("inverse(0, _)")
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
    with pytest.raises(flora.Error, match="cannot use the engine"):
        engine.query("reenter(_)")


def test_an_engine_that_its_function_refers_to_is_collected():
    def make():
        engine = Engine()
        engine.register(lambda: engine.language, name="own")
        return weakref.ref(engine)

    reference = make()
    gc.collect()
    assert reference() is None


def spinning_engine(then):
    """Another thread runs `then` once `spin` has started, which it can only without the GIL."""
    engine, started = Engine(timeout=60), threading.Event()
    engine.register(lambda: started.set() or True, name="started", outputs=0)
    engine.load_text("spin :- started, repeat, catch((repeat, fail), _, fail).", "P")
    threading.Thread(target=lambda: started.wait() and then(engine)).start()
    return engine


def test_ctrl_c_cannot_be_caught_by_the_program():
    engine = spinning_engine(lambda _: os.kill(os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        engine.query("spin")
    assert engine.query("true")


def test_another_thread_cancels():
    engine = spinning_engine(Engine.cancel)
    with pytest.raises(flora.Cancelled):
        engine.query("spin")
    engine.cancel()
    assert engine.query("true")


def test_threads_take_turns_with_one_engine():
    engine, sums = Engine(), []

    def add():
        sums.append(sum(values(engine.query("between(1, 2000, X)"))))

    threads = [threading.Thread(target=add) for _ in range(4)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert sums == [2001000] * 4


@pytest.mark.parametrize("library", [pandas, polars])
def test_data_frames_go_in_and_out(library):
    frame = library.DataFrame({"size": [1.5, None], "id": ["a", "b"], "rank": [1, 2]})
    engine = Engine().add_objects("box", frame).add_facts("row", frame)
    assert list(engine.query("X:box[size->S]")) == [{"X": "a", "S": 1.5}]
    out = engine.query("row(Size, Id, Rank)").to_frame()
    assert out.to_dict("list") == {"Size": [1.5, "null"], "Id": ["a", "b"], "Rank": [1, 2], "truth": ["true"] * 2}


def test_files_databases_and_saved_areas(tmp_path):
    (tmp_path / "e.csv").write_text("x,y\nu,v\n")
    (tmp_path / "t.nt").write_text('<a:s> <a:p> "o" .\n')
    with sqlite3.connect(tmp_path / "d.db") as database:
        database.executescript("CREATE TABLE t (a, b); INSERT INTO t VALUES (1, 2)")
    engine = Engine().load_facts("e", tmp_path / "e.csv", header=False).load_rdf(tmp_path / "t.nt")
    engine.load_objects("c", tmp_path / "e.csv").import_table(tmp_path / "d.db", "t", ["b"], name="bs")
    assert engine.query("e(x, y), u:c[y->v], 'a:s'['a:p'->>o], bs(2)")
    engine.add_facts("kept", [(1,)]).save(tmp_path / "s.flr")
    assert values(Engine().load_dynamic(tmp_path / "s.flr").query("kept(X)")) == [1]


def test_pathlp():
    engine = Engine().load_text("Thing::Any;", "ppl").add_objects("Thing", [{"id": "a", "size": 3}])
    assert list(engine.query("?x:Any, ?x.size[?n]", x="a")) == [{"?n": 3}]


def test_what_pandas_and_numpy_do_to_values_is_undone():
    staff = pandas.DataFrame({"id": [1, 2], "boss": [None, 1], "tags": [["a", "b"], []]})
    engine = Engine().add_objects("person", staff.set_index("id", drop=False)).add_facts("none", staff[:0])
    assert values(engine.query("2[boss->_B], _B[tags->>X], not none(_, _, _)")) == ["a", "b"]
    moments = numpy.array(["2020-01-01T10:00"], dtype="datetime64[ns]")
    assert values(engine.query("X = Y", Y=moments)) == [["2020-01-01T10:00:00"]]


def test_ctrl_c_reaches_a_thread_that_waits_for_the_engine():
    waiting = threading.Event()
    engine = spinning_engine(lambda _: waiting.set())
    other = threading.Thread(target=lambda: pytest.raises(flora.Cancelled, engine.query, "spin"))
    other.start()
    waiting.wait()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        engine.query("true")
    engine.cancel()
    other.join()


def test_explanations():
    engine = Engine().load_text("b[m*->1].\na:b.", name="kb")
    explanation = engine.explain("X[m->1]", X="a")
    assert str(explanation).startswith("a[m->1]  — inherited from `b` (kb:1)")
    assert [step["line"] for step in explanation.to_dict()["steps"]] == [1, 2, 1]
    assert explanation.to_svg().startswith("<svg") and explanation.to_dot().startswith("digraph")


def test_strategies():
    text = "x:a. x:b. a[m*->1]. b[m*->2]."
    assert "x[m->" not in flora.Engine(strategy="bottom-up").load_text(text).model()
    with pytest.warns(flora.FloraWarning, match="`a` is chosen"):
        assert "x[m->1]." in flora.Engine(inheritance="trigger").load_text(text).model()
    with pytest.raises(ValueError, match="breadth-first"):
        flora.Engine(strategy="sideways")


def test_the_sandbox_keeps_rules_from_commands():
    with pytest.raises(flora.Error, match="sandbox"):
        flora.Engine(sandbox=True).query("shell(true)")
