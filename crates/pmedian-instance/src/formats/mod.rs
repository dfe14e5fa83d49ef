//! Reading instances from files, as people saved them.

mod archive;
mod content;
mod detect;
mod doubt;
pub(crate) mod draft;
mod geography;
mod gis;
mod graph;
mod ids;
mod json;
mod layer;
pub(crate) mod limits;
mod lines;
pub(crate) mod locate;
mod lost;
mod main_file;
mod matrix;
pub(crate) mod message;
mod no_route;
mod npy;
pub(crate) mod number;
mod osm;
#[cfg(feature = "parquet")]
mod parquet;
mod popstar;
mod question;
mod roads;
mod samples;
mod side_files;
mod source;
mod sources;
pub(crate) mod spec;
mod table;
pub(crate) mod text;
mod tntp;
mod tsplib;
mod ufllib;
mod workbook;

use std::path::Path;

pub use message::{InputError, Note};
pub use source::fingerprint;
pub use spec::{
    ColumnKey, CutOff, Decimal, Diagonal, Distance, FirstRow, Format, HiddenRows, InputSpec, Name, Repeats, Role,
    Scale, Travel,
};

use super::activity::Herald;
use super::generate::Generated;
use super::problem::{MAX_VALUE, check_range};
use super::{Instance, SiteId};
use content::{Content, Input};
use draft::{Body, Draft};
use geography::{Crs, Space, System};
use ids::IdIndex;
use limits::check_room;
use main_file::Main;
use message::{Notes, Result, printable, quoted};
use roads::Roads;
use source::Fingerprint;
use spec::{Part, STDIN};

/// An instance that was read, and what there is to say about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The instance, with every flag of the spec applied.
    pub instance: Instance,
    /// The `p` that the file gives, if it gives one and the question needs one.
    pub p: Option<usize>,
    /// One line on what was understood: counts, columns, metric and weights.
    pub summary: String,
    /// Warnings, and lesser remarks.
    pub notes: Vec<Note>,
    /// A hash of the file and its side files, in hexadecimal.
    pub fingerprint: String,
    crs: Option<Crs>,
    has_padded_ids: bool,
}

/// Reads or generates an instance. Paths are taken as they are: see [`InputSpec::resolve`].
pub fn read(spec: &InputSpec) -> Result<Loaded> {
    if spec.files().filter(|path| *path == Path::new(STDIN)).count() > 1 {
        return Err(InputError::new("only one file can come from standard input"));
    }
    for (is_both, flags) in [
        (spec.transpose && spec.clients_in_rows, "`--transpose` and `--clients-in-rows`"),
        (spec.symmetric && spec.directed, "`--symmetric` and `--directed`"),
        (spec.format == Some(Format::Edges) && spec.network.is_some(), "`--format edges` and `--network`"),
    ] {
        if is_both {
            return Err(InputError::new(format!("{flags} contradict each other; keep one")));
        }
    }
    if let Some(limit) = spec.max_snap {
        check_range(limit, 0.0, MAX_VALUE, || "`--max-snap`".to_owned())?;
    }
    let mut reading = Reading::of(spec);
    let (name, mut draft) = reading.main_file()?;
    if let Some(path) = &spec.sites {
        reading.file(path, Part::Sites, |content, notes| side_files::add_sites(&mut draft, content, spec, notes))?;
    }
    if let Some(path) = &spec.weights {
        reading
            .file(path, Part::Weights, |content, notes| side_files::add_weights(&mut draft, content, spec, notes))?;
    }
    let network = spec.network.as_deref().map(|path| reading.network(path)).transpose()?;
    reading.finish(&name, draft, network).map_err(|error| error.in_file(&name))
}

/// Every row of a table that is no instance, as its line's number and its cells.
#[doc(hidden)]
pub fn rows(path: &Path) -> Result<Vec<(usize, Vec<String>)>> {
    let spec = InputSpec { format: Some(Format::Csv), ..InputSpec::default() };
    let (_, rows) = Reading::of(&spec).file(path, Part::Main, |content, _| content.into_table()?.rows())?;
    Ok(rows)
}

