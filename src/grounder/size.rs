//! Seeing in advance that a sentence is too large.
//!
//! A refusal must be certain, so this is a true lower bound. It speaks only of sentences in which
//! nothing can simplify: connectives and quantifiers over open atoms, under outer guards that two
//! variables differ or increase.
//!
//! To count the tuples that pass such guards, cut a type into as many parts as there are guarded
//! variables, and give each variable its own part, in the order in which they are bound.

use crate::logic::structure::Structure;
use crate::logic::typed::{Binder, Expr, Op, Slot, Slots};
use crate::logic::value::Comparison;

/// A number of nodes that grounding a closed, normalised formula makes at least.
pub(super) fn least_nodes(formula: &Expr, structure: &Structure) -> f64 {
    let scope = Scope { structure, binders: Vec::new(), unequal: Vec::new(), guarded: Slots::NONE };
    scope.asserted(formula).unwrap_or(0.0)
}

/// In its methods, `None` means that some instance may simplify.
#[derive(Clone)]
struct Scope<'a> {
    structure: &'a Structure,
    binders: Vec<Binder>,
    /// The variables that guards keep apart, the one that is bound first on the left.
    unequal: Vec<(Slot, Slot)>,
    guarded: Slots,
}

impl Scope<'_> {
    /// For a formula that has only `∀`, `∧` and guards around it.
    fn asserted(mut self, formula: &Expr) -> Option<f64> {
        match &formula.op {
            Op::Forall(binders) => {
                self.binders.extend_from_slice(binders);
                self.asserted(&formula.args[0])
            }
            Op::And => greatest(formula.args.iter().map(|arg| self.clone().asserted(arg))),
            Op::Or if formula.args.iter().any(|arg| arg.known) => {
                for excuse in formula.args.iter().filter(|arg| arg.known) {
                    self.add_guard(excuse)?;
                }
                self.asserted(&Expr::or(formula.args.iter().filter(|arg| !arg.known).cloned()))
            }
            _ => Some(self.cells(formula)?.max(self.tuples(formula.free))),
        }
    }

    /// Takes in a known disjunct, where it is false.
    fn add_guard(&mut self, excuse: &Expr) -> Option<()> {
        let (test, comparison) = match (&excuse.op, &excuse.args[..]) {
            (Op::Compare(comparison), _) => (excuse, comparison.negated()),
            (Op::Not, [inner]) => match inner.op {
                Op::Compare(comparison) => (inner, comparison),
                _ => return None,
            },
            _ => return None,
        };
        let (Op::Variable(a), Op::Variable(b)) = (&test.args[0].op, &test.args[1].op) else {
            return None;
        };
        if a.ty != b.ty || a.slot == b.slot {
            return None;
        }
        match if a.slot < b.slot { comparison } else { comparison.mirrored() } {
            Comparison::NotEqual | Comparison::Less => {
                self.unequal.push((a.slot.min(b.slot), a.slot.max(b.slot)));
            }
            Comparison::LessOrEqual => {}
            Comparison::Equal | Comparison::Greater | Comparison::GreaterOrEqual => return None,
        }
        self.guarded = self.guarded | Slots::of(a.slot) | Slots::of(b.slot);
        Some(())
    }

    /// The most distinct cells that one atom in the formula is instantiated to.
    fn cells(&self, formula: &Expr) -> Option<f64> {
        match (&formula.op, &formula.args[..]) {
            (Op::Not | Op::And | Op::Or, args) => greatest(args.iter().map(|arg| self.cells(arg))),
            (Op::Forall(binders) | Op::Exists(binders), [body]) => {
                let mut inner = self.clone();
                inner.binders.extend_from_slice(binders);
                inner.cells(body)
            }
            (Op::Iff | Op::Compare(_), [a, b]) if self.are_different_cells(a, b) => {
                greatest([self.cells(a), self.cells(b)])
            }
            (Op::Apply(symbol, None), args) => {
                let types = self.structure.vocabulary().symbol(*symbol).arguments();
                let is_plain =
                    |(arg, ty): (&Expr, _)| matches!(&arg.op, Op::Variable(own) if own.ty == ty);
                let count = self.tuples(formula.free);
                let is_cell = args.iter().zip(types.iter().copied()).all(is_plain);
                (is_cell && count > 0.0).then_some(count)
            }
            _ => None,
        }
    }

    fn are_different_cells(&self, a: &Expr, b: &Expr) -> bool {
        let (Op::Apply(left, _), Op::Apply(right, _)) = (&a.op, &b.op) else { return false };
        let differ = |(a, b): (&Expr, &Expr)| match (&a.op, &b.op) {
            (Op::Variable(a), Op::Variable(b)) => {
                self.unequal.contains(&(a.slot.min(b.slot), a.slot.max(b.slot)))
            }
            _ => false,
        };
        left != right || a.args.iter().zip(&b.args).any(differ)
    }

    /// How many tuples of these variables surely pass the guards.
    fn tuples(&self, variables: Slots) -> f64 {
        let mut tuples = 1.0;
        for binder in &self.binders {
            let mut values = self.structure.domain(binder.ty).map_or(0, |domain| domain.size());
            if self.guarded.has(binder.slot) {
                values /= self.guarded.len();
            }
            if values == 0 {
                return 0.0;
            }
            if variables.has(binder.slot) {
                tuples *= f64::from(values);
            }
        }
        tuples
    }
}

fn greatest(bounds: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    let mut greatest = 0.0_f64;
    for bound in bounds {
        greatest = greatest.max(bound?);
    }
    Some(greatest)
}
