//! Has programs checked by a worker process, one at a time, and ends a check that takes too long.

use std::io::{self, BufReader, Read};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use skelgen_text::{Diagnostic, Span};

use super::wire::Reader;
use super::worker;
use crate::editor::{Document, Editor};

/// The check of a text that has since changed gets this long to end, which saves a new process.
const GRACE: Duration = Duration::from_millis(250);
/// So many of the last bytes on a worker's standard error are kept, to say why it has ended.
const LAST_WORDS: usize = 2_000;

/// What a worker has to say.
pub struct News {
    /// The number of the worker.
    from: u64,
    /// Its verdict, or else what it wrote before it ended.
    verdict: Result<Vec<Diagnostic>, String>,
}

/// A document with what was found in it.
pub type Checked = (Rc<Document>, Vec<Diagnostic>);

struct Worker(Child);

impl Drop for Worker {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Checker {
    /// This program. It is looked up once, since a new build may take the file's place.
    program: PathBuf,
    limit: Duration,
    /// Hands news over from the thread that listens to the worker.
    tell: Arc<dyn Fn(News) + Send + Sync>,
    worker: Option<Worker>,
    /// How many workers were started, which is the number of the current one.
    started: u64,
    /// The document that is being checked, and since when.
    job: Option<(Rc<Document>, Instant)>,
}

fn unchecked(document: Rc<Document>, why: &str) -> Checked {
    (document, vec![Diagnostic::warning(Span::NOWHERE, format!("this is not checked: {why}"))])
}

fn last_words(mut errors: impl Read) -> String {
    let (mut kept, mut more) = (Vec::new(), [0; LAST_WORDS]);
    while let Ok(count @ 1..) = errors.read(&mut more) {
        kept.extend(&more[..count]);
        kept.drain(..kept.len().saturating_sub(LAST_WORDS));
    }
    let text = String::from_utf8_lossy(&kept);
    text.rsplit("error: ").next().unwrap_or_default().trim().into()
}

impl Checker {
    pub fn new(limit: Duration, tell: impl Fn(News) + Send + Sync + 'static) -> Self {
        let program = std::env::current_exe().unwrap_or_default();
        Self { program, limit, tell: Arc::new(tell), worker: None, started: 0, job: None }
    }

    pub fn is_idle(&self) -> bool {
        self.job.is_none()
    }

    /// Starts this program again, with the same languages and limits.
    fn spawn(&mut self) -> io::Result<Worker> {
        let mut command = Command::new(&self.program);
        command.args(std::env::args_os().skip(1)).arg("--worker");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut worker = Worker(command.spawn()?);
        let pipes = worker.0.stdout.take().zip(worker.0.stderr.take());
        let (output, errors) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        self.started += 1;
        let (from, tell) = (self.started, Arc::clone(&self.tell));
        let errors = std::thread::Builder::new().spawn(|| last_words(errors))?;
        std::thread::Builder::new().spawn(move || {
            // The reader skips whatever a filter prints.
            for found in Reader::new(BufReader::new(output)).flatten().filter_map(worker::verdict) {
                tell(News { from, verdict: Ok(found) });
            }
            tell(News { from, verdict: Err(errors.join().unwrap_or_default()) });
        })?;
        Ok(worker)
    }

    /// Starts to check a document. Gives its result at once if that cannot be done.
    pub fn start(&mut self, document: Rc<Document>) -> Option<Checked> {
        let mut worker = match self.worker.take().map_or_else(|| self.spawn(), Ok) {
            Ok(worker) => worker,
            Err(why) => return Some(unchecked(document, &format!("no process starts: {why}"))),
        };
        if let Some(input) = &mut worker.0.stdin {
            // If the worker has ended, news of that is on its way.
            let _ = worker::question(&document).write(input);
        }
        (self.worker, self.job) = (Some(worker), Some((document, Instant::now())));
        None
    }

    /// The result of the current check, if the news brings it.
    pub fn hear(&mut self, News { from, verdict }: News) -> Option<Checked> {
        if from != self.started {
            return None;
        }
        self.worker.take_if(|_| verdict.is_err());
        let (document, _) = self.job.take()?;
        Some(match verdict {
            Ok(found) => (document, found),
            Err(why) if why.is_empty() => unchecked(document, "the checker has crashed"),
            Err(why) => unchecked(document, &why),
        })
    }

    /// When the current check is to be given up.
    pub fn deadline(&self, editor: &Editor) -> Option<Instant> {
        let (document, since) = self.job.as_ref()?;
        Some(*since + if editor.is_current(document) { self.limit } else { GRACE })
    }

    /// Ends the current check.
    pub fn give_up(&mut self) -> Option<Checked> {
        // News from the worker that is ended here must not count for a later one.
        (self.worker, self.started) = (None, self.started + 1);
        let why = format!("the checker did not end within {} s; it may loop", self.limit.as_secs());
        Some(unchecked(self.job.take()?.0, &why))
    }
}
