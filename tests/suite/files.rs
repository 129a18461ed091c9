//! Files as people save them.

use rstest::rstest;
use sli_ground::{ErrorKind, KnowledgeBase};

const CLEAN: &str = "vocabulary V {\n type Café := {crème, 'au lait', noir}\n goûté: Café * Café -> Bool // été\n}\n\
    theory T:V {\n ∀x ∈ Café: goûté(x, crème) ⇒ x = 'au lait'.\n}\nstructure S:V {\n goûté :> {(noir, noir), (crème, noir)}.\n}\n";

fn read(bytes: &[u8]) -> sli_ground::Result<KnowledgeBase> {
    KnowledgeBase::from_sources([("file", bytes)])
}

fn utf16(mark: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("{mark}{CLEAN}").encode_utf16().flat_map(bytes).collect()
}

#[rstest]
#[case::byte_order_mark(format!("\u{feff}{CLEAN}").into())]
#[case::utf16_little(utf16("\u{feff}", u16::to_le_bytes))]
#[case::utf16_big(utf16("\u{feff}", u16::to_be_bytes))]
#[case::utf16_unmarked_little(utf16("", u16::to_le_bytes))]
#[case::utf16_unmarked_big(utf16("", u16::to_be_bytes))]
#[case::crlf(CLEAN.replace('\n', "\r\n").into())]
#[case::cr(CLEAN.replace('\n', "\r").into())]
#[case::tabs(CLEAN.replace("\n ", "\n\t").replace(", ", ",\t").into())]
#[case::no_break_spaces(CLEAN.replace(' ', "\u{a0}").into())]
#[case::decomposed_accents(CLEAN.replace('è', "e\u{300}").replacen('é', "e\u{301}", 2).into())]
#[case::trailing_commas(CLEAN.replace("noir}", "noir,}").replace(")}", "), }").replace("crème)", "crème,)").into())]
#[case::last_comment(format!("{CLEAN}// the end").into())]
#[case::comments_in_a_table(CLEAN.replace("), (", "), // it's } here\n /* { */ (").into())]
#[case::procedures(format!("{CLEAN}procedure main() {{\n print(f\"}}{{x}}\", 1 // 2) # it's }}\n}}\ndisplay {{ expand := {{`p}}. }}").into())]
fn gives_the_clean_result(#[case] bytes: Vec<u8>) {
    assert_eq!(read(&bytes).unwrap(), CLEAN.parse().unwrap());
}

#[rstest]
#[case::latin_1(b"vocabulary {\n caf\xe9: () -> Bool }".to_vec(), "is not UTF-8", 2)]
#[case::utf32(CLEAN.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), "UTF-32", 1)]
#[case::cut_utf16(utf16("", u16::to_le_bytes)[..41].to_vec(), "UTF-16", 2)]
#[case::open_comment(b"vocabulary { }\n/* theory".to_vec(), "never closed", 2)]
#[case::open_block(b"vocabulary { }\ntheory { true.".to_vec(), "never closed", 2)]
#[case::curly_quotes("vocabulary {\ntype T := {‘a’} }".into(), "the plain `'`", 2)]
fn names_the_cause(#[case] bytes: Vec<u8>, #[case] cause: &str, #[case] line: usize) {
    let error = read(&bytes).unwrap_err();
    assert!(error.kind() == ErrorKind::Syntax && error.to_string().contains(cause), "{error}");
    assert_eq!(error.diagnostics()[0].location().unwrap().line(), line);
}

#[test]
fn several_files_are_one_knowledge_base_in_any_order() {
    let (first, second) = CLEAN.split_at(CLEAN.find("theory").unwrap());
    let kb =
        KnowledgeBase::from_sources([("b", second.as_bytes()), ("a", first.as_bytes())]).unwrap();
    assert_eq!(kb, CLEAN.parse().unwrap());
    assert_eq!(kb.theory.sentences()[0].location().unwrap().to_string(), "b:2:2");
}

#[test]
fn an_empty_file_is_an_error() {
    assert!(read(b"// nothing\n").unwrap_err().to_string().contains("no `vocabulary` block"));
}
