//! What the start of a clause will do, given what a switch has found out about one argument.
//!
//! A clause that is sure to reach its cut makes the later ones needless, and one that is sure to
//! fail is needless itself. Often a single clause is left, and no choice point is made.

use flora_format::object::TypeTest;

use super::{Op, Pc, R};
use crate::term::{Cell, Functor};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Fails,
    Commits,
    Unknown,
}

/// For a call whose `argument` is bound, and has this principal `symbol` if one is given.
pub fn fate(clause: Pc, argument: R, symbol: Option<Cell>) -> Fate {
    let (mut pc, mut known, mut mark) = (clause, Some(argument), None);
    loop {
        let has = |term: R, wanted: Cell| known == Some(term) && symbol == Some(wanted);
        let written: &[R] = match pc.op() {
            &Op::Cut { mark: used } if mark == Some(used) => return Fate::Commits,
            &Op::Test { test: TypeTest::Var, term, otherwise: 0 } if known == Some(term) => {
                return Fate::Fails;
            }
            &Op::GetConstant { term, value } if has(term, value) => &[],
            &Op::GetStructure { term, functor, .. } if has(term, functor.cell()) => &[],
            &Op::GetList { term, .. } if has(term, Functor::LIST.cell()) => &[],
            &Op::GetPair { term, head, tail } if has(term, Functor::LIST.cell()) => &[head, tail],
            Op::MarkEntry { to } | Op::Move { to, .. } | Op::Read { to, .. } => &[*to],
            Op::Move2 { to, .. } | Op::Read2 { to, .. } => to,
            Op::Read3 { to, .. } => to,
            _ => return Fate::Unknown,
        };
        known = known.filter(|register| !written.contains(register));
        mark = mark.filter(|register| !written.contains(register));
        if let Op::MarkEntry { to } = *pc.op() {
            mark = Some(to);
        }
        pc = pc.next();
    }
}
