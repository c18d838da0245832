//! The head that the commands' HTML pages share.

use super::escape;

/// A page up to the end of the markup `body`, which goes on with what the command writes next.
/// Its policy lets the page load nothing.
pub fn opening(title: &str, style: &str, body: &str) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}</title>
<style>
{style}</style>
</head>
<body>
{}"#,
        escape::html(title),
        body.trim_end()
    )
}
