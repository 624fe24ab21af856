//! Who may use the server: whoever has its token, and is no other site's page.

use hyper::Request;
use hyper::header::{HOST, ORIGIN};

use super::unstarted;
use crate::error::Result;

/// Any other name may be one that an attacker has pointed at this machine.
const HOSTS: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

pub(super) struct Gate {
    pub(super) token: String,
}

impl Gate {
    pub(super) fn new() -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(unstarted)?;
        Ok(Self { token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    /// Why `request` is refused, if it is. The port may be any, since a tunnel may end on another.
    pub(super) fn refusal<B>(&self, request: &Request<B>) -> Option<&'static str> {
        let host = request.headers().get(HOST).and_then(|host| host.to_str().ok()).unwrap_or_default();
        let is_port = |port: &str| port.parse::<u16>().is_ok();
        let name = host.rsplit_once(':').filter(|(_, port)| is_port(port)).map_or(host, |(name, _)| name);
        let token = request.uri().query().unwrap_or_default().split('&').find_map(|pair| pair.strip_prefix("token="));
        if !HOSTS.iter().any(|known| known.eq_ignore_ascii_case(name)) {
            Some("This view answers only to the host 127.0.0.1 or localhost. From another machine, use an SSH tunnel.")
        } else if request.headers().get_all(ORIGIN).iter().any(|origin| *origin != format!("http://{host}")) {
            Some("This view takes no requests from other pages.")
        } else if !self.is_token(token.unwrap_or_default()) {
            Some("This view needs its token. Open the whole address that it printed when it began.")
        } else {
            None
        }
    }

    /// It takes as long wherever the first difference is.
    fn is_token(&self, given: &str) -> bool {
        let differences = self.token.bytes().zip(given.bytes()).fold(0, |all, (own, other)| all | (own ^ other));
        given.len() == self.token.len() && differences == 0
    }
}
