//! What can be wrong with a file.

use std::fmt::Display;

use super::text::printable;

/// Why bytes cannot be read as terrain.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TerrainFileError {
    /// The bytes are not UTF-8 or UTF-16.
    #[error("{0}")]
    Encoding(String),
    /// The file does not follow its format, or does not suit the options.
    #[error("{0}")]
    Malformed(String),
    /// The terrain file is of a version that this crate does not read.
    #[error("the file has version {0}, but only version 1 can be read")]
    Version(String),
    /// The file is past one of the limits on size.
    #[error("{0}")]
    TooLarge(String),
    /// The file's format needs this Cargo feature.
    #[error("this format needs the \"{0}\" feature of bevy_weighted_path")]
    MissingFeature(&'static str),
    /// A tileset, buffer or other file that this one refers to cannot be had.
    #[error("it refers to \"{path}\", which cannot be read: {cause}")]
    #[non_exhaustive]
    Unreadable {
        /// The other file's path, relative to the folder of the file that refers to it.
        path: String,
        /// The error from the attempt to read the other file.
        cause: String,
    },
}

pub(super) type Result<T, E = TerrainFileError> = std::result::Result<T, E>;

pub(super) fn malformed(cause: impl Display) -> TerrainFileError {
    TerrainFileError::Malformed(cause.to_string())
}

impl TerrainFileError {
    /// Puts `place`, which says where in the file the fault is, in front of the error's message.
    pub(super) fn within(mut self, place: impl Display) -> Self {
        if let Self::Encoding(cause) | Self::Malformed(cause) | Self::TooLarge(cause) = &mut self {
            *cause = format!("{place}: {cause}");
        }
        self
    }

    /// This error, as it is reported for a file that the imported one refers to, which should be `kind`.
    ///
    /// A map can name any file on the machine, so of a parser's message only the line number is kept.
    #[cfg(any(feature = "image", feature = "ldtk", feature = "tiled"))]
    pub(super) fn in_referred_file(self, path: &str, kind: &str) -> Self {
        let Self::Malformed(cause) = &self else { return self.within(path) };
        let place = cause.strip_prefix("line ").or_else(|| Some(cause.split_once(" at line ")?.1));
        let line = place.and_then(|place| place.split([' ', ':']).next()?.parse::<u32>().ok());
        let line = line.map(|line| format!(" (see its line {line})")).unwrap_or_default();
        malformed(format!("{path}: it cannot be read as {kind}{line}"))
    }

    /// Escapes the control characters that the file's names have brought into the message.
    pub(super) fn printable(mut self) -> Self {
        match &mut self {
            Self::Encoding(cause) | Self::Malformed(cause) | Self::TooLarge(cause) => {
                *cause = printable(cause)
            }
            Self::Unreadable { path, cause } => (*path, *cause) = (printable(path), printable(cause)),
            Self::Version(_) | Self::MissingFeature(_) => {}
        }
        self
    }
}
