//! HTTP on the loopback address. It serves the page from the binary, and passes all else on to the driver.

use std::convert::Infallible;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{CACHE_CONTROL, CONTENT_TYPE, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, oneshot};
use tokio::time::{sleep, timeout};

use super::command::{Ask, Request};
use super::gate::Gate;
use super::unstarted;
use crate::error::{Error, Result};

const MAX_BODY: usize = 4 << 20;
const MAX_HEAD: usize = 64 << 10;
const MAX_CONNECTIONS: usize = 64;
/// A connection that says nothing for so long is closed.
const PATIENCE: Duration = Duration::from_secs(10);
/// A browser has only six connections to one server, so none of them waits longer than this for a frame.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

const TEXT: &str = "text/plain; charset=utf-8";

type Response = hyper::Response<Full<Bytes>>;

pub(super) struct Server {
    pub(super) url: String,
    /// Its thread ends when the sender is dropped.
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

struct Site {
    gate: Gate,
    page: Bytes,
    driver: mpsc::Sender<Request>,
}

impl Server {
    pub(super) fn start(port: u16, driver: mpsc::Sender<Request>) -> Result<Self> {
        let taken = |cause| Error::io(format_args!("cannot listen on port {port}: {cause}; port 0 takes any free one"));
        let listener = std::net::TcpListener::bind(SocketAddr::from((Ipv4Addr::LOCALHOST, port))).map_err(taken)?;
        let site = Site { gate: Gate::new()?, page: amoebot_pictures::live_page().into(), driver };
        let url = format!("http://{}/?token={}", listener.local_addr().map_err(unstarted)?, site.gate.token);

        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(unstarted)?;
        listener.set_nonblocking(true).map_err(unstarted)?;
        let listener = {
            let _inside = runtime.enter();
            TcpListener::from_std(listener).map_err(unstarted)?
        };
        runtime.spawn(accept(listener, site.into()));
        let (stop, stopped) = oneshot::channel();
        let thread = thread::Builder::new().name("server".into()).spawn(move || _ = runtime.block_on(stopped));
        Ok(Self { url, running: Some((stop, thread.map_err(unstarted)?)) })
    }
}

/// The port is free once this returns.
impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

async fn accept(listener: TcpListener, site: Arc<Site>) {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    while let Ok(place) = places.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // The process has no file to spare, for now.
            sleep(LONGEST_WAIT).await;
            continue;
        };
        let (site, _) = (site.clone(), stream.set_nodelay(true));
        tokio::spawn(async move {
            let service = service_fn(|request| async { Ok::<_, Infallible>(site.answer(request).await) });
            let mut http = http1::Builder::new();
            http.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(MAX_HEAD);
            let _ = http.serve_connection(TokioIo::new(stream), service).await;
            drop(place);
        });
    }
}

impl Site {
    async fn answer(&self, request: hyper::Request<Incoming>) -> Response {
        if let Some(refusal) = self.gate.refusal(&request) {
            return response(StatusCode::FORBIDDEN, TEXT, refusal);
        }
        let parse = match (request.method(), request.uri().path()) {
            (&Method::GET, "/") => return response(StatusCode::OK, "text/html; charset=utf-8", self.page.clone()),
            (&Method::POST, "/frame") => |body: &[u8]| serde_json::from_slice(body).map(Ask::Frame),
            (&Method::POST, "/command") => |body: &[u8]| serde_json::from_slice(body).map(Ask::Command),
            _ => return response(StatusCode::NOT_FOUND, TEXT, "This view has only its one page."),
        };
        let too_large =
            || response(StatusCode::PAYLOAD_TOO_LARGE, TEXT, format!("A request has at most {} MiB.", MAX_BODY >> 20));
        if request.body().size_hint().lower() > MAX_BODY as u64 {
            return too_large();
        }
        match timeout(PATIENCE, Limited::new(request.into_body(), MAX_BODY).collect()).await {
            Ok(Ok(body)) => match parse(&body.to_bytes()) {
                Ok(ask) => self.pass_on(ask).await,
                Err(cause) => response(StatusCode::BAD_REQUEST, TEXT, format!("not a valid request: {cause}")),
            },
            Ok(Err(cause)) if cause.is::<LengthLimitError>() => too_large(),
            _ => response(StatusCode::BAD_REQUEST, TEXT, "The request did not arrive whole."),
        }
    }

    async fn pass_on(&self, ask: Ask) -> Response {
        let wait = if matches!(ask, Ask::Frame(_)) { LONGEST_WAIT } else { Duration::MAX };
        let (reply, replied) = oneshot::channel();
        let _ = self.driver.send(Request { ask, reply });
        match timeout(wait, replied).await {
            Ok(Ok(Ok(bytes))) => response(StatusCode::OK, "application/octet-stream", bytes),
            Ok(Ok(Err(error))) => response(StatusCode::UNPROCESSABLE_ENTITY, TEXT, error.to_string()),
            Ok(Err(_)) => response(StatusCode::SERVICE_UNAVAILABLE, TEXT, "The view has stopped."),
            Err(_) => response(StatusCode::NO_CONTENT, TEXT, ""),
        }
    }
}

fn response(status: StatusCode, kind: &'static str, body: impl Into<Bytes>) -> Response {
    let response = hyper::Response::builder().status(status).header(CONTENT_TYPE, kind);
    let response = response.header(CACHE_CONTROL, "no-store").header(X_CONTENT_TYPE_OPTIONS, "nosniff");
    response.header(REFERRER_POLICY, "same-origin").body(Full::new(body.into())).expect("these headers are valid")
}
