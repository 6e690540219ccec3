//! The few SVG elements that the charts are made of.

pub(super) const WIDTH: f64 = 760.0;
pub(super) const MARGIN: f64 = 16.0;
/// A generous width for one character of a label.
const CHARACTER_WIDTH: f64 = 7.0;
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const PALETTE: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777777", "#222222"];

pub(super) fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER_WIDTH
}

/// The place of `name` in `names`, where it is added if new.
pub(super) fn intern(names: &mut Vec<String>, name: &str) -> usize {
    names.iter().position(|known| known == name).unwrap_or_else(|| {
        names.push(name.to_owned());
        names.len() - 1
    })
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn colour(series: usize) -> &'static str {
    PALETTE[series % PALETTE.len()]
}

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) struct Canvas {
    elements: Vec<String>,
}

impl Canvas {
    /// A canvas with the title and the legend drawn, and the height that they take.
    pub(super) fn new(title: &str, series: &[String]) -> (Self, f64) {
        let title = escaped(title);
        let heading = format!(
            r#"<text x="{MARGIN}" y="26" font-size="15" font-weight="bold">{title}</text>"#
        );
        let mut canvas = Self { elements: vec![format!("<title>{title}</title>"), heading] };
        let (mut x, mut y) = (MARGIN, 48.0);
        for (index, name) in series.iter().enumerate() {
            let width = text_width(name) + 30.0;
            if x + width > WIDTH {
                (x, y) = (MARGIN, y + 18.0);
            }
            canvas.rectangle((x, y - 5.0), (10.0, 10.0), index);
            canvas.text((x + 15.0, y), Anchor::Start, name);
            x += width;
        }
        (canvas, y + 22.0)
    }

    /// Text that is centred on `y`.
    pub(super) fn text(&mut self, (x, y): (f64, f64), anchor: Anchor, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let (baseline, text) = (y + 4.0, escaped(text));
        self.elements.push(format!(
            r#"<text x="{x:.1}" y="{baseline:.1}" text-anchor="{anchor}">{text}</text>"#
        ));
    }

    pub(super) fn rectangle(&mut self, (x, y): (f64, f64), size: (f64, f64), series: usize) {
        let ((width, height), fill) = (size, colour(series));
        self.elements.push(format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height}" fill="{fill}"/>"#
        ));
    }

    pub(super) fn dot(&mut self, (x, y): (f64, f64), series: usize) {
        let fill = colour(series);
        self.elements.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="5" fill="{fill}"/>"#));
    }

    pub(super) fn grid_line(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64)) {
        self.elements
            .push(format!(r##"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="#ddd"/>"##));
    }

    /// The document, on a white ground so that it also reads on a dark page.
    pub(super) fn finish(self, height: f64) -> String {
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" font-family="sans-serif" font-size="12" fill="#222">
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
{}
</svg>
"##,
            self.elements.join("\n")
        )
    }
}
