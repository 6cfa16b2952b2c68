//! The address guard: no request goes to a non-public address, or anywhere without TLS, unless the
//! operator allowed that address. It judges the resolved address that is then connected to.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use ipnet::{IpNet, Ipv4Net, Ipv6Net};

use crate::error::{Code, Result};

/// Decides which addresses may be connected to.
#[derive(Clone, Debug, Default)]
pub struct Guard {
    allowed: Vec<IpNet>,
    /// For an address that the operator named in person: with TLS, it need not be public.
    pub(super) allows_any_tls: bool,
}

/// An address that passed the guard. Nothing else can be connected to.
#[derive(Clone, Copy, Debug)]
pub struct Approved(SocketAddr);

impl Guard {
    /// A guard that also lets through the networks of `--allow-upstream`.
    pub fn new(allowed: Vec<IpNet>) -> Self {
        Self { allowed, allows_any_tls: false }
    }

    /// Judges one address.
    pub fn check(&self, address: SocketAddr, is_tls: bool) -> Result<Approved> {
        let ip = address.ip().to_canonical();
        let is_allowed = self.allowed.iter().any(|network| network.contains(&ip));
        let refusal = if is_allowed || (is_tls && self.allows_any_tls) {
            None
        } else if !is_public(ip) {
            Some(
                "the host's address is not public; if it is yours, start Culvert with --allow-upstream",
            )
        } else {
            (!is_tls).then_some(
                "plain HTTP is refused; use https://, or start Culvert with --allow-upstream",
            )
        };
        refusal.map_or(Ok(Approved(address)), |cause| Err(Code::UpstreamNotAllowed.error(cause)))
    }
}

impl Approved {
    /// The address.
    pub fn address(self) -> SocketAddr {
        self.0
    }
}

fn is_public(ip: IpAddr) -> bool {
    match ip {
        IpAddr::V4(ip) => !SPECIAL_V4.iter().any(|network| network.contains(&ip)),
        // A NAT64 gateway forwards to the IPv4 address in the last 32 bits.
        IpAddr::V6(ip) if NAT64.contains(&ip) => {
            is_public(Ipv4Addr::from_bits(ip.to_bits() as u32).into())
        }
        IpAddr::V6(ip) => {
            GLOBAL_V6.contains(&ip) && !SPECIAL_V6.iter().any(|network| network.contains(&ip))
        }
    }
}

const fn v4(a: u8, b: u8, c: u8, d: u8, prefix: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::new(a, b, c, d), prefix)
}

const fn v6(a: u16, b: u16, prefix: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(a, b, 0, 0, 0, 0, 0, 0), prefix)
}

const SPECIAL_V4: [Ipv4Net; 15] = [
    v4(0, 0, 0, 0, 8),        // this network
    v4(10, 0, 0, 0, 8),       // private
    v4(100, 64, 0, 0, 10),    // carrier-grade NAT
    v4(127, 0, 0, 0, 8),      // loopback
    v4(168, 63, 129, 16, 32), // Azure's host endpoint, which looks public
    v4(169, 254, 0, 0, 16),   // link-local, with cloud metadata
    v4(172, 16, 0, 0, 12),    // private
    v4(192, 0, 0, 0, 24),     // protocol assignments
    v4(192, 0, 2, 0, 24),     // documentation
    v4(192, 88, 99, 0, 24),   // 6to4 relays
    v4(192, 168, 0, 0, 16),   // private
    v4(198, 18, 0, 0, 15),    // benchmarking
    v4(198, 51, 100, 0, 24),  // documentation
    v4(203, 0, 113, 0, 24),   // documentation
    v4(224, 0, 0, 0, 3),      // multicast, reserved and broadcast
];

const NAT64: Ipv6Net = v6(0x64, 0xff9b, 96);
const GLOBAL_V6: Ipv6Net = v6(0x2000, 0, 3);
const SPECIAL_V6: [Ipv6Net; 4] = [
    v6(0x2001, 0, 23),     // protocol assignments, with Teredo
    v6(0x2001, 0xdb8, 32), // documentation
    v6(0x2002, 0, 16),     // 6to4
    v6(0x3fff, 0, 20),     // documentation
];

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(guard: &Guard, ip: &str, is_tls: bool) -> bool {
        guard.check(SocketAddr::new(ip.parse().unwrap(), 443), is_tls).is_ok()
    }

    #[test]
    fn only_public_addresses_pass_and_only_with_tls() {
        let guard = Guard::default();
        for ip in [
            "1.1.1.1",
            "172.32.0.1",
            "100.128.0.1",
            "2606:4700::1",
            "64:ff9b::101:101",
            "::ffff:1.1.1.1",
        ] {
            assert!(passes(&guard, ip, true) && !passes(&guard, ip, false), "{ip}");
        }
        let refused = "0.0.0.0 10.1.2.3 100.100.100.200 127.9.9.9 169.254.169.254 172.31.0.1 192.168.0.1 198.19.0.1 \
            224.0.0.1 255.255.255.255 :: ::1 ::ffff:127.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:a00:1:: 2001::1 fd00:ec2::254 fe80::1 ff02::1";
        for ip in refused.split_whitespace() {
            assert!(!passes(&guard, ip, true), "{ip}");
        }
    }

    #[test]
    fn an_allowed_network_passes_in_any_spelling_and_nothing_beside_it() {
        let guard = Guard::new(vec!["10.1.0.0/16".parse().unwrap()]);
        assert!(passes(&guard, "10.1.2.3", false) && passes(&guard, "::ffff:10.1.2.3", false));
        assert!(!passes(&guard, "10.2.0.1", true));
    }
}
