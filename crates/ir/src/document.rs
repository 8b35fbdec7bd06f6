//! The `{"format", "version", ...}` envelope around every IR file.

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A type that is written to a file of its own.
pub trait Document: Serialize + DeserializeOwned + JsonSchema {
    /// The value of the `format` field, such as `recurra-cbpv`.
    const FORMAT: &'static str;
    /// The value of the `version` field.
    const VERSION: u32;

    /// Checks what the JSON's shape does not show: indices, scopes and types.
    fn validate(&self) -> Result<(), IrError>;
}

/// Why an IR is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {message}")]
#[non_exhaustive]
pub struct IrError {
    /// The node or field at fault, such as `node 12`.
    pub place: String,
    /// What is wrong there.
    pub message: String,
}

impl IrError {
    /// An error at `place`.
    pub fn new(place: impl Into<String>, message: impl Into<String>) -> IrError {
        IrError { place: place.into(), message: message.into() }
    }
}

#[derive(Serialize)]
struct Envelope<'a, D> {
    format: &'static str,
    version: u32,
    #[serde(flatten)]
    body: &'a D,
}

#[derive(Deserialize)]
#[serde(expecting = "a JSON object with `format` and `version` fields")]
struct Header {
    format: String,
    version: u32,
}

/// Writes a document with its format and version.
pub fn to_json<D: Document>(document: &D) -> String {
    let envelope = Envelope { format: D::FORMAT, version: D::VERSION, body: document };
    serde_json::to_string(&envelope).expect("a document is a struct whose maps have string keys")
}

/// Reads and validates a document.
pub fn from_json<D: Document>(text: &str) -> Result<D, IrError> {
    let header: Header = read(text)?;
    if header.format != D::FORMAT {
        return Err(IrError::new(
            "format",
            format!("expected `{}`, but this is `{}`", D::FORMAT, header.format),
        ));
    }
    if header.version != D::VERSION {
        let message =
            format!("this release reads version {} of `{}`, not {}", D::VERSION, D::FORMAT, header.version);
        return Err(IrError::new("version", message));
    }
    let document: D = read(text)?;
    document.validate()?;
    Ok(document)
}

/// The `format` field of a document of any kind.
pub fn format_of(text: &str) -> Result<String, IrError> {
    read::<Header>(text).map(|header| header.format)
}

/// The JSON Schema of a document, envelope included.
pub fn schema<D: Document>() -> String {
    let mut schema = schemars::schema_for!(D).to_value();
    schema["title"] = D::FORMAT.into();
    schema["properties"]["format"] = serde_json::json!({ "const": D::FORMAT });
    schema["properties"]["version"] = serde_json::json!({ "const": D::VERSION });
    let mut required = vec!["format".into(), "version".into()];
    required.extend(schema["required"].as_array().cloned().unwrap_or_default());
    schema["required"] = required.into();
    format!("{schema:#}\n")
}

fn read<T: DeserializeOwned>(text: &str) -> Result<T, IrError> {
    serde_json::from_str(text).map_err(|error| {
        // Tracking the path is slow, so only a failure is read again to find it.
        let located = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
        let path = located.err().map(|located| located.path().to_string());
        let place = path.filter(|path| path != "." && path != "?").unwrap_or_else(|| "JSON".to_owned());
        IrError::new(place, error.to_string())
    })
}
