//! Pictures of a knowledge base, from what `closure/graph.P` finds.

use std::collections::{HashMap, HashSet};

use bumpalo::Bump;
use flora_format::{Offset, Term};
use flora_vm::{Machine, Outcome, Value};

use super::Engine;
use super::host::Fault;
use super::messages::Context;
use crate::picture::{Edge, EdgeKind, Node, Picture, Tone};
use crate::report::Report;
use crate::{Error, Language};

const MOST_ROWS: usize = 24;

impl Engine {
    /// The classes with their signatures and defaults: all of them, or those above and below one.
    /// At most so many are drawn, and a warning says if there are more.
    pub fn class_picture(&mut self, focus: Option<&Value>, most: usize) -> Result<Picture, Error> {
        self.draw(focus, most, |drawing, focus| {
            let classes = match focus {
                Some(focus) => drawing.ask("class_near", Some(focus), most + 1)?,
                None => drawing.ask("class", None, most + 1)?,
            };
            classes.into_iter().for_each(|[class]| _ = drawing.add(class));
            (0..drawing.terms.len()).try_for_each(|number| drawing.describe_class(number))
        })
    }

    /// The objects within so many steps of one, with their classes and their values.
    pub fn object_picture(
        &mut self,
        focus: &Value,
        steps: usize,
        most: usize,
    ) -> Result<Picture, Error> {
        self.draw(Some(focus), most, |drawing, focus| {
            focus.into_iter().for_each(|focus| _ = drawing.add(focus));
            let mut done = 0;
            for _ in 0..steps.min(most) {
                let count = drawing.terms.len();
                (std::mem::replace(&mut done, count)..count)
                    .try_for_each(|number| drawing.add_neighbours(number))?;
            }
            (0..drawing.terms.len()).try_for_each(|number| drawing.describe_object(number))
        })
    }

    fn draw(
        &mut self,
        focus: Option<&Value>,
        most: usize,
        fill: impl for<'a> FnOnce(&mut Drawing<'a, '_>, Option<Term<'a>>) -> Outcome<()>,
    ) -> Result<Picture, Error> {
        let language = self.language;
        self.run(|workspace, machine| {
            let arena = Bump::new();
            let focus = focus
                .map(|it| it.term(&arena).ok_or(Report::error("the name is nested too deeply")))
                .transpose()?;
            let (picture, terms, numbers) = Default::default();
            let mut drawing = Drawing {
                machine,
                arena: &arena,
                language,
                most,
                is_full: false,
                picture,
                terms,
                numbers,
            };
            fill(&mut drawing, focus)?;
            let Drawing { mut picture, is_full, .. } = drawing;
            if is_full {
                let report = Report::warning(format!("only {most} of the boxes are drawn"));
                workspace.listener.reports(vec![
                    report.with_hint("raise `--limit`, or choose a part with `--class`"),
                ]);
            }
            match &mut picture.nodes[..] {
                [] => return Err(Fault::from(Report::error("there are no classes to draw"))),
                [Node { title, rows, .. }]
                    if focus.is_some()
                        && rows.is_empty()
                        && picture.edges.is_empty()
                        && !title.contains(" : ") =>
                {
                    workspace.listener.reports(vec![Report::warning(format!(
                        "nothing more is known of `{title}`"
                    ))]);
                }
                [first, ..] if focus.is_some() => first.tone = Tone::Marked,
                _ => {}
            }
            Ok(picture)
        })
    }
}

struct Drawing<'a, 'm> {
    machine: &'m mut Machine,
    arena: &'a Bump,
    language: Language,
    most: usize,
    is_full: bool,
    picture: Picture,
    /// What each node stands for, and the nodes by the text of that.
    terms: Vec<Term<'a>>,
    numbers: HashMap<String, usize>,
}

