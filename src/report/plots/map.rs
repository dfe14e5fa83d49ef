//! A solution's map: clients, open sites, and who is served by which.

use std::collections::HashSet;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::extent;
use super::figure::{self, COLOURS, MARGIN, TITLE_HEIGHT, WIDTH};
use crate::experiment::RunResult;
use crate::instance::{Instance, Metric, Point, SiteId};
use crate::report::{Highlights, numbers};

const TALLEST: f64 = 1800.0;
const SHORTEST: f64 = 300.0;
const LEGEND_HEIGHT: u32 = 70;

type Pixel = (i32, i32);

/// The map of `result`, if the instance has coordinates.
pub(super) fn svg(instance: &Instance, result: &RunResult) -> Option<String> {
    let geometry = instance.places()?;
    let names: HashSet<&str> = result.open_sites.iter().map(String::as_str).collect();
    let open: Vec<SiteId> =
        SiteId::all(instance.site_count()).filter(|&site| names.contains(&*instance.site_label(site))).collect();
    let sites: Vec<Point> = open.iter().map(|site| geometry.sites()[site.index()]).collect();
    let view = View::of(&[geometry.clients(), &sites].concat(), geometry.metric())?;

    // Marks shrink as they crowd, and those that would hide each other are drawn once.
    let size = |count: usize, largest: f64| (200.0 / (count as f64).sqrt()).clamp(1.0, largest).round() as i32;
    let (client_size, site_size) = (size(instance.client_count() * 2, 6.0), size(open.len(), 12.0));
    let mut drawn = HashSet::new();
    let clients: Vec<(Pixel, Option<Pixel>)> = (geometry.clients().iter().zip(instance.assign(&open)))
        .map(|(client, served)| (client, served.filter(|served| instance.covers(served.distance))))
        .map(|(&client, served)| (view.pixel(client), served.map(|it| view.pixel(geometry.sites()[it.site.index()]))))
        .filter(|&((x, y), _)| drawn.insert((x / 3, y / 3)))
        .collect();
    let mut seen = HashSet::new();
    let sites: Vec<Pixel> =
        sites.iter().map(|&site| view.pixel(site)).filter(|&(x, y)| seen.insert((x / 2, y / 2))).collect();

    // A road is drawn if both its ends are on the map. Those that would hide each other are drawn once.
    let is_shown =
        |&(x, y): &Pixel| (0..WIDTH as i32).contains(&x) && (TITLE_HEIGHT as i32..view.bottom as i32).contains(&y);
    let mut seen = HashSet::new();
    let roads = instance.roads().iter().map(|ends| ends.map(|end| view.pixel(end)));
    let roads: Vec<[Pixel; 2]> =
        roads.filter(|it| it.iter().all(is_shown) && seen.insert(it.map(|(x, y)| (x / 4, y / 4)))).collect();

    let cost = result.objective.map(numbers::cost).unwrap_or_default();
    let highlights = Highlights::of(instance, &open);
    let answer = highlights.as_ref().map_or(format!("cost {cost}"), |highlights| highlights.answer.clone());
    let title = format!("{}, p = {}: {answer} ({})", result.instance, result.p, result.status);
    let highlights = highlights.filter(|highlights| !highlights.clients.is_empty());
    let marked = highlights.iter().flat_map(|highlights| &highlights.clients);
    let mut marked: Vec<Pixel> = marked.map(|client| view.pixel(geometry.clients()[client.index()])).collect();
    let mut seen = HashSet::new();
    marked.retain(|&(x, y)| seen.insert((x / 3, y / 3)));
    let mark_size = if marked.len() == 1 { 14 } else { client_size + 2 };
    let legend_y = (view.bottom + LEGEND_HEIGHT / 2) as i32;
    Some(figure::page(&title, view.bottom + LEGEND_HEIGHT, |area| {
        roads
            .iter()
            .try_for_each(|&ends| area.draw(&PathElement::new(ends, RGBColor(200, 195, 185).stroke_width(2))))?;
        let link = RGBColor(185, 205, 220).stroke_width(if client_size > 2 { 2 } else { 1 });
        // A pair on opposite edges of the map is joined round the back of the globe.
        let is_direct = |a: Pixel, b: Pixel| f64::from((a.0 - b.0).abs()) < view.half_turn;
        for &(client, site) in &clients {
            if let Some(site) = site.filter(|&site| site != client && is_direct(client, site)) {
                area.draw(&PathElement::new([client, site], link))?;
            }
        }
        let client = |at: Pixel, size| area.draw(&Circle::new(at, size, COLOURS[0].filled()));
        let site = |(x, y): Pixel, size: i32| {
            let corners = [(x - size, y - size), (x + size, y + size)];
            area.draw(&Rectangle::new(corners, COLOURS[1].filled()))?;
            if size > 3 { area.draw(&Rectangle::new(corners, BLACK.stroke_width(2))) } else { Ok(()) }
        };
        clients.iter().try_for_each(|&(at, _)| client(at, client_size))?;
        let mark = |at: Pixel, size| area.draw(&Cross::new(at, size, BLACK.stroke_width(if size > 4 { 3 } else { 1 })));
        marked.iter().try_for_each(|&at| mark(at, mark_size))?;
        sites.iter().try_for_each(|&at| site(at, site_size))?;
        if let Some(highlights) = &highlights {
            mark((1110, legend_y), 8)?;
            figure::write(area, highlights.meaning, (1140, legend_y), HPos::Left, WIDTH)?;
        }
        client((580, legend_y), 6)?;
        figure::write(area, "client", (610, legend_y), HPos::Left, WIDTH)?;
        site((820, legend_y), 10)?;
        figure::write(area, "open site", (850, legend_y), HPos::Left, WIDTH)
    }))
}

/// Where points fall on the page, with distances true in both directions.
struct View {
    middle: Point,
    /// Pixels for one unit of x, and of y.
    scale: (f64, f64),
    bottom: u32,
    /// Pixels for 180° of longitude; infinite in the plane.
    half_turn: f64,
}

impl View {
    fn of(points: &[Point], metric: Metric) -> Option<Self> {
        let (left, right) = extent(points.iter().map(|point| point.x))?;
        let (low, high) = extent(points.iter().map(|point| point.y))?;
        let middle = Point { x: (left + right) / 2.0, y: (low + high) / 2.0 };
        let narrowing = if metric.is_spherical() { middle.y.to_radians().cos().max(0.1) } else { 1.0 };
        let scale = (f64::from(WIDTH - 2 * MARGIN) / ((right - left) * narrowing)).min(TALLEST / (high - low));
        let scale = if scale.is_finite() { scale } else { 1.0 };
        Some(Self {
            middle,
            scale: (scale * narrowing, scale),
            bottom: TITLE_HEIGHT + MARGIN + (scale * (high - low)).max(SHORTEST) as u32,
            half_turn: if metric.is_spherical() { 180.0 * scale * narrowing } else { f64::INFINITY },
        })
    }

    fn pixel(&self, point: Point) -> Pixel {
        let x = f64::from(WIDTH) / 2.0 + (point.x - self.middle.x) * self.scale.0;
        let y = f64::from(TITLE_HEIGHT + self.bottom) / 2.0 - (point.y - self.middle.y) * self.scale.1;
        (x.round() as i32, y.round() as i32)
    }
}
