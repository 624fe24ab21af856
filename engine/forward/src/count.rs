//! The fourth level: the count to 2^n.
//!
//! A line of m particles is a counter of m digits in base B = 2^k. Push number i begins with a gap of i - 1, and its
//! carry is passed on by d particles if B^d is the highest power of B that divides i.

use amoebot_protocols::machine::{Code, Phase, Task};
use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::cost::Bill;
use crate::price::{Case, Course, Prices};
use crate::rig::Stance;
use crate::{Error, Machinery};

/// Charges the whole count of a line of `length` particles, and returns the stance that it ends in.
pub(crate) fn count<P: Machinery>(prices: &mut Prices<'_, P>, length: u64, bill: &mut Bill) -> Result<Stance, Error> {
    let bits = u64::from(prices.leaders);
    // How many pushes have a number that B^d divides, and the sum of their gaps.
    let multiples = |d: u64| {
        if d > length {
            return (BigInt::zero(), BigInt::zero());
        }
        let (up, down) = (bits * d, bits * (length - d));
        let pushes = BigInt::one() << down;
        let numbers = ((&pushes + 1) << (up + down)) / 2;
        let gaps: BigInt = numbers - &pushes;
        (pushes, gaps)
    };
    let mut exit = Stance::FIRST;
    for depth in 0..=length {
        let (course, reach) = match depth {
            0 | 1 => (Course::ShortCarry(depth as u8), 0),
            _ if depth < length => (Course::No, depth),
            _ => (Course::Yes, length - 4),
        };
        Error::unless(exit == Stance::FIRST, "the pushes begin in different places")?;
        let price = prices.of(Case { stance: Stance::FIRST, task: Task::Count, course }, Code::START)?;
        let ((pushes, gaps), (deeper, deeper_gaps)) = (multiples(depth), multiples(depth + 1));
        let pushes = pushes - deeper;
        price.charge(bill, Phase::Loading, &pushes, &[gaps - deeper_gaps, BigInt::zero(), &pushes * reach]);
        exit = price.exit;
    }
    Ok(exit)
}
