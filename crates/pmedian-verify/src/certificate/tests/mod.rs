//! Certificates are written here as text: a letter is a step, `7` a number, `7.` a real, and `[2 5]` a list of ids.

mod random;
mod rules;

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

fn push_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn assemble(text: &str) -> Vec<u8> {
    let (mut bytes, text) = (SIGNATURE.to_vec(), text.replace('[', " [ ").replace(']', " ] "));
    let mut words = text.split_whitespace();
    while let Some(word) = words.next() {
        if word == "[" {
            let ids: Vec<u64> = words.by_ref().take_while(|&word| word != "]").map(|id| id.parse().unwrap()).collect();
            push_number(&mut bytes, ids.len() as u64);
            let firsts = std::iter::once(0).chain(ids.iter().map(|id| id + 1));
            ids.iter().zip(firsts).for_each(|(id, first)| push_number(&mut bytes, id - first));
        } else if let Ok(number) = word.parse() {
            push_number(&mut bytes, number);
        } else if let Ok(real) = word.parse::<f64>() {
            push_number(&mut bytes, real.to_bits().swap_bytes());
        } else {
            bytes.extend(word.bytes());
        }
    }
    bytes
}

fn compressed(content: &[u8]) -> Vec<u8> {
    let mut file = GzEncoder::new(Vec::new(), Compression::none());
    file.write_all(content).unwrap();
    file.finish().unwrap()
}

fn bound_of_file(instance: &Instance, p: Option<usize>, mut file: &[u8]) -> Result<f64> {
    lower_bound(instance, instance.sites_to_open(p).unwrap(), &mut file)
}

/// The bound of the certificate that has `text` after the instance's size.
fn bound_of(instance: &Instance, p: Option<usize>, text: &str) -> Result<f64> {
    let content = assemble(&format!("{} {} {text}", instance.client_count(), instance.site_count()));
    bound_of_file(instance, p, &compressed(&content))
}

/// A proof that branches on each of `sites`, and evaluates every leaf.
fn exhaustive(sites: &[usize]) -> String {
    sites.split_first().map_or("E".to_owned(), |(site, rest)| format!("S {site} {0} {0}", exhaustive(rest)))
}
