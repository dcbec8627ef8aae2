//! One layer of a Mapbox Vector Tile 2.1, written as its features come.

use prost::encoding::{self, WireType, encode_key, encode_varint};
use rustc_hash::FxHashMap;

use super::plane::GridPoint;
use super::{Drawing, Frame};
use crate::error::{Error, Result, SqlState};
use crate::geometry::limits::MAX_TEXT_BYTES;
use crate::{interrupt, memory};

/// The numbers of the fields in `vector_tile.proto`.
mod field {
    pub const TILE_LAYER: u32 = 3;

    pub const LAYER_NAME: u32 = 1;
    pub const LAYER_FEATURE: u32 = 2;
    pub const LAYER_KEY: u32 = 3;
    pub const LAYER_VALUE: u32 = 4;
    pub const LAYER_EXTENT: u32 = 5;
    pub const LAYER_VERSION: u32 = 15;

    pub const FEATURE_ID: u32 = 1;
    pub const FEATURE_TAGS: u32 = 2;
    pub const FEATURE_TYPE: u32 = 3;
    pub const FEATURE_GEOMETRY: u32 = 4;

    pub const VALUE_STRING: u32 = 1;
    pub const VALUE_FLOAT: u32 = 2;
    pub const VALUE_DOUBLE: u32 = 3;
    pub const VALUE_UINT: u32 = 5;
    pub const VALUE_SINT: u32 = 6;
    pub const VALUE_BOOL: u32 = 7;
}

const VERSION: u32 = 2;

#[derive(Clone, Copy, PartialEq)]
enum GeometryType {
    Point = 1,
    Line = 2,
    Polygon = 3,
}

#[derive(Clone, Copy)]
enum Command {
    MoveTo = 1,
    LineTo = 2,
    ClosePath = 7,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Property<'a> {
    Text(&'a str),
    Float(f32),
    Double(f64),
    Unsigned(u64),
    Signed(i64),
    Boolean(bool),
}

impl Property<'_> {
    /// In the type that writes it shortest.
    pub fn integer(number: i64) -> Self {
        u64::try_from(number).map_or(Self::Signed(number), Self::Unsigned)
    }

    fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Text(text) => write_bytes(field::VALUE_STRING, text.as_bytes(), out),
            Self::Float(number) => encoding::float::encode(field::VALUE_FLOAT, &number, out),
            Self::Double(number) => encoding::double::encode(field::VALUE_DOUBLE, &number, out),
            Self::Unsigned(number) => encoding::uint64::encode(field::VALUE_UINT, &number, out),
            Self::Signed(number) => encoding::sint64::encode(field::VALUE_SINT, &number, out),
            Self::Boolean(is_true) => encoding::bool::encode(field::VALUE_BOOL, &is_true, out),
        }
    }
}

/// The most that a field's key and length take.
const FIELD_OVERHEAD: usize = 11;

fn write_bytes(field: u32, bytes: &[u8], out: &mut Vec<u8>) {
    memory::reserve(out, FIELD_OVERHEAD + bytes.len());
    encode_key(field, WireType::LengthDelimited, out);
    encode_varint(bytes.len() as u64, out);
    out.extend_from_slice(bytes);
}

/// A layer's keys or values. Each is written once, and features refer to it by its number.
#[derive(Default)]
struct Table {
    numbers: FxHashMap<Vec<u8>, u32>,
    written: Vec<u8>,
}

impl Table {
    fn number(&mut self, field: u32, entry: &[u8]) -> u32 {
        if let Some(&number) = self.numbers.get(entry) {
            return number;
        }
        if self.numbers.try_reserve(1).is_err() {
            interrupt::fail(memory::exhausted());
        }
        let (number, mut copy) = (
            self.numbers.len() as u32,
            memory::with_capacity(entry.len()),
        );
        copy.extend_from_slice(entry);
        write_bytes(field, entry, &mut self.written);
        self.numbers.insert(copy, number);
        number
    }
}

/// A feature's geometry, as the packed integers of its commands.
#[derive(Default)]
struct Commands {
    written: Vec<u8>,
    cursor: (i32, i32),
}

impl Commands {
    fn add(&mut self, command: Command, points: &[GridPoint]) {
        let out = &mut self.written;
        memory::reserve(out, 10 * (points.len() + 1));
        encode_varint(command as u64 | (points.len().max(1) as u64) << 3, out);
        for (at, point) in points.iter().enumerate() {
            interrupt::check_at(at);
            let (x, y) = std::mem::replace(&mut self.cursor, (point.x, point.y));
            for step in [point.x - x, point.y - y] {
                encode_varint((((step << 1) ^ (step >> 31)) as u32).into(), out);
            }
        }
    }

