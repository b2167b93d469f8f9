//! Model 204's regex functions, with SOUL's own positions, statuses and edge rules. `docs/porting.md` maps each SOUL
//! call to one of these.
//!
//! Strings are bytes of the code page, and positions count characters from 1. `options` is SOUL's string of letters; a
//! letter that the function has no use for is an error. The last argument is a [`CodePage`], or a [`Context`] for more.
//! Each thread keeps its most recent patterns compiled, so a call in a loop costs little more than the search.
//!
//! ```
//! use ebrex::{CodePage, soul};
//!
//! let page = CodePage::default();
//! let name = page.encode("Ann Lee")?;
//! assert_eq!(soul::regex_match(&name, "ANN", "I", page)?, 4);
//! assert_eq!(page.decode(&soul::regex_replace(&name, r"(\w+) (\w+)", "$U2, $1", "", page)?)?, "LEE, Ann");
//! # Ok::<(), ebrex::Error>(())
//! ```

mod class;
mod dollar;
mod split;
mod string;
mod stringlist;
mod unicode;

use std::fmt;
use std::sync::Arc;

pub use class::Regex;
pub use dollar::{dollar_regex_match, dollar_regex_replace, status_of};
pub use split::SplitMode;
pub(crate) use split::split_within;
pub use string::{regex_capture, regex_match, regex_replace, regex_split};
pub use stringlist::{Stringlist, regex_replace_corresponding};
pub use unicode::{unicode_regex_match, unicode_regex_replace};

use crate::codepage::CodePage;
use crate::engine::TraceSink;
use crate::options::Release;

/// What a call takes from the Model 204 run that it stands for: the code page, the release, and where traces go.
///
/// ```
/// use ebrex::{CodePage, Release, soul};
///
/// let page = CodePage::latin1();
/// let old = soul::Context::new(page).release(Release::V7_8);
/// assert_eq!(soul::regex_capture(b"9ABC9", "9([A-Z])*9", "", &old)?, [b"ABC"]);
/// assert_eq!(soul::regex_capture(b"9ABC9", "9([A-Z])*9", "", page)?, [b"C"]);
/// # Ok::<(), ebrex::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Context {
    pub(crate) page: CodePage,
    pub(crate) release: Release,
    pub(crate) trace: Option<TraceSink>,
}

impl Context {
    /// Release 7.9 on this page, with traces going to standard error.
    #[inline]
    pub fn new(page: CodePage) -> Self {
        Self { page, release: Release::default(), trace: None }
    }

    /// The release to follow.
    #[must_use]
    pub fn release(self, release: Release) -> Self {
        Self { release, ..self }
    }

    /// Where option `T` sends its lines.
    #[must_use]
    pub fn trace_to(self, sink: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { trace: Some(Arc::new(sink)), ..self }
    }
}

impl From<CodePage> for Context {
    #[inline]
    fn from(page: CodePage) -> Self {
        Self::new(page)
    }
}

impl From<&Context> for Context {
    #[inline]
    fn from(context: &Context) -> Self {
        context.clone()
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("page", &self.page).field("release", &self.release).finish_non_exhaustive()
    }
}
