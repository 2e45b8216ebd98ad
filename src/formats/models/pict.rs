//! A PICT model: its factors and sub-models. Its rules follow them.

use super::cursor::strip_word;
use super::declared::Declared;
use super::dialect::{Dialect, starts_rules_in_pict};
use super::factor_list::{FactorList, ONE_LINE_HINT};
use super::orders::Orders;
use super::pict_rules::starts_rules;
use super::source::{Notes, Source};
use super::values::Number;
use crate::error::InputError;
use crate::formats::requests::FIELDS;
use crate::formats::text::Lookup;
use crate::model::limits::{self, LEVELS};
use crate::model::{Factor, Level};
use crate::words::quoted;

/// The model without its rules, its orders, and the text of its rules.
pub(super) fn read<'a>(
    source: &Source<'a>,
    given: Option<Dialect>,
    notes: &mut Notes,
) -> Result<(Declared, Orders, &'a str), InputError> {
    let starts_rules = if given.is_some() { starts_rules_in_pict } else { starts_rules };
    let rules = source.lines("#").find(|line| starts_rules(line));
    let head = source.lines("#").take_while(|line| !starts_rules(line));
    let is_sub_model =
        |line: &&str| line.starts_with('{') && (given.is_none() || line.contains('}'));
    // For PICT itself, the first sub-model ends the factors.
    let factor_count =
        given.and_then(|_| head.clone().position(|line| is_sub_model(&line))).unwrap_or(usize::MAX);
    let is_factor = |(place, line): &(usize, &str)| *place < factor_count && !is_sub_model(line);
    let lines = head.clone().enumerate().filter(is_factor).map(|(_, line)| line);
    let dialect = given.unwrap_or_else(|| Dialect {
        separator: separator(lines.clone(), notes),
        ..Dialect::default()
    });
    let mut reader = Reader {
        source,
        dialect,
        is_strict: given.is_none(),
        factors: FactorList::new(given),
        orders: Orders::default(),
        results: Vec::new(),
        notes,
    };
    lines.clone().try_for_each(|line| reader.factor(line))?;
    head.enumerate()
        .filter(|own| !is_factor(own))
        .try_for_each(|(_, line)| reader.sub_model(line))?;
    if given.is_none() {
        reader.check_that_it_is_a_model()?;
    }

    let Reader { factors, orders, results, .. } = reader;
    let rules = rules.map_or(&source.text[source.text.len()..], |line| source.from(line));
    Ok((
        Declared { groups: orders.groups(), results, ..factors.into_model(source)?.into() },
        orders,
        rules,
    ))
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

/// Whether the `~` of a value stands for a home folder, as in `~`, `~/one`, `~\one` or `~alice/one`. A
/// number or a date such as `~1/0` is no user's name.
fn is_home_path(value: &str) -> bool {
    let Some(after_mark) = value.strip_prefix('~') else { return false };
    let Some((user, _)) = after_mark.split_once(['/', '\\']) else { return after_mark.is_empty() };
    let is_name = user.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && user.chars().all(|character| character.is_alphanumeric() || "_-.".contains(character));
    user.is_empty() || is_name
}

struct Reader<'a> {
    source: &'a Source<'a>,
    dialect: Dialect,
    /// Whether what is probably a slip is refused or pointed out, though PICT would take it.
    is_strict: bool,
    factors: FactorList,
    orders: Orders,
    results: Vec<usize>,
    notes: &'a mut Notes,
}

