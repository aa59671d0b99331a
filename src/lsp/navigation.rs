//! Definitions, references, hovers and outlines.

use std::collections::BTreeMap;

use flora_compiler::{Kind, Mention, Role, Symbol};
use lsp_types::{
    DocumentSymbolParams, DocumentSymbolResponse, GotoDefinitionParams, GotoDefinitionResponse,
    Hover, HoverContents, HoverParams, Location, MarkupContent, MarkupKind, ReferenceParams,
    SymbolInformation, SymbolKind, TextDocumentPositionParams, WorkspaceSymbolParams,
    WorkspaceSymbolResponse,
};

use super::document::Document;
use super::project::Project;
use super::reference::BUILT_INS;

const MOST_STATEMENTS: usize = 20;
const MOST_SYMBOLS: usize = 1000;
const LONGEST_EXCERPT: usize = 1000;

type Found<'a> = (&'a Document, &'a Mention);

fn under_cursor<'a>(project: &'a Project, at: &TextDocumentPositionParams) -> Option<Found<'a>> {
    let document = project.document(&at.text_document.uri)?;
    Some((document, document.mention_at(at.position)?))
}

fn locations<'a>(found: impl IntoIterator<Item = Found<'a>>) -> Vec<Location> {
    let mut all: Vec<_> = found.into_iter().map(|(file, it)| file.location(&it.span)).collect();
    all.dedup();
    all
}

/// The declarations of a symbol, or else the heads that define it.
fn defining(mut mentions: Vec<Found<'_>>) -> Vec<Found<'_>> {
    let best = mentions.iter().map(|(_, it)| it.role).max().max(Some(Role::Definition));
    mentions.retain(|(_, it)| Some(it.role) == best);
    mentions
}

pub(super) fn definition(
    project: &Project,
    asked: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let (_, mention) = under_cursor(project, &asked.text_document_position_params)?;
    Some(locations(defining(project.mentions_of(&mention.symbol))).into())
}

pub(super) fn references(project: &Project, asked: ReferenceParams) -> Option<Vec<Location>> {
    let (_, mention) = under_cursor(project, &asked.text_document_position)?;
    let mut mentions = project.mentions_of(&mention.symbol);
    if !asked.context.include_declaration {
        let best = defining(mentions.clone()).first().map(|(_, it)| it.role);
        mentions.retain(|(_, it)| Some(it.role) != best);
    }
    Some(locations(mentions))
}

pub(super) fn hover(project: &Project, asked: HoverParams) -> Option<Hover> {
    let (document, mention) = under_cursor(project, &asked.text_document_position_params)?;
    let (symbol, mentions) = (&mention.symbol, project.mentions_of(&mention.symbol));
    let is_class = mentions.iter().any(|(_, it)| it.is_class);
    let title = format!("{} {}", noun(symbol.kind, is_class), label(symbol));
    let definitions = defining(mentions);
    let value = match definitions.first() {
        Some((_, Mention { statement: Some(_), .. })) => {
            let mut all: Vec<_> =
                definitions.iter().flat_map(|it| it.1.statement.as_deref()).collect();
            all.dedup();
            if all.len() > MOST_STATEMENTS {
                all.splice(MOST_STATEMENTS.., ["…"]);
            }
            code(&format!("{title}\n{}", all.join("\n")))
        }
        Some((file, first)) => {
            let line = file.commented_line(first.span.start);
            code(&format!("{title}\n{}", &line[..line.floor_char_boundary(LONGEST_EXCERPT)]))
        }
        None => BUILT_INS
            .iter()
            .find(|it| it.name == symbol.name && Kind::Predicate(it.arity) == symbol.kind)
            .filter(|_| document.language.has_built_ins())
            .map_or_else(|| code(&title), |it| code(it.head) + it.meaning),
    };
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
    Some(Hover { contents, range: Some(document.range(&mention.span)) })
}

/// Fenced so that nothing in it is taken for Markdown.
fn code(text: &str) -> String {
    let longest_run = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest_run + 1));
    format!("{fence}\n{text}\n{fence}\n")
}

pub(super) fn noun(kind: Kind, is_class: bool) -> &'static str {
    match kind {
        Kind::Predicate(_) => "predicate",
        Kind::Method => "method",
        Kind::Object if is_class => "class",
        Kind::Object => "object",
    }
}

pub(super) fn label(symbol: &Symbol) -> String {
    match symbol.kind {
        Kind::Predicate(arity) => format!("{}/{arity}", symbol.name),
        _ => symbol.name.clone(),
    }
}

pub(super) fn outline(
    project: &Project,
    asked: DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    Some(symbols(project.document(&asked.text_document.uri)?).into())
}

pub(super) fn search(
    project: &Project,
    asked: WorkspaceSymbolParams,
) -> Option<WorkspaceSymbolResponse> {
    let wanted = asked.query.to_lowercase();
    let all = project.documents().flat_map(symbols);
    let found = all.filter(|symbol| symbol.name.to_lowercase().contains(&wanted));
    Some(WorkspaceSymbolResponse::Flat(found.take(MOST_SYMBOLS).collect()))
}

/// The classes, methods and predicates that a text defines, each at its first declaration or definition.
fn symbols(document: &Document) -> Vec<SymbolInformation> {
    let mut known = BTreeMap::<&Symbol, (&Mention, bool)>::new();
    for mention in document.mentions() {
        let (best, is_class) = known.entry(&mention.symbol).or_insert((mention, false));
        *is_class |= mention.is_class;
        if mention.role > best.role {
            *best = mention;
        }
    }
    let mut defined: Vec<_> = known.into_values().filter(|it| it.0.role > Role::Use).collect();
    defined.sort_by_key(|(mention, _)| mention.span.start);
    let symbol = |(mention, is_class): (&Mention, bool)| {
        let kind = match mention.symbol.kind {
            Kind::Predicate(_) => SymbolKind::FUNCTION,
            Kind::Method => SymbolKind::METHOD,
            Kind::Object => is_class.then_some(SymbolKind::CLASS)?,
        };
        #[expect(deprecated, reason = "the struct has no default")]
        Some(SymbolInformation {
            name: label(&mention.symbol),
            kind,
            tags: None,
            deprecated: None,
            location: document.location(&mention.span),
            container_name: None,
        })
    };
    defined.into_iter().filter_map(symbol).collect()
}
