//! Each solver's drivers, with any workspace allocated beforehand.

use crate::abi::{Precision, mathpack_last_status};
use crate::matrices::Symmetric;
use crate::problem::{Answer, Arrays, Case, Job, metric};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{ColMut, MatMut, MatRef, Par};
use libloading::Library;
use std::ffi::{c_char, c_int};

pub trait Number: Precision + faer::traits::RealField {}
impl Number for f32 {}
impl Number for f64 {}

/// Where a driver leaves the vectors.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Input,
    Columns,
    Rows,
}

type Solve<T> = Box<dyn FnMut(&mut Arrays<T>)>;

pub struct Driver<T> {
    pub name: &'static str,
    pub solve: Solve<T>,
    is_packed: bool,
    place: Place,
    /// The index among its results of the first that is wanted.
    first: usize,
}

impl<T: Number> Driver<T> {
    pub fn load(&self, case: &Case, matrix: &Symmetric, arrays: &mut Arrays<T>) {
        let mut start = 0;
        for j in 0..case.order {
            let column = &matrix.column(j)[..if self.is_packed { j + 1 } else { case.order }];
            arrays.input[start..]
                .iter_mut()
                .zip(column)
                .for_each(|(target, &x)| *target = T::of(x));
            start += if self.is_packed { j + 1 } else { case.stride };
        }
        if case.job == Job::Pencil {
            arrays.vectors.iter_mut().zip(metric(matrix).data).for_each(|(b, x)| *b = T::of(x));
        }
        arrays.values.fill(T::of(f64::NAN));
    }

    pub fn answer<'a>(&self, case: &Case, arrays: &'a Arrays<T>) -> Answer<'a> {
        let (first, place, stride, count) =
            (self.first, self.place, case.stride, case.wanted().len());
        let component = move |i: usize, k: usize| match place {
            Place::Input => arrays.input[i + (first + k) * stride].into(),
            Place::Columns => arrays.vectors[i + (first + k) * stride].into(),
            Place::Rows => arrays.vectors[k + i * count].into(),
        };
        Answer {
            values: arrays.values[first..][..count].iter().map(|&x| x.into()).collect(),
            component: Box::new(component),
        }
    }
}

pub fn mathpack<T: Number>(case: &Case) -> Driver<T> {
    let (Case { job, order: n, stride: m, .. }, wanted) = (case.clone(), case.wanted());
    let is_packed = !matches!(job, Job::Three32 | Job::Three64);
    let (mut a, mut b) = (vec![T::ZERO; n], vec![T::ZERO; n]);
    let solve = move |Arrays { input, values, vectors }: &mut Arrays<T>| {
        if is_packed {
            T::householder(
                n,
                wanted.clone(),
                input,
                values,
                vectors,
                &mut T::of(if job == Job::Values { -1e-10 } else { 1e-10 }),
            );
        } else {
            T::tridmx(n, m, input, &mut a, &mut b);
            T::qr(n, m, &mut a, &mut b, values, vectors);
            T::transf(n, m, input, vectors);
        }
        assert_eq!(mathpack_last_status(), 0);
    };
    Driver {
        name: "mathpack",
        solve: Box::new(solve),
        is_packed,
        place: if is_packed { Place::Rows } else { Place::Columns },
        first: 0,
    }
}

