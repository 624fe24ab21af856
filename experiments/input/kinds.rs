//! Files that are no text, known by their first bytes.

const AS_PNG: &str = "save it as a PNG";
const AS_CSV: &str = "save it as text or CSV";
const UNPACK: &str = "unpack it first";

/// What a file is and what to do about that, if it is of a kind that people mistake for a list or for a PNG.
pub(super) fn mistaken(bytes: &[u8]) -> Option<String> {
    let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    let is_markup = |tag: &[u8]| has(0, b"<") && bytes[..bytes.len().min(1024)].windows(tag.len()).any(|it| it == tag);
    let (kind, advice) = match bytes {
        [0x89, b'P', b'N', b'G', ..] => ("a PNG picture", "a start or a shape can be one, if its name ends in .png"),
        [0xff, 0xd8, 0xff, ..] => ("a JPEG picture", AS_PNG),
        _ if has(0, b"GIF87a") || has(0, b"GIF89a") => ("a GIF picture", AS_PNG),
        _ if has(0, b"RIFF") && has(8, b"WEBP") => ("a WebP picture", AS_PNG),
        _ if has(0, b"BM") && has(6, &[0; 4]) => ("a BMP picture", AS_PNG),
        _ if has(0, b"II*\0") || has(0, b"MM\0*") => ("a TIFF picture", AS_PNG),
        _ if has(4, b"ftyphei") || has(4, b"ftypmif1") || has(4, b"ftypavif") => ("a HEIC or AVIF picture", AS_PNG),
        _ if is_markup(b"<svg") => ("an SVG drawing", AS_PNG),
        _ if has(0, b"%PDF-") => ("a PDF", "save a drawing as a PNG, and a table as text or CSV"),
        _ if has(0, b"PK\x03\x04") => ("a zip file or a workbook", "unpack it, or save it as text or CSV"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an Excel or Word file", AS_CSV),
        _ if has(0, b"{\\rtf") => ("rich text (RTF)", "save it as plain text"),
        _ if has(0, b"PAR1") && bytes.ends_with(b"PAR1") => ("a Parquet file", AS_CSV),
        _ if has(0, b"\x93NUMPY") => ("a NumPy array", "save it with numpy.savetxt"),
        _ if has(0, b"\x89HDF") || has(0, b"MATLAB 5.0 MAT") => ("an HDF5 or MATLAB file", AS_CSV),
        [0x1f, 0x8b, ..] => ("a gzip file", UNPACK),
        _ if has(0, b"BZh") && has(4, b"1AY&SY") => ("a bzip2 file", UNPACK),
        _ if has(0, b"\xfd7zXZ") => ("an xz file", UNPACK),
        _ if has(0, b"7z\xbc\xaf") => ("a 7z file", UNPACK),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("a zstd file", UNPACK),
        _ => return None,
    };
    Some(format!("this is {kind}; {advice}"))
}
