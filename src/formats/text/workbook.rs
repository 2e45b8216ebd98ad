//! Reads one sheet of an xlsx or ods workbook as a table of typed cells.
//!
//! The `calamine` library does the parsing. A workbook is a zip archive, so a small file can stand
//! for a huge table. Its sizes are therefore checked before the library sees it, and while it reads.

use std::io::{Cursor, Read, Seek};

use calamine::{Data, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::record::{Cell, CellKind, Record};
use super::xml::{Node, walk};
use crate::error::{Flaw, InputError};
use crate::model::Factor;
use crate::model::limits::{SHEET_CELLS, UNPACKED_BYTES};
use crate::words::{excerpt, grouped, listed, quoted};

/// A count of repeats in ods is cut down to this, which is past every limit and cannot overflow.
const MOST_REPEATS: u64 = 1 << 24;
/// What each cell of xlsx is charged, beside its text.
const XLSX_CELL_BYTES: u64 = 8;

/// The rows of a sheet that are not empty, without its empty columns.
pub(crate) struct Sheet {
    /// All have one width. A record's line is its row in the sheet, from 1.
    pub(super) records: Vec<Record>,
}

/// A sheet as the workbook stores it: only the cells that are not empty.
struct SparseSheet {
    name: String,
    cells: Vec<PlacedCell>,
}

/// A cell with its row and its column, both from 0.
struct PlacedCell {
    row: u32,
    column: u32,
    cell: Cell,
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Reads the first sheet with a column of ids, or else the first that is not empty.
pub(super) fn read(bytes: &[u8], warnings: &mut Vec<String>) -> Result<Sheet, InputError> {
    let ods_content = check_archive(bytes)?;
    if let Some(content) = &ods_content {
        check_ods_repeats(content)?;
    }
    // The library may panic on a damaged file, and that must not end the process.
    let outcome = std::panic::catch_unwind(|| {
        if ods_content.is_some() { read_ods(bytes) } else { read_xlsx(bytes) }
    });
    let mut sheets = outcome.map_err(|_| damaged("its parts do not fit together"))??;
    sheets.retain(|sheet| !sheet.cells.is_empty());
    if sheets.is_empty() {
        return Err(InputError::new(Flaw::Malformed, "the workbook is empty"));
    }

    let chosen = sheets.remove(sheets.iter().position(SparseSheet::has_ids).unwrap_or(0));
    if !sheets.is_empty() {
        let others = listed(sheets.iter().map(|sheet| quoted(&sheet.name)).collect());
        warnings.push(format!("read the sheet {}, and not {others}", quoted(&chosen.name)));
    }
    chosen.into_sheet()
}

fn damaged(error: impl std::fmt::Display) -> InputError {
    InputError::new(
        Flaw::Malformed,
        format!("this is not a readable xlsx or ods workbook: {}", excerpt(&error.to_string())),
    )
}

/// The cells and bytes that the sheets of a workbook may still take together.
struct Budget {
    cells: u64,
    bytes: u64,
}

impl Budget {
    fn new() -> Self {
        Self { cells: SHEET_CELLS, bytes: UNPACKED_BYTES }
    }

    fn spend_cells(&mut self, cells: u64) -> Result<(), InputError> {
        if cells > self.cells {
            let message =
                format!("the workbook has more than the limit of {} cells", grouped(SHEET_CELLS));
            return Err(InputError::new(Flaw::TooLarge, message).with_limit(SHEET_CELLS));
        }
        self.cells -= cells;
        Ok(())
    }

    fn spend_bytes(&mut self, bytes: u64) -> Result<(), InputError> {
        if bytes > self.bytes {
            let mebibytes = UNPACKED_BYTES >> 20;
            let message = format!("the workbook unpacks to more than the limit of {mebibytes} MiB");
            return Err(InputError::new(Flaw::TooLarge, message).with_limit(UNPACKED_BYTES));
        }
        self.bytes -= bytes;
        Ok(())
    }
}

/// Makes sure that the archive's parts are no larger than they may be, whatever they declare. If
/// the workbook is ods, it gives the XML of its content.
fn check_archive(bytes: &[u8]) -> Result<Option<String>, InputError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let ods_content_index = archive.index_for_name("content.xml");
    if ods_content_index.is_none() && archive.index_for_name("[Content_Types].xml").is_none() {
        let message = "this is a zip archive, and no xlsx or ods workbook; unpack it first";
        return Err(InputError::new(Flaw::Malformed, message));
    }

    let mut budget = Budget::new();
    let mut ods_content = None;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let declared_size = part.size();
        budget.spend_bytes(declared_size)?;

        let is_ods_content = ods_content_index == Some(index);
        let mut part = part.take(declared_size + 1);
        let mut unpacked = Vec::new();
        let true_size = if is_ods_content {
            std::io::copy(&mut part, &mut unpacked)
        } else {
            std::io::copy(&mut part, &mut std::io::sink())
        };
        if true_size.map_err(damaged)? > declared_size {
            return Err(damaged("a part is larger than it says"));
        }
        if is_ods_content {
            ods_content = Some(String::from_utf8(unpacked).map_err(damaged)?);
        }
    }
    Ok(ods_content)
}

