//! Files as people save them.

use crate::common::Scratch;

#[test]
fn a_compiled_program_runs_without_its_source() {
    let scratch = Scratch::with("p.atr", "val main = ins_sort");
    scratch.atrc(["compile", "p.atr"]).success();
    std::fs::remove_file(scratch.path("p.atr")).unwrap();
    let output = scratch.shell("atrvm run p.atrb '[5,3,8,1]' --as list").success();
    assert!(output.starts_with("[1, 3, 5, 8]\ncost "), "{output}");
}
