//! All the rows of lanes, behind registered broadcasts.

use nibble_protocol::{COLUMNS, CoreParams};
use rust_hdl::prelude::*;

use super::bus::{Draw, Order};
use super::lane::KEY_STAGE;
use super::row::{LOOK_LATENCY, Row};
use crate::parts::{Delay, Fanout, Gather, Param, Word, fanout_depth, many, param};

/// Carries an order and its draw to every row, in time to meet the weights.
#[derive(LogicBlock, Default)]
pub(super) struct Grid<const W: usize, const F: usize, const K: usize, const S: usize> {
    pub clock: Signal<In, Clock>,
    pub order: Signal<In, Order>,
    /// Comes one clock before its order.
    pub draw: Signal<In, Draw>,
    pub weights: Vec<Signal<In, Word<W>>>,
    pub keys: Vec<Signal<Out, Word<K>>>,
    pub states: Vec<Signal<Out, Bit>>,
    /// The bits of the row that was asked for, or zero.
    pub bits: Signal<Out, Word<64>>,
    numbers: Vec<Param<Word<8>>>,
    late_order: Delay<Order>,
    late_draw: Delay<Draw>,
    orders: Fanout<Order>,
    draws: Fanout<Draw>,
    pub(super) rows: Vec<Row<W, F, K, S>>,
    looks: Gather<64>,
    _weight_latency: usize,
}

impl<const W: usize, const F: usize, const K: usize, const S: usize> Grid<W, F, K, S> {
    /// The weights for an order come `weight_latency` clocks after it.
    pub fn new(params: CoreParams, weight_latency: usize) -> Self {
        let (lanes, rows) = (params.lanes(), params.lanes() / COLUMNS);
        let depth = fanout_depth(rows);
        Self {
            weights: many(lanes),
            keys: many(lanes),
            states: many(lanes),
            numbers: (0..rows).map(param).collect(),
            late_order: Delay::new(weight_latency - 1 - depth),
            late_draw: Delay::new(weight_latency + 1 - depth),
            orders: Fanout::new(rows, depth),
            draws: Fanout::new(rows, depth),
            rows: (0..rows).map(|_| Row::new(params.width())).collect(),
            looks: Gather::new(rows),
            _weight_latency: weight_latency,
            ..Self::default()
        }
    }

    /// The clocks from `order` to `keys`.
    pub fn latency(&self) -> usize {
        self._weight_latency + KEY_STAGE
    }

    /// The clocks from `order` to `bits`.
    pub fn look_latency(&self) -> usize {
        self._weight_latency - 1 + LOOK_LATENCY + self.looks.latency()
    }
}

impl<const W: usize, const F: usize, const K: usize, const S: usize> Logic for Grid<W, F, K, S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, late_order, late_draw, orders, draws, looks);
        self.late_order.d.next = self.order.val();
        self.late_draw.d.next = self.draw.val();
        self.orders.d.next = self.late_order.q.val();
        self.draws.d.next = self.late_draw.q.val();
        for i in 0..self.rows.len() {
            self.rows[i].clock.next = self.clock.val();
            self.rows[i].number.next = self.numbers[i].val();
            self.rows[i].order.next = self.orders.q[i].val();
            self.rows[i].draw.next = self.draws.q[i].val();
            self.looks.d[i].next = self.rows[i].bits.val();
        }
        for lane in 0..self.weights.len() {
            self.rows[lane / 32].weights[lane % 32].next = self.weights[lane].val();
            self.keys[lane].next = self.rows[lane / 32].keys[lane % 32].val();
            self.states[lane].next = self.rows[lane / 32].states[lane % 32].val();
        }
        self.bits.next = self.looks.q.val();
    }
}
