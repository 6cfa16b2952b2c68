//! Writing, reading and finding records.

use culvert_vault::{Change, Error, Filter, Labels, MAX_LABEL_BYTES, Vault};
use futures_util::future::join_all;

use crate::rig::*;

on_both_databases! {
    a_record_is_inserted_updated_and_deleted,
    a_conflict_undoes_the_whole_change,
    one_of_many_racing_updates_wins,
    writes_apply_in_order,
    a_record_is_inserted_beside_another_only_in_its_environment,
    deleting_by_owner_reaches_every_kind,
    lists_filter_by_each_label,
    thousands_of_records_page_in_byte_order,
    ids_that_cannot_be_stored_are_refused_and_never_found,
}

async fn a_record_is_inserted_updated_and_deleted(rig: Rig) {
    let vault = rig.open().await;
    assert_eq!(body(&vault, "a").await, None);
    insert(&vault, "a", "first").await;
    assert_eq!(body(&vault, "a").await.unwrap(), "first");
    assert!(vault.get("token", "a").await.unwrap().is_none());

    update(&vault, "a", 1, "").await.unwrap();
    assert_eq!(body(&vault, "a").await.unwrap(), "");
    let record = rig.open().await.get(KIND, "a").await.unwrap().unwrap();
    assert_eq!((record.version, &record.labels), (2, &labels()));

    commit(&vault, |change| change.delete(KIND, "a", Some(2))).await.unwrap();
    assert_eq!(body(&vault, "a").await, None);
    commit(&vault, |change| change.delete(KIND, "a", None)).await.unwrap();
}

async fn a_record_is_inserted_beside_another_only_in_its_environment(rig: Rig) {
    let vault = rig.open().await;
    let elsewhere = Labels { environment: "elsewhere".into(), ..labels() };
    for (id, reader, expected) in [("a", elsewhere, None), ("b", labels(), Some("news"))] {
        commit(&vault, |change| {
            change.insert("reader", id, reader, b"").insert_beside(
                "reader",
                KIND,
                id,
                labels(),
                b"news",
            )
        })
        .await
        .unwrap();
        assert_eq!(body(&vault, id).await.as_deref(), expected);
    }
}

async fn a_conflict_undoes_the_whole_change(rig: Rig) {
    let vault = rig.open().await;
    insert(&vault, "a", "first").await;
    let conflicts: [fn(&mut Change) -> &mut Change; 5] = [
        |change| change.insert(KIND, "a", labels(), b""),
        |change| change.update(KIND, "a", u64::MAX, labels(), b""),
        |change| change.update(KIND, "missing", 1, labels(), b""),
        |change| change.delete(KIND, "a", Some(2)),
        |change| change.delete(KIND, "missing", Some(1)),
    ];
    for conflict in conflicts {
        let mut change = Change::new();
        conflict(change.insert(KIND, "b", labels(), b"").audit(Default::default()));
        assert_eq!(vault.commit(change).await, Err(Error::Conflict));
    }
    assert_eq!(body(&vault, "a").await.unwrap(), "first");
    assert_eq!(body(&vault, "b").await, None);
    assert_eq!(vault.status().await.unwrap().audit_events, 0);
}

async fn one_of_many_racing_updates_wins(rig: Rig) {
    let vaults = [rig.open().await, rig.open().await];
    insert(&vaults[0], "a", "first").await;
    let outcomes = join_all((0..20).map(|n| update(&vaults[n % 2], "a", 1, "second"))).await;
    assert_eq!(outcomes.iter().filter(|outcome| outcome.is_ok()).count(), 1);
    assert_eq!(outcomes.iter().filter(|outcome| **outcome == Err(Error::Conflict)).count(), 19);
}

async fn writes_apply_in_order(rig: Rig) {
    let vault = rig.open().await;
    let mut change = Change::new();
    change.insert(KIND, "a", labels(), b"");
    for version in 1..600 {
        change.update(KIND, "a", version, labels(), b"");
    }
    vault.commit(change).await.unwrap();
    assert_eq!(vault.get(KIND, "a").await.unwrap().unwrap().version, 600);
}

async fn deleting_by_owner_reaches_every_kind(rig: Rig) {
    let vault = rig.open().await;
    insert(&vault, "child", "").await;
    commit(&vault, |change| {
        change.insert("token", "child", labels(), b"").insert(KIND, "other", Labels::default(), b"")
    })
    .await
    .unwrap();
    assert!(vault.get("token", "child").await.unwrap().is_some());

    commit(&vault, |change| change.delete_owned_by("parent")).await.unwrap();
    assert!(vault.get("token", "child").await.unwrap().is_none());
    assert_eq!(ids(&vault, &Filter::default(), None, 10).await, ["other"]);
}

async fn lists_filter_by_each_label(rig: Rig) {
    let vault = rig.open().await;
    insert(&vault, "a", "").await;
    let later = Labels { due_at: Some(1001), ..Labels::default() };
    commit(&vault, |change| change.insert(KIND, "b", later, b"")).await.unwrap();

    let Labels { environment, tenant, owner, class, status, due_at: due_before } = labels();
    let all = Filter { environment: Some(environment), tenant, owner, class, status, due_before };
    for filter in [
        Filter { environment: all.environment.clone(), ..Filter::default() },
        Filter { tenant: all.tenant.clone(), ..Filter::default() },
        Filter { owner: all.owner.clone(), ..Filter::default() },
        Filter { class: all.class.clone(), ..Filter::default() },
        Filter { status: all.status.clone(), ..Filter::default() },
        Filter { due_before, ..Filter::default() },
        all,
    ] {
        assert_eq!(ids(&vault, &filter, Some(""), 10).await, ["a"], "{filter:?}");
    }
    assert_eq!(ids(&vault, &Filter::default(), None, 10).await.len(), 2);
}

async fn thousands_of_records_page_in_byte_order(rig: Rig) {
    let vault = rig.open().await;
    insert_many(&vault, 3000).await;
    for id in ["Z", "é", "_"] {
        insert(&vault, id, "").await;
    }
    let mut seen: Vec<String> = Vec::new();
    loop {
        let page = ids(&vault, &Filter::default(), seen.last().map(String::as_str), 700).await;
        if page.is_empty() {
            break;
        }
        seen.extend(page);
    }
    assert_eq!(seen.len(), 3003);
    assert!(seen.is_sorted_by(|a, b| a < b));
}

async fn ids_that_cannot_be_stored_are_refused_and_never_found(rig: Rig) {
    let vault = rig.open().await;
    insert(&vault, "a", "").await;
    for text in ["a\0".to_owned(), "a".repeat(MAX_LABEL_BYTES + 1)] {
        let tenant = Some(text.clone());
        let bad_labels = Labels { tenant: tenant.clone(), ..labels() };
        for (id, labels) in [(&*text, labels()), ("b", bad_labels)] {
            let outcome = commit(&vault, |change| change.insert(KIND, id, labels, b"")).await;
            assert!(matches!(outcome, Err(Error::Invalid(_))));
        }
        assert_eq!(body(&vault, &text).await, None);
        assert!(ids(&vault, &Filter { tenant, ..Filter::default() }, None, 10).await.is_empty());
        assert!(ids(&vault, &Filter::default(), Some(&text), 10).await.is_empty());
    }
}

async fn ids(vault: &Vault, filter: &Filter, after: Option<&str>, limit: usize) -> Vec<String> {
    let records = vault.list(KIND, filter, after, limit).await.unwrap();
    records.iter().map(|record| record.id.clone()).collect()
}
