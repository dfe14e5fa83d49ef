//! Records with named fields and perhaps a geometry each, collected into a table.

use super::Format;
use super::content::Input;
use super::geography::{Shape, Space, Stated, System};
use super::limits::{check_cells, most_unpacked, unpacks_too_far};
use super::message::{InputError, Notes, Result};
use super::roads::Lines;
use super::spec::Part;
use super::table::{Grid, Origin};

/// A number or a short id takes fewer bytes than this as text, however well its file packs it.
const BYTES_IN_A_CELL: u64 = 32;

pub(super) struct Layer {
    format: &'static str,
    /// The records' cells, without line breaks.
    text: String,
    /// For each record, where its text ends and how many cells it has.
    ends: Vec<(usize, usize)>,
    shapes: Vec<Shape>,
    cells: usize,
    /// The bytes that the text may take.
    room: u64,
}

impl Layer {
    /// An empty layer of a file of `size` bytes.
    pub fn new(format: &'static str, size: usize) -> Self {
        Self { format, text: String::new(), ends: Vec::new(), shapes: Vec::new(), cells: 0, room: most_unpacked(size) }
    }

    /// The same layer, of the format with this name.
    pub fn named(self, format: &'static str) -> Self {
        Self { format, ..self }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Adds the next cell of the record that is being read.
    pub fn push_cell(&mut self, cell: &str) {
        Grid::write_cell(&mut self.text, cell);
        self.cells += 1;
    }

    /// Ends a record. It may lack its last cells.
    pub fn end_record(&mut self, shape: Shape) -> Result<()> {
        let cells = std::mem::take(&mut self.cells);
        self.ends.push((self.text.len(), cells));
        self.shapes.push(shape);
        self.room += BYTES_IN_A_CELL * cells as u64;
        if self.text.len() as u64 > self.room {
            return Err(InputError::new(unpacks_too_far("if it is sound, save it without its long texts")));
        }
        check_cells(self.ends.len(), cells.max(1))
    }

    /// The error about the record that is being read.
    pub fn error(&self, cause: impl std::fmt::Display) -> InputError {
        InputError::at(format_args!("feature {}", self.len() + 1), cause)
    }

    /// The records without their geometries.
    pub fn to_records(&self, names: &[String]) -> Result<Grid> {
        check_cells(self.len(), names.len())?;
        let mut grid = Grid::new(Origin::Records(self.format));
        grid.push_row(names);
        self.write(&mut grid, names.len(), |_, _| {});
        Ok(grid)
    }

    /// The features, each beginning with its coordinates. A layer of lines is roads, pairs or weights, and its table
    /// has no coordinates.
    pub fn into_features(self, names: &[String], stated: Stated, input: &Input, notes: &mut Notes) -> Result<Grid> {
        if self.shapes.is_empty() {
            return Err(InputError::new("there are no features"));
        }
        if input.part == Part::Network || input.part == Part::Main && input.spec.format == Some(Format::Edges) {
            // The number of each feature keeps its row from being empty, which would make it no row.
            let mut grid = Grid::new(Origin::Records(self.format));
            check_cells(self.len(), names.len())?;
            grid.push_row(std::iter::once("row").chain(names.iter().map(String::as_str)));
            self.write(&mut grid, names.len(), |text, record| *text += &format!("{},", record + 1));
            let has_lines = self.shapes.iter().any(|shape| matches!(shape, Shape::Lines(_)));
            return Ok(Grid {
                lines: has_lines.then_some(Lines { shapes: self.shapes, stated, cost_column: None }),
                ..grid
            });
        }
        let has_places = self.shapes.iter().any(|shape| matches!(shape, Shape::Point(_) | Shape::Area(..)));
        let other = self.shapes.iter().position(|shape| matches!(shape, Shape::Lines(_) | Shape::Other));
        if !has_places || other.is_some() {
            let records = self.to_records(names)?;
            return match other {
                _ if input.part == Part::Weights || !has_places && records.names_roles() => Ok(records),
                Some(at) => Err(InputError::at(format_args!("feature {}", at + 1), Shape::NO_POINT)),
                None => Err(InputError::new("no feature has a geometry with coordinates")),
            };
        }
        check_cells(self.len(), names.len())?;
        let planar: Vec<_> = self.shapes.iter().map(|shape| shape.point(Space::Plane)).collect();
        let system = System::settle(stated, &planar, input.spec, notes)?;
        drop(planar);
        let has_areas = self.shapes.iter().any(|shape| matches!(shape, Shape::Area(..)));
        let what =
            format!("{} {}", self.format, if has_areas { "polygons at their centres of area" } else { "points" });
        let space = system.space;
        let axes = if space == Space::Globe { ["longitude", "latitude"] } else { ["x", "y"] };
        let mut grid = Grid::new(Origin::Features(what, system));
        grid.push_row(axes.into_iter().chain(names.iter().map(String::as_str)));
        self.write(&mut grid, names.len(), |text, record| {
            let point = self.shapes[record].point(space);
            *text += &format!("{},{},", point.x, point.y);
        });
        Ok(grid)
    }

    /// Writes each record as a line of `width` cells, after what `begin` writes for it.
    fn write(&self, grid: &mut Grid, width: usize, begin: impl Fn(&mut String, usize)) {
        let mut start = 0;
        for (record, &(end, cells)) in self.ends.iter().enumerate() {
            begin(&mut grid.text, record);
            grid.text += &self.text[start..end];
            grid.text.extend(std::iter::repeat_n(',', width.saturating_sub(cells)).chain(['\n']));
            start = end;
        }
    }
}
