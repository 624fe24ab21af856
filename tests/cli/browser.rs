//! Talks to a viewer as its page does. The benchmark of the viewer uses this too.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

pub struct Browser {
    /// Such as `127.0.0.1:4000`, and `token=...`.
    pub host: String,
    pub query: String,
    revision: u64,
}

pub struct Frame {
    pub news: Value,
    /// Each has its head, its look and its colour.
    pub particles: Vec<[i32; 4]>,
}

impl Browser {
    pub fn new(url: &str) -> Self {
        let (host, query) = url.trim().strip_prefix("http://").and_then(|rest| rest.split_once("/?")).unwrap();
        Self { host: host.into(), query: query.into(), revision: 0 }
    }

    /// The status and the body of the answer to a request with this first line and these headers.
    pub fn exchange(&self, line: &str, headers: &str, body: &str) -> (u16, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream
            .write_all(format!("{line} HTTP/1.1\r\n{headers}\r\nConnection: close\r\n\r\n{body}").as_bytes())
            .unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        let body = answer.split_off(answer.windows(4).position(|bytes| bytes == b"\r\n\r\n").unwrap() + 4);
        (str::from_utf8(&answer[9..12]).unwrap().parse().unwrap(), body)
    }

    fn post(&self, path: &str, body: &Value) -> Result<Vec<u8>, String> {
        let body = body.to_string();
        let headers = format!("Host: {0}\r\nOrigin: http://{0}\r\nContent-Length: {1}", self.host, body.len());
        let (status, answer) = self.exchange(&format!("POST /{path}?{}", self.query), &headers, &body);
        if status < 300 { Ok(answer) } else { Err(String::from_utf8(answer).unwrap()) }
    }

    pub fn send(&self, command: Value) -> Result<Vec<u8>, String> {
        self.post("command", &command)
    }

    /// The first frame from now on that passes `test`. Each has the state of particle 0.
    pub fn frame_where(&mut self, mut test: impl FnMut(&Value) -> bool) -> Frame {
        let (mut edition, mut plan, mut silences) = (json!(0), Value::Null, 0);
        self.revision = 0;
        loop {
            let bytes =
                self.post("frame", &json!({"revision": self.revision, "edition": edition, "chosen": 0})).unwrap();
            let Some((length, rest)) = bytes.split_first_chunk() else {
                silences += 1;
                assert!(silences < 120, "no such frame has come");
                continue;
            };
            let (text, numbers) = rest.split_at(u32::from_le_bytes(*length) as usize);
            let mut news: Value = serde_json::from_slice(text).unwrap();
            if !news["plan"].is_null() {
                (edition, plan) = (news["plan"]["edition"].clone(), news["plan"].take());
            }
            (self.revision, news["plan"]) = (news["revision"].as_u64().unwrap(), plan.clone());
            if test(&news) {
                let numbers = Vec::from_iter(numbers.as_chunks().0.iter().map(|&bytes| i32::from_le_bytes(bytes)));
                return Frame { news, particles: numbers.as_chunks().0.to_vec() };
            }
        }
    }

    /// Gives a command, and waits until the run stands still.
    #[track_caller]
    pub fn act(&mut self, command: Value) -> Frame {
        self.send(command).unwrap();
        self.frame_where(|news| news["mode"] == "paused")
    }
}
