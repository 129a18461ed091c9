//! The steps that narrow the values of one variable, and how a condition becomes them.

use std::sync::{Arc, OnceLock};

use super::between::Between;
use super::collect::tabulate;
use super::cond::{Cond, CondKind};
use super::estimate::target_argument;
use super::facts::{Var, slots, tuples};
use super::linear::Linear;
use super::plan::{Plan, Planner, is_exact};
use super::query::{Query, cached};
use super::term::Term;
use crate::base::error::Result;
use crate::bits::{Index, Relation};
use crate::logic::typed::Slots;

/// The most values that are worked out ahead for a term or a subformula.
const MAX_PREPARED: f64 = (1 << 25) as f64;

/// A conjunction of steps, cheapest first.
#[derive(Default)]
pub(super) struct Steps {
    /// Those whose time follows the data, however many values there are. They get all values at once.
    pub seeds: Vec<Step>,
    /// Those whose time follows the number of values. They get one block at a time.
    pub filters: Vec<Step>,
}

pub(super) enum Step {
    /// A condition that does not depend on the variable.
    Fixed(Cond),
    /// The variable is in a window.
    Bound(Window, bool),
    /// The variable is in a row. Here and below, the flag negates.
    Row(Row, bool),
    /// A term of the variable alone is in a row.
    Mapped(Term, Row, bool),
    /// A term of the variable alone is in a window.
    Keyed(Term, Window, bool),
    /// Narrows by looking up the values of several such terms. Their `Keyed` steps still follow.
    Band(Band),
    /// A term is in a range, evaluated on lanes.
    Lanes(Term, [i64; 2], bool),
    /// A condition, evaluated on one value at a time.
    Test(Cond),
    Any(Vec<Steps>),
    Exists(Box<Search>, bool),
}

pub(super) struct Row {
    pub index: Arc<Index>,
    pub prefix: Vec<Term>,
}

/// The values `v` for which `factor·v + offset` is in `range`.
#[derive(Clone)]
pub(super) struct Window {
    pub factor: i64,
    pub offset: Linear,
    pub range: [i64; 2],
    /// Whether `v` is really limited from below, and from above.
    sides: [bool; 2],
}

pub(super) struct Band {
    pub keys: Vec<(Term, Window)>,
    /// For each two keys, the least and the greatest of their difference.
    pub gaps: OnceLock<Vec<Vec<[i64; 2]>>>,
}

/// An inner `∃`. It can be tried on each value, or solved for the variable.
pub(super) struct Search {
    pub query: Arc<Query>,
    /// From how many values on solving is cheaper.
    pub break_even: f64,
    is_seed: bool,
    /// How often each plan is expected to run.
    pub runs: [f64; 2],
    pub probe: OnceLock<Plan>,
    pub gather: OnceLock<Plan>,
}

impl Step {
    /// Its place among the seeds, below `FIRST_FILTER`, or among the filters.
    fn rank(&self) -> u8 {
        match self {
            Step::Fixed(cond) if !cond.facts.searches => 0,
            Step::Bound(_, false) => 1,
            Step::Row(row, false) if row.index.tensor().is_none() => 2,
            Step::Any(alternatives) if alternatives.iter().all(Steps::lists_values) => 3,
            Step::Band(_) => 4,
            Step::Mapped(_, row, false) if row.index.tensor().is_none() => 5,
            Step::Fixed(_) => 6,
            Step::Exists(search, false) if search.is_seed => 7,
            Step::Row(_, false) => FIRST_FILTER,
            Step::Row(..) | Step::Bound(..) => 11,
            Step::Keyed(..) => 12,
            Step::Mapped(..) | Step::Lanes(..) => 13,
            Step::Any(_) => 14,
            Step::Exists(..) => 15,
            Step::Test(cond) => 16 + u8::from(cond.facts.searches) + 2 * u8::from(cond.facts.risky),
        }
        .min(18)
    }
}

const FIRST_FILTER: u8 = 10;

impl Steps {
    fn new(mut steps: Vec<Step>) -> Self {
        steps.sort_by_key(Step::rank);
        let filters = steps.split_off(steps.partition_point(|step| step.rank() < FIRST_FILTER));
        Self { seeds: steps, filters }
    }