impl Reader<'_> {
    /// Much other text can be read as a PICT model too.
    fn check_that_it_is_a_model(&mut self) -> Result<(), InputError> {
        let (source, factors) = (self.source, self.factors.factors());
        if let [only] = factors
            && !source.text.trim().contains('\n')
            && only.level_texts().any(|text| text.contains(": "))
        {
            return Err(source.reject(
                source.text,
                format!("each factor needs a line of its own{ONE_LINE_HINT}"),
            ));
        }
        let mut like_fields =
            factors.iter().map(|factor| (FIELDS.contains(&factor.name.as_str()), factor));
        let all_like_fields = like_fields.clone().all(|(is_field, _)| is_field);
        if factors.iter().all(|own| own.levels.len() == 1)
            && (all_like_fields || !source.text.contains(':'))
        {
            return Err(FactorList::no_choice(source));
        } else if all_like_fields
            || like_fields.any(|(is_field, factor)| is_field && factor.level_texts().eq([""]))
        {
            self.notes.warn_of_all("this was read as a PICT model, with factors named like request fields; a request must be JSON");
        }
        Ok(())
    }

    fn factor(&mut self, line: &str) -> Result<(), InputError> {
        let source = self.source;
        let Some((name, values)) =
            line.split_once(':').or_else(|| line.split_once(self.dialect.separator))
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
        let ordered = name.split_once('@').filter(|(own, _)| !own.trim().is_empty());
        let (name, order) = match ordered
            .and_then(|(own, order)| Some((own, Number::parse(order.trim())?)))
        {
            Some((own, order)) => (own.trim(), Some(order.real() as usize).filter(|&own| own > 0)),
            None => (name.trim(), None),
        };
        let mut bracketed = values.split('[').skip(1).filter_map(|rest| rest.split_once(']'));
        let compares = |after: &str| {
            ["=", "<", ">", "IN", "LIKE", "NOT"]
                .iter()
                .any(|word| strip_word(after.trim_start(), word).is_some())
        };
        if self.is_strict
            && bracketed.any(|(name, after)| compares(after) && self.factors.find(name).is_some())
        {
            return Err(source.refuse(line, "this looks like a rule with a label; a rule has none, and a comment needs a line of its own"));
        }

        let mut levels = Vec::new();
        for value in values.split(self.dialect.separator).map(str::trim) {
            if self.is_strict {
                limits::check_text("model", "the level", value)
                    .map_err(|error| source.place(value, error))?;
            }
            let reused =
                value.strip_prefix('<').and_then(|name| self.factors.find(name.strip_suffix('>')?));
            match reused {
                Some(factor) => levels.extend_from_slice(&self.factors.factors()[factor].levels),
                None => levels.push(self.level(value)),
            }
            if levels.len() as u64 > 2 * LEVELS.most {
                return Err(source.place(line, Factor::too_many_levels("model", name)));
            }
        }
        let place = self.factors.factors().len();
        if name.starts_with('$') {
            levels.iter_mut().for_each(|level| level.negative = false);
            self.results.push(place);
        } else {
            self.orders.factors.push((place, order));
        }
        let factor = Factor { name: name.to_owned(), levels };
        if self.is_strict {
            self.warn_of_slips(&factor, line);
        }
        self.factors.push(factor, source, line, self.notes)
    }

    fn warn_of_slips(&mut self, Factor { name, levels }: &Factor, line: &str) {
        if let [only] = &levels[..]
            && only.text.contains(';')
        {
            self.notes.warn(self.source, line, || {
                format!("{} has a single level; values are separated by commas", quoted(name))
            });
        }
        if Lookup::new(levels.iter().map(|level| level.text.as_str()).zip(0..)).needs_case() {
            self.notes.warn(self.source, line, || {
                format!(
                    "{} has levels that differ only in case, which rules do not tell apart",
                    quoted(name)
                )
            });
        }
    }

    /// An invalid value keeps `~` before each of its names, whatever mark the file has.
    fn level(&self, value: &str) -> Level {
        let weighed = value.strip_suffix(')').and_then(|value| value.rsplit_once('('));
        let weighed = weighed
            .and_then(|(names, weight)| Some((names, Number::parse(weight.trim())?.real() as u32)));
        let (names, weight) = weighed.filter(|&(_, weight)| weight > 0).unwrap_or((value, 1));
        let mut names = names.split(self.dialect.alias_mark).map(str::trim);
        let first = names.next().unwrap_or_default();
        let plain = first.strip_prefix(self.dialect.invalid_mark).map(str::trim_start);
        let plain = plain.filter(|_| !(self.is_strict && is_home_path(first)));
        let shown = |name: &str| if plain.is_some() { format!("~{name}") } else { name.to_owned() };
        let names = names.filter(|name| !name.is_empty());
        let other_names: Vec<String> = names.clone().map(shown).collect();
        // Seed files need not have the mark.
        let unmarked =
            plain.iter().copied().chain(names).filter(|name| plain.is_some() && !name.is_empty());
        Level {
            aliases: unmarked.map(str::to_owned).chain(other_names.iter().cloned()).collect(),
            other_names,
            weight,
            negative: plain.is_some(),
            ..Level::string(shown(plain.unwrap_or(first)))
        }
    }

    fn sub_model(&mut self, line: &str) -> Result<(), InputError> {
        let source = self.source;
        let malformed = || source.refuse(line, "a sub-model is written { name, name, … } @ order");
        let parts = line.strip_prefix('{').and_then(|rest| rest.rsplit_once('}'));
        let (names, after) =
            parts.filter(|(names, _)| !names.trim().is_empty()).ok_or_else(malformed)?;
        let split = |separator: char| names.trim().split(separator).map(str::trim);
        let has_commas = split(',').all(|name| self.factors.find(name).is_some());
        let separator = if has_commas { ',' } else { self.dialect.separator };
        let found = split(separator).map(|name| self.factors.place_of(name, source, name));
        let mut factors: Vec<usize> = match found.collect() {
            Ok(factors) => factors,
            Err(error) if self.is_strict => return Err(error),
            Err(error) => {
                self.notes
                    .warn(source, line, || format!("skipped this sub-model: {}", error.message));
                return Ok(());
            }
        };
        let order =
            after.trim_start().strip_prefix('@').and_then(|order| Number::parse(order.trim()));
        let order = order.map(|order| order.real() as usize).filter(|&order| order > 0);
        if !after.is_empty() && order.is_none() {
            return Err(malformed());
        }
        factors.sort_unstable();
        if factors.windows(2).any(|pair| pair[0] == pair[1]) {
            self.notes.warn(source, line, || {
                "this sub-model names a factor twice; it counts once".to_owned()
            });
        }
        factors.dedup();
        self.orders.sub_models.push((factors, order));
        Ok(())
    }
}