/// The ids of the sites of `loaded` that the file at `path` lists, each once and in the instance's order.
#[doc(hidden)]
pub fn site_list(path: &Path, loaded: &Loaded, encoding: Option<String>) -> Result<Vec<String>> {
    let spec = InputSpec { encoding, ..InputSpec::default() };
    let instance = &loaded.instance;
    let ids: Vec<_> = SiteId::all(instance.site_count()).map(|site| instance.site_label(site).into_owned()).collect();
    let sites = IdIndex::of(Some(&ids), 0);
    let sites = if loaded.has_padded_ids { sites.with_unpadded() } else { sites };
    // Like a file of weights, it is never taken for one of the benchmark formats.
    let (_, listed) = Reading::of(&spec)
        .file(path, Part::Weights, |content, _| table::listed_sites(&content.into_table()?, &sites))?;
    Ok(listed.into_iter().map(|site| ids[site].clone()).collect())
}

/// What builds up over an instance's files.
struct Reading<'a> {
    spec: &'a InputSpec,
    fingerprint: Fingerprint,
    notes: Vec<Note>,
    herald: Herald,
}

impl<'a> Reading<'a> {
    fn of(spec: &'a InputSpec) -> Self {
        Self { spec, fingerprint: Fingerprint::default(), notes: Vec::new(), herald: Herald }
    }

    /// Has `understand` make something of one file, and gives that with the file's name.
    fn file<T>(
        &mut self,
        path: &Path,
        part: Part,
        understand: impl FnOnce(Content, &mut Notes) -> Result<T>,
    ) -> Result<(String, T)> {
        let name = source::display_name(path);
        self.herald.announce(&printable(&name));
        let bytes = source::open(path, &mut self.fingerprint).map_err(|error| error.in_file(&name))?;
        let mut companions = Vec::new();
        for (extension, path) in source::companions(path) {
            let bytes = source::open(&path, &mut self.fingerprint)
                .map_err(|error| error.in_file(source::display_name(&path)))?;
            companions.push((extension, bytes));
        }
        let mut notes = Notes::on(&name);
        if source::has_unsaved_changes(path) {
            notes.warn(
                "a -wal file beside it holds changes that are not read; close it in the program that has it open",
            );
        }
        let content = detect::parse(bytes, Input { spec: self.spec, part, companions }, &mut notes);
        let made = content.and_then(|content| understand(content, &mut notes)).map_err(|error| error.in_file(&name))?;
        self.notes.append(&mut notes.list);
        Ok((name, made))
    }

    fn main_file(&mut self) -> Result<(String, Draft)> {
        let spec = self.spec;
        match (&spec.path, &spec.generate) {
            (Some(path), None) => match self.file(path, Part::Main, |it, notes| main_file::read(it, spec, notes))? {
                (name, Main::Draft(draft)) => Ok((name, *draft)),
                (name, Main::Roads(roads)) => {
                    let draft = self.with_nodes(*roads)?.into_draft().map_err(|error| error.in_file(&name))?;
                    Ok((name, draft))
                }
            },
            (None, Some(generator)) => {
                self.herald.announce(&generator.name());
                self.fingerprint.add(generator.name().as_bytes());
                generator.check()?;
                check_room(generator.name(), generator.bytes())?;
                let draft = match generator.generate()? {
                    Generated::Points(points) => Draft::points(points, Space::TsplibEuclidean, "generated".to_owned()),
                    Generated::Costs(instance) => Draft::given(*instance, "generated".to_owned()),
                };
                Ok((generator.name(), draft))
            }
            _ => Err(InputError::new("an instance needs one of `path` and `generate`, and not both")),
        }
    }

