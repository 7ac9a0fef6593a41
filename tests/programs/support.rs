//! Runs `meterbench-cli` as a script would.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStderr, Command, Stdio};

use serde_json::Value;

/// Holds an empty data folder, which is also the working folder.
pub struct Sandbox(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

/// Runs `meterbench-cli simulate` on a loopback port of its own, until this is dropped.
pub struct Simulator {
    child: Child,
    pub address: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and creates its folder if necessary.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The words of `line` are the arguments. The program uses English unless they say otherwise, and has no terminal.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_meterbench-cli"));
        command.args(line.split_whitespace()).arg("--data-dir").arg(self.0.path()).current_dir(self.0.path());
        if !line.contains("--lang") {
            command.args(["--lang", "en"]);
        }
        command.env_remove("METERBENCH_PASSWORD").stdin(Stdio::null());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line))
    }

    /// Runs it with `--json`, and expects success.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --json")).json()
    }

    pub fn simulate(&self, arguments: &str) -> Simulator {
        self.serve(&format!("{arguments} --listen 127.0.0.1:0"))
    }

    /// Works as [`Self::simulate`], but the arguments choose the link.
    pub fn serve(&self, arguments: &str) -> Simulator {
        let mut command = self.command(&format!("simulate {arguments} --json"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let address = serde_json::from_str::<Value>(&line).unwrap()["place"].as_str().unwrap().to_owned();
        Simulator { child, address }
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().unwrap_or(-1), out, err }
    }

    /// Expects this exit code, and these words on standard error.
    #[track_caller]
    pub fn assert_exit(&self, code: i32, words: &str) {
        assert!(
            self.code == code && self.err.contains(words),
            "wanted {code} and {words:?}, got {}: {}",
            self.code,
            self.err
        );
    }

    /// Expects success, and parses the output.
    #[track_caller]
    pub fn json(&self) -> Value {
        self.assert_exit(0, "");
        self.parsed()
    }

    /// Parses the output, whatever the exit code is.
    pub fn parsed(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}", self.err))
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Holds a run with `--listen` that is waiting for its call.
pub struct Listening {
    pub child: Child,
    notes: BufReader<ChildStderr>,
    pub address: String,
}

impl Listening {
    pub fn start(sandbox: &Sandbox, line: &str) -> Self {
        Self::of(sandbox.command(&format!("{line} --listen 127.0.0.1:0 --timeout 500 --retries 1 --json")))
    }

    pub fn of(mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut notes = BufReader::new(child.stderr.take().unwrap());
        let first = notes.by_ref().lines().map(Result::unwrap).find(|line| line.ends_with('…')).unwrap();
        let address = first.split_whitespace().last().unwrap().trim_end_matches('…').to_owned();
        Self { child, notes, address }
    }

    /// The simulated terminal exits only once it has had command 10.
    pub fn call(&self, sandbox: &Sandbox, arguments: &str) -> Child {
        let mut command = sandbox.command(&format!("simulate {arguments} --call {}", self.address));
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }

    /// Works as [`Self::call`], but the simulator is stopped when it is dropped.
    pub fn keep_calling(&self, sandbox: &Sandbox, arguments: &str) -> Simulator {
        Simulator { child: self.call(sandbox, arguments), address: self.address.clone() }
    }

    pub fn finish(mut self) -> Ran {
        let output = self.child.wait_with_output().unwrap();
        let mut err = String::new();
        self.notes.read_to_string(&mut err).unwrap();
        Ran { code: output.status.code().unwrap(), out: String::from_utf8(output.stdout).unwrap(), err }
    }
}

#[cfg(unix)]
pub fn send_signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

/// Copies bytes on a new thread until either end fails. A timeout of a port is not a failure.
#[cfg(unix)]
pub fn forward(mut from: impl Read + Send + 'static, mut to: impl std::io::Write + Send + 'static) {
    std::thread::spawn(move || {
        let mut chunk = [0; 512];
        loop {
            match from.read(&mut chunk) {
                Ok(count) if to.write_all(&chunk[..count]).is_ok() => {}
                Err(error) if error.kind() == std::io::ErrorKind::TimedOut => {}
                _ => return,
            }
        }
    });
}
