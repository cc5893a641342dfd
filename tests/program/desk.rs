//! An empty folder to run the program in.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_catgut");

pub struct Desk(tempfile::TempDir);

/// How a run ended.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            out: String::from_utf8_lossy(&output.stdout).into(),
            err: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn done(self) -> Self {
        assert_eq!(self.status, Some(0), "{self:?}");
        self
    }

    /// Asserts a status, no result, and one error that has all of `words`.
    #[track_caller]
    pub fn refused(self, status: i32, words: &[&str]) {
        let errors = self.err.matches("error:").count();
        assert_eq!(
            (self.status, errors, &*self.out),
            (Some(status), 1, ""),
            "{self:?}"
        );
        assert!(
            words.iter().all(|word| self.err.contains(word)),
            "{words:?}: {self:?}"
        );
    }

    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.done().out).unwrap()
    }
}

impl Desk {
    /// A folder that holds the tune `a.txt`: one second of A440.
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("a.txt", "0 1\n");
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The names in one of its folders, hidden ones too, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }

    /// The program with these words, where `_` in a word that starts with `@` is a space.
    pub fn command(&self, words: &str) -> Command {
        let word = |word: &str| {
            word.strip_prefix('@')
                .map_or(word.into(), |w| w.replace('_', " "))
        };
        let mut command = Command::new(PROGRAM);
        command
            .args(words.split_whitespace().map(word))
            .current_dir(&self.0);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, words: &str) -> Run {
        self.command(words).output().unwrap().into()
    }

    /// The same, with a path as the last word.
    pub fn run_on(&self, words: &str, path: &Path) -> Run {
        self.command(words).arg(path).output().unwrap().into()
    }

    pub fn wav(&self, name: &str) -> hound::WavReader<std::io::BufReader<std::fs::File>> {
        hound::WavReader::open(self.path(name)).unwrap()
    }

    /// The left channel of a file of `f32` samples.
    pub fn left(&self, name: &str) -> Vec<f32> {
        self.wav(name)
            .into_samples()
            .step_by(2)
            .map(Result::unwrap)
            .collect()
    }
}

/// Sends a signal to a child once `is_ready`, and waits for its end.
#[cfg(unix)]
pub fn signal_when(mut child: Child, signal: &str, mut is_ready: impl FnMut() -> bool) -> Run {
    let start = Instant::now();
    while !is_ready() {
        if start.elapsed() > Duration::from_secs(120) {
            child.kill().unwrap();
            panic!(
                "it never began: {:?}",
                Run::from(child.wait_with_output().unwrap())
            );
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let kill = format!("kill -{signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    child.wait_with_output().unwrap().into()
}
