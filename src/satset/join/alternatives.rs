//! Running a disjunction: as a union of what its alternatives list, or as one filter after another.

use crate::base::error::Result;
use crate::bits::{Set, View};
use crate::satset::condition::Var;
use crate::satset::machine::Machine;
use crate::satset::plan::{Step, Steps};

impl<'a> Machine<'a> {
    /// Runs the seeds of a stage, and returns whether any value is left.
    ///
    /// Of several disjunctions, the one with the shortest rows goes first: another's may be a hub's.
    #[inline]
    pub(super) fn seed(&mut self, seeds: &'a [Step], var: Var, set: &mut Set<'a>) -> Result<bool> {
        let first = seeds.windows(2).position(|pair| matches!(pair, [Step::Any(_), Step::Any(_)]));
        let Some(first) = first else { return self.apply_all(seeds, var, set) };
        let mut lightest = first;
        let mut least = usize::MAX;
        for (at, seed) in seeds.iter().enumerate().skip(first) {
            if let Step::Any(alternatives) = seed {
                let weight = self.weight(alternatives, var)?;
                if weight < least {
                    least = weight;
                    lightest = at;
                }
            }
        }
        Ok(self.apply_all(&seeds[..first], var, set)?
            && self.apply_all(&seeds[lightest..=lightest], var, set)?
            && self.apply_all(&seeds[first..lightest], var, set)?
            && self.apply_all(&seeds[lightest + 1..], var, set)?)
    }

    pub(super) fn any_of(
        &mut self,
        alternatives: &'a [Steps],
        var: Var,
        set: &mut Set<'a>,
    ) -> Result<()> {
        let lists_fewer = match set.view() {
            View::Range(..) => true,
            view => self.weight(alternatives, var)? < view.weight(),
        };
        let all_list =
            alternatives.iter().all(|steps| steps.filters.is_empty() || steps.lists_values());
        if lists_fewer && all_list {
            self.unite(alternatives, var, set)
        } else {
            self.filter_in_turn(alternatives, var, set)
        }
    }

    fn unite(&mut self, alternatives: &'a [Steps], var: Var, set: &mut Set<'a>) -> Result<()> {
        let mut union = self.start_union(set);
        for steps in alternatives {
            if let ([only], []) = (&steps.seeds[..], &steps.filters[..])
                && let Some(values) = self.at_hand(only, var)?
            {
                union.add(values, self.simd);
                continue;
            }
            self.with_set(|machine, passing| -> Result<()> {
                machine.select(steps, var, set, passing)?;
                union.add(passing.view(), machine.simd);
                Ok(())
            })?;
        }
        self.narrow_to(union, false, set);
        Ok(())
    }

    /// Each alternative sees only the values that the earlier ones left undecided.
    fn filter_in_turn(
        &mut self,
        alternatives: &'a [Steps],
        var: Var,
        set: &mut Set<'a>,
    ) -> Result<()> {
        let simd = self.simd;
        self.with_set(|machine, undecided| {
            undecided.copy_from(set, 0, var.size, simd);
            for steps in alternatives {
                machine.with_set(|machine, passing| -> Result<()> {
                    machine.select(steps, var, undecided, passing)?;
                    undecided.subtract(passing.view(), simd);
                    Ok(())
                })?;
                if undecided.is_empty(simd) {
                    return Ok(());
                }
            }
            set.subtract(undecided.view(), simd);
            Ok(())
        })
    }

    /// Makes `to` the values of `from` that pass `steps`.
    #[inline]
    fn select(
        &mut self,
        steps: &'a Steps,
        var: Var,
        from: &Set<'a>,
        to: &mut Set<'a>,
    ) -> Result<()> {
        to.copy_from(from, 0, var.size, self.simd);
        if self.seed(&steps.seeds, var, to)? {
            self.apply_all(&steps.filters, var, to)?;
        }
        Ok(())
    }

    /// The values that a step allows, if they can be had without any work.
    #[inline(always)]
    fn at_hand(&mut self, step: &'a Step, var: Var) -> Result<Option<View<'a>>> {
        Ok(match step {
            Step::InRow { row, negated: false } => Some(self.row(row)?),
            Step::InWindow { window, negated: false } => Some(self.indices_in(window, var)?),
            _ => None,
        })
    }

    /// How many values the alternatives list, as far as that is at hand.
    fn weight(&mut self, alternatives: &'a [Steps], var: Var) -> Result<usize> {
        let mut total = 0;
        for alternative in alternatives {
            let mut least = None;
            for seed in &alternative.seeds {
                if let Some(values) = self.at_hand(seed, var)?
                    && least.is_none_or(|least| values.weight() < least)
                {
                    least = Some(values.weight());
                }
            }
            total += least.unwrap_or(0);
        }
        Ok(total)
    }
}
