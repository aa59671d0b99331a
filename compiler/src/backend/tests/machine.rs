//! What an object does: a slow and literal interpreter of the instruction set.

use std::collections::{HashMap, VecDeque};

use bumpalo::Bump;
use flora_format::Clause;
use flora_format::object::{
    Code, Entry, Instruction, Key, Object, Otherwise, Reg, Slot, Value, Word,
};

use super::terms::{Cell, Heap, instantiate};

/// Each solution of `goal`, as text.
pub fn answers(object: &Object, goal: Clause<'_>) -> Vec<String> {
    let mut heap = Heap::default();
    let goal = instantiate(goal.term, &heap.variables(goal.variables.len()));
    let mut machine = Machine { object, heap, choices: Vec::new(), arguments: VecDeque::new() };
    machine.call(&goal, &Thread::default());
    let mut answers = Vec::new();
    while let Some(choice) = machine.choices.pop() {
        let Some((thread, trail)) = choice else { continue };
        machine.heap.undo(trail);
        if machine.run(thread) {
            answers.push(machine.heap.spell(&goal, &mut Vec::new()));
        }
    }
    answers
}

/// The instructions that are left of some code. `None` is success.
type Position<'a> = Option<(&'a Code, usize)>;

#[derive(Clone, Default)]
struct Thread<'a> {
    at: Position<'a>,
    /// A row to unify with the arguments first.
    row: &'a [Word],
    registers: HashMap<Reg, Cell>,
    frames: Vec<(Position<'a>, HashMap<Slot, Cell>)>,
    continuation: Position<'a>,
    entry: usize,
}

struct Machine<'a> {
    object: &'a Object,
    heap: Heap,
    /// Each with its length of the trail. A soft cut leaves `None`.
    choices: Vec<Option<(Thread<'a>, usize)>>,
    /// What is left of the structure at hand.
    arguments: VecDeque<Cell>,
}

impl<'a> Machine<'a> {
    /// Pushes a choice point for each clause, for backtracking to take the first.
    fn call(&mut self, goal: &Cell, caller: &Thread<'a>) {
        let Cell::Apply(name, args) = goal else { unreachable!("all goals are callable") };
        if matches!(&**name, "call" | "$call") {
            return self.call(&args[0], caller);
        }
        let object = self.object;
        let registers = (0..).map(Reg).zip(args.iter().cloned()).collect();
        let thread = Thread { registers, entry: self.choices.len(), ..caller.clone() };
        let definitions = object.definitions.iter();
        let named =
            definitions.filter(|it| object.symbols[object.predicates[it.predicate].name] == **name);
        for entry in named.flat_map(|definition| &definition.entries).rev() {
            match entry {
                Entry::Rows(rows) => rows.cells.rchunks(args.len()).for_each(|row| {
                    self.push(Thread { at: thread.continuation, row, ..thread.clone() });
                }),
                Entry::Code(code)
                    if code.keys.iter().zip(&**args).all(|(&key, arg)| self.admits(key, arg)) =>
                {
                    self.push(Thread { at: Some((code, 0)), ..thread.clone() });
                }
                Entry::Code(_) => {}
            }
        }
    }

    fn admits(&self, key: Key, arg: &Cell) -> bool {
        match (key, self.heap.resolve(arg)) {
            (Key::Any, _) | (_, Cell::Var(_)) => true,
            (Key::Constant(word), arg) => self.heap.identical(&self.constant(word), &arg),
            (Key::Functor(name, arity), Cell::Apply(found, args)) => {
                self.object.symbols[name] == *found && args.len() == arity as usize
            }
            (Key::Functor(..), Cell::Int(_)) => false,
        }
    }

    fn push(&mut self, thread: Thread<'a>) {
        self.choices.push(Some((thread, self.heap.trail.len())));
    }

    fn constant(&self, word: Word) -> Cell {
        instantiate(self.object.term(word, &Bump::new()), &[])
    }

    /// Whether the thread reaches an answer before it backtracks.
    fn run(&mut self, mut thread: Thread<'a>) -> bool {
        let mut row = (0..).map(Reg).zip(std::mem::take(&mut thread.row));
        if !row.all(|(reg, &word)| self.heap.unify(&thread.registers[&reg], &self.constant(word))) {
            return false;
        }
        while let Some((code, at)) = thread.at {
            thread.at = Some((code, at + 1));
            if !self.step(code, code.instructions[at], &mut thread) {
                return false;
            }
        }
        true
    }

