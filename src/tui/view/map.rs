//! The Map screen: clients and sites where they lie, or a table of sites if they lie nowhere.

use std::cmp::Reverse;

use ratatui::layout::{Position, Rect};

use super::canvas::{Canvas, Piece, faint, padded, piece, plain, row, width};
use super::dots::Dots;
use super::headline;
use super::table::{self, Column};
use super::theme::Role;
use crate::experiment::Run;
use crate::instance::{ClientId, SiteId};
use crate::solver::{IslandStates, SiteSet, SiteStates};
use crate::tui::state::{App, Feed, Insight, Map, MapData, Projection, SiteKind, Spot};
use crate::tui::text;

/// The symbol of a client that is left out, or is the farthest.
const MARK: char = '×';
/// The symbol of a site of an island that is not yet proved.
const UNPROVED: char = '▲';

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, app: &App, run: &Run, feed: &Feed) {
    let focus = app.live.focus(feed);
    let area = headline::draw(canvas, area, app, run, focus);
    let unknown = SiteStates::default();
    let sites = focus.sites.unwrap_or(&unknown);
    let data = match &app.map.data {
        Some(Ok(data)) => data,
        waiting => {
            let inside = padded(canvas.panel(area, "Map", ""));
            let cause = waiting.as_ref().and_then(|data| data.as_ref().err());
            return canvas.excuse(inside, cause.map_or("reading the instance", String::as_str));
        }
    };
    let size = format!("{}, {}", text::counted(run.spec.n, "client"), text::counted(run.spec.m, "site"));
    let inside = match app.map.magnification() {
        _ if data.projection.is_none() => canvas.panel(area, "Sites", &format!("no coordinates, {size}")),
        1.0 => canvas.panel(area, "Map", &size),
        zoom => canvas.panel(area, "Map", &format!("zoom ×{zoom:.1}, {size}")),
    };
    let served = (!data.instance.question().is_service_cost()).then(|| data.served(sites));
    let highlights = served.as_ref().and_then(|served| served.highlights.as_ref());
    let islands = focus.stages.islands().filter(|_| data.projection.is_some() && app.map.layer.is_none());
    let legend_lines = 1 + u16::from(served.is_some()) + u16::from(islands.is_some());
    let field = Rect { height: inside.height.saturating_sub(legend_lines), ..inside };
    if let Some(islands) = islands {
        let last = padded(row(inside, inside.height.saturating_sub(1).into()));
        canvas.write(last, &islands_legend(islands));
    }
    if let Some(highlights) = highlights {
        let mut answer = vec![piece(&highlights.answer, Role::Strong)];
        if data.projection.is_some() && !highlights.clients.is_empty() {
            answer.extend([piece(format!("   {MARK} "), Role::Bad), plain(highlights.meaning)]);
        }
        canvas.write(padded(row(inside, usize::from(field.height) + 1)), &answer);
    }
    let marked = highlights.map_or(&[][..], |highlights| &highlights.clients);
    let has_glyphs = match &data.projection {
        Some(projection) => draw_points(canvas, field, app, projection, sites, marked, islands),
        None => {
            draw_table(canvas, field, &app.map, data, sites);
            true
        }
    };
    let has_clients = data.projection.as_ref().is_some_and(|projection| !projection.clients.is_empty());
    let mut legend = legend(&app.map, sites, data.instance.site_count(), has_glyphs, app.session.insight(run));
    legend.extend(has_clients.then(|| plain("  ⠶ clients")));
    legend.extend((!data.instance.roads().is_empty()).then(|| faint("  ⠒ roads")));
    let line = padded(row(inside, field.height.into()));
    if width(&legend) > line.width.into() {
        legend.iter_mut().for_each(|(text, _)| *text = text.replace("fixed to ", "at ").replace("fractional", "frac."));
    }
    canvas.write(line, &legend);
}

fn look(kind: SiteKind) -> (char, &'static str, Role) {
    match kind {
        SiteKind::Open => ('●', "open", Role::Warning),
        SiteKind::FixedOne => ('◆', "fixed to 1", Role::Good),
        SiteKind::Fractional => ('○', "fractional", Role::Series(4)),
        SiteKind::Free => ('+', "free", Role::Lower),
        SiteKind::FixedZero => ('·', "fixed to 0", Role::Faint),
    }
}

