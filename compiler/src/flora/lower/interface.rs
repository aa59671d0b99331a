//! `import` and `export`, of predicates and of signatures.
//!
//! A signature crosses between modules as a few ordinary predicates that are named after it. The
//! exporter defines them from its frames, and the importer defines its frames from them:
//!
//! ```text
//! :- export c[m=>t].          'values[c[m=>t]]'(O,V) :- O:c, O[m->V].
//! :- import c[m=>t] from x.   O[m->V] :- '$imported'(x, 'values[c[m=>t]]'(O,V)).
//! ```

use flora_format::{Offset, Term};

use super::Lowering;
use crate::flora::syntax::{Expr, Node};
use crate::flora::write_value;
use crate::logic::{Argument, Arrow, Atom, Formula, Relation, Rule, Sentence};
use crate::terms::{joined, recurse};

const OBJECT: Term<'static> = Term::Var(0);

/// One of the predicates that a signature crosses as.
struct Channel<'a> {
    predicate: Atom<'a>,
    /// The atom that it carries, whose arguments are the predicate's.
    carried: Atom<'a>,
    /// What the subject must be to the signature's class.
    guard: Option<Atom<'a>>,
}

impl<'a> Lowering<'a> {
    pub(super) fn export(&mut self, directive: &Expr<'_>, items: &Expr<'_>) {
        let (mut predicates, signatures) = self.interface(items);
        for signature in signatures {
            for channel in self.channels(signature) {
                let Atom { relation: Relation::Predicate(name), args, offset } = channel.predicate
                else {
                    continue;
                };
                let indicator = [Term::atom(name), Term::Int(args.len() as i64)];
                predicates.push(Term::apply(self.arena, "/", &indicator, offset));
                self.add_rule(channel.predicate, self.guarded(&channel));
            }
        }
        let predicates = joined(self.arena, ",", &predicates, Offset::NONE).unwrap_or(Term::NIL);
        self.declare(
            Term::apply(self.arena, "export", &[predicates], directive.offset()),
            directive,
        );
    }

    pub(super) fn import(&mut self, directive: &Expr<'_>, [items, from]: &[Expr<'_>; 2]) {
        let (predicates, signatures) = self.interface(items);
        let (arena, module) = (self.arena, self.verbatim(from));
        if let Some(predicates) = joined(self.arena, ",", &predicates, Offset::NONE) {
            let clause = Term::apply(arena, "from", &[predicates, module], items.offset());
            self.declare(Term::apply(arena, "import", &[clause], directive.offset()), directive);
        }
        if !signatures.is_empty() && !matches!(module, Term::Atom(..)) {
            return self.error(
                from.span,
                "expected the name of a module",
                "that is its file's name",
            );
        }
        for signature in signatures {
            self.add_rule(signature, Formula::TRUE);
            for Channel { predicate, carried, .. } in self.channels(signature) {
                let args = arena.alloc([Argument::Term(module), self.as_argument(predicate)]);
                self.add_rule(
                    carried,
                    Formula::Meta { name: "$imported", args, offset: carried.offset },
                );
            }
        }
    }

    /// The predicates and the signatures that a directive lists.
    fn interface(&mut self, items: &Expr<'_>) -> (Vec<Term<'a>>, Vec<Atom<'a>>) {
        let (mut predicates, mut signatures) = (Vec::new(), Vec::new());
        self.sort_items(items, &mut predicates, &mut signatures);
        (predicates, signatures)
    }

    fn sort_items(
        &mut self,
        expr: &Expr<'_>,
        predicates: &mut Vec<Term<'a>>,
        signatures: &mut Vec<Atom<'a>>,
    ) {
        recurse(|| match expr.ungrouped().node {
            Node::And(items) | Node::List(items, None) => {
                items.iter().for_each(|item| self.sort_items(item, predicates, signatures));
            }
            Node::Molecule(..) => signatures.extend(self.signatures(expr)),
            _ => predicates.push(self.verbatim(expr)),
        });
    }

    fn signatures(&mut self, molecule: &Expr<'_>) -> Vec<Atom<'a>> {
        let atoms = self.stated_atoms(molecule);
        let is_signature = |atom: &Atom<'_>| match atom.relation {
            Relation::Method { arrow, .. } => arrow.signature,
            _ => false,
        };
        let (message, hint) = if !atoms.iter().all(is_signature) {
            ("only signatures and predicates cross between modules", "write `class[method=>type]`")
        } else if !atoms.iter().all(Atom::is_ground) {
            ("a signature that crosses between modules must be ground", "list each method by name")
        } else {
            return atoms;
        };
        self.error(molecule.span, message, hint);
        Vec::new()
    }

    /// The members of the class, their values, and for a `*` signature the defaults.
    fn channels(&self, signature: Atom<'a>) -> Vec<Channel<'a>> {
        let Atom { relation: Relation::Method { arrow, name }, args, offset } = signature else {
            return Vec::new();
        };
        let (arena, mut spelling) = (self.arena, String::new());
        signature.write(&mut spelling, &|out, term| write_value(out, term, &[]));
        let variables: &[_] = arena.alloc_slice_fill_iter((0..args.len() as u32).map(Term::Var));
        let under = |relation| Atom { relation, args: arena.alloc([OBJECT, args[0]]), offset };
        let method = |inheritable| {
            let arrow = Arrow { inheritable, signature: false, ..arrow };
            Atom { relation: Relation::Method { arrow, name }, args: variables, offset }
        };
        let channel = |role: &str, carried: Atom<'a>, guard| {
            let relation = Relation::Predicate(arena.alloc_str(&format!("{role}[{spelling}]")));
            Channel { predicate: Atom { relation, ..carried }, carried, guard }
        };
        let mut channels = vec![
            channel("members", under(Relation::Member), None),
            channel("values", method(false), Some(under(Relation::Member))),
        ];
        if arrow.inheritable {
            channels.push(channel("defaults", method(true), Some(under(Relation::Subclass))));
        }
        channels
    }

    /// The carried atom and its guard. A known value finds its subject faster than the class does.
    fn guarded(&self, &Channel { carried, guard, .. }: &Channel<'a>) -> Formula<'a> {
        let Some(guard) = guard else { return Formula::Atom(carried) };
        let (arena, offset) = (self.arena, carried.offset);
        let both = |atoms: [Atom<'a>; 2]| Formula::and(arena, &atoms.map(Formula::Atom));
        let test = |name, term: &[Term<'a>]| Formula::predicate(arena, name, term, offset);
        let value = &carried.args[carried.args.len() - 1..];
        let value_leads = Formula::and(arena, &[test("var", &[OBJECT]), test("nonvar", value)]);
        let args = arena.alloc([value_leads, both([carried, guard])].map(Argument::Goal));
        Formula::Or(
            arena.alloc([Formula::Meta { name: "->", args, offset }, both([guard, carried])]),
        )
    }

    fn add_rule(&mut self, head: Atom<'a>, body: Formula<'a>) {
        let variables = self.arena.alloc_slice_fill_copy(head.args.len(), "_");
        let rule = Rule { head, body: self.arena.alloc(body), variables, ordered: false };
        self.program.sentences.push(Sentence::Rule(rule));
    }
}
