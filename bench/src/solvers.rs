//! Each solver's drivers, with any workspace allocated beforehand.

use crate::abi::{Precision, mathpack_last_status};
use crate::drivers::{self, DRIVERS, NO_ARGUMENTS};
use crate::problem::{Answer, Arrays, Case, Job, Part, Problem};
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::traits::{ComplexField, RealField};
use faer::{ColMut, MatMut, MatRef, Par};
use libloading::Library;
use std::ffi::{c_int, c_void};

pub trait Number: Precision + RealField + Pod {}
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
    pub fn load(&self, case: &Case, Problem { a, b }: &Problem, arrays: &mut Arrays<T>) {
        let fill = |target: &mut [T], source: &[f64]| {
            target.iter_mut().zip(source).for_each(|(to, &x)| *to = T::of(x))
        };
        let (mut start, parts) = (0, case.parts());
        for j in 0..case.order {
            if self.name.starts_with("st") {
                (arrays.input[j], arrays.second[j]) =
                    (T::of(a.at(j, j)), T::of(a.at((j + 1) % a.order, j)));
                continue;
            }
            fill(
                &mut arrays.input[start..],
                &a.column(parts * j)[..if self.is_packed { j + 1 } else { a.order }],
            );
            start += if self.is_packed { j + 1 } else { parts * case.stride };
        }
        if let Some(b) = b {
            let columns = b.data.chunks(b.order).step_by(parts);
            arrays.second.chunks_mut(b.order).zip(columns).for_each(|(to, from)| fill(to, from));
        }
        arrays.values.fill(T::of(f64::NAN));
    }

    pub fn answer<'a>(&self, case: &Case, arrays: &'a Arrays<T>) -> Answer<'a> {
        let (first, place, stride, count) =
            (self.first, self.place, case.parts() * case.stride, case.wanted().len());
        let component = move |i: usize, k: usize| match place {
            Place::Input => arrays.input[i + (first + k) * stride].into(),
            Place::Columns => arrays.vectors[i + (first + k) * stride].into(),
            Place::Rows => arrays.vectors[k + i * count].into(),
        };
        Answer {
            values: (if self.name == "stevd" { &arrays.input } else { &arrays.values })[first..]
                [..count]
                .iter()
                .map(|&x| x.into())
                .collect(),
            component: Box::new(component),
        }
    }
}

