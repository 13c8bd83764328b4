//! What the project relies on is pinned or stated, and each package is fit to publish.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn text(path: impl AsRef<Path>) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

#[test]
fn actions_and_linters_are_pinned() {
    for workflow in fs::read_dir(root().join(".github/workflows")).unwrap() {
        let workflow = text(workflow.unwrap().path());
        for (_, action) in workflow
            .lines()
            .filter_map(|line| line.split_once("uses: "))
        {
            let version = action.split(['@', ' ']).nth(1).unwrap_or_default();
            let is_commit = version.len() == 40 && version.bytes().all(|it| it.is_ascii_hexdigit());
            assert!(is_commit, "{action}");
        }
    }
    let tools = text(".ci/python-tools.txt");
    for linter in ["mypy==", "ruff=="] {
        assert!(
            tools.lines().any(|line| line.starts_with(linter)),
            "{linter}"
        );
    }
}

#[test]
fn the_readme_says_what_windows_needs() {
    assert!(text("README.md").contains("on Windows also WSL"));
}

#[test]
fn each_package_has_the_metadata_of_a_registry() {
    let listed = Command::new(env!("CARGO"))
        .args(["metadata", "--no-deps", "--offline", "--format-version=1"])
        .current_dir(root())
        .output();
    let workspace: Value = serde_json::from_slice(&listed.unwrap().stdout).unwrap();
    for package in workspace["packages"].as_array().unwrap() {
        let name = &package["name"];
        for field in ["description", "license", "readme", "rust_version"] {
            assert!(package[field].is_string(), "{name} has no {field}");
        }
        for field in ["keywords", "categories"] {
            assert!(package[field][0].is_string(), "{name} has no {field}");
        }
        let manifest = Path::new(package["manifest_path"].as_str().unwrap());
        for license in ["LICENSE-APACHE", "LICENSE-MIT"] {
            assert!(
                manifest.with_file_name(license).is_file(),
                "{name} has no {license}"
            );
        }
    }
}
