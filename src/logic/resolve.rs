//! The part of checking that needs a structure: looking up names and literals in domains.
//!
//! Afterwards no [`Op::Name`] is left.

use super::check::CheckedRule;
use super::structure::Structure;
use super::theory::{Checked, MAX_ERRORS, Theory};
use super::typed::{Expr, Op};
use super::value::{Constant, Value};
use super::vocabulary::{SymbolId, TypeId};
use crate::base::diagnostic::{abridged, suggestion};
use crate::base::error::{Error, Result};

/// The sentences of `theory` with their names looked up.
pub(crate) fn resolve_theory(theory: &Theory, structure: &Structure) -> Result<Vec<Checked>> {
    if theory.vocabulary() != structure.vocabulary() {
        return Err(Error::argument("the theory and the structure have different vocabularies"));
    }
    check_all_domains_given(structure)?;
    let mut resolved = Vec::new();
    let mut errors = Vec::new();
    for (index, checked) in theory.checked().iter().enumerate() {
        match resolve_sentence(checked, structure) {
            Ok(checked) => resolved.push(checked),
            Err(_) if errors.len() == MAX_ERRORS => break,
            Err(error) => {
                let placed = theory.sentences()[index].place_error(error);
                errors.push(placed.in_sentence(index, None));
            }
        }
    }
    Error::gather(errors)?;
    Ok(resolved)
}

fn check_all_domains_given(structure: &Structure) -> Result<()> {
    let mut errors = Vec::new();
    for ty in structure.vocabulary().types() {
        if let Err(error) = structure.required_domain(ty) {
            errors.push(error);
        }
        if errors.len() == MAX_ERRORS {
            break;
        }
    }
    Error::gather(errors)
}

fn resolve_sentence(sentence: &Checked, structure: &Structure) -> Result<Checked> {
    match sentence {
        Checked::Formula(formula) => Ok(Checked::Formula(resolve(formula, structure)?)),
        Checked::Definition(rules, semantics) => {
            let mut resolved = Vec::with_capacity(rules.len());
            for rule in rules {
                resolved.push(resolve_rule(rule, structure)?);
            }
            Ok(Checked::Definition(resolved, *semantics))
        }
    }
}

fn resolve_rule(rule: &CheckedRule, structure: &Structure) -> Result<CheckedRule> {
    let head = resolve(&rule.head, structure)?;
    let value = match &rule.value {
        Some(value) => Some(resolve(value, structure)?),
        None => None,
    };
    let body = resolve(&rule.body, structure)?;
    Ok(CheckedRule { binders: rule.binders.clone(), symbol: rule.symbol, head, value, body })
}

/// A formula or term with its names looked up.
pub(crate) fn resolve(expr: &Expr, structure: &Structure) -> Result<Expr> {
    if let Op::Name(name) = &expr.op {
        return resolve_name(expr, name, structure);
    }
    let mut args = Vec::with_capacity(expr.args.len());
    for arg in &expr.args {
        args.push(resolve(arg, structure)?);
    }
    if let Op::Apply(symbol, _) = expr.op {
        // A full table answers for any tuple: the atom is false, and the grounder warns of it.
        let is_known_atom = expr.ty == TypeId::BOOL && structure.is_known(symbol);
        if !is_known_atom {
            check_literal_arguments(symbol, &args, structure)?;
        }
    }
    Ok(expr.with_args(args))
}

fn resolve_name(expr: &Expr, name: &str, structure: &Structure) -> Result<Expr> {
    let domain = structure.required_domain(expr.ty)?;
    let Some(index) = domain.index_of(Value::Name(name)) else {
        let ty = structure.vocabulary().type_name(expr.ty);
        let error = Error::structure(format!("`{}` is not an element of `{ty}`", abridged(name)));
        return Err(error.at(expr.span).maybe_help(suggestion(name, domain.names())));
    };
    Ok(expr.with_op(Op::Constant(Constant::Element(expr.ty, index))))
}

/// Fails if a number that is written as an argument is not in the type of its position.
fn check_literal_arguments(symbol: SymbolId, args: &[Expr], structure: &Structure) -> Result<()> {
    let symbol = structure.vocabulary().symbol(symbol);
    for (arg, &ty) in args.iter().zip(symbol.arguments()) {
        if let Op::Constant(literal @ (Constant::Int(_) | Constant::Real(_))) = arg.op {
            let value = structure.value_of(literal);
            structure.index_in(ty, value, symbol.name()).map_err(|error| error.at(arg.span))?;
        }
    }
    Ok(())
}
