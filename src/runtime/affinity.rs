//! Lifts the calling thread's pinning for a moment, to count the process's cores or to start a worker.

/// Runs `body` with the calling thread free to use all the process's cores. A thread that `body`
/// starts inherits that freedom.
///
/// The process's cores are the union of the main thread's affinity, this thread's, and OpenMP's places. So the
/// library respects a limit set from outside the process, or set on the main thread as some MPI libraries do.
#[cfg(target_os = "linux")]
pub fn while_unpinned<T>(body: impl FnOnce() -> T) -> T {
    use libc::{cpu_set_t, sched_getaffinity, sched_setaffinity};

    unsafe extern "C" {
        safe fn mathpack_process_add_openmp_cores(cores: &mut cpu_set_t);
    }
    const BYTES: usize = size_of::<cpu_set_t>();
    // SAFETY: a set is an array of integers, and each call is given one whole.
    unsafe {
        let [mut own, mut given, mut now]: [cpu_set_t; 3] = std::mem::zeroed();
        // This fails on a machine with more cores than a set holds.
        if sched_getaffinity(0, BYTES, &mut own) != 0 {
            return body();
        }
        sched_getaffinity(libc::getpid(), BYTES, &mut given);
        for core in (0..8 * BYTES).filter(|&core| libc::CPU_ISSET(core, &own)) {
            libc::CPU_SET(core, &mut given);
        }
        mathpack_process_add_openmp_cores(&mut given);
        // Querying the OpenMP runtime may have pinned this thread.
        sched_getaffinity(0, BYTES, &mut now);
        if libc::CPU_EQUAL(&own, &given) && libc::CPU_EQUAL(&own, &now) {
            return body();
        }
        sched_setaffinity(0, BYTES, &given);
        let result = body();
        sched_setaffinity(0, BYTES, &own);
        result
    }
}

/// Outside Linux, a new thread does not inherit its creator's affinity.
#[cfg(not(target_os = "linux"))]
pub fn while_unpinned<T>(body: impl FnOnce() -> T) -> T {
    body()
}
