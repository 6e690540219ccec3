mod odd_rows;
mod rivals;
mod round_trip;
mod writer;

use clap::Parser;

use super::{Options, Weights, parse};

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    options: Options,
}

fn read(input: impl AsRef<[u8]>, flags: &str) -> Result<Weights, String> {
    let flags = Flags::parse_from(["hc"].into_iter().chain(flags.split_whitespace()));
    parse(input.as_ref(), &flags.options).map_err(|error| error.to_string())
}

/// The entries as `a=5|b=3`.
#[track_caller]
fn check(input: impl AsRef<[u8]>, flags: &str, expected: &str) -> Weights {
    let shown = String::from_utf8_lossy(input.as_ref()).into_owned();
    let weights = read(input, flags).unwrap_or_else(|error| panic!("{shown:?}: {error}"));
    let entry = |symbol| format!("{}={}", weights.name(symbol), weights.weight(symbol));
    let entries: Vec<_> = (0..weights.values().len()).map(entry).collect();
    assert_eq!(entries.join("|"), expected, "{shown:?}");
    weights
}

#[track_caller]
fn refuse(input: impl AsRef<[u8]>, parts: &[&str]) {
    let shown = String::from_utf8_lossy(input.as_ref()).into_owned();
    let message = read(input, "").expect_err(&shown);
    assert!(parts.iter().all(|part| message.contains(part)), "{shown:?}: {message}");
}

#[test]
fn lists() {
    for input in [
        "5\n3\n2\n",
        "5\r\n3\r\n\r\n  \r\n2",
        "5\r3\r2\r",
        "  5\n  3 \n  2\n",
        "      5\n      3\n      2\n",
        "weight\n5\n3\n2\n",
        "Letter counts\n\ncount\n5\n3\n2\n",
        "# three weights\n5\n3\n# the last\n2\n",
        "5,\n3,\n2,\n",
        "\"5\"\n\"3\"\n\"2\"\n",
        "5 3 2\n",
        "5, 3, 2",
        "5.0\n+3\n0.2e1\n",
        "[5, 3, 2]",
        "// exported 2025-03-22\n[5, 3, 2]",
        "[\"5\", 3.0, 2e0]",
        "{\"weights\": [5, 3, 2]}",
    ] {
        assert!(!check(input, "", "0=5|1=3|2=2").is_named());
    }
    check("7", "", "0=7");
}

