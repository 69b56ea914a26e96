//! Files that are whole whenever they can be seen, and never in place of an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

use crate::interrupt::watching;

/// Every draft made so far. Those that were finished no longer exist under these names.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes the drafts of all unfinished outputs, for a program that is about to exit.
pub fn discard_unfinished() {
    let drafts = drafts();
    for draft in drafts.iter() {
        let _ = fs::remove_file(draft);
    }
    // The lock is kept, so that no other thread makes a draft, or misses one, before the exit.
    std::mem::forget(drafts);
}

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes to a draft beside the target, which [`Output::commit`] or [`Output::publish`] renames.
/// Dropping it removes the draft. A device or a named pipe is written directly.
pub struct Output {
    writer: BufWriter<File>,
    draft: Option<TempPath>,
    target: PathBuf,
    /// It is a plain file, and no device or pipe.
    is_file: bool,
    /// The length that was last published, without its ending.
    published: u64,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path).with_context(|| format!("cannot write {}", path.display()))
    }

    fn open(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a folder");
        if path.exists() && !path.is_file() {
            let writer = BufWriter::new(watching(|| File::options().write(true).open(path))?);
            return Ok(Self {
                writer,
                draft: None,
                target: path.to_owned(),
                is_file: false,
                published: 0,
            });
        }
        let target = resolved(path)?;
        let folder = target.parent().context("it names no file")?;
        let create = |path: &Path| File::create_new(path);
        let mut drafts = drafts();
        let (file, draft) =
            tempfile::Builder::new().prefix(".rxgen-").make_in(folder, create)?.into_parts();
        if let Ok(old) = target.metadata() {
            file.set_permissions(old.permissions())?;
        }
        drafts.push(draft.to_path_buf());
        Ok(Self {
            writer: BufWriter::new(file),
            draft: Some(draft),
            target,
            is_file: true,
            published: 0,
        })
    }

    /// For an option that names a file.
    pub fn if_asked(path: &Option<PathBuf>) -> Result<Option<Self>> {
        path.as_deref().map(Self::create).transpose()
    }

    /// An output that already holds all of `contents`.
    pub fn holding(path: &Path, contents: impl AsRef<[u8]>) -> Result<Self> {
        let mut output = Self::create(path)?;
        output.write_all(contents.as_ref())?;
        output.flush()?;
        Ok(output)
    }

    /// A reader at a pipe gets every write at once.
    pub fn live(self) -> Result<Self> {
        let capacity = if self.is_file { self.writer.capacity() } else { 0 };
        Ok(Self { writer: BufWriter::with_capacity(capacity, self.writer.into_inner()?), ..self })
    }

    /// Where another program must write, for its work to be committed.
    pub fn draft_path(&self) -> &Path {
        self.draft.as_deref().unwrap_or(&self.target)
    }

    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        self.rename()
    }

    /// Puts all that is written so far in place, for a run that may be stopped at any time.
    pub fn publish(&mut self) -> Result<()> {
        self.publish_with(b"")
    }

    /// `ending` makes the file whole for now, and later writes replace it. If the disk is full, the
    /// file goes back to what was last published.
    pub(crate) fn publish_with(&mut self, ending: &[u8]) -> Result<()> {
        if !self.is_file {
            return Ok(self.flush()?);
        }
        if let Err(error) = self.end_with(ending) {
            let emptied = BufWriter::new(self.writer.get_ref().try_clone()?);
            let (mut file, _unwritten) = std::mem::replace(&mut self.writer, emptied).into_parts();
            file.set_len(self.published)?;
            file.seek(SeekFrom::Start(self.published))?;
            self.end_with(ending)?;
            return Err(error.into());
        }
        self.rename()
    }

    fn end_with(&mut self, ending: &[u8]) -> io::Result<()> {
        self.write_all(ending)?;
        self.published = self.seek(SeekFrom::Current(-(ending.len() as i64)))?;
        Ok(())
    }

    fn rename(&mut self) -> Result<()> {
        let _drafts = drafts();
        let renamed = self.draft.take().map_or(Ok(()), |draft| draft.persist(&self.target));
        renamed.with_context(|| format!("cannot write {}", self.target.display()))
    }

    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.target.display()))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut write = || self.writer.write(bytes);
        let outcome = if self.is_file { write() } else { watching(write) };
        outcome.map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut flush = || self.writer.flush();
        let outcome = if self.is_file { flush() } else { watching(flush) };
        outcome.map_err(|error| self.named(error))
    }
}

impl Seek for Output {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.writer.seek(position).map_err(|error| self.named(error))
    }
}

/// The absolute path without links, of a file that need not exist.
fn resolved(path: &Path) -> Result<PathBuf> {
    if let Ok(existing) = path.canonicalize() {
        return Ok(existing);
    }
    let name = path.file_name().context("it names no file")?;
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    Ok(folder.canonicalize().context("its folder does not exist")?.join(name))
}

/// Fails if an output is one of the inputs, or another output, under any name.
pub fn refuse_overwrites(inputs: &[PathBuf], outputs: &[&Path]) -> Result<()> {
    let same_file = |a: &Path, b: &Path| {
        a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
    };
    for (index, &output) in outputs.iter().enumerate() {
        let name = output.display();
        let is_input = inputs.iter().any(|input| same_file(input, output));
        ensure!(!is_input, "{name} is an input, and would be overwritten; choose another name");
        let place = resolved(output).ok().filter(|place| place.is_file() || !place.exists());
        let repeated =
            outputs[..index].iter().any(|other| place.is_some() && resolved(other).ok() == place);
        ensure!(!repeated, "{name} is named for two outputs");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_old_file_stays_until_the_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        fs::write(&path, "old").unwrap();
        drop(Output::holding(&path, "abandoned").unwrap());
        let output = Output::holding(&path, "new").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        output.commit().unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn an_input_is_known_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        let [input, link, new] = ["in", "link", "new"].map(|name| folder.path().join(name));
        fs::write(&input, "x").unwrap();
        fs::hard_link(&input, &link).unwrap();
        assert!(refuse_overwrites(std::slice::from_ref(&input), &[&link]).is_err());
        assert!(refuse_overwrites(&[], &[&new, &folder.path().join("./new")]).is_err());
        assert!(refuse_overwrites(&[input], &[&new]).is_ok());
    }
}
