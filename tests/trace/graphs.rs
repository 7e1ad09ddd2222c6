//! Lists of links that are refused.

use relaykit::trace::Graph;

use super::*;

fn graph(file: &str) -> Result<Graph, Error> {
    Graph::read(file.as_bytes(), &options(&[]))
}

#[test]
fn a_bad_row_is_named_by_its_line_whatever_is_passed_over() {
    assert_says(graph("\n# note\r\na,b\r\r,,\nc,d,e\nf,g"), &["line 6:", "has 3"]);
}

#[test]
fn a_list_past_two_million_rows_is_refused() {
    assert_says(graph(&"a,b\n".repeat(2_000_001)), &["line 2000001:", "at most 2000000 rows"]);
}
