//! Datalog with negation: what the random programs are made of, and how they are written out.

/// A constant, or a variable if it starts with a capital or `_`.
pub type Name = &'static str;

pub fn is_variable(name: Name) -> bool {
    name.starts_with(|first: char| first == '_' || first.is_uppercase())
}

#[derive(Clone)]
pub struct Atom {
    pub predicate: Name,
    pub arguments: Vec<Name>,
}

/// From words: `edge X a`.
impl From<&'static str> for Atom {
    fn from(words: &'static str) -> Atom {
        let mut words = words.split(' ');
        Atom { predicate: words.next().unwrap(), arguments: words.collect() }
    }
}

#[derive(Clone)]
pub enum Goal {
    Atom(Atom),
    Differ(Name, Name),
    And(Vec<Goal>),
    Or(Box<Goal>, Box<Goal>),
    Not(Box<Goal>),
    /// `result` is how many values `variable` takes in an atom of a lower stratum.
    Count {
        variable: Name,
        atom: Atom,
        result: Name,
    },
    /// Prolog that means the same as the goal.
    Disguised(String, Box<Goal>),
}

#[derive(Clone)]
pub struct Rule {
    pub head: Atom,
    pub body: Vec<Goal>,
}

/// Writes an atom in some language.
pub type Spelling = fn(&Atom) -> String;

pub fn prolog(atom: &Atom) -> String {
    match atom.arguments.as_slice() {
        [] => atom.predicate.to_owned(),
        arguments => format!("{}({})", atom.predicate, arguments.join(",")),
    }
}

fn conjunction(goals: &[Goal], spell: Spelling) -> String {
    goals.iter().map(|goal| goal.text(spell)).collect::<Vec<_>>().join(", ")
}

impl Goal {
    pub fn text(&self, spell: Spelling) -> String {
        match self {
            Goal::Atom(atom) => spell(atom),
            Goal::Differ(left, right) => format!("{left} \\== {right}"),
            Goal::And(goals) if goals.is_empty() => "true".to_owned(),
            Goal::And(goals) if goals.len() == 1 => goals[0].text(spell),
            Goal::And(goals) => format!("({})", conjunction(goals, spell)),
            Goal::Or(left, right) => format!("({} ; {})", left.text(spell), right.text(spell)),
            Goal::Not(goal) => format!("tnot({})", goal.text(spell)),
            Goal::Count { variable, atom, result } => {
                format!("count({variable}, {}, {result})", spell(atom))
            }
            Goal::Disguised(text, _) => text.clone(),
        }
    }
}

impl Rule {
    pub fn fact(head: Atom) -> Rule {
        Rule { head, body: Vec::new() }
    }

    pub fn text(&self, spell: Spelling) -> String {
        match self.body.as_slice() {
            [] => spell(&self.head),
            body => format!("{} :- {}", spell(&self.head), conjunction(body, spell)),
        }
    }
}

pub fn program_text(rules: &[Rule], spell: Spelling) -> String {
    rules.iter().map(|rule| rule.text(spell) + ".\n").collect()
}