fn legend(map: &Map, sites: &SiteStates, site_count: usize, has_glyphs: bool, insight: Insight) -> Vec<Piece> {
    let counts =
        SiteKind::ALL.map(|kind| (kind, SiteId::all(site_count).filter(|&site| kind.holds(sites, site)).count()));
    // Under any method, a site that was open already is fixed to 1.
    let is_listed = |&(kind, count): &(SiteKind, usize)| kind.applies(insight) || count > 0 || map.layer == Some(kind);
    let entry = |(kind, count): (SiteKind, usize)| {
        let (glyph, name, role) = look(kind);
        let glyph = if has_glyphs && kind > SiteKind::Free { glyph } else { '⠶' };
        let name = piece(
            format!("{} {name}", text::short_count(count as u64)),
            if map.layer == Some(kind) { Role::Selected } else { Role::Plain },
        );
        [plain("  "), piece(format!("{glyph} "), role), name]
    };
    counts.into_iter().filter(is_listed).flat_map(entry).skip(1).collect()
}

/// The sites on the layer shown, with the kind to draw each as.
fn shown<'a>(map: &Map, sites: &'a SiteStates, count: usize) -> impl Iterator<Item = (SiteId, SiteKind)> + 'a {
    let layer = map.layer;
    SiteId::all(count).filter_map(move |site| match layer {
        Some(kind) => kind.holds(sites, site).then_some((site, kind)),
        None => Some((site, SiteKind::of(sites, site))),
    })
}

/// Draws the points, and says whether there was room to give the notable ones a symbol each. The `marked` clients
/// stand out from the others.
fn draw_points(
    canvas: &mut Canvas<'_>,
    area: Rect,
    app: &App,
    projection: &Projection,
    sites: &SiteStates,
    marked: &[ClientId],
    islands: Option<&IslandStates>,
) -> bool {
    let mut dots = Dots::new(area);
    let size = [dots.width(), dots.height()];
    let position = to_position(&app.map, projection, size, app.cell_aspect);
    projection.roads.iter().for_each(|road| dots.line(road.map(&position), Role::Faint));
    let place = to_dots(&app.map, projection, size, app.cell_aspect);
    let mut kinds: [Vec<(usize, usize)>; SiteKind::ALL.len()] = Default::default();
    for (site, kind) in shown(&app.map, sites, projection.sites.len()) {
        kinds[kind as usize].extend(place(projection.sites[site.index()]));
    }
    let mut order = SiteKind::ALL;
    order.sort_unstable();
    // The symbols go to the most notable kinds, for as long as they would leave the map readable.
    let room = area.area() as usize / 5;
    let from = |kind: SiteKind| kinds[kind as usize..].iter().map(Vec::len).sum::<usize>();
    let is_apart = !projection.clients.is_empty();
    let has_glyph = |kind: SiteKind| from(kind) <= room && (kind > SiteKind::Free || is_apart);

    let clients = projection.clients.iter().filter(|_| app.map.layer.is_none());
    clients.filter_map(|&spot| place(spot)).for_each(|(x, y)| dots.set(x, y, Role::Plain));
    for kind in order.into_iter().filter(|&kind| !has_glyph(kind)) {
        kinds[kind as usize].iter().for_each(|&(x, y)| dots.set(x, y, look(kind).2));
    }
    let placed = |set: &SiteSet| -> Vec<_> {
        set.iter().filter_map(|site| place(*projection.sites.get(site.index())?)).collect()
    };
    let [proved, unproved] = islands.map(|it| [&it.proved_sites, &it.unproved_sites].map(placed)).unwrap_or_default();
    proved.iter().for_each(|&(x, y)| dots.set(x, y, Role::Upper));
    let spots = if is_apart { &projection.clients } else { &projection.sites };
    let marked: Vec<_> = marked.iter().filter_map(|client| place(spots[client.index()])).collect();
    marked.iter().for_each(|&(x, y)| dots.set(x, y, Role::Bad));
    dots.draw(canvas);
    for &(x, y) in marked.iter().filter(|_| marked.len() <= 2 * room) {
        canvas.put(Position { x: area.x + (x / 2) as u16, y: area.y + (y / 4) as u16 }, MARK, Role::Bad);
    }
    for kind in order.into_iter().filter(|&kind| has_glyph(kind)) {
        let (glyph, _, role) = look(kind);
        for &(x, y) in &kinds[kind as usize] {
            canvas.put(Position { x: area.x + (x / 2) as u16, y: area.y + (y / 4) as u16 }, glyph, role);
        }
    }
    for (x, y) in unproved {
        canvas.put(Position { x: area.x + (x / 2) as u16, y: area.y + (y / 4) as u16 }, UNPROVED, Role::Bad);
    }
    has_glyph(SiteKind::Open)
}

