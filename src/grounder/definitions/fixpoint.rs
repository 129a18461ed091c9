//! The well-founded model of a program whose parameters are known.
//!
//! Each least fixpoint is semi-naive: a round looks only for derivations that use a tuple from the
//! round before. Negation is handled by the alternating fixpoint.

use std::sync::Arc;

use super::clause::Clause;
use super::compute::{Mismatch, Outcome, Values, total};
use super::program::{Predicate, Program, Stands};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::bits::{Indices, Relation, RelationBuilder};
use crate::grounder::evaluate::Evaluator;
use crate::logic::load::EntryBuilder;
use crate::logic::table::Table;
use crate::logic::typed::{Expr, Op};
use crate::logic::value::Constant;

/// What is derived of one predicate so far.
#[derive(Clone, Default)]
struct Derived {
    /// Disjoint, and each more than twice the next, so that a tuple is merged only a few times.
    runs: Vec<Arc<Relation>>,
    /// The tuples of the last round, if there were any.
    news: Option<Arc<Relation>>,
    /// The values of a function that the predicate stands for having.
    values: Option<Table>,
    /// The same with some value on the other tuples, for the clauses to read.
    readable: Option<Arc<Table>>,
}

impl Derived {
    fn len(&self) -> usize {
        self.runs.iter().map(|run| run.len()).sum()
    }

    fn add(&mut self, mut run: Arc<Relation>, budget: &Budget) -> Result<()> {
        self.news = Some(run.clone()).filter(|run| run.len() > 0);
        while let Some(last) = self.runs.pop_if(|last| last.len() <= 2 * run.len()) {
            run = union(&[last, run.clone()], run.shape(), budget)?;
        }
        self.runs.extend(Some(run).filter(|run| run.len() > 0));
        Ok(())
    }
}

fn union(runs: &[Arc<Relation>], shape: &[u32], budget: &Budget) -> Result<Arc<Relation>> {
    if let [only] = runs {
        return Ok(only.clone());
    }
    let mut all = RelationBuilder::new(shape, budget);
    runs.iter().try_for_each(|run| all.add_all(run))?;
    all.finish()
}

/// The table of each symbol that the program defines.
pub(super) fn well_founded(
    program: &Program,
    evaluator: &mut dyn Evaluator,
    budget: &Budget,
) -> Outcome<Vec<Table>> {
    let mut has_negation = false;
    for clause in program.predicates.iter().flat_map(|predicate| &predicate.clauses) {
        program.map_literals(&clause.body, &mut |literal, own| {
            has_negation |= matches!(own, Some((_, _, false)));
            literal.clone()
        });
    }
    let mut least = |assumed: &[Derived]| {
        Fixpoint { program, assumed, derived: Vec::new(), budget }.run(evaluator)
    };
    let count = |all: &[Derived]| all.iter().map(Derived::len).sum::<usize>();
    let mut certain = vec![Derived::default(); program.predicates.len()];
    let possible = loop {
        let possible = match least(&certain)? {
            Ok(possible) => possible,
            Err(mismatch) => return Ok(Err(mismatch)),
        };
        let next = if has_negation { least(&possible)? } else { Ok(possible.clone()) };
        let before = count(&std::mem::replace(
            &mut certain,
            next.ok().expect("a graph can hold any values"),
        ));
        if count(&certain) == before || count(&certain) == count(&possible) {
            break possible;
        }
    };
    let tables = program.predicates.iter().zip(certain).zip(possible).map(
        |((predicate, certain), possible)| {
            let shape = program.structure.shape(predicate.id)?;
            let undecided = union(
                &possible.runs
                    [..if certain.len() == possible.len() { 0 } else { possible.runs.len() }],
                &shape,
                budget,
            )?;
            match undecided.without(&certain.runs, budget)?.tuples().next() {
                Some(tuple) => Ok(Err(Mismatch(predicate.source, tuple))),
                None => table(program, predicate, certain, budget),
            }
        },
    );
    Ok(tables.collect::<Result<Vec<_>>>()?.into_iter().collect())
}

