//! A solution as GeoJSON. Each feature's `kind` is `site`, `client` or `assignment`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::answer::{Load, served};
use crate::instance::formats::Map;
use crate::instance::{Instance, Point, SiteId};

pub(super) fn write(out: &mut impl Write, instance: &Instance, map: &Map, open: &[SiteId]) -> io::Result<()> {
    let place =
        |point: Point| if map.is_spherical && point.x > 180.0 { Point { x: point.x - 360.0, ..point } } else { point };
    let marker = |point: Point| json!({ "type": "Point", "coordinates": [point.x, point.y] });
    let sites = open.iter().zip(Load::by_site(instance, open)).map(|(&site, load)| {
        let properties = json!({
            "kind": "site",
            "site": instance.site_label(site),
            "already_open": instance.already_open().binary_search(&site).is_ok(),
            "clients": load.clients,
            "weight": load.weight,
            "mean_distance": load.mean(),
            "greatest_distance": load.greatest(),
        });
        (marker(place(map.sites[site.index()])), properties)
    });
    let clients = served(instance, open).flat_map(|(client, served)| {
        let (from, to) = (place(map.clients[client.index()]), place(map.sites[served.site.index()]));
        let properties = |kind: &str| {
            json!({
                "kind": kind,
                "site": instance.site_label(served.site),
                "client": instance.client_label(client),
                "weight": instance.weight(client),
                "distance": served.distance,
            })
        };
        let line = (from != to).then(|| (line(from, to, map.is_spherical), properties("assignment")));
        line.into_iter().chain([(marker(from), properties("client"))])
    });

    write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    // Later features are drawn on top.
    for (at, (geometry, properties)) in clients.chain(sites).enumerate() {
        let feature = json!({ "type": "Feature", "geometry": geometry, "properties": properties });
        write!(out, "{}\n{feature}", if at == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n]}}")
}

/// A line that crosses the antimeridian is cut there, or a map would draw it round the world.
fn line(from: Point, to: Point, is_spherical: bool) -> Value {
    let span = 360.0 - (from.x - to.x).abs();
    if !is_spherical || span >= 180.0 {
        return json!({ "type": "LineString", "coordinates": [[from.x, from.y], [to.x, to.y]] });
    }
    let edge = 180f64.copysign(from.x);
    let share = if span > 0.0 { (edge - from.x).abs() / span } else { 0.0 };
    let y = from.y + share * (to.y - from.y);
    json!({ "type": "MultiLineString", "coordinates": [[[from.x, from.y], [edge, y]], [[-edge, y], [to.x, to.y]]] })
}
