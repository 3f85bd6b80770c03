//! `vmasm --lsp`: the Language Server Protocol around `vm-lsp`, which knows nothing of it.
//!
//! Messages are handled one at a time and in order, so no answer is ever about an older text.

mod capabilities;
mod convert;
mod disk;
mod markup;
mod requests;
mod server;
mod transport;
mod uris;

use std::io;

use lsp_server::{ErrorCode, Message, Request, Response};
use vm_cli::files::SourceOptions;
use vm_report::{Failure, Status, reason};

use self::capabilities::Client;
use self::server::Server;
use self::transport::Transport;

/// Succeeds only if the client has said `shutdown`, as the protocol asks.
pub(crate) fn serve(options: &SourceOptions) -> Result<(), Failure> {
    match converse(options) {
        Ok(true) => Ok(()),
        Ok(false) => Err(Failure::new(Status::Program, "the editor has gone without `shutdown`")),
        Err(error) => {
            let message = format!("cannot talk to the editor: {}", reason(&error));
            Err(Failure::new(Status::Program, message)
                .help("`--lsp` is for an editor to start; `vmasm --check FILE` prints errors"))
        }
    }
}

enum Phase {
    Starting,
    Serving(Box<Server>),
    ShutDown,
}

fn converse(options: &SourceOptions) -> io::Result<bool> {
    let (mut transport, mut phase) = (Transport::start()?, Phase::Starting);
    while let Some(message) = transport.receive()? {
        match (message, &mut phase) {
            (Message::Notification(notification), _) if notification.method == "exit" => break,
            (Message::Notification(notification), Phase::Serving(server)) => {
                let mut answers = server.notice(notification);
                // While someone types faster than we check, only the last text is worth checking.
                if !transport.next_is("textDocument/didChange") {
                    answers.extend(server.publish());
                }
                answers.into_iter().try_for_each(|answer| transport.send(answer))?;
            }
            (Message::Request(request), _) => {
                transport.send(answer(request, &mut phase, options))?
            }
            _ => {}
        }
    }
    Ok(matches!(phase, Phase::ShutDown))
}

fn answer(request: Request, phase: &mut Phase, options: &SourceOptions) -> Response {
    let Request { id, method, params } = request;
    let refuse =
        |id, code: ErrorCode, why: &str| Response::new_err(id, code as i32, why.to_owned());
    match (&*method, &mut *phase) {
        ("initialize", Phase::Starting) => {
            let client = Client::of(&params);
            *phase =
                Phase::Serving(Server::new(client, &capabilities::roots(&params), options).into());
            Response::new_ok(id, capabilities::ours(client))
        }
        (_, Phase::Starting) => {
            refuse(id, ErrorCode::ServerNotInitialized, "`initialize` comes first")
        }
        (_, Phase::ShutDown) => {
            refuse(id, ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`")
        }
        ("initialize", _) => refuse(id, ErrorCode::InvalidRequest, "`initialize` comes only once"),
        ("shutdown", _) => {
            *phase = Phase::ShutDown;
            Response::new_ok(id, ())
        }
        (_, Phase::Serving(server)) => match requests::answer(server, &method, params) {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err((code, why)) => refuse(id, code, &why),
        },
    }
}
