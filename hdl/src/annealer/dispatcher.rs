//! Where the ring closes: a slot's turn meets the winner of its previous one.

use nibble_protocol::Width;
use rust_hdl::prelude::*;

use super::bus::{Access, Kind, Order, Request, Winner};
use crate::parts::{Param, Word, bits_as, param};

/// Turns work into an access for the memory and an order for the lanes, one clock later.
#[derive(LogicBlock, Default)]
pub(super) struct Dispatcher<const F: usize> {
    pub clock: Signal<In, Clock>,
    pub work: Signal<In, Request>,
    pub winner: Signal<In, Winner>,
    pub tenure: Signal<In, Word<6>>,
    /// The slot's previous turn reached a new best energy.
    pub improved: Signal<In, Bit>,
    pub access: Signal<Out, Access>,
    pub order: Signal<Out, Order>,
    /// The most that a weight can add to a field when a bit rises, and when it falls.
    most_rising: Param<Word<F>>,
    most_falling: Param<Word<F>>,
    zero_point: DFF<Word<F>>,
    /// The bases for a bit that rises and for one that falls.
    rising: DFF<Word<F>>,
    falling: DFF<Word<F>>,
    stepping: Signal<Local, Bit>,
    draining: Signal<Local, Bit>,
    lane: Signal<Local, Word<13>>,
    sent_access: DFF<Access>,
    sent_order: DFF<Order>,
}

impl<const F: usize> Dispatcher<F> {
    pub fn new(width: Width) -> Self {
        let in_field_units = |weight: i32| param((weight << width.fraction_bits()) as usize);
        Self {
            most_rising: in_field_units(width.max_weight()),
            most_falling: in_field_units(-width.min_weight()),
            ..Self::default()
        }
    }
}

impl<const F: usize> Logic for Dispatcher<F> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, zero_point);
        clock!(self, clock, rising, falling, sent_access, sent_order);
        if self.work.val().kind == Kind::Configure {
            self.zero_point.d.next = self.work.val().data.get_bits::<F>(0);
        }
        self.rising.d.next = self.most_rising.val() + self.zero_point.q.val();
        self.falling.d.next = self.most_falling.val() - self.zero_point.q.val();

        self.stepping.next = self.work.val().kind == Kind::Step;
        self.draining.next = self.work.val().kind == Kind::Drain;
        self.lane.next = self.work.val().lane;
        if self.stepping.val() {
            self.lane.next = self.winner.val().lane;
        }

        self.sent_access.d.next.clear = self.work.val().kind == Kind::Clear;
        self.sent_access.d.next.write = self.work.val().kind == Kind::Write;
        self.sent_access.d.next.peek = self.work.val().kind == Kind::Peek;
        self.sent_access.d.next.lane = self.lane.val();
        self.sent_access.d.next.half = self.work.val().half;
        self.sent_access.d.next.data = self.work.val().data.get_bits::<16>(0);

        self.sent_order.d.next.turn =
            (self.work.val().kind == Kind::Fill) | self.stepping.val() | self.draining.val();
        self.sent_order.d.next.flip = self.stepping.val() & self.winner.val().valid;
        self.sent_order.d.next.load = self.work.val().kind == Kind::Load;
        self.sent_order.d.next.look = self.work.val().kind == Kind::Look;
        self.sent_order.d.next.forget = self.work.val().kind == Kind::Configure;
        self.sent_order.d.next.save =
            self.improved.val() & (self.stepping.val() | self.draining.val());
        self.sent_order.d.next.slot = self.work.val().slot;
        self.sent_order.d.next.row = self.lane.val().get_bits::<8>(5);
        self.sent_order.d.next.column = self.lane.val().get_bits::<5>(0);
        self.sent_order.d.next.negate = self.stepping.val() & self.winner.val().state;
        if self.stepping.val() {
            self.sent_order.d.next.state = !self.winner.val().state;
            self.sent_order.d.next.tenure = self.tenure.val();
            self.sent_order.d.next.base = bits_as::<26>(self.rising.q.val());
            if self.winner.val().state {
                self.sent_order.d.next.base = bits_as::<26>(self.falling.q.val());
            }
        } else {
            self.sent_order.d.next.state = self.work.val().data.get_bit(0);
            self.sent_order.d.next.tenure = 0.into();
            self.sent_order.d.next.base = bits_as::<26>(self.work.val().data.get_bits::<F>(1));
        }

        self.access.next = self.sent_access.q.val();
        self.order.next = self.sent_order.q.val();
    }
}
