//! NAG's F02AAF, F02ABF and F02AEF. The work arrays are not used.

use super::Argument;
use crate::error::Fault;
use crate::ffi::driver::{self, Eigenproblem};
use crate::ffi::report;
use crate::pencil::Form;
use crate::runtime::Line;
use crate::view::Unaligned;

pub fn f02aaf([a, ia, n, r, _, ifail]: [Argument; 6]) {
    drive(Eigenproblem::new("F02AAF", n.integer(), a.lower(ia), r.reals()), ifail);
}

pub fn f02abf([a, ia, n, r, v, iv, _, ifail]: [Argument; 8]) {
    let problem = Eigenproblem::new("F02ABF", n.integer(), a.lower(ia), r.reals());
    drive(Eigenproblem { vectors: Some(v.columns(iv)), ..problem }, ifail);
}

pub fn f02aef([a, ia, b, ib, n, r, v, iv, _, _, ifail]: [Argument; 11]) {
    let problem = Eigenproblem::new("F02AEF", n.integer(), a.upper(ia), r.reals());
    drive(
        Eigenproblem {
            pencil_b: Some((b.upper(ib), Form::AxBx)),
            vectors: Some(v.columns(iv)),
            ..problem
        },
        ifail,
    );
}

/// On entry IFAIL says what a failure does: 0 prints and stops, 1 returns quietly, and -1 prints and returns. Earlier
/// NAG releases use decimal digits: a units digit of 1 returns, and a nonzero tens digit prints. NAG's own routines
/// pass -13, which prints and returns.
fn drive(problem: Eigenproblem<Unaligned>, ifail: Argument) {
    let (routine, mode) = (problem.routine, ifail.integer());
    // SAFETY: see `Argument`.
    let outcome = unsafe { problem.run() }.map(drop);
    let code = match outcome {
        Ok(()) => 0,
        Err(Fault::NotDefinite { .. } | Fault::BNotFinite { .. }) => 1,
        Err(_) => 1 + i32::from(problem.pencil_b.is_some()),
    };
    ifail.set(code);
    let is_hard = (mode % 10).abs() != 1 && mode != -13;
    if is_hard || mode == -1 || mode / 10 % 10 != 0 {
        report::finish(routine, &driver::NAMES, outcome);
    } else {
        report::record(&outcome);
    }
    if is_hard && code != 0 {
        Line::new(format_args!("{routine}: hard failure with IFAIL = {code}: the program stops"))
            .print();
        std::process::exit(1);
    }
}
