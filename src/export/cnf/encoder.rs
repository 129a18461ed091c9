//! One run of the encoding: variables for the cells, then the terms in order, then the assertions.

use std::rc::Rc;

use hashbrown::HashMap;
use num_integer::Integer;

use super::ClauseSink;
use super::choice::Choice;
use super::clauses::{Clauses, Lit, signed};
use super::number::{MAX_CHOICES, Number};
use super::sum::{WeightedSum, fitting, width};
use crate::base::budget::Budget;
use crate::{Cell, Comparison, Domain, Error, Grounding, Node, NodeId, Result, TypeId, Value};

/// The most levels that get a literal each. They are only ever compared, which bits do more cheaply.
const MAX_LEVELS: usize = 32;
/// About what an encoded term takes, apart from its values.
const FRACTION_BYTES: usize = 128;

/// The variables of one cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variables {
    pub first: Lit,
    pub count: u32,
    /// Whether they spell the value's index in binary. Otherwise there is one for each value, or one for an atom.
    pub is_binary: bool,
}

impl Variables {
    fn reserve(cell: Cell<'_>, grounding: &Grounding, out: &mut Clauses<'_>) -> Result<Self> {
        let Some(domain) = grounding.structure().domain(cell.range()) else {
            let vocabulary = grounding.structure().vocabulary();
            let symbol = vocabulary.symbol(cell.symbol()).name();
            let range = vocabulary.type_name(cell.range());
            return Err(needs_smt(format_args!("the symbol `{symbol}` with the range `{range}`")));
        };
        let most_one_hot = if cell.is_helper() { MAX_LEVELS } else { MAX_CHOICES };
        let is_binary = domain.as_range().is_some() && domain.len() > most_one_hot;
        let count = match cell.range() {
            TypeId::BOOL => 1,
            _ if is_binary => width([1, domain.len() as i128]),
            _ => domain.len(),
        };
        Ok(Self { first: out.reserve(count)?, count: count as u32, is_binary })
    }
}

/// A term: an integer over a positive denominator. An element is its index.
#[derive(Clone)]
pub(super) struct Fraction(pub Number, pub i128);

pub(super) struct Encoder<'a> {
    pub grounding: &'a Grounding,
    pub out: Clauses<'a>,
    pub cells: Vec<(NodeId, Variables)>,
    pub stated: StatedValues,
    /// The literal of each formula or 0, and whether its being false, and true, has its clauses.
    pub literals: Vec<(Lit, [bool; 2])>,
    pub terms: HashMap<NodeId, Fraction>,
    /// The elements of each type as numerators, and their denominator.
    numerators: HashMap<TypeId, (Rc<[i128]>, i128)>,
    /// Formulas whose literal is to imply this truth.
    pub pending: Vec<(NodeId, bool)>,
}

/// The cells over `Int` or `Real` whose value a fact states. They need no variables.
pub(super) type StatedValues = HashMap<NodeId, Value<'static>>;

fn stated_values(grounding: &Grounding) -> StatedValues {
    let facts = grounding.assertions().iter().filter(|assertion| assertion.sentence().is_none());
    let values = facts.filter_map(|assertion| {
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

impl<'a> Encoder<'a> {
    pub fn new(
        grounding: &'a Grounding,
        sink: &'a mut dyn ClauseSink,
        budget: &'a Budget,
    ) -> Result<Self> {
        let mut out = Clauses::new(sink, budget);
        let stated = stated_values(grounding);
        let mut cells = Vec::new();
        for (id, cell) in grounding.cells() {
            let variables = if stated.contains_key(&id) {
                Variables { first: 0, count: 0, is_binary: false }
            } else {
                Variables::reserve(cell, grounding, &mut out)
                    .map_err(|error| grounding.blame_node(error, id))?
            };
            cells.push((id, variables));
        }
        let literals = vec![(0, [false; 2]); grounding.nodes().len()];
        Ok(Self {
            grounding,
            out,
            cells,
            stated,
            literals,
            terms: HashMap::new(),
            numerators: HashMap::new(),
            pending: Vec::new(),
        })
    }

    pub fn run(&mut self) -> Result<()> {
        let grounding = self.grounding;
        for (at, (id, cell)) in grounding.cells().enumerate() {
            self.cell(id, cell, self.cells[at].1)
                .map_err(|error| grounding.blame_node(error, id))?;
        }
        for (id, node) in grounding.nodes() {
            self.keep_term(id, node).map_err(|error| grounding.blame_node(error, id))?;
        }
        for &assertion in grounding.assertions() {
            self.assert(assertion.node()).map_err(|error| grounding.blame(error, assertion))?;
        }
        Ok(())
    }

    fn keep_term(&mut self, id: NodeId, node: Node<'_>) -> Result<()> {
        self.out.meter.spend(1)?;
        if let Some(term) = self.term(id, node)? {
            self.out.hold(FRACTION_BYTES)?;
            self.terms.insert(id, term);
        }
        self.define_pending()
    }

    fn assert(&mut self, formula: NodeId) -> Result<()> {
        self.imply(&[], formula, true)?;
        self.define_pending()
    }

    /// Adds the clauses of the nested formulas that were given a literal.
    fn define_pending(&mut self) -> Result<()> {
        while let Some((id, truth)) = self.pending.pop() {
            self.imply(&[-signed(self.literals[id.index()].0, truth)], id, truth)?;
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
        if let Some(&value) = self.stated.get(&id) {
            self.terms.insert(id, self.constant(cell.range(), value)?);
            return Ok(());
        }
        let variables: Vec<Lit> = (first..).take(count as usize).collect();
        let term = match self.domain(cell.range()).as_range().filter(|_| is_binary) {
            Some(range) => Fraction(
                WeightedSum::over_bits(
                    variables,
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
