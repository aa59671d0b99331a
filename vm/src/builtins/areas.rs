//! What the library builds updates of the static and the dynamic areas from.

use smallvec::SmallVec;

use super::Builtin;
use crate::machine::{Effect, Exception, Machine, Outcome, row};
use crate::program::{Area, Author, End, PredicateId};
use crate::term::{Args, Atom, Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    control!("$row(:Head, -Fact)", row, "A fact that unifies with `Head`, as it is stored."),
    deterministic!(
        "$within_reach(:Fact, +Reach)",
        within_reach,
        "The fact is stated where such an update can remove it."
    ),
    deterministic!("$state(:Fact, +Reach)", state, "Puts a fact in a dynamic area."),
    deterministic!("$unstate(:Fact, +Reach)", unstate, "Removes a fact, if within reach."),
    deterministic!(
        "$rules(:Head, +Reach, -Rules)",
        rules,
        "The rules within reach whose heads may unify with `Head`."
    ),
    deterministic!("$state_rule(:Rule, +Reach)", state_rule, "Puts a rule in a dynamic area."),
    deterministic!(
        "$unstate_rule(:Rule, +Reach)",
        unstate_rule,
        "Removes the variants of a rule that are within reach."
    ),
    deterministic!("$open(:Head)", open, "Lets a predicate take updates beside static clauses."),
    deterministic!(
        "$holders(:Heads, +Reach, -Defined)",
        holders,
        "The heads whose predicates are defined. For `del`, it digs up facts that are only code."
    ),
    deterministic!(
        "$transaction(+Name)",
        transaction,
        "Raises an error if a table is being filled, which must not depend on this update."
    ),
    deterministic!("$areas(-Names)", areas, "The named areas, some repeatedly."),
    deterministic!("$areas_of(:Fact, -Names)", areas_of, "The named areas that state a fact."),
    deterministic!("$clear_area(+Name)", clear_area, "Removes all that a named area holds."),
];

/// What an update works on. The library writes it `reach(Tentative, Area)`.
#[derive(Clone, Copy)]
struct Reach {
    /// Whether backtracking takes it back. Only then does it reach the static area.
    is_tentative: bool,
    /// The one area that it keeps to.
    area: Option<Atom>,
}

impl Reach {
    fn read(machine: &mut Machine, reach: Cell) -> Outcome<Reach> {
        match reach.callable() {
            Some((functor, args)) if functor.arity() == 2 => Ok(Reach {
                is_tentative: args.get(0).deref() == Cell::atom(atom::TRUE),
                area: machine.optional_atom_arg(args.get(1).deref())?,
            }),
            _ => Err(machine.expected("reach", reach)),
        }
    }

    fn includes(self, machine: &Machine, id: PredicateId, author: Author) -> bool {
        match self.area {
            Some(name) => machine.area(id, author) == Area::Named(name),
            None => self.is_tentative || machine.area(id, author) != Area::Static,
        }
    }

    fn author(self, machine: &mut Machine, id: PredicateId) -> Author {
        self.area.map(|name| machine.author_in(name, id))
    }
}

/// The program's own predicate that `head` names, and its arguments.
fn updated(machine: &mut Machine, head: Cell) -> Outcome<(PredicateId, Args)> {
    let (id, args) = machine.named(atom::USER, head)?;
    let id = machine.owner(id);
    if machine.program[id].module == atom::SYSTEM {
        return Err(machine.static_procedure(id));
    }
    machine.refuse_foreign(id)?;
    Ok((id, args))
}

fn stored(machine: &mut Machine, fact: Cell) -> Outcome<(PredicateId, SmallVec<[Cell; 8]>)> {
    let (id, args) = updated(machine, fact)?;
    let mut words: SmallVec<[Cell; 8]> = args.collect();
    machine.store(&mut words)?;
    Ok((id, words))
}

/// The predicate of a rule's head, its arguments, and the body.
fn rule_parts(machine: &mut Machine, rule: Cell) -> Outcome<(PredicateId, Args, Cell)> {
    let (module, head, body) = machine.clause_parts(atom::USER, rule)?;
    let head = machine.terms.qualified(module, head);
    updated(machine, head).map(|(id, args)| (id, args, body))
}

fn within_reach(machine: &mut Machine, [fact, reach]: [Cell; 2]) -> Outcome<bool> {
    let ((id, words), reach) = (stored(machine, fact)?, Reach::read(machine, reach)?);
    let statements = machine.statements(id, &words);
    Ok(statements.iter().any(|statement| reach.includes(machine, id, statement.unit)))
}

fn state(machine: &mut Machine, [fact, reach]: [Cell; 2]) -> Outcome<bool> {
    let ((id, words), reach) = (stored(machine, fact)?, Reach::read(machine, reach)?);
    let author = reach.author(machine, id);
    match (machine.state(id, &words, author), reach.is_tentative) {
        (true, true) => machine.note_change(id, &words, author, Effect::Inserted),
        (_, false) => machine.journal.confirm(id, &words, author),
        (false, true) => {}
    }
    Ok(true)
}

