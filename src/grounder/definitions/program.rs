//! A recursive component as rules for predicates alone, with every recursive atom in plain sight.
//!
//! A function gets a predicate to stand for it. Without negation that is "has its value", and each
//! atom that reads the function waits for it. With negation it is the function's graph, as it then
//! matters when a value is ruled out.

use hashbrown::HashMap;

use super::clause::Clause;
use super::component::{Component, Recursion};
use crate::base::error::Result;
use crate::logic::expression::{MAX_SIZE, too_long};
use crate::logic::junction::Junction;
use crate::logic::structure::Structure;
use crate::logic::typed::{Binder, Expr, Op, slot};
use crate::logic::vocabulary::{SymbolId, TypeId};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum StandsFor {
    Itself,
    HavingValue,
    /// With the value as a last argument.
    Graph,
}

pub(super) struct Predicate {
    pub id: SymbolId,
    /// The defined symbol.
    pub source: SymbolId,
    pub stands_for: StandsFor,
    pub head: Vec<Binder>,
    /// Each body is made of `∧`, `∨` and quantifiers over literals. A literal is an atom of one of the
    /// predicates, the negation of one, or has none of them. It may read a function that it waits for.
    pub clauses: Vec<Clause>,
}

pub(super) struct Program {
    /// With the predicates that stand for functions in its vocabulary.
    pub structure: Structure,
    /// In the order of the component's symbols. They have no tables attached; the parameters do.
    pub predicates: Vec<Predicate>,
    /// The position of each by its id.
    positions: HashMap<SymbolId, usize>,
    /// A slot that no clause uses, nor any after it.
    pub free_slot: usize,
}

/// A name that starts with `stem` and is not declared.
pub(super) fn fresh_name(structure: &Structure, stem: &str) -> String {
    let stem = stem.replace(['\'', '"'], "_");
    let vocabulary = structure.vocabulary();
    let mut name = stem.clone();
    // No earlier name ends in this number, unless the author chose so.
    let mut number = vocabulary.symbols().len() + vocabulary.type_count();
    while vocabulary.is_taken(&name) {
        name = format!("{stem}{number}");
        number += 1;
    }
    name
}

impl Predicate {
    /// The predicate that stands for one of the component's symbols, as yet without clauses.
    fn declare(component: &Component, source: SymbolId, scratch: &mut Structure) -> Result<Self> {
        let mut head = component.head(source).to_vec();
        let range = scratch.vocabulary().symbol(source).range();
        let stands_for = match component.recursion {
            _ if range == TypeId::BOOL => StandsFor::Itself,
            Recursion::ThroughNegation => StandsFor::Graph,
            Recursion::None | Recursion::Circular | Recursion::Positive => StandsFor::HavingValue,
        };
        if stands_for == StandsFor::Graph {
            head.push(Binder { name: "value".into(), ty: range, slot: slot(head.len())? });
        }
        let mut id = source;
        if stands_for != StandsFor::Itself {
            let name = fresh_name(scratch, "_");
            let types: Vec<TypeId> = head.iter().map(|binder| binder.ty).collect();
            id = scratch.vocabulary_mut().add_predicate(&name, &types)?;
        }
        Ok(Self { id, source, stands_for, head, clauses: Vec::new() })
    }
}

