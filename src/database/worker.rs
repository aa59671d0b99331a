//! Each connection has a thread. So rows stream while the machine runs, several scans can be open
//! at once, and a slow statement does not keep the machine from its signals.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use flora_vm::{ForeignError, Value};

use super::{Address, Cancel, Connection, Table};

/// Rows pass between the threads so many at a time. A scan with fewer frees its connection at once.
const BATCH: usize = 1024;
const PATIENCE: Duration = Duration::from_millis(20);
const LOST: &str = "the connection to the database is lost";

type Job = Box<dyn FnOnce(&mut dyn Connection) + Send>;

struct Worker {
    jobs: Sender<Job>,
    cancel: Cancel,
}

impl Worker {
    fn start(address: Address) -> Result<Worker, ForeignError> {
        let ((jobs, received), (report, started)) = (channel::<Job>(), channel());
        std::thread::Builder::new().spawn(move || match address.connect() {
            Err(error) => _ = report.send(Err(error)),
            Ok(mut connection) => {
                _ = report.send(Ok(connection.canceller()));
                while let Some(job) = received.recv().ok().filter(|_| !connection.is_closed()) {
                    job(&mut *connection);
                }
            }
        })?;
        Ok(Worker { jobs, cancel: started.recv().map_err(|_| LOST)?? })
    }
}

pub(super) struct Pool {
    address: Address,
    idle: Mutex<Vec<Worker>>,
}

impl Pool {
    pub fn new(address: Address) -> Pool {
        Pool { address, idle: Mutex::default() }
    }

    fn start(&self, job: Job) -> Result<Worker, ForeignError> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let worker = idle.map_or_else(|| Worker::start(self.address.clone()), Ok)?;
        worker.jobs.send(job).map_err(|_| LOST)?;
        Ok(worker)
    }

    fn give_back(&self, worker: Worker) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(worker);
    }

    pub fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut dyn Connection) -> Result<T, ForeignError> + Send + 'static,
    ) -> Result<T, ForeignError> {
        let (report, outcome) = channel();
        let worker = self.start(Box::new(move |connection| _ = report.send(job(connection))))?;
        let result = outcome.recv().map_err(|_| LOST)??;
        self.give_back(worker);
        Ok(result)
    }

    pub fn scan(
        self: &Arc<Pool>,
        table: Arc<Table>,
        args: Vec<Value>,
    ) -> Result<Scan, ForeignError> {
        let (send, batches) = sync_channel(1);
        let worker = self.start(Box::new(move |connection| {
            let mut rows = Vec::new();
            let outcome = connection.scan(&table, &args, &mut |row| {
                rows.push(row);
                rows.len() < BATCH || send.send(Ok(std::mem::take(&mut rows))).is_ok()
            });
            _ = send.send(outcome.map(|()| rows));
        }))?;
        Ok(Scan { pool: self.clone(), worker: Some(worker), batches, rows: Vec::new().into_iter() })
    }
}

/// The rows of one call. The last batch is the one that is not full.
pub(super) struct Scan {
    pool: Arc<Pool>,
    /// Until the last batch has come.
    worker: Option<Worker>,
    batches: Receiver<Result<Vec<Vec<Value>>, ForeignError>>,
    rows: std::vec::IntoIter<Vec<Value>>,
}

impl Iterator for Scan {
    type Item = Result<Option<Vec<Value>>, ForeignError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.rows.len() == 0 && self.worker.is_some() {
            let batch = match self.batches.recv_timeout(PATIENCE) {
                Err(RecvTimeoutError::Timeout) => return Some(Ok(None)),
                Err(RecvTimeoutError::Disconnected) => Err(LOST.into()),
                Ok(batch) => batch,
            };
            match batch {
                Ok(rows) => self.rows = rows.into_iter(),
                Err(error) => return self.worker.take().map(|_| Err(error)),
            }
            if let Some(worker) = self.worker.take_if(|_| self.rows.len() < BATCH) {
                self.pool.give_back(worker);
            }
        }
        self.rows.next().map(|row| Ok(Some(row)))
    }
}

/// A scan that is left unfinished takes its connection with it.
impl Drop for Scan {
    fn drop(&mut self) {
        self.worker.iter().for_each(|worker| (worker.cancel)());
    }
}
