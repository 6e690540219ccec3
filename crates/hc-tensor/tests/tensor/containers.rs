//! Zip, tar and GGUF files, as Python's own writers leave them, and cut, flawed and nested.

use std::collections::BTreeMap;
use std::io::{BufReader, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hc_codec::{DecodeOptions, Decoder, Dtype, EncodeOptions, Encoder, ReadAt};
use hc_tensor::{Base, Error, Format, Layout, Scanner, Writer, compress, encode_options, extract};

use crate::samples::{checkpoint, coded_as, data, npy, open, read, weights};

/// A name, a type, a shape and a CRC-32.
type Facts = (String, String, Vec<u64>, u32);

fn written_by_python() -> Vec<(String, Vec<u8>, Vec<Facts>)> {
    let expected: BTreeMap<String, Vec<Facts>> =
        serde_json::from_slice(&data("containers/expected.json")).unwrap();
    assert_eq!(expected.len(), 10);
    let load = |(name, facts)| (String::clone(&name), data(&format!("containers/{name}")), facts);
    expected.into_iter().map(load).collect()
}

/// What a stream shows that arrives `piece` bytes at a time.
fn streamed(file: &[u8], piece: usize) -> Result<Layout, Error> {
    let (mut scanner, mut stream) = (Scanner::new(), BufReader::with_capacity(piece, file));
    Layout::joined(std::iter::from_fn(|| scanner.read_from(&mut stream)))
}

fn extracted(file: &[u8], name: &str, piece: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    extract(BufReader::with_capacity(piece, file), name, &mut bytes).map(|()| bytes)
}

fn flaws(file: &[u8]) -> String {
    let layout = Layout::scan(file).unwrap().within(file.len() as u64);
    Vec::from_iter(layout.flaws().map(|flaw| flaw.to_string())).join("\n")
}

/// The frame of `file`, which must decode to it and be the same however the bytes arrive.
#[track_caller]
fn frame_of(file: &[u8]) -> Vec<u8> {
    let frame = compress(file, Vec::new(), EncodeOptions::new(), None).unwrap();
    assert!(hc_codec::decompress::<u8>(&frame).unwrap() == file);
    let mut of_slice = Vec::new();
    let options = encode_options(file, EncodeOptions::new(), None);
    Encoder::new(options).compress(file, &mut of_slice).unwrap();
    assert!(of_slice == frame, "a slice and a stream give different frames");
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new(), None);
    file.chunks(13).for_each(|piece| writer.write_all(piece).unwrap());
    assert!(writer.finish().unwrap() == frame, "the writes change the frame");
    frame
}

fn tar_header(name: &str, kind: u8, size: &[u8]) -> Vec<u8> {
    let mut block = vec![0; 512];
    block[..name.len()].copy_from_slice(name.as_bytes());
    block[124..][..size.len()].copy_from_slice(size);
    block[148..157].copy_from_slice(&[&b"        "[..], &[kind]].concat());
    let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
    block[148..154].copy_from_slice(format!("{sum:06o}").as_bytes());
    block
}

fn tar_member(name: &str, kind: u8, data: &[u8]) -> Vec<u8> {
    let header = tar_header(name, kind, format!("{:o}", data.len()).as_bytes());
    [&header, data, &vec![0; data.len().wrapping_neg() % 512]].concat()
}

fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let members = members.iter().flat_map(|(name, data)| tar_member(name, b'0', data));
    members.chain([0; 1024]).collect()
}

