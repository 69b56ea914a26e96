//! Every item that the release's docs show for `rxgen-hdl`, but for the macros, which `kernels` uses.
//! The compiler checks the signatures.

use std::fmt::Debug;
use std::ops::DerefMut;

use rxgen_hdl::prelude::{
    Bus, Const, FlagBits, Format, Gated, Input, IntegerBits, Iq, J, Logic, Module, Narrow, Output,
    OutputReg, Part, Ram, Reg, Rom, Stream, StreamIn, StreamOut, StreamThrough, WideRam, Wire,
    ZERO, logic, several, signed, unsigned,
};
use rxgen_hdl::{Recorder, Simulator, Trace, verilog};

/// Compiles only if each type has all of the traits. Every documented type is `Send` and `Sync`.
macro_rules! implement {
    ($($type:ty),*: $($traits:tt)*) => {{
        fn check<T: $($traits)* + Send + Sync>() {}
        $(check::<$type>();)*
    }};
}

/// Compiles only if the type has these public fields.
macro_rules! fields {
    ($type:ty; $($field:ident: $field_type:ty),*) => {
        $(let _: fn(&$type) -> &$field_type = |value| &value.$field;)*
    };
}

#[test]
fn formats() {
    implement!(Format: Copy + Debug + Eq);
    let _: [fn(usize) -> rxgen_hdl::Format; 3] = [signed, unsigned, Format::up_to];
    let _: fn(i64, i64) -> Format = Format::holding;
    let _: fn(i64) -> Format = Format::symmetric;
    let _: fn(Format, usize) -> Format = Format::widened;
    let _: fn(Format, i64) -> i64 = Format::wrap;

    const BYTE: Format = signed(8);
    let facts: (usize, bool, i64, i64, i64) =
        const { (BYTE.bits(), BYTE.is_signed(), BYTE.min(), BYTE.max(), BYTE.wrap(130)) };
    assert_eq!(facts, (8, true, -128, 127, -126));
    assert_eq!(const { Format::up_to(255) }, const { unsigned(8) });
    assert_eq!([Format::holding(-128, 0), Format::symmetric(127), signed(6).widened(2)], [BYTE; 3]);
    assert!(matches!(signed(8), BYTE));
}

#[test]
fn values() {
    implement!(Iq: Copy + Debug + Default + Eq);
    let (z, n) = (const { Iq::new(3, -4) }, 2_i64);
    let pairs =
        [z + J, n + z, z - J, n - z, z * J, z * n, z << n, z >> n, -z, !z, z.map(|x| x + n)];
    assert_eq!(
        pairs.map(|Iq { re, im }| -> (i64, i64) { (re, im) }),
        [
            (3, -3),
            (5, -4),
            (3, -5),
            (-1, 4),
            (4, 3),
            (6, -8),
            (12, -16),
            (0, -1),
            (-3, 4),
            (3, 4),
            (5, -2)
        ]
    );
    assert!(matches!(Iq { re: 0, im: 0 }, ZERO));

    let _: fn(i64, i64) -> bool = IntegerBits::get_bit;
    let _: fn(bool) -> i64 = FlagBits::to_bits;
    assert!(n.get_bit(1) && true.to_bits() == 1);
}

/// `new`, `data`, `default`, `val` and `iq` are known from the manual and the examples.
macro_rules! signals {
    ($($signal:ident),*) => {$(
        implement!($signal, $signal<Iq>, $signal<bool>: Part + Logic + Clone + Debug);
        fields!($signal; next: i64);
        fields!($signal<Iq>; next: Iq);
        let _: [fn(Format) -> $signal; 2] = [$signal::new, $signal::data];
        let _: [fn(&$signal<Iq>) -> Iq; 2] = [$signal::val, $signal::iq];
        assert!(!$signal::<bool>::default().val());
    )*};
}

#[test]
fn signals() {
    signals!(Input, Output, Wire, Reg, OutputReg);

    implement!(Narrow, rxgen_hdl::Narrow<Iq>: Part + Logic + Clone + Debug);
    fields!(Narrow; next: i64);
    let _: fn(usize, Format) -> Narrow = Narrow::new;
    let _: [fn(&Narrow<Iq>) -> Iq; 2] = [Narrow::val, Narrow::iq];

    implement!(Const, Const<Iq>, Const<bool>: Part + Copy + Debug);
    let _: fn(usize) -> Const = Const::count;
    let _: fn(&Const) -> usize = Const::index;
    assert_eq!(Const::<Iq>::new(J).val(), J);

    implement!(Bus: Part + DerefMut<Target = [Input]>);
    let _: fn(usize, usize) -> Bus = Bus::new;
    let wires: Vec<Wire<bool>> = several(3_usize, Wire::default);
    assert_eq!(wires.len(), 3);
}

