//! A PICT model: its factors and sub-models. Its rules follow them.

use super::cursor::strip_word;
use super::factor_list::{FactorList, ONE_LINE_HINT};
use super::pict_rules::starts_rules;
use super::source::{Notes, Source};
use super::values::Number;
use crate::error::InputError;
use crate::formats::requests::FIELDS;
use crate::formats::text::Lookup;
use crate::model::limits::{self, LEVELS};
use crate::model::{Factor, Level, Model};
use crate::words::{excerpt, listed, quoted, suggest};

/// The model without its rules, and their text.
pub(super) fn read<'a>(
    source: &Source<'a>,
    notes: &mut Notes,
) -> Result<(Model, &'a str), InputError> {
    let rules = source.lines("#").find(|line| starts_rules(line));
    let head = source.lines("#").take_while(|line| !starts_rules(line));
    let is_sub_model = |line: &&str| line.starts_with('{');
    let lines = head.clone().filter(|line| !is_sub_model(line));
    let mut reader = Reader {
        source,
        separator: separator(lines.clone(), notes),
        factors: FactorList::default(),
        weighted: Vec::new(),
        aliased: Vec::new(),
        notes,
    };
    lines.clone().try_for_each(|line| reader.factor(line))?;
    head.filter(is_sub_model).try_for_each(|line| reader.sub_model(line))?;

    let Reader { factors, weighted, aliased, .. } = reader;
    if let [only] = factors.factors()
        && !source.text.trim().contains('\n')
        && only.level_texts().any(|text| text.contains(": "))
    {
        return Err(source
            .reject(source.text, format!("each factor needs a line of its own{ONE_LINE_HINT}")));
    }
    let mut like_fields =
        factors.factors().iter().map(|factor| (FIELDS.contains(&factor.name.as_str()), factor));
    if like_fields.clone().all(|(is_field, _)| is_field)
        || like_fields.any(|(is_field, factor)| is_field && factor.level_texts().eq([""]))
    {
        notes.warn_of_all("this was read as a PICT model, with factors named like request fields; a request must be JSON");
    }
    if !weighted.is_empty() {
        let values = listed(weighted);
        notes.warn_of_all(format!(
            "weights were taken off their values and have no effect: {values}"
        ));
    }
    if !aliased.is_empty() {
        let values = listed(aliased);
        notes.warn_of_all(format!(
            "a value with aliases is one level, which the suite shows by its first name: {values}"
        ));
    }
    let rules = rules.map_or(&source.text[source.text.len()..], |line| source.from(line));
    Ok((factors.into_model(source)?, rules))
}

/// A comma, unless the file shows that it was written with semicolons or tabs.
fn separator<'a>(lines: impl Iterator<Item = &'a str> + Clone, notes: &mut Notes) -> char {
    let values = lines.map(|line| line.split_once(':').map_or(line, |(_, values)| values.trim()));
    let no_commas = !values.clone().any(|values| values.contains(','));
    for (separator, name) in [(';', "semicolons"), ('\t', "tabs")] {
        let mut having = values.clone().map(|values| values.contains(separator));
        if having.clone().any(|has| has) && (no_commas || separator == ';' && having.all(|has| has))
        {
            notes
                .warn_of_all(format!("the values were read as separated by {name}, not by commas"));
            return separator;
        }
    }
    ','
}

struct Reader<'a> {
    source: &'a Source<'a>,
    separator: char,
    factors: FactorList,
    /// The values that have a weight, and those that have aliases, for a warning.
    weighted: Vec<String>,
    aliased: Vec<String>,
    notes: &'a mut Notes,
}

