using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Intake;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Journals;

namespace Field.Appliance.Upkeep;

/// <summary>The recorder's files that still hold a line's records, and the records that none of them holds.</summary>
/// <param name="Count">Of all that the line took, with repeats and those that were shot again.</param>
/// <param name="Missing">Their record numbers.</param>
internal sealed record RawRecords(CopiedFile[] Files, int Count, int[] Missing)
{
    /// <summary>Within a copy.</summary>
    public const string Folder = "records/";

    public int Found => Count - Missing.Length;

    /// <summary>The line also has shots that were gathered from nodes' files, which are not counted record by record.</summary>
    public bool HasGatheredShots { get; init; }

    /// <summary>What a copy of <see cref="Files"/> holds, in the crew's words.</summary>
    public string Account => !HasGatheredShots ? AccountOfRecords
        : (Count > 0 ? $"{AccountOfRecords} " : "")
            + "Of the nodes' files the copy has those that are still in the watched folder as they were read. Keep the crew's own.";

    private string AccountOfRecords => Missing.Length == 0 ? $"The copy has {Found:N0} of {Words.Count(Count, "raw record")}."
        : $"The copy has only {Found:N0} of {Words.Count(Count, "raw record")}, and lacks {Words.Records(Missing)}: "
            + "they came over TCP, or their files have been written again or deleted. Keep the recorder's own.";

    /// <summary>A file that has been written again since the line read it holds other records, and is left out.</summary>
    public static RawRecords Of(JobFolder job, string? watched)
    {
        Dictionary<string, FileMark> marks = [];
        List<(string Origin, int Ffid, ulong Digest)> taken = [];
        bool hasGatheredShots = false;
        foreach ((LineEvent happened, _) in job.Journal.Replay())
        {
            if (happened is FileTaken file)
                marks[file.Mark.Path] = file.Mark;
            else if (happened is LineEvent.ShotTaken { Header.Gathered: not null })
                hasGatheredShots = true;
            else if (happened is LineEvent.ShotTaken shot)
                taken.Add((shot.Header.Origin, shot.Header.Ffid, shot.Digest.Samples));
        }
        if (job.Journal.HasUnreadEntries)
            throw new BadInputException(job.Path, "part of its journal cannot be read just now, so no copy was made; try again");

        List<CopiedFile> files = [];
        HashSet<ulong> found = [];
        var takenFrom = taken.Distinct().ToLookup(record => record.Origin, record => record.Digest);
        foreach (FileMark mark in watched is null ? [] : marks.Values.ToArray())
        {
            CopiedFile file = new(Path.Combine(watched!, mark.Path), Folder + mark.Path, (mark.Length, mark.ModifiedTicks));
            if (SharedFile.Stamp(file.Source) != file.Stamp)
                continue;
            files.Add(file);

            // A name may have been used twice within the line too, and then the file holds only the last records that came under it.
            found.UnionWith(takenFrom[mark.Path].TakeLast(mark.RecordsRead()));
        }
        var records = taken.DistinctBy(record => record.Digest).ToArray();
        return new RawRecords([.. files], records.Length, [.. records.Where(one => !found.Contains(one.Digest)).Select(one => one.Ffid)])
        {
            HasGatheredShots = hasGatheredShots,
        };
    }
}
