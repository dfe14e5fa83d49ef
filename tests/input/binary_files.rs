//! Small files in the binary formats. Those of points hold `a` at (0, 0) with weight 2, and `b` at (3, 4) with weight 5.

use std::io::{Cursor, Write};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int32Type};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};
use shapefile::record::EsriShape;
use shapefile::{Point, Polygon, PolygonRing};

use crate::support::Folder;

pub const PLANAR: &str = "a b | a*2: 0 5 | b*5: 5 0";
pub const IN_DEGREES: &str = "a b | a*2: 0 555.813 | b*5: 555.813 0";
pub const ZSTD_GEOPARQUET: &[u8] = include_bytes!("data/towns.parquet");
pub const ESRI_DEGREES: &str = r#"GEOGCS["GCS_Tokyo",DATUM["D_Tokyo",SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;
/// EPSG:25832, without its code.
pub const ESRI_UTM: &str = r#"PROJCS["ETRS_1989_UTM_Zone_32N",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#;

const TOWNS: [(&str, f64, f64, i32); 2] = [("a", 0.0, 0.0, 2), ("b", 3.0, 4.0, 5)];

/// Files with their names.
pub type Files = Vec<(String, Vec<u8>)>;

fn wkb(x: f64, y: f64) -> Vec<u8> {
    [&[1, 1, 0, 0, 0][..], &x.to_le_bytes(), &y.to_le_bytes()].concat()
}