#[test]
fn streams() {
    implement!(StreamIn, StreamOut, StreamThrough, StreamIn<Iq>: Part + logic::LogicJoin);
    implement!(StreamIn<bool>, StreamOut<bool>: Default);
    let _: fn(Format) -> StreamIn<Iq> = StreamIn::new;
    let _: fn(Format) -> StreamOut<Iq> = StreamOut::new;
    let _: fn(Format) -> StreamThrough<Iq> = StreamThrough::new;
    let _: fn(&mut StreamIn<bool>, Option<bool>) = StreamIn::offer;
    let _: fn(&StreamOut<bool>) -> Option<bool> = StreamOut::peek;
    let _: fn(&StreamThrough<Iq>) -> Option<Iq> = StreamThrough::peek;

    // All their fields are public, so a user can write them out, and a new field would break that.
    let byte = signed(8);
    let taken = || -> StreamIn { StreamIn { valid: Input::default(), data: Input::new(byte) } };
    let mut held: StreamOut = StreamOut { valid: OutputReg::default(), data: OutputReg::new(byte) };
    let mut passed: StreamThrough =
        StreamThrough { valid: Output::default(), data: Output::new(byte) };
    let _: Stream = Stream;
    Stream::join(&mut taken(), &mut passed);
    Stream::join(&mut passed, &mut taken());
    Stream::join(&mut held, &mut taken());
    assert_eq!(held.peek(), None);
}

#[test]
fn memories() {
    implement!(Ram, Ram<Iq>, WideRam, WideRam<Iq>, Rom: Module + Logic);
    let _: fn(usize, Format) -> Ram = Ram::<i64>::new;
    fields!(Ram<Iq>; write_enable: Input<bool>, write_address: Input, write_data: Input<Iq>,
        read_enable: Input<bool>, read_address: Input, read_data: OutputReg<Iq>);
    let _: fn(usize, usize, Format) -> WideRam = WideRam::<i64>::new;
    fields!(WideRam<Iq>; write_enable: Input<bool>, write_address: Input, write_data: Vec<Input<Iq>>,
        read_enable: Input<bool>, read_address: Input, read_data: Vec<OutputReg<Iq>>);
    fields!(Rom; address: Input, data: OutputReg);

    let mut squares = Simulator::new(Rom::new((0..4_i64).map(|n| n * n)));
    squares.address.next = 3;
    squares.clock();
    assert_eq!(squares.data.val(), 9);
}

/// A user's own part needs these two methods, and no others.
struct Nothing;

impl Part for Nothing {
    fn probe(&self, _values: &mut Vec<i64>) {}
    fn describe(&self, _name: &str, _doc: &'static str, _scope: &mut rxgen_hdl::Scope) {}
}

impl rxgen_hdl::Module for Nothing {}

impl Logic for Nothing {
    fn update(&mut self) {}
}

#[test]
fn modules() {
    let _: [fn(&mut Nothing) -> bool; 2] = [Part::latch_input, Part::latch_output];
    let _: [fn(&mut Nothing); 2] = [Part::rewind, Logic::connect];
    let _: fn(&mut Nothing, bool) -> bool = Part::settle;
    let _: fn(&mut Nothing, bool) = Part::clock_edge;
    let _ = (Nothing.hdl(), Nothing.timing());
    implement!(Box<Rom>, Box<dyn Module + Send + Sync>: Module);
    implement!(Vec<Rom>: Part + Logic);

    implement!(Gated<Rom>: Part + DerefMut<Target = Rom>);
    fields!(Gated<Rom>; clock_enable: Wire<bool>);
    let _: fn(Rom) -> Gated<Rom> = Gated::new;

    let export: fn(&dyn Module, &str, &str) -> anyhow::Result<String> = verilog::export;
    assert!(export(&Rom::new([1, 2]), "pair", "A note.").unwrap().contains("A note."));
}

#[test]
fn simulators() {
    implement!(Simulator<Rom>, Recorder<Rom>: DerefMut<Target = Rom>);
    let _: [fn(Rom) -> Simulator<Rom>; 2] = [Simulator::new, Simulator::powered_up];
    let _: [fn(&mut Simulator<Rom>); 2] = [Simulator::settle, Simulator::clock];
    let _: fn(&mut Simulator<Rom>, bool) = Simulator::edge;
    let _: [fn(&mut Recorder<Rom>); 3] = [Recorder::settle, Recorder::clock, Recorder::reset];

    let mut recorder = Recorder::new(Rom::new([1, 2]));
    recorder.clock();
    let trace: &Trace = recorder.trace();
    let whole: String = trace.test_bench("pair");
    let (bench, vectors): (String, String) = trace.test_bench_and_vectors("pair");
    assert!(whole.contains("module pair_tb") && bench.contains("module pair_tb"));
    assert!(!vectors.is_empty());
}
