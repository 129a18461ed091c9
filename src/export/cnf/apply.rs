//! Symbols on open arguments, as one case for each tuple that the arguments can be.

use super::clauses::{FALSE, Lit, Lits, TRUE, negations, signed};
use super::encoder::{Encoder, Fraction, lcm};
use super::number::Number;
use crate::{NodeId, Result, SymbolId, TypeId, Value};

/// About what one case takes while an application is encoded.
const CASE_BYTES: usize = 400;

/// The elements of a type that an argument can be.
struct Candidates<'a> {
    /// Each with the literal for the argument's being it.
    elements: Vec<(Value<'a>, Lit)>,
    /// That the argument is outside the type.
    is_outside: Lit,
}

/// A tuple, and the literals that all hold exactly if the arguments are it.
#[derive(Clone, Default)]
struct Case<'a> {
    tuple: Vec<Value<'a>>,
    condition: Lits,
}

impl<'a> Encoder<'a> {
    fn candidates(&mut self, argument: NodeId, ty: TypeId) -> Result<Candidates<'a>> {
        let term = match ty {
            TypeId::BOOL => Fraction(Number::indicator(self.exact(argument)?), 1),
            _ => self.terms[&argument].clone(),
        };
        let domain = self.domain(ty);
        // A range may be far too long to list, and needs no list to be searched.
        if let Some(range) = domain.as_range() {
            debug_assert_eq!(term.1, 1, "the argument is an integer");
            let bounds = [*range.start(), *range.end()].map(i128::from);
            let cases = term.0.cases_within(bounds, &mut self.out)?;
            let elements =
                cases.iter().map(|&(value, literal)| (Value::Int(value as i64), literal));
            let is_outside = term.0.is_none_of(&cases, &mut self.out)?;
            return Ok(Candidates { elements: elements.collect(), is_outside });
        }

        let (numerators, denominator) = self.numerators(ty)?;
        let common = lcm(denominator, term.1)?;
        let number = term.0.times(common / term.1, &mut self.out)?;
        let scale = common / denominator;
        let element = |value: i128| {
            if value % scale != 0 {
                return None;
            }
            domain.get(numerators.binary_search(&(value / scale)).ok()? as u32)
        };
        let cases = match &number {
            Number::Choice(choice) => {
                let values = choice.values.iter().copied();
                number.cases(values.filter(|&value| element(value).is_some()), &mut self.out)?
            }
            Number::Sum(_) => {
                let values = numerators.iter().map(|numerator| numerator * scale);
                number.cases(values, &mut self.out)?
            }
        };
        let elements =
            cases.iter().filter_map(|&(value, literal)| Some((element(value)?, literal)));
        let is_outside = number.is_none_of(&cases, &mut self.out)?;
        Ok(Candidates { elements: elements.collect(), is_outside })
    }

    /// For an atom it sets the literal, and gives `None`.
    pub(super) fn apply(
        &mut self,
        id: NodeId,
        symbol: SymbolId,
        arguments: &[NodeId],
    ) -> Result<Option<Fraction>> {
        let declaration = self.grounding.structure().vocabulary().symbol(symbol);
        let mut claim = self.out.meter.budget.claim();
        let mut cases = vec![Case::default()];
        let mut some_is_outside = Vec::new();
        for (&argument, &ty) in arguments.iter().zip(declaration.arguments()) {
            let candidates = self.candidates(argument, ty)?;
            let count = cases.len().saturating_mul(candidates.elements.len());
            claim.resize(count.saturating_mul(CASE_BYTES))?;
            cases = self.extended_cases(&cases, &candidates)?;
            some_is_outside.push(candidates.is_outside);
        }
        if declaration.range() == TypeId::BOOL {
            let atom = self.atom_by_cases(symbol, &cases)?;
            self.literals[id.index()] = (atom, [true; 2]);
            return Ok(None);
        }
        let is_outside = self.out.or(&some_is_outside)?;
        self.term_by_cases(symbol, cases, is_outside).map(Some)
    }

    /// Each case with each candidate for one more argument.
    fn extended_cases(
        &mut self,
        cases: &[Case<'a>],
        candidates: &Candidates<'a>,
    ) -> Result<Vec<Case<'a>>> {
        let mut longer = Vec::new();
        for case in cases {
            for &(element, literal) in &candidates.elements {
                self.out.meter.spend(4 + case.tuple.len())?;
                let mut case = case.clone();
                case.tuple.push(element);
                if literal != TRUE {
                    case.condition.push(literal);
                }
                longer.push(case);
            }
        }
        Ok(longer)
    }

    fn cell_of(&self, symbol: SymbolId, case: &Case<'_>) -> NodeId {
        self.grounding.find_cell(symbol, &case.tuple).expect("the cells cover every application")
    }

    fn atom_by_cases(&mut self, symbol: SymbolId, cases: &[Case<'a>]) -> Result<Lit> {
        let atom = self.out.fresh()?;
        for case in cases {
            let target = match self.grounding.structure().value(symbol, &case.tuple) {
                Some(truth) => signed(TRUE, truth == Value::Bool(true)),
                None => self.literals[self.cell_of(symbol, case).index()].0,
            };
            self.out.equate(&negations(&case.condition), atom, target)?;
        }
        Ok(atom)
    }

    fn term_by_cases(
        &mut self,
        symbol: SymbolId,
        cases: Vec<Case<'a>>,
        is_outside: Lit,
    ) -> Result<Fraction> {
        let structure = self.grounding.structure();
        let range = structure.vocabulary().symbol(symbol).range();
        let mut targets = Vec::new();
        for case in &cases {
            self.out.meter.spend(16)?;
            targets.push(match structure.value(symbol, &case.tuple) {
                Some(value) => self.constant(range, value)?,
                None => self.terms[&self.cell_of(symbol, case)].clone(),
            });
        }
        let (numbers, denominator) = self.align(&targets)?;
        // Outside the domain any value will do.
        let any = numbers.first().cloned().unwrap_or(Number::constant(0));
        let mut branches: Vec<(Lits, Number)> =
            cases.into_iter().map(|case| case.condition).zip(numbers).collect();
        if is_outside != FALSE {
            branches.push((Lits::from_slice(&[is_outside]), any));
        }
        Ok(Fraction(Number::select(&branches, &mut self.out)?, denominator))
    }
}
