use rxgen_hdl::prelude::*;

use super::galois::{GaloisMultiplier, LinearMap};
use super::key_equation::CELL;
use super::{BYTE, PLACE};
use crate::reed_solomon::code::{FIRST_ROOT, MOST_ERRORS, PARITY, beta};

/// Steps from the one that fetches a coefficient until the sum holds it.
const STEP_LATENCY: usize = 2;
/// The sum holds the locator's value at this step.
const ROOT_STEP: usize = MOST_ERRORS + STEP_LATENCY;

/// What a step multiplies the sum by.
#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Factor {
    Nothing,
    Point,
    Itself,
    Kept,
    Scale,
}

/// The sum becomes its product with `factor`, plus any cell of the key equation.
#[derive(Clone, Copy)]
struct Step {
    factor: Factor,
    cell: Option<usize>,
    /// The sum is first put aside, as a later factor.
    keeps: bool,
}

/// Forney's formula at a point z: z^144 evaluator(z) / the locator's odd terms. The locator comes first.
fn program() -> Vec<Step> {
    let times = |factor| Step { factor, cell: None, keeps: false };
    let horner = |cells: Vec<Option<usize>>| {
        let factor = |n| if n == 0 { Factor::Nothing } else { Factor::Point };
        cells.into_iter().rev().enumerate().map(move |(n, cell)| Step { cell, ..times(factor(n)) })
    };
    let keeping = |mut steps: Vec<Step>| {
        steps[0].keeps = true;
        steps
    };
    let locator = horner((MOST_ERRORS..=PARITY).map(Some).collect());
    let odd_terms = horner((MOST_ERRORS..PARITY).map(|n| (n % 2 == 1).then_some(n)).collect());
    // The 254th power: seven squarings, with a product between each two.
    let inverse = [Factor::Itself, Factor::Kept].into_iter().cycle().take(13).map(times);
    let evaluator = horner((0..MOST_ERRORS).map(Some).collect());
    locator
        .chain(odd_terms)
        .chain(keeping(inverse.collect()))
        .chain(keeping(evaluator.collect()))
        .chain([Factor::Scale, Factor::Kept].map(times))
        .collect()
}

/// Tries each place of a word, from its last, for a root of the locator, and gives the error there.
///
/// A shortened word's missing places are not tried. Latency: 19 clocks for each place, and 47 more
/// for each error.
#[derive(Module)]
pub struct ErrorSearch {
    /// High for one clock: the key equation is solved.
    pub start: Input<bool>,
    /// The place of the word's last byte, which is 254 unless the code is shortened.
    pub last_place: Input,
    /// The key equation's cell to read.
    pub address: Output,
    /// What it holds, one clock later.
    pub coefficient: Input,
    /// What must be added at `place`.
    pub errors: StreamThrough,
    /// The place that is being tried, counted from the word's first byte.
    pub place: OutputReg,
    /// High for one clock, after the last error.
    pub done: OutputReg<bool>,
    running: Reg<bool>,
    step: Reg,
    /// The last step's orders, which this clock carries out.
    factor: Reg<Factor>,
    adding: Reg<bool>,
    keeping: Reg<bool>,
    sum: Reg,
    kept: Reg,
    /// The root that an error at this place gives, and its 144th power.
    point: Reg,
    scale: Reg,
    next_point: LinearMap,
    next_scale: LinearMap,
    multiplier: GaloisMultiplier,
    /// The program.
    factors: Table<Factor>,
    cells: Table,
    adds: Table<bool>,
    keeps: Table<bool>,
    root_step: Const,
    last_step: Const,
}

impl ErrorSearch {
    fn last_step() -> usize {
        program().len() - 1 + STEP_LATENCY
    }

    /// Clocks from `start` to `done`.
    pub fn latency(word_bytes: usize, errors: usize) -> usize {
        word_bytes * (ROOT_STEP + 1) + errors * (Self::last_step() - ROOT_STEP) + 1
    }
}

impl Default for ErrorSearch {
    fn default() -> Self {
        let program = program();
        Self {
            start: Input::default(),
            last_place: Input::new(PLACE),
            address: Output::new(CELL),
            coefficient: Input::new(BYTE),
            errors: StreamThrough::new(BYTE),
            place: OutputReg::data(PLACE),
            done: OutputReg::default(),
            running: Reg::default(),
            step: Reg::new(Format::up_to(Self::last_step())),
            factor: Reg::default(),
            adding: Reg::default(),
            keeping: Reg::default(),
            sum: Reg::data(BYTE),
            kept: Reg::data(BYTE),
            point: Reg::data(BYTE),
            scale: Reg::data(BYTE),
            next_point: LinearMap::times(beta(-1)),
            next_scale: LinearMap::times(beta(-FIRST_ROOT - PARITY as i64)),
            multiplier: GaloisMultiplier::default(),
            factors: Table::new(program.iter().map(|step| step.factor)),
            cells: Table::new(program.iter().map(|step| step.cell.unwrap_or(0) as i64)),
            adds: Table::new(program.iter().map(|step| step.cell.is_some())),
            keeps: Table::new(program.iter().map(|step| step.keeps)),
            root_step: Const::count(ROOT_STEP),
            last_step: Const::count(Self::last_step()),
        }
    }
}

impl Logic for ErrorSearch {
    #[hdl_gen]
    fn update(&mut self) {
        let (step, sum) = (self.step.val(), self.sum.val());
        self.address.next = self.cells.at(step);
        self.factor.next = self.factors.at(step);
        self.adding.next = self.adds.at(step);
        self.keeping.next = self.keeps.at(step);

        self.multiplier.left.next = sum;
        self.multiplier.right.next = match self.factor.val() {
            Factor::Nothing => 0,
            Factor::Point => self.point.val(),
            Factor::Itself => sum,
            Factor::Kept => self.kept.val(),
            Factor::Scale => self.scale.val(),
        };
        let addend = if self.adding.val() { self.coefficient.val() } else { 0 };
        self.sum.next = self.multiplier.product.val() ^ addend;
        if self.keeping.val() {
            self.kept.next = sum;
        }

        let has_error = step == self.last_step.val();
        self.errors.valid.next = has_error;
        self.errors.data.next = sum;
        self.next_point.argument.next = self.point.val();
        self.next_scale.argument.next = self.scale.val();
        self.done.next = false;
        if !self.running.val() {
            self.running.next = self.start.val();
            self.place.next = self.last_place.val();
            self.point.next = 1;
            self.scale.next = 1;
        } else if has_error || step == self.root_step.val() && sum != 0 {
            self.step.next = 0;
            self.place.next = self.place.val() - 1;
            self.point.next = self.next_point.image.val();
            self.scale.next = self.next_scale.image.val();
            self.running.next = self.place.val() != 0;
            self.done.next = self.place.val() == 0;
        } else {
            self.step.next = step + 1;
        }
    }
}