fn islands_legend(islands: &IslandStates) -> Vec<Piece> {
    let proved = text::counted(islands.count.saturating_sub(islands.unproved), "proved island");
    let mut legend = vec![piece("⠶ ", Role::Upper), plain(proved)];
    if islands.unproved > 0 {
        let waiting = format!("{} that the proof waits for", text::count(islands.unproved));
        legend.extend([piece(format!("  {UNPROVED} "), Role::Bad), plain(waiting)]);
    }
    legend
}

/// From a spot to its dot, if it is in view. A cell is `cell_aspect` times as tall as it is wide.
pub(super) fn to_dots(
    map: &Map,
    projection: &Projection,
    size: [usize; 2],
    cell_aspect: f64,
) -> impl Fn(Spot) -> Option<(usize, usize)> + use<> {
    let (position, [width, height]) = (to_position(map, projection, size, cell_aspect), size.map(|side| side as f64));
    move |spot| {
        let [x, y] = position(spot);
        ((0.0..width).contains(&x) && (0.0..height).contains(&y)).then_some((x as usize, y as usize))
    }
}

/// From a spot to its position in dots from the top left corner, which may be out of view.
pub(super) fn to_position(
    map: &Map,
    projection: &Projection,
    size: [usize; 2],
    cell_aspect: f64,
) -> impl Fn(Spot) -> [f64; 2] + use<> {
    let [width, height] = size.map(|side| side as f64);
    let dot_height = cell_aspect / 2.0;
    let fit = ((width - 1.0) / projection.extent[0].max(1e-9))
        .min((height - 1.0) * dot_height / projection.extent[1].max(1e-9));
    let (scale, middle) = (fit * map.magnification(), map.middle);
    move |[east, north]| {
        [width / 2.0 + (east - middle[0]) * scale, height / 2.0 - (north - middle[1]) * scale / dot_height]
    }
}

fn draw_table(canvas: &mut Canvas<'_>, area: Rect, map: &Map, data: &MapData, sites: &SiteStates) {
    let loads = &data.served(sites).loads;
    let mut listed: Vec<_> = shown(map, sites, loads.len()).collect();
    listed.sort_by_key(|&(site, kind)| (Reverse(kind.min(SiteKind::Open)), site));
    let cells = |&(site, kind): &(SiteId, SiteKind)| {
        let states = SiteKind::ALL.into_iter().filter(|kind| kind.holds(sites, site));
        let states: Vec<_> =
            states.filter(|&other| other != SiteKind::Free || kind == other).map(|kind| look(kind).1).collect();
        let (load, (glyph, _, role)) = (loads[site.index()], look(kind));
        let served = [text::count(load.clients), text::cost(load.weight), text::cost(load.cost)];
        let served = served.map(|figure| if sites.open.contains(site) { plain(figure) } else { faint("") });
        let own = [plain(data.instance.site_label(site)), piece(format!("{glyph} {}", states.join(", ")), role)];
        own.into_iter().chain(served).collect()
    };
    let rows: Vec<_> = listed[map.table.scrolled(listed.len(), table::capacity(area))].iter().map(cells).collect();
    let columns = [
        Column::text("site", 0).at_least(8),
        Column::text("state", 0).at_least(20),
        Column::number("clients", 1),
        Column::number("weight", 2).at_least(10),
        Column::number("cost", 1).at_least(12),
    ];
    table::draw(canvas, area, &columns, &rows, None);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_is_as_wide_as_it_is_tall_on_the_glass() {
        let projection = Projection { sites: Vec::new(), clients: Vec::new(), roads: Vec::new(), extent: [1.0, 1.0] };
        for cell_aspect in [2.0, 2.5] {
            let place = to_dots(&Map::default(), &projection, [400, 101], cell_aspect);
            let ((left, bottom), (right, top)) = (place([-0.5, -0.5]).unwrap(), place([0.5, 0.5]).unwrap());
            assert_eq!((top, bottom), (0, 100));
            assert!(((right - left) as f64 / 2.0 - 25.0 * cell_aspect).abs() <= 0.5);
        }
    }
}
