//! Tables as text, as R/result-lines.R calls it.

use extendr_api::prelude::*;
use genio::columns::{lines, Column};

use crate::job::guarded;
use crate::values::Fallible;

fn column(values: &Robj, digits: i32, quote: bool) -> Fallible<Column<'_>> {
    if let Some(numbers) = values.as_real_slice() {
        return match digits {
            0 => Ok(Column::Whole(numbers)),
            1..=17 => Ok(Column::General(numbers, digits as usize)),
            _ => Err("`digits` must be from 0 to 17".into()),
        };
    }
    let names = values.as_str_iter().ok_or("a column must be numbers or text")?;
    let names = names.map(|name| (!name.is_na()).then_some(name.as_bytes())).collect();
    Ok(if quote { Column::Quoted(names) } else { Column::Plain(names) })
}

// The bytes of a line for each row of `columns`, which are doubles or UTF-8 text. Each has its `digits`.
#[extendr]
fn rs_lines(columns: List, separator: &str, digits: &[i32], quote: bool) -> Robj {
    guarded(|| {
        let values: Vec<Robj> = columns.values().collect();
        let columns = values
            .iter()
            .zip(digits)
            .map(|(own, &digits)| column(own, digits, quote))
            .collect::<Fallible<Vec<_>>>()?;
        Ok(Raw::from_bytes(&lines(&columns, separator)).into())
    })
}

extendr_module! {
    mod write;
    fn rs_lines;
}