impl Program {
    /// It declares its predicates in `scratch`, which has the domains of `known`. Sharing that
    /// between programs spares each a copy of the vocabulary.
    pub fn new(component: &Component, known: &Structure, scratch: &mut Structure) -> Result<Self> {
        let mut highest_slot = 0;
        for clause in &component.clauses {
            let inner = clause.body.descendants().flat_map(|node| node.op.binders());
            for binder in inner.chain(&clause.locals) {
                highest_slot = highest_slot.max(usize::from(binder.slot));
            }
            highest_slot = highest_slot.max(clause.head.len());
        }
        let mut predicates = Vec::new();
        for &source in &component.symbols {
            predicates.push(Predicate::declare(component, source, scratch)?);
        }
        let positions = predicates.iter().enumerate().map(|(at, own)| (own.id, at)).collect();
        let structure = scratch.without_tables();
        let mut program = Self { structure, predicates, positions, free_slot: highest_slot + 1 };
        let attach = |expr: &Expr| {
            expr.rewrite(&mut |node| match node.op {
                Op::Apply(symbol, _) if component.symbols.binary_search(&symbol).is_err() => {
                    node.with_op(Op::Apply(symbol, known.table(symbol).cloned()))
                }
                _ => node,
            })
        };
        let mut exposer =
            Exposer { program: &program, fuel: MAX_SIZE, used_slots: program.free_slot };
        let clauses = component.by_symbol().zip(&program.predicates).map(|(clauses, predicate)| {
            let exposed = clauses.iter().map(|clause| {
                let (mut body, mut value) =
                    (attach(&clause.body), clause.value.as_ref().map(attach));
                if let Some(value) = value.take_if(|_| predicate.stands_for == StandsFor::Graph) {
                    body = Expr::and([
                        body,
                        Expr::equal(Expr::variable(&predicate.head[clause.head.len()]), value),
                    ]);
                }
                Ok(Clause {
                    head: predicate.head.clone(),
                    body: exposer.formula(&body, true, program.free_slot)?,
                    value,
                    ..clause.clone()
                })
            });
            exposed.collect::<Result<Vec<_>>>()
        });
        let clauses: Vec<_> = clauses.collect::<Result<_>>()?;
        program.free_slot = exposer.used_slots;
        program
            .predicates
            .iter_mut()
            .zip(clauses)
            .for_each(|(predicate, clauses)| predicate.clauses = clauses);
        Ok(program)
    }

    /// The position of the predicate that stands for a symbol.
    pub fn for_source(&self, symbol: SymbolId) -> Option<usize> {
        self.predicates.binary_search_by_key(&symbol, |predicate| predicate.source).ok()
    }

    /// The position of the predicate that a formula is an atom of.
    pub fn of_atom(&self, formula: &Expr) -> Option<usize> {
        let (Op::Apply(symbol, _), TypeId::BOOL) = (&formula.op, formula.ty) else { return None };
        self.positions.get(symbol).copied()
    }

    /// A body with each literal replaced. `replace` gets the literal, and for one of the predicates
    /// also its position, its atom and its sign.
    pub fn map_literals(
        &self,
        body: &Expr,
        replace: &mut impl FnMut(&Expr, Option<(usize, &Expr, bool)>) -> Expr,
    ) -> Expr {
        let atom = if let Op::Not = body.op { &body.args[0] } else { body };
        match &body.op {
            _ if body.known => body.clone(),
            Op::And | Op::Or => Expr::junction(
                body.op.junction(),
                body.args.iter().map(|arg| self.map_literals(arg, replace)),
            ),
            Op::Forall(binders) | Op::Exists(binders) => Expr::quantified(
                body.op.junction(),
                binders,
                self.map_literals(&body.args[0], replace),
            ),
            _ => {
                replace(body, self.of_atom(atom).map(|at| (at, atom, !matches!(body.op, Op::Not))))
            }
        }
    }
}

struct Exposer<'a> {
    program: &'a Program,
    /// Spelling out `<=>` and `if` repeats their parts, so the work is bounded.
    fuel: usize,
    used_slots: usize,
}

