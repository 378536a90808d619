//! The library of no language: it makes arrays, and writes down whatever else it is asked.

use coreloom_engine::{Bound, Context, Fallback, Formula, Kind, Outcome, Runtime, Trap, Value};
use coreloom_machine::Stream;

pub const LANGUAGE: &str = "lenient";

const IMPORTS: [&str; 4] = ["print", "vector", "matrix", "root"];

pub struct Lenient;

fn write(context: &mut Context<'_>, values: &[Value]) -> Result<(), Trap> {
    for &value in values {
        let bytes = match context.heap().kind(value) {
            Kind::Real(real) => real.to_bits().to_be_bytes(),
            Kind::Boolean(boolean) => [boolean.into(); 8],
            _ => *b"(other) ",
        };
        context.host.write(Stream::Output, &bytes)?;
    }
    Ok(())
}

impl Runtime for Lenient {
    fn language(&self) -> &'static str {
        LANGUAGE
    }

    fn import(&self, name: &str) -> Option<u32> {
        IMPORTS.iter().position(|&known| known == name).map(|index| index as u32)
    }

    fn call(&mut self, context: &mut Context<'_>, import: u32, arguments: &[Value]) -> Result<Outcome, Trap> {
        let bounds = [Bound { low: 0, high: 4 }, Bound { low: -1, high: 3 }];
        if let Some(formula) = self.formula(import) {
            let root = match arguments {
                [argument] => argument.as_real().map(formula).filter(|root| root.is_finite()),
                _ => None,
            };
            return root.map(|root| Outcome::Value(Value::real(root))).ok_or_else(|| Trap::error("no root"));
        }
        write(context, arguments)?;
        Ok(Outcome::Value(match import as usize {
            0 => Value::real(1.0),
            rank => context.heap_mut().new_array(0, &bounds[..rank], Value::real(1.0))?,
        }))
    }

    fn fallback(&mut self, context: &mut Context<'_>, fallback: Fallback<'_>) -> Result<Outcome, Trap> {
        write(context, fallback.operands)?;
        Err(Trap::error(fallback.instruction.opcode.mnemonic()))
    }

    fn formula(&self, import: u32) -> Option<Formula> {
        (IMPORTS[import as usize] == "root").then_some(f64::sqrt)
    }

    fn snapshot(&self) -> Box<dyn Runtime> {
        Box::new(Self)
    }
}
