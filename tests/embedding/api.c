#include <assert.h>
#include <flora.h>
#include <stdio.h>
#include <stdlib.h>

static flora_engine *engine;
static int released;

static int count_up(flora_call *call) {
    if (call->round == 0) call->state = calloc(1, sizeof(int64_t));
    flora_value next = flora_integer(*(int64_t *)call->state += *(int *)call->data);
    call->answer(call, &next);
    return FLORA_MORE;
}

static void release(void *state) {
    free(state);
    released++;
}

static int wrap(flora_call *call) {
    flora_value parts[] = {call->args[0], flora_float(0.5)};
    flora_value list = flora_list(parts, 2), wrapped = flora_compound("w", &list, 1);
    call->answer(call, &wrapped);
    call->answer(call, &list);
    return FLORA_DONE;
}

static int misbehave(flora_call *call) {
    assert(flora_refresh(engine) == FLORA_ERROR);
    flora_cancel(engine);
    call->answer(call, NULL);
    return FLORA_DONE;
}

static flora_status ask(const char *text) {
    flora_query *query;
    flora_status status = flora_open(engine, text, NULL, 0, &query);
    if (status == FLORA_OK) status = flora_next(query, NULL);
    flora_close(query);
    return status;
}

static void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    fputs(text, file);
    fclose(file);
}

static void predicates(void) {
    static int step = 5;
    assert(flora_register(engine, &(flora_predicate){"up", 0, 1, count_up, release, &step}) == FLORA_OK);
    assert(flora_register(engine, &(flora_predicate){"wrap", 1, 1, wrap, NULL, NULL}) == FLORA_OK);
    assert(flora_register(engine, &(flora_predicate){"misbehave", 0, 0, misbehave, NULL, NULL}) == FLORA_OK);
    assert(ask("up(15)") == FLORA_OK && released == 1);
    assert(ask("_N is 2 ** 80, _T = f(_N, 'é'), findall(_W, wrap(_T, _W), [w([_T, 0.5]), [_T, 0.5]])") == FLORA_OK);
    assert(ask("misbehave, repeat, fail") == FLORA_CANCELLED);
}

static void data(void) {
    write_file("a.csv", "x,y\nu,v\n");
    write_file("b.ttl", "<a:s> a <a:c> .");
    assert(flora_load_facts(engine, "e", "a.csv", (const char *[]){"header=no", NULL}) == FLORA_OK);
    assert(flora_load_objects(engine, "c", "a.csv", NULL) == FLORA_OK);
    assert(flora_load_rdf(engine, "b.ttl", NULL) == FLORA_OK);
    assert(ask("e(x, y), u:c[y->v], 'a:s':'a:c', assert(kept(1))") == FLORA_OK);
    assert(flora_save(engine, "saved.flr") == FLORA_OK && ask("retract(kept(1)), kept(1)") == FLORA_END);
    assert(flora_load_dynamic(engine, "saved.flr") == FLORA_OK && ask("kept(1)") == FLORA_OK);
    assert(flora_refresh(engine) == FLORA_OK);
    assert(flora_add_facts(engine, "empty", 2, NULL, 0) == FLORA_OK && ask("empty(_, _)") == FLORA_END);

    assert(flora_set_strategy(engine, "sideways", "trigger") != FLORA_OK && strstr(flora_error(engine), "bottom-up"));
    assert(flora_set_strategy(engine, "bottom-up", "well-founded") == FLORA_OK);

    char *why;
    assert(flora_explain(engine, "u[y->V]", &(flora_parameter){"V", flora_atom("v")}, 1, 0, "text", &why) == FLORA_OK);
    assert(strstr(why, "a fact (a.csv:2)"));
    flora_free_text(why);

    assert(flora_sandbox(engine) == FLORA_OK);
    assert(flora_explain(engine, "shell(true)", NULL, 0, 0, "text", &why) != FLORA_OK && strstr(flora_error(engine), "sandbox"));
}

static void errors(void) {
    assert(flora_import_table(engine, "none.db", NULL, NULL) == FLORA_ERROR);
    assert(strstr(flora_error(engine), "none.db"));
    assert(flora_load_foreign(engine, "none.so") == FLORA_ERROR);
    assert(flora_load_bytes(engine, "junk", 4) == FLORA_ERROR);
    assert(flora_load(engine, NULL) == FLORA_ERROR && flora_load(NULL, "a") == FLORA_ERROR);
    assert(flora_set_language(engine, "c") == FLORA_ERROR);
    assert(ask("a[") == FLORA_ERROR && strstr(flora_error(engine), "<query>:1:"));
    assert(ask("halt") == FLORA_HALTED);
}

int main(void) {
    engine = flora_new(NULL);
    predicates();
    data();
    errors();

    flora_query *query;
    flora_answer answer;
    assert(flora_load_text(engine, "u", ":- table u/1. u(1) :- tnot(u(1)).", "P") == FLORA_OK);
    assert(flora_open(engine, "u(X)", NULL, 0, &query) == FLORA_OK);
    flora_free(engine);
    assert(flora_next(query, &answer) == FLORA_OK && !answer.is_true && answer.count == 1);
    assert(strcmp(answer.variables[0], "X") == 0 && answer.values[0].integer == 1);
    flora_close(query);
    return 0;
}
