//! Seeded properties of the readers: decoration changes nothing, and nothing unknown passes the gate.

use fastrand::Rng;
use rust_xlsxwriter::{Format, Workbook};

use crate::spreadsheets::cells;
use crate::support::*;

fn pick<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.usize(..options.len())]
}

/// A random corridor with derived tables in `t/`.
fn random_scheme(random: &mut Rng) -> (Folder, Vec<Vec<String>>) {
    let folder = scheme(corridor(1, random.usize(2..4)));
    folder.write("s.yaml", folder.run("derive s.yaml --csv t").exits(0).out);
    let mut table = cells(&folder.read("t/control_table.csv"));
    if random.bool() {
        // A star on a point that is run over is only a warning, and has to be read back like any other.
        let normal = table[0].iter().position(|heading| heading == "Normal").unwrap();
        let row = table[1..].iter_mut().find(|row| !row[normal].is_empty()).unwrap();
        row[normal].push('*');
        let lines: Vec<String> = table.iter().map(|row| row.join(",")).collect();
        folder.write("t/control_table.csv", lines.join("\n"));
    }
    (folder, table)
}

/// Upper and lower headings.
fn heading(random: &mut Rng, plain: &str) -> (&'static str, &'static str) {
    let options: &[(&str, &str)] = match plain {
        "Route" => &[("", "Route"), ("", "ROUTE No."), ("Route", "")],
        "Signal" => &[("", "Signal"), ("Signal", "Entry"), ("", "Entrance signal")],
        "Via" => &[("", "Via"), ("Signals", "Via")],
        "To" => &[("", "Exit signal"), ("Signal", "Exit")],
        "Normal" => &[("Points", "Normal"), ("", "Points set, locked and detected normal"), ("Points", "N")],
        "Reverse" => &[("Points", "Reverse"), ("", "Points to be set and locked reverse"), ("Points", "R")],
        "Clear" => &[("", "Requires track circuits clear"), ("Track circuits", "Clear"), ("Tracks", "")],
        "Conflicts" => &[("", "Opposing routes"), ("Conflicting", "Routes")],
        _ => &[("", "Route released by"), ("Release", "")],
    };
    options[random.usize(..options.len())]
}

fn decorated(random: &mut Rng, table: &[Vec<String>]) -> Vec<Vec<String>> {
    let (upper, lower): (Vec<_>, Vec<_>) = table[0].iter().map(|plain| heading(random, plain)).unzip();
    // A heading with nothing under it stands in the upper row, as it does when the two are merged.
    let rows = upper.iter().zip(&lower).map(|pair| if pair.0.is_empty() { (pair.1, &"") } else { pair });
    let (upper, lower): (Vec<String>, Vec<String>) =
        rows.map(|(a, b)| (a.to_string(), b.to_string())).unzip();
    let mut rows = vec![vec!["Control table, revision B".into()], Vec::new(), upper, lower];
    for (above, row) in table.iter().zip(&table[1..]) {
        let (mut own, mut continued) = (row.clone(), vec![String::new(); row.len()]);
        for column in 4..8 {
            let mut names: Vec<&str> = row[column].split_whitespace().collect();
            if random.u8(..6) == 0 {
                continued[column] = names.split_off(names.len() / 2).join(", ");
            }
            own[column] = match (&names[..], random.u8(..8)) {
                ([], _) => pick(random, &["", "-", "N/A", "none"]).into(),
                ([first, _, .., last], 0)
                    if column == 6 && !row[4..6].concat().is_empty() && names.len() < 4 =>
                {
                    format!("{first}{}{last}", pick(random, &["-", " – ", " to "]))
                }
                (_, 1) => names.join(" ").to_lowercase(),
                (_, 2) => names.join(" ") + pick(random, &[" #1", " (note 2)", "†"]),
                _ => names.join(pick(random, &[" ", ", ", "; ", "\n", "/", " / ", " & "])),
            };
        }
        if above[1] == row[1]
            && rows.last().is_some_and(|last| last.get(1).is_some_and(|signal| !signal.is_empty()))
        {
            own[1] = pick(random, &[&row[1], "\"", "ditto"]).into();
        }
        rows.push(own);
        rows.extend(Some(continued).filter(|row| !row.concat().is_empty()));
    }
    rows.extend([Vec::new(), vec!["Checked: KL".into()]]);
    let mut order: Vec<usize> = (0..table[0].len()).collect();
    random.shuffle(&mut order);
    let shuffled = |row: Vec<String>| {
        if row.len() > 1 { order.iter().map(|&at| row[at].clone()).collect() } else { row }
    };
    rows.into_iter().map(shuffled).collect()
}

