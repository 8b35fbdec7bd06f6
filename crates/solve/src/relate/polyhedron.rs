//! Convex polyhedra with whole coefficients.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::cone::{self, Row, Rows, Support, TooLarge, gcd, negated};

/// A convex set of points that is not empty.
///
/// A row `[c, a1, .., ak]` is the form `c + a1*x1 + .. + ak*xk`, and as a constraint says that this is 0 or at
/// least 0. As a generator it is the vertex `(a1/c, .., ak/c)`, or a direction if `c` is 0.
#[derive(Clone, Debug)]
pub(crate) struct Polyhedron {
    constraints: Rows,
    generators: Rows,
}

impl Polyhedron {
    /// All points with this many coordinates.
    pub fn universe(dimension: usize) -> Polyhedron {
        let origin = vec![unit(dimension, 0)];
        let axes = (1..=dimension).map(|column| unit(dimension, column)).collect();
        Polyhedron {
            constraints: Rows { both_ways: Vec::new(), one_way: origin.clone() },
            generators: Rows { both_ways: axes, one_way: origin },
        }
    }

    /// The number of coordinates.
    pub fn dimension(&self) -> usize {
        self.generators.one_way[0].len() - 1
    }

    /// About how much work one operation on it takes.
    pub fn work(&self) -> u64 {
        ((self.constraints.len() + 4) * (self.generators.len() + 4) * (self.dimension() + 4)) as u64
    }

    /// The equalities, each solved for the last coordinate that it has.
    pub fn equalities(&self) -> &[Row] {
        &self.constraints.both_ways
    }

    /// The inequalities, none of which follows from the other constraints.
    pub fn inequalities(&self) -> impl Iterator<Item = &Row> {
        self.constraints.one_way.iter().filter(|row| !is_constant(row))
    }

    /// All constraints as inequalities.
    pub fn half_spaces(&self) -> Vec<Row> {
        let halves = self.equalities().iter().flat_map(|row| [row.clone(), negated(row)]);
        halves.chain(self.inequalities().cloned()).collect()
    }

    /// Whether the form is at least 0 at every point.
    pub fn entails(&self, form: &[i64]) -> bool {
        self.generators.admit(form)
    }

    /// Whether every point of `other` is one of these.
    pub fn contains(&self, other: &Polyhedron) -> bool {
        self.equalities().iter().all(|row| other.generators.are_normal_to(row))
            && self.inequalities().all(|row| other.entails(row))
    }

    /// The least whole value that the form can take, if it has one.
    pub fn minimum(&self, form: &[i64]) -> Option<i64> {
        let Rows { both_ways: lines, one_way: rays } = &self.generators;
        let form = Support::of(form);
        if lines.iter().any(|line| form.dot(line) != 0)
            || rays.iter().any(|ray| ray[0] == 0 && form.dot(ray) < 0)
        {
            return None;
        }
        let values = rays.iter().filter(|ray| ray[0] > 0).map(|at| -(-form.dot(at)).div_euclid(at[0].into()));
        i64::try_from(values.min()?).ok()
    }

    /// The greatest whole value that the form can take, if it has one.
    pub fn maximum(&self, form: &[i64]) -> Option<i64> {
        self.minimum(&negated(form))?.checked_neg()
    }

    /// The most that `part` grows for each unit of `whole`, far from the origin.
    pub fn greatest_share(&self, part: &[i64], whole: &[i64]) -> Option<RBig> {
        let Rows { both_ways: lines, one_way: rays } = &self.generators;
        let lines = lines.iter().flat_map(|line| [line.clone(), negated(line)]);
        let (mut share, part, whole) = (RBig::ZERO, Support::of(part), Support::of(whole));
        for direction in lines.chain(rays.iter().filter(|ray| ray[0] == 0).cloned()) {
            match (part.dot(&direction), whole.dot(&direction)) {
                (part, whole) if whole > 0 => {
                    share = share.max(RBig::from(IBig::from(part)) / IBig::from(whole))
                }
                (part, _) if part > 0 => return None,
                _ => {}
            }
        }
        Some(share)
    }

