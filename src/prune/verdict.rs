//! Verdicts, the steps that give them, and the count of each.

/// Which steps run. A named method runs alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Auto,
    ShrunkCircle,
    VoidBoxes,
    OwnCircle,
    Off,
}

impl Method {
    pub const ALL: [Self; 5] = [
        Self::Auto,
        Self::ShrunkCircle,
        Self::VoidBoxes,
        Self::OwnCircle,
        Self::Off,
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// All of the candidate lies in the interior of the window's area, or within reach of it.
    Inside,
    /// None of it meets the window, or comes within reach of it.
    Outside,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    ShrunkCircle,
    VoidBoxes,
    OwnCircle,
    Subtree,
    Exact,
}

/// What has become of one box. A byte, so that vector instructions can set many at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Grade {
    /// Dropped by the primary filter: not even a candidate.
    Apart,
    Undecided,
    InShrunkCircle,
    ClearOfVoidBoxes,
    OwnCircleInside,
    OwnCircleOutside,
    /// A single point that had to be located by itself.
    LocatedInside,
    LocatedOutside,
}

impl Grade {
    pub const ALL: [Self; 8] = [
        Self::Apart,
        Self::Undecided,
        Self::InShrunkCircle,
        Self::ClearOfVoidBoxes,
        Self::OwnCircleInside,
        Self::OwnCircleOutside,
        Self::LocatedInside,
        Self::LocatedOutside,
    ];

    #[inline]
    pub fn verdict(self) -> Option<Verdict> {
        match self {
            Self::Undecided => None,
            Self::Apart | Self::OwnCircleOutside | Self::LocatedOutside => Some(Verdict::Outside),
            _ => Some(Verdict::Inside),
        }
    }

    /// The step to count the row under, if it is a candidate.
    #[inline]
    pub fn step(self) -> Option<Step> {
        match self {
            Self::Apart => None,
            Self::InShrunkCircle => Some(Step::ShrunkCircle),
            Self::ClearOfVoidBoxes => Some(Step::VoidBoxes),
            Self::OwnCircleInside | Self::OwnCircleOutside => Some(Step::OwnCircle),
            Self::Undecided | Self::LocatedInside | Self::LocatedOutside => Some(Step::Exact),
        }
    }
}

/// How many candidates each [`Step`] has settled, in that order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally(pub [u64; 5]);

impl Tally {
    #[inline]
    pub fn count(&mut self, step: Option<Step>, rows: u64) {
        if let Some(step) = step {
            self.0[step as usize] += rows;
        }
    }

    pub fn add(&mut self, other: Self) {
        (0..5).for_each(|step| self.0[step] += other.0[step]);
    }

    pub fn candidates(&self) -> u64 {
        self.0.iter().sum()
    }
}
