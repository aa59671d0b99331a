//! The tests of PostgreSQL need a server: set `FLORA_TEST_POSTGRES` to the URL of a database that they
//! may write in, and pass `--ignored`.

use std::time::Duration;

use flora::{Engine, TableImport};

use crate::{answers, assert_says, engine_with, error, holds};

const TABLES: &str = r#"
    CREATE TABLE "li""nk" (source TEXT, target TEXT, weight INTEGER);
    INSERT INTO "li""nk" VALUES ('a', 'b', 1), ('b', 'c', NULL), ('x'' OR ''1''=''1', '007', 7);
    CREATE VIEW many AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2048) SELECT i FROM n;
    CREATE VIEW endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n;
    CREATE TABLE trap (kind TEXT, size BIGINT);
    INSERT INTO trap VALUES ('safe', -1), ('overflows', -9223372036854775807 - 1);
    CREATE VIEW sizes AS SELECT kind, abs(size) AS size FROM trap;"#;

fn check(database: &str, mut execute: impl FnMut(&str)) -> Engine {
    execute(TABLES);
    let mut engine = engine_with("A[to->>B] :- link(A, B). A[to->>C] :- A[to->>B], link(B, C).");
    let import = |table: &str, columns: &[&str]| TableImport {
        table: table.into(),
        columns: columns.iter().map(|&it| it.into()).collect(),
        predicate: "link".into(),
    };
    engine.import_tables(database, None).unwrap();
    engine.import_tables(database, Some(&import("li\"nk", &["source", "TARGET"]))).unwrap();
    assert_says(
        engine.import_tables(database, Some(&import("many", &["j"]))).unwrap_err(),
        "no column `j`, only `i`",
    );
    assert_says(engine.import_tables(database, Some(&import("none", &[]))).unwrap_err(), "none");

    assert_eq!(answers(&mut engine, "'li\"nk'(A, _, null) ; 'li\"nk'(_, A, 7)"), ["b", "'007'"]);
    assert_eq!(answers(&mut engine, "link('x'' OR ''1''=''1', X)"), ["'007'"]);
    assert!(holds(
        &mut engine,
        "not link(_, 7), not link(f(a), _), not many('1'), not many(1.0), not many(2 ** 70)"
    ));
    // The other row fails to be computed, so this shows that the database has done the selecting.
    assert_eq!(answers(&mut engine, "sizes(safe, N)"), ["1"]);
    assert!(holds(&mut engine, "catch((sizes(_, _), fail), error(foreign_error(_), _), true)"));
    assert_eq!(answers(&mut engine, "once(many(_A)), N = count{I; many(I), I > _A}"), ["2047"]);
    assert_eq!(answers(&mut engine, "endless(I), I > 5000, !"), ["5001"]);

    assert_eq!(answers(&mut engine, "a[to->>X]"), ["b", "c"]);
    execute(r#"INSERT INTO "li""nk" VALUES ('c', 'd', 0)"#);
    assert_eq!(answers(&mut engine, "a[to->>X]"), ["b", "c", "d"]);
    let counts = "member(_Step, [first, then]), (_Step = then -> db_refresh ; true), N = count{Y; a[to->>Y]}";
    let mut counts = engine.query(counts, &[]).unwrap().map(|answer| answer.unwrap().values);
    assert_eq!(counts.next(), Some(vec![3.into()]));
    execute(r#"INSERT INTO "li""nk" VALUES ('d', 'e', 0)"#);
    assert_eq!(counts.collect::<Vec<_>>(), [[4.into()]]);

    engine.set_timeout(Some(Duration::from_millis(100)));
    assert!(error(&mut engine, "endless(0)").is_timeout());
    engine.set_timeout(None);
    engine
}

#[test]
fn sqlite() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.db");
    let writer = rusqlite::Connection::open(&path).unwrap();
    let mut engine = check(path.to_str().unwrap(), |sql| writer.execute_batch(sql).unwrap());
    writer.execute_batch("ALTER TABLE \"li\"\"nk\" DROP COLUMN target").unwrap();
    assert_says(error(&mut engine, "link(_, _)"), "no such column");
    assert_says(engine.import_tables("Cargo.toml", None).unwrap_err(), "not a database");
    assert_says(engine.import_tables("none.db", None).unwrap_err(), "there is no file");
}

#[test]
#[ignore = "needs a server"]
fn postgresql() {
    let url =
        std::env::var("FLORA_TEST_POSTGRES").expect("FLORA_TEST_POSTGRES has the server's URL");
    let mut writer = postgres::Client::connect(&url, postgres::NoTls).unwrap();
    let types = "
        DROP SCHEMA IF EXISTS flora_test CASCADE; CREATE SCHEMA flora_test; SET search_path = flora_test;
        CREATE TABLE typed AS SELECT 2::int2 a, 0.1::float4 b, 1e30::numeric c, 2.50 d, true e, date '2026-03-01' f,
            '{\"k\": 1}'::json g, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid h, 'x'::char(3) i, 0.1::float8 j,
            5::numeric(9,2) k, inet '10.0.0.1' l;";
    writer.batch_execute(types).unwrap();
    let separator = if url.contains('?') { '&' } else { '?' };
    let own =
        format!("{url}{separator}application_name=flora_test&options=-csearch_path%3Dflora_test");
    let mut engine = check(&own, |sql| writer.batch_execute(sql).unwrap());

    let row = "2 0.1 1000000000000000000000000000000 2.5 true '2026-03-01' '{\"k\": 1}' 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11' x 0.1 5 '10.0.0.1'";
    assert_eq!(
        answers(&mut engine, "typed(A,B,C,D,E,F,G,H,I,J,K,L), typed(A,B,C,D,E,F,G,H,I,J,K,L)"),
        [row]
    );
    assert!(holds(
        &mut engine,
        "not typed(_,_,_,_,_,never,_,_,_,_,_,_), not typed(99999,_,_,_,_,_,_,no,_,_,_,no)"
    ));
    assert!(holds(
        &mut engine,
        &format!("db_import('{url}', 'flora_test.typed'(a), first), first(2)")
    ));

    let disconnect = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'flora_test'";
    writer.batch_execute(disconnect).unwrap();
    assert!(holds(&mut engine, "catch(link(a, b), _, true), link(a, b)"));
    let refused = engine
        .import_tables("postgresql://nobody:secret@%2Fno%2Fsuch%2Ffolder/db", None)
        .unwrap_err();
    assert!(!refused.to_string().contains("secret"));
    writer.batch_execute("DROP SCHEMA flora_test CASCADE").unwrap();
}
