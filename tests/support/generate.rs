//! Random knowledge bases that use the whole language.

use sli_ground::{
    Comparison, Definition, ExpressionKind, Formula, Rational, Rule, Semantics, Sentence,
    Structure, SymbolId, Term, Theory, TypeId, TypeKind, Variable, Vocabulary,
};

use super::world::{Val, elements, keys, range};

/// What kind of knowledge base to make.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// So few open cells that all worlds can be tried.
    Tiny,
    /// The same, and no open symbol ranges over `Int` or `Real`.
    Finite,
    /// One type has more elements than a word has bits.
    Wide,
    /// The same, with every symbol known.
    Known,
}

pub struct Generator {
    pub random: fastrand::Rng,
    pub structure: Structure,
    /// An open predicate that no random formula uses, for a test to mark tuples with.
    pub marker: SymbolId,
    shape: Shape,
    types: Vec<TypeId>,
    /// The symbols that may be used at the current place, and those that the current definition defines.
    usable: Vec<SymbolId>,
    defined: Vec<SymbolId>,
    scope: Vec<Variable>,
}

const COMPARISONS: [Comparison; 6] = [
    Comparison::Equal,
    Comparison::NotEqual,
    Comparison::Less,
    Comparison::LessOrEqual,
    Comparison::Greater,
    Comparison::GreaterOrEqual,
];

/// Bounds the time that the evaluator takes on one formula.
const MAX_TUPLES: usize = 12_000;

impl Generator {
    pub fn new(seed: u64, shape: Shape) -> Self {
        let (mut random, mut vocabulary) = (fastrand::Rng::with_seed(seed), Vocabulary::new());
        let is_wide = matches!(shape, Shape::Wide | Shape::Known);
        let declared = [
            ("N", TypeKind::Integers),
            ("assert", TypeKind::Names),
            ("M", TypeKind::Integers),
            ("R|)", TypeKind::Reals),
        ];
        let [n, a, m, r] = declared.map(|(name, kind)| vocabulary.add_type(name, kind).unwrap());
        let types = vec![n, n, n, n, n, a, a, m, m, r, TypeId::BOOL];
        let mut ranges = vec![n, n, a, m, r, TypeId::INT, TypeId::REAL];
        ranges.extend([TypeId::BOOL; 9]);
        let names = ["p", "q", "min", "if", "é f", "and", "g", "it's", "r"];
        let symbols = names.map(|name| {
            let arity = random.choice([0, 1, 1, 1, 2, 2, 2, 3]).unwrap();
            let mut arguments: Vec<_> =
                (0..arity).map(|_| random.choice(&types).copied().unwrap()).collect();
            arguments.iter_mut().skip(2).for_each(|ty| *ty = if is_wide { m } else { *ty });
            vocabulary
                .add_function(name, &arguments, random.choice(&ranges).copied().unwrap())
                .unwrap()
        });
        let marked = if is_wide { vec![n, n, m] } else { vec![] };
        let marked: Vec<_> = marked.into_iter().filter(|_| random.u8(..5) > 0).collect();
        let marker = vocabulary.add_predicate("marker", &marked).unwrap();

        let mut structure = Structure::new(&vocabulary);
        let size = random
            .choice(if is_wide { [5, 7, 9, 12, 20, 63, 64, 65] } else { [1, 2, 2, 2, 3, 3, 3, 4] })
            .unwrap();
        let start = random.i64(-2..=1);
        structure.set_range(n, start..=start + size - 1).unwrap();
        structure
            .set_elements(
                a,
                ["true", "b c", "d"]
                    .into_iter()
                    .take(random.choice([0, 1, 2, 2, 2, 2, 3, 3, 3, 3]).unwrap()),
            )
            .unwrap();
        structure
            .set_elements(
                m,
                [3, -1, 0, 6]
                    .into_iter()
                    .take(random.choice([0, 1, 2, 2, 2, 2, 3, 3, 3, 4]).unwrap()),
            )
            .unwrap();
        structure.set_elements(r, [Rational::new(1, 3).unwrap(), 2.into()]).unwrap();
        let mut generator = Self {
            random,
            structure,
            marker,
            shape,
            types,
            usable: symbols.into(),
            defined: vec![],
            scope: vec![],
        };
        generator.fill_tables();
        generator
    }

