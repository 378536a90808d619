//! The System/360's state, as `probe` reads and writes it.

use coreloom_s360::{Interruption, Probe, Registers, STORAGE_BYTES, hexadecimal};
use serde::{Deserialize, Serialize};

use super::Request;

#[derive(Deserialize, Serialize)]
struct State {
    ia: u32,
    cc: u8,
    mask: u8,
    gpr: [u32; 16],
    fpr: [String; 4],
    mem: Vec<(u32, String)>,
}

#[derive(Serialize)]
struct Answer {
    #[serde(flatten)]
    state: State,
    interruption: Option<Cause>,
}

#[derive(Serialize)]
#[serde(tag = "kind", content = "code", rename_all = "lowercase")]
enum Cause {
    Svc(u8),
    Program(u8),
}

pub fn answer(probe: &mut Probe, line: &str) -> Result<String, String> {
    let Request { initial: State { ia, cc, mask, gpr, fpr, mem }, steps } = Request::read(line)?;
    if cc > 3
        || mask > 15
        || mem.iter().map(|&(address, _)| address).chain([ia]).any(|address| address >= STORAGE_BYTES)
    {
        return Err("an address has 24 bits, `cc` has 2 and `mask` has 4".into());
    }
    let mut floating = [0; 4];
    for (register, digits) in floating.iter_mut().zip(&fpr) {
        let bytes = bytes_of(digits).and_then(|bytes| bytes.try_into().ok());
        *register = u64::from_be_bytes(bytes.ok_or("each of `fpr` is 16 hexadecimal digits")?);
    }
    let runs: Option<Vec<_>> =
        mem.iter().map(|(address, digits)| Some((*address, bytes_of(digits)?))).collect();
    let runs = runs.ok_or("a run of `mem` is pairs of hexadecimal digits")?;
    probe.load(&Registers { address: ia, condition: cc, program_mask: mask, general: gpr, floating }, &runs);
    let interruption = probe.run(steps).map(|interruption| match interruption {
        Interruption::SupervisorCall(number) => Cause::Svc(number),
        Interruption::Program(exception) => Cause::Program(exception.code()),
    });
    let Registers { address: ia, condition: cc, program_mask: mask, general: gpr, floating } =
        probe.registers();
    let mem = runs
        .iter()
        .map(|(address, bytes)| (*address, hexadecimal(&probe.read(*address, bytes.len() as u32))));
    let state =
        State { ia, cc, mask, gpr, fpr: floating.map(|bits| format!("{bits:016X}")), mem: mem.collect() };
    serde_json::to_string(&Answer { state, interruption }).map_err(|error| error.to_string())
}

fn bytes_of(digits: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    digits.as_bytes().chunks(2).map(|pair| Some(digit(pair[0])? << 4 | digit(*pair.get(1)?)?)).collect()
}
