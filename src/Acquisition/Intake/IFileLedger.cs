namespace Field.Acquisition.Intake;

/// <summary>How far a watched file has been taken in.</summary>
/// <param name="Path">Relative to the watched folder.</param>
/// <param name="Length">Bytes when it was last read to its end; -1 while more is to be taken from it as it stands.</param>
/// <param name="ModifiedTicks">Its time stamp then. It is only ever compared for equality.</param>
/// <param name="Bookmark">Where to go on reading: a short ASCII text that only the intake interprets.</param>
internal sealed record FileMark(string Path, long Length, long ModifiedTicks, string Bookmark)
{
    /// <summary>How many records the file had given by then, from its start.</summary>
    public int RecordsRead() => Intake.Bookmark.Parse(Bookmark)?.Ordinal + 1 ?? 0;
}

/// <summary>
/// Spares a restart from reading the whole folder again. A mark is recorded only after its shots were accepted,
/// so losing one costs a second reading and no more: it need not be flushed.
/// </summary>
internal interface IFileLedger
{
    /// <summary>The newest mark of that path. It is asked once for each file after a start.</summary>
    FileMark? Find(string path);

    Task RecordAsync(FileMark mark, CancellationToken cancel);
}
