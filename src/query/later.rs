//! A scan's window, prepared only once some entry calls for it.
//!
//! In a join, most small windows meet no entry, or only rows that are larger and so become the
//! window themselves.

use std::cell::OnceCell;
use std::rc::Rc;

use super::evaluate::Operand;
use crate::error::Result;
use crate::geometry::{Geometry, Header, Value};
use crate::prune::Window;

type Prepare = fn(Geometry) -> Result<Rc<Window>>;

/// A small value that can be prepared after its original has gone.
pub struct Copied(Value, Prepare);

impl Copied {
    /// Copying a larger value would cost a good part of what it may save.
    pub fn is_worth_it(header: &Header) -> bool {
        header.vertex_count() <= 512
    }

    pub fn of(value: Geometry, prepare: Prepare) -> Option<Self> {
        Self::is_worth_it(&value).then(|| Self(value.to_value(), prepare))
    }
}

pub(super) struct Later {
    header: Header,
    /// Without one, a window that is not prepared is only ever asked for its box.
    copy: Option<Copied>,
    window: OnceCell<Rc<Window>>,
}

impl Later {
    pub fn of_box(operand: &dyn Operand) -> Self {
        Self {
            header: *operand.header(),
            copy: None,
            window: OnceCell::new(),
        }
    }

    pub fn at_once(operand: &dyn Operand) -> Result<Self> {
        Ok(Self {
            window: operand.window()?.into(),
            ..Self::of_box(operand)
        })
    }

    pub fn if_small(operand: &dyn Operand) -> Result<Self> {
        match operand.copied()? {
            None => Self::at_once(operand),
            copy => Ok(Self {
                copy,
                ..Self::of_box(operand)
            }),
        }
    }

    #[inline]
    pub fn prepared(&self) -> Option<&Window> {
        self.window.get().map(Rc::as_ref)
    }
}

impl Operand for Later {
    fn header(&self) -> &Header {
        &self.header
    }

    fn window(&self) -> Result<Rc<Window>> {
        if let Some(window) = self.window.get() {
            return Ok(window.clone());
        }
        let Copied(value, prepare) = self.copy.as_ref().expect("it is more than a box");
        prepare(value.view()).map(|window| self.window.get_or_init(|| window).clone())
    }
}
