//! Tabled programs with negation give their well-founded model, whatever is asked first.

use fastrand::Rng;
use flora::{Language, Strategy};

use crate::generate::{Writer, one_in, pick, template};
use crate::logic::{Atom, Name, Rule, program_text, prolog};
use crate::model::Model;
use crate::trial::{Trial, run};

/// Atoms, or one of each kind of term that tables store. Their texts sort in the standard order.
const CONSTANTS: [[Name; 4]; 2] =
    [["a", "b", "c", "d"], ["1.5", "98765432109876543210", "a", "f([a])"]];
const TABLED: [Name; 12] = ["p", "q", "r", "s", "t", "u", "v", "w", "x", "y", "z", "zz"];
const UNTABLED: [Name; 2] = ["via", "over"];

/// `:- kind p/1, q/2.`
pub fn declaration(kind: &str, predicates: &[Atom]) -> String {
    let indicator = |atom: &Atom| format!("{}/{}", atom.predicate, atom.arguments.len());
    format!(":- {kind} {}.\n", predicates.iter().map(indicator).collect::<Vec<_>>().join(", "))
}

/// The tabled predicates, the others, and their clauses.
pub fn program(
    rng: &mut Rng,
    constants: &[Name],
    tables: usize,
    arities: &[usize],
) -> (Vec<Atom>, Vec<Atom>, Vec<Rule>) {
    let mut named = |name: &Name| template(name, arities[rng.usize(..arities.len())]);
    let tabled: Vec<Atom> = TABLED[..tables].iter().map(&mut named).collect();
    let (data, untabled) = (["e", "f"].each_ref().map(&mut named), UNTABLED.each_ref().map(named));
    let mut rules = Vec::new();
    for head in &data {
        for _ in 0..=rng.usize(..=3 * head.arguments.len()) {
            rules.push(Rule::fact(Writer::new(rng, constants, &[]).closed(head)));
        }
    }
    // An untabled predicate calls none that comes after it, so every loop passes through a table.
    let mut callable = [tabled.as_slice(), &data].concat();
    for head in untabled.iter().chain(&tabled) {
        for _ in 0..rng.usize(1..=3) {
            let is_fact = one_in(rng, 10);
            let mut writer = Writer::new(rng, constants, &callable);
            rules.push(if is_fact { Rule::fact(writer.closed(head)) } else { writer.rule(head) });
        }
        if UNTABLED.contains(&head.predicate) {
            callable.push(head.clone());
        }
    }
    (tabled, untabled.into(), rules)
}

fn agrees(trial: &mut Trial, tables: usize, arities: &[usize]) {
    let constants = pick(&mut trial.rng, &CONSTANTS);
    let (tabled, untabled, rules) = program(&mut trial.rng, &constants, tables, arities);
    let text = declaration("table", &tabled) + &program_text(&rules, prolog);
    let (model, asked) = (Model::of(&rules, None), [tabled, untabled].concat());
    trial.options.compiler.factor = trial.rng.bool();
    let mut session = trial.start();
    trial.load(&mut session, "random.P", &text, Language::Prolog);
    for _ in 0..24 {
        // Only the first question meets empty tables, so there are several firsts.
        let fresh = if one_in(&mut trial.rng, 5) { "abolish_all_tables, " } else { "" };
        let mut writer = Writer::new(&mut trial.rng, &constants, &asked).showing();
        let (goal, variables) = (writer.query(), writer.bound());
        let query = format!("{fresh}{}", goal.text(prolog));
        trial.check(&mut session, &query, &variables, &model.answers(&goal, &variables));
    }
}

pub fn propositional(trial: &mut Trial) {
    let tables = trial.rng.usize(2..=TABLED.len());
    agrees(trial, tables, &[0]);
}

pub fn with_variables(trial: &mut Trial) {
    let tables = trial.rng.usize(1..=5);
    agrees(trial, tables, &[0, 1, 1, 2, 2, 2]);
}

#[test]
fn bottom_up_evaluation_has_the_same_model() {
    run(200, |trial| {
        trial.options.strategy = Some(Strategy::BottomUp);
        if one_in(&mut trial.rng, 3) { propositional(trial) } else { with_variables(trial) }
    })
    .assert_varied();
}

#[test]
fn propositional_programs_have_their_well_founded_model() {
    run(200, propositional).assert_varied();
}

#[test]
fn programs_with_variables_have_their_well_founded_model() {
    run(200, with_variables).assert_varied();
}
