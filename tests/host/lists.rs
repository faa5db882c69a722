//! `@PATH`: lists as spreadsheets and scripts save them.

use atr_compiler::{Written, parse_argument};

use crate::common::Scratch;

fn read(contents: impl AsRef<[u8]>) -> Result<Written, String> {
    read_as("word", contents).map(|(written, _)| written)
}

fn read_as(shape: &str, contents: impl AsRef<[u8]>) -> Result<(Written, Vec<String>), String> {
    let scratch = Scratch::with("l.csv", contents);
    let text = atr_host::read_text(&scratch.path("l.csv")).unwrap();
    atr_host::argument_in_file("l.csv", &text, &shape.parse().unwrap())
        .map_err(|cause| cause.to_string())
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
        ("about 5\n3\n8", "line 1: `about` is not a number; if this line is a heading"),
        ("Approx. 5\n3\n8", "line 1: `approx.` is not a number"),
        ("nums: 1 2 3\n4 5 6", "line 1: `nums:` is not a number"),
        ("n: 5\n3", "line 1: `n:` is not a number"),
        ("a 5\n1 2", "line 1: `a` is not a number"),
        ("\u{FFFD}5\n3\n8", "line 1: `\u{FFFD}5` is not a number"),
        ("~5kg\n3", "line 1: `~5kg` is not a number"),
        ("-\n3\n8", "line 1: `-` is not a number"),
        ("5\n\"3\"4", "line 2: `\"3\"4` is not a number"),
        ("5\n\"3\n8", "line 2: `\"3 8` "),
        ("5, \"1,234\", 8", "line 1: `\"1` is not a number"),
        ("\"a\nb\"\n5\nx", "line 4: `x` is not a number"),
    ] {
        let error = read(file).expect_err(file).to_lowercase();
        assert!(error.contains(&format!("l.csv, {message}")), "{file:?}: {error}");
    }
}

#[test]
fn a_heading_is_skipped_with_a_note_that_quotes_it() {
    for heading in [
        "\"Sales\n2024\"",
        "\"Sales, 2024\"",
        "\"nails, 5\"\"\"",
        "(cm)",
        "[kg]",
        "_id",
        "%",
        "Week 5",
        "# about 5, 6",
    ] {
        let (written, notes) = read_as("num list", format!("{heading}\n5\n7\n")).expect(heading);
        assert_eq!(written, parse_argument("[5, 7]").unwrap(), "{heading}");
        let quoted = heading.replace('\n', " ");
        assert_eq!(notes, [format!("l.csv, line 1: `{quoted}` is skipped as a heading")]);
    }
    let scratch = Scratch::with("l.csv", "Trial 2\n\nheight\n5\n3\n");
    let finished = scratch.shell("atrvm run --std ins_sort @l.csv --as list");
    assert!(finished.stdout.starts_with("[3, 5]\n"), "{finished}");
    assert_eq!(
        finished.stderr,
        "note: l.csv, line 1: `Trial 2` is skipped as a heading\n\
         note: l.csv, line 3: `height` is skipped as a heading\n"
    );
}

#[test]
fn the_shape_says_how_cells_are_arranged() {
    for (shape, file, literal) in [
        ("(num * num) list", "x,y\n1,2\n", "[(1, 2)]"),
        ("(num * num) list", "Points\n1,2\n3,4", "[(1, 2), (3, 4)]"),
        ("(num * num) list", "x;\"y\n(cm)\"\n1;2", "[(1, 2)]"),
        ("(num * num) list", "\"(1, 2)\"\n\"(3, 4)\"", "[(1, 2), (3, 4)]"),
        ("num list list", "1,2,3", "[[1, 2, 3]]"),
        ("num list list", "1\n2", "[[1], [2]]"),
        ("num * bool", "n,ok\n5,TRUE", "(5, true)"),
        ("num", "n\n5", "5"),
        ("num list", "n\n5", "[5]"),
    ] {
        let read = read_as(shape, file).map(|(written, _)| written);
        assert_eq!(read, Ok(parse_argument(literal).unwrap()), "{file:?}");
    }
    for (shape, file, message) in [
        ("(num * num) list", "x,y\n1,2\n\n3,4,5", "line 4: expected a `num * num`, found 3"),
        ("num list", "1\ntrue", "line 2: expected a `num`, found `true`"),
        ("num list", "a,b\n1,2\n3,4", "line 2: expected a `num`, found a list"),
    ] {
        let error = read_as(shape, file).expect_err(file);
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_first_column_without_a_heading_is_an_index() {
    for (shape, file, literal) in [
        ("num list", ",value\n0,5\n1,7", "[5, 7]"),
        ("word", ",0\n0,5\n1,7", "[5, 7]"),
        ("num list", "\"\",\"x\"\n\"1\",5\n\"10\",7", "[5, 7]"),
        ("num list list", "\t0\t1\n0\t5\t7", "[[5, 7]]"),
        ("(num * num) list", ",x,y\nann,1,2\nbob,3,4", "[(1, 2), (3, 4)]"),
    ] {
        let (written, notes) = read_as(shape, file).expect(file);
        assert_eq!(written, parse_argument(literal).unwrap(), "{file:?}");
        assert!(notes[1].ends_with("skipped as an index"), "{notes:?}");
    }
    let (needed, _) = read_as("(num * num) list", ",value\n0,5\n1,7").unwrap();
    assert_eq!(needed, parse_argument("[(0, 5), (1, 7)]").unwrap());
}

#[test]
fn no_text_makes_the_reader_panic_or_skip_a_line_in_silence() {
    let pieces = ["5", "0", "a", "ä", ",", ";", "\t", " ", "\"", "\n", "\n", "#", "\u{FEFF}"];
    for seed in crate::common::seeds(5000) {
        let mut random = fastrand::Rng::with_seed(seed);
        let text: String = (0..random.usize(..12)).flat_map(|_| random.choice(pieces)).collect();
        let shape = random.choice(["word", "num list", "(num * num) list"]).unwrap();
        if let Ok((_, notes)) = atr_host::argument_in_file("l", &text, &shape.parse().unwrap()) {
            assert!(!text.contains(['a', 'ä', '#']) || !notes.is_empty(), "{text:?}");
        }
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
