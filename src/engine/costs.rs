//! What a run has cost: `--stats` and `--profile`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use bumpalo::Bump;
use flora_compiler::Language;
use flora_format::{Offset, Term};
use flora_vm::{Activity, Indicator, peak_memory, processor_time};

use super::Engine;

const SAMPLING_PERIOD: Duration = Duration::from_millis(1);
/// The rows of each table.
const MOST_ROWS: usize = 10;
/// The characters that are shown of a source line or a name.
const WIDEST: usize = 72;

/// Has samples taken until it is dropped.
pub(crate) struct Sampler {
    _running: Sender<()>,
}

impl Engine {
    /// Starts to note where the time goes.
    pub(crate) fn start_profile(&mut self) -> Sampler {
        self.machine.start_profile();
        let ((running, stopped), machine) = (mpsc::channel(), self.interrupter());
        thread::spawn(move || {
            while stopped.recv_timeout(SAMPLING_PERIOD) == Err(RecvTimeoutError::Timeout) {
                machine.request_sample();
            }
        });
        Sampler { _running: running }
    }

    /// Ends the profile, and gives it as two tables: by what was called, and by line.
    pub(crate) fn finish_profile(&mut self, _: Sampler) -> String {
        let mut callees: BTreeMap<String, Duration> = BTreeMap::new();
        let mut lines: BTreeMap<(Arc<str>, u32), Duration> = BTreeMap::new();
        for (activity, time) in self.machine.finish_profile() {
            let label = match activity {
                Activity::Goal { callee, origin } => {
                    if let Some(origin) = origin.map(|it| self.workspace.original(&it)) {
                        *lines.entry((origin.source, origin.place.line)).or_default() += time;
                    }
                    spelled(&callee, self.language)
                }
                Activity::CollectingGarbage => "(collecting garbage)".to_owned(),
                Activity::Outside => "(compiling, loading and printing)".to_owned(),
            };
            *callees.entry(label).or_default() += time;
        }
        let total = callees.values().sum();
        let mut texts = HashMap::new();
        let with_text = |((source, number), time): ((Arc<str>, u32), Duration)| {
            let text = texts.entry(source.clone()).or_insert_with(|| self.workspace.text(&source));
            let line = text.as_ref().and_then(|text| text.lines().nth(number as usize - 1));
            (format!("{source}:{number}  {}", one_line(line.unwrap_or_default())), time)
        };
        let lines = greatest(lines, |&time| time).map(with_text);
        times("Method or predicate", greatest(callees, |&time| time), total)
            + &times("Line", lines, total)
    }

    /// The time, the memory and the largest tables, as text.
    pub(crate) fn statistics(&self, elapsed: Duration) -> String {
        let mut out = format!("\nTime     {:.3} s", elapsed.as_secs_f64());
        if let Some(time) = processor_time() {
            _ = write!(out, ", and {:.3} s of processor time", time.as_secs_f64());
        }
        let held = self.machine.memory_use();
        let [program, tables, terms] = [held.program, held.tables, held.terms].map(size);
        _ = writeln!(
            out,
            "\nMemory   {program} of rules and facts, {tables} of tables, {terms} of terms"
        );
        if let Some(bytes) = peak_memory() {
            _ = writeln!(out, "Peak     {}", size(bytes));
        }

        // A method has a predicate for each step of its axioms.
        let mut tables: BTreeMap<String, [usize; 3]> = BTreeMap::new();
        for used in self.machine.table_use() {
            let [bytes, calls, answers] =
                tables.entry(spelled(&used.predicate, self.language)).or_default();
            (*bytes, *calls, *answers) =
                (*bytes + used.bytes, *calls + used.calls, *answers + used.answers);
        }
        if !tables.is_empty() {
            _ = writeln!(out, "\n{:>10} {:>10} {:>10}  Tables of", "Memory", "Calls", "Answers");
        }
        for (name, [bytes, calls, answers]) in greatest(tables, |&figures| figures) {
            _ = writeln!(out, "{:>10} {calls:>10} {answers:>10}  {name}", size(bytes));
        }
        out
    }
}

fn greatest<K, V, W: Ord>(
    rows: BTreeMap<K, V>,
    weight: impl Fn(&V) -> W,
) -> impl Iterator<Item = (K, V)> {
    let mut rows = Vec::from_iter(rows);
    rows.sort_by_key(|(_, value)| Reverse(weight(value)));
    rows.into_iter().take(MOST_ROWS)
}

/// Nothing, if there are no rows.
fn times(title: &str, rows: impl Iterator<Item = (String, Duration)>, total: Duration) -> String {
    let mut out = String::new();
    for (label, time) in rows {
        if out.is_empty() {
            _ = writeln!(out, "\n{:>10} {:>6}  {title}", "Time", "Share");
        }
        let share = 100.0 * time.div_duration_f64(total.max(SAMPLING_PERIOD));
        _ = writeln!(out, "{:>8.3} s {share:>5.1}%  {}", time.as_secs_f64(), label.trim_end());
    }
    out
}

/// A predicate as the user would name it.
fn spelled((name, arity): &Indicator, language: Language) -> String {
    let (arena, parts) = (Bump::new(), [Term::atom(name), Term::Int(*arity as i64)]);
    match name.as_str() {
        "$aggregate" | "$aggregate_list" => "(aggregates)".to_owned(),
        _ if ["$insert", "$stated", "$delete", "$transaction"]
            .iter()
            .any(|it| name.starts_with(it)) =>
        {
            "(updates)".to_owned()
        }
        _ if name.starts_with('$') => "(nested goals and meta-calls)".to_owned(),
        _ => {
            let indicator = Term::apply(&arena, "/", &parts, Offset::NONE);
            one_line(
                &language.spell_culprit(indicator).unwrap_or_else(|| format!("{name}/{arity}")),
            )
        }
    }
}

/// Short enough for a row, and without what would control a terminal.
fn one_line(text: &str) -> String {
    let mut characters = text.trim().chars().map(|it| if it.is_control() { ' ' } else { it });
    let shown: String = characters.by_ref().take(WIDEST).collect();
    if characters.next().is_some() { shown + "…" } else { shown }
}

fn size(bytes: usize) -> String {
    match bytes.div_ceil(1024) {
        kib @ ..1024 => format!("{kib} KiB"),
        kib => format!("{:.1} MiB", kib as f64 / 1024.0),
    }
}
