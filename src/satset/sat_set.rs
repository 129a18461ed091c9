//! The public face of satisfying sets.

use std::sync::Arc;

use super::condition::{Cond, Var};
use super::lower::Lowerer;
use super::plan::{Planner, is_mostly_true};
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::runtime::Runtime;
use crate::base::tuning::Choice;
use crate::base::with_stack;
use crate::bits::{BitTensor, Indices, Relation, all_tuples, volume};
use crate::logic::check::Checker;
use crate::logic::expression::Variable;
use crate::logic::formula::Formula;
use crate::logic::resolve::resolve;
use crate::logic::structure::Structure;
use crate::logic::theory::CHAIN_DEPTH;
use crate::logic::tuple::{Tuple, values_of};
use crate::logic::typed::{Binder, slot};
use crate::logic::value::Value;
use crate::logic::vocabulary::TypeId;

/// The satisfying set of a formula: the tuples of values of its variables that make it true.
///
/// A dense set is a [`BitTensor`] with an axis for each variable, and a sparse one a sorted list.
/// A complement is a flag. The choice is made for you. Variables are told apart by name.
///
/// ```
/// # use sli_ground::{KnowledgeBase, SatSet, Value, Variable};
/// let kb: KnowledgeBase = "
///     vocabulary { type N := {1..3}  edge: N * N -> Bool }
///     structure { edge := {(1, 2), (2, 3)}. }
/// ".parse()?;
/// let (x, y) = (Variable::inferred("x"), Variable::inferred("y"));
/// let two_hops = kb.parse_formula("?z: edge(x, z) & edge(z, y)")?;
/// let set = SatSet::compute(&two_hops, [&x, &y], &kb.structure)?;
/// assert_eq!(set.iter().collect::<Vec<_>>(), [[Value::Int(1), Value::Int(3)]]);
/// assert!(set.exists(&y)?.contains(1));
/// # Ok::<(), sli_ground::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SatSet {
    /// Each has its type.
    variables: Vec<Variable>,
    relation: Arc<Relation>,
    /// Whether `relation` holds the tuples that are not in the set.
    complemented: bool,
    structure: Structure,
    options: Options,
}

fn type_of(variable: &Variable) -> Result<TypeId> {
    variable
        .ty
        .ok_or_else(|| Error::typing(format!("the variable `{}` needs a type", variable.name)))
}

