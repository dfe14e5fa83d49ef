//! The wire format of Protocol Buffers, as far as OpenStreetMap's files use it. Each function gives `None` for damage.

/// The value of one field.
#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Number(u64),
    Bytes(&'a [u8]),
}

/// The fields of a message, each with its number, in the order of the file.
pub(super) struct Message<'a>(Vec<(u64, Value<'a>)>);

impl<'a> Message<'a> {
    pub fn parse(mut bytes: &'a [u8]) -> Option<Self> {
        let mut fields = Vec::new();
        while !bytes.is_empty() {
            let key = varint(&mut bytes)?;
            let value = match key & 7 {
                0 => Value::Number(varint(&mut bytes)?),
                kind @ (1 | 2 | 5) => {
                    let length = if kind == 2 {
                        varint(&mut bytes)?
                    } else if kind == 1 {
                        8
                    } else {
                        4
                    };
                    Value::Bytes(bytes.split_off(..usize::try_from(length).ok()?)?)
                }
                _ => return None,
            };
            fields.push((key >> 3, value));
        }
        Some(Self(fields))
    }

    fn values(&self, field: u64) -> impl Iterator<Item = Value<'a>> {
        self.0.iter().filter(move |it| it.0 == field).map(|it| it.1)
    }

    /// The strings or the messages in a repeated field.
    pub fn all(&self, field: u64) -> impl Iterator<Item = &'a [u8]> {
        self.values(field).filter_map(|value| if let Value::Bytes(bytes) = value { Some(bytes) } else { None })
    }

    pub fn number(&self, field: u64) -> Option<u64> {
        self.values(field).find_map(|value| if let Value::Number(number) = value { Some(number) } else { None })
    }

    /// The numbers in a repeated field, packed or not.
    pub fn numbers(&self, field: u64) -> Option<Vec<u64>> {
        let mut numbers = Vec::new();
        for value in self.values(field) {
            match value {
                Value::Number(number) => numbers.push(number),
                Value::Bytes(mut bytes) => {
                    while !bytes.is_empty() {
                        numbers.push(varint(&mut bytes)?);
                    }
                }
            }
        }
        Some(numbers)
    }

    /// The signed numbers in a field that stores each as its difference from the one before.
    pub fn running_sums(&self, field: u64) -> Option<Vec<i64>> {
        let add = |sum: &mut i64, coded: u64| {
            // The lowest bit is the sign.
            *sum = sum.wrapping_add((coded >> 1) as i64 ^ -((coded & 1) as i64));
            Some(*sum)
        };
        Some(self.numbers(field)?.into_iter().scan(0, add).collect())
    }
}

/// A number in groups of seven bits, the least first. The highest bit of a byte says that another follows.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
    Some(bytes.split_off(..length)?.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
}
