//! The fields of OLSR's and CBL's messages.

use serde_json::{Value as Json, json};

use super::dialect::{self, Evidence};
use super::record::{Record, flag_names, float, hex, node, nodes};
use crate::types::LatLon;
use crate::wire::Error;
use crate::wire::olsr::{
    Application, Body, Dialect, Direction, Hello, LinkBlock, LinkCode, LinkType, Marks, Message,
    Mobility, NeighbourType, Packet, Target, backbone, decode_time, etx,
};

/// How to read one packet.
#[derive(Clone, Copy)]
pub struct Reading {
    pub dialect: Dialect,
    /// Present if the dialect is a guess.
    pub evidence: Option<Evidence>,
    pub near: Option<LatLon>,
}

impl Reading {
    pub fn records(self, bytes: &[u8]) -> Result<Vec<Record>, Error> {
        let packet = Packet::parse(bytes, self.dialect)?;
        Ok(packet.messages().map(|message| self.record(&message, packet.sequence())).collect())
    }

    fn record(self, message: &Message, packet_sequence: u16) -> Record {
        let header = message.header;
        let (kind, body) = self.private(message).unwrap_or_else(|| self.body(&message.body));
        let mut common = json!({
            "dialect": dialect::name(self.dialect),
            "dialect_guessed": self.evidence.is_some(),
            "dialect_evidence": self.evidence.map(Evidence::name),
            "packet_sequence": packet_sequence,
            "number": header.kind,
            "originator": node(header.originator),
            "sequence": header.sequence,
            "ttl": header.ttl,
            "hops": header.hops,
            "vtime_s": header.validity().as_secs_f64(),
        });
        let direction = Direction::from_bits_truncate(header.kind);
        // The high bits of these two types' numbers are no directions.
        if !direction.is_empty() && !matches!(message.body, Body::Companion(_) | Body::Unknown(_)) {
            common["direction"] = flag_names(direction);
        }
        Record::new(kind, [common].into_iter().chain(body))
    }

    /// A type from the RFC's private range is anybody's, so one that does not parse stays unknown.
    fn private(self, message: &Message) -> Option<(&'static str, Vec<Json>)> {
        let Body::Unknown(bytes) = message.body else { return None };
        if message.header.kind == backbone::LOCATION {
            let backbone::Location { place, velocity, sought } =
                backbone::Location::parse(bytes).ok()?;
            let LatLon { latitude, longitude } = place.degrees();
            let fields = json!({
                "position": {"latitude": latitude, "longitude": longitude},
                "east_mps": velocity.x,
                "north_mps": velocity.y,
                "sought": sought.map(node),
            });
            return Some(("LOCATION", vec![fields]));
        }
        let body = etx::Body::parse(message.header.kind, bytes).ok()?;
        let rated = |link: etx::Link| {
            let mut fields = match body.head {
                etx::Head::Hello { .. } => self.link_code(link.code),
                etx::Head::Tc { .. } => json!({}),
            };
            fields["address"] = node(link.addr);
            fields["lq"] = link.quality.into();
            fields["nlq"] = link.neighbour_quality.into();
            fields
        };
        let links: Json = body.links().map(rated).collect();
        Some(match body.head {
            etx::Head::Hello { htime, willingness } => (
                "LQ_HELLO",
                vec![
                    json!({"htime_s": decode_time(htime).as_secs_f64(), "willingness": willingness, "links": links}),
                ],
            ),
            etx::Head::Tc { ansn, borders } => {
                ("LQ_TC", vec![json!({"ansn": ansn, "borders": borders, "links": links})])
            }
        })
    }

    fn body(self, body: &Body) -> (&'static str, Vec<Json>) {
        let (kind, fields) = match *body {
            Body::Hello(hello) => return ("HELLO", self.hello(&hello)),
            Body::Companion(companion) => {
                let own = json!({
                    "energy_j": companion.energy.map(float),
                    "weight": companion.weight.map(float),
                    "extra": hex(companion.extra),
                });
                return ("COMPANION", vec![own, self.mobility(companion.mobility)]);
            }
            Body::Tc(tc) => {
                ("TC", json!({"ansn": tc.ansn, "advertised": nodes(tc.advertised.iter())}))
            }
            Body::Mid(addrs) => ("MID", json!({"interfaces": nodes(addrs.iter())})),
            Body::Hna(addrs) => {
                let networks = addrs.pairs().map(|(address, mask)| {
                    json!({"address": address.to_string(), "mask": mask.to_string()})
                });
                ("HNA", json!({"networks": networks.collect::<Json>()}))
            }
            Body::Application(body) => ("APPLICATION", application(&body)),
            Body::Unknown(bytes) => ("UNKNOWN", json!({"body": hex(bytes)})),
        };
        (kind, vec![fields])
    }

