//! `hc tree`

use crate::sandbox::{Sandbox, assert_has, fibonacci, zipf};

/// Weights that give the q-source of Klein's Zipf-200.
fn klein() -> String {
    let counts = [0, 0, 1, 3, 4, 8, 15, 32, 63, 74].into_iter().zip(1..);
    counts.map(|(count, length)| format!("{}\n", 1024 >> length).repeat(count)).collect()
}

#[test]
fn text() {
    let expected = "\
Code tree of 3 symbols: 5 nodes, 1.500 bits per symbol

          codeword  weight  symbol
─┬0─●┈┈┈  0         50.00%  a
 └1─┬0─●  10        25.00%  b
    └1─●  11        25.00%  c
";
    assert_eq!(Sandbox::new().pipe("tree", "a,2\nb,1\nc,1\n").text(), expected);
    assert_has(&Sandbox::new().pipe("tree", "z,1\n").text(), &["──0─●  0"]);
}

#[test]
fn every_format_draws_every_node_of_kleins_trees() {
    for (shape, nodes) in [("full", 399), ("sk", 49), ("sk2", 13)] {
        for (format, mark, count) in
            [("text", "●", nodes / 2 + 1), ("dot", " -> ", nodes - 1), ("svg", "<circle", nodes)]
        {
            let arguments = format!("tree --shape {shape} --format {format}");
            let picture = Sandbox::new().pipe(&arguments, klein()).text();
            assert_has(&picture, &[&format!("200 symbols: {nodes} nodes")]);
            assert_eq!(picture.matches(mark).count(), count, "{arguments}");
        }
    }
    assert_has(&Sandbox::new().pipe("tree --shape optimal", zipf(200)).text(), &["25 nodes"]);
}

#[test]
fn symbols_are_escaped_for_each_format() {
    let weights = r#"{"</text><script>": 1, "a\"];\\N&": 1}"#;
    let svg = Sandbox::new().pipe("tree --format svg", weights).text();
    assert_has(&svg, &[">&lt;/text&gt;&lt;script&gt;<", r#">a"];\N&amp;<"#]);
    let dot = Sandbox::new().pipe("tree --format dot", weights).text();
    assert_has(&dot, &[r#"label="a\"];\\N&amp;\n"#]);
}

#[test]
fn trees_that_cannot_be_drawn_name_the_way_out() {
    let sandbox = Sandbox::new();
    assert!(sandbox.pipe("tree", zipf(4097)).says(1, &["8,193 nodes", "--shape"]).is_empty());
    sandbox.pipe("tree --shape sk", zipf(4097)).ok();
    sandbox.pipe("tree", fibonacci()).says(1, &["--max-length 64"]);
    sandbox.pipe("tree --max-length 64", fibonacci()).ok();
    for arguments in ["tree --shape optimal", "code --skeleton"] {
        sandbox.pipe(arguments, fibonacci()).says(1, &["(--max-length 64), in place of"]);
    }
}
