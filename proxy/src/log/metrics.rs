//! Metrics, counted from the log's own entries, so that they can hold nothing that it may not.
//!
//! A label is a constant of this program, a route's pattern or an integration's name. No caller
//! can add a series, and none names an account, a tenant or a resource.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::fs;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

use super::Entry;
use crate::memory::{self, connections};

struct Metrics {
    requests: Family<StatusLabels, Counter>,
    durations: Family<RouteLabels, Histogram, fn() -> Histogram>,
    records: Family<RouteLabels, Counter>,
    bytes: Family<RouteLabels, Counter>,
    events: Family<[(&'static str, &'static str); 1], Counter>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct RouteLabels {
    route: Cow<'static, str>,
    integration: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct StatusLabels {
    /// The class alone, since a provider may answer with any of hundreds.
    status: &'static str,
    code: &'static str,
    #[prometheus(flatten)]
    place: RouteLabels,
}

/// The series that one kind of request adds to, found once by each thread.
struct Series {
    labels: StatusLabels,
    requests: Counter,
    durations: Histogram,
    bytes: Counter,
}

/// Counts a request that has ended.
pub fn count_request(entry: &Entry) {
    let status = match entry.status.unwrap_or_default() {
        ..300 => "2xx",
        300..400 => "3xx",
        400..500 => "4xx",
        500.. => "5xx",
    };
    let (route, integration) = (entry.route.as_deref(), entry.integration.as_deref());
    let wanted = (status, entry.code.unwrap_or_default());
    RECENT_SERIES.with_borrow_mut(|recent| {
        let found = recent.iter().position(|Series { labels, .. }| {
            labels.place.integration == integration.unwrap_or_default()
                && labels.place.route == route.unwrap_or_default()
                && (labels.status, labels.code) == wanted
        });
        if found.is_none() {
            let place = RouteLabels {
                route: entry.route.clone().unwrap_or_default(),
                integration: entry.integration.clone().unwrap_or_default(),
            };
            recent.truncate(MAX_RECENT_SERIES - 1);
            recent.push_front(Series::new(StatusLabels { status, code: wanted.1, place }));
        }
        let series = &recent[found.unwrap_or(0)];
        series.requests.inc();
        series.durations.observe(entry.duration_ms.unwrap_or_default() / 1e3);
        series.bytes.inc_by(entry.bytes.unwrap_or_default());
        if let Some(records) = entry.records {
            METRICS.records.get_or_create(&series.labels.place).inc_by(records);
        }
    });
}

impl Series {
    fn new(labels: StatusLabels) -> Self {
        Self {
            requests: METRICS.requests.get_or_create_owned(&labels),
            durations: METRICS.durations.get_or_create_owned(&labels.place),
            bytes: METRICS.bytes.get_or_create_owned(&labels.place),
            labels,
        }
    }
}

pub(super) fn count_event(event: &'static str) {
    METRICS.events.get_or_create(&[("event", event)]).inc();
}

/// Notes whether the vault works, and gives what was noted before.
pub(crate) fn set_vault_up(is_up: bool) -> bool {
    VAULT_UP.swap(is_up, Ordering::Relaxed)
}

pub(crate) fn count_unsaved_tokens(change: i64) {
    UNSAVED_TOKENS.inc_by(change);
}

/// Every metric as it is now, in the OpenMetrics text format.
pub fn render(calls_in_flight: usize) -> String {
    let (mut all, Metrics { requests, durations, records, bytes, events }) =
        (Registry::default(), &*METRICS);
    all.register("culvert_requests", "Requests that have ended", requests.clone());
    all.register("culvert_request_duration_seconds", "From head to last byte", durations.clone());
    all.register("culvert_records", "Records sent to callers", records.clone());
    all.register("culvert_reply_bytes", "Bytes of body sent to callers", bytes.clone());
    all.register("culvert_events", "Other events of the log, at any level", events.clone());
    let shed = ConstCounter::new(connections::shed());
    all.register("culvert_connections_shed", "Connections closed to make room for others", shed);
    // A counter that first appears at 1 has not risen, as far as Prometheus can tell.
    ALERTING_EVENTS.iter().for_each(|event| drop(events.get_or_create(&[("event", event)])));
    all.register(
        "culvert_tokens_unsaved",
        "New tokens that the vault has not taken yet",
        UNSAVED_TOKENS.clone(),
    );
    let gauges = [
        (
            "culvert_vault_up",
            "Whether the vault works",
            Some(VAULT_UP.load(Ordering::Relaxed).into()),
        ),
        ("culvert_connections", "Callers' open connections", Some(connections::open())),
        ("culvert_memory_budget_bytes", "What --max-memory allows", Some(memory::limit())),
        ("culvert_memory_reserved_bytes", "What calls hold of it", Some(memory::reserved())),
        ("culvert_calls_in_flight", "Calls that count against --max-calls", Some(calls_in_flight)),
        ("process_resident_memory_bytes", "Resident memory", resident_bytes()),
        (
            "process_open_fds",
            "Open descriptors",
            fs::read_dir("/proc/self/fd").ok().map(Iterator::count),
        ),
    ];
    for (name, help, value) in gauges {
        if let Some(value) = value {
            all.register(name, help, ConstGauge::new(value as i64));
        }
    }
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = text::encode(&mut text, &all);
    text
}

fn resident_bytes() -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmRSS:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? * 1024)
}

const BUCKETS: [f64; 12] = [0.001, 0.005, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, 30.0, 120.0];

/// The events that `deploy/prometheus/alerts.yaml` watches.
const ALERTING_EVENTS: [&str; 18] = [
    "access_trail_failing",
    "access_trail_gap",
    "delivery_abandoned",
    "grant_lost",
    "key_service_failed",
    "log_lines_dropped",
    "panic",
    "refresh_failed",
    "refresh_interrupted",
    "reload_failed",
    "sandbox_incomplete",
    "credential_blanked",
    "subscription_disabled",
    "token_lost",
    "token_unsaved",
    "vault_unavailable",
    "worker_not_started",
    "worker_stopped",
];

const MAX_RECENT_SERIES: usize = 32;

thread_local! {
    static RECENT_SERIES: RefCell<VecDeque<Series>> = const { RefCell::new(VecDeque::new()) };
}

static VAULT_UP: AtomicBool = AtomicBool::new(true);
static UNSAVED_TOKENS: LazyLock<Gauge> = LazyLock::new(Gauge::default);
static METRICS: LazyLock<Metrics> = LazyLock::new(|| Metrics {
    requests: Family::default(),
    durations: Family::new_with_constructor(|| Histogram::new(BUCKETS)),
    records: Family::default(),
    bytes: Family::default(),
    events: Family::default(),
});
