//! Codes and codebooks through serde.

use hc_forest::{Arity, Codebook, Constraints, MaryCode};
use serde_json::{Value, from_str, from_value, json, to_string, to_value};

use crate::book::{plain, samples};
use crate::slow_reader;

#[test]
fn every_kind_of_book_and_code_comes_back() {
    for book in samples() {
        let text = to_string(&book).unwrap();
        assert_eq!(slow_reader::json(&text), Some(plain(&book)));
        assert_eq!(from_str::<Codebook>(&text).unwrap(), book);
        assert_eq!(from_str::<MaryCode>(&to_string(book.code()).unwrap()).unwrap(), *book.code());
    }
}

#[test]
fn a_format_without_keys_works_too() {
    let config = bincode::config::standard();
    for book in samples() {
        let bytes = bincode::serde::encode_to_vec(&book, config).unwrap();
        assert_eq!(
            bincode::serde::decode_from_slice(&bytes, config).ok(),
            Some((book, bytes.len()))
        );
    }
}

#[test]
fn the_forms_that_are_no_codebook_files_are_kept_too() {
    fn assert_stored_as<T>(value: &T, text: &str, binary: &[u8])
    where
        T: serde::Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug,
    {
        let config = bincode::config::standard();
        assert_eq!(to_string(value).unwrap(), text);
        assert_eq!(&from_str::<T>(text).unwrap(), value);
        assert_eq!(bincode::serde::encode_to_vec(value, config).unwrap(), binary);
        assert_eq!(&bincode::serde::decode_from_slice::<T, _>(binary, config).unwrap().0, value);
    }
    assert_stored_as(&Arity::BYTE, "256", &[251, 0, 1]);

    let codewords = [Some((1, vec![2, 0])), None, Some((0, vec![]))];
    assert_stored_as(
        &MaryCode::from_forest_codewords(crate::arity(3), 4, codewords).unwrap(),
        r#"{"arity":3,"trees":4,"codewords":[[1,[2,0]],null,[0,[]]]}"#,
        &[3, 4, 3, 1, 1, 2, 2, 0, 0, 1, 0, 0],
    );

    let mut book = Codebook::from_strings(Arity::BINARY, [("a", "10")]).unwrap();
    book.extend([("b", 5)], Constraints::new()).unwrap();
    let text = concat!(
        r#"{"arity":2,"generations":[1,2],"symbols":[{"symbol":"a","length":2,"codeword":"10"},"#,
        r#"{"symbol":"b","weight":5,"length":1,"codeword":"0"}]}"#
    );
    let binary: [&[u8]; 3] = [
        &[2, 1, 1, 1, 2, 1, 2, 2],
        &[1, b'a', 0, 1, 2, 1, 2, b'1', b'0', 1, 0],
        &[1, b'b', 1, 5, 1, 1, 1, 1, b'0', 1, 0],
    ];
    assert_stored_as(&book, text, &binary.concat());
}

#[test]
fn the_keys_are_the_documented_ones() {
    let mut book = Codebook::from_strings(Arity::BYTE, [("a", "0.255")]).unwrap();
    book.extend([("b", 5)], Constraints::new()).unwrap();
    let symbols = json!([
        {"symbol": "a", "length": 2, "codeword": "0.255"},
        {"symbol": "b", "weight": 5, "length": 1, "codeword": "1"},
    ]);
    let expected = json!({"arity": 256, "generations": [1, 2], "symbols": symbols});
    assert_eq!(to_value(&book).unwrap(), expected);

    let mut forest = Codebook::empty_forest(Arity::BINARY, 3).unwrap();
    forest.extend([("a", 5)], Constraints::new()).unwrap();
    let symbols = json!([{"symbol": "a", "weight": 5, "length": 0, "codeword": "", "tree": 0}]);
    let expected = json!({"arity": 2, "trees": 3, "generations": [1], "symbols": symbols});
    assert_eq!(to_value(&forest).unwrap(), expected);
}

