//! Everything that particles tell each other on the way to their lines.

use super::council::Word;
use super::handedness::Bearing;
use super::ports::Direction;
use super::straightening::Post;

/// What neighbours tell each other. The variants are no part of the supported interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Message {
    /// All my uneroded neighbours are yours too, so I can leave the election to you.
    Offer,
    /// I have left the election.
    Eroded,

    /// I am a root. If you are uneroded then so are you; if not, join my tree.
    Claim,
    /// I am in a tree. Join it, unless you are in one already.
    Invite,
    /// I am your child, and my subtree is complete.
    Joined,

    /// A root's word in an even (`false`) or an odd round of the council. It asks for the addressee's word.
    Ballot(bool, Word),
    /// The answer to a ballot: the sender's own once more, since the first may have come too early.
    Recast(bool, Word),
    /// You have won the round, and I am your child.
    Yield,

    /// From one of two roots, to one of their common neighbours.
    Pick,
    /// Whether the addressee was the first root to pick that node.
    Picked(bool),
    /// I know the agreed sense, and this is where you are from me.
    Compass(Bearing),
    /// The same, to the parent, once the whole subtree knows the sense.
    Oriented(Bearing),
    /// From a lone root with six neighbours: show yourself to the two that we have in common.
    Seed,
    /// I am in direction 0 from the root.
    Flank,
    /// I have stepped aside. Where am I from you now?
    Probe,
    /// The answer to a probe.
    Sighted(Direction),

    /// Send the next word of your subtree, or in a survey its next unit.
    Poll,
    /// The next word of my subtree.
    Word(Word),
    /// My subtree has no more words, or no more units.
    Exhausted,

    /// Extend the line. It says whether a branch hangs from the line at the sender or behind it.
    Extend(bool),
    /// You are on my ray: join the line as its pioneer.
    Annex,
    /// I am no longer your child.
    Detach,
    /// Follow me into my node, and take over this post.
    Pull(Post),
    /// The line has grown by one, and all its particles are at rest.
    Extended,
    /// The line is complete: take your seat.
    Sit,
    /// From leader to leader: my line is complete.
    Complete,

    /// Send the first unit of your subtree's reach. You are in this direction from me.
    Survey(Direction),
    /// My subtree reaches one unit farther.
    Farther,
    /// You are the root, and I am your child. The line will run in this direction, counted from the way to you.
    Lead(Direction),
}

impl Message {
    pub(super) const KINDS: &[&str] =
        &["erode", "invite", "ballot", "pick", "compass", "probe", "poll", "extend", "annex", "pull", "sit"];

    /// An index into [`Self::KINDS`]. An answer is of the kind of its question.
    #[inline]
    pub(super) fn kind(self) -> usize {
        match self {
            Self::Offer | Self::Eroded => 0,
            Self::Claim | Self::Invite | Self::Joined => 1,
            Self::Ballot(..) | Self::Recast(..) | Self::Yield => 2,
            Self::Pick | Self::Picked(_) => 3,
            Self::Compass(_) | Self::Oriented(_) | Self::Seed | Self::Flank => 4,
            Self::Probe | Self::Sighted(_) => 5,
            Self::Poll | Self::Word(_) | Self::Exhausted | Self::Survey(_) | Self::Farther => 6,
            Self::Extend(_) | Self::Extended | Self::Lead(_) => 7,
            Self::Annex | Self::Detach => 8,
            Self::Pull(_) => 9,
            Self::Sit | Self::Complete => 10,
        }
    }
}
