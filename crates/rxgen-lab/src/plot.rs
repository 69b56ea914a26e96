//! Charts as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(0, 0, 0)];
const FONT: &str = "sans-serif";

pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// For a logarithmic y axis that ends at 1: its lowest value.
    pub log_floor: Option<f64>,
    pub series: Vec<Series>,
}

#[derive(Default)]
pub struct Series {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub line: bool,
    pub markers: bool,
    /// Vertical bars: x, low, high.
    pub intervals: Vec<(f64, f64, f64)>,
}

impl Series {
    pub fn line(label: &str, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.to_owned(), points, line: true, ..Self::default() }
    }

    pub fn markers(label: &str, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.to_owned(), points, markers: true, ..Self::default() }
    }
}

/// Charts side by side, in rows of two.
pub fn svg(charts: &[Chart]) -> Result<String> {
    let (rows, columns) = (charts.len().div_ceil(2), charts.len().min(2));
    let size = if columns == 1 { (800, 500) } else { (1200, 420 * rows as u32) };
    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    page.fill(&WHITE)?;
    charts
        .iter()
        .zip(page.split_evenly((rows, columns)))
        .try_for_each(|(chart, area)| chart.draw(&area))?;
    page.present()?;
    drop(page);
    Ok(svg)
}

impl Chart {
    pub fn linear(title: &str, x_label: &str, y_label: &str, series: Vec<Series>) -> Self {
        let [title, x_label, y_label] = [title, x_label, y_label].map(str::to_owned);
        Self { title, x_label, y_label, log_floor: None, series }
    }

    fn draw(&self, area: &DrawingArea<SVGBackend, plotters::coord::Shift>) -> Result<()> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let height = |y: f64| if self.log_floor.is_some() { y.log10() } else { y };
        let x_range = padded(points().map(|point| point.0));
        let y_range = match self.log_floor {
            Some(floor) => floor.log10().floor()..0.0,
            None => padded(points().map(|point| point.1)),
        };
        // XML has no way to write most control characters. plotters escapes the rest.
        let title = self
            .title
            .replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        let mut chart = ChartBuilder::on(area)
            .caption(title, (FONT, 20))
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(x_range.clone(), y_range.clone())?;
        let percent = |power: &f64| {
            format!("{:.*} %", (-power - 2.0).max(0.0) as usize, 10_f64.powf(power + 2.0))
        };
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(&self.x_label).y_desc(&self.y_label).label_style((FONT, 16)).max_light_lines(0);
        if self.log_floor.is_some() {
            mesh.y_labels((1.0 - y_range.start) as usize).y_label_formatter(&percent);
        }
        mesh.draw()?;

        for (series, &colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let scaled = series.points.iter().map(|&(x, y)| (x, height(y)));
            let shown: Vec<(f64, f64)> = scaled.filter(|point| point.1 >= y_range.start).collect();
            let line = shown.iter().copied().filter(|_| series.line);
            chart
                .draw_series(LineSeries::new(line, colour.stroke_width(2)))?
                .label(&series.label)
                .legend(move |(x, y)| {
                    PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3))
                });
            let radius = if shown.len() > 200 { 1 } else { 4 };
            let markers = shown.iter().filter(|_| series.markers);
            chart.draw_series(markers.map(|&point| Circle::new(point, radius, colour.filled())))?;
            chart.draw_series(series.intervals.iter().map(|&(x, low, high)| {
                PathElement::new([low, high].map(|y| (x, height(y).max(y_range.start))), colour)
            }))?;
        }
        let mut legend = chart.configure_series_labels();
        legend
            .position(emptiest_corner(&x_range, &y_range, points().map(|&(x, y)| (x, height(y)))))
            .label_font((FONT, 16));
        legend.background_style(WHITE.mix(0.9)).border_style(BLACK.mix(0.4)).draw()?;
        Ok(())
    }
}

/// Where the legend hides the fewest points.
fn emptiest_corner(
    x_range: &Range<f64>,
    y_range: &Range<f64>,
    points: impl Iterator<Item = (f64, f64)>,
) -> SeriesLabelPosition {
    use SeriesLabelPosition::{LowerLeft, LowerRight, UpperLeft, UpperRight};
    let share = |value: f64, range: &Range<f64>| (value - range.start) / (range.end - range.start);
    let shares: Vec<(f64, f64)> =
        points.map(|(x, y)| (share(x, x_range), share(y, y_range))).collect();
    let hidden = |&(_, x, y): &(SeriesLabelPosition, f64, f64)| {
        shares
            .iter()
            .filter(|point| (point.0 - x).abs() < 0.45 && (point.1 - y).abs() < 0.3)
            .count()
    };
    let corners = [
        (UpperRight, 1.0, 1.0),
        (UpperLeft, 0.0, 1.0),
        (LowerLeft, 0.0, 0.0),
        (LowerRight, 1.0, 0.0),
    ];
    corners.into_iter().min_by_key(hidden).map_or(UpperRight, |corner| corner.0)
}

/// A range a little wider than the finite values, and never empty.
fn padded(values: impl Iterator<Item = f64>) -> Range<f64> {
    let finite = values.filter(|value| value.is_finite());
    let (low, high) =
        finite.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let margin = if high - low > 1e-6 { 0.03 * (high - low) } else { 1.0 };
    low - margin..high + margin
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_odd_values_are_left_out() {
        let points = vec![(0.0, f64::NEG_INFINITY), (0.0, 0.0)];
        for log_floor in [None, Some(1e-3)] {
            let chart =
                Chart::linear("<script>&\u{1}", "", "", vec![Series::line("", points.clone())]);
            let svg = svg(&[Chart { log_floor, ..chart }]).unwrap();
            assert!(
                svg.contains("&lt;script&gt;&amp;")
                    && !svg.contains('\u{1}')
                    && !svg.contains("NaN")
            );
        }
    }
}
