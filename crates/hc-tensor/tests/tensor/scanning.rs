//! Every header is found, and gives one frame, however the bytes arrive.

use std::io::Write;

use hc_codec::{DecodeOptions, Decoder, Dtype, EncodeOptions, Encoder, Symbols};
use hc_tensor::{Base, Error, Format, Layout, Scanner, Writer, compress, encode_options};

use crate::samples::{coded_as, data, npy, open, read, weights, with_header};

fn shard(magic: u32, version: u32, count: u32, tokens: &[u8]) -> Vec<u8> {
    let mut header = [magic, version, count].map(u32::to_le_bytes).concat();
    header.resize(1024, 0);
    [&header, tokens].concat()
}

/// Floats, an empty array, tokens, and floats again.
fn joined() -> Vec<u8> {
    [
        npy("'<f4'", "(9000,)", &weights(1, 9000, 4)),
        npy("'<i8'", "(0,)", &[]),
        shard(20_240_520, 1, 10_000, &weights(2, 10_000, 2)),
        npy("'>f4'", "(80, 100)", &Vec::from_iter(weights(3, 8000, 4).into_iter().rev())),
    ]
    .concat()
}

#[test]
fn a_slice_a_reader_and_any_writes_give_one_frame() {
    let base = Base::open(data("model.safetensors"), DecodeOptions::new()).unwrap();
    let options = EncodeOptions::new().symbols(Symbols::Auto);
    let (tuned, whole) = (data("tuned.safetensors"), joined());
    let files =
        [&tuned, &tuned[..99], &whole, &whole[..36_200], b"short", b"", &with_header("{}", &[])];
    for (file, base) in files.into_iter().flat_map(|file| [(file, None), (file, Some(&base))]) {
        let frame = compress(file, Vec::new(), options.clone(), base).unwrap();
        let decoding =
            base.map(Base::bytes).into_iter().fold(DecodeOptions::new(), DecodeOptions::base);
        assert!(Decoder::new(decoding).decompress::<u8>(&frame).unwrap() == file);
        let mut of_slice = Vec::new();
        Encoder::new(encode_options(file, options.clone(), base))
            .compress(file, &mut of_slice)
            .unwrap();
        assert!(of_slice == frame, "{} bytes", file.len());
        for size in [1, 8, 13, 5000, usize::MAX] {
            let mut writer = Writer::new(Vec::new(), options.clone(), base);
            writer.flush().unwrap();
            file.chunks(size).for_each(|piece| writer.write_all(piece).unwrap());
            assert!(writer.finish().unwrap() == frame, "{} bytes by {size}", file.len());
        }
    }
}

#[test]
fn a_flush_within_the_header_gives_its_bytes_and_keeps_the_large_types() {
    let file = data("model.safetensors");
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new(), None);
    writer.write_all(&file[..8]).and_then(|()| writer.flush()).unwrap();
    let frame = writer.finish_with(&file[8..]).unwrap();
    assert!(hc_codec::decompress::<u8>(&frame).unwrap() == file);
    assert_eq!(coded_as(&frame, Dtype::BF16), 2 * 256 * 64);

    let mut sent = Vec::new();
    let mut writer = Writer::new(&mut sent, EncodeOptions::new(), None);
    writer.write_all(&file[..8]).and_then(|()| writer.flush()).unwrap();
    drop(writer);
    let mut received = [0; 8];
    let mut reader = hc_codec::Reader::new(&sent[..], DecodeOptions::new());
    std::io::Read::read_exact(&mut reader, &mut received).unwrap();
    assert_eq!(received, file[..8]);
}

#[test]
fn a_declared_type_can_overrule_the_header() {
    let file = data("model.safetensors");
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new(), None);
    writer.ignore_headers();
    assert!(writer.finish_with(&file[..]).unwrap() == hc_codec::compress(&file));
}

#[test]
fn joined_files_are_each_listed_read_and_coded_by_type() {
    let whole = joined();
    let frame = compress(&whole[..], Vec::new(), EncodeOptions::new(), None).unwrap();
    assert_eq!(coded_as(&frame, Dtype::F32), 4 * 17_000);
    let file = open(frame);
    let tensors = file.layout().tensors();
    let listed = Vec::from_iter(tensors.iter().map(|it| (it.name(), it.type_name(), it.shape())));
    let expected: [(_, _, &[u64]); 4] = [
        ("", "<f4", &[9000]),
        ("1", "<i8", &[0]),
        ("2", "<u2", &[10_000]),
        ("3", ">f4", &[80, 100]),
    ];
    assert_eq!(listed, expected);
    assert!(read(&file, file.layout().tensor("2").unwrap()) == weights(2, 10_000, 2));
    file.layout().check(whole.len() as u64).unwrap();

    let (mut scanner, mut bytewise) =
        (Scanner::new(), std::io::BufReader::with_capacity(1, &whole[..]));
    let found = std::iter::from_fn(|| scanner.read_from(&mut bytewise));
    assert_eq!(Vec::from_iter(found.map(|it| it.unwrap().tensors()[0].clone())), tensors);
}

#[test]
fn joined_arrays_find_their_like_in_a_base_where_they_have_moved() {
    let second = npy("'<f4'", "(9000,)", &weights(1, 9000, 4));
    let [old, new] =
        [3, 4].map(|n| [npy("'u1'", &format!("({n},)"), &vec![7; n]), second.clone()].concat());
    let base = Base::open(old, DecodeOptions::new()).unwrap();
    let frame = compress(&new[..], Vec::new(), EncodeOptions::new(), Some(&base)).unwrap();
    assert!(frame.len() < 400, "{}", frame.len());
}

