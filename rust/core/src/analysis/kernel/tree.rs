//! The observations, sorted into nested boxes so that a sum visits only those near its point.
//!
//! With one regressor each box also has stand-ins: weights at Chebyshev nodes that give any
//! polynomial of low degree the same sum as the box's observations. Nothing here depends on the
//! bandwidth, so one tree serves a whole search.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use crate::analysis::base::{Centred, Regression, require_length};
use crate::error::require;
use crate::limits::Limit;
use crate::numeric::{LANES, Pack};
use crate::{Error, Result, interrupt};

pub const DIMENSIONS: Limit = Limit { what: "the number of regressors of a kernel", most: 10 };

const STAND_INS: usize = 2 * LANES;

pub struct Node {
    /// The observations, in the tree's order.
    pub rows: Range<usize>,
    /// The first child follows its parent. This is the node after the last descendant.
    pub next: usize,
}

pub struct Tree {
    pub dimensions: usize,
    /// The caller's row at each place in the tree's order.
    pub order: Vec<usize>,
    pub centres: Vec<f64>,
    /// The standard deviation of each regressor.
    pub scales: Vec<f64>,
    /// The mean of the target, and its variance.
    pub level: f64,
    pub variance: f64,
    pub nodes: Vec<Node>,
    /// For each node and regressor, the least and the greatest value.
    bounds: Vec<[f64; 2]>,
    /// For each eight observations: the centred regressors, a count, and the centred target.
    packs: Vec<Pack>,
    /// For each node, in the same layout.
    stand_ins: Vec<Pack>,
}

fn regressor(column: &[f64], name: &str) -> Result<Centred> {
    require!(
        column.iter().all(|x| x.is_finite()),
        "the regressor {name} is not finite; fill it in"
    );
    let centred = Centred::new(column.to_vec())?;
    require!(centred.reach > centred.rounding(), "the regressor {name} is constant; leave it out");
    Ok(centred)
}

fn check_sizes(columns: &[&[f64]], rows: usize) -> Result<()> {
    require!(!columns.is_empty(), "a kernel regression needs at least one regressor");
    DIMENSIONS.check(columns.len())?;
    require!(
        columns.iter().all(|column| column.len() == rows),
        "every regressor needs one value for each observation"
    );
    require_length(rows, columns.len() + 2, "this kernel regression")
}

/// Refuses, by its name, a column that is constant or follows from those before it.
pub fn require_distinct(columns: &[&[f64]], names: &[String]) -> Result<()> {
    check_sizes(columns, columns.first().map_or(0, |column| column.len()))?;
    let mut earlier: Vec<Vec<f64>> = Vec::new();
    for (column, name) in columns.iter().zip(names) {
        let own = regressor(column, name)?;
        let rest = Regression::new(earlier.iter().map(Vec::as_slice), &own.values)?;
        if rest.squares() <= 1e-12 * rest.squares_with(0) {
            return Err(Error::Input(format!(
                "the regressor {name} is collinear with those before it; leave it out"
            )));
        }
        earlier.push(own.values);
    }
    Ok(())
}

impl Tree {
    pub fn new(columns: &[&[f64]], target: &[f64]) -> Result<Self> {
        let (dimensions, rows) = (columns.len(), target.len());
        check_sizes(columns, rows)?;
        require!(target.iter().all(|y| y.is_finite()), "the target is not finite; fill it in");
        let target = Centred::new(target.to_vec())?;
        let centre = |j: usize| regressor(columns[j], &format!("number {}", j + 1));
        let columns: Vec<Centred> = (0..dimensions).map(centre).collect::<Result<_>>()?;
        let scale = |column: &Centred| (column.variance() * rows as f64 / (rows - 1) as f64).sqrt();
        let mut tree = Self {
            dimensions,
            order: (0..rows).collect(),
            centres: columns.iter().map(|column| column.mean).collect(),
            scales: columns.iter().map(scale).collect(),
            level: target.mean,
            variance: target.variance(),
            nodes: Vec::new(),
            bounds: Vec::new(),
            packs: Vec::with_capacity(rows.div_ceil(LANES) * (dimensions + 2)),
            stand_ins: Vec::new(),
        };
        tree.split(&columns, 0..rows)?;
        for group in tree.order.chunks(LANES) {
            // Spare lanes repeat an observation, with a count of zero.
            let counts: Pack = from_fn(|lane| f64::from(lane < group.len()));
            let gather = |values: &[f64]| from_fn(|lane| values[group[lane % group.len()]]);
            tree.packs.extend(columns.iter().map(|column| gather(&column.values)));
            let targets: Pack = gather(&target.values);
            tree.packs.extend([counts, from_fn(|lane| counts[lane] * targets[lane])]);
        }
        if dimensions == 1 {
            (0..tree.nodes.len()).try_for_each(|node| tree.condense(node))?;
        }
        Ok(tree)
    }

