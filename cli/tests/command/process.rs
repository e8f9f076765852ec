//! The command among other processes: pipes, terminals and the system's limits.

use crate::{Folder, Ran, TAILWOOD};
use std::process::Command;

fn shell(folder: &Folder, script: &str) -> Ran {
    folder.spawn(
        Command::new("sh")
            .args(["-c", script])
            .env("TAILWOOD", TAILWOOD)
            .env("TERM", "xterm")
            .env_remove("NO_COLOR"),
        b"",
    )
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new().with("long.txt", "1+".repeat(40) + "1");
    let ran = shell(
        &folder,
        r#"{ "$TAILWOOD" parse --all sums.tw long.txt; echo "status $?" >&2; } | head -n 1"#,
    );
    assert_eq!((&*ran.out, &*ran.err), ("E.Add 0..81\n", "status 0\n"));
}

#[test]
fn a_closed_pipe_does_not_hide_an_input_that_has_failed() {
    let folder = Folder::new().with("bad.txt", "?").with("long.txt", "1+".repeat(40) + "1");
    let ran = shell(
        &folder,
        r#"{ "$TAILWOOD" parse --all sums.tw bad.txt long.txt 2> /dev/null; echo "status $?" >&2; } | head -n 1"#,
    );
    assert_eq!((&*ran.out, &*ran.err), ("bad.txt: rejected\n", "status 1\n"));
}

#[test]
#[ignore = "needs `script` from util-linux"]
fn a_terminal_gets_colour_and_progress() {
    let folder = Folder::new().with("lines.txt", "?\n".to_owned() + &("1+".repeat(60) + "1\n").repeat(20_000));
    let ran = shell(
        &folder,
        r#"script -qec '"$TAILWOOD" count --lines sums.tw lines.txt --timeout 3 > /dev/null' /dev/null"#,
    );
    assert!(ran.out.contains("\x1b[1;31merror:") && ran.out.contains(" of 20001"), "{ran:?}");
}

#[test]
#[ignore = "needs `script` from util-linux"]
fn progress_names_each_file_and_is_wiped_before_its_line() {
    let folder = Folder::new().with("a", "1").with("b", "2");
    let ran = shell(&folder, r#"script -qec '"$TAILWOOD" parse sums.tw a b' /dev/null"#);
    assert_eq!(ran.out, "file 1 of 2: a \r\x1b[Ka: ok\r\nfile 2 of 2: b \r\x1b[Kb: ok\r\n");
}

#[test]
#[ignore = "needs bash"]
fn bash_completes_commands_flags_and_their_values() {
    let script = r#"
        source <("$TAILWOOD" completions bash)
        offer() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _tailwood tailwood "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"; }
        offer tailwood pr
        offer tailwood parse --rec
        offer tailwood parse --format s
    "#;
    let ran = shell(&Folder::new().with("offers.sh", script), "bash offers.sh");
    assert_eq!((&*ran.out, &*ran.err), ("profile\n--recover\nsexp svg\n", ""));
}

#[test]
fn each_shell_gets_its_completions() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = Folder::new().out(&format!("completions {shell}"), "");
        assert!(script.contains("generate") && script.contains("max-work"), "{shell}");
    }
}

#[test]
#[ignore = "needs `ulimit -v` and `timeout`"]
fn limits_hold_within_those_of_the_system() {
    let folder = Folder::new().with("long.txt", "1+".repeat(50_000) + "1").with("one.txt", "1");
    let folder = folder.with("deep.tw", format!("S = {}\"1\"{};", "(".repeat(100_000), ")".repeat(100_000)));
    let folder = folder
        .with("count.tw", r#"S = "1"{1,1000000000};"#)
        .with("dfa.tw", r#"S = r"[01]*1[01]{40}";"#);
    let folder = folder
        .with("grow.tw", r#"S = P<"1">; P<T> = P<(T T)> | P<T?>;"#)
        .with("self.tw", r#"include "self.tw";"#);
    let cases = [
        ("sums.tw long.txt", 3),
        ("sums.tw /dev/zero", 3),
        ("deep.tw one.txt", 2),
        ("count.tw one.txt", 2),
        ("dfa.tw one.txt", 2),
        ("grow.tw one.txt", 2),
        ("self.tw one.txt", 2),
    ];
    for (arguments, status) in cases {
        let ran = shell(
            &folder,
            &format!(r#"ulimit -v 400000; timeout 60 "$TAILWOOD" count {arguments}"#),
        );
        assert!(ran.status == status && ran.err.starts_with("error: "), "{arguments}: {ran:?}");
    }
}

#[test]
#[ignore = "needs `ulimit -v`"]
fn readings_that_came_to_nothing_take_no_room_in_the_index() {
    let items: String = (0..1000).map(|n| format!(r#"| A{n} ":" "k{n};" "#)).collect();
    let words: String = (0..1000).map(|n| format!(r#"A{n} = "a"; "#)).collect();
    let folder = Folder::new().with("wide.tw", format!(r#"S = I* ("z" | Z); Z = "z"; I = "i" {items}; {words}"#));
    let folder = folder.with("wide.txt", "a:k1;".repeat(100_000) + "z");
    let ran = shell(&folder, r#"ulimit -v 300000; "$TAILWOOD" count wide.tw wide.txt"#);
    assert_eq!((ran.status, ran.out.trim()), (0, "2"), "{ran:?}");
}

#[test]
fn a_time_limit_keeps_the_lines_that_were_finished() {
    let input = format!("1\n1+2+3\n{}1\n", "1+".repeat(20_000));
    let ran = Folder::new().run("count --lines sums.tw --timeout 2", input);
    assert_eq!((ran.status, &*ran.out), (3, "1\n2\n"), "{}", ran.err);
}

#[test]
#[cfg(target_os = "linux")]
fn an_include_is_found_in_a_folder_whose_name_is_not_utf_8() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::new();
    let inner = folder.0.join(std::ffi::OsStr::from_bytes(b"caf\xe9"));
    std::fs::create_dir_all(&inner).unwrap();
    std::fs::write(inner.join("g.tw"), r#"include "a.tw"; S = A;"#).unwrap();
    std::fs::write(inner.join("a.tw"), r#"A = "a";"#).unwrap();
    let ran = folder.spawn(Command::new(TAILWOOD).arg("count").arg(inner.join("g.tw")), b"a");
    assert_eq!((ran.status, &*ran.out), (0, "1\n"), "{}", ran.err);
}