#[test]
fn both_kinds_of_llm_c_are_known_and_no_other() {
    let layout = Layout::scan(&shard(20_240_801, 7, 3, &[0; 12])).unwrap();
    let tokens = &layout.tensors()[0];
    assert_eq!((layout.format(), tokens.coded_as()), (Format::LlmC, Some(Dtype::U32)));
    assert_eq!(tokens.byte_range(), 1024..1036);
    assert!(matches!(Layout::scan(&shard(20_240_801, 1, 3, &[])), Err(Error::UnknownFormat)));
    assert!(matches!(
        Layout::scan(&shard(20_240_520, 1, 0, &[])[..999]),
        Err(Error::Header { .. })
    ));
}

#[test]
fn a_check_names_whatever_is_left_out() {
    let one = npy("'u1'", "(4,)", b"1234");
    let entry = |name, start, end| {
        format!(
            r#""{name}":{{"dtype":"U8","shape":[{}],"data_offsets":[{start},{end}]}}"#,
            end - start
        )
    };
    let pair = |other: &str| with_header(&format!("{{{},{other}}}", entry("a", 0, 2)), b"1234");
    for (file, message) in [
        ([&one[..], b"more"].concat(), "4 bytes follow"),
        ([&one[..], &one[..20]].concat(), r#""1" cannot be read"#),
        ([one.clone(), data("objects.npy")].concat(), r#""1" cannot be read"#),
        ([one.clone(), pair(&entry("b", 2, 4))].concat(), "bytes follow"),
        (one.repeat(2)[..2 * one.len() - 1].to_vec(), "needs"),
        (pair(&entry("b", 3, 4)), r#"overlap at "b""#),
        (pair(&entry("b", 1, 4)), r#"overlap at "b""#),
        (pair(&entry("a", 2, 4)), "several"),
        (pair(&format!(r#"{},"c":7"#, entry("b", 2, 4))), r#""c" cannot be read"#),
    ] {
        let error = Layout::scan(&file).unwrap().check(file.len() as u64).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

/// The sizes are NumPy's `itemsize`.
#[test]
fn every_spelling_of_a_dtype_has_its_size() {
    for (descr, size) in [
        ("'float32'", 4),
        ("'>d'", 8),
        ("'?'", 1),
        ("'b'", 1),
        ("u'datetime64[25ms]'", 8),
        (r"'\x3c' 'i\62'", 2),
        ("'i4, (2,3)f8, 2S5'", 62),
        ("[]", 0),
        ("[('a', '<u2'), ('', '|V6'), ('b', '<f8', (2L, 3L))]", 56),
        ("[(('title', u'名'), [('in', '<U3', 2)], (2,)), ['it\\'s]', ('i1', (3,))]] # why\n", 51),
    ] {
        let layout = Layout::parse(&npy(descr, "(0x2, 1_0L)", &[])).unwrap();
        assert_eq!(layout.tensors()[0].size(), 20 * size, "{descr}");
    }
    let record = Layout::parse(&npy("[ (u'é','i1',(2L,)), ]", "()", &[])).unwrap();
    assert_eq!(record.tensors()[0].type_name(), "[(u'é', 'i1', (2,))]");
    let deep = "[('a',".repeat(100_000);
    for descr in ["''", "'i3'", "'x'", "7", "[('a',)]", "[('a', 'i4', -1)]", "'f4", "'\0'", &deep] {
        assert!(matches!(Layout::parse(&npy(descr, "()", &[])), Err(Error::Header { .. })));
    }
    let objects = Layout::parse(&npy("[('a', [('b', '|O')])]", "()", &[])).unwrap_err();
    assert!(objects.to_string().contains("pickled"));
}

#[test]
fn the_codec_is_told_of_fields_parts_and_axes() {
    let told = |file: &[u8]| {
        let description = Layout::parse(file).unwrap().tensors()[0].description()?;
        let order = if description.is_fortran_order() { " F" } else { "" };
        Some(format!("{description} {:?}{order}", description.shape()?))
    };
    for (descr, expected) in [
        ("'>c8'", ">c8 [2, 5]"),
        ("'<U3'", "uint32 [2, 5, 3]"),
        ("[('a', '>u2'), ('', '|V6'), ('b', '<f8', (2, 3))]", ">u2,6uint8,6float64 [2, 5]"),
        (
            "[('p', [('x', '<c8'), ('s', 'S3')], 2), ('none', 'f4', 0), ('t', '>U2')]",
            "complex64,3uint8,complex64,3uint8,2>u4 [2, 5]",
        ),
    ] {
        assert_eq!(told(&npy(descr, "(2, 5)", &[])).unwrap(), expected);
    }
    assert_eq!(told(&data("fortran.npy")).unwrap(), "float64 [4, 3] F");
    let pairs = |count: u64| format!("[('a', [('x', 'u1'), ('y', '>i2')], {count})]");
    assert_eq!(told(&npy(&pairs(2048), "()", &[])).unwrap().matches(">i2").count(), 2048);
    for descr in ["'S9'", "[]", "[('a', [], 99999999999)]", &pairs(2049), &pairs(1 << 60)] {
        assert_eq!(told(&npy(descr, "()", &[])), None, "{descr}");
    }
}

#[test]
fn space_may_lead_the_json_as_safetensors_allows() {
    let json = r#"{ "w":{"dtype":"U8","shape":[2],"data_offsets":[0,2],"more":1}}"#;
    for space in [" ", "\n\t", "\r\n       "] {
        let file = with_header(&format!("{space}{json}"), b"12");
        let peer = safetensors::SafeTensors::deserialize(&file).unwrap();
        let ours = open(&file);
        assert_eq!(read(&ours, &ours.layout().tensors()[0]), peer.tensor("w").unwrap().data());
    }
}