fn table(
    program: &Program,
    predicate: &Predicate,
    derived: Derived,
    budget: &Budget,
) -> Outcome<Table> {
    let (structure, symbol) = (&program.structure, predicate.source);
    let tuples = || union(&derived.runs, &structure.shape(predicate.id)?, budget);
    let mut values = Values::new(symbol, structure, budget)?;
    match predicate.stands {
        Stands::ForItself => return Ok(Ok(Table::predicate(tuples()?, true))),
        Stands::ForHavingValue => {
            derived.values.iter().try_for_each(|table| values.entries.add_all(table))?
        }
        Stands::ForGraph => {
            let range = structure.required_domain(structure.vocabulary().symbol(symbol).range())?;
            for mut tuple in tuples()?.tuples() {
                let value = tuple.pop().map(|index| range.constant(index));
                value.map_or(Ok(()), |value| values.entries.add(&tuple, value))?;
            }
        }
    }
    Ok(values.finish(None)?.and_then(|table| total(symbol, table)))
}

struct Fixpoint<'a> {
    program: &'a Program,
    /// What the negated atoms read.
    assumed: &'a [Derived],
    derived: Vec<Derived>,
    budget: &'a Budget,
}

impl Fixpoint<'_> {
    fn run(mut self, evaluator: &mut dyn Evaluator) -> Outcome<Vec<Derived>> {
        let (program, budget) = (self.program, self.budget);
        self.derived = vec![Derived::default(); program.predicates.len()];
        // Facts and other clauses without recursion have nothing to add after the first round.
        let mut active: Vec<Vec<&Clause>> =
            program.predicates.iter().map(|predicate| predicate.clauses.iter().collect()).collect();
        for round in 0_u64.. {
            let mut found = Vec::new();
            for ((predicate, clauses), derived) in
                program.predicates.iter().zip(&active).zip(&self.derived)
            {
                match self.derive(predicate, clauses, derived, round == 0, evaluator)? {
                    Ok(news) => found.push(news),
                    Err(mismatch) => return Ok(Err(mismatch)),
                }
            }
            for ((derived, (tuples, values)), predicate) in
                self.derived.iter_mut().zip(found).zip(&program.predicates)
            {
                derived.add(tuples.without(&derived.runs, budget)?, budget)?;
                if let Some(values) = values.filter(|_| derived.news.is_some()) {
                    derived.readable = Some(Arc::new(Table {
                        rest: Some(any_value(program, predicate)),
                        ..values.clone()
                    }));
                    derived.values = Some(values);
                }
            }
            if self.derived.iter().all(|derived| derived.news.is_none()) {
                break;
            }
            active.iter_mut().for_each(|clauses| clauses.retain(|clause| !clause.body.known));
        }
        Ok(Ok(self.derived))
    }

    /// One round for one predicate: the tuples that its clauses give, and all values so far.
    fn derive(
        &self,
        predicate: &Predicate,
        clauses: &[&Clause],
        derived: &Derived,
        is_first: bool,
        evaluator: &mut dyn Evaluator,
    ) -> Outcome<(Arc<Relation>, Option<Table>)> {
        let (structure, budget) = (&self.program.structure, self.budget);
        budget.poll()?;
        let mut tuples = RelationBuilder::new(&structure.shape(predicate.id)?, budget);
        let mut values = None;
        for &clause in clauses {
            for body in
                if is_first { vec![self.now(&clause.body)] } else { self.newly(&clause.body) }
            {
                let value = clause.value.as_ref().map(|value| self.reading(value));
                let clause = Clause { body, value, ..clause.clone() };
                match (&clause.value, &mut values) {
                    _ if clause.body.as_truth() == Some(false) => {}
                    (None, _) => evaluator.collect(&clause.head, &clause.fires(), &mut tuples)?,
                    (Some(_), values) => {
                        let values = match values {
                            Some(values) => values,
                            None => {
                                values.insert(Values::new(predicate.source, structure, budget)?)
                            }
                        };
                        values.derive(&clause, evaluator, |tuple| tuples.add(tuple))?;
                    }
                }
            }
        }
        let Some(mut values) = values else { return Ok(Ok((tuples.finish()?, None))) };
        derived.values.iter().try_for_each(|earlier| values.entries.add_all(earlier))?;
        let tuples = tuples.finish()?;
        Ok(values.finish(None)?.map(|values| (tuples, Some(values))))
    }

    /// An expression with the functions' values so far attached.
    fn reading(&self, expr: &Expr) -> Expr {
        if expr.known {
            return expr.clone();
        }
        let read = expr.with_args(expr.args.iter().map(|arg| self.reading(arg)).collect());
        let Op::Apply(symbol, None) = read.op else { return read };
        let Some(at) = self.program.for_source(symbol) else { return read };
        let unread = || {
            let (predicate, budget) = (&self.program.predicates[at], Budget::unlimited());
            let shape: Indices = self.program.structure.shape(symbol).ok()?;
            EntryBuilder::new(&shape, read.ty, &budget)
                .finish(Some(any_value(self.program, predicate)))
                .ok()?
                .ok()
                .map(Arc::new)
        };
        read.with_op(Op::Apply(symbol, self.derived[at].readable.clone().or_else(unread)))
    }

    /// That the arguments of `atom` are in one of `runs`.
    fn among(&self, atom: &Expr, runs: &[Arc<Relation>]) -> Expr {
        let (Op::Apply(symbol, _), args) =
            (&atom.op, atom.args.iter().map(|arg| self.reading(arg)))
        else {
            unreachable!("it is an atom")
        };
        let args: Vec<Expr> = args.collect();
        Expr::or(runs.iter().map(|run| {
            Expr::formula(
                Op::Apply(*symbol, Some(Arc::new(Table::predicate(run.clone(), true)))),
                args.clone(),
            )
        }))
    }

    /// A body as a known formula about what is derived so far.
    fn now(&self, body: &Expr) -> Expr {
        self.program.map_literals(body, &mut |literal, own| match own {
            Some((at, atom, true)) => self.among(atom, &self.derived[at].runs),
            Some((at, atom, false)) => self.among(atom, &self.assumed[at].runs).negated(),
            None => self.reading(literal),
        })
    }

    /// Formulas that each imply the body, and of which one holds wherever the last round made it true.
    fn newly(&self, body: &Expr) -> Vec<Expr> {
        let args = &body.args;
        let exists = |binders| {
            self.newly(&args[0])
                .into_iter()
                .map(move |inner| Expr::quantified(false, binders, inner))
        };
        match (&body.op, self.program.of_atom(body)) {
            _ if body.known => Vec::new(),
            (_, Some(at)) => self.derived[at]
                .news
                .iter()
                .map(|news| self.among(body, std::slice::from_ref(news)))
                .collect(),
            (Op::Or, _) => args.iter().flat_map(|arg| self.newly(arg)).collect(),
            (Op::And, _) => {
                let with = |at: usize, changed: Expr| {
                    Expr::and(args.iter().enumerate().map(|(other, arg)| {
                        if other == at { changed.clone() } else { self.now(arg) }
                    }))
                };
                (0..args.len())
                    .flat_map(|at| {
                        self.newly(&args[at]).into_iter().map(move |changed| (at, changed))
                    })
                    .map(|(at, changed)| with(at, changed))
                    .collect()
            }
            (Op::Exists(binders), _) => exists(binders).collect(),
            (Op::Forall(binders), _) => {
                exists(binders).map(|changed| Expr::and([changed, self.now(body)])).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// What a function reads as where it has no value yet. The atom waits, so it is never used.
fn any_value(program: &Program, predicate: &Predicate) -> Constant {
    let range = program.structure.vocabulary().symbol(predicate.source).range();
    let first = program.structure.domain(range).and_then(|domain| domain.bounds());
    first.map_or(Constant::decode(range, 0), |[first, _]| first)
}
