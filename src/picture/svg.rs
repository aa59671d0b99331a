//! SVG, in a monospaced font, so that the width of a text is known without the font.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::layout::{Area, Layout, Link};
use super::{Edge, EdgeKind, Node, Picture, escaped, shown};

const CHARACTER: f64 = 7.9;
const LINE: f64 = 18.0;
const PADDING: f64 = 8.0;
const MARGIN: f64 = 12.0;
/// How far a loop stands out from its box.
const LOOP: f64 = 26.0;

const DEFINITIONS: &str = r##"<defs>
<marker id="arrow" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="9" markerHeight="9" orient="auto-start-reverse"><path d="M0 0 10 5 0 10 3 5z" fill="#445"/></marker>
<marker id="hollow" viewBox="-1 -1 12 12" refX="10" refY="5" markerWidth="14" markerHeight="14" orient="auto-start-reverse"><path d="M0 0 10 5 0 10z" fill="#fff" stroke="#445"/></marker>
</defs>"##;

fn width(text: &str) -> f64 {
    shown(text).width() as f64 * CHARACTER
}

fn box_size(Node { title, rows, .. }: &Node) -> [f64; 2] {
    let widest = rows.iter().chain([title]).map(|text| width(text)).fold(0.0, f64::max);
    let body = if rows.is_empty() { 0.0 } else { rows.len() as f64 * LINE + PADDING };
    [widest + 2.0 * PADDING, LINE + PADDING + body]
}

fn text(out: &mut String, [x, y]: [f64; 2], attributes: &str, content: &str) {
    _ = writeln!(out, r#"<text x="{x:.1}" y="{y:.1}"{attributes}>{}</text>"#, escaped(content));
}

/// `is_reversed` says that the path runs against the edge.
fn path(out: &mut String, course: &str, kind: EdgeKind, is_reversed: bool) {
    let end = if is_reversed { "start" } else { "end" };
    let head = if kind == EdgeKind::Subclass { "hollow" } else { "arrow" };
    let dashes = if kind == EdgeKind::Member { r#" stroke-dasharray="5 3""# } else { "" };
    _ = writeln!(
        out,
        r##"<path d="{course}" fill="none" stroke="#445" marker-{end}="url(#{head})"{dashes}/>"##
    );
}

impl Picture {
    pub fn to_svg(&self) -> String {
        let (loops, edges): (Vec<&Edge>, Vec<&Edge>) =
            self.edges.iter().partition(|edge| edge.from == edge.to);
        let mut own_loops = vec![Vec::new(); self.nodes.len()];
        loops.iter().for_each(|&edge| own_loops[edge.from].push(edge));
        let boxes: Vec<_> = self.nodes.iter().map(box_size).collect();
        let with_loops = |(&[own, height], loops): (&[f64; 2], &Vec<&Edge>)| {
            let beside = loops.iter().map(|edge| LOOP + width(&edge.label)).fold(0.0, f64::max);
            [own + beside, height.max(loops.len() as f64 * LINE)]
        };
        let link = |&&Edge { from, to, ref label, kind }: &&Edge| Link {
            ends: if kind == EdgeKind::Plain { [from, to] } else { [to, from] },
            is_firm: kind != EdgeKind::Plain,
            label: if label.is_empty() { [0.0; 2] } else { [width(label) + 4.0, LINE] },
        };
        let sizes: Vec<_> = boxes.iter().zip(&own_loops).map(with_loops).collect();
        let Layout { mut areas, routes } =
            Layout::new(&sizes, &edges.iter().map(link).collect::<Vec<_>>());

        let extent =
            |far: fn(&Area) -> f64| areas.iter().map(far).fold(0.0, f64::max) + 2.0 * MARGIN;
        let (across, down) =
            (extent(|it| it.x + it.width / 2.0), extent(|it| it.y + it.height / 2.0));
        let mut out = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{across:.0}" height="{down:.0}" viewBox="-{MARGIN} -{MARGIN} {across:.0} {down:.0}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="13" xml:space="preserve">
{DEFINITIONS}
<rect x="-{MARGIN}" y="-{MARGIN}" width="100%" height="100%" fill="#fff"/>
"##
        );
        for (area, [width, height]) in areas.iter_mut().zip(boxes) {
            *area = Area { x: area.x - (area.width - width) / 2.0, width, height, ..*area };
        }
        let ports = ports(&areas, &routes);
        for ((edge, route), ports) in edges.iter().zip(&routes).zip(ports) {
            draw_edge(&mut out, edge, route, ports, &areas);
        }
        for ((node, area), loops) in self.nodes.iter().zip(&areas).zip(own_loops) {
            draw_node(&mut out, node, area, &loops);
        }
        out + "</svg>\n"
    }
}

/// Where each route leaves its upper box and enters its lower one. Those on one side share it evenly.
fn ports(areas: &[Area], routes: &[Vec<usize>]) -> Vec<[f64; 2]> {
    let mut ends: Vec<(usize, usize, f64, usize)> = Vec::new();
    for (number, route) in routes.iter().enumerate() {
        let last = route.len() - 1;
        ends.extend([
            (route[0], 0, areas[route[1]].x, number),
            (route[last], 1, areas[route[last - 1]].x, number),
        ]);
    }
    ends.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
    let mut ports = vec![[0.0; 2]; routes.len()];
    for side in ends.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        for (place, &(area, end, _, number)) in (1..).zip(side) {
            let Area { x, width, .. } = areas[area];
            ports[number][end] = x + width * (f64::from(place) / (side.len() + 1) as f64 - 0.5);
        }
    }
    ports
}