    fn fill_tables(&mut self) {
        let mut worlds =
            if matches!(self.shape, Shape::Tiny | Shape::Finite) { 200.0 } else { f64::INFINITY };
        for symbol in self.usable.clone() {
            let (mut keys, values) =
                (keys(&self.structure, symbol), range(&self.structure, symbol));
            let (Some(usual), is_finite) =
                (self.random.choice(values.clone()), self.range(symbol).is_finite())
            else {
                if keys.is_empty() {
                    self.structure.set_function(symbol, [(); 0]).unwrap()
                }
                continue;
            };
            let may_be_open = self.shape != Shape::Known
                && (is_finite || self.shape != Shape::Finite)
                && self.random.u8(..3) > 0;
            let room = f64::log(worlds, values.len().max(2) as f64).min(keys.len() as f64) as usize;
            let open = if !may_be_open {
                0
            } else if self.one_in(4) {
                self.random.usize(..=room)
            } else {
                room
            };
            worlds /= (values.len() as f64).powi(open as i32).min(f64::MAX);
            self.random.shuffle(&mut keys);
            let (density, known) = (self.pick(&[0.02, 0.1, 0.5, 1.0]), &keys[open..]);
            let rows: Vec<_> = known
                .iter()
                .map(|(_, tuple)| {
                    (
                        tuple,
                        if self.random.f64() < density {
                            self.pick(&values)
                        } else {
                            usual.clone()
                        },
                    )
                })
                .collect();
            if open == 0 && self.random.bool() {
                self.structure
                    .add_values(symbol, rows.iter().filter(|(_, value)| *value != usual))
                    .unwrap();
                self.structure.set_remaining(symbol, usual.value()).unwrap();
            } else if open == 0 || !rows.is_empty() {
                self.structure.add_values(symbol, rows).unwrap();
            }
        }
        if self.shape != Shape::Wide {
            self.structure.set_remaining(self.marker, false).unwrap();
        }
    }

    fn one_in(&mut self, n: u8) -> bool {
        self.random.u8(..n) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        self.random.choice(items).unwrap().clone()
    }

    fn range(&self, symbol: SymbolId) -> TypeId {
        self.structure.vocabulary().symbol(symbol).range()
    }

    fn size(&self, ty: TypeId) -> usize {
        self.structure.domain(ty).unwrap().len()
    }

    pub fn theory(&mut self) -> Theory {
        let sentences = (0..self.pick(&[1, 1, 1, 2, 3])).map(|_| match self.random.u8(..6) {
            0 | 1 => self.definition().map_or_else(|| self.quantified(2).into(), Sentence::from),
            2 => self.equivalence().into(),
            3 => self.formula(3).into(),
            _ => self.quantified(3).into(),
        });
        let sentences: Vec<Sentence> = sentences.collect();
        Theory::new(self.structure.vocabulary(), sentences).unwrap()
    }

    /// Variables of these types, and what `make` builds with them in scope. Names are reused, to shadow.
    pub fn within<T>(
        &mut self,
        types: &[TypeId],
        make: impl FnOnce(&mut Self, &[Variable]) -> T,
    ) -> T {
        let first = if self.one_in(6) { 0 } else { self.scope.len() };
        let variables: Vec<_> = types
            .iter()
            .enumerate()
            .map(|(at, &ty)| Variable::new(&format!("v{}", first + at), ty))
            .collect();
        let outer = self.scope.clone();
        self.scope.extend(variables.clone());
        let made = make(self, &variables);
        self.scope = outer;
        made
    }

