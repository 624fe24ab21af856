//! The forest along which energy flows, and how it is cut when a particle moves.

use amoebot_model::Port;
use amoebot_model::sequential::{Amoebot, End, Neighbour};

use super::Charged;

/// What an algorithm remembers of a particle's part in the forest, besides its parent. The default is outside it.
pub(super) trait Mode: Copy + Default {
    /// Whether a particle keeps its parent and its children when it expands.
    const OUTLASTS_EXPANSION: bool;

    /// The mode of a particle that has lost its parent, and has yet to tell its children.
    fn cut_off(self) -> Self;

    /// Its mode once it has told them.
    fn pruned(self) -> Self;
}

/// An edge that leaves a particle. Those of a contracted one leave its tail, so that they stay put when it expands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub(super) end: End,
    pub(super) port: Port,
}

impl Link {
    /// From 0 to 5 for the ports of the tail, and from 6 to 11 for those of the head.
    #[inline(always)]
    pub(super) fn number(self) -> u8 {
        self.port.index() as u8 + 6 * u8::from(self.end == End::Head)
    }

    #[inline(always)]
    pub(super) fn read<S: Copy>(self, me: &impl Amoebot<S>) -> Option<Neighbour<S>> {
        me.read(self.end, self.port)
    }

    /// Changes the memory of the neighbour at its far end.
    #[inline(always)]
    pub(super) fn update<S: Copy>(self, me: &mut impl Amoebot<S>, change: impl FnOnce(&mut S)) {
        if let Some(Neighbour { mut state, .. }) = self.read(me) {
            change(&mut state);
            me.write(self.end, self.port, state);
        }
    }

    /// The same edge as a link of the `neighbour` at its far end.
    #[inline(always)]
    pub(super) fn reversed<S: Copy>(self, me: &impl Amoebot<S>, neighbour: &Neighbour<S>) -> Self {
        let is_tail = neighbour.tail.is_none() || me.look(self.end).tails().contains(self.port);
        Self { end: if is_tail { End::Tail } else { End::Head }, port: neighbour.back }
    }

    /// Whether the `neighbour` at its far end points back along it at its parent.
    #[inline(always)]
    pub(super) fn leads_to_child<S: Copy, M: Copy>(
        self,
        me: &impl Amoebot<Charged<S, M>>,
        neighbour: &Neighbour<Charged<S, M>>,
    ) -> bool {
        neighbour.state.parent == Some(self.reversed(me, neighbour))
    }
}

/// A set of links: a bit for each [number](Link::number).
#[derive(Clone, Copy)]
pub(super) struct Links(usize);

impl Links {
    /// Those to a neighbour whose memory passes `test`.
    #[inline(always)]
    pub(super) fn to<S: Copy>(me: &impl Amoebot<S>, test: impl Fn(S) -> bool) -> Self {
        let of_head = if me.tail().is_some() { me.ports_where(End::Head, &test).bits() } else { 0 };
        Self(me.ports_where(End::Tail, &test).bits() | of_head << 6)
    }

    /// One for each child whose memory passes `test`: that along which it points at this particle.
    #[inline(always)]
    pub(super) fn to_children<S: Copy, M: Copy>(
        me: &impl Amoebot<Charged<S, M>>,
        test: impl Fn(Charged<S, M>) -> bool,
    ) -> Self {
        let mut children = 0;
        for link in Self::to(me, |it| it.parent.is_some() & test(it)).iter() {
            let is_child = link.read(me).is_some_and(|it| link.leads_to_child(me, &it));
            children |= usize::from(is_child) << link.number();
        }
        Self(children)
    }

    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Those of the tail and then those of the head, each from port 0 on.
    #[inline(always)]
    pub(super) fn iter(mut self) -> impl Iterator<Item = Link> + Clone {
        std::iter::from_fn(move || {
            let bit = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(Link { end: if bit < 6 { End::Tail } else { End::Head }, port: Port::ALL[bit % 6] })
        })
    }

    /// One of them, each as likely as any other.
    #[inline(always)]
    pub(super) fn draw<S: Copy>(self, me: &mut impl Amoebot<S>) -> Option<Link> {
        let left = (1..=self.0.count_ones()).rev();
        self.iter().zip(left).find(|&(_, left)| left == 1 || me.chance(1.0 / f64::from(left))).map(|(link, _)| link)
    }
}

/// Takes the neighbour at `link` from its parent. It will prune in its next activation.
#[inline]
pub(super) fn cut_off<S: Copy, M: Mode>(me: &mut impl Amoebot<Charged<S, M>>, link: Link) {
    link.update(me, |it| (it.parent, it.mode) = (None, it.mode.cut_off()));
}

/// Leaves the parent, and cuts off the children.
pub(super) fn prune<S: Copy, M: Mode>(me: &mut impl Amoebot<Charged<S, M>>) {
    Links::to_children(me, |_| true).iter().for_each(|child| cut_off(me, child));
    let mine = me.state();
    me.set_state(Charged { parent: None, mode: mine.mode.pruned(), ..mine });
}
