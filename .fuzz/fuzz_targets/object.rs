//! Objects that are altered, but carry a right checksum. Whatever the verifier accepts is run.

#![no_main]

use flora::Program;
use flora_format::object::Object;
use flora_fuzz::alter::alter;
use flora_fuzz::engine::{confined, went_well};
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

/// How many changes are tried, to find one that the verifier accepts.
const TRIES: usize = 200;

fuzz_target!(|bytes: &[u8]| {
    let Ok(object) = Object::decode(bytes) else { return };
    drop(object.disassemble());
    let program = Program::from_bytes(bytes).expect("it has been decoded once");
    // A byte of the checksum.
    let variety = bytes[20];
    let mut engine = confined(variety);
    // The second load replaces the first.
    for _ in 0..=variety >> 7 {
        went_well(engine.load_program(&program));
    }
    match variety % 11 {
        0 => drop(went_well(engine.check())),
        1 => drop(went_well(engine.ask("O[M->V] ; O[M->>V] ; P(O, V)", flora::Language::Flora))),
        _ => {}
    }
});

fuzz_mutator!(|bytes: &mut [u8], size: usize, room: usize, seed: u32| {
    let mut rng = fastrand::Rng::with_seed(seed.into());
    let Ok(original) = Object::decode(&bytes[..size]) else {
        return fuzzer_mutate(bytes, size, room);
    };
    let altered = (0..TRIES).find_map(|_| {
        let mut object = Object::clone(&original);
        if rng.u8(..8) == 0 {
            let mut payload = postcard::to_stdvec(&object).ok()?;
            let length = payload.len();
            payload.resize(length + 16, 0);
            fuzzer_mutate(&mut payload, length, length + 16);
            object = postcard::take_from_bytes(&payload).ok()?.0;
        } else {
            (0..rng.u8(1..4)).try_for_each(|_| alter(&mut object, &mut rng))?;
        }
        let encoded = object.encode();
        // The verifier's own faults must show in the target, where the input is kept.
        let is_wanted = rng.u8(..64) == 0 || object != *original && object.verify().is_ok();
        (is_wanted && encoded.len() <= room).then_some(encoded)
    });
    match altered.filter(|_| rng.u8(..64) > 0) {
        Some(altered) => {
            bytes[..altered.len()].copy_from_slice(&altered);
            altered.len()
        }
        None => fuzzer_mutate(bytes, size, room),
    }
});
