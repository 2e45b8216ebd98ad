//! A sheet of an xlsx or ods workbook, as delimited text that the reader of tables takes.

use std::io::{Cursor, Read};

use calamine::{Data, Ods, Reader, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::xml::walk;
use crate::error::{Flaw, InputError};
use crate::model::Factor;
use crate::model::limits::{SHEET_CELLS, UNPACKED_BYTES};
use crate::words::{excerpt, grouped, listed, quoted};

/// Stands between the cells. No file that a person saves has it, and no level can.
pub(super) const SHEET_DELIMITER: u8 = 0x1f;
/// Stands before a cell that is a number, a truth value or a date, and not text. Readers trim it.
pub(super) const TYPED: char = '\u{2009}';

/// The cells of a sheet that are not empty, each with its row and its column.
#[derive(Default)]
struct Sheet {
    name: String,
    cells: Vec<(u32, u32, String)>,
}

/// What the sheets of a workbook may still take together.
struct Room {
    cells: u64,
    bytes: u64,
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn damaged(error: impl std::fmt::Display) -> InputError {
    InputError::new(
        Flaw::Malformed,
        format!("this is not a readable xlsx or ods workbook: {}", excerpt(&error.to_string())),
    )
}

impl Room {
    fn new() -> Self {
        Self { cells: SHEET_CELLS, bytes: UNPACKED_BYTES }
    }

    fn take(&mut self, cells: u64, bytes: u64) -> Result<(), InputError> {
        let refuse = |what: String, limit| {
            InputError::new(Flaw::TooLarge, format!("the workbook {what}")).with_limit(limit)
        };
        self.cells = self.cells.checked_sub(cells).ok_or_else(|| {
            refuse(
                format!("has more than the limit of {} cells", grouped(SHEET_CELLS)),
                SHEET_CELLS,
            )
        })?;
        self.bytes = self.bytes.checked_sub(bytes).ok_or_else(|| {
            refuse(
                format!("unpacks to more than the limit of {} MiB", UNPACKED_BYTES >> 20),
                UNPACKED_BYTES,
            )
        })?;
        Ok(())
    }
}

/// The first sheet with a column of ids, or else the first that is not empty.
pub(super) fn read(bytes: &[u8], warnings: &mut Vec<String>) -> Result<String, InputError> {
    let content = unpack(bytes)?;
    content.as_deref().map_or(Ok(()), check_repeats)?;
    // The library is not ours, and a damaged file must not end the process.
    let sheets = std::panic::catch_unwind(|| {
        if content.is_some() { read_ods(bytes) } else { read_xlsx(bytes) }
    });
    let mut sheets = sheets.map_err(|_| damaged("its parts do not fit together"))??;
    sheets.retain(|sheet| !sheet.cells.is_empty());
    if sheets.is_empty() {
        return Err(InputError::new(Flaw::Malformed, "the workbook is empty"));
    }
    let has_ids =
        |sheet: &Sheet| sheet.cells.iter().any(|(.., text)| Factor::names_the_id_column(text));
    let sheet = sheets.remove(sheets.iter().position(has_ids).unwrap_or(0));
    if !sheets.is_empty() {
        let others = listed(sheets.iter().map(|own| quoted(&own.name)).collect());
        warnings.push(format!("read the sheet {}, and not {others}", quoted(&sheet.name)));
    }
    delimited(sheet)
}

/// Makes sure that the parts are no larger than they may be, whatever they declare. Gives the
/// content of an ods workbook.
fn unpack(bytes: &[u8]) -> Result<Option<String>, InputError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut room, mut content) = (Room::new(), None);
    if archive
        .index_for_name("content.xml")
        .or(archive.index_for_name("[Content_Types].xml"))
        .is_none()
    {
        return Err(InputError::new(
            Flaw::Malformed,
            "this is a zip archive, and no xlsx or ods workbook; unpack it first",
        ));
    }
    let content_place = archive.index_for_name("content.xml");
    for place in 0..archive.len() {
        let part = archive.by_index(place).map_err(damaged)?;
        let (declared, mut unpacked) = (part.size(), Vec::new());
        room.take(0, declared)?;
        let size = match content_place == Some(place) {
            true => part.take(declared + 1).read_to_end(&mut unpacked).map(|size| size as u64),
            false => std::io::copy(&mut part.take(declared + 1), &mut std::io::sink()),
        };
        if size.map_err(damaged)? > declared {
            return Err(damaged("a part is larger than it says"));
        } else if content_place == Some(place) {
            content = Some(String::from_utf8(unpacked).map_err(damaged)?);
        }
    }
    Ok(content)
}

