//! The roots of lag polynomials, by the simultaneous iteration of Aberth and Ehrlich.
//!
//! It costs the square of the degree where a companion matrix costs the cube, and the QR
//! iteration stalls on seasonal polynomials, whose roots all have one modulus.

use std::f64::consts::TAU;

pub type Complex = nalgebra::Complex<f64>;

const MOST_SWEEPS: usize = 200;

/// The reciprocals of the roots of `1 - c[0] B - c[1] B^2 - ...`, largest first. Zeros at the
/// end of `c` give no root. A multiple root is repeated exactly, and a real one is exactly real.
pub fn inverse_roots(c: &[f64]) -> Vec<Complex> {
    let degree = c.iter().rposition(|&c| c != 0.0).map_or(0, |last| last + 1);
    let monic = monic(&c[..degree]);
    let mut roots = starting_points(&monic);
    let mut settled = vec![false; degree];
    for _ in 0..MOST_SWEEPS {
        for i in 0..degree {
            if settled[i] {
                continue;
            }
            let newton = Newton::at(&monic, roots[i]);
            let others = roots.iter().filter(|&&other| other != roots[i]);
            let repulsion: Complex = others.map(|other| (roots[i] - other).inv()).sum();
            let step = newton.step / (1.0 - newton.step * repulsion);
            settled[i] = newton.is_root;
            if step.is_finite() && (!newton.is_root || step.norm() <= newton.doubt / 64.0) {
                roots[i] -= step;
            }
        }
        if !settled.contains(&false) {
            break;
        }
    }
    tidy(&monic, &mut roots);
    roots.sort_by(|a, b| b.norm().total_cmp(&a.norm()).then(b.im.total_cmp(&a.im)));
    roots
}

/// Whether an inverse root of `c` is on the unit circle, as far as rounding lets one tell.
pub fn is_on_circle(c: &[f64], root: Complex) -> bool {
    let distance = (root.norm() - 1.0).abs();
    distance < 1e-10 || distance < 1e-4 && Newton::at(&monic(c), root / root.norm()).is_root
}

/// The inverse of [`inverse_roots`].
pub fn from_inverse_roots(roots: &[Complex]) -> Vec<f64> {
    let mut left: Vec<(Complex, f64)> = roots.iter().map(|&root| (root, 0.0)).collect();
    let mut product = vec![Complex::from(1.0)];
    // Leja's order, the farthest from those taken, keeps the partial products small.
    while let Some(next) = (0..left.len()).max_by(|&a, &b| left[a].1.total_cmp(&left[b].1)) {
        let root = left.swap_remove(next).0;
        for (other, distance) in &mut left {
            *distance += ((*other - root).norm_sqr() + 1e-16).ln();
        }
        product.push(Complex::default());
        (1..product.len()).rev().for_each(|k| product[k] = product[k] - root * product[k - 1]);
    }
    product[1..].iter().map(|c| -c.re).collect()
}

/// The lag polynomial read as highest power first, so that its roots are the reciprocals.
fn monic(c: &[f64]) -> Vec<f64> {
    std::iter::once(1.0).chain(c.iter().map(|c| -c)).collect()
}

struct Newton {
    step: Complex,
    /// Whether the value is no more than its rounding error.
    is_root: bool,
    /// How far that error can move a simple root.
    doubt: f64,
}

impl Newton {
    fn at(polynomial: &[f64], z: Complex) -> Self {
        let degree = polynomial.len() - 1;
        // Outside the unit circle powers may overflow, so the reversed polynomial serves there.
        let outside = z.norm_sqr() > 1.0;
        let x = if outside { z.finv() } else { z };
        let (mut value, mut slope) = (Complex::default(), Complex::default());
        let (modulus, mut size) = (x.norm(), 0.0);
        for k in 0..=degree {
            slope = slope * x + value;
            value = value * x + polynomial[if outside { degree - k } else { k }];
            size = size * modulus + value.l1_norm();
        }
        if outside {
            slope = (value * degree as f64 - slope * x) * x;
        }
        let error = 4.0 * f64::EPSILON * size;
        Self {
            step: value.fdiv(slope),
            is_root: value.norm() <= error,
            doubt: error / slope.norm(),
        }
    }
}

