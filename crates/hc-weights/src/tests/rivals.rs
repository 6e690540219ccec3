//! Files that can be read in more than one way.

use super::{check, read, refuse};

#[track_caller]
fn check_silent(input: &str, flags: &str, expected: &str) {
    assert_eq!(check(input, flags, expected).notes(), [""; 0], "{input:?}");
}

#[track_caller]
fn check_noted(input: &str, expected: &str, part: &str) {
    let weights = check(input, "", expected);
    let notes = weights.notes();
    assert!(notes.iter().any(|note| note.contains(part)), "{input:?}: {notes:?}");
}

/// The file is refused with each of these options, and each gives its reading.
#[track_caller]
fn check_rivals(input: &str, rivals: &[(&str, &str)]) {
    for (flags, expected) in rivals {
        refuse(input, &["ambiguous", &format!("with {flags}, line")]);
        check(input, flags, expected);
    }
}

#[test]
fn a_tie_shows_each_reading_with_its_options() {
    assert_eq!(
        read("e 17,40\nn 9,78\n", "").unwrap_err(),
        "ambiguous: with --separator comma, line 1 gives \"e 17\" the weight 40; \
         with --separator space --decimal comma, line 1 gives \"e\" the weight 17.4"
    );
    check_rivals(
        "a\t2\nb\t9.870\n",
        &[("--decimal point", "a=2|b=9.87"), ("--decimal comma", "a=2|b=9870")],
    );
    check_rivals(
        "la 9 870\net 450\n",
        &[
            ("--spaced-digits split --weight-column last", "la 9=870|et=450"),
            ("--spaced-digits join --weight-column 2", "la=9870|et=450"),
        ],
    );
    check_rivals(
        "# 12 x\nof 30 p\n",
        &[("--hash-lines comment", "of=30"), ("--hash-lines entry", "#=12|of=30")],
    );
    check_rivals(
        "word pos count\nthe DT 50\nof IN 30\n",
        &[("--weight-column last", "the DT=50|of IN=30"), ("--weight-column 3", "the=50|of=30")],
    );
    check_rivals("symbol,a,b\nweight,5,3\n", &[("--input-format sideways", "a=5|b=3")]);
    check_rivals("1,2,3\n50,30,20\n", &[("--input-format sideways", "1=50|2=30|3=20")]);
    check_rivals("7:0,35\n0:4,06\n", &[("--separator comma --weight-column 2", "7:0=35|0:4=6")]);
    refuse("0,5 7 NN\n9,5 8 NN\n", &["ambiguous", "--symbol-column"]);
}

#[test]
fn a_clear_lead_wins_in_silence() {
    check_silent("Route 66,6\nRome,3\nOslo,2\n", "", "Route 66=6|Rome=3|Oslo=2");
    check_silent("road,count\nRoute 66,5\nA 1,3\n", "", "Route 66=5|A 1=3");
    check_silent("letter count\ne 17,40\nn 9,78\n", "", "e=17.4|n=9.78");
    check_silent("a 1.234\nb 0.074\nc 2\n", "", "a=1.234|b=0.074|c=2");
    check_silent("a 1.234\nb 4500\nc 2\n", "", "a=1.234|b=4500|c=2");
    check_silent("a 8.167%\nb 2%\n", "", "a=0.08167|b=0.02");
    check_silent("A 1   500\nB   300\n", "", "A 1=500|B=300");
    check_silent("token_id,count\n262,50\n11,7\n", "", "262=50|11=7");
    check_silent(", 5\n# 3\n= 2\n", "", ",=5|#=3|==2");
    check_silent("of , 5\nin . 3\n", "", "of ,=5|in .=3");
}

#[test]
fn a_thin_lead_wins_with_a_note() {
    check_noted("12:30,5\n13:00,7\n", "12:30=5|13:00=7", "--separator colon");
    check_noted("a 1.234\nb 5.678\n", "a=1.234|b=5.678", "--decimal comma");
    check_noted("a;1,500\nb;2\n", "a=1.5|b=2", "--decimal point");
    check_noted("a,5\n# b,3\n", "a=5|# b=3", "--hash-lines comment");
    check_noted("A 1 500\nof the 7\nb 2\n", "A 1=500|of the=7|b=2", "--spaced-digits join");
    check_noted("1,the\n2,of\n3,cat\n", "the=1|of=2|cat=3", "ranks");
    check_noted("a,33%\nb,56%\nTotal,100%\n", "a=0.33|b=0.56|Total=1", "line 3 is not the total");
}