    /// Adds the node of these rows, and below it the two halves of its longest side.
    fn split(&mut self, columns: &[Centred], rows: Range<usize>) -> Result<()> {
        let node = self.nodes.len();
        self.nodes.push(Node { rows: rows.clone(), next: 0 });
        for column in columns {
            let values = self.order[rows.clone()].iter().map(|&row| column.values[row]);
            let widen = |[low, high]: [f64; 2], x: f64| [low.min(x), high.max(x)];
            self.bounds.push(values.fold([f64::INFINITY, f64::NEG_INFINITY], widen));
        }
        if rows.len() > if self.dimensions == 1 { 4 * LANES } else { 16 * LANES } {
            interrupt::check()?;
            let side =
                |j: usize| (self.bounds(node)[j][1] - self.bounds(node)[j][0]) / self.scales[j];
            let longest = (0..self.dimensions).max_by(|&a, &b| side(a).total_cmp(&side(b)));
            let values = &columns[longest.unwrap_or(0)].values;
            let half = (rows.len() / 2).next_multiple_of(LANES);
            self.order[rows.clone()]
                .select_nth_unstable_by(half, |&a, &b| values[a].total_cmp(&values[b]));
            self.split(columns, rows.start..rows.start + half)?;
            self.split(columns, rows.start + half..rows.end)?;
        }
        self.nodes[node].next = self.nodes.len();
        Ok(())
    }

    /// Adds a node's stand-ins, from its sums of Chebyshev polynomials.
    fn condense(&mut self, node: usize) -> Result<()> {
        // The polynomial of each degree at each node.
        static COSINES: LazyLock<[[f64; STAND_INS]; STAND_INS]> = LazyLock::new(|| {
            from_fn(|k| from_fn(|i| (PI * k as f64 * (i as f64 + 0.5) / STAND_INS as f64).cos()))
        });
        interrupt::check()?;
        let [low, high] = self.bounds[node];
        let (middle, radius) = (0.5 * (low + high), (0.5 * (high - low)).max(1e-200));
        let mut sums = [[[0.0; LANES]; 2]; STAND_INS];
        for group in self.observations(node).chunks_exact(3) {
            let t = group[0].map(|x| (x - middle) / radius);
            let (mut before, mut now) = (t, [1.0; LANES]);
            for [counts, targets] in &mut sums {
                for lane in 0..LANES {
                    counts[lane] += now[lane] * group[1][lane];
                    targets[lane] += now[lane] * group[2][lane];
                }
                (before, now) = (now, from_fn(|lane| 2.0 * t[lane] * now[lane] - before[lane]));
            }
        }
        let sums = sums.map(|pair| pair.map(|lanes| lanes.iter().sum::<f64>() / STAND_INS as f64));
        let cosines = &*COSINES;
        let share = |part: usize, i: usize| {
            sums[0][part] + 2.0 * (1..STAND_INS).map(|k| sums[k][part] * cosines[k][i]).sum::<f64>()
        };
        for first in (0..STAND_INS).step_by(LANES) {
            self.stand_ins.push(from_fn(|lane| middle + radius * cosines[1][first + lane]));
            self.stand_ins.extend([0, 1].map(|part| from_fn(|lane| share(part, first + lane))));
        }
        Ok(())
    }

    #[inline(always)]
    pub fn bounds(&self, node: usize) -> &[[f64; 2]] {
        &self.bounds[node * self.dimensions..][..self.dimensions]
    }

    #[inline(always)]
    pub fn observations(&self, node: usize) -> &[Pack] {
        let (rows, stride) = (&self.nodes[node].rows, self.dimensions + 2);
        &self.packs[rows.start / LANES * stride..rows.end.div_ceil(LANES) * stride]
    }

    #[inline(always)]
    pub fn stand_ins(&self, node: usize) -> &[Pack] {
        const PACKS: usize = 3 * STAND_INS / LANES;
        &self.stand_ins[node * PACKS..][..PACKS]
    }

    /// A centred regressor, at a place in the tree's order.
    pub fn value(&self, place: usize, regressor: usize) -> f64 {
        self.packs[place / LANES * (self.dimensions + 2) + regressor][place % LANES]
    }

    pub fn target(&self, place: usize) -> f64 {
        self.value(place, self.dimensions + 1)
    }

    /// The place of the observation nearest to a centred point, other than `without`, when each
    /// regressor is multiplied by its stretch.
    pub fn nearest(&self, point: &[f64], stretches: &[f64], without: Option<usize>) -> usize {
        let mut best = (f64::INFINITY, usize::from(without == Some(0)));
        self.descend(0, &Probe { point, stretches, without }, &mut best);
        best.1
    }

    fn descend(&self, node: usize, probe: &Probe, best: &mut (f64, usize)) {
        if self.nodes[node].next == node + 1 {
            for place in self.nodes[node].rows.clone().filter(|&at| Some(at) != probe.without) {
                let distance = probe.distance(|j| self.value(place, j));
                if distance < best.0 {
                    *best = (distance, place);
                }
            }
            return;
        }
        let mut children = [node + 1, self.nodes[node + 1].next].map(|child| {
            let sides = self.bounds(child);
            (probe.distance(|j| probe.point[j].max(sides[j][0]).min(sides[j][1])), child)
        });
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (distance, child) in children {
            if distance < best.0 {
                self.descend(child, probe, best);
            }
        }
    }
}

struct Probe<'a> {
    point: &'a [f64],
    stretches: &'a [f64],
    without: Option<usize>,
}

impl Probe<'_> {
    fn distance(&self, other: impl Fn(usize) -> f64) -> f64 {
        let square = |(j, stretch): (usize, &f64)| ((other(j) - self.point[j]) * stretch).powi(2);
        self.stretches.iter().enumerate().map(square).sum()
    }
}
