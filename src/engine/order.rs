//! The standard order, for answers that have left the machine.

use std::cmp::Ordering;

use flora_format::Term;
use flora_vm::Number;

pub fn standard_order(left: &[Term<'_>], right: &[Term<'_>]) -> Ordering {
    let terms = |(left, right): (&Term<'_>, &Term<'_>)| {
        left.subterms().zip(right.subterms()).map(symbols).find(|order| order.is_ne())
    };
    left.iter().zip(right).find_map(terms).unwrap_or(Ordering::Equal)
}

fn symbols((left, right): (Term<'_>, Term<'_>)) -> Ordering {
    match (left, right) {
        (Term::Var(a), Term::Var(b)) => a.cmp(&b),
        (Term::Atom(a, _), Term::Atom(b, _)) => a.cmp(b),
        (Term::Compound(a), Term::Compound(b)) => {
            (a.args.len(), a.name).cmp(&(b.args.len(), b.name))
        }
        _ => match (number(left), number(right)) {
            (Some(a), Some(b)) => a.standard_order(&b),
            _ => rank(left).cmp(&rank(right)),
        },
    }
}

fn number(term: Term<'_>) -> Option<Number> {
    match term {
        Term::Int(value) => Some(Number::Int(value)),
        Term::Big(digits) => digits.parse().ok().map(Number::Big),
        Term::Float(value) => Some(Number::Float(value)),
        _ => None,
    }
}

fn rank(term: Term<'_>) -> u8 {
    match term {
        Term::Var(_) => 0,
        Term::Int(_) | Term::Big(_) | Term::Float(_) => 1,
        Term::Atom(..) => 2,
        Term::Compound(_) => 3,
    }
}
