//! Self-contained SVG charts: no script, no outside font or style.

mod axis;
mod bar;
mod canvas;
mod scatter;

pub use axis::Scale;
pub use bar::BarChart;
pub use scatter::ScatterChart;

/// Something that [`Options::show_chart`](crate::Options::show_chart) can write.
pub trait Chart {
    /// The heading, which is also the picture's alternative text.
    fn title(&self) -> &str;

    /// The whole SVG document.
    fn to_svg(&self) -> String;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_every_mark_is_drawn() {
        let mut bars = BarChart::new("a < b", "speed");
        bars.bar("R&D", "ours", 4.0).bar("R&D", "theirs", 2.0);
        let svg = bars.to_svg();
        assert!(svg.contains("a &lt; b") && svg.contains("R&amp;D"));
        assert!(svg.contains(">4.00<") && svg.contains(">2.00<"));

        let mut points = ScatterChart::new("t", ("x", Scale::Log), ("y", Scale::Linear));
        points.point("ours", "one", 0.01, 5.0).point("ours", "two", 30.0, 5.0);
        assert_eq!(points.to_svg().matches("<circle").count(), 2);
    }
}
