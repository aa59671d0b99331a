//! Boxes and arrows, as DOT or as SVG.

mod dot;
mod layout;
mod svg;

use crate::report::printable;

/// A longer text is cut short.
const LONGEST: usize = 72;

#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub title: String,
    pub rows: Vec<String>,
    pub tone: Tone,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Tone {
    Plain,
    Marked,
    Good,
    Doubtful,
    Bad,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub kind: EdgeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EdgeKind {
    /// It points down where it can.
    Plain,
    /// These two point up.
    Subclass,
    Member,
}

impl Edge {
    pub fn plain(from: usize, to: usize) -> Edge {
        Edge { from, to, label: String::new(), kind: EdgeKind::Plain }
    }
}

impl Tone {
    fn fill(self) -> &'static str {
        match self {
            Tone::Plain => "#eef3fa",
            Tone::Marked => "#cfe0f7",
            Tone::Good => "#e6f4e6",
            Tone::Doubtful => "#fff4d1",
            Tone::Bad => "#fbe5e3",
        }
    }
}

/// On one line, with nothing that XML forbids.
fn shown(text: &str) -> String {
    let mut characters = printable(text).replace(['\n', '\t', '\u{fffe}', '\u{ffff}'], " ");
    if let Some((end, _)) = characters.char_indices().nth(LONGEST) {
        characters.replace_range(end.., "…");
    }
    characters
}

/// For SVG, and for DOT's labels in HTML.
fn escaped(text: &str) -> String {
    shown(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
