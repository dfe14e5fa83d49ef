//! Reading instances from files, as people saved them.

mod draft;
mod graph;
mod lines;
pub(crate) mod locate;
mod message;
mod number;
mod source;
mod spec;
pub(crate) mod text;
mod tsplib;

pub use message::{InputError, Note};
pub(crate) use message::{counted, printable};
pub use source::fingerprint;
pub use spec::{ColumnKey, Decimal, Distance, Format, InputSpec, Name, Role};

use super::generate::Generated;
use super::{Instance, SiteId};
use draft::{Draft, Space};
use message::{Notes, Result};
use source::{Fingerprint, Source};

/// An instance that was read, and what there is to say about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The instance, with every flag of the spec applied.
    pub instance: Instance,
    /// The `p` that the file gives, if any.
    pub p: Option<usize>,
    /// One line on what was understood: counts, columns, metric and weights.
    pub summary: String,
    /// Warnings, and lesser remarks.
    pub notes: Vec<Note>,
    /// A hash of the file and its side files, in hexadecimal.
    pub fingerprint: String,
}

/// Reads or generates an instance. Paths are taken as they are: see [`InputSpec::resolve`].
pub fn read(spec: &InputSpec) -> Result<Loaded> {
    let mut fingerprint = Fingerprint::default();
    let (name, draft, notes) = match (&spec.path, &spec.generate) {
        (Some(path), None) => {
            let Source { name, bytes } = Source::open(path, &mut fingerprint)?;
            let mut notes = Notes::on(&name);
            let draft = parse(bytes, spec, &mut notes).map_err(|error| error.in_file(&name))?;
            (name, draft, notes.list)
        }
        (None, Some(generator)) => {
            fingerprint.add(generator.name().as_bytes());
            let draft = match generator.generate()? {
                Generated::Points(points) => Draft::points(points, Space::TsplibEuclidean, "generated".to_owned()),
                Generated::Costs(instance) => Draft::given(*instance, "generated".to_owned()),
            };
            (generator.name(), draft, Vec::new())
        }
        _ => return Err(InputError::new("an instance needs one of `path` and `generate`, and not both")),
    };
    let (p, layout) = (draft.p, draft.layout.clone());
    let mut instance = draft.build(spec.distance).map_err(|error| error.in_file(&name))?.with_name(spec.name());
    if let Some(limit) = spec.max_distance {
        instance = instance.with_max_distance(limit)?;
    }
    let site = |id: &Name| {
        let found = SiteId::all(instance.site_count()).find(|&site| instance.site_label(site) == id.0);
        found.ok_or_else(|| InputError::new(format!("no site has the id {}", message::quoted(&id.0))).in_file(&name))
    };
    let open = spec.open.iter().map(site).collect::<Result<_>>()?;
    let instance = instance.with_open_sites(open)?;
    let (clients, sites) = (counted(instance.client_count(), "client"), counted(instance.site_count(), "site"));
    let summary = printable(&format!("{name}: {clients}, {sites}; {layout}")).into_owned();
    Ok(Loaded { instance, p, summary, notes, fingerprint: fingerprint.finish() })
}

fn parse(bytes: Vec<u8>, spec: &InputSpec, notes: &mut Notes) -> Result<Draft> {
    let text = text::decode(bytes, spec.encoding.as_deref()).map_err(InputError::new)?.text;
    if lines::lines(&text).take(50).any(tsplib::is_tsplib_line) {
        tsplib::read(&text, spec.decimal, notes)
    } else {
        graph::read_orlib(&text, spec.decimal)
    }
}
