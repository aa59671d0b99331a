//! Changes to an object that have a fair chance of passing the verifier.

use fastrand::Rng;
use flora_format::object::{Code, Entry, Instruction, Label, Object, Reg, Unpacked, Word};
use serde::Serialize;
use serde::de::DeserializeOwned;

const SPARE: Reg = Reg(1000);

/// Makes one change, or none if the part that it picks is absent.
pub fn alter(object: &mut Object, rng: &mut Rng) -> Option<()> {
    match rng.u8(..16) {
        0 => tweak(rng.choice(object.nodes.values_mut())?, rng),
        1 => tweak(rng.choice(object.predicates.values_mut())?, rng),
        2 => tweak(&mut rng.choice(&mut object.declarations)?.0, rng),
        3 => object.declarations.push((invent(rng)?, Default::default())),
        4 => tweak(rng.choice(&mut object.goals)?, rng),
        5 => tweak(rng.choice(&mut object.definitions)?, rng),
        6 => {
            let rules = &mut rng.choice(&mut object.definitions)?.rules;
            tweak(rng.choice(rules)?, rng);
        }
        7 => object.private.push(invent(rng)?),
        8 => {
            let (_, builtins) = rng.choice(flora_vm::builtins())?;
            let builtin = rng.choice(*builtins)?;
            let predicate = rng.choice(object.predicates.values_mut())?;
            predicate.name = object.symbols.push(builtin.name());
            predicate.arity = builtin.arguments().count() as u16;
        }
        _ => {
            let entries = &mut rng.choice(&mut object.definitions)?.entries;
            match rng.choice(entries)? {
                Entry::Rows(rows) => tweak(rows, rng),
                Entry::Code(code) => alter_code(code, rng)?,
            }
        }
    }
    Some(())
}

fn alter_code(code: &mut Code, rng: &mut Rng) -> Option<()> {
    let (at, other) =
        (rng.choice(0..code.instructions.len())?, rng.usize(..code.instructions.len()));
    match rng.u8(..10) {
        // Marks are the one thing that the verifier does not type.
        8 => {
            splice(code, at, Some(Instruction::Cut { mark: SPARE }));
            splice(code, at, Some(false_mark(SPARE, rng)?));
        }
        9 => {
            let is_mark = |it: &&mut _| {
                matches!(it, Instruction::Mark { .. } | Instruction::MarkEntry { .. })
            };
            let mark = code.instructions[at..].iter_mut().find(is_mark)?;
            if let Instruction::Mark { to } | Instruction::MarkEntry { to } = *mark {
                *mark = false_mark(to, rng)?;
            }
        }
        0 => tweak(rng.choice(&mut code.keys)?, rng),
        1 => code.instructions.swap(at, other),
        2 => splice(code, at, None),
        3 => splice(code, at, Some(code.instructions[other])),
        4 | 5 => splice(code, at, Some(invent(rng)?)),
        _ => tweak(&mut code.instructions[at], rng),
    }
    Some(())
}

fn false_mark(to: Reg, rng: &mut Rng) -> Option<Instruction> {
    Some(Instruction::PutConstant { to, value: Word::pack(Unpacked::Int(rng.i32(-1..80)))? })
}

/// Inserts an instruction before the one `at`, or removes that. Labels keep their targets.
fn splice(code: &mut Code, at: usize, inserted: Option<Instruction>) {
    let shift = if inserted.is_some() { 1 } else { -1 };
    for instruction in &mut code.instructions {
        if let Instruction::Jump { to: Label(to) }
        | Instruction::Try { alternative: Label(to) }
        | Instruction::Test { otherwise: Some(Label(to)), .. }
        | Instruction::Order { otherwise: Some(Label(to)), .. }
        | Instruction::Compare { otherwise: Some(Label(to)), .. } = instruction
            && *to as usize > at
        {
            *to = to.saturating_add_signed(shift);
        }
    }
    match inserted {
        Some(instruction) => code.instructions.insert(at, instruction),
        None => drop(code.instructions.remove(at)),
    }
    code.places.truncate(1);
}

/// Changes one byte of a value's encoding, which is mostly one of its numbers or variants.
fn tweak<T: Serialize + DeserializeOwned>(value: &mut T, rng: &mut Rng) {
    let mut bytes = postcard::to_stdvec(value).expect("every sequence has a known length");
    let at = rng.usize(..bytes.len());
    let new = match rng.u8(..8) {
        0 => vec![0xFF, 0xFF, 0xFF, 0xFF, rng.u8(..16)],
        1 | 2 => vec![bytes[at].wrapping_add_signed(rng.i8(-4..=4))],
        3 | 4 => vec![bytes[rng.usize(..bytes.len())]],
        _ => vec![small(rng)],
    };
    bytes.splice(at..=at, new);
    bytes.extend([0; 4]);
    if let Ok((changed, _)) = postcard::take_from_bytes(&bytes) {
        *value = changed;
    }
}

fn invent<T: DeserializeOwned>(rng: &mut Rng) -> Option<T> {
    let mut bytes = [(); 12].map(|()| small(rng));
    bytes[0] = rng.u8(..40);
    postcard::take_from_bytes(&bytes).ok().map(|(value, _)| value)
}

fn small(rng: &mut Rng) -> u8 {
    let bound = if rng.bool() { 4 } else { 32 };
    rng.u8(..bound)
}
