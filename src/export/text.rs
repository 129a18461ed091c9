//! The FO(·) writer.

use std::io::Write;

use super::admission::Admission;
use super::buffer::{Buffer, Piece, needs_stack, with_more_stack};
use crate::syntax::precedence::Level;
use crate::syntax::print::{comparison_sign, name, quote_for, real_literal};
use crate::syntax::print_blocks::{structure_block, vocabulary_block};
use crate::{Batch, Error, Limit, Node, NodeId, Outline, Result, Sink, Structure, TypeId, Value};

/// Text cannot share a subformula, so it can be far larger than the nodes. This is the most in one batch.
const MAX_WRITTEN_NODES: f64 = 1e9;

/// Writes a grounding as a quantifier-free FO(·) knowledge base, one assertion a line.
///
/// Known symbols that the grounding has no more use for are left out. Computed ones are kept, with
/// their tables. It does its own buffering. A batch of another grounding than the one that it was
/// started with is an error.
///
/// ```
/// # use sli_ground::*;
/// let kb: KnowledgeBase = "vocabulary { type N := {1..2}  p: N -> Bool } theory { ?x: p(x). }".parse()?;
/// let mut writer = TextWriter::new(Vec::new());
/// ground(&kb.theory, &kb.structure)?.send_to(&mut writer)?;
/// assert!(String::from_utf8_lossy(&writer.into_inner()).contains("    p(1) | p(2).\n"));
/// # Ok::<(), Error>(())
/// ```
pub struct TextWriter<W> {
    out: Buffer<W>,
    admission: Admission,
    /// What an application of each symbol starts with.
    openings: Vec<Piece>,
    is_empty: bool,
}

fn level(node: Node<'_>) -> Level {
    match node {
        Node::IfThenElse(..) => Level::Quantifier,
        Node::Iff(..) => Level::Iff,
        Node::Or(_) => Level::Or,
        Node::And(_) => Level::And,
        Node::Compare(..) => Level::Compare,
        Node::Sum(_) | Node::Count(_) => Level::Sum,
        Node::Product(_) | Node::Divide(..) | Node::Remainder(..) | Node::ToReal(_) => {
            Level::Product
        }
        Node::Not(_) | Node::Negate(_) => Level::Unary,
        _ => Level::Operand,
    }
}

fn check_size(batch: &Batch) -> Result<()> {
    let mut sizes: Vec<f32> = Vec::with_capacity(batch.nodes().len());
    for (id, node) in batch.nodes() {
        let copies = match node {
            Node::Min(_, terms) | Node::Max(_, terms) => 2.0 * terms.len() as f32,
            Node::Abs(_) if batch.structure().vocabulary().is_taken("abs") => 3.0,
            _ => 1.0,
        };
        sizes.push(
            1.0 + copies
                * batch.operands(id).iter().map(|operand| sizes[operand.index()]).sum::<f32>(),
        );
    }
    match batch
        .assertions()
        .iter()
        .map(|assertion| f64::from(sizes[assertion.node().index()]))
        .sum::<f64>()
    {
        ..MAX_WRITTEN_NODES => Ok(()),
        _ => Err(Error::limit(Limit::Nodes, "the grounding is too large to write as text")
            .help("SMT-LIB can share subformulas")),
    }
}

impl<W: Write> TextWriter<W> {
    /// A writer to `out`.
    pub fn new(out: W) -> Self {
        Self {
            out: Buffer::new(out),
            admission: Admission::default(),
            openings: Vec::new(),
            is_empty: true,
        }
    }

    /// What it wrote to. All is written once the sink is finished.
    pub fn into_inner(self) -> W {
        self.out.into_inner()
    }

    fn element(&mut self, structure: &Structure, ty: TypeId, index: u32) {
        self.out.element(structure, ty, index, |out| {
            match structure.domain(ty).and_then(|domain| domain.get(index)) {
                Some(Value::Int(integer)) => out.integer(integer),
                Some(Value::Real(real)) => out.text(&real_literal(real)),
                Some(Value::Name(name)) => [quote_for(name), name, quote_for(name)]
                    .into_iter()
                    .for_each(|part| out.text(part)),
                value => value.into_iter().for_each(|value| write!(out, "{value}")),
            }
        });
    }

