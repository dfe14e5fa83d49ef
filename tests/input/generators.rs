//! Random instances.

use pmedian::instance::generate::{Generator, Kind};
use pmedian::instance::{ClientId, SiteId};
use sha2::{Digest, Sha256};

use crate::support::*;

const KINDS: [Kind; 4] = [Kind::Uniform, Kind::Clustered, Kind::Rw, Kind::Odm];

fn written(kind: Kind, n: usize, seed: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    Generator::new(kind, n, seed).write(&mut bytes).unwrap();
    bytes
}

#[test]
fn a_seed_gives_the_same_file_in_every_version() {
    let hash =
        |kind| Sha256::digest(written(kind, 100, 1))[..6].iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    assert_eq!(KINDS.map(hash), ["713014d1fe6c", "aaf194ff3255", "9738e71edccc", "8973ee2c23f8"]);
    KINDS.into_iter().for_each(|kind| {
        assert_ne!(table(&read(written(kind, 9, 1)).instance), table(&read(written(kind, 9, 2)).instance))
    });
}

#[test]
fn the_file_and_the_instance_in_memory_are_the_same() {
    for (kind, n) in KINDS.into_iter().flat_map(|kind| [(kind, 1), (kind, 2), (kind, 60)]) {
        assert_eq!(table(&read(written(kind, n, 3)).instance), table(&Generator::new(kind, n, 3).instance().unwrap()));
    }
    let loaded = Folder::with(&[]).read("generate = { kind = 'rw', n = 5, seed = 3 }").unwrap();
    assert_eq!(
        (loaded.instance.name(), table(&loaded.instance)),
        ("rw5-s3", table(&read(written(Kind::Rw, 5, 3)).instance))
    );
}

#[test]
fn rw_costs_are_asymmetric_and_take_every_value_from_1_to_n() {
    let instance = Generator::new(Kind::Rw, 30, 0).instance().unwrap();
    let cost = |i, j| instance.cost(ClientId::new(i), SiteId::new(j)).unwrap() as u32;
    let values: std::collections::BTreeSet<_> = (0..900).map(|at| cost(at / 30, at % 30)).collect();
    assert!(values.into_iter().eq(1..=30));
    assert!((1..30).any(|j| cost(0, j) != cost(j, 0)));
}

#[test]
fn an_odm_configuration_is_replaced_only_by_dearer_ones_and_the_first_replaces_all() {
    let instance = Generator::new(Kind::Odm, 80, 0).instance().unwrap();
    let cost = |i, j| instance.cost(ClientId::new(i), SiteId::new(j));
    for (i, j) in (0..80).flat_map(|i| (0..80).map(move |j| (i, j))) {
        assert!(cost(i, i) > Some(0.0) && cost(i, 0).is_some());
        if i != j && cost(i, j).is_some() {
            assert!(cost(i, j) > cost(i, i) && cost(j, i).is_none());
            assert!((0..80).all(|k| cost(j, k).is_none() || cost(i, k).is_some()));
        }
    }
}

#[test]
fn the_command_writes_to_a_file_or_a_pipe_and_refuses_no_clients() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.run("generate clustered -n 20 --seed 4").stdout.into_bytes(), written(Kind::Clustered, 20, 4));
    folder.run("generate odm -n 20 -o odm.csv.gz").ends_with(0, &[]);
    assert_eq!(
        table(&folder.read("path = 'odm.csv.gz'").unwrap().instance),
        table(&read(written(Kind::Odm, 20, 0)).instance)
    );
    folder.run("generate rw -n 0 -o none.csv").ends_with(2, &["at least one client"]);
    folder.run("generate rw -n 1000000").ends_with(2, &["limit"]);
    assert!(!folder.path("none.csv").exists());
}