/// A zip as `rawzip` writes it, with each size after its member.
fn zip<N: AsRef<str>, D: AsRef<[u8]>>(members: impl IntoIterator<Item = (N, D)>) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, data) in members {
        let (mut entry, config) = archive.new_file(name.as_ref()).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(data.as_ref()).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn local_header(name: &str, flags: u8, size: u32, extra: &[u8]) -> Vec<u8> {
    let lengths = [name.len(), extra.len()].map(|length| (length as u16).to_le_bytes()).concat();
    let sizes = size.to_le_bytes().repeat(2);
    [b"PK\x03\x04\0\0", &[flags][..], &[0; 11], &sizes, &lengths, name.as_bytes(), extra].concat()
}

const DIRECTORY: &[u8] = b"PK\x01\x02 and so on";

fn floats(seed: u64, count: usize) -> Vec<u8> {
    npy("'<f4'", &format!("({count},)"), &weights(seed, count, 4))
}

#[test]
fn every_array_and_member_has_its_name_type_shape_and_bytes() {
    for (name, original, expected) in written_by_python() {
        let file = open(frame_of(&original));
        let tensors = file.layout().tensors();
        let found = tensors.iter().map(|it| {
            let bytes = read(&file, it);
            for piece in [1, 100, 9999] {
                assert_eq!(extracted(&original, it.name(), piece).unwrap(), bytes, "{it:?}");
            }
            (it.name().into(), it.type_name().into(), it.shape().into(), crc32fast::hash(&bytes))
        });
        assert_eq!(Vec::<Facts>::from_iter(found), expected, "{name}");
        for piece in [1, 29, 9999] {
            assert_eq!(streamed(&original, piece).unwrap().tensors(), tensors, "{name}");
        }
        let is_mixed = name.ends_with(".zip");
        let pickled = r#"the tensor "objects" cannot be read: its header cannot be read"#;
        assert_eq!(flaws(&original), if is_mixed { pickled } else { "" }, "{name}");
        assert_eq!(file.layout().check(original.len() as u64).is_err(), is_mixed, "{name}");
        assert_eq!(file.layout().compressed_members(), usize::from(is_mixed), "{name}");
    }
}

#[test]
fn a_name_may_be_short_if_it_means_one_thing() {
    let (model, zip) = (data("containers/gnu.tar"), data("containers/piped.zip"));
    for (file, short, expected) in [
        (&model, "w", Ok("model/model.safetensors/w")),
        (&model, "model.safetensors/w", Ok("model/model.safetensors/w")),
        (&model, "piped.npz/x.npy", Ok("piped.npz/x")),
        (&model, "safetensors/w", Err("there is no tensor")),
        (&model, "x", Err("several names")),
        (&data("containers/weights.pt"), "data/0", Ok("archive/data/0")),
        (&data("containers/every-type.gguf"), "f32.npy", Err("there is no tensor")),
        (&zip, "deflated.npy", Err("holds it compressed")),
    ] {
        let layout = Layout::scan(file).unwrap();
        match (layout.find(short), extracted(file, short, 64), expected) {
            (Ok(tensor), Ok(bytes), Ok(full)) => {
                assert_eq!((tensor.name(), bytes), (full, read(&open(file), tensor)));
            }
            (Err(one), Err(other), Err(message)) => {
                assert!([one, other].iter().all(|it| it.to_string().contains(message)), "{short}");
            }
            outcomes => panic!("{short}: {outcomes:?}"),
        }
    }
}

#[test]
fn a_quantised_block_is_a_record_of_its_size() {
    let layout = Layout::scan(&data("containers/every-type.gguf")).unwrap();
    assert_eq!((layout.format(), layout.tensors().len()), (Format::Gguf, 34));
    for tensor in layout.tensors() {
        let block = tensor.description().unwrap();
        assert_eq!(block.shape(), Some(&[2, 1][..]), "{tensor:?}");
        assert_eq!(tensor.rows(1..2).unwrap().size(), block.element_size() as u64, "{tensor:?}");
    }
    let swapped = Layout::scan(&data("containers/big-endian.gguf")).unwrap();
    let told =
        |layout: &Layout, name| layout.tensor(name).unwrap().description().unwrap().to_string();
    assert_eq!([told(&layout, "bf16"), told(&layout, "q8_0")], ["bfloat16", "float16,32int8"]);
    assert_eq!([told(&swapped, "f32"), told(&swapped, "q8_0")], [">f4", ">f2,32int8"]);
}

#[test]
fn arrays_in_an_archive_cost_little_more_than_apart() {
    let mut rng = fastrand::Rng::with_seed(1);
    let columns = Vec::from_iter((0..19).map(|index| {
        let (descr, width) = [("'<i8'", 8), ("'<i2'", 2), ("'<u4'", 4)][index % 3];
        let values = (0..4000).map(|row| 3 * row + rng.u64(..16) + 500 * index as u64);
        let bytes = values.flat_map(|value| value.to_le_bytes().into_iter().take(width));
        (format!("column{index}.npy"), npy(descr, "(4000,)", &Vec::from_iter(bytes)))
    }));
    let apart: usize = columns.iter().map(|(_, file)| frame_of(file).len()).sum();
    let members = Vec::from_iter(columns.iter().map(|(name, file)| (&name[..], &file[..])));
    for archive in [zip(columns.clone()), tar(&members), tar(&[("a.npz", &zip(members.clone()))])] {
        let size = frame_of(&archive).len();
        assert!(size < apart + 19 * 170, "{size} and {apart}");
    }
}

#[test]
fn samples_of_integers_share_a_code_once_they_are_too_many_for_columns() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut sample = |descr| {
        let values = Vec::from_iter((0..512).flat_map(|_| rng.u32(..9).to_le_bytes()));
        npy(descr, "(512,)", &values)
    };
    let members = (0..600).map(|index| (index.to_string(), sample(["'<i4'", "'<f4'"][index % 2])));
    let frame = compress(&zip(members)[..], Vec::new(), EncodeOptions::new(), None).unwrap();
    assert_eq!([Dtype::I32, Dtype::F32].map(|it| coded_as(&frame, it) / 2048), [256, 300]);
}

