//! The state of one encoding: what is known of each node so far.

use std::rc::Rc;

use hashbrown::HashMap;

use super::cells::{CellVariables, StatedValues, stated_values};
use super::clauses::{ClauseSink, Clauses, Lit};
use super::fraction::{Aligned, Fraction, lcm};
use super::number::Number;
use super::sum::fitting;
use crate::base::budget::Budget;
use crate::{Domain, Grounding, NodeId, Result, TypeId, Value};

/// About what one element takes while its type is turned into numerators.
const ELEMENT_BYTES: usize = 48;

pub(super) struct Encoder<'a> {
    pub grounding: &'a Grounding,
    pub out: Clauses<'a>,
    /// In the order of the cells.
    pub cells: Vec<(NodeId, CellVariables)>,
    pub stated: StatedValues,
    /// For each node.
    pub formulas: Vec<FormulaLiteral>,
    pub terms: HashMap<NodeId, Fraction>,
    /// The directions of literals that are used, and do not have their clauses yet.
    pub pending: Vec<SignedFormula>,
    scaled_domains: HashMap<TypeId, ScaledDomain>,
}

/// That a formula has a truth value.
#[derive(Clone, Copy)]
pub(super) struct SignedFormula {
    pub formula: NodeId,
    pub truth: bool,
}

/// The literal of a formula, and the directions in which clauses tie it to the formula.
/// A direction counts from the moment that it is [pending](Encoder::pending).
#[derive(Clone, Copy)]
pub(super) struct FormulaLiteral {
    /// 0 until the formula has one.
    pub literal: Lit,
    /// Where the literal is true, the formula is.
    pub implies_true: bool,
    /// Where the literal is false, the formula is.
    pub implies_false: bool,
}

impl FormulaLiteral {
    const NONE: Self = Self::unconstrained(0);

    pub const fn unconstrained(literal: Lit) -> Self {
        Self { literal, implies_true: false, implies_false: false }
    }

    pub const fn equivalent(literal: Lit) -> Self {
        Self { literal, implies_true: true, implies_false: true }
    }

    pub fn exists(self) -> bool {
        self.literal != 0
    }
}

/// The elements of a type over one denominator.
#[derive(Clone)]
pub(super) struct ScaledDomain {
    /// In the order of the elements, which is increasing.
    pub numerators: Rc<[i128]>,
    pub denominator: i128,
}

/// A value as two integers.
struct Ratio {
    numerator: i128,
    denominator: i128,
}

impl<'a> Encoder<'a> {
    pub fn new(grounding: &'a Grounding, sink: &'a mut dyn ClauseSink, budget: &'a Budget) -> Self {
        Self {
            grounding,
            out: Clauses::new(sink, budget),
            cells: Vec::new(),
            stated: stated_values(grounding),
            formulas: vec![FormulaLiteral::NONE; grounding.nodes().len()],
            terms: HashMap::new(),
            pending: Vec::new(),
            scaled_domains: HashMap::new(),
        }
    }

    pub fn domain(&self, ty: TypeId) -> &'a Domain {
        self.grounding.structure().domain(ty).expect("the type is finite")
    }

    /// A term that was encoded before.
    pub fn term(&self, id: NodeId) -> Fraction {
        self.terms[&id].clone()
    }

    /// Terms that were encoded before, over one denominator.
    pub fn aligned(&mut self, terms: &[NodeId]) -> Result<Aligned> {
        let fractions: Vec<Fraction> = terms.iter().map(|&term| self.term(term)).collect();
        Aligned::new(&fractions, &mut self.out)
    }

    /// A value of type `ty` as a term.
    pub fn constant(&self, ty: TypeId, value: Value<'_>) -> Result<Fraction> {
        let ratio = self.ratio(ty, value)?;
        Ok(Fraction::new(Number::constant(ratio.numerator), ratio.denominator))
    }

    fn ratio(&self, ty: TypeId, value: Value<'_>) -> Result<Ratio> {
        let integer = match value {
            Value::Bool(truth) => truth.into(),
            Value::Int(integer) => integer.into(),
            Value::Name(_) => self.domain(ty).index_of(value).unwrap_or(0).into(),
            Value::Real(real) => {
                let numerator = fitting(Some(real.numerator()))?;
                let denominator = fitting(Some(real.denominator()))?;
                return Ok(Ratio { numerator, denominator });
            }
        };
        Ok(Ratio { numerator: integer, denominator: 1 })
    }

    pub fn scaled_domain(&mut self, ty: TypeId) -> Result<ScaledDomain> {
        if let Some(known) = self.scaled_domains.get(&ty) {
            return Ok(known.clone());
        }
        let domain = self.domain(ty);
        self.out.hold(ELEMENT_BYTES * domain.len())?;
        let mut ratios = Vec::with_capacity(domain.len());
        let mut denominator = 1;
        for element in domain.iter() {
            let ratio = self.ratio(ty, element)?;
            denominator = lcm(denominator, ratio.denominator)?;
            ratios.push(ratio);
        }
        let mut numerators = Vec::with_capacity(ratios.len());
        for ratio in ratios {
            let scale = denominator / ratio.denominator;
            numerators.push(fitting(ratio.numerator.checked_mul(scale))?);
        }
        let scaled = ScaledDomain { numerators: numerators.into(), denominator };
        self.scaled_domains.insert(ty, scaled.clone());
        Ok(scaled)
    }
}
