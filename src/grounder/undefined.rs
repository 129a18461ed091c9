//! Warning of terms that known values make undefined, where no guard hides them.

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{ErrorKind, Limit, Result};
use crate::base::source::Span;
use crate::logic::expression::Aggregate;
use crate::logic::structure::Structure;
use crate::logic::theory::Checked;
use crate::logic::typed::{Binder, Expr, Op};
use crate::logic::value::Constant;
use crate::satset::cond::Cond;
use crate::satset::lower::Lowerer;
use crate::satset::plan::Planner;

/// The most warnings for one sentence.
const MAX_WARNINGS: usize = 50;
/// How many operands on each side of one are tried as its guards.
const REACH: usize = 32;

/// The warnings for one sentence, whose names are looked up.
pub(super) fn warnings(
    sentence: &Checked,
    structure: &Structure,
    lowerer: &mut Lowerer<'_>,
) -> Result<Vec<Diagnostic>> {
    let mut search =
        Search { structure, lowerer, scope: Vec::new(), around: Vec::new(), found: Vec::new() };
    let formulas = match sentence {
        Checked::Formula(formula) => vec![formula.clone()],
        Checked::Definition(rules, _) => Vec::from_iter(rules.iter().map(|rule| {
            let head = rule
                .value
                .clone()
                .map_or(rule.head.clone(), |value| Expr::equal(rule.head.clone(), value));
            Expr::quantified(
                true,
                &rule.binders,
                Expr::formula(Op::And, vec![rule.body.clone(), head]),
            )
        })),
    };
    for formula in formulas {
        if search.has_suspect(&formula) {
            search.walk(&formula.with_tables(structure).normalised())?;
        }
    }
    Ok(search.found.into_iter().map(|(_, warning)| warning).collect())
}

struct Search<'a, 'b> {
    structure: &'a Structure,
    lowerer: &'a mut Lowerer<'b>,
    scope: Vec<Binder>,
    /// The nodes around the current one, each with the operand that leads to it.
    around: Vec<(Expr, usize)>,
    found: Vec<(Span, Diagnostic)>,
}

impl Search<'_, '_> {
    /// Each way in which this node can be undefined though its operands are not: the operand to
    /// blame, a formula for where it is so, and the words for it.
    fn suspects(&self, node: &Expr) -> Vec<(Expr, Expr, String)> {
        let vocabulary = self.structure.vocabulary();
        let is_in = |term: &Expr, ty| Expr::formula(Op::InType(ty), vec![term.clone()]);
        match &node.op {
            Op::Apply(symbol, _) => {
                let symbol = vocabulary.symbol(*symbol);
                let is_element = |arg: &Expr, ty| matches!((&arg.op, self.structure.domain(ty)), (Op::Constant(value), Some(domain)) if domain.position(*value).is_some());
                let strangers = node
                    .args
                    .iter()
                    .zip(symbol.arguments())
                    .filter(|&(arg, &ty)| arg.ty != ty && !is_element(arg, ty));
                Vec::from_iter(strangers.map(|(arg, &ty)| {
                    let cause = format!(
                        "this argument of `{}` is outside `{}`",
                        symbol.name(),
                        vocabulary.type_name(ty)
                    );
                    (
                        arg.clone(),
                        Expr::and([is_in(arg, arg.ty.widened()), is_in(arg, ty).negated()]),
                        cause,
                    )
                }))
            }
            Op::Divide | Op::Remainder if !matches!(node.args[1].op, Op::Constant(divisor) if !divisor.is_zero()) =>
            {
                let zero = Expr::constant(Constant::number(node.ty, 0));
                vec![(
                    node.args[1].clone(),
                    Expr::equal(node.args[1].clone(), zero),
                    "this divisor is zero".to_owned(),
                )]
            }
            Op::Aggregate(Aggregate::Min | Aggregate::Max, binders) => {
                let is_empty = Expr::quantified(false, binders, node.args[0].clone()).negated();
                vec![(node.clone(), is_empty, "this aggregate is over nothing".to_owned())]
            }
            _ => Vec::new(),
        }
    }

    fn has_suspect(&self, expr: &Expr) -> bool {
        expr.descendants().any(|node| !self.suspects(node).is_empty())
    }

    fn walk(&mut self, node: &Expr) -> Result<()> {
        // To ask whether a term is in a type is to guard it.
        if matches!(node.op, Op::InType(_)) || self.found.len() >= MAX_WARNINGS {
            return Ok(());
        }
        let outer = self.scope.len();
        self.scope.extend_from_slice(node.op.binders());
        for (at, arg) in node.args.iter().enumerate() {
            self.around.push((node.clone(), at));
            self.walk(arg)?;
            self.around.pop();
        }
        self.scope.truncate(outer);
        for (place, undefined, cause) in self.suspects(node) {
            let is_new = place.span == Span::default()
                || self.found.iter().all(|(span, _)| *span != place.span);
            match (undefined.known && is_new).then(|| self.witness(&undefined)) {
                Some(Ok(Some(values))) => {
                    let help = "the atom or comparison around it is false there; add a guard if that is not meant";
                    self.found.push((
                        place.span,
                        Diagnostic::warning(format!("{cause}{values}"), place.span, help),
                    ));
                }
                // Only grounding itself is refused for being too large.
                Some(Err(error))
                    if matches!(
                        error.kind(),
                        ErrorKind::Limit(Limit::Cancelled | Limit::Deadline)
                    ) =>
                {
                    return Err(error);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The words for some values of the variables at which the current place is reached and `undefined` holds.
    fn witness(&mut self, undefined: &Expr) -> Result<Option<String>> {
        let mut conditions = vec![self.lowerer.formula(undefined)?];
        if conditions[0].as_truth() == Some(false) {
            return Ok(None);
        }
        for (node, at) in &self.around {
            let guards: Vec<(&Expr, bool)> = match (&node.op, at) {
                (Op::And | Op::Or, _) => {
                    // Two undefined operands must not hide each other, so a later one has to be safe.
                    let earlier = node.args[..*at].iter().rev().take(REACH);
                    let later =
                        node.args[at + 1..].iter().take(REACH).filter(|arg| !self.has_suspect(arg));
                    earlier.chain(later).map(|arg| (arg, matches!(node.op, Op::And))).collect()
                }
                (Op::IfThenElse | Op::Aggregate(..), 1..) => vec![(&node.args[0], *at == 1)],
                _ => Vec::new(),
            };
            for (guard, truth) in guards {
                conditions.push(self.lowerer.possibly(guard, truth)?);
            }
        }
        let found = Planner::new(self.lowerer.budget)
            .first(&self.lowerer.vars(&self.scope)?, &Cond::and(conditions))?;
        Ok(found.map(|tuple| {
            let values = self.scope.iter().zip(tuple).map(|(binder, index)| {
                format!("{} = {}", binder.name, self.structure.element(binder.ty, index))
            });
            if self.scope.is_empty() {
                String::new()
            } else {
                format!(" for {}", values.collect::<Vec<_>>().join(", "))
            }
        }))
    }
}
