//! Symbols on open arguments, as one case for each tuple that the arguments can be.

use super::clauses::{FALSE, Lit, Lits, TRUE, extended, negations};
use super::encoder::{Encoder, Fraction, lcm, signed};
use super::number::Number;
use crate::{NodeId, Result, SymbolId, TypeId, Value};

impl<'a> Encoder<'a> {
    /// Each element of `ty` that an argument can be, with the literal for that; and the literal for its being none.
    fn elements(&mut self, argument: NodeId, ty: TypeId) -> Result<(Vec<(Value<'a>, Lit)>, Lit)> {
        let term = match ty {
            TypeId::BOOL => Fraction(Number::indicator(self.exact(argument)?), 1),
            _ => self.terms[&argument].clone(),
        };
        let (numerators, below) = self.numerators(ty)?;
        let common = lcm(below, term.1)?;
        let (number, scale) = (term.0.times(common / term.1, &mut self.out)?, common / below);
        let (cases, outside) = match &number {
            Number::Choice(choice) => number.cases(
                choice.values.iter().copied().filter(|value| {
                    value % scale == 0 && numerators.binary_search(&(value / scale)).is_ok()
                }),
                &mut self.out,
            )?,
            Number::Linear(_) => {
                number.cases(numerators.iter().map(|numerator| numerator * scale), &mut self.out)?
            }
        };
        let element = |value: i128| {
            self.domain(ty).get(numerators.binary_search(&(value / scale)).ok()? as u32)
        };
        Ok((
            cases
                .into_iter()
                .filter_map(|(value, literal)| Some((element(value)?, literal)))
                .collect(),
            outside,
        ))
    }

    /// For an atom it sets the literal, and gives `None`.
    pub(super) fn apply(
        &mut self,
        id: NodeId,
        symbol: SymbolId,
        arguments: &[NodeId],
    ) -> Result<Option<Fraction>> {
        let structure = self.grounding.structure();
        let (types, range) = (
            structure.vocabulary().symbol(symbol).arguments(),
            structure.vocabulary().symbol(symbol).range(),
        );
        let (mut tuples, mut outside) = (vec![(Vec::new(), Lits::new())], Vec::new());
        for (&argument, &ty) in arguments.iter().zip(types) {
            let (elements, none) = self.elements(argument, ty)?;
            self.out.hold(tuples.len().saturating_mul(elements.len()).saturating_mul(16))?;
            let _scratch = self
                .out
                .meter
                .budget
                .claim_bytes(tuples.len().saturating_mul(elements.len()).saturating_mul(400))?;
            let longer = |(tuple, condition): &(Vec<Value<'a>>, Lits),
                          &(element, literal): &(Value<'a>, Lit)| {
                (
                    [&tuple[..], &[element]].concat(),
                    if literal == TRUE { condition.clone() } else { extended(condition, literal) },
                )
            };
            tuples = tuples
                .iter()
                .flat_map(|tuple| elements.iter().map(move |element| longer(tuple, element)))
                .collect();
            outside.push(none);
        }
        let outcome = |tuple: &[Value<'_>]| {
            structure.value(symbol, tuple).ok_or_else(|| {
                self.grounding.find_cell(symbol, tuple).expect("the cells cover every application")
            })
        };
        if range == TypeId::BOOL {
            let atom = self.out.fresh()?;
            for (tuple, condition) in &tuples {
                let target = outcome(tuple).map_or_else(
                    |cell| self.literals[cell.index()].0,
                    |truth| signed(TRUE, truth == Value::Bool(true)),
                );
                self.out.equate(&negations(condition), atom, target)?;
            }
            self.literals[id.index()] = (atom, [true; 2]);
            return Ok(None);
        }
        let targets = tuples.iter().map(|(tuple, _)| {
            outcome(tuple).map_or_else(
                |cell| Ok(self.terms[&cell].clone()),
                |value| self.constant(range, value),
            )
        });
        let (numbers, below) = self.align(&targets.collect::<Result<Vec<_>>>()?)?;
        let mut cases: Vec<(Lits, Number)> =
            tuples.into_iter().map(|(_, condition)| condition).zip(numbers).collect();
        // Outside the domain any value will do.
        let (outside, any) = (
            self.out.or(&outside)?,
            cases.first().map_or(Number::constant(0), |(_, number)| number.clone()),
        );
        cases.extend((outside != FALSE).then(|| ([outside][..].into(), any)));
        Ok(Some(Fraction(Number::select(&cases, &mut self.out)?, below)))
    }
}
