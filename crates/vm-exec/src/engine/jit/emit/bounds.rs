//! What is known of a number's size along one path. It lets checks for overflow be left out.

use vm_bytecode::BinaryOp;

/// The least and the most that a number can be. They are wider than a register, so that the bounds
/// of an exact result show whether it can overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bounds {
    pub(super) least: i128,
    pub(super) most: i128,
}

impl Bounds {
    pub(super) const ANY: Self = Self::between(i64::MIN as i128, i64::MAX as i128);
    pub(super) const NOT_NEGATIVE: Self = Self::between(0, i64::MAX as i128);
    pub(super) const BYTE: Self = Self::between(0, u8::MAX as i128);

    pub(super) const fn between(least: i128, most: i128) -> Self {
        Self { least, most }
    }

    /// All numbers that are at least `distance` away from the largest and the smallest.
    pub(super) const fn short_of_overflow(distance: i64) -> Self {
        Self::between((i64::MIN + distance) as i128, (i64::MAX - distance) as i128)
    }

    pub(super) fn exactly(number: i64) -> Self {
        Self::between(number.into(), number.into())
    }

    pub(super) fn is_within(self, other: Self) -> bool {
        other.least <= self.least && self.most <= other.most
    }

    /// Both at once. Bounds that contradict are on a path that never runs, and then any will do.
    pub(super) fn and(self, other: Self) -> Self {
        let both = Self::between(self.least.max(other.least), self.most.min(other.most));
        if both.least <= both.most { both } else { Self::ANY }
    }

    /// Either of the two.
    pub(super) fn or(self, other: Self) -> Self {
        Self::between(self.least.min(other.least), self.most.max(other.most))
    }

    /// The bounds of `self op right`, as if nothing could overflow.
    pub(super) fn apply(self, op: BinaryOp, right: Self) -> Self {
        let largest_remainder = (right.least.abs().max(right.most.abs()) - 1).max(0);
        match op {
            BinaryOp::Add => Self::between(self.least + right.least, self.most + right.most),
            BinaryOp::Sub => Self::between(self.least - right.most, self.most - right.least),
            BinaryOp::Mul => self.corners(right, |left, right| left * right),
            BinaryOp::Div if right.least > 0 => self.corners(right, |left, right| left / right),
            BinaryOp::Rem if self.least < 0 => Self::between(-largest_remainder, largest_remainder),
            BinaryOp::Rem | BinaryOp::Mod => Self::between(0, largest_remainder),
            BinaryOp::And => [self, right]
                .into_iter()
                .filter(|mask| mask.least >= 0)
                .fold(Self::ANY, |bounds, mask| bounds.and(Self::between(0, mask.most))),
            BinaryOp::Shr if right.is_within(Self::between(0, 63)) => {
                self.corners(right, |left, count| left >> count)
            }
            BinaryOp::LogicalShr if right.is_within(Self::between(1, 63)) => {
                Self::between(0, i128::from(u64::MAX >> right.least))
            }
            BinaryOp::LogicalAnd | BinaryOp::LogicalOr => Self::between(0, 1),
            _ if op.is_comparison() => Self::between(0, 1),
            _ => Self::ANY,
        }
    }

    /// For an operation that, with either operand fixed, only ever rises or only ever falls.
    fn corners(self, right: Self, operation: fn(i128, i128) -> i128) -> Self {
        let mut results = [self.least, self.most]
            .map(|left| [right.least, right.most].map(|right| operation(left, right)));
        let results = results.as_flattened_mut();
        results.sort_unstable();
        Self::between(results[0], results[3])
    }

    /// The bounds of both sides, once `self comparison right` is known to be `outcome`.
    pub(super) fn compared(self, comparison: BinaryOp, right: Self, outcome: bool) -> [Self; 2] {
        let ordered = |lower: Self, upper: Self, gap: i128| {
            [
                lower.and(Self { most: upper.most - gap, ..Self::ANY }),
                upper.and(Self { least: lower.least + gap, ..Self::ANY }),
            ]
        };
        let swapped = |[first, second]: [Self; 2]| [second, first];
        match (comparison, outcome) {
            (BinaryOp::Lt, true) | (BinaryOp::Ge, false) => ordered(self, right, 1),
            (BinaryOp::Le, true) | (BinaryOp::Gt, false) => ordered(self, right, 0),
            (BinaryOp::Gt, true) | (BinaryOp::Le, false) => swapped(ordered(right, self, 1)),
            (BinaryOp::Ge, true) | (BinaryOp::Lt, false) => swapped(ordered(right, self, 0)),
            (BinaryOp::Eq, true) | (BinaryOp::Ne, false) => [self.and(right); 2],
            _ => [self, right],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NUMBERS: [i64; 13] = [
        i64::MIN,
        i64::MIN + 1,
        -(1 << 32),
        -7,
        -1,
        0,
        1,
        2,
        7,
        63,
        1 << 32,
        i64::MAX - 1,
        i64::MAX,
    ];

    /// Every pair of bounds among `NUMBERS`, with each of them that lies between.
    fn samples() -> Vec<(i64, Bounds)> {
        let mut samples = Vec::new();
        for (index, &number) in NUMBERS.iter().enumerate() {
            for &least in &NUMBERS[..=index] {
                for &most in &NUMBERS[index..] {
                    samples.push((number, Bounds::between(least.into(), most.into())));
                }
            }
        }
        samples
    }

    #[test]
    fn bounds_hold_every_result_and_foresee_every_overflow() {
        let samples = samples();
        for &op in BinaryOp::ALL {
            for &(left, left_bounds) in &samples {
                for &(right, right_bounds) in &samples {
                    let bounds = left_bounds.apply(op, right_bounds);
                    let holds = match op.apply(left, right) {
                        Ok(result) => Bounds::exactly(result).is_within(bounds),
                        Err(_) if matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) => {
                            !bounds.is_within(Bounds::ANY)
                        }
                        Err(_) => true,
                    };
                    assert!(holds, "{left} in {left_bounds:?} {op} {right} in {right_bounds:?}");
                }
            }
        }
    }

    #[test]
    fn a_comparison_keeps_the_numbers_that_gave_its_outcome() {
        let samples = samples();
        for &op in BinaryOp::ALL.iter().filter(|op| op.is_comparison()) {
            for &(left, left_bounds) in &samples {
                for &(right, right_bounds) in &samples {
                    let outcome = op.apply(left, right) == Ok(1);
                    let [new_left, new_right] = left_bounds.compared(op, right_bounds, outcome);
                    assert!(Bounds::exactly(left).is_within(new_left), "{left} {op} {right}");
                    assert!(Bounds::exactly(right).is_within(new_right), "{left} {op} {right}");
                }
            }
        }
    }

    #[test]
    fn what_is_less_than_anything_can_be_raised_by_one() {
        let [index, _] = Bounds::ANY.compared(BinaryOp::Lt, Bounds::ANY, true);
        assert!(index.apply(BinaryOp::Add, Bounds::exactly(1)).is_within(Bounds::ANY));
        assert!(!index.apply(BinaryOp::Add, Bounds::exactly(2)).is_within(Bounds::ANY));
    }
}
