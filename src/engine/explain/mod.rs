//! Explanations. `closure/why*.P` know the steps, [`search`] chooses among them, and this puts the
//! chosen ones in the user's words.

mod search;
mod wording;

use std::collections::VecDeque;

use bumpalo::Bump;
use flora_compiler::Language;
use flora_format::object::{Place, Word};
use flora_format::{Offset, Term};
use flora_vm::{Load, Machine, Origin, Truth, UnitId, Value};
use rustc_hash::FxHashMap;

use super::Engine;
use super::host::{Fault, Workspace};
use crate::Error;
use crate::explanation::{Explanation, Step, Verdict};
use crate::report::Report;
use search::{Item, NodeId, Search, Way};
use wording::Wording;

/// Without a limit on answers, so many are explained.
const MOST_ANSWERS: usize = 10;
/// Beyond so many steps, the rest are cut off as those are that lie too deep.
const MOST_STEPS: usize = 10_000;

impl Engine {
    /// How deep explanations go, unless they are told.
    pub const EXPLANATION_DEPTH: usize = 20;
    pub const MAX_EXPLANATION_DEPTH: usize = 1000;

    /// Why each answer of a query holds, or why it has none, down to so many steps from the query.
    /// Parameters are those of [`query`](Self::query).
    pub fn explain(
        &mut self,
        text: &str,
        parameters: &[(&str, Value)],
        depth: usize,
    ) -> Result<Explanation, Error> {
        let (language, depth) = (self.language, depth.clamp(1, Engine::MAX_EXPLANATION_DEPTH));
        self.run(|workspace, machine| {
            if !machine.keeps_sources() {
                return Err(Report::error(
                    "this engine does not keep the sources that explanations need",
                )
                .into());
            }
            let arena = Bump::new();
            let query = Query::compile(workspace, machine, (text, language), parameters, &arena)?;
            let explanation = query.explain(workspace, machine, (text, language), depth, &arena);
            machine.unload(query.unit);
            explanation
        })
    }
}

/// A query as a term.
struct Query<'a> {
    /// It is loaded for the sake of its declarations, and the caller unloads it.
    unit: UnitId,
    module: Term<'a>,
    body: Term<'a>,
    /// `Name = Variable` for each that answers show.
    names: Vec<Term<'a>>,
}

impl<'a> Query<'a> {
    fn compile(
        workspace: &Workspace,
        machine: &mut Machine,
        (text, language): (&str, Language),
        parameters: &'a [(&str, Value)],
        arena: &'a Bump,
    ) -> Result<Query<'a>, Fault> {
        let names = parameters.iter().map(|parameter| parameter.0.to_owned()).collect();
        let (object, module) = workspace.compile_query(machine, text, language, names)?;
        let goal = &object.goals[0];
        let variables: Vec<String> =
            goal.shown.iter().map(|&name| object.symbols[name].to_owned()).collect();
        let given = super::queries::bind(&variables, parameters)?;
        let too_deep = || Report::error("a parameter is nested too deeply");
        let values = given
            .iter()
            .map(|value| value.map(|it| it.term(arena).ok_or_else(too_deep)).transpose());
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let scratch = Bump::new();
        let value = |number: u32| {
            values.get(number as usize).copied().flatten().unwrap_or(Term::Var(number))
        };
        let body = object.term(goal.rule.term, &scratch).copied_into(arena, &mut { value });
        let pair = |(number, name): (u32, &String)| {
            Term::apply(
                arena,
                "=",
                &[Term::atom(arena.alloc_str(name)), Term::Var(number)],
                Offset::NONE,
            )
        };
        let names =
            (0..).zip(&variables).filter(|it| values[it.0 as usize].is_none()).map(pair).collect();
        let unit = machine.load(&object, Load { module: &module, source: None })?.unit;
        Ok(Query { unit, module: Term::atom(arena.alloc_str(&module)), body, names })
    }

    fn explain(
        &self,
        workspace: &Workspace,
        machine: &mut Machine,
        (text, language): (&str, Language),
        depth: usize,
        arena: &'a Bump,
    ) -> Result<Explanation, Fault> {
        let mut search = Search::new(machine, arena, depth);
        let most = workspace.options.limit.unwrap_or(MOST_ANSWERS);
        let (roots, truth, has_more_answers) = self.answers(&mut search, most)?;
        let mut builder = Builder {
            workspace,
            search,
            language,
            steps: Vec::new(),
            known: FxHashMap::default(),
            pending: VecDeque::new(),
        };
        let roots =
            roots.into_iter().map(|root| builder.add(root, 0, None)).collect::<Result<_, _>>()?;
        builder.finish(depth)?;
        Ok(Explanation {
            query: text.trim().to_owned(),
            truth,
            roots,
            has_more_answers,
            steps: builder.steps,
            depth,
        })
    }

    /// An item for each of the first answers or else for the failure, the verdict, and whether there are more.
    fn answers(
        &self,
        search: &mut Search<'a, '_>,
        most: usize,
    ) -> Result<(Vec<Item<'a>>, Verdict, bool), Fault> {
        let (arena, depth) = (search.arena, Term::Int(search.depth as i64));
        let result = Term::Var(
            self.body.variables().max().map_or(0, |last| last + 1).max(self.names.len() as u32),
        );
        let names = Term::list(arena, &self.names, Term::NIL);
        let (mut found, mut has_more) = (Vec::<(Term<'a>, Truth, Item<'a>)>::new(), false);
        let wanted = Term::apply(arena, "t", &[names, self.body, result], Offset::NONE);
        search.each_solution(
            "$closure_why",
            "proof",
            &[self.body, self.module, depth, result],
            wanted,
            |solution, truth| {
                let &[names, body, proof] = solution.args() else { return false };
                let item = match Item::all(proof)[..] {
                    [only] => only,
                    _ => Item::Inline(
                        body,
                        Way { how: Term::atom("query"), place: Term::NIL, items: proof },
                    ),
                };
                match found.iter().position(|known| known.0 == names) {
                    Some(at) if truth > found[at].1 => found[at] = (names, truth, item),
                    Some(_) => {}
                    None if found.len() == most => has_more = true,
                    None => found.push((names, truth, item)),
                }
                !(has_more || self.names.is_empty() && truth == Truth::True)
            },
        )?;
        if let Some(truth) = found.iter().map(|answer| answer.1).max() {
            let verdict = if truth == Truth::True { Verdict::True } else { Verdict::Undefined };
            return Ok((found.into_iter().map(|answer| answer.2).collect(), verdict, has_more));
        }
        let mut failure = Vec::new();
        search.each_solution(
            "$closure_why_not",
            "failed_body",
            &[self.body, names, self.module, depth, result],
            result,
            |item, _| {
                failure.push(Item::of(item));
                false
            },
        )?;
        Ok((failure, Verdict::False, false))
    }
}