impl<'a> Drawing<'a, '_> {
    /// The first distinct values of the arguments that follow `subject`.
    fn ask<const N: usize>(
        &mut self,
        name: &'a str,
        subject: Option<Term<'a>>,
        most: usize,
    ) -> Outcome<Vec<[Term<'a>; N]>> {
        let first = subject.and_then(|it| it.variables().max()).map_or(0, |last| last + 1);
        let outputs: Vec<_> = (first..).take(N).map(Term::Var).collect();
        let apply = |name, args: &[Term<'a>]| Term::apply(self.arena, name, args, Offset::NONE);
        let goal = apply(
            ":",
            &[Term::atom("$closure_graph"), apply(name, &[subject.as_slice(), &outputs].concat())],
        );
        let (mut query, mut seen, mut found) =
            (self.machine.open_template(apply("t", &outputs), goal), HashSet::new(), Vec::new());
        while found.len() < most {
            match self.machine.next(&mut query) {
                Ok(Some(_)) => {}
                Ok(None) => break,
                Err(exception) => return Err(self.machine.close_after(query, exception)),
            }
            let solution = self.machine.bindings(&query, self.arena)[0];
            found.extend(solution.args().as_array().filter(|_| seen.insert(self.text(solution))));
        }
        self.machine.close(query);
        Ok(found)
    }

    /// An atom needs no quotes in a box.
    fn name(&self, term: Term<'_>) -> String {
        if let Term::Atom(name, _) = term { name.to_owned() } else { self.text(term) }
    }

    fn text(&self, term: Term<'_>) -> String {
        Context { machine: self.machine, language: self.language }.value(term)
    }

    fn find(&self, term: Term<'_>) -> Option<usize> {
        self.numbers.get(&self.text(term)).copied()
    }

    fn add(&mut self, term: Term<'a>) -> Option<usize> {
        self.find(term).or_else(|| {
            self.is_full |= self.terms.len() == self.most;
            (!self.is_full).then(|| {
                self.picture.nodes.push(Node {
                    title: self.name(term),
                    rows: Vec::new(),
                    tone: Tone::Plain,
                });
                self.numbers.insert(self.text(term), self.terms.len());
                self.terms.push(term);
                self.terms.len() - 1
            })
        })
    }

    fn add_row(&mut self, node: usize, row: String) {
        let rows = &mut self.picture.nodes[node].rows;
        rows.extend(
            (rows.len() <= MOST_ROWS)
                .then(|| if rows.len() < MOST_ROWS { row } else { "…".into() }),
        );
    }

    fn add_edge(&mut self, from: usize, to: usize, label: String, kind: EdgeKind) {
        self.picture.edges.push(Edge { from, to, label, kind });
    }

    fn describe_class(&mut self, node: usize) -> Outcome<()> {
        let class = Some(self.terms[node]);
        for [above] in self.ask("superclass", class, usize::MAX)? {
            self.find(above)
                .into_iter()
                .for_each(|above| self.add_edge(node, above, String::new(), EdgeKind::Subclass));
        }
        for [method, kind, least, most] in self.ask("signature", class, usize::MAX)? {
            let bounds = match [least, most].map(|it| self.name(it)) {
                [least, most] if least == most => least,
                [least, most] => format!("{least}..{most}"),
            };
            match self.find(kind) {
                Some(target) => self.add_edge(
                    node,
                    target,
                    format!("{} {bounds}", self.name(method)),
                    EdgeKind::Plain,
                ),
                None => self.add_row(
                    node,
                    format!("{}: {} [{bounds}]", self.name(method), self.name(kind)),
                ),
            }
        }
        for [method, value] in self.ask("default", class, MOST_ROWS + 1)? {
            self.add_row(node, format!("{} = {}", self.name(method), self.text(value)));
        }
        Ok(())
    }

    fn add_neighbours(&mut self, node: usize) -> Outcome<()> {
        let (object, most) = (Some(self.terms[node]), self.most + MOST_ROWS);
        for [_, value] in self.ask("value", object, most)? {
            if value.is_ground() && !self.ask::<0>("is_described", Some(value), 1)?.is_empty() {
                self.add(value);
            }
        }
        self.ask("referrer", object, most)?.into_iter().for_each(|[other]| _ = self.add(other));
        Ok(())
    }

    fn describe_object(&mut self, node: usize) -> Outcome<()> {
        let (object, mut classes) = (Some(self.terms[node]), Vec::new());
        for [class] in self.ask("class_of", object, MOST_ROWS)? {
            match self.find(class) {
                Some(target) => self.add_edge(node, target, String::new(), EdgeKind::Member),
                None => classes.push(self.name(class)),
            }
        }
        if !classes.is_empty() {
            self.picture.nodes[node].title += &format!(" : {}", classes.join(", "));
        }
        for [method, value] in self.ask("value", object, self.most + MOST_ROWS)? {
            match self.find(value) {
                Some(target) => self.add_edge(node, target, self.name(method), EdgeKind::Plain),
                None => self.add_row(node, format!("{} = {}", self.name(method), self.text(value))),
            }
        }
        Ok(())
    }
}
