//! The SDS 940's state, as `probe` reads and writes it.

use coreloom_sds940::{ADDRESS_MASK, Cpu, Maps, Memory, Mode, Stop, WORD_MASK};
use serde::{Deserialize, Serialize};

use super::Request;

/// Monitor addresses are physical. The user's page 6 is read-only, and page 7 has no access.
const MAPS: Maps = Maps { rl1: 0o10131211, rl2: 0o14155640, rl4: 0o0607 };

#[derive(Serialize)]
struct Answer {
    #[serde(flatten)]
    state: State,
    stop: Option<&'static str>,
}

#[derive(Deserialize, Serialize)]
struct State {
    a: u32,
    b: u32,
    x: u32,
    p: u32,
    ov: u8,
    #[serde(with = "ModeName")]
    mode: Mode,
    mem: Vec<(u16, u32)>,
}

#[derive(Deserialize, Serialize)]
#[serde(remote = "Mode", rename_all = "lowercase")]
enum ModeName {
    Normal,
    Monitor,
    User,
}

pub fn answer(line: &str) -> Result<String, String> {
    let Request { initial: State { a, b, x, p, ov, mode, mem }, mut steps } = Request::read(line)?;
    let mut words = mem.iter().map(|&(_, word)| word).chain([a, b, x]);
    if words.any(|word| word > WORD_MASK) || p > ADDRESS_MASK || ov > 1 {
        return Err("a word has 24 bits, `p` has 14 and `ov` has 1".into());
    }
    let mut memory = Memory::default();
    mem.into_iter().for_each(|(address, word)| memory.set(address, word));
    let mut cpu = Cpu { a, b, x, p, overflow: ov == 1, mode, maps: MAPS, alert: 0 };
    let stop = cpu.run(&mut memory, &mut steps).map(|stop| match stop {
        Stop::Halt => "halt",
        Stop::Illegal => "illegal",
    });
    let mem = (0..=u16::MAX).map(|address| (address, memory.get(address))).filter(|&(_, word)| word != 0);
    let Cpu { a, b, x, p, overflow, mode, .. } = cpu;
    let state = State { a, b, x, p, ov: overflow.into(), mode, mem: mem.collect() };
    serde_json::to_string(&Answer { state, stop }).map_err(|error| error.to_string())
}
