namespace Field.Storage.Journals;

/// <summary>A place in the journal, with all that reading on from there must know of what lies before it.</summary>
/// <param name="Last">The entry before it. Its checksums tell this journal from any other.</param>
/// <param name="Length">Where the next entry begins, which after damage is not where the last one ends.</param>
/// <param name="Longest">Bytes of the longest entry.</param>
/// <param name="Settings">The entries that hold settings, oldest first.</param>
internal sealed record JournalMark(EntryHeader Last, long Length, long Longest, ImmutableArray<EntryHeader> Settings)
{
    public static JournalMark Start { get; } = new(default, 0, 0, []);

    public JournalMark After(EntryHeader entry) => new(
        entry, entry.End, Math.Max(Longest, entry.End - entry.Position), entry.Kind == EntryKind.Settings ? Settings.Add(entry) : Settings);
}
