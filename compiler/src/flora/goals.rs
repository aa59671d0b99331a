//! The way back from the goals that a program is compiled to, for the debugger.

use std::cell::OnceCell;

use bumpalo::Bump;
use flora_format::{LIST, Offset, Term};

use super::lower::Modes;
use super::skeleton::{APPLY, OPEN, unflatten};
use super::uniform::uniform_goal;
use super::write::write_value;
use crate::logic::{Arrow, Atom, Relation, SAME, TRANSACTION, unwrap_goal};
use crate::terms::{for_each_variable, recurse};

/// The library's predicates that each stand for something in the source.
const WRITTEN: &[&str] = &[
    "$aggregate",
    "$aggregate_list",
    "$hilog",
    "$insert",
    "$insert_rule",
    "$stated",
    "$stated_in",
    "$stated_rule",
];

/// Whether goals of this name only serve others, so that nobody would write one.
pub fn is_inner_goal(name: &str) -> bool {
    let role = name.split_once('[').filter(|(_, rest)| rest.contains(']')).map(|(role, _)| role);
    match role {
        // The strict `::` is the axioms' alone.
        Some(role) => !role.is_empty() || name == "[::]",
        None => name.starts_with('$') && name != APPLY && !WRITTEN.contains(&name),
    }
}

/// Writes a goal as the formula that it was compiled from.
pub fn write_goal(out: &mut String, goal: Term<'_>, variables: &[&str]) {
    let arena = Bump::new();
    Writer { arena: &arena, variables }.formula(out, goal, Level::Or);
}

/// The source's spelling of a compiled goal or `Name/Arity`, such as `mary[age->_]`. Any other
/// term has none.
pub fn spell_compiled(goal: Term<'_>) -> Option<String> {
    let arena = Bump::new();
    let (name, args) = goal.view()?;
    let is_compiled = unwrap_goal(&arena, goal).or(transactional_atom(&arena, goal)).is_some()
        || unflatten(&arena, goal).is_some()
        || name.ends_with(SAME)
        || matches!((name, args), ("tnot", [_]));
    let unnamed = for_each_variable(goal, "_");
    let mut text = String::new();
    is_compiled.then(|| write_goal(&mut text, goal, &unnamed))?;
    Some(text)
}

/// The atom of a `#` method, without the `#`.
fn transactional_atom<'a>(arena: &'a Bump, goal: Term<'a>) -> Option<Atom<'a>> {
    let (wrapper, &[object, name, list, ref value @ ..]) = goal.view()? else { return None };
    let arrow = wrapper.strip_prefix("[#")?.strip_suffix(']')?;
    let arrow = Arrow::from_symbol(arrow).unwrap_or(Arrow::BOOLEAN);
    let value = value.first().copied().unwrap_or(Term::NIL);
    let args = arena.alloc_slice_copy(&[&[object], &*list.list_items().0, &[value]].concat());
    Some(Atom { relation: Relation::Method { arrow, name }, args, offset: Offset::NONE })
}

/// How tightly a formula or an expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    If,
    And,
    Literal,
    Sum,
    Product,
    Power,
    Operand,
}

const COMPARISONS: [&str; 11] =
    ["=", "\\=", "==", "\\==", "=@=", "\\=@=", "@<", "@>", "@=<", "@>=", "=.."];
const EVALUATIONS: [&str; 7] = ["is", "<", ">", "=<", ">=", "=:=", "=\\="];

fn conjuncts(goal: Term<'_>) -> Vec<Term<'_>> {
    let (mut goals, mut pending) = (Vec::new(), vec![goal]);
    while let Some(goal) = pending.pop() {
        match goal.view() {
            Some((",", &[first, rest])) => pending.extend([rest, first]),
            Some((":", &[Term::Atom(..), inner])) => pending.push(inner),
            Some(("$operand" | "$delete" | "$solve_functors" | TRANSACTION, _)) => {}
            _ => goals.push(goal),
        }
    }
    goals
}

/// Whether a term holds something that only the compiler of F-logic would write.
pub fn has_formula(term: Term<'_>) -> bool {
    let is_compiled = |name: &str| {
        name.starts_with('[') && name.contains(']')
            || name.ends_with(SAME)
            || [OPEN, "$condition", "$operand"].contains(&name)
            || WRITTEN.contains(&name)
    };
    term.subterms().any(|part| matches!(part, Term::Compound(it) if is_compiled(it.name)))
}

struct Writer<'a> {
    arena: &'a Bump,
    variables: &'a [&'a str],
}

