//! Building terms, taking them apart, and comparing their shapes.

use std::cmp::Ordering;

use super::Builtin;
use crate::machine::{Machine, Outcome};
use crate::term::{Addr, Cell, Functor, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "functor(?Term, ?Name, ?Arity)",
        functor,
        "The name and arity of a term, or a term of new variables that has them."
    ),
    deterministic!("arg(+Index, +Term, ?Argument)", arg, "An argument, counted from 1."),
    deterministic!("=..(?Term, ?List)", univ, "`List` is the term's name and then its arguments."),
    deterministic!(
        "copy_term(?Term, -Copy)",
        copy_term,
        "A copy with new variables, and their constraints."
    ),
    deterministic!(
        "term_variables(?Term, -Variables)",
        |machine, [term, list]| {
            machine.partial_list_arg(list)?;
            term_variables(machine, [term, list, Cell::NIL])
        },
        "The distinct variables of a term, from left to right."
    ),
    deterministic!(
        "term_variables(?Term, -Variables, ?Tail)",
        term_variables,
        "As `term_variables/2`, with a list that ends in `Tail`."
    ),
    deterministic!(
        "numbervars(?Term, +Start, -End)",
        numbervars,
        "Binds the variables to `'$VAR'(N)`, with `N` from `Start` up to just below `End`."
    ),
    deterministic!(
        "setarg(+Index, +Term, ?Value)",
        setarg,
        "Replaces an argument until backtracking. Ground terms written in a program are constants: \
         build `Term` with `functor/3` or `=../2`."
    ),
    deterministic!(
        "compare(?Order, ?Left, ?Right)",
        compare,
        "`Order` is `<`, `=` or `>`, by the standard order: variables, numbers, atoms, compounds."
    ),
    deterministic!(
        "=@=(?Left, ?Right)",
        |machine, [left, right]| Ok(machine.terms.heap.is_variant(left, right)),
        "The terms are variants: they differ only in the names of their variables."
    ),
    deterministic!(
        "\\=@=(?Left, ?Right)",
        |machine, [left, right]| Ok(!machine.terms.heap.is_variant(left, right)),
        "The terms are not variants."
    ),
    deterministic!(
        "subsumes_term(?General, ?Specific)",
        |machine, [general, specific]| Ok(machine.terms.heap.subsumes(general, specific)),
        "`Specific` is an instance of `General`. Binds nothing."
    ),
    deterministic!(
        "unify_with_occurs_check(?Left, ?Right)",
        |machine, [a, b]| Ok(machine.unify(a, b) && machine.terms.heap.is_acyclic(a)),
        "Unifies, unless the result would be cyclic."
    ),
    deterministic!(
        "acyclic_term(?Term)",
        |machine, [term]| Ok(machine.terms.heap.is_acyclic(term)),
        "The term is finite."
    ),
    deterministic!(
        "cyclic_term(?Term)",
        |machine, [term]| Ok(!machine.terms.heap.is_acyclic(term)),
        "The term is infinite."
    ),
];

fn functor(machine: &mut Machine, [term, name, arity]: [Cell; 3]) -> Outcome<bool> {
    if !term.is_var() {
        let (symbol, count) = match term.callable() {
            Some((functor, _)) => (Cell::atom(functor.name()), functor.arity()),
            None => (term, 0),
        };
        return Ok(machine.unify(name, symbol) && machine.unify(arity, Cell::count(count)));
    }
    if name.is_var() || arity.is_var() {
        return Err(machine.instantiation_error());
    }
    if name.is_compound() {
        return Err(machine.type_error("atomic", name));
    }
    let built = match machine.natural_arg(arity)? {
        0 => name,
        arity => {
            let functor = machine.new_functor(name, arity)?;
            machine.terms.heap.skeleton(functor).0
        }
    };
    Ok(machine.unify(term, built))
}

