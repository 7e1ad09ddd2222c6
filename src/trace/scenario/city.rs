//! A street grid with buildings. Vehicles keep right, wait at some crossings and turn at random.

use super::Scenario;
use super::catalogue::{HEIGHT, PAUSE, SPACING, WIDTH};
use super::roaming::Party;
use crate::trace::{Buildings, Error, limits};
use crate::types::Point;

/// Metres from the middle of a street to its walls, and to the middle of a lane.
const HALF_STREET: f64 = 10.0;
const HALF_LANE: f64 = 2.5;
/// Metres between the four buildings of a block.
const ALLEY: f64 = 4.0;
/// The share of crossings at which a vehicle waits.
const STOPS: f64 = 0.4;

/// The number of blocks from west to east and from south to north.
fn blocks(scenario: &Scenario) -> Result<Point, Error> {
    let count = |size| (scenario.get(size) / scenario.get(SPACING)).floor();
    match Point::new(count(WIDTH), count(HEIGHT)) {
        blocks if blocks.x.min(blocks.y) < 1.0 => {
            Err(Error::new("spacing must not be above width or height"))
        }
        blocks => Ok(blocks),
    }
}

pub fn buildings(scenario: &Scenario) -> Result<Buildings, Error> {
    let (blocks, spacing) = (blocks(scenario)?, scenario.get(SPACING));
    if blocks.x * blocks.y * 16.0 > limits::CORNERS as f64 {
        let limit = limits::CORNERS / 16;
        return Err(Error::new(format!("the city has more than the limit of {limit} blocks")));
    }
    let side = (spacing - ALLEY) / 2.0 - HALF_STREET;
    let starts = |blocks: f64| {
        let within = [HALF_STREET, (spacing + ALLEY) / 2.0];
        (0..blocks as u32).flat_map(move |block| within.map(|at| f64::from(block) * spacing + at))
    };
    let square = |x, y| {
        [(0.0, 0.0), (side, 0.0), (side, side), (0.0, side)]
            .map(|(east, north)| Point::new(x + east, y + north))
            .to_vec()
    };
    let outlines = starts(blocks.x).flat_map(|x| starts(blocks.y).map(move |y| square(x, y)));
    Ok(Buildings { outlines: outlines.collect(), courtyards: Vec::new(), warnings: Vec::new() })
}

fn right_of(way: Point) -> Point {
    Point::new(way.y, -way.x)
}

pub fn drive(party: &mut Party) -> Result<(), Error> {
    let (blocks, spacing) = (blocks(party.scenario)?, party.scenario.get(SPACING));
    // Crossings are counted in blocks. Going straight on is as likely as both turns together.
    let turn = |party: &mut Party, crossing: Point, way: Point| {
        let ways = [way, way, right_of(way), right_of(way) * -1.0];
        let stays_inside =
            |way: &Point| (crossing + *way).min(blocks).max(Point::default()) == crossing + *way;
        let open = Vec::from_iter(ways.into_iter().filter(stays_inside));
        open[party.rng.below(open.len() as u64) as usize]
    };
    let on_lane = |crossing: Point, way: Point, metres: f64| {
        crossing * spacing + way * metres + right_of(way) * HALF_LANE
    };

    let mut street = |blocks: f64| party.rng.below(blocks as u64 + 1) as f64;
    let mut crossing = Point::new(street(blocks.x), street(blocks.y));
    let facing = (0..party.rng.below(4)).fold(Point::new(0.0, 1.0), |way, _| right_of(way));
    let mut way = turn(party, crossing, facing);
    let mut place = on_lane(crossing, way, party.rng.unit() * (spacing - HALF_STREET));
    party.record(&[place])?;
    while party.goes_on() {
        let (speed, line) = (party.speed(), on_lane(crossing, way, spacing - HALF_STREET));
        party.arrive(&[line], place.distance(line) / speed)?;
        if party.rng.unit() < STOPS {
            let wait = party.rng.unit() * party.scenario.get(PAUSE);
            party.arrive(&[line], wait)?;
        }
        crossing = crossing + way;
        way = turn(party, crossing, way);
        place = on_lane(crossing, way, HALF_STREET);
        party.arrive(&[place], line.distance(place) / speed)?;
    }
    Ok(())
}
