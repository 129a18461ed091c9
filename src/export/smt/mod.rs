//! The SMT-LIB writer.

mod declarations;
mod names;
mod preamble;
#[cfg(feature = "smt")]
pub(crate) mod script;
mod seen;
mod terms;

use std::io::Write;

use hashbrown::HashSet;

use self::names::Names;
use self::seen::Seen;
use super::admission::Admission;
use super::buffer::{Buffer, Piece, Short};
use crate::{Batch, Outline, Result, Sink, Structure, SymbolId, TypeId};

/// Writes a grounding as an SMT-LIB 2.6 script that ends in `(check-sat)`.
///
/// The symbol `edge` becomes the function `$edge`, and the element `red` of `Colour` the
/// constructor `$Colour.red`. `docs/ground-ast.md` has the details. It does its own buffering.
///
/// Started again, it writes `(reset)` and a new script. A batch of another grounding than the one
/// that it was started with is an error.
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
    admission: Admission,
    /// Whether a script was started before.
    is_used: bool,
    symbols: Vec<Declared>,
    sorts: HashSet<TypeId>,
    /// The applications whose cells were restricted to their range: a symbol, and its constant arguments.
    covered: HashSet<(SymbolId, Vec<Option<u32>>)>,
    /// For each node of the current batch: how often it is used, and the number of its definition or 0.
    uses: Vec<u8>,
    definitions: Vec<u64>,
    defined: u64,
}

/// How the cells of a symbol are written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CellForm {
    /// `($edge 1 2)`
    Application,
    /// `|$edge 1 2|`, which the caller declares.
    #[cfg_attr(not(feature = "smt"), allow(dead_code))]
    Constant,
}

struct Declared {
    /// What comes before the arguments of a cell, and of its negation.
    openings: [Piece; 2],
    /// What comes after them.
    closings: [Short; 2],
    /// What the test that a value is in its range starts with.
    range_test: Piece,
    arguments: Vec<TypeId>,
    /// For a function whose sort is wider than its range: the cells that were restricted to it.
    restricted: Option<Seen>,
}

impl Declared {
    fn new(structure: &Structure, id: SymbolId, form: CellForm) -> Self {
        let name = Names(structure).symbol(id);
        let arguments = structure.vocabulary().symbol(id).arguments().to_vec();
        let (open, close) = match form {
            _ if arguments.is_empty() => ("", ""),
            CellForm::Application => ("(", ")"),
            CellForm::Constant => ("|", "|"),
        };
        let openings = [format!(" {open}{name}"), format!(" (not {open}{name}")];
        let closings = [close.to_owned(), format!("{close})")];
        Self {
            openings: openings.map(|text| Piece::new(&text)),
            closings: closings.map(|text| Short::new(text.as_bytes()).expect("two bytes fit")),
            range_test: Piece::new(&format!(" ({name}-in-range")),
            arguments,
            restricted: None,
        }
    }
}

impl<W: Write> SmtWriter<W> {
    /// A writer to `out`.
    pub fn new(out: W) -> Self {
        Self {
            out: Buffer::new(out),
            admission: Admission::default(),
            is_used: false,
            symbols: Vec::new(),
            sorts: HashSet::new(),
            covered: HashSet::new(),
            uses: Vec::new(),
            definitions: Vec::new(),
            defined: 0,
        }
    }

    /// What it wrote to. All is written once the sink is finished.
    pub fn into_inner(self) -> W {
        self.out.into_inner()
    }

    /// Starts a script in which each symbol has its form.
    fn start_with(&mut self, outline: &Outline, forms: &[CellForm]) -> Result<()> {
        if self.is_used {
            self.out.text("(reset)\n");
            self.out.forget_spellings();
            self.symbols.clear();
            self.sorts.clear();
            self.covered.clear();
            self.defined = 0;
        }
        self.is_used = true;
        self.admission = Admission::default();
        self.out.text("(set-info :smt-lib-version 2.6)\n");
        self.out.text("(set-option :produce-models true)\n");
        self.out.text("(set-logic ALL)\n");
        let structure = outline.structure();
        for (id, &form) in structure.vocabulary().symbols().zip(forms) {
            self.symbols.push(Declared::new(structure, id, form));
            if outline.may_mention(id) {
                self.declare(structure, id, form)?;
            }
        }
        self.admission.start(outline);
        Ok(())
    }
}

impl<W: Write> Sink for SmtWriter<W> {
    fn start(&mut self, outline: &Outline) -> Result<()> {
        let symbols = outline.structure().vocabulary().symbols().len();
        self.start_with(outline, &vec![CellForm::Application; symbols])
    }

    fn batch(&mut self, batch: &Batch) -> Result<()> {
        self.admission.admit(batch)?;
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
        self.admission.finish();
        self.out.text("(check-sat)\n");
        self.out.flush()
    }
}