pub fn faer<T: Number>(case: &Case, par: Par) -> Driver<T> {
    let (n, stride, with_vectors) = (case.order, case.stride, case.job != Job::Values);
    let compute = if with_vectors { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let mut memory =
        MemBuffer::new(self_adjoint_evd_scratch::<T>(n, compute, par, Default::default()));
    let solve = move |Arrays { input, values, vectors }: &mut Arrays<T>| {
        let matrix = MatRef::from_column_major_slice_with_stride(input, n, n, stride);
        let vectors = with_vectors
            .then(|| MatMut::from_column_major_slice_with_stride_mut(vectors, n, n, stride));
        let values = ColMut::from_slice_mut(values).as_diagonal_mut();
        self_adjoint_evd(
            matrix,
            values,
            vectors,
            par,
            MemStack::new(&mut memory),
            Default::default(),
        )
        .unwrap();
    };
    Driver {
        name: "evd",
        solve: Box::new(solve),
        is_packed: false,
        place: Place::Columns,
        first: case.wanted().start,
    }
}

/// A LAPACK, loaded at run time.
pub struct Lapack {
    library: Library,
    prefix: &'static str,
}

type Flag = *const c_char;
type Int<'a> = &'a c_int;
// The trailing `usize`s are the lengths of the character arguments.
type Syev<T> = unsafe extern "C" fn(
    Flag,
    Flag,
    Int,
    *mut T,
    Int,
    *mut T,
    *mut T,
    Int,
    &mut c_int,
    usize,
    usize,
);
type Syevd<T> = unsafe extern "C" fn(
    Flag,
    Flag,
    Int,
    *mut T,
    Int,
    *mut T,
    *mut T,
    Int,
    *mut c_int,
    Int,
    &mut c_int,
    usize,
    usize,
);
#[rustfmt::skip]
type Sygvd<T> = unsafe extern "C" fn(
    Int, Flag, Flag, Int, *mut T, Int, *mut T, Int, *mut T, *mut T, Int, *mut c_int, Int, &mut c_int, usize, usize,
);
#[rustfmt::skip]
type Syevr<T> = unsafe extern "C" fn(
    Flag, Flag, Flag, Int, *mut T, Int, &T, &T, Int, Int, &T, &mut c_int, *mut T, *mut T, Int, *mut c_int,
    *mut T, Int, *mut c_int, Int, &mut c_int, usize, usize, usize,
);

impl Lapack {
    /// `OpenBLAS` or `MKL`, from where `make bench` says that it is.
    pub fn load(name: &str) -> Option<Self> {
        let (variable, prefix) = match name {
            "OpenBLAS" => ("BENCH_OPENBLAS", "scipy_"),
            "MKL" => ("BENCH_MKL", ""),
            _ => return None,
        };
        let path = std::env::var_os(variable)
            .unwrap_or_else(|| panic!("{variable} must name the library, as `make bench` does"));
        // SAFETY: the library is the peer that was asked for. libm's initialisers are harmless, and
        // MKL uses it without linking it.
        unsafe {
            libc::dlopen(c"libm.so.6".as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL);
            Some(Self { library: Library::new(path).unwrap(), prefix })
        }
    }

    /// `libmathpack_lapack`, whose threads are not those of the crate in this program.
    pub fn ours(threads: usize) -> Self {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../build/lib/libmathpack_lapack.so");
        // SAFETY: it is our library, and that is the function's type.
        unsafe {
            let ours = Self { library: Library::new(path).unwrap(), prefix: "" };
            ours.function::<extern "C" fn(c_int)>("mathpack_set_num_threads")(threads as c_int);
            ours
        }
    }

    /// Both peers, for use in this process.
    pub fn both_on_one_thread() -> [Self; 2] {
        [("OpenBLAS", "openblas_set_num_threads"), ("MKL", "MKL_Set_Num_Threads")].map(
            |(name, setter)| {
                let peer = Self::load(name).unwrap();
                // SAFETY: that is the type of either function.
                unsafe { peer.function::<extern "C" fn(c_int)>(setter)(1) };
                peer
            },
        )
    }

    /// # Safety
    /// `F` is the routine's type, or an address. It is used only while `self` lives.
    pub unsafe fn routine<F: Copy>(&self, name: &str) -> F {
        // SAFETY: as the caller promises.
        unsafe { self.function(&format!("{name}_")) }
    }

    /// # Safety
    /// As for [`Self::routine`].
    pub unsafe fn function<F: Copy>(&self, name: &str) -> F {
        // SAFETY: as the caller promises.
        *unsafe { self.library.get(format!("{}{name}", self.prefix).as_bytes()) }.unwrap()
    }

    pub fn drivers<T: Number>(&self, case: &Case) -> Vec<Driver<T>> {
        // With vectors, `syev` is already several times slower than `syevd` at this order.
        const SYEV_UP_TO: usize = 500;
        let names = match case.job {
            Job::Values => &["syevd", "syevr", "syev", "syevd_2stage"][..],
            Job::Pencil => &["sygvd"],
            _ if case.order > SYEV_UP_TO => &["syevd", "syevr"],
            _ => &["syevd", "syevr", "syev"],
        };
        names.iter().map(|name| self.driver(case, name)).collect()
    }

    pub fn driver<T: Number>(&self, case: &Case, name: &'static str) -> Driver<T> {
        let letter = if size_of::<T>() == 4 { 's' } else { 'd' };
        // SAFETY: the address is only ever called with the type of its routine.
        let address: *const () = unsafe { self.routine(&format!("{letter}{name}")) };
        let (n, lda, first) = (case.order as c_int, case.stride as c_int, case.wanted().start);
        let (job, range, lower) = (
            if case.job == Job::Values { c"N" } else { c"V" },
            if first > 0 { c"I" } else { c"A" },
            c"L".as_ptr(),
        );
        let mut support = vec![0; 2 * case.order];
        // A size of -1 asks for the best size of that workspace.
        let mut call = move |arrays: &mut Arrays<T>,
                             work: &mut [T],
                             work_size: c_int,
                             integers: &mut [c_int],
                             integers_size: c_int| {
            let [a, w, z] = [&mut arrays.input, &mut arrays.values, &mut arrays.vectors]
                .map(|array| array.as_mut_ptr());
            let (job, work, integers, mut info) =
                (job.as_ptr(), work.as_mut_ptr(), integers.as_mut_ptr(), 0);
            // SAFETY: the arguments are as LAPACK documents them.
            unsafe {
                use std::mem::transmute;
                match name {
                    "syev" => transmute::<*const (), Syev<T>>(address)(
                        job, lower, &n, a, &lda, w, work, &work_size, &mut info, 1, 1,
                    ),
                    #[rustfmt::skip]
                    "syevr" => transmute::<*const (), Syevr<T>>(address)(
                        job, range.as_ptr(), lower, &n, a, &lda, &T::ZERO, &T::ZERO, &(first as c_int + 1), &n, &T::ZERO, &mut 0,
                        w, z, &lda, support.as_mut_ptr(), work, &work_size, integers, &integers_size, &mut info, 1, 1, 1,
                    ),
                    #[rustfmt::skip]
                    "sygvd" => transmute::<*const (), Sygvd<T>>(address)(
                        &1, job, lower, &n, a, &lda, z, &lda, w, work, &work_size, integers, &integers_size, &mut info, 1, 1,
                    ),
                    _ => transmute::<*const (), Syevd<T>>(address)(
                        job,
                        lower,
                        &n,
                        a,
                        &lda,
                        w,
                        work,
                        &work_size,
                        integers,
                        &integers_size,
                        &mut info,
                        1,
                        1,
                    ),
                }
            }
            assert_eq!(info, 0, "{name} failed");
        };
        let (mut work, mut integers) = (vec![T::ZERO], vec![1]);
        call(&mut crate::worker::arrays(case), &mut work, -1, &mut integers, -1);
        // A size returned as an `f32` may have been rounded down.
        let work_size = (work[0].into() * 1.001) as c_int + 1;
        let integers_size = integers[0];
        work.resize(work_size as usize, T::ZERO);
        integers.resize(integers_size as usize, 0);
        let solve = Box::new(move |arrays: &mut Arrays<T>| {
            call(arrays, &mut work, work_size, &mut integers, integers_size)
        });
        let (place, first) =
            if name == "syevr" { (Place::Columns, 0) } else { (Place::Input, first) };
        Driver { name, solve, is_packed: false, place, first }
    }
}
