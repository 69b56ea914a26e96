use rxgen_hdl::prelude::*;
use rxgen_lte::downlink::{BROADCAST_SLOT, FURTHER_PORTS_SYMBOL, SLOTS, SUBFRAMES};

use super::formats::{
    CHANNEL_ROWS, COMB, FRAMES, FURTHER_ROWS, ODD_SLOT_ROWS, ROW, SECOND_SYMBOL_ROWS, SLOT, SYMBOL,
};
use crate::downlink::Downlink;
use crate::downlink::inputs::MOST_FRAMES;

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Job {
    Idle,
    /// The symbol's reference signs are made.
    Signs,
    /// For each port: its channel is estimated, and then compared with earlier ones.
    Channel,
    Correlation,
    /// A symbol of the broadcast channel becomes terms.
    Terms,
    /// The symbol is dealt with, and may have been the frame's last.
    Closing,
    /// The sums of an estimate's last frame become its reference phase.
    Judging,
    /// The frame's terms start for the estimator.
    Sending,
}

/// The downlink's control: for each symbol that arrives, it starts the blocks that have work with it.
///
///   Idle - Signs - (Channel - Correlation) for each port - Terms, in the broadcast slot - Closing
///     - Judging, at the end of an estimate - Sending, at the end of a frame - Idle
///
/// Latency: 1 clock from a symbol, or from the end of a job, to the start of the next.
#[derive(Module)]
pub struct Schedule {
    /// High for one clock when a symbol is in the grid.
    pub arrived: Input<bool>,
    /// With it: its slot.
    pub arrived_slot: Input,
    /// With it: its symbol in that slot.
    pub arrived_symbol: Input,
    /// High for one clock when the job that was started has ended.
    pub finished: Input<bool>,
    /// The cell has two or four ports.
    pub is_diverse: Input<bool>,
    /// It has four.
    pub has_four_ports: Input<bool>,
    /// Bit n: subframe n is left out. Subframe 0 never is.
    pub skipped_subframes: Input,
    /// The frames of an estimate. 0 counts as 1, and more than 64 as 64.
    pub frame_count: Input,
    /// The cell's identity modulo 6.
    pub comb: Input,
    /// No job is running, so the grid can take a symbol.
    pub is_idle: Output<bool>,
    /// High for one clock, to start the references' signs.
    pub start_signs: Output<bool>,
    /// High for one clock, to start a port's channel.
    pub start_channel: Output<bool>,
    /// High for one clock, to compare that channel.
    pub start_correlation: Output<bool>,
    /// High for one clock, to start a symbol's terms.
    pub start_terms: Output<bool>,
    /// High for one clock at the end of an estimate.
    pub start_judging: Output<bool>,
    /// High for one clock at the end of each frame, after any judging.
    pub send: Output<bool>,
    /// High while a channel is being estimated.
    pub is_estimating: Output<bool>,
    /// High while terms are being made.
    pub is_equalising: Output<bool>,
    /// High for one clock before a frame's first terms.
    pub clear_terms: Output<bool>,
    /// The slot that is being worked on.
    pub slot: OutputReg,
    /// The symbol that is being worked on.
    pub symbol: OutputReg,
    /// The place of the port's first reference in that symbol.
    pub first_reference: Output,
    /// The grid's row for the port's channel.
    pub channel_row: Output,
    /// The slot before is of this frame, and was not left out.
    pub has_previous: Output<bool>,
    /// The symbol is its slot's second with references.
    pub is_second: Output<bool>,
    /// The frames of this estimate, the current one included.
    pub frames: OutputReg,
    /// With `send`: the frame ends an estimate.
    pub is_last_frame: OutputReg<bool>,
    job: Reg<Job>,
    /// The job has run for a clock or more.
    is_begun: Reg<bool>,
    /// The port is 1 or 3.
    is_odd_port: Reg<bool>,
    /// By `comb`: the place half way to the next reference.
    staggered: Table,
    second_symbol: Const,
    further_symbol: Const,
    broadcast_slot: Const,
    last_slot: Const,
    most_frames: Const,
    further_rows: Const,
    channel_rows: Const,
    odd_slot_rows: Const,
    second_symbol_rows: Const,
}

impl Schedule {
    pub fn new(downlink: Downlink) -> Self {
        Self {
            arrived: Input::default(),
            arrived_slot: Input::new(SLOT),
            arrived_symbol: Input::new(SYMBOL),
            finished: Input::default(),
            is_diverse: Input::default(),
            has_four_ports: Input::default(),
            skipped_subframes: Input::new(unsigned(SUBFRAMES)),
            frame_count: Input::new(FRAMES),
            comb: Input::new(COMB),
            is_idle: Output::default(),
            start_signs: Output::default(),
            start_channel: Output::default(),
            start_correlation: Output::default(),
            start_terms: Output::default(),
            start_judging: Output::default(),
            send: Output::default(),
            is_estimating: Output::default(),
            is_equalising: Output::default(),
            clear_terms: Output::default(),
            slot: OutputReg::new(SLOT),
            symbol: OutputReg::new(SYMBOL),
            first_reference: Output::new(COMB),
            channel_row: Output::new(ROW),
            has_previous: Output::default(),
            is_second: Output::default(),
            frames: OutputReg::new(FRAMES).reset_to(1),
            is_last_frame: OutputReg::default(),
            job: Reg::default(),
            is_begun: Reg::default(),
            is_odd_port: Reg::default(),
            staggered: Table::new([3, 4, 5, 0, 1, 2]),
            second_symbol: Const::count(downlink.second_reference()),
            further_symbol: Const::count(FURTHER_PORTS_SYMBOL),
            broadcast_slot: Const::count(BROADCAST_SLOT),
            last_slot: Const::count(SLOTS - 1),
            most_frames: Const::count(MOST_FRAMES),
            further_rows: Const::count(FURTHER_ROWS + 2),
            channel_rows: Const::count(CHANNEL_ROWS),
            odd_slot_rows: Const::count(ODD_SLOT_ROWS),
            second_symbol_rows: Const::count(SECOND_SYMBOL_ROWS),
        }
    }
}

