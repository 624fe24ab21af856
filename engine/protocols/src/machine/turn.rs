//! One activation of a particle of a machine, in headings instead of ports.

use amoebot_model::{Actions, Port, View};
use amoebot_ram::Heading;

use super::order::{Letter, Order};
use super::{Message, Phase};

/// How a particle's ports lie along its line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub(super) forward: Port,
    /// Whether its port numbers grow in the sense that the particles agreed to call clockwise.
    pub(super) mirrored: bool,
}

impl Frame {
    #[inline]
    fn port(self, heading: Heading) -> Port {
        const fn table(sense: i32) -> [[Port; 6]; 6] {
            let (mut ports, mut i) = ([Port::ALL; 6], 0);
            while i < 36 {
                ports[i / 6][i % 6] = Port::ALL[i / 6].turned(sense * (i % 6) as i32);
                i += 1;
            }
            ports
        }
        const PORTS: [[[Port; 6]; 6]; 2] = [table(-1), table(1)];
        PORTS[usize::from(self.mirrored)][self.forward.index()][heading as usize]
    }

    #[inline]
    pub(super) fn heading(self, port: Port) -> Heading {
        let turns = port.turned(-(self.forward.index() as i32)).index();
        Heading::ALL[if self.mirrored { turns } else { (6 - turns) % 6 }]
    }
}

/// Where the particle behind lies, seen from one that has just stepped `sideways` off their row.
pub(super) fn behind_after(sideways: Heading) -> Heading {
    if sideways == Heading::Down { Heading::UpBack } else { Heading::Down }
}

pub(super) struct Turn<'a> {
    pub(super) frame: Frame,
    pub(super) phase: Phase,
    pub(super) view: View,
    /// Only one particle of a machine is ever at work, so there is at most one order.
    pub(super) mail: Option<(Heading, Order)>,
    pub(super) actions: &'a mut Actions<Message>,
}

impl Turn<'_> {
    #[inline]
    pub(super) fn is_empty(&self, heading: Heading) -> bool {
        self.view.is_empty(self.frame.port(heading))
    }

    #[inline]
    pub(super) fn order(&self) -> Option<Order> {
        self.mail.map(|(_, order)| order)
    }

    #[inline]
    pub(super) fn send(&mut self, heading: Heading, order: Order) {
        self.actions.send(self.frame.port(heading), Message::Machine(Letter { phase: self.phase, order }));
    }

    /// Expands if the particle is contracted and the node is free.
    #[inline]
    pub(super) fn reach(&mut self, heading: Heading) {
        if !self.view.is_expanded() && self.is_empty(heading) {
            self.actions.expand(self.frame.port(heading));
        }
    }

    /// Takes one step, waiting for the node to be free. True in the activation that completes it.
    #[inline]
    pub(super) fn step(&mut self, heading: Heading) -> bool {
        self.reach(heading);
        if self.view.is_expanded() {
            self.actions.contract();
        }
        self.view.is_expanded()
    }

    /// Walks until somebody is in the way. True once it has, and then nothing has been done in this activation.
    #[inline]
    pub(super) fn walk(&mut self, heading: Heading) -> bool {
        !self.step(heading) && !self.is_empty(heading)
    }
}