impl SatSet {
    /// The tuples of `variables` that satisfy `formula` in `structure`.
    ///
    /// # Errors
    /// If the formula is ill-typed, has another free variable or uses a symbol that is not known,
    /// on overflow, and if a limit is hit.
    pub fn compute<'a>(
        formula: &Formula,
        variables: impl IntoIterator<Item = &'a Variable>,
        structure: &Structure,
    ) -> Result<Self> {
        Self::compute_with(formula, variables, structure, &Options::new())
    }

    /// [`compute`](Self::compute) under `options`, which also hold for the sets made from this one.
    ///
    /// # Errors
    /// As [`compute`](Self::compute).
    pub fn compute_with<'a>(
        formula: &Formula,
        variables: impl IntoIterator<Item = &'a Variable>,
        structure: &Structure,
        options: &Options,
    ) -> Result<Self> {
        let (variables, vocabulary): (Vec<_>, _) =
            (variables.into_iter().cloned().collect(), structure.vocabulary());
        let (binders, checked) = with_stack(formula.0.depth() + CHAIN_DEPTH, || {
            Checker::new(vocabulary).open_formula(&variables, &formula.0)
        })?;
        let runtime = Runtime::new(options, checked.depth);
        with_stack(runtime.stack_depth, move || {
            if let Some(open) = checked.symbols().find(|&symbol| !structure.is_known(symbol)) {
                let name = vocabulary.symbol(open).name();
                return Err(Error::structure(format!(
                    "`{name}` is not wholly known, so there is no satisfying set"
                )));
            }
            let mut lowerer = Lowerer::new(structure, &runtime);
            let cond = lowerer.formula(&resolve(&checked, structure)?.with_tables(structure))?;
            let variables = binders.iter().map(Binder::variable).collect();
            let (relation, complemented) = solve(&lowerer.vars(&binders)?, cond, &runtime)?;
            Ok(Self {
                variables,
                relation,
                complemented,
                structure: structure.without_tables(),
                options: options.clone(),
            })
        })
    }

    /// Its variables, in order, each with its type.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The number of tuples, or `u128::MAX` if there are more.
    pub fn count(&self) -> u128 {
        match (self.complemented, volume(self.relation.shape())) {
            (false, _) => self.relation.len() as u128,
            (true, u128::MAX) => u128::MAX,
            (true, all) => all - self.relation.len() as u128,
        }
    }

    /// Whether there are no tuples.
    pub fn is_empty(&self) -> bool {
        self.count() == 0
    }

    /// Whether a tuple, with a value for each variable, is in the set.
    pub fn contains(&self, tuple: impl Tuple) -> bool {
        let values = values_of(&tuple);
        let index = |(variable, &value): (&Variable, &Value<'_>)| {
            self.structure.domain(variable.ty?)?.index_of(value)
        };
        let indices: Option<Indices> = self.variables.iter().zip(&values).map(index).collect();
        values.len() == self.variables.len()
            && indices.is_some_and(|indices| self.relation.contains(&indices) != self.complemented)
    }

    /// The tuples, in lexicographic order of their indices in the domains.
    pub fn iter(&self) -> impl Iterator<Item = Vec<Value<'_>>> {
        let tuples: Box<dyn Iterator<Item = Indices> + Send> = match self.complemented {
            true => Box::new(
                all_tuples(self.relation.shape()).filter(|tuple| !self.relation.contains(tuple)),
            ),
            false => Box::new(self.relation.tuples()),
        };
        tuples.map(|tuple| {
            let types = self.variables.iter().filter_map(Variable::ty);
            types.zip(tuple).map(|(ty, index)| self.structure.element(ty, index)).collect()
        })
    }

    /// The set as bits, with an axis for each variable.
    ///
    /// # Errors
    /// If that is past the memory limit.
    pub fn to_tensor(&self) -> Result<BitTensor> {
        let tensor = self.relation.to_tensor(&self.runtime().budget)?;
        Ok(if self.complemented { !&tensor } else { tensor })
    }

    /// The satisfying set of the negation. This takes constant time.
    pub fn not(&self) -> Self {
        Self { complemented: !self.complemented, ..self.clone() }
    }

    /// The satisfying set of the conjunction, over this set's variables and then the other's new ones.
    ///
    /// # Errors
    /// If the sets are over different domains or give one variable two types, and if a limit is hit.
    pub fn and(&self, other: &Self) -> Result<Self> {
        let (own, others) = (&self.structure, &other.structure);
        if own.vocabulary() != others.vocabulary()
            || own.vocabulary().types().any(|ty| own.domain(ty) != others.domain(ty))
        {
            return Err(Error::argument("the two satisfying sets are over different domains"));
        }
        if self.variables == other.variables && self.tensor().and(other.tensor()).is_some() {
            let mut tensor = self.to_tensor()?;
            tensor.and_assign(&other.to_tensor()?)?;
            return self.with_tensor(self.variables.clone(), tensor, false);
        }
        let mut variables = self.variables.clone();
        for variable in other.variables.iter().filter(|variable| !self.variables.contains(variable))
        {
            if self.position(variable).is_ok() {
                return Err(Error::typing(format!(
                    "the variable `{}` has two different types",
                    variable.name
                )));
            }
            variables.push(variable.clone());
        }
        self.derive(
            variables.clone(),
            &variables,
            Cond::and([self.cond(&variables)?, other.cond(&variables)?]),
        )
    }

    /// The satisfying set of the disjunction, over this set's variables and then the other's new ones.
    ///
    /// # Errors
    /// As [`and`](Self::and).
    pub fn or(&self, other: &Self) -> Result<Self> {
        Ok(self.not().and(&other.not())?.not())
    }

    /// The same formula's set with one more variable, at `position`.
    ///
    /// # Errors
    /// If the variable has no finite type or is there already, if `position` is past the end, and if a limit is hit.
    pub fn insert_variable(&self, position: usize, variable: &Variable) -> Result<Self> {
        if position > self.variables.len() || self.position(variable).is_ok() {
            return Err(Error::argument(format!(
                "`{}` cannot be inserted at position {position}",
                variable.name
            )));
        }
        let mut variables = self.variables.clone();
        variables.insert(position, variable.clone());
        let size = self.vars(&variables, &variables)?[position].size as usize;
        if let Some(tensor) = self.tensor() {
            let _claim = self
                .runtime()
                .budget
                .claim_bytes((volume(self.relation.shape()) as usize / 8).saturating_mul(size))?;
            return self.with_tensor(
                variables,
                tensor.broadcast(position, size)?,
                self.complemented,
            );
        }
        self.derive(variables.clone(), &variables, self.cond(&variables)?)
    }

    /// The same formula's set with two variables exchanged.
    ///
    /// # Errors
    /// If either is not a variable of the set, and if a limit is hit.
    pub fn swap_variables(&self, a: &Variable, b: &Variable) -> Result<Self> {
        let (a, b) = (self.position(a)?, self.position(b)?);
        let (mut swapped, mut axes) = (self.clone(), Vec::from_iter(0..self.variables.len()));
        swapped.variables.swap(a, b);
        axes.swap(a, b);
        swapped.relation =
            self.relation.arranged(&axes, self.runtime().tuning.dense, &self.runtime().budget)?;
        Ok(swapped)
    }

    /// The satisfying set of `?variable: formula`, over the other variables.
    ///
    /// # Errors
    /// If it is not a variable of the set, and if a limit is hit.
    pub fn exists(&self, variable: &Variable) -> Result<Self> {
        let (axis, mut others) = (self.position(variable)?, self.variables.clone());
        let quantified = self.vars(&[others.remove(axis)], &self.variables)?;
        match (self.tensor(), self.complemented) {
            (Some(tensor), false) => self.with_tensor(others, tensor.any(axis)?, false),
            (Some(tensor), true) => self.with_tensor(others, tensor.all(axis)?, true),
            (None, _) => self.derive(
                others,
                &self.variables,
                Cond::exists(&quantified, self.cond(&self.variables)?),
            ),
        }
    }

    /// The satisfying set of `!variable: formula`, over the other variables.
    ///
    /// # Errors
    /// As [`exists`](Self::exists).
    pub fn forall(&self, variable: &Variable) -> Result<Self> {
        Ok(self.not().exists(variable)?.not())
    }

    fn runtime(&self) -> Runtime {
        Runtime::new(&self.options, 0)
    }

    fn tensor(&self) -> Option<&BitTensor> {
        self.relation.tensor().filter(|_| self.options.tuning.dense != Choice::Never)
    }

    fn position(&self, variable: &Variable) -> Result<usize> {
        let found = self.variables.iter().position(|own| own.name == variable.name);
        found.ok_or_else(|| {
            Error::argument(format!("`{}` is not a variable of the set", variable.name))
        })
    }

    /// `variables` as the engine has them, each in the slot of its position in `scope`.
    fn vars(&self, variables: &[Variable], scope: &[Variable]) -> Result<Vec<Var>> {
        let var = |variable: &Variable| {
            let ty = type_of(variable)?;
            self.structure.vocabulary().check_type(ty)?;
            let position = scope.iter().take_while(|other| other.name != variable.name).count();
            Ok(Var {
                slot: slot(position)?,
                size: self.structure.required_domain(ty)?.size(),
                ..Var::NONE
            })
        };
        variables.iter().map(var).collect()
    }

    fn cond(&self, scope: &[Variable]) -> Result<Cond> {
        Ok(Cond::member(self.relation.clone(), &self.vars(&self.variables, scope)?)
            .signed(!self.complemented))
    }

    fn derive(&self, variables: Vec<Variable>, scope: &[Variable], cond: Cond) -> Result<Self> {
        let (relation, complemented) =
            with_stack(0, || solve(&self.vars(&variables, scope)?, cond, &self.runtime()))?;
        Ok(Self { variables, relation, complemented, ..self.clone() })
    }

    fn with_tensor(
        &self,
        variables: Vec<Variable>,
        tensor: BitTensor,
        complemented: bool,
    ) -> Result<Self> {
        Ok(Self {
            variables,
            relation: Relation::from_tensor(tensor, &self.runtime().budget)?,
            complemented,
            ..self.clone()
        })
    }
}

/// The satisfying set or its complement, and whether it is the complement.
fn solve(vars: &[Var], cond: Cond, runtime: &Runtime) -> Result<(Arc<Relation>, bool)> {
    let complemented = is_mostly_true(vars, &cond);
    Ok((Planner::new(runtime).tabulate(vars, &cond.signed(!complemented))?, complemented))
}
