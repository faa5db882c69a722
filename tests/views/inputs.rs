//! Sweeps over nested lists, the user's own inputs, and several files.

use crate::atrvm;
use crate::common::Scratch;

fn rows(scratch: &Scratch, options: &str) -> Vec<Vec<String>> {
    let csv = atrvm(scratch, &format!("sweep {options} --csv -")).success();
    csv.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

fn cost_of_run(scratch: &Scratch, operands: &str) -> String {
    atrvm(scratch, &format!("run {operands} --json")).json()["cost"].to_string()
}

#[test]
fn a_size_with_n_in_it_makes_nested_lists() {
    let scratch = Scratch::new();
    let rows = rows(&scratch, "--std reverse --input nxnx4,2xn --sizes 2 --save-inputs in");
    assert_eq!(scratch.read_text("in/nxnx4-2.txt"), "[[13, 11], [15, 12]]\n");
    for row in rows {
        assert_eq!(row[4], cost_of_run(&scratch, &format!("--std reverse @in/{}-2.txt", row[1])));
    }
}

#[test]
fn a_folder_gives_a_point_for_each_file_and_a_row_for_each_size() {
    let scratch = Scratch::with("own/short.txt", "5 3");
    scratch.write("own/rising.csv", "n\r\n1\r\n2\r\n3\r\n").write("own/falling", "[3, 2, 1]");
    scratch.write("own/.hidden", "no list").write("own/deeper/list", "no list");
    let rows = rows(&scratch, "--std ins_sort --input own");
    let inputs: Vec<_> = rows.iter().map(|row| [row[1].as_str(), &row[2]]).collect();
    assert_eq!(inputs, [["own/short.txt", "2"], ["own/falling", "3"], ["own/rising.csv", "3"]]);
    for row in &rows {
        assert_eq!(row[4], cost_of_run(&scratch, &format!("--std ins_sort @{}", row[1])));
    }
    let table = atrvm(&scratch, "sweep --std ins_sort --input own").success();
    assert!(table.contains(&rows[1][4]) && !table.contains(&rows[2][4]), "{table}");
    atrvm(&scratch, "sweep --std rev --input own --csv own/falling").fails(2, "would overwrite");
}

#[test]
fn several_files_go_by_their_names() {
    let scratch = Scratch::with("a.atr", "val main = ins_sort");
    scratch.write("b.atr", "val main = sel_sort");
    let rows = rows(&scratch, "a.atr b.atr --std sel_sort --sizes 3");
    let entries: Vec<_> = rows.iter().map(|row| &row[0]).collect();
    assert_eq!(entries, ["a.atr", "b.atr", "sel_sort"]);
    assert!(rows[0][4] != rows[1][4] && rows[1][4] == rows[2][4]);
    atrvm(&scratch, "sweep a.atr b.atr --entry sort").fails(2, "a.atr: there is no definition");
}

#[test]
fn a_wrong_kind_of_input_gets_a_right_one() {
    let scratch = Scratch::with("bad/list.txt", "1\n2.5\n");
    scratch.write("none/.hidden", "");
    for (kind, status, message) in [
        ("8x8", 2, "as in nx8"),
        ("wrost", 2, "did you mean `worst`?"),
        ("bad/list.txt", 2, "takes a folder"),
        ("no/such", 1, "no such folder"),
        ("none", 1, "holds no file"),
        ("bad", 1, "bad/list.txt"),
    ] {
        atrvm(&scratch, &format!("sweep --std rev --input {kind}")).fails(status, message);
    }
}

#[test]
fn a_kind_that_would_only_be_random_is_refused() {
    let scratch =
        Scratch::with("p.atr", "fun square n = n * n\nfun flip p = if p = true then 0 else 1");
    for (entry, kind) in [("square", "ascending"), ("square", "descending"), ("flip", "ones")] {
        atrvm(&scratch, &format!("sweep p.atr --entry {entry} --input random,{kind}"))
            .fails(2, &format!("the input `{kind}` does not suit the entry"));
    }
}

#[test]
fn a_list_in_a_tuple_is_put_in_order() {
    let scratch = Scratch::with("p.atr", "fun main (n, l) = n + sum l");
    rows(&scratch, "p.atr --input ascending,descending --sizes 5 --save-inputs in");
    let list = |kind: &str| -> Vec<u32> {
        let text = scratch.read_text(format!("in/{kind}-5.txt"));
        let numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok());
        numbers.skip(1).collect()
    };
    let (rising, falling) = (list("ascending"), list("descending"));
    assert!(rising.len() == 5 && rising.is_sorted() && rising.iter().eq(falling.iter().rev()));
}