pub fn mathpack<T: Number>(case: &Case) -> Driver<T> {
    let (Case { job, order: n, stride: m, .. }, wanted) = (case.clone(), case.wanted());
    let is_packed = !matches!(job, Job::Three32 | Job::Three64);
    let (mut a, mut b) = (vec![T::ZERO; n], vec![T::ZERO; n]);
    let solve = move |Arrays { input, values, vectors, .. }: &mut Arrays<T>| {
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

/// `E` is `T`, or a complex number of them.
pub fn faer<T: Number, E: ComplexField + Pod>(case: &Case, par: Par) -> Driver<T> {
    let (n, stride, with_vectors) = (case.order, case.stride, case.job.has_vectors());
    let compute = if with_vectors { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let mut memory =
        MemBuffer::new(self_adjoint_evd_scratch::<E>(n, compute, par, Default::default()));
    let solve = move |Arrays { input, values, vectors, .. }: &mut Arrays<T>| {
        let matrix =
            MatRef::from_column_major_slice_with_stride(cast_slice::<T, E>(input), n, n, stride);
        let vectors = with_vectors.then(|| {
            MatMut::from_column_major_slice_with_stride_mut(cast_slice_mut(vectors), n, n, stride)
        });
        let diagonal = ColMut::from_slice_mut(cast_slice_mut(values)).as_diagonal_mut();
        self_adjoint_evd(
            matrix,
            diagonal,
            vectors,
            par,
            MemStack::new(&mut memory),
            Default::default(),
        )
        .unwrap();
        if size_of::<E>() > size_of::<T>() {
            (0..n).for_each(|k| values[k] = values[2 * k]);
        }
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
        // SAFETY: it is our library.
        let ours = Self::of_ours(unsafe { Library::new(path) }.unwrap());
        ours.set_threads(threads);
        ours
    }

    pub fn of_ours(library: Library) -> Self {
        Self { library, prefix: "" }
    }

    /// For one of ours.
    pub fn set_threads(&self, threads: usize) {
        // SAFETY: that is the function's type.
        unsafe {
            self.function::<extern "C" fn(c_int)>("mathpack_set_num_threads")(threads as c_int)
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
            Job::Named(_, part) => {
                let is = |word| usize::from(case.kind.contains(word));
                let family = is("pencil") + 2 * is("band-") + 3 * (case.parts() - 1);
                &(if matches!(part, Part::Ten | Part::Tenth) {
                    &["syevr", "sygvx", "stevr", "heevr", "hegvx"]
                } else {
                    &["syevd", "sygvd", "stevd", "heevd", "hegvd"]
                })[family..=family]
            }
            _ if case.order > SYEV_UP_TO => &["syevd", "syevr"],
            _ => &["syevd", "syevr", "syev"],
        };
        names.iter().map(|name| self.driver(case, name)).collect()
    }

    pub fn driver<T: Number>(&self, case: &Case, name: &'static str) -> Driver<T> {
        let letter = drivers::letter(name, 8 * size_of::<T>());
        // SAFETY: it is an address.
        let address: *const c_void = unsafe { self.routine(&format!("{letter}{name}")) };
        let words = DRIVERS.iter().find_map(|list| {
            list.strip_prefix(name.trim_end_matches("_2stage"))?.strip_prefix(' ')
        });
        let words: Vec<_> = words.unwrap().split(' ').collect();
        let (wanted, can_select) = (case.wanted(), words.contains(&"RANGE"));
        let letter = |letter: u8| c_int::from_ne_bytes([letter; 4]);
        // Each scalar has room for any type, and zero is 0 in them all. A size of -1 asks for the best one.
        let mut scalars: Vec<[c_int; 2]> = Vec::from_iter(words.iter().map(|&word| {
            let value = match word {
                "JOBZ" => letter(if case.job.has_vectors() { b'V' } else { b'N' }),
                "RANGE" => letter(if wanted.len() < case.order { b'I' } else { b'A' }),
                "UPLO" => letter(b'L'),
                "ITYPE" => 1,
                "N" => case.order as c_int,
                "LDA" | "LDB" | "LDZ" => case.stride as c_int,
                "IL" => wanted.start as c_int + 1,
                "IU" => wanted.end as c_int,
                "LWORK" | "LRWORK" | "LIWORK" => -1,
                _ => 0,
            };
            [value, 0]
        }));
        let place = |names: &[&str]| words.iter().position(|word| names.contains(word));
        let arrays = [
            &["A", "D"][..],
            &["B", "E"],
            &["W"],
            &["Z"],
            &["WORK"],
            &["RWORK"],
            &["IWORK"],
            &["ISUPPZ", "IFAIL"],
        ]
        .map(place);
        let (sizes, info) =
            ([place(&["LWORK"]), place(&["LRWORK"]), place(&["LIWORK"])], words.len() - 1);
        let (mut list, mut spare) = (NO_ARGUMENTS, vec![0; 2 * case.order]);
        list.iter_mut()
            .zip(&mut scalars)
            .for_each(|(argument, scalar)| *argument = scalar.as_mut_ptr().cast());
        let mut call = move |given: &mut Arrays<T>,
                             [work, reals]: [&mut [T]; 2],
                             integers: &mut [c_int],
                             is_query: bool| {
            let Arrays { input, second, values, vectors } = given;
            let pointers = [input, second, values, vectors, &mut *work, &mut *reals]
                .map(|array: &mut [T]| array.as_mut_ptr().cast());
            let pointers = pointers
                .into_iter()
                .chain([integers.as_mut_ptr().cast(), spare.as_mut_ptr().cast()]);
            arrays
                .iter()
                .zip(pointers)
                .for_each(|(place, pointer)| place.iter().for_each(|&at| list[at] = pointer));
            // SAFETY: the arguments are as LAPACK documents them.
            unsafe { drivers::call(address, &list) };
            assert_eq!(scalars[info][0], 0, "{name} failed");
            // A size returned as an `f32` may have been rounded down. SYGVX has no LIWORK to ask.
            let length = |array: &[T]| (array[0].into() * 1.001) as c_int + 1;
            let least = spare.len() as c_int * 4;
            let lengths = [length(work), length(reals).max(least), integers[0].max(least)];
            for (place, length) in sizes.iter().zip(lengths).filter(|_| is_query) {
                place.iter().for_each(|&at| scalars[at][0] = length);
            }
            lengths
        };
        let [elements, reals, integers] = call(
            &mut crate::worker::arrays(case),
            [&mut [T::ZERO; 2], &mut [T::ZERO]],
            &mut [1],
            true,
        )
        .map(|length| length as usize);
        let [mut work, mut reals] =
            [case.parts() * elements, reals].map(|length| vec![T::ZERO; length]);
        let mut integers = vec![0; integers];
        let solve = Box::new(move |arrays: &mut Arrays<T>| {
            _ = call(arrays, [&mut work, &mut reals], &mut integers, false)
        });
        let (place, first) = (
            if words.contains(&"Z") { Place::Columns } else { Place::Input },
            if can_select { 0 } else { wanted.start },
        );
        Driver { name, solve, is_packed: false, place, first }
    }
}
