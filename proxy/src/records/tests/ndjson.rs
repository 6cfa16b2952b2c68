use super::*;

#[test]
fn each_line_that_is_not_blank_is_a_record() {
    let (reply, body) = (Reply::of(Format::Ndjson), "{\"a\": 1.0}\r\n\r\n \n[2]\n3");
    assert_eq!(reply.read(body).unwrap().records, ["{\"a\": 1.0}", "[2]", "3"]);
    assert_eq!(reply.document(body).unwrap(), "[{\"a\": 1.0},[2],3]");
    assert_eq!(reply.read("\n").unwrap().shape, Shape::Absent);
    assert_eq!(reply.document("").unwrap(), "[]");
}

#[test]
fn bad_lines_are_malformed() {
    Reply::of(Format::Ndjson).assert_malformed(&[
        ("login_page", LOGIN_PAGE),
        ("last_line_cut", b"{}\n{\"a\":"),
        ("two_values_on_a_line", b"{} {}\n"),
        ("one_value_on_two_lines", b"[1,\n2]\n"),
    ]);
}

#[test]
fn limits_bound_each_line() {
    let reply = Reply::of(Format::Ndjson).limited(8, 2);
    assert_eq!(reply.read("12345678\n".repeat(9)).unwrap().records.len(), 9);
    assert_eq!(reply.read("123456789\n"), Err(ReadError::TooLarge { limit: 8 }));
    assert_eq!(reply.read("[[[]]]\n"), Err(ReadError::TooDeep { limit: 2 }));
}
