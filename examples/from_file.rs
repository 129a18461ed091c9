//! Grounds the map colouring and the n-queens file, or the files that are named, and prints the result.

use sli_ground::{KnowledgeBase, Result, TextWriter, ground};

fn main() -> Result<()> {
    let mut paths: Vec<String> = std::env::args().skip(1).collect();
    if paths.is_empty() {
        paths = ["map_colouring", "queens"]
            .map(|name| format!("{}/examples/{name}.idp", env!("CARGO_MANIFEST_DIR")))
            .into();
    }
    for path in paths {
        let kb = KnowledgeBase::read(path)?;
        let grounding = ground(&kb.theory, &kb.structure)?;
        grounding.report().warnings().iter().for_each(|warning| eprintln!("{warning}"));
        grounding.send_to(&mut TextWriter::new(std::io::stdout()))?;
    }
    Ok(())
}
