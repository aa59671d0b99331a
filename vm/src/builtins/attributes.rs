//! Reading and writing the attributes of variables.

use super::Builtin;
use crate::machine::{Machine, Outcome, Step};
use crate::term::{Cell, Undo, atom, attributes_of, pairs_in};

pub const BUILTINS: &[Builtin] = &[
    control!(
        "put_attr(-Variable, +Module, ?Value)",
        |machine| put_attr(machine).map_err(|error| machine.raised_by("put_attr", 3, error)),
        "Gives a variable an attribute, until backtracking. When it is bound to `Other`, \
         `Module:attr_unify_hook(Value, Other)` must hold."
    ),
    deterministic!("get_attr(?Term, +Module, ?Value)", get_attr, "A variable's attribute."),
    deterministic!(
        "del_attr(?Term, +Module)",
        del_attr,
        "Takes an attribute away, if it is there."
    ),
    deterministic!("del_attrs(?Term)", del_attrs, "Takes all of a variable's attributes away."),
    deterministic!(
        "attvar(?Term)",
        |_, [term]| Ok(attributes_of(term) != Cell::NIL),
        "Is a variable that has an attribute."
    ),
    deterministic!(
        "$attributes(?Term, -Pairs)",
        |machine, [term, pairs]| Ok(machine.unify(pairs, attributes_of(term))),
        "The `Module-Value` of each attribute."
    ),
    deterministic!(
        "term_attvars(?Term, -Variables)",
        |machine, [term, list]| machine
            .partial_list_arg(list)
            .map(|()| machine.unify_list(list, machine.terms.heap.attributed_in(term))),
        "The attributed variables of a term, and of their attributes in turn."
    ),
    deterministic!(
        "copy_term_nat(?Term, -Copy)",
        |machine, [term, copy]| {
            let plain = machine.terms.copy(term);
            Ok(machine.unify(copy, plain))
        },
        "A copy whose variables have no attributes."
    ),
    deterministic!(
        "unifiable(?Left, ?Right, -Bindings)",
        unifiable,
        "The `Variable = Value` that would unify two terms. Attributes are not consulted."
    ),
];

fn put_attr(machine: &mut Machine) -> Step {
    let [variable, module, value] = machine.args();
    let module = machine.atom_arg(module)?;
    if !variable.is_var() {
        let formal = machine.terms.build("uninstantiation_error", &[variable]);
        return Err(machine.error(formal));
    }
    let (was_watching, next) = (machine.terms.heap.has_attributed(), machine.stacks.ret);
    machine.terms.heap.set_attribute(variable, module, Some(value));
    Ok(if was_watching { next } else { machine.switch_loops(next) })
}

fn get_attr(machine: &mut Machine, [term, module, value]: [Cell; 3]) -> Outcome<bool> {
    machine.atom_arg(module)?;
    let found = pairs_in(attributes_of(term)).find(|pair| pair[0] == module);
    Ok(found.is_some_and(|[_, held]| machine.unify(value, held)))
}

fn del_attr(machine: &mut Machine, [term, module]: [Cell; 2]) -> Outcome<bool> {
    let module = machine.atom_arg(module)?;
    machine.terms.heap.set_attribute(term, module, None);
    Ok(true)
}

fn del_attrs(machine: &mut Machine, [term]: [Cell; 1]) -> Outcome<bool> {
    if term.is_var() {
        machine.terms.heap.clear_attributes(term);
    }
    Ok(true)
}

fn unifiable(machine: &mut Machine, [left, right, list]: [Cell; 3]) -> Outcome<bool> {
    let bindings: Option<Vec<[Cell; 2]>> = machine.terms.heap.tentatively(|heap| {
        let start = heap.trail.len();
        let binding = |undo: &Undo| [undo.old, undo.address.get()];
        heap.unify(left, right).then(|| heap.trail[start..].iter().map(binding).collect())
    });
    let Some(bindings) = bindings else { return Ok(false) };
    let equations: Vec<Cell> =
        bindings.iter().map(|sides| machine.terms.apply(atom::EQUAL, sides)).collect();
    Ok(machine.unify_list(list, equations))
}