#[test]
fn a_typed_book_needs_little_and_may_have_more() {
    let typed = json!({"cost": 12, "arity": 2.0, "symbols": [
        {"symbol": 97, "codeword": "10", "note": "a"},
        {"symbol": "unused", "weight": 0, "length": 0, "codeword": ""},
        {"symbol": "absent", "weight": 0.0, "codeword": null},
        {"symbol": "b", "codeword": "00", "length": 2.0},
    ]});
    let book: Codebook = from_value(typed.clone()).unwrap();
    assert_eq!(slow_reader::json(&typed.to_string()), Some(plain(&book)));
    assert_eq!(book, Codebook::from_strings(Arity::BINARY, [("97", "10"), ("b", "00")]).unwrap());
    assert_eq!(book.generations(), [2]);

    let forest = json!({"arity": 2, "symbols": [{"symbol": "a", "codeword": "", "tree": 4}]});
    assert_eq!(from_value::<Codebook>(forest).unwrap().trees(), 5);
}

#[test]
fn a_weight_is_any_number_but_only_counts_are_kept() {
    let weight = |text: &str| {
        let entry = format!(r#"{{"symbol": "a", "weight": {text}, "codeword": "0"}}"#);
        let book = from_str::<Codebook>(&format!(r#"{{"arity": 2, "symbols": [{entry}]}}"#));
        book.map(|book| book.get("a").unwrap().weight()).map_err(|error| error.to_string())
    };
    for (text, count) in [("0", 0), ("3.0", 3), ("2e3", 2000), ("18446744073709551615", u64::MAX)] {
        assert_eq!(weight(text), Ok(Some(count)));
    }
    for text in ["null", "0.25", "1e-9", "9007199254740993.0", "18446744073709551616"] {
        assert_eq!(weight(text), Ok(None), "{text}");
    }
    for text in ["-1", "-0.5", "\"3\""] {
        assert!(weight(text).unwrap_err().contains("a number that is not negative"), "{text}");
    }
}

#[test]
fn bad_books_say_what_is_wrong() {
    let error = |path: &str, value: Value| {
        let mut book = json!({"arity": 2, "trees": 1, "generations": [1, 2], "symbols": [
            {"symbol": "a", "codeword": "0"},
            {"symbol": "b", "codeword": "10", "length": 2, "tree": 0},
        ]});
        *book.pointer_mut(path).unwrap() = value;
        from_value::<Codebook>(book).unwrap_err().to_string()
    };
    for (path, value, message) in [
        ("", json!("text"), "expected a codebook"),
        ("/arity", json!(1), "the arity must be from 2 to 65536, not 1"),
        ("/arity", json!("2"), "expected a whole number that is not negative, without quotes"),
        ("/arity", json!(2.5), "`2.5`, expected a whole number"),
        ("/trees", json!(-1), "`-1`, expected a whole number"),
        ("/trees", json!(1_u64 << 32), "4294967296 is too large"),
        ("/trees", json!(0), "at least one tree"),
        ("/generations", json!([]), "generations"),
        ("/generations", json!([0, 2]), "generations"),
        ("/generations", json!([2, 2]), "generations"),
        ("/generations", json!([1, 3]), "generations"),
        ("/symbols/1/symbol", json!("a"), r#""a" is listed twice"#),
        ("/symbols/1/symbol", json!(1.5), "a string or a whole number"),
        ("/symbols/1/codeword", json!("011"), r#""a" is a prefix of the codeword of "b""#),
        ("/symbols/0/codeword", json!(""), r#""a" is empty"#),
        ("/symbols/0/codeword", json!(null), r#""a" is missing"#),
        ("/symbols/1/length", json!(3), r#""b" has length 2, not 3"#),
        ("/symbols/1/tree", json!(1), r#""b" is in tree 1"#),
    ] {
        let error = error(path, value);
        assert!(error.contains(message), "{error}");
    }
    let code = json!({"arity": 2, "trees": 1, "codewords": [[0, [1]], null, [0, [1, 0]]]});
    assert!(from_value::<MaryCode>(code).unwrap_err().to_string().contains("prefix"));
}
