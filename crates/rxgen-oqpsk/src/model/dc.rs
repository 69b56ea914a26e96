//! The model's DC blocker: slow, except while an offset dominates the signs of its output.

use num_complex::Complex64;

#[derive(Default)]
pub struct DcBlocker {
    mean: Complex64,
    balance: Complex64,
}

impl DcBlocker {
    pub fn centre(&mut self, sample: Complex64) -> Complex64 {
        let centred = sample - self.mean;
        let is_lopsided = self.balance.re.abs() > 0.6 || self.balance.im.abs() > 0.6;
        self.mean += centred * if is_lopsided { 1.0 / 16.0 } else { 1.0 / 512.0 };
        self.balance += (Complex64::new(1_f64.copysign(centred.re), 1_f64.copysign(centred.im))
            - self.balance)
            / 32.0;
        // In silence the mean would decay into subnormal numbers, which are very slow.
        if self.mean.l1_norm() < 1e-9 {
            self.mean = Complex64::ZERO;
        }
        centred
    }
}
