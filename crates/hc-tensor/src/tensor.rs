//! One array of a file.

use std::ops::Range;

use hc_codec::{Description, Dtype};

use crate::error::Error;

/// NumPy's limit. It keeps a shape from taking many times the memory of its text.
pub(crate) const MAX_AXES: usize = 64;

/// The type of a member of a zip that is no file of arrays.
const MEMBER: &str = "bytes";

/// What the codec is told that the bytes of a tensor consist of.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Coding {
    #[default]
    Unknown,
    Numbers(Description),
    Records(Description),
}

impl From<Dtype> for Coding {
    fn from(dtype: Dtype) -> Self {
        Self::Numbers(Description::new(dtype))
    }
}

/// What a header says of one array: its name, type and shape, and where its bytes lie.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tensor {
    pub(crate) name: Box<str>,
    pub(crate) type_name: Box<str>,
    pub(crate) coding: Coding,
    pub(crate) shape: Box<[u64]>,
    pub(crate) bytes: Range<u64>,
    pub(crate) is_big_endian: bool,
    pub(crate) is_column_major: bool,
}

impl Tensor {
    /// A member of a zip, at `bytes`, in which no header was found. It has no name as yet.
    pub(crate) fn of_member(bytes: Range<u64>) -> Self {
        Self {
            name: Box::default(),
            type_name: MEMBER.into(),
            coding: Coding::Unknown,
            shape: [bytes.end - bytes.start].into(),
            bytes,
            is_big_endian: false,
            is_column_major: false,
        }
    }

    pub(crate) fn is_member(&self) -> bool {
        &*self.type_name == MEMBER
    }

    /// The bytes of its name and its type, with a record's fields spelt out.
    pub(crate) fn text_size(&self) -> usize {
        let fields = if let Coding::Records(record) = &self.coding { record.name() } else { "" };
        self.name.len() + self.type_name.len() + fields.len()
    }

    /// Any text at all: do not take it for a path, or print it to a terminal as it is.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type as the file spells it: `BF16` in a safetensors file, `<f4` in a .npy file, `Q4_K` in
    /// GGUF. That of a record is its list of fields, as a literal of Python 3. A member of a zip that
    /// is no file of arrays has the type `bytes`.
    pub fn type_name(&self) -> &str {
        &self.type_name
    }

    /// The numbers that the bytes are coded as: for a complex type, a date or a boolean, its parts.
    /// A record, a quantised or unknown type, and one of less than a byte have none. To interpret the
    /// bytes, go by [`Self::type_name`].
    pub fn coded_as(&self) -> Option<Dtype> {
        if let Coding::Numbers(number) = &self.coding { Some(number.dtype()) } else { None }
    }

    /// All that the codec is told of the bytes: the numbers or records that they consist of, and the
    /// shape of those. The characters of a text are an axis of their own, and a quantised block is one
    /// record. There is none for bytes of unknown meaning.
    pub fn description(&self) -> Option<Description> {
        let (Coding::Numbers(unit) | Coding::Records(unit)) = &self.coding else { return None };
        let units = self.size() / unit.element_size() as u64;
        let elements = times_elements(1, &self.shape).unwrap_or(units);
        let mut shape = self.shape.to_vec();
        if units > elements {
            shape.insert(if self.is_column_major { 0 } else { shape.len() }, units / elements);
        } else if let (Some(last), 1..) = (shape.last_mut(), units) {
            *last /= elements / units;
        }
        Some(unit.clone().with_shape(shape).fortran_order(self.is_column_major))
    }

    /// The length of each axis. A scalar has none. Those of GGUF are in NumPy's order, the fastest last.
    pub fn shape(&self) -> &[u64] {
        &self.shape
    }

    /// Where the bytes lie in the original file.
    pub fn byte_range(&self) -> Range<u64> {
        self.bytes.clone()
    }

    /// How many bytes there are.
    pub fn size(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    /// Whether each number has its highest byte first, as with `>i4` in a .npy file.
    pub fn is_big_endian(&self) -> bool {
        self.is_big_endian
    }

    /// Whether the first axis varies fastest, as with `fortran_order` in a .npy file.
    pub fn is_column_major(&self) -> bool {
        self.is_column_major
    }

    /// The part that NumPy calls `tensor[start:end]`, as a tensor of its own.
    ///
    /// # Errors
    /// [`Error::BadRows`] for a scalar, rows that it lacks, and rows that are not one run of bytes.
    pub fn rows(&self, rows: Range<u64>) -> Result<Self, Error> {
        let Range { start, end } = rows;
        let refuse = |reason| Err(Error::BadRows { name: self.name().into(), start, end, reason });
        let Some((&count, row_shape)) = self.shape.split_first() else {
            return refuse("it is a scalar");
        };
        if start > end || end > count {
            return refuse("they are out of its bounds");
        }
        if self.is_column_major && row_shape.iter().any(|&length| length > 1) {
            return refuse("it is stored by columns");
        }
        if !self.size().is_multiple_of(count) {
            return refuse("its rows are not whole bytes");
        }
        let place = |row| self.bytes.start + row * self.size().checked_div(count).unwrap_or(0);
        let mut part = Self { bytes: place(start)..place(end), ..self.clone() };
        part.shape[0] = end - start;
        Ok(part)
    }
}

/// Where the elements of `shape` lie, if each has `size` bytes and the first is at `start`.
pub(crate) fn place(start: u64, size: u64, shape: &[u64]) -> Result<Range<u64>, Error> {
    let end = times_elements(size, shape).and_then(|size| size.checked_add(start));
    Ok(start..end.ok_or_else(|| Error::header("no file can hold its shape"))?)
}

/// `unit` times the elements of `shape`, unless that overflows.
pub(crate) fn times_elements(unit: u64, shape: &[u64]) -> Option<u64> {
    if shape.contains(&0) {
        return Some(0);
    }
    shape.iter().try_fold(unit, |product, &length| product.checked_mul(length))
}