#[test]
fn a_checkpoint_in_an_archive_is_coded_by_type() {
    let (full, half) = (weights(1, 9000, 4), weights(2, 9000, 2));
    let model = checkpoint(&[
        ("step", safetensors::Dtype::I64, &[1], &[7; 8]),
        ("full", safetensors::Dtype::F32, &[9000], &full),
        ("half", safetensors::Dtype::BF16, &[9000], &half),
    ]);
    let members = [("config.json", &b"{}"[..]), ("model.safetensors", &model), ("vocab", b"a b")];
    for archive in [tar(&members), zip(members)] {
        let frame = frame_of(&archive);
        assert_eq!([Dtype::F32, Dtype::BF16].map(|it| coded_as(&frame, it)), [36_000, 18_000]);
    }
}

#[test]
fn arrays_of_an_archive_find_their_base_when_moved_or_renamed() {
    // A larger base is not searched for the headers, which would read all of it into memory.
    for (count, most, has_repeats) in [(3000, 1500, true), (120_000, 4500, false)] {
        let archive = |name: &str, first: usize| {
            let arrays = (1..11).map(|at| (format!("{name}{at}.npy"), floats(at, count)));
            zip([("first.npy".into(), floats(0, first))].into_iter().chain(arrays))
        };
        let base = Base::open(archive("column", 9), DecodeOptions::new()).unwrap();
        for new in [archive("column", 10), archive("arr_", 9)] {
            let frame = compress(&new[..], Vec::new(), EncodeOptions::new(), Some(&base)).unwrap();
            assert!(frame.len() < most, "{count}: {}", frame.len());
            assert_eq!(hc_codec::inspect(&frame[..]).unwrap()[0].has_repeats, has_repeats);
            let mut decoder = Decoder::new(DecodeOptions::new().shared_base(base.shared()));
            assert!(decoder.decompress::<u8>(&frame).unwrap() == new);
            let mut of_slice = Vec::new();
            let options = encode_options(&new, EncodeOptions::new(), Some(&base));
            Encoder::new(options).compress(&new, &mut of_slice).unwrap();
            assert!(of_slice == frame, "a slice and a stream give different frames");
        }
    }
}

#[test]
fn an_archive_without_arrays_is_coded_as_any_file() {
    let text = b"no header here. ".repeat(5000);
    let members = [("a.txt", &text[..]), ("b.txt", &text[7..])];
    for archive in [tar(&members), zip(members)] {
        assert!(frame_of(&archive) == hc_codec::compress(&archive));
    }
}

