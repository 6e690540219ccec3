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
