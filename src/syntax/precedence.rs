//! Bracketing a flat run of operands and operators. It keeps its own stack, so no run is too long.

use super::binders::Binders;
use super::meaning::Context;
use crate::base::error::Error;
use crate::base::source::Span;
use crate::logic::expression::{Aggregate, Expression, ExpressionKind as Kind};
use crate::logic::formula::Formula;
use crate::logic::term::Term;
use crate::logic::value::Comparison;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Quantifier,
    ImpliedBy,
    Iff,
    Implies,
    Or,
    And,
    Compare,
    /// The `else` of an `if` between terms.
    Alternative,
    Sum,
    Product,
    Unary,
    Operand,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Infix {
    ImpliedBy,
    Iff,
    Implies,
    Or,
    And,
    Compare(Comparison),
    /// `<-` outside the head of a rule.
    LessMinus,
    Plus,
    Minus,
    Times,
    Divide,
    Remainder,
}

#[derive(Clone)]
pub(super) enum Operator {
    Infix(Infix),
    Not,
    Negate,
    Forall(Binders),
    /// With the comparison and the bound of a counting quantifier.
    Exists(Binders, Option<(Comparison, Expression)>),
    /// `if condition, then`
    If(Expression),
    /// `if condition then consequent else`
    IfThenElse(Expression, Expression),
}

#[derive(Clone)]
pub(super) enum Item {
    Operand(Expression),
    Operator(Operator, Span),
    /// `in {..}`: single values, and ranges with a last value.
    Among(Vec<(Expression, Option<Expression>)>, Span),
}

/// The items alternate as the grammar has it: prefixes, an operand, any `in`, an infix operator, and so on.
pub(super) fn bracket(context: &Context<'_>, items: impl IntoIterator<Item = Item>) -> Expression {
    let mut stacks = Stacks { context, operands: Vec::new(), operators: Vec::new() };
    for item in items {
        match item {
            Item::Operand(operand) => stacks.operands.push(operand),
            Item::Operator(Operator::Infix(infix), span) => stacks.infix(infix, span),
            Item::Operator(prefix, span) => stacks.push(prefix, span),
            Item::Among(members, span) => stacks.among(members, span),
        }
    }
    stacks.reduce_while(|_| true);
    stacks.pop()
}

struct Stacks<'a> {
    context: &'a Context<'a>,
    operands: Vec<Expression>,
    operators: Vec<(Operator, Level, Span)>,
}

impl Infix {
    fn level(self) -> Level {
        match self {
            Infix::ImpliedBy => Level::ImpliedBy,
            Infix::Iff => Level::Iff,
            Infix::Implies => Level::Implies,
            Infix::Or => Level::Or,
            Infix::And => Level::And,
            Infix::Compare(_) | Infix::LessMinus => Level::Compare,
            Infix::Plus | Infix::Minus => Level::Sum,
            Infix::Times | Infix::Divide | Infix::Remainder => Level::Product,
        }
    }
}