#[test]
fn tables() {
    for input in [
        "a,5\nb,3\nc,2\n",
        "5,a\n3,b\n2,c\n",
        "a\t5\nb\t3\nc\t2",
        "a;5;\nb;3;\n;;\nc;2;\n;;\n",
        "a 5\nb    3\n  c 2\n",
        "5 a\n3 b\n2 c\n",
        "a: 5\nb: 3\nc: 2\n",
        "\"a\": 5\n\"b\": 3\n\"c\": 2\n",
        "a = 5\nb = 3\nc = 2\n",
        "a=5\nb=3\nc=2\n",
        "a -> 5\nb -> 3\nc -> 2\n",
        "5 - a\n3 - b\n2 - c\n",
        "a | 5\nb | 3\nc | 2\n",
        "| x | 2024 |\n|:--|--:|\n| a | 5 |\n| b | 3 |\n| c | 2 |\n",
        "+---+---+\n| a | 5 |\n| b | 3 |\n| c | 2 |\n+---+---+\n3 rows in set (0.00 sec)\n",
        "word  count\n----  -----\na  5\nb  3\nc  2\n",
        "  word  count\n0    a      5\n1    b      3\n2    c      2\n",
        "\"a\", \"5\"\n\"b\" , 3\n c ,2\n",
        "symbol,weight\na,5\nb,3\nc,2\n",
        "Count ,Word \n5,a\n3,b\n2,c\n",
        "Zeichen;Anzahl\na;5\nb;3\nc;2\n",
        "word count\na 5\nb 3\nc 2\n",
        ",word,count\n0,a,5\n1,b,3\n2,c,2\n",
        "rank,word,count,percent,remarks\n1,a,5,50%,x\n2,b,3,30%,x\n3,c,2,20%,x\n",
        "Letters,\n,\nsymbol,weight\na,5\nb,3\nc,2\n",
        "Letters, 2024\nsymbol,weight\na,5\nb,3\nc,2\n",
        "Letters of the text\na,5\nb,3\nc,2\n",
        "Letters\n\na,5\nb,3\nc,2\n",
        "# Exported: 2024-01-02 10:30\n# Source: x\nsymbol,weight\na,5\nb,3\nc,2\n",
        "letter\na    5\nb    3\nc    2\nName: count, dtype: int64\n",
        "x\na    5\nb    3\nc    2\nName: count, Length: 3, dtype: Int64",
        "a    5.0\nb    3.0\nc    2.0\ndtype: float64\n",
        "  word  count\n0    a      5\n1    b      3\n2    c      2\n\n[3 rows x 2 columns]\n",
        "sep=;\na;5\nb;3\nc;2\n",
        "```csv\na,5\nb,3\nc,2\n```\n",
        ",,\n,symbol,weight\n,a,5\n,b,3\n,c,2\n",
        "a,5\nb,3\nc,2\nTotal,10\n",
        "      5 a\n      3 b\n      2 c\n",
        "   5 a \r\n   3 b \r\n   2 c \r\n",
        r#"{"symbols": ["a", "b", "c"], "weights": [5, 3, 2]}"#,
        "{\"a\": 5, \"b\": 3, \"\\u0063\": 2}",
        "[[\"a\", 5], [\"b\", 3], [\"c\", 2]]",
        r#"[{"word":"a","count":5},{"count":3,"word":"b"},{"symbol":"c","weight":2,"n":0}]"#,
    ] {
        check(input, "", "a=5|b=3|c=2");
    }
}

#[test]
fn symbols_that_look_like_syntax() {
    check("symbol,weight\n10,5\n20,3\n", "", "10=5|20=3");
    check("0,5\n1,3\na,2\n", "", "0=5|1=3|a=2");
    check("[UNK],5\n#,3\n;,2\n\",1\n ,4\n", "", "[UNK]=5|#=3|;=2|\"=1| =4");
    check("{\t5\n\"a\t3\nb\"\t2\n,\t1\n", "", "{=5|\"a=3|b\"=2|,=1");
    check("\"a,\"\"\r\nb\",6\n\"\",3\n\" c \",2\n", "", "a,\"\r\nb=6|=3| c =2");
    check("      5 17\n      3 a,1\n      2 \n12345678  \"x\n", "", "17=5|a,1=3|=2| \"x=12345678");
    check("New York 8\nRome 3\n", "", "New York=8|Rome=3");
    check("8 New York\n3 San Jose\n", "", "New York=8|San Jose=3");
    check("word,5\ncount,3\nnan,2\ntotal,9\n", "", "word=5|count=3|nan=2|total=9");
    check("a,1\nb,1\n\"total\",2\n", "", "a=1|b=1|total=2");
    check("{\"symbols\": 5, \"weights\": 3}", "", "symbols=5|weights=3");
    check("//,5\n[,3\n", "", "//=5|[=3");
    check("the,5\n the,3\n", "--keep-spaces", "the=5| the=3");
}

#[test]
fn the_numbers_of_the_rows_are_not_the_symbols() {
    for input in [
        "\"\",\"Var1\",\"Freq\"\n\"1\",\"10\",7\n\"2\",\"20\",3\n",
        "\"\",\"Var1\",\"Freq\"\n\"2\",\"10\",7\n\"1\",\"20\",3\n",
        "\"\",\"code\",\"n\"\n\"1\",10,7\n\"2\",20,3\n",
        "  Var1 Freq\n1   10    7\n2   20    3\n",
        ",code,count\n0,10,7\n1,20,3\n",
        ",count,length\n10,7,1\n20,3,2\n",
    ] {
        check(input, "", "10=7|20=3");
    }
    check(",count,share\n0,7,0.7\n1,3,0.3\n", "", "0=7|1=3");
}

