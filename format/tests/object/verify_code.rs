//! Each rule about instructions, broken once. The code is that of a predicate with two arguments.

use flora_format::object::Instruction::*;
use flora_format::object::*;

use crate::sample::{code, refused, sample};

const SAVE: Instruction = Save { to: Slot(0), from: Reg(0) };
const LOAD: Instruction = Load { to: Reg(0), from: Slot(0) };

fn object(slots: u32, instructions: &[Instruction]) -> Object {
    let mut object = sample();
    let code = code(&mut object);
    (code.slots, code.instructions, code.places) = (slots, instructions.to_vec(), vec![]);
    object
}

#[track_caller]
fn check(complaint: &str, slots: u32, instructions: &[Instruction]) {
    refused(object(slots, instructions), complaint);
}

fn call() -> Instruction {
    Call { predicate: PredicateId::from_u32(0) }
}

fn copy(to: u16, from: u16) -> Instruction {
    Move { to: Reg(to), from: Reg(from) }
}

fn branch(to: u32) -> Instruction {
    Test { test: TypeTest::Var, term: Reg(0), otherwise: Some(Label(to)) }
}

fn attempt(alternative: u32) -> Instruction {
    Try { alternative: Label(alternative) }
}

fn get(arity: u32) -> Instruction {
    GetStructure { term: Reg(0), name: Symbol::from_u32(0), arity }
}

#[test]
fn operands_are_in_range() {
    check("register is out of range", 0, &[copy(1024, 0), Proceed]);
    check("slot is out of range", 0, &[Allocate, SAVE, Fail]);
    check("predicate is out of range", 0, &[Execute { predicate: PredicateId::from_u32(99) }]);
    check("no later instruction", 0, &[branch(0), Proceed]);
    check("no later instruction", 0, &[branch(2), Proceed]);
}

#[test]
fn registers_are_written_before_they_are_read() {
    let unset = "read before it is written";
    check(unset, 0, &[copy(2, 2), Proceed]);
    check(unset, 0, &[branch(2), copy(2, 0), copy(0, 2), Proceed]);
    check(unset, 0, &[Allocate, call(), copy(2, 0), Fail]);
    check(unset, 1, &[Allocate, SAVE, call(), LOAD, call(), Fail]);
    check(unset, 0, &[attempt(2), Proceed, Trust, copy(2, 0), Proceed]);
}

#[test]
fn all_code_is_reached_and_ends() {
    check("falls off", 0, &[]);
    check("falls off", 0, &[branch(2), Proceed, copy(1, 0)]);
    check("at instruction 1, the code is unreachable", 0, &[Proceed, Proceed]);
    check("unreachable", 0, &[Fail, Trust, Proceed]);
}

#[test]
fn structures_have_exactly_their_arguments() {
    let put = PutStructure { to: Reg(0), name: Symbol::from_u32(0), arity: 1 };
    check("has no arguments", 0, &[get(0), Proceed]);
    check("too few arguments", 0, &[get(2), UnifyVoid, Proceed]);
    check("outside a structure", 0, &[get(1), UnifyVoid, UnifyVoid, Proceed]);
    check("inside a structure", 0, &[branch(2), get(1), UnifyVoid, Proceed]);
    check("its own register", 0, &[put, UnifyValue { from: Reg(0) }, Proceed]);
    check("its own register", 0, &[put, UnifyVariable { to: Reg(0) }, Proceed]);
}

#[test]
fn the_frame_is_there_exactly_when_needed() {
    for needs_frame in [SAVE, LOAD, call(), CutSlot { mark: Slot(0) }, SoftCut { mark: Slot(0) }] {
        check("no frame", 1, &[needs_frame, Proceed]);
        check("no frame", 1, &[Allocate, SAVE, Deallocate, needs_frame, Proceed]);
    }
    check("no frame", 0, &[Deallocate, Proceed]);
    check("no frame", 0, &[attempt(3), Allocate, Fail, Trust, Deallocate, Proceed]);
    check("left behind", 0, &[Allocate, Proceed]);
    check("left behind", 0, &[Allocate, attempt(4), Deallocate, Proceed, Trust, Proceed]);
    check("allocated twice", 0, &[Allocate, Deallocate, Allocate, Fail]);
    check("disagree about the frame", 0, &[branch(2), Allocate, Fail]);
    check("disagree about the frame", 0, &[branch(3), Allocate, Deallocate, Proceed]);
}

#[test]
fn a_trust_belongs_to_one_try() {
    check("names no `trust`", 0, &[attempt(2), Proceed, Proceed]);
    check("two `try`s", 0, &[attempt(3), attempt(3), Proceed, Trust, Proceed]);
    check("falls into a `trust`", 0, &[attempt(1), Trust, Proceed]);
    check("jump names a `trust`", 0, &[branch(2), Proceed, Trust, Proceed]);
}

#[test]
fn the_entry_is_marked_first() {
    let mark = MarkEntry { to: Reg(0) };
    check("`mark_entry` comes after", 0, &[Allocate, branch(3), call(), mark, Fail]);
    check("`mark_entry` comes after", 0, &[attempt(2), Proceed, Trust, mark, Proceed]);
}

#[test]
fn a_slot_is_saved_once_on_every_path_to_its_uses() {
    let other = Save { to: Slot(1), from: Reg(0) };
    check("nothing saves", u32::MAX, &[Allocate, SAVE, Fail]);
    check("saved twice", 1, &[Allocate, SAVE, SAVE, Fail]);
    check("used before", 1, &[Allocate, LOAD, SAVE, Fail]);
    check("skips the `save`", 1, &[Allocate, branch(3), SAVE, LOAD, Fail]);
    check("skips the `save`", 1, &[Allocate, attempt(4), SAVE, Fail, Trust, LOAD, Fail]);
    check("skips the `save`", 2, &[Allocate, branch(4), SAVE, other, LOAD, Fail]);
    // The path that skips the save never uses the slot, but the collector would read it.
    let detour = [Allocate, branch(5), SAVE, branch(7), Fail, call(), Fail, LOAD, Fail];
    check("skips the `save`", 1, &detour);
    assert!(object(2, &[Allocate, SAVE, branch(4), other, LOAD, Fail]).verify().is_ok());
}
