//! The well-founded model of a program whose parameters are known.
//!
//! Each least fixpoint is semi-naive: a round looks only for derivations that use a tuple from the
//! round before. Negation is handled by the alternating fixpoint.

use std::sync::Arc;

use super::clause::Clause;
use super::compute::{Mismatch, Outcome, Values, total};
use super::derived::Derived;
use super::program::{Predicate, Program, StandsFor};
use super::watch::Watches;
use crate::base::error::Result;
use crate::base::runtime::Runtime;
use crate::bits::{Relation, RelationBuilder};
use crate::grounder::evaluate::Evaluator;
use crate::logic::table::Table;
use crate::logic::typed::{Expr, Op};

/// The table of each symbol that the program defines.
pub(super) fn well_founded(
    program: &Program,
    evaluator: &mut dyn Evaluator,
    runtime: &Runtime,
) -> Outcome<Vec<Table>> {
    let watches = Watches::new(program);
    let nothing =
        program.predicates.iter().map(|predicate| Derived::new(program, predicate, runtime));
    let nothing: Vec<Derived> = nothing.collect::<Result<_>>()?;
    let mut least = |assumed: &[Derived]| {
        Fixpoint { program, assumed, derived: nothing.clone(), runtime }.run(&watches, evaluator)
    };
    let count = |all: &[Derived]| all.iter().map(Derived::len).sum::<usize>();
    let mut certain = nothing.clone();
    let possible = loop {
        let possible = match least(&certain)? {
            Ok(possible) => possible,
            Err(mismatch) => return Ok(Err(mismatch)),
        };
        let next = if watches.has_negation { least(&possible)? } else { Ok(possible.clone()) };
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
            if certain.len() < possible.len()
                && let Some(undecided) =
                    certain.missing(possible.all(runtime)?, runtime)?.tuples().next()
            {
                return Ok(Err(Mismatch(predicate.source, undecided)));
            }
            table(program, predicate, &certain, runtime)
        },
    );
    Ok(tables.collect::<Result<Vec<_>>>()?.into_iter().collect())
}

fn table(
    program: &Program,
    predicate: &Predicate,
    derived: &Derived,
    runtime: &Runtime,
) -> Outcome<Table> {
    let (structure, symbol, tuples) = (&program.structure, predicate.source, derived.all(runtime)?);
    if predicate.stands_for == StandsFor::Itself {
        return Ok(Ok(Table::predicate(tuples, true)));
    }
    let (mut values, mut meter) = (Values::new(symbol, structure, runtime)?, runtime.meter());
    let range = structure.domain(structure.vocabulary().symbol(symbol).range());
    for mut tuple in tuples.tuples() {
        meter.spend(4)?;
        let value = match predicate.stands_for {
            StandsFor::Graph => tuple.pop().zip(range).map(|(index, range)| range.constant(index)),
            _ => derived.value(&tuple),
        };
        value.map_or(Ok(()), |value| values.entries.add(&tuple, value))?;
    }
    Ok(values.finish()?.and_then(|table| total(symbol, table)))
}

struct Fixpoint<'a> {
    program: &'a Program,
    /// What the negated atoms read.
    assumed: &'a [Derived],
    derived: Vec<Derived>,
    runtime: &'a Runtime,
}

impl Fixpoint<'_> {
    fn run(mut self, watches: &Watches, evaluator: &mut dyn Evaluator) -> Outcome<Vec<Derived>> {
        let mut woken = watches.clauses.clone();
        let mut is_first = true;
        // The predicates that the last round added to.
        let mut changed: Vec<usize> = Vec::new();
        while !woken.is_empty() {
            let mut found = Vec::new();
            for ids in woken.chunk_by(|a, b| a.predicate == b.predicate) {
                let at = ids[0].predicate;
                let predicate = &self.program.predicates[at];
                let clauses: Vec<&Clause> =
                    ids.iter().map(|id| &predicate.clauses[id.clause]).collect();
                match self.derive(predicate, &clauses, &self.derived[at], is_first, evaluator)? {
                    Ok((tuples, values)) => found.push((at, tuples, values)),
                    Err(mismatch) => return Ok(Err(mismatch)),
                }
            }
            is_first = false;
            for at in changed.drain(..) {
                self.derived[at].forget_news();
            }
            woken.clear();
            for (at, tuples, values) in found {
                self.derived[at].add(tuples, values.as_ref(), self.runtime)?;
                if let Some(news) = self.derived[at].news() {
                    watches.wake(at, news, &mut woken);
                    changed.push(at);
                }
            }
            woken.sort_unstable();
            woken.dedup();
        }
        Ok(Ok(self.derived))
    }

    /// One round for one predicate: the tuples that its clauses give, and any values.
    fn derive(
        &self,
        predicate: &Predicate,
        clauses: &[&Clause],
        derived: &Derived,
        is_first: bool,
        evaluator: &mut dyn Evaluator,
    ) -> Outcome<(Arc<Relation>, Option<Table>)> {
        let (structure, runtime) = (&self.program.structure, self.runtime);
        runtime.poll()?;
        let mut tuples = RelationBuilder::new(&structure.shape(predicate.id)?, &runtime.budget);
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
                                values.insert(Values::new(predicate.source, structure, runtime)?)
                            }
                        };
                        values.derive(&clause, evaluator, |tuple| tuples.add(tuple))?;
                    }
                }
            }
        }
        let tuples = tuples.finish()?;
        let Some(values) = values else { return Ok(Ok((tuples, None))) };
        Ok(values.finish()?.and_then(|values| {
            let second = values
                .entries()
                .find(|(tuple, value)| derived.value(tuple).is_some_and(|first| first != *value));
            second.map_or(Ok((tuples, Some(values))), |(tuple, _)| {
                Err(Mismatch(predicate.source, tuple))
            })
        }))
    }

    /// An expression with the functions' values so far attached.
    fn reading(&self, expr: &Expr) -> Expr {
        if expr.known {
            return expr.clone();
        }
        let read = expr.with_args(expr.args.iter().map(|arg| self.reading(arg)).collect());
        let Op::Apply(symbol, None) = read.op else { return read };
        self.program
            .for_source(symbol)
            .map_or(read.clone(), |at| self.derived[at].read(symbol, &read))
    }

    fn arguments(&self, atom: &Expr) -> Vec<Expr> {
        atom.args.iter().map(|arg| self.reading(arg)).collect()
    }

    /// A body as a known formula about what is derived so far.
    fn now(&self, body: &Expr) -> Expr {
        self.program.map_literals(body, &mut |literal, own| match own {
            Some((at, atom, true)) => self.derived[at].holds(&self.arguments(atom)),
            Some((at, atom, false)) => self.assumed[at].holds(&self.arguments(atom)).negated(),
            None => self.reading(literal),
        })
    }

    /// Formulas that each imply the body, and of which one holds wherever the last round made it true.
    fn newly(&self, body: &Expr) -> Vec<Expr> {
        let args = &body.args;
        let exists = |binders| {
            self.newly(&args[0]).into_iter().map(move |inner| Expr::exists(binders, inner))
        };
        match (&body.op, self.program.of_atom(body)) {
            _ if body.known => Vec::new(),
            (_, Some(at)) => Vec::from_iter(self.derived[at].is_new(&self.arguments(body))),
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
