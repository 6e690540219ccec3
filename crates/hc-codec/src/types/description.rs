//! What the input was declared to be.

use std::borrow::Cow;
use std::sync::Arc;
use std::{fmt, str::FromStr};

use crate::{Dtype, Error};

/// NumPy's limit.
pub(crate) const MAX_AXES: usize = 64;

/// A record of more fields counts as so many bytes.
pub(crate) const MAX_FIELDS: usize = 4096;

/// The longest unit of time that is kept, such as `25ms`.
const MAX_UNIT: usize = 16;

/// NumPy's short codes, and the names that they stand for.
const CODES: [(&str, &str); 16] = [
    ("b1", "bool"),
    ("u1", "uint8"),
    ("i1", "int8"),
    ("u2", "uint16"),
    ("i2", "int16"),
    ("u4", "uint32"),
    ("i4", "int32"),
    ("u8", "uint64"),
    ("i8", "int64"),
    ("f2", "float16"),
    ("f4", "float32"),
    ("f8", "float64"),
    ("c8", "complex64"),
    ("c16", "complex128"),
    ("M8", "datetime64"),
    ("m8", "timedelta64"),
];

/// Some numbers of one type in a row, within an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) dtype: Dtype,
    pub(crate) is_big_endian: bool,
    pub(crate) count: usize,
}

impl Field {
    pub(crate) fn size(&self) -> usize {
        self.dtype.size().saturating_mul(self.count)
    }
}

/// The type of an array's elements, their byte order, and perhaps its shape. A frame records it, so
/// that a reader need not be told again. It is not checked against the data: a wrong one costs only size.
///
/// ```
/// use hc_codec::{Description, Dtype, EncodeOptions, Encoder};
///
/// let grid = ">i2".parse::<Description>()?.with_shape([2, 3]);
/// assert_eq!((grid.name(), grid.dtype(), grid.is_big_endian()), ("int16", Dtype::I16, true));
///
/// let mut frame = Vec::new();
/// Encoder::new(EncodeOptions::new().describe(grid.clone())).compress(&[0_u8; 12], &mut frame)?;
/// assert_eq!(hc_codec::inspect(&frame[..])?[0].description, Some(grid));
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Description {
    name: Cow<'static, str>,
    dtype: Dtype,
    is_big_endian: bool,
    shape: Option<Arc<[u64]>>,
    is_fortran_order: bool,
    /// Only of a record.
    fields: Option<Arc<[Field]>>,
}

impl Description {
    /// In place of the length of one axis: as many as the input turns out to fill, like NumPy's -1.
    /// A reader that knows the frame's length gives the true shape, or none if no length fits.
    pub const ANY_LENGTH: u64 = u64::MAX >> 1;

    /// Little-endian elements of `dtype`, in no stated shape.
    pub const fn new(dtype: Dtype) -> Self {
        let name = Cow::Borrowed(dtype.name());
        Self {
            name,
            dtype,
            is_big_endian: false,
            shape: None,
            is_fortran_order: false,
            fields: None,
        }
    }

