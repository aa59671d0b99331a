//! Where the table lies in a delimited file: its delimiter, its width, and what stands above it.

use super::numbers::{Shape, shape};
use super::rows::{Row, Rows};
use super::{DataFormat, Input};
use crate::report::Report;

/// So many rows are enough to tell the layout.
const SAMPLE: usize = 200;
/// Of two that fit a file equally well, the earlier is the less likely to be a part of its text.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

pub(super) struct Layout<'a> {
    pub delimiter: u8,
    /// The table's first rows. There is at least one.
    pub sample: Vec<Row<'a>>,
    /// The first row above the table.
    pub title: Option<Row<'a>>,
}

impl<'a> Layout<'a> {
    pub fn of(input: &Input<'a>, format: Option<DataFormat>) -> Result<Layout<'a>, Report> {
        // Excel reads the delimiter from such a first line.
        let (stated, start) = match *input.text.as_bytes() {
            [b's', b'e', b'p', b'=', mark, b'\n', ..] => (Some(mark), "sep=;\n".len()),
            _ => (None, 0),
        };
        let has_tabs = format == Some(DataFormat::Tsv) && input.text.contains('\t');
        let given = input.options.delimiter.or(stated).or(has_tabs.then_some(b'\t'));
        let candidates = given.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref);
        let mut layouts: Vec<_> =
            candidates.iter().filter_map(|&it| Layout::with(input, start, it)).collect();
        layouts.sort_by_key(|layout| std::cmp::Reverse(layout.fit()));
        if let [best, second, ..] = &layouts[..]
            && best.fit() > 0
            && best.fit() == second.fit()
            && [best.delimiter, second.delimiter] == *b";,"
            && !best.has_commas_only_in_numbers()
        {
            let report =
                input.error(best.sample[0].line, "both `;` and `,` could set the columns apart");
            return Err(report.with_hint("say which, with the option `delimiter`"));
        }
        // Where no delimiter makes a table, a comma is what the file's name promises.
        let is_one_column =
            |it: &Layout<'_>| it.fit() == 0 && given.is_none() && it.delimiter != b',';
        layouts
            .into_iter()
            .find(|it| !is_one_column(it))
            .ok_or_else(|| input.error(0, "the file has no rows"))
    }

    fn with(input: &Input<'a>, start: usize, delimiter: u8) -> Option<Layout<'a>> {
        let (mut rows, mut row, mut sample) =
            (Rows::new(input.text, start, delimiter), Row::default(), Vec::new());
        while sample.len() < SAMPLE && rows.read(&mut row) {
            sample.push(row.clone());
        }
        // Above the table are rows of one cell, or a few of any kind that a blank row sets off.
        let below_blank =
            sample.iter().skip(1).take(5).position(|row| row.follows_blank).map(|at| at + 1);
        let is_wider = |&at: &usize| {
            let filled = |row: &Row<'_>| row.cells().filter(|cell| !cell.is_empty()).count();
            sample[..at].iter().all(|above| filled(above) < filled(&sample[at]))
        };
        let is_title = |row: &Row<'_>| {
            input.options.header != Some(false) && row.cells().skip(1).all(str::is_empty)
        };
        let after_titles = sample.iter().position(|row| !is_title(row)).unwrap_or(0);
        // A few delimiters in the text of a single column do not make all above them a title.
        let is_table =
            |&at: &usize| at <= 5 && sample.get(at + 1).is_none_or(|next| next.width() > 1);
        let first =
            below_blank.filter(is_wider).or(Some(after_titles).filter(is_table)).unwrap_or(0);
        let table = sample.split_off(first);
        (!table.is_empty()).then(|| Layout {
            delimiter,
            sample: table,
            title: sample.into_iter().next(),
        })
    }

    /// How many rows have as many cells as the first, if that has several.
    fn fit(&self) -> usize {
        let width = self.sample[0].width();
        let even = self.sample.iter().filter(|row| width > 1 && row.width() == width).count();
        let split = self.sample.iter().filter(|row| row.width() > 1).count();
        // Each doubt counts for less than a row.
        if 2 * split > self.sample.len() {
            2 * even - usize::from(even > 0 && self.title.is_some())
        } else {
            0
        }
    }

    fn has_commas_only_in_numbers(&self) -> bool {
        let rows = &self.sample[usize::from(self.sample.len() > 1)..];
        rows.iter()
            .flat_map(Row::cells)
            .all(|cell| !cell.contains(',') || shape(cell) != Shape::Text)
    }
}
