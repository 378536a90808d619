//! Calling the other language: `file$Name`.
//!
//! The glue takes a *request* through four steps: the file's top level, preparing
//! the arguments, the call, and writing back. All that a step needs of an earlier
//! one is in a record on the stack, so a condition can abandon any of them.

use std::path::{Component, Path};

use coreloom_engine::{Context, FINISHED, Heap, Outcome, Parameter, Signature, Sort, Then, Value};

use super::builtins::wrong_count;
use super::calls::{deliver, has_extension, read_first};
use super::conditions::{Failure, malformed, signal};
use super::conversions::{Callee, like, no_form};
use super::values::string;
use super::{DONE, Library, OtherLanguage, Result};
use crate::decimal::Undefined;

/// The kind of the glue's records.
const STEP: u16 = 2;

/// The result of a call that met the other language's end of program. No language has this word.
const ENDED_EARLY: Value = Value::word(u16::MAX, 0);

struct Request {
    /// The entry of the file's module.
    library: Value,
    file: String,
    name: String,
    /// For each argument its variable, or `-`.
    variables: String,
    is_function: bool,
    arguments: Vec<Value>,
}

fn fields(heap: &Heap, record: Value) -> Result<Vec<Value>> {
    Ok(heap.record(record).ok_or_else(malformed)?.fields().collect())
}

impl Request {
    fn of(heap: &Heap, record: Value) -> Result<Self> {
        let fields = fields(heap, record)?;
        let (&[library, file, name, variables, is_function], arguments) =
            fields.split_first_chunk().ok_or_else(malformed)?;
        let [file, name, variables] = [file, name, variables].map(|text| string(heap, text));
        Ok(Self {
            library,
            file: file?,
            name: name?,
            variables: variables?,
            is_function: is_function == Value::TRUE,
            arguments: arguments.to_vec(),
        })
    }

    /// The entry's closure and signature. Of two with one name the later counts.
    fn entry(&self, context: &Context<'_>, other: OtherLanguage) -> Result<(Value, Signature)> {
        let exports = &context.function(self.library).ok_or_else(malformed)?.module.module().exports;
        let found = exports.iter().rev().filter(|export| export.name == self.name).find_map(|export| {
            let closure = context
                .inspect()
                .global(self.library, export.global)
                .filter(|closure| closure.is_function())?;
            Some((closure, (other.exporter.signature)(&export.signature)?))
        });
        found.ok_or_else(|| {
            signal(
                "linkage_error",
                format!("`{}` has not defined a function or routine `{}`", self.file, self.name),
            )
        })
    }

    fn callee(&self) -> Callee<'_> {
        Callee { library: self.library, name: &self.name }
    }
}

/// A path without its detours, so that two spellings of it name one library.
fn route(path: &str) -> Vec<Component<'_>> {
    let mut route = Vec::new();
    for step in Path::new(path).components() {
        match (step, route.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => route.truncate(route.len() - 1),
            _ => route.push(step),
        }
    }
    route
}

pub fn initialize(context: &Context<'_>, libraries: &[(String, Value)], request: Value) -> Result<Outcome> {
    let library = Request::of(context.heap(), request)?.library;
    let has_run = libraries.iter().any(|&(_, known)| known == library);
    Ok(if has_run {
        DONE
    } else {
        Outcome::Call { callee: library, arguments: Vec::new(), then: Then::Complete }
    })
}

pub fn enter(context: &Context<'_>, prepared: Value) -> Result<Outcome> {
    let fields = fields(context.heap(), prepared)?;
    let (&callee, arguments) = fields.split_first().ok_or_else(malformed)?;
    Ok(Outcome::Call { callee, arguments: arguments.to_vec(), then: Then::Complete })
}

pub fn caught(context: &Context<'_>, condition: Value) -> Result<Outcome> {
    if condition == FINISHED {
        return Ok(Outcome::Value(ENDED_EARLY));
    }
    let fault = context.last_fault().ok_or_else(malformed)?;
    Err(signal(
        "command_error",
        fault.location().map_or_else(|| fault.message.clone(), |place| format!("{place}: {}", fault.message)),
    ))
}

impl Library {
    fn other(&self) -> Result<OtherLanguage> {
        self.options.other.ok_or_else(|| signal("linkage_error", "no other language can be called here"))
    }

    pub(super) fn call_foreign(
        &mut self,
        context: &mut Context<'_>,
        pathname: &str,
        variables: Value,
        arguments: &[Value],
        is_function: bool,
    ) -> Result<Outcome> {
        let (other, (path, name)) = (self.other()?, pathname.rsplit_once('$').ok_or_else(malformed)?);
        let names: Vec<String> = match other.extensions.iter().any(|extension| has_extension(path, extension))
        {
            true => vec![path.to_owned()],
            false => other.extensions.iter().map(|extension| format!("{path}{extension}")).collect(),
        };
        let (file, library) = self.find_library(context, other, &names)?;
        let heap = context.heap_mut();
        let own = [
            library,
            heap.new_text(file.as_bytes())?,
            heap.new_text(name.as_bytes())?,
            variables,
            Value::boolean(is_function),
        ];
        let request = heap.new_record(STEP, &[&own, arguments].concat());
        Ok(Outcome::Call { callee: self.glue.foreign_call, arguments: vec![request], then: Then::Complete })
    }

