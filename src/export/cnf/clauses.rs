//! Variables, clauses and gates.

use smallvec::SmallVec;

use super::ClauseSink;
use crate::base::budget::{Budget, Claim, Meter};
use crate::{Error, Limit, Result};

pub(super) type Lit = i32;
pub(super) type Lits = SmallVec<[Lit; 8]>;

/// The constants are literals too. They never reach the sink.
pub(super) const TRUE: Lit = i32::MAX;
pub(super) const FALSE: Lit = -TRUE;

/// The decisions that all diagrams together may take beyond what each is allowed by its size.
const SPARE_DECISIONS: usize = 1 << 20;

pub(super) struct Clauses<'a> {
    sink: &'a mut dyn ClauseSink,
    last_variable: Lit,
    pub count: usize,
    /// About what a solver needs for the variables and clauses so far.
    bytes: usize,
    claim: Claim,
    pub meter: Meter<'a>,
    pub spare_decisions: usize,
    scratch: Vec<Lit>,
}

impl<'a> Clauses<'a> {
    pub fn new(sink: &'a mut dyn ClauseSink, budget: &'a Budget) -> Self {
        Self {
            sink,
            last_variable: 0,
            count: 0,
            bytes: 0,
            claim: budget.claim(),
            meter: budget.meter(),
            spare_decisions: SPARE_DECISIONS,
            scratch: Vec::new(),
        }
    }

    pub fn variables(&self) -> usize {
        self.last_variable as usize
    }

    /// Counts memory that the encoding or the solver will hold.
    pub fn hold(&mut self, bytes: usize) -> Result<()> {
        let before = self.bytes;
        self.bytes = before.saturating_add(bytes);
        if before >> 16 != self.bytes >> 16 {
            self.claim.resize(self.bytes)?;
        }
        self.meter.spend(1 + bytes.min(1 << 20) / 8)
    }

    /// The first of `count` new variables.
    pub fn reserve(&mut self, count: usize) -> Result<Lit> {
        self.hold(count.saturating_mul(64))?;
        let last = i32::try_from(count)
            .ok()
            .and_then(|count| self.last_variable.checked_add(count))
            .filter(|&last| last < 1 << 30);
        let last = last.ok_or_else(|| {
            Error::limit(Limit::Nodes, "the clauses need more than 2^30 variables")
        })?;
        Ok(std::mem::replace(&mut self.last_variable, last) + 1)
    }

    pub fn fresh(&mut self) -> Result<Lit> {
        self.reserve(1)
    }

    pub fn fresh_many(&mut self, count: usize) -> Result<Vec<Lit>> {
        Ok((self.reserve(count)?..).take(count).collect())
    }

    /// Adds the clause of `unless` and `literals` together.
    pub fn add(&mut self, unless: &[Lit], literals: &[Lit]) -> Result<()> {
        self.scratch.clear();
        self.scratch.extend(unless.iter().chain(literals).filter(|&&literal| literal != FALSE));
        if self.scratch.contains(&TRUE) {
            return self.meter.spend(1);
        }
        self.count += 1;
        self.hold(32 + 4 * self.scratch.len())?;
        self.sink.add_clause(&self.scratch)
    }

    /// A literal that is true exactly if all of these are.
    pub fn and(&mut self, literals: &[Lit]) -> Result<Lit> {
        let open: Lits = literals.iter().copied().filter(|&literal| literal != TRUE).collect();
        match open[..] {
            _ if open.contains(&FALSE) => Ok(FALSE),
            [] => Ok(TRUE),
            [only] => Ok(only),
            _ => {
                let gate = self.fresh()?;
                open.iter().try_for_each(|&literal| self.add(&[-gate], &[literal]))?;
                self.add(&[gate], &negations(&open)).map(|()| gate)
            }
        }
    }

    pub fn or(&mut self, literals: &[Lit]) -> Result<Lit> {
        self.and(&negations(literals)).map(|gate| -gate)
    }

    /// The two bits of the sum of three, lowest first.
    pub fn full_adder(&mut self, [a, b, c]: [Lit; 3]) -> Result<(Lit, Lit)> {
        let (digit, carry) = (self.fresh()?, self.fresh()?);
        for sign in [1, -1] {
            let [a, b, c, digit, carry] = [a, b, c, digit, carry].map(|literal| sign * literal);
            self.add(&[-a, -b, -c], &[digit])?;
            for [x, y, z] in [[a, b, c], [b, c, a], [c, a, b]] {
                self.add(&[-x, y, z], &[digit])?;
                self.add(&[-x, -y], &[carry])?;
                self.add(&[-digit, -carry], &[x])?;
            }
        }
        Ok((digit, carry))
    }

    /// Unless one of `unless` holds, the two are equal.
    pub fn equate(&mut self, unless: &[Lit], a: Lit, b: Lit) -> Result<()> {
        self.add(unless, &[-a, b])?;
        self.add(unless, &[a, -b])
    }
}

/// The literal, or its negation if `truth` is false.
pub(super) fn signed(literal: Lit, truth: bool) -> Lit {
    if truth { literal } else { -literal }
}

pub(super) fn negations(literals: &[Lit]) -> Lits {
    literals.iter().map(|literal| -literal).collect()
}

pub(super) fn extended(literals: &[Lit], last: Lit) -> Lits {
    literals.iter().copied().chain([last]).collect()
}
