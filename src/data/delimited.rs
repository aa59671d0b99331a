//! CSV and TSV. One pass checks the rows and gathers clues, and a second reads the values. In a large
//! file they run side by side, and the second is repeated if the first rows have misled it.

use std::thread;

use flora_compiler::Stated;
use flora_format::Term;

use super::layout::Layout;
use super::numbers::{self, Clues, Shape, shape};
use super::rows::{Row, Rows};
use super::{DataFormat, Decimal, Facts, Input, naming_column};
use crate::report::Report;

/// Only so many lines are searched for a cell of the first row.
const RECURRENCE: u32 = 10_000;
/// From this size on, the first rows are taken for a sample of all.
const LARGE: usize = 1 << 20;
const SAY_HEADER: &str = "say whether it is a header, with the option `header`";

struct Table<'a> {
    input: &'a Input<'a>,
    layout: Layout<'a>,
    /// The first row's cells, up to the last column that holds anything.
    first: Vec<String>,
    /// Of the rows below the first.
    clues: Vec<Clues>,
    /// A cell of the first row that a later one has too, and that one's line.
    recurring: Option<numbers::Sample>,
    /// The line of a later row that is all like the first.
    repeat: Option<u32>,
    last: Row<'a>,
}

/// How to read the rows.
#[derive(PartialEq)]
struct Reading {
    has_header: bool,
    /// One for each column.
    decimals: Vec<Decimal>,
}

type Judged = Result<(Reading, Vec<Report>), Report>;

pub(super) fn relation(
    input: &Input<'_>,
    format: Option<DataFormat>,
    name: &str,
    facts: &mut Facts,
) -> Result<Vec<Report>, Report> {
    let judge = |table: &Table<'_>| {
        let (has_header, warning) = match input.options.header {
            Some(has_header) => (has_header, None),
            None => table.judge_first_row()?,
        };
        let warnings = warning.into_iter().chain(table.doubts(has_header)).collect();
        Ok((table.reading(has_header)?, warnings))
    };
    read(input, format, facts, judge, |table, reading, facts| {
        let relation = facts.predicate(name, reading.decimals.len());
        table.each_row(reading, |row| {
            let cells = row.cells().zip(&reading.decimals);
            facts.add(relation, row.line, cells.map(|(cell, &mark)| numbers::value(cell, mark)));
            Ok(())
        })
    })
}

pub(super) fn objects(
    input: &Input<'_>,
    format: Option<DataFormat>,
    class: &str,
    facts: &mut Facts,
) -> Result<Vec<Report>, Report> {
    read(input, format, facts, judge_headers, |table, reading, facts| {
        let (key, members) = (naming_column(&table.first), facts.frame(Stated::Member));
        let named = table.first.iter().enumerate().filter(|it| it.0 != key && !it.1.is_empty());
        let methods: Vec<_> =
            named.map(|(column, name)| (column, facts.frame(Stated::Scalar(name)))).collect();
        table.each_row(reading, |row| {
            let value = |column: usize| numbers::value(row.cell(column), reading.decimals[column]);
            if row.cell(key).is_empty() {
                let message = format!("this row names no object in column {}", key + 1);
                return Err(input.error(row.line, message));
            }
            let object = value(key);
            facts.add(members, row.line, [object, Term::atom(class)]);
            for &(column, method) in methods.iter().filter(|it| !row.cell(it.0).is_empty()) {
                facts.add(method, row.line, [object, value(column)]);
            }
            Ok(())
        })
    })
}

fn judge_headers(table: &Table<'_>) -> Judged {
    let (input, headers, line) = (table.input, &table.first, table.line());
    let key = naming_column(headers);
    if input.options.header.is_none() && table.first_has_number()?
        || input.options.header == Some(false)
    {
        let report =
            input.error(line, "objects need a header to name their methods, and this row is data");
        return Err(
            report.with_hint("add a header, or say that this is one with the option `header`")
        );
    }
    for (column, header) in headers.iter().enumerate().filter(|it| it.0 != key) {
        if header.is_empty() && table.clues[column].has_value() {
            return Err(input.error(line, format!("column {} has values and no name", column + 1)));
        } else if !header.is_empty()
            && (headers[..column].contains(header) || headers[key] == *header)
        {
            return Err(input.error(line, format!("two columns are named `{header}`")));
        }
    }
    Ok((table.reading(true)?, table.doubts(true)))
}

