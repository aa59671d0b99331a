//! What a clause holds in the middle of its code, for a goal that has to run there.
//!
//! Few programs ever ask, so this is worked out from the ops when they do, not when code is loaded.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::{Op, Pc, R};

pub type RegisterSet = SmallVec<[R; 8]>;

/// Where an op may jump to, keeping the registers.
fn branch(pc: Pc) -> Option<Pc> {
    match *pc.op() {
        Op::Jump(offset)
        | Op::Test { otherwise: offset, .. }
        | Op::Order { otherwise: offset, .. }
        | Op::Compare { otherwise: offset, .. }
        | Op::CompareInt { otherwise: offset, .. } => (offset != 0).then(|| pc.offset(offset)),
        _ => None,
    }
}

/// Whether the current frame is the clause's own when it reaches `goal`.
pub fn is_framed(goal: Pc) -> bool {
    let (mut pc, mut framed) = (goal.offset(-(goal.site().position as i32)), false);
    let mut arrivals = BTreeMap::new();
    while pc < goal {
        match *pc.op() {
            Op::Allocate { .. } => framed = true,
            Op::Deallocate => framed = false,
            Op::Trust { framed: as_at_try, .. } => framed = as_at_try,
            _ => arrivals.extend(branch(pc).map(|target| (target, framed))),
        }
        pc = pc.next();
        framed = arrivals.remove(&pc).unwrap_or(framed);
    }
    framed
}

/// The registers that some path from `start` reads before it writes them.
pub fn live_registers(start: Pc) -> RegisterSet {
    let mut live = RegisterSet::new();
    // For each op ahead, what every path to it has written. Jumps go forward.
    let mut arrivals = BTreeMap::from([(start, RegisterSet::new())]);
    while let Some((pc, mut written)) = arrivals.pop_first() {
        let (reads, writes) = operands(pc.op());
        for register in reads {
            if !written.contains(&register) && !live.contains(&register) {
                live.push(register);
            }
        }
        written.extend(writes);
        for next in branch(pc).into_iter().chain(goes_on(pc.op()).then(|| pc.next())) {
            let known = arrivals.entry(next).or_insert_with(|| written.clone());
            known.retain(|register| written.contains(register));
        }
    }
    live
}

/// Whether the next op follows, with the registers as they are.
fn goes_on(op: &Op) -> bool {
    use Op::*;
    let calls = matches!(op, Call { .. } | Execute { .. } | DeallocateExecute { .. });
    !calls && !matches!(op, Proceed | DeallocateProceed | Fail | Jump(_) | Unevaluable(_))
}

/// What an op reads, and what it then writes. The pushes of a `get` use the registers of its reads.
fn operands(op: &Op) -> (RegisterSet, RegisterSet) {
    use Op::*;
    let (reads, writes): (&[R], &[R]) = match op {
        Call { link, .. } | Execute { link, .. } | DeallocateExecute { link, .. } => {
            return ((0..link.get().arity).map(R::new).collect(), RegisterSet::new());
        }
        Move2 { to, from } if from[1] == to[0] => (&from[..1], to),
        Move2 { to, from } => (from, to),
        Save2 { from, .. } | PushValue2 { from } => (from, &[]),
        Save3 { from, .. } => (from, &[]),
        Save4 { from, .. } => (from, &[]),
        Load2 { to, .. } | Read2 { to, .. } => (&[], to),
        Load3 { to, .. } | Read3 { to, .. } => (&[], to),
        &GetPair { term, head, tail } => (&[term], &[head, tail]),
        &GetPairOnto { term, head, tail } => (&[term, head], &[tail]),
        &(Move { to, from }
        | Evaluate { to, from }
        | Unary { to, from, .. }
        | AddInt { to, left: from, .. }) => (&[from], &[to]),
        &(Save { from, .. }
        | ReadValue { from, .. }
        | PushValue { from }
        | GetConstant { term: from, .. }
        | GetList { term: from, .. }
        | GetStructure { term: from, .. }
        | Test { term: from, .. }
        | CompareInt { left: from, .. }
        | Cut { mark: from }) => (&[from], &[]),
        &(Load { to, .. }
        | Read { to, .. }
        | PutConstant { to, .. }
        | PutList { to }
        | PutStructure { to, .. }
        | PushVariable { to }
        | MarkEntry { to }
        | Mark { to }) => (&[], &[to]),
        &(GetValue { left, right } | Order { left, right, .. } | Compare { left, right, .. }) => {
            (&[left, right], &[])
        }
        &(Add { to, left, right }
        | Subtract { to, left, right }
        | Binary { to, left, right, .. }
        | PutPair { to, head: left, tail: right }) => (&[left, right], &[to]),
        ReadConstant { .. } | PushConstant(_) | Reserve(_) | Allocate { .. } | Deallocate => {
            (&[], &[])
        }
        Proceed | DeallocateProceed | Fail | Jump(_) | Unevaluable(_) => (&[], &[]),
        Try { .. } | Trust { .. } | CutSlot { .. } | SoftCut { .. } => (&[], &[]),
        Header(_)
        | Switch { .. }
        | TryClause { .. }
        | RetryClause { .. }
        | TrustClause { .. }
        | Enter(_)
        | Unlinked(_)
        | Select(_)
        | Foreign(_)
        | Tabled(_)
        | TabledSpecially(_)
        | Served(_)
        | Qualify { .. }
        | Builtin(..)
        | Control(_)
        | Barrier(_)
        | Return(_)
        | Stop { .. } => {
            unreachable!("no clause has this op")
        }
    };
    (reads.into(), writes.into())
}
