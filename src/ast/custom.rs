//! Building a grounding node by node, for a grounder outside this crate.

use fixedbitset::FixedBitSet;

use super::batch::{Batch, Content, Operator};
use super::collector::Collector;
use super::grounding::Grounding;
use super::node::{Assertion, Node, NodeId};
use super::report::Report;
use super::sink::{Outline, Sink};
use crate::base::budget::Budget;
use crate::base::error::{Error, Limit, Result};
use crate::logic::structure::Structure;
use crate::logic::tuple::{Tuple, values_of};
use crate::logic::value::Constant;
use crate::logic::vocabulary::{SymbolId, TypeId, TypeKind};

/// Makes a [`Grounding`] from nodes, for a [`Grounder`](crate::Grounder) of your own.
/// It checks that each node is well-typed, and simplifies nothing.
///
/// ```
/// # use sli_ground::{GroundingBuilder, KnowledgeBase, Node};
/// let kb: KnowledgeBase = "vocabulary { type N := {1..2}  p: N -> Bool }".parse()?;
/// let p = kb.vocabulary.find_symbol("p").unwrap();
/// let mut builder = GroundingBuilder::new(&kb.structure)?;
/// let atoms = [builder.value(p, 1)?, builder.value(p, 2)?];
/// let clause = builder.add(Node::Or(&atoms))?;
/// builder.assert(clause, None)?;
/// assert_eq!(builder.finish()?.cells().len(), 2);
/// # Ok::<(), sli_ground::Error>(())
/// ```
#[derive(Debug)]
pub struct GroundingBuilder {
    batch: Batch,
    types: Vec<TypeId>,
}

impl GroundingBuilder {
    /// A builder of a grounding over `structure`.
    ///
    /// # Errors
    /// If a type has no domain.
    pub fn new(structure: &Structure) -> Result<Self> {
        let vocabulary = structure.vocabulary();
        vocabulary.types().try_for_each(|ty| structure.required_domain(ty).map(drop))?;
        let all = (0..vocabulary.symbols().len()).collect();
        let outline = Outline::new(structure.clone(), None, FixedBitSet::new(), all);
        Ok(Self { batch: Batch::new(&outline), types: Vec::new() })
    }

    /// A symbol on constant arguments: its value if the structure knows it, and otherwise a cell.
    ///
    /// # Errors
    /// If the arguments are not in the symbol's domain.
    pub fn value(&mut self, symbol: SymbolId, arguments: impl Tuple) -> Result<NodeId> {
        let structure = self.batch.structure();
        let name = structure.vocabulary().checked_symbol(symbol)?.name();
        let indices = structure.indices(symbol, &values_of(&arguments));
        let indices = indices.ok_or_else(|| {
            Error::argument(format!("the arguments are not in the domain of `{name}`"))
        })?;
        let known = structure.table(symbol).and_then(|table| table.get(&indices));
        self.push(known.map_or(Content::Cell(symbol, &indices), Content::Constant))
    }

    /// Adds a node whose operands were added before.
    ///
    /// # Errors
    /// If it is ill-typed or has too few operands.
    pub fn add(&mut self, node: Node<'_>) -> Result<NodeId> {
        let (operator, operands) = match node {
            Node::Bool(truth) => return self.push(Content::Constant(Constant::Bool(truth))),
            Node::Int(integer) => return self.push(Content::Constant(Constant::Int(integer))),
            Node::Real(real) => return self.push(Content::Constant(Constant::Real(real))),
            Node::Element(ty, index) => {
                self.batch.structure().vocabulary().check_type(ty)?;
                let domain = self
                    .batch
                    .structure()
                    .domain(ty)
                    .filter(|domain| ty.kind() == TypeKind::Names && index < domain.size());
                domain.ok_or_else(|| malformed(node))?;
                return self.push(Content::Constant(Constant::Element(ty, index)));
            }
            Node::Cell(cell) => {
                return self.value(cell.symbol(), cell.arguments().collect::<Vec<_>>());
            }
            Node::Apply(symbol, all) => (Operator::Apply(symbol), all.to_vec()),
            Node::Not(a) => (Operator::Not, vec![a]),
            Node::And(all) => (Operator::And, all.to_vec()),
            Node::Or(all) => (Operator::Or, all.to_vec()),
            Node::Iff(a, b) => (Operator::Iff, vec![a, b]),
            Node::IfThenElse(condition, a, b) => (Operator::IfThenElse, vec![condition, a, b]),
            Node::Compare(comparison, a, b) => (Operator::Compare(comparison), vec![a, b]),
            Node::Sum(all) => (Operator::Sum, all.to_vec()),
            Node::Product(all) => (Operator::Product, all.to_vec()),
            Node::Negate(a) => (Operator::Negate, vec![a]),
            Node::Abs(a) => (Operator::Abs, vec![a]),
            Node::Divide(a, b) => (Operator::Divide, vec![a, b]),
            Node::Remainder(a, b) => (Operator::Remainder, vec![a, b]),
            Node::ToReal(a) => (Operator::ToReal, vec![a]),
            Node::Count(all) => (Operator::Count, all.to_vec()),
            Node::Min(conditions, terms) | Node::Max(conditions, terms)
                if conditions.len() != terms.len() =>
            {
                return Err(malformed(node));
            }
            Node::Min(conditions, terms) => (Operator::Min, [conditions, terms].concat()),
            Node::Max(conditions, terms) => (Operator::Max, [conditions, terms].concat()),
        };
        let types: Option<Vec<TypeId>> =
            operands.iter().map(|id| self.types.get(id.index()).copied()).collect();
        if !types.is_some_and(|types| self.accepts(operator, &types, &operands)) {
            return Err(malformed(node));
        }
        self.push(Content::Operation(operator, &operands))
    }

