//! `hc count`

use serde_json::json;

use crate::sandbox::{Sandbox, column};

#[test]
fn counts_of_several_files_add_up() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "aab");
    assert_eq!(sandbox.pipe("count a -", "b\n").text(), "symbol,weight\n10,1\n97,2\n98,2\n");
    assert_eq!(sandbox.run("count").text(), "symbol,weight\n");
    assert!(sandbox.run("count a missing").says(1, &["missing"]).is_empty());
}

#[test]
fn wide_symbols_are_little_endian_and_a_tail_is_reported() {
    let sandbox = Sandbox::new();
    let table = sandbox.pipe("count --symbols u16", [1, 2].repeat(600_000)).text();
    assert_eq!(table, "symbol,weight\n513,600000\n");
    let table = sandbox.pipe("count --symbols u32", [255; 7]).says(0, &["3 bytes", "not counted"]);
    assert_eq!(table, b"symbol,weight\n4294967295,1\n");
}

#[test]
fn counts_feed_hc_code() {
    let sandbox = Sandbox::new();
    let code = sandbox.pipe("code --json", sandbox.pipe("count", "abracadabra").ok()).json();
    assert_eq!(column(&code, "symbol"), json!(["97", "98", "99", "100", "114"]));
    assert_eq!(code["cost"], 23);
}

#[test]
fn any_word_survives_the_way_to_hc_code() {
    let sandbox = Sandbox::new();
    let text = b"a, b a\r\n\"1e5\";total\t007\x1b\0caf\xe9 caf\xc3\xa9  a ";
    let table = sandbox.pipe("count --symbols words", &text[..]).ok();
    let code = sandbox.pipe("code --json", table).json();
    let symbols = json!([
        "\t", "\r\n\"", "\x1b\0", " ", "  ", "\";", ", ", "007", "1e5", "a", "b", "café",
        "caf\\xe9", "total"
    ]);
    assert_eq!(column(&code, "symbol"), symbols);
    assert_eq!(column(&code, "weight"), json!([1, 1, 1, 1, 1, 1, 1, 1, 1, 3, 1, 1, 1, 1]));
}
