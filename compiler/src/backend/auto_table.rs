//! `auto_table`: tables enough of a unit's predicates to break every cycle of its calls.

use cranelift_entity::SecondaryMap;
use flora_format::Term;
use flora_format::object::{Builder, Declaration, PredicateId};

use super::form::{Form, goal_arguments};
use super::output::Output;
use super::sort::Sorted;

pub fn declare_tables<'a>(unit: &mut Sorted<'a, '_>, output: &mut Output<'a, '_>) {
    let Some(offset) = unit.auto_table else { return };
    let mut calls = SecondaryMap::<PredicateId, Vec<PredicateId>>::new();
    for definition in &unit.definitions {
        // A `#` method is never tabled.
        let parts = definition.parts(output.arena).map(|(_, parts)| parts);
        let tabled =
            parts.filter(|parts| parts.head.view().is_none_or(|it| !it.0.starts_with("[#")));
        let bodies = tabled.filter_map(|parts| parts.body);
        calls[definition.predicate] = callees(bodies.collect(), &output.builder);
    }
    // A cycle through a table is broken already.
    for (declaration, _) in &unit.declarations {
        if let Declaration::Table { predicate, .. } = *declaration {
            calls[predicate].clear();
        }
    }
    let options = output.builder.word(Term::NIL);
    let roots = unit.definitions.iter().map(|definition| definition.predicate);
    let tables = loop_heads(roots, calls).into_iter();
    unit.declarations
        .extend(tables.map(|predicate| (Declaration::Table { predicate, options }, offset)));
}

/// The known predicates that `goals` call, also through the standard meta-predicates.
fn callees(mut goals: Vec<Term<'_>>, builder: &Builder) -> Vec<PredicateId> {
    let mut callees = Vec::new();
    while let Some(goal) = goals.pop() {
        match Form::of(goal) {
            Form::Call("^", &[_, goal]) => goals.push(goal),
            Form::Call("call", [Term::Atom(name, _), extra @ ..]) => {
                callees.extend(builder.find_predicate(name, extra.len()));
            }
            Form::Call("call", [Term::Compound(closure), extra @ ..]) if !extra.is_empty() => {
                callees
                    .extend(builder.find_predicate(closure.name, closure.args.len() + extra.len()));
            }
            Form::Call(name, args) => {
                callees.extend(builder.find_predicate(name, args.len()));
                goals.extend(goal_arguments(name, args.len()).iter().map(|&at| args[at]));
            }
            form => goals.extend(form.parts()),
        }
    }
    callees
}

#[derive(Clone, Copy, Default)]
enum Visit {
    #[default]
    Ahead,
    Open,
    /// Finished, or chosen as a loop head: no later call to it closes an unbroken cycle.
    Closed,
}

/// The predicates that a depth-first search calls again while inside them. Each cycle has one.
fn loop_heads(
    roots: impl Iterator<Item = PredicateId>,
    mut calls: SecondaryMap<PredicateId, Vec<PredicateId>>,
) -> Vec<PredicateId> {
    let mut visits = SecondaryMap::<PredicateId, Visit>::new();
    let (mut heads, mut path) = (Vec::new(), Vec::new());
    for root in roots {
        let mut next = Some(root);
        loop {
            match next.map(|callee| (callee, visits[callee])) {
                Some((callee, Visit::Ahead)) => {
                    visits[callee] = Visit::Open;
                    path.push(callee);
                }
                Some((callee, Visit::Open)) => {
                    visits[callee] = Visit::Closed;
                    heads.push(callee);
                }
                Some((_, Visit::Closed)) => {}
                None => path.pop().into_iter().for_each(|done| visits[done] = Visit::Closed),
            }
            let Some(&caller) = path.last() else { break };
            next = calls[caller].pop();
        }
    }
    heads
}
