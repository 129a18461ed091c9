//! The paper's Algorithm 1: one tuple at a time, straight from the syntax tree.
//!
//! It shares no evaluation code with the satisfying sets, so each checks the other.

use super::evaluate::{Evaluator, ValueVisitor};
use super::output::Output;
use crate::ast::builder::{FALSE, TRUE};
use crate::ast::partial::{Gathering, Partial};
use crate::base::budget::Meter;
use crate::base::error::Result;
use crate::base::parallel::{Flow, GO, STOP};
use crate::base::runtime::Runtime;
use crate::bits::{Indices, RelationBuilder};
use crate::logic::expression::Aggregate;
use crate::logic::structure::Structure;
use crate::logic::typed::{Binder, Expr, Op, SLOTS};
use crate::logic::value::{Constant, Total};
use crate::logic::vocabulary::{SymbolId, TypeId};

pub(super) struct Interpreter<'a> {
    /// Only its vocabulary and domains are used: expressions bring their tables.
    structure: Structure,
    indices: [u32; SLOTS],
    /// The tuples that the loops around the current place run over.
    instances: f64,
    /// False for the unreduced grounding, which evaluates no formula.
    pub reduces: bool,
    runtime: &'a Runtime,
    meter: Meter<'a>,
}

fn stop_if(stop: bool) -> Result<Flow> {
    Ok(if stop { STOP } else { GO })
}

impl<'a> Interpreter<'a> {
    pub fn new(structure: &Structure, runtime: &'a Runtime) -> Self {
        Self {
            structure: structure.without_tables(),
            indices: [0; SLOTS],
            instances: 1.0,
            reduces: true,
            runtime,
            meter: runtime.meter(),
        }
    }

    /// Calls `visit` with the variables bound to each tuple in turn.
    fn each(
        &mut self,
        binders: &[Binder],
        visit: &mut dyn FnMut(&mut Self) -> Result<Flow>,
    ) -> Result<Flow> {
        let Some((binder, others)) = binders.split_first() else { return visit(self) };
        let (slot, size) =
            (usize::from(binder.slot), self.structure.required_domain(binder.ty)?.size());
        let (outer_index, outer_instances) = (self.indices[slot], self.instances);
        self.instances *= f64::from(size);
        self.runtime.budget.expect_instances(self.instances);
        let mut flow = GO;
        for index in 0..size {
            self.meter.spend(1)?;
            self.indices[slot] = index;
            flow = self.each(others, visit)?;
            if flow.is_break() {
                break;
            }
        }
        (self.indices[slot], self.instances) = (outer_index, outer_instances);
        Ok(flow)
    }

    fn tuple(&self, binders: &[Binder]) -> Indices {
        binders.iter().map(|binder| self.indices[usize::from(binder.slot)]).collect()
    }

    /// The truth of a known formula.
    fn holds(&mut self, formula: &Expr) -> Result<bool> {
        self.meter.spend(1)?;
        let args = &formula.args;
        Ok(match &formula.op {
            Op::Not => !self.holds(&args[0])?,
            Op::And | Op::Or => {
                let decisive = matches!(formula.op, Op::Or);
                for arg in args {
                    if self.holds(arg)? == decisive {
                        return Ok(decisive);
                    }
                }
                !decisive
            }
            Op::Iff => self.holds(&args[0])? == self.holds(&args[1])?,
            Op::Forall(binders) => {
                self.each(binders, &mut |this| stop_if(!this.holds(&args[0])?))?.is_continue()
            }
            Op::Exists(binders) => {
                self.each(binders, &mut |this| stop_if(this.holds(&args[0])?))?.is_break()
            }
            Op::Compare(comparison) => match self.value(&args[0])? {
                Some(a) => self.value(&args[1])?.is_some_and(|b| comparison.holds(a.cmp(&b))),
                None => false,
            },
            Op::InType(ty) if ty.is_finite() => self.index(&args[0], *ty)?.is_some(),
            Op::InType(_) => self.value(&args[0])?.is_some(),
            _ => self.compute(formula)? == Some(Constant::Bool(true)),
        })
    }

