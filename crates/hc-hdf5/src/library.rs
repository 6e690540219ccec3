//! The few functions of HDF5 that the filter needs. They are the same from 1.10 to 2.

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::mem::transmute_copy;
use std::ptr::null_mut;

use crate::module::Module;
use crate::parameters::MAX_VALUES;
use crate::{FILTER_ID, Result};

/// HDF5's `hid_t`.
pub(crate) type Id = i64;

const H5E_DEFAULT: Id = 0;
const H5S_MAX_RANK: usize = 32;

/// Declares each function with its C type. One that takes no pointer is safe, as HDF5 checks its ids.
macro_rules! functions {
    ($($name:ident: $type:ty,)*) => {
        #[expect(non_snake_case, reason = "they are HDF5's names")]
        pub(crate) struct Hdf5 {
            module: Module,
            $(pub(crate) $name: $type,)*
        }

        impl Hdf5 {
            fn within(module: Module) -> Option<Self> {
                Some(Self {
                    $($name: {
                        let name = concat!(stringify!($name), "\0").as_bytes();
                        let address = module.symbol(CStr::from_bytes_with_nul(name).ok()?)?;
                        // SAFETY: it is a function, of the type that HDF5's headers give.
                        unsafe { transmute_copy::<_, $type>(&address) }
                    },)*
                    module,
                })
            }
        }
    };
}

functions! {
    H5Epush2: unsafe extern "C" fn(
        Id, *const c_char, *const c_char, c_uint, Id, Id, Id, *const c_char, ...
    ) -> c_int,
    H5Pget_chunk: unsafe extern "C" fn(Id, c_int, *mut u64) -> c_int,
    H5Pget_filter2: unsafe extern "C" fn(
        Id, c_uint, *mut c_uint, *mut usize, *mut c_uint, usize, *mut c_char, *mut c_void
    ) -> c_int,
    H5Pget_nfilters: extern "C" fn(Id) -> c_int,
    H5Pmodify_filter: unsafe extern "C" fn(Id, c_int, c_uint, usize, *const c_uint) -> c_int,
    H5Tclose: extern "C" fn(Id) -> c_int,
    H5Tget_class: extern "C" fn(Id) -> c_int,
    H5Tget_ebias: extern "C" fn(Id) -> usize,
    H5Tget_member_offset: extern "C" fn(Id, c_uint) -> usize,
    H5Tget_member_type: extern "C" fn(Id, c_uint) -> Id,
    H5Tget_nmembers: extern "C" fn(Id) -> c_int,
    H5Tget_order: extern "C" fn(Id) -> c_int,
    H5Tget_sign: extern "C" fn(Id) -> c_int,
    H5Tget_size: extern "C" fn(Id) -> usize,
    H5Tget_super: extern "C" fn(Id) -> Id,
}

/// One filter of a dataset's pipeline.
pub(crate) struct Filter {
    pub(crate) id: c_int,
    pub(crate) flags: c_uint,
    pub(crate) values: Vec<c_uint>,
}

impl Hdf5 {
    /// The nearest HDF5 on this thread's stack. Its ids mean nothing to any other.
    pub(crate) fn calling() -> Option<Self> {
        let program = Module::program().and_then(Self::within);
        let Some(caller) = Module::callers().find_map(Self::within) else { return program };
        // A program may hold copies of its library's variables, and then only those are set.
        let is_same = |it: &Self| it.H5Pmodify_filter as usize == caller.H5Pmodify_filter as usize;
        program.filter(is_same).or(Some(caller))
    }

    pub(crate) fn push_error(&self, message: &str) -> Option<()> {
        // SAFETY: these variables are ids, which HDF5 has set before it calls a filter.
        let id = |name| self.module.symbol(name).map(|it| unsafe { it.cast::<Id>().read() });
        let (class, major, minor) =
            (id(c"H5E_ERR_CLS_g")?, id(c"H5E_PLINE_g")?, id(c"H5E_CANTFILTER_g")?);
        let message = CString::new(message).ok()?;
        let [file, function, format] = [c"hc-hdf5", c"filter", c"%s"].map(CStr::as_ptr);
        let text = message.as_ptr();
        // SAFETY: the strings end in zeros, and the format takes one.
        unsafe {
            (self.H5Epush2)(H5E_DEFAULT, file, function, 0, class, major, minor, format, text)
        };
        Some(())
    }

    pub(crate) fn chunk_shape(&self, properties: Id) -> Result<Vec<u64>> {
        let mut shape = vec![0; H5S_MAX_RANK];
        // SAFETY: there is room for so many axes.
        let axes =
            unsafe { (self.H5Pget_chunk)(properties, H5S_MAX_RANK as _, shape.as_mut_ptr()) };
        shape.truncate(axes.try_into().map_err(|_| "the dataset has no chunks")?);
        Ok(shape)
    }

    /// The filters in the order of writing.
    pub(crate) fn pipeline(&self, properties: Id) -> Vec<Filter> {
        let filter = |index| {
            let (mut flags, mut count, mut values) = (0, MAX_VALUES, vec![0; MAX_VALUES]);
            let (get, start) = (self.H5Pget_filter2, values.as_mut_ptr());
            // SAFETY: there is room for `count` values, and what is not wanted may be null.
            let id = unsafe {
                get(properties, index, &mut flags, &mut count, start, 0, null_mut(), null_mut())
            };
            values.truncate(count);
            Filter { id, flags, values }
        };
        (0..(self.H5Pget_nfilters)(properties).try_into().unwrap_or(0)).map(filter).collect()
    }

    pub(crate) fn set_values(
        &self,
        properties: Id,
        flags: c_uint,
        values: &[c_uint],
    ) -> Result<()> {
        let (count, start) = (values.len(), values.as_ptr());
        // SAFETY: there are so many values.
        match unsafe { (self.H5Pmodify_filter)(properties, FILTER_ID, flags, count, start) } {
            0.. => Ok(()),
            _ => Err("cannot store the filter's parameters".into()),
        }
    }
}
