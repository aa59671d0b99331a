use flora::{Data, DataOptions, Engine, Error};

use crate::{answers, assert_says, holds};

fn load(
    engine: &mut Engine,
    data: Data,
    name: &str,
    bytes: &[u8],
    options: &[(&str, &str)],
) -> Result<(), Error> {
    let (folder, mut chosen) = (tempfile::tempdir().unwrap(), DataOptions::default());
    options.iter().for_each(|(option, value)| chosen.set(option, value).unwrap());
    std::fs::write(folder.path().join(name), bytes).unwrap();
    engine.load_data(&data, folder.path().join(name), &chosen)
}

/// The rows of a file with two columns, or its error.
fn pairs_with(name: &str, bytes: impl AsRef<[u8]>, options: &[(&str, &str)]) -> String {
    let mut engine = Engine::new();
    match load(&mut engine, Data::Facts("p".into()), name, bytes.as_ref(), options) {
        Ok(()) => answers(&mut engine, "p(A, B)").join(" | "),
        Err(error) => {
            assert!(holds(&mut engine, "\\+ current_predicate(p/_)"));
            let report = error.report().unwrap();
            format!("{}: {}", report.place().unwrap().1.line, report.message)
        }
    }
}

fn pairs(bytes: impl AsRef<[u8]>) -> String {
    pairs_with("p.csv", bytes, &[])
}

