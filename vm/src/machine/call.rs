//! Calling a goal that is a term. Control constructs are run in place, with frames and choice
//! points of the machine's own, so nothing is compiled.

use rustc_hash::FxHashMap;

use super::{Frame, Machine, Outcome, Step};
use crate::code::{Op, Pc};
use crate::program::PredicateId;
use crate::term::{Atom, Cell, Functor, atom};

const AND: Functor = Functor::new(atom::COMMA, 2);
const OR: Functor = Functor::new(atom::SEMICOLON, 2);
const IF: Functor = Functor::new(atom::IF, 2);
const SOFT_IF: Functor = Functor::new(atom::SOFT_IF, 2);
const CUT: Functor = Functor::new(atom::CUT, 0);

fn is_connective(functor: Functor) -> bool {
    matches!(functor, AND | OR | IF | SOFT_IF)
}

// Each of these has a goal, its module and the mark of its cuts. A condition's also has its own mark.
static AFTER_CONJUNCT: Op = Op::Return(Machine::solve_frame);
static AFTER_CONDITION: Op = Op::Return(|machine| {
    machine.cut(machine.stacks.frame.terms::<4>()[3]);
    machine.solve_frame()
});
static AFTER_SOFT_CONDITION: Op = Op::Return(|machine| {
    machine.soft_cut(machine.stacks.frame.terms::<4>()[3]);
    machine.solve_frame()
});
static OTHER_BRANCH: Op = Op::Control(|machine| {
    let [goal, module, mark] = machine.stacks.choice.args();
    machine.pop_choice();
    machine.solve(module.as_atom().unwrap_or(atom::USER), goal, mark)
});

/// Whether going on at `ret` may cut away choice points that exist now.
pub fn prunes_continuation(ret: Pc, frame: Frame) -> bool {
    match ret.op() {
        _ if ret == Pc::of(&AFTER_CONJUNCT) => has_cut(frame.terms::<1>()[0]),
        Op::Return(_) => ret == Pc::of(&AFTER_CONDITION) || ret == Pc::of(&AFTER_SOFT_CONDITION),
        _ if let Op::Call { under_cut, .. } = *ret.offset(-1).op() => under_cut,
        // Hooks have interrupted the clause here.
        Op::Call { under_cut, .. } => *under_cut,
        op => !matches!(op, Op::Execute { .. } | Op::DeallocateExecute { .. }),
    }
}

fn has_cut(body: Cell) -> bool {
    let mut pending = vec![body];
    while let Some(goal) = pending.pop() {
        match goal.callable() {
            Some((CUT, _)) => return true,
            Some((AND | OR, args)) => pending.extend(args),
            Some((IF | SOFT_IF, args)) => pending.push(args.get(1)),
            _ => pending.extend(goal.matching(atom::COLON).map(|[_, inner]| inner)),
        }
    }
    false
}

/// `call/N`.
pub fn call_n<const N: usize>(machine: &mut Machine) -> Step {
    let args: [Cell; N] = machine.args();
    let (module, goal) = machine.unqualified(atom::USER, args[0])?;
    let (functor, own) = machine.callable(goal)?;
    let arity = functor.arity() + N - 1;
    machine.require_arity(arity)?;
    let (functor, all) =
        (Functor::new(functor.name(), arity), own.chain(args[1..].iter().copied()));
    if is_connective(functor) || functor == CUT || functor == Functor::new(atom::COLON, 2) {
        let goal = if N == 1 { goal } else { machine.terms.heap.compound(functor, all) };
        return machine.call_in(module, goal);
    }
    let predicate = machine.program.predicate(module, functor);
    Ok(machine.enter(predicate, all))
}

impl Machine {
    /// Strips `Module:` prefixes, and gives the innermost module.
    #[inline]
    pub(crate) fn unqualified(&mut self, mut module: Atom, term: Cell) -> Outcome<(Atom, Cell)> {
        let mut term = term.deref();
        // No finite term has more prefixes than the memory has room for.
        for _ in 0..=self.terms.heap.used() + self.terms.pool.bytes() {
            let Some([prefix, inner]) = term.matching(atom::COLON) else {
                return Ok((module, term));
            };
            (module, term) = (self.atom_arg(prefix)?, inner);
        }
        Err(self.cyclic_error())
    }

    #[inline]
    pub(crate) fn enter(&mut self, predicate: PredicateId, args: impl Iterator<Item = Cell>) -> Pc {
        self.registers.load(args);
        if self.needs_attention() {
            return self.enter_attentively(predicate);
        }
        self.stacks.entry_choice = self.stacks.choice;
        self.program[predicate].link.entry()
    }

    /// `call/1`.
    pub(crate) fn call(&mut self, goal: Cell) -> Step {
        self.call_in(atom::USER, goal)
    }

