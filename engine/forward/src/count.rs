//! The fourth level: the count to 2^n.
//!
//! A line of m particles is a counter of m digits in base B = 2^k. Push number i begins with a gap of i - 1, and its
//! carry is passed on by d particles if B^d is the highest power of B that divides i.

use amoebot_protocols::machine::{Code, Phase, Task};
use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::cost::Bill;
use crate::isolated::Stance;
use crate::price::{Case, Course, Prices};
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
    // The sum of d over the pushes with d from 2 to m - 1. Those with a d of at least 3, 4 and so on are a geometric series.
    let (from_two, base) = (multiples(2).0, 1u32 << bits);
    let depths: BigInt = &from_two * 2u32 + (&from_two - base) / (base - 1) - (length - 1);
    let mut exit = Stance::FIRST;
    for (course, from, to, reach) in [
        (Course::ShortCarry(0), 0, 1, BigInt::zero()),
        (Course::ShortCarry(1), 1, 2, BigInt::zero()),
        (Course::No, 2, length, depths),
        (Course::Yes, length, length + 1, (length - 4).into()),
    ] {
        Error::unless(exit == Stance::FIRST, "the pushes begin in different places")?;
        let price = prices.of(Case { stance: Stance::FIRST, task: Task::Count, course }, Code::START)?;
        let ((pushes, gaps), (deeper, deeper_gaps)) = (multiples(from), multiples(to));
        price.charge(bill, Phase::Loading, &(pushes - deeper), &[gaps - deeper_gaps, BigInt::zero(), reach]);
        exit = price.exit;
    }
    Ok(exit)
}
