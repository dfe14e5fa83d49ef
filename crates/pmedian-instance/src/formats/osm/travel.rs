//! Which of OpenStreetMap's ways can be walked or driven, how fast, and in which direction.

use crate::formats::Travel;

const WALKING_KMH: f64 = 5.0;
/// The kinds of `highway` that only walkers use.
const PATHS: &str = "footway path pedestrian steps track cycleway bridleway corridor platform";
/// Cars average this share of the speed limit.
const SHARE_OF_LIMIT: f64 = 0.8;
const KM_PER_MILE: f64 = 1.609_344;

/// The usual speed of a car on a kind of `highway`, in km/h, if cars may use it.
fn usual_speed(highway: &str) -> Option<f64> {
    Some(match highway {
        "motorway" => 100.0,
        "trunk" => 80.0,
        "primary" | "motorway_link" => 55.0,
        "secondary" | "trunk_link" => 45.0,
        "tertiary" | "primary_link" => 35.0,
        "unclassified" | "secondary_link" | "tertiary_link" => 30.0,
        "residential" | "road" => 25.0,
        "service" => 15.0,
        "living_street" => 10.0,
        _ => return None,
    })
}

/// How a way can be travelled.
pub(super) struct Passage {
    pub kmh: f64,
    /// As a column `oneway` says it.
    pub one_way: &'static str,
}

/// `tag` gives the value of each of the way's keys. The result is `None` if the way cannot be used.
pub(super) fn passage<'t>(travel: Travel, tag: impl Fn(&str) -> Option<&'t str>) -> Option<Passage> {
    let highway = tag("highway")?;
    // The most specific key that is present decides.
    let access = |keys: &[&str]| keys.iter().find_map(|key| tag(key)).map(|value| !["no", "private"].contains(&value));
    if travel == Travel::Walk {
        let is_fast = highway.starts_with("motorway") || tag("motorroad") == Some("yes");
        let is_way = usual_speed(highway).is_some() || PATHS.split(' ').any(|path| path == highway);
        let is_allowed = access(&["foot"]).unwrap_or(!is_fast && access(&["access"]) != Some(false));
        return (is_way && is_allowed).then_some(Passage { kmh: WALKING_KMH, one_way: "no" });
    }
    let usual = usual_speed(highway).filter(|_| tag("area") != Some("yes"))?;
    let one_way = match tag("oneway") {
        Some("yes" | "true" | "1") => "yes",
        Some("-1" | "reverse") => "-1",
        None if highway == "motorway" || matches!(tag("junction"), Some("roundabout" | "circular")) => "yes",
        _ => "no",
    };
    let kmh = tag("maxspeed").and_then(speed_limit).map_or(usual, |limit| SHARE_OF_LIMIT * limit);
    (access(&["motorcar", "motor_vehicle", "vehicle", "access"]) != Some(false)).then_some(Passage { kmh, one_way })
}

/// A limit such as `50` or `30 mph`, in km/h.
fn speed_limit(value: &str) -> Option<f64> {
    let (number, unit) = value.strip_suffix("mph").map_or((value, 1.0), |number| (number, KM_PER_MILE));
    number.trim().parse::<f64>().ok().map(|number| number * unit).filter(|kmh| (1.0..=300.0).contains(kmh))
}
