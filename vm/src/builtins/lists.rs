//! Measuring and sorting lists.

use rustc_hash::FxHashMap;

use super::Builtin;
use crate::code::{Op, Pc};
use crate::machine::{Machine, Outcome, Step};
use crate::term::{Cell, ListEnd, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "is_list(?Term)",
        |machine, [list]| Ok(machine.terms.walk_list(list, |_| {}) == ListEnd::Nil),
        "Is a list that ends in `[]`."
    ),
    control!(
        "length(?List, ?Length)",
        |machine| length(machine).map_err(|error| machine.raised_by("length", 2, error)),
        "The number of items. A partial list is completed, in every way if `Length` is unbound."
    ),
    deterministic!(
        "sort(+List, -Sorted)",
        sort,
        "Sorts in the standard order, without duplicates."
    ),
    deterministic!("msort(+List, -Sorted)", msort, "Sorts in the standard order, with duplicates."),
    deterministic!(
        "keysort(+Pairs, -Sorted)",
        keysort,
        "Sorts `Key-Value` pairs by key. Pairs with equal keys keep their order."
    ),
];

static LONGER: Op = Op::Control(|machine| {
    machine.attend_if_needed()?;
    let [tail, length, known, added] = machine.stacks.choice.args();
    machine.pop_choice();
    lengthen(machine, tail, length, known.as_count(), added.as_count())
});

fn length(machine: &mut Machine) -> Step {
    let [list, length] = machine.args();
    let wanted = machine.optional_natural_arg(length)?;
    let mut known = 0;
    let success = match (machine.terms.walk_list(list, |_| known += 1), wanted) {
        (ListEnd::Nil, _) => machine.unify(length, Cell::count(known)),
        (ListEnd::Other(_), _) => return Err(machine.type_error("list", list)),
        (ListEnd::Variable(tail), Some(wanted)) => {
            wanted >= known && complete(machine, tail, wanted - known)?
        }
        // No list is its own length, and trying them all would never end.
        (ListEnd::Variable(tail), None) if tail == length => {
            return Err(machine.simple_error("resource_error", "finite_memory"));
        }
        (ListEnd::Variable(tail), None) => return lengthen(machine, tail, length, known, 0),
    };
    Ok(machine.proceed_if(success))
}

/// Adds `added` items to the `known` ones, and one more on each backtracking.
fn lengthen(machine: &mut Machine, tail: Cell, length: Cell, known: usize, added: usize) -> Step {
    let state = [tail, length, Cell::count(known), Cell::count(added + 1)];
    machine.push_choice(Pc::of(&LONGER), state, 0);
    let success =
        complete(machine, tail, added)? && machine.unify(length, Cell::count(known + added));
    Ok(machine.proceed_if(success))
}

/// Binds `tail` to a list of `count` new variables.
fn complete(machine: &mut Machine, tail: Cell, count: usize) -> Outcome<bool> {
    machine.require_room(count.saturating_mul(2))?;
    let first = machine.terms.heap.top;
    let list = machine.terms.list((0..count).map(|index| Cell::reference(first + 2 * index)));
    Ok(machine.unify(tail, list))
}

fn sort(machine: &mut Machine, [list, sorted]: [Cell; 2]) -> Outcome<bool> {
    let mut items = sorted_items(machine, list, sorted)?;
    items.dedup_by(|a, b| machine.terms.identical(*a, *b));
    Ok(machine.unify_list(sorted, items))
}

fn msort(machine: &mut Machine, [list, sorted]: [Cell; 2]) -> Outcome<bool> {
    let items = sorted_items(machine, list, sorted)?;
    Ok(machine.unify_list(sorted, items))
}

fn sorted_items(machine: &mut Machine, list: Cell, sorted: Cell) -> Outcome<Vec<Cell>> {
    let mut items = machine.list_arg(list)?;
    machine.partial_list_arg(sorted)?;
    sort_by_key(machine, &mut items, |item| item);
    Ok(items)
}

fn keysort(machine: &mut Machine, [list, sorted]: [Cell; 2]) -> Outcome<bool> {
    let is_pair = |term: Cell| term.matching::<2>(atom::MINUS).is_some();
    let mut pairs = machine.list_arg(list)?;
    machine.partial_list_arg(sorted)?;
    let mut misfit = pairs.iter().copied().find(|&item| !is_pair(item));
    machine.terms.walk_list(sorted, |item| {
        misfit = misfit.or((!item.is_var() && !is_pair(item)).then_some(item));
    });
    if let Some(misfit) = misfit {
        return Err(machine.expected("pair", misfit));
    }
    sort_by_key(machine, &mut pairs, |pair| pair.parts().1.get(0));
    Ok(machine.unify_list(sorted, pairs))
}

fn sort_by_key(machine: &Machine, items: &mut [Cell], key: impl Fn(Cell) -> Cell) {
    if items.iter().all(|&item| key(item).is_int()) {
        items.sort_by_key(|&item| key(item).int());
    } else if let Some(ranks) = ranks(machine, items.iter().map(|&item| key(item))) {
        items.sort_by_cached_key(|&item| ranks[&key(item).deref()]);
    } else {
        let precedes = |a, b| machine.terms.compare(key(a), key(b)).is_lt();
        merge_sort(items, &mut Vec::new(), &precedes);
    }
}

/// The place of each key among the distinct ones, if they are atoms that mostly repeat. Then few
/// texts need comparing.
fn ranks(
    machine: &Machine,
    keys: impl ExactSizeIterator<Item = Cell>,
) -> Option<FxHashMap<Cell, u32>> {
    const FEWEST_KEYS: usize = 64;
    let most = Some(keys.len()).filter(|&count| count >= FEWEST_KEYS)? / 4;
    let mut ranks = FxHashMap::default();
    for key in keys.map(Cell::deref) {
        ranks.insert(key, 0);
        if !key.is_atom() || ranks.len() > most {
            return None;
        }
    }
    let mut distinct: Vec<Cell> = ranks.keys().copied().collect();
    distinct.sort_unstable_by(|&a, &b| machine.terms.compare(a, b));
    ranks.extend(distinct.into_iter().zip(0..));
    Some(ranks)
}

/// A stable sort. The standard library's may panic where the order is not total, as it is not
/// among cyclic terms.
fn merge_sort(items: &mut [Cell], spare: &mut Vec<Cell>, precedes: &impl Fn(Cell, Cell) -> bool) {
    let middle = items.len() / 2;
    if middle == 0 {
        return;
    }
    merge_sort(&mut items[..middle], spare, precedes);
    merge_sort(&mut items[middle..], spare, precedes);
    if !precedes(items[middle], items[middle - 1]) {
        return;
    }
    spare.clear();
    spare.extend_from_slice(&items[..middle]);
    let mut right = middle;
    for (taken, &left) in spare.iter().enumerate() {
        while right < items.len() && precedes(items[right], left) {
            items[taken + right - middle] = items[right];
            right += 1;
        }
        items[taken + right - middle] = left;
    }
}
