//! Compiles `stdlib/` and `closure/`, so that the binaries can embed them.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use flora_compiler::{Compiler, Language, Source};
use flora_format::Offset;
use flora_format::object::{Declaration, Object};
use flora_format::text::Lines;

/// Each folder, and the module of its files that do not name one. But for `system`, the names of
/// these modules get a `$`, so that users can have modules of the same names.
const FOLDERS: [(&str, &str); 2] = [("stdlib", "system"), ("closure", "$closure")];

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut list = String::from("&[\n");
    for (folder, module) in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        let mut sources: Vec<PathBuf> = fs::read_dir(folder)?
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<_, std::io::Error>>()?;
        sources.retain(|path| path.extension().is_some_and(|extension| extension == "P"));
        sources.sort();
        for (number, source) in sources.iter().enumerate() {
            let (file, mut object) = (out.join(format!("{folder}{number}.O")), compile(source)?);
            let (mut module, mut exports) = (module.to_owned(), Vec::new());
            let mut operators = Vec::new();
            object.declarations.retain(|(declaration, _)| {
                match *declaration {
                    Declaration::Module(name) => module = format!("${}", &object.symbols[name]),
                    Declaration::Export(id) => {
                        let predicate = object.predicates[id];
                        exports.push((&object.symbols[predicate.name], predicate.arity));
                    }
                    Declaration::Operator { priority, kind, name } if folder == "stdlib" => {
                        operators.push((priority, &object.symbols[kind], &object.symbols[name]));
                    }
                    _ => {}
                }
                // Operators come with an import, not with the first call.
                !matches!(declaration, Declaration::Module(_) | Declaration::Operator { .. })
            });
            let bytes = object.encode();
            Object::decode(&bytes).map_err(|error| error.to_string())?;
            fs::write(&file, bytes)?;
            writeln!(
                list,
                "Part {{ module: {module:?}, exports: &{exports:?}, operators: &{operators:?}, object: include_bytes!({file:?}) }},"
            )?;
        }
    }
    Ok(fs::write(out.join("library.rs"), list + "]")?)
}

fn compile(path: &Path) -> Result<Object, Box<dyn Error>> {
    let (name, text) = (path.display().to_string(), fs::read_to_string(path)?);
    let compiled = Compiler::default().compile(Source {
        name: &name,
        text: &text,
        language: Language::Prolog,
    });
    for diagnostic in compiled.diagnostics {
        let place = Lines::new(&text).place(Offset(diagnostic.span.start));
        println!("cargo::error={name}:{}:{}: {}", place.line, place.column, diagnostic.message);
    }
    Ok(compiled.object.ok_or("the library has errors")?)
}
