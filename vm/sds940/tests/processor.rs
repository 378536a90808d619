//! The bare processor: maps, traps, modes and limits.

use coreloom_sds940::{ADDRESS_MASK, Cpu, Maps, Memory, Mode, Stop, WORD_MASK};

/// The user's page 0 is at 40000, page 1 at 54000, page 6 is read-only and page 7 has no access.
const MAPS: Maps = Maps { rl1: 0o1013_1211, rl2: 0o1415_5640, rl4: 0o0607 };

/// Runs from 200 with A = 5 and the overflow flag set. Trap n does a BRM to 1000 + n.
fn run(mode: Mode, words: &[(u16, u32)], mut steps: u64) -> (Cpu, Memory, Option<Stop>) {
    let mut memory = Memory::default();
    (0o40..=0o43).for_each(|trap| memory.set(trap, 0o0430_1000 + u32::from(trap)));
    words.iter().for_each(|&(address, word)| memory.set(address, word));
    let mut cpu = Cpu { a: 5, p: 0o200, overflow: true, mode, maps: MAPS, ..Cpu::default() };
    let stop = cpu.run(&mut memory, &mut steps);
    (cpu, memory, stop)
}

#[test]
fn addresses_are_relabelled_for_the_user_and_by_the_flag() {
    for (mode, instruction, stored) in [
        (Mode::User, (0o40200, 0o0350_4001), 0o54001),
        (Mode::Monitor, (0o200, 0o4350_4001), 0o54001),
        (Mode::Monitor, (0o200, 0o0350_4001), 0o4001),
        (Mode::Normal, (0o200, 0o4350_4001), 0o4001),
    ] {
        assert_eq!(run(mode, &[instruction], 1).1.get(stored), 5, "{mode:?}");
    }
}

#[test]
fn a_trap_links_to_its_cause_and_changes_nothing() {
    for (word, trap, address) in [
        (0, 0o40, 0o200),             // HLT
        (0o0117_4000, 0o40, 0o200),   // BRI, before E is formed
        (0o0022_0001, 0o40, 0o200),   // EOM
        (0o0763_4000, 0o41, 0o200),   // LDA
        (0o0013_4005, 0o41, 0o34005), // BRU
        (0o0623_0000, 0o43, 0o200),   // XMA
    ] {
        let (cpu, memory, _) = run(Mode::User, &[(0o40200, word)], 1);
        assert_eq!((cpu.mode, cpu.p, cpu.a, cpu.overflow), (Mode::Monitor, 0o1001 + trap, 5, true));
        assert_eq!(memory.get(0o1000 + trap as u16), 0o5320_0000 + address, "{word:o}");
    }
}

#[test]
fn the_monitor_enters_user_mode_by_a_flag_or_a_link() {
    for (word, link, mode, p) in [
        (0o4010_0300, 0, Mode::User, 0o300),
        (0o0510_0300, 0o4000_0500, Mode::User, 0o501),
        (0o0110_0300, 0o4000_0500, Mode::User, 0o500),
        (0o0510_0300, 0o500, Mode::Monitor, 0o501),
    ] {
        let (cpu, ..) = run(Mode::Monitor, &[(0o200, word), (0o300, link)], 1);
        assert_eq!((cpu.mode, cpu.p), (mode, p), "{word:o}");
    }
}

#[test]
fn a_programmed_operator_links_in_the_right_word_zero() {
    for (word, mode, zero, link) in
        [(0o1050_0000, Mode::User, 0o40000, 0o4324_0200), (0o5050_0000, Mode::Monitor, 0, 0o5324_0200)]
    {
        let (cpu, memory, _) = run(Mode::User, &[(0o40200, word)], 1);
        assert_eq!((cpu.mode, cpu.p, cpu.overflow, memory.get(zero)), (mode, 0o105, false, link));
    }
}

#[test]
fn chains_end_at_31_indirect_words_and_32_executes() {
    for (link, last, most) in [(0o0764_0000, 0o0760_0000, 31), (0o0230_0000, 0o0200_0000, 32)] {
        for (length, stop) in [(most, None), (most + 1, Some(Stop::Illegal))] {
            let mut words: Vec<_> =
                (0o200..0o200 + length).map(|at| (at, link + u32::from(at) + 1)).collect();
            words.push((0o200 + length, last));
            assert_eq!(run(Mode::Normal, &words, 1).2, stop, "{link:o} {length}");
        }
    }
}

#[test]
fn any_memory_runs_the_same_in_one_piece_and_by_steps() {
    let mut random = fastrand::Rng::with_seed(940);
    let mut memory = Memory::default();
    (0..=u16::MAX).for_each(|address| memory.set(address, random.u32(..=WORD_MASK)));
    let mut stepped_memory = memory.clone();
    for mode in [Mode::Normal, Mode::Monitor, Mode::User].repeat(2000) {
        let [a, b, x, p, rl1, rl2, rl4] = std::array::from_fn(|_| random.u32(..=WORD_MASK));
        let maps = Maps { rl1, rl2, rl4: rl4 & 0o7777 };
        let mut cpu = Cpu { a, b, x, p: p & ADDRESS_MASK, mode, maps, ..Cpu::default() };
        let mut stepped = cpu;
        let stop = cpu.run(&mut memory, &mut 20);
        assert_eq!((0..20).find_map(|_| stepped.run(&mut stepped_memory, &mut 1)), stop);
        assert_eq!(stepped, cpu);
        assert!(cpu.a | cpu.b | cpu.x <= WORD_MASK && cpu.p <= ADDRESS_MASK);
    }
    assert!((0..=u16::MAX).all(|address| memory.get(address) == stepped_memory.get(address)));
}
