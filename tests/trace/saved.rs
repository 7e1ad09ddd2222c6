//! A file as people save it reads like a clean one.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

const TABLE: &str = "time,id,x,y\n0,Zoë,1200.5,-3.25\n1.5,Zoë,1210,-3.25\n";

pub fn clean_files() -> [String; 4] {
    [
        TABLE.into(),
        format!(
            "<?xml version='1.0' encoding='UTF-8'?>\n{}",
            fcd(&[
                (0.0, "<vehicle id='Zoë' x='200' y='1'/>"),
                (1.0, "<person id='p' x='2' y='3'/>")
            ])
        ),
        "$node_(0) set X_ 1 ;# id: Zoë\n$node_(0) set Y_ 2\n\
         $ns_ at 1 \"$node_(0) setdest 9 2 4\"\n$ns_ at 2 \"$node_(0) switch OFF\"\n"
            .into(),
        "0 1 2 5 6 7\n0 3 4\n".into(),
    ]
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn encodings_line_ends_and_gzip_change_nothing() {
    for file in clean_files() {
        let marked = format!("\u{feff}{file}");
        let (head, tail) = file.as_bytes().split_at(5);
        let forms = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&file, u16::to_le_bytes),
            latin1(&file),
            file.replace('\n', "\r\n").into_bytes(),
            file.replace('\n', "\r").into_bytes(),
            file.trim_end().into(),
            gzip(&utf16(&marked, u16::to_le_bytes)),
            [gzip(head), gzip(tail)].concat(),
        ];
        for (index, form) in forms.iter().enumerate() {
            assert_eq!(csv(&read(form)), csv(&read(&file)), "form {index}");
        }
    }
}

#[test]
fn spreadsheet_habits_change_nothing() {
    let forms = [
        TABLE.replace(',', ";").replace('.', ","),
        TABLE.replace(',', "\t"),
        TABLE.replace(',', "  "),
        TABLE.replace(',', " , "),
        TABLE.replace('\n', ",\n,,,\n\n"),
        TABLE.replace("time,id,x,y", "\"Time\",\"ID\",\"X\",\"Y\""),
        TABLE.replace("1200.5", "\"1,200.5\"").replace('-', "−"),
        format!("sep=,\nRun 3, Tuesday\n\n{TABLE}# the end\n"),
        format!("# {TABLE}"),
    ];
    for form in forms {
        assert_eq!(csv(&read(&form)), csv(&read(TABLE)), "{form}");
    }
}

#[test]
fn a_code_page_is_guessed_aloud_unless_it_is_named() {
    let table = b"time,id,x,y\n0,\xC4\xE0,0,0\n";
    assert!(read(table).warnings()[0].contains("encoding"));
    assert_eq!(ids(&read_with(table, &[("encoding", "windows-1251")]).unwrap()), ["Да"]);
    let xml = fcd(&[(0.0, "<vehicle id='Äà' x='0' y='0'/>")]);
    let declared = latin1(&format!("<?xml version='1.0' encoding='windows-1251'?>{xml}"));
    assert_eq!(ids(&read(declared)), ["Да"]);
}

#[test]
fn characters_and_line_ends_survive_any_chunk_boundary() {
    for padding in 65_490..65_540 {
        let file = format!("#{}\n{TABLE}oops\n", "-".repeat(padding)).replace('\n', "\r\n");
        for form in [file.clone().into_bytes(), latin1(&file)] {
            assert_eq!(ids(&read(&form[..form.len() - 6])), ["Zoë"]);
            assert_refused(form, &["line 5"]);
        }
    }
}

#[test]
fn a_stream_may_arrive_a_byte_at_a_time() {
    struct Trickle<'a>(&'a [u8]);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            (&mut self.0).take(1).read(buffer)
        }
    }
    let trace = Trace::read(Trickle(&gzip(TABLE.as_bytes())), &options(&[])).unwrap();
    assert_eq!(csv(&trace), csv(&read(TABLE)));
}
