//! The warning about a cycle among the stated subclass facts.

use std::{mem, slice};

use flora_format::{Offset, Term};
use rustc_hash::FxHashMap;

use super::key::Key;
use super::{Program, Relation, Spell};
use crate::{Diagnostic, Diagnostics};

/// The most classes that one message lists.
const MOST_NAMED: usize = 20;
/// No link, or no height.
const NONE: usize = usize::MAX;

/// Warns once for each set of classes that are all below each other.
pub(super) fn warn_of_cycles(program: &Program<'_>, spell: Spell, diagnostics: &mut Diagnostics) {
    let hierarchy = Hierarchy::of(program);
    for mut cycle in hierarchy.cycles() {
        cycle.sort_unstable();
        let mut names: Vec<_> =
            cycle.iter().map(|&class| spell(*hierarchy.classes[class].name)).collect();
        names.sort_unstable();
        names.truncate(MOST_NAMED);
        let mut message = format!("the class hierarchy has a cycle through {}", names.join(", "));
        if cycle.len() > MOST_NAMED {
            message += &format!(" and {} more", cycle.len() - MOST_NAMED);
        }
        let last_stated = (cycle.iter().flat_map(|&class| hierarchy.links_from(class)))
            .filter(|link| cycle.binary_search(&link.superclass).is_ok())
            .map(|link| link.offset)
            .max();
        diagnostics.push(
            Diagnostic::warning_at(last_stated.unwrap_or(Offset::NONE), message)
                .with_hint("each of these classes is a subclass of all the others"),
        );
    }
}

struct Hierarchy<'a> {
    classes: Vec<Class<'a>>,
    links: Vec<Link>,
}

struct Class<'a> {
    name: &'a Term<'a>,
    first_link: usize,
}

struct Link {
    superclass: usize,
    /// The next link from the same class.
    next: usize,
    offset: Offset,
}

impl<'a> Hierarchy<'a> {
    /// Leaves out the classes with no subclass, which are most of them and lie on no cycle.
    fn of(program: &Program<'a>) -> Self {
        let (mut classes, mut links) = (Vec::new(), Vec::new());
        let (mut numbers, mut stated) = (FxHashMap::default(), Vec::new());
        for rule in program.rules() {
            if let (Relation::Subclass, [below, name]) = (rule.head.relation, rule.head.args)
                && rule.is_ground_fact()
            {
                let superclass = *numbers.entry(Key(slice::from_ref(name))).or_insert_with(|| {
                    classes.push(Class { name, first_link: NONE });
                    classes.len() - 1
                });
                stated.push((below, superclass, rule.head.offset));
            }
        }
        for (below, superclass, offset) in stated {
            if let Some(&class) = numbers.get(&Key(slice::from_ref(below))) {
                let next = mem::replace(&mut classes[class].first_link, links.len());
                links.push(Link { superclass, next, offset });
            }
        }
        Hierarchy { classes, links }
    }

    fn links_from(&self, class: usize) -> impl Iterator<Item = &Link> {
        let first = self.links.get(self.classes[class].first_link);
        std::iter::successors(first, |link| self.links.get(link.next))
    }

    /// The strongly connected components of two classes or more, by Tarjan's algorithm.
    fn cycles(&self) -> Vec<Vec<usize>> {
        const UNSEEN: usize = 0;
        // For a class in `open`, the lowest height there that it reaches; `NONE` once it has left.
        let mut lowest = vec![UNSEEN; self.classes.len()];
        let (mut open, mut path, mut cycles) = (Vec::new(), Vec::new(), Vec::new());
        for root in 0..self.classes.len() {
            let mut entered = (lowest[root] == UNSEEN).then_some(root);
            loop {
                if let Some(class) = entered.take() {
                    open.push(class);
                    lowest[class] = open.len();
                    path.push((class, open.len(), self.links_from(class).peekable()));
                }
                let Some((class, height, links)) = path.last_mut() else { break };
                match links.peek().map(|link| link.superclass) {
                    Some(above) if lowest[above] == UNSEEN => entered = Some(above),
                    Some(above) => {
                        lowest[*class] = lowest[*class].min(lowest[above]);
                        links.next();
                    }
                    None => {
                        if lowest[*class] == *height {
                            let component = &open[*height - 1..];
                            component.iter().for_each(|&member| lowest[member] = NONE);
                            cycles.extend((component.len() > 1).then(|| component.to_vec()));
                            open.truncate(*height - 1);
                        }
                        path.pop();
                    }
                }
            }
        }
        cycles
    }
}
