//! Unification factoring: consecutive clauses unify what their heads share only once.
//!
//! ```text
//! cost(item(tea), X) :- a(X).     ⟹   cost(item(A), B) :- '$factored1'(A, B).
//! cost(item(jam), X) :- b(X).         '$factored1'(tea, X) :- a(X).
//!                                     '$factored1'(jam, X) :- b(X).
//! ```
//!
//! What was inside the shared part is now an argument, so the machine can index on it.

use flora_format::{Offset, Term};

use super::clause::{CUT_MARK, Horn};
use super::form::cuts;
use super::output::Output;

/// How often a clause is factored at most. Each time costs it one more call.
const MAX_DEPTH: usize = 4;
/// The most arguments and subterms of a prefix. So few are never spilled, and neither is the mark.
const MAX_PREFIX: usize = 64;
/// How many matches of a symbol must be spared to pay for a call, if indexing gains nothing.
const MIN_SPARED: usize = 8;

/// The new clauses in order, each with how many of the old ones it stands for.
pub fn factor<'a>(clauses: &[Horn<'a>], output: &mut Output<'a, '_>) -> Vec<(Horn<'a>, u32)> {
    factor_at(0, clauses, output)
}

fn factor_at<'a>(
    depth: usize,
    clauses: &[Horn<'a>],
    output: &mut Output<'a, '_>,
) -> Vec<(Horn<'a>, u32)> {
    let mut factored = Vec::with_capacity(clauses.len());
    for group in clauses.chunk_by(|a, b| depth < MAX_DEPTH && start_alike(a.args, b.args)) {
        match Prefix::that_pays(group, output) {
            Some(prefix) => {
                factored.push((prefix.clause(depth, group, output), group.len() as u32))
            }
            None => factored.extend(group.iter().map(|&clause| (clause, 1))),
        }
    }
    factored
}

/// Whether two heads have the same keys up to and including a compound. Keys to the left of it
/// that differ would be lost to the index of the predicate itself.
fn start_alike(ours: &[Term<'_>], theirs: &[Term<'_>]) -> bool {
    let same_key =
        |(a, b): &(&Term, &Term)| a.same_symbol(**b) || is_variable(**a) && is_variable(**b);
    ours.iter().zip(theirs).take_while(same_key).any(|(arg, _)| matches!(arg, Term::Compound(_)))
}

fn is_variable(term: Term<'_>) -> bool {
    matches!(term, Term::Var(_))
}

/// The most that the heads of a group have in common, with a new variable for each hole.
struct Prefix<'a> {
    args: Vec<Term<'a>>,
    /// For each hole, what each clause has there.
    holes: Vec<Vec<Term<'a>>>,
    /// How many more subterms the prefix may have.
    room: usize,
    symbols: usize,
    /// Whether a hole inside a compound tells clauses apart.
    exposes_keys: bool,
}

impl<'a> Prefix<'a> {
    fn that_pays(group: &[Horn<'a>], output: &Output<'a, '_>) -> Option<Self> {
        let is_fact = |clause: &Horn| {
            clause.body == Term::atom("true") && clause.args.iter().all(|arg| arg.is_ground())
        };
        if group.len() < 2 || group.iter().all(is_fact) {
            return None;
        }
        let arity = group[0].args.len();
        let room = MAX_PREFIX.checked_sub(arity)?;
        let mut prefix =
            Prefix { args: Vec::new(), holes: Vec::new(), room, symbols: 0, exposes_keys: false };
        for at in 0..arity {
            let arg =
                prefix.share(group.iter().map(|clause| clause.args[at]).collect(), false, output);
            prefix.args.push(arg);
        }
        let spared = prefix.symbols * (group.len() - 1);
        // With a single shared symbol, the index on it has done most of the work already.
        (prefix.exposes_keys || prefix.symbols > 1 && spared >= MIN_SPARED).then_some(prefix)
    }

    /// What the clauses have in common in one position, where they have the terms of `column`.
    fn share(&mut self, column: Vec<Term<'a>>, nested: bool, output: &Output<'a, '_>) -> Term<'a> {
        let first = column[0];
        let alike = !is_variable(first) && column.iter().all(|term| term.same_symbol(first));
        if !alike || first.args().len() > self.room {
            self.exposes_keys |= nested && !alike && !column.iter().copied().all(is_variable);
            self.holes.push(column);
            return Term::Var(self.holes.len() as u32 - 1);
        }
        self.symbols += 1;
        self.room -= first.args().len();
        let Term::Compound(compound) = first else { return first };
        let args: Vec<Term> = (0..compound.args.len())
            .map(|at| self.share(column.iter().map(|term| term.args()[at]).collect(), true, output))
            .collect();
        Term::apply(output.arena, compound.name, &args, Offset::NONE)
    }

    /// Defines a private predicate over the holes, and returns the one clause that leads to it.
    fn clause(self, depth: usize, group: &[Horn<'a>], output: &mut Output<'a, '_>) -> Horn<'a> {
        let arena = output.arena;
        // A mark that an outer prefix passes is the last argument, and so the last hole.
        let has_mark = matches!(group[0].args.last(), Some(Term::Var(CUT_MARK)));
        let mark = (!has_mark && group.iter().any(|clause| cuts(clause.body)))
            .then_some(Term::Var(CUT_MARK));

        let remainder = |(row, clause): (usize, &Horn<'a>)| {
            let args: Vec<Term> = self.holes.iter().map(|column| column[row]).chain(mark).collect();
            Horn { args: arena.alloc_slice_copy(&args), ..*clause }
        };
        let remainders: Vec<Horn> = group.iter().enumerate().map(remainder).collect();
        let remainders =
            factor_at(depth + 1, &remainders, output).into_iter().map(|(clause, _)| clause);
        let name = output.invent("factored", remainders.collect()).name;

        let passed: Vec<Term> = (0..self.holes.len() as u32).map(Term::Var).chain(mark).collect();
        let body = Term::apply(arena, name, &passed, Offset::NONE);
        Horn { args: arena.alloc_slice_copy(&self.args), body, offset: group[0].offset }
    }
}
