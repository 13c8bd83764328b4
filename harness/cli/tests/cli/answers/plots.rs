//! What a plot shows: its labels, the chosen rows, its axes, and parallel coordinates.

use std::fs;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{hotels, run};
use crate::support::Sandbox;

const SKYLINE: &str = r#"skyline t.csv --of "price min, rating max""#;
const FIRST_LEVEL: &str = "#0B3C8C";
const CHOSEN: &str = "#F26B0F";

struct Svg {
    markup: String,
    stderr: String,
}

#[track_caller]
fn plot(sandbox: &Sandbox, line: &str) -> Svg {
    let stderr = run(sandbox, &format!("{line} --plot p.svg"), 0).stderr;
    let markup = sandbox.read("p.svg");
    assert!(!markup.contains("NaN"));
    Svg { markup, stderr }
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    let (_, rest) = element.split_once(&format!(" {name}=\"")).unwrap();
    rest.split('"').next().unwrap()
}

/// In pixels, each of which has four units.
fn lengths<const N: usize>(element: &str, names: [&str; N]) -> [f64; N] {
    names.map(|name| attribute(element, name).parse::<f64>().unwrap() / 4.0)
}

impl Svg {
    fn elements(&self, tag: &str, part: &str) -> Vec<&str> {
        let is_one = |it: &&str| it.starts_with(tag) && it.contains(part);
        self.markup.split('<').filter(is_one).collect()
    }

    fn has_text(&self, text: &str) -> bool {
        self.markup.contains(&format!(">{text}<"))
    }

    #[track_caller]
    fn place_of(&self, text: &str) -> [f64; 2] {
        let texts = self.elements("text", "");
        let found = texts.iter().find(|it| it.ends_with(&format!(">{text}")));
        lengths(found.expect(text), ["x", "y"])
    }

    /// The centre and the radius of each but the legend's, from the left.
    fn marks(&self, colour: &str) -> Vec<[f64; 3]> {
        let discs = self.elements("circle", &format!("fill=\"{colour}\""));
        let mut marks = Vec::from_iter(discs[1..].iter().map(|it| lengths(it, ["cx", "cy", "r"])));
        marks.sort_by(|a, b| a[0].total_cmp(&b[0]));
        marks
    }

    /// The heights of each line's corners, but for the legend's.
    fn lines(&self, colour: &str) -> Vec<Vec<u32>> {
        let heights = |line: &&str| {
            let corners = attribute(line, "points").split(' ');
            Vec::from_iter(corners.map(|it| it.split_once(',').unwrap().1.parse().unwrap()))
        };
        let lines = self.elements("polyline", colour);
        let lines = lines.iter().map(heights);
        lines.filter(|heights| heights.len() > 2).collect()
    }
}