    pub fn some_types(&mut self, most: usize) -> Vec<TypeId> {
        let mut tuples: usize =
            self.scope.iter().map(|variable| self.size(variable.ty().unwrap()).max(1)).product();
        let most_tuples =
            if matches!(self.shape, Shape::Tiny | Shape::Finite) { 100 } else { MAX_TUPLES };
        let types: Vec<_> = (0..self.random.usize(1..=most))
            .map(|_| self.random.choice(&self.types).copied().unwrap())
            .collect();
        types
            .into_iter()
            .take_while(|&ty| {
                tuples *= self.size(ty).max(1);
                tuples <= most_tuples
            })
            .collect()
    }

    fn visible(&self, test: impl Fn(TypeId) -> bool) -> Vec<Variable> {
        let is_last = |at: usize, variable: &Variable| {
            self.scope[at + 1..].iter().all(|later| later.name() != variable.name())
        };
        self.scope
            .iter()
            .enumerate()
            .filter(|&(at, variable)| is_last(at, variable) && test(variable.ty().unwrap()))
            .map(|(_, variable)| variable.clone())
            .collect()
    }

    fn quantified(&mut self, depth: u32) -> Formula {
        let types = self.some_types(3);
        self.within(&types, |this, variables| match (this.random.u8(..4), this.formula(depth)) {
            (0, body) => Formula::forall(variables, body),
            (1, body) => Formula::exists(variables, body),
            (2, body) => Formula::forall(variables, (this.atom(0) & this.atom(1)).implies(body)),
            (_, body) => Formula::exists(variables, this.atom(0) & body & this.atom(1)),
        })
    }

    pub fn formula(&mut self, depth: u32) -> Formula {
        let Some(below) = depth.checked_sub(1) else { return self.atom(1) };
        match self.random.u8(..14) {
            0 => !self.formula(below),
            1..=3 => Formula::all(
                (0..self.random.u8(2..4)).map(|_| self.formula(below)).collect::<Vec<_>>(),
            ),
            4 | 5 => Formula::any(
                (0..self.random.u8(2..4)).map(|_| self.formula(below)).collect::<Vec<_>>(),
            ),
            6 => self.formula(below).implies(self.formula(below)),
            7 => self.formula(below).iff(self.formula(below)),
            8 => {
                Formula::if_then_else(self.formula(below), self.formula(below), self.formula(below))
            }
            9..=11 => self.quantified(below),
            _ => self.atom(depth),
        }
    }

    pub fn atom(&mut self, depth: u32) -> Formula {
        let ty = self.random.choice(&self.types).copied().unwrap();
        let atom = match self.random.u8(..12) {
            0..=5 => self
                .application(|ty| ty == TypeId::BOOL, depth)
                .map(|(symbol, arguments)| symbol.holds(arguments)),
            6 => self
                .term(ty, depth)
                .zip(self.term(ty, depth))
                .map(|(a, b)| if self.random.bool() { a.eq(b) } else { a.ne(b) }),
            7 if self.one_in(3) => self.term(ty, depth).map(|term| term.has_type(ty)),
            7 if self.one_in(3) => Some(
                self.number(false, depth).is_in([self.number(false, 0), self.number(false, 0)]),
            ),
            _ => None,
        };
        let atom = atom.unwrap_or_else(|| {
            let is_real = self.one_in(5);
            self.number(is_real, depth)
                .compare(self.pick(&COMPARISONS), self.number(is_real, depth))
        });
        if self.one_in(4) { !atom } else { atom }
    }

    fn application(
        &mut self,
        has_range: impl Fn(TypeId) -> bool,
        depth: u32,
    ) -> Option<(SymbolId, Vec<Term>)> {
        let own = self.defined.iter().filter(|symbol| self.usable.contains(symbol)).cycle().take(6);
        let fitting: Vec<_> = self
            .usable
            .iter()
            .chain(own)
            .copied()
            .filter(|&symbol| has_range(self.range(symbol)))
            .collect();
        let symbol = self.random.choice(fitting)?;
        Some((symbol, self.arguments(symbol, depth)?))
    }