    fn add_path(&mut self, points: &[GridPoint]) {
        interrupt::check();
        self.add(Command::MoveTo, &points[..1]);
        self.add(Command::LineTo, &points[1..]);
    }
}

pub struct Layer {
    name: String,
    frame: Frame,
    features: Vec<u8>,
    keys: Table,
    values: Table,
    /// The numbers of a key and a value for each property of the coming feature.
    tags: Vec<[u32; 2]>,
    /// For each key, where in `tags` it was last put.
    places: Vec<usize>,
    commands: Commands,
    scratch: Vec<u8>,
}

impl Layer {
    pub fn new(name: &str, frame: Frame) -> Self {
        Self {
            name: name.to_owned(),
            frame,
            features: Vec::new(),
            keys: Table::default(),
            values: Table::default(),
            tags: Vec::new(),
            places: Vec::new(),
            commands: Commands::default(),
            scratch: Vec::new(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// Gives the coming feature a property, in place of any that it has under that key.
    pub fn set(&mut self, key: &str, value: Property) {
        self.scratch.clear();
        value.write(&mut self.scratch);
        let tag = [
            self.keys.number(field::LAYER_KEY, key.as_bytes()),
            self.values.number(field::LAYER_VALUE, &self.scratch),
        ];
        if tag[0] as usize == self.places.len() {
            memory::push(&mut self.places, usize::MAX);
        }
        let place = &mut self.places[tag[0] as usize];
        match self.tags.get_mut(*place) {
            Some(earlier) if earlier[0] == tag[0] => *earlier = tag,
            _ => {
                *place = self.tags.len();
                memory::push(&mut self.tags, tag);
            }
        }
    }

    /// Adds a feature for each dimension of the drawing, with the properties that have been set.
    pub fn add(&mut self, drawing: &Drawing, id: Option<u64>) -> Result<()> {
        for ring in drawing.polygons.iter().flatten() {
            self.commands.add_path(ring);
            self.commands.add(Command::ClosePath, &[]);
        }
        self.end_feature(GeometryType::Polygon, id);
        for line in &drawing.lines {
            self.commands.add_path(line);
        }
        self.end_feature(GeometryType::Line, id);
        if !drawing.points.is_empty() {
            self.commands.add(Command::MoveTo, &drawing.points);
        }
        self.end_feature(GeometryType::Point, id);
        self.tags.clear();
        let bytes: usize = self.parts().iter().map(|part| part.len()).sum();
        if bytes + self.name.len() > MAX_TEXT_BYTES {
            return Err(
                Error::new(SqlState::LIMIT_EXCEEDED, "the tile would be over 1 GB")
                    .with_hint("Leave out rows or properties at this zoom."),
            );
        }
        Ok(())
    }

    fn end_feature(&mut self, kind: GeometryType, id: Option<u64>) {
        if self.commands.written.is_empty() {
            return;
        }
        let feature = &mut self.scratch;
        feature.clear();
        memory::reserve(feature, 10 * self.tags.len() + 3 * FIELD_OVERHEAD);
        if let Some(id) = id {
            encoding::uint64::encode(field::FEATURE_ID, &id, feature);
        }
        encoding::uint32::encode_packed(field::FEATURE_TAGS, self.tags.as_flattened(), feature);
        encoding::uint32::encode(field::FEATURE_TYPE, &(kind as u32), feature);
        write_bytes(field::FEATURE_GEOMETRY, &self.commands.written, feature);
        write_bytes(field::LAYER_FEATURE, feature, &mut self.features);
        self.commands.written.clear();
        self.commands.cursor = (0, 0);
    }

    fn parts(&self) -> [&[u8]; 3] {
        [&self.features, &self.keys.written, &self.values.written]
    }

    /// A tile with this layer alone. Without a feature it is the empty tile, which has no bytes.
    pub fn tile(&self) -> Vec<u8> {
        if self.features.is_empty() {
            return Vec::new();
        }
        let (mut head, mut tail) = (Vec::new(), Vec::new());
        write_bytes(field::LAYER_NAME, self.name.as_bytes(), &mut head);
        encoding::uint32::encode(field::LAYER_EXTENT, &(self.frame.extent as u32), &mut tail);
        encoding::uint32::encode(field::LAYER_VERSION, &VERSION, &mut tail);
        let [features, keys, values] = self.parts();
        let parts = [&head[..], features, keys, values, &tail];
        let length: usize = parts.iter().map(|part| part.len()).sum();
        let mut tile = memory::with_capacity(FIELD_OVERHEAD + length);
        encode_key(field::TILE_LAYER, WireType::LengthDelimited, &mut tile);
        encode_varint(length as u64, &mut tile);
        parts.iter().for_each(|part| tile.extend_from_slice(part));
        tile
    }
}