impl Exposer<'_> {
    fn is_recursive(&self, expr: &Expr) -> bool {
        !expr.known && expr.symbols().any(|symbol| self.program.for_source(symbol).is_some())
    }

    /// The formula, or its negation if `truth` is false. The slots from `free` on are unused.
    fn formula(&mut self, expr: &Expr, truth: bool, free: usize) -> Result<Expr> {
        self.fuel = self.fuel.checked_sub(1).ok_or_else(too_long)?;
        let args = &expr.args;
        match &expr.op {
            _ if !self.is_recursive(expr) => {
                Ok(if truth { expr.normalised() } else { expr.normalised().negated() })
            }
            Op::Not => self.formula(&args[0], !truth, free),
            Op::And | Op::Or => {
                let operands: Vec<Expr> =
                    args.iter().map(|arg| self.formula(arg, truth, free)).collect::<Result<_>>()?;
                Ok(Expr::junction(expr.op.junction().signed(truth), operands))
            }
            Op::Forall(binders) | Op::Exists(binders) => Ok(Expr::quantified(
                expr.op.junction().signed(truth),
                binders,
                self.formula(&args[0], truth, free)?,
            )),
            Op::Iff => self.cases(
                &args[0],
                [args[1].clone(), Expr::formula(Op::Not, vec![args[1].clone()])],
                truth,
                free,
            ),
            Op::IfThenElse => self.cases(&args[0], [args[1].clone(), args[2].clone()], truth, free),
            _ => crate::base::with_stack(4, || self.atom(expr, truth, free)),
        }
    }

    /// `(condition ∧ first) ∨ (¬condition ∧ second)`.
    fn cases(
        &mut self,
        condition: &Expr,
        outcomes: [Expr; 2],
        truth: bool,
        free: usize,
    ) -> Result<Expr> {
        let mut cases = Vec::new();
        for (side, outcome) in [true, false].into_iter().zip(outcomes) {
            cases.push(Expr::junction(
                Junction::All.signed(truth),
                [
                    self.formula(condition, side == truth, free)?,
                    self.formula(&outcome, truth, free)?,
                ],
            ));
        }
        Ok(Expr::junction(Junction::Any.signed(truth), cases))
    }

    fn atom(&mut self, atom: &Expr, truth: bool, free: usize) -> Result<Expr> {
        self.fuel = self.fuel.checked_sub(atom.size).ok_or_else(too_long)?;
        let replaced = |old: &Expr, new: &Expr| {
            atom.rewrite(&mut |node| {
                if node.address() == old.address() { new.clone() } else { node }
            })
        };
        let inner = || atom.descendants().skip(1);
        let branches = |node: &&Expr| {
            (node.ty == TypeId::BOOL || matches!(node.op, Op::IfThenElse))
                && self.is_recursive(node)
        };
        if let Some(node) = inner().find(branches) {
            let (condition, outcomes) = match node.ty {
                TypeId::BOOL => (node, [Expr::truth(true), Expr::truth(false)]),
                _ => (&node.args[0], [node.args[1].clone(), node.args[2].clone()]),
            };
            return self.cases(
                condition,
                outcomes.map(|outcome| replaced(node, &outcome)),
                truth,
                free,
            );
        }
        let predicate_for = |node: &Expr| {
            if let Op::Apply(symbol, _) = node.op { self.program.for_source(symbol) } else { None }
        };
        let reads: Vec<_> = inner()
            .filter_map(|node| Some((node, &self.program.predicates[predicate_for(node)?])))
            .collect();
        let standing = |predicate: &Predicate, args: Vec<Expr>| {
            Expr::formula(Op::Apply(predicate.id, None), args)
        };
        let signed = |atom: Expr| if truth { atom } else { atom.negated() };
        match reads.last() {
            // The last is innermost, so its arguments read no such function.
            Some(&(read, predicate)) if predicate.stands_for == StandsFor::Graph => {
                let value = Binder { name: "value".into(), ty: read.ty, slot: slot(free)? };
                self.used_slots = self.used_slots.max(free + 1);
                let has_value = signed(standing(
                    predicate,
                    [&read.args[..], &[Expr::variable(&value)]].concat(),
                ));
                let rest =
                    self.formula(&replaced(read, &Expr::variable(&value)), truth, free + 1)?;
                Ok(Expr::quantified(
                    Junction::Any.signed(truth),
                    &[value],
                    Expr::junction(Junction::All.signed(truth), [has_value, rest]),
                ))
            }
            _ => {
                let waits = reads.iter().rev().map(|&(read, predicate)| {
                    let outside = read.args.iter().zip(&predicate.head).map(|(arg, binder)| {
                        Expr::formula(Op::InType(binder.ty), vec![arg.clone()]).negated()
                    });
                    // An atom on an undefined term is false at once.
                    Expr::or(
                        [standing(predicate, read.args.clone())]
                            .into_iter()
                            .chain(outside.filter(|_| !truth)),
                    )
                });
                Ok(Expr::and(waits.chain([signed(atom.clone())])))
            }
        }
    }
}
