//! An environment's name, logo and colour, and links that offer a few integrations.

use base64::prelude::*;

use super::*;

const SVG: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>"#;

async fn shown_to(culvert: &Culvert, environment: &str) -> Value {
    let body = json!({"tenant_id": "t1", "environment_id": environment});
    page(&Browser::with_link(culvert, body).await.open().await, 200)["branding"].take()
}

#[tokio::test]
async fn a_page_has_the_branding_of_its_own_environment() {
    let culvert = Culvert::builder().start();
    let logo = culvert.setup.path("logo.png");
    std::fs::write(&logo, SVG).unwrap();
    let mut set =
        culvert.command(&["branding", "set", "--name", " </script>Zoë ", "--colour", "F0A"]);
    let printed = run(set.arg("--logo").arg(logo), "").unwrap();
    assert!(printed.ends_with("default\t</script>Zoë\timage/svg+xml\t#ff00aa\n"), "{printed}");

    let logo = format!("data:image/svg+xml;base64,{}", BASE64_STANDARD.encode(SVG));
    let branding = json!({"name": "</script>Zoë", "logo": logo, "color": "#ff00aa"});
    let plain = json!({"name": null, "logo": null, "color": null});
    assert_eq!(shown_to(&culvert, "default").await, branding);
    assert_eq!(shown_to(&culvert, "staging").await, plain);
    run(&mut culvert.command(&["branding", "remove"]), "").unwrap();
    assert_eq!(shown_to(&culvert, "default").await, plain);
}

#[tokio::test]
async fn a_logo_is_taken_however_it_is_encoded_and_what_is_no_image_or_colour_is_refused() {
    let culvert = Culvert::builder().start();
    let put = |body| culvert.call("PUT", "/branding").json(&body);
    let encoded = BASE64_STANDARD.encode(SVG);
    for logo in [
        format!("data:image/png;base64,{}\r\n{}\n", &encoded[..76], &encoded[76..]),
        format!("data:;base64,{}", encoded.trim_end_matches('=')),
        format!("data:image/svg+xml,{}", SVG.replace('<', "%3C")),
    ] {
        let saved = put(json!({"logo": logo})).await.expect(200);
        assert_eq!(saved["logo"], format!("data:image/svg+xml;base64,{encoded}"));
    }
    for (body, cause) in [
        (json!({}), "give a `name`"),
        (json!({"name": "two\nlines"}), "`name`"),
        (json!({"color": "red; background: url(x)"}), "`color`"),
        (json!({"logo": "https://cdn.example/logo.png"}), "`data:` URL"),
        (json!({"logo": "data:image/png,<html>"}), "PNG"),
        (json!({"logo": "data:image/png;base64,!"}), "base64"),
        (json!({"logo": format!("data:,{SVG}{}.", " ".repeat(256 << 10))}), "256 KiB"),
    ] {
        let message = put(body).await.expect_error(400, "invalid_request");
        assert!(message.contains(cause), "{message}");
    }
}

#[tokio::test]
async fn a_link_offers_and_connects_only_the_integrations_that_it_names() {
    let provider = keyed(|_| Mock::json(json!({})));
    let culvert = Culvert::builder().integration(acme(&provider, "")).start();
    let link = |names: Value| json!({"tenant_id": "t1", "integration_names": names});
    let mut browser =
        Browser::with_link(&culvert, link(json!(["stripe", "github", "stripe"]))).await;
    let offered = each(&page(&browser.open().await, 200)["view"]["integrations"], "name");
    assert_eq!(offered, ["github", "stripe"]);
    let refusal = problem(&browser.enter("bearer", json!({"api_key": "good"})).await);
    assert_eq!(refusal, "This link cannot connect that.");
    let mut browser = Browser::with_link(&culvert, link(json!(["github", "acme"]))).await;
    browser.enter("bearer", json!({"api_key": "good"})).await.expect(200);

    let account = &accounts(&culvert).await[0]["id"];
    for (body, cause) in [
        (link(json!([])), "is empty"),
        (link(json!(["acme", "githb"])), "did you mean `github`?"),
        (
            json!({"tenant_id": "t1", "integration_name": "acme", "integrations": ["github"]}),
            "not both",
        ),
        (json!({"integrated_account_id": account, "integrations": ["github"]}), "the account's"),
    ] {
        let message = culvert.post("/link-token", body).await.expect_error(400, "invalid_request");
        assert!(message.contains(cause), "{message}");
    }
}
