//! `flora lsp`: the protocol's loop. It compiles what it is shown, and runs none of it.

mod completion;
mod document;
mod navigation;
mod project;
mod reference;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument,
    Notification as Notice, PublishDiagnostics,
};
use lsp_types::request::{
    Completion, DocumentSymbolRequest, GotoDefinition, HoverRequest, References, Request as Asked,
    WorkspaceSymbolRequest,
};
use lsp_types::{
    CompletionOptions, InitializeParams, OneOf, PublishDiagnosticsParams, ServerCapabilities,
    TextDocumentSyncKind, Uri,
};
use serde_json::{Value, json};

use crate::Report;
use crate::module_path::ModulePath;
use project::Project;

/// Serves an editor through the Language Server Protocol, on standard input and output
#[derive(clap::Args)]
pub struct Lsp {
    /// Seek modules and included files here too
    #[arg(short = 'I', value_name = "DIR")]
    folders: Vec<PathBuf>,

    /// Some editors pass this. There is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub fn execute(self) -> ExitCode {
        let (connection, threads) = Connection::stdio();
        let served = serve(connection, ModulePath { folders: self.folders });
        match served.and_then(|()| Ok(threads.join()?)) {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => {
                Report::error(format!("the editor does not follow the protocol: {error}")).print();
                ExitCode::FAILURE
            }
        }
    }
}

fn capabilities() -> ServerCapabilities {
    let triggers = ["[", ":", "!"].map(String::from).into();
    ServerCapabilities {
        text_document_sync: Some(TextDocumentSyncKind::FULL.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        hover_provider: Some(true.into()),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(triggers),
            ..CompletionOptions::default()
        }),
        ..ServerCapabilities::default()
    }
}

fn serve(connection: Connection, modules: ModulePath) -> Result<(), Box<dyn Error>> {
    let (id, parameters) = connection.initialize_start()?;
    let about = json!({ "name": "flora", "version": env!("CARGO_PKG_VERSION") });
    connection
        .initialize_finish(id, json!({ "capabilities": capabilities(), "serverInfo": about }))?;
    let mut project = Project::new(roots(parameters), modules);
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => break,
            Message::Request(request) => {
                connection.sender.send(answer(&mut project, request).into())?;
            }
            Message::Notification(notice) if notice.method == "exit" => break,
            Message::Notification(notice) => follow(&mut project, notice),
            Message::Response(_) => {}
        }
        // While keystrokes queue up, only the last text is worth compiling.
        if connection.receiver.is_empty() {
            for (uri, diagnostics) in project.fresh_diagnostics() {
                let parameters = PublishDiagnosticsParams::new(uri, diagnostics, None);
                let notice = Notification::new(PublishDiagnostics::METHOD.into(), parameters);
                connection.sender.send(notice.into())?;
            }
        }
    }
    Ok(())
}

fn roots(parameters: Value) -> Vec<Uri> {
    let root = serde_json::from_value(parameters["rootUri"].clone()).ok();
    let parameters = serde_json::from_value::<InitializeParams>(parameters).unwrap_or_default();
    parameters.workspace_folders.into_iter().flatten().map(|it| it.uri).chain(root).collect()
}

fn follow(project: &mut Project, notice: Notification) {
    fn read<N: Notice>(notice: &Notification) -> Option<N::Params> {
        let parameters = (notice.method == N::METHOD).then(|| notice.params.clone())?;
        serde_json::from_value(parameters).ok()
    }
    if let Some(opened) = read::<DidOpenTextDocument>(&notice) {
        let document = opened.text_document;
        project.open(document.uri, &document.language_id, &document.text);
    } else if let Some(mut changed) = read::<DidChangeTextDocument>(&notice) {
        if let Some(last) = changed.content_changes.pop() {
            project.change(&changed.text_document.uri, &last.text);
        }
    } else if let Some(closed) = read::<DidCloseTextDocument>(&notice) {
        project.close(closed.text_document.uri);
    } else if notice.method == DidSaveTextDocument::METHOD {
        project.note_save();
    }
}

fn answer(project: &mut Project, request: Request) -> Response {
    fn reply<R: Asked>(
        project: &mut Project,
        Request { id, params, .. }: Request,
        handler: fn(&Project, R::Params) -> R::Result,
    ) -> Response {
        project.read_folders();
        match serde_json::from_value(params) {
            Ok(parameters) => Response::new_ok(id, handler(project, parameters)),
            Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        }
    }
    match &*request.method {
        GotoDefinition::METHOD => reply::<GotoDefinition>(project, request, navigation::definition),
        References::METHOD => reply::<References>(project, request, navigation::references),
        HoverRequest::METHOD => reply::<HoverRequest>(project, request, navigation::hover),
        DocumentSymbolRequest::METHOD => {
            reply::<DocumentSymbolRequest>(project, request, navigation::outline)
        }
        WorkspaceSymbolRequest::METHOD => {
            reply::<WorkspaceSymbolRequest>(project, request, navigation::search)
        }
        Completion::METHOD => reply::<Completion>(project, request, completion::complete),
        other => {
            let message = format!("`{other}` is not supported");
            Response::new_err(request.id, ErrorCode::MethodNotFound as i32, message)
        }
    }
}
