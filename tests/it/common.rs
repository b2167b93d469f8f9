use std::path::{Path, PathBuf};

use ebrex::{CodePage, RegexBuilder};

pub fn page(name: &str) -> CodePage {
    name.parse().unwrap()
}

pub fn hex(digits: &str) -> Vec<u8> {
    let digits: Vec<u8> = digits.bytes().filter(|digit| !digit.is_ascii_whitespace()).collect();
    digits.chunks(2).map(|pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap()).collect()
}

pub fn ebcdic(text: &str) -> Vec<u8> {
    page("037").encode(text).unwrap()
}

/// Records behind IBM descriptors.
pub fn variable(records: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let framed = |record: &[u8]| [&(record.len() as u16 + 4).to_be_bytes()[..], &[0, 0], record].concat();
    records.iter().flat_map(|record| framed(record.as_ref())).collect()
}

/// What a pattern finds in a text: the whole match and each group, parted by `|`, with `-` for one that took no part.
/// It must be the same on an ASCII page, on UTF-8 and on EBCDIC.
#[track_caller]
pub fn groups(settings: impl Fn(CodePage) -> RegexBuilder, pattern: &str, text: &str) -> Option<String> {
    let [first, others @ ..] = ["latin1", "utf-8", "037", "273"].map(page).map(|page| {
        let haystack = page.encode(text).unwrap();
        let found = settings(page).build(pattern).unwrap().captures(&haystack).unwrap()?;
        Some(
            found
                .iter()
                .map(|group| group.map_or("-".to_owned(), |group| group.decode().unwrap()))
                .collect::<Vec<_>>()
                .join("|"),
        )
    });
    assert!(others.iter().all(|other| *other == first), "{first:?} {others:?}");
    first
}

#[track_caller]
pub fn assert_says(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} should all be in:\n{message}");
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    fn of(command: std::process::Command, input: &[u8]) -> Self {
        let output = assert_cmd::Command::from_std(command).write_stdin(input).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        let status = output.status.code().unwrap_or_else(|| panic!("{}: {stderr}", output.status));
        Self { status, stdout: output.stdout, stderr }
    }

    /// The output of a run that succeeded.
    #[track_caller]
    pub fn bytes(self) -> Vec<u8> {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    #[track_caller]
    pub fn fails_with(&self, parts: &[&str]) {
        assert_eq!(self.status, 2, "{self:?}");
        assert_says(&self.stderr, parts);
    }
}

/// A scratch folder in which the command runs.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The command with these arguments, which are split at blanks outside single quotes. Its page is 037.
    pub fn command(&self, arguments: &str) -> std::process::Command {
        let words = arguments.split('\'').enumerate().flat_map(|(index, part)| match index % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        });
        let mut command = std::process::Command::new(Path::new(env!("CARGO_BIN_EXE_ebrex")));
        command.args(words).current_dir(&self.0).env("EBREX_CODEPAGE", "037");
        command
    }

    pub fn run(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        Run::of(self.command(arguments), input.as_ref())
    }

    /// Runs it after some shell commands, such as `ulimit`.
    pub fn run_after(&self, setup: &str, arguments: &str) -> Run {
        let (inner, mut shell) = (self.command(arguments), std::process::Command::new("sh"));
        shell.args(["-c", &format!(r#"{setup}; exec "$0" "$@""#)]).arg(inner.get_program()).args(inner.get_args());
        shell.current_dir(&self.0).env("EBREX_CODEPAGE", "037");
        Run::of(shell, b"")
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

pub fn run(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    Folder::new().run(arguments, input)
}
