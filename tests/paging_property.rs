//! Every kind of pagination gives each record once, for random caps, limits and chunk boundaries.

use bytes::Bytes;
use rand::prelude::*;

use crate::bytes::gzip;
use crate::support::*;

/// Each resource's name and pagination. The provider speaks all of them at once.
const KINDS: [(&str, &str); 13] = [
    ("none", "{type: none}"),
    ("offset", "{type: offset, limit_param: size}"),
    ("offset_total", "{type: offset, limit_param: size, total_path: total, id_path: id}"),
    ("offset_short", "{type: offset, limit_param: size, short_page_ends: true}"),
    ("page", "{type: page, limit_param: size}"),
    ("page_total", "{type: page, limit_param: size, total_pages_header: x-pages, max_limit: 9}"),
    ("cursor", "{type: cursor, cursor_param: offset, cursor_path: next, limit_param: size}"),
    (
        "cursor_header",
        "{type: cursor, cursor_param: offset, cursor_header: x-next, limit_param: size}",
    ),
    (
        "cursor_body",
        "{type: cursor, cursor_param: offset, cursor_path: next, limit_param: size, in: body}",
    ),
    (
        "cursor_record",
        "{type: cursor, cursor_param: after, last_record_field: id, has_more_path: more, limit_param: size}",
    ),
    ("next_url", "{type: next_url, url_path: url, limit_param: size}"),
    ("link_header", "{type: link_header, limit_param: size}"),
    (
        "dynamic",
        r#"{type: dynamic, next: 'body.next ? {"method": "PUT", "body": {"offset": body.next, "size": limit}}'}"#,
    ),
];

/// Serves the list that the query's `seed` stands for.
fn answer(seen: &Seen) -> Mock {
    let number =
        |name: &str| seen.number(name).or(seen.json()[name].as_u64().map(|number| number as usize));
    let seed = number("seed").unwrap();
    let (total, cap, obeys_size) = shape(seed);
    let size = match number("size").filter(|_| obeys_size) {
        _ if seen.path() == "/v1/none" => total.max(1),
        Some(size) => size.min(cap),
        None => cap,
    };
    let start = number("offset")
        .or(number("after").map(|id| id + 1))
        .or(number("page").map(|page| (page - 1) * size))
        .unwrap_or(0);
    let end = (start + size).min(total);
    let next = Some(end).filter(|end| *end < total);
    let url = next.map(|next| format!("?seed={seed}&size={size}&offset={next}"));

    let mut random = StdRng::seed_from_u64((seed * 1000 + start) as u64);
    let mut members = vec![
        ("items", json!(records(start..end))),
        ("total", json!(total)),
        ("next", json!(next)),
        ("more", json!(next.is_some())),
        ("url", json!(url)),
    ];
    members.shuffle(&mut random);
    let (is_packed, body) = (random.gen_bool(0.3), Value::from_iter(members).to_string());
    let mut rest = Bytes::from(if is_packed { gzip(body.as_bytes()) } else { body.into_bytes() });
    let chunks = std::iter::from_fn(|| {
        (!rest.is_empty()).then(|| rest.split_to(random.gen_range(1..=rest.len().min(90))))
    });
    let headers = [
        ("content-encoding", is_packed.then(|| "gzip".to_owned())),
        ("x-pages", Some(total.div_ceil(size).to_string())),
        ("x-next", next.map(|next| next.to_string())),
        ("link", url.map(|url| format!("<{url}>; rel=\"next\""))),
    ];
    let mock = Mock::chunks("application/json", chunks.collect());
    headers
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .fold(mock, |mock, (name, value)| mock.header(name, value))
}

/// The number of records, the provider's page cap, and whether it heeds a page size.
fn shape(seed: usize) -> (usize, usize, bool) {
    let mut random = StdRng::seed_from_u64(seed as u64);
    (random.gen_range(0..40), random.gen_range(1..15), random.gen_bool(0.7))
}

#[tokio::test]
async fn each_record_comes_exactly_once() {
    let provider = Provider::start(answer);
    let resource = |(name, pagination): (&str, &str)| {
        let method = if pagination.contains("in: body") { "POST" } else { "GET" };
        format!(
            "  {name}: {{list: {{method: {method}, path: /{name}, response_path: items, pagination: {pagination}}}}}\n"
        )
    };
    let unified = |(name, _)| {
        format!(
            "    {name}: {{list: {{query_mapping: $query, filter: id % 3 = 0, response_mapping: {{n: id}}}}}}\n"
        )
    };
    let file = format!(
        "resources:\n{}unified:\n  test:\n{}",
        KINDS.map(resource).concat(),
        KINDS.map(unified).concat()
    );
    let (_culvert, account) = connect(&provider, &file).await;

    let mut random = StdRng::seed_from_u64(1);
    for (kind, _) in KINDS {
        for _ in 0..10 {
            let seed = random.gen_range(0..1_000_000);
            let total = shape(seed).0;
            let mut limit = || Some(random.gen_range(1..20)).filter(|_| random.gen_bool(0.85));
            assert_eq!(
                account.list_with(&format!("/proxy/{kind}?seed={seed}"), &mut limit).await,
                records(0..total),
                "{kind}, seed {seed}"
            );

            let filtered = account
                .list_with(
                    &format!("/unified/test/{kind}?seed={seed}&culvert_ignore_remote_data=true"),
                    limit,
                )
                .await;
            assert_eq!(
                filtered,
                (0..total).step_by(3).map(|n| json!({"n": n})).collect::<Vec<_>>(),
                "{kind}, seed {seed}"
            );
        }
    }
}
