//! The eight status LEDs.

use rust_hdl::prelude::*;

use crate::parts::Word;

/// Stretches a pulse to 2^24 clocks, long enough to see.
#[derive(LogicBlock, Default)]
struct Afterglow {
    pub clock: Signal<In, Clock>,
    pub pulse: Signal<In, Bit>,
    pub lit: Signal<Out, Bit>,
    timer: DFF<Word<25>>,
}

impl Logic for Afterglow {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, timer);
        self.lit.next = self.timer.q.val().get_bit(24);
        if self.pulse.val() {
            self.timer.d.next = 0x100_0000.into();
        } else if self.lit.val() {
            self.timer.d.next = self.timer.q.val() + 1;
        }
    }
}

/// LED 0 is a heartbeat, and the inputs are LEDs 1 to 6, in order. LED 7 is left to the top.
#[derive(LogicBlock, Default)]
pub(super) struct Leds {
    pub clock: Signal<In, Clock>,
    pub connected: Signal<In, Bit>,
    pub byte_received: Signal<In, Bit>,
    pub intact: Signal<In, Bit>,
    pub damaged: Signal<In, Bit>,
    pub running: Signal<In, Bit>,
    pub reset: Signal<In, Bit>,
    pub lit: Signal<Out, Word<8>>,
    heartbeat: DFF<Word<28>>,
    byte_glow: Afterglow,
    intact_glow: Afterglow,
    damaged_glow: Afterglow,
    running_glow: Afterglow,
}

impl Logic for Leds {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, heartbeat, byte_glow, intact_glow, damaged_glow, running_glow);
        self.heartbeat.d.next = self.heartbeat.q.val() + 1;
        self.byte_glow.pulse.next = self.byte_received.val();
        self.intact_glow.pulse.next = self.intact.val();
        self.damaged_glow.pulse.next = self.damaged.val();
        self.running_glow.pulse.next = self.running.val();
        self.lit.next = 0.into();
        self.lit.next = self.lit.val().replace_bit(0, self.heartbeat.q.val().get_bit(27));
        self.lit.next = self.lit.val().replace_bit(1, self.connected.val());
        self.lit.next = self.lit.val().replace_bit(2, self.byte_glow.lit.val());
        self.lit.next = self.lit.val().replace_bit(3, self.intact_glow.lit.val());
        self.lit.next = self.lit.val().replace_bit(4, self.damaged_glow.lit.val());
        self.lit.next = self.lit.val().replace_bit(5, self.running_glow.lit.val());
        self.lit.next = self.lit.val().replace_bit(6, self.reset.val());
    }
}
