//! Graphs as other programs write them.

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

fn graph_with(file: impl AsRef<[u8]>, settings: &[(&str, &str)]) -> Result<Graph, Error> {
    Graph::read(file.as_ref(), &options(settings))
}

#[track_caller]
fn assert_path_of_four(file: impl AsRef<[u8]>, settings: &[(&str, &str)]) {
    let graph = graph_with(&file, settings).unwrap();
    let found = (graph.names().len(), Vec::from_iter(graph.links()));
    assert_eq!(
        found,
        (4, vec![(0, 1), (1, 2), (2, 3)]),
        "{}",
        String::from_utf8_lossy(file.as_ref())
    );
}

#[test]
fn what_networkx_pandas_konect_and_matlab_write_is_read() {
    for name in [
        "-matrix.txt",
        "-networkx-default.txt",
        "-networkx-two-attributes.txt",
        "-percent-comment.txt",
        "-unknown-header.csv",
        ".graphml",
    ] {
        assert_path_of_four(input(&format!("edges{name}")), &[]);
    }
    for file in [
        "0 1 0.5\n1 2 0.25\n2 3 7\n",
        "1 2 1 1200000000\n2 3 1 1200000060\n3 4 1 1200000120\n",
        "0,1,{'weight': 1, 'rssi': -70}\n1,2,{}\n2,3,{'a': (1, 2)}\n",
        ",source,target,weight\n0,a,b,1\n1,b,c,1\n2,c,d,1\n",
        ",0,1\n0,a,b\n1,b,c\n2,c,d\n",
        "id,left,right\n1,10,11\n2,11,12\n3,12,13\n",
        "EndNodes_1,EndNodes_2,Weight\n1,2,0.5\n2,3,0.5\n3,4,1\n",
        "car,peer,rssi\na,b,-70\nb,c,-71\nc,d,-72\n",
        "#FromNode\tToNode\n0\t1\n1\t2\n2\t3\n",
        "(0, 1)\n(1, 2, {'weight': 3})\n(2, 3)\n",
        "[('a', 'b'), ('b', 'c'),\n ('c', 'd')]\n",
        "(0, 0) (0, 1) {}\n(0, 1) (0, 2) {}\n(0, 2) (0, 3) {}\n",
        "[[0. 1. 0. 0.]\n [1. 0. 1. 0.]\n [0. 1. 0. 1.]\n [0. 0. 1. 0.]]\n",
        "0,90,Inf,Inf\n90,0,80,Inf\nInf,80,0,70\nInf,Inf,70,0\n",
        ",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
        "a,b,c,d\n0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n",
        "#make.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n0 1\n1 2\n2 3\n3\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3\n",
        "<gexf><graph><nodes><node id='d'/></nodes><edges><edge source='a' target='b'/><edge source='b' target='c'/><edge source='c' target='d'/></edges></graph></gexf>",
    ] {
        assert_path_of_four(file, &[]);
    }
}

#[test]
fn rows_that_fit_two_readings_are_refused_with_both() {
    let ring = "0 1 4\n1 0 2\n2 1 3\n3 2 4\n4 3 0\n";
    assert_says(graph(ring), &["format=edges", "format=adjacency"]);
    let links = |format| graph_with(ring, &[("format", format)]).unwrap().links().count();
    assert_eq!([links("edges"), links("adjacency")], [4, 5]);
    assert_says(graph("0 1 2\n1 0 3\n2 3 0\n"), &["format=edges", "format=matrix"]);
    let numbered = "0,7,8\n1,8,9\n2,9,10\n";
    assert_says(graph(numbered), &["format=edges", "columns=-,source,target"]);
    assert_path_of_four(numbered, &[("columns", "-,source,target")]);
}

#[test]
fn a_first_row_that_may_be_a_header_is_reported() {
    let file = "car,peer\na,b\nb,c\nc,d\n";
    assert!(graph(file).unwrap().warnings()[0].contains("may be a header"));
    assert_says(graph_with(file, &[("strict", "true")]), &["may be a header"]);
    assert_path_of_four(file, &[("columns", "source=car,target=peer")]);
    assert_path_of_four("u,v\nv,w\nw,x\n", &[("strict", "true")]);
}

#[test]
fn links_that_go_one_way_are_reported() {
    let warnings = graph("0 1 0 0\n0 0 1 0\n0 1 0 1\n0 0 0 0\n").unwrap().warnings().to_vec();
    assert_eq!(warnings, ["2 links go only one way; they count both ways"]);
}

#[test]
fn a_damaged_or_foreign_graph_is_refused() {
    assert_says(graph("0 1 0 0\n1 0 1 0\n0 1 0 1\n"), &["cut off"]);
    assert_says(graph("0 1 {}\n1 2 {'weight': 1\n"), &["line 2", "bracket"]);
    assert_says(graph_with(&input("edges.graphml")[..420], &[]), &["cut off"]);
    assert_says(graph("graph [\n  node [\n"), &["GML"]);
}