    /// Writes a node, in brackets if it binds looser than `least`.
    fn node(&mut self, batch: &Batch, id: NodeId, least: Level, depth: u32) -> Result<()> {
        if needs_stack(depth) {
            return with_more_stack(|| self.node(batch, id, least, depth + 1));
        }
        let is_loose = level(batch.node(id)) < least;
        self.out.text(if is_loose { "(" } else { "" });
        self.bare(batch, id, depth + 1)?;
        self.out.text(if is_loose { ")" } else { "" });
        self.out.spill()
    }

    /// Writes each node after its text.
    fn parts(
        &mut self,
        batch: &Batch,
        parts: &[(&str, NodeId, Level)],
        end: &str,
        depth: u32,
    ) -> Result<()> {
        for &(text, id, least) in parts {
            self.out.text(text);
            self.node(batch, id, least, depth)?;
        }
        self.out.text(end);
        Ok(())
    }

    fn list(
        &mut self,
        batch: &Batch,
        nodes: &[NodeId],
        separator: &str,
        least: Level,
        depth: u32,
    ) -> Result<()> {
        let separators = [""].into_iter().chain(std::iter::repeat(separator));
        nodes
            .iter()
            .zip(separators)
            .try_for_each(|(&id, text)| self.parts(batch, &[(text, id, least)], "", depth))
    }

    fn bare(&mut self, batch: &Batch, id: NodeId, depth: u32) -> Result<()> {
        let (operands, structure, free) =
            (batch.operands(id), batch.structure(), Level::Quantifier);
        match batch.node(id) {
            Node::Bool(truth) => write!(self.out, "{truth}"),
            Node::Int(integer) => self.out.integer(integer),
            Node::Real(real) => self.out.text(&real_literal(real)),
            Node::Element(ty, index) => self.element(structure, ty, index),
            Node::Cell(cell) => {
                self.out.piece(&self.openings[cell.symbol().index()]);
                for (at, (&ty, &index)) in structure
                    .vocabulary()
                    .symbol(cell.symbol())
                    .arguments()
                    .iter()
                    .zip(cell.indices())
                    .enumerate()
                {
                    self.out.text(if at == 0 { "" } else { ", " });
                    self.element(structure, ty, index);
                }
                self.out.text(")");
            }
            Node::Apply(symbol, _) => {
                self.out.piece(&self.openings[symbol.index()]);
                self.list(batch, operands, ", ", free, depth)?;
                self.out.text(")");
            }
            Node::Not(a) => self.parts(batch, &[("~", a, Level::Unary)], "", depth)?,
            Node::Negate(a) => self.parts(batch, &[("-", a, Level::Unary)], "", depth)?,
            Node::And(_) => self.list(batch, operands, " & ", Level::Compare, depth)?,
            Node::Or(_) => self.list(batch, operands, " | ", Level::And, depth)?,
            Node::Iff(..) => self.list(batch, operands, " <=> ", Level::Or, depth)?,
            Node::IfThenElse(condition, a, b) => {
                let alternative =
                    if let Node::IfThenElse(..) = batch.node(b) { free } else { Level::Sum };
                self.parts(
                    batch,
                    &[
                        ("if ", condition, free),
                        (" then ", a, Level::Iff),
                        (" else ", b, alternative),
                    ],
                    "",
                    depth,
                )?;
            }
            Node::Compare(comparison, a, b) => {
                self.parts(batch, &[("", a, Level::Sum)], " ", depth)?;
                self.out.text(comparison_sign(comparison));
                self.parts(batch, &[(" ", b, Level::Sum)], "", depth)?;
            }
            Node::Sum(_) => {
                for (at, &summand) in operands.iter().enumerate() {
                    match batch.node(summand) {
                        Node::Negate(inner) if at > 0 => {
                            self.parts(batch, &[(" - ", inner, Level::Product)], "", depth)?
                        }
                        _ => self.parts(
                            batch,
                            &[(if at > 0 { " + " } else { "" }, summand, Level::Sum)],
                            "",
                            depth,
                        )?,
                    }
                }
            }
            Node::Product(_) => self.list(batch, operands, " * ", Level::Unary, depth)?,
            Node::Divide(..) => self.list(batch, operands, " / ", Level::Unary, depth)?,
            Node::Remainder(..) => self.list(batch, operands, " % ", Level::Unary, depth)?,
            Node::ToReal(a) => self.parts(batch, &[("1.0 * ", a, Level::Unary)], "", depth)?,
            Node::Abs(a) if structure.vocabulary().is_taken("abs") => {
                self.parts(
                    batch,
                    &[
                        ("(if ", a, Level::Sum),
                        (" < 0 then -", a, Level::Unary),
                        (" else ", a, Level::Sum),
                    ],
                    ")",
                    depth,
                )?;
            }
            Node::Abs(a) => self.parts(batch, &[("abs(", a, free)], ")", depth)?,
            Node::Count(_) => {
                for (at, &condition) in operands.iter().enumerate() {
                    self.parts(
                        batch,
                        &[(if at == 0 { "(if " } else { " + (if " }, condition, free)],
                        " then 1 else 0)",
                        depth,
                    )?;
                }
            }
            Node::Min(conditions, terms) => {
                self.extreme(batch, " =< ", conditions, terms, depth)?
            }
            Node::Max(conditions, terms) => {
                self.extreme(batch, " >= ", conditions, terms, depth)?
            }
        }
        Ok(())
    }

