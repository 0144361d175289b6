//! The families of matrices that applications make: those of the tests, and a few that only the benchmark has.

use crate::applications::{FAMILIES, fock, fock_pencil, plane_waves};
use crate::matrices::{Random, Symmetric};
use faer::{Mat, Side};

/// Each group's title and its families.
pub const GROUPS: [(&str, &[&str]); 3] = [
    (
        "ordinary",
        &[
            "overlap",
            "fock",
            "nearly_diagonal",
            "fock_pencil",
            "lapw_pencil",
            "hessian",
            "plane_waves",
            "anderson_critical",
            "covariance",
            "gram",
            "adjacency",
            "laplacian",
            "density",
            "frame",
        ],
    ),
    ("truly graded", &["reduced_density", "oscillator", "thermal", "collinear", "star"]),
    ("special forms", &["diagonal", "block_diagonal", "two_spins", "plane_stress", "inertia"]),
];

/// `None` if there is no such family.
pub fn make(name: &str, n: usize, random: &mut Random) -> Option<(Symmetric, Option<Symmetric>)> {
    let pencil = |[a, b]: [Symmetric; 2]| Some((a, Some(b)));
    let matrix = match name {
        "fock_pencil" => return pencil(fock_pencil(n, random)),
        "lapw_pencil" => return pencil(lapw_pencil(n, random)),
        // The projector on the occupied orbitals.
        "density" => function_of(&fock(n, random), |k, _| 2.0 * f64::from(5 * k < 3 * n)),
        // exp(-H / t), whose tail is rounding errors.
        "thermal" => function_of(&plane_waves(n, random), |_, excess| (-excess / 0.02).exp()),
        "frame" => frame(n, random),
        _ => FAMILIES.iter().find(|family| family.0 == name)?.1(n, random),
    };
    Some((matrix, None))
}

/// `X f(Λ) X'`, where `f` gets each eigenvalue's index, and its excess over the lowest.
fn function_of(matrix: &Symmetric, f: impl Fn(usize, f64) -> f64) -> Symmetric {
    let n = matrix.order;
    let pairs = Mat::from_fn(n, n, |i, j| matrix.at(i, j)).self_adjoint_eigen(Side::Lower).unwrap();
    let (x, weights) =
        (pairs.U(), Vec::from_iter((0..n).map(|k| f(k, pairs.S()[k] - pairs.S()[0]))));
    let product = Mat::from_fn(n, n, |i, k| x[(i, k)] * weights[k]) * x.transpose();
    Symmetric::from_fn(n, |i, j| product[(i, j)])
}

/// Augmented plane waves: the spheres about the atoms add a matrix of low rank to both the Hamiltonian and the overlap.
fn lapw_pencil(n: usize, random: &mut Random) -> [Symmetric; 2] {
    let (rank, waves) = (n.div_ceil(8), plane_waves(n, random));
    let energies = Vec::from_iter((0..rank).map(|_| random.between(-0.5, 1.5)));
    let weight = |i: usize| (if 10 * i < 9 * n { 0.3 } else { 1.5 } / rank as f64).sqrt();
    let matching = Vec::from_iter((0..n * rank).map(|at| weight(at / rank) * random.normal()));
    let terms = |i: usize, j: usize| {
        matching[i * rank..][..rank].iter().zip(&matching[j * rank..]).map(|(x, y)| x * y)
    };
    let in_spheres = |i, j| terms(i, j).zip(&energies).map(|(x, e)| x * e).sum::<f64>();
    [
        Symmetric::from_fn(n, |i, j| 0.7 * waves.at(i, j) + in_spheres(i, j)),
        Symmetric::from_fn(n, |i, j| 0.7 * f64::from(i == j) + terms(i, j).sum::<f64>()),
    ]
}

/// The stiffness of a plane steel frame on fixed feet, in newtons and metres. Each joint has two displacements and a
/// rotation.
fn frame(n: usize, random: &mut Random) -> Symmetric {
    const LENGTH: f64 = 4.0;
    let joints = n.div_ceil(3);
    let (side, mut k) = (joints.isqrt(), Symmetric::diagonal(&vec![0.0; n]));
    for joint in 0..joints {
        // The column under the joint, and the girder to its left. The columns of the first storey end in the ground.
        let girder = (joint % side > 0).then(|| (Some(joint - 1), [0, 1], 1.0));
        for (other, [along, across], sign) in
            [(joint.checked_sub(side), [1, 0], -1.0)].into_iter().chain(girder)
        {
            let [axial, bending] = [2e9, 2e7].map(|x| x * random.between(0.5, 1.5) / LENGTH);
            // Each strain is a combination of the unknowns at the two ends, and adds its square to the energy.
            let chord = 2.0 * sign / LENGTH;
            let strains = [
                (axial, [(along, 1.0, -1.0), (2, 0.0, 0.0)]),
                (bending, [(across, 0.0, 0.0), (2, 1.0, -1.0)]),
                (3.0 * bending, [(across, -chord, chord), (2, 1.0, 1.0)]),
            ];
            for (stiffness, terms) in strains {
                let ends = terms.iter().flat_map(|&(unknown, own, far)| {
                    [(3 * joint + unknown, own), (other.map_or(n, |at| 3 * at + unknown), far)]
                });
                let ends = Vec::from_iter(ends.filter(|&(i, _)| i < n));
                for (&(i, x), &(j, y)) in ends.iter().flat_map(|p| ends.iter().map(move |q| (p, q)))
                {
                    k.data[i + j * n] += stiffness * (x * y);
                }
            }
        }
    }
    k
}
