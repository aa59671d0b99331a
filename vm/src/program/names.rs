//! All that the machine knows of the names that the compiler makes up. `closure/wrappers.P` has
//! the rest.

/// The predicate that holds the rules whose own is a variable. Its first argument is the one to serve.
pub const VARIABLE_RULES: &str = "open[apply]";

/// What the loader's names for an object's private predicates start with.
pub const PRIVATE: &str = "$private";

/// Whether it stands for an atom of F-logic or HiLog.
pub fn is_wrapper(name: &str) -> bool {
    name.contains('[') && name != "[]"
}

/// Whether it stands for a HiLog predicate that is a compound.
pub fn is_skeleton(name: &str) -> bool {
    name.starts_with("[apply/")
}

/// Whether a module of this name comes with Flora.
pub fn is_library(module: &str) -> bool {
    module == "system" || module.starts_with('$')
}
