//! The `vmasm` command, as a user, a script or an editor sees it.

mod assembling;
mod grammar;
mod info;
mod lsp;
mod rewriting;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use assert_cmd::assert::{Assert, OutputAssertExt};
use tempfile::TempDir;
use vm_bytecode::VerifiedProgram;

const GOOD: &str = ".const N 3\n:top print N\n";

/// A scratch folder that holds `good.vm`, `bad.vm` and `warns.vm`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("good.vm", GOOD);
        folder.write("bad.vm", "yield\n:é pirnt 1\n");
        folder.write("warns.vm", "halt 256\n");
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    fn filter(&self, arguments: &str, input: impl Into<Vec<u8>>) -> Assert {
        assert_cmd::Command::from_std(self.command(arguments)).write_stdin(input).assert()
    }

    fn load(&self, name: &str) -> VerifiedProgram {
        vm_bytecode::decode(&self.read(name)).unwrap()
    }

    fn file_count(&self) -> usize {
        fs::read_dir(&self.0).unwrap().count()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut vmasm = Command::new(env!("CARGO_BIN_EXE_vmasm"));
        vmasm.args(arguments.split_whitespace()).current_dir(&self.0);
        vmasm.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        vmasm
    }

    fn vmasm(&self, arguments: &str) -> Assert {
        self.command(arguments).assert()
    }
}

trait Printed {
    fn out(&self) -> String;
    fn err(&self) -> String;

    #[track_caller]
    fn says(&self, words: &str) {
        assert!(self.err().contains(words), "{words:?} is not in {:?}", self.err());
    }
}

impl Printed for Assert {
    fn out(&self) -> String {
        String::from_utf8(self.get_output().stdout.clone()).unwrap()
    }

    fn err(&self) -> String {
        String::from_utf8(self.get_output().stderr.clone()).unwrap()
    }
}
