//! Messages as bytes: `Content-Length: N`, an empty line, and N bytes of JSON.
//!
//! After anything malformed, reading takes up again at the next `Content-Length`.

use std::io::{self, BufRead, Read, Write};

use serde_json::{Value, json};

/// Far more than any request, and little enough to hold.
const MAX_BODY_BYTES: u64 = 16 << 20;

const LENGTH_FIELD: &[u8] = b"content-length:";

/// As much of the end of a header line as is kept: more than any true one has.
const MAX_LINE_BYTES: usize = 1024;

/// What the editor asks. Of a malformed one, as much as could be read.
#[derive(Debug, PartialEq)]
pub struct Request {
    pub sequence: i64,
    pub command: String,
    /// An object, or else what is wrong with the message.
    pub arguments: Result<Value, String>,
}

impl Request {
    fn malformed(problem: impl Into<String>) -> Self {
        Self { sequence: 0, command: String::new(), arguments: Err(problem.into()) }
    }

    fn parse(body: &[u8]) -> Self {
        let mut message = match serde_json::from_slice(body) {
            Ok(Value::Object(message)) => message,
            Ok(_) => return Self::malformed("a message must be a JSON object"),
            Err(error) => return Self::malformed(format!("the message is not JSON: {error}")),
        };
        let arguments = message.remove("arguments").filter(|it| !it.is_null()).unwrap_or_else(|| json!({}));
        let text = |name| message.get(name).and_then(Value::as_str);
        let (sequence, command) = (message.get("seq").and_then(Value::as_i64), text("command"));
        let arguments = if text("type") != Some("request") || sequence.is_none() || command.is_none() {
            Err("expected a request, with its `seq`, `type` and `command`".into())
        } else if arguments.is_object() {
            Ok(arguments)
        } else {
            Err("`arguments` must be an object".into())
        };
        Self { sequence: sequence.unwrap_or(0), command: command.unwrap_or("").to_owned(), arguments }
    }
}

/// The requests in a stream. One that cannot be read has ended.
pub struct Reader<Stream> {
    stream: Stream,
    /// Whether an error has been given for what is now being passed over.
    is_lost: bool,
}

impl<Stream: BufRead> Reader<Stream> {
    pub fn new(stream: Stream) -> Self {
        Self { stream, is_lost: false }
    }

    /// In lower case, and trimmed.
    fn line(&mut self) -> Option<Vec<u8>> {
        let mut line = Vec::new();
        while !line.ends_with(b"\n") {
            line.drain(..line.len().saturating_sub(MAX_LINE_BYTES));
            let read = self.stream.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut line);
            read.ok().filter(|&count| count > 0)?;
        }
        Some(line.trim_ascii().to_ascii_lowercase())
    }

    fn body(&mut self, length: u64) -> Option<Request> {
        let mut body = Vec::new();
        self.stream.by_ref().take(length).read_to_end(&mut body).ok()?;
        Some(Request::parse(&body))
    }

    fn lose(&mut self, problem: String) -> Option<Request> {
        self.is_lost = true;
        Some(Request::malformed(problem))
    }
}

impl<Stream: BufRead> Iterator for Reader<Stream> {
    type Item = Request;

    fn next(&mut self) -> Option<Request> {
        let (mut length, mut has_fields) = (None, false);
        loop {
            let line = self.line()?;
            // The field may follow the rest of a body whose length was wrong.
            if let Some(at) = line.windows(LENGTH_FIELD.len()).rposition(|part| part == LENGTH_FIELD) {
                let number = String::from_utf8_lossy(&line[at + LENGTH_FIELD.len()..]).trim().parse().ok();
                length = number.filter(|&length| length <= MAX_BODY_BYTES);
                if length.is_none() {
                    return self.lose(format!("Content-Length must be a number up to {MAX_BODY_BYTES}"));
                }
                self.is_lost = false;
            } else if let Some(length) = length.filter(|_| line.is_empty()) {
                return self.body(length);
            } else if is_field(&line) {
                has_fields = true;
            } else if !self.is_lost && length.is_none() && (has_fields || !line.is_empty()) {
                return self.lose("a message must begin with `Content-Length: N` and an empty line".into());
            }
        }
    }
}

