//! Evaluation of expressions that are terms at run time.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::functions::constant;
use super::{Binary, Fault, Number, Unary};
use crate::machine::{Exception, Machine, Outcome};
use crate::term::{Cell, Functor, View};

enum Task {
    Evaluate(Cell),
    Unary(&'static Unary),
    Binary(&'static Binary),
}

impl Machine {
    pub(crate) fn evaluate(&mut self, expression: Cell) -> Outcome<Number> {
        if let Some(number) = self.terms.number(expression) {
            return Ok(number);
        }
        let mut tasks = SmallVec::<[Task; 16]>::new();
        let mut values = SmallVec::<[Number; 8]>::new();
        tasks.push(Task::Evaluate(expression));
        while let Some(task) = tasks.pop() {
            let mut operand = || values.pop().unwrap_or(Number::Int(0));
            let value = match task {
                Task::Unary(function) => (function.apply)(operand()),
                Task::Binary(function) => {
                    let right = operand();
                    function.apply(operand(), right)
                }
                Task::Evaluate(term) => match self.expand(term, &mut tasks)? {
                    Some(number) => Ok(number),
                    // No finite expression is deeper than the memory that holds it.
                    None if tasks.len() > self.terms.heap.used() + self.terms.pool.bytes() => {
                        return Err(self.type_error("acyclic_term", expression));
                    }
                    // A shared expression can take exponential time.
                    None => {
                        self.heed_signal()?;
                        continue;
                    }
                },
            };
            values.push(value.map_err(|fault| self.arithmetic_error(fault))?);
        }
        Ok(values.swap_remove(0))
    }

    /// Gives a leaf's value, or plans the evaluation of a compound.
    fn expand(&mut self, term: Cell, tasks: &mut SmallVec<[Task; 16]>) -> Outcome<Option<Number>> {
        let (functor, args) = match term.view() {
            View::Var(_) => return Err(self.instantiation_error()),
            View::Atom(name) => {
                let value = constant(self.terms.atoms.name(name));
                return value.map(Some).ok_or_else(|| self.unevaluable(Functor::new(name, 0)));
            }
            View::Compound(functor, args) => (functor, args),
            _ => return Ok(self.terms.number(term)),
        };
        let name = self.terms.atoms.name(functor.name());
        match args.len() {
            2 if functor == Functor::LIST && args.get(1) == Cell::NIL => {}
            1 if let Some(function) = Unary::named(name) => tasks.push(Task::Unary(function)),
            2 if let Some(function) = Binary::named(name) => {
                tasks.push(Task::Binary(function));
                tasks.push(Task::Evaluate(args.get(1)));
            }
            _ => return Err(self.unevaluable(functor)),
        }
        tasks.push(Task::Evaluate(args.get(0)));
        Ok(None)
    }

    #[cold]
    pub(crate) fn unevaluable(&mut self, functor: Functor) -> Exception {
        let indicator = self.terms.indicator(functor);
        self.type_error("evaluable", indicator)
    }

    fn arithmetic_error(&mut self, fault: Fault) -> Exception {
        match fault {
            Fault::Type(expected, number) => {
                let culprit = self.terms.number_cell(number);
                self.type_error(expected, culprit)
            }
            Fault::Evaluation(what) => self.simple_error("evaluation_error", what),
            Fault::TooLarge => self.simple_error("resource_error", "integer_size"),
        }
    }

    fn result(&mut self, value: Result<Number, Fault>) -> Outcome<Cell> {
        let number = value.map_err(|fault| self.arithmetic_error(fault))?;
        let cell = self.terms.number_cell(number);
        self.watch_pool();
        Ok(cell)
    }

    #[inline(never)]
    pub(crate) fn evaluate_to_cell(&mut self, expression: Cell) -> Outcome<Cell> {
        let number = self.evaluate(expression)?;
        self.result(Ok(number))
    }

    #[inline(never)]
    pub(crate) fn apply_unary(&mut self, function: &Unary, operand: Cell) -> Outcome<Cell> {
        let operand = self.evaluate(operand)?;
        self.result((function.apply)(operand))
    }

    #[inline(never)]
    pub(crate) fn apply_binary(
        &mut self,
        function: &Binary,
        left: Cell,
        right: Cell,
    ) -> Outcome<Cell> {
        let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
        self.result(function.apply(left, right))
    }

    #[inline(never)]
    pub(crate) fn compare_values(&mut self, left: Cell, right: Cell) -> Outcome<Ordering> {
        Ok(self.evaluate(left)?.compare(&self.evaluate(right)?))
    }
}
