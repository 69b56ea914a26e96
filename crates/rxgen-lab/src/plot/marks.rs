//! How a series is drawn, on the axes and in the legend.

use anyhow::Result;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::{Area, Role, Series};

type Axes<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// With more points than this, lines are thinner, and markers smaller and translucent.
const CROWD: usize = 200;
const SHADE_OPACITY: f64 = 0.16;
/// In pixels: from a flag's middle to its edge, and the least width of a span.
const FLAG_RADIUS: i32 = 6;
const THINNEST_SPAN: i32 = 2;

/// `level` gives the height for a value of y.
pub(super) fn draw(
    axes: &mut Axes,
    series: &Series,
    colour: RGBColor,
    level: &dyn Fn(f64) -> f64,
) -> Result<()> {
    spans(axes, series, colour)?;
    let (x_range, y_range) = (axes.x_range(), axes.y_range());
    let is_inside =
        |(x, y): &(f64, f64)| x_range.contains(x) && (y_range.start..=y_range.end).contains(y);
    let shown: Vec<(f64, f64)> =
        series.points.iter().map(|&(x, y)| (x, level(y))).filter(is_inside).collect();
    let (stroke, radius, opacity) = if shown.len() > CROWD { (1, 2, 0.45) } else { (2, 4, 1.0) };
    if series.line {
        axes.draw_series(LineSeries::new(shown.iter().copied(), colour.stroke_width(stroke)))?;
    }
    let markers = shown.iter().filter(|_| series.markers);
    axes.draw_series(
        markers.map(|&point| Circle::new(point, radius, colour.mix(opacity).filled())),
    )?;
    axes.draw_series(series.intervals.iter().map(|&(x, low, high)| {
        PathElement::new([low, high].map(|y| (x, level(y).max(y_range.start))), colour)
    }))?;
    Ok(())
}

/// Spans that touch become one shade, and a flag that would cover another is left out.
fn spans(axes: &Axes, series: &Series, colour: RGBColor) -> Result<()> {
    let area = axes.plotting_area().strip_coord_spec();
    let ((width, height), x_range) = (area.dim_in_pixel(), axes.x_range());
    let pixel = |x: f64| {
        let share = (x - x_range.start) / (x_range.end - x_range.start);
        (share.clamp(0.0, 1.0) * f64::from(width)) as i32
    };
    let mut places: Vec<(i32, i32)> =
        series.spans.iter().map(|span| (pixel(span.start), pixel(span.end))).collect();
    places.sort_unstable();
    // Failed frames have a row of their own, so that good ones do not cover them.
    let row = if series.role == Role::Failed { 7 * FLAG_RADIUS / 2 } else { FLAG_RADIUS };
    let (mut shaded_to, mut next_flag) = (0, 0);
    for (start, end) in places {
        let end = end.max(start + THINNEST_SPAN);
        if end > shaded_to {
            let corners = [(start.max(shaded_to), 0), (end, height as i32)];
            area.draw(&Rectangle::new(corners, colour.mix(SHADE_OPACITY).filled()))?;
            shaded_to = end;
        }
        if start >= next_flag {
            flag(&area, series.role, colour, (start, row))?;
            next_flag = start + FLAG_RADIUS;
        }
    }
    Ok(())
}

fn flag(area: &Area, role: Role, colour: RGBColor, (x, y): (i32, i32)) -> Result<()> {
    let (top, bottom) = (y - FLAG_RADIUS, y + FLAG_RADIUS);
    let triangle = [(x - FLAG_RADIUS, top), (x + FLAG_RADIUS, top), (x, bottom)];
    match role {
        Role::Good => area.draw(&Polygon::new(triangle, colour.filled()))?,
        Role::Failed => area.draw(&Cross::new((x, y), FLAG_RADIUS - 1, colour.stroke_width(3)))?,
        Role::Data | Role::Background => {}
    }
    Ok(())
}

/// What stands for a series in the legend, around this pixel.
pub(super) fn symbol(
    area: &Area,
    series: &Series,
    colour: RGBColor,
    (x, y): (i32, i32),
) -> Result<()> {
    if series.line {
        area.draw(&PathElement::new([(x - 10, y), (x + 10, y)], colour.stroke_width(2)))?;
    }
    if series.markers {
        area.draw(&Circle::new((x, y), 4, colour.filled()))?;
    }
    if !series.spans.is_empty() {
        let corners = [(x - 10, y - 8), (x + 10, y + 8)];
        area.draw(&Rectangle::new(corners, colour.mix(SHADE_OPACITY).filled()))?;
    }
    flag(area, series.role, colour, (x, y))
}