impl<'a> Writer<'a> {
    /// Writes `template`, with a part for each `%f` (formula), `%l` (literal), `%c` (conjunction),
    /// `%e` (expression) and `%t` (term).
    fn fill(&self, out: &mut String, template: &str, parts: &[Term<'a>]) {
        let mut pieces = template.split('%');
        out.extend(pieces.next());
        for (piece, &part) in pieces.zip(parts) {
            recurse(|| match &piece[..1] {
                "f" => self.formula(out, part, Level::Or),
                "c" => self.formula(out, part, Level::And),
                "l" => self.formula(out, part, Level::Literal),
                "e" => self.expression(out, part, Level::Sum),
                _ => self.term(out, part),
            });
            out.push_str(&piece[1..]);
        }
    }

    fn formula(&self, out: &mut String, goal: Term<'a>, least: Level) {
        let goals = conjuncts(goal);
        let (level, template, parts): (_, String, Vec<_>) = match goals[..] {
            [] => return out.push_str("true"),
            [only] => match only.view() {
                Some((";", parts @ [_, _])) => {
                    let is_conditional = matches!(parts[0].view(), Some(("->", [_, _])));
                    let template = if is_conditional { "%f ; %f" } else { "%c ; %f" };
                    (Level::Or, template.into(), parts.into())
                }
                Some(("->", parts @ [_, _])) => (Level::If, "%c -> %c".into(), parts.into()),
                _ => return recurse(|| self.literal(out, only)),
            },
            _ => {
                let (pieces, parts) = with_conditionals(&goals);
                (if pieces.len() > 1 { Level::And } else { Level::If }, pieces.join(", "), parts)
            }
        };
        let template = if level < least { format!("({template})") } else { template };
        self.fill(out, &template, &parts);
    }

    fn literal(&self, out: &mut String, goal: Term<'a>) {
        let goal = uniform_goal(self.arena, goal);
        if let Some(atom) = transactional_atom(self.arena, goal) {
            return self.marked_method(out, atom, '#');
        } else if let Some(atom) = unwrap_goal(self.arena, goal) {
            let &[object, Term::Var(_), Term::Var(_), value] = goal.args() else {
                return atom.write(out, &|out, term| self.term(out, term));
            };
            let args = self.arena.alloc([object, value]);
            return self.marked_method(out, Atom { args, ..atom }, '@');
        }
        let Some((name, args)) = goal.view() else { return self.term(out, goal) };
        match (name, args) {
            ("!", []) => out.push('!'),
            ("tnot" | "not", [_]) => self.fill(out, "not %l", args),
            ("\\+", [_]) => self.fill(out, "\\+ %l", args),
            ("^", [_, _]) => self.fill(out, "%t^%l", args),
            ("$if", [_, _, _]) => self.fill(out, "if %l then %l else %l", args),
            ("$condition", [_, _]) => self.fill(out, "if %l", args),
            (_, [_, _]) if name.ends_with(SAME) => self.fill(out, "%t :=: %t", args),
            ("level[:=:]", [_]) => self.fill(out, "eqlevel(%t)", args),
            ("$stated", &[update, fact, _]) if takes_all(update) => {
                recurse(|| self.literal(out, fact))
            }
            ("$insert" | "$stated", &[update, fact, ..]) => self.update(out, update, "%l", &[fact]),
            ("$insert_rule" | "$stated_rule", &[update, head, body, ..]) => {
                self.update(out, update, "(%l :- %f)", &[head, body]);
            }
            ("$stated_in", &[area, fact]) => self.fill(out, "%l in %t", &[fact, area]),
            ("$aggregate_list", &[operator, list, result]) => {
                self.fill(out, "%t = %t{%t}", &[result, operator, list]);
            }
            ("$aggregate", &[operator, value, groups, goal, result]) if groups == Term::NIL => {
                self.fill(out, "%t = %t{%t; %f}", &[result, operator, value, goal]);
            }
            ("$aggregate", &[operator, value, groups, goal, result]) => {
                self.fill(out, "%t = %t{%t%t; %f}", &[result, operator, value, groups, goal]);
            }
            ("findall", &[_, search, _]) if let Some((update, slots, parts)) = removal(search) => {
                self.update(out, update, &slots, &parts);
            }
            (_, [_, _]) if COMPARISONS.contains(&name) => {
                self.fill(out, &format!("%t {name} %t"), args);
            }
            (_, [_, _]) if EVALUATIONS.contains(&name) => {
                self.fill(out, &format!("%e {name} %e"), args);
            }
            (APPLY, [Term::Var(_), rest @ ..]) => {
                self.fill(out, &format!("%t({})", vec!["%t"; rest.len()].join(",")), args);
            }
            (APPLY | LIST, _) | (_, []) => write_value(out, goal, self.variables),
            _ => self.compound(out, name, args),
        }
    }

    fn marked_method(&self, out: &mut String, atom: Atom<'a>, mark: char) {
        // The object is the first term that is written, and the mark follows its `[`.
        let object_end = OnceCell::new();
        atom.write(out, &|out, term| {
            self.term(out, term);
            object_end.get_or_init(|| out.len());
        });
        object_end.get().into_iter().for_each(|end| out.insert(end + "[".len(), mark));
    }

    /// `update` is a name, or `in(Name, Area)`.
    fn update(&self, out: &mut String, update: Term<'a>, slots: &str, parts: &[Term<'a>]) {
        let (name, area) = update.args().split_first().unwrap_or((&update, &[]));
        let template = format!("%t({slots}){}", if area.is_empty() { "" } else { " in %t" });
        self.fill(out, &template, &[&[*name], parts, area].concat());
    }