    /// The value of a known term, if it is defined.
    fn value(&mut self, term: &Expr) -> Result<Option<Constant>> {
        match term.ty {
            TypeId::BOOL => Ok(Some(Constant::Bool(self.holds(term)?))),
            _ => self.compute(term).map_err(|error| error.at(term.span)),
        }
    }

    fn index(&mut self, term: &Expr, ty: TypeId) -> Result<Option<u32>> {
        if let (Op::Variable(binder), true) = (&term.op, term.ty == ty) {
            return Ok(Some(self.indices[usize::from(binder.slot)]));
        }
        let value = self.value(term)?;
        let domain = self.structure.required_domain(ty)?;
        Ok(value.and_then(|value| domain.position(value)))
    }

    fn arguments(&mut self, symbol: SymbolId, args: &[Expr]) -> Result<Option<Indices>> {
        let mut indices = Indices::new();
        for (at, arg) in args.iter().enumerate() {
            let Some(index) =
                self.index(arg, self.structure.vocabulary().symbol(symbol).arguments()[at])?
            else {
                return Ok(None);
            };
            indices.push(index);
        }
        Ok(Some(indices))
    }

    fn compute(&mut self, term: &Expr) -> Result<Option<Constant>> {
        let args = &term.args;
        match &term.op {
            Op::Constant(constant) => Ok(Some(*constant)),
            Op::Variable(binder) => Ok(Some(
                self.structure
                    .required_domain(binder.ty)?
                    .constant(self.indices[usize::from(binder.slot)]),
            )),
            Op::Apply(symbol, Some(table)) => {
                Ok(self.arguments(*symbol, args)?.and_then(|tuple| table.get(&tuple)))
            }
            Op::IfThenElse => {
                let branch = if self.holds(&args[0])? { 1 } else { 2 };
                self.value(&args[branch])
            }
            Op::Aggregate(aggregate, binders) => self.aggregate(*aggregate, binders, term),
            op => {
                let mut values = smallvec::SmallVec::<[Constant; 2]>::new();
                for arg in args {
                    let Some(value) = self.value(arg)? else { return Ok(None) };
                    values.push(value);
                }
                Ok(Some(match op {
                    Op::Sum => Constant::sum(term.ty, values)?,
                    Op::Product => values
                        .into_iter()
                        .try_fold(Constant::number(term.ty, 1), Constant::times)?,
                    Op::Negate => values[0].negated()?,
                    Op::Abs => values[0].abs()?,
                    Op::ToReal => Constant::Real(values[0].real()),
                    Op::Divide | Op::Remainder if values[1].is_zero() => return Ok(None),
                    Op::Divide => values[0].divided_by(values[1])?,
                    Op::Remainder => values[0].remainder(values[1]),
                    _ => unreachable!("a known term is evaluated"),
                }))
            }
        }
    }

    fn aggregate(
        &mut self,
        aggregate: Aggregate,
        binders: &[Binder],
        term: &Expr,
    ) -> Result<Option<Constant>> {
        let (mut total, mut extreme) = (Total::default(), None::<Constant>);
        let undefined = self.each(binders, &mut |this| {
            if this.holds(&term.args[0])? {
                let Some(value) = this.value(&term.args[1])? else { return Ok(STOP) };
                match aggregate {
                    Aggregate::Count | Aggregate::Sum => total.add(value)?,
                    Aggregate::Min => {
                        extreme = Some(extreme.map_or(value, |least| least.min(value)))
                    }
                    Aggregate::Max => extreme = extreme.max(Some(value)),
                }
            }
            Ok(GO)
        })?;
        match aggregate {
            _ if undefined.is_break() => Ok(None),
            Aggregate::Count | Aggregate::Sum => total.finish(term.ty).map(Some),
            Aggregate::Min | Aggregate::Max => Ok(extreme),
        }
    }

