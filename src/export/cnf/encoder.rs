//! From nodes to literals and numbers.
//!
//! Terms are encoded in order. A formula gets a literal only where it is nested, and clauses only
//! for the directions in which that literal is used, so a clause stays one clause.

use std::rc::Rc;

use hashbrown::HashMap;
use num_integer::Integer;

use super::ClauseSink;
use super::choice::Choice;
use super::clauses::{Clauses, FALSE, Lit, Lits, TRUE, extended, negations};
use super::linear::{Linear, fitting};
use super::number::{MAX_CHOICES, Number};
use crate::base::budget::Budget;
use crate::{
    Cell, Comparison, Domain, Error, Grounding, Node, NodeId, Result, SymbolId, TypeId, Value,
};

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
struct Fraction(Number, i128);

pub(super) struct Encoder<'a> {
    grounding: &'a Grounding,
    pub out: Clauses<'a>,
    pub cells: Vec<(NodeId, Variables)>,
    pub facts: Facts,
    /// The literal of each formula or 0, and whether its being false, and true, has its clauses.
    literals: Vec<(Lit, [bool; 2])>,
    terms: HashMap<NodeId, Fraction>,
    /// The elements of each type as numerators, and their denominator.
    numerators: HashMap<TypeId, (Rc<[i128]>, i128)>,
    /// Formulas whose literal is to imply this truth.
    pending: Vec<(NodeId, bool)>,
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

fn needs_smt(what: impl std::fmt::Display) -> Error {
    Error::unsupported(format_args!("in CNF, {what}"))
        .help("use SMT for it: the format `smt2`, or the solver z3 or cvc5")
}

fn lcm(a: i128, b: i128) -> Result<i128> {
    fitting((a / a.gcd(&b)).checked_mul(b))
}

