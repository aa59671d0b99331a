//! What the library needs to group solutions by the values of free variables, and to count them.

use super::Builtin;
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "$free_variables(?Template, :Quantified, -Goal, -Variables)",
        free_variables,
        "`Goal` is `Quantified` without its `^`. `Variables` are in it, but in no `^` nor `Template`."
    ),
    deterministic!(
        "$align_keys(+Pairs)",
        align_keys,
        "Makes identical the keys that are variants. No two pairs may share a variable."
    ),
    deterministic!(
        "$counter(-Counter)",
        counter,
        "A term that counts, and that backtracking does not reset."
    ),
    deterministic!("$count_up(+Counter, -Count)", count_up, "Adds one to a counter."),
];

fn counter(machine: &mut Machine, [counter]: [Cell; 1]) -> Outcome<bool> {
    let new = machine.terms.build("$counter", &[Cell::count(0)]);
    Ok(machine.unify(counter, new))
}

fn count_up(machine: &mut Machine, [counter, count]: [Cell; 2]) -> Outcome<bool> {
    let own = counter.callable().filter(|(_, args)| {
        args.len() == 1 && args.get(0).is_int() && machine.terms.heap.owns(counter)
    });
    let Some((_, args)) = own else { return Err(machine.expected("counter", counter)) };
    let next = machine.terms.int(args.get(0).int() + 1);
    args.address(0).set(next);
    Ok(machine.unify(count, next))
}

fn free_variables(
    machine: &mut Machine,
    [template, quantified, goal, free]: [Cell; 4],
) -> Outcome<bool> {
    let caret = machine.terms.atoms.intern("^");
    let (mut module, mut inner) = machine.unqualified(atom::USER, quantified)?;
    let (mut bound, mut seen) = (vec![template], rustc_hash::FxHashSet::default());
    while let Some([variables, rest]) = inner.matching(caret) {
        if !seen.insert(inner) {
            return Err(machine.cyclic_error());
        }
        bound.push(variables);
        (module, inner) = machine.unqualified(module, rest)?;
    }
    let variables = machine.terms.heap.tentatively(|heap| {
        let bound = heap.list(bound, Cell::NIL);
        heap.variables(bound).into_iter().for_each(|variable| heap.bind(variable, Cell::NIL));
        heap.variables(inner)
    });
    let inner = machine.terms.qualified(module, inner);
    Ok(machine.unify(goal, inner) && machine.unify_list(free, variables))
}

/// Binds the nth variable of every key to the same new variable.
fn align_keys(machine: &mut Machine, [pairs]: [Cell; 1]) -> Outcome<bool> {
    let pairs = machine.list_arg(pairs)?;
    let (heap, mut shared) = (&mut machine.terms.heap, Vec::new());
    for [key, _] in pairs.into_iter().filter_map(|pair| pair.matching(atom::MINUS)) {
        let variables = heap.variables(key);
        shared.resize_with(shared.len().max(variables.len()), || heap.variable());
        for (&own, &common) in variables.iter().zip(&shared) {
            heap.bind(own, common);
        }
    }
    Ok(true)
}
