//! A picture of a trace, in which a misreading shows at a glance.

use std::io::{self, BufWriter, Write};

use super::sample::Then;
use super::{Trace, Track};
use crate::types::{Point, Time};

const WIDTH: f64 = 800.0;
const MARGIN: f64 = 40.0;
/// The most height of the map, and the height of the plot below it.
const MAP_HEIGHT: f64 = 600.0;
const PLOT_HEIGHT: f64 = 80.0;
/// The most tracks that are drawn, and about the most points of all of them.
const TRACKS: usize = 5000;
const POINTS: usize = 200_000;
/// The times at which the nodes are counted.
const COUNTS: i64 = 200;
/// Okabe and Ito's colours.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

impl Trace {
    /// Writes an SVG picture: each node's path to scale, with a dot where it appears, and below that
    /// the nodes that are present over time. A large trace is thinned.
    ///
    /// # Errors
    /// Those of `output`, which needs no buffer of its own.
    pub fn write_svg(&self, output: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(output);
        let (low, high) = self.bounds().unwrap_or_default();
        let size = high - low;
        let scale = (WIDTH / size.x.max(1.0)).min(MAP_HEIGHT / size.y.max(1.0));
        let bottom = 2.0 * MARGIN + size.y * scale;
        let (width, height) = (WIDTH + 2.0 * MARGIN, bottom + PLOT_HEIGHT + 3.0 * MARGIN);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height:.0}" font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="white"/>"#
        )?;
        let shown =
            Vec::from_iter(self.tracks.iter().step_by(self.tracks.len().div_ceil(TRACKS).max(1)));
        let title = format!(
            "{} of {} nodes, over {:.0} m from west to east and {:.0} m from south to north",
            shown.len(),
            self.tracks.len(),
            size.x,
            size.y
        );
        label(&mut out, Point::new(MARGIN, MARGIN), "start", &title)?;
        let place = |at: Point| {
            Point::new(MARGIN + (at.x - low.x) * scale, bottom - (at.y - low.y) * scale)
        };
        let stride = shown.iter().map(|track| track.samples()).sum::<usize>() / POINTS + 1;
        for (track, colour) in shown.into_iter().zip(COLOURS.into_iter().cycle()) {
            draw_track(&mut out, track, colour, stride, place)?;
        }
        label(
            &mut out,
            Point::new(MARGIN, bottom + 20.0),
            "start",
            &format!("x = {:.0} m, y = {:.0} m", low.x, low.y),
        )?;
        self.draw_presence(&mut out, bottom + 2.0 * MARGIN + PLOT_HEIGHT)?;
        writeln!(out, "</svg>")?;
        out.flush()
    }

    fn draw_presence(&self, out: &mut impl Write, bottom: f64) -> io::Result<()> {
        let time = |step| {
            self.start + Time::from_nanos((self.end - self.start).as_nanos() / COUNTS * step)
        };
        let present =
            |time| self.tracks.iter().filter(|track| track.leg_at(time).is_some()).count();
        let counts = Vec::from_iter((0..=COUNTS).map(time).map(present));
        let most = counts.iter().copied().max().unwrap_or(0);
        write!(out, r#"<path fill="{}" d="M{MARGIN} {bottom:.1}"#, COLOURS[5])?;
        for (step, &count) in counts.iter().enumerate() {
            let y = bottom - PLOT_HEIGHT * count as f64 / most.max(1) as f64;
            write!(out, "L{:.1} {y:.1}", MARGIN + WIDTH * step as f64 / COUNTS as f64)?;
        }
        writeln!(out, r#"V{bottom:.1}z"/>"#)?;
        label(
            out,
            Point::new(MARGIN, bottom - PLOT_HEIGHT - 8.0),
            "start",
            &format!("nodes present, up to {most}"),
        )?;
        label(out, Point::new(MARGIN, bottom + 18.0), "start", &self.start.to_string())?;
        label(out, Point::new(MARGIN + WIDTH, bottom + 18.0), "end", &self.end.to_string())
    }
}

/// No text of the file's goes into the picture.
fn label(out: &mut impl Write, at: Point, anchor: &str, text: &str) -> io::Result<()> {
    writeln!(out, r#"<text x="{:.1}" y="{:.1}" text-anchor="{anchor}">{text}</text>"#, at.x, at.y)
}

fn draw_track(
    out: &mut impl Write,
    track: &Track,
    colour: &str,
    stride: usize,
    place: impl Fn(Point) -> Point,
) -> io::Result<()> {
    let Point { x, y } = place(track.path[0].position);
    write!(
        out,
        r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.5" fill="{colour}"/><path fill="none" stroke="{colour}" stroke-opacity="0.6" d="M{x:.1} {y:.1}"#
    )?;
    let mut is_unbroken = true;
    for (index, pair) in track.path.windows(2).enumerate() {
        is_unbroken &= pair[0].then() == Then::Move;
        if (index + 1) % stride == 0 || index + 2 == track.path.len() {
            let Point { x, y } = place(pair[1].position);
            write!(out, "{}{x:.1} {y:.1}", if is_unbroken { 'L' } else { 'M' })?;
            is_unbroken = true;
        }
    }
    writeln!(out, r#""/>"#)
}
