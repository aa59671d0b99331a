//! Each rule about an object's terms, declarations and definitions, broken once.

use flora_format::object::*;

use crate::sample::{code, refused, sample};

#[track_caller]
fn check(complaint: &str, damage: impl FnOnce(&mut Object)) {
    let mut object = sample();
    damage(&mut object);
    refused(object, complaint);
}

fn word(term: Unpacked) -> Word {
    Word::pack(term).unwrap()
}

fn cells(object: &mut Object) -> &mut Vec<Word> {
    match &mut object.definitions[0].entries[0] {
        Entry::Rows(rows) => &mut rows.cells,
        Entry::Code(_) => unreachable!("`edge/2` has only rows"),
    }
}

#[test]
fn ids_are_in_range() {
    let (symbol, predicate) = (Symbol::from_u32(99), PredicateId::from_u32(99));
    check("symbol is out of range", |it| it.private.push(symbol));
    check("symbol is out of range", |it| it.goals[0].shown[0] = symbol);
    check("symbol is out of range", |it| it.goals[0].rule.variables[0] = symbol);
    check("symbol is out of range", |it| cells(it)[0] = word(Unpacked::Atom(symbol)));
    check("symbol is out of range", |it| code(it).keys[0] = Key::Functor(symbol, 1));
    check("symbol is out of range", |it| it.declarations[0].0 = Declaration::Module(symbol));
    check("symbol is out of range", |it| {
        it.predicates[it.goals[0].predicate].module = Some(symbol)
    });
    check("predicate is out of range", |it| it.definitions[0].predicate = predicate);
    check("predicate is out of range", |it| it.goals[0].predicate = predicate);
    check("predicate is out of range", |it| it.declarations[0].0 = Declaration::Export(predicate));
    check("node is used before", |it| cells(it)[0] = word(Unpacked::Node(it.nodes.next_key())));
}

#[test]
fn nodes_are_finite_terms() {
    let name = Symbol::from_u32(0);
    check("node is used before", |it| {
        let itself = word(Unpacked::Node(it.nodes.next_key()));
        it.nodes.push(Node::Compound(name, Box::new([itself])));
    });
    check("compound has no arguments", |it| _ = it.nodes.push(Node::Compound(name, Box::new([]))));
    check("not finite", |it| _ = it.nodes.push(Node::Float(f64::NAN)));
    for digits in ["", "-", "12", "-9223372036854775808", "099999999999999999999", "1e99"] {
        check("big integer", |it| _ = it.nodes.push(Node::Big(it.symbols.push(digits))));
    }
}

#[test]
fn constants_are_ground() {
    let open = sample().goals[0].rule.term;
    check("holds a variable", |it| cells(it)[1] = open);
    check("holds a variable", |it| code(it).keys[1] = Key::Constant(word(Unpacked::Var(0))));
    check("holds a variable", |it| {
        code(it).instructions[2] = Instruction::GetConstant { term: Reg(1), value: open };
    });
    check("key is a compound", |it| code(it).keys[1] = Key::Constant(cells(it)[1]));
}

#[test]
fn declarations_make_sense() {
    let (predicate, name) = (PredicateId::from_u32(0), Symbol::from_u32(0));
    let table = |options| Declaration::Table { predicate, options };
    check("holds a variable", |it| it.declarations[0].0 = table(word(Unpacked::Var(0))));
    check("no list", |it| it.declarations[0].0 = table(cells(it)[1]));
    check("meta-argument", |it| {
        it.declarations[0].0 = Declaration::Meta { predicate, arguments: vec![2] };
    });
    check("bad kind", |it| {
        it.declarations[0].0 = Declaration::Operator { priority: 1, kind: name, name };
    });
}

#[test]
fn definitions_fit_their_predicates() {
    check("too many arguments", |it| it.predicates[it.goals[0].predicate].arity = 513);
    check("do not fill the rows", |it| cells(it).truncate(3));
    check("one key for each", |it| code(it).keys.push(Key::Any));
    check("key is a compound without", |it| code(it).keys[0] = Key::Functor(it.private[0], 0));
    check("key has too many", |it| code(it).keys[0] = Key::Functor(it.private[0], 1 << 26));
    check("rules that do not exist", |it| code(it).rules.end = 2);
    check("rules that do not exist", |it| code(it).rules.start = 2);
    check("places do not ascend", |it| code(it).places.reverse());
    check("places do not ascend", |it| code(it).places[1].0 = 11);
    check("without a name", |it| it.definitions[1].rules[0].variables.clear());
    check("no clause", |it| it.definitions[1].rules[0].term = word(Unpacked::Int(1)));
    check("private predicate has several rules", |it| {
        it.definitions[2].rules = vec![it.goals[0].rule.clone(); 2]
    });
    check("in edge/2, it is defined twice", |it| {
        let alias = it.predicates.push(it.predicates[it.definitions[0].predicate]);
        it.definitions.push(Definition {
            predicate: alias,
            stage: 0,
            entries: vec![],
            rules: vec![],
        });
    });
}

#[test]
fn goals_fit_their_predicates() {
    check("count of shown names", |it| it.goals[0].shown.clear());
    check("shows more variables", |it| it.goals[0].rule.variables.clear());
    check("not private", |it| it.private.clear());
    check("no definition", |it| it.definitions.truncate(2));
}