    /// The constraints on weights under which the weighted sum of the forms is at most -1 at every point.
    pub fn weights_that_sink(&self, forms: &[Row]) -> Result<Vec<Row>, TooLarge> {
        let Rows { both_ways: lines, one_way: rays } = &self.generators;
        let lines = lines.iter().flat_map(|line| [line.clone(), negated(line)]);
        let constraint = |generator: Row| {
            let support = Support::of(&generator);
            let values = forms.iter().map(|form| -support.dot(form));
            let row = [-i128::from(generator[0])].into_iter().chain(values);
            row.map(|value| i32::try_from(value).map(i64::from).map_err(|_| TooLarge)).collect()
        };
        lines.chain(rays.iter().cloned()).map(constraint).collect()
    }

    /// A positive multiple of the coordinates of one of its points, with small numbers.
    pub fn scaled_vertex(&self) -> Option<&[i64]> {
        let vertices = self.generators.one_way.iter().filter(|ray| ray[0] > 0).map(|ray| &ray[1..]);
        vertices
            .min_by_key(|vertex| vertex.iter().map(|value| u128::from(value.unsigned_abs())).sum::<u128>())
    }

    /// The points that also meet these constraints, if there are any.
    pub fn meet(self, constraints: &Rows) -> Result<Option<Polyhedron>, TooLarge> {
        if constraints.one_way.iter().all(|row| self.entails(row))
            && constraints.both_ways.iter().all(|row| self.generators.are_normal_to(row))
        {
            return Ok(Some(self));
        }
        let (constraints, generators) = cone::add(self.constraints, self.generators, constraints)?;
        let has_vertex = generators.one_way.iter().any(|ray| ray[0] > 0);
        Ok(has_vertex.then_some(Polyhedron { constraints, generators }))
    }

    /// The points where each form is at least 0, if there are any.
    pub fn within(&self, forms: &[Row]) -> Result<Option<Polyhedron>, TooLarge> {
        self.clone().meet(&Rows { both_ways: Vec::new(), one_way: forms.to_vec() })
    }

    /// The convex hull of both.
    pub fn join(&self, other: &Polyhedron) -> Result<Polyhedron, TooLarge> {
        self.clone().extend(&other.generators)
    }

    /// The same, but with any values in these columns.
    pub fn forget(self, columns: &[usize]) -> Result<Polyhedron, TooLarge> {
        let lines = columns.iter().map(|column| unit(self.dimension(), *column)).collect();
        self.extend(&Rows { both_ways: lines, one_way: Vec::new() })
    }

    /// The values that the forms take together.
    pub fn image(&self, forms: &[Row]) -> Result<Polyhedron, TooLarge> {
        let supports: Vec<Support> = forms.iter().map(|form| Support::of(form)).collect();
        let map = |generator: &Row| {
            let mut row = vec![generator[0]; 1 + forms.len()];
            for (value, form) in row[1..].iter_mut().zip(&supports) {
                *value = i64::try_from(form.dot(generator)).map_err(|_| TooLarge)?;
            }
            Ok(row)
        };
        let all = |rows: &[Row]| rows.iter().map(map).collect::<Result<Vec<Row>, TooLarge>>();
        let added =
            Rows { both_ways: all(&self.generators.both_ways)?, one_way: all(&self.generators.one_way)? };
        let everything = (0..=forms.len()).map(|column| unit(forms.len(), column)).collect();
        let nothing = Rows { both_ways: everything, one_way: Vec::new() };
        let (generators, constraints) = cone::add(Rows::default(), nothing, &added)?;
        Ok(Polyhedron { constraints: cone::reduce(constraints)?, generators })
    }

    /// The values that the first `count` coordinates take.
    pub fn shadow(&self, count: usize) -> Result<Polyhedron, TooLarge> {
        self.image(&(1..=count).map(|column| unit(self.dimension(), column)).collect::<Vec<_>>())
    }

