//! What a fixpoint has derived of one predicate, kept so that a round costs only what it adds.

use std::sync::Arc;

use super::program::{Predicate, Program, StandsFor};
use crate::base::error::Result;
use crate::base::runtime::Runtime;
use crate::bits::{Indices, Relation, RelationBuilder};
use crate::logic::load::EntryBuilder;
use crate::logic::table::Table;
use crate::logic::typed::{Expr, Op};
use crate::logic::value::Constant;
use crate::logic::vocabulary::{SymbolId, TypeId};

#[derive(Clone)]
struct Run {
    tuples: Arc<Relation>,
    /// For a predicate that stands for a function's having a value: those values, and on all other
    /// tuples any value. An atom waits for its tuple, so that is never used.
    values: Option<Arc<Table>>,
}

#[derive(Clone)]
pub(super) struct Derived {
    id: SymbolId,
    shape: Indices,
    /// The range of the function whose values are kept, and some element of it.
    range: Option<(TypeId, Constant)>,
    /// Disjoint, and each more than twice the next, so that a tuple is merged only a few times.
    /// There is at least one.
    runs: Vec<Run>,
    /// The tuples of the last round, if there were any.
    news: Option<Arc<Relation>>,
}

impl Derived {
    pub fn new(program: &Program, predicate: &Predicate, runtime: &Runtime) -> Result<Self> {
        let (structure, id) = (&program.structure, predicate.id);
        let range = structure.vocabulary().symbol(predicate.source).range();
        let any = structure
            .domain(range)
            .and_then(|domain| domain.bounds())
            .map_or(Constant::decode(range, 0), |[first, _]| first);
        let range = (predicate.stands_for == StandsFor::HavingValue).then_some((range, any));
        let mut derived =
            Self { id, shape: structure.shape(id)?, range, runs: Vec::new(), news: None };
        derived.runs.push(derived.run(Relation::empty(&derived.shape), |_| None, runtime)?);
        Ok(derived)
    }

    fn run(
        &self,
        tuples: Arc<Relation>,
        value: impl Fn(&[u32]) -> Option<Constant>,
        runtime: &Runtime,
    ) -> Result<Run> {
        let Some((range, any)) = self.range else { return Ok(Run { tuples, values: None }) };
        let (mut entries, mut meter) =
            (EntryBuilder::new(&self.shape, range, &runtime.budget), runtime.meter());
        tuples.tuples().try_for_each(|tuple| {
            meter.spend(4).and_then(|()| entries.add(&tuple, value(&tuple).unwrap_or(any)))
        })?;
        Ok(Run { tuples, values: entries.finish(Some(any))?.ok().map(Arc::new) })
    }

    pub fn len(&self) -> usize {
        self.runs.iter().map(|run| run.tuples.len()).sum()
    }

    pub fn news(&self) -> Option<&Relation> {
        self.news.as_deref()
    }

    pub fn forget_news(&mut self) {
        self.news = None;
    }

    /// The function's value on a tuple, if that is derived.
    pub fn value(&self, tuple: &[u32]) -> Option<Constant> {
        value_in(&self.runs, tuple)
    }

    /// Those of `tuples` that are not derived.
    pub fn missing(&self, tuples: Arc<Relation>, runtime: &Runtime) -> Result<Arc<Relation>> {
        tuples.without(
            &self.runs.iter().map(|run| run.tuples.clone()).collect::<Vec<_>>(),
            &runtime.budget,
        )
    }

    pub fn all(&self, runtime: &Runtime) -> Result<Arc<Relation>> {
        self.union(&self.runs, runtime)
    }

    fn union(&self, runs: &[Run], runtime: &Runtime) -> Result<Arc<Relation>> {
        if let [only] = runs {
            return Ok(only.tuples.clone());
        }
        let mut all = RelationBuilder::new(&self.shape, &runtime.budget);
        runs.iter().try_for_each(|run| all.add_all(&run.tuples))?;
        all.finish()
    }

    /// Ends a round that found these tuples, with these values.
    pub fn add(
        &mut self,
        tuples: Arc<Relation>,
        values: Option<&Table>,
        runtime: &Runtime,
    ) -> Result<()> {
        self.news = Some(self.missing(tuples, runtime)?).filter(|news| news.len() > 0);
        let Some(news) = self.news.clone() else { return Ok(()) };
        let mut merged = vec![self.run(news, |tuple| values?.get(tuple), runtime)?];
        while let Some(last) = self.runs.pop_if(|last| {
            last.tuples.len() <= 2 * merged.iter().map(|run| run.tuples.len()).sum::<usize>()
        }) {
            merged.extend(Some(last).filter(|last| last.tuples.len() > 0));
        }
        let run = if merged.len() == 1 {
            merged.remove(0)
        } else {
            self.run(self.union(&merged, runtime)?, |tuple| value_in(&merged, tuple), runtime)?
        };
        self.runs.push(run);
        Ok(())
    }

    fn atom(&self, tuples: &Arc<Relation>, args: &[Expr]) -> Expr {
        Expr::formula(
            Op::Apply(self.id, Some(Arc::new(Table::predicate(tuples.clone(), true)))),
            args.to_vec(),
        )
    }

    /// That the arguments are derived.
    pub fn holds(&self, args: &[Expr]) -> Expr {
        Expr::or(
            self.runs
                .iter()
                .filter(|run| run.tuples.len() > 0)
                .map(|run| self.atom(&run.tuples, args)),
        )
    }

    /// That the last round derived the arguments, if it derived any.
    pub fn is_new(&self, args: &[Expr]) -> Option<Expr> {
        self.news.as_ref().map(|news| self.atom(news, args))
    }

    /// An application of the function, as a known term.
    pub fn read(&self, symbol: SymbolId, application: &Expr) -> Expr {
        let from = |run: &Run| application.with_op(Op::Apply(symbol, run.values.clone()));
        self.runs[1..].iter().fold(from(&self.runs[0]), |earlier, run| {
            let parts = vec![self.atom(&run.tuples, &application.args), from(run), earlier];
            Expr::new(Op::IfThenElse, parts, application.ty, application.span)
        })
    }
}

fn value_in(runs: &[Run], tuple: &[u32]) -> Option<Constant> {
    runs.iter().find(|run| run.tuples.contains(tuple))?.values.as_ref()?.get(tuple)
}