#[test]
fn a_table_is_the_same_however_it_is_saved() {
    let clean = "name,cost\ncafé,1.5\n\"a,\nb\",20\n";
    let utf16 =
        |mark: &str| format!("{mark}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spellings: [Vec<u8>; _] = [
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        utf16("\u{feff}"),
        utf16(""),
        b"name,cost\rcaf\xe9,1.5\r\"a,\rb\",20\x1a".into(),
        "name;cost\ncafé;1,5\n\"a,\nb\";20\n".into(),
        "sep=|\nname|cost\ncafé|1.5\n\"a,\nb\"|20\n".into(),
        "Prices, in euros\n\nname\tcost\n\ncafé\t1,50\n\t\n\"a,\nb\"\t20\n\n".into(),
        "Prices,,\nname,cost,\n café\u{a0}, 1.5,\n,,\n\"a,\nb\",\"20\",\n".into(),
        "Prices, in euros\nas of May\n\nname,cost\ncafé,1.5\n\"a,\nb\",20\n"
            .replace("Prices, in", "Prices in")
            .into(),
        "café,1.5\n\"a,\nb\",20\n".into(),
    ];
    for bytes in spellings {
        assert_eq!(pairs(&bytes), "café 1.5 | 'a,\\nb' 20", "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn only_what_is_surely_a_number_becomes_one() {
    let cells = "007 +44 12E3 1-2 10.0.0.1 192.168.100.200 - 1e+999 -3 .5 1e-05 123456789012345678901234567890";
    let text: String = cells.split(' ').map(|cell| format!("x,{cell}\n")).collect();
    let expected = "'007' '+44' '12E3' '1-2' '10.0.0.1' '192.168.100.200' - '1e+999' -3 0.5 1.0e-5 123456789012345678901234567890";
    assert_eq!(pairs(format!("a,b\n{text}")).replace("x ", "").replace("| ", ""), expected);
    assert_eq!(pairs("a;b\n1.250;1.250,5\n"), "1250 1250.5");
    assert_eq!(pairs("a;b\n52\u{a0}000;1\u{202f}000,5\n"), "52000 1000.5");
    assert_eq!(pairs("a;b\n1,250;x\n"), "1.25 x");
    assert_eq!(pairs("a,b\n1.250,\"1,250.5\"\n"), "1.25 1250.5");
    assert_eq!(pairs("a,b\nx,\"1,2\"\n,\" y \"\n"), "x '1,2' | '' ' y '");
}

#[test]
fn a_first_row_is_a_header_unless_it_is_like_the_rest() {
    assert_eq!(pairs("from,to\nann,bob\n"), "ann bob");
    assert_eq!(pairs("n1,n2\nn30,n4\n"), "n1 n2 | n30 n4");
    assert_eq!(pairs("a,b\nb,c\n"), "a b | b c");
    assert_eq!(pairs("x1,x2\n3,4\n"), "3 4");
    assert_eq!(pairs("1;2,5\n"), "1 2.5");
    assert_eq!(pairs("from,to\n"), "");
    assert_eq!(pairs_with("p.csv", "ceo,\ncto,ceo\n", &[("header", "no")]), "ceo '' | cto ceo");
    assert_eq!(pairs_with("p.csv", "ann,bob\n", &[("header", "no")]), "ann bob");
    assert_eq!(pairs_with("p.csv", "1,2\n3,4\n", &[("header", "yes")]), "3 4");
}

#[test]
fn a_doubtful_table_names_its_row_and_loads_nothing() {
    assert_eq!(pairs("a,b\n1,2\n\n3\n"), "4: row 4 has 1 cell, but row 1 has 2");
    assert_eq!(pairs("a,b\n\"x\ny\",2\n3,4,5\n"), "4: row 4 has 3 cells, but row 1 has 2");
    assert_eq!(
        pairs("a,b\n1,\"x\n2,\"y\"\n"),
        "2: a quote in row 2 is not closed at the end of its cell"
    );
    assert_eq!(pairs("a,b\n1,\"x"), "2: a quote in row 2 is not closed at the end of its cell");
    assert_says(pairs("a\tb\n1\t\"Big\" Joe\n"), "2: a quote in row 2");
    assert_eq!(pairs("a;b\nx;1.250\n"), "2: `1.250` in row 2 can be read in two ways");
    assert_eq!(pairs("a,b\nx,\"1,250\"\n"), "2: `1,250` in row 2 can be read in two ways");
    assert_eq!(pairs("a;b\nx;1.5\ny;2,5\n"), "3: `2,5` in row 3 can be read in two ways");
    assert_eq!(pairs("a;b,c\nd;e,f\n"), "1: both `;` and `,` could set the columns apart");
    assert_eq!(pairs("a,b\n1,2\na,b\n"), "3: row 3 repeats the header");
    assert_eq!(
        pairs("land,2025,2026\nx,1,2\n"),
        "1: `2025` in row 1 may be a value or a column's name"
    );
    assert_says(pairs("1\n2,3\n4,5\n"), "1: row 1 may be a title or data");
    assert_says(pairs(b"a,b\n\xc3\xa9,\xe9x\n"), "2: the file is not UTF-8");
    assert_eq!(pairs("\n"), "0: the file is empty");
    assert_eq!(pairs_with("p.csv", "a;b\nx;1.250\n", &[("decimal", "comma")]), "x 1250");
}

#[test]
fn json_rows() {
    let rows = |text: &str| pairs_with("p.jsonl", text, &[]);
    assert_eq!(
        rows("[\"7\", 1e2]\n\n[null, [true, {\"k\": -1}]]"),
        "'7' 100.0 | null [true,[k= -1]]"
    );
    assert_eq!(rows("[{\"a\": 1, \"b\": \"\\u00e9\"},\n {\"b\": 2, \"a\": 3}]"), "1 é | 3 2");
    assert_eq!(rows("[1, 2]\n[3]"), "2: row 2 has 1 values, but row 1 has 2");
    assert_eq!(
        rows("{\"a\": 1, \"b\": 2}\n{\"a\": 1, \"c\": 2}"),
        "2: row 2 has other keys than row 1"
    );
    assert_eq!(rows("{\"a\": 1, \"a\": 2}"), "1: an object has the key `a` twice");
    assert_says(rows("[1, 2]\n[3, }"), "2: this is not JSON");
    assert_says(
        rows(&format!("[1, {}{}]", "[".repeat(100_000), "]".repeat(100_000))),
        "nested more than 100",
    );
}

#[test]
fn objects() {
    let mut engine = Engine::new();
    let mut objects =
        |name, text: &str| load(&mut engine, Data::Objects("c".into()), name, text.as_bytes(), &[]);
    objects("a.csv", "size,ID,note\n1,007,\n").unwrap();
    objects(
        "b.json",
        r#"{"name": "j", "note": null, "parts": [{"id": "p", "size": 2}, {"size": 3}]}"#,
    )
    .unwrap();
    assert_says(objects("c.csv", "id,a,a\nx,1,2\n").unwrap_err(), "two columns are named `a`");
    assert_says(
        objects("c.csv", "id,a\nx,1\n,2\n").unwrap_err(),
        "c.csv:3: error: this row names no object",
    );
    assert_says(objects("c.csv", "x,1\ny,2\n").unwrap_err(), "objects need a header");
    assert_says(objects("c.json", "[{\"id\": 1},\n{}]").unwrap_err(), "c.json:2: error");
    assert_eq!(answers(&mut engine, "X:c"), ["'007'", "j"]);
    assert_eq!(answers(&mut engine, "X[size->S]"), ["'007' 1", "p 2", "parts(j,2) 3"]);
    assert!(holds(&mut engine, "not _[note->_], j[parts->>p]"));
}

#[test]
fn rdf() {
    let turtle = r#"@prefix : <http://e.org/> . @prefix x: <http://www.w3.org/2001/XMLSchema#> .
        :s :p "+007"^^x:int, 1.50, "007", "chat"@fr, "no"^^x:integer, true, [ :p :s ] .
        :c <http://www.w3.org/2000/01/rdf-schema#subClassOf> :c, :d . :s a :c ."#;
    let mut engine = Engine::new();
    let mut rdf =
        |text: &str| load(&mut engine, Data::Rdf, "g.ttl", text.as_bytes(), &[("names", "local")]);
    rdf(turtle).unwrap();
    assert_says(rdf("<a:s> <a:p> 1 .\n<a:s> <a:p> .").unwrap_err(), "g.ttl:2:13: error");
    assert_says(rdf("<a:x/n> <a:p> <a:y#n> .").unwrap_err(), "both be named `n`");
    assert_eq!(
        answers(&mut engine, "s:d[p->>X], not X[p->>s]"),
        ["7", "1.5", "'007'", "text(chat,fr)", "no", "true"]
    );
}

#[test]
fn a_large_file_is_read_as_its_last_row_demands() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("large.csv");
    let rows: String = (0..150_000).map(|row| format!("r{row};7\n")).collect();
    for last in ["2.5", "2,5"] {
        std::fs::write(&path, format!("id;size\n{rows}last;{last}\n")).unwrap();
        let mut engine = Engine::new();
        engine.load_data(&Data::Facts("t".into()), &path, &DataOptions::default()).unwrap();
        assert!(holds(&mut engine, "t(last, 2.5), 150001 = count{_R; t(_R, _)}"), "{last}");
    }
}
