//! Every step of an explanation is right in the model, and follows from its premises.

use flora::{Explanation, Language, Step, Truth, Verdict};

use crate::frames::{self, Derived, OBJECTS, flora};
use crate::generate::{METHOD, METHODS, OBJECT, pick};
use crate::logic::{Atom, Goal, Name, Rule, Spelling, program_text, prolog};
use crate::model::{Bindings, Model, matching};
use crate::tabling::{self, declaration};
use crate::trial::{Trial, run};

const CONSTANTS: [Name; 4] = ["a", "b", "c", "d"];

struct Checker<'a> {
    /// One on each line, from the second on.
    rules: &'a [Rule],
    model: Model,
    /// Every ground atom that a step may be about, with its text.
    atoms: Vec<(String, Atom)>,
}

fn instances(template: &Atom, constants: &[Name]) -> Vec<Atom> {
    let rows = template.arguments.iter().fold(vec![Vec::new()], |rows, place| {
        let choices = match *place {
            OBJECT => constants,
            METHOD => &METHODS,
            _ => std::slice::from_ref(place),
        };
        let extended = |row: Vec<Name>| choices.iter().map(move |&it| [&row[..], &[it]].concat());
        rows.into_iter().flat_map(extended).collect()
    });
    rows.into_iter().map(|arguments| Atom { arguments, ..*template }).collect()
}

/// The head that states an atom.
fn stated(atom: &Atom) -> Atom {
    let predicate = match atom.predicate {
        "value" => "local",
        "sub_or_same" => "sub",
        other => other,
    };
    Atom { predicate, arguments: atom.arguments.clone() }
}

fn head_bindings(rule: &Rule, atom: &Atom) -> Option<Bindings> {
    let is_same = rule.head.predicate == stated(atom).predicate;
    matching(&rule.head.arguments, &atom.arguments, &Bindings::new()).filter(|_| is_same)
}

impl Checker<'_> {
    fn atom(&self, step: &Step) -> Option<&Atom> {
        self.atoms.iter().find(|(text, _)| *text == step.goal).map(|(_, atom)| atom)
    }

    fn truth(&self, atom: &Atom) -> Verdict {
        match self.model.answers(&Goal::Atom(atom.clone()), &[]).into_values().next() {
            Some(Truth::True) => Verdict::True,
            Some(Truth::Undefined) => Verdict::Undefined,
            None => Verdict::False,
        }
    }

    fn check(&self, explanation: &Explanation) {
        for (number, step) in explanation.steps.iter().enumerate() {
            let premises: Vec<_> = step.premises.iter().map(|&at| &explanation.steps[at]).collect();
            assert!(!step.is_cut_off, "{step:?}");
            if step.truth == Verdict::False {
                self.check_failure(step, &premises);
                continue;
            }
            let weakest = premises.iter().map(|it| it.truth).min().unwrap_or(Verdict::True);
            assert_eq!(weakest, step.truth, "{step:?}");
            assert!(!rests_on_itself(explanation, number), "{step:?}");
            if !["negation", "built_in", "rival"].contains(&&*step.kind) {
                self.check_proof(step, &premises);
            }
        }
    }

    fn check_proof(&self, step: &Step, premises: &[&Step]) {
        let atom = self.atom(step).unwrap_or_else(|| panic!("no atom: {step:?}"));
        assert!([atom, &stated(atom)].iter().any(|it| self.truth(it) >= step.truth), "{step:?}");
        let given: Vec<Atom> = premises.iter().flat_map(|it| self.atom(it)).cloned().collect();
        let (own, of) = (&atom.arguments, |at: usize| &given[at].arguments);
        let is_right = match &*step.kind {
            "fact" | "rule" => {
                let rule = &self.rules[step.line.unwrap() as usize - 2];
                let truth =
                    if step.truth == Verdict::True { Truth::True } else { Truth::Undefined };
                head_bindings(rule, atom)
                    .is_some_and(|bound| self.model.follows(&rule.body, &bound, &given, truth))
            }
            "inherited" => {
                let (class, mut source) = (of(0)[1], own.clone());
                source[4] = class;
                let source = Atom { predicate: "source", arguments: source };
                self.truth(&source) >= step.truth
                    && (of(0)[0], of(1)[1], &of(1)[2..]) == (own[1], class, &own[2..])
            }
            "subclass" | "transitive" => {
                let is_chain = given.windows(2).all(|it| it[0].arguments[1] == it[1].arguments[0]);
                is_chain && [of(0)[0], of(given.len() - 1)[1]] == own[..]
            }
            "reflexive" => own[0] == own[1],
            "occurs" => of(0).contains(&own[0]),
            _ => false,
        };
        assert!(is_right, "{step:?}");
    }

    fn check_failure(&self, step: &Step, premises: &[&Step]) {
        match (&*step.kind, self.atom(step)) {
            ("absent", Some(atom)) => {
                assert_eq!(self.truth(&stated(atom)), Verdict::False, "{step:?}");
                for (line, rule) in (2..).zip(self.rules) {
                    let is_told = |it: &&Step| it.line == Some(line) && it.kind == "failed_rule";
                    let applies = head_bindings(rule, atom).is_some();
                    assert!(!applies || premises.iter().any(is_told), "line {line}: {step:?}");
                }
            }
            ("failed_rule", _) => {
                assert!(matches!(premises, [only] if only.truth == Verdict::False), "{step:?}");
            }
            ("contradicted", _) => {
                assert!(premises.iter().all(|it| it.truth == Verdict::True), "{step:?}");
            }
            _ => assert_ne!(step.kind, "excluded"),
        }
    }
}