#[test]
fn sizes_are_read_in_every_form() {
    let array = floats(1, 3);
    let size = array.len() as u64;
    let binary = [&[0x80, 0, 0, 0][..], &size.to_be_bytes()].concat();
    // The size that counts is the second, which is that in the archive.
    let zip64 = [&b"FB\x01\0!\x01\0\x10\0"[..], &[9; 8], &size.to_le_bytes()].concat();
    let padded = &tar_member("", b'0', &array)[512..];
    let pax = tar_member("", b'x', format!("12 size={size:03}\n").as_bytes());
    let mut sparse = tar_header("holes", b'S', b"0");
    // The flag that its map goes on, with the checksum kept.
    (sparse[482], sparse[0]) = (1, sparse[0] - 1);
    let last_in_tar = tar(&[("last", &array)]);
    let last_in_zip = [&local_header("last", 0, size as u32, &[]), &array[..], DIRECTORY].concat();
    let mut files = vec![
        [&tar_header("a", b'0', &binary), padded, &last_in_tar].concat(),
        [&pax, &tar_header("a", 0, b"0")[..], padded, &last_in_tar].concat(),
        [sparse, vec![0; 512], tar_member("a", b'7', &array), last_in_tar].concat(),
        [local_header("a", 0, u32::MAX, &zip64), array.clone(), last_in_zip.clone()].concat(),
    ];
    for (signature, width) in [(&b"PK\x07\x08"[..], 4), (b"PK\x07\x08", 8), (b"", 4), (b"", 8)] {
        let descriptor = [signature, b"crc.", &300_u64.to_le_bytes()[..width].repeat(2)].concat();
        let member = [local_header("a", 8, 0, &[]), b"PK\x03\x04"[..].repeat(76)[2..302].to_vec()];
        files.push([member.concat(), descriptor, last_in_zip.clone()].concat());
    }
    for (index, file) in files.iter().enumerate() {
        let layout = Layout::scan(file).unwrap();
        let sizes = Vec::from_iter(layout.tensors().iter().map(|it| (it.name(), it.size())));
        assert_eq!(sizes, [("a", if index < 4 { 12 } else { 300 }), ("last", 12)], "{index}");
        assert_eq!(flaws(file), "", "{index}");
    }
}

#[test]
fn a_tar_may_have_summed_its_header_as_signed_bytes() {
    let mut file = tar(&[("é", &floats(1, 3))]);
    let sum = u32::from_str_radix(str::from_utf8(&file[148..154]).unwrap(), 8).unwrap();
    file[148..154].copy_from_slice(format!("{:06o}", sum - 2 * 256).as_bytes());
    assert_eq!(Layout::scan(&file).unwrap().tensor("é").unwrap().size(), 12);
}

#[test]
fn a_flaw_spoils_only_its_own_member() {
    let (array, sound) = (floats(1, 300), floats(2, 5));
    let nest = |depth| (0..depth).fold(sound.clone(), |inner, _| tar(&[("in", &inner)]));
    let too_long = [tar_header("", b'L', b"77777777777"), vec![0; 512]].concat();
    let many = [tar_member("", b'L', b"name").repeat(9), nest(1)].concat();
    for (member, flaw) in [
        (&array[..999], "ends before it does"),
        (&array[..40], "header cannot be read"),
        (&data("containers/arrays.npz")[..300], "cut short"),
        (&[&tar_member("a", b'0', b"")[..], &[1; 512]].concat(), "damaged header"),
        (&too_long, "over 1 MiB"),
        (&many, "over 8"),
        (&[local_header("a", 1, 0, &[]), DIRECTORY.into()].concat(), "encrypted"),
        (&nest(4), "within four others"),
    ] {
        let members = [("flawed", member), ("sound", &sound)];
        for archive in [tar(&members), zip(members)] {
            assert!(flaws(&archive).contains(flaw), "{flaw}: {}", flaws(&archive));
            let file = open(frame_of(&archive));
            assert_eq!(read(&file, file.layout().tensor("sound").unwrap()), weights(2, 5, 4));
        }
    }
    assert_eq!(Layout::scan(&nest(4)).unwrap().tensors()[0].name(), "in/in/in/in");
}

#[test]
fn a_header_with_a_zero_is_given_up_at_one_place_in_any_pieces() {
    for zero in [10, 11, 30] {
        // The inner member claims to reach past the end of the outer one, and so does its header.
        let mut npy = [&b"\x93NUMPY\x01\x00\x76\x00"[..], &[b' '; 40]].concat();
        npy[zero] = 0;
        let inner = [local_header("a.npy", 0, 128, &[]), npy].concat();
        let descriptor = [&b"PK\x07\x08crc."[..], &(inner.len() as u32).to_le_bytes().repeat(2)];
        let outer = [local_header("inner", 8, 0, &[]), inner, descriptor.concat()];
        let file = [outer.concat(), zip([("b", [7; 200])])].concat();
        let tensors = |piece| streamed(&file, piece).unwrap().tensors().to_vec();
        (1..40).for_each(|piece| assert_eq!(tensors(piece), tensors(1 << 16), "{zero}, {piece}"));
    }
}