fn unstate(machine: &mut Machine, [fact, reach]: [Cell; 2]) -> Outcome<bool> {
    let ((id, words), reach) = (stored(machine, fact)?, Reach::read(machine, reach)?);
    let is_withdrawn = |machine: &Machine, by| reach.includes(machine, id, by);
    if reach.is_tentative {
        machine.withdraw_tentatively(id, &words, is_withdrawn);
    } else {
        machine.unstate(id, &words, is_withdrawn);
    }
    Ok(true)
}

/// Each entry within reach that is a rule and may match `args`, with its stored body.
fn reached_rules(
    machine: &mut Machine,
    id: PredicateId,
    args: Args,
    reach: Cell,
) -> Outcome<Vec<(u32, Cell)>> {
    let reach = Reach::read(machine, reach)?;
    let mut rules = machine.stored_rules(id, &mut args.collect::<SmallVec<[Cell; 8]>>());
    let relation = &machine.program[id].relation;
    rules.retain(|&(entry, _)| reach.includes(machine, id, relation.unit_of(entry)));
    Ok(rules)
}

fn rules(machine: &mut Machine, [head, reach, list]: [Cell; 3]) -> Outcome<bool> {
    let (id, args) = updated(machine, head)?;
    let mut found = Vec::new();
    for (entry, body) in reached_rules(machine, id, args, reach)? {
        let (predicate, heap) = (&machine.program[id], &mut machine.terms.heap);
        let ((head, args), mut variables) = (heap.skeleton(predicate.functor), Vec::new());
        heap.unify_stored(args, predicate.relation.words(entry), &mut variables);
        let body = heap.instantiate(body, &mut variables);
        found.push(machine.terms.apply(atom::NECK, &[head, body]));
    }
    Ok(machine.unify_list(list, found))
}

fn state_rule(machine: &mut Machine, [rule, reach]: [Cell; 2]) -> Outcome<bool> {
    let ((id, ..), reach) = (rule_parts(machine, rule)?, Reach::read(machine, reach)?);
    machine.open_to_updates(id);
    let (author, entry) = (reach.author(machine, id), machine.program[id].relation.next_entry());
    machine.assert(rule, End::Back)?;
    author.into_iter().for_each(|unit| machine.program[id].relation.credit(unit, entry));
    Ok(true)
}

fn unstate_rule(machine: &mut Machine, [rule, reach]: [Cell; 2]) -> Outcome<bool> {
    let (id, args, body) = rule_parts(machine, rule)?;
    let mut words: SmallVec<[Cell; 8]> = args.chain([body]).collect();
    machine.store(&mut words)?;
    let stored = words.pop();
    // One at a time, as a removal may renumber the entries.
    while let Some((entry, _)) = reached_rules(machine, id, args, reach)?.into_iter().find(|rule| {
        Some(rule.1) == stored && *machine.program[id].relation.words(rule.0) == *words
    }) {
        machine.remove_entry(id, entry);
    }
    Ok(true)
}

fn open(machine: &mut Machine, [head]: [Cell; 1]) -> Outcome<bool> {
    let (id, _) = updated(machine, head)?;
    machine.open_to_updates(id);
    Ok(true)
}

fn holders(machine: &mut Machine, [heads, reach, list]: [Cell; 3]) -> Outcome<bool> {
    let (module, heads) = machine.unqualified(atom::USER, heads)?;
    let (reach, mut defined) = (Reach::read(machine, reach)?, SmallVec::<[Cell; 3]>::new());
    for head in machine.list_arg(heads)? {
        let (id, _) = machine.named(module, head)?;
        let id = machine.owner(id);
        if reach.is_tentative {
            machine.unbury(id)?;
        }
        if machine.program[id].is_defined() {
            defined.push(head);
        } else if machine.tables.current.is_some() {
            machine.program.observe(id);
        }
    }
    Ok(machine.unify_list(list, defined))
}

fn transaction(machine: &mut Machine, [name]: [Cell; 1]) -> Outcome<bool> {
    let Some(table) = machine.tables.current else { return Ok(true) };
    let goal = machine.table_goal(table, None);
    let goal = machine.as_written(goal);
    let formal = machine.terms.build("tabled_update", &[name, goal]);
    let context = machine.terms.heap.variable();
    Err(Exception(machine.terms.apply(atom::ERROR, &[formal, context])))
}

fn areas(machine: &mut Machine, [list]: [Cell; 1]) -> Outcome<bool> {
    machine.note_reflection();
    let names: Vec<Cell> = machine.program.area_names().map(Cell::atom).collect();
    Ok(machine.unify_list(list, names))
}

fn areas_of(machine: &mut Machine, [fact, list]: [Cell; 2]) -> Outcome<bool> {
    let (id, words) = stored(machine, fact)?;
    let mut names = Vec::new();
    for statement in machine.statements(id, &words) {
        let name = machine.area(id, statement.unit).name().map(Cell::atom);
        names.extend(name.filter(|name| !names.contains(name)));
    }
    Ok(machine.unify_list(list, names))
}

fn clear_area(machine: &mut Machine, [name]: [Cell; 1]) -> Outcome<bool> {
    let name = machine.atom_arg(name)?;
    machine.clear_area(name);
    Ok(true)
}
