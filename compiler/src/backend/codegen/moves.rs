//! Moves that must seem to happen at once, in an order that overwrites nothing too early.

use flora_format::object::Reg;

/// Shows `emit` each `(to, from)` in turn. The destinations are distinct, and `spare` is a free
/// register above all that the moves name.
pub fn sequence(moves: &[(Reg, Reg)], spare: Reg, mut emit: impl FnMut(Reg, Reg)) {
    let moves = moves.iter().filter(|(to, from)| to != from);
    let index = |Reg(number)| usize::from(number);
    let mut source = vec![None; index(spare)];
    let mut readers = vec![0u16; index(spare)];
    for &(to, from) in moves.clone() {
        source[index(to)] = Some(from);
        readers[index(from)] += 1;
    }
    for &(mut to, _) in moves.clone() {
        while let Some(from) = source[index(to)].take_if(|_| readers[index(to)] == 0) {
            emit(to, from);
            readers[index(from)] -= 1;
            to = from;
        }
    }
    // Only cycles are left.
    for &(start, _) in moves {
        if source[index(start)].is_some() {
            emit(spare, start);
        }
        let mut to = start;
        while let Some(from) = source[index(to)].take() {
            emit(to, if from == start { spare } else { from });
            to = from;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_fill_four_registers_from_five() {
        for choice in 0..5u16.pow(4) {
            let wanted = [0, 1, 2, 3].map(|to| choice / 5u16.pow(to) % 5);
            let moves: Vec<_> = (0..).map(Reg).zip(wanted.map(Reg)).collect();
            let mut registers = [0, 1, 2, 3, 4, 5];
            sequence(&moves, Reg(5), |Reg(to), Reg(from)| {
                registers[usize::from(to)] = registers[usize::from(from)];
            });
            assert_eq!((&registers[..4], registers[4]), (&wanted[..], 4));
        }
    }
}