#[test]
fn a_container_cut_anywhere_keeps_what_it_has_and_says_so() {
    for (name, whole, _) in written_by_python() {
        let all = Layout::scan(&whole).unwrap();
        for length in (0..all.tensors().last().unwrap().byte_range().end as usize).step_by(7) {
            let cut = &whole[..length];
            if length % 91 == 0 {
                frame_of(cut);
            }
            let Ok(layout) = streamed(cut, 50) else { continue };
            let layout = layout.within(length as u64);
            assert!(layout.check(length as u64).is_err(), "{name} at {length}");
            // The end of a member may be told only after it.
            let held = all.tensors().iter().filter(|it| it.byte_range().end + 28 <= length as u64);
            assert!(layout.tensors().len() >= held.count(), "{name} at {length}");
            assert!(all.tensors().starts_with(layout.tensors()), "{name} at {length}");
            for lacked in &all.tensors()[layout.tensors().len()..] {
                assert!(extracted(cut, lacked.name(), 512).is_err(), "{name} at {length}");
            }
        }
    }
}

#[test]
fn a_container_with_bytes_changed_at_random_loses_nothing() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (_, whole, _) in written_by_python() {
        for round in 0..300 {
            let mut file = whole.clone();
            for _ in 0..rng.usize(1..6) {
                file[rng.usize(..whole.len().min(6000))] =
                    *rng.choice(b"\0\x01\x08\x7F\xFF").unwrap();
            }
            let [slow, fast] = [7, 9999].map(|piece| streamed(&file, piece).ok());
            assert_eq!(slow.as_ref().map(Layout::tensors), fast.as_ref().map(Layout::tensors));
            assert_eq!(Layout::scan(&file).is_ok(), fast.is_some());
            if round % 30 == 0 {
                frame_of(&file);
            }
        }
    }
}

/// Counts the reads, and the bytes of them.
struct Counted(Vec<u8>, [AtomicU64; 2]);

