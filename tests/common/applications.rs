//! Matrices as applications make them. Each family takes an order of at least 2.

use super::graded::laplacian as laplacian_of;
use super::matrices::{Random, Symmetric};

pub type Family = fn(usize, &mut Random) -> Symmetric;

macro_rules! named {
    ($($family:ident),+) => { [$((stringify!($family), $family)),+] };
}

pub const FAMILIES: [(&str, Family); 20] = named!(
    overlap,
    fock,
    hueckel,
    nearly_diagonal,
    reduced_density,
    hessian,
    plane_waves,
    anderson_critical,
    oscillator,
    covariance,
    gram,
    adjacency,
    laplacian,
    diagonal,
    block_diagonal,
    plane_stress,
    inertia,
    collinear,
    star,
    two_spins
);

type Point = Vec<f64>;

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

fn squared_distance(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| (x - y).powi(2)).sum()
}

fn normal_points(count: usize, dimensions: usize, random: &mut Random) -> Vec<Point> {
    (0..count).map(|_| (0..dimensions).map(|_| random.normal()).collect()).collect()
}

fn inner_products(rows: &[Point]) -> Symmetric {
    Symmetric::from_fn(rows.len(), |i, j| dot(&rows[i], &rows[j]))
}

/// An element of the symmetric part of a matrix of standard normal numbers.
fn noise(i: usize, j: usize, random: &mut Random) -> f64 {
    random.normal() * if i == j { 1.0 } else { 0.5_f64.sqrt() }
}

/// The first sites of a cubic lattice.
fn grid(count: usize) -> Vec<Point> {
    let side = (1..).find(|side| side * side * side >= count).unwrap();
    (0..count)
        .map(|i| [i / side / side, i / side % side, i % side].map(|x| x as f64).into())
        .collect()
}

fn atoms(count: usize, spacing: f64, random: &mut Random) -> Vec<Point> {
    let moved = |site: Point| site.iter().map(|x| spacing * (x + 0.15 * random.normal())).collect();
    grid(count).into_iter().map(moved).collect()
}

/// Five Gaussians on each atom.
pub fn overlap(n: usize, random: &mut Random) -> Symmetric {
    const EXPONENTS: [f64; 5] = [25.0, 4.0, 1.1, 0.35, 0.11];
    let centres = atoms(n.div_ceil(5), 2.8, random);
    Symmetric::from_fn(n, |i, j| {
        let (p, q) = (EXPONENTS[i % 5], EXPONENTS[j % 5]);
        let decay = p * q / (p + q) * squared_distance(&centres[i / 5], &centres[j / 5]);
        (2.0 * (p * q).sqrt() / (p + q)).powf(1.5) * (-decay).exp()
    })
}

/// Extended Hückel theory with core levels, in hartrees, and its overlap matrix.
pub fn fock_pencil(n: usize, random: &mut Random) -> [Symmetric; 2] {
    let level = |i: usize| [-20.6, -1.3, -0.6, -0.35, -0.08][i % 5] * random.between(0.9, 1.1);
    let (levels, s) = (Vec::from_iter((0..n).map(level)), overlap(n, random));
    let element = |i: usize, j: usize| {
        if i == j { levels[i] } else { 0.875 * s.at(i, j) * (levels[i] + levels[j]) }
    };
    [Symmetric::from_fn(n, element), s]
}

fn hueckel(n: usize, random: &mut Random) -> Symmetric {
    let [a, _] = fock_pencil(n, random);
    a
}

/// In an orthogonal basis: core, valence and virtual levels, with couplings that fall with distance.
pub fn fock(n: usize, random: &mut Random) -> Symmetric {
    let centres = atoms(n.div_ceil(5), 2.8, random);
    Symmetric::from_fn(n, |i, j| {
        if i == j {
            return [-20.6, -1.3, -0.5, 0.2, 1.5][i % 5] + 0.1 * random.normal();
        }
        0.3 * noise(i, j, random)
            * (-squared_distance(&centres[i / 5], &centres[j / 5]) / 8.0).exp()
    })
}

