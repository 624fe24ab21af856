//! A RAM program in the form that one leader runs: numbered registers, explicit successors, no jumps.
//!
//! # The plane of a leader
//!
//! The leader's line lies on (1,0), (2,0), ... and the *pen* is its rear particle, at (1,0) to begin with. The trail
//! and the machine always lie on the pen's row, ahead of the pen, and reach arbitrarily far. So no particle may have
//! been dropped on that row at or ahead of the pen.
//!
//! # The crew
//!
//! The particles that are still attached at [`Instruction::Halt`] are the *crew*. By then the routine must have issued
//! one [`Op::Place`] for each. They leave in that order, one at a time. Each walks back along the pen's row to the pen,
//! along the pen's column (constant x) to its target's row, and along that row to its target. That route must be free,
//! and no target may lie on the pen's row ahead of the pen. A particle that expands at its target must not expand onto
//! its own route, or onto the pen's row at or ahead of the pen.

use crate::Machine;

/// How far the cursor of [`Op::Aim`] may be from the pen, in each coordinate.
pub const AIM_RANGE: i32 = 1_000;

/// The most particles that a crew may have.
pub const MAX_CREW: usize = 100;

/// A direction as the paper numbers it: 0 is forward along the trail, and 1 to 5 follow clockwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(u8)]
pub enum Heading {
    /// 0: (1, 0).
    Forward,
    /// 1: (1, -1).
    DownForward,
    /// 2: (0, -1).
    Down,
    /// 3: (-1, 0).
    Back,
    /// 4: (-1, 1).
    UpBack,
    /// 5: (0, 1).
    Up,
}

impl Heading {
    /// Headings 0 to 5.
    pub const ALL: [Self; 6] = [Self::Forward, Self::DownForward, Self::Down, Self::Back, Self::UpBack, Self::Up];

    /// The change of coordinates of one step, in the leader's plane.
    pub const fn offset(self) -> (i32, i32) {
        [(1, 0), (1, -1), (0, -1), (-1, 0), (-1, 1), (0, 1)][self as usize]
    }

    /// The reverse heading.
    pub const fn opposite(self) -> Self {
        Self::ALL[(self as usize + 3) % 6]
    }
}

/// A movement operation. None changes a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    /// Everything moves by (1, 0).
    Advance,
    /// Everything moves by (-1, 0).
    Back,
    /// Everything moves by (0, -1), onto the next scanline.
    Next,
    /// Everything moves by (-1, 1): the mirror image of `Next`, which two leaders need to reach their top row.
    Rise,
    /// The rear particle stays for good, and expands if a heading is given. The particle ahead of it becomes the
    /// rear, so the pen is then one node further forward.
    Drop(Option<Heading>),
    /// Moves the cursor, an offset that starts at (0, 0) and that only the leader remembers.
    Aim(Heading),
    /// The next particle of the crew is to end at the cursor's offset from where the pen halts, and to expand from
    /// there if a heading is given. The cursor stays.
    Place(Option<Heading>),
}

/// One instruction, with the indices of its successors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    /// Adds one to a register.
    Inc {
        /// Its index.
        register: u8,
        /// What follows.
        next: u32,
    },
    /// Takes one from a register, unless it holds 0.
    TestDec {
        /// Its index.
        register: u8,
        /// What follows a decrement.
        next: u32,
        /// What follows if the register holds 0.
        zero: u32,
    },
    /// Performs a movement operation.
    Do {
        /// Which one.
        op: Op,
        /// What follows.
        next: u32,
    },
    /// Ends the program, and dismantles the machine if the crew has been given places. Registers keep their values.
    Halt,
    /// Ends the program, and the crew leaves the system where it stands.
    Vanish,
}

/// A program linked for one number of leaders.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Routine {
    /// The registers' names. On the `unary` machine register 0 is at the front, where a change is cheapest.
    pub registers: Vec<String>,
    /// The register that holds n at the start. The others hold 0.
    pub input: u8,
    /// Execution begins at index 0.
    pub instructions: Vec<Instruction>,
}

impl Routine {
    /// The crew with which both machines can run this routine to its end.
    pub fn crew(&self) -> usize {
        Machine::Unary.crew(self)
    }
}
