//! The type of every expression (sections 4.1, 7 and 18).
//!
//! Each expression has a rule that gives its type from those of others. Types
//! start as `Never` and only widen, and a rule is applied again only when a type
//! that it read has widened, so recursion costs no more than a few passes.

use std::collections::{HashMap, VecDeque};
use std::num::NonZeroU32;

use super::tree::*;
use crate::types::Type;

/// The deduced types of a program.
#[derive(Debug)]
pub struct Types(Vec<Type>);

impl Types {
    pub fn of(&self, expression: ExprId) -> Type {
        self.0[expression.index()]
    }

    pub fn of_binding(&self, program: &Program<'_>, binding: BindingId) -> Type {
        self.settled(typing(program, binding))
    }

    pub fn result(&self, program: &Program<'_>, function: FunctionId) -> Type {
        self.settled(result_typing(&program[function]))
    }

    fn settled(&self, typing: Typing) -> Type {
        match typing {
            Typing::Declared(declared) => declared,
            Typing::Of(expression) => self.of(expression),
        }
    }
}

fn typing(program: &Program<'_>, binding: BindingId) -> Typing {
    match program[binding].kind {
        BindingKind::Variable(typing) | BindingKind::Alias(typing) => typing,
        BindingKind::Copy(original) => typing(program, original),
        BindingKind::Function(function) if program[function].form == Form::Routine => {
            Typing::Declared(Type::ROUTINE)
        }
        BindingKind::Function(_) | BindingKind::Builtin(_) => Typing::Declared(Type::FUNCTION),
        BindingKind::Label(_) => Typing::Declared(Type::LABEL),
        BindingKind::Faulty => Typing::Declared(Type::Never),
    }
}

fn result_typing(function: &Function<'_>) -> Typing {
    match function.body {
        Body::Expression(body) => Typing::Of(body),
        Body::Commands(_) => Typing::Declared(Type::Never),
        Body::Elsewhere(result) => Typing::Declared(result),
    }
}

pub fn deduce(program: &Program<'_>) -> Types {
    let mut deduction = Deduction {
        program,
        types: Vec::new(),
        nodes: Vec::new(),
        readers: Vec::new(),
        pools: Vec::new(),
        pool_of_arity: HashMap::new(),
        current: 0,
        read_unsettled: false,
    };
    deduction.gather_pools();
    let count = program.expressions.len() + deduction.pools.len();
    (deduction.types, deduction.nodes) = (vec![Type::Never; count], vec![Node::UNKNOWN; count]);
    deduction.solve();
    Types(deduction.types)
}

/// The state of an expression or, after them all, a pool.
#[derive(Clone, Copy)]
struct Node {
    /// It depends on no recursion, so its type will not change.
    settled: bool,
    queued: bool,
    /// The start of its list in `readers`.
    last_reader: Link,
}

impl Node {
    const UNKNOWN: Self = Self { settled: false, queued: true, last_reader: None };
}

/// A place in `readers`, counted from 1.
type Link = Option<NonZeroU32>;

struct Deduction<'a> {
    program: &'a Program<'a>,
    /// What is known so far of each node.
    types: Vec<Type>,
    nodes: Vec<Node>,
    /// Linked lists: a node whose rule read another, and the next entry.
    readers: Vec<(u32, Link)>,
    /// The bodies of the functions that a variable can hold, by number of parameters.
    /// If all of a pool have one type, so has a call through any variable.
    pools: Vec<Vec<ExprId>>,
    pool_of_arity: HashMap<usize, usize>,
    current: usize,
    read_unsettled: bool,
}

