//! Writes a suite, a line at a time so that a server can stream it.

use std::io::{self, Write};

use super::format::Format;
use crate::formats::models::{is_casa, is_yaml};
use crate::formats::text::{is_xml, needs_guard, with_formula_guard};
use crate::model::{Choice, Guarantee, ID_COLUMN, Model, Suite};
use crate::words::quoted;

impl Suite {
    /// Writes the suite, as UTF-8 unless it is a workbook.
    pub fn write(&self, format: Format, mut output: impl Write) -> io::Result<()> {
        if let Some(matrix) = self.matrix(format, None) {
            return output.write_all(matrix.text.as_bytes());
        } else if format == Format::Xlsx {
            return output.write_all(&self.workbook().map_err(io::Error::other)?);
        }
        (0..self.piece_count()).try_for_each(|piece| self.write_piece(format, piece, &mut output))
    }

    /// The header, each row, and the end. A matrix or a workbook does not come in pieces.
    pub(crate) fn piece_count(&self) -> usize {
        self.row_count() + 2
    }

    pub(crate) fn write_piece(
        &self,
        format: Format,
        piece: usize,
        output: &mut impl Write,
    ) -> io::Result<()> {
        let ended = piece > self.row_count();
        match (format, piece.checked_sub(1)) {
            (Format::Json, None) => {
                output.write_all(b"{\"factors\":")?;
                serde_json::to_writer(&mut *output, self.model.factors())?;
                let origin = serde_json::to_string(&*self.model.origin)?;
                if origin.len() > 2 {
                    write!(output, ",{}", &origin[1..origin.len() - 1])?;
                }
                // Some kinds of model file have a default strength of their own.
                let model = self.model.origin.model.as_deref();
                let has_default =
                    model.is_some_and(|own| is_casa(own) || is_xml(own) || is_yaml(own));
                if let Some(own) =
                    self.guarantee.filter(|own| *own != Guarantee::DEFAULT || has_default)
                {
                    let Guarantee { kind, strength, faults, separation, is_exhaustive } = own;
                    let strength =
                        if is_exhaustive { "\"max\"".to_owned() } else { strength.to_string() };
                    write!(output, ",\"kind\":\"{}\",\"strength\":{strength}", kind.word())?;
                    write!(output, ",\"faults\":{faults},\"separation\":{separation}")?;
                }
                output.write_all(b",\"rows\":[")
            }
            (Format::Json, Some(_)) if ended => output.write_all(b"\n]}\n"),
            (Format::Json, Some(row)) => {
                let comma = if row > 0 { "," } else { "" };
                let id = serde_json::to_string(&self.test_id(row))?;
                let mark = if (1..=row).contains(&self.kept_rows) { "\"new\":true," } else { "" };
                write!(output, "{comma}\n{{\"test_id\":{id},{mark}\"values\":")?;
                let values = self.factor_names().zip(self.levels(row));
                serde::Serializer::collect_map(
                    &mut serde_json::Serializer::new(&mut *output),
                    values,
                )?;
                output.write_all(b"}")
            }
            (_, None) => write_line(format, ID_COLUMN, self.factor_names(), output),
            (_, Some(_)) if ended => Ok(()),
            (_, Some(row)) => {
                let cells = self.levels(row).map(|level| level.text.as_str());
                write_line(format, &self.test_id(row), cells, output)
            }
        }
    }
}

fn write_line<'a>(
    format: Format,
    id: &'a str,
    cells: impl Iterator<Item = &'a str>,
    output: &mut impl Write,
) -> io::Result<()> {
    let cells = [id].into_iter().chain(cells);
    if format == Format::Tsv {
        // Names and levels hold no tab or line break; the model refuses them.
        return writeln!(output, "{}", cells.collect::<Vec<_>>().join("\t"));
    }
    let mut line = csv::Writer::from_writer(Vec::new());
    line.write_record(cells.map(|cell| with_formula_guard(cell).into_owned()))?;
    line.flush()?;
    output.write_all(line.get_ref())
}

/// The warning to give if CSV will not show this model's text exactly.
pub(crate) fn formula_warning(model: &Model) -> Option<String> {
    let mut texts = model.factors().iter().flat_map(|factor| {
        let names =
            factor.levels.iter().flat_map(|own| [&own.text].into_iter().chain(&own.other_names));
        [&factor.name].into_iter().chain(names)
    });
    texts.find(|text| needs_guard(text)).map(|text| {
        format!(
            "in CSV, a cell such as {} gets a leading ' so that no spreadsheet runs it as a formula; \
             TSV and JSON have the exact values",
            quoted(text)
        )
    })
}
