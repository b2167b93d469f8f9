//! `str` and `bytes`. A `str` is encoded into the code page, so that it gets the mainframe's answers.

use std::borrow::Cow;

use ebrex::{AsSource, CodePage, Result, Source};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyMemoryView, PyString};

pub enum Text {
    Str(PyBackedStr),
    Bytes(PyBackedBytes),
}

impl<'py> FromPyObject<'_, 'py> for Text {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if object.is_instance_of::<PyString>() {
            return object.extract().map(Self::Str);
        }
        let copy = object.is_instance_of::<PyMemoryView>().then(|| object.call_method0("tobytes")).transpose()?;
        let bytes = copy.as_ref().unwrap_or(&object).extract::<PyBackedBytes>();
        bytes
            .map(Self::Bytes)
            .map_err(|_| PyTypeError::new_err(format!("expected str or bytes, not {}", object.get_type())))
    }
}

/// A result, of the type that the input had.
pub enum Reply {
    Str(String),
    Bytes(Vec<u8>),
}

impl<'py> IntoPyObject<'py> for Reply {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, py: Python<'py>) -> std::result::Result<Self::Output, Self::Error> {
        Ok(match self {
            Self::Str(text) => PyString::new(py, &text).into_any(),
            Self::Bytes(bytes) => PyBytes::new(py, &bytes).into_any(),
        })
    }
}

impl Text {
    pub fn in_page(&self, page: CodePage) -> Result<Cow<'_, [u8]>> {
        match self {
            Self::Str(text) => page.encode(text).map(Cow::from),
            Self::Bytes(bytes) => Ok(Cow::from(&bytes[..])),
        }
    }

    pub fn reply(&self, page: CodePage, bytes: impl Into<Vec<u8>>) -> Result<Reply> {
        match self {
            Self::Str(_) => page.decode(&bytes.into()).map(Reply::Str),
            Self::Bytes(_) => Ok(Reply::Bytes(bytes.into())),
        }
    }
}

impl AsSource for Text {
    fn as_source(&self) -> Source<'_> {
        match self {
            Self::Str(text) => Source::Text(text),
            Self::Bytes(bytes) => Source::Bytes(bytes),
        }
    }
}