/// A Fock matrix in the orbitals of the last iteration.
fn nearly_diagonal(n: usize, random: &mut Random) -> Symmetric {
    let mut levels = Vec::from_iter((0..n).map(|i| match i {
        _ if i < n / 10 => random.between(-21.0, -11.0),
        _ if i < n / 10 + n / 5 => random.between(-1.4, -0.3),
        _ => 0.03 + 4.0 * random.uniform().powi(2),
    }));
    levels.sort_by(f64::total_cmp);
    Symmetric::from_fn(n, |i, j| f64::from(i == j) * levels[i] + 1e-5 * noise(i, j, random))
}

/// As in a renormalisation-group sweep: weights that fall quickly, in nearly their own basis.
fn reduced_density(n: usize, random: &mut Random) -> Symmetric {
    let weights = Vec::from_iter((0..n).map(|i| (-1.5 * (i as f64).powf(0.35)).exp()));
    let density = inner_products(&normal_points(n, 2 * n, random)).scaled(&weights);
    let trace: f64 = (0..n).map(|i| density.at(i, i)).sum();
    density.map(|x| x / trace)
}

/// A molecule's springs, weighted by mass. Where 3 divides the order it has six zero modes.
fn hessian(n: usize, random: &mut Random) -> Symmetric {
    let points = atoms(n.div_ceil(3) + usize::from(n <= 3), 1.5, random);
    let masses = Vec::from_iter(points.iter().map(|_| [1.0_f64, 1.0, 12.0, 16.0][random.below(4)]));
    let spring = |p: &Point, q: &Point, [k, l]: [usize; 2]| match squared_distance(p, q) {
        square if 0.0 < square && square < 9.0 => (p[k] - q[k]) * (p[l] - q[l]) / square.powi(4),
        _ => 0.0,
    };
    Symmetric::from_fn(n, |i, j| {
        let (p, axes) = (&points[i / 3], [i % 3, j % 3]);
        let stiffness = match i / 3 == j / 3 {
            true => points.iter().map(|q| spring(p, q, axes)).sum(),
            false => -spring(p, &points[j / 3], axes),
        };
        stiffness / (masses[i / 3] * masses[j / 3]).sqrt()
    })
}

/// Kinetic energies from 0 upward, and a screened potential of four atoms and their mirror images.
pub fn plane_waves(n: usize, random: &mut Random) -> Symmetric {
    let side = 2 * (n as f64).cbrt() as usize + 3;
    let centred = |site: Point| site.iter().map(|x| 0.6 * (x - (side / 2) as f64)).collect();
    let mut waves: Vec<Point> = grid(side.pow(3)).into_iter().map(centred).collect();
    waves.sort_by(|g, h| dot(g, g).total_cmp(&dot(h, h)));
    let atoms = [(); 4].map(|()| [(); 3].map(|()| random.between(0.0, 10.0)));
    Symmetric::from_fn(n, |i, j| {
        let (g, h) = (&waves[i], &waves[j]);
        let structure: f64 = atoms.iter().map(|r| (dot(g, r) - dot(h, r)).cos()).sum();
        if i == j { dot(g, g) / 2.0 } else { -0.1 * structure / (1.0 + squared_distance(g, h)) }
    })
}

fn anderson_critical(n: usize, random: &mut Random) -> Symmetric {
    let sites = grid(n);
    Symmetric::from_fn(n, |i, j| match i == j {
        true => 8.25 * random.uniform(),
        false => 0.0 - f64::from(squared_distance(&sites[i], &sites[j]) == 1.0),
    })
}

/// The quartic oscillator in the harmonic basis: a band that grows down the diagonal.
fn oscillator(n: usize, _: &mut Random) -> Symmetric {
    let position = Symmetric::tridiagonal(n + 4, |_| 0.0, |i| ((i + 1) as f64 / 2.0).sqrt());
    let quartic = position.squared().squared();
    Symmetric::from_fn(n, |i, j| f64::from(i == j) * (i as f64 + 0.5) + 0.1 * quartic.at(i, j))
}

