//! Writes random tables in random dialects. It shares no code with the reader.

use fastrand::Rng;

const ALPHABETS: &[&str] = &[
    "the|of|and|cat|naïve|don't|well-known|word|count|rank|nan|null|Über|日本|I|a",
    "a|b|c|d|e|n|p|t|x|y|z|E|é",
    "e|t|a|,|#|;|:|=|.|-|\"|'|%|[|{| |\t|\n|¦",
    "0|1|2|3|7|10|97|101|262|286|450|50256",
    "the|of|in|1|2|100|1990|3.14|007|1e5|-1",
    "New York|Rome|San Jose|Rio de Janeiro|Oslo|Route 66|of the|Apollo 11|Smith, J.",
    "12:30|13:00|09:15|23:59|00:00|2024-01-02|10.0.0.1|1/2",
    "<s>|[UNK]|##ing|#tag|a=b|x:y|http://a.b/c|C#|\"the\"|the|a;b|a,b|--|---|f(x)",
];

const HEADERS: &[[&str; 2]] = &[
    ["symbol", "weight"],
    ["word", "count"],
    ["Letter", "Frequency"],
    ["token", "n"],
    ["Zeichen", "Anzahl"],
    ["term", "tf"],
];

/// The name that `--separator` has for it, and how it is typed.
const SEPARATORS: &[(&str, &str)] = &[
    ("comma", ","),
    ("comma", ","),
    ("comma", ", "),
    ("tab", "\t"),
    ("tab", "\t"),
    ("semicolon", ";"),
    ("pipe", "|"),
    ("pipe", " | "),
    ("colon", ": "),
    ("colon", ":"),
    ("equals", " = "),
    ("equals", "="),
    ("space", " "),
    ("space", " "),
    ("space", "   "),
];

pub(super) struct Written {
    pub(super) text: String,
    /// Each symbol, and its weight in thousandths.
    pub(super) entries: Vec<(String, u64)>,
    /// The options that describe the dialect in full.
    pub(super) options: String,
    /// Words and whole numbers in two columns, or the like, which need no option.
    pub(super) is_plain: bool,
    /// The table has numbers that are neither symbols nor weights.
    pub(super) has_other_numbers: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Symbol,
    Weight,
    Rank,
    Tag,
    OtherCount,
}

struct Numbers {
    places: u32,
    point: char,
    group: &'static str,
}

impl Numbers {
    fn random(rng: &mut Rng, separator: &str) -> Self {
        // Where the comma is the decimal mark, CSV has semicolons.
        let point = if separator != "comma" && rng.u8(..3) == 0 { ',' } else { '.' };
        let groups = ["", "", "", "", " ", "'", if point == '.' { "," } else { "." }];
        let (places, group) = (pick(rng, &[0, 0, 0, 1, 2, 3]), pick(rng, &groups));
        // Between semicolons, 1,500 is by custom one and a half.
        let defies_custom = separator == "semicolon" && group == "," && places == 0;
        Self { places, point, group: if defies_custom { "" } else { group } }
    }

    fn draw(&self, rng: &mut Rng) -> u64 {
        let digits = rng.u32(1..=6);
        rng.u64(1..10u64.pow(digits)) * 10u64.pow(3 - self.places)
    }

