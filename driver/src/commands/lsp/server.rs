//! The server's loop, and the protocol's life cycle from `initialize` to `exit`.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Request, Response};

use super::checker::{Checker, News};
use super::languages::Languages;
use super::session::Session;
use super::wire::{Malformed, Reader};
use crate::commands::tool::Tool;
use crate::console::{Code, Stop};
use crate::editor::Refusal;

enum Event {
    Message(Result<Message, Malformed>),
    News(News),
    /// The editor is gone.
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server<'a> {
    session: Session<'a>,
    phase: Phase,
}

pub fn serve(tool: &Tool, languages: Languages<'_>, limit: Duration) -> Result<(), Stop> {
    let (sender, events) = mpsc::channel();
    let for_news = sender.clone();
    std::thread::spawn(move || {
        let messages = Reader::new(io::stdin().lock()).map(Event::Message);
        messages.chain([Event::End]).try_for_each(|event| sender.send(event).ok())
    });
    let checker = Checker::new(limit, move |news| drop(for_news.send(Event::News(news))));
    let mut server =
        Server { session: Session::new(tool, languages, checker), phase: Phase::Starting };
    match server.run(&events) {
        // The protocol asks for this code if the editor says `exit` without `shutdown`.
        Ok(false) => Err(Stop::silent(Code::Rejected)),
        Err(why) if why.kind() != io::ErrorKind::BrokenPipe => {
            Err(Stop::usage(format!("cannot write the output: {why}")))
        }
        _ => Ok(()),
    }
}

/// Runs `work`, so that a fault in it costs one answer and not the editor's server. The panic's
/// message goes to standard error, which editors keep as a log.
fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).ok()
}

impl Server<'_> {
    /// Serves until the editor is done, and says whether it left as it should.
    fn run(&mut self, events: &Receiver<Event>) -> io::Result<bool> {
        loop {
            match self.next_event(events)? {
                Event::End => return Ok(true),
                Event::Message(Ok(Message::Notification(it))) if it.method == "exit" => {
                    return Ok(self.phase == Phase::ShutDown);
                }
                Event::Message(Ok(Message::Notification(it))) if self.phase == Phase::Serving => {
                    guarded(|| self.session.notice(&it.method, &it.params));
                }
                Event::Message(Ok(Message::Request(request))) => {
                    let response = self.response(request);
                    self.session.outbox.push(response.into());
                }
                Event::Message(Ok(_)) => {}
                Event::Message(Err(malformed)) => malformed.answer(&mut io::stdout().lock())?,
                Event::News(news) => _ = guarded(|| self.session.hear(news)),
            }
        }
    }

    /// Sends what is to be sent, and checks documents for as long as no event waits. So a burst of
    /// changes is checked once.
    fn next_event(&mut self, events: &Receiver<Event>) -> io::Result<Event> {
        loop {
            self.session.outbox.drain(..).try_for_each(|it| it.write(&mut io::stdout().lock()))?;
            if let Ok(event) = events.try_recv() {
                return Ok(event);
            }
            if self.phase == Phase::Serving && guarded(|| self.session.work()) != Some(false) {
                continue;
            }
            let Some(deadline) = self.session.deadline() else {
                return Ok(events.recv().unwrap_or(Event::End));
            };
            match events.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(event) => return Ok(event),
                Err(_) => _ = guarded(|| self.session.give_up()),
            }
        }
    }

    fn response(&mut self, Request { id, method, params }: Request) -> Response {
        let refuse =
            |code: ErrorCode, why: &str| Response::new_err(id.clone(), code as i32, why.into());
        let answer = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Serving;
                guarded(|| Ok(self.session.initialize(&params)))
            }
            (Phase::Starting, _) => {
                return refuse(ErrorCode::ServerNotInitialized, "`initialize` must come first");
            }
            (Phase::Serving, "initialize") => {
                return refuse(ErrorCode::InvalidRequest, "the server is initialized already");
            }
            (Phase::Serving, "shutdown") => {
                self.phase = Phase::ShutDown;
                Some(Ok(serde_json::Value::Null))
            }
            (Phase::Serving, _) => guarded(|| self.session.answer(&method, params)),
            (Phase::ShutDown, _) => {
                return refuse(ErrorCode::InvalidRequest, "the server is shut down");
            }
        };
        match answer {
            Some(Ok(result)) => Response { id, response_result: Ok(result) },
            Some(Err(Refusal::Unknown)) => {
                refuse(ErrorCode::MethodNotFound, &format!("there is no request `{method}`"))
            }
            Some(Err(Refusal::Malformed(why))) => refuse(ErrorCode::InvalidParams, &why),
            Some(Err(Refusal::Impossible(why))) => refuse(ErrorCode::RequestFailed, &why),
            None => refuse(ErrorCode::InternalError, "the server has a fault; its log says where"),
        }
    }
}
