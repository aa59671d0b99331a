//! Random programs with nested control verify, and their code gives the answers of their clauses.

use bumpalo::Bump;
use fastrand::Rng;

use super::{compile, machine, read, reference};

/// Predicate `pN` has this arity, and calls only those after it.
const ARITIES: [usize; 3] = [3, 2, 3];

struct Writer {
    random: Rng,
    predicate: usize,
    /// How many variables the clause at hand draws from.
    variables: usize,
}

impl Writer {
    fn program(&mut self, crowded: bool) -> String {
        let mut text = String::new();
        for (predicate, arity) in ARITIES.into_iter().enumerate() {
            self.predicate = predicate;
            for _ in 0..self.random.usize(1..5) {
                self.variables = self.random.usize(2..9);
                let head = format!("p{predicate}({})", self.terms(arity, 2));
                let depth = self.random.u32(..5 - predicate as u32);
                text += &match self.random.u8(..6) {
                    0 => format!("{head}.\n"),
                    1..4 if crowded => format!("{head} :- {}.\n", self.crowded_body(depth)),
                    _ => format!("{head} :- {}.\n", self.goal(depth)),
                };
            }
        }
        text
    }

    /// A body that keeps more variables alive than the registers above the arguments may hold.
    fn crowded_body(&mut self, depth: u32) -> String {
        let crowd: Vec<_> = (0..self.random.usize(110..200)).map(|n| format!("C{n}")).collect();
        let numbers: Vec<_> = (0..crowd.len()).map(|n| n.to_string()).collect();
        let (crowd, numbers) = (crowd.join(","), numbers.join(","));
        let [a, b, c] = [(); 3].map(|()| self.goal(depth.min(2)));
        let start = match self.random.u8(..3) {
            0 => format!("{a}, [{crowd}] = [{numbers}], {b}"),
            1 => format!("({a} -> w({crowd}) = w({numbers}) ; {b})"),
            _ => format!("({} -> {a}, W = w({crowd}) ; {b})", self.test(2)),
        };
        format!("{start}, {c}, V0 is w({crowd})")
    }

    fn goal(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.simple_goal() };
        let (a, b) = (self.goal(depth), self.goal(depth));
        match self.random.u8(..16) {
            0..3 => format!("({a}, {b})"),
            3..6 => format!("({a}, {b}, {})", self.goal(depth)),
            6 | 7 => format!("({a} ; {b})"),
            8..11 => format!("({} -> {a} ; {b})", self.test(2)),
            11 => format!("({} -> {a} ; {b})", self.goal(depth)),
            12 => format!("({} *-> {a} ; {b})", self.goal(depth)),
            13 => format!("({a} {} {b})", if self.random.bool() { "->" } else { "*->" }),
            14 => format!("(\\+ {a})"),
            _ => format!("call(({a}, {b}))"),
        }
    }

    fn simple_goal(&mut self) -> String {
        let callee = self.random.usize(self.predicate + 1..=ARITIES.len());
        match self.random.u8(..12) {
            0 => "!".into(),
            1 => self.test(0),
            2 => "true".into(),
            3 => format!("({} is {})", self.term(0), self.term(2)),
            4..9 if callee < ARITIES.len() => {
                format!("p{callee}({})", self.terms(ARITIES[callee], 1))
            }
            _ => format!("({} = {})", self.term(1), self.term(2)),
        }
    }

    fn test(&mut self, depth: u32) -> String {
        match self.random.u8(..if depth == 0 { 6 } else { 11 }) {
            0 => format!("var({})", self.term(0)),
            1 => format!("integer({})", self.term(0)),
            2 => format!("compound({})", self.term(1)),
            3 => format!("({} == {})", self.term(1), self.term(1)),
            4 => format!("({} < {})", self.term(2), self.term(2)),
            5 => if self.random.bool() { "true" } else { "fail" }.into(),
            6 => format!("({}, {})", self.test(depth - 1), self.test(depth - 1)),
            7 | 8 => format!("({} ; {})", self.test(depth - 1), self.test(depth - 1)),
            9 => format!("({} -> {})", self.test(depth - 1), self.test(depth - 1)),
            _ => format!("(\\+ {})", self.test(depth - 1)),
        }
    }

    fn term(&mut self, depth: u32) -> String {
        match self.random.u8(..if depth == 0 { 7 } else { 11 }) {
            0..5 => format!("V{}", self.random.usize(..self.variables)),
            5 => "_".into(),
            6 => self.random.u8(..3).to_string(),
            7 => format!("g({})", self.term(depth - 1)),
            _ => format!("f({})", self.terms(2, depth - 1)),
        }
    }

    fn terms(&mut self, count: usize, depth: u32) -> String {
        (0..count).map(|_| self.term(depth)).collect::<Vec<_>>().join(", ")
    }
}

/// Tries a program for each seed, and expects a fair share of them to have answers.
fn check(seeds: std::ops::Range<u64>, crowded: bool) {
    let (mut answered, mut factored) = (0, 0);
    for seed in seeds.clone() {
        let text =
            Writer { random: Rng::with_seed(seed), predicate: 0, variables: 0 }.program(crowded);
        let arena = Bump::new();
        let program = read(&text, &arena);
        let objects = [false, true].map(|factor| compile(&text, factor).unwrap());
        factored += u64::from(objects[0] != objects[1]);
        for goal in read("p0(A, B, C). p0(f(1, A), 2, B). p1(A, B). p2(A, B, C).", &arena) {
            let expected = reference::answers(&program, goal);
            answered += u64::from(!expected.is_empty());
            for object in &objects {
                let found = machine::answers(object, goal);
                assert!(found == expected, "seed {seed}\n{text}\n{}", object.disassemble());
            }
        }
    }
    let programs = seeds.end - seeds.start;
    assert!(
        answered > programs && factored > programs / 20,
        "{answered} answered, {factored} factored"
    );
}

#[test]
fn small_clauses() {
    check(0..1500, false);
}

#[test]
fn clauses_that_spill() {
    check(0..150, true);
}
