//! From known formulas and terms to conditions and total terms.

use std::sync::Arc;

use hashbrown::HashMap;

use super::cond::{Cond, CondKind};
use super::facts::Var;
use super::linear::Linear;
use super::machine::Machine;
use super::plan::Planner;
use super::real::{Real, ScaledTable};
use super::term::Term;
use crate::base::error::{ErrorKind, Result};
use crate::base::runtime::Runtime;
use crate::logic::domain::Domain;
use crate::logic::expression::{Aggregate, MAX_SIZE, too_long};
use crate::logic::junction::Junction;
use crate::logic::rational::Rational;
use crate::logic::structure::Structure;
use crate::logic::table::{Listed, Table};
use crate::logic::typed::{Binder, Expr, Op};
use crate::logic::value::{Comparison, Constant};
use crate::logic::vocabulary::{SymbolId, TypeId, TypeKind};

/// A known term. Its value only counts where it is defined.
#[derive(Clone)]
pub(crate) struct Lowered {
    /// Over the denominator 1, unless the term is real.
    pub value: Real,
    pub defined: Cond,
}

impl Lowered {
    fn total(value: Term) -> Self {
        Self { value: Real::Scaled(value, 1), defined: Cond::truth(true) }
    }

    /// A condition outside which the term is zero.
    pub fn may_be_non_zero(&self) -> Cond {
        let support = if let Real::Scaled(term, _) = &self.value { term.support() } else { None };
        match support {
            Some((support, 0)) => Cond::or([support, self.defined.not()]),
            _ => Cond::truth(true),
        }
    }

    /// The value of a term that is not real.
    pub fn term(&self) -> &Term {
        match &self.value {
            Real::Scaled(term, 1) => term,
            _ => unreachable!("only a real has a denominator"),
        }
    }
}

impl<'a> Machine<'a> {
    /// The value of a term of type `ty`, if it is defined.
    #[inline]
    pub fn constant(&mut self, term: &'a Lowered, ty: TypeId) -> Result<Option<Constant>> {
        Ok(match ty.kind() {
            _ if !self.holds(&term.defined)? => None,
            TypeKind::Reals => Some(Constant::Real(self.real(&term.value)?)),
            _ => Some(Constant::decode(ty, self.integer(term.term())?)),
        })
    }
}

/// What an expression is lowered as.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Formula,
    Term,
    IndexIn(TypeId),
    Possibly(bool),
}

/// The reals of a table, which keeps their address in use, and the same as integers if they fit.
type Scaling = (Arc<[Rational]>, Option<ScaledTable>);

pub(crate) struct Lowerer<'a> {
    /// Only its vocabulary and domains are used: expressions bring their tables.
    structure: Structure,
    pub runtime: &'a Runtime,
    /// By address. A formula is kept as a term that is defined where it holds.
    /// Sharing results also shares their columns and tables, from one round of a fixpoint to the next.
    memo: HashMap<(usize, Role), (Expr, Lowered)>,
    /// The size of the memo at which it is next cleared of expressions that nobody holds any more.
    next_sweep: usize,
    scaled: HashMap<(usize, Rational), Scaling>,
    zero: Term,
}

impl<'a> Lowerer<'a> {
    pub fn new(structure: &Structure, runtime: &'a Runtime) -> Self {
        let (memo, scaled) = Default::default();
        Self {
            structure: structure.without_tables(),
            runtime,
            memo,
            next_sweep: 64,
            scaled,
            zero: Term::constant(0),
        }
    }

    fn domain(&self, ty: TypeId) -> Result<&Domain> {
        self.structure.required_domain(ty)
    }

    pub fn var(&self, binder: &Binder) -> Result<Var> {
        Ok(Var { slot: binder.slot, size: self.domain(binder.ty)?.size() })
    }

    pub fn vars(&self, binders: &[Binder]) -> Result<Vec<Var>> {
        binders.iter().map(|binder| self.var(binder)).collect()
    }

