//! Charts as SVG.

mod heading;
mod marks;

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const BLUE: RGBColor = RGBColor(0, 114, 178);
const VERMILION: RGBColor = RGBColor(213, 94, 0);
const GREEN: RGBColor = RGBColor(0, 158, 115);
const COLOURS: [RGBColor; 7] = [
    BLUE,
    VERMILION,
    GREEN,
    BLACK,
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const GREY: RGBColor = RGBColor(130, 130, 130);
const FONT: &str = "sans-serif";
/// In pixels.
const LONE_CHART: (u32, u32) = (800, 520);
const PAGE_WIDTH: u32 = 1200;
const ROW_HEIGHT: u32 = 450;
const MARGIN: u32 = 8;
const RIGHT_MARGIN: u32 = 32;
const X_LABELS: u32 = 48;
const Y_LABELS: u32 = 84;
/// Of the y range, added above the data for the flags of frames.
const FLAG_ROOM: f64 = 0.14;
/// A constellation's axes hold this share of its points, and then this much more.
const HELD_SHARE: f64 = 0.995;
const CONSTELLATION_ROOM: f64 = 1.2;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// For a logarithmic y axis that ends at 1: its lowest value.
    pub log_floor: Option<f64>,
    /// Both axes have one scale, and hold 0.
    pub is_square: bool,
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
    /// Stretches of x that are shaded behind the data.
    pub spans: Vec<Range<f64>>,
    pub role: Role,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    /// Takes the next colour.
    #[default]
    Data,
    /// Grey, and behind the data.
    Background,
    /// Each span has a triangle above its start.
    Good,
    /// Each span has a cross above its start.
    Failed,
}

impl Series {
    pub fn line(label: &str, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.to_owned(), points, line: true, ..Self::default() }
    }

    pub fn markers(label: &str, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.to_owned(), points, markers: true, ..Self::default() }
    }

    pub fn spans(label: &str, role: Role, spans: Vec<Range<f64>>) -> Self {
        Self { label: label.to_owned(), spans, role, ..Self::default() }
    }

    fn has_flags(&self) -> bool {
        matches!(self.role, Role::Good | Role::Failed) && !self.spans.is_empty()
    }
}

/// Charts in rows of two. Of an odd number, the first has a row to itself.
pub fn svg(charts: &[Chart]) -> Result<String> {
    let (alone, paired) = charts.split_at(charts.len() % 2);
    let rows: Vec<&[Chart]> = alone.chunks(1).chain(paired.chunks(2)).collect();
    let size =
        if paired.is_empty() { LONE_CHART } else { (PAGE_WIDTH, ROW_HEIGHT * rows.len() as u32) };
    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    page.fill(&WHITE)?;
    for (row, strip) in rows.iter().zip(page.split_evenly((rows.len(), 1))) {
        let mut cells = row.iter().zip(strip.split_evenly((1, row.len())));
        cells.try_for_each(|(chart, area)| chart.draw(&area))?;
    }
    page.present()?;
    drop(page);
    Ok(svg)
}

impl Chart {
    pub fn linear(title: &str, x_label: &str, y_label: &str, series: Vec<Series>) -> Self {
        let [title, x_label, y_label] = [title, x_label, y_label].map(str::to_owned);
        Self { title, x_label, y_label, log_floor: None, is_square: false, series }
    }

    pub fn constellation(title: &str, [x_label, y_label]: [&str; 2], series: Vec<Series>) -> Self {
        Self { is_square: true, ..Self::linear(title, x_label, y_label, series) }
    }

    fn ranges(&self) -> [Range<f64>; 2] {
        let points = || self.series.iter().flat_map(|series| &series.points);
        if self.is_square {
            let reach = reach(points().map(|(x, y)| x.abs().max(y.abs())));
            // Energies have no negative side.
            let is_signed = points().any(|&(x, y)| x.min(y) < 0.0);
            let range = if is_signed { -reach } else { -reach / 20.0 }..reach;
            return [range.clone(), range];
        }
        let mut y = match self.log_floor {
            Some(floor) => floor.log10().floor()..0.0,
            None => padded(points().map(|point| point.1)),
        };
        if self.series.iter().any(Series::has_flags) {
            y.end += FLAG_ROOM * (y.end - y.start);
        }
        [padded(points().map(|point| point.0)), y]
    }