/// In ods a few bytes can repeat a cell or a row a million times, and the library would do so.
fn check_repeats(content: &str) -> Result<(), InputError> {
    let mut room = Room::new();
    let [mut cell_bytes, mut row_bytes, mut column, mut filled, mut row, mut height, mut width] =
        [0u64; 7];
    walk(content, |path, node| {
        let repeats = |name: &str| node.count(name).clamp(1, 1 << 24);
        match path.last().copied() {
            Some("table-cell" | "covered-table-cell") => {
                let (times, formula) =
                    (repeats("table:number-columns-repeated"), node.attribute("table:formula"));
                let value = node
                    .attribute("office:string-value")
                    .or(node.attribute("office:value-type"))
                    .or(formula);
                let own = std::mem::take(&mut cell_bytes)
                    + [value, formula].iter().flatten().map(|text| text.len() as u64).sum::<u64>();
                column += times;
                filled = if own > 0 || node.attribute("office:value").is_some() {
                    column
                } else {
                    filled
                };
                row_bytes = row_bytes.saturating_add(times.saturating_mul(own));
            }
            Some("table-row") => {
                let times = repeats("table:number-rows-repeated");
                row += times;
                (height, width) = (if filled > 0 { row } else { height }, width.max(filled));
                room.take(0, std::mem::take(&mut row_bytes).saturating_mul(times))?;
                (column, filled) = (0, 0);
            }
            Some("table") => {
                room.take(height.saturating_mul(width), 0)?;
                (row, height, width) = (0, 0, 0);
            }
            _ if path.contains(&"table-row") => {
                cell_bytes += node.text.len() as u64 + node.count("text:c").min(1 << 24)
            }
            _ => {}
        }
        Ok(())
    })
}

fn visible_sheets<RS: Read + std::io::Seek>(workbook: &impl Reader<RS>) -> Vec<String> {
    let visible =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    visible
        .filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect()
}

fn read_xlsx(bytes: &[u8]) -> Result<Vec<Sheet>, InputError> {
    let (mut workbook, mut room) = (Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, Room::new());
    let names = visible_sheets(&workbook);
    let sheet = |name: String| {
        let (mut cells, mut sheet) = (
            workbook.worksheet_cells_reader(&name).map_err(damaged)?,
            Sheet { name, ..Sheet::default() },
        );
        // Several sheets can name one part, so a cell counts even if it is empty.
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            room.take(0, 8)?;
            sheet.add(cell.get_position(), &cell.get_value().clone().into(), &mut room)?;
        }
        Ok(sheet)
    };
    names.into_iter().map(sheet).collect()
}

fn read_ods(bytes: &[u8]) -> Result<Vec<Sheet>, InputError> {
    let (mut workbook, mut room, mut sheets) =
        (Ods::new(Cursor::new(bytes)).map_err(damaged)?, Room::new(), Vec::new());
    for name in visible_sheets(&workbook) {
        let (range, mut sheet) =
            (workbook.worksheet_range(&name).map_err(damaged)?, Sheet { name, ..Sheet::default() });
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            sheet.add((top + row as u32, left + column as u32), value, &mut room)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

impl Sheet {
    fn add(
        &mut self,
        (row, column): (u32, u32),
        value: &Data,
        room: &mut Room,
    ) -> Result<(), InputError> {
        let text = shown(value);
        if !text.trim().is_empty() {
            room.take(1, text.len() as u64)?;
            self.cells.push((row, column, text));
        }
        Ok(())
    }
}

/// A cell much as a spreadsheet shows it, on one line.
fn shown(value: &Data) -> String {
    let typed = match value {
        Data::Empty => return String::new(),
        Data::String(text) => return text.replace(|own: char| own.is_control(), " "),
        Data::Error(error) => return error.to_string(),
        // A spreadsheet shows 15 digits, so that 0.1 + 0.2 is 0.3.
        Data::Float(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let seconds = (time.as_f64() * 86_400.0).round() as u64;
            format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        Data::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        Data::DurationIso(time) => {
            time.trim_start_matches("PT").trim_end_matches('S').replace(['H', 'M'], ":")
        }
        other => other.to_string(),
    };
    format!("{TYPED}{}", typed.replace(|own: char| own.is_control(), " "))
}

/// A line for each row, so that a message's line is the sheet's row. Empty columns are left out.
fn delimited(Sheet { mut cells, .. }: Sheet) -> Result<String, InputError> {
    cells.sort_by_key(|&(row, column, _)| (row, column));
    let mut columns: Vec<u32> = cells.iter().map(|cell| cell.1).collect();
    columns.sort_unstable();
    columns.dedup();
    let (mut text, mut room, mut line) = (String::new(), Room::new(), 0);
    for row in cells.chunk_by(|a, b| a.0 == b.0) {
        room.take(columns.len() as u64, u64::from(row[0].0 - line))?;
        text.extend((line..row[0].0).map(|_| '\n'));
        line = row[0].0;
        for column in &columns {
            text.extend(
                row.binary_search_by_key(column, |cell| cell.1).ok().map(|place| &row[place].2[..]),
            );
            text.push(SHEET_DELIMITER.into());
        }
    }
    Ok(text + "\n")
}
