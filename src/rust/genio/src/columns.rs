//! Columns of numbers and names, written as lines of text.

use std::io::Write;
use std::sync::LazyLock;

/// The low bits by which R tells a missing number from other NaNs.
const MISSING: u32 = 1954;
/// The most significant digits that [`rounded`] can be sure of.
const QUICK_DIGITS: usize = 12;
const LEAST_POWER: i32 = -290;

/// The powers of ten from [`LEAST_POWER`] up, each correctly rounded.
static POWERS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    (LEAST_POWER..=-LEAST_POWER).filter_map(|power| format!("1e{power}").parse().ok()).collect()
});

/// A column that is shorter than the others is repeated.
pub enum Column<'a> {
    /// As C's `%g` writes them, with this many significant digits.
    General(&'a [f64], usize),
    /// As `%.0f` does.
    Whole(&'a [f64]),
    Plain(Vec<Option<&'a [u8]>>),
    /// In CSV's quotes. An apostrophe goes before what a spreadsheet would take for a formula.
    Quoted(Vec<Option<&'a [u8]>>),
}

impl Column<'_> {
    fn len(&self) -> usize {
        match self {
            Self::General(values, _) | Self::Whole(values) => values.len(),
            Self::Plain(values) | Self::Quoted(values) => values.len(),
        }
    }

    fn write(&self, row: usize, text: &mut Vec<u8>) {
        let row = if row < self.len() { row } else { row % self.len() };
        match self {
            Self::General(values, _) | Self::Whole(values) if !values[row].is_finite() => {
                text.extend(not_finite(values[row]).bytes())
            }
            Self::General(values, digits) => general(values[row], *digits, text),
            Self::Whole(values) => whole(values[row], text),
            Self::Plain(values) => text.extend(values[row].unwrap_or(b"NA")),
            Self::Quoted(values) => match values[row] {
                Some(name) => quoted(name, text),
                None => text.extend(b"NA"),
            },
        }
    }
}

/// A line for each row, with a `separator` between its cells. If any column is empty there are none.
pub fn lines(columns: &[Column], separator: &str) -> Vec<u8> {
    let mut text = Vec::new();
    if columns.iter().all(|column| column.len() > 0) {
        for row in 0..columns.iter().map(Column::len).max().unwrap_or(0) {
            for (k, column) in columns.iter().enumerate() {
                column.write(row, &mut text);
                text.extend(if k + 1 < columns.len() { separator } else { "\n" }.bytes());
            }
        }
    }
    text
}

fn not_finite(value: f64) -> &'static str {
    match value {
        f64::INFINITY => "Inf",
        f64::NEG_INFINITY => "-Inf",
        _ if value.to_bits() as u32 == MISSING => "NA",
        _ => "NaN",
    }
}

fn quoted(name: &[u8], text: &mut Vec<u8>) {
    text.push(b'"');
    if name.first().is_some_and(|first| b"-=+@\t\r".contains(first)) {
        text.push(b'\'');
    }
    for &byte in name {
        text.push(byte);
        if byte == b'"' {
            text.push(byte);
        }
    }
    text.push(b'"');
}

/// The decimal digits of a `number`, at the end of the `buffer`.
fn digits_of(mut number: u64, buffer: &mut [u8; 20]) -> &[u8] {
    let mut first = buffer.len();
    loop {
        first -= 1;
        (buffer[first], number) = (b'0' + (number % 10) as u8, number / 10);
        if number == 0 {
            return &buffer[first..];
        }
    }
}

/// Writes a whole `number`.
pub fn integer(number: i64, text: &mut Vec<u8>) {
    if number < 0 {
        text.push(b'-');
    }
    digits_of(number.unsigned_abs(), &mut [0; 20]).iter().for_each(|&digit| text.push(digit));
}

fn whole(value: f64, text: &mut Vec<u8>) {
    if value.is_sign_positive() && value < 1e15 {
        integer(value.round_ties_even() as i64, text);
    } else {
        // Writing to a vector cannot fail.
        let _ = write!(text, "{value:.0}");
    }
}

/// The first `digits` of a positive `size`, and its power of ten, unless the rounding of one product
/// could have changed them.
fn rounded(size: f64, digits: usize) -> Option<(u64, i32)> {
    let power_of = |power: i32| POWERS.get(usize::try_from(power - LEAST_POWER).ok()?).copied();
    // 78,913 / 2^18 is log10(2).
    let below = (((size.to_bits() >> 52) as i32 - 1023) * 78_913) >> 18;
    let power = below + i32::from(size >= power_of(below + 1)?);
    let (scaled, least) =
        (size * power_of(digits as i32 - 1 - power)?, power_of(digits as i32 - 1)?);
    let nearest = (scaled + 0.5) as u64;
    let is_sure =
        (scaled - nearest as f64).abs() < 0.499 && scaled >= least && scaled < 10.0 * least - 1.0;
    (is_sure && digits <= QUICK_DIGITS).then_some((nearest, power))
}

/// The same, by exact arithmetic.
fn exactly_rounded(size: f64, digits: usize) -> (u64, i32) {
    let text = format!("{size:.*e}", digits - 1);
    let (mantissa, power) = text.split_once('e').expect("it has an exponent");
    let digits = mantissa.bytes().filter(u8::is_ascii_digit);
    (
        digits.fold(0, |sum, digit| 10 * sum + u64::from(digit - b'0')),
        power.parse().expect("it is whole"),
    )
}

/// `digits` is from 1 to 17.
fn general(value: f64, digits: usize, text: &mut Vec<u8>) {
    if value.is_sign_negative() {
        text.push(b'-');
    }
    if value == 0.0 {
        return text.push(b'0');
    }
    let (number, power) =
        rounded(value.abs(), digits).unwrap_or_else(|| exactly_rounded(value.abs(), digits));
    let mut buffer = [0; 20];
    let all = digits_of(number, &mut buffer);
    let kept = all.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1);
    let is_scientific = power < -4 || power >= digits as i32;
    if power < 0 && !is_scientific {
        text.extend(&b"0.000"[..(1 - power) as usize]);
        return text.extend(&all[..kept]);
    }
    let point = if is_scientific { 1 } else { power as usize + 1 };
    text.extend(&all[..point]);
    if kept > point {
        text.push(b'.');
        text.extend(&all[point..kept]);
    }
    if is_scientific {
        text.extend(if power < 0 { b"e-" } else { b"e+" });
        if power.abs() < 10 {
            text.push(b'0');
        }
        integer(power.abs().into(), text);
    }
}
