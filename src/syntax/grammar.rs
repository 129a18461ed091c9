//! The grammar of formulas, terms and rules.
//!
//! No alternative is dropped after its actions have run, so the time is linear and a fault that an
//! action reports is real.

use std::cell::Cell;
use std::rc::Rc;

use chumsky::prelude::*;

use super::binders::{Binders, binders};
use super::combinators::{Grammar, name, phrase, sign, word};
use super::enumeration::number;
use super::lexer::{Lexeme, Token, span_of};
use super::meaning::Context;
use super::precedence::{Infix, Item, Operator, aggregate, bracket};
use crate::base::error::Error;
use crate::base::with_stack;
use crate::logic::expression::{
    Aggregate, Expression, ExpressionKind as Kind, MAX_DEPTH, Variable, too_deep,
};
use crate::logic::formula::Formula;
use crate::logic::term::Term;
use crate::logic::theory::Rule;
use crate::logic::value::{Comparison, Value};

/// Where a run of operators stands. Each place leaves one sign to the grammar around it.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Anywhere,
    /// Before the `|` of an aggregate.
    AggregatedTerm,
    /// Before the `<-` of a rule.
    Head,
}

pub(super) fn expression<'a>(context: &'a Context<'a>) -> impl Grammar<'a, Expression> {
    recursive(|expression| {
        depth_limited(
            context,
            run(context, Place::Anywhere, expression.clone(), operand(context, expression)),
        )
    })
}

pub(super) fn rule<'a>(context: &'a Context<'a>) -> impl Grammar<'a, Rule> {
    let expression = expression(context);
    let quantifier =
        sign("!").or(phrase("for all")).ignore_then(binders(context)).then_ignore(sign(":"));
    let head = run(context, Place::Head, expression.clone(), operand(context, expression.clone()));
    let body = choice((sign("<-"), sign("←"), word("if"))).ignore_then(expression);
    group((quantifier.repeated().collect::<Vec<_>>(), head, body.or_not()))
        .then_ignore(sign("."))
        .map(|(quantifiers, head, body)| {
            let mut all = Binders::default();
            for Binders { variables, guards } in quantifiers {
                all.variables.extend(variables);
                all.guards.extend(guards);
            }
            Rule {
                head: Formula(head),
                body: Formula(all.restrict(body)),
                variables: all.variables,
            }
        })
        .boxed()
}

/// Fails rather than recurse without end, and sees to the stack until then.
fn depth_limited<'a>(
    context: &'a Context<'a>,
    inner: impl Grammar<'a, Expression>,
) -> impl Grammar<'a, Expression> {
    let depth = Rc::new(Cell::new(0));
    custom(move |input| {
        if depth.get() > MAX_DEPTH {
            let span = input.peek().map(|lexeme: Lexeme<'_>| lexeme.span).unwrap_or_default();
            context.fail(too_deep().at(span));
            return Err(Rich::custom(input.span_since(&input.cursor()), "too deep"));
        }
        depth.set(depth.get() + 1);
        let parsed = with_stack(8, || input.parse(&inner));
        depth.set(depth.get() - 1);
        parsed
    })
}

/// Operands with operators before and between them.
fn run<'a>(
    context: &'a Context<'a>,
    place: Place,
    expression: impl Grammar<'a, Expression>,
    operand: impl Grammar<'a, Expression>,
) -> impl Grammar<'a, Expression> {
    let prefix = prefix(context, expression.clone(), operand.clone())
        .map_with(|prefix, extra| Item::Operator(prefix, span_of(extra.slice())))
        .labelled("a formula or a term");
    let member = expression.clone().then(sign("..").ignore_then(expression).or_not());
    let members = member
        .separated_by(sign(","))
        .allow_trailing()
        .collect()
        .delimited_by(sign("{"), sign("}"));
    let among = word("in")
        .ignore_then(members)
        .map_with(|members, extra| Item::Among(members, span_of(extra.slice())));
    let enumerated = phrase("is enumerated").to_slice().map(move |tokens| {
        context.fail(Error::unsupported("`is enumerated`").at(span_of(tokens)));
        Item::Among(Vec::new(), span_of(tokens))
    });
    let postfix = among.or(enumerated).labelled("an operator");
    let infix = infix(place)
        .map_with(|infix, extra| Item::Operator(Operator::Infix(infix), span_of(extra.slice())));

    let unit = group((prefix.repeated().collect::<Vec<_>>(), operand, postfix.or_not()))
        .map(|(prefixes, operand, postfix)| {
            prefixes.into_iter().chain([Item::Operand(operand)]).chain(postfix)
        })
        .boxed();
    let links = infix.then(unit.clone()).repeated().collect::<Vec<_>>();
    unit.then(links)
        .map(move |(first, links)| {
            bracket(
                context,
                first.chain(
                    links.into_iter().flat_map(|(infix, unit)| [infix].into_iter().chain(unit)),
                ),
            )
        })
        .boxed()
}

