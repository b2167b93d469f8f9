//! An output file that appears only when it is complete.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, AtFlags, CWD, Mode, OFlags};
use tempfile::TempPath;

use crate::error::{Error, Result};

/// A file that takes its name only at [`commit`](Self::commit), complete and synced. Until then an old file of that
/// name is untouched, however the program ends.
///
/// A replaced file keeps its permissions and, where the system allows, its owner. A symbolic link is followed. A device
/// or a pipe is written to directly.
///
/// ```
/// use std::io::Write;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("out.csv");
///
/// let mut output = ebrex::batch::OutputFile::create(&path)?;
/// output.write_all(b"A,B\n")?;
/// assert!(!path.exists());
/// output.commit()?;
/// assert!(path.exists());
/// # Ok::<(), ebrex::Error>(())
/// ```
#[derive(Debug)]
pub struct OutputFile {
    file: File,
    name: String,
    staging: Option<Staging>,
}

#[derive(Debug)]
struct Staging {
    target: PathBuf,
    /// The file has no name at all where the file system allows it, so that not even a kill leaves anything behind.
    temporary: Option<TempPath>,
}

impl OutputFile {
    /// Starts a file that will replace any old one at `path`.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        match Self::open(path.as_ref()) {
            Ok((file, staging)) => Ok(Self { file, name, staging }),
            Err(cause) => Err(Error::io("create it", &cause).in_file(name)),
        }
    }

    fn open(path: &Path) -> io::Result<(File, Option<Staging>)> {
        let old = match fs::metadata(path) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
            old => old.ok(),
        };
        // A name such as /dev/stdout stands for a file that is already open, perhaps for appending.
        let Some(target) = follow_links(path)?.filter(|_| old.as_ref().is_none_or(Metadata::is_file)) else {
            return Ok((OpenOptions::new().append(true).open(path)?, None));
        };
        if old.is_some() {
            rustix::fs::access(&target, Access::WRITE_OK)?;
        }
        // Until it has the old file's owner and permissions, nobody else may open it.
        let mode = if old.is_some() { 0o600 } else { 0o666 };
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let (file, temporary) =
            match rustix::fs::open(folder_of(&target), flags, Mode::from_raw_mode(mode)).map(File::from) {
                Ok(file) if descriptor_path(&file).exists() => (file, None),
                _ => {
                    let named =
                        temporary_names().permissions(Permissions::from_mode(mode)).tempfile_in(folder_of(&target))?;
                    let (file, path) = named.into_parts();
                    (file, Some(path))
                }
            };
        if let Some(old) = old {
            _ = fchown(&file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&file, None, Some(old.gid())));
            file.set_permissions(old.permissions())?;
        }
        Ok((file, Some(Staging { target, temporary })))
    }

    /// Whether the path named a terminal.
    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Syncs the file and gives it its name.
    pub fn commit(self) -> Result<()> {
        let Some(Staging { target, temporary }) = self.staging else { return Ok(()) };
        let (file, folder) = (&self.file, folder_of(&target));
        let link =
            |name: &Path| Ok(rustix::fs::linkat(CWD, descriptor_path(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?);
        let publish = || -> io::Result<()> {
            file.sync_all()?;
            let temporary = temporary
                .map_or_else(|| Ok(temporary_names().make_in(folder, link)?.into_temp_path()), io::Result::Ok)?;
            temporary.persist(&target)?;
            // A folder that may be written but not read cannot be synced.
            File::open(folder).map_or(Ok(()), |folder| folder.sync_all())
        };
        publish().map_err(|cause| Error::io("write it", &cause).in_file(&self.name))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|cause| io::Error::new(cause.kind(), format!("{}: {cause}", self.name)))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// The name that a chain of symbolic links ends at, whether or not it exists. `None` if it leads through /proc.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    while let Ok(next) = fs::read_link(&path) {
        let folder = fs::canonicalize(folder_of(&path))?;
        if folder.starts_with("/proc") {
            return Ok(None);
        }
        path = folder.join(next);
    }
    Ok(Some(path))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn descriptor_path(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".ebrex-");
    names
}
