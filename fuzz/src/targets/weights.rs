//! Files of weights, as `hc code` reads them. The first byte chooses the flags.

use std::collections::HashSet;
use std::sync::LazyLock;

use clap::Parser;
use hc_weights::{Options, Weights};

const AS_WRITTEN: &str = "--decimal=point --odd-rows=keep";

const FLAGS: &[&str] = &[
    "--weight-column=1",
    "--weight-column=2",
    "--weight-column=count",
    "--symbol-column=2",
    "--symbol-column=word",
    "--symbol-column=3 --weight-column=1",
    "--symbol-column=1 --weight-column=1",
    "--input-format=table",
    "--input-format=json",
    "--input-format=uniq",
    "--separator=tab",
    "--separator=semicolon",
    "--separator=comma",
    "--separator=pipe",
    "--separator=colon",
    "--separator=space",
    "--separator=none",
    "--separator=space --weight-column=2",
    "--decimal=point",
    "--decimal=comma",
    "--encoding=utf-8",
    "--encoding=utf-16le",
    "--encoding=windows-1251",
    "--encoding=shift_jis",
    "--skip-lines=2",
    "--keep-spaces",
    "--no-quotes",
    "--separator=equals",
    "--input-format=sideways",
    "--weight-column=first",
    "--weight-column=last",
    "--spaced-digits=join",
    "--spaced-digits=join --weight-column=1",
    "--spaced-digits=split",
    "--hash-lines=comment",
    "--hash-lines=entry",
    "--odd-rows=drop",
    AS_WRITTEN,
];

#[derive(Parser)]
struct Command {
    #[command(flatten)]
    options: Options,
}

static OPTIONS: LazyLock<Vec<Options>> = LazyLock::new(|| {
    let parse = |flags: &&str| Command::parse_from(["hc"].into_iter().chain(flags.split(' ')));
    FLAGS.iter().map(parse).map(|command| command.options).collect()
});

pub fn run(data: &[u8]) {
    let Some((&choice, file)) = data.split_first() else { return };
    let options = OPTIONS.get(usize::from(choice)).cloned().unwrap_or_default();
    let start = hc_weights::check_start(file, &options);
    match hc_weights::parse(file, &options) {
        Ok(weights) => {
            assert!(start.is_ok(), "a sound file is refused on its start: {start:?}");
            check(&weights);
        }
        Err(error) => check_message(&error.to_string()),
    }
}

/// A message is one line, and cannot steer a terminal.
fn check_message(message: &str) {
    assert!(!message.is_empty() && !message.contains(char::is_control), "{message:?}");
}

fn check(weights: &Weights) {
    weights.notes().iter().for_each(|note| check_message(note));
    let names: HashSet<_> = weights.entries().map(|(name, _)| name).collect();
    assert_eq!(names.len(), weights.values().len(), "a symbol is repeated");

    // Scaling keeps the ratios, and keeps zero apart from the rest.
    let given = |symbol| weights.weight(symbol).to_string().parse::<f64>().unwrap();
    let unit: f64 = weights.unscale(1).to_string().parse().unwrap();
    assert!(weights.values().iter().any(|&value| value > 0));
    for (symbol, &value) in weights.values().iter().enumerate() {
        let given = given(symbol);
        assert_eq!(value == 0, given == 0.0);
        assert!((value as f64 * unit - given).abs() <= unit + given * 1e-12 || !unit.is_normal());
    }

    // Written as JSON, the entries read back as they are.
    let pair = |symbol| (weights.name(symbol), weights.weight(symbol).to_string());
    let pairs: Vec<_> = (0..names.len()).map(pair).collect();
    let json = serde_json::to_vec(&pairs).unwrap();
    let flags = &OPTIONS[FLAGS.iter().position(|&flag| flag == AS_WRITTEN).unwrap()];
    assert!(hc_weights::parse(&json, flags).unwrap().entries().eq(weights.entries()));
}

/// A file of each form, without flags.
pub fn seeds() -> impl Iterator<Item = Vec<u8>> {
    let files = [
        "Letter counts\n\ncount\n5\n3\n2\n",
        "5.0 +3 0.2e1 1e-40 12.5% 18446744073709551615",
        "# Source: x\nsymbol,weight\n\"a,\"\"\r\nb\",5\n\"\",3\n é ,\"1,234,567\"\n",
        "rank,word,count,percent\n1,a,5,50%\n2,b,3,30%\n3,Total,8,80%\n",
        "sep=;\nZeichen;Anzahl\na;0,5\nb;1\u{a0}234,5\nc;1.500\n",
        "```csv\na | 5\nb | 3\n```\n",
        "a: 5\rb: 3\r",
        "{\t5\n\"a\t3\n",
        "New York 8\nRome 3\n",
        "Letters 2024\na 5\nb 3\nSumme 8\n",
        "word\nthe  5\nof   3\nName: count, dtype: int64\n",
        "a = 5\nb = 9\n",
        "e 17,40\n12:30 9,78\n",
        "# 12 x\nde 12 345\net -> 450\n",
        "word\tfreq\n1\tcat\t7\n2\tthe\t50\n",
        "l,m,n\n40,24,67\n",
        " word | count\n------+---\n the  | 50\n(1 row)\n",
        r#"{"symbols": ["a", "b"], "weights": [5, 3], "size": 8}"#,
        "      5 17\n      3 a,1\n      2 \n",
        "// exported\n[5, \"3\", 2e0]",
        r#"{"a": 5, "\u0063": 2}"#,
        r#"{"weights": [["a", 5], [7, 3]]}"#,
        r#"{"symbols": [{"word": "a", "count": 5}, {"symbol": "c", "weight": 2, "n": null}]}"#,
    ];
    let utf16 = "\u{feff}é,5\r\n€,3\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files = files.map(Vec::from).into_iter().chain([utf16, b"\xe9,5\n\x80,3\n".into()]);
    files.map(|file| [vec![u8::MAX], file].concat())
}
