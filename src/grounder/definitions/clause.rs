//! Rules in one normal form, with only variables in the head.

use crate::logic::check::CheckedRule;
use crate::logic::typed::{Binder, Expr, Op, Slot, slots_of};
use crate::logic::value::Constant;
use crate::logic::vocabulary::{SymbolId, TypeId, Vocabulary};

/// `symbol(head) [= value] <- ∃ locals: body`.
#[derive(Clone)]
pub(super) struct Clause {
    pub symbol: SymbolId,
    /// The same slots and types in every clause of a symbol.
    pub head: Vec<Binder>,
    /// For each argument, the constant that the rule has there, if any. The body says so too.
    pub constants: Vec<Option<Constant>>,
    pub locals: Vec<Binder>,
    /// It implies that the value is defined.
    pub body: Expr,
    pub value: Option<Expr>,
}

/// A symbol on variables.
pub(super) fn applied(symbol: SymbolId, binders: &[Binder], ty: TypeId) -> Expr {
    Expr::new(
        Op::Apply(symbol, None),
        binders.iter().map(Expr::variable).collect(),
        ty,
        Default::default(),
    )
}

impl Clause {
    pub fn from_rule(rule: &CheckedRule, vocabulary: &Vocabulary) -> Self {
        let (mut head, mut locals, mut equalities) = (Vec::new(), rule.binders.clone(), Vec::new());
        let mut moved: Vec<(Slot, Binder)> = Vec::new();
        for (slot, (arg, &ty)) in
            (0..).zip(rule.head.args.iter().zip(vocabulary.symbol(rule.symbol).arguments()))
        {
            let mut binder = Binder { name: format!("x{}", slot + 1).into(), ty, slot };
            match locals.iter().position(
                |local| matches!(&arg.op, Op::Variable(used) if used == local && local.ty == ty),
            ) {
                // A variable that is an argument becomes the head's own.
                Some(at) => {
                    let local = locals.remove(at);
                    binder.name = local.name;
                    moved.push((local.slot, binder.clone()));
                }
                None => equalities.push(Expr::equal(Expr::variable(&binder), arg.clone())),
            }
            head.push(binder);
        }
        let rename = |expr: &Expr| {
            expr.rewrite(&mut |node| match moved
                .iter()
                .find(|(slot, _)| matches!(&node.op, Op::Variable(used) if used.slot == *slot))
            {
                Some((_, binder)) => node.with_op(Op::Variable(binder.clone())),
                None => node,
            })
        };
        let may_be_undefined = rule
            .value
            .iter()
            .filter(|value| !matches!(value.op, Op::Constant(_) | Op::Variable(_)));
        let defined = may_be_undefined
            .map(|value| Expr::formula(Op::InType(value.ty.widened()), vec![value.clone()]));
        let body =
            rename(&Expr::and([rule.body.clone()].into_iter().chain(equalities).chain(defined)));
        let constants = rule.head.args.iter().map(Expr::as_constant).collect();
        let value = rule.value.as_ref().map(rename);
        Self { symbol: rule.symbol, head, constants, locals, body, value }
    }

    /// The clauses that `!x, y: p(x, y) <=> formula` amounts to: one for each side that is such an atom.
    pub fn from_equivalence(mut formula: &Expr, vocabulary: &Vocabulary) -> Vec<Self> {
        let mut binders = Vec::new();
        while let Op::Forall(inner) = &formula.op {
            binders.extend_from_slice(inner);
            formula = &formula.args[0];
        }
        let (Op::Iff, [left, right]) = (&formula.op, &formula.args[..]) else { return Vec::new() };
        let clause = |(atom, body): (&Expr, &Expr)| {
            let Op::Apply(symbol, _) = atom.op else { return None };
            let variables =
                atom.args.iter().zip(vocabulary.symbol(symbol).arguments()).map(|(arg, &ty)| {
                    match &arg.op {
                        Op::Variable(binder) if binder.ty == ty => Some(binder.clone()),
                        _ => None,
                    }
                });
            let head: Vec<Binder> = variables.collect::<Option<_>>()?;
            let is_general = head.len() == binders.len() && slots_of(&head) == slots_of(&binders);
            (is_general && body.symbols().all(|used| used != symbol)).then(|| Self {
                symbol,
                constants: vec![None; head.len()],
                head,
                locals: Vec::new(),
                body: body.clone(),
                value: None,
            })
        };
        [(left, right), (right, left)].into_iter().filter_map(clause).collect()
    }

    /// The head's variables, and then the others.
    pub fn binders(&self) -> Vec<Binder> {
        [&self.head[..], &self.locals].concat()
    }

    /// That the clause derives something for the head's variables.
    pub fn fires(&self) -> Expr {
        Expr::exists(&self.locals, self.body.clone())
    }

    /// That what the clause derives is so.
    pub fn conclusion(&self, vocabulary: &Vocabulary) -> Expr {
        let head = applied(self.symbol, &self.head, vocabulary.symbol(self.symbol).range());
        self.value.clone().map_or(head.clone(), |value| Expr::equal(head, value))
    }
}