fn comparison<'a>() -> impl Grammar<'a, Comparison> {
    let signed = select! {
        Lexeme { token: Token::Sign("="), .. } => Comparison::Equal,
        Lexeme { token: Token::Sign("~="), .. } => Comparison::NotEqual,
        Lexeme { token: Token::Sign("<"), .. } => Comparison::Less,
        Lexeme { token: Token::Sign("=<"), .. } => Comparison::LessOrEqual,
        Lexeme { token: Token::Sign(">"), .. } => Comparison::Greater,
        Lexeme { token: Token::Sign(">="), .. } => Comparison::GreaterOrEqual,
    };
    // In IDP-Z3's English, only "strictly" leaves equality out.
    let english = word("is").ignore_then(choice((
        phrase("strictly less than").to(Comparison::Less),
        phrase("strictly greater than").to(Comparison::Greater),
        phrase("less than").to(Comparison::LessOrEqual),
        phrase("greater than").to(Comparison::GreaterOrEqual),
        word("not").to(Comparison::NotEqual),
        empty().to(Comparison::Equal),
    )));
    signed.or(english)
}

fn infix<'a>(place: Place) -> impl Grammar<'a, Infix> {
    let signed = select! {
        Lexeme { token: Token::Sign("&") | Token::Word("and"), .. } => Infix::And,
        Lexeme { token: Token::Sign("|"), .. } if place != Place::AggregatedTerm => Infix::Or,
        Lexeme { token: Token::Word("or"), .. } => Infix::Or,
        Lexeme { token: Token::Sign("=>"), .. } => Infix::Implies,
        Lexeme { token: Token::Sign("<=>"), .. } => Infix::Iff,
        Lexeme { token: Token::Sign("<="), .. } => Infix::ImpliedBy,
        Lexeme { token: Token::Sign("<-"), .. } if place != Place::Head => Infix::LessMinus,
        Lexeme { token: Token::Sign(":="), .. } if place == Place::Head => Infix::Compare(Comparison::Equal),
        Lexeme { token: Token::Sign("+"), .. } => Infix::Plus,
        Lexeme { token: Token::Sign("-"), .. } => Infix::Minus,
        Lexeme { token: Token::Sign("*"), .. } => Infix::Times,
        Lexeme { token: Token::Sign("/"), .. } => Infix::Divide,
        Lexeme { token: Token::Sign("%"), .. } => Infix::Remainder,
    };
    let english = word("are").ignore_then(choice((
        phrase("sufficient conditions for").to(Infix::Implies),
        phrase("necessary conditions for").to(Infix::ImpliedBy),
        phrase("necessary and sufficient conditions for").to(Infix::Iff),
    )));
    choice((
        signed,
        english,
        phrase("is the same as").to(Infix::Iff),
        comparison().map(Infix::Compare),
    ))
    .labelled("an operator")
    .boxed()
}

fn prefix<'a>(
    context: &'a Context<'a>,
    expression: impl Grammar<'a, Expression>,
    operand: impl Grammar<'a, Expression>,
) -> impl Grammar<'a, Operator> {
    let bound = binders(context).then_ignore(sign(":"));
    let forall = sign("!").or(phrase("for all")).ignore_then(bound.clone()).map(Operator::Forall);
    let exists = choice((sign("?"), phrase("there is a"), phrase("there is an")))
        .ignore_then(comparison().then(operand).or_not().then(bound))
        .map(|(count, binders)| Operator::Exists(binders, count));
    let consequent = word("then").ignore_then(expression.clone()).then_ignore(word("else"));
    let conditional = word("if")
        .ignore_then(
            expression.then(sign(",").then(word("then")).to(None).or(consequent.map(Some))),
        )
        .map(|(condition, consequent)| match consequent {
            Some(consequent) => Operator::IfThenElse(condition, consequent),
            None => Operator::If(condition),
        });
    // The least integer is a literal, though its magnitude is not.
    let negate = sign("-").then(least_magnitude().not()).to(Operator::Negate);
    let starts_one = select! {
        Lexeme { token: Token::Sign("~" | "-" | "!" | "?") | Token::Word("not" | "for" | "there" | "if"), .. } => (),
    };
    let not = sign("~").or(word("not")).to(Operator::Not);
    starts_one.rewind().ignore_then(choice((not, negate, forall, exists, conditional))).boxed()
}

fn least_magnitude<'a>() -> impl Grammar<'a, ()> {
    select! { Lexeme { token: Token::Number("9223372036854775808"), .. } => () }
}

