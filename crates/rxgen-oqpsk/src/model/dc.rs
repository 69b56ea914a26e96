//! The model's DC blocker: slow, except while an offset dominates the signs of its output.

use num_complex::Complex64;

/// Time constants in samples: of the mean, as a rule and in a hurry, and of the balance of signs.
const SLOW: f64 = 512.0;
const QUICK: f64 = 16.0;
const BALANCE_MEMORY: f64 = 32.0;
/// The mean sign when four outputs of five agree.
const LOPSIDED: f64 = 0.6;

#[derive(Default)]
pub struct DcBlocker {
    mean: Complex64,
    balance: Complex64,
}

impl DcBlocker {
    pub fn centre(&mut self, sample: Complex64) -> Complex64 {
        let centred = sample - self.mean;
        let is_lopsided = self.balance.re.abs() > LOPSIDED || self.balance.im.abs() > LOPSIDED;
        self.mean += centred * if is_lopsided { 1.0 / QUICK } else { 1.0 / SLOW };
        self.balance += (Complex64::new(1_f64.copysign(centred.re), 1_f64.copysign(centred.im))
            - self.balance)
            / BALANCE_MEMORY;
        // In silence the mean would decay into subnormal numbers, which are very slow.
        if self.mean.l1_norm() < 1e-9 {
            self.mean = Complex64::ZERO;
        }
        centred
    }
}
