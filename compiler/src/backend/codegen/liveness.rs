//! Which temporaries are still needed, and in which registers.
//!
//! A set for each op would be quadratic in a long clause. Instead each question is a search in the
//! temporary's uses, which skips the arms that the path at hand does not lead to.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use flora_format::object::Reg;

use super::ops::{Input, Op, Target, Temp};

/// How many uses a search looks at before it settles for a safe answer.
const PATIENCE: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    temp: Temp,
    at: usize,
    /// The register, if the use is as an argument of a call.
    argument: Option<Reg>,
}

pub struct Liveness {
    /// In order.
    uses: Vec<Use>,
    labels: SecondaryMap<Target, usize>,
    /// For each op, how often the registers may be lost on the way to it.
    epochs: Vec<u32>,
    /// The stretches ahead that the path at hand does not lead to, the nearest last.
    bypassed: Vec<Range<usize>>,
}

impl Liveness {
    pub fn new(ops: &[Op<'_>]) -> Self {
        let (mut uses, mut labels) = (Vec::new(), SecondaryMap::new());
        for (at, &op) in ops.iter().enumerate() {
            let plain = |temp| Use { temp, at, argument: None };
            uses.extend(op.operands().map(plain));
            match op {
                Op::Label(label) => labels[label] = at,
                Op::Cut(mark) | Op::SoftCut(mark) => uses.push(plain(mark)),
                // Its register is taken until all its arguments are written.
                Op::PutStructure(temp, _, arity) => {
                    uses.push(Use { temp, at: at + arity as usize + 1, argument: None });
                }
                Op::Jump(_, passed) => {
                    uses.extend(passed.iter().filter_map(|&(_, value)| value?.temp()).map(plain));
                }
                Op::Call(_, args) | Op::Execute(_, args) => {
                    for (number, &arg) in (0..).zip(args) {
                        let temp = arg.and_then(Input::temp);
                        uses.extend(temp.map(|temp| Use { temp, at, argument: Some(Reg(number)) }));
                    }
                }
                _ => {}
            }
        }
        uses.sort_unstable();
        Liveness { uses, labels, epochs: epochs(ops), bypassed: Vec::new() }
    }

    pub fn position(&self, label: Target) -> usize {
        self.labels[label]
    }

    /// Enters an arm that does not lead to the ops between these labels.
    pub fn bypass(&mut self, from: Target, to: Target) {
        self.bypassed.push(self.labels[from]..self.labels[to]);
    }

    /// Leaves the arms that end at `label`.
    pub fn reach(&mut self, label: Target) {
        while self.bypassed.pop_if(|stretch| stretch.start <= self.labels[label]).is_some() {}
    }

    /// Whether op number `from`, or one after it, may use `temp`.
    pub fn is_live(&self, temp: Temp, from: usize) -> bool {
        self.next_use(temp, from).is_some()
    }

    /// Whether the next use of `temp` comes before the registers are lost.
    pub fn is_needed_soon(&self, temp: Temp, from: usize) -> bool {
        let epoch = |index: usize| self.epochs[self.uses[index].at];
        self.next_use(temp, from).is_some_and(|index| epoch(index) <= self.epochs[from])
    }

    /// The register where the next call wants `temp`.
    pub fn wanted(&self, temp: Temp, from: usize) -> Option<Reg> {
        std::iter::successors(self.next_use(temp, from), |last| {
            self.uses.get(last + 1).filter(|next| next.temp == temp).map(|_| last + 1)
        })
        .take(PATIENCE)
        .map(|index| self.uses[index])
        .filter(|it| self.epochs[it.at] == self.epochs[from] && self.skip(it.at).is_none())
        .find_map(|it| it.argument)
    }

    /// An index into `uses`.
    fn next_use(&self, temp: Temp, mut from: usize) -> Option<usize> {
        let mut index = 0;
        for _ in 0..PATIENCE {
            index = self.uses.partition_point(|it| (it.temp, it.at) < (temp, from));
            let found = self.uses.get(index).filter(|it| it.temp == temp)?;
            let Some(end) = self.skip(found.at) else { break };
            from = end;
        }
        Some(index)
    }

    /// The end of the bypassed stretch that holds op number `at`.
    fn skip(&self, at: usize) -> Option<usize> {
        let nearest = self.bypassed.partition_point(|stretch| stretch.start > at);
        self.bypassed.get(nearest).map(|stretch| stretch.end).filter(|&end| at < end)
    }
}

fn epochs(ops: &[Op<'_>]) -> Vec<u32> {
    let mut at_label = SecondaryMap::<Target, u32>::new();
    let mut epoch = 0;
    let advance = |op: &Op| {
        let before = epoch;
        match *op {
            Op::Label(label) => {
                epoch = at_label[label];
                return epoch;
            }
            Op::Call(..) | Op::Trust => epoch += 1,
            Op::Jump(label, _)
            | Op::Try(label)
            | Op::Test(.., Some(label))
            | Op::Order(.., Some(label))
            | Op::Compare(.., Some(label)) => at_label[label] = at_label[label].max(epoch),
            _ => {}
        }
        before
    };
    ops.iter().map(advance).collect()
}