/// Five factors and noise, with standard deviations that differ as assets' or genes' do.
pub fn covariance(n: usize, random: &mut Random) -> Symmetric {
    let factors = normal_points(3 * n, 5, random);
    let series = Vec::from_iter(normal_points(n, 5, random).iter().map(|loadings| {
        let deviation = (0.7 * random.normal()).exp();
        let x = Vec::from_iter(factors.iter().map(|f| dot(f, loadings) + random.normal()));
        let mean = x.iter().sum::<f64>() / x.len() as f64;
        x.iter().map(|x| (x - mean) * deviation).collect()
    }));
    inner_products(&series).map(|x| x / (3 * n - 1) as f64)
}

/// A cubic kernel on points in five dimensions, whose rank is at most 56.
fn gram(n: usize, random: &mut Random) -> Symmetric {
    inner_products(&normal_points(n, 5, random)).map(|x| (1.0 + x / 5.0).powi(3))
}

/// Degrees follow a power law, and a path keeps it connected.
fn adjacency(n: usize, random: &mut Random) -> Symmetric {
    let mut weights = Vec::from_iter((1..=n).map(|i| (i as f64).powf(-0.6)));
    random.shuffle(&mut weights);
    let density = 4.0 * n as f64 / weights.iter().sum::<f64>().powi(2);
    Symmetric::from_fn(n, |i, j| {
        let is_drawn = random.between(0.0, 1.0) < density * weights[i] * weights[j];
        f64::from(i == j + 1 || i > j && is_drawn)
    })
}

fn laplacian(n: usize, random: &mut Random) -> Symmetric {
    laplacian_of(&adjacency(n, random))
}

fn diagonal(n: usize, random: &mut Random) -> Symmetric {
    Symmetric::diagonal(&normal_points(1, n, random)[0])
}

/// Symmetry blocks, each with an energy of its own.
fn block_diagonal(n: usize, random: &mut Random) -> Symmetric {
    let mut blocks = Vec::from_iter((0..n).map(|_| random.below(8.min(n / 2 + 1))));
    blocks.sort_unstable();
    Symmetric::from_fn(n, |i, j| {
        let energy = f64::from(i == j) * 3.0 * blocks[i] as f64;
        if blocks[i] == blocks[j] { noise(i, j, random) + energy } else { 0.0 }
    })
}

fn plane_stress(n: usize, random: &mut Random) -> Symmetric {
    Symmetric::from_fn(n, |i, j| if i + 1 < n { 100.0 * noise(i, j, random) } else { 0.0 })
}

/// A thin rod that lies nearly along the first axis.
fn inertia(n: usize, random: &mut Random) -> Symmetric {
    let extents = Vec::from_iter((0..n).map(|i| if i == 0 { 1.0 } else { 0.02 }));
    let moments = inner_products(&normal_points(n, 20, random)).scaled(&extents);
    let trace: f64 = (0..n).map(|i| moments.at(i, i)).sum();
    Symmetric::from_fn(n, |i, j| f64::from(i == j) * trace - moments.at(i, j))
}

/// Sensors that measure one signal, the first with a higher gain, and a little noise of their own.
pub fn collinear(n: usize, random: &mut Random) -> Symmetric {
    let weak = 0.24 / ((n - 1) as f64).sqrt();
    let gain = |i: usize| if i == 0 { 1.0 } else { weak * random.between(0.5, 1.5) };
    let gains = Vec::from_iter((0..n).map(gain));
    Symmetric::from_fn(n, |i, j| gains[i] * gains[j] + f64::from(i == j) * 1e-8)
}

/// One level that is coupled to every level of a narrow band.
pub fn star(n: usize, random: &mut Random) -> Symmetric {
    Symmetric::from_fn(n, |i, j| match (i, j) {
        (1.., 0) => random.between(0.5, 1.0),
        (1.., _) if i == j => 1e-6 * random.normal(),
        _ => 0.0,
    })
}

/// Two equal blocks with nothing between them. An odd order cuts the second short.
fn two_spins(n: usize, random: &mut Random) -> Symmetric {
    let half = n.div_ceil(2);
    let block = fock(half, random);
    Symmetric::from_fn(
        n,
        |i, j| if i / half == j / half { block.at(i % half, j % half) } else { 0.0 },
    )
}
