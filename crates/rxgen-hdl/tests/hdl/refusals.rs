//! Kernels that would mean something else in Verilog are refused.

use rxgen_hdl::prelude::*;

const LIMIT: i64 = 3;

macro_rules! refused {
    ($name:ident, $reason:literal, $($update:tt)*) => {
        #[test]
        fn $name() {
            #[derive(Module)]
            struct Block {
                a: Input,
                y: Output,
            }
            impl Logic for Block {
                $($update)*
            }
            let block = Block { a: Input::new(signed(40)), y: Output::new(signed(8)) };
            let error = format!("{:#}", rxgen_hdl::verilog::export(&block, "top", "").unwrap_err());
            assert!(error.contains($reason), "{error}");
        }
    };
}

refused!(
    a_latch,
    "not assigned on every path",
    #[hdl_gen]
    fn update(&mut self) {
        if self.a.val() > 0 {
            self.y.next = 1;
        }
    }
);

refused!(
    a_wire_read_too_early,
    "assigned after it is read",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.y.val() + self.a.val();
    }
);

refused!(
    an_overflowing_product,
    "exceeds 64 bits",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val() * self.a.val();
    }
);

refused!(
    a_negative_shift,
    "a shift must stay",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = 1 << self.a.val();
    }
);

refused!(
    a_rust_constant,
    "needs a `Const`",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = LIMIT;
    }
);

refused!(
    a_driven_input,
    "driven from elsewhere",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = 0;
        self.a.next = 1;
    }
);

#[test]
fn a_keyword_as_a_name() {
    #[derive(Module)]
    struct Block {
        weak: Output<bool>,
    }
    impl Logic for Block {
        #[hdl_gen]
        fn update(&mut self) {
            self.weak.next = true;
        }
    }
    let error = rxgen_hdl::verilog::export(&Block { weak: Output::default() }, "top", "");
    assert!(format!("{:#}", error.unwrap_err()).contains("`weak` is a Verilog keyword"));
}
