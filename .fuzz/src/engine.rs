//! An engine that any program can safely be run in.

use std::sync::Arc;
use std::time::Duration;

use flora::{Engine, EngineOptions, Limits, Listener, Report, Strategy, WrittenAnswers};

/// Renders all that it is told, as that may go wrong too, and shows nothing.
struct Quiet;

impl Listener for Quiet {
    fn answers(&self, answers: &WrittenAnswers) -> std::io::Result<()> {
        drop(answers.to_string());
        Ok(())
    }

    fn reports(&self, reports: Vec<Report>) {
        reports.iter().for_each(|report| drop(report.to_string()));
    }
}

/// The bits of `variety` choose among the settings that change how code is loaded and run.
pub fn confined(variety: u8) -> Engine {
    let timeout = Some(Duration::from_millis(30));
    let mut options =
        EngineOptions::from(Limits { memory: Some(16 << 20), timeout, answers: Some(20) });
    options.is_sandboxed = true;
    options.keeps_objects = true;
    options.machine.collect_always = variety & 0x47 == 7;
    options.machine.keeps_sources = variety & 8 != 0;
    options.strategy = match variety >> 3 & 7 {
        5 => Some(Strategy::BottomUp),
        7 => Some(Strategy::BreadthFirst),
        _ => None,
    };
    let mut engine = Engine::with_options(options, Arc::new(Quiet));
    engine.redirect_output(Box::new(std::io::sink()));
    engine
}

/// Renders an error, and says whether there was none.
pub fn went_well<T>(outcome: Result<T, flora::Error>) -> bool {
    outcome.map_err(|error| error.to_string()).is_ok()
}
