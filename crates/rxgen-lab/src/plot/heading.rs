//! A chart's title and its legend, which lie above the axes and so hide no data.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Area, FONT, MARGIN, Series, marks};

/// In pixels.
const TITLE_SIZE: usize = 20;
const SMALLEST_TITLE_SIZE: usize = 14;
const TITLE_HEIGHT: i32 = 38;
const LEGEND_SIZE: usize = 16;
const LEGEND_HEIGHT: i32 = 22;
const SYMBOL_WIDTH: i32 = 28;
const ENTRY_GAP: i32 = 14;
/// A character's mean width against the font's size, in the widest of the usual fonts.
const CHARACTER_WIDTH: f64 = 0.56;

/// Returns the area that is left for the axes.
pub(super) fn draw<'a>(
    area: &Area<'a>,
    title: &str,
    series: &[(&Series, RGBColor)],
) -> Result<Area<'a>> {
    let width = area.dim_in_pixel().0 as i32;
    let room = width - 2 * MARGIN as i32;
    let (title, size) = fitted(title, room);
    area.draw_text(&title, &style(size, HPos::Center), (width / 2, TITLE_HEIGHT / 2))?;

    let entry_width = |series: &Series| {
        SYMBOL_WIDTH + text_width(series.label.chars().count(), LEGEND_SIZE) + ENTRY_GAP
    };
    let (mut rest, mut y) = (series, TITLE_HEIGHT);
    while !rest.is_empty() {
        let width_of = |count| rest.iter().take(count).map(|each| entry_width(each.0)).sum::<i32>();
        let count = (1..=rest.len()).rfind(|&count| width_of(count) <= room).unwrap_or(1);
        let (mut x, middle) = ((width - width_of(count)).max(0) / 2, y + LEGEND_HEIGHT / 2);
        for &(series, colour) in &rest[..count] {
            marks::symbol(area, series, colour, (x + SYMBOL_WIDTH / 2, middle))?;
            let place = (x + SYMBOL_WIDTH, middle);
            area.draw_text(&series.label, &style(LEGEND_SIZE, HPos::Left), place)?;
            x += entry_width(series);
        }
        (rest, y) = (&rest[count..], y + LEGEND_HEIGHT);
    }
    Ok(area.split_vertically(y).1)
}

fn style(size: usize, anchor: HPos) -> TextStyle<'static> {
    TextStyle::from((FONT, size as u32)).pos(Pos::new(anchor, VPos::Center))
}

/// plotters draws a font at four fifths of the size that it is given.
fn text_width(characters: usize, size: usize) -> i32 {
    (0.8 * CHARACTER_WIDTH * (characters * size) as f64) as i32
}

/// The title at the largest size that fits; if none does, its end, where a path has the file's name.
fn fitted(title: &str, room: i32) -> (String, usize) {
    // XML has no way to write most control characters. plotters escapes the rest.
    let title =
        title.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    let length = title.chars().count();
    if let Some(size) =
        (SMALLEST_TITLE_SIZE..=TITLE_SIZE).rfind(|&size| text_width(length, size) <= room)
    {
        return (title, size);
    }
    let kept = (0..length).rfind(|&count| text_width(count + 1, SMALLEST_TITLE_SIZE) <= room);
    let end = title.chars().skip(length - kept.unwrap_or(0));
    (['…'].into_iter().chain(end).collect(), SMALLEST_TITLE_SIZE)
}