    fn write(&self, thousandths: u64) -> String {
        let mut text = (thousandths / 1000).to_string();
        for at in (1..text.len()).rev().skip(2).step_by(3) {
            text.insert_str(at, self.group);
        }
        if self.places > 0 {
            text.push(self.point);
            text += &format!("{:03}", thousandths % 1000)[..self.places as usize];
        }
        text
    }
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn columns(rng: &mut Rng, may_have_more: bool) -> Vec<Column> {
    let mut columns = vec![Column::Symbol, Column::Weight];
    if rng.u8(..4) == 0 {
        columns.reverse();
    }
    match rng.u8(..8) {
        0 if may_have_more => columns.insert(0, Column::Rank),
        1 if may_have_more => columns.push(Column::Tag),
        2 if may_have_more => columns.insert(rng.usize(1..=2), Column::OtherCount),
        _ => {}
    }
    columns
}

pub(super) fn random_table(rng: &mut Rng) -> Written {
    let (separator, gap) = pick(rng, SEPARATORS);
    let numbers = Numbers::random(rng, separator);
    let alphabet = rng.usize(..ALPHABETS.len());
    let mut symbols = Vec::from_iter(ALPHABETS[alphabet].split('|').map(|s| s.replace('¦', "|")));
    rng.shuffle(&mut symbols);
    symbols.truncate(rng.usize(2..=symbols.len()));
    let mut entries = Vec::from_iter(symbols.into_iter().map(|symbol| (symbol, numbers.draw(rng))));
    // A long sorted file shows its large numbers, and its odd symbols, only at the end.
    if rng.u8(..50) == 0 {
        entries.splice(..0, (0..300).map(|row| (format!("w{row}"), 1000 * (1 + row / 8))));
    }

    let header = rng.bool().then(|| pick(rng, HEADERS));
    // Without a header, nothing tells a tag between spaces from the last word of a phrase.
    let is_grid = !matches!(separator, "colon" | "equals");
    let columns = columns(rng, is_grid && (header.is_some() || separator != "space"));
    let mark = gap.trim().chars().next().unwrap_or(if gap == "\t" { '\t' } else { ' ' });
    let quotes_all = rng.u8(..6) == 0;
    let text_cell = |text: &str| {
        let is_syntax = text.contains([mark, '"', '\n', '\t']) || text.trim() != text;
        if quotes_all || is_syntax { quote(text) } else { text.to_owned() }
    };
    let number_cell = |thousandths| {
        let text = numbers.write(thousandths);
        let is_cut = text.contains(mark) && (mark != ' ' || columns.len() > 2);
        if is_cut { quote(&text) } else { text }
    };

    let mut lines = Vec::new();
    if let Some([symbol, weight]) = header {
        let name = |column: &Column| match column {
            Column::Symbol => text_cell(symbol),
            Column::Weight => text_cell(weight),
            Column::Rank => text_cell("rank"),
            Column::Tag => text_cell("tag"),
            Column::OtherCount => text_cell("docs"),
        };
        lines.push(Vec::from_iter(columns.iter().map(name)).join(gap));
        if separator == "pipe" && rng.bool() {
            lines.push(vec!["---"; columns.len()].join(gap));
        }
    }
    for (row, (symbol, weight)) in entries.iter().enumerate() {
        let cell = |column: &Column| match column {
            Column::Symbol => text_cell(symbol),
            Column::Weight => number_cell(*weight),
            Column::Rank => (row + 1).to_string(),
            Column::Tag => text_cell(pick(rng, &["NN", "VB", "DT"])),
            Column::OtherCount => rng.u32(1..90).to_string(),
        };
        lines.push(Vec::from_iter(columns.iter().map(cell)).join(gap));
    }
    let is_framed = gap == " | " && rng.bool();
    if is_framed {
        lines.iter_mut().for_each(|line| *line = format!("| {line} |"));
    }
    if rng.u8(..8) == 0 {
        lines.insert(rng.usize(..=lines.len()), pick(rng, &["", "# sorted by hand"]).into());
    }
    let end = pick(rng, &["\n", "\n", "\r\n"]);
    let text = lines.join(end) + pick(rng, &[end, end, ""]);

    let place = |wanted| {
        columns.iter().position(|&column| column == wanted).unwrap() + 1 + usize::from(is_framed)
    };
    let options = format!(
        "--separator {separator} --symbol-column {} --weight-column {} --decimal {} \
         --spaced-digits {} --hash-lines entry",
        place(Column::Symbol),
        place(Column::Weight),
        if numbers.point == '.' { "point" } else { "comma" },
        if numbers.group == " " && columns.len() == 2 { "join" } else { "split" },
    );
    let has_simple_numbers = numbers.group.is_empty() && numbers.places == 0;
    let is_pairs = columns.len() == 2 && entries.len() > 2 && !text.starts_with(['[', '{']);
    let is_plain = alphabet < 3 && is_pairs && has_simple_numbers;
    let has_other_numbers = columns.iter().any(|c| matches!(c, Column::Rank | Column::OtherCount));
    Written { text, entries, options, is_plain, has_other_numbers }
}
