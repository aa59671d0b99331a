//! Puts a graph in layers, after Sugiyama.
//!
//! Boxes take every other layer. An edge has a *bend* in each layer that it crosses, and one of its
//! bends is as large as its label, so that nothing overlaps.

use std::collections::VecDeque;

const GAP: f64 = 22.0;
/// Above and below each layer.
const CLEARANCE: f64 = 20.0;
const SWEEPS: usize = 12;

/// Around its centre.
#[derive(Clone, Copy, Default)]
pub(super) struct Area {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    /// The height of its layer.
    pub band: f64,
}

pub(super) struct Link {
    /// The end that should be above, and the other. They differ.
    pub ends: [usize; 2],
    /// Whether it has the first say in what is above.
    pub is_firm: bool,
    pub label: [f64; 2],
}

pub(super) struct Layout {
    /// The boxes, and then the bends.
    pub areas: Vec<Area>,
    /// For each link, its areas from the top down. The second has the label.
    pub routes: Vec<Vec<usize>>,
}

/// Each box's layer. A link that would close a cycle is turned round.
fn ranks(count: usize, links: &[Link]) -> Vec<usize> {
    let mut below = vec![Vec::new(); count];
    let leads_to = |below: &[Vec<usize>], from: usize, to: usize| {
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![from]);
        while let Some(node) = pending.pop().filter(|_| !seen.contains(&to)) {
            pending.extend(below[node].iter().filter(|&&next| seen.insert(next)));
        }
        seen.contains(&to)
    };
    let mut above_count = vec![0; count];
    for &Link { ends: [upper, lower], .. } in
        links.iter().filter(|it| it.is_firm).chain(links.iter().filter(|it| !it.is_firm))
    {
        let [upper, lower] =
            if leads_to(&below, lower, upper) { [lower, upper] } else { [upper, lower] };
        below[upper].push(lower);
        above_count[lower] += 1;
    }
    let tops: Vec<usize> = (0..count).filter(|&node| above_count[node] == 0).collect();
    let (mut ranks, mut ready) = (vec![0; count], VecDeque::from(tops.clone()));
    while let Some(node) = ready.pop_front() {
        for &next in &below[node] {
            (ranks[next], above_count[next]) =
                (ranks[next].max(ranks[node] + 2), above_count[next] - 1);
            ready.extend((above_count[next] == 0).then_some(next));
        }
    }
    // What has nothing above it moves down to what is below it.
    for top in tops {
        ranks[top] = below[top].iter().map(|&next| ranks[next] - 2).min().unwrap_or(0);
    }
    ranks
}

impl Layout {
    /// `sizes` are the boxes' widths and heights.
    pub fn new(sizes: &[[f64; 2]], links: &[Link]) -> Layout {
        let area = |&[width, height]: &[f64; 2]| Area { width, height, ..Area::default() };
        let (mut areas, mut ranks): (Vec<Area>, _) =
            (sizes.iter().map(area).collect(), ranks(sizes.len(), links));
        let mut routes = Vec::new();
        for Link { ends, label, .. } in links {
            let [upper, lower] =
                if ranks[ends[0]] < ranks[ends[1]] { *ends } else { [ends[1], ends[0]] };
            let mut route = vec![upper];
            for rank in ranks[upper] + 1..ranks[lower] {
                areas.push(area(if route.len() == 1 { label } else { &[0.0; 2] }));
                ranks.push(rank);
                route.push(areas.len() - 1);
            }
            routes.push([route, vec![lower]].concat());
        }
        let mut layers = vec![Vec::new(); ranks.iter().max().map_or(0, |last| last + 1)];
        ranks.iter().enumerate().for_each(|(area, &rank)| layers[rank].push(area));
        let mut layout = Layout { areas, routes };
        layout.arrange(&mut layers);
        layout.stack(&layers);
        layout
    }

    /// Sweeps down and up, and moves each area toward its neighbours in the layer before.
    fn arrange(&mut self, layers: &mut [Vec<usize>]) {
        let mut neighbours = vec![[Vec::new(), Vec::new()]; self.areas.len()];
        for pair in self.routes.iter().flat_map(|route| route.windows(2)) {
            neighbours[pair[1]][0].push(pair[0]);
            neighbours[pair[0]][1].push(pair[1]);
        }
        layers.iter().for_each(|layer| self.spread(layer));
        for sweep in 0..2 * SWEEPS {
            let count = layers.len();
            for layer in (0..count).map(|at| if sweep % 2 == 0 { at } else { count - 1 - at }) {
                for &area in &layers[layer] {
                    // The order is settled by one side at a time, and the places then by both.
                    let sides = if sweep < SWEEPS {
                        &neighbours[area][sweep % 2..][..1]
                    } else {
                        &neighbours[area][..]
                    };
                    let places: Vec<f64> =
                        sides.iter().flatten().map(|&other| self.areas[other].x).collect();
                    if !places.is_empty() {
                        self.areas[area].x = places.iter().sum::<f64>() / places.len() as f64;
                    }
                }
                if sweep < SWEEPS {
                    layers[layer].sort_by(|&a, &b| self.areas[a].x.total_cmp(&self.areas[b].x));
                }
                self.spread(&layers[layer]);
            }
        }
    }

    /// Moves a layer's areas as little as keeps them in order and apart, by pooling adjacent violators.
    fn spread(&mut self, layer: &[usize]) {
        let (mut offsets, mut end) = (Vec::new(), 0.0);
        // The sum of the shifts that a run of touching areas wants, and how many they are.
        let mut runs: Vec<(f64, usize)> = Vec::new();
        for &area in layer {
            let Area { x, width, .. } = self.areas[area];
            offsets.push(end + width / 2.0);
            let mut run = (x - end - width / 2.0, 1);
            end += width + GAP;
            while let Some(last) = runs.pop_if(|last| last.0 / last.1 as f64 > run.0 / run.1 as f64)
            {
                run = (last.0 + run.0, last.1 + run.1);
            }
            runs.push(run);
        }
        let shifts = runs
            .into_iter()
            .flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
        for ((&area, offset), shift) in layer.iter().zip(offsets).zip(shifts) {
            self.areas[area].x = offset + shift;
        }
    }

    /// Sets the layers below each other, and moves all to the origin.
    fn stack(&mut self, layers: &[Vec<usize>]) {
        let left =
            self.areas.iter().map(|area| area.x - area.width / 2.0).fold(f64::INFINITY, f64::min);
        let mut top = 0.0;
        for layer in layers {
            let band = layer.iter().map(|&area| self.areas[area].height).fold(0.0, f64::max);
            for &area in layer {
                self.areas[area] = Area {
                    x: self.areas[area].x - left,
                    y: top + band / 2.0,
                    band,
                    ..self.areas[area]
                };
            }
            top += band + CLEARANCE;
        }
    }
}
