//! Splitting a definition into the sets of symbols that depend on each other.
//!
//! A total well-founded model of the whole is one of each part, so the parts stand alone.

use hashbrown::HashMap;

use super::clause::Clause;
use crate::base::error::{Error, Result};
use crate::logic::structure::Structure;
use crate::logic::theory::{Checked, Semantics};
use crate::logic::typed::{Binder, Expr, Op};
use crate::logic::vocabulary::{SymbolId, TypeId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Recursion {
    None,
    /// Read as a completion, which may have several models.
    Circular,
    Positive,
    ThroughNegation,
}

pub(super) struct Component {
    /// Sorted, as are the parameters.
    pub symbols: Vec<SymbolId>,
    /// The other symbols that the clauses use.
    pub parameters: Vec<SymbolId>,
    pub clauses: Vec<Clause>,
    pub recursion: Recursion,
}

/// Where in a body a symbol stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Positive,
    Negative,
    /// Beside `<=>`, or in the condition of an `if` between formulas.
    Both,
    /// In a formula inside a term. A function is then read once it has its value, and is not negated.
    InTerm,
    Aggregate,
}

fn occurrences<'a>(
    expr: &'a Expr,
    place: Place,
    visit: &mut impl FnMut(SymbolId, &'a Expr, Place),
) {
    if let Op::Apply(symbol, _) = expr.op {
        visit(symbol, expr, place);
    }
    for (at, arg) in expr.args.iter().enumerate() {
        let inner = match (&expr.op, place) {
            (Op::Aggregate(..), _) | (_, Place::Aggregate) => Place::Aggregate,
            (Op::Not, Place::Positive) => Place::Negative,
            (Op::Not, Place::Negative) => Place::Positive,
            (Op::Not | Op::And | Op::Or | Op::Forall(_) | Op::Exists(_), _)
            | (_, Place::InTerm) => place,
            (Op::IfThenElse, _) if at > 0 => place,
            (Op::Iff | Op::IfThenElse, _) if expr.ty == TypeId::BOOL => Place::Both,
            (_, Place::Positive) if arg.ty == TypeId::BOOL => Place::InTerm,
            _ if arg.ty == TypeId::BOOL => Place::Both,
            _ => place,
        };
        occurrences(arg, inner, visit);
    }
}

/// The parts of a definition, or the ways to read an equivalence as one.
pub(super) fn components(sentence: &Checked, structure: &Structure) -> Result<Vec<Component>> {
    let vocabulary = structure.vocabulary();
    let (rules, semantics) = match sentence {
        Checked::Formula(formula) => {
            let clauses = Clause::from_equivalence(formula, vocabulary);
            return clauses
                .into_iter()
                .map(|clause| Component::new(vec![clause], Semantics::Completion, structure))
                .collect();
        }
        Checked::Definition(rules, semantics) => (rules, *semantics),
    };
    let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<Clause>>::new());
    for rule in rules {
        let number = *numbers.entry(rule.symbol).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(Clause::from_rule(rule, vocabulary));
    }
    // The body of a clause holds its value too, wherever that has a symbol.
    let used = |group: &Vec<Clause>| {
        group
            .iter()
            .flat_map(|clause| clause.body.symbols())
            .filter_map(|symbol| numbers.get(&symbol).copied())
            .collect()
    };
    let cycles = strongly_connected(&groups.iter().map(used).collect::<Vec<_>>());
    let clauses = |cycle: Vec<usize>| {
        cycle.into_iter().flat_map(|number| std::mem::take(&mut groups[number])).collect()
    };
    cycles
        .into_iter()
        .map(clauses)
        .map(|clauses| Component::new(clauses, semantics, structure))
        .collect()
}

impl Component {
    fn new(mut clauses: Vec<Clause>, semantics: Semantics, structure: &Structure) -> Result<Self> {
        let sorted = |mut symbols: Vec<SymbolId>| {
            symbols.sort_unstable();
            symbols.dedup();
            symbols
        };
        clauses.sort_by_key(|clause| clause.symbol);
        let symbols = sorted(clauses.iter().map(|clause| clause.symbol).collect());
        let (mut parameters, mut own) = (Vec::new(), Vec::new());
        for clause in &clauses {
            occurrences(&clause.body, Place::Positive, &mut |symbol, node, place| match symbols
                .binary_search(&symbol)
            {
                Ok(_) => own.push((node, place)),
                Err(_) => parameters.push(symbol),
            });
        }
        let is_negated = |&&(node, place): &&(&Expr, Place)| match place {
            // A value of an infinite range is always read once it is there: its other values cannot be listed.
            _ if !node.ty.is_finite() => false,
            Place::InTerm => node.ty == TypeId::BOOL,
            _ => place != Place::Positive,
        };
        let recursion = match (
            own.iter().find(|(_, place)| *place == Place::Aggregate),
            own.iter().find(is_negated),
        ) {
            _ if own.is_empty() => Recursion::None,
            _ if semantics == Semantics::Completion => Recursion::Circular,
            (Some((node, _)), _) => {
                return Err(Error::unsupported("recursion through an aggregate").at(node.span));
            }
            (_, Some((node, _)))
                if symbols
                    .iter()
                    .any(|&symbol| !structure.vocabulary().symbol(symbol).range().is_finite()) =>
            {
                return Err(Error::unsupported(
                    "recursion through negation together with a function into `Int` or `Real`",
                )
                .at(node.span));
            }
            (_, Some(_)) => Recursion::ThroughNegation,
            (_, None) => Recursion::Positive,
        };
        Ok(Self { symbols, parameters: sorted(parameters), clauses, recursion })
    }

    pub fn is_recursive(&self) -> bool {
        self.recursion >= Recursion::Positive
    }

    /// Whether its parameters fix its symbols.
    pub fn has_one_model(&self) -> bool {
        self.recursion != Recursion::Circular
    }

    /// The clauses of each symbol, in the order of the symbols.
    pub fn by_symbol(&self) -> impl Iterator<Item = &[Clause]> {
        self.clauses.chunk_by(|a, b| a.symbol == b.symbol)
    }

    pub fn head(&self, symbol: SymbolId) -> &[Binder] {
        &self.clauses[self.clauses.partition_point(|clause| clause.symbol < symbol)].head
    }
}

/// The strongly connected components of a graph, each after those that it has edges to.
pub(super) fn strongly_connected(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const PLACED: usize = usize::MAX - 1;
    // The path-based algorithm, with its own stack. `roots` are positions in `open`.
    let (mut position, mut open, mut roots) = (vec![UNSEEN; edges.len()], Vec::new(), Vec::new());
    let (mut components, mut path) = (Vec::new(), vec![(UNSEEN, 0)]);
    while let Some((node, next)) = path.pop() {
        let successor = if node == UNSEEN {
            (next < edges.len()).then_some(next)
        } else {
            edges[node].get(next).copied()
        };
        let Some(successor) = successor else {
            if node != UNSEEN && roots.pop_if(|root| *root == position[node]).is_some() {
                let component = open.split_off(position[node]);
                component.iter().for_each(|&member: &usize| position[member] = PLACED);
                components.push(component);
            }
            continue;
        };
        path.push((node, next + 1));
        if position[successor] == UNSEEN {
            position[successor] = open.len();
            roots.push(open.len());
            open.push(successor);
            path.push((successor, 0));
        }
        while roots.pop_if(|root| *root > position[successor]).is_some() {}
    }
    components
}
