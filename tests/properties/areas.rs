//! Each area keeps its own statements, and a transaction that fails leaves no trace, in order too.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use flora::{Language, Truth};

use crate::generate::pick;
use crate::logic::Name;
use crate::trial::{Trial, run};

const VALUES: [Name; 6] = ["0", "1", "2", "3", "4", "5"];
const NAMED: [Name; 2] = ["draft", "trial"];
const STATIC: Name = "static";
const UNNAMED: Name = "unnamed";

/// Tabled views, and enough garbage to have the relation compacted.
const RULES: &str = "\
X[seen->>Y] :- X[m->>Y].
X[kept@(A)->>Y] :- X[m->>Y] in A.
churn :- forall(between(1, 200, _), (assert(z[m->>z]), retract(z[m->>z]))).
";

/// An object, a value and the area that states them.
type Statements = BTreeSet<[Name; 3]>;

/// Changes `stated`, and gives a goal that does the same and succeeds once.
fn update(rng: &mut Rng, stated: &mut Statements, [add, remove]: [Name; 2]) -> String {
    let (object, value) = (pick(rng, &VALUES), pick(rng, &VALUES));
    let area = rng.bool().then(|| pick(rng, &NAMED));
    let suffix = area.map_or(String::new(), |area| format!(" in {area}"));
    if rng.bool() {
        stated.insert([object, value, area.unwrap_or(UNNAMED)]);
        return format!("{add}({object}[m->>{value}]){suffix}");
    }
    let is_reached = |by| area.map_or(remove == "del" || by != STATIC, |area| area == by);
    stated.retain(|&[o, v, by]| (o, v) != (object, value) || !is_reached(by));
    format!("ignore({remove}({object}[m->>{value}]){suffix})")
}

fn transaction(rng: &mut Rng, stated: &mut Statements) -> String {
    let step = |_| match rng.u32(..12) {
        0 => "churn".to_owned(),
        1 => format!("ignore(_[m->>{}])", pick(rng, &VALUES)),
        2 => format!("ignore({}[seen->>_])", pick(rng, &VALUES)),
        3 => "ignore(_[m->>_])".to_owned(),
        _ => update(rng, stated, ["ins", "del"]),
    };
    (0..12).map(step).collect::<Vec<_>>().join(", ")
}

fn all_true(rows: impl Iterator<Item = Vec<Name>>) -> BTreeMap<Vec<Name>, Truth> {
    rows.map(|row| (row, Truth::True)).collect()
}

fn interleaving(trial: &mut Trial) {
    let rng = &mut trial.rng;
    let mut stated: Statements =
        (0..20).map(|_| [pick(rng, &VALUES), pick(rng, &VALUES), STATIC]).collect();
    let facts: String = stated.iter().map(|[o, v, _]| format!("{o}[m->>{v}].\n")).collect();
    let mut session = trial.start();
    trial.load(&mut session, "random.flr", &(facts + RULES), Language::Flora);
    for _ in 0..30 {
        let rng = &mut trial.rng;
        let query = match rng.u32(..10) {
            0 => {
                let area = pick(rng, &NAMED);
                stated.retain(|statement| statement[2] != area);
                format!("clear_area({area})")
            }
            1 => transaction(rng, &mut stated),
            2..6 => update(rng, &mut stated, ["assert", "retract"]),
            _ => {
                let (steps, key) = (transaction(rng, &mut stated.clone()), pick(rng, &VALUES));
                let list = format!(
                    "findall([_X,_Y], (_X[m->>_Y] ; _X = {key}, _X[m->>_Y] ; _Y = {key}, _X[m->>_Y]), _L)"
                );
                format!("{list}, ({steps}, fail ; {list})")
            }
        };
        assert_eq!(trial.ask(&mut session, &query).truth(), Some(Truth::True));
        let holding = all_true(stated.iter().map(|statement| statement[..2].to_vec()));
        trial.check(&mut session, "X[seen->>Y]", &["X", "Y"], &holding);
        let count = format!("{} = count{{_X; _X[m->>_]}}", holding.len());
        assert_eq!(trial.ask(&mut session, &count).truth(), Some(Truth::True));
        let named = stated.iter().filter(|statement| NAMED.contains(&statement[2]));
        let named = all_true(named.map(|&[object, value, area]| vec![object, area, value]));
        trial.check(&mut session, "X[kept@(A)->>Y]", &["X", "A", "Y"], &named);
    }
}

#[test]
fn areas_follow_updates_and_rollbacks() {
    run(20, interleaving);
}