    /// Whether the seeds are likely to leave few values.
    pub fn lists_values(&self) -> bool {
        let limits = |side: usize| {
            self.seeds
                .iter()
                .any(|seed| matches!(seed, Step::Bound(window, _) if window.sides[side]))
        };
        let mut others =
            self.seeds.iter().filter(|seed| !matches!(seed, Step::Fixed(_) | Step::Bound(..)));
        others.next().is_some() || limits(0) && limits(1)
    }
}

/// One level of a plan, while its steps are made.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub planner: Planner<'a>,
    pub var: Var,
    /// The variables that have their values before `var`.
    pub bound: Slots,
    /// How many rows are expected, and how many values in each reach the costly steps.
    pub rows: f64,
    pub candidates: f64,
}

impl Site<'_> {
    /// Steps that keep every value for which the conjuncts may hold. Those conjuncts that have no
    /// later variable are tested exactly.
    pub fn steps(self, conjuncts: &[Cond]) -> Result<Steps> {
        let mut steps = Vec::new();
        conjuncts.iter().try_for_each(|conjunct| self.add(conjunct, &mut steps))?;
        let mut keys: Vec<_> = steps
            .iter()
            .filter_map(|step| {
                if let Step::Keyed(term, window, false) = step {
                    Some((term.clone(), window.clone()))
                } else {
                    None
                }
            })
            .collect();
        keys.sort_by_key(|(_, window)| window.range[1] - window.range[0] > 0);
        keys.truncate(4);
        if !keys.is_empty() && self.prepare(self.var.size >= 256) {
            steps.push(Step::Band(Band { keys, gaps: OnceLock::new() }));
        }
        Ok(Steps::new(steps))
    }

    fn prepare(self, pays: bool) -> bool {
        self.planner.runtime.tuning.prepare.decide(pays)
    }

    /// Whether the variable's values come up often enough to work something out for all of them.
    fn comes_up_often(self) -> bool {
        let size = f64::from(self.var.size);
        size <= MAX_PREPARED
            && self.prepare(self.rows >= 2.0 && self.rows * self.candidates >= size / 4.0)
    }

    fn add(self, cond: &Cond, steps: &mut Vec<Step>) -> Result<()> {
        let exact = is_exact(cond, self.bound, self.var);
        let step = match &cond.kind {
            _ if cond.facts.risky => Step::Test(cond.clone()),
            _ if exact && !cond.facts.free.meets(self.var.set()) => Step::Fixed(cond.clone()),
            _ if !cond.facts.free.meets(self.var.set()) => return Ok(()),
            _ if exact && self.pays_to_tabulate(cond) => return self.add_tabulated(cond, steps),
            CondKind::And(operands) => {
                return operands.iter().try_for_each(|operand| self.add(operand, steps));
            }
            CondKind::Or(operands) => {
                let alternatives = operands.iter().map(|operand| self.steps(operand.conjuncts()));
                let alternatives: Vec<Steps> = alternatives.collect::<Result<_>>()?;
                if alternatives
                    .iter()
                    .any(|steps| steps.seeds.is_empty() && steps.filters.is_empty())
                {
                    return Ok(());
                }
                Step::Any(alternatives)
            }
            CondKind::Atom { relation, args, negated } if exact || !negated => {
                return self.add_atom(cond, relation, args, *negated, steps);
            }
            CondKind::Exists { query, negated: false } if !exact => {
                return Self { bound: self.bound - slots(&query.vars), ..self }
                    .add(&query.body, steps);
            }
            _ if !exact => return Ok(()),
            CondKind::Exists { query, negated } => {
                Step::Exists(Box::new(self.search(query)), *negated)
            }
            CondKind::Between { test, negated } => self.comparison(cond, test, *negated),
            _ => Step::Test(cond.clone()),
        };
        steps.push(step);
        Ok(())
    }

    /// Whether the condition would be evaluated again and again on the same values.
    fn pays_to_tabulate(self, cond: &Cond) -> bool {
        let (facts, entries) = (&cond.facts, tuples(&cond.facts.vars));
        let is_instant = match &cond.kind {
            CondKind::Atom { args, .. } => {
                args.iter().all(|arg| arg.is_variable(self.var) || arg.facts.free.is_empty())
            }
            CondKind::Between { test, .. } => test.linear.terms.is_empty(),
            _ => false,
        };
        if is_instant || self.bound.within(facts.free) || entries > 8.0 * MAX_PREPARED {
            return false;
        }
        match facts.free.len() {
            // Always for a search, as nested ones would otherwise take exponential time.
            1 => facts.searches && self.prepare(true) || self.comes_up_often(),
            _ => {
                matches!(cond.kind, CondKind::Exists { .. })
                    && self.prepare(self.rows * self.candidates >= 4.0 * entries)
            }
        }
    }

    fn add_tabulated(self, cond: &Cond, steps: &mut Vec<Step>) -> Result<()> {
        let vars = &cond.facts.vars;
        let (cell, negated) = match &cond.kind {
            CondKind::Exists { query, negated } => (&query.table, *negated),
            _ => (&cond.table, false),
        };
        let relation =
            cached(cell, || tabulate(self.planner, vars, &cond.clone().signed(!negated)))?;
        self.add(&Cond::member(relation.clone(), vars).signed(!negated), steps)
    }

    /// Arguments that have later variables are projected away.
    fn add_atom(
        self,
        cond: &Cond,
        relation: &Relation,
        args: &[Term],
        negated: bool,
        steps: &mut Vec<Step>,
    ) -> Result<()> {
        let mut axes: Vec<usize> =
            (0..args.len()).filter(|&axis| args[axis].facts.free.within(self.bound)).collect();
        let prefix: Vec<Term> = axes.iter().map(|&axis| args[axis].clone()).collect();
        let target = target_argument(args, self.var).filter(|&axis| {
            args[axis].is_variable(self.var) || f64::from(self.var.size) <= MAX_PREPARED
        });
        let is_whole = target.is_some() && axes.len() + 1 == args.len();
        if !is_whole && is_exact(cond, self.bound, self.var) {
            steps.push(Step::Test(cond.clone()));
        }
        let Some(target) = target.filter(|_| is_whole || !negated) else { return Ok(()) };
        axes.push(target);
        let row = Row {
            index: relation.index(
                &axes,
                self.planner.runtime.tuning.dense,
                &self.planner.runtime.budget,
            )?,
            prefix,
        };
        let rules_out_little =
            row.prefix.is_empty() && row.index.len() > relation.shape()[target] as usize / 2;
        if is_whole || !rules_out_little {
            let is_plain = args[target].is_variable(self.var);
            steps.push(if is_plain {
                Step::Row(row, negated)
            } else {
                Step::Mapped(args[target].clone(), row, negated)
            });
        }
        Ok(())
    }

    fn comparison(self, cond: &Cond, test: &Between, negated: bool) -> Step {
        let (var, linear) = (self.var, &test.linear);
        let own = linear.select(|free| free.has(var.slot));
        let window = |factor: i64| {
            let mut sides = [test.range[0] > test.bounds[0], test.range[1] < test.bounds[1]];
            if test.range[0] == test.range[1] {
                sides = [true; 2];
            } else if factor < 0 {
                sides.reverse();
            }
            Window {
                factor,
                offset: linear.select(|free| !free.has(var.slot)),
                range: test.range,
                sides,
            }
        };
        let modest =
            |linear: Linear| Term::linear(linear).expect("the parts of a comparison are modest");
        // An equality is looked up, so its column pays however few values it is asked for.
        let is_lookup = test.range[0] == test.range[1]
            && f64::from(var.size) <= MAX_PREPARED
            && self.prepare(self.rows >= 4.0);
        let is_keyed = linear.separates(var) && (is_lookup || self.comes_up_often());
        match (&own.vars[..], &own.terms[..]) {
            (&[(factor, _)], []) => Step::Bound(window(factor), negated),
            ([], [(factor, term)]) if is_keyed => {
                Step::Keyed(term.clone(), window(*factor), negated)
            }
            // With the sign taken out, keys such as `start` and `start + length` stay close.
            (_, [(factor, _), ..]) if is_keyed => {
                let sign = factor.signum() | 1;
                Step::Keyed(modest(own.clone()).times(sign), window(sign), negated)
            }
            _ if own.facts().scalar => Step::Test(cond.clone()),
            _ => Step::Lanes(modest(linear.clone()), test.range, negated),
        }
    }

    fn search(self, query: &Arc<Query>) -> Search {
        let break_even = match self.planner.runtime.tuning.gather.forced() {
            Some(gather) => {
                if gather {
                    0.0
                } else {
                    f64::INFINITY
                }
            }
            None => query.gather_cost(self.var) / query.probe_cost(),
        };
        Search {
            query: query.clone(),
            break_even,
            is_seed: 8.0 * break_even < f64::from(self.var.size),
            runs: [self.rows * self.candidates, self.rows],
            probe: OnceLock::new(),
            gather: OnceLock::new(),
        }
    }
}
