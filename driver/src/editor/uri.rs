//! The way between `file:` URIs and paths.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The path that a URI names. Any other than a local file's stands for itself.
pub fn path_of(uri: &str) -> PathBuf {
    let local = uri.strip_prefix("file:").map(|rest| rest.strip_prefix("//").unwrap_or(rest));
    let local = local.map(|rest| rest.strip_prefix("localhost").unwrap_or(rest));
    let Some(escaped) = local.filter(|path| path.starts_with('/')) else { return uri.into() };
    let path = percent_decode_str(escaped).decode_utf8_lossy();
    // Windows has no `/` before the letter of a drive.
    path[usize::from(cfg!(windows) && path.get(2..3) == Some(":"))..].into()
}

/// The URI of a file.
pub fn uri_of(path: &Path) -> String {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let text = whole.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let text = text.trim_start_matches("//?/").trim_start_matches('/');
    format!("file:///{}", utf8_percent_encode(text, ESCAPED))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_comes_back_from_its_uri() {
        let path = Path::new("/a b/é#%.skel");
        assert_eq!(uri_of(path), "file:///a%20b/%C3%A9%23%25.skel");
        assert_eq!(path_of(&uri_of(path)), path);
        assert_eq!(path_of("file://localhost/a"), path_of("file:/a"));
        assert_eq!(path_of("untitled:One"), Path::new("untitled:One"));
    }
}
