//! The checks of the fuzz targets, on fixed input. What a fuzzer finds becomes a case here.

use rstest::rstest;

use crate::support::fuzz;

const ALL_CONSTRUCTS: &str = "vocabulary { type T := {1..3} type É := {a, 'b c'} f: T -> T
    u, v: T -> Bool e: T * É -> Bool r: () -> Real } // remark
theory { [why] { !x: u(x) <- x = 1 | u(x - 1) & ~v(f(x)). } ∀x ∈ T: ?=1 y: e(x, y) => v(x).
    r() = if v(2) then 0.5 else sum{{6 / f(x) | x in T: u(x)}}. /* end */ }
structure { e := {(1, a), (2, 'b c')}. f :> {1 -> 2}. }";

#[rstest]
#[case::all_constructs(ALL_CONSTRUCTS)]
#[case::map_colouring(include_str!("../../examples/map_colouring.idp"))]
fn a_file_may_lose_any_byte_or_its_end(#[case] text: &str) {
    assert!(text.parse::<sli_ground::KnowledgeBase>().is_ok());
    let bytes = text.as_bytes();
    for at in 0..bytes.len() {
        for damaged in [&bytes[..at], &[&bytes[..at], &bytes[at + 1..]].concat()] {
            fuzz::parse(damaged);
            fuzz::ground(damaged);
        }
    }
}