    fn memoised(
        &mut self,
        expr: &Expr,
        role: Role,
        make: impl FnOnce(&mut Self) -> Result<Lowered>,
    ) -> Result<Lowered> {
        if expr.args.is_empty() {
            return make(self);
        }
        if let Some((_, lowered)) = self.memo.get(&(expr.address(), role)) {
            return Ok(lowered.clone());
        }
        self.runtime.poll()?;
        let lowered = make(self).map_err(|error| error.at(expr.span))?;
        if lowered.defined.facts.size.max(lowered.value.facts().size) > 4 * MAX_SIZE {
            return Err(too_long().at(expr.span));
        }
        if self.memo.len() >= self.next_sweep {
            self.sweep();
        }
        self.memo.insert((expr.address(), role), (expr.clone(), lowered.clone()));
        Ok(lowered)
    }

    fn sweep(&mut self) {
        let mut held: HashMap<usize, usize> = HashMap::new();
        self.memo.keys().for_each(|&(address, _)| *held.entry(address).or_default() += 1);
        // An expression is only freed after its parent, so a dead tree goes one level at a time.
        while self
            .memo
            .extract_if(|(address, _), (expr, _)| expr.holders() <= held[address])
            .count()
            > self.memo.len() / 8
        {}
        self.next_sweep = 64.max(2 * self.memo.len());
    }

    pub(super) fn memoised_cond(
        &mut self,
        expr: &Expr,
        role: Role,
        make: impl FnOnce(&mut Self) -> Result<Cond>,
    ) -> Result<Cond> {
        let wrap = |lowerer: &mut Self| {
            Ok(Lowered { defined: make(lowerer)?, value: Real::Scaled(lowerer.zero.clone(), 1) })
        };
        self.memoised(expr, role, wrap).map(|lowered| lowered.defined)
    }

    pub fn formula(&mut self, expr: &Expr) -> Result<Cond> {
        self.memoised_cond(expr, Role::Formula, |lowerer| {
            let cond = lowerer.make_formula(expr)?;
            lowerer.settle(cond)
        })
    }

    /// Evaluates the parts that have no variables. An overflow is left for a tuple that really needs the value.
    pub fn settle(&self, cond: Cond) -> Result<Cond> {
        let truth = match &cond.kind {
            CondKind::And(operands) | CondKind::Or(operands) if !cond.facts.risky => {
                if operands.iter().all(|operand| !operand.facts.free.is_empty()) {
                    return Ok(cond);
                }
                let settled = operands.iter().cloned().map(|operand| self.settle(operand));
                return Ok(Cond::junction(
                    cond.kind.junction(),
                    settled.collect::<Result<Vec<_>>>()?,
                ));
            }
            _ if !cond.facts.free.is_empty() || cond.as_truth().is_some() => return Ok(cond),
            CondKind::Exists { query, negated } => Planner::new(self.runtime)
                .first(&query.vars, &query.body)
                .map(|tuple| tuple.is_some() != *negated),
            _ => Machine::new(self.runtime).holds(&cond),
        };
        Ok(unless_overflow(truth)?.map_or(cond, Cond::truth))
    }