fn signed(literal: Lit, truth: bool) -> Lit {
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

    fn domain(&self, ty: TypeId) -> &'a Domain {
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

    fn constant(&self, ty: TypeId, value: Value<'_>) -> Result<Fraction> {
        self.ratio(ty, value).map(|(above, below)| Fraction(Number::constant(above), below))
    }

    fn numerators(&mut self, ty: TypeId) -> Result<(Rc<[i128]>, i128)> {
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

    /// Fractions as numerators over one denominator.
    fn align(&mut self, fractions: &[Fraction]) -> Result<(Vec<Number>, i128)> {
        let common = fractions.iter().try_fold(1, |common, fraction| lcm(common, fraction.1))?;
        let numbers = fractions
            .iter()
            .map(|Fraction(number, below)| number.times(common / below, &mut self.out));
        Ok((numbers.collect::<Result<_>>()?, common))
    }

    fn aligned(&mut self, terms: &[NodeId]) -> Result<(Vec<Number>, i128)> {
        self.align(&terms.iter().map(|term| self.terms[term].clone()).collect::<Vec<_>>())
    }

    /// `None` for a formula or a cell.
    fn term(&mut self, id: NodeId, node: Node<'_>) -> Result<Option<Fraction>> {
        let operands = self.grounding.operands(id);
        Ok(Some(match node {
            Node::Int(integer) => self.constant(TypeId::INT, Value::Int(integer))?,
            Node::Real(real) => self.constant(TypeId::REAL, Value::Real(real))?,
            Node::Element(_, index) => Fraction(Number::constant(index.into()), 1),
            Node::Apply(symbol, arguments) => return self.apply(id, symbol, arguments),
            Node::IfThenElse(condition, a, _) if self.terms.contains_key(&a) => {
                let (condition, (branches, below)) =
                    (self.exact(condition)?, self.aligned(&operands[1..])?);
                Fraction(
                    Number::if_then_else(condition, &branches[0], &branches[1], &mut self.out)?,
                    below,
                )
            }
            Node::Sum(_) => {
                let (numbers, below) = self.aligned(operands)?;
                Fraction(Number::sum(&numbers, &mut self.out)?, below)
            }
            Node::Product(_) => {
                operands.iter().try_fold(Fraction(Number::constant(1), 1), |product, factor| {
                    self.multiply(&product, &self.terms[factor].clone())
                })?
            }
            Node::Negate(a) => {
                Fraction(self.terms[&a].0.times(-1, &mut self.out)?, self.terms[&a].1)
            }
            Node::Abs(a) => Fraction(self.terms[&a].0.abs(&mut self.out)?, self.terms[&a].1),
            Node::Divide(a, b) if self.grounding.type_of(id) == TypeId::REAL => {
                self.multiply(&self.terms[&a].clone(), &self.inverse(b)?)?
            }
            Node::Divide(a, b) | Node::Remainder(a, b) => Fraction(
                self.terms[&a].0.divide(
                    &self.terms[&b].0,
                    matches!(node, Node::Remainder(..)),
                    &mut self.out,
                )?,
                1,
            ),
            Node::ToReal(a) => self.terms[&a].clone(),
            Node::Count(conditions) => {
                let terms = conditions
                    .iter()
                    .map(|&condition| Ok((1, self.exact(condition)?)))
                    .collect::<Result<_>>()?;
                Fraction(
                    Linear { constant: 0, terms, bounds: [0, conditions.len() as i128] }.into(),
                    1,
                )
            }
            Node::Min(conditions, terms) => self.extreme(Comparison::Less, conditions, terms)?,
            Node::Max(conditions, terms) => self.extreme(Comparison::Greater, conditions, terms)?,
            _ => return Ok(None),
        }))
    }

    fn multiply(&mut self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        let product = if a.0.as_constant() == Some(1) {
            b.0.clone()
        } else {
            a.0.product(&b.0, &mut self.out)?
        };
        Ok(Fraction(product, fitting(a.1.checked_mul(b.1))?))
    }

    /// One over a real, and zero for zero.
    fn inverse(&self, divisor: NodeId) -> Result<Fraction> {
        let Fraction(number, below) = &self.terms[&divisor];
        let above =
            number.as_constant().ok_or_else(|| needs_smt("dividing a real by an unknown"))?;
        Ok(Fraction(Number::constant(below * above.signum()), above.abs().max(1)))
    }

    fn extreme(
        &mut self,
        beats: Comparison,
        conditions: &[NodeId],
        terms: &[NodeId],
    ) -> Result<Fraction> {
        let (numbers, below) = self.aligned(terms)?;
        let (mut best, mut any) = (numbers[0].clone(), self.exact(conditions[0])?);
        for (&condition, number) in conditions.iter().zip(&numbers).skip(1) {
            let (condition, is_better) =
                (self.exact(condition)?, number.test(beats, &best, &mut self.out)?);
            let would_win = self.out.or(&[-any, is_better])?;
            best = Number::if_then_else(
                self.out.and(&[condition, would_win])?,
                number,
                &best,
                &mut self.out,
            )?;
            any = self.out.or(&[any, condition])?;
        }
        Ok(Fraction(best, below))
    }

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
    fn apply(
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

    /// A literal that is true exactly if the formula is.
    fn exact(&mut self, formula: NodeId) -> Result<Lit> {
        self.literal(formula, false)?;
        self.literal(formula, true)
    }

    /// A literal that implies that the formula has this truth.
    fn literal(&mut self, formula: NodeId, truth: bool) -> Result<Lit> {
        let (formula, truth) = self.without_negations(formula, truth);
        if self.literals[formula.index()].0 == 0 {
            let existing = match self.grounding.node(formula) {
                Node::Bool(value) => Some(signed(TRUE, value)),
                Node::Compare(comparison, a, b) => {
                    let (sides, _) = self.aligned(&[a, b])?;
                    sides[0].existing_test(comparison, &sides[1], &mut self.out)?
                }
                _ => None,
            };
            self.literals[formula.index()] = existing.map_or_else(
                || Ok((self.out.fresh()?, [false; 2])),
                |literal| Ok::<_, Error>((literal, [true; 2])),
            )?;
        }
        let (literal, done) = &mut self.literals[formula.index()];
        if !std::mem::replace(&mut done[usize::from(truth)], true) {
            self.pending.push((formula, truth));
        }
        Ok(signed(*literal, truth))
    }

    /// Adds clauses by which the formula has this truth, unless one of `unless` holds.
    fn imply(&mut self, unless: &[Lit], formula: NodeId, truth: bool) -> Result<()> {
        let (formula, truth) = self.without_negations(formula, truth);
        match (self.grounding.node(formula), truth) {
            (Node::And(operands), true) | (Node::Or(operands), false) => {
                operands.iter().try_for_each(|&operand| self.clause(unless, operand, truth))
            }
            (Node::Iff(a, b), _) => [true, false].into_iter().try_for_each(|side| {
                let clause = [self.literal(a, !side)?, self.literal(b, side == truth)?];
                self.out.add(unless, &clause)
            }),
            (Node::IfThenElse(condition, a, b), _) => {
                [(true, a), (false, b)].into_iter().try_for_each(|(side, branch)| {
                    let unless = extended(unless, self.literal(condition, !side)?);
                    self.clause(&unless, branch, truth)
                })
            }
            _ => self.clause(unless, formula, truth),
        }
    }

    fn without_negations(&self, mut formula: NodeId, mut truth: bool) -> (NodeId, bool) {
        while let Node::Not(inner) = self.grounding.node(formula) {
            (formula, truth) = (inner, !truth);
        }
        (formula, truth)
    }

    /// Like `imply`, taking the formula as a disjunction. One comparison in a short clause needs no literal.
    fn clause(&mut self, unless: &[Lit], formula: NodeId, truth: bool) -> Result<()> {
        let (mut literals, mut comparison) = (Lits::from_slice(unless), None);
        // Opening only a few nested disjunctions keeps this linear where nodes are shared.
        let (mut open, mut opened) =
            (smallvec::SmallVec::<[_; 8]>::from_slice(&[(formula, truth)]), 0);
        while let Some((formula, truth)) = open.pop() {
            let (formula, truth) = self.without_negations(formula, truth);
            match (self.grounding.node(formula), truth) {
                (Node::Or(operands), true) | (Node::And(operands), false) if opened < 64 => {
                    opened += 1;
                    open.extend(operands.iter().rev().map(|&operand| (operand, truth)));
                }
                (Node::Compare(own, a, b), _) if open.is_empty() && literals.len() <= 2 => {
                    comparison = Some((if truth { own } else { own.negated() }, [a, b]))
                }
                _ => literals.push(self.literal(formula, truth)?),
            }
        }
        let Some((comparison, sides)) = comparison else { return self.out.add(&[], &literals) };
        let (sides, _) = self.aligned(&sides)?;
        sides[0].compare(comparison, &sides[1], &literals, &mut self.out)
    }
}
