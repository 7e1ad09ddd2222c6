//! The radio model that a node learns: the delivery probability of a frame at each distance.
//!
//! Fading shows in the HELLOs that are missing between two that arrive. A hard edge of the range leaves
//! no such gaps, and shows instead in links that end just beyond the farthest distance heard.

use arrayvec::ArrayVec;

use super::settings::Params;
use super::tuning::TUNING;

const BANDS: usize = TUNING.bands;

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
struct Recent {
    farthest: f64,
    /// The links that have ended, and those of them that have ended near `farthest`.
    losses: u8,
    losses_at_farthest: u8,
}

#[derive(Debug)]
pub(super) struct RadioModel {
    learns: bool,
    hint: Option<f64>,
    tallies: [Tally; BANDS],
    /// The delivery probability in each band, which never rises with distance.
    curve: [f64; BANDS],
    farthest: f64,
    recent: Recent,
    edge: Option<Edge>,
    /// The metres up to which links are reliable.
    pub reliable_range: f64,
    /// The metres that one transmission gains, at the best length of hop.
    pub stride: f64,
}

fn band(metres: f64) -> usize {
    (((metres / TUNING.first_band).ln() / TUNING.band_ratio.ln()) as usize).min(BANDS - 1)
}

fn middle(band: usize) -> f64 {
    TUNING.first_band * TUNING.band_ratio.powi(band as i32) * TUNING.band_ratio.sqrt()
}

impl RadioModel {
    pub fn new(params: &Params) -> RadioModel {
        RadioModel {
            learns: params.learns_links,
            hint: params.range_hint,
            tallies: [Tally::default(); BANDS],
            curve: [TUNING.max_delivery_probability; BANDS],
            farthest: TUNING.first_band,
            recent: Recent::default(),
            edge: None,
            reliable_range: TUNING.first_band,
            stride: TUNING.first_band,
        }
    }

    pub fn configure(&mut self, params: &Params) {
        (self.learns, self.hint) = (params.learns_links, params.range_hint);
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
        if metres > self.recent.farthest * (1.0 + TUNING.edge_tolerance) {
            self.recent.losses_at_farthest = 0;
        }
        self.recent.farthest = self.recent.farthest.max(metres);
        if metres >= self.farthest * (1.0 - TUNING.edge_tolerance) {
            self.recent = Recent::default();
        }
    }

    /// A neighbour that was moving away has fallen silent, from this far on.
    pub fn lose_at(&mut self, metres: f64) {
        self.recent.losses += 1;
        self.recent.losses_at_farthest +=
            u8::from(metres >= self.recent.farthest * (1.0 - TUNING.edge_tolerance));
        if self.recent.losses == TUNING.losses_to_shrink_range {
            let Recent { farthest, losses_at_farthest, .. } = std::mem::take(&mut self.recent);
            if farthest > TUNING.first_band
                && losses_at_farthest >= TUNING.agreeing_losses_to_shrink_range
            {
                (self.farthest, self.edge) = (farthest, None);
            }
        }
        if metres >= self.farthest * (1.0 - TUNING.edge_tolerance) {
            let refuted_at = self.farthest * (1.0 + TUNING.edge_tolerance);
            let edge = self.edge.get_or_insert(Edge { metres, refuted_at });
            *edge = Edge {
                metres: edge.metres + (metres - edge.metres) * TUNING.edge_smoothing,
                refuted_at,
            };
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

    /// The probability that a frame arrives this far away, short of the edge.
    pub fn delivery_probability(&self, metres: f64) -> f64 {
        self.curve[band(metres)]
    }

    /// Draws conclusions from the counts. It is called once in each HELLO interval.
    pub fn update(&mut self) {
        self.fit_curve();
        for tally in &mut self.tallies {
            *tally = Tally {
                heard: tally.heard * TUNING.band_decay,
                sent: tally.sent * TUNING.band_decay,
            };
        }
        let hint = self.hint.filter(|hint| self.farthest <= hint * (1.0 + TUNING.edge_tolerance));
        let end = self.edge().or(hint).unwrap_or(self.farthest * TUNING.range_optimism);
        let least = TUNING.reliable_share * self.curve[0];
        self.reliable_range = match self.curve.iter().position(|&delivery| delivery < least) {
            Some(first) => {
                let (near, far) = (self.curve[first - 1], self.curve[first]);
                end.min(middle(first - 1) * TUNING.band_ratio.powf((near - least) / (near - far)))
            }
            None => end,
        };
        let gain =
            |band: usize| middle(band).min(end) / TUNING.hop_costs.transmissions(self.curve[band]);
        self.stride = (0..=band(end)).map(gain).fold(0.0, f64::max);
    }

    /// Fits a falling curve to the counts by isotonic regression: bands are pooled for as long as a
    /// farther one has done better than a nearer one.
    fn fit_curve(&mut self) {
        let mut pools: ArrayVec<(usize, Tally), BANDS> = ArrayVec::new();
        for (band, tally) in
            self.tallies.iter().enumerate().filter(|(_, it)| it.sent >= TUNING.min_band_count)
        {
            let (mut first, mut pool) = (
                band,
                Tally {
                    heard: tally.heard + TUNING.band_prior,
                    sent: tally.sent + TUNING.band_prior,
                },
            );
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
        self.curve = [TUNING.max_delivery_probability; BANDS];
        for (index, &(first, pool)) in pools.iter().enumerate() {
            self.curve[if index == 0 { 0 } else { first }..].fill(
                pool.share()
                    .clamp(TUNING.min_delivery_probability, TUNING.max_delivery_probability),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::params;
    use super::*;

    #[test]
    fn the_curve_falls_and_links_are_reliable_down_to_six_tenths() {
        let mut radio = RadioModel::new(&Params { range_hint: None, ..params() });
        // The band of 200 m has done worse than that of 300 m, so the two are pooled.
        for (metres, heard) in [(100.0, 999), (200.0, 699), (300.0, 899), (400.0, 399)] {
            (0..999).for_each(|sent| radio.count(metres, sent < heard));
            radio.hear_from(metres);
        }
        radio.update();
        assert_eq!(
            [50.0, 200.0, 300.0, 400.0, 900.0].map(|it| radio.delivery_probability(it)),
            [TUNING.max_delivery_probability, 0.8, 0.8, 0.4, 0.4]
        );
        assert!((350.0..400.0).contains(&radio.reliable_range), "{}", radio.reliable_range);
    }

    #[test]
    fn a_radio_that_is_turned_down_gets_a_nearer_edge() {
        let mut radio = RadioModel::new(&Params { range_hint: None, ..params() });
        radio.hear_from(500.0);
        radio.lose_at(505.0);
        for _ in 1..TUNING.losses_to_shrink_range {
            assert_eq!(radio.edge(), Some(500.0));
            radio.hear_from(200.0);
            radio.lose_at(210.0);
        }
        assert_eq!(radio.edge(), Some(200.0));
    }

    #[test]
    fn an_edge_is_believed_until_a_node_is_heard_beyond_it() {
        let mut radio = RadioModel::new(&Params { range_hint: None, ..params() });
        radio.hear_from(300.0);
        radio.lose_at(150.0);
        assert_eq!(radio.edge(), None);
        radio.lose_at(310.0);
        assert_eq!(radio.edge(), Some(300.0));
        radio.hear_from(320.0);
        assert_eq!(radio.edge(), None);
    }
}
