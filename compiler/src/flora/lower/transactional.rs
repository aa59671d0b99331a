//! The `#` methods, which transactions are written with.

use flora_format::Term;

use super::Lowering;
use crate::flora::syntax::{Item, Node};
use crate::logic::{Atom, Relation, transactional_predicate};

impl<'a> Lowering<'a> {
    /// `object[#method]`, with or without values.
    pub(super) fn transactional_item(&mut self, object: Term<'a>, item: &Item<'_>) {
        let (span, offset) = (item.method.name.span, item.method.name.offset());
        let Some(predicate) = transactional_predicate(item.arrow) else {
            return self.unsupported(span, "defaults and signatures of `#` methods");
        };
        if let Node::MetaVariable(_) = item.method.name.node {
            return self.unsupported(span, "meta variables for `#` methods");
        }
        let relation = Relation::Predicate(predicate);
        self.apart(|lowering| {
            let (arena, name) = (lowering.arena, lowering.term(&item.method.name));
            let args = Term::list(arena, lowering.terms(item.method.args), Term::NIL);
            if item.arrow.is_none() {
                return lowering.emit(Atom {
                    relation,
                    args: arena.alloc([object, name, args]),
                    offset,
                });
            }
            for value in item.values {
                lowering.relate(value, |_, value| Atom {
                    relation,
                    args: arena.alloc([object, name, args, value]),
                    offset,
                });
            }
        });
    }
}
