//! Tells apart the files that are nothing but numbers. That they fit a format does not prove it.

use super::options::Reading;
use crate::trace::Error;

const LINES: usize = 1000;
/// No table without a header is wider. NGSIM's have up to 24 columns.
const TABLE_WIDTH: usize = 32;

#[derive(Clone, Copy)]
pub enum Bare {
    BonnMotion { has_z: bool },
    TheOne,
}

/// Whether a line is nothing but numbers, enough for a waypoint.
pub fn recognises(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.clone().nth(2).is_some() && words.all(|word| word.parse::<f64>().is_ok())
}

/// `head` is the start of the data, and `marked_3d` says that a comment `#3D` came before it.
pub fn tell(head: &str, marked_3d: bool, named: Option<Reading>) -> Result<Bare, Error> {
    match named {
        Some(Reading::BonnMotion { has_z }) => {
            return Ok(Bare::BonnMotion { has_z: has_z || marked_3d });
        }
        Some(Reading::TheOne) => return Ok(Bare::TheOne),
        Some(_) => return Err(Error::new("this format is one of links, not of movement")),
        None if marked_3d => return Ok(Bare::BonnMotion { has_z: true }),
        None => {}
    }
    let lines =
        head.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let numbers = |line: &str| {
        Vec::from_iter(line.split_whitespace().map(|word| word.parse().unwrap_or(f64::NAN)))
    };
    let rows = Vec::from_iter(lines.take(LINES).map(numbers));
    if is_the_one(&rows) {
        return Ok(Bare::TheOne);
    }
    let fits = |width: usize| {
        let is_path = |row: &Vec<f64>| {
            row.len().is_multiple_of(width) && row.iter().step_by(width).is_sorted()
        };
        rows.iter().all(is_path)
    };
    let (flat, raised) = (fits(3), fits(4) && rows.iter().any(|row| row.len() > 4));
    if could_be_table(&rows, flat || raised) {
        let or = match (flat, fits(4)) {
            (true, _) => ", or BonnMotion's waypoints, for which set format=bonnmotion",
            (_, true) => ", or waypoints with heights, for which set format=bonnmotion-3d",
            _ => "",
        };
        return Err(Error::new(format!(
            "these rows of {} numbers may be a table without a header, whose columns need names, \
             as in columns=time,id,x,y,speed{or}",
            rows[0].len()
        )));
    }
    if flat && raised {
        return Err(Error::new(
            "the waypoints may be `time x y` or `time x y z`; set format=bonnmotion or \
             format=bonnmotion-3d",
        ));
    }
    Ok(Bare::BonnMotion { has_z: raised })
}

/// Its first line has the least and the most of time, x, y and perhaps z. Rows of four follow.
fn is_the_one(rows: &[Vec<f64>]) -> bool {
    let [bounds, rest @ ..] = rows else { return false };
    let of_four = rest.iter().filter(|row| row.len() == 4).count();
    matches!(bounds.len(), 6 | 8)
        && bounds.chunks(2).all(|pair| pair[0] <= pair[1])
        && 2 * of_four > rest.len()
}

/// BonnMotion's lines all begin at one time, and have no ids or frames that count up.
fn could_be_table(rows: &[Vec<f64>], fits_waypoints: bool) -> bool {
    let Some(width) = rows.first().map(Vec::len) else { return false };
    let even = Vec::from_iter(rows.iter().filter(|row| row.len() == width));
    // One broken row does not make it anything else.
    let is_even = rows.len() - even.len() <= rows.len() / 10;
    if !is_even || !(3..=TABLE_WIDTH).contains(&width) || (rows.len() == 1 && width > 5) {
        return false;
    }
    let begin_together = even.iter().all(|row| row[0] == even[0][0]);
    let is_step = |pair: &[&Vec<f64>]| pair[1][1] > pair[0][1] && pair[1][1] - pair[0][1] <= 1.0;
    let counts_up = width > 3 && even.len() > 1 && even.windows(2).all(is_step);
    !fits_waypoints || !begin_together || counts_up
}