pub fn zipped(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Deflated);
    for (name, bytes) in files {
        archive.start_file(name.as_str(), options).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn npy(kind: &str, is_by_column: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if is_by_column { "True" } else { "False" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

/// A GeoPackage with the same points in each of `layers`. A code below 1 is an undefined system.
pub fn geopackage(code: i32, layers: &[&str]) -> Vec<u8> {
    let folder = Folder::with(&[]);
    let database = rusqlite::Connection::open(folder.path("file")).unwrap();
    let authority = if code > 0 { "EPSG" } else { "NONE" };
    let mut sql = format!(
        "PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL;
         CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
         INSERT INTO gpkg_spatial_ref_sys VALUES (9, '{authority}', {code}, 'undefined');
         CREATE TABLE gpkg_contents (table_name, data_type);
         CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);"
    );
    for layer in layers {
        sql += &format!(
            "INSERT INTO gpkg_contents VALUES ('{layer}', 'features');
             INSERT INTO gpkg_geometry_columns VALUES ('{layer}', 'geom', 9);
             CREATE TABLE \"{layer}\" (fid INTEGER PRIMARY KEY, geom, town, demand);"
        );
        for (id, x, y, weight) in TOWNS {
            let digits: String = wkb(x, y).iter().map(|byte| format!("{byte:02x}")).collect();
            sql += &format!("INSERT INTO \"{layer}\" VALUES (NULL, x'4750000109000000{digits}', '{id}', {weight});");
        }
    }
    database.execute_batch(&sql).unwrap();
    database.close().unwrap();
    std::fs::read(folder.path("file")).unwrap()
}

/// `towns.shp` first, and then the files beside it.
fn shapefile(shapes: [impl EsriShape; 2], definition: Option<&str>) -> Files {
    let folder = Folder::with(&[]);
    let name = |name: &str| name.try_into().unwrap();
    let fields = TableWriterBuilder::new().add_character_field(name("NAME"), 8).add_numeric_field(name("POP"), 12, 3);
    let mut writer = shapefile::Writer::from_path(folder.path("towns.shp"), fields).unwrap();
    for (shape, (id, .., weight)) in shapes.iter().zip(TOWNS) {
        let mut record = Record::default();
        record.insert("NAME".to_owned(), FieldValue::Character(Some(id.to_owned())));
        record.insert("POP".to_owned(), FieldValue::Numeric(Some(weight.into())));
        writer.write_shape_and_record(shape, &record).unwrap();
    }
    drop(writer);
    let written = ["towns.shp", "towns.shx", "towns.dbf"]
        .map(|name| (name.to_owned(), std::fs::read(folder.path(name)).unwrap()));
    written.into_iter().chain(definition.map(|wkt| ("towns.prj".to_owned(), wkt.into()))).collect()
}

pub fn shapefile_of_points(definition: Option<&str>) -> Files {
    shapefile(TOWNS.map(|(_, x, y, _)| Point::new(x, y)), definition)
}

/// Squares with holes, whose centres of area are the points.
pub fn shapefile_of_lines() -> Files {
    let line =
        |ends: [(f64, f64); 3]| shapefile::Polyline::new(ends.map(|(x, y)| shapefile::Point::new(x, y)).to_vec());
    let left = line([(500.0, 600.0), (500.0, 500.0), (550.0, 500.0)]);
    shapefile([left, line([(550.0, 500.0), (600.0, 500.0), (600.0, 600.0)])], None)
}

pub fn shapefile_of_areas() -> Files {
    let square = |x: f64, y: f64, side: f64| {
        [(0.0, 0.0), (0.0, side), (side, side), (side, 0.0), (0.0, 0.0)]
            .map(|(dx, dy)| Point::new(x + dx, y + dy))
            .to_vec()
    };
    // The hole moves the second square's centre by (9 × 0 − 1 × 0.5) / 8 along each axis.
    let (x, y) = (1.5625, 2.5625);
    let holed = vec![PolygonRing::Outer(square(x, y, 3.0)), PolygonRing::Inner(square(x + 1.5, y + 1.5, 1.0))];
    shapefile([Polygon::new(PolygonRing::Outer(square(-1.0, -1.0, 2.0))), Polygon::with_rings(holed)], Some(ESRI_UTM))
}

fn parquet_writer(schema: &str, geo: Option<String>) -> SerializedFileWriter<Vec<u8>> {
    let metadata = geo.map(|geo| vec![KeyValue::new("geo".to_owned(), geo)]);
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).set_key_value_metadata(metadata);
    SerializedFileWriter::new(Vec::new(), Arc::new(parse_message_type(schema).unwrap()), Arc::new(properties.build()))
        .unwrap()
}

/// A row group for each point. With `column`, which is GeoParquet's metadata of the geometry, the points are WKB, and
/// otherwise columns of x and y.
pub fn parquet_of_points(column: Option<&str>) -> Vec<u8> {
    let places = if column.is_some() { "required binary shape;" } else { "required double x; required double y;" };
    let schema = format!("message towns {{ required binary id (UTF8); optional int32 demand; {places} }}");
    let geo = column.map(|column| format!(r#"{{"primary_column":"shape","columns":{{"shape":{column}}}}}"#));
    let mut writer = parquet_writer(&schema, geo);
    for (id, x, y, weight) in TOWNS {
        let mut group = writer.next_row_group().unwrap();
        for at in 0.. {
            let Some(mut cells) = group.next_column().unwrap() else { break };
            match (at, column) {
                (0, _) => cells.typed::<ByteArrayType>().write_batch(&[id.into()], None, None),
                (1, _) => cells.typed::<Int32Type>().write_batch(&[weight], Some(&[1]), None),
                (_, Some(_)) => cells.typed::<ByteArrayType>().write_batch(&[ByteArray::from(wkb(x, y))], None, None),
                (_, None) => cells.typed::<DoubleType>().write_batch(&[[x, y][at - 2]], None, None),
            }
            .unwrap();
            cells.close().unwrap();
        }
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

/// A file of at least `cells` cells, all null, which takes a few bytes for each column.
pub fn parquet_of_nulls(cells: usize) -> Vec<u8> {
    const COLUMNS: usize = 1000;
    let fields: String = (0..COLUMNS).map(|at| format!("optional int32 c{at};")).collect();
    let mut writer = parquet_writer(&format!("message nulls {{ {fields} }}"), None);
    let (mut group, levels) = (writer.next_row_group().unwrap(), vec![0; cells.div_ceil(COLUMNS)]);
    while let Some(mut column) = group.next_column().unwrap() {
        column.typed::<Int32Type>().write_batch(&[], Some(&levels), None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.into_inner().unwrap()
}
