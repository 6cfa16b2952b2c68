//! The Amazon Resource Name of a key or of an alias.

use std::fmt;

pub(crate) struct Arn {
    partition: String,
    /// Becomes part of a host name, so it has been checked.
    pub(super) region: String,
    account: String,
    resource: String,
}

impl Arn {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const EXPECTED: &str =
            "expected awskms://arn:aws:kms:REGION:ACCOUNT:key/ID, or …:alias/NAME";
        let parts: Vec<_> = text.split(':').collect();
        let ["arn", partition, "kms", region, account, resource] = parts[..] else {
            return Err(EXPECTED);
        };
        let name = resource.strip_prefix("key/").or_else(|| resource.strip_prefix("alias/"));
        let is_valid = partition.starts_with("aws")
            && is_made_of(partition, |c| c.is_ascii_lowercase() || c == '-')
            && is_region(region)
            && account.len() == 12
            && is_made_of(account, |c| c.is_ascii_digit())
            && name.is_some_and(|it| {
                is_made_of(it, |c| c.is_ascii_alphanumeric() || "/_-".contains(c))
            });
        let [partition, region, account, resource] =
            [partition, region, account, resource].map(String::from);
        is_valid.then_some(Self { partition, region, account, resource }).ok_or(EXPECTED)
    }

    /// The replicas of a multi-Region key differ only in their region, and are one key.
    pub(super) fn name_in_any_region(&self) -> String {
        format!("{}:{}:{}", self.partition, self.account, self.resource).to_ascii_lowercase()
    }
}

impl fmt::Display for Arn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { partition, region, account, resource } = self;
        write!(f, "arn:{partition}:kms:{region}:{account}:{resource}")
    }
}

/// Words and then a number, as in `eu-west-1`. Not `s3`: `kms.s3.amazonaws.com` is somebody's bucket.
fn is_region(text: &str) -> bool {
    text.rsplit_once('-').is_some_and(|(words, number)| {
        words.contains('-')
            && words.split('-').all(|word| is_made_of(word, |c| c.is_ascii_lowercase()))
            && is_made_of(number, |c| c.is_ascii_digit())
    })
}

fn is_made_of(text: &str, is_allowed: impl Fn(char) -> bool) -> bool {
    !text.is_empty() && text.chars().all(is_allowed)
}
