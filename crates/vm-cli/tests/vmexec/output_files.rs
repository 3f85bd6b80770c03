//! What `vmasm -o` and `--trace` do to a file that is there already.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};

use crate::sandbox::{Ended, Sandbox};
use crate::system::{set_mode, unprivileged};

const WRITERS: [&str; 2] = ["vmasm main.vm -o", "vmexec main.vm --trace"];

/// The file is `folder/out`.
fn with_file(contents: &str, mode: u32, folder_mode: u32) -> Sandbox {
    let sandbox = Sandbox::with("yield");
    fs::create_dir(sandbox.path("folder")).unwrap();
    fs::write(sandbox.path("folder/out"), contents).unwrap();
    set_mode(&sandbox, "folder/out", mode);
    set_mode(&sandbox, "folder", folder_mode);
    sandbox
}

/// Its owner, group and mode, and how many files its folder has.
fn traits(sandbox: &Sandbox) -> (u32, u32, u32, usize) {
    let about = fs::metadata(sandbox.path("folder/out")).unwrap();
    (about.uid(), about.gid(), about.mode(), fs::read_dir(sandbox.path("folder")).unwrap().count())
}

fn is_all_new(sandbox: &Sandbox, name: &str) -> bool {
    let bytes = fs::read(sandbox.path(name)).unwrap();
    vm_bytecode::decode(&bytes).is_ok()
        || serde_json::from_slice::<serde_json::Value>(&bytes).is_ok()
}

#[test]
fn a_read_only_file_is_refused() {
    for writer in WRITERS {
        let sandbox = with_file("old", 0o444, 0o777);
        sandbox
            .run(&format!("{writer} folder/out"))
            .fails(3, "cannot write folder/out: it is read-only");
        assert_eq!(sandbox.text_of("folder/out"), "old");
    }
}

#[test]
fn a_file_keeps_its_owner_group_and_mode() {
    for writer in WRITERS {
        let sandbox = with_file("old", 0o640, 0o755);
        // Only root can give a file away.
        _ = chown(sandbox.path("folder/out"), Some(54321), Some(54322));
        let before = traits(&sandbox);
        sandbox.run(&format!("{writer} folder/out")).prints("");
        assert!(is_all_new(&sandbox, "folder/out") && traits(&sandbox) == before);
    }
}

#[test]
fn a_file_that_cannot_be_replaced_is_written_over() {
    for writer in WRITERS {
        let sandbox = with_file("", 0o666, 0o755);
        for folder_mode in [0o555, 0o1777, 0o777] {
            fs::write(sandbox.path("folder/out"), "longer than the new".repeat(999)).unwrap();
            set_mode(&sandbox, "folder", folder_mode);
            let before = traits(&sandbox);
            Ended::from(
                unprivileged(&sandbox, &format!("./{writer} folder/out")).output().unwrap(),
            )
            .prints("");
            assert!(is_all_new(&sandbox, "folder/out") && traits(&sandbox) == before);
        }
    }
}

#[test]
fn a_file_with_two_names_is_written_over_or_put_back() {
    for (writer, old) in WRITERS.into_iter().zip(["old".to_owned(), "old".repeat(999)]) {
        let sandbox = with_file(&old, 0o666, 0o777);
        fs::hard_link(sandbox.path("folder/out"), sandbox.path("twin")).unwrap();
        let mut limited = unprivileged(&sandbox, &format!("prlimit --fsize=20 ./{writer} twin"));
        Ended::from(limited.output().unwrap()).fails(3, "file too large");
        assert_eq!(sandbox.text_of("twin"), old);
        sandbox.run(&format!("{writer} folder/out")).prints("");
        assert!(is_all_new(&sandbox, "twin"));
    }
}
