//! One activation by the teacher, which is held against the tree as far as that goes, and extends it from there.

use amoebot_model::Port;
use amoebot_model::sequential::{End, PortSet};
use hashbrown::HashMap;

use super::request::CONTACTS;
use super::tree::{BLOCKS, NOWHERE, Node, Verdicts, WIDEST, root};
use super::{Kind, Request, Teacher};
use crate::Symbol;
use crate::audit::{Audit, DRAWS, impure};
use crate::words::{Room, Words};

/// A test is tried so often on each new state, to see that it is pure.
const TRIALS: usize = 8;

/// Makes a request of the real particle.
pub(super) type Live<'a> = &'a mut dyn FnMut(Request) -> Option<usize>;
/// A particle's state, and the port of its tail.
type Beginning = (Symbol, Option<Port>);

/// What only the thread that learns needs.
pub(super) struct Notes {
    room: Room,
    /// The place of each block and that of its node, in the order of the blocks.
    parents: Vec<(u32, u32)>,
    /// By the place of a root.
    beginnings: HashMap<usize, Beginning>,
    /// The verdicts of the tests that the teacher has numbered.
    tests: HashMap<(u32, bool), usize>,
    audit: Audit,
}

impl Notes {
    pub(super) fn new(words: usize) -> Self {
        let (parents, beginnings, tests, audit) = Default::default();
        Self { room: Room::new(BLOCKS, words), parents, beginnings, tests, audit }
    }

    pub(super) fn situations(&self) -> usize {
        self.audit.situations()
    }

    /// Lets the teacher finish an activation that has come to `place`.
    pub(super) fn learn(
        &mut self,
        teacher: &dyn Teacher,
        words: Words,
        beginning: Beginning,
        place: usize,
        live: Live,
    ) {
        self.beginnings.insert(root(beginning.0, beginning.1), beginning);
        let Some(leaf) = Lesson::towards(place, self, words, Some(live)).give(teacher) else { return };
        let sample = self.audit.learned(leaf);
        if let Err(leaf) = sample.check(teacher, |leaf| _ = Lesson::towards(leaf, self, words, None).give(teacher)) {
            impure(&self.situation(words, leaf), DRAWS);
        }
    }

    /// The place of the root above `place`, and the nodes from there on, each by its place and with its answer.
    fn path(&self, mut place: usize) -> (usize, Vec<(usize, usize)>) {
        let mut path = Vec::new();
        while place >= BLOCKS {
            let (block, parent) = self.parents[self.parents.partition_point(|&(block, _)| block as usize <= place) - 1];
            path.push((parent as usize, place - block as usize - 1));
            place = parent as usize;
        }
        path.reverse();
        (place, path)
    }

    /// How an activation comes to `place`, for people.
    fn situation(&self, words: Words, place: usize) -> String {
        let (root, path) = self.path(place);
        let (state, tail) = self.beginnings[&root];
        let shape = tail.map_or("contracted".to_owned(), |port| format!("with its tail at port {port:?}"));
        let step = |(place, answer): (usize, usize)| {
            let request = Node(words.get(place)).request(words)?;
            Some(match request.kind {
                Kind::Look | Kind::Passing | Kind::PassingContact => {
                    format!("{request} = {:?}", PortSet::from_bits(answer))
                }
                Kind::Holds => format!("{request} = {}", ["None", "somebody"][answer]),
                Kind::Chance => format!("{request} = {}", ["False", "True"][answer]),
                Kind::Back | Kind::Tail | Kind::Roll if answer == 6 => format!("{request} = None"),
                Kind::Back | Kind::Tail | Kind::Roll => format!("{request} = {answer}"),
                _ => request.to_string(),
            })
        };
        let steps = Vec::from_iter(path.into_iter().filter_map(step)).join(", ");
        format!("In the state {state:?}, {shape}{}{steps}", if steps.is_empty() { "" } else { ", after " })
    }
}

/// The particle, as a teacher sees it.
pub struct Lesson<'a> {
    notes: &'a mut Notes,
    words: Words<'a>,
    beginning: Beginning,
    /// That of the next request. It is [`NOWHERE`] once the table has had no room for one.
    place: usize,
    /// The requests that have been made already, each by its place and with its answer.
    made: std::vec::IntoIter<(usize, usize)>,
    /// There is none in an audit, whose requests have all been made.
    live: Option<Live<'a>>,
}

