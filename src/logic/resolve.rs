//! The part of checking that needs a structure: looking up names and literals in domains.

use super::structure::Structure;
use super::theory::{Checked, MAX_ERRORS, Theory};
use super::typed::{Expr, Op};
use super::value::{Constant, Value};
use super::vocabulary::TypeId;
use crate::base::diagnostic::{abridged, suggestion};
use crate::base::error::{Error, Result};

/// The sentences of `theory` with their names looked up.
pub(crate) fn resolve_theory(theory: &Theory, structure: &Structure) -> Result<Vec<Checked>> {
    if theory.vocabulary() != structure.vocabulary() {
        return Err(Error::argument("the theory and the structure have different vocabularies"));
    }
    let types = structure.vocabulary().types();
    Error::gather(types.filter_map(|ty| structure.required_domain(ty).err()).take(MAX_ERRORS))?;
    let (mut resolved, mut errors) = (Vec::new(), Vec::new());
    for (index, (checked, sentence)) in theory.checked().iter().zip(theory.sentences()).enumerate()
    {
        match checked.try_map(|part| resolve(part, structure)) {
            Ok(checked) => resolved.push(checked),
            Err(_) if errors.len() == MAX_ERRORS => break,
            Err(error) => errors.push(sentence.place_error(error).in_sentence(index, None)),
        }
    }
    Error::gather(errors).map(|()| resolved)
}

pub(crate) fn resolve(expr: &Expr, structure: &Structure) -> Result<Expr> {
    let args = expr.args.iter().map(|arg| resolve(arg, structure));
    let expr = expr.with_args(args.collect::<Result<_>>()?);
    match &expr.op {
        Op::Name(name) => {
            let domain = structure.required_domain(expr.ty)?;
            let index = domain.index_of(Value::Name(name)).ok_or_else(|| {
                let ty = structure.vocabulary().type_name(expr.ty);
                let error =
                    Error::structure(format!("`{}` is not an element of `{ty}`", abridged(name)));
                error.at(expr.span).maybe_help(suggestion(name, domain.names()))
            })?;
            return Ok(expr.with_op(Op::Constant(Constant::Element(expr.ty, index))));
        }
        // A full table answers for any tuple: the atom is false, and the grounder warns of it.
        Op::Apply(symbol, _) if expr.ty == TypeId::BOOL && structure.is_known(*symbol) => {}
        Op::Apply(symbol, _) => {
            let symbol = structure.vocabulary().symbol(*symbol);
            for (arg, &ty) in expr.args.iter().zip(symbol.arguments()) {
                if let Op::Constant(literal @ (Constant::Int(_) | Constant::Real(_))) = arg.op {
                    let index = structure.index_in(ty, structure.value_of(literal), symbol.name());
                    index.map_err(|error| error.at(arg.span))?;
                }
            }
        }
        _ => {}
    }
    Ok(expr)
}