fn operand<'a>(
    context: &'a Context<'a>,
    expression: impl Grammar<'a, Expression>,
) -> impl Grammar<'a, Expression> {
    recursive(|operand| {
        let operand = depth_limited(context, operand);
        let literal = select! {
            Lexeme { token: Token::Word("true"), .. } => Expression::leaf(Kind::Bool(true)),
            Lexeme { token: Token::Word("false"), .. } => Expression::leaf(Kind::Bool(false)),
            Lexeme { token: Token::Number(text), span } => match number(text) {
                Ok(Value::Int(integer)) => Term::from(integer).0,
                Ok(Value::Real(real)) => Term::from(real).0,
                _ => context.fail(Error::overflow().at(span)),
            },
        };
        let least = sign("-").then(least_magnitude()).map(|_| Term::from(i64::MIN).0);
        let bracketed = expression.clone().delimited_by(sign("("), sign(")"));

        // Once a keyword has begun something, failing must not make a name of it.
        let keyword = choice((
            aggregate_start(),
            word("if"),
            word("not"),
            word("then"),
            word("else"),
            phrase("for all"),
            phrase("there is"),
        ));
        let arguments = expression
            .clone()
            .separated_by(sign(","))
            .allow_trailing()
            .collect()
            .delimited_by(sign("("), sign(")"));
        let named = keyword
            .not()
            .ignore_then(name())
            .then(arguments.map(Some).or(sign("(").not().to(None)));
        let named = named.map(move |(name, arguments)| match arguments {
            Some(arguments) => context.application(name, arguments),
            None => Variable::inferred(name.text).term().0,
        });
        choice((literal, named, bracketed, least, aggregates(context, expression, operand)))
            .map_with(|operand, extra| operand.at(span_of(extra.slice())))
            .labelled("a formula or a term")
            .boxed()
    })
}

/// Matches where a name is the start of an aggregate, and not a symbol.
fn aggregate_start<'a>() -> impl Grammar<'a, ()> {
    let keyword = select! { Lexeme { token: Token::Word("sum" | "min" | "max" | "card" | "distinct"), .. } => () };
    let lambda = sign("(")
        .then(word("lambda"))
        .then(sign(":").or(name().ignored()).or(sign("(").then(name()).ignored()));
    let english = word("the").then(choice((word("sum"), word("minimum"), word("maximum"))));
    keyword.then(sign("{").or(lambda.ignored())).ignored().or(english.ignored())
}

fn aggregates<'a>(
    context: &'a Context<'a>,
    expression: impl Grammar<'a, Expression>,
    operand: impl Grammar<'a, Expression>,
) -> impl Grammar<'a, Expression> {
    let kind = select! {
        Lexeme { token: Token::Word("sum"), .. } => Aggregate::Sum,
        Lexeme { token: Token::Word("min" | "minimum"), .. } => Aggregate::Min,
        Lexeme { token: Token::Word("max" | "maximum"), .. } => Aggregate::Max,
    };
    let variables = binders(context).or_not().map(Option::unwrap_or_default);
    let selection = variables.clone().then(sign(":").ignore_then(expression.clone()).or_not());
    let count = sign("#")
        .or(word("card"))
        .ignore_then(selection.clone().delimited_by(sign("{"), sign("}")))
        .map(|(binders, condition)| {
            aggregate(Aggregate::Count, binders, condition, Term::from(1).0)
        });

    let term = run(context, Place::AggregatedTerm, expression.clone(), operand.clone());
    let set = term.then_ignore(sign("|")).then(selection).delimited_by(sign("{"), sign("}"));
    let multiset = set.clone().delimited_by(sign("{"), sign("}"));
    let braced =
        kind.then(multiset.clone().map(|parts| (parts, true)).or(set.map(|parts| (parts, false))));
    let braced =
        braced.map_with(move |(kind, ((term, (binders, condition)), is_multiset)), extra| {
            if kind == Aggregate::Sum && !is_multiset {
                let error =
                    Error::syntax("a sum counts equal terms again, so it takes double braces");
                return context
                    .fail(error.help("write `sum{{term | x in T}}`").at(span_of(extra.slice())));
            }
            aggregate(kind, binders, condition, term)
        });
    let distinct = word("distinct").ignore_then(multiset).map_with(move |_, extra| {
        context.fail(Error::unsupported("the aggregate `distinct`").at(span_of(extra.slice())))
    });

    let lambda =
        word("lambda").ignore_then(variables).then_ignore(sign(":")).then(expression.clone());
    let lambda = kind
        .then(lambda.delimited_by(sign("("), sign(")")))
        .map(|(kind, (binders, term))| aggregate(kind, binders, None, term));
    let english = group((
        word("the").ignore_then(kind).then_ignore(word("of")),
        operand.then_ignore(phrase("for all")),
        binders(context),
        phrase("such that").ignore_then(expression).or_not(),
    ))
    .map(|(kind, term, binders, condition)| aggregate(kind, binders, condition, term));
    choice((count, braced, lambda, english, distinct)).boxed()
}