    /// Elements that are records of these `fields`, in order and with nothing between them. A field's
    /// shape makes it a sub-array, and padding is a sub-array of bytes. A field may be a record itself.
    ///
    /// A record of over 4,096 fields, nested ones included, counts as so many bytes. One whose
    /// [name](Self::name) has over 127 bytes is coded by its fields, but recorded as so many bytes. Takes linear time.
    ///
    /// ```
    /// use hc_codec::{Description, Dtype};
    ///
    /// let (scale, codes) = (Description::new(Dtype::F16), Description::new(Dtype::I8).with_shape([32]));
    /// let block = Description::record([scale, codes]);
    /// assert_eq!((block.name(), block.element_size()), ("float16,32int8", 34));
    /// assert_eq!(block, "<f2, 32|i1".parse()?);
    /// # Ok::<(), hc_codec::Error>(())
    /// ```
    pub fn record(fields: impl IntoIterator<Item = Self>) -> Self {
        let (mut flat, mut names, mut size) = (Vec::new(), Vec::new(), 0_usize);
        for field in fields {
            let axes = field.shape().unwrap_or_default().iter();
            let count = axes.fold(1_u64, |count, &axis| count.saturating_mul(axis));
            let count = usize::try_from(count).unwrap_or(usize::MAX);
            let own_size = field.element_size().saturating_mul(count);
            size = size.saturating_add(own_size);
            if own_size == 0 || flat.len() > MAX_FIELDS {
                continue;
            }
            if let Some(inner) = &field.fields {
                let repeated = inner.iter().cycle().take(inner.len().saturating_mul(count));
                let inner_names = field.name.split_terminator(',').cycle();
                for (&inner, name) in repeated.zip(inner_names).take(MAX_FIELDS + 1) {
                    flat.push(inner);
                    names.push(name.to_owned());
                }
            } else {
                flat.push(Field { count: own_size / field.dtype.size(), ..field.numbers() });
                names.push(if count == 1 { field.to_string() } else { format!("{count}{field}") });
            }
        }
        if flat.is_empty() || flat.len() > MAX_FIELDS {
            flat = vec![Field { dtype: Dtype::U8, is_big_endian: false, count: size }];
            names = vec![format!("{size}uint8")];
        }
        let name = names.join(",") + if names.len() == 1 { "," } else { "" };
        Self { name: name.into(), fields: Some(flat.into()), ..Self::new(Dtype::U8) }
    }

    /// Whether each number has its highest byte first. Single bytes have no order, and the fields of a
    /// record have their own.
    pub fn big_endian(self, is_big_endian: bool) -> Self {
        Self { is_big_endian: is_big_endian && self.dtype.size() > 1, ..self }
    }

    /// The elements along each axis. A shape of over 64 axes is not kept.
    pub fn with_shape(self, shape: impl IntoIterator<Item = u64>) -> Self {
        let shape: Arc<[u64]> = shape.into_iter().take(MAX_AXES + 1).collect();
        Self { shape: (shape.len() <= MAX_AXES).then_some(shape), ..self }
    }

    /// Whether neighbours in memory differ in the first index, and not in the last.
    pub fn fortran_order(self, is_fortran_order: bool) -> Self {
        Self { is_fortran_order, ..self }
    }

    /// The type's name in NumPy or `ml_dtypes`, without its byte order: `int16`, or `datetime64[ns]`.
    /// A record's lists its fields, as in `float16,32int8,>i2`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type of the numbers that an element consists of. For a record, that is bytes.
    pub fn dtype(&self) -> Dtype {
        self.dtype
    }

    /// The bytes of an element, which for a complex number has two parts.
    pub fn element_size(&self) -> usize {
        let sum = |fields: &[Field]| fields.iter().map(Field::size).fold(0, usize::saturating_add);
        self.fields.as_deref().map_or_else(|| self.numbers().size(), sum)
    }

    /// The same array, of elements that are only so many bytes.
    pub(crate) fn opaque(&self) -> Self {
        let bytes = Self::new(Dtype::U8).with_shape([self.element_size() as u64]);
        let (shape, is_fortran_order) = (self.shape.clone(), self.is_fortran_order);
        Self { shape, is_fortran_order, ..Self::record([bytes]) }
    }

    pub(crate) fn forget_shape(&mut self) {
        self.shape = None;
    }

    /// Only of a record.
    pub(crate) fn fields(&self) -> Option<&Arc<[Field]>> {
        self.fields.as_ref()
    }

    /// The one field of an element that is no record.
    fn numbers(&self) -> Field {
        let count = if self.name.starts_with("complex") { 2 } else { 1 };
        Field { dtype: self.dtype, is_big_endian: self.is_big_endian, count }
    }

    /// See [`Self::big_endian`].
    pub fn is_big_endian(&self) -> bool {
        self.is_big_endian
    }

    /// See [`Self::with_shape`].
    pub fn shape(&self) -> Option<&[u64]> {
        self.shape.as_deref()
    }

    /// See [`Self::fortran_order`].
    pub fn is_fortran_order(&self) -> bool {
        self.is_fortran_order
    }