    fn make_formula(&mut self, expr: &Expr) -> Result<Cond> {
        let args = &expr.args;
        Ok(match &expr.op {
            Op::Constant(constant) => Cond::truth(constant.code() != 0),
            Op::Variable(binder) => Cond::within(&Term::variable(self.var(binder)?), [1, 1]),
            Op::Apply(symbol, Some(table)) => {
                let (indices, defined) = self.arguments(*symbol, args)?;
                Cond::and([defined, known_to_be(table, true, indices)])
            }
            Op::InType(ty) if ty.is_finite() => self.index(&args[0], *ty)?.defined,
            Op::InType(_) => self.term(&args[0])?.defined,
            Op::Not => self.formula(&args[0])?.not(),
            Op::And | Op::Or => self.junction(expr.op.junction(), args, Self::formula)?,
            Op::Iff => Cond::iff(self.formula(&args[0])?, self.formula(&args[1])?),
            Op::IfThenElse => Cond::if_then_else(
                self.formula(&args[0])?,
                self.formula(&args[1])?,
                self.formula(&args[2])?,
            ),
            Op::Compare(comparison) => {
                let (a, b) = (self.term(&args[0])?, self.term(&args[1])?);
                let test = Cond::compare_reals(*comparison, &a.value, &b.value);
                Cond::and([a.defined, b.defined, test])
            }
            Op::Forall(_) | Op::Exists(_) => {
                // Taken together, directly nested variables can be put in any order.
                let (mut vars, mut body) = (Vec::new(), expr);
                while std::mem::discriminant(&body.op) == std::mem::discriminant(&expr.op) {
                    vars.extend(self.vars(body.op.binders())?);
                    body = &body.args[0];
                }
                let body = self.formula(body)?;
                if let Op::Forall(_) = expr.op {
                    Cond::forall(&vars, body)
                } else {
                    Cond::exists(&vars, body)
                }
            }
            _ => unreachable!("a known formula is lowered"),
        })
    }

    /// Stops at the first operand that decides it.
    pub fn junction(
        &mut self,
        junction: Junction,
        args: &[Expr],
        mut lower: impl FnMut(&mut Self, &Expr) -> Result<Cond>,
    ) -> Result<Cond> {
        let mut operands = Vec::new();
        for arg in args {
            let operand = lower(self, arg)?;
            if operand.as_truth() == Some(junction.decisive()) {
                return Ok(operand);
            }
            operands.push(operand);
        }
        Ok(Cond::junction(junction, operands))
    }

    /// The indices of known arguments, and where they all are in their types.
    pub fn arguments(&mut self, symbol: SymbolId, args: &[Expr]) -> Result<(Vec<Term>, Cond)> {
        let vocabulary = self.structure.vocabulary().clone();
        let types = vocabulary.symbol(symbol).arguments();
        let indices: Vec<_> =
            args.iter().zip(types).map(|(arg, &ty)| self.index(arg, ty)).collect::<Result<_>>()?;
        let terms = indices.iter().map(|index| index.term().clone()).collect();
        Ok((terms, Cond::and(indices.into_iter().map(|index| index.defined))))
    }

    /// The index of a term's value in a finite type. It is defined where the value is in the type.
    fn index(&mut self, expr: &Expr, ty: TypeId) -> Result<Lowered> {
        self.memoised(expr, Role::IndexIn(ty), |lowerer| {
            let domain = lowerer.domain(ty)?.clone();
            if let (Op::Variable(binder), true) = (&expr.op, expr.ty == ty) {
                return Ok(Lowered::total(Term::variable(lowerer.var(binder)?)));
            }
            let Lowered { value, defined } = lowerer.term(expr)?;
            let last = i64::from(domain.size()) - 1;
            let (index, is_element) = match (&value, domain.as_range()) {
                _ if domain.is_empty() => (Term::constant(0), Cond::truth(false)),
                (Real::Scaled(term, 1), _) if !ty.is_numeric() => (term.clone(), Cond::truth(true)),
                (Real::Scaled(term, 1), Some(range)) => {
                    let bounds = [*range.start(), *range.end()];
                    let clamped = lowerer.fold(term.clone().clamp(bounds))?;
                    let shifted = Linear::sum([(1, &clamped), (-1, &Term::constant(bounds[0]))])
                        .and_then(Term::linear);
                    (
                        shifted.unwrap_or_else(|| Term::search(&domain, value.clone())),
                        Cond::within(term, bounds),
                    )
                }
                _ => {
                    let found = lowerer.fold(Term::search(&domain, value.clone()))?;
                    (found.clone(), Cond::within(&found, [0, last]))
                }
            };
            let defined = if expr.ty == ty && !domain.is_empty() {
                defined
            } else {
                Cond::and([defined, is_element])
            };
            let index = lowerer.fold(index.clamp([0, last.max(0)]))?;
            Ok(Lowered { defined: lowerer.settle(defined)?, ..Lowered::total(index) })
        })
    }

