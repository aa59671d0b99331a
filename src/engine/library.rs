//! The library and the axioms, as the build compiled them.

use flora_compiler::Operator;
use flora_format::object::Object;
use flora_format::text::OperatorKind;
use flora_vm::{Load, Machine};

/// One file of the library.
struct Part {
    module: &'static str,
    exports: &'static [(&'static str, usize)],
    operators: &'static [(u16, &'static str, &'static str)],
    object: &'static [u8],
}

const PARTS: &[Part] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// Modules of XSB, SWI-Prolog and FLORA that programs import from, and that the library stands in for.
const FOREIGN_NAMES: &[&str] = &[
    "aggregs",
    "apply",
    "assert",
    "assoc",
    "assoc_xsb",
    "banner",
    "basics",
    "clpfd",
    "constraintLib",
    "consult",
    "curr_sym",
    "dcg",
    "dif",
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
    "when",
    "xsb_read",
    "xsb_writ",
];

pub fn stands_in_for(module: &str) -> bool {
    FOREIGN_NAMES.contains(&module)
        || PARTS.iter().any(|part| part.module.strip_prefix('$') == Some(module))
}

/// The operators that an import from one of the library's modules brings.
pub fn operators(module: &str) -> Vec<Operator> {
    let module = if module == "clpfd" { "fd" } else { module };
    let parts = PARTS.iter().filter(|part| part.module.strip_prefix('$') == Some(module));
    let operator = |&(priority, kind, name): &(u16, &str, &str)| {
        Some(Operator { priority, kind: OperatorKind::from_name(kind)?, name: name.to_owned() })
    };
    parts.flat_map(|part| part.operators).filter_map(operator).collect()
}

/// Loads `system`. The other modules wait until something calls one of their exports.
pub fn install(machine: &mut Machine) {
    load(machine, "system");
    for part in PARTS {
        part.exports.iter().for_each(|&(name, arity)| machine.autoload(name, arity, part.module));
    }
}

/// Loads a module, and says whether it is one of the library's.
pub fn load(machine: &mut Machine, module: &str) -> bool {
    let parts = || PARTS.iter().filter(|part| part.module == module);
    for part in parts() {
        let object = Object::decode_embedded(part.object).expect("the build wrote a sound object");
        machine.load(&object, Load { module, source: None }).expect("the library loads");
    }
    parts().next().is_some()
}
