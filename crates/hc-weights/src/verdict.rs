//! The one place that chooses among the readings of a file.
//!
//! The other modules list what is plausible, and say what speaks against each reading. A clear
//! lead wins in silence, a thin one wins with a note, and with none the user is asked.

use super::error::Excerpt;
use super::names::Naming;
use super::{Error, Problem, Weights};

/// A message shows no more readings than this.
const MAX_SHOWN: usize = 4;

/// How likely a character is to be there for another reason than to part the columns. Where two
/// fit, the rarer in text is meant: `a;0,5` is not the symbol `a;0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Parting {
    #[default]
    Tab,
    Semicolon,
    Comma,
    Pipe,
    /// `a = 5` or `a: 5`.
    Spaced,
    /// As `Common`, but it parts a header of known names into as many cells as the rows.
    Headed,
    /// Spaces, no separator at all, the colon of `a:5`, or the comma of `e 17,40`.
    Common,
    /// The colon of `12:30`.
    InTime,
    /// A comma between digits, which `--decimal` has given another job.
    Overruled,
}

/// What speaks against a reading, the gravest first. Less is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Doubts {
    pub(crate) parting: Parting,
    /// What the header calls the weights.
    pub(crate) naming: Naming,
    /// The file allows this reading, but has the habits of another.
    pub(crate) is_unusual: bool,
}

impl Doubts {
    /// Whether a reading with these doubts leaves one with `other` not worth a word.
    fn rule_out(self, other: Self) -> bool {
        if self.parting != other.parting {
            let is_thin = (self.parting, other.parting) == (Parting::Common, Parting::InTime);
            return self.parting < other.parting && !is_thin;
        }
        let is_thin = matches!(
            (self.naming, other.naming),
            (Naming::Weights { is_partial: true, .. }, Naming::Unknown)
        );
        self.naming < other.naming && !is_thin
    }
}

/// Leaves the candidates that no other rules out, the best first, and returns the rest. Those need
/// not be read, unless all of these fail.
pub(crate) fn shortlist<T>(candidates: &mut Vec<T>, doubts: impl Fn(&T) -> Doubts) -> Vec<T> {
    candidates.sort_by_key(&doubts);
    let Some(least) = candidates.first().map(&doubts) else { return Vec::new() };
    candidates.extract_if(.., |candidate| least.rule_out(doubts(candidate))).collect()
}

/// A way to read a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Claim {
    /// The options that ask for it.
    pub(crate) settings: Vec<String>,
    /// Readings that cut the file into the same cells have the same number here.
    pub(crate) split: usize,
    pub(crate) doubts: Doubts,
    /// Why it may not win even unopposed, and the option that overrules this.
    pub(crate) objection: Option<(&'static str, String)>,
}

/// A claim, and what the whole file gives under it.
#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) claim: Claim,
    pub(crate) outcome: Result<Weights, Error>,
}

pub(crate) fn decide(mut readings: Vec<Reading>) -> Result<Weights, Error> {
    let outsiders = shortlist(&mut readings, |reading| reading.claim.doubts);
    let (standing, fallen) = part_by_faults(readings);
    let mut standing = without_twins(standing);
    let Some(least) = standing.first().map(|reading| reading.claim.doubts) else {
        return Err(failure(fallen, &outsiders));
    };
    let tied = Vec::from_iter(standing.iter().filter(|reading| reading.claim.doubts == least));
    if tied.len() > 1 {
        let more = if tied.len() > MAX_SHOWN { "; and there are more" } else { "" };
        let shown = describe(&tied[..tied.len().min(MAX_SHOWN)]);
        return Err(Problem::Ambiguous(shown.join("; ") + more).into());
    }

    let winner = standing.remove(0);
    if let (Some((reason, option)), Ok(weights)) = (&winner.claim.objection, &winner.outcome) {
        let problem = Problem::Unlikely(reason, entry(weights, 0), option.clone());
        return Err(problem.at(weights.lines[0]));
    }
    let sound = standing.iter().find(|reading| reading.outcome.is_ok());
    let rival = sound.or(fallen.iter().find(|reading| reading.claim.doubts <= least));
    let note = rival.map(|rival| describe(&[&winner, rival]));
    let mut weights = winner.outcome?;
    if let Some([taken, other]) = note.as_deref() {
        weights.note(format!("the first of two readings is taken: {taken}; {other}"));
    }
    Ok(weights)
}

