//! What a column can mean, the names that it then goes by, and its units.

type Words = &'static [&'static str];
type Units = &'static [(&'static str, f64)];

/// What a column can mean. Names are in lower case, and without spaces or underscores.
#[derive(Clone, Copy, PartialEq)]
pub struct Role {
    /// Its usual names. The first that a header has is taken.
    pub(super) spellings: Words,
    /// What each unit is multiplied by to give seconds, metres or degrees.
    pub(super) units: Units,
    /// Further words that suggest it, where no column has a usual name.
    pub(super) hints: Words,
    /// Words beside which those mean something else, in addition to [`OTHER_THINGS`].
    pub(super) exceptions: Words,
}

impl Role {
    const fn new(spellings: Words, units: Units) -> Role {
        Role { spellings, units, hints: &[], exceptions: &[] }
    }

    const fn suggested_by(self, hints: Words, exceptions: Words) -> Role {
        Role { hints, exceptions, ..self }
    }

    pub(super) fn scale(&self, unit: &str) -> Option<f64> {
        self.units.iter().find(|(known, _)| *known == unit).map(|&(_, scale)| scale)
    }
}

pub const FOOT: f64 = 0.3048;
pub const KNOT: f64 = 1852.0 / 3600.0;
const RADIAN: f64 = 180.0 / std::f64::consts::PI;

#[rustfmt::skip]
const SECONDS: Units = &[
    ("s", 1.0), ("sec", 1.0), ("seconds", 1.0), ("ms", 1e-3), ("msec", 1e-3), ("millis", 1e-3),
    ("milliseconds", 1e-3), ("us", 1e-6), ("µs", 1e-6), ("usec", 1e-6), ("micros", 1e-6),
    ("microseconds", 1e-6), ("ns", 1e-9), ("nanos", 1e-9), ("nanoseconds", 1e-9), ("min", 60.0),
    ("h", 3600.0), ("utc", 1.0),
];
#[rustfmt::skip]
const METRES: Units = &[
    ("m", 1.0), ("metres", 1.0), ("meters", 1.0), ("km", 1e3), ("cm", 1e-2), ("mm", 1e-3),
    ("ft", FOOT), ("feet", FOOT),
];
const DEGREES: Units = &[("deg", 1.0), ("degrees", 1.0), ("°", 1.0)];
/// Clockwise from north, or anticlockwise from the x axis.
#[rustfmt::skip]
const ANGLES: Units = &[
    ("deg", 1.0), ("degrees", 1.0), ("°", 1.0), ("rad", RADIAN), ("radians", RADIAN),
    ("deg-from-x", -1.0), ("rad-from-x", -RADIAN),
];
/// The units of speed that a file may state, or be suspected of.
#[rustfmt::skip]
pub const SPEEDS: Units = &[
    ("m/s", 1.0), ("km/h", 1.0 / 3.6), ("mph", 0.44704), ("ft/s", FOOT), ("knots", KNOT),
    ("ms", 1.0), ("mps", 1.0), ("kmh", 1.0 / 3.6), ("kph", 1.0 / 3.6), ("kmph", 1.0 / 3.6),
    ("fts", FOOT), ("kn", KNOT), ("kt", KNOT), ("kts", KNOT),
];

/// Words that make a column a rate, an error or a limit of what it names, or that of another place.
#[rustfmt::skip]
pub(super) const OTHER_THINGS: Words = &[
    "vel", "velocity", "speed", "acc", "accel", "acceleration", "rate", "gyro", "mag", "angular",
    "linear", "orientation", "rotation", "accuracy", "err", "error", "std", "sigma", "var",
    "variance", "covariance", "delta", "diff", "offset", "max", "min", "limit", "mean", "avg",
    "count", "size", "type", "origin", "home", "start", "end", "goal", "dest", "destination",
    "pickup", "dropoff", "next", "prev", "previous", "wind",
];

