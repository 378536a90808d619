//! Written types (sections 3 and 14).

use coreloom_source::Diagnostic;

use super::{Parse, Parser};
use crate::syntax::ast::{Scalar, Type};
use crate::syntax::token::{Keyword, Kind};

/// The most subscripts an array may take. With two elements each way, an array
/// of far fewer dimensions would already fill any store.
const MAX_DIMENSIONS: u32 = 255;

impl Parser<'_, '_> {
    pub(super) fn at_type(&self) -> bool {
        match self.kind() {
            Kind::Keyword(Keyword::Long | Keyword::Vector | Keyword::Matrix | Keyword::Array) => true,
            Kind::Keyword(keyword) => one_word_type(keyword).is_some(),
            Kind::Number(_) => self.next_kind() == Keyword::Array.into(),
            _ => false,
        }
    }

    /// An array type with no element type is `real`.
    pub(super) fn written_type(&mut self) -> Parse<Type> {
        if !self.at_type() {
            return Err(self.expected("a type"));
        }
        let start = self.span();
        let scalar = self.scalar()?.unwrap_or(Scalar::Real);
        let dimensions = self.dimensions()?;
        Ok(Type { scalar, dimensions, span: self.since(start) })
    }

    fn scalar(&mut self) -> Parse<Option<Scalar>> {
        if self.eat(Keyword::Long) {
            self.expect(Keyword::Logical, "`logical`")?;
            return Ok(Some(Scalar::LongLogical));
        }
        let Kind::Keyword(keyword) = self.kind() else { return Ok(None) };
        let Some(scalar) = one_word_type(keyword) else { return Ok(None) };
        self.advance();
        let is_pair = scalar == Scalar::Double && self.eat(Keyword::Complex);
        Ok(Some(if is_pair { Scalar::DoubleComplex } else { scalar }))
    }

    fn dimensions(&mut self) -> Parse<u32> {
        match self.kind() {
            _ if self.eat(Keyword::Vector) => Ok(1),
            _ if self.eat(Keyword::Matrix) => Ok(2),
            Kind::Number(index) => {
                let (count, span) = (self.lexed.numbers[index as usize], self.advance());
                self.expect(Keyword::Array, "`array`")?;
                if count.fract() == 0.0 && (1.0..=f64::from(MAX_DIMENSIONS)).contains(&count) {
                    return Ok(count as u32);
                }
                let message =
                    format!("the number of dimensions must be a whole number from 1 to {MAX_DIMENSIONS}");
                Err(self.refuse(Diagnostic::error(span, message)))
            }
            Kind::Keyword(Keyword::Array) => {
                let error =
                    Diagnostic::error(self.span(), "`array` needs the number of dimensions before it");
                Err(self.refuse(error.suggest("for one dimension, write", self.span(), "1 array")))
            }
            _ => Ok(0),
        }
    }
}

fn one_word_type(keyword: Keyword) -> Option<Scalar> {
    Some(match keyword {
        Keyword::Index => Scalar::Index,
        Keyword::Integer => Scalar::Integer,
        Keyword::Real => Scalar::Real,
        Keyword::Double => Scalar::Double,
        Keyword::Complex => Scalar::Complex,
        Keyword::Boolean => Scalar::Boolean,
        Keyword::Logical => Scalar::Logical,
        Keyword::String => Scalar::String,
        Keyword::Label => Scalar::Label,
        Keyword::Function => Scalar::Function,
        Keyword::Routine => Scalar::Routine,
        _ => return None,
    })
}
