//! The resources of one call, and a record of the methods that it used.
#![forbid(unsafe_code)]

use super::settings::Settings;
use super::{Team, Workspace};
use std::cell::Cell;
use std::fmt;

#[derive(Clone, Copy)]
pub enum Method {
    UnrolledReduction,
    FusedReduction,
    BlockedReduction,
    TwoStageReduction,
    RootFreeQr,
    Bisection,
    InverseIteration,
    Qr,
    DivideAndConquer,
    BackTransformation,
}

const METHOD_NAMES: [&str; 10] = [
    "unrolled",
    "fused",
    "blocked",
    "two-stage",
    "root-free-qr",
    "bisection",
    "inverse-iteration",
    "qr",
    "divide-and-conquer",
    "reflectors",
];

/// A set of methods.
#[derive(Clone, Copy, Default)]
pub struct Methods(u16);

impl fmt::Display for Methods {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut names =
            (0..).zip(METHOD_NAMES).filter(|(bit, _)| self.0 >> bit & 1 == 1).map(|(_, name)| name);
        formatter.write_str(names.next().unwrap_or("none"))?;
        names.try_for_each(|name| write!(formatter, "+{name}"))
    }
}

pub struct Context<'w> {
    pub settings: &'static Settings,
    pub workspace: &'w Workspace,
    pub team: Team,
    methods: Cell<Methods>,
}

impl<'w> Context<'w> {
    #[inline]
    pub fn new(settings: &'static Settings, workspace: &'w Workspace, order: usize) -> Self {
        Self { settings, workspace, team: Team::for_order(order), methods: Cell::default() }
    }

    #[inline]
    pub fn record(&self, method: Method) {
        self.methods.set(Methods(self.methods.get().0 | 1 << method as u16));
    }

    pub fn methods(&self) -> Methods {
        self.methods.get()
    }
}
