//! Every item that the release's docs show for `rxgen-dsp`. The compiler checks the signatures.

use rxgen_dsp::{
    Cordic, DcBlocker, Delay, Divider, Fifo, FrameBuffer, MovingSum, Nco, Pacer, Rotator,
    StridedFir,
};
use rxgen_hdl::prelude::*;
use rxgen_hdl::verilog::export;

/// Names a block's public fields with their types, and checks that it can be emitted.
macro_rules! block {
    ($type:ty = $block:expr; $($field:ident: $field_type:ty),*) => {{
        let block: $type = $block;
        $(let _: &$field_type = &block.$field;)*
        assert_exports(block);
    }};
}

fn assert_exports(block: impl Module + Logic + Send + Sync) {
    assert!(export(&block, "block", "").unwrap().contains("module block"));
}

#[test]
fn each_block_keeps_its_constructor_and_fields() {
    let new: fn(Format, usize, usize) -> Cordic = Cordic::new;
    block!(Cordic = new(signed(12), 8, 6);
        values: StreamIn<Iq>, done: OutputReg<bool>, angle: Output, magnitude: Output);

    block!(DcBlocker = DcBlocker::default(); samples: StreamIn<Iq>, centred: StreamOut<Iq>);

    let new: fn(Format, usize) -> Delay = Delay::new;
    block!(Delay<i64> = new(signed(8), 5); values: StreamIn, oldest: Output, primed: OutputReg<bool>);
    block!(Delay<Iq> = Delay::new(signed(8), 5); values: StreamIn<Iq>, oldest: Output<Iq>);

    let new: fn(usize, usize) -> Divider = Divider::new;
    block!(Divider = new(16, 8); numerators: StreamIn, denominator: Input, quotients: StreamOut);

    let new: fn(Format, usize) -> Fifo = Fifo::new;
    block!(Fifo = new(unsigned(8), 16);
        words: StreamIn, valid: OutputReg<bool>, ready: Input<bool>, data: Output, full: Output<bool>);

    let new: fn(usize) -> FrameBuffer = FrameBuffer::new;
    block!(FrameBuffer = new(127);
        start: Input<bool>, bytes: StreamIn, last: Input<bool>, failed: Input<bool>,
        tdata: Output, tvalid: Output<bool>, tready: Input<bool>, tlast: Output<bool>,
        tuser: Output<bool>, overflow: OutputReg<bool>, occupied: OutputReg<bool>,
        filling: OutputReg<bool>);

    let new: fn(Format, usize) -> MovingSum = MovingSum::new;
    block!(MovingSum<i64> = new(signed(8), 5); values: StreamIn, sum: StreamOut, primed: Output<bool>);
    block!(MovingSum<Iq> = MovingSum::new(signed(8), 5); values: StreamIn<Iq>, sum: StreamOut<Iq>);

    block!(Nco = Nco::default();
        tick: Input<bool>, rate: Input, nudges: StreamIn, presets: StreamIn, phase: OutputReg);

    let new: fn(usize) -> Pacer = Pacer::new;
    block!(Pacer = new(4);
        tdata: Input, tvalid: Input<bool>, tready: OutputReg<bool>, samples: StreamOut<Iq>,
        running: OutputReg<bool>);

    let new: fn(Format) -> Rotator = Rotator::new;
    block!(Rotator = new(signed(12));
        samples: StreamIn<Iq>, rate: Input, nudges: StreamIn, rotated: StreamThrough<Iq>, phase: Output);

    let new: fn(Format, &[i64], usize, usize, Format) -> StridedFir = StridedFir::new;
    block!(StridedFir = new(signed(8), &[1, 2, 1], 1, 2, signed(8));
        samples: StreamIn<Iq>, filtered: StreamOut<Iq>);
}

#[test]
fn constants_and_traits_are_kept() {
    fn can_be_joined<T: logic::LogicJoin>() {}
    can_be_joined::<FrameBuffer>();

    let _: fn(&StridedFir) -> usize = StridedFir::latency;
    let _: usize = const { Rotator::LATENCY };
    let constants: (f64, usize, usize) = const { (Cordic::GAIN, Nco::BITS, DcBlocker::LATENCY) };
    assert_eq!(constants, (1.6468, 24, 1));
}
