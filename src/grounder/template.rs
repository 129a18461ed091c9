//! A formula compiled once, to be instantiated for many tuples.

use std::sync::Arc;

use smallvec::SmallVec;

use super::output::Output;
use crate::ast::builder::{FALSE, TRUE, truth};
use crate::ast::node::NodeId;
use crate::ast::partial::{Gathering, Partial};
use crate::base::error::Result;
use crate::base::parallel::{GO, STOP};
use crate::base::source::Span;
use crate::logic::expression::Aggregate;
use crate::logic::junction::Junction;
use crate::logic::typed::{Binder, Expr, Op};
use crate::logic::vocabulary::{SymbolId, TypeId};
use crate::satset::Cond;
use crate::satset::IntTerm;
use crate::satset::Machine;
use crate::satset::Query;
use crate::satset::Var;
use crate::satset::{Lowered, Lowerer};

pub(super) enum Template {
    Test(Cond),
    Known(Lowered, TypeId, Span),
    /// A symbol that is not wholly known, on known arguments.
    Cell {
        symbol: SymbolId,
        ty: TypeId,
        indices: Vec<IntTerm>,
        defined: Cond,
    },
    /// The usual such case: nothing is known of the symbol, and its arguments are variables.
    Plain {
        symbol: SymbolId,
        vars: Vec<Var>,
        negated: bool,
    },
    Not(Box<Template>),
    Junction(Junction, Vec<Template>),
    IfThenElse(Box<[Template; 3]>),
    /// A junction over the tuples that matter.
    Quantified(Junction, Arc<Query>, Box<Template>),
    Aggregate(Aggregate, TypeId, Arc<Query>, Box<[Template; 2]>),
    Operation(Expr, Vec<Template>),
}

/// Quantifiers of one kind that follow each other, with the known operands between them set aside.
#[derive(Clone)]
pub(super) struct Block {
    junction: Junction,
    binders: Vec<Binder>,
    /// Known disjuncts under `∀`, or known conjuncts under `∃`.
    guards: Vec<Expr>,
    pub body: Expr,
}

impl Block {
    /// `∀` or `∃` over no variables yet.
    pub fn new(junction: Junction, body: &Expr) -> Self {
        Self { junction, binders: Vec::new(), guards: Vec::new(), body: body.clone() }
            .with_body(body.clone())
    }

    /// The same quantifiers and guards around another body, with those at its start taken in.
    pub fn with_body(mut self, mut body: Expr) -> Self {
        loop {
            body = match (&body.op, self.junction) {
                _ if body.known => {
                    self.guards.push(body);
                    return Self { body: Expr::truth(self.junction.decisive()), ..self };
                }
                (Op::Forall(binders), Junction::All) | (Op::Exists(binders), Junction::Any) => {
                    self.binders.extend_from_slice(binders);
                    body.args[0].clone()
                }
                (Op::Or, Junction::All) | (Op::And, Junction::Any)
                    if body.args.iter().any(|arg| arg.known) =>
                {
                    self.guards.extend(body.args.iter().filter(|arg| arg.known).cloned());
                    Expr::junction(
                        self.junction.dual(),
                        body.args.iter().filter(|arg| !arg.known).cloned(),
                    )
                }
                _ => return Self { body, ..self },
            };
        }
    }

    pub fn has_variables(&self) -> bool {
        !self.binders.is_empty()
    }

    /// The variables of the body, and the tuples of them on which it matters: for `∀` those where
    /// it is not certainly true, and for `∃` those where it is not certainly false.
    pub fn search(&self, lowerer: &mut Lowerer<'_>) -> Result<(Vec<Var>, Cond)> {
        let parts: Vec<Expr> = self.guards.iter().chain([&self.body]).cloned().collect();
        let matters = lowerer.junction(Junction::All, &parts, &|lowerer, part| {
            lowerer.possibly(part, self.junction.decisive())
        })?;
        // A variable that only the guards use would give the same instance again and again.
        let (used, unused): (Vec<Var>, Vec<Var>) =
            lowerer.vars(&self.binders)?.into_iter().partition(|var| self.body.free.has(var.slot));
        Ok((used, lowerer.settle(Cond::exists(&unused, matters))?))
    }
}