    fn hello(self, hello: &Hello) -> Vec<Json> {
        let mut own = json!({
            "htime_s": decode_time(hello.htime).as_secs_f64(),
            "willingness": hello.willingness,
        });
        if hello.reserved != 0 {
            own["reserved"] = hello.reserved.into();
        }
        let chain = hello.mobility.map(|_| {
            json!({
                "chain_up": marked(hello, Marks::CHAIN_UP),
                "chain_down": marked(hello, Marks::CHAIN_DOWN),
                "branch_choice": marked(hello, Marks::BRANCH_CHOICE),
            })
        });
        let links: Json = hello.links.iter().map(|block| self.link_block(&block)).collect();
        vec![own, self.mobility(hello.mobility), chain.into(), json!({"links": links})]
    }

    fn link_code(self, code: LinkCode) -> Json {
        let types = code.types(self.dialect);
        json!({
            "code": code.0,
            "link_type": types.map(|(link, _)| match link {
                LinkType::Unspecified => "unspecified",
                LinkType::Asymmetric => "asymmetric",
                LinkType::Symmetric => "symmetric",
                LinkType::Lost => "lost",
            }),
            "neighbour_type": types.map(|(_, neighbour)| match neighbour {
                NeighbourType::NotNeighbour => "not_neighbour",
                NeighbourType::Symmetric => "symmetric",
                NeighbourType::Mpr => "mpr",
            }),
        })
    }

    fn link_block(self, block: &LinkBlock) -> Json {
        let mut fields = self.link_code(block.code);
        if dialect::is_backbone_status(block, self.dialect) {
            fields["backbone_status"] = true.into();
        }
        if block.reserved != 0 {
            fields["reserved"] = block.reserved.into();
        }
        fields["addresses"] = nodes(block.addrs.iter());
        match block.code {
            _ if self.dialect != Dialect::Cbl => return fields,
            backbone::DIGEST => {
                fields["backbone_digest"] = hex(&Vec::from_iter(backbone::bytes(block))).into()
            }
            backbone::OUTLOOK => {
                fields["backbone_outlook"] = backbone::offsets(block)
                    .map(|it| json!({"east_m": it.x, "north_m": it.y}))
                    .collect()
            }
            _ => return fields,
        }
        fields["addresses"] = json!([]);
        fields
    }

    fn mobility(self, mobility: Option<Mobility>) -> Json {
        let Some(mobility) = mobility else { return Json::Null };
        let mut position = json!({
            "latitude_arcsec_mod_600": f64::from(mobility.latitude) / 10.0,
            "longitude_arcsec_mod_600": f64::from(mobility.longitude) / 10.0,
        });
        if let Some(place) = self.near.map(|near| mobility.place_near(near)) {
            // The wire's step is 2.8e-5 degrees, so further digits are noise.
            let rounded = |degrees: f64| Json::from((degrees * 1e7).round() / 1e7);
            position["latitude"] = rounded(place.latitude);
            position["longitude"] = rounded((place.longitude + 180.0).rem_euclid(360.0) - 180.0);
        }
        json!({
            "branch": mobility.branch,
            "speed_kmh": mobility.speed,
            "heading_deg": mobility.degrees(),
            "position": position,
        })
    }
}

/// The neighbour that carries one of CBL's marks. A block of an invalid code marks nobody.
fn marked(hello: &Hello, mark: Marks) -> Json {
    let mut valid = hello.links.iter().filter(|block| block.code.types(Dialect::Cbl).is_some());
    let found = valid.find_map(|block| {
        block.addrs.iter().enumerate().find(|&(index, _)| block.code.mark(index) == mark)
    });
    found.map(|(_, addr)| node(addr)).into()
}

fn application(body: &Application) -> Json {
    let (target, area) = match body.target {
        Target::Directed => ("directed", None),
        Target::GeoAnycast(area) => ("geo_anycast", Some(area)),
        Target::GeoBroadcast(area) => ("geo_broadcast", Some(area)),
    };
    let area = area.map(|area| {
        let LatLon { latitude, longitude } = area.centre();
        json!({"latitude": latitude, "longitude": longitude, "radius_m": area.metres()})
    });
    json!({
        "target": target,
        "area": area,
        "up": node(body.up),
        "down": node(body.down),
        "payload": hex(body.payload),
    })
}