/// An unlikely reading may hide a bad weight, so it is offered and not taken.
fn failure(fallen: Vec<Reading>, outsiders: &[Reading]) -> Error {
    // The reading that came furthest is the likeliest to name the real fault.
    let line = |reading: &Reading| reading.outcome.as_ref().err().and_then(|error| error.line);
    let Some(furthest) = fallen.into_iter().rev().max_by_key(line) else {
        return Problem::Empty.into();
    };
    let is_sound = |other: &&Reading| {
        other.outcome.as_ref().is_ok_and(Weights::is_named) && other.claim.objection.is_none()
    };
    let offer = outsiders.iter().find(is_sound).map(|other| describe(&[other, &furthest]));
    let error = furthest.outcome.err().unwrap_or(Problem::Empty.into());
    match offer {
        Some(mut descriptions) => error.unless(descriptions.remove(0)),
        None => error,
    }
}

/// A fault speaks against a way to cut the rows into cells, but not against a column: there the
/// next best would hide a bad weight.
fn part_by_faults(readings: Vec<Reading>) -> (Vec<Reading>, Vec<Reading>) {
    if readings.iter().all(|reading| reading.outcome.is_err()) {
        return (Vec::new(), readings);
    }
    let cuts_well =
        |reading: &&Reading| reading.outcome.as_ref().err().is_none_or(Error::blames_columns);
    let sound = readings.iter().filter(cuts_well);
    let splits: Vec<_> = sound.map(|reading| reading.claim.split).collect();
    readings.into_iter().partition(|reading| splits.contains(&reading.claim.split))
}

/// Readings with the same result are no rivals.
fn without_twins(readings: Vec<Reading>) -> Vec<Reading> {
    let mut distinct = Vec::<Reading>::new();
    for reading in readings {
        let is_twin = |other: &Reading| match (&reading.outcome, &other.outcome) {
            (Ok(one), Ok(other)) => one.first_difference(other).is_none(),
            _ => false,
        };
        if !distinct.iter().any(is_twin) {
            distinct.push(reading);
        }
    }
    distinct
}

/// For each reading, the options that set it apart, and the first entry on which they disagree.
fn describe(readings: &[&Reading]) -> Vec<String> {
    let sound = || readings.iter().filter_map(|reading| reading.outcome.as_ref().ok());
    let differences = sound().zip(sound().skip(1)).filter_map(|(a, b)| a.first_difference(b));
    let at = differences.max().unwrap_or(0);
    let is_shared =
        |setting: &String| readings.iter().all(|other| other.claim.settings.contains(setting));
    let describe = |Reading { claim, outcome }: &Reading| {
        let own = claim.settings.iter().filter(|&setting| !is_shared(setting));
        let own = Vec::from_iter(own.map(String::as_str)).join(" ");
        match outcome {
            Ok(weights) => {
                let at = at.min(weights.values().len() - 1);
                format!("with {own}, line {} gives {}", weights.lines[at], entry(weights, at))
            }
            Err(error) => format!("with {own}, it fails ({error})"),
        }
    };
    readings.iter().copied().map(describe).collect()
}

fn entry(weights: &Weights, at: usize) -> String {
    if weights.is_named() {
        format!("{} the weight {}", Excerpt::from(&*weights.name(at)), weights.weight(at))
    } else {
        format!("the weight {}", weights.weight(at))
    }
}
