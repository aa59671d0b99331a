//! The programs of `examples/` that `rundemo` loads.

use crate::Error;
use crate::report::Report;

pub struct Demo {
    name: &'static str,
    topic: &'static str,
    pub file: &'static str,
    pub text: &'static str,
}

macro_rules! demos {
    ($($name:literal: $topic:literal,)*) => {
        &[$(Demo {
            name: $name,
            topic: $topic,
            file: concat!($name, ".flr"),
            text: include_str!(concat!("../../../examples/", $name, ".flr")),
        }),*]
    };
}

const DEMOS: &[Demo] = demos! {
    "flogic_basics": "Objects, classes, methods, paths and rules",
    "default": "Defaults, exceptions and conflicts",
    "aggregates": "Counting, summing and grouping",
    "metavar": "Rules about any method, with any arguments",
    "hilog": "Predicates as values",
    "transactions": "Updates that happen whole or not at all",
    "leave": "A small application: a company's leave policy",
};

pub fn names() -> impl Iterator<Item = &'static str> {
    DEMOS.iter().map(|demo| demo.name)
}

pub fn find(name: &str) -> Option<&'static Demo> {
    DEMOS.iter().find(|demo| name == demo.name || name == demo.file)
}

pub fn list() -> String {
    DEMOS.iter().map(|demo| format!("  {:<15}{}\n", demo.name, demo.topic)).collect()
}

pub fn unknown() -> Error {
    let hint = format!("the demos are: {}", names().collect::<Vec<_>>().join(", "));
    Error::Failed(Report::error("there is no such demo").with_hint(hint))
}
