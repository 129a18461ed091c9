//! Running steps on the values of one variable.

use num_integer::Integer;
use smallvec::SmallVec;

use super::facts::Var;
use super::machine::Machine;
use super::plan::Planner;
use super::query::cached;
use super::step::{Band, Row, Search, Step, Steps, Window};
use super::term::Term;
use crate::base::error::Result;
use crate::bits::{LANES, Set, Union, View};

impl<'a> Machine<'a> {
    /// Lends `work` a spare set.
    #[inline]
    pub(super) fn with_set<T>(&mut self, work: impl FnOnce(&mut Self, &mut Set<'a>) -> T) -> T {
        let mut set = self.sets.pop().unwrap_or_default();
        let result = work(self, &mut set);
        self.sets.push(set);
        result
    }

    /// Keeps the values that `fill` adds to a union, or the others if `negated`.
    #[inline]
    fn narrow_to_union(
        &mut self,
        set: &mut Set<'a>,
        negated: bool,
        fill: impl FnOnce(&mut Self, &Set<'a>, &mut Union) -> Result<()>,
    ) -> Result<()> {
        let mut union = self.unions.pop().unwrap_or_default();
        union.reset(set.extent());
        fill(self, set, &mut union)?;
        if negated {
            set.subtract(union.finish(), self.simd)
        } else {
            set.intersect(union.finish(), self.simd)
        }
        self.unions.push(union);
        Ok(())
    }

    /// Returns whether any value is left.
    #[inline]
    pub(super) fn apply_all(
        &mut self,
        steps: &'a [Step],
        var: Var,
        set: &mut Set<'a>,
    ) -> Result<bool> {
        for step in steps {
            self.apply(step, var, set)?;
            if set.is_empty(self.simd) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Like `apply_all`. Of two unions of rows the lighter goes first, as the other may be a hub's.
    #[inline]
    pub(super) fn seed(&mut self, seeds: &'a [Step], var: Var, set: &mut Set<'a>) -> Result<bool> {
        let is_union = |step: &Step| matches!(step, Step::Any(_));
        if let Some(first) = seeds.windows(2).position(|pair| pair.iter().all(is_union)) {
            let mut lightest = (usize::MAX, first);
            for (at, seed) in seeds.iter().enumerate().skip(first) {
                if let Step::Any(alternatives) = seed {
                    lightest = lightest.min((self.weight(alternatives, var)?, at));
                }
            }
            let (at, rest) = (lightest.1, &seeds[lightest.1 + 1..]);
            let parts = [&seeds[..first], &seeds[at..=at], &seeds[first..at], rest];
            return parts
                .into_iter()
                .try_fold(true, |left, part| Ok(left && self.apply_all(part, var, set)?));
        }
        self.apply_all(seeds, var, set)
    }

    fn apply(&mut self, step: &'a Step, var: Var, set: &mut Set<'a>) -> Result<()> {
        let simd = self.simd;
        self.meter.spend(2)?;
        match step {
            Step::Fixed(cond) => {
                if !self.holds(cond)? {
                    set.clear();
                }
            }
            Step::Bound(window, false) => set.intersect(self.bound(window, var)?, simd),
            Step::Bound(window, true) => set.subtract(self.bound(window, var)?, simd),
            Step::Row(row, false) => set.intersect_row(self.row(row)?, simd),
            Step::Row(row, true) => set.subtract(self.row(row)?, simd),
            Step::Mapped(term, row, negated) => self.mapped(term, row, *negated, var, set)?,
            Step::Keyed(term, window, negated) => {
                self.meter.spend(set.view().weight() / LANES)?;
                self.column(term, var)?.keep_between(set, self.window(window)?, *negated, simd)?;
            }
            Step::Band(band) => self.band(band, var, set)?,
            Step::Lanes(term, range, negated) => {
                let mut values = [0; LANES];
                set.retain_lanes(|lanes| {
                    self.vector(term, var, lanes, &mut values)?;
                    Ok(simd.between(&values, *range, *negated))
                })?;
            }
            Step::Test(cond) => set.retain(|index| {
                self.set(var, index);
                self.holds(cond)
            })?,
            Step::Any(alternatives) => self.any_of(alternatives, var, set)?,
            Step::Exists(search, negated) => self.exists(search, *negated, var, set)?,
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn row(&mut self, row: &'a Row) -> Result<View<'a>> {
        Ok(match &row.prefix[..] {
            [only] => row.index.row(&[self.integer(only)? as u32]),
            all => row.index.row(&self.indices_of(all)?),
        })
    }

    /// The least and the greatest value in a window.
    #[inline(always)]
    fn window(&mut self, window: &'a Window) -> Result<[i64; 2]> {
        let offset = self.linear(&window.offset)?;
        let [low, high] = window.range.map(|bound| bound - offset);
        Ok(match window.factor {
            1 => [low, high],
            -1 => [-high, -low],
            factor if factor > 0 => {
                [Integer::div_ceil(&low, &factor), Integer::div_floor(&high, &factor)]
            }
            factor => [Integer::div_ceil(&high, &factor), Integer::div_floor(&low, &factor)],
        })
    }

    #[inline(always)]
    fn bound(&mut self, window: &'a Window, var: Var) -> Result<View<'a>> {
        let [low, high] = self.window(window)?;
        let index = |value: i64| value.clamp(0, var.size.into()) as u32;
        Ok(View::Range(index(low), index(high + 1)))
    }

    /// The values that a step allows, if they can be had without any work.
    #[inline(always)]
    fn at_hand(&mut self, step: &'a Step, var: Var) -> Result<Option<View<'a>>> {
        match step {
            Step::Row(row, false) => self.row(row).map(Some),
            Step::Bound(window, false) => self.bound(window, var).map(Some),
            _ => Ok(None),
        }
    }

    /// How many values the alternatives list, as far as that is at hand.
    fn weight(&mut self, alternatives: &'a [Steps], var: Var) -> Result<usize> {
        alternatives.iter().try_fold(0, |total, alternative| {
            let mut least = None;
            for seed in &alternative.seeds {
                least = least.into_iter().chain(self.at_hand(seed, var)?.map(View::weight)).min();
            }
            Ok(total + least.unwrap_or(0))
        })
    }

    fn any_of(&mut self, alternatives: &'a [Steps], var: Var, set: &mut Set<'a>) -> Result<()> {
        let simd = self.simd;
        let passing = |machine: &mut Self, steps: &'a Steps, from: &Set<'a>, to: &mut Set<'a>| {
            to.copy_from(from, 0, var.size, simd);
            Ok::<_, crate::base::error::Error>(
                machine.seed(&steps.seeds, var, to)?
                    && machine.apply_all(&steps.filters, var, to)?,
            )
        };
        let collects = match set.view() {
            View::Range(..) => true,
            view => self.weight(alternatives, var)? < view.weight(),
        };
        if collects
            && alternatives.iter().all(|steps| steps.filters.is_empty() || steps.lists_values())
        {
            return self.narrow_to_union(set, false, |machine, set, union| {
                for steps in alternatives {
                    if let ([only], []) = (&steps.seeds[..], &steps.filters[..])
                        && let Some(values) = machine.at_hand(only, var)?
                    {
                        union.add(values, simd);
                        continue;
                    }
                    machine.with_set(|machine, part| {
                        passing(machine, steps, set, part).map(|_| union.add(part.view(), simd))
                    })?;
                }
                Ok(())
            });
        }
        // Each alternative sees only the values that the earlier ones left undecided.
        self.with_set(|machine, undecided| {
            undecided.copy_from(set, 0, var.size, simd);
            for steps in alternatives {
                machine.with_set(|machine, part| {
                    passing(machine, steps, undecided, part)
                        .map(|_| undecided.subtract(part.view(), simd))
                })?;
                if undecided.is_empty(simd) {
                    return Ok(());
                }
            }
            set.subtract(undecided.view(), simd);
            Ok(())
        })
    }

    fn mapped(
        &mut self,
        term: &'a Term,
        row: &'a Row,
        negated: bool,
        var: Var,
        set: &mut Set<'a>,
    ) -> Result<()> {
        let (row, column, simd) = (self.row(row)?, self.column(term, var)?, self.simd);
        let (values, short) = (set.view().len(simd), self.runtime.tuning.gather.forced());
        if !short.unwrap_or_else(|| values > 8 * row.weight() && values > 8 * row.len(simd)) {
            return set.retain(|index| {
                self.meter.spend(1).map(|()| row.contains(column.get(index) as u32) != negated)
            });
        }
        self.narrow_to_union(set, negated, |machine, _, union| {
            row.iter().try_for_each(|image| {
                let sources = column.positions([image.into(); 2], &machine.runtime.budget)?;
                union.add(View::Sorted(sources), simd);
                machine.meter.spend(8 + sources.len())
            })
        })
    }

    /// Looks the values up by the key that leaves the fewest. A window on one key is also a
    /// window on another, as far as the two never differ by more than their gap.
    fn band(&mut self, band: &'a Band, var: Var, set: &mut Set<'a>) -> Result<()> {
        let (simd, forced) = (self.simd, self.runtime.tuning.prepare.forced().is_some());
        if set.view().weight() < 32
            && !forced
            && matches!(set.view(), View::Sorted(_) | View::Range(..))
        {
            return Ok(());
        }
        let mut keys = SmallVec::<[_; 4]>::new();
        for (term, window) in &band.keys {
            keys.push((self.column(term, var)?, self.window(window)?));
        }
        let gaps = band.gaps.get_or_init(|| {
            keys.iter()
                .map(|(lead, _)| keys.iter().map(|(other, _)| other.offsets_from(lead)).collect())
                .collect()
        });
        let mut fewest: Option<(&[u32], bool)> = None;
        for ((lead, _), gaps) in keys.iter().zip(gaps) {
            let range = keys.iter().zip(gaps).fold(
                [i64::MIN, i64::MAX],
                |[low, high], ((_, window), gap)| {
                    [
                        low.max(window[0].saturating_sub(gap[1])),
                        high.min(window[1].saturating_sub(gap[0])),
                    ]
                },
            );
            let positions = lead.positions(range, &self.runtime.budget)?;
            if fewest.is_none_or(|(best, _)| positions.len() < best.len()) {
                fewest = Some((positions, range[0] >= range[1]));
            }
            if positions.len() <= 16 {
                break;
            }
        }
        match fewest {
            Some((positions, true)) => set.intersect_row(View::Sorted(positions), simd),
            Some((positions, false)) if forced || 64 * positions.len() < set.view().len(simd) => {
                self.meter.spend(positions.len())?;
                self.narrow_to_union(set, false, |_, _, union| {
                    positions.iter().for_each(|&at| union.add(View::Range(at, at + 1), simd));
                    Ok(())
                })?;
            }
            _ => {}
        }
        Ok(())
    }

    fn exists(
        &mut self,
        search: &'a Search,
        negated: bool,
        var: Var,
        set: &mut Set<'a>,
    ) -> Result<()> {
        let (query, planner) = (&search.query, Planner::nested(self.runtime));
        if (set.view().len(self.simd) as f64) < search.break_even {
            let plan = cached(&search.probe, || {
                planner.plan(&query.vars, &query.body, None, search.runs[0])
            })?;
            return set.retain(|index| {
                self.set(var, index);
                Ok(self.any(plan)? != negated)
            });
        }
        let plan = cached(&search.gather, || {
            planner.plan(&query.vars, &query.body, Some(var), search.runs[1])
        })?;
        self.narrow_to_union(set, negated, |machine, set, union| machine.gather(plan, set, union))
    }
}
