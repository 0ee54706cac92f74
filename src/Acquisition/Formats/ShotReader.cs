using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using Field.Acquisition.Gathers;

namespace Field.Acquisition.Formats;

/// <summary>What is known of whether a shot has all its traces.</summary>
internal enum Wholeness
{
    /// <summary>Another record starts after it.</summary>
    Followed,

    /// <summary>It is the last, and has as many traces as the file says.</summary>
    Counted,

    /// <summary>It is the last, and nothing says how many traces it should have.</summary>
    Unknown,

    /// <summary>It is the last, and has fewer traces than a header says. Such headers are often wrong.</summary>
    Short,

    /// <summary>The file ends inside one of its traces; these are the whole ones.</summary>
    Cut,
}

/// <param name="Start">The byte at which the record begins.</param>
/// <param name="Ordinal">Its place in the file, from 0.</param>
/// <param name="EndsInZero">Its last trace ends in zeros and the one before does not, as while a preallocated file is being filled.</param>
internal sealed record FoundShot(ShotRecord Record, long Start, int Ordinal, Wholeness Wholeness, bool EndsInZero);

/// <summary>Bytes in any supported format to shot records.</summary>
internal static class ShotReader
{
    /// <summary>Gives each shot as soon as it is known to be over. The caller completes the pipe.</summary>
    /// <param name="origin">The file's name or path. A record with no number takes one from it.</param>
    /// <exception cref="BadInputException">Thrown after the shots that lie before the damage.</exception>
    public static async IAsyncEnumerable<ShotRecord> ReadAsync(
        PipeReader pipe, string origin, ReaderSettings settings, [EnumeratorCancellation] CancellationToken cancel = default)
    {
        await using var traces = new TraceReader(pipe, origin, settings);
        await foreach (FoundShot found in FindAsync(traces, new ShotAssembler(origin, fileName: origin, settings), cancel))
            yield return found.Record;
    }

    public static async IAsyncEnumerable<ShotRecord> ReadFileAsync(
        string path, ReaderSettings settings, [EnumeratorCancellation] CancellationToken cancel = default)
    {
        await using TraceReader traces = TraceReader.Open(path, settings);
        await foreach (FoundShot found in FindAsync(traces, new ShotAssembler(path, fileName: path, settings), cancel))
            yield return found.Record;
    }

    /// <summary>The same with what an intake needs in order to decide whether to wait.</summary>
    public static IAsyncEnumerable<FoundShot> FindAsync(TraceReader traces, ShotAssembler shot, CancellationToken cancel = default) =>
        FindAsync(traces, shot, gather: null, cancel);

    /// <summary>The same, for a file that may hold other gathers than shots. Such a file gives no shots, and only batches.</summary>
    /// <param name="gather">Takes each batch, and gives false to end the reading.</param>
    public static async IAsyncEnumerable<FoundShot> FindAsync(
        TraceReader traces, ShotAssembler shot, Func<TraceBatch, Task<bool>>? gather, [EnumeratorCancellation] CancellationToken cancel)
    {
        // It is null once the file is known to hold shots. Until then they are held back.
        FileOpening? opening = gather is null ? null : new(shot.Settings);
        Queue<FoundShot> found = [];
        BadInputException? damage;
        int previousCount = 0;
        bool any = false;
        while (true)
        {
            (bool isRead, damage) = await traces.TryReadAsync(cancel);
            if (!isRead)
                break;
            opening?.Add(traces.Current, traces.Parser!);
            if (opening is { IsGathers: true })
            {
                await new BatchReader(shot.Origin, opening.Traces).ReadOnAsync(traces, gather!, cancel);
                yield break;
            }
            opening = opening is { IsGathers: null } ? opening : null;
            shot.NoteDamage(traces.Parser!);
            if (traces.Parser!.NotShots is { } refusal)
                throw new BadInputException(shot.Origin, $"it does not hold shot records: {refusal.Reason}");
            if (traces.Current.StartsRecord && shot.SeismicCount > 0)
            {
                previousCount = shot.SeismicCount;
                any = true;
                found.Enqueue(shot.Finish(traces.Warnings, Wholeness.Followed));
            }
            while (opening is null && found.TryDequeue(out FoundShot? followed))
                yield return followed;
            shot.Add(traces.Current, traces.Parser.RecordName);
        }

        if (traces.Parser is { } parser && shot.SeismicCount > 0)
        {
            BadInputException? unforgiven = damage;
            var (wholeness, warning) = JudgeLast(parser, shot, previousCount, ref damage);
            // Damage within the first record leaves nothing to say that it was a whole gather, and not the start of a shot.
            if (opening is { EndsAsGathers: true } && (any || (unforgiven ?? damage) is null))
            {
                TraceBatch batch = new BatchReader(shot.Origin, opening.Traces).Finish(parser);
                if (await gather!(batch with { AsShot = any ? null : wholeness }) && (parser.FirstDamage ?? damage) is { } first)
                    throw first;
                yield break;
            }
            if (wholeness is not null)
            {
                any = true;
                found.Enqueue(shot.Finish(warning is null ? parser.Warnings : [.. parser.Warnings, warning], wholeness.Value));
            }
        }
        foreach (FoundShot last in found)
            yield return last;
        if (damage is not null)
            throw damage;
        if (!any)
        {
            throw new BadInputException(
                shot.Origin, shot.HasSeenTraces ? "it holds only auxiliary traces" : "it holds headers but no traces")
            {
                Kind = shot.HasSeenTraces ? BadInputKind.Invalid : BadInputKind.CutShort,
            };
        }
    }

    /// <summary>A null wholeness means that the last shot is not to be taken. The damage may be found here, or forgiven.</summary>
    public static (Wholeness? Wholeness, string? Warning) JudgeLast(
        TraceParser parser, ShotAssembler shot, int previousCount, ref BadInputException? damage)
    {
        shot.NoteDamage(parser);
        int count = shot.SeismicCount, stated = parser.StatedTraces;
        if (damage is not null && parser.StoppedBetweenRecords == true)
            return (Wholeness.Followed, null);

        // A count that the shot before did not bear out is worth less than that shot's own.
        int expected = previousCount > 0 ? previousCount : stated;
        bool goesOn = damage is not null && parser.StoppedBetweenRecords == false;
        bool isCounted = count == expected || previousCount == 0 && (shot.TraceCount == stated || count == shot.ResumedCount);
        if (shot.IsEnded || isCounted && !goesOn)
            return (Wholeness.Counted, null);
        // SU has no count to say what is missing, and a file's only record is worth more in part than not at all.
        if (damage is { Kind: BadInputKind.CutShort } && parser.Format == "SU" && shot.Ordinal == 0)
        {
            string warning = $"The file is cut short inside a trace; the {count} whole traces before that were taken.";
            damage = null;
            return (Wholeness.Cut, warning);
        }
        if (damage is null && parser.ReachedBlank && count < expected)
        {
            damage = new BadInputException(
                shot.Origin, $"it is cut short: only zeros follow {count} of the last record's {expected} traces")
            {
                Kind = BadInputKind.CutShort,
            };
        }
        if (damage is not null)
            return (null, null);
        return count < expected
            ? (Wholeness.Short, $"The file ends after {count} traces of a record where {expected} were expected; it may be cut short.")
            : (Wholeness.Unknown, null);
    }
}
