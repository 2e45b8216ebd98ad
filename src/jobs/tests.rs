//! Tests of the queue that need a failure to be injected into a worker.

use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::model::Request;

/// A job of this name panics on its thread.
pub(super) const FAILURE_POINT: &str = "failure point";

#[tokio::test]
async fn a_panic_fails_that_job_alone() {
    let (location, _folder) = store::tests::sqlite();
    let long = Duration::from_mins(10);
    let settings = Settings { threads: 1, lease: long, most_queued: 10, keep_for: None };
    let queue = Arc::new(Queue::open(location, settings).await.unwrap());
    let capacity = Capacity { workers: 1, quick_workers: 0, memory_bytes: 1, quick_time: long };
    let dispatcher = tokio::spawn(dispatch(Arc::clone(&queue), capacity));

    let mut ended = Vec::new();
    for name in [FAILURE_POINT, "the next"] {
        let request = Request { name: Some(name.to_owned()), ..Request::new().levels("2^3") };
        let plan = Plan::new(&request).unwrap();
        let submitter = Submitter { caller: &Caller::default(), idempotency_key: None };
        let job = queue.submit(&plan, submitter, Reuse::Allowed).await.unwrap();
        ended.push(queue.wait(&job.id, long).await.unwrap());
    }
    assert_eq!([ended[0].status, ended[1].status], [Status::Failed, Status::Succeeded]);
    assert!(ended[0].error.as_ref().unwrap().get().contains("internal error: a panic"));
    queue.shutdown.cancel();
    dispatcher.await.unwrap();
}