    /// A set that holds `larger`, with only the constraints that did not move since `self`.
    ///
    /// This is Halbwachs's widening. With `thresholds` it also keeps each bound on a coordinate, or on the
    /// difference of two, that stood still.
    pub fn widen(&self, larger: &Polyhedron, thresholds: bool) -> Result<Polyhedron, TooLarge> {
        if larger.equalities().len() < self.equalities().len() {
            return Ok(larger.clone());
        }
        let faces: Vec<u128> = self.inequalities().map(|row| self.generators.touching(row)).collect();
        let steady = larger.inequalities().filter(|row| faces.contains(&self.generators.touching(row)));
        let mut one_way: Vec<Row> = steady.cloned().collect();
        let dimension = self.dimension();
        for (plus, minus) in (0..=dimension).flat_map(|plus| (0..=dimension).map(move |minus| (plus, minus)))
        {
            if thresholds && plus != minus {
                let mut form = unit(dimension, plus);
                form[minus] = -1;
                form[0] = 0;
                if let Some(least) = larger.minimum(&form).filter(|least| self.minimum(&form) == Some(*least))
                {
                    form[0] = -least;
                    one_way.extend(larger.entails(&form).then_some(form));
                }
            }
        }
        let kept = Rows { both_ways: larger.equalities().to_vec(), one_way };
        Polyhedron::universe(dimension).meet(&kept)?.ok_or(TooLarge)
    }

    fn extend(self, generators: &Rows) -> Result<Polyhedron, TooLarge> {
        let (generators, constraints) = cone::add(self.generators, self.constraints, generators)?;
        Ok(Polyhedron { constraints: cone::reduce(constraints)?, generators })
    }
}

/// The form that is one coordinate, or 1 for column 0.
pub(crate) fn unit(dimension: usize, column: usize) -> Row {
    let mut row = vec![0; dimension + 1];
    row[column] = 1;
    row
}

/// Whether the form is the same everywhere.
pub(crate) fn is_constant(form: &[i64]) -> bool {
    form[1..].iter().all(|value| *value == 0)
}

/// The inequality that holds at exactly the whole points where this one fails.
pub(crate) fn opposite(inequality: &[i64]) -> Row {
    let mut row = negated(inequality);
    row[0] -= 1;
    tightened(&row)
}

/// The strongest inequality with the same whole points.
pub(crate) fn tightened(inequality: &[i64]) -> Row {
    let divisor = inequality[1..].iter().fold(0, |divisor, value| gcd(divisor, value.unsigned_abs())).max(1);
    inequality.iter().map(|value| value.div_euclid(divisor as i64)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const DIMENSION: usize = 3;

    fn grid() -> Vec<Row> {
        (0..7 * 7 * 7).map(|index| vec![1, index % 7 - 3, index / 7 % 7 - 3, index / 49 - 3]).collect()
    }

    fn holds(forms: &[Row], point: &Row) -> bool {
        forms.iter().all(|form| Support::of(form).dot(point) >= 0)
    }

    fn random_forms(random: &mut fastrand::Rng) -> Vec<Row> {
        (0..random.usize(1..7)).map(|_| (0..=DIMENSION).map(|_| random.i64(-2..=2)).collect()).collect()
    }

    #[test]
    fn operations_agree_with_the_points_of_a_grid() {
        let mut random = fastrand::Rng::with_seed(1);
        let universe = Polyhedron::universe(DIMENSION);
        for _ in 0..300 {
            let (first, second) = (random_forms(&mut random), random_forms(&mut random));
            let Some(a) = universe.within(&first).unwrap() else {
                assert!(!grid().iter().any(|point| holds(&first, point)));
                continue;
            };
            let rebuilt = a.shadow(DIMENSION).unwrap().half_spaces();
            assert!(grid().iter().all(|point| holds(&first, point) == holds(&rebuilt, point)));
            let Some(b) = universe.within(&second).unwrap() else { continue };
            let hull = a.join(&b).unwrap();
            assert!(hull.contains(&a) && hull.contains(&b));
            assert!(hull.half_spaces().iter().all(|form| a.entails(form) && b.entails(form)));
            let common = first.iter().filter(|form| b.entails(form));
            assert!(common.into_iter().all(|form| hull.entails(form)));
            assert!(a.widen(&hull, true).unwrap().contains(&hull));
        }
    }

    #[test]
    fn extremes_are_whole() {
        let half_line = Polyhedron::universe(1).within(&[vec![-1, 2]]).unwrap().unwrap();
        assert_eq!(half_line.minimum(&[0, 1]), Some(1));
        assert_eq!(half_line.maximum(&[0, 1]), None);
    }
}