    /// Each series that has something to show, with its colour.
    fn coloured(&self) -> Vec<(&Series, RGBColor)> {
        let mut next = COLOURS.into_iter().cycle();
        let colours = self.series.iter().map(|series| match series.role {
            Role::Data => next.next().unwrap_or(BLUE),
            Role::Background => GREY,
            Role::Good => GREEN,
            Role::Failed => VERMILION,
        });
        let all = self.series.iter().zip(colours);
        all.filter(|(series, _)| series.points.len() + series.spans.len() > 0).collect()
    }

    fn draw(&self, area: &Area) -> Result<()> {
        let (mut coloured, [x_range, y_range]) = (self.coloured(), self.ranges());
        let body = heading::draw(area, &self.title, &coloured)?;
        let (width, height) = body.dim_in_pixel();
        let (plot_width, plot_height) =
            (width - MARGIN - RIGHT_MARGIN - Y_LABELS, height - 2 * MARGIN - X_LABELS);
        let spare = if self.is_square { plot_width.saturating_sub(plot_height) } else { 0 };
        let mut chart = ChartBuilder::on(&body)
            .margin(MARGIN)
            .margin_left(MARGIN + spare / 2)
            .margin_right(RIGHT_MARGIN + spare / 2)
            .x_label_area_size(X_LABELS)
            .y_label_area_size(Y_LABELS)
            .build_cartesian_2d(x_range, y_range.clone())?;
        let percent = |power: &f64| {
            format!("{:.*} %", (-power - 2.0).max(0.0) as usize, 10_f64.powf(power + 2.0))
        };
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(&self.x_label).y_desc(&self.y_label).label_style((FONT, 16)).max_light_lines(0);
        mesh.x_label_formatter(&tick).y_label_formatter(&tick).bold_line_style(BLACK.mix(0.12));
        if self.is_square {
            mesh.x_labels(7).y_labels(7);
        }
        if self.log_floor.is_some() {
            mesh.y_labels((1.0 - y_range.start) as usize).y_label_formatter(&percent);
        }
        mesh.draw()?;

        let level = |y: f64| if self.log_floor.is_some() { y.log10() } else { y };
        coloured.sort_by_key(|(series, _)| series.role == Role::Data);
        coloured
            .iter()
            .try_for_each(|&(series, colour)| marks::draw(&mut chart, series, colour, &level))
    }
}

/// Without a needless `.0`, and without the noise of binary fractions.
fn tick(value: &f64) -> String {
    (format!("{value:.9e}").parse().unwrap_or(*value) * f64::from(value.abs() > 1e-12) + 0.0)
        .to_string()
}

/// A range a little wider than the finite values, and never empty.
fn padded(values: impl Iterator<Item = f64>) -> Range<f64> {
    let finite = values.filter(|value| value.is_finite());
    let (low, high) =
        finite.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let margin = if high - low > 1e-6 { 0.03 * (high - low) } else { 1.0 };
    low - margin..high + margin
}

/// How far a constellation's axes go. A few wild points must not shrink the rest.
fn reach(sizes: impl Iterator<Item = f64>) -> f64 {
    let mut sizes: Vec<f64> = sizes.filter(|size| size.is_finite()).collect();
    sizes.sort_by(f64::total_cmp);
    let held = sizes.get((HELD_SHARE * sizes.len() as f64) as usize).filter(|&&size| size > 1e-6);
    CONSTELLATION_ROOM * held.unwrap_or(&1.0)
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

    /// The value of an attribute in each element that starts so.
    fn attributes(svg: &str, start: &str, name: &str) -> Vec<f64> {
        let value = |element: &str| {
            element.split_once(&format!(" {name}=\""))?.1.split('"').next()?.parse().ok()
        };
        svg.split('<').filter(|element| element.starts_with(start)).filter_map(value).collect()
    }

    #[test]
    fn a_constellation_is_square_and_lies_below_its_legend() {
        let corners = vec![(-1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (1.0, -1.0)];
        let series =
            ["a long name for a series"; 6].map(|name| Series::markers(name, corners.clone()));
        let svg = svg(&[Chart::constellation("", ["", ""], series.into())]).unwrap();
        let [x, y] = ["cx", "cy"].map(|name| attributes(&svg, "circle", name));
        let (legend, (x, data)) = (&y[..6], (&x[6..], &y[6..]));
        assert!(((x[1] - x[0]) - (data[0] - data[1])).abs() <= 2.0, "{x:?} {data:?}");
        assert!(legend[5] > legend[0] && data.iter().all(|y| *y > legend[5] + 20.0));
    }
}
