//! LaTeX that compiles with no package, in any engine and font encoding.

use super::{Align, Table};

/// In points, at `\small` in a document of 10 points.
const LETTER_WIDTH: f64 = 4.7;
const COLUMN_GAP: f64 = 12.0;

/// What pdfLaTeX sets in its default encoding.
const SAFE_LETTERS: &str =
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĂăĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž–—‘’“”…";
const GREEK: [&str; 25] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "mathit{o}",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "varphi",
    "chi",
    "psi",
    "omega",
];
const SIGNS: [(char, &str); 12] = [
    ('µ', "mu"),
    ('×', "times"),
    ('±', "pm"),
    ('·', "cdot"),
    ('≤', "leq"),
    ('≥', "geq"),
    ('≈', "approx"),
    ('∞', "infty"),
    ('→', "to"),
    ('Δ', "Delta"),
    ('Σ', "Sigma"),
    ('Ω', "Omega"),
];

fn symbol(letter: char) -> Option<&'static str> {
    let greek = (letter as usize).checked_sub('α' as usize).and_then(|at| GREEK.get(at)).copied();
    greek.or(SIGNS.iter().find(|(sign, _)| *sign == letter).map(|(_, name)| *name))
}

pub(crate) fn escape(text: &str) -> String {
    let (mut out, mut previous) = (String::new(), ' ');
    for letter in text.chars() {
        out += &match letter {
            '\\' => r"\textbackslash{}".into(),
            '^' => r"\textasciicircum{}".into(),
            '~' => r"\textasciitilde{}".into(),
            '<' => r"\textless{}".into(),
            '>' => r"\textgreater{}".into(),
            '|' => r"\textbar{}".into(),
            '"' => r"\texttt{\char34}".into(),
            '`' => r"\`{}".into(),
            '_' | '%' | '&' | '#' | '$' | '{' | '}' => format!("\\{letter}"),
            // At the start of a row, `\\` would take them for its own.
            '[' | ']' | '*' => format!("{{{letter}}}"),
            // Two would become one dash or quotation mark.
            '-' | '\'' | ',' if previous == letter => format!("{{}}{letter}"),
            _ if letter.is_control() || letter.is_whitespace() => " ".into(),
            _ if letter.is_ascii() || SAFE_LETTERS.contains(letter) => letter.into(),
            _ => match symbol(letter) {
                Some(name) => format!("$\\{name}$"),
                // pdfLaTeX would stop at it. The engines that know Unicode define `\Umathchar`.
                None => format!("\\ifdefined\\Umathchar {letter}\\else{{[}}U+{:04X}{{]}}\\fi{{}}", letter as u32),
            },
        };
        previous = letter;
    }
    out
}

impl Table {
    fn is_prose(&self) -> bool {
        self.columns.iter().any(|(_, align)| matches!(align, Align::Wrapped(_)))
    }

    /// The columns in blocks that each fit `width`, and start with the first.
    fn blocks(&self, width: f64) -> Vec<Vec<usize>> {
        let need = |column: usize| {
            let cells = self.rows.iter().map(|row| &row[column]).chain([&self.columns[column].0]);
            cells.map(|cell| cell.chars().count()).max().unwrap_or(0) as f64 * LETTER_WIDTH + COLUMN_GAP
        };
        let mut blocks = vec![vec![0]];
        for column in 1..self.columns.len() {
            let last = blocks.last_mut().expect("it starts with one");
            let needed = last.iter().map(|&each| need(each)).sum::<f64>() + need(column) - COLUMN_GAP;
            if last.len() == 1 || needed <= width || self.is_prose() {
                last.push(column);
            } else {
                blocks.push(vec![0, column]);
            }
        }
        blocks
    }

    fn tabular(&self, block: &[usize]) -> String {
        let kinds = String::from_iter(block.iter().map(|&column| match self.columns[column].1 {
            Align::Left => "l".into(),
            Align::Right => "r".into(),
            Align::Wrapped(share) => format!("p{{{share}\\linewidth}}"),
        }));
        let line = |row: &Vec<String>| {
            let cell = |&column: &usize| match self.columns[column].1 {
                Align::Wrapped(_) => format!("\\raggedright {}", escape(&row[column])),
                _ => escape(&row[column]),
            };
            let end = if self.is_prose() { r"\tabularnewline" } else { r"\\" };
            format!("    {} {end}\n", Vec::from_iter(block.iter().map(cell)).join(" & "))
        };
        let header = line(&self.columns.iter().map(|(name, _)| name.clone()).collect());
        let rows = String::from_iter(self.rows.iter().map(line));
        format!(
            "  \\begin{{tabular}}{{@{{}}{kinds}@{{}}}}\n    \\toprule\n{header}    \\midrule\n{rows}    \\bottomrule\n  \
             \\end{{tabular}}\n"
        )
    }

    /// A float for a column of `width` points; prose spans the page. `label` needs no escaping.
    pub(crate) fn to_latex(&self, label: &str, width: f64) -> String {
        let float = if self.is_prose() { "table*" } else { "table" };
        let blocks = Vec::from_iter(self.blocks(width).iter().map(|block| self.tabular(block)));
        // With `booktabs` loaded, its rules take the place of these.
        let rules =
            ["top", "mid", "bottom"].map(|rule| format!("\\providecommand{{\\{rule}rule}}{{\\hline}}")).concat();
        format!(
            "\\begin{{{float}}}\n  \\centering\\small\n  {rules}\n  \\caption{{{}}}\n  \\label{{tab:{label}}}\n{}\
             \\end{{{float}}}\n",
            escape(&self.caption),
            blocks.join("  \\par\\medskip\n"),
        )
    }
}