    fn step(&mut self, code: &'a Code, instruction: Instruction, thread: &mut Thread<'a>) -> bool {
        use Instruction::*;
        let reg = |reg| thread.registers[&reg].clone();
        let slot = |slot| thread.frames.last().unwrap().1[&slot].clone();
        let value = |value| match value {
            Value::Reg(from) => reg(from),
            Value::Constant(word) => self.constant(word),
        };
        let number = |operand| self.heap.evaluate(&value(operand));
        let (to, result) = match instruction {
            Move { to, from } => (to, reg(from)),
            Load { to, from } => (to, slot(from)),
            PutVariable { to } => (to, self.heap.variables(1)[0].clone()),
            PutConstant { to, value } => (to, self.constant(value)),
            PutStructure { to, name, arity } => {
                (to, self.structure(&self.object.symbols[name], arity))
            }
            UnifyVariable { to } => (to, self.arguments.pop_front().unwrap()),
            MarkEntry { to } => (to, Cell::Int(thread.entry as i64)),
            Mark { to } => (to, Cell::Int(self.choices.len() as i64)),
            Evaluate { to, value } | Unary { to, value, .. } => (to, Cell::Int(number(value))),
            Binary { to, left, right, .. } => (to, Cell::Int(number(left) + number(right))),

            GetValue { left, right } => return self.heap.unify(&reg(left), &reg(right)),
            GetConstant { term, value } => {
                return self.heap.unify(&reg(term), &self.constant(value));
            }
            GetStructure { term, name, arity } => {
                let structure = self.structure(&self.object.symbols[name], arity);
                return self.heap.unify(&reg(term), &structure);
            }
            UnifyValue { from } => return self.argument(&reg(from)),
            UnifyConstant { value } => return self.argument(&self.constant(value)),
            UnifyVoid => return self.arguments.pop_front().is_some(),

            Test { test, term, otherwise } => {
                return branch(self.heap.has_type(test, &reg(term)), otherwise, code, thread);
            }
            Order { left, right, otherwise, .. } => {
                return branch(
                    self.heap.identical(&value(left), &value(right)),
                    otherwise,
                    code,
                    thread,
                );
            }
            Compare { relation, left, right, otherwise } => {
                let holds = self.heap.compare(relation, &value(left), &value(right));
                return branch(holds, otherwise, code, thread);
            }
            _ => return self.control(code, instruction, thread),
        };
        thread.registers.insert(to, result);
        true
    }

    fn control(
        &mut self,
        code: &'a Code,
        instruction: Instruction,
        thread: &mut Thread<'a>,
    ) -> bool {
        use Instruction::*;
        let Thread { registers, frames, .. } = thread;
        match instruction {
            Allocate => frames.push((thread.continuation, HashMap::new())),
            Deallocate => thread.continuation = frames.pop().unwrap().0,
            Save { to, from } => {
                _ = frames.last_mut().unwrap().1.insert(to, registers[&from].clone())
            }
            Call { predicate } | Execute { predicate } => {
                let callee = self.object.predicates[predicate];
                let args = (0..callee.arity).map(|at| registers[&Reg(at)].clone()).collect();
                if let Call { .. } = instruction {
                    thread.continuation = thread.at;
                }
                self.call(&Cell::Apply(self.object.symbols[callee.name].into(), args), thread);
                return false;
            }
            Proceed => thread.at = thread.continuation,
            Jump { to } => thread.at = Some((code, to.0 as usize)),
            Try { alternative } => {
                self.push(Thread { at: Some((code, alternative.0 as usize)), ..thread.clone() });
            }
            Trust => {}
            Cut { mark } => self.choices.truncate(height(&registers[&mark])),
            CutSlot { mark } => self.choices.truncate(height(&frames.last().unwrap().1[&mark])),
            SoftCut { mark } => self.choices[height(&frames.last().unwrap().1[&mark])] = None,
            _ => return false,
        }
        true
    }

    fn structure(&mut self, name: &str, arity: u32) -> Cell {
        let args = self.heap.variables(arity as usize);
        self.arguments = args.iter().cloned().collect();
        Cell::Apply(name.into(), args)
    }

    fn argument(&mut self, value: &Cell) -> bool {
        self.heap.unify(&self.arguments.pop_front().unwrap(), value)
    }
}

fn branch<'a>(holds: bool, otherwise: Otherwise, code: &'a Code, thread: &mut Thread<'a>) -> bool {
    if let (false, Some(label)) = (holds, otherwise) {
        thread.at = Some((code, label.0 as usize));
    }
    holds || otherwise.is_some()
}

fn height(mark: &Cell) -> usize {
    let Cell::Int(height) = *mark else { panic!("a term is used as a mark") };
    height as usize
}
