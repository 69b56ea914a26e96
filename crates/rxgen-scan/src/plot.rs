//! The spectrum above the waterfall, as SVG.

use std::ops::Range;

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::Signal;
use crate::spectrum::frequency_of;
use crate::waterfall::{BINS, HOP, Waterfall};

const SIZE: (u32, u32) = (1000, 860);
/// The title and the legend lie above the axes, where they hide nothing.
const HEADING_HEIGHT: u32 = 56;
const LEGEND_X: [i32; 2] = [410, 520];
const SPECTRUM_HEIGHT: u32 = 300;
/// Of a longer title, the end is shown.
const TITLE_CHARACTERS: usize = 100;
const FONT: &str = "sans-serif";
/// Okabe and Ito's blue and vermilion.
const MEAN_COLOUR: RGBColor = RGBColor(0, 114, 178);
const PEAK_COLOUR: RGBColor = RGBColor(213, 94, 0);
/// The waterfall's colours, from the noise to the peak, and the shades that are made of them.
const SHADE_STOPS: [[f64; 3]; 5] = [
    [16.0, 8.0, 56.0],
    [59.0, 82.0, 139.0],
    [33.0, 145.0, 140.0],
    [94.0, 201.0, 98.0],
    [253.0, 231.0, 37.0],
];
const SHADES: usize = 48;
/// The share of the waterfall that is darkest, and the least and the most that its shades span.
const DARK_SHARE: f64 = 0.3;
const SPAN_DB: [f64; 2] = [20.0, 80.0];
/// The level that stands for no power at all.
const SILENCE_DB: f64 = -300.0;
const NUMBERED_SIGNALS: usize = 12;

impl Waterfall {
    /// The mean and the highest power in each bin, by name: as cycles a sample, and dB.
    pub fn spectra(&self) -> [(&'static str, Vec<(f64, f64)>); 2] {
        let curve = |power: &dyn Fn(usize) -> f64| {
            (0..BINS).map(|bin| (frequency_of(bin as f64, BINS), decibels(power(bin)))).collect()
        };
        [
            ("mean", curve(&|bin| self.sums[bin] / self.frames.max(1) as f64)),
            ("highest", curve(&|bin| self.rows.iter().map(|row| row[bin]).fold(0.0, f64::max))),
        ]
    }

    /// `rate` is in samples a second, and the first sample is at `start_seconds`. The first signals are
    /// marked with their numbers, from 1.
    pub fn svg(
        &self,
        title: &str,
        rate: f64,
        start_seconds: f64,
        signals: &[Signal],
    ) -> Result<String> {
        let hz = -rate / 2e3..rate / 2e3;
        let seconds = (self.rows.len().max(1) * self.frames_per_row * HOP) as f64 / rate;
        let (unit, scale) = if start_seconds + seconds < 1.0 { ("ms", 1e3) } else { ("s", 1.0) };
        // XML has no way to write most control characters. plotters escapes the rest.
        let title =
            title.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        let title: String =
            title.chars().skip(title.chars().count().saturating_sub(TITLE_CHARACTERS)).collect();
        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let (heading, charts) = page.split_vertically(HEADING_HEIGHT);
        let (top, bottom) = charts.split_vertically(SPECTRUM_HEIGHT);
        let centred = TextStyle::from((FONT, 20)).pos(Pos::new(HPos::Center, VPos::Top));
        heading.draw_text(&title, &centred, (SIZE.0 as i32 / 2, 10))?;

        let [mean, peaks] = self
            .spectra()
            .map(|(_, curve)| curve.iter().map(|point| point.1).collect::<Vec<f64>>());
        let peak = peaks.iter().copied().fold(SILENCE_DB, f64::max);
        let lowest = mean
            .iter()
            .copied()
            .fold(peak, f64::min)
            .clamp(peak - 1.5 * SPAN_DB[1], peak - SPAN_DB[0]);
        let levels = lowest - 2.0..peak + 0.15 * (peak - lowest);
        let mut chart = builder(&top).build_cartesian_2d(hz.clone(), levels.clone())?;
        chart
            .configure_mesh()
            .y_desc("Power in a bin, dB")
            .label_style((FONT, 16))
            .max_light_lines(0)
            .draw()?;
        for (place, signal) in signals.iter().enumerate().take(NUMBERED_SIGNALS) {
            let [low, centre, high] =
                [-0.5, 0.0, 0.5].map(|side| (signal.offset_hz + side * signal.bandwidth_hz) / 1e3);
            let band =
                Rectangle::new([(low, levels.start), (high, levels.end)], BLACK.mix(0.07).filled());
            let height = levels.end - 0.06 * (place % 2) as f64 * (levels.end - levels.start);
            chart.draw_series([band])?;
            chart.draw_series([EmptyElement::at((centre, height))
                + Text::new((place + 1).to_string(), (-4, 2), (FONT, 17))])?;
        }
        let curves = [("highest", &peaks, PEAK_COLOUR), ("mean", &mean, MEAN_COLOUR)];
        for ((label, curve, colour), x) in curves.into_iter().zip(LEGEND_X) {
            let point = |(bin, level): (usize, &f64)| {
                (frequency_of(bin as f64, BINS) * rate / 1e3, level.max(levels.start))
            };
            chart.draw_series(LineSeries::new(curve.iter().enumerate().map(point), colour))?;
            let y = HEADING_HEIGHT as i32 - 12;
            heading.draw(&PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3)))?;
            heading.draw(&Text::new(label, (x + 26, y - 6), (FONT, 16)))?;
        }

