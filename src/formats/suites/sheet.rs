//! Writes a suite as an xlsx workbook, for a tester to fill in.

use rust_xlsxwriter::{DataValidation, DocProperties, ExcelDateTime, Format, Workbook, XlsxError};

use super::columns::OUTCOME_COLUMNS;
use crate::error::InputError;
use crate::formats::text::Lookup;
use crate::model::limits::SHEET_CELLS;
use crate::model::{ID_COLUMN, Suite};
use crate::words::grouped;

const WIDTHS: (usize, usize) = (10, 50);

impl Suite {
    /// Every level is a string in a cell that is formatted as text, so none is a formula, and none is
    /// rewritten when it is edited.
    pub(crate) fn workbook(&self) -> Result<Vec<u8>, InputError> {
        if ((self.row_count() + 1) * (self.model.factors().len() + 2)) as u64 > SHEET_CELLS {
            let message = format!(
                "the suite has more than the limit of {} cells for xlsx; use CSV",
                grouped(SHEET_CELLS)
            );
            return Err(InputError::too_large("format", SHEET_CELLS, message));
        }
        self.fill_workbook().map_err(|error| {
            InputError::invalid("format", format!("the suite does not fit xlsx: {error}"))
        })
    }

    fn fill_workbook(&self) -> Result<Vec<u8>, XlsxError> {
        let (mut workbook, text) = (Workbook::new(), Format::new().set_num_format("@"));
        // With a fixed date, the same suite gives the same bytes.
        workbook.set_properties(
            &DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?),
        );
        let sheet = workbook.add_worksheet().set_name("Tests")?;
        let factors = Lookup::of_factors(&self.model);
        let outcome = OUTCOME_COLUMNS
            .into_iter()
            .find(|name| factors.find(name).is_none())
            .unwrap_or("passed");
        let header: Vec<&str> =
            [ID_COLUMN].into_iter().chain(self.factor_names()).chain([outcome]).collect();
        for (column, name) in (0..).zip(&header) {
            let levels = usize::from(column)
                .checked_sub(1)
                .and_then(|place| self.model.factors().get(place));
            let texts = levels.into_iter().flat_map(|factor| factor.level_texts()).chain([*name]);
            let width = texts
                .map(|own| own.chars().count() + 4)
                .max()
                .unwrap_or(0)
                .clamp(WIDTHS.0, WIDTHS.1);
            sheet.set_column_width(column, width as f64)?.set_column_format(column, &text)?;
            sheet.write_string_with_format(0, column, *name, &text.clone().set_bold())?;
        }
        for (line, row) in (1..).zip(0..self.row_count()) {
            sheet.write_string_with_format(line, 0, self.test_id(row), &text)?;
            for (column, level) in (1..).zip(self.levels(row)) {
                sheet.write_string_with_format(line, column, &level.text, &text)?;
            }
        }
        let (last_row, last_column) = (self.row_count().max(1) as u32, header.len() as u16 - 1);
        let choices = DataValidation::new().allow_list_strings(&["pass", "fail", "skip"])?;
        sheet
            .add_data_validation(1, last_column, last_row, last_column, &choices)?
            .set_freeze_panes(1, 1)?;
        workbook.save_to_buffer()
    }
}
