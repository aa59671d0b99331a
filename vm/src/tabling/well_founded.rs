//! The well-founded model of a ground program.
//!
//! Two steps alternate. Simplification propagates each atom that has become true or false through
//! the rules that mention it. Answer completion then makes false the atoms that only support each
//! other. What neither decides is undefined.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    False,
    Undefined,
    True,
}

struct Rule {
    head: u32,
    /// How many of its literals are not known to be true, and how many of those are positive atoms.
    waiting: u32,
    waiting_positive: u32,
    is_refuted: bool,
}

#[derive(Default)]
pub struct Residual {
    rules: Vec<Rule>,
    /// An atom, a rule that mentions it, and whether positively.
    uses: Vec<(u32, u32, bool)>,
}

impl Residual {
    /// Starts a rule. Its literals are added next.
    pub fn rule(&mut self, head: u32) {
        self.rules.push(Rule { head, waiting: 0, waiting_positive: 0, is_refuted: false });
    }

    pub fn literal(&mut self, atom: u32, is_positive: bool) {
        let rule = self.rules.len() - 1;
        self.rules[rule].waiting += 1;
        self.rules[rule].waiting_positive += u32::from(is_positive);
        self.uses.push((atom, rule as u32, is_positive));
    }

    /// Adds a literal that stays undefined whatever happens here.
    pub fn undefined_literal(&mut self) {
        let rule = self.rules.len() - 1;
        self.rules[rule].waiting += 1;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.rules) + 2 * size_of_val(&*self.uses)
    }

    /// The value of each of the atoms below `atoms`.
    pub fn solve(self, atoms: usize) -> Vec<Value> {
        // A counting sort, after which an atom's uses lie between its start and the next atom's.
        let mut starts = vec![0u32; atoms + 2];
        self.uses.iter().for_each(|&(atom, ..)| starts[atom as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut uses = vec![(0, false); self.uses.len()];
        for &(atom, rule, is_positive) in &self.uses {
            uses[starts[atom as usize + 1] as usize] = (rule, is_positive);
            starts[atom as usize + 1] += 1;
        }
        let mut live_rules = vec![0u32; atoms];
        self.rules.iter().for_each(|rule| live_rules[rule.head as usize] += 1);
        let values = vec![Value::Undefined; atoms];
        let mut solver =
            Solver { rules: self.rules, starts, uses, live_rules, values, decided: Vec::new() };
        solver.run();
        solver.values
    }
}

struct Solver {
    rules: Vec<Rule>,
    starts: Vec<u32>,
    uses: Vec<(u32, bool)>,
    live_rules: Vec<u32>,
    values: Vec<Value>,
    /// Atoms whose new value has not been propagated.
    decided: Vec<u32>,
}

impl Solver {
    fn uses_of(&self, atom: u32) -> std::ops::Range<usize> {
        self.starts[atom as usize] as usize..self.starts[atom as usize + 1] as usize
    }

    fn decide(&mut self, atom: u32, value: Value) {
        if self.values[atom as usize] == Value::Undefined {
            self.values[atom as usize] = value;
            self.decided.push(atom);
        }
    }

    fn run(&mut self) {
        for rule in 0..self.rules.len() {
            if self.rules[rule].waiting == 0 {
                self.decide(self.rules[rule].head, Value::True);
            }
        }
        let mut open_rules: Vec<u32> = (0..self.rules.len() as u32).collect();
        let mut open_atoms: Vec<u32> = (0..self.values.len() as u32).collect();
        let mut missing = vec![0; self.rules.len()];
        let mut is_supported = vec![false; self.values.len()];
        loop {
            self.simplify();
            let is_open = |atom: u32| self.values[atom as usize] == Value::Undefined;
            open_atoms.retain(|&atom| is_open(atom));
            open_rules.retain(|&rule| {
                !self.rules[rule as usize].is_refuted && is_open(self.rules[rule as usize].head)
            });
            open_atoms.iter().for_each(|&atom| is_supported[atom as usize] = false);
            self.find_supported(&open_rules, &mut missing, &mut is_supported);
            for &atom in open_atoms.iter().filter(|&&atom| !is_supported[atom as usize]) {
                self.decide(atom, Value::False);
            }
            if self.decided.is_empty() {
                return;
            }
        }
    }

    fn simplify(&mut self) {
        while let Some(atom) = self.decided.pop() {
            for position in self.uses_of(atom) {
                let (rule, is_positive) = self.uses[position];
                let rule = &mut self.rules[rule as usize];
                let head = rule.head;
                if rule.is_refuted {
                    continue;
                }
                if (self.values[atom as usize] == Value::True) == is_positive {
                    rule.waiting -= 1;
                    rule.waiting_positive -= u32::from(is_positive);
                    if rule.waiting == 0 {
                        self.decide(head, Value::True);
                    }
                } else {
                    rule.is_refuted = true;
                    self.live_rules[head as usize] -= 1;
                    if self.live_rules[head as usize] == 0 {
                        self.decide(head, Value::False);
                    }
                }
            }
        }
    }

    /// Marks the open atoms that would follow if every undecided negation held.
    fn find_supported(&self, open_rules: &[u32], missing: &mut [u32], is_supported: &mut [bool]) {
        open_rules
            .iter()
            .for_each(|&rule| missing[rule as usize] = self.rules[rule as usize].waiting_positive);
        let mut fired: Vec<u32> =
            open_rules.iter().copied().filter(|&rule| missing[rule as usize] == 0).collect();
        while let Some(rule) = fired.pop() {
            let head = self.rules[rule as usize].head;
            if std::mem::replace(&mut is_supported[head as usize], true) {
                continue;
            }
            for &(user, is_positive) in &self.uses[self.uses_of(head)] {
                let rule = &self.rules[user as usize];
                if is_positive
                    && !rule.is_refuted
                    && self.values[rule.head as usize] == Value::Undefined
                {
                    missing[user as usize] -= 1;
                    fired.extend((missing[user as usize] == 0).then_some(user));
                }
            }
        }
    }
}