/// In ods a few bytes can repeat a cell or a row a million times, and the library would make every
/// copy. This works out how much that would be, without making them.
fn check_ods_repeats(content: &str) -> Result<(), InputError> {
    let mut budget = Budget::new();
    let mut table = OdsTableSize::default();
    let mut row = OdsRowSize::default();
    let mut cell_text_bytes = 0;
    // An element is visited at its end, so after everything inside it.
    walk(content, |path, node| {
        match path.last().copied() {
            Some("table-cell" | "covered-table-cell") => {
                row.add_cell(node, std::mem::take(&mut cell_text_bytes));
            }
            Some("table-row") => {
                let row = std::mem::take(&mut row);
                let repeats = node.count("table:number-rows-repeated").clamp(1, MOST_REPEATS);
                table.add_rows(&row, repeats);
                budget.spend_bytes(row.bytes.saturating_mul(repeats))?;
            }
            Some("table") => {
                let table = std::mem::take(&mut table);
                budget.spend_cells(table.filled_height.saturating_mul(table.filled_width))?;
            }
            _ if path.contains(&"table-row") => {
                let repeated_spaces = node.count("text:c").min(MOST_REPEATS);
                cell_text_bytes += node.text.len() as u64 + repeated_spaces;
            }
            _ => {}
        }
        Ok(())
    })
}

/// The size of a row of ods so far, with its cells repeated.
#[derive(Default)]
struct OdsRowSize {
    columns: u64,
    /// The number of columns up to the last that is not empty.
    filled_width: u64,
    bytes: u64,
}

impl OdsRowSize {
    fn add_cell(&mut self, cell: &Node, text_bytes: u64) {
        let repeats = cell.count("table:number-columns-repeated").clamp(1, MOST_REPEATS);
        let formula = cell.attribute("table:formula");
        let value = cell
            .attribute("office:string-value")
            .or(cell.attribute("office:value-type"))
            .or(formula);
        let attribute_bytes = value.map_or(0, str::len) + formula.map_or(0, str::len);
        let cell_bytes = text_bytes + attribute_bytes as u64;

        self.columns += repeats;
        if cell_bytes > 0 || cell.attribute("office:value").is_some() {
            self.filled_width = self.columns;
        }
        self.bytes = self.bytes.saturating_add(repeats.saturating_mul(cell_bytes));
    }
}

/// The size of a table of ods so far, with its rows repeated.
#[derive(Default)]
struct OdsTableSize {
    rows: u64,
    /// The number of rows up to the last that is not empty.
    filled_height: u64,
    filled_width: u64,
}

impl OdsTableSize {
    fn add_rows(&mut self, row: &OdsRowSize, repeats: u64) {
        self.rows += repeats;
        if row.filled_width > 0 {
            self.filled_height = self.rows;
        }
        self.filled_width = self.filled_width.max(row.filled_width);
    }
}

fn visible_sheet_names<Bytes: Read + Seek>(workbook: &impl Reader<Bytes>) -> Vec<String> {
    workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect()
}

