//! Values: the stored form, the formats in and out, and measures.