/// Whether a step is among its own premises, with no negation between.
fn rests_on_itself(explanation: &Explanation, start: usize) -> bool {
    let (mut seen, mut pending) = (vec![false; explanation.steps.len()], vec![start]);
    while let Some(at) = pending.pop() {
        let step = &explanation.steps[at];
        if !["negation", "rival"].contains(&&*step.kind) {
            pending.extend(
                step.premises.iter().filter(|&&it| !std::mem::replace(&mut seen[it], true)),
            );
        }
    }
    seen[start]
}

fn explains(
    trial: &mut Trial,
    (first_line, rules, model): (&str, &[Rule], Model),
    (language, spell): (Language, Spelling),
    atoms: Vec<Atom>,
) {
    let atoms: Vec<_> = atoms.into_iter().map(|atom| (spell(&atom), atom)).collect();
    let checker = Checker { rules, model, atoms };
    trial.options.machine.keeps_sources = true;
    let mut session = trial.start();
    trial.load(
        &mut session,
        "random",
        &(first_line.to_owned() + &program_text(rules, spell)),
        language,
    );
    let mut asked =
        Vec::from_iter(checker.atoms.iter().filter(|it| checker.truth(&it.1) > Verdict::False));
    trial.rng.shuffle(&mut asked);
    asked.truncate(12);
    asked.extend((0..4).flat_map(|_| trial.rng.choice(&checker.atoms)));
    for (text, atom) in asked {
        let explanation = trial.explain(&mut session, text);
        assert_eq!(explanation.truth, checker.truth(atom), "{text}");
        assert_eq!(explanation.steps[explanation.roots[0]].truth, explanation.truth, "{text}");
        checker.check(&explanation);
    }
}

#[test]
fn proofs_of_tabled_programs_hold_at_each_step() {
    run(100, |trial| {
        let tables = trial.rng.usize(1..=5);
        let (tabled, _, rules) =
            tabling::program(&mut trial.rng, &CONSTANTS, tables, &[0, 1, 2, 2]);
        let mut templates: Vec<_> = rules.iter().map(|rule| rule.head.clone()).collect();
        templates.dedup_by_key(|head| head.predicate);
        templates.iter_mut().for_each(|head| head.arguments.fill(OBJECT));
        let atoms = templates.iter().flat_map(|it| instances(it, &CONSTANTS)).collect();
        let program = (&*declaration("table", &tabled), &rules[..], Model::of(&rules, None));
        explains(trial, program, (Language::Prolog, prolog), atoms);
    })
    .assert_varied();
}

#[test]
fn proofs_of_frames_hold_at_each_step() {
    run(100, |trial| {
        let derived =
            pick(&mut trial.rng, &[Derived::Values, Derived::Defaults, Derived::Subclasses]);
        let frames::Program { rules, mut goals } = frames::program(&mut trial.rng, derived);
        goals.dedup_by(|a, b| (a.predicate, &a.arguments) == (b.predicate, &b.arguments));
        let atoms = goals.iter().flat_map(|it| instances(it, &OBJECTS)).collect();
        trial.options.compiler.specialize = trial.rng.bool();
        explains(trial, ("\n", &rules, frames::model(&rules)), (Language::Flora, flora), atoms);
    })
    .assert_varied();
}
