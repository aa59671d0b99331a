//! What the library needs to define a predicate from the rest of the program, at its first call.
//!
//! Whatever is asked here is observed: when the answer changes, all that was derived is dropped.

use super::Builtin;
use crate::code::Pc;
use crate::host::LoadRequest;
use crate::machine::{FAIL, Machine, Outcome, fact};
use crate::program::{Area, End, PredicateId, Probe};
use crate::tabling::TableOptions;
use crate::term::{Atom, Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "$load_imported(:Goal)",
        load_imported,
        "Loads a module that may define `Goal`, or fails if there is none to load."
    ),
    deterministic!("$resolves(:Goal)", resolves, "Something defines the predicate of `Goal`."),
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
    deterministic!(
        "$may_match(:Goal)",
        may_match,
        "The predicate has, or may get, a clause whose head may unify with `Goal`."
    ),
    deterministic!(
        "$defined(:Prefix, -Goals)",
        defined,
        "The most general goals of the module's predicates whose names start with `Prefix`."
    ),
    control!(
        "$fact(:Goal)",
        fact,
        "`Goal` is stated as a fact, also in a static predicate that has rules."
    ),
    deterministic!("$files(:Goal, -Count)", files, "How many files gave the predicate clauses."),
    deterministic!(
        "$distinct(:Goal)",
        distinct,
        "Hides the predicate's facts that repeat an earlier one."
    ),
    deterministic!(
        "$relink",
        |machine, []| {
            machine.unlink_all();
            Ok(true)
        },
        "Drops all that was derived, after a change of something that is not observed."
    ),
    deterministic!(
        "$alias(:Goal, :Target)",
        alias,
        "Makes the predicate another name for that of `Target`."
    ),
    deterministic!(
        "$last_alias(:Goal, -Last)",
        last_alias,
        "The most general goal of the predicate that the aliases of `Goal` lead to."
    ),
    deterministic!(
        "$derive(:Goal, +Clauses, +Tabled)",
        derive,
        "Defines the predicate by a list of `Head :- Body`. `Tabled` is `true`, `false` or `modelled`."
    ),
];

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

fn is_loaded(machine: &Machine, module: Atom) -> bool {
    machine.program.modules.get(&module).is_some_and(|module| module.loaded)
}

fn observed(machine: &mut Machine, goal: Cell) -> Outcome<PredicateId> {
    let (id, _) = machine.named(atom::USER, goal)?;
    machine.program.observe(id);
    Ok(id)
}

fn load_imported(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let (id, _) = machine.named(atom::USER, goal)?;
    let Err(module) = machine.program.resolve(id) else { return Ok(false) };
    load_module(machine, module, module != machine.program[id].module)
}

fn resolves(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let (id, _) = machine.named(atom::USER, goal)?;
    Ok(machine.program.resolve(id) != Ok(None))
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

fn may_match(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let (id, args) = machine.named(atom::USER, goal)?;
    machine.program.observe(id);
    let predicate = &mut machine.program[id];
    if predicate.dynamic || predicate.relation.len() == 0 {
        return Ok(predicate.dynamic);
    }
    let mut args: Vec<Cell> = args.collect();
    let probe = Probe::of(&mut args, &machine.terms);
    if probe.bound.columns == 0 {
        return Ok(true);
    }
    let mut cursor = predicate.relation.open(&probe, &args);
    Ok(predicate.relation.next_candidate(&mut cursor, &args).is_some())
}

fn defined(machine: &mut Machine, [prefix, goals]: [Cell; 2]) -> Outcome<bool> {
    let (module, prefix) = machine.unqualified(atom::USER, prefix)?;
    let prefix = machine.name_arg(prefix)?;
    machine.program.observe_prefix(&prefix);
    let mut found = Vec::new();
    for (_, predicate) in machine.program.iter() {
        let is_stated = predicate.module == module && predicate.is_defined() && !predicate.derived;
        if is_stated
            && !predicate.private
            && machine.terms.atoms.name(predicate.functor.name()).starts_with(&prefix)
        {
            found.push(machine.terms.heap.skeleton(predicate.functor).0);
        }
    }
    let list = machine.terms.list(found);
    Ok(machine.unify(goals, list))
}

fn files(machine: &mut Machine, [goal, count]: [Cell; 2]) -> Outcome<bool> {
    let id = observed(machine, goal)?;
    Ok(machine.unify(count, Cell::count(machine.program[id].relation.units())))
}

fn distinct(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let id = observed(machine, goal)?;
    machine.program[id].relation.hide_duplicates();
    Ok(true)
}

fn alias(machine: &mut Machine, [goal, target]: [Cell; 2]) -> Outcome<bool> {
    let (id, target) = (observed(machine, goal)?, observed(machine, target)?);
    let fits = machine.program[id].functor.arity() == machine.program[target].functor.arity();
    machine.program[id].alias = fits.then_some(target);
    Ok(fits)
}

fn last_alias(machine: &mut Machine, [goal, last]: [Cell; 2]) -> Outcome<bool> {
    let (mut id, _) = machine.named(atom::USER, goal)?;
    while let Some(target) = machine.program[id].alias {
        id = target;
    }
    let (goal, _) = machine.terms.heap.skeleton(machine.program[id].functor);
    let goal = machine.terms.apply(atom::COLON, &[Cell::atom(machine.program[id].module), goal]);
    Ok(machine.unify(last, goal))
}

fn derive(machine: &mut Machine, [goal, clauses, tabled]: [Cell; 3]) -> Outcome<bool> {
    let id = observed(machine, goal)?;
    if machine.program[id].is_defined() {
        return Ok(false);
    }
    let module = machine.program[id].module;
    machine.program[id].derived = true;
    let is_modelled = tabled == machine.terms.atom("modelled");
    machine.program[id].table = (is_modelled || tabled == Cell::atom(atom::TRUE))
        .then(|| TableOptions { is_modelled, ..TableOptions::default() });
    for clause in machine.list_arg(clauses)? {
        let (_, head, body) = machine.clause_parts(module, clause)?;
        machine.add_clause(id, head, body, End::Back, None)?;
    }
    Ok(true)
}
