//! Declaring sorts and symbols, and stating known tables.

use std::io::Write;

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::SmtWriter;
use super::names::Names;
use crate::{Result, Structure, SymbolId, TypeId, Value};

/// A set of cells of one symbol.
pub(super) enum Seen {
    Bits { shape: Vec<usize>, ranks: FixedBitSet },
    Hashed(HashSet<Box<[u32]>>),
}

impl Seen {
    fn new(shape: Vec<usize>) -> Self {
        match shape
            .iter()
            .try_fold(1, |all: usize, &length| all.checked_mul(length))
            .filter(|&all| all <= 1 << 28)
        {
            Some(all) => Self::Bits { shape, ranks: FixedBitSet::with_capacity(all) },
            None => Self::Hashed(HashSet::new()),
        }
    }

    /// Whether the cell is new.
    #[inline]
    pub fn insert(&mut self, indices: &[u32]) -> bool {
        match self {
            Self::Bits { shape, ranks } => !ranks.put(
                indices
                    .iter()
                    .zip(shape)
                    .fold(0, |rank, (&at, length)| rank * *length + at as usize),
            ),
            Self::Hashed(cells) => !cells.contains(indices) && cells.insert(indices.into()),
        }
    }
}

impl<W: Write> SmtWriter<W> {
    pub(super) fn declare_sort(&mut self, structure: &Structure, ty: TypeId) -> Result<()> {
        let names = Names(structure);
        if !self.sorts.insert(ty) {
            return Ok(());
        }
        if let Some(domain) = structure.domain(ty).filter(|_| names.is_datatype(ty)) {
            write!(self.out, "(declare-datatypes (({} 0)) ((", names.sort(ty));
            domain.iter().for_each(|element| write!(self.out, "({})", names.value(ty, element)));
            self.out.text(")))\n");
        }
        self.out.spill()
    }

    pub(super) fn declare(&mut self, structure: &Structure, id: SymbolId) -> Result<()> {
        let (names, symbol) = (Names(structure), structure.vocabulary().symbol(id));
        let (arguments, range) = (symbol.arguments(), symbol.range());
        arguments.iter().chain([&range]).try_for_each(|&ty| self.declare_sort(structure, ty))?;
        if let Some(rest) = structure.remaining(id) {
            return self.define_table(structure, id, rest);
        }
        let sorts: Vec<String> = arguments.iter().map(|&ty| names.sort(ty).to_string()).collect();
        writeln!(
            self.out,
            "(declare-fun {} ({}) {})",
            names.symbol(id),
            sorts.join(" "),
            names.sort(range)
        );
        for (tuple, value) in structure.entries(id) {
            writeln!(
                self.out,
                "(assert (= {} {}))",
                names.application(id, tuple),
                names.value(range, value)
            );
            self.out.spill()?;
        }
        if let Some(restriction) = names.restriction(range).filter(|_| !structure.is_known(id)) {
            self.out.stream(format_args!(
                "(define-fun {}-in-range ((x {})) Bool {restriction})\n",
                names.symbol(id),
                names.sort(range)
            ))?;
            let shape =
                arguments.iter().map(|&ty| structure.domain(ty).map_or(0, |domain| domain.len()));
            self.symbols[id.index()].restricted = Some(Seen::new(shape.collect()));
        }
        Ok(())
    }

    /// A table that lists only its exceptions.
    fn define_table(&mut self, structure: &Structure, id: SymbolId, rest: Value<'_>) -> Result<()> {
        let (names, symbol) = (Names(structure), structure.vocabulary().symbol(id));
        let (arguments, range) = (symbol.arguments(), symbol.range());
        write!(self.out, "(define-fun {} (", names.symbol(id));
        arguments
            .iter()
            .enumerate()
            .for_each(|(at, &ty)| write!(self.out, "(x{at} {})", names.sort(ty)));
        write!(self.out, ") {} ", names.sort(range));
        let is_predicate = range == TypeId::BOOL;
        self.out.text(if !is_predicate {
            ""
        } else if rest == Value::Bool(true) {
            "(not (or false false "
        } else {
            "(or false false "
        });
        let mut unclosed =
            if is_predicate { 1 + usize::from(rest == Value::Bool(true)) } else { 0 };
        for (tuple, value) in structure.entries(id).filter(|&(_, value)| value != rest) {
            self.out.text(if is_predicate { "(and true" } else { "(ite (and true" });
            arguments.iter().zip(tuple).enumerate().for_each(|(at, (&ty, value))| {
                write!(self.out, " (= x{at} {})", names.value(ty, value))
            });
            self.out.text(")");
            if !is_predicate {
                write!(self.out, " {} ", names.value(range, value));
                unclosed += 1;
            }
            self.out.spill()?;
        }
        if !is_predicate {
            write!(self.out, "{}", names.value(range, rest));
        }
        self.out.stream(format_args!("{})\n", ")".repeat(unclosed)))
    }
}
