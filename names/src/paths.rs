//! Files, and the paths that imports give them.

use std::io;
use std::path::{Component, Path, PathBuf};

/// No larger file is read from the disk.
const LARGEST_FILE: u64 = 256 << 20;

/// `path` without `.`, and without each `..` that follows a name. It does not look at the disk, so links stay.
pub fn normalized(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

/// The path in the text of an import.
pub(crate) fn unquoted(written: &str) -> &str {
    let inside = |quote| written.strip_prefix(quote)?.strip_suffix(quote);
    ['"', '\'', '`'].into_iter().find_map(inside).unwrap_or(written)
}

/// The text of a file in UTF-8, without a byte order mark.
///
/// # Errors
/// Also if it is no plain file, since an import of a pipe or a device might never end.
pub fn read_text(path: &Path) -> io::Result<String> {
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a plain file"));
    } else if metadata.len() >= LARGEST_FILE {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, "it has 256 MiB or more"));
    }
    let text = std::fs::read_to_string(path)?;
    Ok(text.strip_prefix('\u{feff}').map(str::to_owned).unwrap_or(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_loses_its_detours_but_not_its_way_out() {
        for (written, normal) in [
            ("a/./b/../c", "a/c"),
            ("../../a/..", "../.."),
            ("/../é", "/é"),
            ("./a", "a"),
        ] {
            assert_eq!(normalized(Path::new(written)), Path::new(normal));
        }
    }
}
