//! A colour for each terrain in a drawing.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Colour([u8; 3]);

const WATER: Colour = Colour([0x7f, 0xb5, 0xdc]);
const FOREST: Colour = Colour([0x5c, 0x94, 0x62]);
const GRASS: Colour = Colour([0xbc, 0xd9, 0x9a]);
const SWAMP: Colour = Colour([0x8f, 0x96, 0x6a]);
const WALL: Colour = Colour([0x84, 0x89, 0x94]);
/// A name that holds one of these words gets the colour that a reader expects.
const FAMILIAR: [(&[&str], Colour); 11] = [
    (&["water", "river", "lake", "stream", "drain"], WATER),
    (&["ford", "shallow"], Colour([0xbf, 0xe2, 0xe8])),
    (&["forest", "wood"], FOREST),
    (&["grass", "field", "plain", "ground", "meadow", "lawn"], GRASS),
    (&["road", "path", "bridge", "street"], Colour([0xf0, 0xe4, 0xc4])),
    (&["mud", "dirt"], Colour([0xa8, 0x85, 0x62])),
    (&["swamp", "marsh", "wetland"], SWAMP),
    (&["sand", "desert"], Colour([0xe8, 0xd0, 0x88])),
    (&["snow"], Colour([0xe8, 0xee, 0xf4])),
    (&["wall", "building", "house", "obstacle", "rock", "stone", "cliff", "collision"], WALL),
    // This must come after "street", which contains "tree".
    (&["tree"], FOREST),
];
/// The letters of a Moving AI map.
const LETTERS: [(&str, Colour); 5] = [(".", GRASS), ("T", FOREST), ("W", WATER), ("S", SWAMP), ("@", WALL)];
const PLAIN: Colour = Colour([0xd2, 0xbe, 0xa8]);
const BLOCKED: Colour = Colour([0x3c, 0x40, 0x48]);
/// How many colours a reader can tell apart.
const DISTINCT: usize = 32;

impl Colour {
    /// Chooses a terrain's colour, which differs from the colours in `taken`. Blocked terrains are dark.
    pub fn choose(name: &str, blocked: bool, taken: &[Self]) -> Self {
        let darken = |colour: Self| if blocked { colour.shaded(0.45) } else { colour };
        let shades = |colour: Self| [1.0, 0.86, 1.1].map(|light| darken(colour).shaded(light));
        (Self::expected(name).into_iter().flat_map(shades).chain([if blocked { BLOCKED } else { PLAIN }]))
            .find(|colour| !taken.contains(colour))
            .unwrap_or_else(|| {
                // Also keep away from the colours of water and grass, so that no other terrain looks like
                // them.
                let others = || taken.iter().rev().take(DISTINCT).chain([&WATER, &GRASS]);
                let room = |colour: &Self| others().map(|other| colour.squared_distance(*other)).min();
                Self::pool().map(darken).max_by_key(room).unwrap_or(WALL)
            })
    }

    fn expected(name: &str) -> Option<Self> {
        let digits = name.strip_prefix('#').filter(|digits| digits.len() == 6);
        if let Some([_, colour @ ..]) =
            digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()).map(u32::to_be_bytes)
        {
            return Some(Self(colour));
        }
        let lower = name.to_lowercase();
        let by_word = FAMILIAR.iter().find(|(words, _)| words.iter().any(|word| lower.contains(word)));
        let by_letter = || LETTERS.iter().find(|&&(letter, _)| letter == name).map(|&(_, colour)| colour);
        by_word.map(|&(_, colour)| colour).or_else(by_letter)
    }

    /// Soft colours, none of them blue.
    fn pool() -> impl Iterator<Item = Self> {
        let hue = |step: u8| 0.3 * f64::from(step) - 1.5;
        let third = std::f64::consts::TAU / 3.0;
        let colour = move |angle: f64, light: f64| {
            Self([0.0, third, -third].map(|phase| (light + 36.0 * (angle - phase).cos()) as u8))
        };
        (0..15).flat_map(move |step| [190.0, 165.0, 212.0].map(|light| colour(hue(step), light)))
    }

    fn squared_distance(self, other: Self) -> u32 {
        self.0.into_iter().zip(other.0).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    }

    pub fn shaded(self, light: f64) -> Self {
        Self(self.0.map(|channel| (f64::from(channel) * light) as u8))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(out, "#{red:02x}{green:02x}{blue:02x}")
    }
}
