//! Declaring sorts and symbols, and stating known tables.

use std::io::Write;

use super::names::Names;
use super::seen::Seen;
use super::{CellForm, SmtWriter};
use crate::{Result, Structure, SymbolId, TypeId, Value};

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

    pub(super) fn declare(
        &mut self,
        structure: &Structure,
        id: SymbolId,
        form: CellForm,
    ) -> Result<()> {
        let (names, symbol) = (Names(structure), structure.vocabulary().symbol(id));
        let (arguments, range) = (symbol.arguments(), symbol.range());
        arguments.iter().chain([&range]).try_for_each(|&ty| self.declare_sort(structure, ty))?;
        if let Some(rest) = structure.remaining(id) {
            return self.define_table(structure, id, rest);
        }
        if form == CellForm::Application {
            self.declare_function(structure, id)?;
        }
        if let Some(restriction) = names.restriction(range)
            && !structure.is_known(id)
        {
            let name = names.symbol(id);
            let sort = names.sort(range);
            self.out.stream(format_args!(
                "(define-fun {name}-in-range ((x {sort})) Bool {restriction})\n"
            ))?;
            self.symbols[id.index()].restricted = Some(Seen::new(structure.shape(id)?));
        }
        Ok(())
    }

    /// A function, with an equation for each value that is known.
    fn declare_function(&mut self, structure: &Structure, id: SymbolId) -> Result<()> {
        let names = Names(structure);
        let symbol = structure.vocabulary().symbol(id);
        let sorts: Vec<String> =
            symbol.arguments().iter().map(|&ty| names.sort(ty).to_string()).collect();
        let range = names.sort(symbol.range());
        writeln!(self.out, "(declare-fun {} ({}) {range})", names.symbol(id), sorts.join(" "));
        for (tuple, value) in structure.entries(id) {
            let application = names.application(id, tuple);
            let value = names.value(symbol.range(), value);
            writeln!(self.out, "(assert (= {application} {value}))");
            self.out.spill()?;
        }
        self.out.spill()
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
