//! Spy points, and the goals that they cover. All goals here are [uniform](uniform_goal).

use std::borrow::Cow;
use std::fmt;

use bumpalo::Bump;
use flora_compiler::{Callee, uniform_goal, write_goal};
use flora_format::{Offset, Term};

/// A term in which each variable matches anything.
enum Pattern {
    Any,
    Symbol(String, Vec<Pattern>),
}

fn symbol(term: Term<'_>) -> Cow<'_, str> {
    term.view().map_or_else(|| format!("{term:?}").into(), |(name, _)| name.into())
}

impl Pattern {
    fn new(term: Term<'_>) -> Pattern {
        let args = term.args().iter().copied().map(Pattern::new);
        match term {
            Term::Var(_) => Pattern::Any,
            _ => Pattern::Symbol(symbol(term).into(), args.collect()),
        }
    }

    fn matches(&self, term: Term<'_>) -> bool {
        match (self, term) {
            (Pattern::Any, _) | (_, Term::Var(_)) => true,
            (Pattern::Symbol(name, args), _) => {
                *name == symbol(term)
                    && args.len() == term.args().len()
                    && args.iter().zip(term.args()).all(|(pattern, &arg)| pattern.matches(arg))
            }
        }
    }
}

/// What it leaves open, it does not ask of a goal.
pub struct SpyPoint {
    text: String,
    name: Option<String>,
    arity: Option<usize>,
    pattern: Option<Pattern>,
}

impl SpyPoint {
    /// From a `Name`, a `Name/Arity` or a goal.
    pub fn new(point: Term<'_>) -> SpyPoint {
        match point.view() {
            Some((name, [])) => SpyPoint::named(name, None),
            // The skeleton of a HiLog predicate, such as `closure(_)/2`.
            Some(("/", &[Term::Atom(name, _), Term::Int(arity @ 1..=1024)]))
                if name.starts_with('[') =>
            {
                let blanks = vec![Term::Var(0); arity as usize];
                SpyPoint::new(Term::apply(&Bump::new(), name, &blanks, Offset::NONE))
            }
            Some(("/", &[Term::Atom(name, _), Term::Int(arity)])) => {
                SpyPoint::named(name, Some(arity as usize))
            }
            _ => {
                let (arena, mut text) = (Bump::new(), String::new());
                let goal = uniform_goal(&arena, point);
                write_goal(&mut text, goal, &vec!["_"; goal.variables().count() + 1]);
                let callee = Callee::of(goal);
                SpyPoint {
                    text,
                    name: callee.as_ref().map(|callee| callee.name.into()),
                    arity: callee.map(|callee| callee.arity),
                    pattern: Some(Pattern::new(goal)),
                }
            }
        }
    }

    fn named(name: &str, arity: Option<usize>) -> SpyPoint {
        let text = arity.map_or(name.into(), |arity| format!("{name}/{arity}"));
        SpyPoint { text, name: Some(name.into()), arity, pattern: None }
    }

    fn names(&self, name: Option<&str>, arity: Option<usize>) -> bool {
        self.name.as_deref() == name && (self.arity.is_none() || self.arity == arity)
    }

    fn covers(&self, goal: Term<'_>) -> bool {
        match &self.pattern {
            Some(pattern) => pattern.matches(goal),
            None => Callee::of(goal).is_some_and(|it| self.names(Some(it.name), Some(it.arity))),
        }
    }
}

#[derive(Default)]
pub struct SpyPoints(Vec<SpyPoint>);

impl SpyPoints {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, point: SpyPoint) {
        if self.0.iter().all(|known| known.text != point.text) {
            self.0.push(point);
        }
    }

    /// A name takes the narrower points of that name with it.
    pub fn remove(&mut self, point: &SpyPoint) {
        self.0.retain(|known| match point.pattern {
            Some(_) => known.text != point.text,
            None => !point.names(known.name.as_deref(), known.arity),
        });
    }

    /// Spies on the predicate or the method of `goal`, or removes the points that cover `goal`.
    pub fn set_callee(&mut self, goal: Term<'_>, is_spied: bool) {
        match Callee::of(goal) {
            _ if !is_spied => self.0.retain(|point| !point.covers(goal)),
            Some(Callee { name, arity }) if !name.starts_with(['[', '$']) => {
                self.add(SpyPoint::named(name, Some(arity)));
            }
            _ => self.add(SpyPoint::new(goal)),
        }
    }

    /// A quick test, by the name of a predicate as it was compiled.
    pub fn may_cover(&self, predicate: &str) -> bool {
        let has_name_inside =
            predicate.starts_with('$') || predicate.ends_with(']') || predicate == "tnot";
        let ends_so = |name: &String| predicate.ends_with(name);
        has_name_inside || self.0.iter().any(|point| point.name.as_ref().is_none_or(ends_so))
    }

    /// The negation of a tabled goal does not call it, so it counts as that goal.
    pub fn cover(&self, goal: Term<'_>) -> bool {
        match goal.view() {
            Some(("tnot", &[negated])) => self.cover(uniform_goal(&Bump::new(), negated)),
            _ => self.0.iter().any(|point| point.covers(goal)),
        }
    }
}

impl fmt::Display for SpyPoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let texts: Vec<&str> = self.0.iter().map(|point| &*point.text).collect();
        f.write_str(&if texts.is_empty() { "none".into() } else { texts.join(", ") })
    }
}
