//! Several files and folders as one table.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::typed::{fixture, lines};
use super::*;

fn folder<N: AsRef<Path>, B: AsRef<[u8]>>(files: impl IntoIterator<Item = (N, B)>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn open(folder: &TempDir, source: Option<&str>) -> Result<Box<dyn File>> {
    skyproof_files::open_all(
        &[folder.path()],
        source,
        &Default::default(),
        &Default::default(),
    )
}

#[test]
fn a_folder_is_its_tables_in_order_with_the_keys_of_its_paths() {
    let runs = folder([
        ("lr=0.5,seed=10/m.json", "{\"X\": 3, \"late\": \"z\"}"),
        ("lr=0.5,seed=2/m.csv", "y;x\nq;2\n"),
        ("lr=0.1/seed=a%2Fb/part-0", "x,y\n1,\"p,\"\n"),
        ("lr=0.1/_SUCCESS", ""),
        ("lr=0.1/train.log", "x,y\n9,9\n"),
        (".hidden/m.csv", "x,y\n9,9\n"),
        ("notes.txt", "a good run\n"),
        ("empty.csv", ""),
    ]);
    std::os::unix::fs::symlink("lr=0.1", runs.path().join("latest")).unwrap();
    let table = open(&runs, Some("file")).unwrap();
    let column = |name| numbers_in(&*table, table.column(name).unwrap());
    assert_eq!(column("x").unwrap(), [1.0, 2.0, 3.0].map(Number::from));
    assert_eq!(column("lr").unwrap(), [0.1, 0.5, 0.5].map(Number::from));
    let root = format!("{}/", runs.path().display());
    let printed = lines(&*table, &[0, 2]).unwrap().join("\n");
    let expected = "y,x,late,lr,seed,file\n\"p,\",1,,0.1,a/b,lr=0.1/seed=a%2Fb/part-0\n\
        ,3,z,0.5,10,\"lr=0.5,seed=10/m.json\"";
    assert_eq!(printed.replace(&root, ""), expected);
    let skipped =
        "empty files skipped: empty.csv; files that are not such tables skipped: notes.txt";
    assert_eq!(warnings_of(&*table).join("; ").replace(&root, ""), skipped);
    assert_error(column("late"), "part-0: it has no column `late`, unlike");
    assert_error(open(&runs, Some("x")), "`x` is not free");
}

#[test]
fn files_whose_columns_disagree_are_named() {
    for (first, second, message) in [
        ("5", "2024-03-01", "b.csv, column `x`: it holds dates"),
        ("$5", "5 €", "b.csv, column `x`: it holds amounts in"),
        ("5 ms", "5 s", "write both in the same units"),
        ("5%", "5", "--mixed-units"),
        ("2024-03-01 10:00", "2024-03-01 10:00Z", "--utc-offset"),
        ("5", "6\nseven", "b.csv, line 3, column `x`: `seven`"),
    ] {
        let files = [("a.csv", first), ("b.csv", second)];
        let files = folder(files.map(|(name, cells)| (name, format!("x\n{cells}\n"))));
        assert_error(numbers_in(&*open(&files, None).unwrap(), 0), message);
    }
}

#[test]
fn mixed_forms_keep_the_types_that_they_share() {
    let typed = ["pandas.parquet", "duckdb.parquet"];
    let files = folder(typed.map(|name| (name, fixture(name))));
    let is_typed = |table: &dyn File| {
        let price = table.column("price").unwrap();
        assert_eq!(numbers_in(table, price).unwrap()[4], 12.5.into());
        let fetched = table.fetch_native(&[0, 7], &[table.column("id").unwrap()]);
        fetched.unwrap()[0].as_ref().map(|cells| cells.len())
    };
    assert_eq!(is_typed(&*open(&files, None).unwrap()), Some(2));
    fs::write(files.path().join("runs.csv"), fixture("runs.csv")).unwrap();
    assert_eq!(is_typed(&*open(&files, None).unwrap()), None);
}

#[test]
fn text_keeps_its_type_among_writers_but_a_column_from_a_path_has_none() {
    let files = folder([
        ("a.parquet", fixture("pandas.parquet")),
        ("b.arrows", fixture("polars.arrows")),
        ("id=7/c.parquet", fixture("range.parquet")),
    ]);
    let table = open(&files, None).unwrap();
    let [name, id] = ["name", "id"].map(|name| table.column(name).unwrap());
    assert_eq!(numbers_in(&*table, id).unwrap()[9], 7.0.into());
    let fetched = table.fetch_native(&[0, 4, 9], &[name, id]).unwrap();
    let names = arrow_array::LargeStringArray::from(vec![Some("ash"), Some("ash"), None]);
    assert_eq!(fetched, [Some(std::sync::Arc::new(names) as _), None]);
}

#[test]
fn files_that_do_not_stay_open_are_read_again() {
    let files = folder((0..120).map(|run| (format!("{run}.csv"), format!("x\n{run}\n-{run}\n"))));
    let table = open(&files, None).unwrap();
    assert_eq!(numbers_in(&*table, 0).unwrap().len(), 240);
    assert_eq!(
        lines(&*table, &[3, 200, 239]).unwrap(),
        ["x", "-1", "100", "-119"]
    );
    fs::write(files.path().join("100.csv"), "x\n1\n").unwrap();
    let error = table.typed_rows(&[200]).unwrap_err().to_string();
    assert!(error.contains("100.csv changed"), "{error}");
}

#[test]
fn an_output_never_replaces_a_table_of_the_folder() {
    let files = folder([("a/m.csv", "x\n1\n"), ("front.png", "")]);
    let spare =
        |name| skyproof_files::spare_inputs("output", &files.path().join(name), &[files.path()]);
    assert_error(spare("a/m.csv"), "would overwrite the input");
    assert!(spare("front.png").is_ok() && spare("best.csv").is_ok());
}
