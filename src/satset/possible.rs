//! Guards: where a formula that is not wholly known can still be true, or false.
//!
//! The paper splits a body on all truth values of its known parts. These two conditions give the
//! same reduced grounding in linear size. They only ever spare work: saying "possibly" is always right.

use super::cond::Cond;
use super::lower::{Lowerer, Role, known_to_be};
use crate::base::error::Result;
use crate::logic::expression::Aggregate;
use crate::logic::junction::Junction;
use crate::logic::typed::{Expr, Op};
use crate::logic::value::Constant;

/// The size past which a guard that has to repeat its parts is given up.
const MAX_REPEATED: usize = 2000;

impl Lowerer<'_> {
    /// A condition that holds wherever some values of the open symbols make `expr` equal `truth`.
    /// It is exact if `expr` is known.
    pub fn possibly(&mut self, expr: &Expr, truth: bool) -> Result<Cond> {
        self.memoised_cond(expr, Role::Possibly(truth), |lowerer| {
            if expr.known {
                return Ok(lowerer.formula(expr)?.signed(truth));
            }
            let cond = lowerer.make_possibly(expr, truth)?;
            lowerer.settle(cond)
        })
    }

    fn make_possibly(&mut self, expr: &Expr, truth: bool) -> Result<Cond> {
        let args = &expr.args;
        Ok(match &expr.op {
            Op::Not => self.possibly(&args[0], !truth)?,
            Op::And | Op::Or => {
                self.junction(expr.op.junction().signed(truth), args, |lowerer, arg| {
                    lowerer.possibly(arg, truth)
                })?
            }
            Op::Forall(binders) | Op::Exists(binders) => {
                let (vars, body) = (self.vars(binders)?, self.possibly(&args[0], truth)?);
                if expr.op.junction().signed(truth) == Junction::All {
                    Cond::forall(&vars, body)
                } else {
                    Cond::exists(&vars, body)
                }
            }
            Op::Iff => self.cases(&args[0], [(&args[1], truth), (&args[1], !truth)])?,
            Op::IfThenElse => self.cases(&args[0], [(&args[1], truth), (&args[2], truth)])?,
            Op::Apply(symbol, table) if args.iter().all(|arg| arg.known) => {
                let (indices, defined) = self.arguments(*symbol, args)?;
                let contrary = table
                    .as_ref()
                    .map_or(Cond::truth(false), |table| known_to_be(table, !truth, indices));
                Cond::junction(Junction::All.signed(truth), [defined.signed(truth), contrary.not()])
            }
            Op::Compare(comparison) => match (&args[0].op, &args[1].op) {
                (
                    Op::Aggregate(Aggregate::Count | Aggregate::Sum, binders),
                    &Op::Constant(bound),
                ) if comparison.holds(Constant::number(args[0].ty, 0).cmp(&bound)) != truth => {
                    Cond::exists(&self.vars(binders)?, self.possibly(&args[0].args[0], true)?)
                }
                _ => Cond::truth(true),
            },
            _ => Cond::truth(true),
        })
    }

    /// The first outcome must be possible where `condition` can be true, or the second where it can be false.
    fn cases(&mut self, condition: &Expr, outcomes: [(&Expr, bool); 2]) -> Result<Cond> {
        let mut cases = Vec::new();
        for (side, (outcome, truth)) in [true, false].into_iter().zip(outcomes) {
            cases.push([self.possibly(condition, side)?, self.possibly(outcome, truth)?]);
        }
        let outcomes_open = cases.iter().all(|[_, outcome]| outcome.as_truth() == Some(true));
        let guard = Cond::or(cases.into_iter().map(Cond::and));
        Ok(if outcomes_open || guard.facts.size > MAX_REPEATED { Cond::truth(true) } else { guard })
    }
}
