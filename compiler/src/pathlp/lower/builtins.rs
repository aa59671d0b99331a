//! The built-in predicates, which are calls into the library.

use flora_format::{Offset, Term};

use super::path::OF_TERMS;
use super::{CORE, Lowering};
use crate::pathlp::syntax::{Edge, Expr, Node, Step};
use crate::terms::recurse;

const LOADING: &str = "$pathlp_loading";
const SETTINGS: &str = "$pathlp_settings";
const TESTS: &str = "$pathlp_tests";

/// Each name, with its arities and its module.
const BUILT_INS: [(&str, &[usize], &str); 19] = [
    ("load", &[1, 2], LOADING),
    ("loadnew", &[1, 2], LOADING),
    ("resetsystem", &[0], LOADING),
    ("newmodule", &[1], LOADING),
    ("module", &[1], LOADING),
    ("stable", &[1], "$pathlp_stability"),
    ("test", &[0, 1], TESTS),
    ("equality", &[1, 2], SETTINGS),
    ("typing", &[1, 2], SETTINGS),
    ("warnings", &[1], SETTINGS),
    ("answers", &[1], SETTINGS),
    ("stability", &[1], SETTINGS),
    ("tracing", &[1], SETTINGS),
    ("testing", &[1], SETTINGS),
    ("timeout", &[1], SETTINGS),
    ("depth", &[2], SETTINGS),
    ("sdepth", &[2], SETTINGS),
    ("state", &[0], SETTINGS),
    ("help", &[0], SETTINGS),
];

/// Of the built-in predicates and properties, and the keywords.
pub fn built_in_names() -> impl Iterator<Item = &'static str> {
    let others =
        "pwrite pwriteln halt bagof setof sum average max min _size _count _prolog undefined";
    BUILT_INS.iter().map(|it| it.0).chain(OF_TERMS.iter().map(|it| it.0)).chain(others.split(' '))
}

fn module_of(name: &str, arity: usize) -> Option<&'static str> {
    BUILT_INS.iter().find(|it| it.0 == name && it.1.contains(&arity)).map(|it| it.2)
}

pub(super) fn is_built_in(name: &str, arity: usize) -> bool {
    module_of(name, arity).is_some()
        || matches!((name, arity), ("pwrite" | "pwriteln", _) | ("halt", 0 | 1))
}

impl<'a> Lowering<'a, '_> {
    /// Says whether the goal is a built-in.
    pub(super) fn built_in(&mut self, name: &'a str, args: &[Expr<'_>], offset: Offset) -> bool {
        match (name, args) {
            ("pwrite" | "pwriteln", _) => {
                let items = self.terms(args);
                self.library(CORE, name, &[Term::list(self.arena, &items, Term::NIL)], offset);
            }
            ("load" | "loadnew", [files]) => self.load(name, files, None),
            ("load" | "loadnew", [files, module]) => self.load(name, files, Some(module)),
            ("equality" | "typing", [value]) => {
                let args = [self.term(value), self.default_module(offset)];
                self.library(SETTINGS, name, &args, offset);
            }
            ("_pmember", [item, list]) => {
                let args = [self.term(list), self.term(item)];
                self.library("$pathlp_properties", "item", &args, offset);
            }
            _ => {
                let Some(module) = module_of(name, args.len()) else { return false };
                let args = self.terms(args);
                self.library(module, name, &args, offset);
            }
        }
        true
    }

    /// `:- test(…)` runs only while the flag `testing` is on.
    pub(super) fn test_directive(&mut self, args: &[Expr<'_>], offset: Offset) {
        let module = self.terms(args).pop().unwrap_or_else(|| self.variables.fresh());
        self.library(TESTS, "test_if_debugging", &[module], offset);
    }

    /// `[files]` and `[[files]]`, where either list may have a module after it.
    pub(super) fn load_list(&mut self, expr: &Expr<'_>) {
        let (files, module) = with_module(expr);
        match files.node {
            Node::List([inner @ Expr { node: Node::List(..) | Node::Into(_), .. }], None) => {
                let (files, inner_module) = with_module(inner);
                self.load("loadnew", &files, inner_module.or(module));
            }
            _ => self.load("load", &files, module),
        }
    }

    fn load(&mut self, name: &'a str, files: &Expr<'_>, module: Option<&Expr<'_>>) {
        let (offset, files) = (self.at(files), self.files(files));
        let module = match module {
            Some(module) => self.term(module),
            None => self.default_module(offset),
        };
        self.library(LOADING, name, &[files, module], offset);
    }

    /// A file's name needs no quotes for its dots and slashes.
    fn files(&mut self, expr: &Expr<'_>) -> Term<'a> {
        match expr.node {
            Node::List(items, None) => {
                let items: Vec<_> = items.iter().map(|item| recurse(|| self.files(item))).collect();
                Term::list(self.arena, &items, Term::NIL)
            }
            _ if is_file_name(expr) => Term::atom(expr.span.of(self.text)),
            _ => self.term(expr),
        }
    }

    /// That of the file, or the current one.
    fn default_module(&mut self, offset: Offset) -> Term<'a> {
        if self.is_file {
            return self.own_module(offset);
        }
        let module = self.variables.fresh();
        self.library(CORE, "current_module_name", &[module], offset);
        module
    }
}

fn with_module<'t>(expr: &Expr<'t>) -> (Expr<'t>, Option<&'t Expr<'t>>) {
    match expr.node {
        Node::Into([files, module]) => (*files, Some(module)),
        Node::List(items, Some(module @ Expr { node: Node::Name | Node::Quoted, .. })) => {
            (Expr { node: Node::List(items, None), ..*expr }, Some(module))
        }
        _ => (*expr, None),
    }
}

fn is_file_name(expr: &Expr<'_>) -> bool {
    let is_part = |part| {
        recurse(|| is_file_name(part)) || matches!(part.node, Node::Name | Node::Number { .. })
    };
    match expr.node {
        Node::Infix("/" | "-", parts) => parts.iter().all(is_part),
        Node::Step(Step { from, edge: Edge::Value, label, guards: [], .. }) => {
            is_part(from) && is_part(label)
        }
        _ => false,
    }
}
