//! The type checker.

use hashbrown::HashSet;

use super::cases::{Case, chained, shallowest};
use super::expression::{Aggregate, Expression, ExpressionKind as Kind, Variable, too_deep};
use super::theory::Rule;
use super::typed::{Binder, Expr, MAX_CHECKED_DEPTH, Op, slot};
use super::value::{Comparison, Constant};
use super::vocabulary::{SymbolId, TypeId, TypeKind, Vocabulary, check_name};
use crate::base::diagnostic::{Diagnostic, suggestion};
use crate::base::error::{Error, Result};

/// A rule of a definition, well-typed.
#[derive(Clone, Debug)]
pub(crate) struct CheckedRule {
    /// The slots up to and including the symbol's arity are left free.
    pub binders: Vec<Binder>,
    pub symbol: SymbolId,
    /// The application in the head.
    pub head: Expr,
    /// The value that a function gets.
    pub value: Option<Expr>,
    pub body: Expr,
}

pub(crate) struct Checker<'a> {
    vocabulary: &'a Vocabulary,
    scope: Vec<Binder>,
    first_slot: usize,
    /// The symbols that the current definition defines.
    pub defined: HashSet<SymbolId>,
    /// Each variable that the last formula or rule binds, with its type, in the order written.
    pub bound: Vec<Variable>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Checker<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> Self {
        Self {
            vocabulary,
            scope: Vec::new(),
            first_slot: 0,
            defined: HashSet::new(),
            bound: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Checks a formula whose free variables are among `variables`.
    pub fn open_formula(
        &mut self,
        variables: &[Variable],
        formula: &Expression,
    ) -> Result<(Vec<Binder>, Expr)> {
        formula.check_limits()?;
        self.restart(0);
        let binders = self.bind(variables, [formula])?;
        Ok((binders, self.formula(formula, "a sentence")?))
    }

    pub fn rule(&mut self, rule: &Rule) -> Result<CheckedRule> {
        let (whole, body) = (&rule.head.0, &rule.body.0);
        whole.check_limits().and(body.check_limits())?;
        let (head, value) = rule.application_and_value();
        let &Kind::Apply(symbol) = head.kind() else {
            return Err(Error::typing("the head of a rule must be `p(..)` or `f(..) = term`")
                .at(whole.span()));
        };
        // Each argument of the head becomes a variable.
        let arity = head.operands().len();
        slot(arity.saturating_sub(1)).map_err(|error| error.at(head.span()))?;
        self.restart(arity + 1);
        let binders =
            self.bind(&rule.variables, [whole, body]).map_err(|error| error.at(whole.span()))?;
        let checked = self.formula(whole, "the head of a rule")?;
        let (head, value) = match (value, &checked.op) {
            (None, _) => (checked, None),
            (Some(_), Op::Compare(_)) => {
                // Comparing may have made the head real, but the rule is about the function itself.
                let side = &checked.args[0];
                let head = if let Op::ToReal = side.op { &side.args[0] } else { side };
                (head.clone(), Some(checked.args[1].clone()))
            }
            (Some(_), _) => {
                return Err(Error::typing(
                    "a predicate is defined by `p(..) <- formula`, not with `=`",
                )
                .at(whole.span()));
            }
        };
        Ok(CheckedRule {
            binders,
            symbol,
            head,
            value,
            body: self.formula(body, "the body of a rule")?,
        })
    }

    fn restart(&mut self, first_slot: usize) {
        self.first_slot = first_slot;
        self.scope.clear();
        self.bound.clear();
    }

    /// Brings variables into scope. `uses` are the expressions in which they may occur.
    fn bind<'e>(
        &mut self,
        variables: &[Variable],
        uses: impl IntoIterator<Item = &'e Expression> + Clone,
    ) -> Result<Vec<Binder>> {
        let outer = self.scope.len();
        for Variable { name, ty } in variables {
            check_name(name)?;
            let slot = slot(self.first_slot + self.scope.len())?;
            if self.scope[outer..].iter().any(|earlier| earlier.name == *name) {
                return Err(Error::typing(format!("the variable `{name}` is bound twice at once")));
            }
            let ty = ty.map_or_else(|| self.infer(name, uses.clone()), Ok)?;
            self.vocabulary.check_type(ty)?;
            if !ty.is_finite() {
                let ty = self.name(ty);
                return Err(Error::unsupported(format_args!(
                    "quantification over the infinite type `{ty}`"
                )));
            }
            self.scope.push(Binder { name: name.clone(), ty, slot });
            self.bound.push(Variable { name: name.clone(), ty: Some(ty) });
        }
        Ok(self.scope[outer..].to_vec())
    }

    /// The one type that the variable is used at as an argument.
    fn infer<'e>(
        &self,
        name: &str,
        uses: impl IntoIterator<Item = &'e Expression>,
    ) -> Result<TypeId> {
        let (mut pending, mut found) = (Vec::from_iter(uses), Vec::new());
        while let Some(node) = pending.pop() {
            if node.kind().bound_variables().iter().any(|inner| inner.name() == name) {
                continue;
            }
            pending.extend(node.operands().rev());
            let types = match node.kind() {
                Kind::Apply(symbol) => self.vocabulary.checked_symbol(*symbol)?.arguments(),
                Kind::InType(ty) if ty.is_finite() => std::slice::from_ref(ty),
                _ => continue,
            };
            for (operand, ty) in node.operands().zip(types) {
                if matches!(operand.kind(), Kind::Variable(used) if used.name() == name)
                    && !found.contains(ty)
                {
                    self.vocabulary.check_type(*ty)?;
                    found.push(*ty);
                }
            }
        }
        let problem = match found[..] {
            [ty] => return Ok(ty),
            [] => "it is not used as an argument".to_owned(),
            [a, b, ..] => format!("it is used as both `{}` and `{}`", self.name(a), self.name(b)),
        };
        Err(Error::typing(format!("the type of `{name}` cannot be inferred: {problem}"))
            .help(format!("write its type, as in `{name} in T`")))
    }

    fn name(&self, ty: TypeId) -> &str {
        self.vocabulary.type_name(ty)
    }

    /// How a message refers to an operand.
    fn describe(&self, operand: &Expr) -> String {
        match &operand.op {
            Op::Apply(symbol, _) => format!("`{}`", self.vocabulary.symbol(*symbol).name()),
            Op::Variable(Binder { name, .. }) | Op::Name(name) => format!("`{name}`"),
            _ if operand.ty == TypeId::BOOL => "the formula".to_owned(),
            _ => "the term".to_owned(),
        }
    }

    fn mismatch(&self, user: &str, needed: TypeId, operand: &Expr) -> Error {
        let (needed, found) = (self.name(needed), self.name(operand.ty));
        let message = format!(
            "{user} must have type `{needed}`, but {} has type `{found}`",
            self.describe(operand)
        );
        Error::typing(message).at(operand.span)
    }

    fn formula(&mut self, expression: &Expression, user: &str) -> Result<Expr> {
        let checked = self.check(expression)?;
        self.coerce(checked, TypeId::BOOL, || user.to_owned())
    }

    /// Numbers fit any type of their kind: whether the value is an element is seen when grounding.
    fn coerce(
        &mut self,
        operand: Expr,
        needed: TypeId,
        user: impl FnOnce() -> String,
    ) -> Result<Expr> {
        match (operand.ty.widened(), needed.widened()) {
            (found, needed) if found == needed => Ok(operand),
            (TypeId::INT, TypeId::REAL) => {
                self.warn_of_quotients(&operand);
                Ok(operand.to_real())
            }
            _ => Err(self.mismatch(&user(), needed, &operand)),
        }
    }

    fn warn_of_quotients(&mut self, integer: &Expr) {
        let operands = match integer.op {
            Op::Divide => {
                let message = "this quotient of integers is rounded, and then used as a real";
                let help =
                    "SLI divides exactly; to do so here, make one side real, as in `7.0 / 2`";
                return self.warnings.push(Diagnostic::warning(message, integer.span, help));
            }
            Op::Sum | Op::Product | Op::Negate | Op::Abs => &integer.args[..],
            Op::IfThenElse | Op::Aggregate(..) => &integer.args[1..],
            _ => &[],
        };
        operands.iter().for_each(|operand| self.warn_of_quotients(operand));
    }

    /// Brings operands to one kind, and gives the narrowest type that holds them all.
    fn unify(&mut self, operands: Vec<Expr>, user: &str) -> Result<(Vec<Expr>, TypeId)> {
        let first = &operands[0];
        let fits =
            |other: &&Expr| other.ty == first.ty || other.ty.is_numeric() && first.ty.is_numeric();
        if let Some(other) = operands.iter().find(|other| !fits(other)) {
            let [a, b] = [first, other]
                .map(|side| format!("{} has type `{}`", self.describe(side), self.name(side.ty)));
            return Err(Error::typing(format!("{user} must have the same type, but {a} and {b}")));
        }
        let ty = match operands.iter().find(|operand| operand.ty.kind() == TypeKind::Reals) {
            _ if operands.iter().all(|operand| operand.ty == first.ty) => first.ty,
            Some(_) => TypeId::REAL,
            None => TypeId::INT,
        };
        let operands = operands.into_iter().map(|operand| self.coerce(operand, ty, String::new));
        Ok((operands.collect::<Result<_>>()?, ty))
    }

    fn numbers(&mut self, operands: Vec<Expr>, operator: &str) -> Result<(Vec<Expr>, TypeId)> {
        if let Some(other) = operands.iter().find(|operand| !operand.ty.is_numeric()) {
            return Err(self.mismatch(&format!("an operand of {operator}"), TypeId::INT, other));
        }
        self.unify(operands, operator).map(|(operands, ty)| (operands, ty.widened()))
    }

    fn all(
        &mut self,
        operands: Vec<Expr>,
        ty: TypeId,
        operator: &str,
    ) -> Result<(Vec<Expr>, TypeId)> {
        let user = || format!("an operand of {operator}");
        let operands = operands.into_iter().map(|operand| self.coerce(operand, ty, user));
        Ok((operands.collect::<Result<_>>()?, ty))
    }

    fn check(&mut self, expression: &Expression) -> Result<Expr> {
        let outer = self.scope.len();
        let checked = self.check_in_scope(expression);
        self.scope.truncate(outer);
        checked.map_err(|error| error.at(expression.span()))
    }

    fn check_in_scope(&mut self, expression: &Expression) -> Result<Expr> {
        let binders = self.bind(expression.kind().bound_variables(), expression.operands())?;
        let mut parts = Vec::new();
        for part in expression.parts() {
            parts.push(self.check(part)?);
        }
        let checked = self.combine(expression, binders, parts)?;
        if checked.depth > MAX_CHECKED_DEPTH {
            return Err(too_deep());
        }
        Ok(checked)
    }

    /// An `if` with all its `else if`, from its checked [parts](Expression::parts).
    fn cases(&mut self, expression: &Expression, parts: Vec<Expr>) -> Result<Expr> {
        let mut conditions = Vec::new();
        let mut outcomes = Vec::new();
        let last = parts.len() - 1;
        for (at, part) in parts.into_iter().enumerate() {
            if at % 2 == 0 && at < last {
                let user = || "the condition of `if`".to_owned();
                conditions.push(self.coerce(part, TypeId::BOOL, user)?);
            } else {
                outcomes.push(part);
            }
        }
        let (mut outcomes, ty) = self.unify(outcomes, "the branches of `if`")?;
        let otherwise = outcomes.pop().expect("an `if` has an `else`");
        // While a definition is worked out, a condition on its own symbols may be neither true nor false.
        let may_be_undecided = !self.defined.is_empty()
            && conditions.iter().flat_map(Expr::symbols).any(|used| self.defined.contains(&used));
        let mut cases = Vec::new();
        for ((condition, outcome), link) in
            conditions.into_iter().zip(outcomes).zip(expression.links())
        {
            cases.push(Case { condition, outcome, span: link.span() });
        }
        if may_be_undecided {
            chained(&cases, otherwise, ty)
        } else {
            shallowest(&cases, otherwise, ty)
        }
    }

    fn combine(
        &mut self,
        expression: &Expression,
        binders: Vec<Binder>,
        mut args: Vec<Expr>,
    ) -> Result<Expr> {
        const BOOL: TypeId = TypeId::BOOL;
        let literal = |constant: Constant| (Op::Constant(constant), (vec![], constant.ty()));
        let (op, (args, ty)) = match expression.kind() {
            Kind::Bool(truth) => literal(Constant::Bool(*truth)),
            Kind::Int(integer) => literal(Constant::Int(*integer)),
            Kind::Real(real) => literal(Constant::Real(*real)),
            Kind::Element(ty, name) => {
                self.vocabulary.check_type(*ty)?;
                check_name(name)?;
                if ty.kind() != TypeKind::Names {
                    return Err(Error::typing(format!(
                        "`{name}` cannot be in `{}`, which holds no names",
                        self.name(*ty)
                    )));
                }
                if self.scope.iter().any(|binder| binder.name == *name) {
                    return Err(Error::typing(format!(
                        "the element `{name}` is hidden by a variable of that name"
                    )));
                }
                (Op::Name(name.clone()), (args, *ty))
            }
            Kind::Variable(variable) => {
                let binder = self.lookup(variable)?;
                (Op::Variable(binder.clone()), (args, binder.ty))
            }
            Kind::Apply(symbol) => (Op::Apply(*symbol, None), self.arguments(*symbol, args)?),
            Kind::InType(ty) => {
                self.vocabulary.check_type(*ty)?;
                let operator = format!("`{}`", self.name(*ty));
                let is_real =
                    ty.is_numeric() && ty.is_finite() && args[0].ty.kind() == TypeKind::Reals;
                (
                    Op::InType(*ty),
                    (if is_real { args } else { self.all(args, *ty, &operator)?.0 }, BOOL),
                )
            }
            Kind::Not => (Op::Not, self.all(args, BOOL, "`~`")?),
            Kind::And => (Op::And, self.all(args, BOOL, "`&`")?),
            Kind::Or => (Op::Or, self.all(args, BOOL, "`|`")?),
            Kind::Iff => (Op::Iff, self.all(args, BOOL, "`<=>`")?),
            Kind::Implies => {
                let (mut sides, _) = self.all(args, BOOL, "`=>`")?;
                sides[0] = Expr::formula(Op::Not, vec![sides[0].clone()]);
                (Op::Or, (sides, BOOL))
            }
            Kind::IfThenElse => return self.cases(expression, args),
            Kind::Compare(comparison) if comparison.is_order() => {
                (Op::Compare(*comparison), (self.numbers(args, "an order comparison")?.0, BOOL))
            }
            Kind::Compare(comparison) => {
                match (self.unify(args, "the sides of a comparison")?, comparison) {
                    ((sides, BOOL), Comparison::Equal) => (Op::Iff, (sides, BOOL)),
                    ((sides, BOOL), _) => (Op::Not, (vec![Expr::formula(Op::Iff, sides)], BOOL)),
                    ((sides, _), _) => (Op::Compare(*comparison), (sides, BOOL)),
                }
            }
            Kind::Sum => (Op::Sum, self.numbers(args, "`+` or `-`")?),
            Kind::Product => (Op::Product, self.numbers(args, "`*`")?),
            Kind::Negate => (Op::Negate, self.numbers(args, "`-`")?),
            Kind::Abs => (Op::Abs, self.numbers(args, "`abs`")?),
            Kind::Divide => (Op::Divide, self.numbers(args, "`/`")?),
            Kind::Remainder => (Op::Remainder, self.all(args, TypeId::INT, "`%`")?),
            Kind::Forall(_) => (Op::Forall(binders), self.all(args, BOOL, "`!`")?),
            Kind::Exists(_) => (Op::Exists(binders), self.all(args, BOOL, "`?`")?),
            Kind::Aggregate(aggregate, _) => {
                let condition = self
                    .coerce(args.remove(0), BOOL, || "the condition of an aggregate".to_owned())?;
                let element = args[0].ty;
                let (mut args, ty) = self.numbers(args, "an aggregate")?;
                args.insert(0, condition);
                let picks_one = matches!(aggregate, Aggregate::Min | Aggregate::Max);
                (Op::Aggregate(*aggregate, binders), (args, if picks_one { element } else { ty }))
            }
        };
        Ok(Expr::new(op, args, ty, expression.span()))
    }

    fn lookup(&self, Variable { name, ty }: &Variable) -> Result<&Binder> {
        let Some(binder) = self.scope.iter().rfind(|binder| binder.name == *name) else {
            return Err(Error::typing(format!("the variable `{name}` is not bound"))
                .maybe_help(suggestion(name, self.scope.iter().map(|binder| &*binder.name))));
        };
        if let Some(ty) = ty.filter(|&ty| ty != binder.ty) {
            self.vocabulary.check_type(ty)?;
            let (bound, used) = (self.name(binder.ty), self.name(ty));
            return Err(Error::typing(format!(
                "`{name}` is bound with type `{bound}` but used with type `{used}`"
            )));
        }
        Ok(binder)
    }

    fn arguments(&mut self, symbol: SymbolId, args: Vec<Expr>) -> Result<(Vec<Expr>, TypeId)> {
        let symbol = self.vocabulary.checked_symbol(symbol)?;
        let (name, needed, found) = (symbol.name(), symbol.arguments().len(), args.len());
        if needed != found {
            let plural = if needed == 1 { "" } else { "s" };
            return Err(Error::typing(format!(
                "`{name}` takes {needed} argument{plural}, but is given {found}"
            )));
        }
        let coerced =
            args.into_iter().zip(symbol.arguments()).enumerate().map(|(at, (arg, &ty))| {
                self.coerce(arg, ty, || format!("argument {} of `{name}`", at + 1))
            });
        Ok((coerced.collect::<Result<_>>()?, symbol.range()))
    }
}

impl Binder {
    pub fn variable(&self) -> Variable {
        Variable { name: self.name.clone(), ty: Some(self.ty) }
    }
}
