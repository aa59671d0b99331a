/* Flora's C interface: predicates written in C, and an engine inside a C program.
 *
 * Text is UTF-8. Flora copies what it is given before the call returns, unless a comment says
 * otherwise. A library of predicates needs only this header; a program links with -lflora_c.
 */

#ifndef FLORA_H
#define FLORA_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Values ---- */

enum {
    FLORA_VARIABLE, /* unbound; `integer` tells variables apart */
    FLORA_ATOM,     /* `text` */
    FLORA_INTEGER,  /* `integer` */
    FLORA_BIG,      /* an integer of more than 64 bits; `text` has its digits */
    FLORA_FLOAT,    /* `real` */
    FLORA_LIST,     /* `items` */
    FLORA_COMPOUND  /* `text` is the name, and `items` are the arguments */
};

/* In a value from Flora, `text` ends in a NUL, and `real` is set for every number. */
typedef struct flora_value {
    int kind;
    int64_t integer;
    double real;
    const char *text;
    size_t length; /* of `text`, in bytes */
    const struct flora_value *items;
    size_t count; /* of `items` */
} flora_value;

static inline flora_value flora_atom(const char *text) {
    flora_value value = {FLORA_ATOM, 0, 0, text, strlen(text), NULL, 0};
    return value;
}

static inline flora_value flora_integer(int64_t integer) {
    flora_value value = {FLORA_INTEGER, integer, 0, NULL, 0, NULL, 0};
    return value;
}

static inline flora_value flora_float(double real) {
    flora_value value = {FLORA_FLOAT, 0, real, NULL, 0, NULL, 0};
    return value;
}

static inline flora_value flora_list(const flora_value *items, size_t count) {
    flora_value value = {FLORA_LIST, 0, 0, NULL, 0, items, count};
    return value;
}

static inline flora_value flora_compound(const char *name, const flora_value *args, size_t count) {
    flora_value value = {FLORA_COMPOUND, 0, 0, name, strlen(name), args, count};
    return value;
}

/* ---- Predicates ---- */

/* One call of a predicate. It may move between rounds, so keep no pointer to it. */
typedef struct flora_call {
    const flora_value *args; /* the inputs, which are bound, and then the outputs */
    void *data;              /* the predicate's */
    void *state;             /* the call's own; NULL at first */
    uint64_t round;          /* 0 at first */
    /* Gives a solution, with a value for each output. A round may give any number. */
    void (*answer)(struct flora_call *call, const flora_value *outputs);
    /* Throws error(foreign_error(Message), Name/Arity). */
    void (*raise)(struct flora_call *call, const char *message);
} flora_call;

enum {
    FLORA_DONE, /* there are no more solutions */
    FLORA_MORE  /* run another round when more are needed */
};

/* Its functions are called on the thread that runs the engine. They must not use that engine,
 * and must return: no longjmp, and no C++ exception. */
typedef struct flora_predicate {
    const char *name;
    size_t inputs;
    size_t outputs;
    int (*function)(flora_call *call);
    /* May be NULL. It is given each `state` that is not NULL, once the call is over or cut off. */
    void (*release)(void *state);
    void *data;
} flora_predicate;

/* A shared library defines this. Its array ends with a predicate whose name is NULL. */
const flora_predicate *flora_predicates_v1(void);

/* ---- Engines ---- */

/* One thread at a time may use an engine and its queries. Any thread may call flora_cancel. */
typedef struct flora_engine flora_engine;
typedef struct flora_query flora_query;

typedef enum flora_status {
    FLORA_OK,
    FLORA_END, /* a query has no more answers */
    FLORA_ERROR,
    FLORA_TIMEOUT,
    FLORA_OUT_OF_MEMORY,
    FLORA_CANCELLED,
    FLORA_HALTED
} flora_status;

/* 0 is no limit, and for memory half of the machine's. */
typedef struct flora_limits {
    size_t memory;  /* in bytes */
    double timeout; /* in seconds, for each query */
    size_t answers; /* for each query */
} flora_limits;

/* `limits` may be NULL. Returns NULL if the engine cannot be made. */
flora_engine *flora_new(const flora_limits *limits);
/* Its open queries must still be closed. */
void flora_free(flora_engine *engine);
/* The message of the latest error. It is valid until the next. */
const char *flora_error(const flora_engine *engine);
/* Ends the query that is running. */
void flora_cancel(const flora_engine *engine);

/* A language is "flr", "ppl", "dl", "dfl", "fchr" or "P".
   Queries are in that of the last program, until one is set. */
flora_status flora_load(flora_engine *engine, const char *path);
flora_status flora_load_text(flora_engine *engine, const char *name, const char *text, const char *language);
/* The contents of a .O file. */
flora_status flora_load_bytes(flora_engine *engine, const void *bytes, size_t size);
flora_status flora_set_language(flora_engine *engine, const char *language);

/* `values` has `rows` times `arity` of them, row after row. */
flora_status flora_add_facts(flora_engine *engine, const char *name, size_t arity, const flora_value *values, size_t rows);

/* `options` is NULL, or has strings such as "header=no" and ends with NULL. */
flora_status flora_load_facts(flora_engine *engine, const char *name, const char *path, const char *const *options);
flora_status flora_load_objects(flora_engine *engine, const char *class_name, const char *path, const char *const *options);
flora_status flora_load_rdf(flora_engine *engine, const char *path, const char *const *options);

/* Makes `table` a predicate, or each table and view if that is NULL. `name` is NULL for the table's own. */
flora_status flora_import_table(flora_engine *engine, const char *database, const char *table, const char *name);
/* Drops the tables that rest on what a database or a foreign predicate has answered. */
flora_status flora_refresh(flora_engine *engine);

/* From now on, rules and queries cannot reach files, processes, databases or foreign libraries. */
flora_status flora_sandbox(flora_engine *engine);
/* As `florarun` names them, such as "bottom-up" and "well-founded". */
flora_status flora_set_strategy(flora_engine *engine, const char *strategy, const char *inheritance);

flora_status flora_save(flora_engine *engine, const char *path);
flora_status flora_load_dynamic(flora_engine *engine, const char *path);

/* The predicate's functions and data must stay valid for as long as the engine. */
flora_status flora_register(flora_engine *engine, const flora_predicate *predicate);
flora_status flora_load_foreign(flora_engine *engine, const char *library);

/* ---- Queries ---- */

typedef struct flora_parameter {
    const char *variable;
    flora_value value;
} flora_parameter;

/* It is valid until the query goes on or is closed. */
typedef struct flora_answer {
    int is_true; /* or else it is undefined */
    size_t count;
    const char *const *variables;
    const flora_value *values;
} flora_answer;

/* `*query` is NULL after an error. */
flora_status flora_open(flora_engine *engine, const char *text, const flora_parameter *parameters, size_t count, flora_query **query);
flora_status flora_next(flora_query *query, flora_answer *answer);
/* Not from a predicate of the query's own engine. `query` may be NULL. */
void flora_close(flora_query *query);

/* Why a query has its answers, or has none. `format` is "text", "json", "dot" or "svg", and a `depth`
 * of 0 is the default. `*result` is NULL after an error, and is freed with flora_free_text. */
flora_status flora_explain(flora_engine *engine, const char *text, const flora_parameter *parameters, size_t count,
                           size_t depth, const char *format, char **result);
void flora_free_text(char *text);

#ifdef __cplusplus
}
#endif

#endif