    /// The first of some files that has been run already or exists, and its module's entry.
    fn find_library(
        &mut self,
        context: &mut Context<'_>,
        other: OtherLanguage,
        names: &[String],
    ) -> Result<(String, Value)> {
        for name in names {
            let wanted = route(name);
            if let Some(known) = self.libraries.iter().find(|(known, _)| route(known) == wanted) {
                return Ok(known.clone());
            }
            if let Some((file, bytes)) = read_first(context, [name.clone()])? {
                let module = (other.load)(&file, &bytes).map_err(|detail| signal("linkage_error", detail))?;
                return Ok((file, context.load(self, module)?));
            }
        }
        Err(signal("linkage_error", format!("there is no file `{}`", names.join("` or `"))))
    }

    pub(super) fn prepare(&mut self, context: &mut Context<'_>, request: Value) -> Result<Outcome> {
        let (other, request) = (self.other()?, Request::of(context.heap(), request)?);
        if !self.libraries.iter().any(|&(_, known)| known == request.library) {
            self.libraries.push((request.file.clone(), request.library));
        }
        let (closure, Signature { parameters, result }) = request.entry(context, other)?;
        if request.is_function && result.is_none() {
            return Err(signal(
                "argument_error",
                format!("`{}` is a routine, and has no value", request.name),
            ));
        }
        let shares: Vec<&[Value]> = match parameters[..] {
            [] => Vec::new(),
            [Parameter { is_vector: true, .. }] => vec![&request.arguments],
            _ if parameters.len() == request.arguments.len() => request.arguments.chunks(1).collect(),
            _ => {
                return Err(wrong_count(
                    &request.name,
                    &parameters.len().to_string(),
                    request.arguments.len(),
                ));
            }
        };
        let mut prepared = vec![closure];
        for (&parameter, values) in parameters.iter().zip(shares) {
            if parameter.sort == Sort::Other || (parameter.is_vector && parameters.len() > 1) {
                return Err(no_form(&request.name));
            }
            let data = values
                .iter()
                .map(|&value| request.callee().datum(context.heap(), value, parameter.sort))
                .collect::<Result<Vec<_>>>()?;
            let argument = (other.exporter.argument)(context, parameter, &data).map_err(Failure::Trap)?;
            let is_whole = matches!(parameter.sort, Sort::Whole(_));
            prepared.push(argument.ok_or_else(|| {
                if is_whole {
                    signal("fixedoverflow", "an argument is too large for its parameter")
                } else {
                    Undefined::Overflow.into()
                }
            })?);
        }
        Ok(Outcome::Value(context.heap_mut().new_record(STEP, &prepared)))
    }

    /// Converts everything before it writes anything back, so that a condition changes no variable.
    pub(super) fn leave(
        &mut self,
        context: &mut Context<'_>,
        [request, prepared, result]: [Value; 3],
    ) -> Result<Outcome> {
        let (other, request) = (self.other()?, Request::of(context.heap(), request)?);
        let (signature, passed) = (request.entry(context, other)?.1, fields(context.heap(), prepared)?);
        if result == ENDED_EARLY && signature.result.is_some() {
            return Err(signal(
                "command_error",
                format!("`{}` met `finish`, and so has no value", request.name),
            ));
        }
        let result =
            signature.result.map(|sort| request.callee().value(context, other, sort, result)).transpose()?;
        let mut stores = Vec::new();
        let arguments = request.variables.split(' ').zip(&request.arguments);
        for ((parameter, &cell), (variable, &old)) in
            signature.parameters.iter().zip(passed.iter().skip(1)).zip(arguments)
        {
            if parameter.by_reference && !parameter.is_vector && variable != "-" {
                let new = request.callee().value(
                    context,
                    other,
                    parameter.sort,
                    context.heap().load(cell).ok_or_else(malformed)?,
                )?;
                let is_same_address = context
                    .heap()
                    .record(old)
                    .zip(context.heap().record(new))
                    .is_some_and(|(old, new)| old.fields().eq(new.fields()));
                stores.push((variable, if is_same_address { old } else { like(context, new, old)? }));
            }
        }
        for (variable, value) in stores {
            let cell = context.shared_global(variable);
            context.write(cell, value)?;
        }
        result.map_or(Ok(DONE), |result| deliver(context, result, request.is_function))
    }
}