    /// Whether an array of `size` bytes can have this shape. Without a shape, any can.
    pub fn fits(&self, size: u64) -> bool {
        let Some(shape) = self.shape() else { return true };
        let fixed = shape.iter().copied().filter(|&axis| axis != Self::ANY_LENGTH);
        let bytes = fixed.fold(self.element_size() as u64, u64::saturating_mul);
        if shape.contains(&Self::ANY_LENGTH) { size.is_multiple_of(bytes) } else { size == bytes }
    }

    /// With an axis of [any length](Self::ANY_LENGTH) as long as it is in an array of `size` bytes.
    pub(crate) fn filling(self, size: u64) -> Self {
        let Some(shape) = self.shape().filter(|shape| shape.contains(&Self::ANY_LENGTH)) else {
            return self;
        };
        let mut others = shape.iter().filter(|&&axis| axis != Self::ANY_LENGTH);
        let step =
            others.try_fold(self.element_size() as u64, |step, &axis| step.checked_mul(axis));
        let is_alone = shape.iter().filter(|&&axis| axis == Self::ANY_LENGTH).count() == 1;
        let step = step.filter(|&step| is_alone && size.checked_rem(step) == Some(0));
        let fill = |step| {
            shape.iter().map(move |&it| if it == Self::ANY_LENGTH { size / step } else { it })
        };
        Self { shape: step.map(|step| fill(step).collect()), ..self }
    }

    /// What holds for this array and `next` in a row: their type, if they share it.
    pub(crate) fn and(self, next: &Self) -> Option<Self> {
        let is_alike = (&self.name, self.is_big_endian) == (&next.name, next.is_big_endian);
        is_alike.then_some(Self { shape: None, is_fortran_order: false, ..self })
    }
}

/// Parts a name such as `datetime64[ns]` before its unit.
fn split_unit(name: &str) -> (&str, &str) {
    name.split_at(name.find('[').unwrap_or(name.len()))
}

/// The type as NumPy prints it: `int16`, or `>i2` if it is big-endian.
impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_big_endian {
            return f.pad(&self.name);
        }
        let (name, unit) = split_unit(&self.name);
        let code = CODES.iter().find(|(_, known)| *known == name).map_or(name, |(code, _)| code);
        f.pad(&format!(">{code}{unit}"))
    }
}

/// Reads the names of [`Dtype::for_coding`]. After a byte order, which is `<`, `>` or `|`, it also
/// reads NumPy's short codes, as in `>i2`. Alone, `u8` could be 8 bits or 8 bytes, and is refused.
///
/// Types with commas between them are a [record](Description::record), and each may follow its count.
/// Over 4,096 are refused.
impl FromStr for Description {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if !text.contains(',') {
            return Self::of_one_type(text);
        }
        if text.trim_end().split_terminator(',').count() > MAX_FIELDS {
            return Err(Error::TooManyFields { most: MAX_FIELDS });
        }
        let fields = text.trim_end().split_terminator(',').map(|field| {
            let field = field.trim();
            let name = field.trim_start_matches(|letter: char| letter.is_ascii_digit());
            let description = Self::of_one_type(name)?;
            match &field[..field.len() - name.len()] {
                "" => Ok(description),
                count => match count.parse() {
                    Ok(count) => Ok(description.with_shape([count])),
                    Err(_) => Err(Error::UnknownDtype { name: field.into() }),
                },
            }
        });
        fields.collect::<Result<Vec<_>, _>>().map(Self::record)
    }
}

impl Description {
    fn of_one_type(text: &str) -> Result<Self, Error> {
        let ordered = text.strip_prefix(['<', '>', '|']);
        let (name, unit) = split_unit(ordered.unwrap_or(text));
        let coded = CODES.iter().find(|(code, _)| ordered.is_some() && *code == name);
        let name = coded.map_or(name, |(_, name)| name);
        let full = format!("{name}{unit}");
        let dtype =
            Dtype::for_coding(&full).map_err(|_| Error::UnknownDtype { name: text.into() })?;
        let is_unit = unit.len() <= MAX_UNIT + 2
            && unit.trim_matches(['[', ']']).bytes().all(|byte| byte.is_ascii_alphanumeric());
        let name = if is_unit { full.into() } else { name.to_owned().into() };
        Ok(Self { name, ..Self::new(dtype) }.big_endian(text.starts_with('>')))
    }
}
