//! Telling whether a program is really recursive. Rules over time steps, or along known edges that
//! have no cycle, are not: no atom depends on itself, and their completion has the one right model.

use hashbrown::HashMap;

use super::component::strongly_connected;
use super::program::Program;
use crate::base::error::Result;
use crate::base::runtime::Runtime;
use crate::bits::{Indices, RelationBuilder};
use crate::grounder::Method;
use crate::logic::typed::{Binder, Expr, Op, SLOTS, Slot};

/// The most dependencies between atoms that are looked at. Beyond it the levels are simply kept.
const MAX_EDGES: usize = 1 << 21;

/// An atom of a predicate in a body, with the variables around it and the known conjuncts beside it.
struct Use<'a> {
    predicate: usize,
    atom: &'a Expr,
    binders: Vec<Binder>,
    guards: Vec<Expr>,
}

fn uses<'a>(
    program: &Program,
    body: &'a Expr,
    binders: &[Binder],
    guards: &[Expr],
    found: &mut Vec<Use<'a>>,
) {
    match (&body.op, program.of_atom(body)) {
        _ if body.known => {}
        (_, Some(predicate)) => found.push(Use {
            predicate,
            atom: body,
            binders: binders.to_vec(),
            guards: guards.to_vec(),
        }),
        (Op::And | Op::Or | Op::Not | Op::Forall(_) | Op::Exists(_), _) => {
            let known = body.args.iter().filter(|arg| arg.known);
            let beside =
                known.map(|arg| if let Op::Or = body.op { arg.negated() } else { arg.clone() });
            let (binders, guards): (_, Vec<_>) = (
                [binders, body.op.binders()].concat(),
                guards.iter().cloned().chain(beside).collect(),
            );
            body.args.iter().for_each(|arg| uses(program, arg, &binders, &guards, found));
        }
        _ => {}
    }
}

pub(super) fn is_acyclic(program: &Program, method: Method, runtime: &Runtime) -> Result<bool> {
    let (structure, mut meter) = (&program.structure, runtime.meter());
    let mut evaluator = method.evaluator(structure, runtime);
    let (mut numbers, mut edges, mut count) =
        (HashMap::<(usize, Indices), usize>::new(), Vec::<Vec<usize>>::new(), 0);
    for (from, predicate) in program.predicates.iter().enumerate() {
        let mut found = Vec::new();
        predicate
            .clauses
            .iter()
            .for_each(|clause| uses(program, &clause.body, &clause.locals, &[], &mut found));
        for Use { predicate: to, atom, binders, guards } in found {
            let target = &program.predicates[to];
            if atom.args.iter().any(|arg| !arg.known)
                || program.free_slot + target.head.len() > SLOTS
            {
                return Ok(false);
            }
            let copies: Vec<Binder> = (program.free_slot as Slot..)
                .zip(&target.head)
                .map(|(slot, binder)| Binder { slot, ..binder.clone() })
                .collect();
            let equalities = copies
                .iter()
                .zip(&atom.args)
                .map(|(copy, arg)| Expr::equal(Expr::variable(copy), arg.clone()));
            let depends = Expr::exists(&binders, Expr::and(guards.into_iter().chain(equalities)));
            let mut pairs = RelationBuilder::new(
                &[structure.shape(predicate.id)?, structure.shape(target.id)?].concat(),
                &runtime.budget,
            );
            evaluator.collect(&[&predicate.head[..], &copies].concat(), &depends, &mut pairs)?;
            let pairs = pairs.finish()?;
            count += pairs.len();
            if count > MAX_EDGES {
                return Ok(false);
            }
            for pair in pairs.tuples() {
                meter.spend(16)?;
                let (head, body) = pair.split_at(predicate.head.len());
                let [head, body] = [(from, head), (to, body)].map(|(predicate, tuple)| {
                    let next = numbers.len();
                    *numbers.entry((predicate, tuple.into())).or_insert(next)
                });
                if head == body {
                    return Ok(false);
                }
                edges.resize_with(numbers.len(), Vec::new);
                edges[head].push(body);
            }
        }
    }
    Ok(strongly_connected(&edges).len() == edges.len())
}
