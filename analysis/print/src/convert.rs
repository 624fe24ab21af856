//! Turns SVG into PDF and into pixels, with the built-in font and no other.

use std::sync::{Arc, LazyLock};

use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, Group, Node, Tree, fontdb};

/// The largest image that is made: 400 MB while it is drawn.
const MAX_PIXELS: f64 = 1e8;

static FONTS: LazyLock<Arc<fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    for face in [dejavu::sans::regular(), dejavu::sans::oblique()] {
        fonts.load_font_source(fontdb::Source::Binary(Arc::new(face)));
    }
    Arc::new(fonts)
});

/// Why a drawing could not be converted.
#[derive(Debug, thiserror::Error)]
#[error("cannot convert the drawing: {0}")]
pub struct Error(String);

fn failed(cause: impl ToString) -> Error {
    Error(cause.to_string())
}

/// An image in memory.
pub struct Pixels {
    /// Pixels in a row.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// Red, green and blue of each pixel, row by row from the top.
    pub rgb: Vec<[u8; 3]>,
}

fn parse(svg: &str) -> Result<Tree, Error> {
    // At 72 dots to the inch, the tree's unit is the point.
    let options = usvg::Options { fontdb: FONTS.clone(), dpi: 72.0, ..Default::default() };
    Tree::from_str(svg, &options).map_err(failed)
}

/// A one-page vector PDF of the same size, with the glyphs that it uses embedded.
pub fn pdf(svg: &str) -> Result<Vec<u8>, Error> {
    let tree = parse(svg)?;
    let size = Size::from_wh(tree.size().width(), tree.size().height()).ok_or_else(|| failed("it is empty"))?;
    // pdfTeX warns of any included PDF that is newer than its own, which is 1.5.
    let configuration = krilla::configure::ConfigurationBuilder::new()
        .with_version(krilla::configure::PdfVersion::Pdf15)
        .finish()
        .map_err(|error| failed(format!("{error:?}")))?;
    let mut document = krilla::Document::new_with(krilla::SerializeSettings { configuration, ..Default::default() });
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(&tree, size, SvgSettings::default());
    surface.finish();
    page.finish();
    document.finish().map_err(|error| failed(format!("{error:?}")))
}

/// The drawing at `dpi` pixels to the inch.
pub fn pixels(svg: &str, dpi: f64) -> Result<Pixels, Error> {
    let tree = parse(svg)?;
    let scale = dpi / 72.0;
    let [width, height] = [tree.size().width(), tree.size().height()].map(|side| (f64::from(side) * scale).round());
    if width * height > MAX_PIXELS {
        return Err(failed(format!("{width} by {height} pixels is more than the limit of {MAX_PIXELS} in all")));
    }
    let mut pixmap = Pixmap::new(width as u32, height as u32).ok_or_else(|| failed("it has no pixels"))?;
    pixmap.fill(resvg::tiny_skia::Color::WHITE);
    resvg::render(&tree, Transform::from_scale(scale as f32, scale as f32), &mut pixmap.as_mut());
    let rgb = pixmap.pixels().iter().map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
    Ok(Pixels { width: pixmap.width(), height: pixmap.height(), rgb })
}

/// A PNG at `dpi`. It records that figure, so that it is placed at the drawing's size.
pub fn png(svg: &str, dpi: f64) -> Result<Vec<u8>, Error> {
    let image = pixels(svg, dpi)?;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width, image.height);
    let per_metre = (dpi / 0.0254).round() as u32;
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    let mut writer = encoder.write_header().map_err(failed)?;
    writer.write_image_data(image.rgb.as_flattened()).map_err(failed)?;
    writer.finish().map_err(failed)?;
    Ok(bytes)
}

/// Each text as it is really set, with the left, top, right and bottom of its ink: for checking a layout.
pub fn text_boxes(svg: &str) -> Result<Vec<(String, [f32; 4])>, Error> {
    fn collect(group: &Group, boxes: &mut Vec<(String, [f32; 4])>) {
        for node in group.children() {
            match node {
                Node::Group(group) => collect(group, boxes),
                Node::Text(text) => {
                    boxes.extend(text.flattened().bounding_box().transform(text.abs_transform()).map(|ink| {
                        let words = text.chunks().iter().map(|chunk| chunk.text()).collect();
                        (words, [ink.left(), ink.top(), ink.right(), ink.bottom()])
                    }))
                }
                _ => {}
            }
        }
    }
    let mut boxes = Vec::new();
    collect(parse(svg)?.root(), &mut boxes);
    Ok(boxes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Anchor, Drawing, Text};

    const NAME: &str = "</text><script>a&b $x$";

    fn sample() -> String {
        let mut drawing = Drawing::new(144.0, 36.0);
        drawing.text((10.0, 20.0), NAME, 8.0, Anchor::Start);
        drawing.svg()
    }

    #[test]
    fn a_name_is_set_as_text_at_its_measured_width() {
        let [(words, [left, _, right, _])] = &text_boxes(&sample()).unwrap()[..] else { panic!("not one text") };
        assert_eq!(words, NAME);
        assert!((f64::from(right - left) - Text::from(NAME).width(8.0)).abs() < 3.0);
    }

    #[test]
    fn the_pdf_has_the_size_and_embeds_the_font() {
        let pdf = String::from_utf8_lossy(&pdf(&sample()).unwrap()).replace(' ', "");
        assert!(pdf.starts_with("%PDF-1.5") && pdf.contains("/MediaBox[0014436]"), "{pdf}");
        assert!(pdf.contains("/FontFile2") && pdf.contains("DejaVuSans"));
    }

    #[test]
    fn pixels_follow_the_resolution_up_to_a_limit() {
        let image = pixels(&sample(), 100.0).unwrap();
        assert_eq!((image.width, image.height), (200, 50));
        assert!(image.rgb.iter().any(|pixel| pixel[0] < 100));
        assert!(png(&sample(), 1e6).unwrap_err().to_string().contains("limit"));
    }
}
