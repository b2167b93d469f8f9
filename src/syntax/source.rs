//! A pattern or a replacement as the caller gives it.

/// A pattern or replacement: Unicode text, or bytes of the code page as a mainframe program would hold them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source<'a> {
    /// Text, whose literal characters the code page then maps.
    Text(&'a str),
    /// Bytes of the code page.
    Bytes(&'a [u8]),
}

/// What can be passed as a pattern or replacement: any string, or any bytes.
pub trait AsSource {
    /// The text or the bytes.
    fn as_source(&self) -> Source<'_>;
}

impl AsSource for Source<'_> {
    fn as_source(&self) -> Source<'_> {
        *self
    }
}

impl AsSource for str {
    fn as_source(&self) -> Source<'_> {
        Source::Text(self)
    }
}

impl AsSource for String {
    fn as_source(&self) -> Source<'_> {
        Source::Text(self)
    }
}

impl AsSource for [u8] {
    fn as_source(&self) -> Source<'_> {
        Source::Bytes(self)
    }
}

impl<const N: usize> AsSource for [u8; N] {
    fn as_source(&self) -> Source<'_> {
        Source::Bytes(self)
    }
}

impl AsSource for Vec<u8> {
    fn as_source(&self) -> Source<'_> {
        Source::Bytes(self)
    }
}

impl<T: AsSource + ?Sized> AsSource for &T {
    fn as_source(&self) -> Source<'_> {
        (**self).as_source()
    }
}