    /// The roads of `--network`, and the name of their file.
    fn network(&mut self, path: &Path) -> Result<(String, Roads)> {
        let spec = self.spec;
        let read =
            |content: Content, notes: &mut Notes| table::read_roads(content.into_table()?, spec, Part::Network, notes);
        let (name, roads) = self.file(path, Part::Network, read)?;
        Ok((name, self.with_nodes(roads)?))
    }

    /// The roads, with their nodes where `--nodes` puts them.
    fn with_nodes(&mut self, mut roads: Roads) -> Result<Roads> {
        let spec = self.spec;
        if let Some(path) = &spec.nodes {
            let read = |content: Content, notes: &mut Notes| {
                table::read_nodes(&content.into_table()?, spec, &roads.ids, notes)
            };
            roads.located = Some(self.file(path, Part::Nodes, read)?.1);
        }
        Ok(roads)
    }

    /// Applies the flags that concern no one file, and gives the points the `network`'s costs.
    fn finish(mut self, name: &str, mut draft: Draft, network: Option<(String, Roads)>) -> Result<Loaded> {
        let spec = self.spec;
        self.herald.announce(&printable(name));
        let mut notes = Notes::on(name);
        if let (Some(chosen), Body::Points { space, .. }, None) = (System::chosen(spec)?, &draft.body, &draft.crs) {
            draft.crs = chosen.crs.filter(|_| chosen.space.is_spherical() == space.is_spherical());
        }
        if spec.drop_lost {
            lost::leave_out_unplaced(&mut draft, &mut notes)?;
        }
        sources::apply(&mut draft, network, spec, &mut notes)?;
        if spec.drop_lost {
            lost::leave_out_unreachable(&mut draft, spec, &mut notes)?;
        }
        if draft.weights.as_ref().is_some_and(|(weights, _)| weights.iter().all(|&weight| weight == 0.0)) {
            notes.warn("every weight is 0, so every solution costs nothing");
        }
        let open = match spec.open.is_empty() && draft.open.is_empty() {
            true => Vec::new(),
            false => open_sites(&spec.open, &draft.open, &draft.site_index())?,
        };
        let (question, asked) = question::of(&draft, &open, spec, &mut notes)?;
        self.notes.append(&mut notes.list);
        let summary = printable(&format!("{name}: {}{asked}", draft.describe(spec)?)).into_owned();
        let (p, drawing) = (draft.p.filter(|_| question.needs_p()), draft.take_drawing());
        let (crs, has_padded_ids) = (draft.crs.clone(), draft.has_padded_ids);
        let mut instance = draft.build(spec.distance)?.with_name(spec.name()).with_open_sites(open)?;
        if let Some(limit) = spec.max_distance {
            instance = instance.with_max_distance(limit)?;
        }
        Ok(Loaded {
            instance: instance.with_drawing(drawing).with_question(question)?,
            p,
            summary,
            notes: self.notes,
            fingerprint: self.fingerprint.finish(),
            crs,
            has_padded_ids,
        })
    }
}

/// The sites that a column marks, and those that `--open` names. Each name is an id, or else several with commas between
/// them.
fn open_sites(names: &[Name], marked: &[String], sites: &IdIndex) -> Result<Vec<SiteId>> {
    let left_out = |id: &str| InputError::new(format!("the site {} is marked as open, and is left out", quoted(id)));
    let site = |id: &String| sites.position(id).map(SiteId::new).ok_or_else(|| left_out(id));
    let mut open = marked.iter().map(site).collect::<Result<Vec<_>>>()?;
    for Name(name) in names {
        let ids = if sites.position(name.trim()).is_some() { vec![name.as_str()] } else { name.split(',').collect() };
        for id in ids.into_iter().map(str::trim) {
            let site = sites
                .position(id)
                .ok_or_else(|| InputError::new(format!("`--open`: {}", sites.unknown(id, "site"))))?;
            open.push(SiteId::new(site));
        }
    }
    Ok(open)
}