impl Machine {
    /// The functor of a compound that is about to be built.
    pub(super) fn new_functor(&mut self, name: Cell, arity: usize) -> Outcome<Functor> {
        let name = self.atom_arg(name)?;
        if arity > Functor::MAX_ARITY {
            return Err(self.simple_error("representation_error", "max_arity"));
        }
        self.require_room(arity)?;
        Ok(Functor::new(name, arity))
    }
}

fn arg(machine: &mut Machine, [index, term, argument]: [Cell; 3]) -> Outcome<bool> {
    let place = argument_place(machine, index, term)?;
    Ok(place.is_some_and(|place| machine.unify(argument, place.get())))
}

#[inline]
fn argument_place(machine: &mut Machine, index: Cell, term: Cell) -> Outcome<Option<Addr>> {
    let index = machine.natural_arg(index)?;
    if !term.is_compound() {
        return Err(machine.expected("compound", term));
    }
    let (_, args) = term.parts();
    Ok((1..=args.len()).contains(&index).then(|| args.address(index - 1)))
}

fn univ(machine: &mut Machine, [term, list]: [Cell; 2]) -> Outcome<bool> {
    if !term.is_var() {
        machine.partial_list_arg(list)?;
        let parts = match term.callable() {
            Some((functor, args)) => {
                machine.terms.list(std::iter::once(Cell::atom(functor.name())).chain(args))
            }
            None => machine.terms.list([term]),
        };
        return Ok(machine.unify(list, parts));
    }
    let built = match machine.list_arg(list)?[..] {
        [] => return Err(machine.domain_error("non_empty_list", list)),
        [constant] if constant.is_atomic() => constant,
        [other] => return Err(machine.expected("atomic", other)),
        [name, ref args @ ..] => {
            let functor = machine.new_functor(name, args.len())?;
            machine.terms.heap.compound(functor, args.iter().copied())
        }
    };
    Ok(machine.unify(term, built))
}

fn copy_term(machine: &mut Machine, [term, copy]: [Cell; 2]) -> Outcome<bool> {
    let term = match machine.terms.heap.has_attributed() {
        true => machine.terms.copy_with_attributes(term),
        false => machine.terms.copy(term),
    };
    Ok(machine.unify(copy, term))
}

fn term_variables(machine: &mut Machine, [term, list, tail]: [Cell; 3]) -> Outcome<bool> {
    let variables = machine.terms.heap.variables(term);
    let variables = machine.terms.heap.list(variables, tail);
    Ok(machine.unify(list, variables))
}

fn numbervars(machine: &mut Machine, [term, start, end]: [Cell; 3]) -> Outcome<bool> {
    machine.integer_arg(start)?;
    let (name, mut number) = (machine.terms.atoms.intern("$VAR"), start);
    for variable in machine.terms.heap.variables(term) {
        let numbered = machine.terms.apply(name, &[number]);
        machine.terms.heap.bind(variable, numbered);
        number = machine.successor(number)?;
    }
    Ok(machine.unify(end, number))
}

fn setarg(machine: &mut Machine, [index, term, value]: [Cell; 3]) -> Outcome<bool> {
    let Some(place) = argument_place(machine, index, term)? else { return Ok(false) };
    if !machine.terms.heap.owns(term) {
        return Err(machine.permission_error("modify", "constant_term", term));
    }
    machine.terms.heap.assign(place, value);
    Ok(true)
}

fn compare(machine: &mut Machine, [order, left, right]: [Cell; 3]) -> Outcome<bool> {
    if let Some(given) = machine.optional_atom_arg(order)?
        && !matches!(machine.terms.atoms.name(given), "<" | "=" | ">")
    {
        return Err(machine.domain_error("order", order));
    }
    let symbol = match machine.terms.compare(left, right) {
        Ordering::Less => atom::LESS,
        Ordering::Equal => atom::EQUAL,
        Ordering::Greater => atom::GREATER,
    };
    Ok(machine.unify(order, Cell::atom(symbol)))
}
