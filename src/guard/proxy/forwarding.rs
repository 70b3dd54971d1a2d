//! Sends the request of a visitor who has passed the access check to the app, and prepares the
//! app's response for that visitor.

use std::net::IpAddr;
use std::rc::Rc;

use anyhow::{Context, anyhow};
use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use hyper::http::request::Parts;
use hyper::{Request, Response, StatusCode, upgrade};
use tracing::error;

use super::Proxy;
use super::bill::Bill;
use super::body::{Filter, ProxiedBody};
use super::connection::{Connection, Tunnel};
use super::watch::ActiveRequest;
use crate::domain::error::{Code, Error, Refusal, Result};
use crate::guard::decision::Admitted;
use crate::guard::headers::{self, SHOULD_RETRY};
use crate::guard::origin::Origin;
use crate::guard::over_limit::OverLimit;
use crate::guard::upstream::Upstream;
use crate::guard::upstream_key::{Mask, UpstreamKey};
use crate::guard::{answers, gateway, rewriting};

pub type Answer = Response<ProxiedBody>;

pub struct Forwarding<'a> {
    pub connection: &'a Connection,
    pub origin: &'a Origin,
    pub client: IpAddr,
    pub admitted: Admitted,
    pub active: Rc<ActiveRequest>,
    /// The key for the per-visitor limits on memory and open requests. It is the visitor's id, or
    /// the IP address of an anonymous visitor to a public Genie, who can get any number of ids.
    pub sharer: Rc<str>,
    pub is_navigation: bool,
    /// Whether the request is for one of Ollama's own paths, whose clients expect its form of
    /// error.
    pub is_for_ollama: bool,
}

impl Forwarding<'_> {
    pub fn proxy(&self) -> &Rc<Proxy> {
        &self.connection.proxy
    }

    pub fn refuse(&self, over: &OverLimit) -> Answer {
        over.answer(self.is_for_ollama, self.is_navigation).map(Into::into)
    }

    /// Sends `request` to the app. It fails only if the app gives no response at all.
    pub async fn send(
        &self,
        mut request: Request<ProxiedBody>,
        bill: Option<&Bill>,
    ) -> Result<Answer> {
        let Connection { proxy, to_app, tunnel, .. } = self.connection;
        let may_upgrade = proxy.key.is_none() && headers::asks_for_websocket(request.headers());
        let to_tunnel = may_upgrade.then(|| upgrade::on(&mut request));
        self.rewrite(&mut request)?;
        if to_tunnel.is_some() {
            rewriting::upgrade_to_websocket(request.headers_mut());
        }

        let request = request.map(|body| body.keeping(self.active.clone()));
        let (address, tls) = (proxy.upstream.address(), proxy.tls.as_ref());
        let sent = to_app.send(&address, tls, request, bill.map(|bill| &bill.sent_at)).await;
        let mut response = sent.map_err(|cause| app_is_down(proxy, &cause))?.map(ProxiedBody::from);
        if let Some(key) = &proxy.key {
            response = conceal(key, &proxy.upstream, response);
        }
        rewriting::prepare_response(response.headers_mut(), self.origin, &proxy.upstream)?;
        if response.status() == StatusCode::SWITCHING_PROTOCOLS {
            let visitor = to_tunnel.ok_or_else(|| anyhow!("the app switched protocols unasked"))?;
            let app = upgrade::on(&mut response);
            tunnel.set(Some(Tunnel { visitor, app, _active: self.active.clone() }));
            rewriting::upgrade_to_websocket(response.headers_mut());
        }
        Ok(response)
    }

    fn rewrite(&self, request: &mut Request<ProxiedBody>) -> anyhow::Result<()> {
        let Proxy { upstream, paths, key, .. } = &**self.proxy();
        let (asked, version) = (request.uri().clone(), request.version());
        let mut target = upstream.target(asked.path_and_query().map_or("/", |it| it.as_str()));
        // Some clients repeat the visitor's access token in the URL's query, where the provider
        // must not see it.
        if let Some(pass) = self.admitted.pass.as_ref().filter(|_| key.is_some()) {
            target = target.replace(pass.expose(), "");
        }
        *request.uri_mut() = target.parse().context("the upstream's path")?;
        let headers = request.headers_mut();
        rewriting::prepare_request(headers, self.origin, self.client)?;
        rewriting::identify(headers, &self.admitted)?;
        if let Some(key) = key {
            key.sign(headers, asked.path(), upstream.is_https)?;
        }
        if !paths.kind.is_for_browsers() {
            headers.remove(header::ORIGIN);
        }
        if !paths.kind.is_for_browsers() || upstream.is_https {
            headers.insert(header::HOST, upstream.authority().parse()?);
        }
        gateway::add_via(headers, version);
        Ok(())
    }
}

/// Builds a request from `head` and a JSON body that we have checked. Headers that could make the
/// app decode the body differently are replaced.
pub fn with_body(head: &Parts, body: Bytes) -> Request<ProxiedBody> {
    let mut head = head.clone();
    for name in [header::CONTENT_ENCODING, header::TRANSFER_ENCODING, header::UPGRADE] {
        head.headers.remove(name);
    }
    head.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    head.headers.insert(header::CONTENT_LENGTH, body.len().into());
    Request::from_parts(head, body.into())
}

pub fn bad_gateway(message: &str) -> Error {
    Error::Refused(Refusal { status: 502, ..Code::InternalError.refusal(message) })
}

fn app_is_down(proxy: &Proxy, cause: &anyhow::Error) -> Error {
    error!(upstream = %proxy.upstream, cause = format!("{cause:#}"), "the app doesn't answer");
    bad_gateway(
        "Your access is fine, but the app behind this guard isn't answering. It may be stopped or \
         still starting. Try again in a moment.",
    )
}

/// Keeps the owner's key and account out of a provider's response.
fn conceal(key: &UpstreamKey, upstream: &Upstream, mut response: Answer) -> Answer {
    let status = response.status();
    let is_encoded =
        headers::items(response.headers(), header::CONTENT_ENCODING).any(|it| it != "identity");
    // The responses that match a fault below are replaced with our own error. A provider's 401
    // often quotes a part of the owner's key, and `key.mask()` hides only the whole key, and only
    // in uncompressed text.
    let fault: &str = match status {
        StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
            &format!("refused the key in {}", key.variable)
        }
        _ if status.is_redirection() => "redirected the call, which the guard doesn't follow",
        _ if is_encoded => "compressed its answer unasked",
        _ => {
            key.filter_response(response.headers_mut());
            response.extensions_mut().remove::<hyper::ext::ReasonPhrase>();
            return response.map(|body| body.filtered(key.mask()));
        }
    };
    error!(%upstream, status = status.as_u16(), "the upstream {fault}");
    let message = format!("Your access is fine, but the provider {fault}. Tell the app's owner.");
    let mut replacement = answers::refusal(bad_gateway(&message).into_parts().0, false);
    replacement.headers_mut().insert(SHOULD_RETRY, HeaderValue::from_static("false"));
    replacement.map(Into::into)
}

impl Filter for Mask {
    async fn chunk(&mut self, chunk: Bytes) -> Bytes {
        self.apply(&chunk)
    }

    async fn end(self) -> Bytes {
        self.finish()
    }
}
