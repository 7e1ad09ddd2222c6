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
mod energy;
mod etx;
mod geo;
mod hooks;
mod hysteresis;
mod log;
mod net;
mod node;
mod olsr;
mod olsr_rfc;
#[path = "../common/seeded.rs"]
mod seeded;
mod smf;
mod topology;
mod warnings;
