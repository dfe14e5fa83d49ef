//! Excel workbooks.

use rust_xlsxwriter::Workbook;

use crate::support::*;

/// Sheets of rows, one row down and one column in. `'` marks a number that was typed as text.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (line, row) in rows.lines().zip(1..) {
            for (cell, column) in line.split('|').zip(1..).filter(|(cell, _)| !cell.is_empty()) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell.trim_start_matches('\'')).unwrap(),
                };
            }
        }
    }
    book.save_to_buffer().unwrap()
}

const CLIENTS: &str = "Our customers\n\nid|x|y|demand\n'007|0|0|1.234\n12|3|4|950";

#[test]
fn the_sheet_that_holds_a_table_is_read() {
    let book = workbook(&[("Notes", "Made in March\nby the planning office"), ("Data", CLIENTS), ("Empty", "")]);
    assert_reads(book, "007 12 | 007*1.234: 0 5 | 12*950: 5 0");
    assert_reads(workbook(&[("Times", "|S1|S2\na|1|2")]), "S1 S2 | a: 1 2");
}

#[test]
fn two_tables_need_the_sheet_to_be_named() {
    let book = workbook(&[("Clients", CLIENTS), ("Depots", "id|x|y\ns|0|4")]);
    assert_refused(&book, &["\"Clients\", \"Depots\"", "`--sheet NAME`"]);
    let both = read_with(&book, "sheet = 'clients'\nsites = 'data'\nsites_sheet = 2").unwrap();
    assert_eq!(table(&both.instance), "s | 007*1.234: 4 | 12*950: 3");
}

#[test]
fn numbers_typed_as_text_follow_the_sheets_decimal_mark() {
    assert_reads(workbook(&[("Data", "x|y|w\n'0,5|0|'1.234\n'0,5|1|'950")]), "1 2 | 1*1234: 0 1 | 2*950: 1 0");
}

#[test]
fn an_error_names_the_sheet_and_the_cell() {
    assert_refused(workbook(&[("Data", "x|y\n0|0\n1|many")]), &["sheet Data, row 4, column 3 (y)", "\"many\""]);
}
