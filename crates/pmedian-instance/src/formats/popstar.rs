//! PopStar's formats, in which each line begins with a letter that says what it holds.

use super::Decimal;
use super::draft::{Body, Draft};
use super::geography::Space;
use super::graph::Graph;
use super::ids::IdIndex;
use super::lines::{Line, finish, lines, truncated};
use super::message::{InputError, Notes, Result, quoted};
use super::number::{Numbers, Quantity, is_number};
use crate::{ClientId, Instance, InstanceError, Point, SiteId};

/// A `.pmm` file may promise this many more sites than it has costs.
const MOST_IDLE_SITES: usize = 1_000_000;

/// The lines, each with its first word in lower case if that is one letter.
pub(super) fn tagged(text: &str) -> impl Iterator<Item = (Option<u8>, Line<'_>)> {
    lines(text).map(|line| match line.words().next().map(str::as_bytes) {
        Some(&[tag]) => (Some(tag.to_ascii_lowercase()), line),
        _ => (None, line),
    })
}

/// The `p` line, and the lines after it, which must all be tagged `tag`. `c` begins a comment.
fn sections<'a>(text: &'a str, tag: u8) -> Result<(Line<'a>, impl Iterator<Item = Result<Line<'a>>>)> {
    let mut lines = tagged(text).filter(|&(tag, _)| tag != Some(b'c'));
    let (first_tag, first) = lines
        .find(|&(found, _)| found == Some(b'p') || found == Some(tag))
        .ok_or_else(|| InputError::new("no line begins with `p`"))?;
    if first_tag != Some(b'p') {
        return Err(first.error("the `p` line with the counts must come first"));
    }
    let unexpected = move |line: Line| {
        line.error(format!("expected a line that begins with `{}`, found {}", char::from(tag), quoted(line.text)))
    };
    Ok((first, lines.map(move |(found, line)| if found == Some(tag) { Ok(line) } else { Err(unexpected(line)) })))
}

/// `p nodes edges p`, then `e u v cost`.
pub(super) fn read_dimacs(text: &str, decimal: Option<Decimal>) -> Result<Draft> {
    let (first, edges) = sections(text, b'e')?;
    let counts = match first.words().skip(1).skip_while(|word| !is_number(word)).collect::<Vec<_>>()[..] {
        [nodes, edges] => [nodes, edges, "0"],
        [nodes, edges, p] => [nodes, edges, p],
        _ => return Err(first.error(format!("expected `p nodes edges p`, found {}", quoted(first.text)))),
    };
    let mut graph = Graph::new(first, counts, decimal)?;
    for line in edges {
        let line = line?;
        let [_, from, to, cost] = line.fields("e node node cost")?;
        graph.add(line, [from, to, cost])?;
    }
    graph.finish(text, "DIMACS")
}

/// `p clients sites`, then `a client site cost`.
pub(super) fn read_pmm(text: &str, decimal: Option<Decimal>, notes: &mut Notes) -> Result<Draft> {
    let (first, arcs) = sections(text, b'a')?;
    let [_, clients, sites] = first.fields("p clients sites")?;
    let (n, m) = (first.whole(clients, "the number of clients")?, first.whole(sites, "the number of sites")?);
    let (mut ends, mut lines, mut costs) = (Vec::new(), Vec::new(), Numbers::new(Quantity::Cost, decimal));
    for line in arcs {
        let line = line?;
        let [_, client, site, cost] = line.fields("a client site cost")?;
        ends.push((ClientId::new(line.position(client, "client", n)?), SiteId::new(line.position(site, "site", m)?)));
        lines.push(line.number);
        line.push(cost, &mut costs)?;
    }
    if ends.len() < n || ends.len() + MOST_IDLE_SITES < m {
        return Err(truncated(text, ends.len(), n.saturating_mul(m), "costs"));
    }
    let costs = finish(costs)?;
    let pairs = ends.iter().zip(&costs).map(|(&(client, site), &cost)| (client, site, cost));
    let instance = Instance::from_pair_source(n, m, pairs).map_err(|error| {
        let InstanceError::ConflictingPair { client, site } = error else { return InputError::from(error) };
        let last = ends.iter().rposition(|&pair| pair == (ClientId::new(client - 1), SiteId::new(site - 1)));
        InputError::at(format_args!("line {}", lines[last.unwrap_or(0)]), error)
    })?;
    if let missing @ 1.. = n * m - instance.stored_pairs() {
        notes.warn(format!(
            "{missing} of the {} pairs have no cost, and so are forbidden; is the file truncated?",
            n * m
        ));
    }
    Ok(Draft::given(instance, "PopStar costs".to_owned()))
}

/// The `c` or the `f` lines of a `.pmi` file.
struct Places {
    ids: IdIndex,
    coordinates: Numbers,
}

impl Places {
    fn add(&mut self, line: Line) -> Result<()> {
        let position = (self.ids.len() + 1).to_string();
        let (id, x, y) = match line.fields("c x y") {
            Ok([_, x, y]) => (position.as_str(), x, y),
            Err(_) => line.fields("c|f id x y").map(|[_, id, x, y]| (id, x, y))?,
        };
        if self.ids.position(id).is_some() {
            return Err(line.error_at(id, format!("the id {} is on an earlier line", quoted(id))));
        }
        self.ids.add(id);
        line.push(x, &mut self.coordinates)?;
        line.push(y, &mut self.coordinates)
    }

    fn finish(self) -> Result<(Vec<String>, Vec<Point>)> {
        let points = finish(self.coordinates)?.as_chunks().0.iter().map(|&[x, y]| Point { x, y }).collect();
        Ok((self.ids.into_ids(), points))
    }
}

/// `p clients sites`, then `c id x y` for each client and `f id x y` for each site.
pub(super) fn read_pmi(text: &str, decimal: Option<Decimal>) -> Result<Draft> {
    let places = || Places { ids: IdIndex::default(), coordinates: Numbers::new(Quantity::Coordinate, decimal) };
    let (mut clients, mut sites, mut counts) = (places(), places(), None);
    for (tag, line) in tagged(text) {
        match tag {
            Some(b'p') => {
                let [_, n, m] = line.fields("p clients sites")?;
                counts = Some((line, [line.whole(n, "the number of clients")?, line.whole(m, "the number of sites")?]));
            }
            // As in the other two formats, `c` before words is a comment.
            Some(b'c')
                if line.words().filter(|word| is_number(word)).count() < 2
                    && !line.words().nth(1).is_some_and(is_number) => {}
            Some(b'c') => clients.add(line)?,
            Some(b'f') => sites.add(line)?,
            _ => {
                return Err(
                    line.error(format!("expected a line that begins with `c` or `f`, found {}", quoted(line.text)))
                );
            }
        }
    }
    let ((client_ids, clients), (site_ids, sites)) = (clients.finish()?, sites.finish()?);
    if let Some((line, [n, m])) = counts.filter(|(_, counts)| *counts != [clients.len(), sites.len()]) {
        let (found_n, found_m) = (clients.len(), sites.len());
        return Err(line.error(format!(
            "{n} clients and {m} sites are promised, and there are {found_n} and {found_m}; is the file truncated?"
        )));
    }
    let (site_ids, sites) = Some((site_ids, sites)).filter(|(ids, _)| !ids.is_empty()).unzip();
    let body = Body::Points { clients, sites, space: Space::Plane };
    Ok(Draft { client_ids: Some(client_ids), site_ids, ..Draft::new(body, "PopStar points".to_owned()) })
}
