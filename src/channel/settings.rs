//! The settings of a channel, which are the same in every simulator.

use crate::types::Setting;
use crate::types::settings::{Kind, Settings, choice, settings};

const SHAPE: Kind = Kind::Number(0.5, 100.0);
const METRES: Kind = Kind::Number(0.0, 1e6);

choice! {
    pub(crate) enum Model {
        Disc = "range",
        Nakagami = "nakagami",
        TwoRay = "two-ray",
        Shadowing = "shadowing",
    }
}

settings! {
    pub(crate) const SETTINGS = [
        PROPAGATION: Model = Setting::new(
            "propagation",
            Model::KIND,
            0.0,
            "A disc, path loss with Nakagami fading, two-ray ground, or path loss with log-normal shadowing.",
        ),
        PATH_LOSS_EXPONENT: f64 = Setting::new(
            "path_loss_exponent",
            Kind::Number(1.5, 8.0),
            3.0,
            "For nakagami and shadowing: the mean power falls with this power of the distance.",
        ),
        NAKAGAMI_M0: f64 = Setting::new("nakagami_m0", SHAPE, 1.5, "Nakagami's m below nakagami_distance1."),
        NAKAGAMI_M1: f64 = Setting::new("nakagami_m1", SHAPE, 0.75, "Nakagami's m between the two distances."),
        NAKAGAMI_M2: f64 = Setting::new("nakagami_m2", SHAPE, 0.75, "Nakagami's m from nakagami_distance2."),
        NAKAGAMI_DISTANCE1: f64 = Setting::new("nakagami_distance1", METRES, 80.0, "Metres at which m changes first."),
        NAKAGAMI_DISTANCE2: f64 = Setting::new("nakagami_distance2", METRES, 200.0, "Metres at which it changes again."),
        SHADOWING_DB: f64 = Setting::new(
            "shadowing_db",
            Kind::Number(0.0, 20.0),
            4.0,
            "The standard deviation of shadowing, which is drawn anew for each frame and receiver.",
        ),
        ANTENNA_HEIGHT: f64 = Setting::new("antenna_height", Kind::Number(0.1, 100.0), 1.5, "For two-ray: metres above the ground."),
        FREQUENCY: f64 = Setting::new("frequency", Kind::Number(1e7, 1e11), 5.9e9, "For two-ray: the carrier in hertz."),
        BUILDINGS: String = Setting::text(
            "buildings",
            Kind::Text("the path of a SUMO polygon file, or none", |path| !path.is_empty()),
            "the scenario's",
            "What stands between the nodes. On a disc any wall ends a link.",
        ),
        WALL_LOSS_DB: f64 = Setting::new("wall_loss_db", Kind::Number(0.0, 1000.0), 9.0, "Loss at each wall of a building."),
        INDOOR_LOSS_DB: f64 = Setting::new("indoor_loss_db", Kind::Number(0.0, 1000.0), 0.4, "Loss for each metre inside a building."),
    ];
}

/// The value of `buildings` that leaves out a scenario's own.
pub(crate) const NO_BUILDINGS: &str = "none";

/// If the channel lacks this setting, the values of `propagation` that have it.
pub(crate) fn owners_elsewhere(settings: &Settings, name: &str) -> Option<&'static str> {
    let model = settings.get(PROPAGATION);
    let is = |setting: Setting| setting.name() == name;
    let (applies, owners) = if name.starts_with("nakagami_") {
        (model == Model::Nakagami, "nakagami")
    } else if is(PATH_LOSS_EXPONENT.setting) {
        (matches!(model, Model::Nakagami | Model::Shadowing), "nakagami or shadowing")
    } else if is(SHADOWING_DB.setting) {
        (model == Model::Shadowing, "shadowing")
    } else if is(ANTENNA_HEIGHT.setting) || is(FREQUENCY.setting) {
        (model == Model::TwoRay, "two-ray")
    } else if is(WALL_LOSS_DB.setting) || is(INDOOR_LOSS_DB.setting) {
        (model != Model::Disc, "nakagami, shadowing or two-ray")
    } else {
        return None;
    };
    (!applies).then_some(owners)
}
