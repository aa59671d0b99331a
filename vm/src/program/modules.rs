//! Which modules there are, and whose exports each can call.

use super::names;
use crate::machine::Machine;
use crate::term::{Atom, atom};

impl Machine {
    /// Lets `module` call all that `other` exports.
    pub fn use_module(&mut self, module: &str, other: &str) {
        let [module, other] = [module, other].map(|name| self.terms.atoms.intern(name));
        self.add_use(module, other);
    }

    /// Lets every module call an export of `module`, which the host loads at the first such call.
    pub fn autoload(&mut self, name: &str, arity: usize, module: &str) {
        let (functor, module) = (self.terms.functor(name, arity), self.terms.atoms.intern(module));
        self.program.autoloaded.insert(functor, module);
    }

    /// Makes imports from `name` mean the library, which every module sees anyway.
    pub fn provide_module(&mut self, name: &str) {
        let module = self.terms.atoms.intern(name);
        self.program.modules.entry(module).or_default().loaded = true;
    }

    pub(super) fn add_use(&mut self, module: Atom, other: Atom) {
        let uses = &mut self.program.modules.entry(module).or_default().uses;
        if !uses.contains(&other) {
            uses.push(other);
            self.unlink_all();
        }
    }
}

impl Machine {
    /// The names and arities of the predicates that a module can call.
    pub fn visible_predicates(&self, module: &str) -> impl Iterator<Item = (&str, usize)> {
        let is_global =
            move |it| it == atom::USER || it == atom::SYSTEM || self.terms.atoms.name(it) == module;
        let all = self.program.iter().map(|(_, predicate)| predicate);
        let own = all
            .filter(move |p| p.is_defined() && !p.private && (p.exported || is_global(p.module)));
        let functors =
            own.map(|predicate| predicate.functor).chain(self.program.autoloaded.keys().copied());
        functors.map(|functor| (self.terms.atoms.name(functor.name()), functor.arity()))
    }

    /// One of the user's modules that defines this predicate, and whether it exports it.
    pub fn defining_module(&self, name: &str, arity: usize) -> Option<(&str, bool)> {
        let (_, found) = self.program.iter().find(|(_, it)| {
            (self.terms.atoms.name(it.functor.name()), it.functor.arity()) == (name, arity)
                && it.is_stated()
                && !self.is_library(it.module)
        })?;
        Some((self.terms.atoms.name(found.module), found.exported))
    }

    pub fn is_in_library(&mut self, name: &str, arity: usize) -> bool {
        let functor = self.terms.functor(name, arity);
        self.program.autoloaded.contains_key(&functor)
            || self
                .program
                .find(atom::SYSTEM, functor)
                .is_some_and(|id| self.program[id].is_defined())
    }

    /// Takes back the use of a module by a unit that is gone, unless another has it too.
    pub(super) fn drop_use(&mut self, usage @ [module, other]: [Atom; 2]) {
        if !self.program.units.values().any(|unit| unit.uses.contains(&usage)) {
            self.program.modules.entry(module).or_default().uses.retain(|&it| it != other);
            self.unlink_all();
        }
    }

    /// Whether the module comes with Flora.
    pub(crate) fn is_library(&self, module: Atom) -> bool {
        names::is_library(self.terms.atoms.name(module))
    }
}