impl ReadAt for Counted {
    fn size(&self) -> std::io::Result<u64> {
        self.0.size()
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> std::io::Result<()> {
        self.1[0].fetch_add(1, Relaxed);
        self.1[1].fetch_add(out.len() as u64, Relaxed);
        self.0.fill_at(offset, out)
    }
}

fn cost_of_scan(file: Vec<u8>) -> (Result<Layout, Error>, [u64; 2]) {
    let source = Counted(file, Default::default());
    (Layout::scan(&source), source.1.map(AtomicU64::into_inner))
}

#[test]
fn the_directory_of_a_zip_saves_reading_its_members() {
    let (layout, [_, bytes]) = cost_of_scan(zip(["a", "b", "c"].map(|it| (it, vec![1; 1 << 20]))));
    assert_eq!(layout.unwrap().tensor("c").unwrap().size(), 1 << 20);
    assert!(bytes < 100_000, "{bytes}");
}

#[test]
fn a_member_that_is_searched_in_pieces_is_buffered_once() {
    let archive = zip([("data/0", weights(1, 1 << 20, 2))]);
    let allocated = |file: &[u8]| {
        let run = || _ = compress(file, std::io::sink(), EncodeOptions::new(), None).unwrap();
        allocation_counter::measure(run).bytes_total
    };
    let (searched, unknown) = (allocated(&archive), allocated(&archive[1..]));
    assert!(searched < unknown + (1 << 20), "{searched} and {unknown}");
}

fn gguf(tensors: u64, pairs: u64, rest: &[&[u8]]) -> Vec<u8> {
    [b"GGUF\x03\0\0\0", &tensors.to_le_bytes()[..], &pairs.to_le_bytes(), &rest.concat()].concat()
}

fn string(text: &str) -> Vec<u8> {
    [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat()
}

/// The start of an array of `count` values of a type.
fn array_of(kind: u8, count: u64) -> Vec<u8> {
    [&[kind, 0, 0, 0][..], &count.to_le_bytes()].concat()
}

fn entry(name: &str, length: u64, kind: u8, offset: u64) -> Vec<u8> {
    [&string(name), &[1, 0, 0, 0][..], &length.to_le_bytes(), &array_of(kind, offset)].concat()
}

#[test]
fn a_long_vocabulary_takes_few_reads_and_no_byte_of_a_tensor() {
    let (key, tokens) = (string("tokens"), string("token").repeat(50_000));
    let header =
        gguf(1, 1, &[&key, &[9, 0, 0, 0], &array_of(8, 50_000), &tokens, &entry("w", 8, 0, 0)]);
    let (layout, [reads, bytes]) = cost_of_scan([&header[..], &[0; 999]].concat());
    let start = layout.unwrap().tensors()[0].byte_range().start;
    assert_eq!((start, bytes), (bytes.next_multiple_of(32), header.len() as u64));
    assert!(reads < 40, "{reads}");
}

#[test]
fn the_data_of_gguf_starts_at_its_alignment() {
    // The header has 90 bytes.
    for (alignment, start) in [(2_u32, 90), (8, 96), (256, 256)] {
        let pair = [&string("general.alignment"), &[4, 0, 0, 0][..], &alignment.to_le_bytes()];
        let file = gguf(1, 1, &[&pair.concat(), &entry("x", 8, 0, 0), &[0; 300]]);
        assert_eq!(Layout::scan(&file).unwrap().tensors()[0].byte_range(), start..start + 32);
    }
}

#[test]
fn a_tensor_of_gguf_stands_or_falls_alone() {
    for (flawed, reason) in [
        (entry("x", 32, 99, 32), "type is unknown"),
        (entry("x", 33, 8, 32), "not whole blocks"),
        (entry("x", u64::MAX, 0, 32), "no file can hold"),
        (entry("x", 1, 0, u64::MAX - 4), "ends before"),
        ([string("x"), vec![65, 0, 0, 0], vec![1; 65 * 8 + 12]].concat(), "over 64 axes"),
    ] {
        let file = gguf(2, 0, &[&flawed, &entry("sound", 8, 0, 0), &[0; 99]]);
        assert!(flaws(&file).contains(reason), "{}", flaws(&file));
        assert_eq!(open(frame_of(&file)).layout().tensor("sound").unwrap().size(), 32);
    }
}

#[test]
fn a_header_of_gguf_past_a_limit_is_refused_at_once() {
    let (key, array) = (string("key"), &[9, 0, 0, 0][..]);
    for (header, reason) in [
        (gguf(250_001, 0, &[]), "over 250000 tensors"),
        (gguf(0, u64::MAX, &[]), "over 100 MB"),
        (gguf(0, 1, &[&[0xFF; 8]]), "over 100 MB"),
        (gguf(0, 1, &[&key, array, &array_of(8, 12_500_000)]), "over 100 MB"),
        (gguf(0, 1, &[&key, array, &array_of(12, u64::MAX)]), "over 100 MB"),
        (gguf(0, 1, &[&key, array, &array_of(9, 2).repeat(17)]), "nested over 16"),
        (gguf(0, 1, &[&key, &[13, 0, 0, 0]]), "unknown type"),
        (gguf(0, 1, &[&string("general.alignment"), &[4, 0, 0, 0]]), "no power of two"),
    ] {
        let (layout, [_, bytes]) = cost_of_scan([header, vec![0; 1 << 20]].concat());
        let error = layout.unwrap_err().to_string();
        assert!(error.contains(reason) && bytes < 999, "{reason}: {error} after {bytes}");
    }
}

#[test]
fn a_long_path_before_many_names_takes_bounded_memory() {
    let model = gguf(2000, 0, &[&entry("w", 0, 0, 0).repeat(2000), &[0; 32]]);
    let file = [tar_member("", b'L', &[b'a'; 500_000]), tar(&[("", &model)])].concat();
    let used = allocation_counter::measure(|| assert!(flaws(&file).contains("over 100 MB")));
    assert!(used.bytes_max < 5 << 20, "{used:?}");
}
