//! The stored index: its format, and damage to it.

use std::fs;
use std::path::Path;

use skyproof_core::Aggregation::{Avg, Sum};
use skyproof_core::{Error, GroupRow};
use skyproof_moolap::{Index, Labels, Sibs, Stream};

use crate::{ask, env, facts, minimise, run};

const VERSION_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1.index");
const VERSION_2: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v2.index");

fn sample() -> (skyproof_core::Facts, Labels) {
    let large = (0..100).map(|row| (0, [f64::from(row), 0.25]));
    let data = facts(large.chain([(1, [2.0, f64::NAN]), (1, [-1.0, 30.0]), (2, [60.0, 40.0])]));
    let keys = ["north", "", "süd"].map(Vec::from).into();
    (
        data,
        Labels {
            by: vec!["region".into()],
            measures: vec!["m1".into(), "m2".into()],
            keys,
            notes: String::new(),
        },
    )
}

fn refusal(bytes: &[u8]) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(file.path(), bytes).unwrap();
    assert!(Index::is_at(file.path()));
    match Index::open(file.path(), &env().disk) {
        Err(Error::Input(reason)) => reason,
        _ => panic!("the index was not refused as bad input"),
    }
}

#[test]
fn every_version_opens_whole() {
    [VERSION_1, VERSION_2]
        .into_iter()
        .for_each(assert_opens_whole);
}

fn assert_opens_whole(path: &str) {
    let index = Index::open(Path::new(path), &env().disk).unwrap();
    let (data, labels) = sample();
    assert_eq!(
        (index.labels(&env().disk).unwrap(), index.rows()),
        (labels, 103)
    );
    let answer = ask(&index, &minimise(&[(Avg, "m1"), (Sum, "m2")]), &mut env()).unwrap();
    assert_eq!(
        answer,
        [
            GroupRow::new(0, &[49.5, 25.0]),
            GroupRow::new(1, &[0.5, 30.0])
        ]
    );
    let query = minimise(&[(Sum, "m1^2"), (Avg, "m1*m2")]);
    let expected = run(&Stream, &data, &query, &mut env());
    assert_eq!(ask(&index, &query, &mut env()).unwrap(), expected);
    assert_eq!(
        run(&Sibs, &index.facts(&env()), &query, &mut env()),
        expected
    );
}

#[test]
fn a_new_index_has_the_bytes_of_the_fixture() {
    let dir = tempfile::tempdir().unwrap();
    let (data, labels) = sample();
    Index::store(&data, &labels, &[], &dir.path().join("index"), &env()).unwrap();
    assert!(
        fs::read(dir.path().join("index")).unwrap() == fs::read(VERSION_2).unwrap(),
        "a new format needs a new version"
    );
}

#[test]
fn the_annex_is_kept_and_checked() {
    let dir = tempfile::tempdir().unwrap();
    let (data, labels) = sample();
    let path = dir.path().join("index");
    let annex = Vec::from_iter((0..10_000).map(|at| at as u8));
    Index::store(&data, &labels, &annex, &path, &env()).unwrap();
    let index = Index::open(&path, &env().disk).unwrap();
    assert_eq!(index.annex(&env().disk).unwrap(), annex);
    let mut bytes = fs::read(&path).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    assert!(refusal(&bytes).contains("is damaged"));
}

#[test]
fn any_damaged_byte_is_refused() {
    let whole = fs::read(VERSION_1).unwrap();
    for at in (0..16)
        .chain(24..80)
        .chain((80..whole.len()).step_by(101))
        .chain([whole.len() - 1])
    {
        let mut bytes = whole.clone();
        bytes[at] ^= 0x40;
        let reason = refusal(&bytes);
        assert!(
            reason.contains("is damaged") || (at < 80 && reason.contains("is truncated")),
            "byte {at}: {reason}"
        );
    }
    assert!(refusal(&[&whole[..], b"more"].concat()).contains("past its end"));
}

#[test]
fn any_cut_is_refused() {
    let whole = fs::read(VERSION_1).unwrap();
    for length in [1, 15, 16, 71, 72, 4095, 4096, 8192, whole.len() - 1] {
        assert!(refusal(&whole[..length]).contains(&format!("is truncated: it has {length} of")));
    }
}

#[test]
fn a_newer_version_is_refused() {
    let mut bytes = fs::read(VERSION_1).unwrap();
    bytes[16] = 3;
    assert!(refusal(&bytes).contains("is a newer index, of format version 3"));
}

#[test]
fn damage_in_a_large_index_shows_when_the_page_is_used() {
    let dir = tempfile::tempdir().unwrap();
    let (mut data, labels) = sample();
    let path = dir.path().join("index");
    data.tuple_bytes = 200_000;
    Index::store(&data, &labels, &[], &path, &env()).unwrap();
    let mut bytes = fs::read(&path).unwrap();
    bytes[500_000] ^= 1;
    fs::write(&path, bytes).unwrap();
    let index = Index::open(&path, &env().disk).unwrap();
    for error in [
        ask(&index, &minimise(&[(Avg, "2*m2")]), &mut env()).unwrap_err(),
        index.verify(&env().disk).unwrap_err(),
    ] {
        assert!(
            error.to_string().contains("page 2 fails its checksum"),
            "{error}"
        );
    }
}
