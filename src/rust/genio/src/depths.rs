//! The depths of VCF calls, read straight from their bytes where they are written plainly.

use wide::{i32x4, CmpEq, CmpLt};

use crate::fields::places_of;

/// The start of a call, and what follows it.
pub(crate) type Window = [u8; 48];

/// Where the `field` of a call begins, if that is within its first 32 bytes.
#[inline(always)]
fn field_start(text: &Window, field: usize) -> Option<usize> {
    if field == 1 && matches!(text[..4], [_, b'/' | b'|', _, b':']) {
        return Some(4);
    }
    let among = |bytes: &[u8]| [b':', b'\t'].map(|mark| places_of(mark, bytes));
    let [mut colons, mut tabs] = among(text);
    if field > 2 {
        let later = among(&text[16..]);
        (colons, tabs) = (colons | later[0] << 16, tabs | later[1] << 16);
    }
    let colons = (1..field).fold(colons, |colons, _| colons & colons.wrapping_sub(1));
    // A call may end before the field.
    let colons = colons & (tabs ^ tabs.wrapping_sub(1));
    (colons != 0 && field > 0).then(|| colons.trailing_zeros() as usize + 1)
}

/// The first four bytes of a call's `field`; 0 if it is not found.
#[inline(always)]
pub(crate) fn field_word(text: &Window, field: usize) -> i32 {
    let word = |at: usize| Some(i32::from_le_bytes(*text.get(at..)?.first_chunk()?));
    field_start(text, field).and_then(word).unwrap_or(0)
}

/// Replaces each of the `words` by its number, if it is a whole field of up to three digits, and
/// otherwise by -1. They come in fours.
pub(crate) fn parse_words(words: &mut [i32]) {
    for four in words.chunks_exact_mut(4) {
        let bytes = i32x4::new([four[0], four[1], four[2], four[3]]) ^ i32x4::splat(0x3030_3030);
        let [a, b, c, d] = [0, 8, 16, 24].map(|shift: i32| (bytes >> shift) & i32x4::splat(255));
        let is_digit = |byte: i32x4| byte.cmp_lt(i32x4::splat(10));
        let is = |byte: i32x4, mark: u8| byte.cmp_eq(i32x4::splat(i32::from(mark ^ b'0')));
        let ends = |byte: i32x4| is(byte, b':') | is(byte, b'\t');
        let append = |number: i32x4, digit: i32x4| (number << 3) + (number << 1) + digit;
        let (two, none) = (append(a, b), i32x4::splat(-1));
        let long = ends(c).blend(two, (is_digit(c) & ends(d)).blend(append(two, c), none));
        let number = ends(b).blend(a, is_digit(b).blend(long, none));
        four.copy_from_slice(&is_digit(a).blend(number, none).to_array());
    }
}

/// The number of one to three digits `at` a place in `text`, and the place after it.
#[inline]
fn short_number(text: &Window, at: usize) -> Option<(u32, usize)> {
    let digits = u32::from_le_bytes(*text.get(at..)?.first_chunk()?) ^ 0x3030_3030;
    // A byte over 9 gets its top bit set. Only the first such byte matters, so carries do no harm.
    let length = ((digits.wrapping_add(0x7676_7676) | digits) & 0x8080_8080).trailing_zeros() / 8;
    let [_, hundreds, tens, units] =
        digits.wrapping_shl(32 - 8 * length).to_le_bytes().map(u32::from);
    (1..=3).contains(&length).then_some((100 * hundreds + 10 * tens + units, at + length as usize))
}

/// The sum of a call's `field`, if that plainly holds two short numbers.
#[inline]
pub(crate) fn pair_sum(text: &Window, field: usize) -> Option<u64> {
    let (first, end) = short_number(text, field_start(text, field)?)?;
    let (second, after) = short_number(text, end + 1).filter(|_| text[end] == b',')?;
    matches!(text.get(after)?, b':' | b'\t').then_some(u64::from(first + second))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fields::Fields;

    #[test]
    fn a_plain_depth_is_the_parsed_one() {
        let values = ["", ".", "0", "7", "42", "999", "1000", "3,4", "120,7", "3,.", "1,2,3", "4x"];
        let mut plain = 0;
        for format in ["GT:DP", "GT:AD", "GT:AD:DP", "GT:RD:AD", "GT:PL:GQ:DP:AD"] {
            let fields = Fields::new(format.as_bytes()).unwrap();
            let (field, is_pair) = fields.plain_depth();
            for (first, last) in values.iter().flat_map(|first| values.map(|last| (first, last))) {
                for before in ["./.", "0/1:", "0/1:0,100,2000:99:"] {
                    let call = format!("{before}{first}:{last}");
                    let text = format!("{call}\t0/1:5:6:7:8{}", "\t".repeat(48));
                    let window = text.as_bytes().first_chunk().unwrap();
                    let mut words = [field_word(window, field); 4];
                    parse_words(&mut words);
                    let found =
                        if is_pair { pair_sum(window, field) } else { words[0].try_into().ok() };
                    assert!(found.is_none() || found == fields.depth(call.as_bytes()), "{call}");
                    plain += usize::from(found.is_some());
                }
            }
        }
        assert!(plain > 300);
    }
}
