//! Keeps out every request that does not come from the workbench's own page.

use axum::http::{HeaderMap, HeaderName, Method, Uri, header};

pub struct Guard {
    /// With its port.
    host: String,
    token: String,
}

/// Takes as long wherever the two differ, so that a token cannot be guessed letter by letter.
fn is_the_same(one: &str, other: &str) -> bool {
    one.len() == other.len()
        && one.bytes().zip(other.bytes()).fold(0, |differences, (a, b)| differences | (a ^ b)) == 0
}

impl Guard {
    pub fn new(port: u16) -> Result<Self, getrandom::Error> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes)?;
        // A browser leaves out the usual port.
        let host = if port == 80 { "127.0.0.1".to_owned() } else { format!("127.0.0.1:{port}") };
        Ok(Self { host, token: bytes.iter().map(|byte| format!("{byte:02x}")).collect() })
    }

    pub fn address(&self) -> String {
        format!("http://{}/?token={}", self.host, self.token)
    }

    /// Why a request is refused, if it is.
    pub fn objection(&self, method: &Method, uri: &Uri, headers: &HeaderMap) -> Option<&'static str> {
        let values =
            |name: HeaderName| Vec::from_iter(headers.get_all(name).iter().map(|value| value.as_bytes()));
        // Another site can point a name of its own at this machine, but the browser then sends that name.
        if values(header::HOST) != [self.host.as_bytes()] || uri.authority().is_some() {
            return Some("the Host is not the workbench's own");
        }
        let origins = values(header::ORIGIN);
        let may_have_none = method == Method::GET && origins.is_empty();
        if !may_have_none && origins != [format!("http://{}", self.host).as_bytes()] {
            return Some("the Origin is not the workbench's own");
        }
        let token = uri.query().unwrap_or("").split('&').find_map(|pair| pair.strip_prefix("token="));
        if !token.is_some_and(|token| is_the_same(token, &self.token)) {
            return Some("the request lacks the token of the address that was printed");
        }
        None
    }
}
