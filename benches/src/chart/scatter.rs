//! Labelled points on two axes.

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, MARGIN, WIDTH, intern, text_width};
use super::{Chart, Scale};

const PLOT_HEIGHT: f64 = 340.0;
const LINE_HEIGHT: f64 = 13.0;

/// Labelled points, such as space against time, with a colour for each series.
#[derive(Debug, Clone)]
pub struct ScatterChart {
    title: String,
    x_axis: (String, Scale),
    y_axis: (String, Scale),
    series: Vec<String>,
    points: Vec<Point>,
}

#[derive(Debug, Clone)]
struct Point {
    series: usize,
    label: String,
    x: f64,
    y: f64,
}

impl ScatterChart {
    /// An empty chart; each axis has a name and a scale.
    pub fn new(title: &str, x_axis: (&str, Scale), y_axis: (&str, Scale)) -> Self {
        Self {
            title: title.to_owned(),
            x_axis: (x_axis.0.to_owned(), x_axis.1),
            y_axis: (y_axis.0.to_owned(), y_axis.1),
            series: Vec::new(),
            points: Vec::new(),
        }
    }

    /// Adds a point. The legend names `series`; `label`, which may be empty, stands by the point.
    pub fn point(&mut self, series: &str, label: &str, x: f64, y: f64) -> &mut Self {
        let series = intern(&mut self.series, series);
        self.points.push(Point { series, label: label.to_owned(), x, y });
        self
    }
}

impl Chart for ScatterChart {
    fn title(&self) -> &str {
        &self.title
    }

    fn to_svg(&self) -> String {
        let (mut canvas, top) = Canvas::new(&self.title, &self.series);
        canvas.text((MARGIN, top + 4.0), Anchor::Start, &self.y_axis.0);
        let (left, right, top) = (72.0, WIDTH - 40.0, top + 26.0);
        let bottom = top + PLOT_HEIGHT;
        let x_axis = Axis::new(self.x_axis.1, self.points.iter().map(|p| p.x), (left, right));
        let y_axis = Axis::new(self.y_axis.1, self.points.iter().map(|p| p.y), (bottom, top));
        let height = x_axis.draw_below(&mut canvas, &self.x_axis.0, top, bottom);
        for (y, label) in y_axis.ticks() {
            canvas.grid_line((left, y), (right, y));
            canvas.text((left - 8.0, y), Anchor::End, &label);
        }

        let place = |point: &Point| (x_axis.place(point.x), y_axis.place(point.y));
        let dot = |(x, y)| Span { left: x - 5.0, width: 10.0, y };
        let mut taken: Vec<Span> = self.points.iter().map(place).map(dot).collect();
        for point in &self.points {
            canvas.dot(place(point), point.series);
            if !point.label.is_empty() {
                let span = Span::free_beside(place(point), text_width(&point.label), &taken);
                if span.left > place(point).0 {
                    canvas.text((span.left, span.y), Anchor::Start, &point.label);
                } else {
                    canvas.text((span.left + span.width, span.y), Anchor::End, &point.label);
                }
                taken.push(span);
            }
        }
        canvas.finish(height)
    }
}

/// The room that a dot or a line of text takes.
#[derive(Clone, Copy)]
struct Span {
    left: f64,
    width: f64,
    y: f64,
}

impl Span {
    /// The nearest room beside a point that is on the page and, if possible, not `taken`.
    fn free_beside((x, y): (f64, f64), width: f64, taken: &[Self]) -> Self {
        let candidates = [0.0, -0.5, 0.5, -1.0, 1.0, -1.5, 1.5, -2.0, 2.0].map(|lines| {
            [x + 9.0, x - 9.0 - width].map(|left| Self { left, width, y: y + lines * LINE_HEIGHT })
        });
        let on_page = |span: &&Self| span.left >= MARGIN && span.left + width <= WIDTH;
        let clashes = |span: &&Self| taken.iter().filter(|other| span.overlaps(other)).count();
        *candidates
            .iter()
            .flatten()
            .filter(on_page)
            .min_by_key(clashes)
            .unwrap_or(&candidates[0][0])
    }

    fn overlaps(&self, other: &Self) -> bool {
        (self.y - other.y).abs() < LINE_HEIGHT
            && self.left < other.left + other.width
            && other.left < self.left + self.width
    }
}
