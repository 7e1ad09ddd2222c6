//! What a node has learnt of its radio: the chance that a frame arrives, at each distance.
//!
//! Fading shows in the HELLOs that are missing between two that arrive. A hard edge leaves no such
//! gaps, and shows instead in links that end just beyond the farthest that has been heard.

use arrayvec::ArrayVec;

use super::settings::LEARN_LINKS;
use crate::protocol::settings::RANGE;
use crate::select::backbone::transmissions;
use crate::types::settings::Settings;

/// Distances are counted in bands that each end this many times as far out as the last.
const BANDS: usize = 48;
const BAND_RATIO: f64 = 1.15;
const FIRST_BAND: f64 = 10.0;
/// No link is taken for certain, or for hopeless.
pub(super) const BEST: f64 = 0.99;
pub(super) const WORST: f64 = 0.05;
/// What is left of the counts after each HELLO interval.
const MEMORY: f64 = 0.985;
/// Links are reliable while their chance is this part of that of the shortest.
const RELIABLE: f64 = 0.6;
/// Until it has seen an edge, a node expects links to last this many times as far as it has heard.
const OPTIMISM: f64 = 1.3;
/// A link that ends within this part of the farthest distance has ended at the edge.
const NEAR_EDGE: f64 = 0.05;
/// If three in four of so many links end at one nearer distance, the farthest was a wrong position, or
/// the radio has been turned down.
const ENDINGS_TO_SHRINK: u8 = 12;

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    heard: f64,
    sent: f64,
}

impl Tally {
    fn share(self) -> f64 {
        self.heard / self.sent
    }
}

/// Where links have been seen to end.
#[derive(Clone, Copy, Debug)]
struct Edge {
    /// The mean distance of the first HELLO that was missed.
    metres: f64,
    /// Hearing a node beyond this shows that there is no edge here.
    refuted_at: f64,
}

/// What has happened since a node was last heard from near the farthest distance.
#[derive(Clone, Copy, Debug, Default)]
struct Lately {
    farthest: f64,
    /// The links that have ended, and those of them that have ended there.
    endings: u8,
    endings_there: u8,
}

#[derive(Debug)]
pub(super) struct Reach {
    learns: bool,
    hint: Option<f64>,
    tallies: [Tally; BANDS],
    /// The chance in each band, which never rises with distance.
    curve: [f64; BANDS],
    farthest: f64,
    lately: Lately,
    edge: Option<Edge>,
    /// The metres up to which links are reliable.
    pub reliable: f64,
    /// The metres that one transmission gains, at the best length of hop.
    pub stride: f64,
}

impl Default for Reach {
    fn default() -> Reach {
        Reach {
            learns: true,
            hint: None,
            tallies: [Tally::default(); BANDS],
            curve: [BEST; BANDS],
            farthest: FIRST_BAND,
            lately: Lately::default(),
            edge: None,
            reliable: FIRST_BAND,
            stride: FIRST_BAND,
        }
    }
}

fn band(metres: f64) -> usize {
    (((metres / FIRST_BAND).ln() / BAND_RATIO.ln()) as usize).min(BANDS - 1)
}

fn middle(band: usize) -> f64 {
    FIRST_BAND * BAND_RATIO.powi(band as i32) * BAND_RATIO.sqrt()
}

impl Reach {
    pub fn configure(&mut self, settings: &Settings) {
        self.learns = settings.get(LEARN_LINKS);
        self.hint = if self.learns { settings.given(RANGE) } else { Some(settings.get(RANGE)) };
    }

    pub fn forget(&mut self) {
        *self = Reach { learns: self.learns, hint: self.hint, ..Reach::default() };
    }

    pub fn learns(&self) -> bool {
        self.learns
    }

    /// A HELLO that was due from this far has arrived, or has not.
    pub fn count(&mut self, metres: f64, arrived: bool) {
        let tally = &mut self.tallies[band(metres)];
        (tally.heard, tally.sent) = (tally.heard + f64::from(u8::from(arrived)), tally.sent + 1.0);
    }

    pub fn hear_from(&mut self, metres: f64) {
        self.farthest = self.farthest.max(metres);
        self.edge.take_if(|edge| metres > edge.refuted_at);
        if metres > self.lately.farthest * (1.0 + NEAR_EDGE) {
            self.lately.endings_there = 0;
        }
        self.lately.farthest = self.lately.farthest.max(metres);
        if metres >= self.farthest * (1.0 - NEAR_EDGE) {
            self.lately = Lately::default();
        }
    }

