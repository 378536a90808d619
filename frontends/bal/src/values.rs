//! Values that may not be known yet, and the formulas that will give them.
//!
//! Every symbol's value and length is a *cell*. So is the start of every *fragment*: the part of a
//! section behind something whose size refers forward. A value is a number plus multiples of such
//! starts, so a distance within one fragment is known before the fragment's place is. Once the
//! program has been read, each formula is evaluated when it is first needed.

use crate::report::Problem;

/// The most relocatable terms that a value may keep. Each costs an item of the object deck.
const MAX_RELOCATABLE_TERMS: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellId(usize);

/// A location: so many bytes into a section or fragment.
#[derive(Clone, Copy)]
pub struct Place {
    pub base: CellId,
    pub offset: i64,
}

/// What `*` and `L'*` stand for.
#[derive(Clone, Copy)]
pub struct Here {
    pub place: Place,
    pub length: u32,
}

#[derive(Clone, Default)]
pub struct Value {
    pub number: i64,
    /// Starts of sections and fragments, each with how often it is added, which is never 0.
    pub bases: Vec<(CellId, i32)>,
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self { number, bases: Vec::new() }
    }
}

impl From<Place> for Value {
    fn from(place: Place) -> Self {
        Self { number: place.offset, bases: vec![(place.base, 1)] }
    }
}

impl Value {
    /// The location that it is, if it is simply relocatable.
    pub fn place(&self) -> Option<Place> {
        let [(base, 1)] = self.bases[..] else { return None };
        Some(Place { base, offset: self.number })
    }

    fn plus(mut self, other: &Self, times: i32) -> Self {
        self.number += other.number * i64::from(times);
        for &(base, count) in &other.bases {
            match self.bases.iter_mut().find(|(own, _)| *own == base) {
                Some((_, own)) => *own += count * times,
                None => self.bases.push((base, count * times)),
            }
        }
        self.bases.retain(|&(_, count)| count != 0);
        self
    }
}

#[derive(Clone, Copy)]
pub enum Term {
    Number(i64),
    Cell(CellId),
    Place(Place),
    Here,
    HereLength,
}

#[derive(Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Rounds a location up to a multiple of the right operand.
    Align,
    /// The higher of two locations.
    Highest,
}

#[derive(Clone)]
enum Step {
    Push(Term),
    Apply(Operator),
}

/// An expression in postfix order, so that neither evaluating nor dropping it recurses.
#[derive(Clone)]
pub struct Expression {
    steps: Vec<Step>,
    /// The length attribute of its leftmost term.
    pub length: Term,
}

impl From<Term> for Expression {
    fn from(term: Term) -> Self {
        Self { steps: vec![Step::Push(term)], length: Term::Number(1) }
    }
}

impl From<i64> for Expression {
    fn from(number: i64) -> Self {
        Term::Number(number).into()
    }
}

impl From<Place> for Expression {
    fn from(place: Place) -> Self {
        Term::Place(place).into()
    }
}

impl Expression {
    pub fn with_length(self, length: Term) -> Self {
        Self { length, ..self }
    }

    pub fn join(mut self, operator: Operator, right: impl Into<Self>) -> Self {
        self.steps.extend(right.into().steps);
        self.steps.push(Step::Apply(operator));
        self
    }

    /// The work of evaluating it.
    pub fn size(&self) -> usize {
        self.steps.len()
    }
}

/// Why an expression has no value.
pub enum Obstacle {
    /// This cell has none yet.
    Unknown(CellId),
    Wrong(Problem),
}

impl From<&str> for Obstacle {
    fn from(message: &str) -> Self {
        Self::Wrong(message.into())
    }
}

type Outcome<T> = Result<T, Obstacle>;

/// What will give a cell its value.
pub struct Formula {
    pub expression: Expression,
    pub here: Option<Here>,
    /// The statement to blame.
    pub statement: usize,
    /// For the start of a fragment, the start of the section that it must be in.
    pub section: Option<CellId>,
}

enum Cell {
    Unset,
    /// The start of the section with this index.
    Section(usize),
    Known(Value),
    Deferred(Box<Formula>),
    /// Its formula waits for another.
    Busy,
    /// An error has been reported.
    Failed,
}

#[derive(Default)]
pub struct Cells {
    cells: Vec<Cell>,
}

impl Cells {
    fn add(&mut self, cell: Cell) -> CellId {
        self.cells.push(cell);
        CellId(self.cells.len() - 1)
    }

    pub fn add_unset(&mut self) -> CellId {
        self.add(Cell::Unset)
    }

    pub fn add_section(&mut self, index: usize) -> CellId {
        self.add(Cell::Section(index))
    }

    pub fn add_fragment(&mut self, formula: Formula) -> CellId {
        self.add(Cell::Deferred(Box::new(formula)))
    }

    /// Gives a cell the value of a formula, now if it can.
    pub fn set(&mut self, id: CellId, formula: Formula) {
        self.cells[id.0] = match self.evaluate(&formula.expression, formula.here) {
            Ok(value) => Cell::Known(value),
            Err(_) => Cell::Deferred(Box::new(formula)),
        };
    }

    pub fn fail(&mut self, id: CellId) {
        self.cells[id.0] = Cell::Failed;
    }

