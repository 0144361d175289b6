//! The resources of one call, and a record of the methods that it used.
#![forbid(unsafe_code)]

use super::settings::Settings;
use super::tuning::{KEPT_FROM, STACK_BYTES, THREADS_FROM, TINY_STACK_BYTES, TINY_UP_TO};
use super::{Team, Workspace};
use std::cell::Cell;
use std::fmt;
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub enum Method {
    /// Not a method: records that the problem is complex.
    Complex,
    /// Not a method: records that the matrix is solved one uncoupled block at a time.
    Blocks,
    Cholesky,
    /// Not a method: records that the matrix is graded, which explains the choice of methods.
    Graded,
    Jacobi,
    Decoupling,
    UnrolledReduction,
    ColumnReduction,
    FusedReduction,
    BlockedReduction,
    TwoStageReduction,
    RootFreeQr,
    Bisection,
    Twisted,
    Qr,
    DivideAndConquer,
    BackTransformation,
    Refinement,
    Product,
    /// Not a method, and not listed: records that the matrix was reduced in `f64`.
    InF64,
}

const METHOD_NAMES: [&str; 19] = [
    "complex",
    "blocks",
    "cholesky",
    "graded",
    "jacobi",
    "decoupling",
    "unrolled",
    "columns",
    "fused",
    "blocked",
    "two-stage",
    "root-free-qr",
    "bisection",
    "twisted",
    "qr",
    "divide-and-conquer",
    "reflectors",
    "refinement",
    "product",
];

/// A set of methods.
#[derive(Clone, Copy, Default)]
pub struct Methods(u32);

impl Methods {
    pub fn has(self, method: Method) -> bool {
        self.0 >> method as u16 & 1 == 1
    }
}

impl fmt::Display for Methods {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut names =
            (0..).zip(METHOD_NAMES).filter(|(bit, _)| self.0 >> bit & 1 == 1).map(|(_, name)| name);
        formatter.write_str(names.next().unwrap_or("none"))?;
        names.try_for_each(|name| write!(formatter, "+{name}"))
    }
}

#[derive(Clone, Copy)]
pub struct Context<'w> {
    pub settings: &'w Settings,
    pub workspace: &'w Workspace,
    pub team: &'w Team,
    log: &'w Log,
}

#[derive(Default)]
struct Log {
    checking_time: Cell<Duration>,
    methods: Cell<Methods>,
    plan: Cell<Option<Outline>>,
}

impl Log {
    #[cold]
    fn excluding<T>(&self, check: impl FnOnce() -> T) -> T {
        let (methods, plan, started) = (self.methods.get(), self.plan.get(), Instant::now());
        let outcome = check();
        self.methods.set(methods);
        self.plan.set(plan);
        self.checking_time.set(self.checking_time.get() + started.elapsed());
        outcome
    }
}

/// The names of a plan's steps, some of which may be empty, and its bytes of workspace.
#[derive(Clone, Copy)]
pub struct Outline([&'static str; 3], usize);

impl fmt::Display for Outline {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut names = self.0.iter().filter(|name| !name.is_empty());
        names.next().iter().try_for_each(|name| write!(formatter, " plan={name}"))?;
        names.try_for_each(|name| write!(formatter, "+{name}"))?;
        if self.1 > 0 { write!(formatter, " workspace={}", self.1) } else { Ok(()) }
    }
}

impl Context<'_> {
    /// Runs `body` with a new workspace, and the threads that suit this order.
    #[inline]
    pub fn with(settings: &Settings, order: usize, body: impl FnOnce(&Context)) {
        let (team, log, mut body) =
            (&Team::for_order(order, settings), &Log::default(), Some(body));
        let run = &mut |workspace: &Workspace| {
            body.take().expect("one call")(&Context { settings, workspace, team, log })
        };
        if order <= TINY_UP_TO {
            Workspace::on_stack::<TINY_STACK_BYTES>(run)
        } else if order < KEPT_FROM {
            Workspace::on_stack::<STACK_BYTES>(run)
        } else {
            Workspace::in_kept_block(run)
        }
    }

    /// Runs `body`, and then releases the workspace that `body` allocated.
    pub fn scope<T>(&self, body: impl FnOnce(&Context) -> T) -> T {
        self.workspace.scope(|workspace| body(&Context { workspace, ..*self }))
    }

    /// As [`Self::scope`], but keeps the methods and plans that `body` records out of the call's log.
    pub fn aside<T>(&self, body: impl FnOnce(&Context) -> T) -> T {
        Context { log: &Log::default(), ..*self }.scope(body)
    }

    /// As [`Self::scope`], for a smaller problem of this order, which may not gain from threads.
    pub fn for_order<T>(&self, order: usize, body: impl FnOnce(&Context) -> T) -> T {
        let solo = Team::solo();
        Context { team: if order < THREADS_FROM { &solo } else { self.team }, ..*self }.scope(body)
    }

    /// With `MATHPACK_CHECK`, runs a check, and keeps its methods and its time out of the log.
    #[inline(always)]
    pub fn checking<T>(&self, check: impl FnOnce() -> T) -> Option<T> {
        self.settings.check.then(|| self.log.excluding(check))
    }

    pub fn checking_time(&self) -> Duration {
        self.log.checking_time.get()
    }

    /// Runs `body` as if `MATHPACK_ACCURACY` were `graded` (if `keeps`) or `norm`.
    pub fn keeping_digits<T>(&self, keeps: bool, body: impl FnOnce(&Context) -> T) -> T {
        let mut settings = *self.settings;
        settings.keeps_graded = keeps;
        body(&Context { settings: &settings, ..*self })
    }

    #[inline]
    pub fn record(&self, method: Method) {
        self.log.methods.set(Methods(self.log.methods.get().0 | 1 << method as u16));
    }

    /// Records the call's first plan. Later plans are for subproblems, and are ignored.
    #[inline]
    pub fn record_plan(&self, names: [&'static str; 3], bytes: usize) {
        self.log.plan.set(self.log.plan.get().or(Some(Outline(names, bytes))));
    }

    pub fn plan(&self) -> Outline {
        self.log.plan.get().unwrap_or(Outline([""; 3], 0))
    }

    pub fn methods(&self) -> Methods {
        self.log.methods.get()
    }
}
