//! For Graphviz.

use std::fmt::Write;

use super::{Edge, EdgeKind, Node, Picture, escaped};

/// Graphviz replaces `\N` and its kin even in HTML.
fn label(text: &str) -> String {
    escaped(text).replace('\\', "\\\\").replace(']', "&#93;") + " "
}

impl Picture {
    pub fn to_dot(&self) -> String {
        let mut out =
            "digraph {\n  node [shape=plain, fontname=monospace];\n  edge [fontname=monospace];\n"
                .to_owned();
        for (number, Node { title, rows, tone }) in self.nodes.iter().enumerate() {
            let rows: String = rows.iter().map(|row| label(row) + "<br align=\"left\"/>").collect();
            let rows = if rows.is_empty() {
                rows
            } else {
                format!("<tr><td align=\"left\">{rows}</td></tr>")
            };
            let table = format!(
                "<table border=\"0\" cellborder=\"1\" cellspacing=\"0\" cellpadding=\"4\" bgcolor=\"{}\">",
                tone.fill()
            );
            _ = writeln!(
                out,
                "  n{number} [label=<{table}<tr><td><b>{}</b></td></tr>{rows}</table>>];",
                label(title)
            );
        }
        for Edge { from, to, label: text, kind } in &self.edges {
            _ = match kind {
                EdgeKind::Plain if text.is_empty() => {
                    writeln!(out, "  n{from} -> n{to} [arrowhead=vee];")
                }
                EdgeKind::Plain => {
                    writeln!(out, "  n{from} -> n{to} [arrowhead=vee, label=<{}>];", label(text))
                }
                EdgeKind::Subclass => {
                    writeln!(out, "  n{to} -> n{from} [dir=back, arrowtail=empty];")
                }
                EdgeKind::Member => {
                    writeln!(out, "  n{to} -> n{from} [dir=back, arrowtail=vee, style=dashed];")
                }
            };
        }
        out + "}\n"
    }
}
