use rxgen_hdl::prelude::*;

/// |I| + |Q|, less one for each part that is negative. Latency: 1 clock.
#[derive(Module)]
pub struct Size {
    /// The value to measure.
    pub value: Input<Iq>,
    /// Its size, a clock later.
    pub size: OutputReg,
}

impl Size {
    /// Clocks from a value to its size.
    pub const LATENCY: usize = 1;

    pub fn new(format: Format) -> Self {
        Self { value: Input::new(format), size: OutputReg::data(unsigned(format.bits())) }
    }
}

impl Logic for Size {
    #[hdl_gen]
    fn update(&mut self) {
        let value = self.value.val();
        let size_i = if value.re < 0 { !value.re } else { value.re };
        let size_q = if value.im < 0 { !value.im } else { value.im };
        self.size.next = size_i + size_q;
    }
}
