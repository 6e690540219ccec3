//! Grouped horizontal bars.

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, MARGIN, WIDTH, intern, text_width};
use super::{Chart, Scale};
use crate::figure;

const BAR_PITCH: f64 = 15.0;
const GROUP_GAP: f64 = 12.0;

/// Horizontal bars: a group for each input, a colour for each contestant.
#[derive(Debug, Clone)]
pub struct BarChart {
    title: String,
    unit: String,
    groups: Vec<String>,
    series: Vec<String>,
    bars: Vec<Bar>,
}

#[derive(Debug, Clone)]
struct Bar {
    group: usize,
    series: usize,
    value: f64,
}

impl BarChart {
    /// An empty chart whose axis is labelled `unit`.
    pub fn new(title: &str, unit: &str) -> Self {
        let (title, unit) = (title.to_owned(), unit.to_owned());
        Self { title, unit, groups: Vec::new(), series: Vec::new(), bars: Vec::new() }
    }

    /// Adds a bar. Groups and series are drawn in the order of their first use.
    pub fn bar(&mut self, group: &str, series: &str, value: f64) -> &mut Self {
        let (group, series) = (intern(&mut self.groups, group), intern(&mut self.series, series));
        self.bars.push(Bar { group, series, value });
        self
    }
}

impl Chart for BarChart {
    fn title(&self) -> &str {
        &self.title
    }

    fn to_svg(&self) -> String {
        let (mut canvas, top) = Canvas::new(&self.title, &self.series);
        let left = MARGIN + 8.0 + self.groups.iter().map(|g| text_width(g)).fold(0.0, f64::max);
        let values = self.bars.iter().map(|bar| bar.value);
        let axis = Axis::new(Scale::Linear, values, (left, WIDTH - 64.0));
        let bottom =
            top + self.bars.len() as f64 * BAR_PITCH + self.groups.len() as f64 * GROUP_GAP;
        let height = axis.draw_below(&mut canvas, &self.unit, top, bottom);

        let mut y = top + GROUP_GAP / 2.0;
        for (group, name) in self.groups.iter().enumerate() {
            let group_top = y;
            for bar in self.bars.iter().filter(|bar| bar.group == group) {
                let end = axis.place(bar.value);
                canvas.rectangle((left, y + 1.0), (end - left, BAR_PITCH - 2.0), bar.series);
                canvas.text((end + 5.0, y + BAR_PITCH / 2.0), Anchor::Start, &figure(bar.value));
                y += BAR_PITCH;
            }
            canvas.text((left - 8.0, group_top.midpoint(y)), Anchor::End, name);
            y += GROUP_GAP;
        }
        canvas.finish(height)
    }
}