impl Template {
    pub fn compile(expr: &Expr, lowerer: &mut Lowerer<'_>) -> Result<Self> {
        let args = &expr.args;
        let mut compile = |arg: &Expr| Self::compile(arg, lowerer);
        Ok(match &expr.op {
            _ if expr.known && expr.ty == TypeId::BOOL => Self::Test(lowerer.formula(expr)?),
            _ if expr.known => Self::Known(lowerer.term(expr)?, expr.ty, expr.span),
            Op::Apply(symbol, table) if args.iter().all(|arg| arg.known) => {
                let (indices, defined) = lowerer.arguments(*symbol, args)?;
                match indices.iter().map(IntTerm::as_variable).collect() {
                    Some(vars) if table.is_none() && defined.as_truth() == Some(true) => {
                        Self::Plain { symbol: *symbol, vars, negated: false }
                    }
                    _ => Self::Cell { symbol: *symbol, ty: expr.ty, indices, defined },
                }
            }
            Op::Not => match compile(&args[0])? {
                Self::Plain { symbol, vars, negated } => {
                    Self::Plain { symbol, vars, negated: !negated }
                }
                other => Self::Not(Box::new(other)),
            },
            Op::And | Op::Or => {
                // The known operands go first, as one test, for they may spare the others.
                let kind = expr.op.junction();
                let known = Expr::junction(kind, args.iter().filter(|arg| arg.known).cloned());
                let known = Some(&known).filter(|known| known.as_truth() != Some(kind.neutral()));
                Self::Junction(
                    kind,
                    known
                        .into_iter()
                        .chain(args.iter().filter(|arg| !arg.known))
                        .map(compile)
                        .collect::<Result<_>>()?,
                )
            }
            Op::IfThenElse => Self::IfThenElse(Box::new([
                compile(&args[0])?,
                compile(&args[1])?,
                compile(&args[2])?,
            ])),
            Op::Forall(_) | Op::Exists(_) => {
                let block = Block::new(expr.op.junction(), expr);
                let (vars, matters) = block.search(lowerer)?;
                Self::Quantified(
                    block.junction,
                    Query::new(vars, matters),
                    Box::new(Self::compile(&block.body, lowerer)?),
                )
            }
            Op::Aggregate(aggregate, binders) => {
                let conjuncts =
                    if let Op::And = args[0].op { &args[0].args[..] } else { &args[..1] };
                let open = Expr::and(conjuncts.iter().filter(|conjunct| !conjunct.known).cloned());
                let parts = Box::new([compile(&open)?, compile(&args[1])?]);
                let mut selected = lowerer.possibly(&args[0], true)?;
                if let (Aggregate::Sum, Self::Known(term, ..)) = (aggregate, &parts[1]) {
                    selected = Cond::and([selected, term.may_be_non_zero()]);
                }
                Self::Aggregate(
                    *aggregate,
                    expr.ty,
                    Query::new(lowerer.vars(binders)?, selected),
                    parts,
                )
            }
            _ => Self::Operation(expr.clone(), args.iter().map(compile).collect::<Result<_>>()?),
        })
    }

