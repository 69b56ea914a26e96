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
            let line: usize = error.split_once("refusals.rs:").unwrap().1.split(':').next().unwrap().parse().unwrap();
            let source = include_str!("refusals.rs").lines().nth(line - 1).unwrap();
            assert!(source.ends_with("// Refused."), "{error}");
        }
    };
}

refused!(
    a_latch,
    "not assigned on every path",
    #[hdl_gen]
    fn update(&mut self) {
        if self.a.val() > 0 {
            self.y.next = 1; // Refused.
        }
    }
);

refused!(
    a_wire_read_too_early,
    "assigned after it is read",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.y.val() + self.a.val(); // Refused.
    }
);

refused!(
    an_overflowing_product,
    "exceeds 64 bits",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val() * self.a.val(); // Refused.
    }
);

refused!(
    a_negative_shift,
    "a shift must stay",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = 1 << self.a.val(); // Refused.
    }
);

refused!(
    a_rust_constant,
    "needs a `Const`",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = LIMIT; // Refused.
    }
);

refused!(
    a_driven_input,
    "driven from elsewhere",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = 0;
        self.a.next = 1; // Refused.
    }
);

refused!(
    a_wire_changed_after_a_let_has_read_it,
    "assigned after it is read",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val();
        let before = self.y.val();
        self.y.next = before + 1; // Refused.
    }
);

refused!(
    an_overflowing_let,
    "exceeds 64 bits",
    #[hdl_gen]
    fn update(&mut self) {
        let a = self.a.val();
        let square = a * a; // Refused.
        self.y.next = square >> 40;
    }
);

refused!(
    a_divided_signal,
    "only numbers, loop variables and constants",
    #[hdl_gen]
    fn update(&mut self) {
        self.y.next = self.a.val() / 3; // Refused.
    }
);

refused!(
    a_guard,
    "cannot have a guard",
    #[hdl_gen]
    fn update(&mut self) {
        match self.a.val() & 1 {
            0 if self.a.val() > 9 => self.y.next = 2, // Refused.
            _ => self.y.next = 3,
        }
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
