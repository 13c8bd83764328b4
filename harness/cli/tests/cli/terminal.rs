//! A query on a terminal: its progress, and Ctrl-C.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::io::Read;
use std::os::fd::FromRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command};
use std::ptr::{null, null_mut};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::skyproof;
use crate::support::{Ended, Sandbox};

/// A new pseudo-terminal: its screen, and the end that a program writes to.
#[allow(unsafe_code)]
pub(crate) fn open() -> [File; 2] {
    let mut screen = 0;
    let mut program = 0;
    // SAFETY: `openpty` writes two new descriptors, which nothing else owns, and takes null for its
    // settings.
    unsafe {
        assert_eq!(
            libc::openpty(&mut screen, &mut program, null_mut(), null(), null()),
            0
        );
        [File::from_raw_fd(screen), File::from_raw_fd(program)]
    }
}

/// All that the screen shows up to `end`.
pub(crate) fn read_until(screen: &mut File, end: &str) -> String {
    let mut shown = Vec::new();
    while !shown.ends_with(end.as_bytes()) {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap();
        shown.extend(byte);
    }
    String::from_utf8(shown).unwrap()
}

/// As in the foreground of a shell. Its background jobs, which may be these tests, ignore Ctrl-C.
#[allow(unsafe_code)]
fn start(mut command: Command) -> Child {
    let heed_interrupts = || {
        // SAFETY: it installs no handler.
        unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
        Ok(())
    };
    // SAFETY: `signal` may be called between fork and exec.
    unsafe { command.pre_exec(heed_interrupts) }
        .spawn()
        .unwrap()
}

#[track_caller]
fn assert_interrupt_leaves_nothing(mut child: Child, sandbox: &Sandbox) {
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGINT));
    let files = fs::read_dir(sandbox.path(""))
        .unwrap()
        .map(|file| file.unwrap().file_name());
    assert_eq!(Vec::from_iter(files), ["t.csv"]);
}

fn rows_of_one_key(count: u32) -> Sandbox {
    let sandbox = skyproof();
    sandbox.write(
        "t.csv",
        format!(
            "k,x\n{}",
            String::from_iter((0..count).map(|x| format!("a,{x}\n")))
        ),
    );
    sandbox
}

/// No pair meets its condition, and no bound tells so. All ten billion would take many minutes.
#[test]
fn a_long_query_shows_its_progress_until_it_is_interrupted() {
    let sandbox = rows_of_one_key(100_000);
    let [mut screen, program] = open();
    let mut command = sandbox.command([
        "join",
        "t.csv",
        "t.csv",
        "--on=k",
        "--of=l.x + r.x min",
        "--where=l.x * r.x > r.x * l.x",
        "--levels=2",
        "-o",
        "out.csv",
    ]);
    command.env("TERM", "xterm").stderr(program);
    let child = start(command);
    read_until(&mut screen, "Comparing: ");
    assert!(read_until(&mut screen, " s)").contains("% ("));
    assert_interrupt_leaves_nothing(child, &sandbox);
}

/// Its million lines take seconds to write.
#[test]
fn an_interrupt_while_the_answer_is_written_leaves_no_file() {
    let sandbox = rows_of_one_key(1000);
    let mut child = start(sandbox.command([
        "join",
        "t.csv",
        "t.csv",
        "--on=k",
        "--of=0 * l.x min",
        "-o",
        "out.json",
    ]));
    let folder = sandbox.path("").canonicalize().unwrap();
    let descriptors = format!("/proc/{}/fd", child.id());
    let is_writing = || {
        let mut open = fs::read_dir(&descriptors)
            .unwrap()
            .flatten()
            .flat_map(|file| fs::read_link(file.path()));
        open.any(|path| path.parent() == Some(&folder) && !path.ends_with("t.csv"))
    };
    while !is_writing() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::yield_now();
    }
    assert_interrupt_leaves_nothing(child, &sandbox);
}

#[test]
fn a_binary_format_is_not_written_to_a_terminal() {
    let sandbox = skyproof();
    sandbox.write("t.csv", "x\n1\n");
    for format in ["parquet", "xlsx"] {
        for output in ["-", "/dev/stdout"] {
            let [_screen, terminal] = open();
            let mut command = sandbox.command(["skyline", "t.csv", "--of", "x min"]);
            command.args(["--format", format, "-o", output]);
            Ended::of(command.stdout(terminal), 2).says("is not written to a terminal");
        }
    }
}
