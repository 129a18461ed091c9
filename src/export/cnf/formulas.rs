//! Formulas as clauses.
//!
//! A formula gets a literal only where it is nested, and clauses only for the directions in which
//! that literal is used, so a clause stays one clause.

use super::clauses::{Lit, Lits, TRUE, extended, signed};
use super::encoder::Encoder;
use crate::{Error, Node, NodeId, Result};

impl Encoder<'_> {
    /// A literal that is true exactly if the formula is.
    pub(super) fn exact(&mut self, formula: NodeId) -> Result<Lit> {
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
    pub(super) fn imply(&mut self, unless: &[Lit], formula: NodeId, truth: bool) -> Result<()> {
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
