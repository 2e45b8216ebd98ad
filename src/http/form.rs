//! What a request sends: a plain body or the files of a form (`curl -F`), with the query and the
//! form's other fields.

use axum::body::Bytes;
use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;

use super::bodies::Whole;
use super::input::Query;
use crate::error::{Flaw, InputError};
use crate::formats::{Delivery, HuntStart, TestResults, decode};
use crate::jobs::{Cause, Problem, Result};
use crate::model::Request;
use crate::words::{excerpt, grouped, quoted};

const MOST_PARTS: usize = 2_000;
/// The fields that hold a file, even if a form gives it as text.
const FILE_FIELDS: [&str; 7] =
    ["model", "constraints", "include", "suite", "outcomes", "tests", "responses"];

#[derive(Clone)]
pub(super) struct File {
    /// Empty for a plain body, and for a file under any other name.
    field: &'static str,
    pub name: String,
    pub bytes: Bytes,
}

impl File {
    fn is_of_no_use(&self) -> InputError {
        let message = format!(
            "this route has no use for the file {}; name each file's field, as in -F model=@app.pict",
            quoted(if self.name.is_empty() { self.field } else { &self.name })
        );
        InputError::new(Flaw::Invalid, message)
    }
}

/// Unless it is a form, the body's content type does not matter: `curl -d` calls JSON a form too.
#[derive(Clone)]
pub(super) struct Form {
    query: Query,
    files: Vec<File>,
}

impl<S: Send + Sync> FromRequestParts<S> for Form {
    type Rejection = Box<Problem>;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let Whole(bytes) = parts
            .extensions
            .remove()
            .ok_or_else(|| Problem::new(Cause::Internal, "the body was not read"))?;
        let Ok(query) = Query::from_request_parts(parts, state).await;
        let mut form = Self { query, files: Vec::new() };
        let content_type =
            parts.headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        match content_type.and_then(|own| multer::parse_boundary(own).ok()) {
            Some(boundary) => form.add_parts(bytes, boundary).await?,
            None => form.files.extend((!bytes.is_empty()).then(|| File {
                field: "",
                name: String::new(),
                bytes,
            })),
        }
        Ok(form)
    }
}

impl Form {
    async fn add_parts(
        &mut self,
        body: Bytes,
        boundary: String,
    ) -> std::result::Result<(), InputError> {
        let malformed = |error: multer::Error| {
            InputError::new(
                Flaw::Malformed,
                format!("the form cannot be read: {}", excerpt(&error.to_string())),
            )
        };
        let mut parts = multer::Multipart::new(
            futures_util::stream::iter([std::io::Result::Ok(body)]),
            boundary,
        );
        while let Some(part) = parts.next_field().await.map_err(malformed)? {
            if part.index() == MOST_PARTS {
                let message = format!(
                    "the form has more than the limit of {} parts",
                    grouped(MOST_PARTS as u64)
                );
                return Err(InputError::new(Flaw::TooLarge, message).with_limit(MOST_PARTS as u64));
            }
            let (given, name) = (
                part.name().unwrap_or_default().trim_end_matches("[]").to_owned(),
                part.file_name().map(excerpt),
            );
            let bytes = part.bytes().await.map_err(malformed)?;
            match (FILE_FIELDS.into_iter().find(|field| *field == given), name) {
                // A browser sends this for a file that was not chosen.
                (_, Some(name)) if name.is_empty() && bytes.is_empty() => {}
                (None, None) => {
                    self.query.push(given, String::from_utf8_lossy(&bytes).into_owned())
                }
                (field, name) => self.files.push(File {
                    field: field.unwrap_or_default(),
                    name: name.unwrap_or_default(),
                    bytes,
                }),
            }
        }
        Ok(())
    }

    /// Takes the files of a field.
    pub fn take(&mut self, field: &str) -> Vec<File> {
        self.files.extract_if(.., |file| file.field == field).collect()
    }

