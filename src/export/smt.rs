//! The SMT-LIB writer.

use std::io::Write;

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::buffer::{Buffer, Piece, deeper};
use super::smt_names::Names;
use crate::{
    Batch, Cell, Comparison, Node, NodeId, Outline, Result, Sink, Structure, SymbolId, TypeId,
    Value,
};

/// Writes a grounding as an SMT-LIB 2.6 script that ends in `(check-sat)`.
///
/// The symbol `edge` becomes the function `$edge`, and the element `red` of `Colour` the
/// constructor `$Colour.red`. `docs/ground-ast.md` has the details. It does its own buffering.
///
/// ```
/// # use sli_ground::*;
/// let kb: KnowledgeBase = "vocabulary { type N := {1..2}  p: N -> Bool } theory { ?x: p(x). }".parse()?;
/// let mut writer = SmtWriter::new(Vec::new());
/// BitVecGrounder::new().stream(&kb.theory, &kb.structure, &mut writer)?;
/// assert!(writer.into_inner().ends_with(b"(assert (or ($p 1) ($p 2)))\n(check-sat)\n"));
/// # Ok::<(), Error>(())
/// ```
pub struct SmtWriter<W> {
    out: Buffer<W>,
    symbols: Vec<Declared>,
    sorts: HashSet<TypeId>,
    /// For each node of the current batch: how often it is used, and the number of its definition or 0.
    uses: Vec<u8>,
    definitions: Vec<u64>,
    defined: u64,
}

struct Declared {
    /// What an application starts with.
    opening: Piece,
    arguments: Vec<TypeId>,
    /// For a function whose sort is wider than its range: the cells that were restricted to it.
    restricted: Option<Seen>,
}

