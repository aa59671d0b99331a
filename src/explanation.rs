//! Why a goal holds or does not, and the ways to show that.

use std::fmt::{self, Write};

use serde::Serialize;

use crate::picture::{Edge, Node, Picture, Tone};
use crate::report::printable;

/// A goal's value under the well-founded semantics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    False,
    Undefined,
    True,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Step {
    /// In the syntax of the query.
    pub goal: String,
    pub truth: Verdict,
    /// Such as `fact`, `rule`, `inherited` or `negation`. The manual lists them.
    pub kind: String,
    /// The same in words, with the details.
    pub reason: String,
    pub file: Option<String>,
    pub line: Option<u32>,
    /// Indexes into the explanation's steps.
    pub premises: Vec<usize>,
    /// Whether its premises lie beyond the depth limit.
    pub is_cut_off: bool,
}

/// Steps that are needed twice are there once. Only a false or an undefined one can lead back to itself.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Explanation {
    pub query: String,
    pub truth: Verdict,
    /// One for each answer that is explained, or the one that says why there is none.
    pub roots: Vec<usize>,
    pub has_more_answers: bool,
    pub steps: Vec<Step>,
    #[serde(skip)]
    pub(crate) depth: usize,
}

/// One line of the text.
struct Line {
    step: usize,
    /// The branches of the tree that pass on its left.
    margin: String,
    /// Whether it is one more thing to say about the goal above it.
    is_remark: bool,
    fold: Option<Fold>,
}

enum Fold {
    Repeated,
    Loop,
    TooDeep,
}

impl Step {
    fn remarks(&self) -> String {
        let doubt = if self.truth == Verdict::Undefined { "undefined: " } else { "" };
        let place =
            self.file.as_ref().zip(self.line).map(|(file, line)| format!(" ({file}:{line})"));
        format!("{doubt}{}{}", self.reason, place.unwrap_or_default())
    }
}

impl Explanation {
    /// On one line.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("it has only text, numbers and lists")
    }

    pub fn picture(&self) -> Picture {
        let node = |step: &Step| Node {
            title: step.goal.clone(),
            rows: [step.remarks()].into_iter().chain(step.is_cut_off.then(|| "…".into())).collect(),
            tone: match step.truth {
                Verdict::True => Tone::Good,
                Verdict::Undefined => Tone::Doubtful,
                Verdict::False => Tone::Bad,
            },
        };
        let edges =
            self.steps.iter().enumerate().flat_map(|(from, step)| {
                step.premises.iter().map(move |&to| Edge::plain(from, to))
            });
        Picture { nodes: self.steps.iter().map(node).collect(), edges: edges.collect() }
    }

    fn lines(&self) -> Vec<Line> {
        let (mut lines, mut is_shown, mut path) =
            (Vec::new(), vec![false; self.steps.len()], Vec::<usize>::new());
        let mut pending: Vec<_> =
            self.roots.iter().rev().map(|&root| (root, 0, String::new(), String::new())).collect();
        while let Some((step, depth, margin, below)) = pending.pop() {
            path.truncate(depth);
            let Step { goal, premises, is_cut_off, .. } = &self.steps[step];
            let fold = match premises[..] {
                [] => is_cut_off.then_some(Fold::TooDeep),
                _ if path.contains(&step) => Some(Fold::Loop),
                _ if is_shown[step] => Some(Fold::Repeated),
                _ => (depth >= self.depth).then_some(Fold::TooDeep),
            };
            let above = path.last().map(|&above| &self.steps[above]);
            let is_remark =
                fold.is_none() && above.is_some_and(|it| it.kind == "absent" && it.goal == *goal);
            if fold.is_none() {
                is_shown[step] = true;
                path.push(step);
                for (number, &premise) in premises.iter().rev().enumerate() {
                    let [branch, trunk] =
                        if number == 0 { ["└─ ", "   "] } else { ["├─ ", "│  "] };
                    pending.push((
                        premise,
                        depth + 1,
                        format!("{below}{branch}"),
                        format!("{below}{trunk}"),
                    ));
                }
            }
            lines.push(Line { step, margin, is_remark, fold });
        }
        lines
    }
}

/// A tree for each answer, and the verdict.
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (lines, mut labels, mut count) = (self.lines(), vec![None; self.steps.len()], 0);
        let mut is_cited = vec![false; self.steps.len()];
        lines.iter().for_each(|line| {
            is_cited[line.step] |= matches!(line.fold, Some(Fold::Repeated | Fold::Loop))
        });
        for (number, Line { step, margin, is_remark, fold }) in lines.into_iter().enumerate() {
            let mut text = if number > 0 && margin.is_empty() { "\n".into() } else { margin };
            if !is_remark {
                write!(text, "{}  — ", self.steps[step].goal)?;
            }
            let label: Option<usize> = labels[step];
            match fold {
                Some(Fold::Repeated) => write!(text, "see [{}]", label.unwrap_or_default())?,
                Some(Fold::Loop) => write!(text, "a loop back to [{}]", label.unwrap_or_default())?,
                Some(Fold::TooDeep) => write!(text, "{} …", self.steps[step].remarks())?,
                None if is_cited[step] => {
                    count += 1;
                    labels[step] = Some(count);
                    write!(text, "{} [{count}]", self.steps[step].remarks())?;
                }
                None => text += &self.steps[step].remarks(),
            }
            writeln!(f, "{}", printable(&text))?;
        }
        if self.has_more_answers {
            writeln!(f, "\nThere are more answers.")?;
        }
        f.write_str(match self.truth {
            Verdict::True => "\nYes.\n",
            Verdict::Undefined => "\nUndefined.\n",
            Verdict::False => "\nNo.\n",
        })
    }
}
