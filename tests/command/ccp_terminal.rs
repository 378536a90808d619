//! CCP with real programs on a pseudo-terminal, and with a user at one.

use std::path::Path;

use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{LocalModes, tcgetattr};

use crate::support::{Ended, Folder, Watcher};
use crate::terminal::Terminal;

/// A folder in which `a.ccp` is to be run with `sh other`.
fn prepare(other: &str, program: &str) -> (Folder, std::process::Command) {
    let folder = Folder::new();
    folder.write("other", other);
    folder.write("a.ccp", program);
    let mut command = folder.command("a.ccp --tty");
    command.arg("sh other");
    (folder, command)
}

fn run(other: &str, program: &str) -> (Folder, Ended) {
    let (folder, mut command) = prepare(other, program);
    let ended = Ended::of(command.spawn().unwrap());
    (folder, ended)
}

/// Notes in `pids` three processes that ignore the hang-up, one in a session of its own, and then reads.
const STUBBORN: &str = "trap '' HUP INT TERM; echo $$ >pids; sleep 600 & echo $! >>pids
    (setsid sleep 600 & echo $! >>pids); echo ready; read line; sleep 600";

#[track_caller]
fn assert_all_gone(folder: &Folder) {
    let pids = String::from_utf8(folder.read("pids")).unwrap();
    assert_eq!(pids.lines().map(|pid| Path::new("/proc").join(pid).exists()).collect::<Vec<_>>(), [false; 3]);
}

#[test]
fn a_send_ends_when_the_program_reads_and_not_when_it_is_silent() {
    let other = "stty -echo; read a; sleep 0.3 | cat; echo $a; read b </dev/tty; echo $b$b";
    run(other, "TTYON(1) >1$^M! COMMENT('then') >2$^M!").1.prints("1\r\nthen\n22\r\n");
}

#[test]
fn a_child_in_a_session_of_its_own_can_wait_too() {
    let other = "stty -echo; setsid -w sh -c 'read a; sleep 0.3; echo $a$a; read b'; echo end";
    run(other, "TTYON(1) >1$^M! COMMENT('then') >$^M!").1.prints("11\r\nthen\nend\r\n");
}

#[test]
fn a_program_may_have_any_name() {
    let other =
        "ln -s \"$(command -v sh)\" 'a) S 1 1 ('; exec './a) S 1 1 (' -c 'sleep 0.3; echo ready; read a'";
    run(other, "TTYON(1) >! COMMENT('then')").1.prints("ready\r\nthen\n");
}

#[test]
fn a_file_is_the_one_that_has_its_name_now() {
    let other = "stty -echo; read a; echo one; read a; mv LOG OLD; echo new >LOG; echo two; read a; rm LOG; echo three";
    let program = "OUTFILE('LOG') >$^M! CALL(SHOW) >$^M! CALL(SHOW) >$^M! CALL(SHOW) JUMP(END)
        FUNCTION(SHOW,$S) SHOW: GSTRING('LOG',X,'',^M) COMMENT(X) JUMP(RETURN) END:";
    let (folder, ended) = run(other, program);
    ended.prints("one\nnew\ntwo\nthree\n");
    assert_eq!(folder.read("OLD"), b"one\r\n");
}

#[test]
fn an_earlier_outfile_can_be_run() {
    let other = "stty -echo -onlcr; read a; echo 'echo ran'; read a; chmod +x made; ./made";
    run(other, "OUTFILE('made') >$^M! OUTFILE('LOG') TTYON(1) >$^M!").1.prints("ran\n");
}

#[test]
fn no_process_is_left_however_the_run_ends() {
    for (program, status) in [(">!", 0), (">$^M% X = Y,", 1)] {
        let (folder, ended) = run(STUBBORN, program);
        ended.says(status, &[]);
        assert_all_gone(&folder);
    }
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let (folder, mut command) = prepare(STUBBORN, "TTYON(1) >$^M!");
        let mut child = command.spawn().unwrap();
        Watcher::new(child.stdout.take().unwrap()).expect("ready");
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().code(), (signal == Signal::INT).then_some(130));
        assert_all_gone(&folder);
    }
}

#[test]
fn a_flood_loses_nothing_and_does_not_stop_the_clock() {
    let (folder, ended) = run("seq 100000; kill -9 $$", "OUTFILE('LOG') >!");
    ended.prints("");
    assert_eq!(folder.read("LOG"), (1..=100_000).map(|n| format!("{n}\r\n")).collect::<String>().as_bytes());
    run("yes", "TIME(0,LATE) >! COMMENT('wrong') LATE:").1.prints("");
}

#[test]
fn bytes_that_are_not_text_pass_both_ways() {
    let program = "OUTFILE('LOG') >! GSTRING('LOG',X,'<','>') >$X.$^M!";
    let (folder, ended) = run("stty -echo; printf '<\\377\\303>'; head -n 1 >got", program);
    ended.prints("");
    assert_eq!(folder.read("got"), b"\xFF\xC3\n");
}

#[test]
fn a_line_is_limited_only_in_canonical_mode() {
    let program = |length| format!(">{}$^J!", "x".repeat(length));
    let (folder, ended) = run("head -n 1 >got", &program(4095));
    ended.prints("");
    assert_eq!(folder.read("got").len(), 4096);
    run("head -n 1 >got", &program(4096)).1.says(1, &["LINE TOO LONG"]);
    let (folder, ended) = run("stty raw; head -n 1 >got", &program(50_000));
    ended.prints("");
    assert_eq!(folder.read("got").len(), 50_001);
}

#[test]
fn the_sandbox_refuses_a_program() {
    let (folder, mut command) = prepare("touch ran", ">!");
    Ended::of(command.arg("--sandbox").spawn().unwrap()).says(2, &["CANNOT START", "--sandbox"]);
    assert!(!folder.path("ran").exists());
}

#[test]
fn the_terminal_is_restored_however_interact_ends() {
    for (keys, signal, status) in
        [("\x1B", None, Some(0)), ("\x03", None, Some(1)), ("", Some(Signal::TERM), None)]
    {
        let (_folder, command) = prepare("read line; echo \"<$line>\"; cat", "INTERACT(>)");
        let mut terminal = Terminal::new(command);
        terminal.screen.expect("\x07\x07\x07");
        terminal.press("hello\r").expect("<hello>");
        assert!(!tcgetattr(&terminal.keyboard).unwrap().local_modes.contains(LocalModes::ICANON));
        terminal.press(keys);
        signal.inspect(|&signal| kill_process(Pid::from_child(&terminal.child), signal).unwrap());
        assert_eq!(terminal.child.wait().unwrap().code(), status);
        assert!(
            tcgetattr(&terminal.keyboard)
                .unwrap()
                .local_modes
                .contains(LocalModes::ICANON | LocalModes::ECHO)
        );
    }
}