/// A set of cells of one symbol.
enum Seen {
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
    fn insert(&mut self, indices: &[u32]) -> bool {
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
    /// A writer to `out`.
    pub fn new(out: W) -> Self {
        let (symbols, sorts, uses, definitions) = Default::default();
        Self { out: Buffer::new(out), symbols, sorts, uses, definitions, defined: 0 }
    }

    /// What it wrote to. All is written once the sink is finished.
    pub fn into_inner(self) -> W {
        self.out.into_inner()
    }

    fn declare_sort(&mut self, structure: &Structure, ty: TypeId) -> Result<()> {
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

    fn declare(&mut self, structure: &Structure, id: SymbolId) -> Result<()> {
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

    /// The nodes that need something written before the assertions, operands first.
    fn survey(&mut self, batch: &Batch) -> Vec<NodeId> {
        self.uses.clear();
        self.uses.resize(batch.nodes().len(), 0);
        self.definitions.clear();
        batch.assertions().iter().for_each(|assertion| self.uses[assertion.node().index()] = 1);
        let mut special = Vec::new();
        for (id, node) in batch.nodes().rev() {
            let uses = self.uses[id.index()];
            let (needs_more, repeats_operands) = match node {
                _ if uses == 0 => continue,
                Node::Cell(cell) => {
                    let restricted = self.symbols[cell.symbol().index()].restricted.as_mut();
                    special.extend(
                        restricted.is_some_and(|seen| seen.insert(cell.indices())).then_some(id),
                    );
                    continue;
                }
                Node::Element(ty, _) => (!self.sorts.contains(&ty), false),
                Node::Apply(symbol, _) => {
                    (self.symbols[symbol.index()].restricted.is_some(), false)
                }
                Node::Min(..) | Node::Max(..) => (true, true),
                Node::Abs(_) => (false, batch.type_of(id) == TypeId::REAL),
                _ => (false, false),
            };
            let operands = batch.operands(id);
            for operand in operands {
                self.uses[operand.index()] =
                    self.uses[operand.index()].saturating_add(1 + u8::from(repeats_operands));
            }
            let is_small = || {
                operands.len() <= 2
                    && operands.iter().all(|&operand| batch.operands(operand).is_empty())
            };
            if needs_more || uses > 1 && !is_small() {
                special.push(id);
            }
        }
        special.reverse();
        special
    }

    /// Starts a definition, and gives its number.
    fn begin_definition(&mut self, batch: &Batch, ty: TypeId) -> u64 {
        self.defined += 1;
        write!(
            self.out,
            "(define-fun $${} () {} ",
            self.defined,
            Names(batch.structure()).sort(ty)
        );
        self.defined
    }

    fn prepare(&mut self, batch: &Batch, id: NodeId) -> Result<()> {
        let (node, ty) = (batch.node(id), batch.type_of(id));
        let number = match node {
            Node::Element(ty, _) => return self.declare_sort(batch.structure(), ty),
            Node::Cell(_) => 0,
            Node::Min(conditions, terms) => self.define_extreme(batch, "<", conditions, terms)?,
            Node::Max(conditions, terms) => self.define_extreme(batch, ">", conditions, terms)?,
            _ => {
                let number = self.begin_definition(batch, ty);
                self.node(batch, id, 0)?;
                self.out.text(")\n");
                number
            }
        };
        if number > 0 {
            self.definitions.resize(self.uses.len(), 0);
            self.definitions[id.index()] = number;
        }
        let symbol = match node {
            Node::Cell(cell) => Some(cell.symbol()),
            Node::Apply(symbol, _) => {
                Some(symbol).filter(|symbol| self.symbols[symbol.index()].restricted.is_some())
            }
            _ => None,
        };
        if let Some(symbol) = symbol {
            write!(self.out, "(assert ({}-in-range ", Names(batch.structure()).symbol(symbol));
            self.node(batch, id, 0)?;
            self.out.text("))\n");
        }
        self.out.spill()
    }

    /// Defines, term by term, the best so far and whether there is one.
    fn define_extreme(
        &mut self,
        batch: &Batch,
        beats: &str,
        conditions: &[NodeId],
        terms: &[NodeId],
    ) -> Result<u64> {
        let (ty, mut earlier) = (batch.type_of(terms[0]), None);
        for (&condition, &term) in conditions.iter().zip(terms) {
            let any = self.begin_definition(batch, TypeId::BOOL);
            self.out.text("(or ");
            self.node(batch, condition, 0)?;
            match earlier {
                Some((any, _)) => writeln!(self.out, " $${any}))"),
                None => self.out.text(" false))\n"),
            }
            let best = self.begin_definition(batch, ty);
            if let Some((any, best)) = earlier {
                self.out.text("(ite (and ");
                self.node(batch, condition, 0)?;
                write!(self.out, " (or (not $${any}) ({beats} ");
                self.node(batch, term, 0)?;
                write!(self.out, " $${best}))) ");
                self.node(batch, term, 0)?;
                write!(self.out, " $${best})");
            } else {
                self.node(batch, term, 0)?;
            }
            self.out.text(")\n");
            self.out.spill()?;
            earlier = Some((any, best));
        }
        Ok(self.defined)
    }

    #[inline(always)]
    fn element(out: &mut Buffer<W>, structure: &Structure, ty: TypeId, index: u32) {
        out.element(structure, ty, index, |out| {
            match structure.domain(ty).and_then(|domain| domain.get(index)) {
                Some(Value::Int(integer @ 0..)) => out.integer(integer),
                Some(Value::Name(_)) if !Names(structure).is_datatype(ty) => out.integer(index),
                value => value
                    .into_iter()
                    .for_each(|value| write!(out, "{}", Names(structure).value(ty, value))),
            }
        });
    }

    #[inline(always)]
    fn cell(&mut self, batch: &Batch, cell: Cell<'_>) {
        let symbol = &self.symbols[cell.symbol().index()];
        self.out.piece(&symbol.opening);
        for (&ty, &index) in symbol.arguments.iter().zip(cell.indices()) {
            self.out.text(" ");
            Self::element(&mut self.out, batch.structure(), ty, index);
        }
        if !symbol.arguments.is_empty() {
            self.out.text(")");
        }
    }

    #[inline(always)]
    fn node(&mut self, batch: &Batch, id: NodeId, depth: u32) -> Result<()> {
        match batch.node(id) {
            Node::Cell(cell) => {
                self.cell(batch, cell);
                Ok(())
            }
            _ => deeper(depth, |depth| self.compound(batch, id, depth)),
        }
    }

    fn compound(&mut self, batch: &Batch, id: NodeId, depth: u32) -> Result<()> {
        if let Some(&number @ 1..) = self.definitions.get(id.index()) {
            write!(self.out, "$${number}");
            return Ok(());
        }
        let (out, names) = (&mut self.out, Names(batch.structure()));
        let is_real = || batch.type_of(id) == TypeId::REAL;
        let mut constant = |ty, value| write!(out, "{}", names.value(ty, value));
        match batch.node(id) {
            Node::Cell(_) | Node::Min(..) | Node::Max(..) => {
                unreachable!("it is written or defined elsewhere")
            }
            Node::Bool(truth) => constant(TypeId::BOOL, Value::Bool(truth)),
            Node::Int(integer @ 0..) => out.integer(integer),
            Node::Int(integer) => constant(TypeId::INT, Value::Int(integer)),
            Node::Real(real) => constant(TypeId::REAL, Value::Real(real)),
            Node::Element(ty, index) => Self::element(out, batch.structure(), ty, index),
            Node::Apply(symbol, _) => out.piece(&self.symbols[symbol.index()].opening),
            Node::Not(_) => out.text("(not"),
            Node::And(_) => out.text("(and"),
            Node::Or(_) => out.text("(or"),
            Node::Iff(..) | Node::Compare(Comparison::Equal, ..) => out.text("(="),
            Node::Compare(Comparison::NotEqual, ..) => out.text("(distinct"),
            Node::Compare(Comparison::Less, ..) => out.text("(<"),
            Node::Compare(Comparison::LessOrEqual, ..) => out.text("(<="),
            Node::Compare(Comparison::Greater, ..) => out.text("(>"),
            Node::Compare(Comparison::GreaterOrEqual, ..) => out.text("(>="),
            Node::IfThenElse(..) => out.text("(ite"),
            Node::Sum(_) => out.text("(+"),
            Node::Product(_) => out.text("(*"),
            Node::Negate(_) => out.text("(-"),
            Node::Abs(operand) if is_real() => {
                return self.around(
                    batch,
                    &[operand; 3],
                    ["(ite (< ", " 0.0) (- ", ") "].into_iter(),
                    ")",
                    depth,
                );
            }
            Node::Abs(_) => out.text("(abs"),
            Node::Divide(..) => out.text(if is_real() { "(/" } else { "(div" }),
            Node::Remainder(..) => out.text("(mod"),
            Node::ToReal(_) => out.text("(to_real"),
            Node::Count(conditions) => {
                let before = ["(+ 0 (ite "].into_iter().chain(std::iter::repeat(" 1 0) (ite "));
                return self.around(batch, conditions, before, " 1 0))", depth);
            }
        }
        let operands = batch.operands(id);
        for &operand in operands {
            self.out.text(" ");
            self.node(batch, operand, depth)?;
            self.out.spill()?;
        }
        if !operands.is_empty() {
            self.out.text(")");
        }
        Ok(())
    }

    #[inline(never)]
    fn around<'t>(
        &mut self,
        batch: &Batch,
        nodes: &[NodeId],
        before: impl Iterator<Item = &'t str>,
        end: &str,
        depth: u32,
    ) -> Result<()> {
        for (&node, text) in nodes.iter().zip(before) {
            self.out.text(text);
            self.node(batch, node, depth)?;
            self.out.spill()?;
        }
        self.out.text(end);
        Ok(())
    }
}

impl<W: Write> Sink for SmtWriter<W> {
    fn start(&mut self, outline: &Outline) -> Result<()> {
        let structure = outline.structure();
        self.out.text(
            "(set-info :smt-lib-version 2.6)\n(set-option :produce-models true)\n(set-logic ALL)\n",
        );
        for id in structure.vocabulary().symbols() {
            let arguments = structure.vocabulary().symbol(id).arguments().to_vec();
            let opening = format!(
                "{}{}",
                if arguments.is_empty() { "" } else { "(" },
                Names(structure).symbol(id)
            );
            self.symbols.push(Declared {
                opening: Piece::new(&opening),
                arguments,
                restricted: None,
            });
            if outline.may_mention(id) {
                self.declare(structure, id)?;
            }
        }
        Ok(())
    }

    fn batch(&mut self, batch: &Batch) -> Result<()> {
        self.survey(batch).into_iter().try_for_each(|id| self.prepare(batch, id))?;
        batch.assertions().iter().try_for_each(|assertion| {
            self.out.text("(assert ");
            self.node(batch, assertion.node(), 0)?;
            self.out.text(")\n");
            self.out.spill()
        })
    }

    fn finish(&mut self) -> Result<()> {
        self.out.text("(check-sat)\n");
        self.out.flush()
    }
}