impl Deduction<'_> {
    fn gather_pools(&mut self) {
        for function in self.program.functions.iter().filter(|function| function.open) {
            let Body::Expression(body) = function.body else { continue };
            let pool = *self.pool_of_arity.entry(function.parameters.len()).or_insert_with(|| {
                self.pools.push(Vec::new());
                self.pools.len() - 1
            });
            self.pools[pool].push(body);
        }
    }

    fn solve(&mut self) {
        let (mut first_pass, mut queue) = (0..self.nodes.len() as u32, VecDeque::new());
        while let Some(index) = first_pass.next().or_else(|| queue.pop_front()) {
            (self.current, self.read_unsettled) = (index as usize, false);
            let found = self.rule();
            let node = &mut self.nodes[index as usize];
            (node.settled, node.queued) = (!self.read_unsettled, false);
            let widened = self.types[index as usize].join(found);
            if std::mem::replace(&mut self.types[index as usize], widened) == widened {
                continue;
            }
            // A reader that still cares adds itself to the list again.
            let mut entry = node.last_reader.take();
            while let Some(position) = entry {
                let (reader, next) = self.readers[position.get() as usize - 1];
                if !std::mem::replace(&mut self.nodes[reader as usize].queued, true) {
                    queue.push_back(reader);
                }
                entry = next;
            }
        }
    }

    fn read_node(&mut self, index: usize) -> Type {
        let node = &mut self.nodes[index];
        if !node.settled {
            self.readers.push((self.current as u32, node.last_reader));
            node.last_reader = NonZeroU32::new(self.readers.len() as u32);
            self.read_unsettled = true;
        }
        self.types[index]
    }

    fn read(&mut self, expression: ExprId) -> Type {
        self.read_node(expression.index())
    }

    fn read_typing(&mut self, typing: Typing) -> Type {
        match typing {
            Typing::Declared(declared) => declared,
            Typing::Of(expression) => self.read(expression),
        }
    }

    fn combine(
        &mut self,
        expressions: impl IntoIterator<Item = ExprId>,
        rule: fn(Type, Type) -> Type,
    ) -> Type {
        expressions.into_iter().map(|expression| self.read(expression)).reduce(rule).unwrap_or(Type::Never)
    }

    fn rule(&mut self) -> Type {
        use ExprKind::*;
        let program = self.program;
        let Some(expression) = program.expressions.get(self.current) else {
            let bodies = self.pools[self.current - program.expressions.len()].clone();
            return self.combine(bodies, Type::either);
        };
        match &expression.kind {
            Number(_, known) | Initial(known) => *known,
            Boolean(_) | Relation(..) => Type::BOOLEAN,
            String(_) | Binary(Operator::Concatenate, ..) => Type::STRING,
            Label(_) => Type::LABEL,
            Builtin(builtin) if builtin.is_routine() => Type::ROUTINE,
            // A reader can be held as either kind.
            Builtin(builtin) if builtin.is_reader() => Type::Dynamic,
            Builtin(_) => Type::FUNCTION,
            Name(binding) => self.read_typing(typing(program, *binding)),
            Call(function, _) => self.read_typing(result_typing(&program[*function])),
            Library(builtin, arguments) => {
                let [first, last] = [arguments.first(), arguments.last()]
                    .map(|argument| argument.map_or(Type::Never, |&argument| self.read(argument)));
                builtin.result(first, last)
            }
            Apply(applied, arguments) => self.application(*applied, arguments.len()),
            Array { element, dimensions, .. } => Type::Array(*element, *dimensions),
            Binary(operator, left, right) if operator.is_logic() => {
                self.combine([*left, *right], Type::logic)
            }
            Binary(Operator::Power, base, exponent) => self.power(*base, *exponent),
            Binary(_, left, right) => self.combine([*left, *right], Type::arithmetic),
            Not(operand) => self.combine([*operand; 2], Type::logic),
            Conditional { arms, .. } => self.combine(*arms, Type::join),
            Where(_, inner) => self.read(*inner),
            ResultOf(result_of) => self.combine(result_of.results.iter().copied(), Type::join),
            Shared(target) if program.obstacle(*target).is_none() => {
                self.combine(program.outcomes(*target), Type::either)
            }
            Shared(value) => self.read(*value),
            Counting(values) => self.combine(values.iter().copied(), Type::counting),
            Join(values) => self.combine(values.iter().copied(), Type::join),
            Faulty => Type::Never,
        }
    }

    /// Only a whole power keeps the precision of a double.
    fn power(&mut self, base: ExprId, exponent: ExprId) -> Type {
        let result = self.combine([base, exponent], Type::arithmetic);
        let is_whole = match self.program[exponent].kind {
            ExprKind::Number(number, _) => number.fract() == 0.0,
            _ => self.read(exponent).is_whole(),
        };
        if result.is_double() && !is_whole { Type::Dynamic } else { result }
    }

    fn application(&mut self, applied: ExprId, arguments: usize) -> Type {
        match self.read(applied) {
            Type::Array(element, _) => Type::Scalar(element),
            Type::FUNCTION if self.program.closed => match self.pool_of_arity.get(&arguments) {
                Some(pool) => self.read_node(self.program.expressions.len() + pool),
                None => Type::Dynamic,
            },
            Type::FUNCTION | Type::Dynamic => Type::Dynamic,
            _ => Type::Never,
        }
    }
}
