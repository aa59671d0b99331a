//! Having the host load files and modules.

use super::Builtin;
use crate::code::Pc;
use crate::host::LoadRequest;
use crate::machine::{FAIL, Machine, Outcome};
use crate::program::{Area, PredicateId};
use crate::term::{Atom, Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "$load_imported(:Goal)",
        load_imported,
        "Loads a module that may define `Goal`, or fails if there is none to load."
    ),
    deterministic!(
        "$load(:File, +Again)",
        load,
        "Loads a file, and if `Again` is `true` also when it is loaded already."
    ),
    deterministic!(
        "$load_into(:File, +Area, ?Equality)",
        load_into,
        "Loads a file into the area `static`, `dynamic` or `named(Name)`."
    ),
    deterministic!(
        "$compile(+File, ?Equality)",
        compile,
        "Compiles a file to an object beside it."
    ),
    deterministic!("$require(+Module)", require, "Loads a module, unless it is loaded."),
    deterministic!(
        "$load_owner(:Head)",
        |machine, [head]| {
            let (id, _) = machine.named(atom::USER, head)?;
            machine.load_owner(id, []).map(|_| true)
        },
        "Loads the module that the predicate is imported from, unless it is loaded."
    ),
];

fn is_loaded(machine: &Machine, module: Atom) -> bool {
    machine.program.modules.get(&module).is_some_and(|module| module.loaded)
}

fn load_imported(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let (id, _) = machine.named(atom::USER, goal)?;
    let Err(module) = machine.program.resolve(id) else { return Ok(false) };
    load_module(machine, module, module != machine.program[id].module)
}

fn require(machine: &mut Machine, [module]: [Cell; 1]) -> Outcome<bool> {
    let module = machine.atom_arg(module)?;
    Ok(is_loaded(machine, module) || load_module(machine, module, true)?)
}

fn load_module(machine: &mut Machine, module: Atom, is_imported: bool) -> Outcome<bool> {
    let name = machine.terms.atoms.name(module).to_owned();
    machine.host.clone().load(machine, LoadRequest::Module { name: &name, is_imported })?;
    machine.provide_module(&name);
    Ok(true)
}

fn flag(flag: Cell) -> Option<bool> {
    (!flag.is_var()).then_some(flag == Cell::atom(atom::TRUE))
}

fn load(machine: &mut Machine, [file, again]: [Cell; 2]) -> Outcome<bool> {
    load_file(machine, file, Area::Static, flag(again) == Some(true), None)
}

fn load_into(machine: &mut Machine, [file, area, equality]: [Cell; 3]) -> Outcome<bool> {
    let area = match machine.callable(area)? {
        (functor, args) if functor.arity() == 1 => Area::Named(machine.atom_arg(args.get(0))?),
        (functor, _) if machine.terms.atoms.name(functor.name()) == "static" => Area::Static,
        _ => Area::Dynamic,
    };
    load_file(machine, file, area, true, flag(equality))
}

fn load_file(
    machine: &mut Machine,
    file: Cell,
    area: Area,
    again: bool,
    equality: Option<bool>,
) -> Outcome<bool> {
    let (module, file) = machine.unqualified(atom::USER, file)?;
    let (name, module) = (machine.name_arg(file)?, machine.terms.atoms.name(module).to_owned());
    let request = LoadRequest::File { name: &name, module: &module, area, again, equality };
    machine.host.clone().load(machine, request).map(|()| true)
}

fn compile(machine: &mut Machine, [file, equality]: [Cell; 2]) -> Outcome<bool> {
    let name = machine.name_arg(file)?;
    let request = LoadRequest::Compile { name: &name, equality: flag(equality) == Some(true) };
    machine.host.clone().load(machine, request).map(|()| true)
}

impl Machine {
    /// An update of an imported predicate belongs to its module, which may have yet to be loaded.
    /// If so, this loads it, and gives `terms` as they are after any collection.
    #[inline]
    pub(crate) fn load_owner<const N: usize>(
        &mut self,
        id: PredicateId,
        terms: [Cell; N],
    ) -> Outcome<Option<[Cell; N]>> {
        let predicate = &self.program[id];
        let is_wanted = |&module: &Atom| !predicate.is_defined() && !is_loaded(self, module);
        let Some(module) = predicate.imported_from.filter(is_wanted) else { return Ok(None) };
        self.push_choice(Pc::of(&FAIL), terms, 0);
        let outcome = load_module(self, module, true).map(|_| Some(self.stacks.choice.args()));
        self.pop_choice();
        outcome
    }
}
