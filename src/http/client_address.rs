//! Where a request comes from.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use actix_web::HttpRequest;
use ipnet::IpNet;

pub fn of(http: &HttpRequest, trusted_proxies: &[IpNet]) -> IpAddr {
    let peer = http.peer_addr().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip());
    let headers = http.headers().get_all("x-forwarded-for");
    let hops = headers.flat_map(|header| header.as_bytes().split(|&byte| byte == b','));
    nearest_untrusted(peer, hops.collect(), trusted_proxies)
}

/// Each proxy appends the address it saw. Anything left of the first stranger may be forged.
fn nearest_untrusted(peer: IpAddr, mut hops: Vec<&[u8]>, trusted: &[IpNet]) -> IpAddr {
    let mut client = peer.to_canonical();
    while trusted.iter().any(|network| network.contains(&client))
        && let Some(earlier) = hops.pop().and_then(parse)
    {
        client = earlier.to_canonical();
    }
    client
}

fn parse(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?.trim();
    hop.parse().or_else(|_| hop.parse::<SocketAddr>().map(|with_port| with_port.ip())).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_trusted_proxy_wrote_is_believed() {
        for (peer, header, client) in [
            ("203.0.113.9", "198.51.100.1", "203.0.113.9"),
            ("10.0.0.1", "198.51.100.1", "198.51.100.1"),
            ("::ffff:10.0.0.1", "192.0.2.6, 198.51.100.1:443, 10.0.0.2", "198.51.100.1"),
            ("10.0.0.1", "[2001:db8::1]:443", "2001:db8::1"),
            ("10.0.0.1", "192.0.2.6, unknown", "10.0.0.1"),
        ] {
            let hops = header.split(',').map(str::as_bytes).collect();
            let found =
                nearest_untrusted(peer.parse().unwrap(), hops, &["10.0.0.0/8".parse().unwrap()]);
            assert_eq!(found.to_string(), client, "{peer} with {header}");
        }
    }
}
