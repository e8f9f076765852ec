//! Between URIs and paths.

use crate::disk::canonical;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use tailwood_names::internal::normalized;

/// The path by which the server knows the file.
pub(super) fn to_canonical_path(uri: &str) -> PathBuf {
    let path = to_path(uri);
    if path.is_absolute() { canonical(&path) } else { path }
}

/// A URI that names no file, such as `untitled:1`, is its own path, with nothing in it that a path would lose.
pub(super) fn to_path(uri: &str) -> PathBuf {
    let is_file = uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("file:"));
    if !is_file {
        return uri.replace('%', "%25").replace('/', "%2F").into();
    }
    let rest = &uri[5..];
    let path = match rest
        .strip_prefix("//")
        .map(|rest| rest.split_at(rest.find('/').unwrap_or(rest.len())))
    {
        Some(("" | "localhost", path)) => path,
        _ => rest,
    };
    let path = decoded(path);
    // Windows has `/c:/a` for `C:\a`, and editors differ in the case of that letter.
    match path.as_bytes() {
        [b'/', drive, b':', ..] if cfg!(windows) => {
            normalized(Path::new(&format!("{}{}", drive.to_ascii_uppercase() as char, &path[2..])))
        }
        _ => normalized(Path::new(&path)),
    }
}

fn decoded(text: &str) -> String {
    let mut bytes = Vec::with_capacity(text.len());
    let mut at = 0;
    while let Some(&byte) = text.as_bytes().get(at) {
        let digits = text
            .get(at + 1..at + 3)
            .filter(|digits| byte == b'%' && digits.bytes().all(|one| one.is_ascii_hexdigit()));
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(byte));
        at += if escaped.is_some() { 3 } else { 1 };
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

pub(super) fn of_path(path: &Path) -> String {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = path.trim_start_matches(r"\\?\").replace('\\', "/");
    }
    let mut uri = String::from(match path.as_bytes() {
        [b'/', b'/', ..] => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    });
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_a_file_gives_its_path() {
        let path = Path::new("/a b/é#%.x");
        assert_eq!(of_path(path), "file:///a%20b/%C3%A9%23%25.x");
        for uri in [
            &of_path(path),
            "FILE://localhost/a b/c/../%c3%a9%23%.x",
            "file:/a%20b/é%23%25.x",
        ] {
            assert_eq!(to_path(uri), path, "{uri}");
        }
        assert_ne!(to_path("untitled:a/../b"), to_path("untitled:c/../b"));
    }
}