    /// Asserts a formula, as coming from the sentence with this index.
    ///
    /// # Errors
    /// If the node is not a formula of this builder.
    pub fn assert(&mut self, formula: NodeId, sentence: Option<usize>) -> Result<()> {
        if self.types.get(formula.index()) != Some(&TypeId::BOOL) {
            return Err(Error::argument("only a formula can be asserted"));
        }
        self.batch.assertions.push(Assertion::new(formula, sentence));
        Ok(())
    }

    /// The grounding. Its node ids are not those that this builder handed out.
    ///
    /// # Errors
    /// If it is too large.
    pub fn finish(mut self) -> Result<Grounding> {
        let is_false =
            |assertion: &Assertion| matches!(self.batch.node(assertion.node), Node::Bool(false));
        if let Some(first) = self.batch.assertions.iter().position(is_false) {
            self.batch.assertions.truncate(first + 1);
        } else if self.batch.structure().has_impossible_function() {
            let falsity = self.add(Node::Bool(false))?;
            self.assert(falsity, None)?;
        }
        let budget = Budget::unlimited();
        let mut collector = Collector::new(&budget);
        collector.start(&self.batch.outline)?;
        collector.batch(&self.batch)?;
        Ok(collector.into_grounding(Report::default()))
    }

    fn push(&mut self, content: Content<'_>) -> Result<NodeId> {
        let operands = if let Content::Operation(_, operands) = content { operands } else { &[] };
        if self.batch.entries() + operands.len() > 1 << 31 {
            return Err(Error::limit(
                Limit::Nodes,
                "the grounding is too large for ids of 32 bits",
            ));
        }
        let id = self.batch.push(content);
        let passes_type_on =
            matches!(content, Content::Operation(operator, _) if operator.passes_type_on());
        self.types.push(if passes_type_on {
            self.types[operands[operands.len() - 1].index()]
        } else {
            self.batch.type_of(id)
        });
        Ok(id)
    }

    fn accepts(&self, operator: Operator, types: &[TypeId], operands: &[NodeId]) -> bool {
        let formulas = |types: &[TypeId]| types.iter().all(|&ty| ty == TypeId::BOOL);
        let numbers = |types: &[TypeId]| types.iter().all(|&ty| ty.is_numeric() && ty == types[0]);
        let (first, second) = types.split_at(types.len() / 2);
        match operator {
            Operator::Apply(symbol) => {
                self.batch.structure().vocabulary().checked_symbol(symbol).is_ok_and(|symbol| {
                    let is_open = operands
                        .iter()
                        .any(|&id| !matches!(self.batch.content(id), Content::Constant(_)));
                    let is_inhabited = |&ty: &TypeId| {
                        self.batch.structure().domain(ty).is_some_and(|domain| !domain.is_empty())
                    };
                    is_open
                        && symbol.arguments().iter().all(is_inhabited)
                        && symbol
                            .arguments()
                            .iter()
                            .map(|ty| ty.widened())
                            .eq(types.iter().copied())
                })
            }
            Operator::Not | Operator::Iff => formulas(types),
            Operator::And | Operator::Or => types.len() > 1 && formulas(types),
            Operator::Count => !types.is_empty() && formulas(types),
            Operator::IfThenElse => formulas(first) && second[0] == second[1],
            Operator::Compare(comparison) => {
                numbers(types) || !comparison.is_order() && first == second && !formulas(types)
            }
            Operator::Sum | Operator::Product => types.len() > 1 && numbers(types),
            Operator::Negate | Operator::Abs | Operator::Divide => numbers(types),
            Operator::Remainder | Operator::ToReal => types.iter().all(|&ty| ty == TypeId::INT),
            Operator::Min | Operator::Max => {
                !types.is_empty() && formulas(first) && numbers(second)
            }
        }
    }
}

fn malformed(node: Node<'_>) -> Error {
    Error::argument(crate::base::diagnostic::abridged(format!(
        "the operands do not fit the node {node:?}"
    )))
}