fn read_xlsx(bytes: &[u8]) -> Result<Vec<SparseSheet>, InputError> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut budget = Budget::new();
    let mut sheets = Vec::new();
    for name in visible_sheet_names(&workbook) {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut sheet = SparseSheet { name, cells: Vec::new() };
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            // Several sheets can name one part, so a cell counts even if it is empty.
            budget.spend_bytes(XLSX_CELL_BYTES)?;
            let (row, column) = cell.get_position();
            sheet.add(row, column, &cell.get_value().clone().into(), &mut budget)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn read_ods(bytes: &[u8]) -> Result<Vec<SparseSheet>, InputError> {
    let mut workbook = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut budget = Budget::new();
    let mut sheets = Vec::new();
    for name in visible_sheet_names(&workbook) {
        let range = workbook.worksheet_range(&name).map_err(damaged)?;
        let mut sheet = SparseSheet { name, cells: Vec::new() };
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            sheet.add(top + row as u32, left + column as u32, value, &mut budget)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

impl SparseSheet {
    fn add(
        &mut self,
        row: u32,
        column: u32,
        value: &Data,
        budget: &mut Budget,
    ) -> Result<(), InputError> {
        let cell = to_cell(value);
        if !cell.is_blank() {
            budget.spend_cells(1)?;
            budget.spend_bytes(cell.text.len() as u64)?;
            self.cells.push(PlacedCell { row, column, cell });
        }
        Ok(())
    }

    fn has_ids(&self) -> bool {
        self.cells.iter().any(|placed| Factor::names_the_id_column(&placed.cell.text))
    }

    fn into_sheet(mut self) -> Result<Sheet, InputError> {
        let mut used_columns: Vec<u32> = self.cells.iter().map(|placed| placed.column).collect();
        used_columns.sort_unstable();
        used_columns.dedup();
        self.cells.sort_by_key(|placed| (placed.row, placed.column));

        let mut budget = Budget::new();
        let mut records = Vec::new();
        let mut previous_row = 0;
        for row_cells in self.cells.chunk_by_mut(|left, right| left.row == right.row) {
            let row = row_cells[0].row;
            budget.spend_cells(used_columns.len() as u64)?;
            // If the sheet is stored as a string, each blank row takes a byte.
            budget.spend_bytes(u64::from(row - previous_row))?;
            previous_row = row;

            let mut cells = vec![Cell::default(); used_columns.len()];
            for placed in row_cells {
                let index = used_columns.partition_point(|&column| column < placed.column);
                cells[index] = std::mem::take(&mut placed.cell);
            }
            records.push(Record::of_cells(Some(u64::from(row) + 1), cells));
        }
        Ok(Sheet { records })
    }
}

/// Gives a value its kind, and its text much as a spreadsheet shows it, on one line.
fn to_cell(value: &Data) -> Cell {
    let (kind, text) = match value {
        Data::Empty => return Cell::default(),
        Data::String(text) => (CellKind::Text, text.clone()),
        Data::Error(error) => (CellKind::Text, error.to_string()),
        Data::Bool(truth) => (CellKind::Boolean, truth.to_string()),
        Data::Int(number) => (CellKind::Number, number.to_string()),
        Data::Float(number) => (CellKind::Number, show_float(*number)),
        Data::DateTime(time) => (CellKind::DateOrTime, show_date_or_time(time)),
        Data::DateTimeIso(time) => (CellKind::DateOrTime, time.clone()),
        Data::DurationIso(duration) => (CellKind::DateOrTime, show_iso_duration(duration)),
    };
    Cell { text: text.replace(char::is_control, " "), kind }
}

/// A spreadsheet shows 15 digits, so that 0.1 + 0.2 is 0.3.
fn show_float(number: f64) -> String {
    let rounded = format!("{number:.14e}").parse().unwrap_or(number);
    rounded.to_string()
}

fn show_date_or_time(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    if time.is_duration() || days < 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        return format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    match time.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}

/// Shows `PT13H30M00S` as `13:30:00`.
fn show_iso_duration(duration: &str) -> String {
    duration.trim_start_matches("PT").trim_end_matches('S').replace(['H', 'M'], ":")
}
