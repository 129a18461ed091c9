//! One run of the encoding: variables for the cells, then the terms in order, then the assertions.

use std::rc::Rc;

use hashbrown::HashMap;
use num_integer::Integer;

use super::ClauseSink;
use super::choice::Choice;
use super::clauses::{Clauses, Lit};
use super::linear::{Linear, fitting};
use super::number::{MAX_CHOICES, Number};
use crate::base::budget::Budget;
use crate::{Cell, Comparison, Domain, Error, Grounding, Node, NodeId, Result, TypeId, Value};

/// The most levels that get a literal each. They are only ever compared, which bits do more cheaply.
const MAX_LEVELS: usize = 32;

/// The variables of one cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variables {
    pub first: Lit,
    pub count: u32,
    /// Whether they spell the value's index in binary. Otherwise there is one for each value, or one for an atom.
    pub is_binary: bool,
}

/// A term: an integer over a positive denominator. An element is its index.
#[derive(Clone)]
pub(super) struct Fraction(pub Number, pub i128);

pub(super) struct Encoder<'a> {
    pub grounding: &'a Grounding,
    pub out: Clauses<'a>,
    pub cells: Vec<(NodeId, Variables)>,
    pub facts: Facts,
    /// The literal of each formula or 0, and whether its being false, and true, has its clauses.
    pub literals: Vec<(Lit, [bool; 2])>,
    pub terms: HashMap<NodeId, Fraction>,
    /// The elements of each type as numerators, and their denominator.
    numerators: HashMap<TypeId, (Rc<[i128]>, i128)>,
    /// Formulas whose literal is to imply this truth.
    pub pending: Vec<(NodeId, bool)>,
}

/// The cells over `Int` or `Real` whose value a fact states. They need no variables.
pub(super) type Facts = HashMap<NodeId, Value<'static>>;

fn facts(grounding: &Grounding) -> Facts {
    let stated = grounding.assertions().iter().filter(|assertion| assertion.sentence().is_none());
    let values = stated.filter_map(|assertion| {
        let Node::Compare(Comparison::Equal, id, value) = grounding.node(assertion.node()) else {
            return None;
        };
        match (grounding.node(id), grounding.node(value)) {
            (Node::Cell(cell), Node::Int(integer)) if !cell.range().is_finite() => {
                Some((id, Value::Int(integer)))
            }
            (Node::Cell(cell), Node::Real(real)) if !cell.range().is_finite() => {
                Some((id, Value::Real(real)))
            }
            _ => None,
        }
    });
    values.collect()
}

pub(super) fn needs_smt(what: impl std::fmt::Display) -> Error {
    Error::unsupported(format_args!("in CNF, {what}"))
        .help("use SMT for it: the format `smt2`, or the solver z3 or cvc5")
}

pub(super) fn lcm(a: i128, b: i128) -> Result<i128> {
    fitting((a / a.gcd(&b)).checked_mul(b))
}

pub(super) fn signed(literal: Lit, truth: bool) -> Lit {
    if truth { literal } else { -literal }
}

impl<'a> Encoder<'a> {
    pub fn new(
        grounding: &'a Grounding,
        sink: &'a mut dyn ClauseSink,
        budget: &'a Budget,
    ) -> Result<Self> {
        let (mut out, vocabulary) =
            (Clauses::new(sink, budget), grounding.structure().vocabulary());
        let facts = facts(grounding);
        let cells = grounding.cells().map(|(id, cell)| {
            if facts.contains_key(&id) {
                return Ok((id, Variables { first: 0, count: 0, is_binary: false }));
            }
            let domain = grounding.structure().domain(cell.range()).ok_or_else(|| {
                needs_smt(format_args!(
                    "the symbol `{}` with the range `{}`",
                    vocabulary.symbol(cell.symbol()).name(),
                    vocabulary.type_name(cell.range())
                ))
            })?;
            let is_binary = domain.as_range().is_some()
                && domain.len() > if cell.is_helper() { MAX_LEVELS } else { MAX_CHOICES };
            let count = match cell.range() {
                TypeId::BOOL => 1,
                _ if is_binary => Linear::width([1, domain.len() as i128]),
                _ => domain.len(),
            };
            Ok((id, Variables { first: out.reserve(count)?, count: count as u32, is_binary }))
        });
        let cells = cells.collect::<Result<_>>()?;
        let literals = vec![(0, [false; 2]); grounding.nodes().len()];
        Ok(Self {
            grounding,
            out,
            cells,
            facts,
            literals,
            terms: HashMap::new(),
            numerators: HashMap::new(),
            pending: Vec::new(),
        })
    }