    /// Asserts a normalised formula, an instance at a time.
    pub fn ground(&mut self, formula: &Expr, output: &mut Output<'_, '_>) -> Result<Flow> {
        match &formula.op {
            Op::Forall(binders) if !(formula.known && self.reduces) => {
                self.each(binders, &mut |this| {
                    output.instances += 1;
                    this.ground(&formula.args[0], output)
                })
            }
            Op::And => {
                let mut flows = formula.args.iter().map(|conjunct| self.ground(conjunct, output));
                flows.find(|flow| !matches!(flow, Ok(GO))).unwrap_or(Ok(GO))
            }
            _ => {
                let mark = output.builder.mark();
                let instance = self.instantiate(formula, output)?;
                output.assert(instance.value, mark)
            }
        }
    }

    fn instantiate(&mut self, expr: &Expr, output: &mut Output<'_, '_>) -> Result<Partial> {
        self.meter.spend(1)?;
        let args = &expr.args;
        Ok(match &expr.op {
            _ if expr.known && (self.reduces || args.is_empty()) => {
                output.builder.known(self.value(expr)?)
            }
            Op::And | Op::Or => {
                let mut junction = output.builder.open(expr.op.junction());
                // The known operands go first, for they may spare the others.
                for arg in
                    args.iter().filter(|arg| arg.known).chain(args.iter().filter(|arg| !arg.known))
                {
                    let operand = self.instantiate(arg, output)?;
                    if output.builder.add(&mut junction, operand.value) {
                        break;
                    }
                }
                Partial::total(output.builder.close(junction))
            }
            Op::Forall(binders) | Op::Exists(binders) => {
                let mut junction = output.builder.open(expr.op.junction());
                let _ = self.each(binders, &mut |this| {
                    let instance = this.instantiate(&args[0], output)?;
                    output.instances += 1;
                    output.builder.check()?;
                    stop_if(output.builder.add(&mut junction, instance.value))
                })?;
                Partial::total(output.builder.close(junction))
            }
            Op::IfThenElse => match self.instantiate(&args[0], output)?.value {
                TRUE => self.instantiate(&args[1], output)?,
                FALSE => self.instantiate(&args[2], output)?,
                condition => {
                    let (a, b) =
                        (self.instantiate(&args[1], output)?, self.instantiate(&args[2], output)?);
                    output.builder.choose(condition, a, b)
                }
            },
            Op::Aggregate(aggregate, binders) => {
                let mut gathering = Gathering::new(*aggregate, expr.ty);
                let _ = self.each(binders, &mut |this| {
                    output.instances += 1;
                    let condition = this.instantiate(&args[0], output)?.value;
                    if condition != FALSE {
                        let term = this.instantiate(&args[1], output)?;
                        output.builder.gather(&mut gathering, condition, term)?;
                    }
                    Ok(GO)
                })?;
                output.builder.finish(gathering)?
            }
            op => {
                let operands: Vec<Partial> =
                    args.iter().map(|arg| self.instantiate(arg, output)).collect::<Result<_>>()?;
                output
                    .builder
                    .combine(op, expr.ty, &operands)
                    .map_err(|error| error.at(expr.span))?
            }
        })
    }
}

impl Evaluator for Interpreter<'_> {
    fn collect(
        &mut self,
        binders: &[Binder],
        formula: &Expr,
        tuples: &mut RelationBuilder<'_>,
    ) -> Result<()> {
        self.each_value(binders, formula, &Expr::truth(true), &mut |tuple, _| {
            tuples.add(tuple).map(|()| GO)
        })
        .map(drop)
    }

    fn each_value(
        &mut self,
        binders: &[Binder],
        formula: &Expr,
        term: &Expr,
        visit: &mut ValueVisitor<'_>,
    ) -> Result<Flow> {
        self.each(binders, &mut |this| match this.holds(formula)? {
            true => this.value(term)?.map_or(Ok(GO), |value| visit(&this.tuple(binders), value)),
            false => Ok(GO),
        })
    }
}