    fn fold(&self, term: Term) -> Result<Term> {
        if !term.facts.free.is_empty() || term.as_constant().is_some() {
            return Ok(term);
        }
        let value = Machine::new(self.runtime).integer(&term);
        Ok(unless_overflow(value)?.map_or(term, Term::constant))
    }

    pub fn term(&mut self, expr: &Expr) -> Result<Lowered> {
        self.memoised(expr, Role::Term, |lowerer| {
            let Lowered { value, defined } = lowerer.make_term(expr)?;
            let value = match value {
                Real::Scaled(term, denominator) => Real::Scaled(lowerer.fold(term)?, denominator),
                exact if exact.facts().free.is_empty() => {
                    let folded = Machine::new(lowerer.runtime).real(&exact);
                    unless_overflow(folded)?.map_or(exact, Real::constant)
                }
                exact => exact,
            };
            Ok(Lowered { value, defined: lowerer.settle(defined)? })
        })
    }

    fn make_term(&mut self, expr: &Expr) -> Result<Lowered> {
        let (args, is_real) = (&expr.args, expr.ty.kind() == TypeKind::Reals);
        match &expr.op {
            Op::Constant(Constant::Real(real)) => {
                Ok(Lowered { value: Real::constant(*real), defined: Cond::truth(true) })
            }
            Op::Constant(constant) => Ok(Lowered::total(Term::constant(constant.code()))),
            Op::Variable(binder) => self.element(binder),
            _ if expr.ty == TypeId::BOOL => Ok(Lowered::total(Term::if_then_else(
                self.formula(expr)?,
                Term::constant(1),
                Term::constant(0),
            ))),
            Op::Apply(symbol, Some(table)) => {
                let (indices, defined) = self.arguments(*symbol, args)?;
                Ok(Lowered { value: self.look_up(table, indices), defined })
            }
            Op::ToReal => self.term(&args[0]),
            Op::IfThenElse => {
                let (condition, a, b) =
                    (self.formula(&args[0])?, self.term(&args[1])?, self.term(&args[2])?);
                let value = match is_real {
                    true => Real::if_then_else(condition.clone(), a.value.clone(), b.value.clone()),
                    false => Real::Scaled(
                        Term::if_then_else(condition.clone(), a.term().clone(), b.term().clone()),
                        1,
                    ),
                };
                Ok(Lowered { value, defined: Cond::if_then_else(condition, a.defined, b.defined) })
            }
            Op::Aggregate(aggregate, binders) => {
                let (vars, condition, term) =
                    (self.vars(binders)?, self.formula(&args[0])?, self.term(&args[1])?);
                let mut defined =
                    Cond::exists(&vars, Cond::and([condition.clone(), term.defined.not()])).not();
                if let Aggregate::Min | Aggregate::Max = aggregate {
                    defined = Cond::and([defined, Cond::exists(&vars, condition.clone())]);
                }
                let value = match is_real {
                    true => Real::aggregate(*aggregate, vars, condition, term.value),
                    false => Real::Scaled(
                        Term::aggregate(*aggregate, vars, condition, term.term().clone()),
                        1,
                    ),
                };
                Ok(Lowered { value, defined })
            }
            op => {
                let operands: Vec<Lowered> =
                    args.iter().map(|arg| self.term(arg)).collect::<Result<_>>()?;
                let divisor = operands.get(1).filter(|_| matches!(op, Op::Divide | Op::Remainder));
                let zero = Real::Scaled(self.zero.clone(), 1);
                let non_zero = divisor.map(|divisor| {
                    Cond::compare_reals(Comparison::NotEqual, &divisor.value, &zero)
                });
                let defined = Cond::and(
                    operands.iter().map(|operand| operand.defined.clone()).chain(non_zero),
                );
                let value = match is_real {
                    true => real_arithmetic(
                        op,
                        operands.into_iter().map(|operand| operand.value).collect(),
                    ),
                    false => Real::Scaled(
                        arithmetic(
                            op,
                            operands.iter().map(|operand| operand.term().clone()).collect(),
                        ),
                        1,
                    ),
                };
                Ok(Lowered { value, defined })
            }
        }
    }

