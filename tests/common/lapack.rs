//! LAPACK's drivers with one set of arguments, in our library or in another.

use super::abi::Precision;
use super::drivers::{self, Arguments, NO_ARGUMENTS};
use super::matrices::Symmetric;
use super::ratios::Pairs;
use mathpack::Form;
use std::ffi::{CString, c_int, c_void};
use std::fmt::{Display, Formatter};
use std::ops::Range;
use std::ptr::{from_mut, null_mut};

unsafe extern "C" {
    /// What each of LAPACK's names in `libmathpack_lapack` calls.
    fn mathpack_core_lapack(name: &[u8; 6], list: *const *mut c_void, has_xerbla: bool) -> c_int;
}

#[derive(Clone, Debug)]
pub enum Wanted {
    All,
    Indices(Range<usize>),
    Interval([f64; 2]),
}

#[derive(Clone, Debug)]
pub struct Call {
    /// One of [`drivers::DRIVERS`].
    pub driver: &'static str,
    pub is_upper: bool,
    pub with_vectors: bool,
    pub wanted: Wanted,
    pub abstol: f64,
    /// ITYPE, for a driver that has one.
    pub form: Form,
}

impl Display for Call {
    fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
        let Self { driver, is_upper, with_vectors, wanted, abstol, .. } = self;
        let (name, uplo) = (driver.split(' ').next().unwrap(), if *is_upper { 'U' } else { 'L' });
        let jobz = if *with_vectors { 'V' } else { 'N' };
        write!(out, "{name} {jobz} {uplo} {wanted:?} ABSTOL={abstol:e}")
    }
}

#[derive(Clone, Copy)]
pub enum Library {
    Ours,
    Loaded(*mut c_void),
}

impl Library {
    #[cfg(target_os = "linux")]
    pub fn load(path: &str) -> Self {
        let name = CString::new(path).unwrap();
        // SAFETY: it is a LAPACK.
        let handle = unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_NOW | libc::RTLD_DEEPBIND) };
        assert!(!handle.is_null(), "cannot load {path}");
        Self::Loaded(handle)
    }

    /// # Safety
    /// `list` holds the routine's arguments.
    unsafe fn call(self, name: &str, list: &Arguments) {
        // SAFETY: as the caller promises.
        unsafe {
            match self {
                Self::Ours => {
                    let name = format!("{:6}", name.to_uppercase());
                    mathpack_core_lapack(name.as_bytes().try_into().unwrap(), list.as_ptr(), false);
                }
                #[cfg(target_os = "linux")]
                Self::Loaded(handle) => {
                    let routine =
                        libc::dlsym(handle, CString::new(format!("{name}_")).unwrap().as_ptr());
                    assert!(!routine.is_null(), "{name} is missing");
                    drivers::call(routine, list);
                }
                #[cfg(not(target_os = "linux"))]
                Self::Loaded(_) => unreachable!(),
            }
        }
    }
}

impl Call {
    pub fn all_pairs(driver: &'static str) -> Self {
        let (wanted, form) = (Wanted::All, Form::AxBx);
        Self { driver, is_upper: false, with_vectors: true, wanted, abstol: 0.0, form }
    }

    pub fn has(&self, argument: &str) -> bool {
        self.driver.split(' ').any(|word| word == argument)
    }

