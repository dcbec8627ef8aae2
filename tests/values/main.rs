//! Values of the type `geodetic`: what goes in, what is stored and what comes out.

#[path = "../support/mod.rs"]
mod support;

mod ambiguous_input;
mod answers;
mod cancel;
mod constructors;
mod dump_and_restore;
mod everyday;
mod feature_files;
mod fitting_results;
mod identity;
mod limits;
mod manual;
mod measures;
mod old_formats;
mod packing;
mod postgis_agreement;
mod ring_sides;
mod spellings;
mod stored_boxes;
mod stored_form;
mod tracks;
mod type_modifiers;

mod shapes;
