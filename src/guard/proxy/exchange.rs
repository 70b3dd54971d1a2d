//! Refuses a proxied request, or routes it to the Genie's app or (for `/.genie/`) to our own API.

use std::net::IpAddr;
use std::time::Instant;

use anyhow::Context;
use hyper::body::{Bytes, Incoming};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::{Method, Request, Response, Uri};
use tokio::task::spawn_local;
use tracing::{error, info};
use uuid::Uuid;

use super::body::ProxiedBody;
use super::connection::Connection;
use super::forwarding::{Answer, Forwarding};
use super::{Proxy, app_pages, counting, model_calls};
use crate::db::deadline;
use crate::domain::client_address;
use crate::domain::error::{Code, Error, Result};
use crate::domain::links::GUARD_PATH;
use crate::domain::secret::Secret;
use crate::domain::text::percent_decode_nested;
use crate::guard::decision::{self, Admitted, AppRequest};
use crate::guard::messages::Handling;
use crate::guard::origin::Origin;
use crate::guard::page_script::{self, PageRequest};
use crate::guard::paths::{AppKind, GuestPaths, normalized_segments};
use crate::guard::{answers, cors, gateway, headers, relay, rewriting};
use crate::store::charges::{Charge, ChargeKind};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const KEY_PAGE: &str = "/.genie/key";
/// Model Context Protocol clients probe these paths for OAuth. Given a 404, they use their API key.
const OAUTH_PROBES: [&str; 2] = ["/.well-known/oauth-", "/.well-known/openid-configuration"];

struct Exchange<'a> {
    connection: &'a Connection,
    origin: Origin,
    client: IpAddr,
}

/// Handles one HTTP request and logs the outcome. The path isn't logged, as it may hold a secret.
pub async fn answer(connection: &Connection, request: Request<Incoming>) -> Answer {
    connection.watch.note_request();
    let (started, is_navigation) = (Instant::now(), headers::is_navigation(request.headers()));
    let is_cross_origin_call = !connection.proxy.paths.kind.is_for_browsers()
        && request.headers().contains_key(header::ORIGIN)
        && guard_page(request.uri()).is_none();
    let (mut request, mut visitor) = (request.map(ProxiedBody::from), None);
    let answered = async {
        gateway::check(&mut request)?;
        Exchange::of(connection, &request)?.route(request, &mut visitor).await
    };
    let mut answer = answered.await.unwrap_or_else(|error| failure(error, is_navigation));
    if is_cross_origin_call {
        cors::allow_any_origin(answer.headers_mut());
    }
    let micros = u64::try_from(started.elapsed().as_micros()).unwrap_or(u64::MAX);
    let genie = connection.proxy.genie.0;
    info!(%genie, visitor, status = answer.status().as_u16(), micros, "guarded request");
    answer
}

impl<'a> Exchange<'a> {
    fn of(connection: &'a Connection, request: &Request<ProxiedBody>) -> Result<Self> {
        let (proxy, headers) = (&connection.proxy, request.headers());
        let origin = proxy.public_origin.clone().map_or_else(|| Origin::of_request(headers), Ok)?;
        let hops = headers.get_all("x-forwarded-for").iter().map(HeaderValue::as_bytes);
        let client =
            client_address::nearest_untrusted(connection.peer, hops, &proxy.trusted_proxies);
        Ok(Self { connection, origin, client })
    }

    async fn route(
        &self,
        mut request: Request<ProxiedBody>,
        visitor: &mut Option<String>,
    ) -> Result<Answer> {
        let proxy = &self.connection.proxy;
        if let Some(page) = guard_page(request.uri()) {
            return Ok(self.relay(&page, request).await?);
        }
        let is_api = !proxy.paths.kind.is_for_browsers();
        if let Some(answer) = cors::preflight(&request).filter(|_| is_api) {
            return Ok(answer.map(Into::into));
        }

        let (method, path, headers) = (request.method(), request.uri().path(), request.headers());
        let (genie, origin) = (proxy.genie, &self.origin);
        let app_request = AppRequest { genie, origin, method, headers, reads_api_key: true };
        let decided = decision::decide(&proxy.services, &app_request).await;
        let is_oauth_probe = OAUTH_PROBES.iter().any(|probe| path.starts_with(probe));
        if is_oauth_probe && (is_api || decided.is_err()) {
            let message = "There is no OAuth here. Send your pass as a bearer.";
            return Err(Code::NotFound.because(message));
        }
        if matches!(decided, Err(Error::Refused(_)))
            && headers::text(headers, "service-worker") == Some("script")
            && let Some(worker) = answers::retiring_worker()
        {
            return Ok(worker.map(Into::into));
        }
        let admitted = decided?;
        *visitor = Some(admitted.visitor.id.clone());

        if headers::is_navigation(headers)
            && let Some(answer) = in_place_of_a_page(&proxy.paths, &app_request, path, &admitted)
        {
            return Ok(answer.map(Into::into));
        }
        if is_api && admitted.pass.is_none() && self.is_from_a_foreign_page(&app_request) {
            return Err(Error::forbidden("A page on another origin needs a key to call this app."));
        }
        if !admitted.is_owner {
            require_open_path(proxy, method, path, &admitted)?;
        }
        if app_request.opens_a_page() {
            note_visit(proxy, &admitted);
        }
        match gateway::count_hop(&mut request) {
            Some(answer) => Ok(answer.map(Into::into)),
            None => self.forward(request, admitted).await,
        }
    }