/// Its rows sum to the same, so all are on the skyline. Gives the query.
fn front(sandbox: &Sandbox, rows: usize, terms: usize) -> String {
    let mut random = Pcg64::seed_from_u64(1);
    let names = Vec::from_iter((0..terms).map(|term| format!("c{term}")));
    let mut csv = format!("name,{}\n", names.join(","));
    for row in 0..rows {
        let mut cells = Vec::from_iter((1..terms).map(|_| random.random_range(0..1_000_000)));
        cells.push(1_000_000 * terms - cells.iter().sum::<usize>());
        let cells = Vec::from_iter(cells.iter().map(usize::to_string));
        csv += &format!("run {row},{}\n", cells.join(","));
    }
    sandbox.write("t.csv", csv);
    format!(r#"skyline t.csv --of "{} min""#, names.join(" min, "))
}

#[test]
fn a_label_stands_beside_its_own_point() {
    let svg = plot(&hotels(), &format!("{SKYLINE} --label name"));
    let marks = svg.marks(FIRST_LEVEL);
    assert!(marks.len() == 3 && !svg.stderr.contains("no room"));
    for (name, [x, y, _]) in ["e", "a", "b"].into_iter().zip(marks) {
        let [label_x, label_y] = svg.place_of(name);
        assert!((x - label_x).hypot(y - label_y) < 25.0, "{name}");
    }
    assert!(!svg.has_text("c"));
}

#[test]
fn every_command_labels_by_any_of_its_columns() {
    let sandbox = hotels();
    sandbox.write("r.csv", "city,line,fare\nLima,Andes,50\nOslo,Fjord,10\n");
    let of = r#"--of "price min, rating max""#;
    run(&sandbox, &format!("cube build t.csv {of} --out c"), 0);
    let cube = format!("cube query c {of}");
    let groups = r#"aggregate t.csv --by city --of "avg(rating) as mean max, avg(price) min""#;
    let join = r#"join t.csv r.csv --on city --of "l.price + r.fare as cost min, l.rating max""#;
    for (line, columns, label) in [
        (SKYLINE, "name, CITY, price", "e, Lima, price=60"),
        (SKYLINE, "opened", "2022-02-02"),
        (groups, "city", "Oslo"),
        (groups, "city, mean", "Oslo, mean=6.25"),
        (join, "l.name, line, cost", "b, Fjord, cost=130"),
        (&cube, "row, price", "row=5, price=60"),
        (&cube, "name", "e"),
        (
            &format!("{SKYLINE} --mark --sort name"),
            "name, skyline",
            "e, true",
        ),
        ("similar t.csv --to price=100,rating=5", "name", "c"),
    ] {
        let svg = plot(&sandbox, &format!(r#"{line} --label "{columns}""#));
        assert!(svg.has_text(label), "{line}: {}", svg.markup);
    }
}

#[test]
fn labels_cover_nothing_and_those_without_room_are_counted() {
    for rows in [5, 30, 500] {
        let sandbox = hotels();
        let line = front(&sandbox, rows, 2);
        let svg = plot(&sandbox, &format!("{line} --label name"));
        let veils = svg.elements("rect", "opacity");
        let labels = veils
            .iter()
            .map(|it| lengths(it, ["x", "y", "width", "height"]));
        let labels = Vec::from_iter(labels);
        for (index, &[x, y, width, height]) in labels.iter().enumerate() {
            let (right, bottom) = (x + width, y + height);
            for other in &labels[..index] {
                let is_beside = other[0] >= right || other[0] + other[2] <= x;
                assert!(is_beside || other[1] >= bottom || other[1] + other[3] <= y);
            }
            for [cx, cy, radius] in svg.marks(FIRST_LEVEL) {
                assert!((cx - cx.clamp(x, right)).hypot(cy - cy.clamp(y, bottom)) >= radius);
            }
        }
        if rows < 500 {
            assert_eq!((labels.len(), &*svg.stderr), (rows, ""));
            continue;
        }
        let left_out = format!("no room for {}", rows - labels.len());
        assert!(labels.len() > 15 && svg.stderr.contains(&left_out));
        let extremes = run(&sandbox, &format!("{line} --top 2"), 0).stdout;
        for row in extremes.lines().skip(1) {
            assert!(svg.has_text(row.split(',').next().unwrap()), "{row}");
        }
    }
}

#[test]
fn any_text_of_a_label_or_a_title_stays_text() {
    let sandbox = hotels();
    let long = "long ".repeat(10_000);
    let rows = format!("<script>,1,1\n\u{1b}[2J,2,2\n,3,3\n東京,4,4\n{long},5,5\n");
    sandbox.write("t.csv", format!("name,price,rating\n{rows}"));
    let svg = plot(&sandbox, &format!("{SKYLINE} --label name --title <b>&"));
    for text in [
        "&lt;script&gt;",
        "\\u{1b}[2J",
        "(none)",
        "東京",
        "&lt;b&gt;&amp;",
    ] {
        assert!(svg.has_text(text), "{text}");
    }
    assert!(svg.markup.contains("…<") && svg.markup.len() < 20_000);
    run(&sandbox, &format!("{SKYLINE} --label name --plot p.pdf"), 0).says("lacks `京東`");
    let pdf = fs::read(sandbox.path("p.pdf")).unwrap();
    assert!(pdf.starts_with(b"%PDF"));
}

#[test]
fn the_chosen_stand_out_on_the_whole_skyline_of_each_group() {
    let sandbox = hotels();
    let svg = plot(&sandbox, &format!("{SKYLINE} --top 2"));
    let [skyline, chosen] = [FIRST_LEVEL, CHOSEN].map(|colour| svg.marks(colour));
    assert_eq!((skyline.len(), chosen.len()), (3, 2));
    assert!(chosen[0][..2] == skyline[0][..2] && chosen[1][..2] == skyline[2][..2]);
    assert!(chosen[0][2] > skyline[0][2]);

    let counts = |line: &str| {
        let svg = plot(&sandbox, line);
        [FIRST_LEVEL, CHOSEN].map(|colour| svg.marks(colour).len())
    };
    for (flags, expected) in [
        ("--top 1 --pick knee", [3, 1]),
        ("--top 2 --pick dominating", [3, 2]),
        ("--top-each 1 --mark", [3, 1]),
        ("--epsilon price=1000,rating=100", [3, 1]),
        ("--band 2", [3, 1]),
    ] {
        assert_eq!(counts(&format!("{SKYLINE} {flags}")), expected, "{flags}");
    }
    // The second row wins only in a term that breaks ties.
    sandbox.write("t.csv", "a,b,c\n1,5,5\n2,1,5\n3,9,1\n");
    let svg = plot(
        &sandbox,
        r#"skyline t.csv --of "a min then b min, c min" --top 1 --axes a,c"#,
    );
    assert_eq!(svg.marks(FIRST_LEVEL).len(), 2);

    // Each group has a skyline of two, though every row of the first beats those of the others.
    let group = |group: u32| format!("{group},{group},-{group}\n{group},99,{}\n", 50 - group);
    let rows =
        String::from_iter((1..=20).map(|it| group(it) + &format!("{it},,-{}\n", 30 + 2 * it)));
    sandbox.write("t.csv", format!("g,price,rating\n{rows}"));
    let line = r#"skyline t.csv --of "price min, rating max, g diff" --top 1"#;
    for (flags, count) in [("", 40), ("--nulls best", 60)] {
        let svg = plot(&sandbox, &format!("{line} {flags}"));
        assert_eq!(svg.marks(FIRST_LEVEL).len(), count);
    }
}

#[test]
fn axes_scales_and_the_size_can_be_set() {
    let sandbox = hotels();
    sandbox.write("t.csv", "price,rating\n1,1\n10,2\n100,3\n");
    let middle = |flags: &str| {
        let marks = plot(&sandbox, &format!("{SKYLINE} {flags}")).marks(FIRST_LEVEL);
        (100.0 * (marks[1][0] - marks[0][0]) / (marks[2][0] - marks[0][0])).round()
    };
    let flags = [
        "--linear price",
        "--log price",
        "--log x",
        "--axes rating,price",
    ];
    assert_eq!(flags.map(middle), [9.0, 50.0, 50.0, 50.0]);

    let svg = plot(&sandbox, &format!("{SKYLINE} --range price=5..200"));
    assert!(svg.marks(FIRST_LEVEL).len() == 2 && svg.has_text("200"));
    assert!(svg.markup.contains("leave out 1 row of the answer"));
    let svg = plot(&sandbox, &format!("{SKYLINE} --range y=7.. --size 500x400"));
    assert!(svg.stderr.contains("--range leaves all of the answer out"));
    assert!(svg.markup.starts_with(r#"<svg width="500" height="400""#));

    let line = r#"skyline t.csv --of "opened max, room min order(S, M, L)" --levels all"#;
    let ranges = r#"--range "opened=2020-01-01.., room=M..L""#;
    let svg = plot(&hotels(), &format!("{line} {ranges}"));
    assert!(svg.markup.contains("leave out 5 rows") && !svg.has_text("S"));
}

#[test]
fn settings_that_make_no_sense_are_refused() {
    let sandbox = hotels();
    let line = r#"skyline t.csv --of "price min, rating - 5 as gain max, opened max""#;
    run(&sandbox, &format!("{line} --label name"), 2).says("add --plot");
    for (flags, message) in [
        ("--label nmae", "`name`"),
        ("--axes price,gian", "`gain`"),
        ("--axes price", "from 2 to 20 axes"),
        ("--axes price,price", "named twice"),
        ("--log x", "unknown term"),
        ("--log gain", "negative values"),
        ("--log opened", "not numbers"),
        ("--log price --linear price", "--linear names `price` too"),
        ("--log price --range price=0..90", "must lie above 0"),
        ("--range price=90..90", "is empty"),
        ("--range price=..", "at least one end"),
        ("--range price=1..,price=2..", "two ranges"),
        ("--range price=1-9", "as in price=50..200"),
        ("--range price=1..inf", "not a finite number"),
        ("--range opened=3..", "not a date"),
        ("--size 800", "as in 960x540"),
        ("--size 99999x500", "from 240 to 3000"),
        ("--size 240x240", "too small"),
    ] {
        run(&sandbox, &format!("{line} --plot p.svg {flags}"), 2).says(message);
        assert!(!sandbox.path("p.svg").exists());
    }
}

#[test]
fn above_four_terms_the_better_is_higher_on_each_parallel_axis() {
    let sandbox = hotels();
    sandbox.write("t.csv", "name,a,b,c,d,e\nbest,1,9,1,9,1\nworst,5,2,,2,7\n");
    let line = r#"skyline t.csv --of "a min, b max, c min, d max, e min" --levels 2"#;
    let svg = plot(&sandbox, &format!("{line} --label name"));
    let [best, worst] = [FIRST_LEVEL, "#1F9EC8"].map(|colour| svg.lines(colour).remove(0));
    assert_eq!(best.len(), 5);
    assert!(best.iter().zip(&worst).all(|(best, worst)| best < worst));
    assert!(svg.place_of("best")[1] < svg.place_of("worst")[1] && svg.has_text("none"));
}

#[test]
fn of_a_large_answer_a_sample_is_drawn_and_the_plot_says_so() {
    for terms in [4, 10] {
        let sandbox = hotels();
        let line = front(&sandbox, 5000, terms);
        let markup = plot(&sandbox, &format!("{line} -o out.csv")).markup;
        let drawn = markup.matches("<polyline").count() + markup.matches("<circle").count();
        assert!(
            drawn < 10_000 / (terms - 3) && markup.len() < 2_000_000,
            "{drawn}"
        );
        assert!(markup.contains("a sample"));
        // A line with a plain opacity takes a renderer a whole layer.
        assert!(!markup.contains("fill=\"none\" opacity"));
    }
}
