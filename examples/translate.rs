//! A caller's own translation of the ground AST, here to MiniZinc: one loop and one `match`.

use sli_ground::{
    Comparison, Error, ErrorKind, KnowledgeBase, Node, NodeId, Result, TypeId, ground,
};

fn main() -> Result<()> {
    let kb = KnowledgeBase::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/queens.idp"))?;
    let grounding = ground(&kb.theory, &kb.structure)?;
    let unsupported =
        |what| Error::new(ErrorKind::Unsupported, format!("{what:?} is not supported"));

    // Operands come before the nodes that use them, so their translation is always there.
    let mut done: Vec<String> = Vec::new();
    for (id, node) in grounding.nodes() {
        let of = |id: NodeId| &done[id.index()];
        let joined = |sign| {
            format!(
                "({})",
                grounding.operands(id).iter().map(|&id| &**of(id)).collect::<Vec<_>>().join(sign)
            )
        };
        let translation = match node {
            Node::Bool(truth) => truth.to_string(),
            Node::Int(integer) => integer.to_string(),
            Node::Element(_, index) => index.to_string(),
            Node::Cell(cell) => {
                // No assertion keeps a cell in its range: the declaration has to.
                let domain =
                    grounding.structure().domain(cell.range()).ok_or_else(|| unsupported(node))?;
                let range = match domain.as_range() {
                    _ if cell.range() == TypeId::BOOL => "bool".to_owned(),
                    Some(range) => format!("{}..{}", range.start(), range.end()),
                    None if cell.range().kind() == sli_ground::TypeKind::Names => {
                        format!("0..{}", domain.len() - 1)
                    }
                    None => return Err(unsupported(node)),
                };
                println!("var {range}: x{}; % {cell}", id.index());
                format!("x{}", id.index())
            }
            Node::Not(operand) => format!("(not {})", of(operand)),
            Node::And(_) => joined(" /\\ "),
            Node::Or(_) => joined(" \\/ "),
            Node::Iff(..) => joined(" <-> "),
            Node::IfThenElse(condition, a, b) => {
                format!("if {} then {} else {} endif", of(condition), of(a), of(b))
            }
            Node::Compare(Comparison::NotEqual, ..) => joined(" != "),
            Node::Compare(Comparison::LessOrEqual, ..) => joined(" <= "),
            Node::Compare(comparison, a, b) => format!("({} {comparison} {})", of(a), of(b)),
            Node::Sum(_) | Node::Count(_) => joined(" + "),
            Node::Product(_) => joined(" * "),
            Node::Negate(operand) => format!("(-{})", of(operand)),
            Node::Abs(operand) => format!("abs({})", of(operand)),
            // The docs say which input produces the other kinds.
            _ => return Err(unsupported(node)),
        };
        done.push(translation);
    }
    for assertion in grounding.assertions() {
        println!("constraint {};", done[assertion.node().index()]);
    }
    println!("solve satisfy;");
    Ok(())
}
