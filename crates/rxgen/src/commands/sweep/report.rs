//! The report that suits a core's product.

use anyhow::Result;
use rxgen_lab::sweep::Tally;
use rxgen_receiver::{Design, Product};

use super::destinations::Report;
use super::offsets;
use super::plan::Plan;
use super::rates::{self, Counted};

pub fn report(design: &Design, plan: &Plan, tallies: &[Tally]) -> Result<Report> {
    let core = design.core()?;
    let points = plan.points(&*core, tallies)?;
    match core.product() {
        Product::Frames(link) => rates::report(design, plan, points, &link, Counted::Frames),
        Product::SoftBits { link, .. } => rates::report(design, plan, points, &link, Counted::Bits),
        Product::Offsets(_) => offsets::report(design, plan, &points),
    }
}
