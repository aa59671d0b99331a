//! The names that may finish the word at the cursor, the likeliest kind first.

use std::collections::BTreeMap;

use flora_compiler::{Kind, Language, Role, Symbol};
use flora_format::Term;
use flora_format::text::Operators;
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse,
    Documentation,
};

use super::document::is_in_name;
use super::navigation::{label, noun};
use super::project::Project;
use super::reference::BUILT_INS;

const MOST_ITEMS: usize = 200;

#[derive(Default)]
struct Candidate<'a> {
    is_class: bool,
    is_defined: bool,
    statement: Option<&'a str>,
}

pub(super) fn complete(project: &Project, asked: CompletionParams) -> Option<CompletionResponse> {
    let at = asked.text_document_position;
    let document = project.document(&at.text_document.uri)?;
    let before = &document.text[..document.offset(at.position) as usize];
    let (context, word) = before.split_at(before.trim_end_matches(is_in_name).len());

    let mut candidates = BTreeMap::<&Symbol, Candidate<'_>>::new();
    for (file, mention) in project.mentions().filter(|it| it.1.symbol.name.starts_with(word)) {
        let is_being_typed =
            file.uri == document.uri && mention.span.start as usize == context.len();
        if !is_being_typed {
            let candidate = candidates.entry(&mention.symbol).or_default();
            candidate.is_class |= mention.is_class;
            candidate.is_defined |= mention.role > Role::Use;
            candidate.statement = candidate.statement.or(mention.statement.as_deref());
        }
    }
    candidates.retain(|symbol, it| it.is_defined || !matches!(symbol.kind, Kind::Predicate(_)));
    let own = candidates.iter().map(|(symbol, it)| item(symbol, it, document.language));
    let callable = if document.language.has_built_ins() { &BUILT_INS[..] } else { &[] };
    let built_in =
        callable.iter().filter(|it| it.name.starts_with(word)).map(|it| CompletionItem {
            label: it.name.into(),
            kind: Some(CompletionItemKind::FUNCTION),
            detail: Some(it.head.into()),
            documentation: Some(Documentation::String(it.meaning.into())),
            ..CompletionItem::default()
        });
    let mut items: Vec<_> = own.chain(built_in).collect();
    let expected = expected(context, document.language);
    items.sort_by_key(|item| item.kind != Some(expected));
    let is_incomplete = items.len() > MOST_ITEMS;
    items.truncate(MOST_ITEMS);
    for (rank, item) in items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:03}"));
    }
    Some(CompletionList { is_incomplete, items }.into())
}

fn item(symbol: &Symbol, candidate: &Candidate<'_>, language: Language) -> CompletionItem {
    let mut text = String::new();
    language.write_value(&mut text, Term::atom(&symbol.name), &[], &Operators::none());
    let title = || format!("{} {}", noun(symbol.kind, candidate.is_class), label(symbol));
    CompletionItem {
        label: symbol.name.clone(),
        kind: Some(match symbol.kind {
            Kind::Predicate(_) => CompletionItemKind::FUNCTION,
            Kind::Method => CompletionItemKind::METHOD,
            Kind::Object if candidate.is_class => CompletionItemKind::CLASS,
            Kind::Object => CompletionItemKind::CONSTANT,
        }),
        detail: Some(candidate.statement.map_or_else(title, str::to_owned)),
        insert_text: Some(text),
        ..CompletionItem::default()
    }
}

/// A guess from the punctuation, as the sentence at the cursor seldom parses.
fn expected(context: &str, language: Language) -> CompletionItemKind {
    let Some(cues) = language.cues() else { return CompletionItemKind::FUNCTION };
    let is_in_frame = context.rfind('[') > context.rfind(']');
    let follows = |marks: &[&str]| marks.iter().any(|mark| context.trim_end().ends_with(mark));
    if follows(cues.class) {
        CompletionItemKind::CLASS
    } else if context.ends_with(['.', '!'])
        || follows(cues.method)
        || is_in_frame && follows(cues.method_in_frame)
    {
        CompletionItemKind::METHOD
    } else if is_in_frame {
        CompletionItemKind::CONSTANT
    } else {
        CompletionItemKind::FUNCTION
    }
}
