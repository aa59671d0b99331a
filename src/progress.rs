//! The line that a terminal shows during a long load.

use std::io::IsTerminal;
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::report::printable;

/// A smaller file is loaded before anyone has begun to wait.
const LARGE: u64 = 4 << 20;

/// It is cleared when it is dropped.
pub(crate) struct Progress(Option<ProgressBar>);

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is well-formed")
}

impl Progress {
    /// Shows that the file is being loaded, and for how long it has been.
    pub fn start(path: &Path, is_wanted: bool) -> Progress {
        let is_large = || path.metadata().is_ok_and(|metadata| metadata.len() >= LARGE);
        Progress((is_wanted && is_large() && std::io::stderr().is_terminal()).then(|| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let bar = ProgressBar::no_length().with_message(printable(&name));
            bar.set_style(style("Loading {msg} {spinner} {elapsed}"));
            bar.tick();
            bar.enable_steady_tick(Duration::from_millis(100));
            bar
        }))
    }

    /// From now on it shows how many of so many bytes are done.
    pub fn expect(&self, bytes: usize) {
        if let Some(bar) = &self.0 {
            bar.set_length(bytes as u64);
            bar.set_style(style("Loading {msg} {wide_bar} {percent}% {elapsed}"));
        }
    }

    pub fn reach(&self, bytes: usize) {
        const STEP: u64 = 1 << 16;
        if let Some(bar) = self.0.as_ref().filter(|bar| bytes as u64 > bar.position() + STEP) {
            bar.set_position(bytes as u64);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
