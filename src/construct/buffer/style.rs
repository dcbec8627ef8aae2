//! How a buffer's ends and corners look, in PostGIS's words.

use crate::error::Result;
use crate::geometry::builder::invalid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cap {
    Round,
    Flat,
    Square,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    Round,
    Mitre,
    Bevel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Both,
    Left,
    Right,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub quad_segs: i32,
    pub cap: Cap,
    pub join: Join,
    /// A mitre is cut off this many times the distance from its corner.
    pub mitre_limit: f64,
    pub side: Side,
}

impl Style {
    pub const DEFAULT: Self = Self {
        quad_segs: 8,
        cap: Cap::Round,
        join: Join::Round,
        mitre_limit: 5.0,
        side: Side::Both,
    };

    /// Reads text such as `quad_segs=4 endcap=flat`.
    pub fn parse(text: &str) -> Result<Self> {
        let mut style = Self::DEFAULT;
        for word in text.split_ascii_whitespace() {
            crate::interrupt::check();
            match word.to_ascii_lowercase().split_once('=') {
                Some(("quad_segs", count)) if let Ok(count) = count.parse() => {
                    style.quad_segs = count
                }
                Some(("endcap", "round")) => style.cap = Cap::Round,
                Some(("endcap", "flat" | "butt")) => style.cap = Cap::Flat,
                Some(("endcap", "square")) => style.cap = Cap::Square,
                Some(("join", "round")) => style.join = Join::Round,
                Some(("join", "mitre" | "miter")) => style.join = Join::Mitre,
                Some(("join", "bevel")) => style.join = Join::Bevel,
                Some(("mitre_limit" | "miter_limit", limit))
                    if let Ok(limit @ 0.0..) = limit.parse() =>
                {
                    style.mitre_limit = limit
                }
                Some(("side", "both")) => style.side = Side::Both,
                Some(("side", "left")) => style.side = Side::Left,
                Some(("side", "right")) => style.side = Side::Right,
                _ => {
                    let shown: String = word.chars().take(40).collect();
                    return Err(invalid(format!("buffer style {shown:?} is not supported"))
                        .with_hint(STYLES));
                }
            }
        }
        Ok(style)
    }
}

const STYLES: &str = "The styles are quad_segs=N; endcap=round, flat or square; join=round, mitre or \
                      bevel; mitre_limit=X, of at least 0; and side=both, left or right.";
