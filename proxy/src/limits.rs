//! The bounds on what one caller, provider or mapping may cost. Each is a flag of `serve`.

use std::time::Duration;

use culvert_config::node::parse_duration;
use tokio::time::{Instant, timeout_at};

use crate::records;

/// Every limit of a server.
#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// A request's path and query
    #[arg(long, value_name = "SIZE", default_value = "32KiB", value_parser = size)]
    pub max_url_size: usize,
    /// A request's headers, together
    #[arg(long, value_name = "SIZE", default_value = "64KiB", value_parser = size)]
    pub max_header_size: usize,
    /// A request body that Culvert parses; bodies on /raw and /custom stream and have no limit
    #[arg(long, value_name = "SIZE", default_value = "10MiB", value_parser = size)]
    pub max_body_size: usize,
    /// The body of a provider's webhook
    #[arg(long, value_name = "SIZE", default_value = "2MiB", value_parser = size)]
    pub max_webhook_size: usize,
    /// One record, or one reply that is not a list
    #[arg(long, value_name = "SIZE", default_value = "16MiB", value_parser = size)]
    pub max_record_size: usize,
    /// The result of one MCP tool call
    #[arg(long, value_name = "SIZE", default_value = "1MiB", value_parser = size)]
    pub max_tool_result_size: usize,
    /// How deeply a body or record may nest
    #[arg(long, value_name = "N", default_value = "100", value_parser = count)]
    pub max_depth: usize,
    /// The values in a body or record that is parsed; records that only pass through have no limit
    #[arg(long, value_name = "N", default_value = "500000", value_parser = count)]
    pub max_values: usize,
    /// The time of one evaluation of a mapping
    #[arg(long, value_name = "TIME", default_value = "1s", value_parser = time)]
    pub max_expression_time: Duration,
    /// What one evaluation of a mapping may build
    #[arg(long, value_name = "SIZE", default_value = "16MiB", value_parser = size)]
    pub max_expression_size: usize,
    /// The memory of all calls together [default: half of what the system allows the process]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    pub max_memory: Option<usize>,
    /// Callers' connections [default: half of the descriptors that the system allows]
    #[arg(long, value_name = "N", value_parser = count)]
    pub max_connections: Option<usize>,
    /// Calls in flight
    #[arg(long, value_name = "N", default_value = "10000", value_parser = count)]
    pub max_calls: usize,
    /// Calls in flight for one account
    #[arg(long, value_name = "N", default_value = "500", value_parser = count)]
    pub max_account_calls: usize,
    /// Provider calls that the steps of one mapping may make
    #[arg(long, value_name = "N", default_value = "1000", value_parser = count)]
    pub max_step_calls: usize,
    /// Calls that one batch may make; each page is a call
    #[arg(long, value_name = "N", default_value = "1000", value_parser = count)]
    pub max_batch_calls: usize,
    /// How many levels a node of a batch may recurse
    #[arg(long, value_name = "N", default_value = "32", value_parser = count)]
    pub max_batch_depth: usize,
    /// The time of one batch
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = time)]
    pub max_batch_time: Duration,
    /// What the nodes of one batch may gather, together
    #[arg(long, value_name = "SIZE", default_value = "32MiB", value_parser = size)]
    pub max_batch_size: usize,
    /// The wait for a connection to a provider, with its DNS and TLS
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = time)]
    pub connect_timeout: Duration,
    /// The wait for a provider's reply, and for more of it
    #[arg(long, value_name = "TIME", default_value = "120s", value_parser = time)]
    pub upstream_timeout: Duration,
    /// The wait for a subscriber to take an event, or all those of one request by a provider
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = time)]
    pub webhook_timeout: Duration,
    /// The wait for a caller to send or take more of a body
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = time)]
    pub caller_timeout: Duration,
    /// How long an unused connection stays open, in either direction
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = time)]
    pub idle_timeout: Duration,
    /// How long calls in flight may go on after SIGTERM
    #[arg(long, value_name = "TIME", default_value = "25s", value_parser = time)]
    pub shutdown_timeout: Duration,
}

impl Limits {
    /// The limits of reading a reply.
    pub fn records(&self) -> records::Limits {
        records::Limits { record_bytes: self.max_record_size, depth: self.max_depth }
    }

    /// The limits of one evaluation.
    pub fn expressions(&self) -> culvert_config::expression::Limits {
        culvert_config::expression::Limits {
            time: self.max_expression_time,
            max_bytes: self.max_expression_size,
            max_values: self.max_values,
            ..Default::default()
        }
    }
}

/// How long a peer may keep us waiting for a body. Waiting spends the allowance and bytes earn it
/// back, so a peer that trickles runs out just as one that stalls does.
#[derive(Clone, Copy, Debug)]
pub struct MinRateTimeout {
    left: Duration,
    most: Duration,
    per_byte: Duration,
}

impl MinRateTimeout {
    /// For a peer that may pause for `most`, and must average 100 bytes a second.
    pub fn new(most: Duration) -> Self {
        Self { left: most, most, per_byte: Duration::from_millis(10) }
    }

    /// For a stream of events, where any byte is a sign of life.
    pub fn for_events(most: Duration) -> Self {
        Self { per_byte: most, ..Self::new(most) }
    }

    /// The outcome of `read`, unless the allowance runs out first.
    pub async fn wait<T>(&mut self, read: impl Future<Output = T>) -> Option<T> {
        let deadline = Instant::now() + self.left;
        let outcome = timeout_at(deadline, read).await.ok();
        self.left = deadline.saturating_duration_since(Instant::now());
        outcome
    }

    /// Credits `bytes` that arrived.
    pub fn earn(&mut self, bytes: usize) {
        let earned = self.per_byte.saturating_mul(bytes.try_into().unwrap_or(u32::MAX));
        self.left = self.left.saturating_add(earned).min(self.most);
    }
}

/// Reads `65536`, `64KiB`, `10MiB` or `1GiB`. `k`, `KB` and their kin mean the same.
pub fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size above 0, such as 65536, 64KiB or 10MiB";
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit: usize = match unit.trim() {
        "" | "b" => 1,
        "k" | "kb" | "kib" => 1 << 10,
        "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    count(number).ok().and_then(|number| number.checked_mul(unit)).ok_or(EXPECTED)
}

fn memory(text: &str) -> Result<usize, &'static str> {
    let enough = |bytes: &usize| (16 << 20..=usize::MAX / 2).contains(bytes);
    size(text).ok().filter(enough).ok_or("expected a size of 16MiB or more, such as 512MiB or 2GiB")
}

/// Reads a whole number above 0.
pub fn count(text: &str) -> Result<usize, &'static str> {
    text.trim().parse().ok().filter(|count| *count > 0).ok_or("expected a whole number above 0")
}

/// Reads a length of time above 0.
pub fn time(text: &str) -> Result<Duration, &'static str> {
    Some(parse_duration(text)?)
        .filter(|time| !time.is_zero())
        .ok_or("expected a length of time above 0")
}

#[doc(hidden)]
#[deprecated(note = "renamed to `MinRateTimeout`")]
pub type Patience = MinRateTimeout;