    fn call_in(&mut self, module: Atom, goal: Cell) -> Step {
        let (module, goal) = self.unqualified(module, goal)?;
        let is_compound_goal = is_connective(self.callable(goal)?.0);
        let body = if is_compound_goal { self.as_body(goal)? } else { goal };
        self.solve(module, body, self.stacks.mark(self.stacks.choice))
    }

    /// Checks that a term can be a body, and puts `call/1` around the goals that are variables.
    pub(crate) fn as_body(&mut self, term: Cell) -> Outcome<Cell> {
        let root = self.terms.heap.variable();
        let mut holes = smallvec::SmallVec::<[_; 8]>::from_slice(&[(root.address(), term)]);
        let (mut steps, mut copies, mut is_checked) = (0, FxHashMap::default(), false);
        while let Some((hole, goal)) = holes.pop() {
            steps += 1;
            hole.set(match goal.callable() {
                _ if let Some(&copy) = copies.get(&goal) => {
                    if !std::mem::replace(&mut is_checked, true)
                        && !self.terms.heap.is_acyclic(term)
                    {
                        return Err(self.cyclic_error());
                    }
                    copy
                }
                Some((functor, args)) if is_connective(functor) => {
                    let (copy, new) = self.terms.heap.skeleton(functor);
                    // A body this large may be shared or cyclic.
                    if steps > 256 {
                        copies.insert(goal, copy);
                    }
                    holes.extend([(new.address(1), args.get(1)), (new.address(0), args.get(0))]);
                    copy
                }
                Some(_) => goal.deref(),
                None if goal.deref().is_var() => self.terms.apply(atom::CALL, &[goal]),
                None => return Err(self.type_error("callable", term)),
            });
        }
        Ok(root.deref())
    }

    /// Makes success run a body, whose cuts go back to `mark`, and then go on as before.
    pub(crate) fn solve_on_success(&mut self, module: Atom, body: Cell, mark: Cell) {
        self.push_frame(&AFTER_CONJUNCT, [body, Cell::atom(module), mark], std::iter::empty());
    }

    fn solve_frame(&mut self) -> Step {
        let [goal, module, mark] = self.stacks.frame.terms();
        self.stacks.pop_frame();
        self.heed_signal()?;
        self.solve(module.as_atom().unwrap_or(atom::USER), goal, mark)
    }

    /// Starts a body, whose cuts go back to `mark`.
    fn solve(&mut self, mut module: Atom, mut body: Cell, mut mark: Cell) -> Step {
        loop {
            (module, body) = self.unqualified(module, body)?;
            let (functor, args) = self.callable(body)?;
            if functor == CUT {
                self.cut(mark);
                return Ok(self.stacks.ret);
            }
            if !is_connective(functor) {
                let (predicate, args) = self.named(module, body)?;
                return Ok(self.enter(predicate, args));
            }
            let (name, before) = (Cell::atom(module), self.stacks.mark(self.stacks.choice));
            let (guarded, otherwise) = match functor {
                AND => {
                    self.push_frame(&AFTER_CONJUNCT, [args.get(1), name, mark], std::iter::empty());
                    body = args.get(0);
                    continue;
                }
                OR => (args.get(0), args.get(1)),
                _ => (body, self.terms.atom("fail")),
            };
            self.push_choice(Pc::of(&OTHER_BRANCH), [otherwise, name, mark], 0);
            body = guarded;
            if let Some((kind @ (IF | SOFT_IF), parts)) = guarded.callable() {
                let then = if kind == IF { &AFTER_CONDITION } else { &AFTER_SOFT_CONDITION };
                self.push_frame(then, [parts.get(1), name, mark, before], std::iter::empty());
                (body, mark) = (parts.get(0), self.stacks.mark(self.stacks.choice));
            }
        }
    }

    /// The first call of a predicate, with its arguments in the registers.
    #[cold]
    pub(super) fn link_and_enter(&mut self, mut predicate: PredicateId) -> Step {
        if let Some(entry) = self.program.link(predicate) {
            return Ok(entry);
        }
        while let Some(target) = self.program[predicate].alias {
            predicate = target;
        }
        let (module, functor) = (self.program[predicate].module, self.program[predicate].functor);
        let Some(hook) = self.program.link(self.hooks.undefined) else {
            let indicator = self.terms.indicator(functor);
            return Err(self.existence_error("procedure", indicator));
        };
        let goal = self.terms.heap.compound(functor, self.registers.0.iter().copied());
        self.registers.0[0] = self.terms.qualified(module, goal);
        self.expect_relinking(predicate);
        Ok(hook)
    }

    /// Backtracks at once, which saves the loop a turn.
    #[inline(always)]
    pub(crate) fn fail(&mut self) -> Step {
        Ok(self.backtrack())
    }
}
