//! A script for a solver whose model is read back.
//!
//! z3 and cvc5 hold a function's model as a list, so asking for the value of each of its cells takes
//! quadratic time. The value of a constant is at hand. So each cell of a large symbol gets a constant,
//! `|$edge 1 2|`. It takes the place of the function, unless that is applied to open arguments too.

use std::fmt::Display;
use std::io::Write;

use hashbrown::HashMap;

use super::names::Names;
use super::{CellForm, SmtWriter};
use crate::syntax::print::displayed;
use crate::{Cell, Grounding, Node, Rational, Result, Sink, TypeKind, Value};

/// The most cells of a symbol that are read back through its function.
const MAX_FUNCTION_CELLS: usize = 256;
/// A proposition that nothing constrains.
const EITHER: &str = "$$either";

/// How a grounding was written, for speaking of its cells and values.
pub(crate) struct SmtScript<'a> {
    grounding: &'a Grounding,
    /// For each symbol, whether its cells have constants.
    has_constants: Vec<bool>,
    /// The elements of datatypes by their spelling.
    constructors: HashMap<String, Value<'a>>,
}

impl<'a> SmtScript<'a> {
    /// Writes a script that ends in `(check-sat)`.
    pub fn write(grounding: &'a Grounding, out: impl Write) -> Result<Self> {
        let structure = grounding.structure();
        let vocabulary = structure.vocabulary();
        let mut cells = vec![0; vocabulary.symbols().len()];
        let mut is_applied = vec![false; cells.len()];
        for (_, node) in grounding.nodes() {
            match node {
                Node::Cell(cell) => cells[cell.symbol().index()] += 1,
                Node::Apply(symbol, _) => is_applied[symbol.index()] = true,
                _ => {}
            }
        }
        let has_constants: Vec<bool> =
            cells.iter().map(|&count| count > MAX_FUNCTION_CELLS).collect();
        let mut forms = Vec::new();
        for (&has_constants, &is_applied) in has_constants.iter().zip(&is_applied) {
            let replaces_function = has_constants && !is_applied;
            forms.push(if replaces_function { CellForm::Constant } else { CellForm::Application });
        }

        let script = Self { grounding, has_constants, constructors: constructors(grounding) };
        let mut writer = SmtWriter::new(out);
        writer.start_with(grounding.outline(), &forms)?;
        script.declare_constants(&forms, &mut writer)?;
        writer.batch(grounding.batch())?;
        writer.finish()?;
        Ok(script)
    }

    fn declare_constants(
        &self,
        forms: &[CellForm],
        writer: &mut SmtWriter<impl Write>,
    ) -> Result<()> {
        let names = Names(self.grounding.structure());
        let out = &mut writer.out;
        if self.has_constants.contains(&true) {
            writeln!(out, "(declare-const {EITHER} Bool)");
        }
        for (_, cell) in self.grounding.cells() {
            if !self.has_constants[cell.symbol().index()] {
                continue;
            }
            let constant = self.term(cell);
            writeln!(out, "(declare-const {constant} {})", names.sort(cell.range()));
            if forms[cell.symbol().index()] == CellForm::Application {
                // Given a plain equation, cvc5 puts the application back in the constant's place.
                let application = names.application(cell.symbol(), cell.arguments().collect());
                writeln!(out, "(assert (or {EITHER} (= {constant} {application})))");
                writeln!(out, "(assert (or (not {EITHER}) (= {constant} {application})))");
            }
            out.spill()?;
        }
        Ok(())
    }

    /// The term that stands for a cell.
    pub fn term(&self, cell: Cell<'a>) -> impl Display {
        let names = Names(self.grounding.structure());
        let has_constant = self.has_constants[cell.symbol().index()];
        displayed(move |f| {
            let arguments = cell.arguments().collect();
            if has_constant {
                names.constant(cell.symbol(), arguments).fmt(f)
            } else {
                names.application(cell.symbol(), arguments).fmt(f)
            }
        })
    }

    /// The term that stands for a value of a cell.
    pub fn literal(&self, cell: Cell<'a>, value: Value<'a>) -> impl Display {
        Names(self.grounding.structure()).value(cell.range(), value)
    }

    /// The value that a solver gives a cell as `text`, if it is one that a structure can hold.
    pub fn value(&self, cell: Cell<'_>, text: &str) -> Option<Value<'a>> {
        let is_separator = |character: char| character.is_whitespace() || "()|".contains(character);
        let atoms: Vec<&str> = text.split(is_separator).filter(|atom| !atom.is_empty()).collect();
        let range = cell.range();
        match (range.kind(), &atoms[..]) {
            (TypeKind::Bool, [truth]) => truth.parse().ok().map(Value::Bool),
            (TypeKind::Bool, _) => None,
            (TypeKind::Names, [name] | ["as", name, _]) if name.starts_with('$') => {
                self.constructors.get(*name).copied()
            }
            (TypeKind::Names, _) => {
                let index = number(&atoms)?.to_integer()?.try_into().ok()?;
                self.grounding.structure().domain(range)?.get(index)
            }
            (TypeKind::Integers, _) => number(&atoms)?.to_integer().map(Value::Int),
            (TypeKind::Reals, _) => number(&atoms).map(Value::Real),
        }
    }
}

fn constructors(grounding: &Grounding) -> HashMap<String, Value<'_>> {
    let structure = grounding.structure();
    let names = Names(structure);
    let mut constructors = HashMap::new();
    for ty in structure.vocabulary().types().filter(|&ty| names.is_datatype(ty)) {
        for element in structure.domain(ty).into_iter().flat_map(|domain| domain.iter()) {
            constructors.insert(names.value(ty, element).to_string(), element);
        }
    }
    constructors
}

/// Any nesting of `-` and `/` over one or two numerals.
fn number(atoms: &[&str]) -> Option<Rational> {
    let mut is_negative = false;
    let mut numerals = Vec::new();
    for &atom in atoms {
        match atom {
            "-" => is_negative = !is_negative,
            "/" => {}
            numeral => numerals.push(numeral),
        }
    }
    let magnitude: Rational = numerals.join("/").parse().ok()?;
    Some(if is_negative { magnitude.negated() } else { magnitude })
}
