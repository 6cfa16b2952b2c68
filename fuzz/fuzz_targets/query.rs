#![no_main]

use culvert_proxy::wire::query::{encode, flatten, nest, pairs};

libfuzzer_sys::fuzz_target!(|raw: &str| {
    assert!(pairs(raw).map(|pair| pair.raw).eq(raw.split('&').filter(|part| !part.is_empty())));

    let mut encoded = String::new();
    encode(raw, &mut encoded);
    assert!(encoded.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~%".contains(&byte)));
    let query = format!("{encoded}={encoded}");
    assert!(pairs(&query).map(|pair| (pair.name, pair.value)).eq([(raw.into(), raw.into())]));

    let Ok(nested) = nest(pairs(raw)) else { return };
    let mut given: Vec<_> = pairs(raw).map(|pair| pair.value.into_owned()).collect();
    let mut kept: Vec<_> = flatten(&nested).into_iter().map(|(_, value)| value).collect();
    given.sort();
    kept.sort();
    assert_eq!(given, kept);
});
