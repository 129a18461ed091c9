//! Counting, listing and numbering the tuples of a shape.

/// A tuple of positions, one on each axis.
pub(crate) type Indices = smallvec::SmallVec<[u32; 4]>;

/// The number of tuples in a shape. It saturates, so the maximum means "at least".
pub(crate) fn volume(shape: &[u32]) -> u128 {
    let mut product: u128 = 1;
    for &length in shape {
        product = product.saturating_mul(length.into());
    }
    product
}

/// Every tuple of a shape, in lexicographic order. A shape without axes has the empty tuple.
pub(crate) fn all_tuples(shape: &[u32]) -> impl Iterator<Item = Indices> + use<> {
    let shape = Indices::from_slice(shape);
    let first = if shape.contains(&0) { None } else { Some(Indices::from_elem(0, shape.len())) };
    std::iter::successors(first, move |tuple| successor(tuple, &shape))
}

/// Counts on like an odometer: the last axis turns fastest.
#[inline]
fn successor(tuple: &Indices, shape: &[u32]) -> Option<Indices> {
    let mut next = tuple.clone();
    for axis in (0..shape.len()).rev() {
        next[axis] += 1;
        if next[axis] < shape[axis] {
            return Some(next);
        }
        next[axis] = 0;
    }
    None
}

/// The place of a tuple in [`all_tuples`], for a shape whose volume fits.
/// For a prefix of a tuple, it is the place among the prefixes of that length.
#[inline]
pub(crate) fn rank(tuple: &[u32], shape: &[u32]) -> usize {
    let mut rank = 0;
    for (&position, &length) in tuple.iter().zip(shape) {
        rank = rank * length as usize + position as usize;
    }
    rank
}

/// The positions that a row has room for. A shape without axes has one row of one position.
#[inline]
pub(super) fn row_length(shape: &[u32]) -> u32 {
    shape.last().copied().unwrap_or(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(shape: &[u32]) -> Vec<Vec<u32>> {
        all_tuples(shape).map(|tuple| tuple.to_vec()).collect()
    }

    #[test]
    fn tuples_come_in_the_order_of_their_rank() {
        assert_eq!(listed(&[2, 1, 2]), [[0, 0, 0], [0, 0, 1], [1, 0, 0], [1, 0, 1]]);
        assert_eq!(rank(&[1, 0, 1], &[2, 1, 2]), 3);
        assert_eq!(listed(&[]), [[0; 0]]);
        assert!(listed(&[2, 0]).is_empty());
    }

    #[test]
    fn the_volume_saturates() {
        assert_eq!(volume(&[]), 1);
        assert_eq!(volume(&[u32::MAX; 5]), u128::MAX);
        assert_eq!(volume(&[u32::MAX, u32::MAX, u32::MAX, u32::MAX, u32::MAX, 0]), 0);
    }
}