    fn arguments(&mut self, symbol: SymbolId, depth: u32) -> Option<Vec<Term>> {
        let types = self.structure.vocabulary().symbol(symbol).arguments().to_vec();
        let arguments = types.into_iter().map(|ty| {
            let depth = if self.one_in(3) { depth } else { 0 };
            let term = self.term(ty, depth)?;
            // A literal outside the type would be an error, where any other term is undefined.
            let is_literal = matches!(
                term.expression().kind(),
                ExpressionKind::Int(_) | ExpressionKind::Real(_)
            );
            Some(if is_literal && depth > 0 { term + 0 } else { term })
        });
        arguments.collect()
    }

    /// A term that fits a finite type. At depth 0 its value is in the type.
    fn term(&mut self, ty: TypeId, depth: u32) -> Option<Term> {
        let Some(below) = depth.checked_sub(1) else {
            let variable =
                self.random.choice(self.visible(|other| other == ty)).filter(|_| !self.one_in(8));
            return variable.map(Term::from).or_else(|| {
                match self.random.choice(elements(&self.structure, ty))? {
                    Val::Bool(truth) => Some(truth.into()),
                    Val::Number(number) if ty.kind() == TypeKind::Integers => {
                        Some((number.to_integer() as i64).into())
                    }
                    Val::Number(number) => {
                        Some(Rational::new(*number.numer(), *number.denom()).unwrap().into())
                    }
                    Val::Name(name) => Some(Term::element(ty, &name)),
                }
            });
        };
        match ty.kind() {
            TypeKind::Bool => Some(self.condition(below).into()),
            TypeKind::Names if self.one_in(4) => Some(Term::if_then_else(
                self.condition(below),
                self.term(ty, below)?,
                self.term(ty, below)?,
            )),
            TypeKind::Names => self
                .application(|range| range == ty, below)
                .map(|(f, arguments)| f.apply(arguments))
                .or_else(|| self.term(ty, 0)),
            kind => Some(self.number(kind == TypeKind::Reals, depth)),
        }
    }

    /// What `make` builds without those defined symbols that pass `test`.
    fn without<T>(
        &mut self,
        test: impl Fn(TypeId) -> bool,
        make: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let usable = self.usable.clone();
        self.usable = usable
            .iter()
            .copied()
            .filter(|symbol| !(self.defined.contains(symbol) && test(self.range(*symbol))))
            .collect();
        let made = make(self);
        self.usable = usable;
        made
    }

    /// A formula inside a term. There a function is read once it has its value, which a graph cannot say.
    fn condition(&mut self, depth: u32) -> Formula {
        self.without(
            |range| range != TypeId::BOOL,
            |this| if depth == 0 { this.atom(0) } else { this.formula(depth) },
        )
    }

    fn number(&mut self, is_real: bool, depth: u32) -> Term {
        let fits =
            |ty: TypeId| ty.kind() == TypeKind::Integers || is_real && ty.kind() == TypeKind::Reals;
        let below = depth.saturating_sub(1);
        let choice = if depth == 0 { self.random.u8(..5) } else { self.random.u8(..18) };
        let mut part = |this: &mut Self| this.number(is_real, below);
        let term = match choice {
            0..=2 => self.random.choice(self.visible(fits)).map(Term::from),
            3 | 5..=7 => {
                self.application(fits, below).map(|(symbol, arguments)| symbol.apply(arguments))
            }
            8 | 9 => Some(part(self) + part(self)),
            10 => Some(part(self) - part(self)),
            11 => Some(part(self) * part(self)),
            12 if is_real && self.shape == Shape::Finite => {
                Some(part(self) / self.pick(&[-2, 0, 3]))
            }
            12 => Some(part(self) / part(self)),
            13 if self.random.bool() => Some(self.number(false, below) % self.number(false, below)),
            13 => Some(-part(self)),
            14 => Some((part(self) - part(self)).abs()),
            15 => Some(Term::if_then_else(self.condition(below), part(self), part(self))),
            16 | 17 => Some(self.aggregate(below, &mut part)),
            _ => None,
        };
        term.unwrap_or_else(|| match is_real && self.random.bool() {
            true => Rational::new(self.random.i128(-3..6), self.pick(&[1, 2, 3])).unwrap().into(),
            false => self.random.i64(-2..5).into(),
        })
    }