impl Logic for Schedule {
    #[hdl_gen]
    fn update(&mut self) {
        let (job, slot, symbol) = (&mut self.job, self.slot.val(), self.symbol.val());
        let (is_further, is_second) =
            (symbol == self.further_symbol.val(), symbol == self.second_symbol.val());
        let is_broadcast = slot == self.broadcast_slot.val();
        let (is_new, port) = (!self.is_begun.val(), self.is_odd_port.val().to_bits());
        self.is_idle.next = job.val() == Job::Idle;
        self.is_estimating.next = job.val() == Job::Channel;
        self.is_equalising.next = job.val() == Job::Terms;
        self.start_signs.next = is_new && job.val() == Job::Signs;
        self.start_channel.next = is_new && job.val() == Job::Channel;
        self.start_correlation.next = is_new && job.val() == Job::Correlation;
        self.start_terms.next = is_new && job.val() == Job::Terms;
        self.start_judging.next = is_new && job.val() == Job::Judging;
        self.send.next = job.val() == Job::Sending;
        self.clear_terms.next = self.start_signs.val() && is_further;
        self.is_begun.next =
            !(self.finished.val() || job.val() == Job::Idle || job.val() == Job::Closing);

        // Ports 2 and 3 are only needed in the broadcast slot, where they lie as 0 and 1 do in a second symbol.
        let is_staggered = (symbol != 0) != self.is_odd_port.val();
        self.first_reference.next =
            if is_staggered { self.staggered.at(self.comb.val()) } else { self.comb.val() };
        let slot_rows = if slot.get_bit(0) { self.odd_slot_rows.val() } else { 0 };
        let symbol_rows = if is_second { self.second_symbol_rows.val() } else { 0 };
        let rows = if is_further {
            self.further_rows.val()
        } else {
            self.channel_rows.val() | slot_rows | symbol_rows
        };
        self.channel_row.next = rows | port;
        self.is_second.next = is_second;
        // Each frame has a mark of its own, so its window may have moved against the one before.
        let skipped = (self.skipped_subframes.val() >> 1) << 1;
        self.has_previous.next =
            slot != 0 && (slot.get_bit(0) || !(skipped << 1).get_bit(slot >> 1));

        let (new_slot, new_symbol) = (self.arrived_slot.val(), self.arrived_symbol.val());
        let is_wanted = new_symbol == 0
            || new_symbol == self.second_symbol.val()
            || new_symbol == self.further_symbol.val() && new_slot == self.broadcast_slot.val();
        let has_more_ports = self.is_diverse.val() && !self.is_odd_port.val();
        match job.val() {
            Job::Idle => {
                if self.arrived.val() && is_wanted {
                    self.slot.next = new_slot;
                    self.symbol.next = new_symbol;
                    self.is_odd_port.next = false;
                    job.next =
                        if skipped.get_bit(new_slot >> 1) { Job::Closing } else { Job::Signs };
                }
            }
            Job::Signs => {
                if self.finished.val() {
                    job.next = if is_further && !self.has_four_ports.val() {
                        Job::Terms
                    } else {
                        Job::Channel
                    };
                }
            }
            Job::Channel | Job::Correlation => {
                if self.finished.val() {
                    if job.val() == Job::Channel && !is_further {
                        job.next = Job::Correlation;
                    } else if has_more_ports {
                        self.is_odd_port.next = true;
                        job.next = Job::Channel;
                    } else if is_further {
                        job.next = Job::Terms;
                    } else if is_broadcast && is_second && !self.has_four_ports.val() {
                        self.symbol.next = symbol - 1;
                        job.next = Job::Terms;
                    } else {
                        job.next = Job::Closing;
                    }
                }
            }
            Job::Terms => {
                if self.finished.val() {
                    if is_further && self.has_four_ports.val() {
                        self.symbol.next = 0;
                    } else {
                        job.next = Job::Idle;
                    }
                }
            }
            Job::Closing => {
                let is_last = self.frames.val() >= self.frame_count.val()
                    || self.frames.val() == self.most_frames.val();
                job.next = Job::Idle;
                if slot == self.last_slot.val() && is_second {
                    self.is_last_frame.next = is_last;
                    job.next = if is_last { Job::Judging } else { Job::Sending };
                }
            }
            Job::Judging => {
                if self.finished.val() {
                    job.next = Job::Sending;
                }
            }
            Job::Sending => {
                self.frames.next = if self.is_last_frame.val() { 1 } else { self.frames.val() + 1 };
                job.next = Job::Idle;
            }
        }
    }
}
