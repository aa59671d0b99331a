//! Runs one seed after another, and keeps what is needed to report a failure.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, io, thread};

use fastrand::Rng;
use flora::{
    Engine, EngineOptions, Explanation, Language, Listener, Report, Signal, Truth, Verdict,
    WrittenAnswer, WrittenAnswers,
};

use crate::logic::Name;

/// A program that takes this long is looping.
const PATIENCE: Duration = Duration::from_secs(120);

/// How the queries of a test came out.
#[derive(Debug, Default)]
pub struct Verdicts {
    yes: usize,
    undefined: usize,
    no: usize,
}

pub struct Trial<'a> {
    pub rng: Rng,
    pub options: EngineOptions,
    seed: u64,
    transcript: String,
    verdicts: &'a mut Verdicts,
}

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}

/// Tries `property` on as many seeds, times the scale.
pub fn run(seeds: u64, property: impl Fn(&mut Trial)) -> Verdicts {
    let all = 0..seeds * setting("FLORA_TEST_SCALE").unwrap_or(1);
    let mut verdicts = Verdicts::default();
    for seed in setting("FLORA_TEST_SEED").map_or(all, |seed| seed..seed + 1) {
        property(&mut Trial {
            rng: Rng::with_seed(seed),
            options: EngineOptions::default(),
            seed,
            transcript: String::new(),
            verdicts: &mut verdicts,
        });
    }
    verdicts
}

impl Verdicts {
    /// Guards against a generator that drifts into trivial programs.
    pub fn assert_varied(&self) {
        let Verdicts { yes, undefined, no } = *self;
        let is_varied = yes.min(undefined).min(no) * 100 > yes + undefined + no;
        assert!(is_varied || setting("FLORA_TEST_SEED").is_some(), "one is too rare: {self:?}");
    }
}

/// An engine with a program in it.
pub struct Session {
    engine: Engine,
    /// Dropping this calls the watchdog off.
    _leash: mpsc::Sender<()>,
}

/// Random programs draw many warnings, which are of no interest.
struct ErrorsOnly;

impl Listener for ErrorsOnly {
    fn answers(&self, _: &WrittenAnswers) -> io::Result<()> {
        Ok(())
    }

    fn reports(&self, mut reports: Vec<Report>) {
        reports.retain(|report| report.severity == flora_compiler::Severity::Error);
        assert!(reports.is_empty(), "{reports:#?}");
    }
}

impl Trial<'_> {
    pub fn start(&mut self) -> Session {
        let EngineOptions { compiler, machine, strategy, .. } = &self.options;
        self.transcript += &format!("% {compiler:?}, {machine:?}, {strategy:?}\n");
        let mut engine = Engine::with_options(self.options.clone(), Arc::new(ErrorsOnly));
        // Tracing must change no answer.
        if cfg!(unix) && self.seed % 16 == 15 {
            let trace = "debug_ctl(prompt, off), debug_ctl(redirect, '/dev/null'), trace";
            self.transcript += &format!("%? {trace}.\n");
            engine.ask(trace, Language::Prolog).expect("tracing starts");
        }
        let (interrupter, (leash, watchdog)) = (engine.interrupter(), mpsc::channel());
        thread::spawn(move || {
            if watchdog.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                interrupter.send(Signal::Timeout);
            }
        });
        Session { engine, _leash: leash }
    }

    pub fn load(&mut self, session: &mut Session, name: &str, text: &str, language: Language) {
        self.transcript += &format!("% {name}\n{text}");
        session.engine.load_text(name, text, language).expect("the program loads");
    }

    pub fn ask(&mut self, session: &mut Session, query: &str) -> WrittenAnswers {
        self.transcript += &format!("%? {query}.\n");
        let answers = session.engine.ask(query, session.engine.language()).expect("the query runs");
        for line in lines(&answers) {
            self.transcript += &format!("%= {line}\n");
        }
        *match answers.truth() {
            Some(Truth::True) => &mut self.verdicts.yes,
            Some(Truth::Undefined) => &mut self.verdicts.undefined,
            None => &mut self.verdicts.no,
        } += 1;
        answers
    }

    pub fn explain(&mut self, session: &mut Session, query: &str) -> Explanation {
        self.transcript += &format!("%: --why '{query}'\n");
        let explanation = session.engine.explain(query, &[], 1000).expect("it is explained");
        self.transcript += &explanation.to_string();
        *match explanation.truth {
            Verdict::True => &mut self.verdicts.yes,
            Verdict::Undefined => &mut self.verdicts.undefined,
            Verdict::False => &mut self.verdicts.no,
        } += 1;
        explanation
    }

    /// Asks `query`, which must show `variables` and give just the `expected` answers.
    pub fn check(
        &mut self,
        session: &mut Session,
        query: &str,
        variables: &[Name],
        expected: &BTreeMap<Vec<Name>, Truth>,
    ) {
        assert_eq!(
            lines(&self.ask(session, query)),
            lines(&answers(variables, expected)),
            "{query}"
        );
    }
}

/// Reports the trial also when it is the engine that panics.
impl Drop for Trial<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("FLORA_TEST_SEED={} gave:\n{}", self.seed, self.transcript);
        }
    }
}

pub fn answers(variables: &[Name], rows: &BTreeMap<Vec<Name>, Truth>) -> WrittenAnswers {
    let owned = |names: &[Name]| names.iter().map(|&name| name.to_owned()).collect();
    let rows = rows.iter().map(|(values, &truth)| WrittenAnswer {
        values: owned(values),
        constraints: Vec::new(),
        truth,
    });
    WrittenAnswers { variables: owned(variables), rows: rows.collect() }
}

/// Answers as a case spells them.
fn lines(answers: &WrittenAnswers) -> Vec<String> {
    let line = |WrittenAnswer { values, constraints, truth }: &WrittenAnswer| {
        let pairs = answers.variables.iter().zip(values);
        let bindings: Vec<_> = pairs
            .map(|(name, value)| format!("{name} = {value}"))
            .chain(constraints.iter().cloned())
            .collect();
        match (bindings.is_empty(), truth) {
            (true, Truth::True) => "yes".to_owned(),
            (true, Truth::Undefined) => "undefined".to_owned(),
            (false, Truth::True) => bindings.join(", "),
            (false, Truth::Undefined) => bindings.join(", ") + " (undefined)",
        }
    };
    if answers.rows.is_empty() {
        vec!["no".to_owned()]
    } else {
        answers.rows.iter().map(line).collect()
    }
}