    fn aggregate(&mut self, depth: u32, part: &mut impl FnMut(&mut Self) -> Term) -> Term {
        let types = self.some_types(2);
        self.without(
            |_| true,
            |this| {
                this.within(&types, |this, variables| {
                    let condition =
                        if this.one_in(5) { true.into() } else { this.condition(depth) };
                    match this.random.u8(..5) {
                        0 => Term::min(variables, condition, part(this)),
                        1 => Term::max(variables, condition, part(this)),
                        2 => Term::sum(variables, condition, part(this)),
                        _ => Term::count(variables, condition),
                    }
                })
            },
        )
    }

    fn equivalence(&mut self) -> Formula {
        let predicates =
            self.usable.iter().copied().filter(|&symbol| self.range(symbol) == TypeId::BOOL);
        let Some(symbol) = self.random.choice(predicates.collect::<Vec<_>>()) else {
            return self.formula(2);
        };
        let types = self.structure.vocabulary().symbol(symbol).arguments().to_vec();
        self.within(&types, |this, variables| {
            Formula::forall(
                variables.iter().rev(),
                symbol.holds(variables.to_vec()).iff(this.formula(1)),
            )
        })
    }

    /// A definition of up to three symbols with few atoms between them.
    pub fn definition(&mut self) -> Option<Definition> {
        let mut candidates = self.usable.clone();
        self.random.shuffle(&mut candidates);
        candidates
            .sort_by_key(|&symbol| self.shape != Shape::Known && self.structure.is_known(symbol));
        let mut room = if self.shape == Shape::Known { 150 } else { 6 };
        candidates.retain(|&symbol| {
            let values = if self.range(symbol) == TypeId::BOOL {
                1
            } else {
                range(&self.structure, symbol).len()
            };
            let atoms = (keys(&self.structure, symbol).len() * values).max(1);
            (self.range(symbol).is_finite() && atoms <= room).then(|| room -= atoms).is_some()
        });
        self.defined = candidates.into_iter().take(self.random.usize(1..=3)).collect();
        let heads: Vec<_> = self
            .defined
            .clone()
            .into_iter()
            .flat_map(|symbol| vec![symbol; self.random.usize(1..=3)])
            .collect();
        let rules: Vec<_> =
            heads.into_iter().flat_map(|symbol| self.rules(symbol)).flatten().collect();
        self.defined.clear();
        let semantics = if self.one_in(8) { Semantics::Completion } else { Semantics::WellFounded };
        (!rules.is_empty()).then(|| Definition::new(rules).with_semantics(semantics))
    }

    fn rules(&mut self, symbol: SymbolId) -> Option<Vec<Rule>> {
        let (mut types, range) =
            (self.structure.vocabulary().symbol(symbol).arguments().to_vec(), self.range(symbol));
        let arity = types.len();
        types.extend(self.some_types(1).into_iter().filter(|_| self.random.bool()));
        self.within(&types, |this, variables| {
            let plain = variables[..arity].iter().map(Term::from).collect();
            let arguments: Vec<Term> =
                if this.one_in(3) { this.arguments(symbol, 1)? } else { plain };
            let depth = this.pick(&[0, 1, 1, 2]);
            let body = if this.one_in(8) { true.into() } else { this.formula(depth) };
            if range == TypeId::BOOL {
                return Some(vec![Rule::new(variables, symbol.holds(arguments), body)]);
            }
            // Without the other case, a function would hardly ever be total.
            let cases = [body.clone(), !body]
                .into_iter()
                .take(if this.one_in(4) { 1 } else { 2 })
                .map(|body| {
                    let depth = this.pick(&[0, 0, 1]);
                    Some(Rule::new(
                        variables,
                        symbol.apply(arguments.clone()).eq(this.term(range, depth)?),
                        body,
                    ))
                });
            cases.collect()
        })
    }
}