#[test]
fn encodings() {
    let text = "é,5\r\n€,3\r\n";
    let utf16 = |bom: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        bom.encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect()
    };
    for bom in ["", "\u{feff}"] {
        check(format!("{bom}{text}"), "", "é=5|€=3");
        check(utf16(bom, u16::to_le_bytes), "", "é=5|€=3");
        check(utf16(bom, u16::to_be_bytes), "", "é=5|€=3");
    }
    assert!(check(b"\xe9,5\n\x80,3\n", "", "é=5|€=3").notes()[0].contains("Windows-1252"));
    assert!(check(b"\xe9,5\n", "--encoding windows-1251", "й=5").notes().is_empty());
    refuse(b"\xc3\xa9,5\n\xe9,3\n", &["line 2", "--encoding"]);
    refuse(b"\x7fELF\x02\x01\x01\0\0\0\0\0\xff", &["not a text file"]);
    refuse(b"PK\x03\x04", &["CSV"]);
}

#[test]
fn json_with_unescaped_controls_is_text() {
    let name = "\u{7f}\u{8d}\u{90}\u{90}";
    check(serde_json::to_string(&[(name, 3)]).unwrap(), "", &format!("{name}=3"));
}

#[test]
fn decimals_are_exact() {
    let weights = check("a,0.1\nb,.25\nc,3e-3\nd,12.5%\n", "", "a=0.1|b=0.25|c=0.003|d=0.125");
    assert_eq!(weights.values(), [100, 250, 3, 125]);
    assert_eq!(weights.unscale(1500).to_string(), "1.5");
    let weights = check("18446744073709551615\n1\n0\n", "", "0=18446744073709551615|1=1|2=0");
    assert!(weights.notes().is_empty());
}

#[test]
fn weights_too_far_apart_are_rounded_with_a_note_and_never_to_zero() {
    let weights = check("0.5\n1e-40\n0\n", "", "0=0.5|1=1e-40|2=0");
    assert_eq!(weights.values(), [5 * 10u64.pow(18), 1, 0]);
    assert!(weights.notes()[0].contains("rounded"));
    assert_eq!(read("3e40\n1e40", "").unwrap().values(), [3 * 10u64.pow(18), 10u64.pow(18)]);
}

#[test]
fn decimal_marks() {
    check("a;0,5\nb;1,250\n", "", "a=0.5|b=1.25");
    check("a;1,500\nb;2\n", "", "a=1.5|b=2");
    check("a;1.500\nb;1.234,5\n", "", "a=1500|b=1234.5");
    check("a;1\u{a0}234,5\nb;2\n", "", "a=1234.5|b=2");
    check("a,1.500\nb,2\n", "", "a=1.5|b=2");
    check("a,\"1,500\"\nb,\"1,234,567\"\n", "", "a=1500|b=1234567");
    check("a,\"22,460\"\nb,870\n", "", "a=22460|b=870");
    check("weight\n0,5\n0,25\n", "", "0=0.5|1=0.25");
    check("0,5\n0,25\n", "--decimal comma", "0=0.5|1=0.25");
    check("a\t1,500\nb\t2\n", "--decimal point", "a=1500|b=2");
    refuse("a\t1,500\nb\t2\n", &["line 1", "ambiguous", "--decimal"]);
    refuse("a;2\nb;1.500\n", &["line 2", "ambiguous", "--decimal"]);
    refuse("a;0,5\nb;0.5\n", &["line 2", "line 1", "decimal mark"]);
}

