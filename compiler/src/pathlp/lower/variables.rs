//! The variables of one sentence: their numbers, their scopes, and the warnings about them.

use bumpalo::Bump;
use flora_format::Term;
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::span::Span;

#[derive(Default)]
pub(super) struct Variables<'a> {
    all: Vec<Variable<'a>>,
    numbers: FxHashMap<&'a str, u32>,
    pub place: Place,
}

/// Where the terms at hand stand.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Place {
    #[default]
    Body,
    Head,
    Aggregate,
}

struct Variable<'a> {
    name: &'a str,
    first: Span,
    uses: u32,
    is_in_body: bool,
    /// Whether it occurs outside all aggregates.
    is_free: bool,
}

impl Variable<'_> {
    fn is_silent(&self) -> bool {
        !self.name.starts_with('?') || self.name.starts_with("?_")
    }
}

/// The numbers that names had outside an aggregate.
pub(super) type Shadowed<'a> = Vec<(&'a str, Option<u32>)>;

impl<'a> Variables<'a> {
    pub fn clear(&mut self) {
        if !self.all.is_empty() {
            *self = Variables::default();
        }
    }

    pub fn fresh(&mut self) -> Term<'a> {
        Term::Var(self.add("_", Span { start: 0, end: 0 }))
    }

    fn add(&mut self, name: &'a str, first: Span) -> u32 {
        self.all.push(Variable { name, first, uses: 0, is_in_body: false, is_free: false });
        self.all.len() as u32 - 1
    }

    /// An occurrence. `name` has its question mark.
    pub fn named(&mut self, name: &'a str, span: Span) -> Term<'a> {
        if let "?" | "?_" = name {
            return self.fresh();
        }
        let number = self.numbers.get(name).copied().unwrap_or_else(|| {
            let number = self.add(name, span);
            self.numbers.insert(name, number);
            number
        });
        let variable = &mut self.all[number as usize];
        variable.uses += 1;
        variable.first = std::cmp::min_by_key(variable.first, span, |span| span.start);
        variable.is_in_body |= self.place != Place::Head;
        variable.is_free |= matches!(self.place, Place::Head | Place::Body);
        Term::Var(number)
    }

    /// Makes a name that of a new variable.
    pub fn shadow(&mut self, name: &'a str, shadowed: &mut Shadowed<'a>) {
        shadowed.push((name, self.numbers.remove(name)));
    }

    pub fn restore(&mut self, shadowed: Shadowed<'a>) {
        for (name, outer) in shadowed.into_iter().rev() {
            match outer {
                Some(number) => self.numbers.insert(name, number),
                None => self.numbers.remove(name),
            };
        }
    }

    pub fn names(&self, arena: &'a Bump) -> &'a [&'a str] {
        arena.alloc_slice_fill_iter(self.all.iter().map(|variable| variable.name))
    }

    /// Those that answers show, in the order of the text.
    pub fn shown(&self) -> Vec<u32> {
        let shown = (0..).zip(&self.all).filter(|(_, it)| it.is_free && !it.is_silent());
        let mut shown: Vec<u32> = shown.map(|(number, _)| number).collect();
        shown.sort_by_key(|&number| self.all[number as usize].first.start);
        shown
    }
}

impl Lowering<'_, '_> {
    pub(super) fn within<T>(&mut self, place: Place, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.variables.place, place);
        let lowered = lower(self);
        self.variables.place = outer;
        lowered
    }

    pub(super) fn warn_of_variables(&mut self, has_body: bool) {
        let all = std::mem::take(&mut self.variables.all);
        for &Variable { name, first, uses, is_in_body, .. } in
            all.iter().filter(|it| !it.is_silent())
        {
            let message = match (uses, has_body && !is_in_body) {
                (1, true) => {
                    format!("the singleton variable `{name}` is unsafe: it is only in the head")
                }
                (_, true) => format!("the variable `{name}` is unsafe: it is only in the head"),
                (1, false) => format!("`{name}` is a singleton variable: it occurs only here"),
                _ => continue,
            };
            let hint =
                format!("check its spelling, or write `?_{}` if any value will do", &name[1..]);
            self.warn(first, message, &hint);
        }
        self.variables.all = all;
    }
}