    /// The result, or INFO. A complex driver's matrices are as `hermitian` holds them.
    pub fn run<T: Precision>(
        &self,
        library: Library,
        a: &Symmetric,
        b: Option<&Symmetric>,
    ) -> Result<Pairs, c_int> {
        let (parts, height) = (drivers::parts(self.driver), a.order);
        let n = height / parts;
        let rows = |j: usize| if self.is_upper { 0..parts * (j + 1) } else { parts * j..height };
        let dense = |matrix: &Symmetric| -> Vec<T> {
            let element =
                |i, j| if rows(j).contains(&i) { matrix.at(i, parts * j) } else { f64::NAN };
            (0..height * n).map(|k| T::of(element(k % height, k / height))).collect()
        };
        let mut matrix = match () {
            _ if self.has("A") => dense(a),
            _ if self.has("AP") => {
                (0..n).flat_map(|j| &a.column(parts * j)[rows(j)]).map(|&x| T::of(x)).collect()
            }
            _ => (1..n).map(|i| T::of(a.at(i, i - 1))).chain([T::ZERO]).collect(),
        };
        let (mut metric, mut values) =
            (b.map_or(Vec::new(), dense), Vec::from_iter((0..n).map(|i| T::of(a.at(i, i)))));
        let mut diagonal = values.clone();
        let size = 2 * n * n + 100 * n + 100;
        let (mut vectors, mut work) =
            (vec![T::ZERO; height * n], vec![T::ZERO; (2 * parts - 1) * size]);
        let (mut integers, mut failures) = (vec![0; size], vec![0; 2 * n]);
        let (range, bounds, indices) = match self.wanted.clone() {
            Wanted::All => (b'A', [0.0; 2], 0..n),
            Wanted::Indices(indices) => (b'I', [0.0; 2], indices),
            Wanted::Interval(bounds) => (b'V', bounds, 0..n),
        };
        let mut letters =
            [b"NV"[usize::from(self.with_vectors)], b"LU"[usize::from(self.is_upper)], range];
        let mut reals = [bounds[0], bounds[1], self.abstol].map(T::of);
        let mut numbers = [1 + self.form as usize, n, size, indices.start + 1, indices.end, n, 0]
            .map(|x| x as c_int);
        let (letter, real, number) =
            (letters.as_mut_ptr(), reals.as_mut_ptr(), numbers.as_mut_ptr());
        let mut words = self.driver.split(' ');
        let name =
            format!("{}{}", drivers::letter(self.driver, T::BITS as _), words.next().unwrap());
        let list = words.map(|word| {
            let among = |names: &[&str]| names.iter().position(|name| *name == word);
            match word {
                "A" | "AP" | "E" => matrix.as_mut_ptr().cast(),
                "B" => metric.as_mut_ptr().cast(),
                "D" if self.has("W") => diagonal.as_mut_ptr().cast(),
                "D" | "W" => values.as_mut_ptr().cast(),
                "Z" => vectors.as_mut_ptr().cast(),
                "WORK" => work.as_mut_ptr().cast(),
                "RWORK" => work.as_mut_ptr().wrapping_add(2 * size).cast(),
                "IWORK" => from_mut::<[c_int]>(&mut integers).cast(),
                "IFAIL" | "ISUPPZ" => from_mut::<[c_int]>(&mut failures).cast(),
                "N" | "LDA" | "LDB" | "LDZ" => number.wrapping_add(1).cast(),
                "LWORK" | "LRWORK" | "LIWORK" => number.wrapping_add(2).cast(),
                _ => (among(&["JOBZ", "UPLO", "RANGE"]).map(|i| letter.wrapping_add(i).cast()))
                    .or(among(&["VL", "VU", "ABSTOL"]).map(|i| real.wrapping_add(i).cast()))
                    .or(among(&["ITYPE", "", "", "IL", "IU", "M", "INFO"])
                        .map(|i| number.wrapping_add(i).cast()))
                    .unwrap_or(null_mut()),
            }
        });
        let mut arguments = NO_ARGUMENTS;
        arguments.iter_mut().zip(list).for_each(|(argument, pointer)| *argument = pointer);
        // SAFETY: each array is at least as long as LAPACK asks.
        unsafe { library.call(&name, &arguments) };
        let [.., count, info] = numbers;
        if info != 0 {
            return Err(info);
        }
        let vectors = if self.has("Z") { vectors } else { matrix };
        let length = if self.with_vectors { height * count as usize } else { 0 };
        let [values, vectors] = [&values[..count as usize], &vectors[..length]]
            .map(|x| x.iter().map(|&x| x.into()).collect());
        Ok(Pairs { values, vectors })
    }
}
