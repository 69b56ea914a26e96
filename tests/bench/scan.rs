//! The figures of `docs/scan.md` that come from recordings.

use crate::Section;
use crate::report::{Report, Target};
use crate::scanned::{errors, first_cases, is_measured, packets_as_printed, scan};

pub const SECTIONS: &[Section] = &[("scan-recordings", recordings)];

fn recordings(report: &mut Report) {
    for (folder, least) in
        [("devices", Target::AtLeast(16.0)), ("fsk", Target::None), ("ble", Target::None)]
    {
        let cases = first_cases(folder);
        if cases.is_empty() {
            return println!("skipped: RXGEN_RECORDINGS is not set");
        }
        let (mut measured, mut decoded, mut worst) = (0.0, 0.0, [0.0_f64; 2]);
        for case in &cases {
            let signal = scan(&report.workspace, case);
            measured += f64::from(is_measured(case, &signal));
            decoded +=
                f64::from(packets_as_printed(&report.workspace, case, &signal, "verilog") > 0);
            worst = [0, 1].map(|n| worst[n].max(errors(case, &signal)[n]));
        }
        let of_all = format!("of {} files", cases.len());
        report.figure(
            &format!("{folder}: rate within 2 % and deviation within 20 %"),
            measured,
            &of_all,
            least,
        );
        report.figure("  the largest error of the rate", 100.0 * worst[0], "%", Target::None);
        report.figure("  the largest error of the deviation", 100.0 * worst[1], "%", Target::None);
        report.figure(
            "  the printed command gives its packets",
            decoded,
            &of_all,
            Target::AtLeast(cases.len() as f64),
        );
    }
}
