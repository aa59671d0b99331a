//! Constraints that are stated first leave the solutions that testing them last would.

use fastrand::Rng;
use flora::{Language, Truth};

use crate::generate::pick;
use crate::trial::{Trial, run};

const VARIABLES: [&str; 3] = ["X", "Y", "Z"];

/// What the constraints mean for known values, in plain arithmetic.
const BRUTE_FORCE: &str = r"
:- import (in)/2 from fd.
holds(A #= B) :- value(A, X), value(B, Y), X =:= Y.
holds(A #\= B) :- value(A, X), value(B, Y), X =\= Y.
holds(A #< B) :- value(A, X), value(B, Y), X < Y.
holds(A #>= B) :- value(A, X), value(B, Y), X >= Y.
holds(X in L..H \/ V) :- ( X =:= V -> true ; L =< X, X =< H ).
holds(A #\/ B) :- ( holds(A) -> true ; holds(B) ).
holds(A #/\ B) :- holds(A), holds(B).
holds(A #==> B) :- ( holds(A) -> holds(B) ; true ).
holds(A #<==> B) :- ( holds(A) -> holds(B) ; \+ holds(B) ).
holds(#\ A) :- \+ holds(A).
holds(X = X).
holds(all_different(L)) :- sort(L, S), same_length(L, S).
holds(all_distinct(L)) :- holds(all_different(L)).
holds(element(I, L, X)) :- I > 0, nth1(I, L, X).
value(N, N) :- integer(N), !.
value(E, V) :- E =.. [F|As], maplist(value, As, Vs), \+ ( F == (^), Vs = [_, P], P < 0 ),
    G =.. [F|Vs], catch(V is G, error(evaluation_error(_), _), fail).
agree(Vs, Before, After, Options, Some) :-
    append(Before, After, All),
    findall(Vs, ( maplist(between(-4, 4), Vs), maplist(holds, All) ), Wanted),
    findall(Vs, ( maplist(call, Before), Vs ins -4..4, maplist(call, After), labeling(Options, Vs) ), Found),
    msort(Found, Wanted),
    ( Wanted == [] -> Some = no ; Some = yes ).
";

fn operand(rng: &mut Rng) -> String {
    if rng.u8(..3) > 0 { pick(rng, &VARIABLES).to_owned() } else { format!("({})", rng.i8(-3..5)) }
}

fn expression(rng: &mut Rng, depth: u8) -> String {
    if depth == 0 || rng.u8(..4) == 0 {
        return operand(rng);
    }
    let (left, right) = (expression(rng, depth - 1), expression(rng, depth - 1));
    match pick(
        rng,
        &["+", "+", "-", "-", "*", "*", "//", "div", "mod", "rem", "^", "min", "max", "abs"],
    ) {
        "abs" => format!("abs({left})"),
        "^" => format!("({left} ^ {})", operand(rng)),
        name @ ("min" | "max") => format!("{name}({left}, {right})"),
        name => format!("({left} {name} {right})"),
    }
}

fn formula(rng: &mut Rng, depth: u8) -> String {
    match rng.u8(..10) {
        0 if depth > 0 => format!(r"(#\ {})", formula(rng, depth - 1)),
        1 | 2 if depth > 0 => {
            let connective = pick(rng, &[r"#\/", r"#/\", "#==>", "#<==>"]);
            format!("({} {connective} {})", formula(rng, depth - 1), formula(rng, depth - 1))
        }
        3 => {
            let (low, high, lone) = (rng.i8(-4..2), rng.i8(-1..4), rng.i8(-4..5));
            format!(r"({} in ({low})..({high}) \/ ({lone}))", operand(rng))
        }
        _ => {
            let relation = pick(rng, &["#=", "#=", r"#\=", "#<", "#>="]);
            format!("({} {relation} {})", expression(rng, 2), expression(rng, 1))
        }
    }
}

fn constraint(rng: &mut Rng) -> String {
    let [a, b, c, d] = [(); 4].map(|()| operand(rng));
    match rng.u8(..12) {
        0 => format!(
            "{}([X, Y, Z, {}])",
            pick(rng, &["all_different", "all_distinct"]),
            rng.i8(-2..3)
        ),
        1 => format!("element({a}, [{b}, 2, {c}], {d})"),
        2 => format!("{a} = {b}"),
        _ => formula(rng, 2),
    }
}

fn list(rng: &mut Rng, most: usize, item: fn(&mut Rng) -> String) -> String {
    let items: Vec<String> = (0..rng.usize(..=most)).map(|_| item(rng)).collect();
    format!("[{}]", items.join(", "))
}

/// Asks each of the `problems`, and counts those without solutions and those with some.
fn compare(trial: &mut Trial, program: &str, problems: &[String]) -> [usize; 2] {
    let mut session = trial.start();
    trial.load(&mut session, "random.P", program, Language::Prolog);
    let mut counts = [0; 2];
    for problem in problems {
        let answers = trial.ask(&mut session, problem);
        assert_eq!(answers.truth(), Some(Truth::True), "{problem}");
        counts[usize::from(answers.rows[0].values.last().is_some_and(|some| some == "yes"))] += 1;
    }
    counts
}

#[test]
fn finite_domains_agree_with_brute_force() {
    run(12, |trial| {
        let problem = |rng: &mut Rng| {
            let options = pick(
                rng,
                &["[]", "[ff]", "[ffc, down]", "[max, bisect]", "[enum]", "[min(X - Y)]"],
            );
            let (before, after) = (list(rng, 2, constraint), list(rng, 3, constraint));
            format!("agree([X, Y, Z], {before}, {after}, {options}, Some)")
        };
        let problems: Vec<String> = (0..60).map(|_| problem(&mut trial.rng)).collect();
        assert!(!compare(trial, BRUTE_FORCE, &problems).contains(&0));
    });
}

#[test]
fn all_distinct_leaves_only_values_of_solutions() {
    const PROGRAM: &str = r"
:- import (in)/2 from fd.
among(X, [V|Vs]) :- foldl(joined, Vs, V, Domain), X in Domain.
joined(V, D, D \/ V).
left(X, Values) :- findall(X, indomain(X), Values).
agree(Sets, Some) :-
    findall(Xs, ( maplist(member, Xs, Sets), sort(Xs, S), same_length(Xs, S) ), Rows),
    (   Rows == [] -> Some = no, \+ ( maplist(among, Ys, Sets), all_distinct(Ys) )
    ;   Some = yes, transpose(Rows, Columns), maplist(sort, Columns, Wanted),
        \+ \+ ( maplist(among, Ys, Sets), all_distinct(Ys), maplist(left, Ys, Wanted) )
    ).
";
    run(4, |trial| {
        let set =
            |rng: &mut Rng| format!("{:?}", Vec::from_iter((0..rng.u8(1..6)).map(|_| rng.u8(..6))));
        let problem =
            |rng: &mut Rng| format!("agree([{}], Some)", [(); 5].map(|()| set(rng)).join(", "));
        let problems: Vec<String> = (0..100).map(|_| problem(&mut trial.rng)).collect();
        assert!(!compare(trial, PROGRAM, &problems).contains(&0));
    });
}

/// `@X` marks where `X` has been bound, and so where its hooks interrupt the clause.
fn body(rng: &mut Rng, depth: u8) -> String {
    let (variable, value) = (pick(rng, &VARIABLES), rng.u8(..3));
    let bind = match rng.u8(..5) {
        0 => format!("{variable} = {value}"),
        1 => format!("f({variable}, _) = f({value}, [T|U])"),
        2 => format!("between(0, 2, {variable})"),
        _ => format!("{}({variable})", pick(rng, &["rows", "clauses", "tabled"])),
    };
    let bind = format!("{bind}, @{variable}");
    if depth == 0 {
        return bind;
    }
    let [a, b, c] = [(); 3].map(|()| body(rng, depth - 1));
    match rng.u8(..8) {
        0 => format!("( {a} -> {b} ; {c} )"),
        1 => format!("( {a} *-> {b} ; {c} )"),
        2 => format!("( {a} ; {b} )"),
        3 => format!(r"\+ ( {a} ), {b}"),
        4 => format!("{a}, !, {b}"),
        5 => format!("{bind}, ( {variable} + 1 > {value} -> {a} ; T = t({variable}, U), {b} )"),
        6 => format!("catch(( {a} ), _, fail), {b}"),
        _ => format!("{a}, {b}"),
    }
}

#[test]
fn hooks_act_as_a_test_after_each_binding() {
    const PROGRAM: &str = "
rows(0). rows(1). rows(2).
clauses(X) :- X = 0.
clauses(X) :- rows(X), X > 0.
:- table tabled/1.
tabled(X) :- rows(X).
allowed(Not, X) :- dif(Y, Not), Y = X.
agree(Name, A, B, Some) :-
    Tested =.. [Name, tested, A, B, X, Y, Z, T, _],
    Woken =.. [Name, woken, A, B, X, Y, Z, T, _],
    findall(s(X, Y, Z, T), Tested, Wanted),
    findall(S, ( dif(X, A), freeze(Y, allowed(B, Y)), when(ground(Z), true),
                 Woken, copy_term_nat(s(X, Y, Z, T), S) ), Found),
    variant(Found, Wanted),
    ( Wanted == [] -> Some = no ; Some = yes ).
";
    run(16, |trial| {
        trial.options.machine.collect_always = trial.rng.u8(..4) == 0;
        let (mut program, mut problems) = (PROGRAM.to_owned(), Vec::new());
        for number in 0..20 {
            let bodies = [(); 2].map(|()| body(&mut trial.rng, 2));
            for (way, tests) in [("tested", [r"X \== A", r"Y \== B"]), ("woken", ["true"; 2])] {
                for body in &bodies {
                    let body =
                        body.replace("@X", tests[0]).replace("@Y", tests[1]).replace("@Z", "true");
                    program += &format!("p{number}({way}, A, B, X, Y, Z, T, U) :- {body}.\n");
                }
            }
            problems.push(format!(
                "agree(p{number}, {}, {}, Some)",
                trial.rng.u8(..3),
                trial.rng.u8(..3)
            ));
        }
        assert!(compare(trial, &program, &problems)[1] > 0);
    });
}