#[rustfmt::skip]
pub const TIME: Role = Role::new(
    &[
        "timesteptime", "time", "t", "timestamp", "timestep", "seconds", "datetime", "globaltime",
        "simtime", "simulationtime", "gpstime", "unixtime", "utctime", "basedatetime", "epoch", "ts",
    ],
    SECONDS,
)
.suggested_by(&["at", "date", "stamp", "utc", "posix"], &["zone", "headway", "gap", "travel", "waiting"]);
pub const DATE: Role = Role::new(&["date"], &[]);
pub const FRAME: Role = Role::new(&["frame", "frameid", "frameno", "framenumber"], &[]);
#[rustfmt::skip]
pub const ID: Role = Role::new(
    &[
        "id", "nodeid", "node", "vehicle", "name", "vehicleid", "personid", "vehid", "carid", "taxiid",
        "cabid", "busid", "driverid", "deviceid", "trackid", "objectid", "agentid", "userid", "uavid",
        "hostid", "mmsi", "device", "host",
    ],
    &[],
)
.suggested_by(
    &[
        "uid", "uuid", "vid", "identifier", "droneid", "robotid", "rsuid", "icao", "icao24", "callsign",
        "drone", "uav", "agent", "robot", "user", "car", "taxi", "bus", "rsu", "unit", "station",
    ],
    &[
        "lane", "edge", "link", "road", "street", "segment", "route", "stop", "zone", "cell", "direction",
        "class", "frame", "row", "message", "msg", "leader", "preceding", "following",
    ],
);
#[rustfmt::skip]
pub const X: Role = Role::new(
    &["x", "posx", "positionx", "xpos", "xposition", "xcoord", "xcoordinate", "xcenter", "localx", "easting"],
    METRES,
);
#[rustfmt::skip]
pub const Y: Role = Role::new(
    &["y", "posy", "positiony", "ypos", "yposition", "ycoord", "ycoordinate", "ycenter", "localy", "northing"],
    METRES,
);
pub const Z: Role =
    Role::new(&["z", "posz", "positionz", "zpos", "altitude", "alt", "elevation", "ele"], METRES)
        .suggested_by(&["elev", "baroaltitude", "geoaltitude", "agl", "msl", "amsl"], &["angle"]);
/// A vehicle's own size, if there is a width beside it.
pub const HEIGHT: Role = Role::new(&["height"], METRES);
pub const WIDTH: Role = Role::new(&["width"], METRES);
pub const LONGITUDE: Role =
    Role::new(&["longitude", "lon", "lng", "long", "gpslongitude", "gpslon"], DEGREES);
pub const LATITUDE: Role = Role::new(&["latitude", "lat", "gpslatitude", "gpslat"], DEGREES);
/// Its unit is the order of its two numbers.
pub const POINT: Role =
    Role::new(&["geometry", "geom", "wkt", "point", "position", "location", "coordinates"], &[]);
pub const SPEED: Role = Role::new(&["speed", "vvel"], SPEEDS).suggested_by(
    &["velocity", "vel", "spd", "groundspeed"],
    &[
        "x", "y", "z", "lon", "lat", "north", "east", "up", "down", "vertical", "air", "rel",
        "relative", "engine",
    ],
);
/// A ship's speed over ground, which is in knots.
pub const SHIP_SPEED: Role = Role::new(&["sog"], SPEEDS);
pub const X_SPEED: Role =
    Role::new(&["vx", "velx", "velocityx", "xvel", "xvelocity", "speedx"], SPEEDS);
pub const Y_SPEED: Role =
    Role::new(&["vy", "vely", "velocityy", "yvel", "yvelocity", "speedy"], SPEEDS);
pub const HEADING: Role = Role::new(&["heading", "angle", "bearing", "course"], ANGLES);
pub const THEN: Role = Role::new(&["then"], &[]);
pub const LANE: Role = Role::new(&["lane"], &[]);
pub const EDGE: Role = Role::new(&["edge"], &[]);
pub const RIDE: Role = Role::new(&["vehicle"], &[]);
pub const TYPE: Role = Role::new(&["type"], &[]);
pub const COST: Role = Role::new(&["cost", "weight", "etx", "metric"], &[]);

/// The roles whose unit may follow an underscore, as in `time_ms`.
pub(super) const WITH_UNITS: [Role; 11] =
    [TIME, X, Y, Z, HEIGHT, LONGITUDE, LATITUDE, SPEED, X_SPEED, Y_SPEED, HEADING];

/// Roles that say the same thing, so that naming a column for one rules out the others.
pub(super) const ALTERNATIVES: [&[Role]; 9] = [
    &[TIME, FRAME],
    &[DATE],
    &[ID],
    &[X, LONGITUDE, POINT],
    &[Y, LATITUDE, POINT],
    &[Z],
    &[SPEED],
    &[HEADING],
    &[THEN],
];

/// The columns of a table of traffic.
#[cfg(feature = "metrics")]
pub mod traffic {
    use super::{METRES, Role, SECONDS};

    pub const SENDER: Role = Role::new(&["from", "source", "src", "sender"], &[]);
    pub const ADDRESSEE: Role = Role::new(&["to", "destination", "dst", "dest", "receiver"], &[]);
    pub const START: Role = Role::new(&["start", "starttime", "time"], SECONDS);
    pub const STOP: Role = Role::new(&["stop", "stoptime", "end", "endtime"], SECONDS);
    pub const RATE: Role = Role::new(&["rate"], &[("hz", 1.0), ("pps", 1.0)]);
    pub const SIZE: Role =
        Role::new(&["size", "bytes", "packetsize"], &[("b", 1.0), ("bytes", 1.0)]);
    pub const RADIUS: Role = Role::new(&["radius"], METRES);
    pub const AREA: Role = Role::new(&["area"], &[]);
    pub const CLASS: Role = Role::new(&["class"], &[]);
}