    /// The value of a variable, whose slot holds an index.
    fn element(&mut self, binder: &Binder) -> Result<Lowered> {
        let (index, domain) = (Term::variable(self.var(binder)?), self.domain(binder.ty)?.clone());
        if let Some(reals) = domain.listed_reals() {
            let rest = reals.first().copied().unwrap_or(0.into());
            return Ok(Lowered {
                value: self.pick_real(reals, index, rest),
                defined: Cond::truth(true),
            });
        }
        Ok(Lowered::total(match (domain.as_range(), domain.listed_integers(), domain.bounds()) {
            (Some(range), ..) => Term::sum(vec![Term::constant(*range.start()), index]),
            (_, Some(integers), Some(bounds)) => {
                Term::pick(integers.clone(), bounds.map(Constant::code), index, None)
            }
            _ => index,
        }))
    }

    fn look_up(&mut self, table: &Table, indices: Vec<Term>) -> Real {
        let Listed::Function(mapping) = &table.listed else {
            unreachable!("a function has a mapping")
        };
        let (position, rest) = match &mapping.keys {
            Some(keys) => (Term::position(keys.clone(), indices), table.rest),
            None => {
                let pairs = indices.into_iter().zip(&table.shape);
                (
                    pairs.fold(self.zero.clone(), |rank, (index, &length)| {
                        Term::sum(vec![rank.times(length.into()), index])
                    }),
                    None,
                )
            }
        };
        match mapping.range.kind() {
            TypeKind::Reals => {
                self.pick_real(&mapping.reals, position, rest.map_or(0.into(), Constant::real))
            }
            _ => Real::Scaled(
                Term::pick(
                    mapping.codes.clone(),
                    mapping.bounds,
                    position,
                    rest.map(Constant::code),
                ),
                1,
            ),
        }
    }

    fn pick_real(&mut self, reals: &Arc<[Rational]>, index: Term, rest: Rational) -> Real {
        let key = (reals.as_ptr().addr(), rest);
        match &self
            .scaled
            .entry(key)
            .or_insert_with(|| (reals.clone(), ScaledTable::new(reals, rest)))
            .1
        {
            Some(table) => table.clone().pick(index),
            None => Real::pick(reals.clone(), index, rest),
        }
    }
}

/// Where the table of a predicate gives the value `truth`.
pub(super) fn known_to_be(table: &Table, truth: bool, indices: Vec<Term>) -> Cond {
    let Listed::Predicate { holds, fails } = &table.listed else {
        unreachable!("a predicate has two sets")
    };
    let (same, opposite) = if truth { (holds, fails) } else { (fails, holds) };
    match table.rest == Some(Constant::Bool(truth)) {
        true => Cond::atom(opposite.clone(), indices).not(),
        false => Cond::atom(same.clone(), indices),
    }
}

fn unless_overflow<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Overflow => Ok(None),
        other => other.map(Some),
    }
}

fn arithmetic(op: &Op, mut terms: Vec<Term>) -> Term {
    match op {
        Op::Sum => Term::sum(terms),
        Op::Product => Term::product(terms),
        Op::Negate => terms[0].times(-1),
        Op::Abs => terms.remove(0).abs(),
        Op::Divide => Term::divide(terms.remove(0), terms.remove(0)),
        Op::Remainder => Term::remainder(terms.remove(0), terms.remove(0)),
        _ => unreachable!("a known term is lowered"),
    }
}

fn real_arithmetic(op: &Op, mut reals: Vec<Real>) -> Real {
    match op {
        Op::Sum => Real::sum(reals),
        Op::Product => Real::product(reals),
        Op::Negate => Real::product(vec![reals.remove(0), Real::constant((-1).into())]),
        Op::Abs => reals.remove(0).abs(),
        Op::Divide => Real::divide(reals.remove(0), reals.remove(0)),
        _ => unreachable!("a known term is lowered"),
    }
}
