//! `hc_options`, and what they mean to the codec.

use std::error::Error;
use std::ffi::{CStr, c_char, c_int};
use std::process;
use std::sync::OnceLock;

use hc_codec::{DecodeOptions, Description, Dtype, EncodeOptions, Symbols};

use crate::pointers::{input, required};
use crate::status::{Result, Status, guarded};

const MAX_LEVEL: u8 = 19;
const MAX_AXES: usize = 64;
/// The header's `HC_ANY_LENGTH`.
const ANY_LENGTH: u64 = u64::MAX;

#[derive(Clone, Debug)]
pub struct Options {
    level: u8,
    repeats: Option<bool>,
    dtype: Option<Description>,
    shape: Vec<u64>,
    /// What those two say of the input.
    array: Option<Description>,
    threads: usize,
    checksums: bool,
    small_blocks: bool,
    max_output: u64,
}

pub(crate) static DEFAULTS: Options = Options {
    level: 0,
    repeats: None,
    dtype: None,
    shape: Vec::new(),
    array: None,
    threads: 1,
    checksums: true,
    small_blocks: false,
    max_output: u64::MAX,
};

impl Options {
    pub(crate) fn encoding(&self) -> EncodeOptions {
        let options = self.plain_encoding().symbols(Symbols::Auto);
        let options = self.repeats.into_iter().fold(options, EncodeOptions::repeats);
        self.array.iter().cloned().fold(options, EncodeOptions::describe)
    }

    /// Those that take the input as bytes, and nothing more.
    pub(crate) fn plain_encoding(&self) -> EncodeOptions {
        let options = EncodeOptions::new().level(self.level).checksums(self.checksums);
        options.small_blocks(self.small_blocks).threads(usable_threads(self.threads))
    }

    pub(crate) fn decoding(&self) -> DecodeOptions {
        DecodeOptions::new().threads(usable_threads(self.threads))
    }

    /// A declared type overrules a header.
    pub(crate) fn heeds_headers(&self) -> bool {
        self.array.is_none()
    }

    /// A frame records the shape, and readers believe it.
    pub(crate) fn check_shape(&self, length: usize) -> Result<()> {
        match &self.array {
            Some(array) if !array.fits(length as u64) => Err(Status::Argument
                .because(format!("{length} bytes of {array} do not have the shape that was set"))),
            _ => Ok(()),
        }
    }

    /// Follows a change of the dtype or the shape.
    fn describe(&mut self) {
        let elements = self.dtype.clone().unwrap_or(Description::new(Dtype::U8));
        self.array = match self.shape[..] {
            [] => self.dtype.clone(),
            _ => Some(elements.with_shape(self.shape.clone())),
        };
    }

    pub(crate) fn max_output(&self) -> u64 {
        self.max_output
    }

    #[inline]
    pub(crate) fn check_output(&self, length: u64) -> Result<u64> {
        match self.max_output {
            limit if length <= limit => Ok(length),
            limit => Err(Status::Limit
                .because(format_args!("the output has {length} bytes, over the limit of {limit}"))),
        }
    }
}

/// One thread will do where the pool cannot start, and in a forked child, which has the pool but not
/// its threads.
fn usable_threads(wanted: usize) -> usize {
    static POOL_OWNER: OnceLock<Option<u32>> = OnceLock::new();
    let start_pool = || {
        // An error without a cause says that the pool runs already.
        let started = rayon::ThreadPoolBuilder::new().build_global();
        (!started.is_err_and(|error| error.source().is_some())).then(process::id)
    };
    if wanted != 1 && *POOL_OWNER.get_or_init(start_pool) == Some(process::id()) {
        wanted
    } else {
        1
    }
}

fn set(options: Option<&mut Options>, change: impl FnOnce(&mut Options) -> Result<()>) -> c_int {
    guarded(|| change(required(options, "options")?))
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_options_new() -> Box<Options> {
    Box::new(DEFAULTS.clone())
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_options_free(options: Option<Box<Options>>) {
    drop(options);
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_options_set_level(options: Option<&mut Options>, level: c_int) -> c_int {
    set(options, |options| {
        let known = u8::try_from(level).ok().filter(|&level| level <= MAX_LEVEL);
        options.level = known.ok_or_else(|| {
            Status::Argument.because(format_args!("levels are from 1 to {MAX_LEVEL}, not {level}"))
        })?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_options_set_repeats(options: Option<&mut Options>, repeats: c_int) -> c_int {
    set(options, |options| {
        options.repeats = (repeats >= 0).then_some(repeats > 0);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_options_set_dtype(
    options: Option<&mut Options>,
    dtype: *const c_char,
) -> c_int {
    set(options, |options| {
        // SAFETY: the crate's contract.
        let name = (!dtype.is_null()).then(|| unsafe { CStr::from_ptr(dtype) });
        options.dtype = name.map(|name| name.to_string_lossy().parse()).transpose()?;
        options.describe();
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hc_options_set_shape(
    options: Option<&mut Options>,
    shape: *const u64,
    axes: usize,
) -> c_int {
    set(options, |options| {
        if axes > MAX_AXES {
            return Err(Status::Argument.because(format_args!("{axes} axes are over {MAX_AXES}")));
        }
        // SAFETY: the crate's contract.
        let shape = unsafe { input(shape, axes) }?;
        let checked = shape.iter().enumerate().map(|(index, &length)| match length {
            ANY_LENGTH if index == 0 => Ok(Description::ANY_LENGTH),
            ..Description::ANY_LENGTH => Ok(length),
            _ => Err(Status::Argument.because("an axis is too long; only the first may be any")),
        });
        options.shape = checked.collect::<Result<_>>()?;
        options.describe();
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_options_set_threads(options: Option<&mut Options>, threads: c_int) -> c_int {
    set(options, |options| {
        options.threads = usize::try_from(threads)
            .map_err(|_| Status::Argument.because(format_args!("{threads} threads are too few")))?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_options_set_checksums(options: Option<&mut Options>, enabled: c_int) -> c_int {
    guarded(|| required(options, "options").map(|options| options.checksums = enabled != 0))
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_options_set_small_blocks(
    options: Option<&mut Options>,
    enabled: c_int,
) -> c_int {
    guarded(|| required(options, "options").map(|options| options.small_blocks = enabled != 0))
}

#[unsafe(no_mangle)]
pub extern "C" fn hc_options_set_max_output(options: Option<&mut Options>, length: u64) -> c_int {
    guarded(|| required(options, "options").map(|options| options.max_output = length))
}
