//! The catalog's objects that the library relies on, known by OID.
//!
//! Any role can give a type, a function or an operator one of our names, in `pg_temp` or in a schema
//! that we share. So a name only narrows the search: an object counts if it is a member of the
//! extension, which takes a superuser. Neither `search_path` nor the right to a schema plays a part.
//!
//! An object may be missing, since the database may lack the extension or have an older version of
//! it. Answers are kept until any connection changes a type, a function, an operator or a method.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ffi::CStr;

use pgrx::pg_sys::{self, Datum, InvalidOid, Oid, SysCacheIdentifier};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Extension {
    Atoll,
    /// `atoll_postgis`.
    Companion,
    Postgis,
}

/// A catalog, and an OID in it.
type Object = (Oid, Oid);

thread_local! {
    static OWNERS: RefCell<HashMap<Object, Option<Extension>>> = RefCell::default();
    /// Whether the catalog has changed since `OWNERS` was last emptied.
    static IS_STALE: Cell<bool> = const { Cell::new(false) };
}

/// Asks to be told of changes to the catalog, when the library loads.
pub fn init() {
    use SysCacheIdentifier::{AMOID, OPEROID, PROCOID, TYPEOID};
    extern "C-unwind" fn on_change(_argument: Datum, _cache: i32, _hash: u32) {
        IS_STALE.set(true);
    }
    for cache in [AMOID, OPEROID, PROCOID, TYPEOID] {
        // SAFETY: the callback is static and cannot fail, and the library is never unloaded.
        unsafe { pg_sys::CacheRegisterSyscacheCallback(cache as _, Some(on_change), Datum::null()) }
    }
}

fn owner(object: Object) -> Option<Extension> {
    const EXTENSIONS: [(&CStr, Extension); 3] = [
        (c"atoll", Extension::Atoll),
        (c"atoll_postgis", Extension::Companion),
        (c"postgis", Extension::Postgis),
    ];
    if object.1.to_u32() < pg_sys::FirstNormalObjectId {
        return None;
    }
    if IS_STALE.take() {
        OWNERS.take();
    }
    if let Some(known) = OWNERS.with_borrow(|owners| owners.get(&object).copied()) {
        return known;
    }
    // SAFETY: both only read the catalog, and the name is null or a C string.
    let found = unsafe {
        let extension = pg_sys::getExtensionOfObject(object.0, object.1);
        let name = (extension != InvalidOid).then(|| pg_sys::get_extension_name(extension));
        let name = name.filter(|name| !name.is_null());
        name.and_then(|name| {
            let mut known = EXTENSIONS.into_iter();
            Some(known.find(|&(own, _)| own == CStr::from_ptr(name))?.1)
        })
    };
    // A change during the search has set the flag again, so this answer is then not reused.
    OWNERS.with_borrow_mut(|owners| owners.insert(object, found));
    found
}

impl Extension {
    pub fn has_function(self, function: Oid) -> bool {
        owner((pg_sys::ProcedureRelationId, function)) == Some(self)
    }

    /// The extension's function with exactly these argument types.
    pub fn function(self, name: &CStr, types: &[Oid]) -> Option<Oid> {
        // SAFETY: the struct is that of `pg_proc`, whose vector has a type for each argument.
        unsafe {
            self.member(
                pg_sys::ProcedureRelationId,
                SysCacheIdentifier::PROCNAMEARGSNSP,
                name,
                |row: *const pg_sys::FormData_pg_proc| {
                    let own = (&raw const (*row).proargtypes.values).cast::<Oid>();
                    let own = std::slice::from_raw_parts(own, (*row).pronargs as usize);
                    (own == types).then_some((*row).oid)
                },
            )
        }
    }

    pub fn operator(self, name: &CStr, sides: [Oid; 2]) -> Option<Oid> {
        // SAFETY: the struct is that of `pg_operator`.
        unsafe {
            self.member(
                pg_sys::OperatorRelationId,
                SysCacheIdentifier::OPERNAMENSP,
                name,
                |row: *const pg_sys::FormData_pg_operator| {
                    ([(*row).oprleft, (*row).oprright] == sides).then_some((*row).oid)
                },
            )
        }
    }

    pub fn type_named(self, name: &CStr) -> Option<Oid> {
        // SAFETY: the struct is that of `pg_type`.
        unsafe {
            self.member(
                pg_sys::TypeRelationId,
                SysCacheIdentifier::TYPENAMENSP,
                name,
                |row: *const pg_sys::FormData_pg_type| Some((*row).oid),
            )
        }
    }

    /// The member among the objects of that name, in any schema, whose OID `fitting` gives.
    ///
    /// # Safety
    /// `cache` must be one of `catalog` whose first key is the name, and `Row` that catalog's struct.
    unsafe fn member<Row>(
        self,
        catalog: Oid,
        cache: SysCacheIdentifier::Type,
        name: &CStr,
        fitting: impl Fn(*const Row) -> Option<Oid>,
    ) -> Option<Oid> {
        let unused = Datum::null();
        // SAFETY: the list is held while it is read.
        unsafe {
            let list =
                pg_sys::SearchSysCacheList(cache as _, 1, name.as_ptr().into(), unused, unused);
            let rows = (*list).members.as_slice((*list).n_members as usize).iter();
            let found = rows
                .filter_map(|&row| fitting(pg_sys::heap_tuple_get_struct(&raw mut (*row).tuple)))
                .find(|&object| owner((catalog, object)) == Some(self));
            pg_sys::ReleaseCatCacheList(list);
            found
        }
    }
}

pub fn geodetic() -> Option<Oid> {
    Extension::Atoll.type_named(c"geodetic")
}

pub fn geography() -> Option<Oid> {
    Extension::Postgis.type_named(c"geography")
}

pub fn geometry() -> Option<Oid> {
    Extension::Postgis.type_named(c"geometry")
}

/// Whether a type is `geodetic` itself, and not a domain over it.
pub fn is_geodetic(kind: Oid) -> bool {
    geodetic() == Some(kind)
}

/// Whether an access method is ours.
pub fn is_atoll(method: Oid) -> bool {
    owner((pg_sys::AccessMethodRelationId, method)) == Some(Extension::Atoll)
}

/// What follows `atoll_` in the symbol behind a C function of atoll or its companion. Such a
/// function has the argument types that the install script declares.
pub fn symbol_of(function: Oid) -> Option<String> {
    const LANGUAGE_C: u32 = 13;
    if owner((pg_sys::ProcedureRelationId, function))? == Extension::Postgis {
        return None;
    }
    let cache = SysCacheIdentifier::PROCOID;
    // SAFETY: the row is held while it is read, and `prosrc` is text that is never NULL.
    unsafe {
        let row = pg_sys::SearchSysCache1(cache as _, function.into());
        if row.is_null() {
            return None;
        }
        let column = |number| pg_sys::SysCacheGetAttr(cache as _, row, number as i16, &mut false);
        let source = (column(pg_sys::Anum_pg_proc_prolang) == Datum::from(LANGUAGE_C))
            .then(|| pg_sys::text_to_cstring(column(pg_sys::Anum_pg_proc_prosrc).cast_mut_ptr()));
        pg_sys::ReleaseSysCache(row);
        let symbol = CStr::from_ptr(source?).to_str().ok()?;
        symbol.strip_prefix("atoll_").map(str::to_owned)
    }
}
