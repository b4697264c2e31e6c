//! The workbench's three addresses. None names a file.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{DefaultBodyLimit, Query, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use serde::Deserialize;
use serde_json::json;

use super::guard::Guard;
use super::station::{Command, Refusal, Station};

const MOST_BODY_BYTES: usize = 1 << 20;
/// A page that hears nothing for longer takes the program to have gone.
const LONGEST_WAIT: Duration = Duration::from_secs(5);
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline' data:; img-src data:; \
    connect-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";

/// The numbers of the news and of the view that the page has.
#[derive(Deserialize)]
struct Seen {
    serial: Option<u64>,
    view: Option<u64>,
}

#[derive(Deserialize)]
struct Revision {
    revision: String,
}

fn json_response(status: StatusCode, body: String) -> Response {
    (status, [(header::CONTENT_TYPE, "application/json")], body).into_response()
}

fn refusal(status: StatusCode, why: &str) -> Response {
    json_response(status, json!({"error": why}).to_string())
}

async fn guarded(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.objection(request.method(), request.uri(), request.headers()) {
        Some(why) => refusal(StatusCode::FORBIDDEN, why),
        None => next.run(request).await,
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// Waits until there is something that the page has not seen.
async fn news(State(station): State<Arc<Station>>, Query(seen): Query<Seen>) -> Response {
    let mut news = station.news();
    _ = tokio::time::timeout(LONGEST_WAIT, news.wait_for(|news| Some(news.serial) != seen.serial)).await;
    let body = news.borrow().json(seen.view);
    json_response(StatusCode::OK, body)
}

async fn ask(State(station): State<Arc<Station>>, Query(asked): Query<Revision>, body: String) -> Response {
    let answering = tokio::task::spawn_blocking(move || station.obey(&asked.revision, Command::of(&body)));
    match answering.await {
        Ok(Ok(json)) => json_response(StatusCode::OK, json),
        Ok(Err(Refusal::Changed)) => refusal(
            StatusCode::CONFLICT,
            "the files have changed since the page showed them, so nothing was done",
        ),
        Ok(Err(Refusal::Other(why))) => refusal(StatusCode::UNPROCESSABLE_ENTITY, &why),
        Err(_) => refusal(StatusCode::INTERNAL_SERVER_ERROR, "ixlcheck failed on that request"),
    }
}

pub fn run(listener: std::net::TcpListener, guard: Guard, station: Arc<Station>) -> io::Result<()> {
    let router = Router::new()
        .route("/", get(async || Html(ixlcheck::Workbench::page())))
        .route("/news", get(news))
        .route("/ask", post(ask))
        .fallback(async || refusal(StatusCode::NOT_FOUND, "the workbench has no such address"))
        .layer(DefaultBodyLimit::max(MOST_BODY_BYTES))
        .layer(middleware::from_fn_with_state(Arc::new(guard), guarded))
        .with_state(station);
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}
