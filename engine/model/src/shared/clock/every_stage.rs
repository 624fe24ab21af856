//! One particle a stage, with every stage drawn. A sleeper costs its draw, and is not computed.
//!
//! `bounded` allows no better: whom it may draw depends on everybody's last turns.

use super::Time;
use super::rounds::Marks;
use crate::shared::order::Order;

#[derive(Clone, Debug)]
pub(crate) struct EveryStage {
    order: Order,
    /// Who is awake, and how many those are.
    awake: Vec<bool>,
    waiting: usize,
    /// Who has been active in this round, and how many have not.
    active: Marks,
    owed: usize,
}

impl EveryStage {
    pub(super) fn new(n: usize, order: Order) -> Self {
        Self { order, awake: vec![false; n], waiting: 0, active: Marks::new(n), owed: 0 }
    }

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) -> bool {
        self.waiting += list.len();
        list.drain(..).for_each(|particle| self.awake[particle as usize] = true);
        while self.waiting > 0 && time.left() > 0 && list.is_empty() {
            let particle = self.draw(time);
            if std::mem::take(&mut self.awake[particle as usize]) {
                self.waiting -= 1;
                list.push(particle);
            }
        }
        self.waiting == 0
    }

    pub(super) fn alone(&mut self, particle: u32, time: &mut Time) -> bool {
        (0..time.left()).any(|_| self.draw(time) == particle)
    }

    #[inline]
    fn draw(&mut self, time: &mut Time) -> u32 {
        time.pass(1, self.owed == 0, true);
        if self.owed == 0 {
            self.active.clear();
            self.owed = self.awake.len();
        }
        let particle = self.order.draw();
        self.owed -= usize::from(self.active.set(particle));
        particle
    }
}