/// Circles whose radii come from the upper hull of the logarithms of the coefficients.
fn starting_points(monic: &[f64]) -> Vec<Complex> {
    let slope = |from: usize, to: usize| {
        (monic[to].abs().ln() - monic[from].abs().ln()) / (to - from) as f64
    };
    let mut hull = vec![0];
    for k in (1..monic.len()).filter(|&k| monic[k] != 0.0) {
        while matches!(hull[..], [.., a, b] if slope(a, b) <= slope(a, k) + 1e-9) {
            hull.pop();
        }
        hull.push(k);
    }
    let circle = |edge: &[usize]| {
        let (count, radius) = (edge[1] - edge[0], slope(edge[0], edge[1]).exp());
        // Turned off the real axis, which the iteration could never leave.
        let turn = 0.7 + 2.4 * edge[0] as f64;
        (0..count).map(move |k| Complex::from_polar(radius, (TAU * k as f64 + turn) / count as f64))
    };
    hull.windows(2).flat_map(circle).collect()
}

/// Rounding scatters a root of multiplicity `m` by its `m`th root. It is a simple root of the
/// derivative of order `m - 1`, which gives it back in full.
fn tidy(monic: &[f64], roots: &mut [Complex]) {
    let mut doubts: Vec<f64> = roots.iter().map(|&root| Newton::at(monic, root).doubt).collect();
    let mut seen = vec![false; roots.len()];
    for first in 0..roots.len() {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let (mut cluster, mut next) = (vec![first], 0);
        while let Some(&i) = cluster.get(next) {
            for j in 0..roots.len() {
                let reach = 32.0 * doubts[i].min(doubts[j]);
                if !seen[j] && (roots[i] - roots[j]).norm_sqr() <= reach * reach {
                    seen[j] = true;
                    cluster.push(j);
                }
            }
            next += 1;
        }
        let centre = cluster.iter().map(|&i| roots[i]).sum::<Complex>() / cluster.len() as f64;
        if let Some((root, doubt)) = multiple_root(monic, centre, cluster.len()) {
            cluster.iter().for_each(|&i| (roots[i], doubts[i]) = (root, doubt));
        }
    }
    for (root, doubt) in roots.iter_mut().zip(doubts) {
        if root.im.abs() <= doubt.min(1e-8 * root.norm()) {
            root.im = 0.0;
        }
    }
    pair_conjugates(roots);
}

fn multiple_root(monic: &[f64], mut z: Complex, multiplicity: usize) -> Option<(Complex, f64)> {
    if multiplicity == 1 {
        return None;
    }
    let mut derivative = monic.to_vec();
    for _ in 1..multiplicity {
        derivative.pop();
        let degree = derivative.len();
        (0..degree).for_each(|k| derivative[k] *= (degree - k) as f64 / degree as f64);
    }
    for _ in 0..8 {
        z -= Newton::at(&derivative, z).step;
    }
    Newton::at(monic, z).is_root.then(|| (z, Newton::at(&derivative, z).doubt))
}

fn pair_conjugates(roots: &mut [Complex]) {
    let mut lower: Vec<usize> = (0..roots.len()).filter(|&i| roots[i].im < 0.0).collect();
    for i in 0..roots.len() {
        let mirror = roots[i].conj();
        let distance = |at: &usize| (roots[lower[*at]] - mirror).norm_sqr();
        let nearest = (0..lower.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let is_partner = |at: &usize| mirror.im < 0.0 && distance(at) < 1e-18 * mirror.norm_sqr();
        if let Some(at) = nearest.filter(is_partner) {
            roots[lower.swap_remove(at)] = mirror;
        }
    }
}