    /// The same, with those that name no field.
    pub fn take_with_the_rest(&mut self, field: &str) -> Vec<File> {
        self.files.extract_if(.., |file| file.field == field || file.field.is_empty()).collect()
    }

    /// Takes the first file of a field, or else the first that names no field.
    pub fn take_one(&mut self, field: &str) -> Option<Bytes> {
        let place = |field: &str| self.files.iter().position(|file| file.field == field);
        place(field).or_else(|| place("")).map(|place| self.files.remove(place).bytes)
    }

    /// Takes the reports and tables of outcomes, and the tests that were run beside a suite.
    pub fn take_results(&mut self, with_the_rest: bool) -> TestResults {
        let files =
            if with_the_rest { self.take_with_the_rest("outcomes") } else { self.take("outcomes") };
        let results = files
            .into_iter()
            .fold(TestResults::new(), |all, file| all.named_file(file.name, file.bytes.into()));
        let tests = self.take("tests").into_iter();
        tests.fold(results, |all, file| all.named_tests(file.name, file.bytes.into()))
    }

    /// What a hunt starts from, and the request beside that.
    pub fn hunt_start(mut self) -> std::result::Result<(HuntStart, Request), InputError> {
        let mut start = HuntStart::default();
        start.results = self.take_results(false);
        start.suite = self.take("suite").pop().map(|file| file.bytes.into());
        let model =
            self.take("model").pop().map(|file| Request::from_file(file.bytes)).transpose()?;
        let names_a_model = |(field, _): (&str, &str)| ["levels", "k", "model"].contains(&field);
        let has_model = model.is_some() || self.query.pairs().any(names_a_model);
        let body = self.files.iter().position(|file| file.field.is_empty());
        let body = body.filter(|_| !has_model || start.suite.is_none());
        let body = body.map(|place| start.read_body(&self.files.remove(place).bytes, has_model));
        let request = model.into_iter().chain(body.transpose()?).reduce(Request::overruled_by);
        let request = self.request_on(request, |field, text| start.set_text(field, text))?;
        Ok((start, request))
    }

    /// Outcomes for a hunt. Every file that names no other field holds some.
    pub fn delivery(mut self) -> std::result::Result<Delivery, InputError> {
        let mut delivery = Delivery::default();
        delivery.results = self.take_results(true);
        if let Some(file) = self.files.first() {
            return Err(file.is_of_no_use());
        }
        self.query.pairs().try_for_each(|(field, text)| delivery.set_text(field, text))?;
        Ok(delivery)
    }

    /// The request of a job, whose model may be the plain body.
    pub fn job_request(mut self) -> std::result::Result<Request, InputError> {
        let model = self.take_one("model").or_else(|| self.query.is_empty().then(Bytes::new));
        self.request_on(model.map(Request::from_file).transpose()?, |_, _| Ok(false))
    }

    /// A request from the files that are left, and from the fields that `claim` does not take.
    pub fn request(
        mut self,
        claim: impl FnMut(&str, &str) -> std::result::Result<bool, InputError>,
    ) -> std::result::Result<Request, InputError> {
        let place = self.files.iter().position(|file| file.field == "model");
        let model = place.map(|place| self.files.remove(place).bytes);
        self.request_on(model.map(Request::from_file).transpose()?, claim)
    }

    fn request_on(
        self,
        request: Option<Request>,
        mut claim: impl FnMut(&str, &str) -> std::result::Result<bool, InputError>,
    ) -> std::result::Result<Request, InputError> {
        let mut request = request.unwrap_or_default();
        for file in self.files {
            let field = file.field;
            if !["constraints", "include"].contains(&field) {
                return Err(file.is_of_no_use());
            }
            let text = decode(&file.bytes, &mut request.warnings)
                .map_err(|error| error.in_field(field))?;
            request.set_text(field, &text)?;
        }
        for (field, text) in self.query.pairs() {
            if !claim(field, text)? {
                request.set_text(field, text)?;
            }
        }
        Ok(request)
    }
}
