//! The language server, spoken to as an editor does. `editors/` has the test with a real one.

use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{fs, io};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use tempfile::TempDir;
use url::Url;

struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    folder: TempDir,
}

impl Editor {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::Builder::new().prefix("my rules").tempdir().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        let mut server = Command::new(env!("CARGO_BIN_EXE_flora"));
        server.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut server = server.current_dir(&folder).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { server, output, folder };
        editor.request("initialize", json!({"rootUri": editor.uri(""), "capabilities": {}}));
        editor.notify("initialized", json!({}));
        editor
    }

    fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.folder.path().join(name)).unwrap().into()
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn notify(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.into(), parameters).into());
    }

    fn receive(&mut self) -> Value {
        serde_json::to_value(Message::read(&mut self.output).unwrap().expect("it lives")).unwrap()
    }

    fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.send(Request::new(1.into(), method.into(), parameters).into());
        let response = self.receive();
        response.get("result").unwrap_or(&response["error"]).clone()
    }

    /// Shows a text, and gives its diagnostics.
    fn open(&mut self, name: &str, text: &str) -> Vec<String> {
        let document = json!({"uri": self.uri(name), "languageId": "", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.diagnostics()
    }

    fn diagnostics(&mut self) -> Vec<String> {
        let show = |it: &Value| format!("{} {}", place(it), it["message"].as_str().unwrap());
        self.receive()["params"]["diagnostics"].as_array().unwrap().iter().map(show).collect()
    }

    fn ask(&mut self, what: &str, name: &str, line: usize, character: usize) -> Value {
        let parameters = json!({
            "textDocument": {"uri": self.uri(name)},
            "position": {"line": line, "character": character},
            "context": {"includeDeclaration": true, "triggerKind": 1},
        });
        self.request(&format!("textDocument/{what}"), parameters)
    }

    fn places(&mut self, what: &str, name: &str, line: usize, character: usize) -> Vec<String> {
        let show = |it: &Value| {
            format!("{} {}", it["uri"].as_str().unwrap().rsplit('/').next().unwrap(), place(it))
        };
        self.ask(what, name, line, character).as_array().unwrap().iter().map(show).collect()
    }

    fn hover(&mut self, name: &str, line: usize, character: usize) -> String {
        self.ask("hover", name, line, character)["contents"]["value"].as_str().unwrap().into()
    }

    /// Ends the session, and gives what the server has complained of.
    fn leave(mut self) -> String {
        self.request("shutdown", Value::Null);
        self.notify("exit", Value::Null);
        let errors = io::read_to_string(self.server.stderr.take().unwrap()).unwrap();
        assert!(self.server.wait().unwrap().success(), "{errors}");
        errors
    }
}

fn place(it: &Value) -> String {
    let (start, end) = (&it["range"]["start"], &it["range"]["end"]);
    format!("{}:{}-{}", start["line"], start["character"], end["character"])
}

fn strings(list: &Value, field: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|it| it[field].as_str().unwrap().into()).collect()
}

const SCHEMA: &str = "ship[crew=>>sailor; tons=>integer].\nferry::ship.\n// Whether it floats.\nafloat(S) :- S:ship.\n";
const FLEET: &str =
    "'Ægir 🚢':ferry[tons->90].\nheavy(S) :- afloat(S), S.tons > 50, atom_length(S, _).\n";

#[test]
fn names_lead_to_their_definitions_in_other_files() {
    let mut editor = Editor::with(&[("schema.flr", SCHEMA)]);
    assert_eq!(editor.open("fleet.flr", FLEET), [""; 0]);
    assert_eq!(editor.places("definition", "fleet.flr", 0, 11), ["schema.flr 1:0-5"]);
    assert_eq!(editor.places("definition", "fleet.flr", 1, 13), ["schema.flr 3:0-6"]);
    assert_eq!(editor.places("definition", "fleet.flr", 1, 26), ["schema.flr 0:20-24"]);
    assert_eq!(
        editor.places("references", "fleet.flr", 1, 26),
        ["fleet.flr 0:16-20", "fleet.flr 1:25-29", "schema.flr 0:20-24"]
    );
    assert_eq!(editor.hover("fleet.flr", 1, 26), "```\nmethod tons\nship[tons=>integer]\n```\n");
    assert_eq!(
        editor.hover("schema.flr", 1, 8),
        "```\nclass ship\nship[crew=>>sailor]\nship[tons=>integer]\n```\n"
    );
    assert!(
        editor.hover("fleet.flr", 1, 13).contains("afloat/1\n// Whether it floats.\nafloat(S)")
    );
    assert!(editor.hover("fleet.flr", 1, 38).starts_with("```\natom_length(+"));
    let outline = editor.ask("documentSymbol", "schema.flr", 0, 0);
    assert_eq!(strings(&outline, "name"), ["ship", "crew", "tons", "ferry", "afloat/1"]);
    let found = editor.request("workspace/symbol", json!({"query": "HEA"}));
    assert_eq!(strings(&found, "name"), ["heavy/1"]);
    assert_eq!(editor.leave(), "");
}

