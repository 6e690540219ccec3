//! Codebook files: `hc code -o`, `--extend`, `hc info BOOK` and `--code`.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_has, column, geometric, zipf};

#[test]
fn a_book_grows_and_old_files_still_open() {
    for [v1, v2] in [["v1.book", "v2.book"], ["v1.json", "v2.json"]] {
        let sandbox = Sandbox::new();
        let shards = [("a", 40_000, 1000), ("b", 30_000, 1002), ("c", 20_000, 1006)]
            .map(|(name, count, first)| (name, geometric(count, 2, first)));
        shards.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
        let count = |files| sandbox.run(&format!("count --symbols u16 {files}")).ok();

        sandbox.pipe(&format!("code --reserve 6 -o {v1}"), count("a b")).ok();
        sandbox.run(&format!("compress --symbols u16 --code {v1} a b")).ok();
        let old_frames = [sandbox.read("a.hc"), sandbox.read("b.hc")];
        let info = sandbox.run("info --json a.hc").json();
        assert_eq!((&info["table_bytes"], &info["codebook_entries"]), (&json!(0), &json!(10)));
        assert!(old_frames[0].len() < 40_000 * 3 / 8);

        sandbox.run(&format!("compress --code {v1} c")).says(1, &["c: symbol 101", v1, "--extend"]);
        assert!(!sandbox.path("c.hc").exists());
        let extend = format!("code --extend {v1} --reserve 10 -o {v2}");
        sandbox.pipe(&extend, count("c")).says(0, &["4 symbols already in the book"]);
        assert_eq!(
            sandbox.run(&format!("info --json {v2}")).json()["generations"],
            json!([10, 14])
        );
        sandbox.run(&format!("compress --code {v2} c")).ok();

        for (name, bytes) in &shards {
            assert_eq!(sandbox.run(&format!("decompress -c --code {v2} {name}.hc")).ok(), *bytes);
        }
        assert_eq!([sandbox.read("a.hc"), sandbox.read("b.hc")], old_frames);
        let part = sandbox.run(&format!("decompress --code {v2} c.hc --range 7..90")).ok();
        assert_eq!(part, shards[2].1[7..90]);

        sandbox.pipe("code -o other", count("a b c")).ok();
        for (option, parts) in [
            (String::new(), ["c.hc", "--code BOOK"]),
            ("--code other".into(), ["other", "unrelated"]),
            (format!("--code {v1}"), [v1, "too old"]),
            ("--code lost".into(), ["lost", "codebook"]),
            ("--code a".into(), ["a:", "not a codebook"]),
        ] {
            assert!(
                sandbox.run(&format!("decompress -c c.hc {option}")).says(1, &parts).is_empty()
            );
        }
    }
}

#[test]
fn printed_json_and_both_files_are_one_book() {
    for (options, weights) in [
        ("", "a,5\nb,0\nc,2\n"),
        ("", "a,0.5\nb,0.125\nc,0.0\n"),
        ("", "a,3e40\nb,1e40\n"),
        ("--skeleton", "2 2 3 3 4 5"),
        ("--arity 12 --trees 3", &zipf(60)),
    ] {
        let sandbox = Sandbox::new();
        let printed = sandbox.pipe(&format!("code {options} --json -o book"), weights).ok();
        let summary = sandbox.pipe(&format!("code {options} -o book.json"), weights).text();
        assert!(summary.starts_with("codewords"));
        assert_eq!(sandbox.read("book.json"), printed);
        assert_eq!(
            sandbox.pipe(&format!("code {options} -o -"), weights).ok(),
            sandbox.read("book")
        );
        assert_eq!(
            sandbox.run("info --json book").json(),
            sandbox.run("info --json book.json").json()
        );
    }
}

#[test]
fn a_book_is_extended_in_place_only_with_force() {
    let sandbox = Sandbox::new();
    sandbox.pipe("code --reserve 2 -o book", "a,2\nb,1\n").ok();
    sandbox.pipe("code --extend book -o book", "c,1\n").says(1, &["exists", "-f"]);
    sandbox.pipe("code --extend book --arity 3", "c,1\n").says(2, &["--extend", "--arity"]);
    let code = sandbox.pipe("code --extend book -o book -f --json", "c,1\n").json();
    assert_eq!(column(&code, "codeword"), json!(["0", "10", "11"]));
    let before = sandbox.read("book");
    sandbox.pipe("code --extend book -o book -f", "d,1\n").says(1, &["complete", "--reserve"]);
    assert_eq!(sandbox.read("book"), before);
}

#[test]
fn a_typed_book_is_read_however_it_was_saved() {
    let sandbox = Sandbox::new();
    let typed = r#"{"arity": 2, "symbols": [{"symbol": "é", "codeword": "1"}]}"#;
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for (bytes, note) in [
        (format!("\u{feff}\r\n{typed}\r\n").into_bytes(), ""),
        (format!("```json\n{typed}\n```\n").into_bytes(), ""),
        (format!("// version 1\n{typed}").into_bytes(), ""),
        (utf16(typed), ""),
        (utf16(&format!("\u{feff}{typed}")), ""),
        (typed.chars().map(|c| c as u8).collect(), "Windows-1252"),
    ] {
        sandbox.write("book", bytes);
        let code = sandbox.pipe("code --json --extend book", "new,1\n").says(0, &[note]);
        let code = serde_json::from_slice(&code).unwrap();
        assert_eq!(column(&code, "symbol"), json!(["é", "new"]));
        assert_eq!(column(&code, "codeword"), json!(["1", "0"]));
    }
    sandbox.pipe("info", "// version 1\n{\n\"arity\": two}").says(1, &["line 3"]);
}

#[test]
fn unfit_books_are_named() {
    let sandbox = Sandbox::new();
    let typed = r#"{"arity": 2, "symbols": [{"symbol": "a", "codeword": "0"},
        {"symbol": "b", "codeword": "01"}]}"#;
    sandbox.write("prefix", format!("\u{feff}{typed}"));
    sandbox.run("info prefix").says(1, &["prefix", "\"a\"", "\"b\""]);
    sandbox.pipe("code -o named", "a,1\nb,1\n").ok();
    sandbox.run("compress --code named").says(1, &["named", "\"a\"", "hc count"]);
    sandbox.pipe("code --arity 3 -o ternary", "1 2 3").ok();
    sandbox.run("compress --code ternary").says(1, &["ternary", "--arity"]);
    assert_eq!(sandbox.run("info --json ternary").json()["succinct_bits"], json!(null));
    sandbox.pipe("info", &sandbox.read("named")[..12]).says(1, &["truncated"]);
    sandbox.pipe("info", "text").says(1, &["neither"]);
}

#[test]
fn info_compares_the_succinct_coder_with_plain_tables() {
    let sandbox = Sandbox::new();
    let mut weights: Vec<_> = zipf(20_000).lines().map(String::from).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut weights);
    sandbox.pipe("code -o book", weights.join("\n")).ok();
    let info = sandbox.run("info book --json").json();
    let bits = |key: &str| info[key].as_u64().unwrap();
    assert!((20_000..20_000 * 6).contains(&bits("succinct_bits")), "{info}");
    assert!(bits("plain_bits") > 20_000 * 32 && bits("sorted_bits") < 8 * 1024, "{info}");
    assert_has(&sandbox.run("info book").text(), &["20,000", "succinct coder", "plain tables"]);
}