/// It is upright within each layer, where it could hit a box, and curves between them.
fn draw_edge(
    out: &mut String,
    edge: &Edge,
    route: &[usize],
    [start, end]: [f64; 2],
    areas: &[Area],
) {
    let (first, last) = (areas[route[0]], areas[route[route.len() - 1]]);
    let bends = route[1..route.len() - 1].iter().map(|&bend| areas[bend]);
    // A bend in a layer of no height would only put a kink in the curve.
    let stops = bends
        .filter(|it| it.band > 0.0)
        .map(|it| (it.x, it.y - it.band / 2.0, it.y + it.band / 2.0));
    let stem = 8.0;
    let (mut x, mut y) = (start, first.y + first.band / 2.0 + stem);
    let mut course = format!("M{x:.1} {:.1}V{y:.1}", first.y + first.height / 2.0);
    for (next, top, bottom) in
        stops.chain([(end, last.y - last.band / 2.0 - stem, last.y - last.height / 2.0)])
    {
        let middle = (y + top) / 2.0;
        _ = write!(
            course,
            "C{x:.1} {middle:.1} {next:.1} {middle:.1} {next:.1} {top:.1}V{bottom:.1}"
        );
        (x, y) = (next, bottom);
    }
    path(out, &course, edge.kind, route[0] != edge.from);
    if !edge.label.is_empty() {
        let Area { x, y, width, .. } = areas[route[1]];
        _ = writeln!(
            out,
            r##"<rect x="{:.1}" y="{:.1}" width="{width:.1}" height="{LINE}" fill="#fff"/>"##,
            x - width / 2.0,
            y - LINE / 2.0
        );
        text(out, [x, y + 4.0], r#" text-anchor="middle""#, &edge.label);
    }
}

fn draw_node(
    out: &mut String,
    node: &Node,
    &Area { x, y, width, height, .. }: &Area,
    loops: &[&Edge],
) {
    let (left, top, fill) = (x - width / 2.0, y - height / 2.0, node.tone.fill());
    _ = writeln!(
        out,
        r##"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height}" rx="3" fill="{fill}" stroke="#445"/>"##
    );
    text(out, [x, top + LINE], r#" text-anchor="middle" font-weight="bold""#, &node.title);
    let rule = top + LINE + PADDING;
    if !node.rows.is_empty() {
        _ = writeln!(out, r##"<path d="M{left:.1} {rule:.1}h{width:.1}" stroke="#445"/>"##);
    }
    for (number, row) in (1..).zip(&node.rows) {
        text(out, [left + PADDING, rule + f64::from(number) * LINE], "", row);
    }
    for (number, edge) in (0..).zip(loops) {
        let (right, share) = (left + width, height / loops.len() as f64);
        let (level, half) = (top + share * (f64::from(number) + 0.5), share.min(LINE) * 0.4);
        path(
            out,
            &format!("M{right:.1} {:.1}c{LOOP} 0 {LOOP} {1:.1} 0 {1:.1}", level - half, 2.0 * half),
            edge.kind,
            false,
        );
        let level = y + LINE * (f64::from(number) + 0.5 - loops.len() as f64 / 2.0);
        text(out, [right + LOOP, level + 4.0], "", &edge.label);
    }
}