#[test]
fn pathlp_and_prolog_are_understood_too() {
    let mut editor = Editor::with(&[]);
    editor
        .open("dock.ppl", "dock!berth[ship]{1..4};\nd1:dock;\nfull(?d) :- ?d:dock, ?d.berth[?];\n");
    assert_eq!(editor.places("definition", "dock.ppl", 2, 25), ["dock.ppl 0:5-10"]);
    assert_eq!(editor.hover("dock.ppl", 2, 25), "```\nmethod berth\ndock!berth[ship]{1..4}\n```\n");
    editor.open("tide.P", ":- table high/1.\nhigh(X) :- findall(Y, high(Y), X).\nhigh(1, 2).\n");
    assert_eq!(
        editor.places("references", "tide.P", 1, 0),
        ["tide.P 0:9-13", "tide.P 1:0-4", "tide.P 1:22-26"]
    );
    assert_eq!(editor.leave(), "");
}

#[test]
fn the_smaller_languages_are_understood_too() {
    let mut editor = Editor::with(&[]);
    let errors = editor.open("sea.dl", "lane(a,b).\nsails(X,Y) :- lane(X,_).\n?- la");
    assert!(matches!(&errors[..], [first, _] if first.starts_with("1:8")), "{errors:?}");
    assert_eq!(editor.places("definition", "sea.dl", 1, 15), ["sea.dl 0:0-4"]);
    assert_eq!(strings(&editor.ask("completion", "sea.dl", 2, 5)["items"], "label"), ["lane"]);
    editor.open("pier.dfl", "pier[depth@tide => metres].\n?- X[depth@low -> D].\n");
    let hover = editor.hover("pier.dfl", 1, 6);
    assert_eq!(hover, "```\nmethod depth\npier[depth@tide=>metres]\n```\n");
    editor.open("hold.fchr", "crate..cargo, crate~(contents->>tea),\n? X~(c");
    let offered = strings(&editor.ask("completion", "hold.fchr", 1, 6)["items"], "label");
    assert_eq!(offered, ["contents", "cargo", "crate"]);
    assert_eq!(editor.leave(), "");
}

#[test]
fn a_half_typed_sentence_is_marked_and_completed() {
    let mut editor = Editor::with(&[("schema.flr", SCHEMA)]);
    let errors = editor.open("new.flr", "tug::ship.\r\n?- '🚢'[t");
    assert!(matches!(&errors[..], [only] if only.starts_with("1:")), "{errors:?}");
    let offered = strings(&editor.ask("completion", "new.flr", 1, 9)["items"], "label");
    assert_eq!(offered[..2], ["tons", "tug"]);
    let changes = json!([{"text": "?- tug[tons->_]."}]);
    let document = json!({"uri": editor.uri("new.flr"), "version": 2});
    let change = json!({"textDocument": document, "contentChanges": changes});
    editor.notify("textDocument/didChange", change);
    assert_eq!(editor.diagnostics(), [""; 0]);
    assert_eq!(editor.leave(), "");
}

#[test]
fn nothing_in_a_file_is_run() {
    let mut editor = Editor::with(&[]);
    assert_eq!(editor.open("a.ppl", "#exec touch ran\n").len(), 1);
    editor.open("b.P", ":- open(ran, write, S), close(S).\n:- initialization(shell('touch ran')).");
    editor.open("c.flr", "?- shell('touch ran').");
    editor.request("workspace/symbol", json!({"query": ""}));
    assert!(!editor.folder.path().join("ran").exists());
    assert_eq!(editor.leave(), "");
}

#[test]
fn wrong_requests_get_errors() {
    let mut editor = Editor::with(&[]);
    assert_eq!(editor.request("textDocument/rename", json!({}))["code"], -32601);
    assert_eq!(editor.request("textDocument/hover", json!([1]))["code"], -32602);
    assert_eq!(editor.ask("hover", "unknown.flr", 3, 3), Value::Null);
    assert_eq!(editor.leave(), "");
}

/// A panic that the server survives would still show on its standard error.
#[test]
fn damaged_programs_do_no_harm() {
    let (mut editor, mut rng) = (Editor::with(&[]), fastrand::Rng::with_seed(8));
    let cases = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"));
    let cases = cases.sort_by_file_name().into_iter().flatten();
    for case in cases.filter(|it| it.file_type().is_file()) {
        let name = format!("case.{}", case.path().extension().unwrap().display());
        let whole = fs::read_to_string(case.path()).unwrap().replace("%?", "?-");
        for _ in 0..3 {
            let mut text: Vec<char> = whole.chars().collect();
            for _ in 0..rng.usize(1..12) {
                let start = rng.usize(..=text.len());
                let end = text.len().min(start + rng.usize(..4));
                text.splice(
                    start..end,
                    rng.choice("[](){}'\".:;,?_@#!|é🚢\n X".chars().collect::<Vec<_>>()),
                );
            }
            editor.open(&name, &text.into_iter().collect::<String>());
            for what in ["hover", "completion", "definition", "documentSymbol"] {
                let answer = editor.ask(what, &name, rng.usize(..30), rng.usize(..60));
                assert!(answer.get("code").is_none(), "{answer}");
            }
        }
    }
    assert_eq!(editor.leave(), "");
}