fn is_field(line: &[u8]) -> bool {
    line.iter().find(|&&byte| !byte.is_ascii_alphanumeric() && byte != b'-') == Some(&b':')
}

/// The answer to a request.
pub fn response(sequence: i64, command: &str, answer: Result<Value, String>) -> Value {
    let mut response =
        json!({ "type": "response", "request_seq": sequence, "command": command, "success": answer.is_ok() });
    match answer {
        Ok(body) => response["body"] = body,
        Err(message) => {
            // The text is a variable, since braces in the format itself would be taken for one.
            let error = json!({ "id": 1, "format": "{text}", "variables": { "text": message } });
            (response["body"], response["message"]) = (json!({ "error": error }), message.into());
        }
    }
    response
}

/// Something that the editor did not ask.
pub fn event(name: &str, body: Value) -> Value {
    json!({ "type": "event", "event": name, "body": body })
}

/// Sends a message under its number.
pub fn write(output: &mut impl Write, sequence: u64, mut message: Value) -> io::Result<()> {
    message["seq"] = sequence.into();
    drop_nulls(&mut message);
    let body = message.to_string();
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
}

/// The protocol leaves out what has no value, but for the `dataId` that says nothing can be watched.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|name, value| !value.is_null() || name == "dataId");
            fields.values_mut().for_each(drop_nulls);
        }
        Value::Array(values) => values.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const THREADS: &str = r#"{"seq":7,"type":"request","command":"threads"}"#;

    fn framed(body: &str) -> String {
        format!("Content-Length: {}\r\n\r\n{body}", body.len())
    }

    /// Whether each request that is read from `before` is sound. A sound one must then follow.
    fn soundness(before: &str) -> Vec<bool> {
        let mut requests: Vec<_> = Reader::new((before.to_owned() + &framed(THREADS)).as_bytes()).collect();
        assert_eq!(
            requests.pop(),
            Some(Request { sequence: 7, command: "threads".into(), arguments: Ok(json!({})) })
        );
        requests.iter().map(|request| request.arguments.is_ok()).collect()
    }

    #[test]
    fn headers_may_vary() {
        let length = THREADS.len();
        assert_eq!(
            soundness(&format!("Content-Type: x\ncontent-length:{length}\nOther: y\n\n{THREADS}\r\n")),
            [true]
        );
    }

    #[test]
    fn anything_malformed_gets_one_error_and_spoils_nothing_after_it() {
        let bodies = ["", "{", "[]", "{}", r#"{"seq":1,"type":"request","command":"next","arguments":3}"#];
        let streams = [
            "hello\r\nthere\r\n\r\n".to_owned(),
            "x".repeat(5 * MAX_LINE_BYTES) + "\n",
            format!("{THREADS}\n"),
            format!("Other: 1\r\n\r\n{THREADS}"),
            format!("Content-Length: -1\r\n\r\n{THREADS}"),
            format!("Content-Length: {}\r\n\r\n{THREADS}", MAX_BODY_BYTES + 1),
            format!("Content-Length: 5\r\n\r\n{THREADS}"),
            framed(&"[".repeat(100_000)),
        ];
        for stream in bodies.map(framed).into_iter().chain(streams) {
            assert_eq!(soundness(&stream), [false], "{stream:.80}");
        }
    }

    #[test]
    fn a_length_counts_bytes() {
        let mut bytes = Vec::new();
        write(&mut bytes, 1, json!({ "a": "é", "b": null })).unwrap();
        assert_eq!(bytes, "Content-Length: 18\r\n\r\n{\"a\":\"é\",\"seq\":1}".as_bytes());
    }
}
