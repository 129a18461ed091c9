//! A script for a solver whose model is read back.
//!
//! z3 and cvc5 hold a function's model as a list, so asking for the value of each of its cells takes
//! quadratic time. The value of a constant is at hand. So each cell of a large symbol gets a constant,
//! `|$edge 1 2|`. It takes the place of the function, unless that is applied to open arguments too.
//! A symbol whose cells are reached mainly through such applications gets no constants.

use std::fmt::{self, Display};
use std::io::Write;

use hashbrown::HashMap;

use super::emitter::{CellForm, Emitter};
use super::names::Names;
use crate::export::buffer::Buffer;
use crate::syntax::print::displayed;
use crate::{Cell, Grounding, Node, Rational, Result, TypeKind, Value};

/// The most cells of a symbol that are read back through its function.
const MAX_FUNCTION_CELLS: usize = 256;
/// A proposition that nothing constrains.
const EITHER: &str = "$$either";

/// How a grounding was written as SMT-LIB, for a dialogue with the solver that reads it: asking for
/// the values of cells, reading them, and asserting more about them.
///
/// The script is that of [`SmtWriter`](crate::SmtWriter), except that the cells of large symbols are
/// constants, whose values solvers give far faster. So take each term from here, and do not spell it.
///
/// ```
/// # use sli_ground::*;
/// let kb: KnowledgeBase = "vocabulary { n: () -> Int } theory { n() < 0. }".parse()?;
/// let grounding = ground(&kb.theory, &kb.structure)?;
/// let mut to_solver = Vec::new();
/// let script = SmtScript::write(&grounding, &mut to_solver)?;
///
/// let (_, cell) = grounding.cells().next().unwrap();
/// assert_eq!(format!("(get-value ({}))", script.cell_term(cell)), "(get-value ($n))");
/// // The solver answers `(($n (- 1)))`.
/// let value = script.parse_value(cell, "(- 1)").unwrap();
/// assert_eq!(value, Value::Int(-1));
/// assert_eq!(script.value_term(cell, value).to_string(), "(- 1)");
/// # Ok::<(), Error>(())
/// ```
pub struct SmtScript<'a> {
    grounding: &'a Grounding,
    /// For each symbol, whether its cells have constants.
    has_constants: Vec<bool>,
    /// The elements of datatypes by their spelling.
    constructors: HashMap<String, Value<'a>>,
}

impl<'a> SmtScript<'a> {
    /// Writes a script that ends in `(check-sat)`. It does its own buffering, and flushes `out`.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write(grounding: &'a Grounding, mut out: impl Write) -> Result<Self> {
        Self::write_to(grounding, &mut out)
    }

    fn write_to(grounding: &'a Grounding, out: &mut dyn Write) -> Result<Self> {
        let mut has_constants = Vec::new();
        let mut forms = Vec::new();
        for usage in symbol_usage(grounding) {
            // Tying a constant to a cell that no other node uses makes work that the solver did not have.
            let is_used_directly = !usage.has_open_arguments || usage.uses_of_cells >= usage.cells;
            let gets_constants = usage.cells > MAX_FUNCTION_CELLS && is_used_directly;
            let needs_function = !gets_constants || usage.has_open_arguments;
            has_constants.push(gets_constants);
            forms.push(if needs_function { CellForm::Application } else { CellForm::Constant });
        }
        let script = Self { grounding, has_constants, constructors: constructors(grounding) };

        let emitter: &mut Emitter<dyn Write> = &mut Emitter::new(out);
        emitter.start(grounding.outline(), &forms)?;
        script.declare_constants(&forms, &mut emitter.out)?;
        emitter.write_batch(grounding.batch())?;
        emitter.finish()?;
        Ok(script)
    }

    fn declare_constants(
        &self,
        forms: &[CellForm],
        out: &mut Buffer<dyn Write + '_>,
    ) -> Result<()> {
        let names = Names(self.grounding.structure());
        if self.has_constants.contains(&true) {
            writeln!(out, "(declare-const {EITHER} Bool)");
        }
        for (_, cell) in self.grounding.cells() {
            if !self.has_constants[cell.symbol().index()] {
                continue;
            }
            let constant = self.cell_term(cell);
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

    /// The SMT-LIB term for a cell.
    ///
    /// # Panics
    /// This and the other methods may panic on a cell of another grounding.
    pub fn cell_term(&self, cell: Cell<'a>) -> impl Display {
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

    /// The SMT-LIB term for a value in the range of a cell.
    pub fn value_term(&self, cell: Cell<'a>, value: Value<'a>) -> impl Display {
        Names(self.grounding.structure()).value(cell.range(), value)
    }

    /// The value that a solver gives a cell as `text`, if it is one that a structure can hold.
    pub fn parse_value(&self, cell: Cell<'_>, text: &str) -> Option<Value<'a>> {
        // Brackets and quotes add nothing to what the range of the cell tells.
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
                let index = parse_number(&atoms)?.to_integer()?.try_into().ok()?;
                self.grounding.structure().domain(range)?.get(index)
            }
            (TypeKind::Integers, _) => parse_number(&atoms)?.to_integer().map(Value::Int),
            (TypeKind::Reals, _) => parse_number(&atoms).map(Value::Real),
        }
    }
}

impl fmt::Debug for SmtScript<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SmtScript").finish_non_exhaustive()
    }
}

/// How a grounding uses a symbol.
#[derive(Clone, Copy, Default)]
struct Usage {
    cells: usize,
    /// How often one of its cells is an operand or an assertion.
    uses_of_cells: usize,
    has_open_arguments: bool,
}

fn symbol_usage(grounding: &Grounding) -> Vec<Usage> {
    let mut usage = vec![Usage::default(); grounding.structure().vocabulary().symbols().len()];
    for assertion in grounding.assertions() {
        count_use(grounding.node(assertion.node()), &mut usage);
    }
    for (id, node) in grounding.nodes() {
        for &operand in grounding.operands(id) {
            count_use(grounding.node(operand), &mut usage);
        }
        match node {
            Node::Cell(cell) => usage[cell.symbol().index()].cells += 1,
            Node::Apply(symbol, _) => usage[symbol.index()].has_open_arguments = true,
            _ => {}
        }
    }
    usage
}

fn count_use(node: Node<'_>, usage: &mut [Usage]) {
    if let Node::Cell(cell) = node {
        usage[cell.symbol().index()].uses_of_cells += 1;
    }
}

fn constructors(grounding: &Grounding) -> HashMap<String, Value<'_>> {
    let structure = grounding.structure();
    let names = Names(structure);
    let mut constructors = HashMap::new();
    for ty in structure.vocabulary().types() {
        if names.is_datatype(ty)
            && let Some(domain) = structure.domain(ty)
        {
            for element in domain.iter() {
                constructors.insert(names.value(ty, element).to_string(), element);
            }
        }
    }
    constructors
}

/// Any nesting of `-` and `/` over one or two numerals.
fn parse_number(atoms: &[&str]) -> Option<Rational> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sign_may_stand_outside_a_fraction_or_in_it() {
        let expected = Rational::new(-1, 3).ok();
        assert_eq!(parse_number(&["-", "/", "1.0", "3.0"]), expected);
        assert_eq!(parse_number(&["/", "-", "1", "3"]), expected);
        assert_eq!(parse_number(&["root-obj", "x", "1"]), None);
    }
}