/// Numbers the steps breadth first, so that each is as near to the query as it can be.
struct Builder<'a, 'm> {
    workspace: &'m Workspace,
    search: Search<'a, 'm>,
    language: Language,
    steps: Vec<Step>,
    known: FxHashMap<Key, usize>,
    /// The steps whose premises are still to come, each with its depth.
    pending: VecDeque<(usize, Way<'a>, usize)>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Node(NodeId),
    /// A call of an untabled rule, by its text and its premises. With others, it may rest on this one.
    Call(String, Word),
}

impl<'a> Builder<'a, '_> {
    /// A step that has no place of its own is at that of the rule `above` it.
    fn add(&mut self, item: Item<'a>, depth: usize, above: Option<usize>) -> Result<usize, Fault> {
        let (node, goal, way) = self.search.resolve(item)?;
        let truth = self.search.truth(item)?;
        let source = self.search.place(way)?;
        let premises = (way.kind() == "rule").then(|| self.search.word(way.items));
        let wording = Wording {
            workspace: self.workspace,
            machine: self.search.machine,
            language: self.language,
        };
        let place = source.map(|(file, line)| {
            let origin = self
                .workspace
                .original(&Origin { source: file.into(), place: Place { line, column: 0 } });
            (origin.source.to_string(), origin.place.line)
        });
        let (text, kind) = (wording.subject(goal, way), way.kind());
        let call = premises.filter(|_| goal.is_ground() && !text.ends_with('…'));
        let key = node.map(Key::Node).or_else(|| call.map(|it| Key::Call(text.clone(), it)));
        if let Some(&known) = key.as_ref().and_then(|key| self.known.get(key)) {
            return Ok(known);
        }
        let reason = wording.reason(way, truth, place.as_ref().map(|place| &*place.0));
        let enclosing = above.map(|above| &self.steps[above]).filter(|_| way.is_part_of_rule());
        let (file, line) = place.or_else(|| enclosing?.file.clone().zip(enclosing?.line)).unzip();
        let (number, is_cut_off) = (self.steps.len(), kind == "elided");
        self.steps.push(Step {
            goal: text,
            truth,
            kind: kind.to_owned(),
            reason,
            file,
            line,
            premises: Vec::new(),
            is_cut_off,
        });
        self.known.extend(key.map(|key| (key, number)));
        self.pending.push_back((number, way, depth));
        Ok(number)
    }

    fn finish(&mut self, limit: usize) -> Result<(), Fault> {
        while let Some((step, way, depth)) = self.pending.pop_front() {
            let premises = self.search.premises(way)?;
            if depth >= limit || self.steps.len() > MOST_STEPS {
                self.steps[step].is_cut_off |= !premises.is_empty();
                continue;
            }
            let premises = premises.into_iter().map(|item| self.add(item, depth + 1, Some(step)));
            self.steps[step].premises = premises.collect::<Result<_, _>>()?;
        }
        Ok(())
    }
}
