//! Intersection, union, difference, repair and buffers.

use super::aggregate::finish_aggregate;
use super::making::of_array;
use crate::construct::{self, Input, Operation, Repair, Style};
use crate::error::Result;
use crate::geometry::{Geometry, Header, Value};
use crate::pg::cache::operand::Argument;
use crate::pg::call::Call;
use crate::query::Operand;
use crate::shape::Shape;

impl Input for Argument {
    fn header(&self) -> &Header {
        Operand::header(self)
    }

    fn read(&self, take: &mut dyn FnMut(Geometry) -> Result<()>) -> Result<()> {
        take(self.geometry()?.view())
    }

    fn prepare(&self, take: &mut dyn FnMut(&Shape)) -> Result<()> {
        self.window().map(|window| take(window.shape()))
    }
}

fn combine(call: Call, operation: Operation) -> Result<Value> {
    construct::combine(operation, [&call.operand(0)?, &call.operand(1)?])
}

fn buffer(call: Call, style: Style) -> Result<Value> {
    construct::buffer(call.geometry(0)?.view(), call.get(1), style)
}

sql_function! {
    fn atoll_intersection(call) {
        combine(call, Operation::Intersection)
    }
    fn atoll_union(call) {
        combine(call, Operation::Union)
    }
    fn atoll_difference(call) {
        combine(call, Operation::Difference)
    }
    fn atoll_symmetric_difference(call) {
        combine(call, Operation::SymmetricDifference)
    }
    fn atoll_union_of_array(call) {
        of_array(call, construct::union_of)
    }
    fn atoll_finish_union(call) {
        finish_aggregate(call, construct::union_of)
    }
    fn atoll_unary_union(call) {
        construct::union_of(&[call.geometry(0)?.view()])
    }
    fn atoll_make_valid(call) {
        construct::make_valid(call.geometry(0)?.view())
    }
    fn atoll_make_valid_with_parameters(call) {
        Repair::parse(&call.word(1))?.apply(call.geometry(0)?.view())
    }
    fn atoll_extract_highest(call) {
        construct::extract(call.geometry(0)?.view(), 0)
    }
    fn atoll_extract(call) {
        construct::extract(call.geometry(0)?.view(), call.get(1))
    }
    fn atoll_buffer(call) {
        buffer(call, Style::DEFAULT)
    }
    fn atoll_buffer_with_segments(call) {
        buffer(
            call,
            Style {
                quad_segs: call.get(2),
                ..Style::DEFAULT
            },
        )
    }
    fn atoll_buffer_with_style(call) {
        buffer(call, Style::parse(&call.word(2))?)
    }
}
