//! The report's page, and its sections on tokens and policies.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;

use super::facts::{Account, Facts, Token, Versions};
use super::html::{Html, document, el, join, table};
use super::protection;
use super::reach::{Access, Binding, Reach};
use crate::policy::{Exposure, Mode, Pattern, Policy, Rule, Target};
use crate::store::principal::Role;

/// How much attention a finding needs.
#[derive(Clone, Copy)]
pub enum Tone {
    Good,
    Warning,
    Bad,
}

pub fn render(facts: &Facts) -> String {
    let status = &facts.status;
    let subject = match &facts.environment {
        Some(name) => format!("{}, environment {name}", status.public_url),
        None => status.public_url.clone(),
    };
    let written = status.time.strftime("%Y-%m-%d %H:%M UTC");
    let header = [
        el("h1", "Access report"),
        el("p", format!("{subject} · Culvert {} · {written}", status.version)),
    ];
    let main = [
        el("header", header),
        summary(facts),
        sealed(facts),
        el(r#"section id="findings""#, findings(facts)),
        el(r#"section id="reach""#, reach(facts)),
        el(r#"section id="policies""#, policies(facts)),
        el(r#"section id="keys""#, protection::keys(facts)),
        el(r#"section id="sandbox""#, protection::sandbox(facts)),
        el(r#"section id="trails""#, protection::trails(facts)),
        el("footer", "This is what the server says of itself. It is no certification."),
    ];
    document(&format!("Access report: {subject}"), include_str!("style.css"), el("main", main))
}

fn summary(facts: &Facts) -> Html {
    let tenants: BTreeSet<_> = facts
        .accounts
        .iter()
        .filter_map(|it| Some((&it.environment_id, it.tenant_id.as_ref()?)))
        .collect();
    // The operator's token never has a policy or an end, so it is no finding.
    let issued = &facts.tokens[1..];
    let share = |count: usize| {
        let tone = if count == 0 { Tone::Good } else { Tone::Warning };
        badge(tone, &format!("{count} of {}", issued.len()))
    };
    let unlimited = issued.iter().filter(|token| facts.is_unlimited(token)).count();
    let endless = issued.iter().filter(|token| token.expires_at.is_none()).count();
    let sizes = format!("{} of {}", facts.accounts.len(), count(tenants.len(), "tenant"));
    let tiles = [
        (r##"a href="#reach""##, "Accounts", el(r#"span class="badge""#, sizes)),
        (r##"a href="#findings""##, "Tokens without a policy", share(unlimited)),
        (r##"a href="#findings""##, "Tokens without an end", share(endless)),
        (r##"a href="#sandbox""##, "Sandbox", protection::sandbox_verdict(facts)),
        (r##"a href="#trails""##, "Audit trail", protection::chain_verdict(&facts.audit_trail)),
        (r##"a href="#trails""##, "Access trail", protection::chain_verdict(&facts.access_trail)),
    ];
    el("nav", tiles.map(|(link, name, value)| el(link, [el("span", name), " ".into(), value])))
}

fn sealed(facts: &Facts) -> Html {
    let place = |it: &super::facts::Sealed| {
        format!("{} ({})", it.tenant_id.as_deref().unwrap_or_default(), it.environment_id)
    };
    let tenants: BTreeSet<_> = facts.sealed.iter().map(place).collect();
    let text = format!(
        "{} could not be read, and this report leaves them out. The key of their tenant is unavailable: ",
        count(facts.sealed.len(), "record"),
    );
    (!tenants.is_empty())
        .then(|| el(r#"p class="caution""#, [text.into(), join(tenants, ", ")]))
        .into()
}

fn findings(facts: &Facts) -> Html {
    let is_found = |token: &&Token| facts.is_unlimited(token) || token.expires_at.is_none();
    let row = |token: &Token| {
        let last_use = match token.config {
            Some(_) => "not recorded".into(),
            None => token.last_used_at.map_or("never".into(), date),
        };
        [identity(token), kind(token).into(), scope(token), flags(facts, token), last_use]
    };
    let rows: Vec<_> = facts.tokens[1..].iter().filter(is_found).map(row).collect();
    let body = match rows.is_empty() {
        true => el(r#"p class="empty""#, "There is none."),
        false => table(["Token", "Role", "Scope", "Finding", "Last used"], rows),
    };
    let note = "The operator's own token has neither, and is not counted here.";
    [el("h2", "Tokens without a policy or an end"), el("p", note), body].into()
}

fn reach(facts: &Facts) -> Html {
    let note = "Every policy of a token, of its ancestors and of an account must allow a call, and so \
                must the version that the account's customer agreed to. An admin of an environment who \
                has no policy can also change policies and mappings.";
    let mut described = BTreeMap::new();
    let card = |token| {
        let mut groups = BTreeMap::<_, Vec<&Account>>::new();
        for account in facts.accounts.iter().filter(|account| Token::sees(token, account)) {
            groups.entry(Binding::new(facts, token, account)).or_default().push(account);
        }
        let mut rows = Vec::new();
        for (binding, accounts) in groups {
            let allowed: &mut Html =
                described.entry(binding.clone()).or_insert_with(|| allowed(facts, &binding));
            rows.push([tenants(token, &accounts), bound_by(&binding), allowed.clone()]);
        }
        let body = match token.role {
            Role::Auditor => {
                el(r#"p class="empty""#, "It reads the two trails, and no tenant's data.")
            }
            _ if rows.is_empty() => el(r#"p class="empty""#, "Its scope has no account yet."),
            _ => table(["Tenants", "Bound by", "Can reach"], rows),
        };
        el(r#"article class="token""#, [token_heading(facts, token), body])
    };
    let cards = Html::from_iter(facts.tokens.iter().map(card));
    [el("h2", "Which tokens reach which tenants and fields"), el("p", note), cards].into()
}

fn token_heading(facts: &Facts, token: &Token) -> Html {
    let names = token.policies();
    let tools = token.config.iter().flat_map(|config| config.methods.iter().chain(&config.tags));
    let tools: Vec<_> = tools.map(String::as_str).collect();
    let details = [
        Some(kind(token).into()),
        Some(scope(token)),
        token.sdk.then(|| "for the provider's SDK".into()),
        (!tools.is_empty()).then(|| format!("only tools of {}", tools.join(", ")).into()),
        (!names.is_empty()).then(|| ["policy ".into(), join(names, ", ")].into()),
        token.expires_at.map(|end| ["ends ".into(), date(end)].into()),
        token.last_used_at.map(|at| ["last used ".into(), date(at)].into()),
    ];
    let title = [el("h3", identity(token)), el("div", flags(facts, token))];
    el("header", [el("div", title), el("p", join(details.into_iter().flatten(), " · "))])
}

fn identity(token: &Token) -> Html {
    [el("bdi", &token.name), " ".into(), el(r#"code class="id""#, &token.id)].into()
}

fn kind(token: &Token) -> &'static str {
    match token.role {
        _ if token.config.is_some() => "MCP URL",
        Role::Read => "read",
        Role::Write => "write",
        Role::Admin => "admin",
        Role::Auditor => "auditor",
    }
}

fn scope(token: &Token) -> Html {
    let Some(environment) = &token.environment_id else { return "every environment".into() };
    let within = match (&token.integrated_account_id, &token.tenant_id) {
        (Some(_), _) => "one account".into(),
        (None, Some(tenant)) => ["tenant ".into(), el("bdi", tenant)].into(),
        (None, None) => Html::from("every tenant"),
    };
    [within, " in ".into(), el("bdi", environment)].into()
}

fn flags(facts: &Facts, token: &Token) -> Html {
    let policy = if token.policies().is_empty() { "No policy" } else { "Policy not enforced" };
    let flags = [(facts.is_unlimited(token), policy), (token.expires_at.is_none(), "No end")];
    join(flags.iter().filter(|(is_so, _)| *is_so).map(|(_, text)| badge(Tone::Warning, text)), " ")
}

fn tenants(token: &Token, accounts: &[&Account]) -> Html {
    let names: BTreeSet<_> = accounts.iter().map(|account| &account.tenant_id).collect();
    let name = |tenant: &&Option<String>| match tenant {
        Some(tenant) => el("bdi", tenant),
        None => el("i", "no tenant"),
    };
    let listed = match names.len() {
        ..=FEW => join(names.iter().map(name), ", "),
        many => el(
            "details",
            [el("summary", count(many, "tenant")), join(names.iter().map(name), ", ")],
        ),
    };
    let integrations: BTreeSet<_> =
        accounts.iter().map(|it| it.integration_name.as_str()).collect();
    let mut about = format!(
        "{} of {}",
        count(accounts.len(), "account"),
        Vec::from_iter(integrations).join(", ")
    );
    if let (None, Some(account)) = (&token.environment_id, accounts.first()) {
        about = format!("{about} in {}", account.environment_id);
    }
    [listed, el("small", about)].into()
}

fn bound_by(binding: &Binding) -> Html {
    let one = |(name, version): &(&str, Option<u64>)| match version {
        Some(version) => el("div", format!("{name} v{version}")),
        None => el("div", format!("{name} (deleted)")),
    };
    match binding.policies.is_empty() {
        true => el("i", "no policy"),
        false => binding.policies.iter().map(one).collect(),
    }
}

fn allowed(facts: &Facts, binding: &Binding) -> Html {
    let Some(Reach { resources, if_defined, paths }) = binding.reach(facts) else {
        let verbs = if binding.only_reads { "Reads" } else { "Reads and writes" };
        return badge(Tone::Warning, &format!("{verbs} every resource and field"));
    };
    let each = |accesses: &[Access]| -> Html {
        let one =
            |it: &Access| permission(&it.resources, &it.methods.join(", "), exposed(&it.exposure));
        accesses.iter().map(one).collect()
    };
    let alternatives =
        paths.iter().map(|any| join(any.iter().map(|path| el("code", path)), " or "));
    let raw = [el("small", "Raw paths, with every field"), join(alternatives, ", if also ")];
    let later = [el("summary", "More, if an override defines it"), each(&if_defined)];
    [
        (resources.is_empty() && paths.is_empty()).then(|| el("i", "nothing")).into(),
        each(&resources),
        (!paths.is_empty()).then(|| el(r#"div class="permission""#, raw)).into(),
        (!if_defined.is_empty()).then(|| el("details", later)).into(),
    ]
    .into()
}

fn permission(targets: &[String], methods: &str, fields: Html) -> Html {
    let targets = join(targets.iter().map(|target| el("code", target)), ", ");
    el(
        r#"div class="permission""#,
        [targets, " ".into(), el(r#"span class="methods""#, methods), fields],
    )
}

fn exposed(exposure: &Exposure) -> Html {
    let Exposure { has_rest, clear, hashed, hidden, conditions } = exposure;
    let marked =
        |tag, name: &String, mark: &str| el(tag, [name.into(), " ".into(), el("small", mark)]);
    let chips: Vec<_> = (has_rest.then(|| el(r#"li class="all""#, "every field")).into_iter())
        .chain(clear.iter().map(|name| el("li", name)))
        .chain(hashed.iter().map(|name| marked(r#"li class="hashed""#, name, "hashed")))
        .chain(hidden.iter().map(|name| marked(r#"li class="hidden""#, name, "hidden")))
        .collect();
    let chips = if chips.is_empty() { el("li", el("i", "no field")) } else { join(chips, " ") };
    let condition = |any: &Vec<String>| {
        el(
            r#"div class="where""#,
            ["where ".into(), join(any.iter().map(|it| el("code", it)), " or ")],
        )
    };
    [el(r#"ul class="fields""#, chips), conditions.iter().map(condition).collect()].into()
}

fn policies(facts: &Facts) -> Html {
    let mut agreed = BTreeMap::<_, usize>::new();
    for account in &facts.accounts {
        if let Some(consent) = &account.consent {
            *agreed
                .entry((&account.environment_id, &consent.policy, consent.version))
                .or_default() += 1;
        }
    }
    let agreed = &agreed;
    let cards =
        facts.policies.iter().flat_map(|((environment, name), Versions { current, compiled })| {
            compiled.iter().rev().map(move |(version, policy)| {
                let state = match (*current == Some(*version), policy.mode) {
                    (false, _) => el(r#"span class="badge""#, "Earlier version"),
                    (true, Mode::Enforce) => badge(Tone::Good, "Enforced"),
                    (true, Mode::Report) => badge(Tone::Warning, "Only reports"),
                };
                let agreements = agreed.get(&(environment, name, *version));
                let agreements =
                    agreements.map(|n| format!(" · agreed to for {}", count(*n, "account")));
                let title = el("div", [el("h3", format!("{name} v{version}")), state]);
                let about = el("p", ["in ".into(), el("bdi", environment), agreements.into()]);
                el(r#"article class="policy""#, [el("header", [title, about]), rules(policy)])
            })
        });
    let none = facts.policies.is_empty().then(|| el(r#"p class="empty""#, "There is none."));
    [el("h2", "Policies"), none.into(), cards.collect()].into()
}

fn rules(policy: &Policy) -> Html {
    let or_any =
        |names: Vec<&str>| if names.is_empty() { "any method".into() } else { names.join(", ") };
    let row = |rule: &Rule| {
        let (targets, methods) = match &rule.target {
            Target::Resource { pattern, methods } => (
                vec![pattern.as_str().to_owned()],
                or_any(methods.iter().map(String::as_str).collect()),
            ),
            Target::Path { pattern, http_methods } => (
                vec![pattern.to_string()],
                or_any(http_methods.iter().map(http::Method::as_str).collect()),
            ),
            Target::Events(patterns) => (
                patterns.iter().map(Pattern::as_str).map(String::from).collect(),
                "webhook events".into(),
            ),
        };
        let integrations = match &rule.integrations[..] {
            [] => el("i", "any integration"),
            names => join(names, ", "),
        };
        [integrations, permission(&targets, &methods, exposed(&Exposure::new(&[vec![rule]])))]
    };
    match policy.rules.is_empty() {
        true => el(r#"p class="empty""#, "It allows nothing."),
        false => table(["For", "Allows"], policy.rules.iter().map(row)),
    }
}

pub fn badge(tone: Tone, text: &str) -> Html {
    let tag = match tone {
        Tone::Good => r#"span class="badge good""#,
        Tone::Warning => r#"span class="badge warning""#,
        Tone::Bad => r#"span class="badge bad""#,
    };
    el(tag, text)
}

pub fn date(moment: Timestamp) -> Html {
    el("time", moment.strftime("%Y-%m-%d").to_string())
}

/// `1 account` or `2 accounts`.
pub fn count<N: std::fmt::Display>(number: N, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// More tenants than this are folded away.
const FEW: usize = 12;