    /// Whether a page of another website made this request. The proxy strips `Origin` from requests
    /// to an API server, which therefore can't refuse such pages itself. A site can also point its
    /// own domain at this proxy (DNS rebinding), so a same-origin request is trusted only if that
    /// origin is an IP address, `localhost` or the configured public origin.
    fn is_from_a_foreign_page(&self, request: &AppRequest) -> bool {
        let is_own_name = self.connection.proxy.public_origin.is_some() || self.origin.is_address();
        request.headers.contains_key(header::ORIGIN)
            && !(is_own_name && request.is_from_own_origin())
    }

    async fn forward(
        &self,
        mut request: Request<ProxiedBody>,
        mut admitted: Admitted,
    ) -> Result<Answer> {
        let Self { connection, origin, client } = self;
        let (proxy, path) = (&connection.proxy, request.uri().path());
        let handling = match admitted.is_owner {
            true => Handling::Free,
            false => proxy.messages.handling(request.method(), path),
        };
        proxy.enforcement.note_request(proxy);
        let new_cookie = admitted.new_cookie.take();
        let to = &Forwarding {
            connection,
            origin,
            client: *client,
            active: connection.watch.track(admitted.pass.as_ref().map(Secret::digest)),
            sharer: match admitted.pass {
                Some(_) => admitted.visitor.id.as_str().into(),
                None => client.to_string().into(),
            },
            is_navigation: headers::is_navigation(request.headers()),
            is_for_ollama: proxy.paths.kind == AppKind::Ollama && path.starts_with("/api/"),
            admitted,
        };
        let page = PageRequest::of(request.method(), path, request.headers());
        let page = page.filter(|_| proxy.adds_script);
        if page.is_some() {
            page_script::ask_for_plain_page(request.headers_mut());
        }
        // The futures that count usage or inspect a body are boxed, so that their size isn't added
        // to the future of every request that is simply forwarded.
        let mut answer = match handling {
            Handling::Free => to.send(request, None).await,
            Handling::OneMessage => Box::pin(counting::forward(to, request, 1)).await,
            Handling::Mcp => Box::pin(counting::forward_to_mcp(to, request)).await,
            Handling::Gradio => Box::pin(counting::forward_to_gradio(to, request)).await,
            Handling::ByAnswers(endpoint) => {
                Box::pin(counting::forward_by_answers(to, request, endpoint)).await
            }
            Handling::Model { endpoint, is_counted } => {
                Box::pin(model_calls::forward(to, request, endpoint, is_counted)).await
            }
            Handling::ModelListing => Box::pin(model_calls::list(to, request)).await,
        }?;
        if let Some(page) = page {
            answer = Box::pin(app_pages::add_script(answer, page)).await?;
        }
        if let Some(cookie) = new_cookie {
            answer.headers_mut().append(header::SET_COOKIE, cookie.parse().context("a cookie")?);
        }
        Ok(answer.map(|body| body.keeping(to.active.clone())))
    }