#[test]
fn the_last_row_of_a_long_file_counts_as_evidence() {
    let ending = |row| String::from_iter((0..1000).map(|at| format!("w{at} 7\n"))) + row + "\n";
    refuse(ending("de 12 345"), &["ambiguous", "line 1001", "--spaced-digits join"]);
    refuse(ending("der 12.345"), &["ambiguous", "line 1001", "--decimal comma"]);
    let commas = ending("z 7").replace(" 7\nw", " 7,5\nw");
    assert_eq!(read(commas, "").unwrap().weight(0).to_string(), "7.5");
}

#[test]
fn an_unlikely_reading_is_offered_but_never_hides_a_fault() {
    refuse("New\tYork\t8\nRome\t3\n", &["line ", "but with --separator space"]);
    refuse("word,count,length\na,5,1\nb,-3,1\n", &["line 3", "negative"]);
}

#[test]
fn ranks_are_weights_only_on_request() {
    for input in ["rank,word\n1,a\n2,b\n", "id word\n1 a\n2 b\n", "No.;word\n1;a\n2;b\n"] {
        refuse(input, &["ranks", "--weight-column 1"]);
        check_silent(input, "--weight-column 1", "a=1|b=2");
    }
}

#[test]
fn no_number_is_left_out_without_a_note() {
    for (input, part) in [
        ("word,count,year\na,5,1999\nb,3,2000\n", "column 3"),
        ("word,count,remark\na,5,x\nb,3,7\n", "column 3"),
        ("a 5\n# c 2\nb 3\n", "line 2"),
        ("word | n\n-----+--\na | 5\nb | 3\n(2 rows)\n", "line 5"),
        ("Counts of 2024\nword,count\na,5\nb,3\n", "line 1"),
        ("a 5\nb 3\ntotal 8\n", "line 3"),
        (r#"{"size": 8, "weights": [["a", 5], ["b", 3]]}"#, "\"size\""),
        (r#"[{"word": "a", "count": 5}, {"word": "b", "count": 3, "df": 1}]"#, "\"df\""),
    ] {
        check_noted(input, "a=5|b=3", part);
    }
}

#[test]
fn quotes_are_text_on_request() {
    refuse("the 50\n\"the\" 2\n", &["line 2", "repeated", "--no-quotes"]);
    check_noted("\"a\" 5\nb 3\n", "a=5|b=3", "--no-quotes");
    check_noted("\",5\na,3\n\",2\n", ",5\na,3\n=2", "--no-quotes");
    check_silent("\"a\" 5\nb 3\n", "--no-quotes", "\"a\"=5|b=3");
    check_silent("\"a,5\n\"\",3\nb\",2\n", "--no-quotes", "\"a=5|\"\"=3|b\"=2");
}

#[test]
fn an_option_wins_over_every_guess() {
    check_silent("a;b,5\nc;d,3\n", "--separator comma", "a;b=5|c;d=3");
    check_silent("a;1,500\nb;2\n", "--decimal point", "a=1500|b=2");
    check_silent("e 17,40\nn 9,78\n", "--decimal comma", "e=17.4|n=9.78");
    check_silent("[[5, \"a\"], [3, \"b\"]]", "--weight-column 1", "a=5|b=3");
    check_silent("      5 17\n      3 9\n", "--weight-column 2", "5=17|3=9");
    check_silent("7 100 200\n8 300\n", "--spaced-digits join --weight-column 2", "7=100200|8=300");
    check_silent("7 100 200\n8 300\n", "--spaced-digits join --weight-column 1", "200=7100|300=8");
    check("word,count,df\na,5,1\nb,3,2\n", "--weight-column df", "a=1|b=2");
}
