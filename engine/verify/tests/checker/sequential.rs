//! Each kind of fault in a protocol of the sequential model is caught, and its schedule can be played.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use amoebot_model::sequential::{self, Amoebot, End, Ending, Goal, Protocol};
use amoebot_model::{Settings, Stop};
use amoebot_verify::{Checker, Fairness, Kind, Labellings, Survey, Uncheckable, Verdict};

/// The seed's rumour spreads, with one flaw or none.
#[derive(Clone, Copy, PartialEq)]
enum Rumour {
    Sound,
    /// Only whoever hears it from exactly one neighbour believes it.
    Doubting,
    /// Whoever knows it and has exactly one neighbour forgets it again.
    Forgetful,
    /// Whoever hears it contracts.
    Shrinking,
    Lucky,
}

impl Protocol for Rumour {
    type State = bool;

    const GOAL: Option<Goal<bool>> = Some(|system| system.count(|knows| knows) == system.n());

    fn initial(&self) -> bool {
        false
    }

    fn seed(&self) -> bool {
        true
    }

    fn activate(&self, me: &mut impl Amoebot<bool>) {
        let tellers = me.ports_where(End::Head, |knows| knows).len();
        match (self, me.state(), tellers) {
            (Self::Forgetful, true, 1) if me.look(End::Head).particles().len() == 1 => me.set_state(false),
            (_, true, _) | (_, _, 0) | (Self::Doubting, _, 2..) => {}
            (Self::Shrinking, ..) => me.contract(End::Head),
            _ => {
                let believes = *self != Self::Lucky || me.chance(0.5);
                me.set_state(believes);
            }
        }
    }
}

fn check(rumour: Rumour) -> Result<Survey, Uncheckable> {
    Checker::default().sequential(&rumour, 3, Labellings::Random(1), |_| ())
}

fn fault(rumour: Rumour, max_stages: Option<u64>) -> (Kind, usize, Option<Ending<bool>>) {
    let survey = check(rumour).unwrap();
    let (case, Verdict::Violated(violation)) = (survey.case("rumour").unwrap(), survey.verdict) else { unreachable!() };
    let settings = Settings { script: Some(Arc::new(case.script)), max_stages, ..Settings::default() };
    let played = catch_unwind(AssertUnwindSafe(|| sequential::run(&rumour, &case.start, &settings, &mut ()).unwrap()));
    (violation.kind, violation.script.stages.len(), played.ok())
}

#[test]
fn a_sound_protocol_holds_with_each_particle_as_its_seed() {
    let survey = check(Rumour::Sound).unwrap();
    assert_eq!((survey.starts, survey.searches, survey.verdict), (11, 33, Verdict::Holds));
    // Each of nine paths has 3 + 4 + 3 worlds, and each of two triangles 3 x 4.
    assert_eq!(survey.states, 9 * 10 + 2 * 12);
}

#[test]
fn a_wrong_end_is_caught() {
    let (kind, stages, ending) = fault(Rumour::Doubting, None);
    let ending = ending.unwrap();
    assert_eq!((kind, stages, ending.stop, ending.system.count(|knows| knows)), (Kind::Stuck, 1, Stop::Silent, 2));
}

#[test]
fn a_livelock_is_caught() {
    let (kind, _, ending) = fault(Rumour::Forgetful, Some(1000));
    let ending = ending.unwrap();
    assert_eq!((kind, ending.stop), (Kind::Livelock, Stop::Limit));
    assert!(ending.tally.total.rounds > 50, "the loop is not fair");
}

/// The seed blinks until all its neighbours have heard of it, which they only do if they get a turn.
struct Beacon;

impl Protocol for Beacon {
    /// The seed's lamp, or else whether the particle has been active.
    type State = Result<bool, bool>;

    fn initial(&self) -> Self::State {
        Err(false)
    }

    fn seed(&self) -> Self::State {
        Ok(false)
    }

    fn activate(&self, me: &mut impl Amoebot<Self::State>) {
        let waits = !me.ports_where(End::Head, |state| state == Err(false)).is_empty();
        me.set_state(me.state().map_or(Err(true), |lamp| Ok(lamp != waits)));
    }
}

#[test]
fn what_ends_only_under_fair_schedules_is_caught_by_the_unfair_check() {
    let [fair, unfair] = [Fairness::Fair, Fairness::Unfair].map(|fairness| Checker { fairness, ..Checker::default() });
    assert_eq!(fair.sequential(&Beacon, 3, Labellings::Random(1), |_| ()).unwrap().verdict, Verdict::Holds);
    assert_eq!(unfair.sequential(&Rumour::Sound, 3, Labellings::Random(1), |_| ()).unwrap().verdict, Verdict::Holds);

    let case = unfair.sequential(&Beacon, 3, Labellings::Random(1), |_| ()).unwrap().case("beacon").unwrap();
    assert_eq!((case.note.as_str(), case.script.cycle), ("an unfair schedule runs for ever", 2));
    let settings = Settings { script: Some(Arc::new(case.script)), max_stages: Some(100), ..Settings::default() };
    let total = sequential::run(&Beacon, &case.start, &settings, &mut ()).unwrap().tally.total;
    assert_eq!((total.work, total.rounds), (100, 1));
}

#[test]
fn a_forbidden_move_is_caught() {
    let (kind, stages, ending) = fault(Rumour::Shrinking, None);
    assert_eq!((kind.to_string().as_str(), stages), ("only an expanded particle can contract", 1));
    assert!(ending.is_none());
}

#[test]
fn a_protocol_that_tosses_coins_is_refused() {
    assert_eq!(check(Rumour::Lucky), Err(Uncheckable::Random));
}
