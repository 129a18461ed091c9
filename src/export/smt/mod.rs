//! The SMT-LIB writer.

mod declarations;
pub(crate) mod names;
mod preamble;
mod terms;

use std::io::Write;

use hashbrown::HashSet;

use self::declarations::Seen;
use self::names::Names;
use super::buffer::{Buffer, Piece};
use crate::{Batch, Outline, Result, Sink, TypeId};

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
    /// What an application starts with, and its negation.
    openings: [Piece; 2],
    /// What the test that a value is in its range starts with.
    range_test: Piece,
    arguments: Vec<TypeId>,
    /// For a function whose sort is wider than its range: the cells that were restricted to it.
    restricted: Option<Seen>,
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
                " {}{}",
                if arguments.is_empty() { "" } else { "(" },
                Names(structure).symbol(id)
            );
            self.symbols.push(Declared {
                openings: [Piece::new(&opening), Piece::new(&format!(" (not{opening}"))],
                range_test: Piece::new(&format!(" ({}-in-range", Names(structure).symbol(id))),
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
        // Clauses need no preamble, and many batches hold nothing else.
        let mut rest = batch.assertions();
        while let [first, others @ ..] = rest
            && self.clause(batch, first.node())
        {
            self.out.spill()?;
            rest = others;
        }
        if rest.is_empty() {
            return Ok(());
        }
        self.survey(batch, rest).into_iter().try_for_each(|id| self.prepare(batch, id))?;
        rest.iter().try_for_each(|assertion| {
            self.out.text("(assert");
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