    /// The index of the section that a base of a [settled](Self::settle) value starts.
    pub fn section(&self, base: CellId) -> usize {
        match self.cells[base.0] {
            Cell::Section(index) => index,
            _ => unreachable!("a settled value is based on sections alone"),
        }
    }

    pub fn get(&self, id: CellId) -> Outcome<Value> {
        match &self.cells[id.0] {
            Cell::Section(_) => Ok(Place { base: id, offset: 0 }.into()),
            Cell::Known(value) => Ok(value.clone()),
            Cell::Failed => Err(Obstacle::Wrong(Problem::already_reported())),
            Cell::Unset | Cell::Deferred(_) | Cell::Busy => Err(Obstacle::Unknown(id)),
        }
    }

    /// The same value in terms of sections, not fragments.
    pub fn settle(&self, value: Value) -> Outcome<Value> {
        let add = |sum: Value, &(base, count): &(CellId, i32)| Ok(sum.plus(&self.get(base)?, count));
        value.bases.iter().try_fold(value.number.into(), add)
    }

    /// The number that an expression comes to, if that is known by now.
    pub fn known(&self, expression: &Expression, here: Option<Here>) -> Option<i64> {
        self.evaluate(expression, here).ok().filter(|value| value.bases.is_empty()).map(|value| value.number)
    }

    pub fn evaluate(&self, expression: &Expression, here: Option<Here>) -> Outcome<Value> {
        let here = || here.ok_or(Obstacle::from("`*` has no value here"));
        let mut stack: Vec<Value> = Vec::new();
        for step in &expression.steps {
            let value = match *step {
                Step::Push(Term::Number(number)) => number.into(),
                Step::Push(Term::Cell(id)) => self.get(id)?,
                Step::Push(Term::Place(place)) => place.into(),
                Step::Push(Term::Here) => here()?.place.into(),
                Step::Push(Term::HereLength) => i64::from(here()?.length).into(),
                Step::Apply(operator) => {
                    let right = stack.pop().unwrap_or_default();
                    self.apply(operator, stack.pop().unwrap_or_default(), right)?
                }
            };
            if i32::try_from(value.number).is_err() {
                return Err("a value does not fit into a word".into());
            }
            if value.bases.iter().map(|(_, count)| count.unsigned_abs()).sum::<u32>() > MAX_RELOCATABLE_TERMS
            {
                return Err(Obstacle::Wrong(
                    format!("a value has more than {MAX_RELOCATABLE_TERMS} relocatable terms").into(),
                ));
            }
            stack.push(value);
        }
        Ok(stack.pop().unwrap_or_default())
    }

    fn apply(&self, operator: Operator, left: Value, right: Value) -> Outcome<Value> {
        let absolute = |value: Value| match self.settle(value)? {
            Value { number, bases } if bases.is_empty() => Ok(number),
            _ => Err(Obstacle::from("an address stands where only a number can")),
        };
        Ok(match operator {
            Operator::Add => left.plus(&right, 1),
            Operator::Subtract => left.plus(&right, -1),
            Operator::Multiply => absolute(left)?.saturating_mul(absolute(right)?).into(),
            // The assembler defines a quotient by zero as zero.
            Operator::Divide => absolute(left)?.checked_div(absolute(right)?).unwrap_or(0).into(),
            Operator::Align => {
                let place = self.settle(left)?;
                Value { number: place.number + (-place.number).rem_euclid(right.number), ..place }
            }
            Operator::Highest => {
                if absolute(left.clone().plus(&right, -1))? < 0 {
                    right
                } else {
                    left
                }
            }
        })
    }

    fn apply_formula(&self, formula: &Formula) -> Outcome<Value> {
        let value = self.evaluate(&formula.expression, formula.here)?;
        let Some(section) = formula.section else { return Ok(value) };
        let value = self.settle(value)?;
        let is_inside = value.place().is_some_and(|place| place.base == section);
        if is_inside { Ok(value) } else { Err("this leads to no place in its own section".into()) }
    }

    /// Marks a cell as busy and gives its formula, if it has one.
    fn begin(&mut self, id: CellId) -> Option<(CellId, Box<Formula>)> {
        match std::mem::replace(&mut self.cells[id.0], Cell::Busy) {
            Cell::Deferred(formula) => Some((id, formula)),
            other => {
                self.cells[id.0] = other;
                None
            }
        }
    }

    /// Evaluates every formula. Gives what stopped those that failed, each with its statement.
    pub fn resolve(&mut self) -> Vec<(usize, Obstacle)> {
        let mut failures = Vec::new();
        for index in 0..self.cells.len() {
            let mut waiting: Vec<_> = self.begin(CellId(index)).into_iter().collect();
            while let Some((id, formula)) = waiting.pop() {
                let obstacle = match self.apply_formula(&formula) {
                    Ok(value) => {
                        self.cells[id.0] = Cell::Known(value);
                        continue;
                    }
                    Err(Obstacle::Unknown(needed)) => match self.begin(needed) {
                        Some(next) => {
                            waiting.extend([(id, formula), next]);
                            continue;
                        }
                        None if matches!(self.cells[needed.0], Cell::Busy) => {
                            "this depends on its own value or length".into()
                        }
                        None => Obstacle::Unknown(needed),
                    },
                    Err(wrong) => wrong,
                };
                self.fail(id);
                failures.push((formula.statement, obstacle));
            }
        }
        failures
    }
}