    /// A neighbour that was moving away has fallen silent, from this far on.
    pub fn lose_at(&mut self, metres: f64) {
        self.lately.endings += 1;
        self.lately.endings_there += u8::from(metres >= self.lately.farthest * (1.0 - NEAR_EDGE));
        if self.lately.endings == ENDINGS_TO_SHRINK {
            let Lately { farthest, endings, endings_there } = std::mem::take(&mut self.lately);
            if farthest > FIRST_BAND && 4 * endings_there >= 3 * endings {
                (self.farthest, self.edge) = (farthest, None);
            }
        }
        if metres >= self.farthest * (1.0 - NEAR_EDGE) {
            let refuted_at = self.farthest * (1.0 + NEAR_EDGE);
            let edge = self.edge.get_or_insert(Edge { metres, refuted_at });
            *edge = Edge { metres: edge.metres + (metres - edge.metres) / 4.0, refuted_at };
        }
    }

    /// The metres at which links end, as far as that is known.
    pub fn edge(&self) -> Option<f64> {
        match self.learns {
            true => self.edge.map(|edge| edge.metres.min(self.farthest)),
            false => self.hint,
        }
    }

    pub fn farthest(&self) -> f64 {
        self.farthest
    }

    /// The chance that a frame arrives this far away, short of the edge.
    pub fn chance(&self, metres: f64) -> f64 {
        self.curve[band(metres)]
    }

    /// Draws conclusions from the counts. It is called once in each HELLO interval.
    pub fn update(&mut self) {
        self.fit_curve();
        for tally in &mut self.tallies {
            *tally = Tally { heard: tally.heard * MEMORY, sent: tally.sent * MEMORY };
        }
        let hint = self.hint.filter(|hint| self.farthest <= hint * (1.0 + NEAR_EDGE));
        let end = self.edge().or(hint).unwrap_or(self.farthest * OPTIMISM);
        let least = RELIABLE * self.curve[0];
        self.reliable = match self.curve.iter().position(|&chance| chance < least) {
            Some(first) => {
                let (near, far) = (self.curve[first - 1], self.curve[first]);
                end.min(middle(first - 1) * BAND_RATIO.powf((near - least) / (near - far)))
            }
            None => end,
        };
        let gain = |band: usize| middle(band).min(end) / transmissions(self.curve[band]);
        self.stride = (0..=band(end)).map(gain).fold(0.0, f64::max);
    }

    /// The falling curve that is nearest to the counts: bands are pooled for as long as a farther one
    /// has done better. Each band is credited with one HELLO, so that a few misses do not condemn it.
    fn fit_curve(&mut self) {
        let mut pools: ArrayVec<(usize, Tally), BANDS> = ArrayVec::new();
        for (band, tally) in self.tallies.iter().enumerate().filter(|(_, it)| it.sent >= 0.5) {
            let (mut first, mut pool) =
                (band, Tally { heard: tally.heard + 1.0, sent: tally.sent + 1.0 });
            while let Some(&(start, nearer)) =
                pools.last().filter(|(_, it)| it.share() <= pool.share())
            {
                (first, pool) = (
                    start,
                    Tally { heard: pool.heard + nearer.heard, sent: pool.sent + nearer.sent },
                );
                pools.pop();
            }
            pools.push((first, pool));
        }
        self.curve = [BEST; BANDS];
        for (index, &(first, pool)) in pools.iter().enumerate() {
            self.curve[if index == 0 { 0 } else { first }..].fill(pool.share().clamp(WORST, BEST));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_falls_and_links_are_reliable_down_to_six_tenths() {
        let mut reach = Reach::default();
        // The band of 200 m has done worse than that of 300 m, so the two are pooled.
        for (metres, heard) in [(100.0, 999), (200.0, 699), (300.0, 899), (400.0, 399)] {
            (0..999).for_each(|sent| reach.count(metres, sent < heard));
            reach.hear_from(metres);
        }
        reach.update();
        assert_eq!(
            [50.0, 200.0, 300.0, 400.0, 900.0].map(|it| reach.chance(it)),
            [BEST, 0.8, 0.8, 0.4, 0.4]
        );
        assert!((350.0..400.0).contains(&reach.reliable), "{}", reach.reliable);
    }

    #[test]
    fn a_radio_that_is_turned_down_gets_a_nearer_edge() {
        let mut reach = Reach::default();
        reach.hear_from(500.0);
        reach.lose_at(505.0);
        for _ in 1..ENDINGS_TO_SHRINK {
            assert_eq!(reach.edge(), Some(500.0));
            reach.hear_from(200.0);
            reach.lose_at(210.0);
        }
        assert_eq!(reach.edge(), Some(200.0));
    }

    #[test]
    fn an_edge_is_believed_until_a_node_is_heard_beyond_it() {
        let mut reach = Reach::default();
        reach.hear_from(300.0);
        reach.lose_at(150.0);
        assert_eq!(reach.edge(), None);
        reach.lose_at(310.0);
        assert_eq!(reach.edge(), Some(300.0));
        reach.hear_from(320.0);
        assert_eq!(reach.edge(), None);
    }
}
