//! `job`: a list that the provider prepares first. The method's own request submits the job.

use std::time::Duration;

use crate::expression::Expression;
use crate::fields::Secrets;
use crate::node::{Node, Parsed};
use crate::request::RequestTemplate;
use crate::schema::resource as keys;
use crate::template::Variable;

/// How to wait for a job, and where its records are. Expressions see `{status, headers, body}`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The values of `{{job.<name>}}`. Each comes from the first reply that has it.
    pub keep: Vec<(String, Expression)>,
    /// Asks how the job stands. A URL comes from the reply to the submission.
    pub poll: JobRequest,
    /// Whether a poll says that the job is done. Without it, any success but a 202 does.
    pub ready: Option<Expression>,
    /// True, or a message, if a reply says that the job has failed.
    pub failed: Option<Expression>,
    /// Asks for the records, if `poll` does not give them. A URL comes from the last poll.
    pub result: Option<JobRequest>,
    /// The time between two polls.
    pub interval: Duration,
    /// How long one call polls, before it gives a cursor.
    pub wait: Duration,
    /// How long after its submission a job is given up.
    pub timeout: Duration,
}

/// A request that follows a job's submission.
#[derive(Clone, Debug)]
pub enum JobRequest {
    /// One that the file writes.
    Template(Box<RequestTemplate>),
    /// A GET of the URL that this finds in a reply.
    Url(Expression),
}

impl Job {
    pub(crate) fn parse(node: &Node, secrets: &Secrets) -> Parsed<Self> {
        node.check_keys(&keys::JOB)?;
        let keep: Vec<_> =
            node.read_or_default("keep", |node| node.table(|_, value| value.expression()))?;
        let request = |node: &Node| JobRequest::parse(node, &keep, secrets);
        let within = |key, least: Duration, most: Duration, words: &str| {
            node.read(key, |node| {
                Some(node.duration()?)
                    .filter(|time| (least..=most).contains(time))
                    .ok_or_else(|| node.problem(format!("expected a length of time {words}")))
            })
        };
        Ok(Self {
            poll: request(&node.need("poll")?)?,
            result: node.read("result", request)?,
            ready: node.read("ready", Node::expression)?,
            failed: node.read("failed", Node::expression)?,
            interval: within("interval", MIN_INTERVAL, MAX_WAIT, "from 10ms to 5m")?
                .unwrap_or(Duration::from_secs(1)),
            wait: within("wait", Duration::ZERO, MAX_WAIT, "of at most 5m")?
                .unwrap_or(Duration::from_secs(20)),
            timeout: node.read("timeout", Node::duration)?.unwrap_or(Duration::from_secs(6 * 3600)),
            keep,
        })
    }

    /// The requests that the file writes.
    pub fn templates(&self) -> impl Iterator<Item = &RequestTemplate> {
        [&self.poll].into_iter().chain(&self.result).filter_map(|request| match request {
            JobRequest::Template(template) => Some(&**template),
            JobRequest::Url(_) => None,
        })
    }
}

impl JobRequest {
    fn parse(node: &Node, keep: &[(String, Expression)], secrets: &Secrets) -> Parsed<Self> {
        if let Some(url) = node.get("url") {
            node.only(&["url"])?;
            return url.expression().map(Self::Url);
        }
        node.check_keys(&keys::JOB_REQUEST)?;
        let request = RequestTemplate::parse(node)?;
        secrets.refuse(node, request.variables())?;
        let is_unknown = |variable: &&Variable| match variable.path() {
            [root, name, ..] if root == "job" => keep.iter().all(|(kept, _)| kept != name),
            _ => false,
        };
        if let Some(variable) = request.variables().into_iter().find(is_unknown) {
            let name = variable.path().join(".");
            return Err(node.problem(format!("`{name}` is not among the job's `keep`")));
        }
        if request.path.is_absolute()
            && request.path.origin().variables().any(|it| it.root() == "job")
        {
            return Err(node.problem("for an address that the provider chooses, use `url`"));
        }
        Ok(Self::Template(Box::new(request)))
    }
}

const MIN_INTERVAL: Duration = Duration::from_millis(10);
const MAX_WAIT: Duration = Duration::from_secs(300);
