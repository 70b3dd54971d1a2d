//! Limits the IP addresses that webhooks may call, to keep users out of this service's own network.

use std::error::Error;
use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::Arc;

use ipnet::{IpNet, Ipv4Net, Ipv6Net};
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use url::{Host, Url};

const fn v4(a: u8, b: u8, c: u8, prefix: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::new(a, b, c, 0), prefix)
}

const fn v6(a: u16, b: u16, prefix: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(a, b, 0, 0, 0, 0, 0, 0), prefix)
}

const NOT_PUBLIC_V4: [Ipv4Net; 14] = [
    v4(0, 0, 0, 8),       // this host
    v4(10, 0, 0, 8),      // private
    v4(100, 64, 0, 10),   // carriers and VPNs
    v4(127, 0, 0, 8),     // loopback
    v4(169, 254, 0, 16),  // link-local, with clouds' metadata services
    v4(172, 16, 0, 12),   // private
    v4(192, 0, 0, 24),    // protocol assignments
    v4(192, 0, 2, 24),    // documentation
    v4(192, 88, 99, 24),  // 6to4 relays
    v4(192, 168, 0, 16),  // private
    v4(198, 18, 0, 15),   // benchmarks
    v4(198, 51, 100, 24), // documentation
    v4(203, 0, 113, 24),  // documentation
    v4(224, 0, 0, 3),     // multicast, reserved and broadcast
];

const GLOBAL_V6: Ipv6Net = v6(0x2000, 0, 3);
const NAT64: Ipv6Net = v6(0x64, 0xff9b, 96);
const NOT_PUBLIC_V6: [Ipv6Net; 4] = [
    v6(0x2001, 0, 23),     // protocol assignments, with Teredo
    v6(0x2001, 0xdb8, 32), // documentation
    v6(0x2002, 0, 16),     // 6to4
    v6(0x3fff, 0, 20),     // documentation
];

fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(address) => !NOT_PUBLIC_V4.iter().any(|net| net.contains(&address)),
        // A NAT64 gateway forwards this address to the IPv4 address in its last 32 bits.
        IpAddr::V6(address) if NAT64.contains(&address) => {
            is_public(Ipv4Addr::from_bits(address.to_bits() as u32).into())
        }
        IpAddr::V6(address) => {
            GLOBAL_V6.contains(&address) && !NOT_PUBLIC_V6.iter().any(|net| net.contains(&address))
        }
    }
}

/// Lets webhooks reach only public IP addresses, and the networks that the configuration allows.
#[derive(Clone)]
pub struct AddressFilter(Arc<[IpNet]>);

impl AddressFilter {
    pub fn new(allowed: &[IpNet]) -> Self {
        Self(allowed.into())
    }

    fn includes(&self, address: IpAddr) -> bool {
        is_public(address) || self.0.iter().any(|net| net.contains(&address.to_canonical()))
    }

    /// Whether a webhook may call this URL's IP address. Domain names pass, and are checked later,
    /// when they are resolved.
    pub fn admits_literal(&self, url: &Url) -> bool {
        match url.host() {
            Some(Host::Ipv4(address)) => self.includes(address.into()),
            Some(Host::Ipv6(address)) => self.includes(address.into()),
            Some(Host::Domain(_)) => true,
            None => false,
        }
    }
}

/// The HTTP client connects only to the IP addresses checked here, which defeats DNS rebinding.
impl Resolve for AddressFilter {
    fn resolve(&self, name: Name) -> Resolving {
        let filter = self.clone();
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            let allowed: Vec<_> = found.filter(|address| filter.includes(address.ip())).collect();
            if allowed.is_empty() {
                return Err(ForbiddenAddress.into());
            }
            Ok(Box::new(allowed.into_iter()) as Addrs)
        })
    }
}

#[derive(Debug)]
pub struct ForbiddenAddress;

impl fmt::Display for ForbiddenAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "the address is private, loopback or link-local; the operator can allow it \
             in GENIE_WEBHOOK_ALLOW_NETS",
        )
    }
}

impl Error for ForbiddenAddress {}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn admits(allowed: &[&str], host: &str) -> bool {
        let allowed: Vec<IpNet> = allowed.iter().map(|net| net.parse().unwrap()).collect();
        AddressFilter::new(&allowed).admits_literal(&format!("http://{host}/").parse().unwrap())
    }

    #[test]
    fn inner_addresses_are_refused_in_every_spelling() {
        let hosts = "0.0.0.0 10.1.2.3 100.100.100.200 127.0.0.1 127.1 2130706433 0x7f.1 0177.0.0.1 \
                     169.254.169.254 172.31.255.255 192.168.0.1 224.0.0.1 255.255.255.255 \
                     [::] [::1] [::ffff:10.0.0.1] [::127.0.0.1] [64:ff9b::a00:1] [64:ff9b:1::1] \
                     [2002:a00:1::] [2001::1] [fc00::1] [fd00:ec2::254] [fe80::1] [fec0::1] [ff02::1]";
        for host in hosts.split_whitespace() {
            assert!(!admits(&[], host), "{host}");
        }
    }

    #[test]
    fn public_addresses_are_admitted_up_to_the_edges_of_private_ones() {
        for host in [
            "9.255.255.255",
            "11.0.0.0",
            "172.15.255.255",
            "172.32.0.0",
            "[2600::1]",
            "[64:ff9b::b00:1]",
        ] {
            assert!(admits(&[], host), "{host}");
        }
    }

    #[test]
    fn a_listed_network_opens_only_itself() {
        assert!(
            admits(&["10.1.0.0/16"], "10.1.2.3") && admits(&["10.1.0.0/16"], "[::ffff:10.1.2.3]")
        );
        assert!(!admits(&["10.1.0.0/16"], "10.2.0.1") && !admits(&["10.1.0.0/16"], "127.0.0.1"));
    }

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn what_std_calls_inner_is_never_public(first in prop::sample::select(vec![10, 127, 169, 172, 192, 230]), rest: [u8; 3]) {
            let address = Ipv4Addr::new(first, rest[0], rest[1], rest[2]);
            let inner = address.is_private() || address.is_loopback() || address.is_link_local() || address.is_multicast();
            prop_assert!(!(inner && is_public(address.into())));
            prop_assert_eq!(is_public(address.to_ipv6_mapped().into()), is_public(address.into()));
        }
    }
}