fn read(
    input: &Input<'_>,
    format: Option<DataFormat>,
    facts: &mut Facts,
    judge: impl Fn(&Table<'_>) -> Judged,
    fill: impl Fn(&Table<'_>, &Reading, &mut Facts) -> Result<(), Report>,
) -> Result<Vec<Report>, Report> {
    let survey = || Table::survey(input, format, u32::MAX);
    let (table, guess) = thread::scope(|scope| {
        let is_large = input.text.len() >= LARGE;
        let surveyor = is_large.then(|| thread::Builder::new().spawn_scoped(scope, survey));
        let Some(Ok(surveyor)) = surveyor else { return (survey(), None) };
        let guess = Table::survey(input, format, RECURRENCE).and_then(|sample| {
            let (reading, _) = judge(&sample)?;
            fill(&sample, &reading, facts).map(|()| reading)
        });
        (surveyor.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), guess.ok())
    });
    let table = table?;
    let (reading, warnings) = judge(&table)?;
    if guess.as_ref() != Some(&reading) {
        facts.clear();
        fill(&table, &reading, facts)?;
    }
    Ok(warnings)
}

impl Clues {
    fn has_value(&self) -> bool {
        self.has_text || self.has_number
    }
}

impl<'a> Table<'a> {
    fn survey(
        input: &'a Input<'a>,
        format: Option<DataFormat>,
        last_line: u32,
    ) -> Result<Table<'a>, Report> {
        let layout = Layout::of(input, format)?;
        let first: Vec<String> = layout.sample[0].cells().map(str::to_owned).collect();
        let clues = vec![Clues::default(); first.len()];
        let mut table = Table {
            input,
            layout,
            first,
            clues,
            recurring: None,
            repeat: None,
            last: Row::default(),
        };
        let (mut rows, mut row) = (table.rows(), Row::default());
        while rows.read(&mut row) && row.line <= last_line {
            table.check(&row)?;
            if row.line > table.line() {
                table.note(&row);
                std::mem::swap(&mut table.last, &mut row);
            }
        }
        while table.first.last().is_some_and(String::is_empty)
            && table.clues.pop_if(|it| !it.has_value()).is_some()
        {
            table.first.pop();
        }
        Ok(table)
    }

    fn line(&self) -> u32 {
        self.layout.sample[0].line
    }

    fn rows(&self) -> Rows<'a> {
        Rows::new(self.input.text, self.layout.sample[0].offset, self.layout.delimiter)
    }

    fn check(&self, row: &Row<'_>) -> Result<(), Report> {
        let (width, found) = (self.first.len(), row.width());
        if row.has_stray_quote {
            let report = self.input.error(
                row.line,
                format!("a quote in row {} is not closed at the end of its cell", row.line),
            );
            return Err(report.with_hint("a quote inside a quoted cell is written twice"));
        }
        if found == width {
            return Ok(());
        }
        // Some programs end each row with a delimiter, and some only the header.
        let named = self.first.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let is_short = found < width
            && (found < named || self.layout.sample.get(1).is_some_and(|it| it.width() > found));
        if is_short || found > width && row.cells().skip(width).any(|cell| !cell.is_empty()) {
            let cells = if found == 1 { "cell" } else { "cells" };
            let message = format!(
                "row {} has {found} {cells}, but row {} has {width}",
                row.line,
                self.line()
            );
            let delimiter = char::from(self.layout.delimiter).escape_default();
            let hint =
                format!("cells are set apart by `{delimiter}`; one that holds that needs quotes");
            return Err(self.input.error(row.line, message).with_hint(hint));
        }
        Ok(())
    }

    fn note(&mut self, row: &Row<'_>) {
        let mut is_repeat = true;
        for ((cell, clues), above) in row.cells().zip(&mut self.clues).zip(&self.first) {
            clues.note(cell, row.line);
            is_repeat &= cell == above;
        }
        if is_repeat {
            self.repeat.get_or_insert(row.line);
        } else if self.recurring.is_none() && self.first.len() <= 16 && row.line < RECURRENCE {
            let known = row
                .cells()
                .find(|&cell| !cell.is_empty() && self.first.iter().any(|it| it == cell));
            self.recurring = known.map(|cell| (cell.to_owned(), row.line));
        }
    }

    /// A name above a column of numbers.
    fn first_names_numbers(&self) -> bool {
        let names = |(cell, clues): (&String, &Clues)| {
            !cell.is_empty() && shape(cell) == Shape::Text && clues.has_number && !clues.has_text
        };
        self.first.iter().zip(&self.clues).any(names)
    }

    /// Whether a number shows the first row to be data.
    fn first_has_number(&self) -> Result<bool, Report> {
        let numbers: Vec<_> = self.first.iter().filter(|cell| shape(cell) != Shape::Text).collect();
        let is_year =
            |cell: &&String| cell.parse().is_ok_and(|year: u16| (1800..2200).contains(&year));
        let may_name =
            numbers.len() > 1 && numbers.len() < self.first.len() && numbers.iter().all(is_year);
        match numbers.first() {
            Some(_) if self.first_names_numbers() => Ok(false),
            Some(cell) if may_name => {
                let message =
                    format!("`{cell}` in row {} may be a value or a column's name", self.line());
                Err(self.input.error(self.line(), message).with_hint(SAY_HEADER))
            }
            number => Ok(number.is_some()),
        }
    }

    /// Whether it is a header, which it is unless something shows otherwise.
    fn judge_first_row(&self) -> Result<(bool, Option<Report>), Report> {
        let without_digits = |cell: &str| cell.replace(|c: char| c.is_ascii_digit(), "");
        let below = self.layout.sample.get(1).into_iter().flat_map(Row::cells);
        let is_like = |(cell, below): (&String, &str)| {
            without_digits(cell) != *cell && without_digits(cell) == without_digits(below)
        };
        let is_data = self.first_has_number()?
            || !self.first_names_numbers() && self.first.iter().zip(below).any(is_like);
        let warning =
            self.recurring.as_ref().filter(|_| !is_data && !self.first_names_numbers()).map(
                |(cell, line)| {
                    let message = format!(
                        "row {} is read as data, since row {line} has `{cell}` too",
                        self.line()
                    );
                    self.input.error(self.line(), message).with_hint(SAY_HEADER).into_warning()
                },
            );
        let has_header = !is_data && warning.is_none();
        match &self.layout.title {
            Some(title) if !has_header => {
                let message = format!(
                    "row {} may be a title or data, as the rows below it have no header",
                    title.line
                );
                let hint =
                    "remove a title, or say with the option `header` whether the file has one";
                Err(self.input.error(title.line, message).with_hint(hint))
            }
            _ => Ok((has_header, warning)),
        }
    }

    /// Warnings of the rows that may not be what they are taken for.
    fn doubts(&self, has_header: bool) -> Vec<Report> {
        let warning = |line, message: String| self.input.error(line, message).into_warning();
        let is_header =
            self.first_names_numbers() || self.first.iter().any(|it| it.eq_ignore_ascii_case("id"));
        let title = self
            .layout
            .title
            .as_ref()
            .filter(|_| !is_header && !self.layout.sample[0].follows_blank)
            .map(|title| {
                let message = format!(
                    "row {} is taken for a title, and row {} for the header",
                    title.line,
                    self.line()
                );
                warning(title.line, message).with_hint(
                    "put a blank row below a title, and quotes around a cell with a delimiter",
                )
            });
        let is_total = |cell: &&str| {
            ["total", "totals", "sum", "grand total"]
                .contains(&cell.to_lowercase().trim_end_matches(':'))
        };
        let total = self.last.cells().find(|cell| !cell.is_empty()).filter(is_total).map(|cell| {
            warning(
                self.last.line,
                format!("row {} is loaded as data, but `{cell}` may mark a sum", self.last.line),
            )
        });
        let second = self.layout.sample.get(1).filter(|second| {
            let below = |column| {
                self.layout.sample[2..].iter().filter_map(move |row| row.cells().nth(column))
            };
            let has_numbers = |column| {
                below(column).count() > 1 && below(column).all(|cell| shape(cell) != Shape::Text)
            };
            let names = second
                .cells()
                .enumerate()
                .filter(|&(column, cell)| !cell.is_empty() && has_numbers(column));
            has_header && names.count() > 0 && second.cells().all(|cell| shape(cell) == Shape::Text)
        });
        let second = second.map(|row| {
            warning(
                row.line,
                format!("row {} is loaded as data, but may be a part of the header", row.line),
            )
        });
        [title, second, total].into_iter().flatten().collect()
    }

    fn decimals(&self, has_header: bool) -> Result<Vec<Decimal>, Report> {
        let mut columns = self.clues.clone();
        if !has_header {
            columns
                .iter_mut()
                .zip(&self.first)
                .for_each(|(clues, cell)| clues.note(cell, self.line()));
        }
        let decimal = |clues: &Clues| match self.input.options.decimal {
            Some(given) => Ok(given),
            None => clues.decimal(&columns, self.layout.delimiter).map_err(|(cell, line)| {
                let message = format!("`{cell}` in row {line} can be read in two ways");
                self.input
                    .error(*line, message)
                    .with_hint("set the option `decimal` to `point` or `comma`")
            }),
        };
        columns.iter().map(decimal).collect()
    }

    fn reading(&self, has_header: bool) -> Result<Reading, Report> {
        if let Some(line) = self.repeat.filter(|_| has_header) {
            let hint = "remove it, or say with the option `header` that the file has none";
            let report = self.input.error(line, format!("row {line} repeats the header"));
            return Err(report.with_hint(hint));
        }
        Ok(Reading { has_header, decimals: self.decimals(has_header)? })
    }

    /// Shows `visit` each row of data.
    fn each_row(
        &self,
        &Reading { has_header, ref decimals }: &Reading,
        mut visit: impl FnMut(&Row<'_>) -> Result<(), Report>,
    ) -> Result<(), Report> {
        let (mut rows, mut row) = (self.rows(), Row::default());
        if has_header {
            rows.read(&mut row);
        }
        while rows.read(&mut row) {
            self.input.progress.reach(row.offset);
            if row.width() < decimals.len() {
                return Err(self
                    .input
                    .error(row.line, format!("row {} has too few cells", row.line)));
            }
            visit(&row)?;
        }
        Ok(())
    }
}
