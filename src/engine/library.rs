//! The library and the axioms, as the build compiled them.

use flora_format::object::Object;
use flora_vm::{Load, Machine};

/// Each object, and its module unless it names one.
const OBJECTS: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// Modules of XSB, SWI-Prolog and FLORA that programs import from, and that the library stands in for.
const FOREIGN_NAMES: &[&str] = &[
    "aggregs",
    "apply",
    "assert",
    "assoc",
    "assoc_xsb",
    "banner",
    "basics",
    "constraintLib",
    "consult",
    "curr_sym",
    "dcg",
    "error",
    "error_handler",
    "file_io",
    "file_op",
    "flora",
    "format",
    "gensym",
    "increval",
    "intern",
    "listutil",
    "lists",
    "loader",
    "machine",
    "num_vars",
    "ordsets",
    "pairs",
    "random",
    "setof",
    "shell",
    "standard",
    "string",
    "subsumes",
    "tables",
    "unify",
    "usermod",
    "xsb_read",
    "xsb_writ",
];

pub fn stands_in_for(module: &str) -> bool {
    FOREIGN_NAMES.contains(&module)
}

pub fn load(machine: &mut Machine) {
    for &(module, bytes) in OBJECTS {
        let object = Object::decode(bytes).expect("the build wrote a sound object");
        let loaded =
            machine.load(&object, Load { module, source: None }).expect("the library loads");
        if loaded.module != "system" {
            machine.use_module("system", &loaded.module);
        }
    }
}
