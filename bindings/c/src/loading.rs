//! Giving an engine programs, data and predicates. Each `unsafe` block reads the caller's arguments.

use std::ffi::c_char;

use flora::{
    Data, DataOptions, Engine, ForeignError, Inheritance, Language, Program, Report, Strategy,
    TableImport, by_name,
};
use flora_vm::c::{CPredicate, CValue, slice, string};

use crate::handle::{Handle, Status, run};

type Text = *const c_char;

unsafe fn language(name: Text) -> Result<Language, ForeignError> {
    Ok(by_name(Language::EXTENSIONS, unsafe { string(name) }?)?)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_load(handle: Option<&Handle>, path: Text) -> Status {
    run(handle, |engine| Ok(engine.load(unsafe { string(path) }?)?))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_load_text(
    handle: Option<&Handle>,
    name: Text,
    text: Text,
    written_in: Text,
) -> Status {
    run(handle, |engine| unsafe {
        Ok(engine.load_text(string(name)?, string(text)?, language(written_in)?)?)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_load_bytes(
    handle: Option<&Handle>,
    bytes: *const u8,
    size: usize,
) -> Status {
    run(handle, |engine| {
        Ok(engine.load_program(&Program::from_bytes(unsafe { slice(bytes, size) }?)?)?)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_set_language(handle: Option<&Handle>, name: Text) -> Status {
    run(handle, |engine| unsafe { language(name) }.map(|language| engine.set_language(language)))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_add_facts(
    handle: Option<&Handle>,
    name: Text,
    arity: usize,
    values: *const CValue,
    rows: usize,
) -> Status {
    run(handle, |engine| {
        let count = rows.checked_mul(arity).ok_or("there cannot be so many values")?;
        let mut values = unsafe { CValue::read_all(values, count) }?.into_iter();
        let rows = (0..rows).map(|_| values.by_ref().take(arity).collect::<Vec<_>>());
        let name = unsafe { string(name) }?;
        engine.add_facts(name, rows)?;
        Ok(engine.declare_facts(name, arity)?)
    })
}

unsafe fn load_data(
    engine: &mut Engine,
    data: Data,
    path: Text,
    mut next: *const Text,
) -> Result<(), ForeignError> {
    let mut options = DataOptions::default();
    while let Some(&option) = unsafe { next.as_ref() }.filter(|option| !option.is_null()) {
        let (name, value) = unsafe { string(option) }?
            .split_once('=')
            .ok_or("an option is written `name=value`")?;
        options.set(name, value)?;
        next = next.wrapping_add(1);
    }
    Ok(engine.load_data(&data, unsafe { string(path) }?, &options)?)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_load_facts(
    handle: Option<&Handle>,
    name: Text,
    path: Text,
    options: *const Text,
) -> Status {
    run(handle, |engine| unsafe {
        load_data(engine, Data::Facts(string(name)?.into()), path, options)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_load_objects(
    handle: Option<&Handle>,
    class: Text,
    path: Text,
    options: *const Text,
) -> Status {
    run(handle, |engine| unsafe {
        load_data(engine, Data::Objects(string(class)?.into()), path, options)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_load_rdf(
    handle: Option<&Handle>,
    path: Text,
    options: *const Text,
) -> Status {
    run(handle, |engine| unsafe { load_data(engine, Data::Rdf, path, options) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_import_table(
    handle: Option<&Handle>,
    database: Text,
    table: Text,
    name: Text,
) -> Status {
    run(handle, |engine| unsafe {
        let only = match table.is_null() {
            true => None,
            false => Some(TableImport {
                table: string(table)?.into(),
                columns: Vec::new(),
                predicate: string(if name.is_null() { table } else { name })?.into(),
            }),
        };
        Ok(engine.import_tables(string(database)?, only.as_ref())?)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn flora_refresh(handle: Option<&Handle>) -> Status {
    run(handle, |engine| {
        engine.refresh();
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_set_strategy(
    handle: Option<&Handle>,
    strategy: Text,
    inheritance: Text,
) -> Status {
    run(handle, |engine| {
        let strategy =
            by_name(&Strategy::NAMES, unsafe { string(strategy) }?).map_err(Report::error);
        let inheritance =
            by_name(&Inheritance::NAMES, unsafe { string(inheritance) }?).map_err(Report::error);
        let (strategy, inheritance) =
            (strategy.map_err(flora::Error::from)?, inheritance.map_err(flora::Error::from)?);
        engine.set_strategy(strategy);
        Ok(engine.set_inheritance(inheritance)?)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn flora_sandbox(handle: Option<&Handle>) -> Status {
    run(handle, |engine| {
        engine.sandbox();
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_save(handle: Option<&Handle>, path: Text) -> Status {
    run(handle, |engine| Ok(engine.save(unsafe { string(path) }?)?))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_load_dynamic(handle: Option<&Handle>, path: Text) -> Status {
    run(handle, |engine| Ok(engine.load_dynamic(unsafe { string(path) }?)?))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_register(
    handle: Option<&Handle>,
    predicate: Option<&CPredicate>,
) -> Status {
    run(handle, |engine| {
        Ok(engine
            .register_foreign(unsafe { predicate.ok_or("the predicate is null")?.foreign() }?)?)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flora_load_foreign(handle: Option<&Handle>, library: Text) -> Status {
    run(handle, |engine| Ok(engine.load_foreign(unsafe { string(library) }?)?))
}