/// As CSV or as a workbook, which the reader tells apart by content.
fn saved(random: &mut Rng, rows: &[Vec<String>]) -> Vec<u8> {
    if random.bool() {
        let separator = *random.choice(b",;\t").unwrap();
        let mut writer =
            csv::WriterBuilder::new().flexible(true).delimiter(separator).from_writer(Vec::new());
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        return writer.into_inner().unwrap();
    }
    let (mut book, plain, struck) = (Workbook::new(), Format::new(), Format::new().set_font_strikethrough());
    let sheet = book.add_worksheet();
    for (row, cells) in (0..).zip(rows) {
        for (column, cell) in (0..).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            match row > 3 && cell.contains(' ') && cells.len() > 1 && random.u8(..9) == 0 {
                true => sheet.write_rich_string(row, column, &[(&struck, "Old, "), (&plain, cell)]).unwrap(),
                false => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    book.save_to_buffer().unwrap()
}

fn printed(folder: &Folder) -> String {
    let out = folder.run("import s.yaml").exits(0).out;
    out[out.find("\nformat: ").map_or(0, |at| at + 1)..].to_owned()
}

#[test]
fn tables_with_random_decoration_read_back_equal() {
    for seed in 0..6 {
        let random = &mut Rng::with_seed(seed);
        let (folder, table) = random_scheme(random);
        let plain = printed(&folder);
        for _ in 0..15 {
            let rows = decorated(random, &table);
            folder.write("t/control_table.csv", saved(random, &rows));
            assert_eq!(printed(&folder), plain, "seed {seed}: {rows:?}");
        }
    }
}

const UNKNOWN: [&str; 12] = [
    "Approach locking",
    "not",
    "Emergency",
    "occupied",
    "Crank handle",
    "alternative",
    "released",
    "if",
    "only",
    "≠",
    "Back locked by",
    "no",
];

#[test]
fn an_unknown_column_or_heading_word_never_passes_the_gate() {
    let random = &mut Rng::with_seed(1);
    let (folder, table) = random_scheme(random);
    folder.run("lint s.yaml --deny warnings").exits(0);
    for _ in 0..150 {
        let (mut rows, word, column) = (table.clone(), pick(random, &UNKNOWN), random.usize(4..8));
        let mut second_row = vec![String::new(); table[0].len()];
        second_row[column] = word.into();
        match random.u8(..4) {
            0 => rows[0][column] = format!("{word} {}", table[0][column]),
            1 if word != "no" => rows.insert(random.usize(..2), second_row),
            _ => {
                let (filled, text) = (
                    random.usize(1..table.len()),
                    pick(random, &["x", "LC1", "30", &table[1][6]]).to_owned(),
                );
                for (index, row) in rows.iter_mut().enumerate() {
                    row.insert(
                        column,
                        if index == 0 {
                            word.into()
                        } else if index == filled {
                            text.clone()
                        } else {
                            String::new()
                        },
                    );
                }
            }
        }
        folder.write("t/control_table.csv", saved(random, &rows));
        let run = folder.run("lint s.yaml --deny warnings");
        assert!(
            run.exit == 2 || run.exit == 1 && run.out.contains("unread-input"),
            "{:?}\n{}",
            &rows[..3],
            run.out
        );
    }
}

#[test]
fn an_unknown_element_attribute_or_field_never_passes_the_gate() {
    let random = &mut Rng::with_seed(2);
    let xml = text("tests/data/files/imports/rm_base.xml");
    let json = text("tests/data/fork.json");
    let gate = |text: &str| Folder::new().with("infra", text).run("lint infra --deny warnings");
    [&xml, &json].into_iter().for_each(|text| _ = gate(text).exits(0));
    let tags = [
        "<route ",
        "<tvdSection ",
        "<switchIL ",
        "<signalIL ",
        "<hasTvdSection ",
        "<facingSwitchInPosition ",
        "<bufferStop ",
    ];
    let elements =
        ["<requiredKeyLockState/>", "<derailerIL id='x'/>", "<hasPositionRestriction/>", "<somethingNew/>"];
    let closing = [
        "</route>",
        "</tvdSection>",
        "</switchIL>",
        "</routeEntry>",
        "</assetsForIL>",
        "</functionalInfrastructure>",
    ];
    for _ in 0..90 {
        let (text, mark, after, added) = match random.u8(..3) {
            0 => (
                &xml,
                pick(random, &tags),
                true,
                pick(random, &["isInverted='true' ", "mustOrShould='none' ", "isDisabled='1' "]),
            ),
            1 => (&xml, pick(random, &closing), false, pick(random, &elements)),
            _ => (
                &json,
                pick(random, &["\"id\"", "\"track\"", "\"routes\""]),
                false,
                pick(random, &["\"level_crossings\": [{\"id\": 1}], ", "\"disabled\": true, "]),
            ),
        };
        let at = random.choice(text.match_indices(mark).map(|(at, _)| at).collect::<Vec<_>>()).unwrap()
            + if after { mark.len() } else { 0 };
        gate(&format!("{}{added}{}", &text[..at], &text[at..])).exits(1).prints("unread-input");
    }
}
