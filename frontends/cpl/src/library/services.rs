//! The imports that only the compiler calls. [`Service`] describes each.

use coreloom_engine::{Context, FINISHED, Outcome, Trap, Value};

use super::fallback::zero_step;
use super::values::{self, named_type, number, type_of};
use super::{Library, Result, arrays, exactly, lists, malformed, output, references, relations};
use crate::LANGUAGE;
use crate::builtin::Service;
use crate::number::Number;
use crate::types::Type;

impl Library {
    pub(super) fn service(
        &mut self,
        context: &mut Context<'_>,
        service: Service,
        arguments: &[Value],
    ) -> Result<Outcome> {
        match service {
            Service::Finish => return finish(context),
            Service::Converse => return self.converse(context),
            Service::Defined => self.conversation.commit(exactly::<1>(arguments)?[0]),
            Service::Report => return Ok(self.conversation.report(context)),
            Service::Show => output::show(context, exactly::<1>(arguments)?[0])?,
            Service::OpenLists => lists::open(context)?,
            _ => return evaluate(context, service, arguments).map(Outcome::Value),
        }
        Ok(Outcome::Value(Value::UNDEFINED))
    }
}

fn evaluate(context: &mut Context<'_>, service: Service, arguments: &[Value]) -> Result<Value> {
    match (service, arguments) {
        (Service::Fail, &[message]) => {
            Err(Trap::error(context.heap().text(message).ok_or_else(malformed)?.to_str()))
        }
        (Service::Tag, &[value, held]) => Ok(values::tag(context.heap_mut(), value, named_type(held)?)),
        (Service::Transfer, &[value, to]) => values::transfer(context, value, named_type(to)?),
        (Service::TransferLike, &[value, old]) => values::transfer_like(context, value, old),
        (Service::MakeArray, _) => arrays::make(context, arguments, false),
        (Service::FillArray, _) => arrays::make(context, arguments, true),
        (Service::IsArray, &[value]) => Ok(Value::boolean(context.heap().array(value).is_some())),
        (Service::ElementOf, _) => {
            let element = arrays::element(context, arguments)?;
            let reference = element.reference(context);
            Ok(references::tagging(context.heap_mut(), reference, element.held))
        }
        (Service::Tagging, &[reference, held]) => {
            Ok(references::tagging(context.heap_mut(), reference, named_type(held)?))
        }
        (Service::Plain, &[reference, held]) => {
            Ok(references::plain(context.heap_mut(), reference, named_type(held)?))
        }
        (Service::FieldOf, &[reference, held, ref numbers @ ..]) => {
            references::field_of(context, reference, named_type(held)?, numbers)
        }
        (Service::SetField, &[bits, word, ref numbers @ ..]) => {
            references::set_field(context, bits, word, numbers)
        }
        (Service::Offer, &[reference, value, held]) => {
            Ok(references::new_offer(context.heap_mut(), reference, value, named_type(held)?))
        }
        (Service::Accept, &[argument, declared]) => {
            references::accept(context, argument, named_type(declared)?)
        }
        (Service::LastTurn, &[first, step, limit]) => {
            last_turn(number(context, first)?, number(context, step)?, number(context, limit)?)
        }
        (Service::Widest, &[value, ref given @ ..]) => {
            let widest = given.iter().map(|&value| type_of(context, value)).reduce(Type::counting);
            values::transfer_tagged(context, value, widest.ok_or_else(malformed)?)
        }
        (Service::MuchLess, &[small, large]) => {
            relations::much_less(context, [small, large]).map(Value::boolean)
        }
        (Service::NewWord, []) => lists::new_word(context),
        _ => Err(malformed()),
    }
}

/// `finish` ends the run, unless that belongs to another language.
fn finish(context: &Context<'_>) -> Result<Outcome> {
    if context.inspect().calls().all(|call| call.info.module.module().language == LANGUAGE) {
        return Ok(Outcome::Exit(0));
    }
    Err(Trap::Error { message: "the function met `finish`".into(), condition: Some(FINISHED) })
}

/// The n of section 13.2.
fn last_turn(first: Number, step: Number, limit: Number) -> Result<Value> {
    if step.equals(Number::Real(0.0)) {
        return Err(zero_step());
    }
    Ok(Value::real(limit.minus(first)?.divide(step)?.to_whole()? as f64))
}
