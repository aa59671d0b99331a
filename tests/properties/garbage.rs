//! Collecting garbage at every safe point changes no result.

use fastrand::Rng;
use flora::Language;

use crate::generate::{one_in, pick};
use crate::trial::{Trial, run};
use crate::{frames, tabling, updates};

const PREDICATES: usize = 4;

/// `burn` bounds the work of a program, and `small` the size of its terms.
const SUPPORT: &str = "\
:- dynamic fuel/1, kept/1.
fuel(60).
burn :- retract(fuel(N)), !, M is N - 1, assertz(fuel(M)), M > 0.
small(T, S) :- ( fits([T], 30) -> S = T ; S = large ).
fits([], _).
fits([T|Ts], N) :- N > 0, M is N - 1,
    ( compound(T) -> T =.. [_|Args], append(Args, Ts, Rest) ; Rest = Ts ), fits(Rest, M).
number_of(T, N) :- ( number(T) -> N = T ; N = 3 ).
";

const LEAVES: [&str; 10] = [
    "a",
    "[]",
    "7",
    "-2.5",
    "1.0e10",
    "1152921504606846976",
    "-98765432109876543210",
    "k(1,[b])",
    "\"hi\"",
    "_",
];

/// Writes one clause. Each goal takes terms made of earlier variables, and gives a new variable.
struct Clause<'a> {
    rng: &'a mut Rng,
    /// It calls only predicates with lower numbers.
    number: usize,
    variables: usize,
}

impl Clause<'_> {
    fn term(&mut self, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 5 } else { 8 }) {
            0 | 1 => pick(self.rng, &LEAVES).to_owned(),
            2..5 => format!("V{}", self.rng.usize(..self.variables)),
            5 => format!("g({})", self.term(depth - 1)),
            6 => format!("f({},{})", self.term(depth - 1), self.term(depth - 1)),
            _ => format!("[{}|{}]", self.term(depth - 1), self.term(depth - 1)),
        }
    }

    fn goals(&mut self, depth: u32) -> String {
        (0..self.rng.usize(1..=3)).map(|_| self.goal(depth)).collect::<Vec<_>>().join(", ")
    }

    fn goal(&mut self, depth: u32) -> String {
        if depth > 0 && one_in(self.rng, 3) {
            return self.control(depth - 1);
        }
        let (a, b, new) = (self.term(2), self.term(1), format!("V{}", self.variables));
        self.variables += 1;
        match self.rng.u32(..16) {
            0..4 if self.number > 0 => {
                format!("p{}({a}, {b}, {new})", self.rng.usize(..self.number))
            }
            4 => format!("member({new}, [{a}, {b}])"),
            5 => format!("ignore({a} = {b})"),
            6 => format!("copy_term({a}, {new})"),
            7 => format!(
                "number_of({b}, N{new}), {new} is N{new} * {}",
                pick(self.rng, &LEAVES[2..7])
            ),
            8 => format!("small({a}, {new}), assertz(kept({new}))"),
            9 => format!("ignore(retract(kept({new})))"),
            10 => format!("once(fuel(N{new})), atomic_list_concat([fresh, N{new}], {new})"),
            11 => format!("{new} =.. [h, {a}, {b}]"),
            12 if one_in(self.rng, 4) => format!("small({a}, {new}), throw({new})"),
            13 if one_in(self.rng, 2) => "!".to_owned(),
            _ => format!("{new} = {a}"),
        }
    }

    fn control(&mut self, depth: u32) -> String {
        let (first, second) = (self.goals(depth), self.goals(depth));
        let (template, new) = (self.term(1), format!("V{}", self.variables));
        self.variables += 1;
        match self.rng.u32(..6) {
            0 => format!("( {first} ; {second} )"),
            1 => format!("( {first}, fail ; {second} )"),
            2 => format!("( {first} -> {second} ; {new} = {template} )"),
            3 => format!("catch(({first}), {new}, ({second}))"),
            4 => format!("findall(S{new}, ({first}, small({template}, S{new})), {new})"),
            _ => format!("\\+ \\+ ({first}), {second}"),
        }
    }

    fn text(mut self) -> String {
        let body = format!("{}, {}", self.goals(2), self.goals(1));
        let result = self.term(2);
        format!("p{}(V0, V1, Out) :- burn, {body}, small({result}, Out).\n", self.number)
    }
}

fn plain_prolog(trial: &mut Trial) {
    let (mut text, rng) = (SUPPORT.to_owned(), &mut trial.rng);
    for number in 0..PREDICATES {
        (0..rng.usize(1..=3)).for_each(|_| text += &Clause { rng, number, variables: 2 }.text());
    }
    let query = format!(
        "findall(_R, (member(_P, [p3, p2, p1]), catch(call(_P, {}, f(_U, _U), _R), _R, true)), Results), \
         findall(_K, kept(_K), Kept), fuel(Left)",
        pick(rng, &LEAVES)
    );
    let [seldom, always] = [false, true].map(|collect_always| {
        trial.options.machine.collect_always = collect_always;
        let mut session = trial.start();
        trial.load(&mut session, "random.P", &text, Language::Prolog);
        trial.ask(&mut session, &query)
    });
    assert_eq!(seldom.rows.len(), 1);
    // A program that misuses a built-in ends before it has made any garbage.
    assert!(
        !["existence_error", "type_error"].iter().any(|error| seldom.to_string().contains(error))
    );
    assert_eq!(seldom, always);
}

fn check(seeds: u64, property: fn(&mut Trial)) {
    run(seeds, |trial| {
        trial.options.machine.collect_always = true;
        property(trial);
    });
}

#[test]
fn plain_programs_give_the_same_results() {
    run(20, plain_prolog);
}

#[test]
fn tabled_programs_keep_their_model() {
    check(10, tabling::propositional);
    check(10, tabling::with_variables);
}

#[test]
fn frames_keep_their_model() {
    check(2, frames::stated_defaults);
    check(2, frames::derived_defaults);
}

#[test]
fn updates_keep_their_effect() {
    check(8, updates::interleaving);
}
