//! What must hold of any text. The mutation test and the fuzzer share it.

use atr_diagnostic::SourceFile;
use atr_ml::elaborate::elaborate;
use atr_ml::source::Span;
use atr_ml::translate::BASIS;
use atr_syntax::NoImports;

/// Says whether the text is a program.
pub fn source(text: &str) -> bool {
    let result = elaborate(BASIS, SourceFile::named("test.sml", text), &mut NoImports);
    let is_place = |span: Span| result.files.file(span.file).text.get(span.range()).is_some();
    for fault in &result.faults {
        assert!(!fault.marks[0].0.is_in_basis(), "{fault:?}");
        let edits = fault.fixes.iter().flat_map(|fix| &fix.edits);
        assert!(fault.marks.iter().chain(edits).all(|&(span, _)| is_place(span)), "{fault:?}");
    }
    assert!(result.mentions.iter().all(|mention| is_place(mention.span)));
    assert_eq!(result.program.is_some(), result.faults.iter().all(|fault| fault.kind.is_warning()));
    result.program.is_some()
}
