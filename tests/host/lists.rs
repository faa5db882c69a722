//! `@PATH`: lists as spreadsheets and scripts save them.

use atr_compiler::parse_argument;
use atr_vm::Shape;

use crate::common::Scratch;

fn read(contents: impl AsRef<[u8]>) -> Result<atr_compiler::Written, String> {
    let scratch = Scratch::with("l.csv", contents);
    atr_host::read_argument(&scratch.path("l.csv"), &Shape::Word).map_err(|cause| cause.to_string())
}

#[track_caller]
fn all_mean(literal: &str, files: &[&str]) {
    for file in files {
        assert_eq!(read(file), Ok(parse_argument(literal).unwrap()), "{file:?}");
    }
}

#[test]
fn a_row_or_a_column_is_a_list() {
    all_mean(
        "[5, 3, 8]",
        &[
            "5\n3\n8",
            "5,3,8",
            "5 3 8\n",
            "5;3;8",
            "5.0\n3.00\n8",
            "5\t3\t8",
            " 5 ,\t3, 8,\n",
            "5,\n3,\n8\n",
            "\u{FEFF}value\r\n5\r\n\r\n3\r\n8\r\n\r\n",
            "Run 7 (mm)\n\n# sizes\na,b,c\n5,3,8",
            ",x,\n,5,\n,,\n,3,\n,8,",
            "\"n\"\n\"5\"\n\"3\"\n\"8\"",
            "sep=;\n0x5;0b11;8",
            "5\u{A0}3\u{A0}8",
            "Sales 2024\n5 3 8",
            "Report\n\"\"\nvalue\n5\n3\n8",
        ],
    );
    all_mean("[100, 200, 300]", &["100,200,300", "100 200 300", "1_00\n200\n300"]);
    all_mean("[true, false]", &["TRUE\nFALSE"]);
    all_mean("[5]", &["value\n5", "5,"]);
    all_mean("5", &["5", "\n5\r\n\r\n"]);
    all_mean("0b10", &["\"10\""]);
    assert_eq!(read(b"\xc4nderung\n5\n3"), read("[5, 3]"));
}

#[test]
fn several_rows_of_several_cells_are_a_list_of_lists() {
    all_mean(
        "[[1, 2], [300, 400]]",
        &["1,2\n300,400", "a;b\n1;2;\n;;\n300;400;", "  1   2\n300 400", "\t1\t2\n\t300\t400"],
    );
    all_mean("[[1], [1, 1], [1, 2, 1]]", &["1\n1,1\n1,2,1", "1\n1 1\n1 2 1"]);
}

#[test]
fn what_is_ambiguous_is_refused_with_its_line() {
    for (file, message) in [
        ("5\n1,000\n8", "line 2: `1,000` could be one number or several"),
        ("5\n\n1 234\n8", "line 3: `1 234` could be one number"),
        ("5\n2,5", "line 2: `2,5` could be one number"),
        ("price\n1,234\n2,345", "line 2: `1,234` could be one number"),
        ("1\u{202F}234\n2\u{202F}345", "line 1: "),
        ("5,\"1,234\",8", "line 1: `1,234` has a fraction or a separator"),
        ("5 1,234 8", "line 1: `1,234` has a fraction"),
        ("5,1,000,8", "line 1: `000` starts with 0"),
        ("x\n5\n2.5", "line 3: `2.5` has a fraction"),
        ("5\n3.000", "line 2: `3.000` has a fraction or a separator"),
        ("5;-3", "line 1: `-3` is negative"),
        ("5,,8", "line 1: a cell is empty"),
        (",3,8", "line 1: a cell is empty"),
        ("1,2,3\n4,5,", "line 2: a cell is empty"),
        ("1, 2, 3,\n4, 5, 6", "line 1: a cell is empty"),
        ("1\t2\n\t4", "line 2: a cell is empty"),
        ("\"1\"\n\"10\"", "line 2: \"10\" could be bits or a decimal number"),
        ("NaN\n3\n8", "line 1: `nan` is not a number"),
        ("#DIV/0!\n3", "line 1: `#div/0!` is not a number"),
        ("value\nabout 5\n3", "line 2: `about` is not a number"),
        ("a,b,c\n1,2,\n3,4,", "line 2: a cell is empty"),
        ("5\n\"\"\n8", "line 2: a cell is empty"),
        ("5\n1E+15", "line 2: `1e+15` has an exponent"),
        ("$5\n3", "line 1: `$5` is not a number"),
        ("a,5,3\n1,2,3", "line 1: `a` is not a number"),
        ("a 5 3\n1 2 3", "line 1: `a` is not a number"),
        ("5\n3\nTotal", "line 3: `total` is not a number"),
    ] {
        let error = read(file).expect_err(file).to_lowercase();
        assert!(error.contains(&format!("l.csv, {message}")), "{file:?}: {error}");
    }
}

#[test]
fn a_file_without_a_value_is_no_empty_list() {
    assert!(read("\r\n").unwrap_err().contains("l.csv is empty; write []"));
    assert!(read("height\n,\n").unwrap_err().contains("l.csv has only the text `height`"));
}

#[test]
fn a_table_costs_what_its_literal_costs() {
    let scratch = Scratch::with("l.csv", "n\n5\n3\n8\n");
    let written = scratch.shell("atrvm run --std ins_sort '[5,3,8]' --bound").success();
    for argument in ["@l.csv", "@- < l.csv", "'[5; 0x3; 8]'"] {
        let line = format!("atrvm run --std ins_sort --bound {argument}");
        assert_eq!(scratch.shell(&line).success(), written);
    }
}
