//! Whole nodes of every protocol, on one small test network with a virtual clock.

mod aodv;
mod aodv_links;
mod aodv_rfc;
mod aodv_variants;
mod backbone;
mod backbone_forwarding;
mod cbl;
mod clsf;
mod configure;
mod custom;
mod dataplane;
mod energy;
mod etx;
mod geo;
mod hooks;
#[cfg(feature = "trace")]
mod hop_counts;
mod hysteresis;
mod log;
mod net;
mod node;
mod olsr;
mod olsr_rfc;
mod smf;
mod topology;
mod two_hop;
mod warnings;