    /// FO(·) has no extreme without variables, so it is spelt out as a choice between two halves.
    fn extreme(
        &mut self,
        batch: &Batch,
        wins: &str,
        conditions: &[NodeId],
        terms: &[NodeId],
        depth: u32,
    ) -> Result<()> {
        if let [only] = terms {
            return self.node(batch, *only, Level::Operand, depth);
        }
        let ((left, right), (first, second)) =
            (conditions.split_at(terms.len() / 2), terms.split_at(terms.len() / 2));
        for (before, conditions) in [("(if (", left), (") & (~(", right)] {
            self.out.text(before);
            self.list(batch, conditions, " | ", Level::And, depth)?;
        }
        for (before, conditions, terms) in [
            (") | ", left, first),
            (wins, right, second),
            (") then ", left, first),
            (" else ", right, second),
        ] {
            self.out.text(before);
            self.extreme(batch, wins, conditions, terms, depth)?;
        }
        self.out.text(")");
        Ok(())
    }
}

impl<W: Write> Sink for TextWriter<W> {
    fn start(&mut self, outline: &Outline) -> Result<()> {
        let vocabulary = outline.structure().vocabulary();
        self.openings = vocabulary
            .symbols()
            .map(|symbol| Piece::new(&format!("{}(", name(vocabulary.symbol(symbol).name()))))
            .collect();
        self.admission.start(outline);
        self.out.forget_spellings();
        self.is_empty = true;
        let block = vocabulary_block(outline.structure(), |symbol| {
            outline.may_mention(symbol) || outline.is_computed(symbol)
        });
        self.out.stream(format_args!("{block}theory T:V {{\n"))
    }

    fn batch(&mut self, batch: &Batch) -> Result<()> {
        self.admission.admit(batch)?;
        check_size(batch)?;
        self.is_empty &= batch.assertions().is_empty();
        batch.assertions().iter().try_for_each(|assertion| {
            self.parts(batch, &[("    ", assertion.node(), Level::Quantifier)], ".\n", 0)
        })
    }

    fn finish(&mut self) -> Result<()> {
        self.out.text(if self.is_empty { "    true.\n}\n" } else { "}\n" });
        if let Some(outline) = self.admission.finish() {
            self.out.stream(structure_block(outline.structure(), false, |symbol| {
                outline.may_mention(symbol) || outline.is_computed(symbol)
            }))?;
        }
        self.out.flush()
    }
}
