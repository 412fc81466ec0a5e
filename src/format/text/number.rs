//! Numbers as programs and spreadsheets spell them: `4`, `+4`, `4.0`, `4,0`, `4e0`.
//!
//! The arithmetic is decimal, because in floating point 0.29 × 100 is not 29.

use std::str::FromStr;

/// Why a field cannot be used; the text follows the field in a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadNumber {
    #[error("is not a number")]
    Malformed,
    #[error("is negative")]
    Negative,
    #[error("is not a whole number")]
    Fractional,
    #[error("is too large")]
    TooLarge,
    #[error("may have a thousands separator or a decimal one; save the file without either")]
    Ambiguous,
}

/// `digits` × 10^`exponent`, not negative.
#[derive(Clone, Copy, Debug)]
pub struct Decimal {
    digits: u64,
    exponent: i64,
    /// Whether digits other than 0 came after those that fit.
    cut_short: bool,
}

/// The nearest whole number to a product.
pub(super) struct Rounded {
    pub value: u64,
    pub exact: bool,
}

impl Decimal {
    pub(super) const fn from_whole(digits: u64) -> Self {
        Self {
            digits,
            exponent: 0,
            cut_short: false,
        }
    }

    /// `separator` is the one between fields. Semicolons come from places that write 1000 as 1.000.
    pub(super) fn parse(field: &[u8], separator: u8) -> Result<Self, BadNumber> {
        let text = str::from_utf8(field).map_err(|_| BadNumber::Malformed)?;
        let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
        let exponent: i32 = exponent.parse().map_err(|_| BadNumber::Malformed)?;
        let digits = || whole.bytes().chain(fraction.bytes());
        if digits().next().is_none() || !digits().all(|byte| byte.is_ascii_digit()) {
            return Err(BadNumber::Malformed);
        }
        let groups = fraction.len() == 3
            && matches!(whole.as_bytes(), [b'1'..=b'9', rest @ ..] if rest.len() < 3);
        if groups && mantissa == unsigned && (separator == b';' || mantissa.contains(',')) {
            return Err(BadNumber::Ambiguous);
        }

        let exponent = i64::from(exponent) - fraction.len() as i64;
        let mut number = Self {
            exponent,
            ..Self::from_whole(0)
        };
        for digit in digits().map(|byte| u64::from(byte - b'0')) {
            if number.digits < u64::MAX / 10 {
                number.digits = 10 * number.digits + digit;
            } else {
                number.exponent += 1;
                number.cut_short |= digit != 0;
            }
        }
        if text.starts_with(['-', '−']) && number.digits > 0 {
            return Err(BadNumber::Negative);
        }
        Ok(number)
    }

    /// Halves round up.
    pub(super) fn times(self, factor: Self) -> Result<Rounded, BadNumber> {
        let product = u128::from(self.digits) * u128::from(factor.digits);
        let exponent = self.exponent + factor.exponent;
        let power = u32::try_from(exponent.abs())
            .ok()
            .and_then(|zeros| 10u128.checked_pow(zeros));
        let (value, rest) = match power {
            _ if product == 0 => (Some(0), 0),
            _ if exponent >= 0 => (power.and_then(|power| product.checked_mul(power)), 0),
            Some(power) => {
                let rest = product % power;
                (Some(product / power + u128::from(2 * rest >= power)), rest)
            }
            None => (Some(0), product),
        };
        let value = value
            .and_then(|value| value.try_into().ok())
            .ok_or(BadNumber::TooLarge)?;
        Ok(Rounded {
            value,
            exact: rest == 0 && !self.cut_short && !factor.cut_short,
        })
    }
}

impl FromStr for Decimal {
    type Err = String;

    /// Reads a factor, which is above 0.
    fn from_str(text: &str) -> Result<Self, String> {
        match Self::parse(text.as_bytes(), b' ') {
            Ok(number) if number.digits == 0 => Err("it must be above 0".to_owned()),
            outcome => outcome.map_err(|why| format!("it {why}")),
        }
    }
}

/// Reads a field that must be a whole number.
pub(super) fn whole(field: &[u8], separator: u8) -> Result<u64, BadNumber> {
    // Nearly every field is plain digits.
    let append = |value: u64, byte: &u8| {
        let digit = byte.is_ascii_digit().then(|| u64::from(byte - b'0'))?;
        value.checked_mul(10)?.checked_add(digit)
    };
    if let Some(value) = field
        .iter()
        .try_fold(0, append)
        .filter(|_| !field.is_empty())
    {
        return Ok(value);
    }
    match Decimal::parse(field, separator)?.times(Decimal::from_whole(1))? {
        Rounded { value, exact: true } => Ok(value),
        _ => Err(BadNumber::Fractional),
    }
}

/// Whether a field is meant as a number, usable or not.
pub(super) fn is_number(field: &[u8]) -> bool {
    !matches!(Decimal::parse(field, b' '), Err(BadNumber::Malformed))
}

#[cfg(test)]
mod tests {
    use super::{BadNumber::*, *};

    #[test]
    fn whole_numbers_have_many_spellings() {
        for text in [
            "40",
            "+40",
            "040",
            "40.",
            "40.000",
            "40,0",
            "4e1",
            ".4E+2",
            "4.000000000000000000000000e+01",
        ] {
            assert_eq!(whole(text.as_bytes(), b' '), Ok(40), "{text}");
        }
        assert_eq!(whole(b"-0.0", b' '), Ok(0));
        assert_eq!(whole(b"18446744073709551615", b' '), Ok(u64::MAX));
    }

    #[test]
    fn other_numbers_are_told_apart() {
        for (why, texts) in [
            (
                Malformed,
                &["", ".", "nan", "inf", "4e", "0x10", "1.2.3", "4 0", "--4"][..],
            ),
            (Negative, &["-1", "−1", "-0.001"]),
            (
                Fractional,
                &["4.5", "1e-99", "4.00000000000000000000000001"],
            ),
            (TooLarge, &["1e20", "1e2000000000", "99999999999999999999"]),
            (Ambiguous, &["1,000", "1.000", "999,500"]),
        ] {
            for text in texts {
                assert_eq!(whole(text.as_bytes(), b';'), Err(why), "{text}");
            }
        }
    }

    #[test]
    fn products_are_decimal() {
        let product = |a: &str, b: &str| {
            let rounded = a
                .parse::<Decimal>()
                .unwrap()
                .times(b.parse().unwrap())
                .unwrap();
            (rounded.value, rounded.exact)
        };
        assert_eq!(product("0.29", "100"), (29, true));
        assert_eq!(product("1.005", "100"), (101, false));
        assert_eq!(product("1499", "0.001"), (1, false));
    }
}