    /// Builds the instance for the variables' values in `machine`.
    #[inline(always)]
    pub fn instantiate<'a>(
        &'a self,
        machine: &mut Machine<'a>,
        output: &mut Output<'_, '_>,
    ) -> Result<Partial> {
        match self {
            Self::Plain { symbol, vars, negated } => {
                let cell = output.builder.cell(*symbol, vars.iter().map(|&var| machine.get(var)));
                Ok(Partial::total(if *negated { output.builder.not_atom(cell) } else { cell }))
            }
            Self::Junction(kind, operands) => {
                Self::junction(*kind, operands, machine, output).map(Partial::total)
            }
            _ => self.compound(machine, output),
        }
    }

    fn junction<'a>(
        junction: Junction,
        operands: &'a [Self],
        machine: &mut Machine<'a>,
        output: &mut Output<'_, '_>,
    ) -> Result<NodeId> {
        machine.meter.spend(operands.len())?;
        let mut junction = output.builder.open(junction);
        for operand in operands {
            let operand = operand.instantiate(machine, output)?;
            if output.builder.add(&mut junction, operand.value) {
                break;
            }
        }
        Ok(output.builder.close(junction))
    }

    fn compound<'a>(
        &'a self,
        machine: &mut Machine<'a>,
        output: &mut Output<'_, '_>,
    ) -> Result<Partial> {
        machine.meter.spend(1)?;
        Ok(match self {
            Self::Cell { ty, defined, .. } if !machine.holds(defined)? => Partial::undefined(*ty),
            Self::Cell { symbol, indices, .. } => {
                Partial::total(output.builder.value(*symbol, &machine.indices_of(indices)?))
            }
            Self::Test(cond) => Partial::total(truth(machine.holds(cond)?)),
            Self::Known(term, ty, span) => {
                output.builder.known(machine.constant(term, *ty).map_err(|error| error.at(*span))?)
            }
            Self::Not(operand) => {
                let operand = operand.instantiate(machine, output)?;
                Partial::total(output.builder.not(operand.value))
            }
            Self::Plain { .. } | Self::Junction(..) => unreachable!("`instantiate` makes it"),
            Self::IfThenElse(parts) => match parts[0].instantiate_apart(machine, output)?.value {
                TRUE => parts[1].instantiate_apart(machine, output)?,
                FALSE => parts[2].instantiate_apart(machine, output)?,
                condition => {
                    let (a, b) = (
                        parts[1].instantiate_apart(machine, output)?,
                        parts[2].instantiate_apart(machine, output)?,
                    );
                    output.builder.choose(condition, a, b)
                }
            },
            Self::Quantified(kind, query, body) => body.quantify(*kind, query, machine, output)?,
            Self::Aggregate(aggregate, ty, query, parts) => {
                Self::aggregate(Gathering::new(*aggregate, *ty), query, parts, machine, output)?
            }
            Self::Operation(expr, operands) => {
                let mut parts = SmallVec::<[Partial; 4]>::new();
                for operand in operands {
                    parts.push(operand.instantiate(machine, output)?);
                }
                output
                    .builder
                    .combine(&expr.op, expr.ty, &parts)
                    .map_err(|error| error.at(expr.span))?
            }
        })
    }

    /// `instantiate`, where it is not worth inlining.
    #[inline(never)]
    fn instantiate_apart<'a>(
        &'a self,
        machine: &mut Machine<'a>,
        output: &mut Output<'_, '_>,
    ) -> Result<Partial> {
        self.instantiate(machine, output)
    }

    #[inline(never)]
    fn quantify<'a>(
        &'a self,
        junction: Junction,
        query: &'a Query,
        machine: &mut Machine<'a>,
        output: &mut Output<'_, '_>,
    ) -> Result<Partial> {
        let mut junction = output.builder.open(junction);
        let _ = machine.each_tuple(query.plan(machine.runtime)?, &mut |machine| {
            let mark = output.builder.mark();
            let instance = self.instantiate(machine, output)?.value;
            output.instances += 1;
            if instance <= TRUE {
                output.builder.rewind(mark);
            }
            output.builder.check()?;
            Ok(if output.builder.add(&mut junction, instance) { STOP } else { GO })
        })?;
        Ok(Partial::total(output.builder.close(junction)))
    }

    #[inline(never)]
    fn aggregate<'a>(
        mut gathering: Gathering,
        query: &'a Query,
        [condition, term]: &'a [Template; 2],
        machine: &mut Machine<'a>,
        output: &mut Output<'_, '_>,
    ) -> Result<Partial> {
        let _ = machine.each_tuple(query.plan(machine.runtime)?, &mut |machine| {
            output.instances += 1;
            let condition = condition.instantiate_apart(machine, output)?.value;
            if condition != FALSE {
                let term = term.instantiate_apart(machine, output)?;
                output.builder.gather(&mut gathering, condition, term)?;
            }
            Ok(GO)
        })?;
        output.builder.finish(gathering)
    }
}