impl<'a> Lesson<'a> {
    fn towards<'b: 'a>(
        place: usize,
        notes: &'a mut Notes,
        words: Words<'a>,
        live: Option<&'a mut (dyn FnMut(Request) -> Option<usize> + 'b)>,
    ) -> Self {
        let (root, path) = notes.path(place);
        let live = live.map(|live| live as Live);
        Self { beginning: notes.beginnings[&root], notes, words, place: root, made: path.into_iter(), live }
    }

    /// Runs the teacher. Gives the place at which its activation ends, if that is new.
    fn give(mut self, teacher: &dyn Teacher) -> Option<usize> {
        teacher.activate(self.beginning.0, self.beginning.1, &mut self);
        let is_new = self.words.get(self.place) == 0;
        self.enter(Request::of(Kind::Done), |_| 0).filter(|_| is_new).map(|_| self.place)
    }

    /// Makes a request that is no test, and gives its answer.
    pub fn ask(&mut self, request: Request) -> usize {
        let node = self.enter(request, |_| request.operand);
        self.answer(node, |lesson| lesson.live(request))
    }

    /// The index of the state of the neighbour at `port` of `end`.
    pub fn state(&mut self, end: End, port: Port) -> usize {
        let mut index = 0;
        for place in 0.. {
            let digit = self.ask(Request { kind: Kind::State, end, argument: port.index() as u8, operand: place });
            index |= (digit % 32) << (5 * place);
            if digit < 32 {
                break;
            }
        }
        index
    }

    /// The ports of `end` whose neighbour passes `test`. That is given the index of a state, or with `contacts` one less
    /// than a [`Kind::Contact`]. Tests with the same `number` are taken to be the same function.
    pub fn passing(
        &mut self,
        end: End,
        contacts: bool,
        number: Option<u32>,
        mut test: impl FnMut(usize) -> bool,
    ) -> PortSet {
        let request = Request { end, ..Request::of(if contacts { Kind::PassingContact } else { Kind::Passing }) };
        let node = self.enter(request, |Notes { room, tests, .. }| {
            let mut new = || room.take(WIDEST).unwrap_or(NOWHERE);
            (if let Some(number) = number { *tests.entry((number, contacts)).or_insert_with(new) } else { new() })
                as u64
        });
        let verdicts = Verdicts(node.map_or(NOWHERE, |node| self.words.get(node.block()) as usize));
        PortSet::from_bits(self.answer(node, |lesson| {
            let passes = |port: &Port| {
                let asked = Request { kind: Kind::Contact, argument: port.index() as u8, ..request };
                let Some(contact) = lesson.live(asked).checked_sub(1) else { return false };
                let subject = if contacts { contact } else { contact / CONTACTS };
                verdicts.get(lesson.words, subject).unwrap_or_else(|| {
                    let verdict = test(subject);
                    if node.is_some() && (1..TRIALS).any(|_| test(subject) != verdict) {
                        lesson.refuse(&format!("the test of {request} both passed and failed one neighbour"));
                    }
                    verdicts.set(lesson.words, &mut lesson.notes.room, subject, verdict);
                    verdict
                })
            };
            Port::ALL.into_iter().filter(passes).collect::<PortSet>().bits()
        }))
    }

    /// The node of `request`, which is added with this `operand` if it is new and there is room.
    fn enter(&mut self, request: Request, operand: impl FnOnce(&mut Notes) -> u64) -> Option<Node> {
        let node = Node(self.words.get(self.place));
        if let Some(known) = node.request(self.words) {
            if request != if known.is_test() { Request { operand: 0, ..known } } else { known } {
                self.refuse(&format!("it went on with {known} at one time and with {request} at another"));
            }
            return Some(node);
        }
        if self.place == NOWHERE {
            return None;
        }
        // A last node has no block, and finds its operand nowhere.
        let mut block = NOWHERE;
        if request.kind != Kind::Done {
            block = self.notes.room.take(1 + request.kind.answers())?;
            self.notes.parents.push((block as u32, self.place as u32));
            self.words.set(block, operand(self.notes));
        }
        self.words.set(self.place, Node::new(request, block).0);
        Some(Node::new(request, block))
    }

    /// Goes on from `node` by the answer that it has had, or else by the one that it gets `now`.
    fn answer(&mut self, node: Option<Node>, now: impl FnOnce(&mut Self) -> usize) -> usize {
        let answer = self.made.next().map_or_else(|| now(self), |(_, answer)| answer);
        self.place = node.map_or(NOWHERE, |node| node.child(answer));
        answer
    }

    fn live(&mut self, request: Request) -> usize {
        let live = self.live.as_mut().expect("an audit ends where its tree does");
        live(request).expect("only a test can be in doubt")
    }

    fn refuse(&self, deed: &str) -> ! {
        impure(&self.notes.situation(self.words, self.place), deed)
    }
}
