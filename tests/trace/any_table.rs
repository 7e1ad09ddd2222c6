//! What holds alike for tables of movement, of road-side units and of links.

use relaykit::trace::Graph;

use super::*;

/// The names and the warnings of each kind of table.
type Outcome = Result<(Vec<String>, Vec<String>), Error>;

/// Reads `rows` of a name and two numbers as each kind of table.
fn as_each_kind(
    above: &str,
    separator: &str,
    rows: &[&str],
    settings: &[(&str, &str)],
) -> [Outcome; 3] {
    let table =
        |header: &str| format!("{above}{}\n{}\n", header.replace(',', separator), rows.join("\n"));
    let of_trace = |trace: Trace, skipped: usize| {
        let names = ids(&trace)
            .into_iter()
            .skip(skipped)
            .map(|id| id.trim_start_matches("rsu:").to_owned());
        (names.collect(), trace.warnings().to_vec())
    };
    let road = read("time,id,x,y\n0,car,0,0\n9,car,2000,0\n");
    let of_graph = |graph: Graph| {
        let names = graph
            .names()
            .iter()
            .filter(|name| !name.starts_with(|first: char| first.is_ascii_digit()));
        (names.cloned().collect(), graph.warnings().to_vec())
    };
    [
        read_with(table("id,x,y"), settings).map(|trace| of_trace(trace, 0)),
        road.read_roadside_units_with(table("id,x,y").as_bytes(), &options(settings))
            .map(|trace| of_trace(trace, 1)),
        Graph::read(table("source,target,weight").as_bytes(), &options(settings)).map(of_graph),
    ]
}

#[track_caller]
fn assert_all(outcomes: [Outcome; 3], expected: &[&str], words: &[&str]) {
    for outcome in outcomes {
        let (mut names, warnings) = outcome.unwrap();
        names.sort();
        assert_eq!(names, expected);
        assert_eq!(warnings.is_empty(), words.is_empty(), "{warnings:?}");
        assert!(words.iter().all(|word| warnings.concat().contains(word)), "{warnings:?}");
    }
}

#[test]
fn titles_comments_blank_rows_and_repeated_headers_are_passed_over() {
    for separator in [",", ";", "\t", "|", " ", ", "] {
        let rows = ["a,500,7", "", "# a note, with \"a quote", ",,", "% another", "\"b\",900,7"]
            .map(|row| row.replace(',', separator));
        let rows = rows.each_ref().map(String::as_str);
        assert_all(as_each_kind("Survey\n# by, us\n\n", separator, &rows, &[]), &["a", "b"], &[]);
    }
    assert_eq!(ids(&read("time,id,x,y\n0,a,500,0\n\"#saved, by a spreadsheet\",,,\n")), ["a"]);
    let joined = Graph::read("from,to\na,b\nfrom,to\nb,c\n".as_bytes(), &options(&[]));
    assert_eq!(joined.unwrap().names(), ["a", "b", "c"]);
    assert_eq!(
        ids(&read("id,x,y,note\na,0,0,\"two\nlines\"\n\u{feff}id,x,y,note\nb,900,0,\n")),
        ["a", "b"]
    );
}

#[test]
fn a_whole_row_that_begins_with_a_mark_is_data_unless_a_space_follows() {
    let rows = ["#1,500,7", "#north,600,7", "c,700,7", "#remark"];
    assert_all(as_each_kind("", ",", &rows, &[]), &["#1", "#north", "c"], &["line 2", "a name"]);
    assert_all(as_each_kind("", ",", &["\"#1\",500,7"], &[]), &["#1"], &[]);
    assert_eq!(ids(&read("# id,x,y\n# metres\n#1,500,7\n")), ["#1"]);
    assert_eq!(ids(&warned(read("id,x,y\n# 1,500,7\nb,900,7\n"), &["line 2", "a comment"])), ["b"]);
}

#[test]
fn a_row_of_totals_is_left_out() {
    for total in
        ["Total,1400,14", "SUMME:,1400,", "Mean,700,7\nSum,1400,14\n# the end", ",Total,14"]
    {
        let rows = ["a,500,7", "b,900,7", total];
        assert_all(as_each_kind("", ",", &rows, &[]), &["a", "b"], &["line 4", "left out"]);
        for refusal in as_each_kind("", ",", &rows, &[("strict", "true")]) {
            assert_says(refusal, &["line 4", "sum up"]);
        }
    }
    assert_all(
        as_each_kind("", ",", &["Total,500,7", "b,900,7"], &[]),
        &["Total", "b"],
        &["a name"],
    );
    assert_eq!(
        extent(&doubted("time,id,x,y\n0,a,500,0\nTotal,,500,0\n1,a,510,0\n", &["line 3"])),
        (1, 0.0, 1.0)
    );
}

#[test]
fn names_that_look_the_same_are_one() {
    let spellings = ["Zoë K", "Zoe\u{308} K", "Zoë\u{a0}K", "\u{200b}Zoë K\u{a0}"];
    let rows = spellings.iter().enumerate().map(|(time, name)| format!("{time},{name},500,0\n"));
    assert_eq!(ids(&read(format!("time,id,x,y\n{}", String::from_iter(rows)))), ["Zoë K"]);
    let steps = spellings.map(|name| format!("<vehicle id='{name}' x='500' y='0'/>"));
    assert_eq!(ids(&read(fcd(&[(0.0, &steps[1]), (1.0, &steps[2])]))), ["Zoë K"]);
    for other in &spellings[1..] {
        let [_, units, links] =
            as_each_kind("", ",", &["Zoë K,500,7", &format!("{other},900,7")], &[]);
        assert_says(units, &["line 3", "two nodes have the id"]);
        assert_eq!(links.unwrap().0, ["Zoë K"]);
    }
}

#[test]
fn names_that_only_look_alike_are_two_and_are_reported() {
    for other in ["OLD MILL", "Old  Mill", "Old Mill.", "Ｏld Mill"] {
        let mut expected = ["Old Mill", other];
        expected.sort_unstable();
        assert_all(
            as_each_kind("", ",", &["Old Mill,500,7", &format!("{other},900,7")], &[]),
            &expected,
            &["look alike"],
        );
    }
    warned(read("id,x,y\n007,0,0\n7.0,900,0\n"), &["\"007\" and \"7.0\""]);
}

#[test]
fn a_mark_that_no_number_proves_needs_the_option_unless_it_suits_the_separator() {
    let x = |table: &str, settings: &[(&str, &str)]| {
        read_with(table, settings).map(|trace| motion(&trace.tracks()[0], 0.0).position.x)
    };
    for table in ["id\tx\ty\na\t1,200\t500\n", "id;x;y\na;1.200;500\n"] {
        assert_says(x(table, &[]), &["line 2", "decimal=point or decimal=comma"]);
    }
    for table in ["id;x;y\na;1,200;500\n", "id\tx\ty\na\t1,200\t500,5\n", "id;x;y\na;1.200;500.5\n"]
    {
        assert_eq!(x(table, &[]).unwrap(), 1.2, "{table}");
    }
    assert_eq!(x("id\ty\tx\na\t1,020\t1,200.5\n", &[]).unwrap(), 1200.5);
    // The option may be meant for a run's other table.
    assert_eq!(x("id,x,y\na,12.5,500.250\n", &[("decimal", "comma")]).unwrap(), 12.5);
}