impl Stacks<'_> {
    fn pop(&mut self) -> Expression {
        self.operands.pop().expect("the grammar gives each operator its operands")
    }

    fn top(&self) -> Option<&Operator> {
        self.operators.last().map(|(operator, ..)| operator)
    }

    fn push(&mut self, operator: Operator, span: Span) {
        let level = match &operator {
            Operator::Infix(infix) => infix.level(),
            Operator::Not | Operator::Negate => Level::Unary,
            // IDP-Z3 rejects a term's `else` that runs on over a comparison, and SLI ends it there.
            Operator::IfThenElse(_, consequent) if !self.context.is_formula(consequent) => {
                Level::Alternative
            }
            _ => Level::Quantifier,
        };
        self.operators.push((operator, level, span));
    }

    fn reduce_while(&mut self, mut test: impl FnMut(Level) -> bool) {
        while let Some((operator, _, span)) = self.operators.pop_if(|(_, level, _)| test(*level)) {
            let operand = self.pop();
            let span = span.to(operand.span());
            let result = match operator {
                Operator::Infix(infix) => self.binary(infix, operand),
                prefix => unary(prefix, operand).at(span),
            };
            self.operands.push(result);
        }
    }

    fn infix(&mut self, infix: Infix, span: Span) {
        let level = infix.level();
        if level <= Level::Compare {
            self.reduce_while(|other| other > Level::Compare);
            self.check_arrow(infix, span);
        }
        let is_arrow = |level: Level| (Level::ImpliedBy..=Level::Implies).contains(&level);
        self.reduce_while(|other| other > level && !is_arrow(other));
        // SLI reads `<=` and `<=>` from left to right, both tighter than `=>`.
        let earlier = self.operators.last().map(|&(_, level, _)| level);
        if earlier.is_some_and(|earlier| is_arrow(earlier) && earlier != level)
            && is_arrow(level)
            && infix != Infix::ImpliedBy
        {
            self.context.warn(
                "SLI brackets these arrows differently",
                span,
                "add brackets; without them `=>` binds tightest, then `<=>`, then `<=`",
            );
        }
        let chains = matches!(level, Level::Implies | Level::Compare);
        self.reduce_while(|other| other > level || other == level && !chains);
        if level <= Level::Compare && matches!(self.top(), Some(Operator::IfThenElse(..))) {
            self.context.warn(
                "this operator is inside the `else` branch, which SLI would end before it",
                span,
                "add brackets",
            );
        }
        if infix == Infix::LessMinus {
            self.push(Operator::Infix(Infix::Compare(Comparison::Less)), span);
            self.push(Operator::Negate, span);
        } else {
            self.push(Operator::Infix(infix), span);
        }
    }

    /// Two arrows look like comparisons, and are often taken for one another.
    fn check_arrow(&self, infix: Infix, span: Span) {
        let is_compared = matches!(self.top(), Some(Operator::Infix(Infix::Compare(_))));
        let follows_formula =
            || self.operands.last().is_some_and(|operand| self.context.is_formula(operand));
        let error = match infix {
            Infix::ImpliedBy if !is_compared && !follows_formula() => {
                Error::typing("`<=` is reverse implication, and cannot follow a term")
                    .help("less than or equal is `=<`")
            }
            Infix::LessMinus if follows_formula() => {
                Error::syntax("`<-` can only follow the head of a rule")
                    .help("put rules in a definition: `{ head <- body. }`")
            }
            _ => return,
        };
        self.context.fail(error.at(span));
    }

    /// As in IDP-Z3, `~x in {..}` negates the whole test.
    fn among(&mut self, members: Vec<(Expression, Option<Expression>)>, span: Span) {
        while !matches!(self.top(), Some(Operator::Not))
            && self.operators.last().is_some_and(|top| top.1 > Level::Compare)
        {
            let mut once = true;
            self.reduce_while(|_| std::mem::take(&mut once));
        }
        let term = Term(self.pop());
        let span = span.to(term.0.span());
        let test = |comparison, bound: Expression| {
            let place = bound.span();
            Formula(term.clone().compare(comparison, Term(bound)).0.at(place))
        };
        let tests = members.into_iter().map(|member| match member {
            (value, None) => test(Comparison::Equal, value),
            (first, Some(last)) => {
                test(Comparison::GreaterOrEqual, first) & test(Comparison::LessOrEqual, last)
            }
        });
        self.operands.push(Formula::any(tests).0.at(span));
    }

    fn binary(&mut self, infix: Infix, right: Expression) -> Expression {
        let left = self.pop();
        let span = left.span().to(right.span());
        match infix {
            Infix::ImpliedBy => Expression::new(Kind::Implies, [right, left]),
            Infix::Iff => Expression::new(Kind::Iff, [left, right]),
            Infix::Implies => Expression::new(Kind::Implies, [left, right]),
            Infix::Or => Expression::chain(Kind::Or, left, right),
            Infix::And => Expression::chain(Kind::And, left, right),
            Infix::Compare(comparison) => return self.comparisons(comparison, left, right),
            Infix::LessMinus => unreachable!("it is pushed as two operators"),
            Infix::Plus => Expression::chain(Kind::Sum, left, right),
            Infix::Minus => {
                let place = right.span();
                Expression::chain(Kind::Sum, left, right.negated().at(place))
            }
            Infix::Times => Expression::chain(Kind::Product, left, right),
            Infix::Divide => left.divided_by(right),
            Infix::Remainder => Expression::new(Kind::Remainder, [left, right]),
        }
        .at(span)
    }

    /// Takes the whole chain that ends in this comparison: `a < b < c` is `a < b & b < c`.
    fn comparisons(
        &mut self,
        comparison: Comparison,
        mut left: Expression,
        right: Expression,
    ) -> Expression {
        let compare = |comparison, left: &Expression, right: Expression| {
            let span = left.span().to(right.span());
            Expression::new(Kind::Compare(comparison), [left.clone(), right]).at(span)
        };
        let mut chain = compare(comparison, &left, right);
        while let Some(&Operator::Infix(Infix::Compare(comparison))) = self.top() {
            self.operators.pop();
            let right = std::mem::replace(&mut left, self.pop());
            let span = left.span().to(chain.span());
            chain = Expression::chain(Kind::And, compare(comparison, &left, right), chain).at(span);
        }
        chain
    }
}

fn unary(operator: Operator, operand: Expression) -> Expression {
    match operator {
        Operator::Infix(_) => unreachable!("an infix operator has two operands"),
        Operator::Not => Expression::new(Kind::Not, [operand]),
        Operator::Negate => operand.negated(),
        Operator::If(condition) => Expression::new(Kind::Implies, [condition, operand]),
        Operator::IfThenElse(condition, consequent) => {
            Expression::new(Kind::IfThenElse, [condition, consequent, operand])
        }
        Operator::Forall(binders) if binders.guards.is_empty() => {
            Expression::new(Kind::Forall(binders.variables), [operand])
        }
        Operator::Forall(binders) => {
            let body = Expression::new(Kind::Implies, [binders.restrict(None), operand]);
            Expression::new(Kind::Forall(binders.variables), [body])
        }
        Operator::Exists(binders, None) => {
            let body = binders.restrict(Some(operand));
            Expression::new(Kind::Exists(binders.variables), [body])
        }
        Operator::Exists(binders, Some((comparison, bound))) => {
            let count = aggregate(Aggregate::Count, binders, Some(operand), Term::from(1).0)
                .at(bound.span());
            Expression::new(Kind::Compare(comparison), [count, bound])
        }
    }
}

pub(super) fn aggregate(
    aggregate: Aggregate,
    binders: Binders,
    condition: Option<Expression>,
    term: Expression,
) -> Expression {
    let condition = binders.restrict(condition);
    Expression::new(Kind::Aggregate(aggregate, binders.variables), [condition, term])
}