#[test]
fn contacts_with_a_time_before_them_are_not_taken_for_links_from_that_time() {
    let from_zero = "0 1 2\n0 2 3\n1 1 2\n1 3 4\n2 2 3\n2 3 4\n";
    for file in [
        input("contacts-tij.dat"),
        from_zero.into(),
        "20\t1\t2\t3B\t3B\n40\t2\t3\t3B\t1A\n40\t3\t4\t1A\t1A\n".into(),
    ] {
        assert_says(graph_with(&file, &[]), &["format=edges", "columns=-,source,target"]);
        assert_path_of_four(file, &[("columns", "-,source,target")]);
    }
    assert_path_of_four("timestamp,user_a,user_b,rssi\n0,1,2,-70\n0,2,3,-71\n300,3,4,-80\n", &[]);
    for weighted in ["1 2 3\n2 3 4\n3 4 2\n1 2 4\n", "1 2 0,5\n2 3 0,5\n3 4 1,5\n2 1 0,5\n"] {
        assert_path_of_four(weighted, &[]);
    }
}

#[test]
fn netjson_and_node_link_json_are_read() {
    assert_path_of_four(input("mesh.json"), &[("strict", "true")]);
    let links = r#""links": [{"source": "a", "target": "b2", "properties": {"Infinity": [1]}},
        {"source": "b", "target": "c", "cost": 1.5}, {"source": "c", "target": "d"}]"#;
    let nodes = r#""nodes": [{"id": "a"}, {"id": "b", "local_addresses": ["b2"]}, {"id": "c"}, {"id": "d"}]"#;
    let collection = format!(
        r#"{{"type": "NetworkCollection", "collection": [{{"routes": []}}, {{{links}, {nodes}}}]}}"#
    );
    assert_path_of_four(&collection, &[("strict", "true")]);
    assert_path_of_four(
        r#"{"edges": [{"source": 0, "target": 1}, {"source": 1, "target": 2}, {"source": 2, "target": 3}]}"#,
        &[],
    );
    assert_says(graph(&format!("{{{links}, {links}}}")), &["second graph"]);
    assert_says(
        graph(&format!(r#"{{{nodes}, "links": [{{"source": 0, "target": 1}}]}}"#)),
        &["nodes' ids"],
    );
    assert_says(graph(&format!("{{{nodes}}}")), &["no list called links"]);
    assert_says(graph("{\"links\": [\n{\"source\": 1}]}"), &["line 2", "target"]);
    assert_says(graph_with(&input("mesh.json")[..400], &[]), &["cut off"]);
}

#[test]
fn olsrd_s_topology_is_read_from_among_its_other_tables() {
    let topology = String::from_utf8(input("txtinfo.txt")).unwrap();
    assert_path_of_four(&topology, &[("strict", "true")]);
    let links = "Table: Links\nLocal IP\tRemote IP\tHyst.\tLQ\tNLQ\tCost\n10.9.0.1\t10.9.0.2\t0.00\t1.000\t1.000\t1.000\t\n\n";
    let routes = "\nTable: Routes\nDestination\tGateway IP\tMetric\tETX\tInterface\n10.77.0.4/32\t10.77.0.2\t3\t3.000\twlan0\n";
    let dump = format!("HTTP/1.0 200 OK\nContent-type: text/plain\n\n{links}{topology}{routes}");
    assert_path_of_four(&dump, &[]);
    assert_path_of_four(dump.replace('\t', "   "), &[]);
    assert_eq!(graph(links).unwrap().names(), ["10.9.0.1", "10.9.0.2"]);
    assert_says(graph(&topology.repeat(2)), &["line 6", "second topology"]);
}

#[test]
fn a_link_of_infinite_cost_is_none() {
    let mesh = String::from_utf8(input("mesh.json")).unwrap();
    let with_cost = |cost| {
        mesh.replace(
            r#""links": ["#,
            &format!(
                r#""links": [{{"source": "10.77.0.1", "target": "10.77.0.4", "cost": {cost}}},"#
            ),
        )
    };
    let mut files = ["Infinity", "null", "\"INFINITE\"", "4194304"].map(with_cost).to_vec();
    files.push(
        String::from_utf8(input("txtinfo.txt")).unwrap()
            + "10.77.0.4\t10.77.0.1\t0.000\t1.000\tINFINITE\n",
    );
    files.extend(
        ["from,to,etx\na,b,1\nb,c,1\nc,d,1\nd,a,Inf\n", "a b 1\nb c 1\nc d 1\nd a inf\n"]
            .map(String::from),
    );
    for file in files {
        assert_path_of_four(&file, &[]);
        assert!(
            graph(&file).unwrap().warnings().concat().contains("infinite cost are left out: 1")
        );
    }
}

#[test]
fn an_index_or_an_empty_column_before_the_links_is_no_node() {
    assert_path_of_four("\tsource\ttarget\n0\ta\tb\n1\tb\tc\n2\tc\td\n", &[]);
    assert_path_of_four(",a,b\n,b,c\n,c,d\n", &[]);
    assert_says(
        graph_with("from,to\nAlbany, NY,Boston\n", &[("strict", "true")]),
        &["line 2", "3 fields"],
    );
}

#[test]
fn an_endless_value_in_json_is_refused() {
    let endless = std::io::Read::chain(&br#"{"label": ""#[..], std::io::repeat(b'a'));
    assert_says(Graph::read(endless, &options(&[])), &["limit of 8 MiB"]);
}
