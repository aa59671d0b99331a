//! Compiles `stdlib/` and `closure/`, so that the binaries can embed them.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use flora_compiler::{Compiler, Language, Source};
use flora_format::Offset;
use flora_format::text::Lines;

/// Each folder, and the module of its files that do not name one.
const FOLDERS: [(&str, &str); 2] = [("stdlib", "system"), ("closure", "closure")];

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
            let object = out.join(format!("{folder}{number}.O"));
            fs::write(&object, compile(source)?)?;
            writeln!(list, "({module:?}, include_bytes!({object:?})),")?;
        }
    }
    Ok(fs::write(out.join("library.rs"), list + "]")?)
}

fn compile(path: &Path) -> Result<Vec<u8>, Box<dyn Error>> {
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
    Ok(compiled.object.ok_or("the library has errors")?.encode())
}
