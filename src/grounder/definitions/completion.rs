//! A component over open symbols as formulas: its completion, and a level mapping if it needs one.
//!
//! A model is the total well-founded one exactly if its atoms can be given levels so that a true
//! atom has a body that is true on lower levels alone, and a false atom has only bodies that are
//! false on lower levels and on the false atoms of its own. Without negation, the second part is
//! just the completion.

use super::acyclic::is_acyclic;
use super::clause::{Clause, applied};
use super::component::{Component, Recursion};
use super::heads::for_all_atoms;
use super::program::{Predicate, Program, StandsFor, fresh_name};
use crate::base::error::Result;
use crate::base::runtime::Runtime;
use crate::bits::volume;
use crate::grounder::Method;
use crate::logic::structure::Structure;
use crate::logic::typed::{Expr, Op};
use crate::logic::value::Comparison;
use crate::logic::vocabulary::{
    LEVEL_FUNCTION_PREFIX, LEVEL_TYPE_PREFIX, SymbolId, TypeId, TypeKind, Vocabulary,
};

/// Adds any helpers that the formula needs to `structure`.
pub(super) fn encode(
    component: &Component,
    method: Method,
    structure: &mut Structure,
    scratch: &mut Structure,
    runtime: &Runtime,
) -> Result<Expr> {
    let mut parts = vec![rules_hold(component.clauses.iter(), structure.vocabulary())];
    if component.is_recursive() {
        let program = Program::new(component, structure, scratch)?;
        if method == Method::Unreduced || !is_acyclic(&program, method, runtime)? {
            let levels = Levels::declare(&program, structure)?;
            for at in 0..program.predicates.len() {
                parts.push(levels.justify(at, component.recursion));
            }
            return Ok(Expr::and(parts));
        }
    }
    for clauses in component.by_symbol() {
        parts.push(atoms_are_derived(clauses, structure.vocabulary()));
    }
    Ok(Expr::and(parts))
}

/// That each true atom of a predicate, or each tuple of a function, has one of its `clauses` that fires.
fn atoms_are_derived(clauses: &[Clause], vocabulary: &Vocabulary) -> Expr {
    let first = &clauses[0];
    let needs_clause =
        if first.value.is_none() { first.conclusion(vocabulary) } else { Expr::truth(true) };
    for_all_atoms(&first.head, clauses, &|clauses| {
        needs_clause.implies(Expr::or(clauses.iter().map(|clause| clause.fires())))
    })
}

fn rules_hold<'a>(clauses: impl Iterator<Item = &'a Clause>, vocabulary: &Vocabulary) -> Expr {
    Expr::and(clauses.map(|clause| {
        Expr::forall(&clause.binders(), clause.body.implies(clause.conclusion(vocabulary)))
    }))
}

/// What is left to check after computing. A function's graph cannot hold a value outside its range, so it misses one.
pub(super) fn values_in_range(component: &Component, structure: &Structure) -> Option<Expr> {
    let functions = component.clauses.iter().filter(|clause| clause.value.is_some());
    (component.recursion == Recursion::ThroughNegation)
        .then(|| rules_hold(functions, structure.vocabulary()))
}

/// A helper function for each predicate of a program, into one type of levels.
struct Levels<'a> {
    program: &'a Program,
    functions: Vec<SymbolId>,
    ty: TypeId,
}

impl<'a> Levels<'a> {
    fn declare(program: &'a Program, structure: &mut Structure) -> Result<Self> {
        let shapes =
            program.predicates.iter().map(|predicate| program.structure.shape(predicate.id));
        let atoms = shapes
            .collect::<Result<Vec<_>>>()?
            .iter()
            .map(|shape| volume(shape))
            .fold(0, u128::saturating_add);
        let name_of =
            |predicate: &Predicate| program.structure.vocabulary().symbol(predicate.source).name();
        let name = fresh_name(
            structure,
            &format!("{LEVEL_TYPE_PREFIX}{}", name_of(&program.predicates[0])),
        );
        let ty = structure.vocabulary_mut().add_type(&name, TypeKind::Integers)?;
        structure.set_range(ty, 1..=i64::try_from(atoms.max(1)).unwrap_or(i64::MAX))?;
        let functions = program.predicates.iter().map(|predicate| {
            let name =
                fresh_name(structure, &format!("{LEVEL_FUNCTION_PREFIX}{}", name_of(predicate)));
            let arguments: Vec<TypeId> = predicate.head.iter().map(|binder| binder.ty).collect();
            structure.vocabulary_mut().add_helper(&name, &arguments, ty)
        });
        Ok(Self { program, functions: functions.collect::<Result<_>>()?, ty })
    }

    /// An atom of the predicate at `at`, in terms of the symbol that it stands for.
    fn meaning(&self, at: usize, args: &[Expr]) -> Expr {
        let predicate = &self.program.predicates[at];
        let range = self.program.structure.vocabulary().symbol(predicate.source).range();
        let source = |args: &[Expr]| {
            Expr::new(Op::Apply(predicate.source, None), args.to_vec(), range, Default::default())
        };
        match (predicate.stands_for, args) {
            (StandsFor::Graph, [args @ .., value]) => Expr::equal(source(args), value.clone()),
            (StandsFor::HavingValue, _) => Expr::truth(true),
            _ => source(args),
        }
    }

    /// That the atoms of the predicate at `at` have their levels rightly.
    fn justify(&self, at: usize, recursion: Recursion) -> Expr {
        let (program, predicate) = (self.program, &self.program.predicates[at]);
        let own = applied(self.functions[at], &predicate.head, self.ty);
        let level = |at: usize, atom: &Expr, comparison| {
            let level = Expr::new(
                Op::Apply(self.functions[at], None),
                atom.args.clone(),
                self.ty,
                Default::default(),
            );
            Expr::formula(Op::Compare(comparison), vec![level, own.clone()])
        };
        // A comparison on an undefined argument is false, as is the atom, and that is so from the start.
        let bodies = |clauses: &[&Clause], surely: bool| {
            Expr::or(clauses.iter().map(|clause| {
                let body = program.map_literals(&clause.body, &mut |literal, own| {
                    let Some((at, atom, sign)) = own else { return literal.clone() };
                    let meaning = self.meaning(at, &atom.args);
                    match (surely, sign) {
                        (true, true) => Expr::and([meaning, level(at, atom, Comparison::Less)]),
                        (true, false) => {
                            Expr::or([meaning, level(at, atom, Comparison::GreaterOrEqual)])
                                .negated()
                        }
                        (false, true) => Expr::or([meaning, level(at, atom, Comparison::Greater)]),
                        (false, false) => {
                            Expr::and([meaning, level(at, atom, Comparison::Less)]).negated()
                        }
                    }
                });
                Expr::exists(&clause.locals, body)
            }))
        };
        let is_true = self.meaning(at, &own.args);
        for_all_atoms(&predicate.head, &predicate.clauses, &|clauses| {
            let true_side = is_true.implies(bodies(clauses, true));
            if recursion != Recursion::ThroughNegation {
                return true_side;
            }
            Expr::and([true_side, bodies(clauses, false).implies(is_true.clone())])
        })
    }
}
