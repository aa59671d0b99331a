//! The warning about a cycle among the stated subclass facts.

use std::mem;

use bumpalo::Bump;
use flora_format::Offset;
use flora_format::object::Word;
use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::{Program, Relation, Spell};
use crate::{Diagnostic, Diagnostics};

/// The most classes that one message lists.
const MOST_NAMED: usize = 20;
/// No link, or no height.
const NONE: usize = usize::MAX;

/// Warns once for each set of classes that are all below each other.
pub(super) fn warn_of_cycles(
    program: &mut Program<'_>,
    spell: Spell<'_>,
    diagnostics: &mut Diagnostics,
) {
    let arena = Bump::new();
    let (facts, constants) = program.facts(&arena, |relation| relation == Relation::Subclass);
    let hierarchy = Hierarchy::of(&facts);
    let spell = |class: usize| spell(constants.term(hierarchy.classes[class].name, &arena));
    for mut cycle in hierarchy.cycles() {
        cycle.sort_unstable();
        let mut names: Vec<_> = cycle.iter().copied().map(spell).collect();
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

struct Hierarchy {
    classes: Vec<Class>,
    links: Vec<Link>,
}

struct Class {
    name: Word,
    first_link: usize,
}

struct Link {
    superclass: usize,
    /// The next link from the same class.
    next: usize,
    offset: Offset,
}

impl Hierarchy {
    /// Leaves out the classes with no subclass, which are most of them and lie on no cycle.
    fn of(facts: &[Facts<'_>]) -> Self {
        let stated = || facts.iter().flat_map(|facts| facts.rows());
        let (mut classes, mut links, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
        for name in stated().map(|(row, _)| row[1]) {
            numbers.entry(name).or_insert_with(|| {
                classes.push(Class { name, first_link: NONE });
                classes.len() - 1
            });
        }
        for (row, offset) in stated() {
            if let Some(&class) = numbers.get(&row[0]) {
                let next = mem::replace(&mut classes[class].first_link, links.len());
                links.push(Link { superclass: numbers[&row[1]], next, offset });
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