    async fn relay(&self, page: &str, mut request: Request<ProxiedBody>) -> anyhow::Result<Answer> {
        let Connection { proxy, to_service, .. } = self.connection;
        let service = (proxy.find_service)()?;
        *request.uri_mut() = format!("/guard/{}/pages/{page}", proxy.genie.0).parse()?;
        let headers = request.headers_mut();
        rewriting::prepare_request(headers, &self.origin, self.client)?;
        headers.insert(relay::KEY, service.key.expose().parse()?);
        headers.insert(relay::CLIENT, self.client.to_string().parse()?);
        headers.insert(relay::BASE_PATH, HeaderValue::from_static(proxy.paths.kind.base_path()));
        if proxy.public_origin.is_some() {
            headers.insert(relay::FIXED_ORIGIN, HeaderValue::from_static("true"));
        }

        let sent = to_service.send(&service.address.to_string(), None, request, None).await;
        let mut response = sent.context("the service doesn't answer; is it still running?")?;
        rewriting::remove_hop_by_hop(response.headers_mut());
        Ok(response.map(Into::into))
    }
}

/// Returns our own response for a browser that opens a path where the app has no page for this
/// visitor. For an API server, it redirects to the page that shows the visitor's API key. For a web
/// app, it says that the path is closed, and links to a page that guests may open.
fn in_place_of_a_page(
    paths: &GuestPaths,
    request: &AppRequest,
    path: &str,
    visitor: &Admitted,
) -> Option<Response<Bytes>> {
    let is_closed = !visitor.is_owner && !paths.admit(request.method, path);
    if paths.kind.is_for_browsers() {
        return is_closed.then(|| answers::closed_page(paths.front_page()));
    }
    let is_base_url = ["", paths.kind.base_path()].contains(&path.trim_end_matches('/'));
    // Some programs accept HTML first, as Java's do by default, and must still get an error.
    let is_program = request.method != Method::GET
        || visitor.is_bearer_a_pass
        || visitor.is_api_key_a_pass
        || request.headers.contains_key(headers::PASS);
    (!is_program && (is_closed || is_base_url)).then(|| answers::redirect(KEY_PAGE))
}

/// Fails unless a guest may use `path`, and any model or stored response that it names.
fn require_open_path(proxy: &Proxy, method: &Method, path: &str, guest: &Admitted) -> Result<()> {
    if !proxy.paths.admit(method, path) {
        let mut message = "Guests may not use this path of the app.".to_owned();
        let base = proxy.paths.kind.base_path();
        // The client is told to add the base path (such as `/v1`) only if that would open this
        // path, because some clients, such as Ollama's own, rightly send none.
        if proxy.paths.admit(method, &format!("{base}{path}")) {
            message += &format!(" Your client's base URL must end in `{base}`.");
        }
        return Err(Error::forbidden(message));
    }
    if !proxy.paths.kind.is_model_api() {
        return Ok(());
    }
    if let Some(name) = path.strip_prefix("/v1/models/").filter(|name| !name.is_empty()) {
        proxy.models.bounds.require(&percent_decode_nested(name))?;
    }
    let segments = normalized_segments(path).unwrap_or_default();
    let id = segments.into_iter().skip_while(|segment| segment != "responses").nth(1);
    proxy.models.stored.borrow().tokens_of(&guest.visitor.id, id.as_slice()).map(drop)
}

/// Records a visit to the Genie in a separate task, so that it can't delay or fail the request.
fn note_visit(proxy: &Proxy, admitted: &Admitted) {
    if admitted.pass.is_some() {
        let visitor = Some(admitted.visitor.clone());
        let visit = Charge { genie: proxy.genie, visitor, kind: ChargeKind::Visit };
        let charges = proxy.services.charges.clone();
        spawn_local(async move { deadline::enforce(charges.ask_until_free(&visit)).await.ok() });
    }
}

/// Returns the URL path's part after `/.genie/`, or `None` if the path belongs to the proxied app.
/// A link whose slash was doubled, or whose `#` was percent-encoded, still reaches our page.
fn guard_page(target: &Uri) -> Option<String> {
    let name = GUARD_PATH.trim_matches('/');
    let (start, rest) = target.path().trim_start_matches('/').split_at_checked(name.len())?;
    let is_whole_name = rest.is_empty() || rest.starts_with(['/', '%']);
    let page = rest.strip_prefix('/').unwrap_or(rest);
    (start.eq_ignore_ascii_case(name) && is_whole_name).then(|| page.to_owned())
}

fn failure(error: Error, is_navigation: bool) -> Answer {
    let (refusal, cause) = error.into_parts();
    let mut answer = answers::refusal(refusal, is_navigation).map(Into::into);
    if let Some(cause) = cause {
        let request_id = Uuid::new_v4().to_string();
        error!(request_id, cause, "the guard can't answer");
        answer.headers_mut().extend(request_id.parse().map(|id| (REQUEST_ID, id)));
    }
    answer
}
