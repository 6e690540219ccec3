//! What frames say of their original, without being decoded.

use std::io::{self, PipeReader, Read, Seek, SeekFrom, Write};
use std::thread;

use hc_codec::{DecodeOptions, Description, Error, FrameInfo, SharedReader};

use crate::files::Input;

#[derive(Debug, Default)]
pub(super) struct Survey {
    pub(super) compressed: u64,
    pub(super) original: u64,
    /// Of several frames, the type that they share.
    pub(super) description: Option<Description>,
}

impl Survey {
    pub(super) fn of_frames(frames: &[FrameInfo]) -> Self {
        let sum = |of: fn(&FrameInfo) -> u64| frames.iter().map(of).fold(0, u64::saturating_add);
        let mut descriptions = frames.iter().map(|frame| frame.description.clone());
        let first = descriptions.next().flatten();
        let description = descriptions.fold(first, |shared, next| {
            let name = shared?.to_string();
            next.filter(|next| next.to_string() == name).and(name.parse().ok())
        });
        Self { compressed: sum(|it| it.size), original: sum(|it| it.length), description }
    }

    /// Of all that is left of `input`.
    pub(super) fn of(input: &Input) -> Result<Self, Error> {
        if input.is_file_at(0)
            && let Ok(survey) = Self::of_seek_tables(input)
        {
            return Ok(survey);
        }
        // Only a pass over the frames names a fault well.
        Ok(Self::of_frames(&hc_codec::inspect(&input.file)?))
    }

    /// Has `job` read all the frames of `input`, whose `start` has been taken already.
    pub(super) fn during(
        input: &Input,
        start: &[u8],
        job: impl FnOnce(&mut (dyn Read + Send)) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let mut frames = start.chain(&input.file);
        if input.is_file_at(start.len() as u64) {
            return job(&mut frames).and_then(|()| Self::of_seek_tables(input));
        }
        let (done, frames) = read_twice(frames, job, hc_codec::inspect)?;
        done.and(frames).map(|frames| Self::of_frames(&frames))
    }

    fn of_seek_tables(input: &Input) -> Result<Self, Error> {
        let (mut file, compressed) = (&input.file, input.size().unwrap_or(0));
        let position = file.stream_position()?;
        let reader = SharedReader::new(file, DecodeOptions::new());
        // On Windows, a read by position moves the cursor.
        file.seek(SeekFrom::Start(position))?;
        let reader = reader?;
        Ok(Self {
            compressed,
            original: reader.length(),
            description: reader.description().cloned(),
        })
    }
}

/// Has `job` read `input`, while on another thread `beside` reads a copy of what `job` takes.
pub(super) fn read_twice<A, B: Send>(
    input: impl Read + Send,
    job: impl FnOnce(&mut (dyn Read + Send)) -> A,
    beside: impl FnOnce(PipeReader) -> B + Send,
) -> io::Result<(A, B)> {
    let (copied, copy) = io::pipe()?;
    thread::scope(|scope| {
        let other = thread::Builder::new().spawn_scoped(scope, || beside(copied))?;
        let done = job(&mut Tee { from: input, copy });
        Ok((done, other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    })
}

/// Passes on a copy of what it reads, since a pipe cannot give it twice.
pub(super) struct Tee<R, W> {
    pub(super) from: R,
    pub(super) copy: W,
}

impl<R: Read, W: Write> Read for Tee<R, W> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        // Whoever stops taking the copy needs no more, or has met a fault that this reader will meet too.
        self.from.read(out).inspect(|&count| _ = self.copy.write_all(&out[..count]))
    }
}