        // Time runs down, so the axis holds its negative.
        let times = -scale * (start_seconds + seconds)..-scale * start_seconds;
        let mut falls = builder(&bottom).build_cartesian_2d(hz, times)?;
        falls
            .configure_mesh()
            .disable_mesh()
            .x_desc("Offset, kHz")
            .y_desc(format!("Time, {unit}"))
            .y_label_formatter(&|time| ((-time * 1e6).round() / 1e6 + 0.0).to_string())
            .label_style((FONT, 16))
            .draw()?;
        let image = self.image(peak, falls.plotting_area().get_pixel_range())?;
        page.present()?;
        drop((chart, falls));
        drop((top, bottom, heading, charts, page));
        let (opening, rest) = svg.split_once('\n').context("the picture is empty")?;
        Ok(format!(
            "{opening}\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{image}{rest}"
        ))
    }

    /// An element with the rows as a PNG, stretched over these pixels.
    fn image(&self, peak_db: f64, (x, y): (Range<i32>, Range<i32>)) -> Result<String> {
        if self.rows.is_empty() {
            return Ok(String::new());
        }
        let levels: Vec<f64> = self.rows.iter().flatten().copied().map(decibels).collect();
        let mut heard: Vec<f64> =
            levels.iter().copied().filter(|&level| level >= peak_db - 2.0 * SPAN_DB[1]).collect();
        heard.sort_by(f64::total_cmp);
        let dark = heard[(DARK_SHARE * heard.len() as f64) as usize].max(peak_db - SPAN_DB[1]);
        let span = (peak_db - dark).max(SPAN_DB[0]);
        let shade = |level: &f64| ((level - dark) / span * (SHADES - 1) as f64).round() as u8;

        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, BINS as u32, self.rows.len() as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette((0..SHADES).flat_map(colour).collect::<Vec<u8>>());
        encoder.set_filter(png::FilterType::NoFilter);
        encoder.set_compression(png::Compression::Best);
        encoder.write_header()?.write_image_data(&levels.iter().map(shade).collect::<Vec<u8>>())?;
        Ok(format!(
            "<image xmlns:xlink=\"http://www.w3.org/1999/xlink\" x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" \
             preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,{}\"/>\n",
            x.start,
            y.start,
            x.len(),
            y.len(),
            BASE64_STANDARD.encode(bytes)
        ))
    }
}

fn builder<'a, 'b, B: DrawingBackend>(
    area: &'a DrawingArea<B, plotters::coord::Shift>,
) -> ChartBuilder<'a, 'b, B> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(8).margin_right(32).x_label_area_size(44).y_label_area_size(72);
    builder
}

fn decibels(power: f64) -> f64 {
    (10.0 * power.log10()).max(SILENCE_DB)
}

fn colour(shade: usize) -> [u8; 3] {
    let place = (shade * (SHADE_STOPS.len() - 1)) as f64 / SHADES as f64;
    let (below, above) = (SHADE_STOPS[place as usize], SHADE_STOPS[place as usize + 1]);
    std::array::from_fn(|n| (below[n] + place.fract() * (above[n] - below[n])) as u8)
}