#[test]
fn ambiguous_columns_name_the_option() {
    refuse("1,5\n2,3\n", &["ambiguous", "--weight-column", "--decimal comma"]);
    refuse("symbol\n10\n97\n", &["only numbers", "--weight-column 1"]);
    refuse("1 5\n2 3\n", &["ambiguous", "--weight-column"]);
    refuse("1\t5\n2\tx\n3\t4\n", &["ambiguous"]);
    refuse("word,spring,autumn\na,1,2\nb,3,4\n", &["--weight-column 2", "--weight-column 3"]);
    check("1,5\n2,3\n", "--weight-column 2", "1=5|2=3");
    check("1,5\n2,3\n", "--symbol-column 2", "5=1|3=2");
    check("word,spring,autumn\na,1,2\nb,3,4\n", "--weight-column Autumn", "a=2|b=4");
    check("[{\"w\": \"a\", \"x\": 2}]", "--symbol-column w --weight-column x", "a=2");
    assert!(read("a,5\n", "--weight-column 3").unwrap_err().contains("no column \"3\""));
}

#[test]
fn a_bad_weight_is_refused_on_any_line() {
    let bad = ["-1", "-0.5", "NaN", "inf", "n/a", "", "#DIV/0!", "about 5", "5x", "1e999"];
    for (separator, header) in [(",", ""), ("\t", ""), (";", "symbol;weight\n")] {
        for (weight, at) in bad.iter().flat_map(|weight| (0..3).map(move |at| (weight, at))) {
            let row = |row| format!("s{row}{separator}{}\n", if row == at { weight } else { "4" });
            let line = at + 1 + header.lines().count();
            refuse(
                header.to_owned() + &(0..3).map(row).collect::<String>(),
                &[&format!("line {line}:")],
            );
        }
    }
    refuse("NaN\n3\n", &["line 1", "not a number"]);
    refuse("5\n\nx\n3\n", &["line 3", "not a number"]);
    refuse("5\n-3\n", &["line 2", "negative"]);
    refuse("{\n\"a\": 5,\n\"b\": -3\n}", &["line 3", "negative"]);
    refuse("[5,\nnull]", &["line 2", "missing"]);
    refuse("[5,\nNaN]", &["line 2", "JSON"]);
}

#[test]
fn other_faults_give_their_line() {
    refuse("a,5\n\"x\ny\",1\nb,3\na,2\n", &["line 5", "\"a\" is repeated", "line 1"]);
    refuse("{\"a\": 5,\r\n\"a\": 3}", &["line 2", "repeated"]);
    refuse("      2 a\n      1 b\n      1 a\n", &["line 3", "repeated"]);
    refuse("the,5\n the,3\n", &["line 2", "--keep-spaces"]);
    refuse("a,5\n,3\n", &["line 2", "symbol is missing"]);
    refuse("a\nb,3\nc,2\n", &["line 1", "--skip-lines 1"]);
    refuse("a,5\nb,1,234\nc,2\n", &["line 2", "3 cells"]);
    refuse("a,5\n\"b,3\nc,2\n", &["line 2", "quote"]);
    refuse("{\"a\": 5,\n\"b\": 3", &["line 2", "JSON"]);
    refuse("[1,\n[\"a\", 2]]", &["line 2", "same in every entry"]);
    refuse("some prose\nwith no numbers\n", &["line 1", "hc count"]);
    refuse("1,".repeat(70_000), &["line 1", "limit"]);
    for empty in ["", "\n\n", "symbol,weight\n", "[]", "{}"] {
        refuse(empty, &["no weights"]);
    }
    refuse("0\n0\n", &["every weight is 0"]);
}

#[test]
fn no_input_panics() {
    let pieces: Vec<_> =
        "a|é|1|0|25|345|=|---|rank|(2 rows)|-|.|,|,|;|\t| |\n|\n|\r|\"|#|# |[|]|{|}|:|e|%|weight|word|total|\\|```"
            .split('|')
            .collect();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..100_000 {
        let text: String =
            (0..rng.usize(..14)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        if let Ok(weights) = parse(text.as_bytes(), &Options::default()) {
            weights.name(weights.values().len() - 1);
            accepted += 1;
        }
    }
    assert!(accepted > 1000);
}