    pub fn run(&mut self) -> Result<()> {
        let grounding = self.grounding;
        grounding
            .cells()
            .enumerate()
            .try_for_each(|(at, (id, cell))| self.cell(id, cell, self.cells[at].1))?;
        for (id, node) in grounding.nodes() {
            self.out.meter.spend(1)?;
            if let Some(term) = self.term(id, node)? {
                self.out.hold(128)?;
                self.terms.insert(id, term);
            }
        }
        for assertion in grounding.assertions() {
            self.imply(&[], assertion.node(), true)?;
            while let Some((id, truth)) = self.pending.pop() {
                self.imply(&[-signed(self.literals[id.index()].0, truth)], id, truth)?;
            }
        }
        Ok(())
    }

    pub(super) fn domain(&self, ty: TypeId) -> &'a Domain {
        self.grounding.structure().domain(ty).expect("the type is finite")
    }

    /// A value of type `ty` as a numerator and a denominator.
    fn ratio(&self, ty: TypeId, value: Value<'_>) -> Result<(i128, i128)> {
        Ok(match value {
            Value::Bool(truth) => (truth.into(), 1),
            Value::Int(integer) => (integer.into(), 1),
            Value::Real(real) => {
                (fitting(Some(real.numerator()))?, fitting(Some(real.denominator()))?)
            }
            Value::Name(_) => (self.domain(ty).index_of(value).unwrap_or(0).into(), 1),
        })
    }

    pub(super) fn constant(&self, ty: TypeId, value: Value<'_>) -> Result<Fraction> {
        self.ratio(ty, value).map(|(above, below)| Fraction(Number::constant(above), below))
    }

    pub(super) fn numerators(&mut self, ty: TypeId) -> Result<(Rc<[i128]>, i128)> {
        if !self.numerators.contains_key(&ty) {
            self.out.hold(48 * self.domain(ty).len())?;
            let ratios: Vec<_> = self
                .domain(ty)
                .iter()
                .map(|element| self.ratio(ty, element))
                .collect::<Result<_>>()?;
            let common = ratios.iter().try_fold(1, |common, &(_, below)| lcm(common, below))?;
            let scaled =
                ratios.iter().map(|&(above, below)| fitting(above.checked_mul(common / below)));
            self.numerators.insert(ty, (scaled.collect::<Result<_>>()?, common));
        }
        Ok(self.numerators[&ty].clone())
    }

    fn cell(
        &mut self,
        id: NodeId,
        cell: Cell<'_>,
        Variables { first, count, is_binary }: Variables,
    ) -> Result<()> {
        if cell.range() == TypeId::BOOL {
            self.literals[id.index()] = (first, [true; 2]);
            return Ok(());
        }
        if let Some(&value) = self.facts.get(&id) {
            self.terms.insert(id, self.constant(cell.range(), value)?);
            return Ok(());
        }
        let variables: Vec<Lit> = (first..).take(count as usize).collect();
        let term = match self.domain(cell.range()).as_range().filter(|_| is_binary) {
            Some(range) => Fraction(
                Linear::bounded(
                    &variables,
                    [*range.start(), *range.end()].map(i128::from),
                    &mut self.out,
                )?
                .into(),
                1,
            ),
            None => {
                let (values, denominator) = self.numerators(cell.range())?;
                Fraction(
                    Number::Choice(Choice::among(values, variables, &mut self.out)?),
                    denominator,
                )
            }
        };
        self.terms.insert(id, term);
        Ok(())
    }
}
