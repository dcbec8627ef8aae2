//! The contestants. Each has its tables in a schema of its own, so that one text of a query
//! serves them all.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum System {
    /// atoll on its default settings.
    Atoll,
    /// atoll with this value of `atoll.pruning`.
    Pruning(&'static str),
    /// atoll with indexes made before the rows arrived.
    Grown,
    Geography,
    /// PostGIS's flat type.
    Geometry,
    /// The flat type, with the window repaired and cut up beforehand.
    Subdivided,
}

impl System {
    pub const OFF: System = System::Pruning("off");
    pub const RIVALS: [System; 4] = [
        System::OFF,
        System::Geography,
        System::Geometry,
        System::Subdivided,
    ];

    pub fn name(self) -> &'static str {
        match self {
            System::Atoll => "atoll",
            System::Pruning(method) => method,
            System::Grown => "grown",
            System::Geography => "geography",
            System::Geometry => "geometry",
            System::Subdivided => "subdivided",
        }
    }

    pub fn heading(self) -> &'static str {
        match self {
            System::OFF => "pruning off",
            System::Grown => "grown index",
            other => other.name(),
        }
    }

    pub fn is_atoll(self) -> bool {
        matches!(self, System::Atoll | System::Pruning(_) | System::Grown)
    }

    /// The schema of its tables.
    pub fn schema(self) -> &'static str {
        match self {
            System::Pruning(_) => "atoll",
            System::Subdivided => "geometry",
            other => other.name(),
        }
    }

    pub fn type_name(self) -> &'static str {
        if self.is_atoll() {
            "geodetic"
        } else {
            self.schema()
        }
    }

    pub fn index_method(self) -> &'static str {
        if self.is_atoll() { "atoll" } else { "gist" }
    }
}
