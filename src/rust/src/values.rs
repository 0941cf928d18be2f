//! Values cross to and from R by name: as members of lists, and as columns of matrices.

use extendr_api::prelude::*;
use numeric::stored::{Damaged, Stored};

use crate::job::Failure;

pub type Fallible<T> = std::result::Result<T, Failure>;

/// A column's name, and its value in a row.
pub type Column<T> = (&'static str, fn(&T) -> f64);

/// A member of a named list; `NULL` if it has none of that name.
pub fn field(list: &List, name: &str) -> Robj {
    list.iter().find(|(key, _)| *key == name).map_or_else(|| ().into(), |(_, value)| value)
}

pub fn sublist(list: &List, name: &str) -> Fallible<List> {
    Ok(field(list, name).as_list().ok_or(format!("`{name}` must be a list"))?)
}

/// A member that is a list, unless it is `NULL` or absent.
pub fn optional_list(list: &List, name: &str) -> Fallible<Option<List>> {
    (!field(list, name).is_null()).then(|| sublist(list, name)).transpose()
}

pub fn numbers(list: &List, name: &str) -> Fallible<Vec<f64>> {
    Ok(field(list, name).as_real_vector().ok_or(format!("`{name}` must be numeric"))?)
}

pub fn exactly<const N: usize>(list: &List, name: &str) -> Fallible<[f64; N]> {
    Ok(numbers(list, name)?.try_into().or(Err(format!("`{name}` must have {N} values")))?)
}

pub fn number(list: &List, name: &str) -> Fallible<f64> {
    exactly(list, name).map(|[value]| value)
}

/// A matrix with a row for each of `rows`, and named columns.
pub fn matrix<T>(rows: &[T], columns: &[Column<T>]) -> Robj {
    let mut matrix: Robj =
        RMatrix::new_matrix(rows.len(), columns.len(), |i, j| columns[j].1(&rows[i])).into();
    let names = Strings::from_values(columns.iter().map(|(name, _)| *name));
    matrix.set_attrib("dimnames", list!((), names)).expect("there is a name for each column");
    matrix
}

/// What `read` makes of each member of a list of lists.
pub fn each_list<T>(lists: &List, read: impl Fn(&List) -> Fallible<T>) -> Fallible<Vec<T>> {
    lists.values().map(|own| read(&own.as_list().ok_or("a list of lists is needed")?)).collect()
}

/// What is stored in the bytes of the member `name`.
pub fn stored<T: Stored>(list: &List, name: &str) -> Fallible<T> {
    Ok(T::from_bytes(field(list, name).as_raw_slice().ok_or(Damaged)?)?)
}

/// Integers that count from 1, as places that count from 0.
pub fn indices(list: &List, name: &str) -> Fallible<Vec<usize>> {
    let given = field(list, name).as_integer_vector().filter(|all| all.iter().all(|&own| own > 0));
    Ok(given
        .ok_or(format!("`{name}` must count from 1"))?
        .iter()
        .map(|&own| own as usize - 1)
        .collect())
}