    fn compound(&self, out: &mut String, name: &'a str, args: &[Term<'a>]) {
        let slot = |index| if Modes::is_goal(name, args.len(), index) { "%l" } else { "%t" };
        let slots: Vec<_> = (0..args.len()).map(slot).collect();
        write_value(out, Term::atom(name), &[]);
        self.fill(out, &format!("({})", slots.join(",")), args);
    }

    /// A program may pass goals around as data.
    fn term(&self, out: &mut String, term: Term<'a>) {
        if !has_formula(term) {
            return write_value(out, term, self.variables);
        }
        let (mut items, tail) = term.list_items();
        if items.is_empty() {
            return self.formula(out, term, Level::Literal);
        }
        let slots = vec!["%t"; items.len()].join(",");
        items.push(tail);
        self.fill(out, &format!("[{slots}{}]", if tail == Term::NIL { "" } else { "|%t" }), &items);
    }

    fn expression(&self, out: &mut String, term: Term<'a>, least: Level) {
        use Level::{Operand, Power, Product, Sum};
        let Some((name, args @ [_, ..])) = term.view() else { return self.term(out, term) };
        let (level, sides) = match (name, args.len()) {
            ("+" | "-" | "/\\" | "\\/" | "xor" | "><", 2) => (Sum, [Sum, Product]),
            ("*" | "/" | "div" | "mod" | "rem" | "<<" | ">>", 2) => (Product, [Product, Power]),
            ("**" | "^", 2) => (Power, [Operand, Power]),
            ("-" | "+" | "\\", 1) => {
                out.push_str(name);
                return recurse(|| self.expression(out, args[0], Operand));
            }
            _ => {
                write_value(out, Term::atom(name), &[]);
                let slots = vec!["%e"; args.len()].join(",");
                return self.fill(out, &format!("({slots})"), args);
            }
        };
        out.extend((level < least).then_some('('));
        recurse(|| self.expression(out, args[0], sides[0]));
        out.extend([" ", name, " "]);
        recurse(|| self.expression(out, args[1], sides[1]));
        out.extend((level < least).then_some(')'));
    }
}

/// A template for each goal of a conjunction, and their parts. An `if` is compiled to two goals.
fn with_conditionals<'a>(mut goals: &[Term<'a>]) -> (Vec<&'static str>, Vec<Term<'a>>) {
    let (mut pieces, mut parts) = (Vec::new(), Vec::new());
    while let Some(&goal) = goals.split_off_first() {
        if let Some(("$condition", &[condition, _])) = goal.view()
            && let Some((";", &[guarded, otherwise])) = goals.first().and_then(|next| next.view())
            && let Some(("->", &[_, then])) = guarded.view()
        {
            let has_else = otherwise != Term::atom("true");
            pieces.push(if has_else { "if %l then %l else %l" } else { "if %l then %l" });
            parts.extend([condition, then].into_iter().chain(has_else.then_some(otherwise)));
            goals = &goals[1..];
        } else {
            pieces.push("%l");
            parts.push(goal);
        }
    }
    (pieces, parts)
}

fn takes_all(update: Term<'_>) -> bool {
    let name = update.args().first().unwrap_or(&update);
    matches!(name, Term::Atom("retractall" | "eraseall", _))
}

/// The `retractall` or `eraseall` that `search` finds the facts for, with its slots and their parts.
fn removal(search: Term<'_>) -> Option<(Term<'_>, String, Vec<Term<'_>>)> {
    let is_fact =
        |goal: &Term<'_>| matches!(goal.view(), Some(("$stated", &[it, _, _])) if takes_all(it));
    let (facts, conditions): (Vec<_>, Vec<_>) = conjuncts(search).into_iter().partition(is_fact);
    let slots = |count| vec!["%l"; count].join(", ");
    let bar = if conditions.is_empty() { "" } else { " | " };
    Some((
        facts.first()?.args()[0],
        format!("{}{bar}{}", slots(facts.len()), slots(conditions.len())),
        facts.iter().map(|fact| fact.args()[1]).chain(conditions).collect(),
    ))
}