impl Reader<'_> {
    fn factor(&mut self, line: &str) -> Result<(), InputError> {
        let source = self.source;
        let Some((name, values)) = line.split_once(':').or_else(|| line.split_once(self.separator))
        else {
            let message = format!(
                "expected a factor, such as \"os: linux, macos\", but found {}; a title or a comment starts with #",
                quoted(line)
            );
            return Err(match self.factors.factors() {
                [] => source.reject(
                    line,
                    format!("this is neither a JSON object nor a model file: {message}"),
                ),
                _ => source.refuse(line, message),
            });
        };
        let name = match name.split_once('@') {
            Some((own, order))
                if Number::parse(order.trim()).is_some() && !own.trim().is_empty() =>
            {
                let message = || {
                    format!("the order of {} was not applied; {ONE_STRENGTH}", quoted(own.trim()))
                };
                self.notes.warn(source, order, message);
                own.trim()
            }
            _ => name.trim(),
        };
        let mut bracketed = values.split('[').skip(1).filter_map(|rest| rest.split_once(']'));
        let compares = |after: &str| {
            ["=", "<", ">", "IN", "LIKE", "NOT"]
                .iter()
                .any(|word| strip_word(after.trim_start(), word).is_some())
        };
        if bracketed.any(|(name, after)| compares(after) && self.factors.find(name).is_some()) {
            return Err(source.refuse(line, "this looks like a rule with a label; a rule has none, and a comment needs a line of its own"));
        }
        if name.starts_with('$') {
            self.notes.warn(source, line, || {
                format!(
                    "the result parameter {} was read as an ordinary factor: its rules hold, it is \
                     combined with the others, and it shows a value even where no rule forces one",
                    quoted(name)
                )
            });
        }

        let mut levels = Vec::new();
        for value in values.split(self.separator).map(str::trim) {
            limits::check_text("model", "the level", value)
                .map_err(|error| source.place(value, error))?;
            let reused =
                value.strip_prefix('<').and_then(|name| self.factors.find(name.strip_suffix('>')?));
            match reused {
                Some(factor) => levels.extend_from_slice(&factor.levels),
                None => levels.push(self.level(value)),
            }
            if levels.len() as u64 > 2 * LEVELS.most {
                return Err(source.place(line, Factor::too_many_levels("model", name)));
            }
        }
        if let [only] = &levels[..]
            && only.text.contains(';')
        {
            self.notes.warn(source, line, || {
                format!("{} has a single level; values are separated by commas", quoted(name))
            });
        }
        if Lookup::new(levels.iter().map(|level| level.text.as_str()).zip(0..)).needs_case() {
            self.notes.warn(source, line, || {
                format!(
                    "{} has levels that differ only in case, which rules do not tell apart",
                    quoted(name)
                )
            });
        }
        self.factors.push(Factor { name: name.to_owned(), levels }, source, line, self.notes)
    }

    fn level(&mut self, value: &str) -> Level {
        let weighed = value.strip_suffix(')').and_then(|value| value.rsplit_once('('));
        let is_weight =
            |text: &str| Number::parse(text.trim()).is_some_and(|weight| weight.real() >= 1.0);
        let names = match weighed {
            Some((names, weight)) if is_weight(weight) => {
                self.weighted.push(quoted(value));
                names
            }
            _ => value,
        };
        if names.contains('|') {
            self.aliased.push(quoted(names.trim()));
        }
        let mut names = names.split('|').map(str::trim);
        let first = names.next().unwrap_or_default();
        let plain = first.strip_prefix('~');
        // PICT's output puts the mark before each name of an invalid value; its seed files need not.
        let marked = names.clone().filter(|_| plain.is_some()).map(|name| format!("~{name}"));
        let aliases =
            plain.into_iter().chain(names).filter(|name| !name.is_empty()).map(str::to_owned);
        Level {
            aliases: aliases.chain(marked).collect(),
            negative: plain.is_some(),
            ..Level::string(first)
        }
    }

    fn sub_model(&mut self, line: &str) -> Result<(), InputError> {
        let source = self.source;
        let malformed = || source.refuse(line, "a sub-model is written { name, name, … } @ order");
        let (names, after) = line[1..].rsplit_once('}').ok_or_else(malformed)?;
        let order =
            after.trim_start().strip_prefix('@').and_then(|order| order.trim().parse::<u32>().ok());
        if !after.is_empty() && order.is_none_or(|order| order == 0) {
            return Err(malformed());
        }
        for name in names.split([',', self.separator]).map(str::trim) {
            if self.factors.find(name).is_none() {
                let advice =
                    suggest(name, self.factors.factors().iter().map(|factor| factor.name.as_str()));
                return Err(
                    source.refuse(name, format!("there is no factor {}; {advice}", quoted(name)))
                );
            }
        }
        self.notes.warn(source, line, || {
            format!("the sub-model {} was not applied; {ONE_STRENGTH}", excerpt(line))
        });
        Ok(())
    }
}

pub(super) const ONE_STRENGTH: &str = "all factors are combined at the request's `strength`";
