//! Totals and titles that parse as entries.

use super::{check, read, refuse};

/// The file is refused for `line`, and each choice gives its reading.
#[track_caller]
fn check_asked(input: &str, line: u32, dropped: &str) {
    refuse(input, &[&format!("line {line}: "), "--odd-rows drop", "--odd-rows keep"]);
    let weights = check(input, "--odd-rows drop", dropped);
    assert!(weights.notes().iter().any(|note| note.contains("left out")), "{input:?}");
    assert!(read(input, "--odd-rows keep").unwrap().values().len() > weights.values().len());
}

#[test]
fn a_total_in_any_language_or_place_is_never_a_symbol_unasked() {
    for label in ["Summe", "Итого", "合計", "Σ", "All rows", "total:"] {
        for place in 0..=3 {
            for [a, b, c] in [["a", "b", "c"], ["Berlin", "Rom", "Bonn"], ["7", "8", "10"]] {
                let mut rows = vec![format!("{a};5"), format!("{b};3"), format!("{c};2")];
                rows.insert(place, format!("{label};10"));
                let input = format!("symbol;weight\n{}", rows.join("\n"));
                check_asked(&input, place as u32 + 2, &format!("{a}=5|{b}=3|{c}=2"));
            }
        }
    }
    check_asked("a 1\nb 1\nSumme 2\n", 3, "a=1|b=1");
    check_asked("a;33,3 %\nb;66,6 %\nGesamt;100 %\n", 3, "a=0.333|b=0.666");
    check_asked("  10 a.txt\n  21 b.txt\n  31 insgesamt\n", 3, "a.txt=10|b.txt=21");
    check_asked("\"a\",5\n\"b\",3\n\"Alle\",8\n", 3, "a=5|b=3");
    check_asked(r#"{"a": 5, "b": 3, "all": 8}"#, 1, "a=5|b=3");
}

#[test]
fn a_total_that_says_so_is_left_out_with_a_note() {
    for input in ["Total,8\nof,5\nin,3\n", "   5 of\n   3 in\n   8 total\n", "of 5\nSUM 8\nin 3"] {
        assert!(check(input, "", "of=5|in=3").notes()[0].contains("left out as the total"));
    }
    check("a,5\nb,3\nTotal,8\n", "--odd-rows keep", "a=5|b=3|Total=8");
}

#[test]
fn a_symbol_may_have_half_of_the_weight() {
    for (input, expected) in [
        ("a,1\nb,1\nc,2\nd,4\n", "a=1|b=1|c=2|d=4"),
        ("s1 70\ns2 30\ns3 40\n", "s1=70|s2=30|s3=40"),
        ("symbol,weight\n9,70\n10,30\n200,100\n", "9=70|10=30|200=100"),
        ("symbol,weight\n\"a\",3\n\"b\",4\n\"total\",7\n", "a=3|b=4|total=7"),
    ] {
        assert!(check(input, "", expected).notes().is_empty(), "{input:?}");
    }
    for (input, expected) in [
        ("sun 0.5\nrain 0.3\nsnow 0.2\n", "sun=0.5|rain=0.3|snow=0.2"),
        ("      1 a\n      1 cat\n      2 the\n", "a=1|cat=1|the=2"),
    ] {
        assert!(check(input, "", expected).notes()[0].contains("but is kept"));
    }
}

#[test]
fn a_title_that_ends_in_a_year_is_asked_about() {
    for title in ["Letter counts 2024\n", "Buchstaben 1999\n\n", "# x\n\nletters, 2024\n"] {
        let line = if title.starts_with('#') { 3 } else { 1 };
        check_asked(&format!("{title}a 5\nb 3\nc 2\n"), line, "a=5|b=3|c=2");
    }
    check_asked("Städte,2024\nRom,5\nBonn,3\nSumme,8\n", 1, "Rom=5|Bonn=3");
    check("the 2024\nof 1500\nand 7\n", "", "the=2024|of=1500|and=7");
    check("e 2024\nt 5\n", "", "e=2024|t=5");
    check("city,count\nNew York,2024\nRome,3\n", "", "New York=2024|Rome=3");
    check("\"New York\" 2024\nRome 3\n", "", "New York=2024|Rome=3");
}
