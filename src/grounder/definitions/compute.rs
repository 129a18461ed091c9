//! Computing the tables of a component whose parameters are known.
//!
//! Without recursion each body is a known formula. A predicate is then the union of the satisfying
//! sets of its bodies, and a function has the values that its rules give on theirs. With recursion
//! the tables are the [well-founded model](super::well_founded).
//!
//! Invariant: the tables are complete, and do not depend on what was known of the defined symbols.

use super::component::Component;
use super::function::FunctionValues;
use super::outcome::Outcome;
use super::rule::RectifiedRule;
use super::translate::translate;
use super::well_founded::well_founded;
use crate::base::error::Result;
use crate::base::runtime::Runtime;
use crate::bits::RelationBuilder;
use crate::grounder::evaluate::Evaluator;
use crate::grounder::method::Method;
use crate::logic::structure::Structure;
use crate::logic::table::Table;
use crate::logic::typed::{Expr, Op};
use crate::logic::vocabulary::TypeId;

/// The most rules of a predicate that may be stored by its false tuples. Finding those takes one
/// query over all the bodies together, where the true tuples take a small query for each.
const MAX_RULES_FOR_COMPLEMENT: usize = 8;

/// The table of each of the component's symbols. `scratch` is for [`translate`].
pub(super) fn compute(
    component: &Component,
    method: Method,
    structure: &Structure,
    scratch: &mut Structure,
    runtime: &Runtime,
) -> Outcome<Vec<Table>> {
    debug_assert!(component.is_fixed_by_parameters());
    debug_assert!(component.parameters.iter().all(|&symbol| structure.is_known(symbol)));
    if component.is_inductive() {
        let program = translate(component, structure, scratch)?;
        let mut evaluator = method.evaluator(&program.structure, runtime);
        return well_founded(&program, &mut *evaluator, runtime);
    }
    let mut evaluator = method.evaluator(structure, runtime);
    let range = structure.vocabulary().symbol(component.symbols[0]).range();
    let table = if range == TypeId::BOOL {
        predicate_table(&component.rules, structure, &mut *evaluator, runtime)?
    } else {
        function_table(&component.rules, structure, &mut *evaluator, runtime)?
    };
    Ok(vec![table])
}

/// The table of a predicate from all its rules, which do not use it.
fn predicate_table(
    rules: &[RectifiedRule],
    structure: &Structure,
    evaluator: &mut dyn Evaluator,
    runtime: &Runtime,
) -> Result<Table> {
    let shape = structure.shape(rules[0].symbol)?;
    let head = &rules[0].head;
    let mut queries: Vec<Expr> =
        rules.iter().map(|rule| rule.fires().with_tables(structure)).collect();
    // The truth of the predicate on the tuples that the queries find.
    let mut truth = true;
    if rules.len() <= MAX_RULES_FOR_COMPLEMENT {
        let any_fires = Expr::or(queries.iter().cloned());
        if evaluator.is_mostly_true(head, &any_fires)? {
            queries = vec![Expr::formula(Op::Not, vec![any_fires])];
            truth = false;
        }
    }
    let mut tuples = RelationBuilder::new(&shape, &runtime.budget);
    for query in &queries {
        evaluator.collect(head, query, &mut tuples)?;
    }
    Ok(Table::predicate(tuples.finish()?, truth))
}

/// The table of a function from all its rules, which do not use it.
fn function_table(
    rules: &[RectifiedRule],
    structure: &Structure,
    evaluator: &mut dyn Evaluator,
    runtime: &Runtime,
) -> Outcome<Table> {
    let mut values = FunctionValues::new(rules[0].symbol, structure, runtime)?;
    for rule in rules {
        let known_rule = RectifiedRule {
            body: rule.body.with_tables(structure),
            value: rule.value.as_ref().map(|value| value.with_tables(structure)),
            ..rule.clone()
        };
        values.apply_rule(&known_rule, evaluator, None)?;
    }
    values.into_total_table()
}
